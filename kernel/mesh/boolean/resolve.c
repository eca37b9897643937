#include "kernel/mesh/boolean/resolve.h"

#include <string.h>

#include "kernel/math/disjoint_sets.h"
#include "kernel/mesh/grid_mesh.h"

typedef struct patch {
    uint32_t parent; /* the input triangle of one of its pieces; NONE if this is not a set's root */
    triangle probe;
    int8_t verdict; /* 1 keeps the root's triangles, -1 turns them over, and 0 drops them */
    bool is_flipped, is_overlapped;
} patch;

typedef struct cut_triangle {
    uint32_t first_cut, cut_count;
    subdivision divided;
} cut_triangle;

/* Points are numbered as the input's, and then the crossings. Away from marked points nothing happens, so
 * triangles there are joined by their points; only the `pieces` near them need their edges paired. */
typedef struct arrangement {
    job *work;
    const soup *input;
    const resolution *how;
    grid_mesh grid;
    contacts found;
    bool *is_marked;
    uint32_t *numbers; /* by input point: the first marked one at its place */
    ARRAY(exact_point) crossings;
    hash_table numbered; /* the marked points and the crossings */
    ARRAY(cut_triangle) cut_triangles;
    soup pieces; /* `origins` are input triangles, and it has no coordinates */
    edge_table edges;
    soup_pieces bulk;
    disjoint_sets sets; /* the pieces of the bulk, and then the `pieces` */
    patch *patches;
} arrangement;

static exact_point point_at(const arrangement *a, uint32_t number)
{
    uint32_t first = a->input->points.count;
    return number < first ? (exact_point){a->grid.mesh.points.items[number], NULL}
                          : a->crossings.items[number - first];
}

static bool is_point(const void *data, uint32_t number, const void *key)
{
    const exact_point held = point_at(data, number), *point = key;
    return v3_distance2(held.near, point->near) < 1 && points_are_equal(&held, point);
}

/* Gives the number of an equal point, or else `number`, or if that is NONE a new one. */
static uint32_t number_point(arrangement *a, exact_point point, uint32_t number)
{
    vec3 cell = v3(floor(2 * point.near.x), floor(2 * point.near.y), floor(2 * point.near.z));
    uint32_t next = a->input->points.count + a->crossings.count;
    number = hash_table_add(a->work->scratch, &a->numbered, hash_point(cell), is_point, a, &point,
                            number != NONE ? number : next);
    if (number == next)
        PUSH(a->work->scratch, a->crossings, point);
    return number;
}

static void mark_corners(bool *marks, triangle this_triangle)
{
    marks[this_triangle.corners[0]] = marks[this_triangle.corners[1]] = marks[this_triangle.corners[2]] =
        true;
}

static inline int count_marks(const bool *marks, triangle this_triangle)
{
    return marks[this_triangle.corners[0]] + marks[this_triangle.corners[1]] +
           marks[this_triangle.corners[2]];
}

/* A triangle with no area is left out, so the corner that lies on its long side must cut the neighbour. */
static void find_and_mark_contacts(arrangement *a)
{
    const soup *input = a->input;
    arena *scratch = a->work->scratch;
    bool *suspects = NULL;
    if (a->how->suspect_points) {
        a->is_marked = COPY_ARRAY(scratch, bool, a->how->suspect_points, input->points.count);
        for (uint32_t i = 0; i < a->grid.flat_triangles.count; i++)
            mark_corners(a->is_marked, input->triangles.items[a->grid.flat_triangles.items[i]]);
        suspects = NEW_ZEROED(scratch, bool, input->triangles.count);
        bool has_suspects = memchr(a->is_marked, true, input->points.count);
        for (uint32_t i = 0; has_suspects && i < input->triangles.count; i++)
            suspects[i] = count_marks(a->is_marked, input->triangles.items[i]);
    } else {
        a->is_marked = memset(NEW_ARRAY(scratch, bool, input->points.count), true, input->points.count);
    }
    a->found = find_triangle_contacts(a->work, &a->grid,
                                      (contact_query){a->how->groups, suspects, .skips_overlaps = suspects});
    for (uint32_t i = 0; i < a->found.cuts.count; i++) {
        mark_corners(a->is_marked, input->triangles.items[a->found.cuts.items[i].triangle]);
        mark_corners(a->is_marked, input->triangles.items[a->found.cuts.items[i].other]);
    }
    if (a->found.has_overlaps && a->found.cuts.count)
        share_edge_points(a->work, &a->grid, a->is_marked, &a->found);
}

