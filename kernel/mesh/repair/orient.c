/* Which way triangles, patches and shells face. */
#include <stdlib.h>
#include <string.h>

#include "kernel/mesh/grid_mesh.h"
#include "kernel/mesh/repair/repairer.h"

enum { WEIGHING_PASSES = 3 };

/* An open shell has an inside if its area vectors cancel down to this fraction of its area. */
#define NEARLY_CLOSED_MESH_FRACTION 0.25

typedef struct patch {
    double area, vote;
    int weight;           /* how many times it is kept; turned over if negative */
    bool is_open;         /* it has an edge of its own */
    bool is_single;       /* it has a triangle that was not duplicated */
    index_array branches; /* the edges where it meets others */
} patch;

typedef struct patch_set {
    const soup *mesh;
    edge_table edges;
    disjoint_sets sets; /* of triangles; the parity says which must turn to agree */
    patch *patches;
    uint32_t *labels, count;
} patch_set;

typedef struct apex {
    uint32_t point, triangle;
} apex;

static int compare_apexes(const void *first, const void *second)
{
    const apex *a = first, *b = second;
    return a->point != b->point ? COMPARE(a->point, b->point) : COMPARE(a->triangle, b->triangle);
}

uint32_t *find_duplicates(arena *memory, const soup *mesh, const edge_table *edges)
{
    uint32_t *firsts = NEW_ARRAY(memory, uint32_t, mesh->triangles.count);
    ARRAY(apex) apexes = {0};
    for (uint32_t i = 0; i < mesh->triangles.count; i++)
        firsts[i] = i;
    for (uint32_t i = 0; i < edges->count; i++) {
        const uint32_t *sides = edge_sides(edges, i);
        if (edge_use_count(edges, i) == 2 && side_corner(mesh, sides[0], 2) != side_corner(mesh, sides[1], 2))
            continue;
        apexes.count = 0;
        for (uint32_t k = 0; k < edge_use_count(edges, i); k++)
            PUSH(memory, apexes, (apex){side_corner(mesh, sides[k], 2), sides[k] / 3});
        SORT(apexes, compare_apexes);
        for (uint32_t k = 1; k < apexes.count; k++)
            if (apexes.items[k].point == apexes.items[k - 1].point)
                firsts[apexes.items[k].triangle] = firsts[apexes.items[k - 1].triangle];
    }
    return firsts;
}

static bool runs_alike(triangle a, triangle b)
{
    int start = b.corners[0] == a.corners[0] ? 0 : b.corners[1] == a.corners[0] ? 1 : 2;
    return b.corners[(start + 1) % 3] == a.corners[1];
}

void remove_duplicates(repairer *r)
{
    soup *mesh = &r->mesh;
    arena_mark mark = arena_save(r->work->scratch);
    edge_table edges = soup_edges(r->work->scratch, mesh, NULL);
    const uint32_t *firsts = find_duplicates(r->work->scratch, mesh, &edges), *origins = mesh->origins.items;
    for (uint32_t i = 0; i < mesh->triangles.count; i++) {
        if (firsts[i] == i)
            continue;
        r->votes[origins[firsts[i]]] +=
            runs_alike(mesh->triangles.items[i], mesh->triangles.items[firsts[i]]) ? 1 : -1;
        r->is_duplicated[origins[firsts[i]]] = true;
        soup_remove(mesh, i);
    }
    arena_rewind(r->work->scratch, mark);
    r->result.removed_triangles += soup_compact(r->work->scratch, mesh);
}

static uint32_t number_sets(arena *memory, disjoint_sets *sets, uint32_t **labels)
{
    uint32_t count = 0, *numbers = *labels = NEW_ARRAY(memory, uint32_t, sets->count);
    memset(numbers, UINT8_MAX, sets->count * sizeof *numbers);
    for (uint32_t i = 0; i < sets->count; i++) {
        uint32_t root = sets_find(sets, i);
        numbers[i] = numbers[root] = numbers[root] == NONE ? count++ : numbers[root];
    }
    return count;
}

static patch_set find_patches(arena *memory, const soup *mesh)
{
    patch_set set = {.mesh = mesh,
                     .edges = soup_edges(memory, mesh, NULL),
                     .sets = sets_make(memory, mesh->triangles.count)};
    for (uint32_t i = 0; i < set.edges.count; i++) {
        const uint32_t *sides = edge_sides(&set.edges, i);
        if (edge_use_count(&set.edges, i) == 2)
            sets_unite(&set.sets, sides[0] / 3, sides[1] / 3, edge_balance(mesh, &set.edges, i));
    }
    set.count = number_sets(memory, &set.sets, &set.labels);
    return set;
}

