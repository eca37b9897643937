/* Which way triangles, patches and shells face. */
#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "kernel/math/tolerances.h"
#include "kernel/mesh/grid_mesh.h"
#include "kernel/mesh/repair/nesting.h"
#include "kernel/mesh/repair/sight.h"

enum { WEIGHING_PASSES = 3, FIN_FACETS = 2 };

/* A patch is hidden if fewer than this fraction of the rays from either side escape, and is seen from one
 * side if the other has less than the second fraction of that side's. */
#define HIDDEN_FRACTION 0.1
#define ONE_SIDED_FRACTION 0.25
/* A fin hangs by more than this fraction of the length of its border. */
#define SEAM_FRACTION 0.25
/* Of the whole area. */
#define FIN_AREA_FRACTION 1e-3

/* An open shell has an inside if its area vectors cancel down to this fraction of its area. */
#define NEARLY_CLOSED_MESH_FRACTION 0.25

typedef struct patch {
    double area, vote;
    double border, seam; /* the lengths of the edges that it has alone, and of its branches */
    int weight;          /* how many times it is kept; turned over if negative */
    bool may_drop;       /* it may be an inner wall or a fin */
    uint32_t size;
    vec3 area_sum;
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

static patch_set find_patches(arena *memory, const soup *mesh)
{
    patch_set set = {.mesh = mesh,
                     .edges = soup_edges(memory, mesh, NULL),
                     .sets = sets_make(memory, mesh->triangles.count)};
    /* Triangles that agree are joined first, so a patch that cannot be oriented keeps the seam that it had.
     */
    for (int differ = 0; differ < 2; differ++) {
        for (uint32_t i = 0; i < set.edges.count; i++) {
            const uint32_t *sides = edge_sides(&set.edges, i);
            if (edge_use_count(&set.edges, i) == 2 && (edge_balance(mesh, &set.edges, i) != 0) == differ)
                sets_unite(&set.sets, sides[0] / 3, sides[1] / 3, differ);
        }
    }
    set.count = sets_number(memory, &set.sets, &set.labels);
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

/* Overlapping shells may share a patch, which then counts twice. */
static void weigh_patch(patch_set *set, patch *this_patch)
{
    int best = this_patch->weight, least = imbalance_of(set, this_patch), way = this_patch->vote < 0 ? -1 : 1;
    const int weights[] = {way, -way, 0, 2 * way, -2 * way};
    for (size_t i = 0; least && i < COUNT_OF(weights); i++) {
        if ((abs(weights[i]) == 2 && this_patch->is_single) || (!weights[i] && !this_patch->may_drop))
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
        double area = triangle_area(mesh, i);
        this_patch->area += area;
        const origin_facts *facts = facts_of(r, mesh->origins.items[i]);
        int way = sets_is_flipped(&set->sets, i) ? -1 : 1;
        this_patch->size++;
        this_patch->area_sum = v3_add_scaled(this_patch->area_sum, area_vector(mesh, i), way / 2.0);
        this_patch->vote += area * (1 + facts->votes) * way;
        this_patch->weight = this_patch->vote < 0 ? -1 : 1;
        this_patch->is_single |= !facts->is_duplicated;
    }
    for (uint32_t i = 0; i < set->edges.count; i++) {
        uint32_t count = edge_use_count(&set->edges, i);
        for (uint32_t k = 0; k < count && count != 2; k++) {
            patch *this_patch = &set->patches[set->labels[edge_sides(&set->edges, i)[k] / 3]];
            uint32_t side = edge_sides(&set->edges, i)[k];
            *(count == 1 ? &this_patch->border : &this_patch->seam) +=
                v3_distance(side_point(mesh, side, 0), side_point(mesh, side, 1));
            if (count > 2 && (!this_patch->branches.count || LAST(this_patch->branches) != i))
                PUSH(r->work->scratch, this_patch->branches, i);
        }
    }
}

/* Such a patch is spare unless the others need it, or else two on one edge would pass for a tent. */
static bool is_stray(const patch *this_patch)
{
    return this_patch->size <= FIN_FACETS && this_patch->border > 0 && this_patch->branches.count;
}

/* Where patches meet, one that is seen from one side faces that way (Takayama et al., "A simple method for
 * correcting facet orientations in polygon meshes based on ray casting"). One that is hidden may be an inner
 * wall. One may be a fin if it is flat or slight, or if its border could hold a disc of half its area. */
static void look_at_patches(repairer *r, patch_set *set)
{
    arena_mark mark = arena_save(r->work->scratch);
    soup agreed = *set->mesh;
    KEEP_ARRAY(r->work->scratch, agreed.triangles);
    uint32_t *labels = NEW_ARRAY(r->work->scratch, uint32_t, agreed.triangles.count);
    for (uint32_t i = 0; i < agreed.triangles.count; i++) {
        labels[i] = set->patches[set->labels[i]].branches.count ? set->labels[i] : NONE;
        if (sets_is_flipped(&set->sets, i))
            agreed.triangles.items[i] = triangle_turned(agreed.triangles.items[i]);
    }
    indexed_soup blockers = index_soup(r->work, &agreed);
    const exposure *seen =
        measure_exposure(r->work, &agreed, (exposure_query){&blockers, labels, set->count, 0});
    double total = soup_area(&agreed);
    for (uint32_t i = 0; i < set->count; i++) {
        patch *this_patch = &set->patches[i];
        double more = greater(seen[i].front, seen[i].back), less = lesser(seen[i].front, seen[i].back);
        bool is_hidden = more <= HIDDEN_FRACTION * seen[i].area;
        if (!is_hidden && less < ONE_SIDED_FRACTION * more) {
            this_patch->vote = seen[i].front - seen[i].back;
            this_patch->weight = this_patch->vote < 0 ? -1 : 1;
        }
        this_patch->weight = is_stray(this_patch) ? 0 : this_patch->weight;
        this_patch->may_drop =
            (this_patch->seam > SEAM_FRACTION * this_patch->border &&
             (is_hidden || square(this_patch->border) > FULL_TURN * this_patch->area)) ||
            this_patch->size <= FIN_FACETS || this_patch->area < FIN_AREA_FRACTION * total ||
            v3_length(this_patch->area_sum) > (1 - NEARLY_COINCIDENT_FRACTION) * this_patch->area;
    }
    arena_rewind(r->work->scratch, mark);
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
    if (branching.count)
        look_at_patches(r, &set);
    SORT(branching, compare_patches);
    for (uint32_t i = 0; i < WEIGHING_PASSES * branching.count; i++)
        weigh_patch(&set, branching.items[i % branching.count]);
    bool *is_spare = NEW_ZEROED(scratch, bool, 2 * (size_t)mesh->triangles.count);
    for (uint32_t i = 0, count = mesh->triangles.count; i < count; i++) {
        int weight = triangle_weight(&set, i);
        if (weight < 0)
            mesh->triangles.items[i] = triangle_turned(mesh->triangles.items[i]);
        if (abs(weight) == 2)
            soup_add(scratch, mesh, mesh->triangles.items[i], mesh->origins.items[i]);
        is_spare[i] = !weight;
        const patch *this_patch = &set.patches[set.labels[i]];
        origin_facts *facts = facts_of(r, mesh->origins.items[i]);
        facts->is_turned = weight < 0;
        facts->is_stray = !weight && is_stray(this_patch) && !facts->is_two_sided;
        facts->patch_area = this_patch->area;
    }
    r->spare = soup_take(scratch, mesh, is_spare);
}

shell_set find_shells(job *work, const soup *mesh)
{
    patch_set set = find_patches(work->scratch, mesh);
    shell_set result = {set.labels, measure_shells(work, mesh, set.labels, set.count), NULL, set.count};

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
        result.count = sets_number(work->scratch, &set.sets, &result.labels);
        result.shells = measure_shells(work, mesh, result.labels, result.count);
    }
    result.has_border = NEW_ZEROED(work->scratch, bool, result.count);
    for (uint32_t i = 0; i < set.edges.count; i++)
        result.has_border[result.labels[*edge_sides(&set.edges, i) / 3]] |=
            edge_use_count(&set.edges, i) == 1;
    return result;
}

static bool is_closed_in_closed(const shell_set *set, uint32_t shell)
{
    const soup_shell *inner = &set->shells[shell];
    return inner->container != NONE && !inner->open_edges && !set->shells[inner->container].open_edges;
}

bool *find_touched_shells(job *work, const soup *mesh, const shell_set *set)
{
    bool *is_touched = NEW_ZEROED(work->scratch, bool, set->count), is_any_nested = false;
    for (uint32_t i = 0; i < set->count; i++)
        is_any_nested |= is_closed_in_closed(set, i);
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
    double *volumes = NEW_ZEROED(work->scratch, double, set->count);
    for (uint32_t i = 0; i < mesh->triangles.count; i++) {
        uint32_t label = set->labels[i];
        const soup_shell *this_shell = &set->shells[label];
        if (!this_shell->open_edges)
            continue;
        vec3 area = area_vector(mesh, i);
        sums[label] = v3_add(sums[label], area);
        volumes[label] += v3_dot(
            v3_sub(corner_point(mesh, i, 0), v3_lerp(this_shell->box.low, this_shell->box.high, 0.5)), area);
    }
    for (uint32_t i = 0; i < set->count; i++)
        is_inverted[i] =
            v3_length(sums[i]) < NEARLY_CLOSED_MESH_FRACTION * 2 * set->shells[i].area && volumes[i] < 0;
}

/* Such as two facets back to back, which face neither in nor out. */
static bool has_no_volume(const soup_shell *this_shell)
{
    return fabs(this_shell->volume) <= DBL_EPSILON * pow(box3_diagonal(this_shell->box), 3);
}

/* A shell that floats free in another faces the other way from it. One that touches something may be a part
 * that was pushed into another, so it keeps the relation that it was given. So it does if either is open. */
bool *find_inverted_shells(job *work, const soup *mesh, const shell_set *set)
{
    bool *is_inverted = NEW_ARRAY(work->scratch, bool, set->count);
    find_inverted_sheets(work, mesh, set, is_inverted);
    nest_shells(work, mesh, set);
    const bool *is_touched = find_touched_shells(work, mesh, set);
    for (uint32_t i = 0; i < set->count; i++) {
        const soup_shell *this_shell = &set->shells[i];
        bool turns = false;
        for (uint32_t at = i; this_shell->container != NONE;
             at = this_shell->container, this_shell = &set->shells[at])
            turns ^= !is_touched[at] && is_closed_in_closed(set, at) &&
                     (this_shell->volume < 0) == (set->shells[this_shell->container].volume < 0);
        if ((!this_shell->open_edges || this_shell != &set->shells[i]) && !has_no_volume(&set->shells[i]))
            is_inverted[i] = turns != (this_shell->volume < 0);
    }
    return is_inverted;
}