static void number_points(arrangement *a)
{
    a->numbers = NEW_ARRAY(a->work->scratch, uint32_t, a->input->points.count);
    for (uint32_t i = 0; i < a->input->points.count; i++)
        a->numbers[i] = a->is_marked[i] ? number_point(a, point_at(a, i), i) : i;
    for (uint32_t i = 0; i < a->found.cuts.count; i++) {
        cut *this_cut = &a->found.cuts.items[i];
        for (int end = 0; end < 2; end++)
            this_cut->points[end] = number_point(a, this_cut->ends[end], NONE);
        if (!i || this_cut[-1].triangle != this_cut->triangle)
            PUSH(a->work->scratch, a->cut_triangles, (cut_triangle){.first_cut = i});
        LAST(a->cut_triangles).cut_count++;
    }
}

static inline triangle renumbered(const arrangement *a, triangle this_triangle)
{
    return (triangle){{a->numbers[this_triangle.corners[0]], a->numbers[this_triangle.corners[1]],
                       a->numbers[this_triangle.corners[2]]}};
}

static void divide_triangle(job *work, void *data, uint32_t index)
{
    const arrangement *a = data;
    cut_triangle *this_triangle = &a->cut_triangles.items[index];
    const cut *cuts = a->found.cuts.items + this_triangle->first_cut;
    this_triangle->divided =
        subdivide_triangle(work, &a->grid, renumbered(a, a->input->triangles.items[cuts->triangle]), cuts,
                           this_triangle->cut_count);
}

static void add_subdivision(arrangement *a, const subdivision *divided, uint32_t parent)
{
    for (uint32_t i = 0; i < divided->triangles.count; i++) {
        triangle this_triangle = divided->triangles.items[i];
        for (int k = 0; k < 3; k++)
            if (this_triangle.corners[k] & OWN_CROSSING)
                this_triangle.corners[k] =
                    number_point(a, divided->crossings.items[this_triangle.corners[k] & ~OWN_CROSSING], NONE);
        soup_add(a->work->scratch, &a->pieces, this_triangle, parent);
    }
}

static void gather_pieces(arrangement *a)
{
    const cut_triangle *next = a->cut_triangles.items;
    for (uint32_t i = 0, left = a->cut_triangles.count; i < a->input->triangles.count; i++) {
        triangle this_triangle = a->grid.mesh.triangles.items[i];
        if (count_marks(a->is_marked, this_triangle) < 2 || is_collapsed(this_triangle))
            continue;
        if (left && a->found.cuts.items[next->first_cut].triangle == i) {
            add_subdivision(a, &next++->divided, i);
            left--;
        } else {
            soup_add(a->work->scratch, &a->pieces, renumbered(a, this_triangle), i);
        }
    }
    uint32_t first = a->input->points.count;
    a->pieces.points.count = first + a->crossings.count;
    bool *marks = NEW_ARRAY(a->work->scratch, bool, a->pieces.points.count);
    memset(marks + first, true, a->crossings.count);
    a->is_marked = memcpy(marks, a->is_marked, first);
}

/* The set of a triangle that has a point which is not marked; otherwise NONE. */
static inline uint32_t bulk_set(const arrangement *a, triangle this_triangle)
{
    for (int k = 0; k < 3; k++)
        if (!a->is_marked[this_triangle.corners[k]])
            return a->bulk.of_point[this_triangle.corners[k]];
    return NONE;
}

static void join_patches(arrangement *a)
{
    arena *scratch = a->work->scratch;
    a->bulk = soup_find_pieces(scratch, a->input, a->is_marked);
    a->edges = soup_edges(scratch, &a->pieces, a->is_marked);
    uint32_t first = a->bulk.count;
    a->sets = sets_make(scratch, first + a->pieces.triangles.count);
    for (uint32_t i = 0; i < a->pieces.triangles.count; i++)
        if (bulk_set(a, a->pieces.triangles.items[i]) != NONE)
            sets_unite(&a->sets, bulk_set(a, a->pieces.triangles.items[i]), first + i, false);
    for (uint32_t i = 0; i < a->edges.count; i++) {
        const uint32_t *sides = edge_sides(&a->edges, i);
        if (edge_use_count(&a->edges, i) == 2)
            sets_unite(&a->sets, first + sides[0] / 3, first + sides[1] / 3,
                       edge_balance(&a->pieces, &a->edges, i));
    }
}