static int triangle_weight(patch_set *set, uint32_t index)
{
    return set->patches[set->labels[index]].weight * (sets_is_flipped(&set->sets, index) ? -1 : 1);
}

static int imbalance_of(patch_set *set, const patch *this_patch)
{
    int sum = 0;
    for (uint32_t n = 0; n < this_patch->branches.count; n++) {
        const uint32_t *sides = edge_sides(&set->edges, this_patch->branches.items[n]);
        int balance = 0;
        for (uint32_t k = 0; k < edge_use_count(&set->edges, this_patch->branches.items[n]); k++)
            balance += triangle_weight(set, sides[k] / 3) * side_direction(set->mesh, sides[k]);
        sum += abs(balance);
    }
    return sum;
}

/* A patch with a border is a fin only if what it hangs from is a body. */
static bool may_drop(const patch_set *set, const patch *this_patch, bool fills_holes)
{
    const uint32_t *sides = edge_sides(&set->edges, this_patch->branches.items[0]);
    bool hangs_from_body = true;
    for (uint32_t k = 0; k < edge_use_count(&set->edges, this_patch->branches.items[0]); k++) {
        const patch *other = &set->patches[set->labels[sides[k] / 3]];
        hangs_from_body &= other == this_patch || !other->is_open;
    }
    return fills_holes || !this_patch->is_open || hangs_from_body;
}

/* Overlapping shells may share a patch, which then counts twice. */
static void weigh_patch(patch_set *set, patch *this_patch, bool fills_holes)
{
    int best = this_patch->weight, least = imbalance_of(set, this_patch), way = this_patch->vote < 0 ? -1 : 1;
    const int weights[] = {way, -way, 0, 2 * way, -2 * way};
    for (size_t i = 0; least && i < COUNT_OF(weights); i++) {
        if ((abs(weights[i]) == 2 && this_patch->is_single) ||
            (!weights[i] && !may_drop(set, this_patch, fills_holes)))
            continue;
        this_patch->weight = weights[i];
        int imbalance = imbalance_of(set, this_patch);
        best = imbalance < least ? this_patch->weight : best;
        least = imbalance < least ? imbalance : least;
    }
    this_patch->weight = best;
}

static int compare_patches(const void *first, const void *second)
{
    const patch *a = *(patch *const *)first, *b = *(patch *const *)second;
    return a->area != b->area ? COMPARE(a->area, b->area) : COMPARE(a, b);
}

static void describe_patches(repairer *r, patch_set *set)
{
    const soup *mesh = set->mesh;
    set->patches = NEW_ZEROED(r->work->scratch, patch, set->count);
    for (uint32_t i = 0; i < mesh->triangles.count; i++) {
        patch *this_patch = &set->patches[set->labels[i]];
        double area = v3_length(area_vector(mesh, i));
        this_patch->area += area;
        this_patch->vote +=
            area * (1 + r->votes[mesh->origins.items[i]]) * (sets_is_flipped(&set->sets, i) ? -1 : 1);
        this_patch->weight = this_patch->vote < 0 ? -1 : 1;
        this_patch->is_single |= !r->is_duplicated[mesh->origins.items[i]];
    }
    for (uint32_t i = 0; i < set->edges.count; i++) {
        uint32_t count = edge_use_count(&set->edges, i);
        for (uint32_t k = 0; k < count && count != 2; k++) {
            patch *this_patch = &set->patches[set->labels[edge_sides(&set->edges, i)[k] / 3]];
            this_patch->is_open |= count == 1;
            if (count > 2 && (!this_patch->branches.count || LAST(this_patch->branches) != i))
                PUSH(r->work->scratch, this_patch->branches, i);
        }
    }
}

/* The smallest patches give way first. */
void orient_patches(repairer *r)
{
    arena *scratch = r->work->scratch;
    soup *mesh = &r->mesh;
    patch_set set = find_patches(scratch, mesh);
    describe_patches(r, &set);
    ARRAY(patch *) branching = {0};
    for (uint32_t i = 0; i < set.count; i++)
        if (set.patches[i].branches.count)
            PUSH(scratch, branching, &set.patches[i]);
    SORT(branching, compare_patches);
    for (uint32_t i = 0; i < WEIGHING_PASSES * branching.count; i++)
        weigh_patch(&set, branching.items[i % branching.count], r->options.fill_holes);
    for (uint32_t i = 0, count = mesh->triangles.count; i < count; i++) {
        int weight = triangle_weight(&set, i);
        if (weight < 0)
            mesh->triangles.items[i] = triangle_turned(mesh->triangles.items[i]);
        if (abs(weight) == 2)
            soup_add(scratch, mesh, mesh->triangles.items[i], mesh->origins.items[i]);
        if (!weight)
            soup_remove(mesh, i);
        r->is_turned[mesh->origins.items[i]] = weight < 0;
    }
    r->result.removed_triangles += soup_compact(scratch, mesh);
}