static void offer_probe(arrangement *a, uint32_t set, triangle this_triangle, uint32_t parent)
{
    patch *whole = &a->patches[sets_find(&a->sets, set)];
    if (whole->parent == NONE)
        *whole = (patch){parent, this_triangle, 0, sets_is_flipped(&a->sets, set), false};
}

/* A probe far from the cuts is best: earlier rounding may have left small flaws near them. */
static void choose_probes(arrangement *a)
{
    a->patches = NEW_ARRAY(a->work->scratch, patch, a->sets.count);
    bool *has_probe = NEW_ZEROED(a->work->scratch, bool, a->bulk.count);
    for (uint32_t i = 0; i < a->sets.count; i++)
        a->patches[i] = (patch){.parent = NONE};
    for (uint32_t i = 0, left = a->bulk.count; left && i < a->input->triangles.count; i++) {
        triangle this_triangle = a->grid.mesh.triangles.items[i];
        if (count_marks(a->is_marked, this_triangle) < 2 && !has_probe[bulk_set(a, this_triangle)]) {
            offer_probe(a, bulk_set(a, this_triangle), this_triangle, i);
            has_probe[bulk_set(a, this_triangle)] = true;
            left--;
        }
    }
    for (uint32_t i = 0; i < a->pieces.triangles.count; i++)
        offer_probe(a, a->bulk.count + i, a->pieces.triangles.items[i], a->pieces.origins.items[i]);
}

static bool is_selected(const resolution *how, ray_hit_array hits, bool is_behind)
{
    uint32_t inside = 0;
    bool is_in_first = false;
    for (uint32_t i = 0; i < hits.count;) {
        uint32_t operand = how->operands ? how->operands[hits.items[i].label] : 0;
        int32_t winding = 0;
        for (; i < hits.count && (!how->operands || how->operands[hits.items[i].label] == operand); i++)
            winding += is_behind ? hits.items[i].behind : hits.items[i].before;
        winding = how->fills_inverted && winding < 0 ? -winding : winding;
        inside += winding > 0;
        is_in_first |= winding > 0 && operand == 0;
    }
    switch (how->operation) {
    case IK_INTERSECT:
        return inside == how->operand_count;
    case IK_SUBTRACT:
        return inside == 1 && is_in_first;
    case IK_XOR:
        return inside % 2;
    default:
        return inside > 0;
    }
}

static void judge_patch(job *work, void *data, uint32_t index)
{
    const arrangement *a = data;
    patch *this_patch = &a->patches[index];
    if (this_patch->parent == NONE)
        return;
    const uint32_t *at = this_patch->probe.corners;
    const exact_point corners[] = {point_at(a, at[0]), point_at(a, at[1]), point_at(a, at[2])};
    ray_hit_array hits = cast_ray(work->scratch, &a->grid, a->how->groups, this_patch->parent, corners);
    int verdict = is_selected(a->how, hits, true) - is_selected(a->how, hits, false);
    this_patch->verdict = (int8_t)(this_patch->is_flipped ? -verdict : verdict);
    for (const ray_hit *hit = hits.items; hit < hits.items + hits.count; hit++) {
        this_patch->is_overlapped |= (uint32_t)hit->before > 1 || (uint32_t)hit->behind > 1;
        /* Where the surfaces of several groups lie in one place, the first stands for all. */
        if (a->found.has_overlaps && hit->before != hit->behind &&
            hit->label < a->how->groups[this_patch->parent])
            this_patch->verdict = 0;
    }
}

static int8_t *verdicts_by_set(arrangement *a)
{
    int8_t *verdicts = NEW_ARRAY(a->work->scratch, int8_t, a->sets.count);
    for (uint32_t i = 0; i < a->sets.count; i++)
        verdicts[i] =
            (int8_t)(a->patches[sets_find(&a->sets, i)].verdict * (sets_is_flipped(&a->sets, i) ? -1 : 1));
    return verdicts;
}

/* Whether nothing shows that a group crosses itself. Those that were given with suspects are known to. */
static bool was_rightly_trusted(const arrangement *a, const int8_t *verdicts)
{
    for (uint32_t i = 0; a->how->groups && i < a->sets.count; i++)
        if (a->patches[i].is_overlapped)
            return false;
    for (uint32_t i = 0; i < a->edges.count; i++) {
        int balance = 0;
        for (uint32_t k = a->edges.starts[i]; k < a->edges.starts[i + 1]; k++)
            balance += verdicts[a->bulk.count + a->edges.sides[k] / 3] *
                       side_direction(&a->pieces, a->edges.sides[k]);
        if (balance)
            return false;
    }
    return true;
}

/* A crossing takes any coordinate that it shares on the grid with a corner from that corner, so that a face
 * along the axes stays exactly flat. */
static void place_crossings(const arrangement *a, soup *result)
{
    uint32_t first = a->input->points.count;
    for (uint32_t i = 0; i < a->crossings.count; i++)
        PUSH(a->work->scratch, result->points, v3_scale(a->crossings.items[i].near, 1 / a->grid.scale));
    for (uint32_t side = 0; side < 3 * a->pieces.triangles.count; side++) {
        uint32_t point = side_corner(&a->pieces, side, 0), parent = a->pieces.origins.items[side / 3];
        for (int k = 0; point >= first && k < 3; k++)
            for (int axis = 0; axis < 3; axis++)
                if (a->crossings.items[point - first].near.at[axis] ==
                    grid_corner(&a->grid, parent, k)->at[axis])
                    result->points.items[point].at[axis] =
                        corner_point(a->input, parent, (uint32_t)k).at[axis];
    }
}

static resolved keep_selected(const arrangement *a, const int8_t *verdicts)
{
    const soup *input = a->input;
    arena *scratch = a->work->scratch;
    soup mesh = soup_with_room(scratch, a->pieces.points.count,
                               (size_t)input->triangles.count + a->pieces.triangles.count);
    for (uint32_t i = 0; i < input->points.count; i++)
        mesh.points.items[mesh.points.count++] = input->points.items[i];
    place_crossings(a, &mesh);
    for (uint32_t i = 0, piece = 0; i < input->triangles.count; i++) {
        triangle this_triangle = a->grid.mesh.triangles.items[i];
        int verdict = count_marks(a->is_marked, this_triangle) < 2 ? verdicts[bulk_set(a, this_triangle)] : 0;
        if (verdict)
            soup_add(scratch, &mesh,
                     renumbered(a, verdict > 0 ? this_triangle : triangle_turned(this_triangle)),
                     input->origins.items[i]);
        for (; piece < a->pieces.triangles.count && a->pieces.origins.items[piece] == i; piece++) {
            this_triangle = a->pieces.triangles.items[piece];
            if (verdicts[a->bulk.count + piece])
                soup_add(scratch, &mesh,
                         verdicts[a->bulk.count + piece] > 0 ? this_triangle : triangle_turned(this_triangle),
                         input->origins.items[i]);
        }
    }
    bool *is_disturbed = NEW_ZEROED(scratch, bool, mesh.points.count);
    memset(is_disturbed + input->points.count, true, a->crossings.count);
    for (uint32_t i = 0; i < a->found.cuts.count; i++)
        mark_corners(is_disturbed, renumbered(a, input->triangles.items[a->found.cuts.items[i].triangle]));
    resolved result = {mesh, (uint32_t)a->found.pair_count, a->grid.flat_triangles.count, is_disturbed};
    return result;
}

resolved resolve_soup(job *work, const soup *input, const resolution *how)
{
    grid_mesh grid = grid_mesh_make(work, input);
    arena_mark mark = arena_save(work->scratch);
    for (resolution attempt = *how;; attempt.suspect_points = NULL) {
        arrangement a = {.work = work, .input = input, .how = &attempt, .grid = grid};
        find_and_mark_contacts(&a);
        number_points(&a);
        job_for_each(work, a.cut_triangles.count, divide_triangle, &a);
        gather_pieces(&a);
        join_patches(&a);
        choose_probes(&a);
        job_for_each(work, a.sets.count, judge_patch, &a);
        const int8_t *verdicts = verdicts_by_set(&a);
        if (!attempt.suspect_points || was_rightly_trusted(&a, verdicts))
            return keep_selected(&a, verdicts);
        arena_rewind(work->scratch, mark);
    }
}