shell_set find_shells(job *work, const soup *mesh)
{
    patch_set set = find_patches(work->scratch, mesh);
    shell_set result = {set.labels, measure_shells(work, mesh, set.labels, set.count), set.count};
    bool is_joined = false;
    for (uint32_t i = 0; i < set.edges.count; i++) {
        const uint32_t *sides = edge_sides(&set.edges, i);
        for (uint32_t k = 0, first = NONE;
             edge_use_count(&set.edges, i) > 2 && k < edge_use_count(&set.edges, i); k++) {
            if (!result.shells[set.labels[sides[k] / 3]].open_edges)
                continue;
            first = first == NONE ? sides[k] / 3 : first;
            sets_unite(&set.sets, first, sides[k] / 3, false);
            is_joined = true;
        }
    }
    if (is_joined) {
        result.count = number_sets(work->scratch, &set.sets, &result.labels);
        result.shells = measure_shells(work, mesh, result.labels, result.count);
    }
    return result;
}

static bool *find_touched_shells(job *work, const soup *mesh, const shell_set *set)
{
    bool *is_touched = NEW_ZEROED(work->scratch, bool, set->count), is_any_nested = false;
    for (uint32_t i = 0; i < set->count; i++)
        is_any_nested |= set->shells[i].container != NONE;
    if (!is_any_nested)
        return is_touched;
    arena_mark mark = arena_save(work->scratch);
    grid_mesh grid = grid_mesh_make(work, mesh);
    contacts found = find_triangle_contacts(
        work, &grid,
        (contact_query){set->labels, NEW_ZEROED(work->scratch, bool, mesh->triangles.count),
                        .skips_overlaps = true});
    for (uint32_t i = 0; i < found.cuts.count; i++)
        is_touched[set->labels[found.cuts.items[i].triangle]] = true;
    arena_rewind(work->scratch, mark);
    return is_touched;
}

static void find_inverted_sheets(job *work, const soup *mesh, const shell_set *set, bool *is_inverted)
{
    vec3 *sums = NEW_ZEROED(work->scratch, vec3, set->count);
    double *areas = NEW_ZEROED(work->scratch, double, set->count),
           *volumes = NEW_ZEROED(work->scratch, double, set->count);
    for (uint32_t i = 0; i < mesh->triangles.count; i++) {
        uint32_t label = set->labels[i];
        const soup_shell *this_shell = &set->shells[label];
        if (!this_shell->open_edges)
            continue;
        vec3 area = area_vector(mesh, i);
        sums[label] = v3_add(sums[label], area);
        areas[label] += v3_length(area);
        volumes[label] += v3_dot(
            v3_sub(corner_point(mesh, i, 0), v3_lerp(this_shell->box.low, this_shell->box.high, 0.5)), area);
    }
    for (uint32_t i = 0; i < set->count; i++)
        is_inverted[i] = v3_length(sums[i]) < NEARLY_CLOSED_MESH_FRACTION * areas[i] && volumes[i] < 0;
}

/* A shell that floats free in another faces the other way from it. One that touches something may be a part
 * that was pushed into another, so it keeps the relation that it was given. */
bool *find_inverted_shells(job *work, const soup *mesh, const shell_set *set)
{
    bool *is_inverted = NEW_ARRAY(work->scratch, bool, set->count);
    find_inverted_sheets(work, mesh, set, is_inverted);
    find_containers(work, mesh, set->labels, set->shells, set->count, false);
    const bool *is_touched = find_touched_shells(work, mesh, set);
    for (uint32_t i = 0; i < set->count; i++) {
        const soup_shell *this_shell = &set->shells[i];
        bool turns = false;
        for (uint32_t at = i; this_shell->container != NONE;
             at = this_shell->container, this_shell = &set->shells[at])
            turns ^= !is_touched[at] &&
                     (this_shell->volume < 0) == (set->shells[this_shell->container].volume < 0);
        if (!this_shell->open_edges)
            is_inverted[i] = turns != (this_shell->volume < 0);
    }
    return is_inverted;
}
