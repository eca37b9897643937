#include "kernel/mesh/boolean/resolve.h"

#include "kernel/math/disjoint_sets.h"
#include "kernel/mesh/boolean/arrangement.h"

typedef struct patch {
    uint32_t parent; /* the input triangle of one of its pieces; NONE if this is not a set's root */
    triangle probe;
    int8_t verdict; /* 1 keeps the root's triangles, -1 turns them over, and 0 drops them */
    bool is_flipped, is_overlapped;
} patch;

/* Away from marked points nothing happens, so triangles there are joined by their points; only the pieces
 * near them need their edges paired. */
typedef struct selector {
    arrangement cut;
    const resolution *how;
    edge_table edges;
    soup_pieces bulk;
    disjoint_sets sets; /* the pieces of the bulk, and then the arrangement's */
    patch *patches;
} selector;

/* The set of a triangle that has a point which is not marked; otherwise NONE. */
static inline uint32_t bulk_set(const selector *s, triangle this_triangle)
{
    for (int k = 0; k < 3; k++)
        if (!s->cut.is_marked[this_triangle.corners[k]])
            return s->bulk.of_point[this_triangle.corners[k]];
    return NONE;
}

static void join_patches(selector *s)
{
    arena *scratch = s->cut.work->scratch;
    s->bulk = soup_find_pieces(scratch, s->cut.input, s->cut.is_marked);
    s->edges = soup_edges(scratch, &s->cut.pieces, s->cut.is_marked);
    uint32_t first = s->bulk.count;
    s->sets = sets_make(scratch, first + s->cut.pieces.triangles.count);
    for (uint32_t i = 0; i < s->cut.pieces.triangles.count; i++)
        if (bulk_set(s, s->cut.pieces.triangles.items[i]) != NONE)
            sets_unite(&s->sets, bulk_set(s, s->cut.pieces.triangles.items[i]), first + i, false);
    for (uint32_t i = 0; i < s->edges.count; i++) {
        const uint32_t *sides = edge_sides(&s->edges, i);
        if (edge_use_count(&s->edges, i) == 2)
            sets_unite(&s->sets, first + sides[0] / 3, first + sides[1] / 3,
                       edge_balance(&s->cut.pieces, &s->edges, i));
    }
}

static void offer_probe(selector *s, uint32_t set, triangle this_triangle, uint32_t parent)
{
    patch *whole = &s->patches[sets_find(&s->sets, set)];
    if (whole->parent == NONE)
        *whole = (patch){parent, this_triangle, 0, sets_is_flipped(&s->sets, set), false};
}

/* A probe far from the cuts is best: earlier rounding may have left small flaws near them. */
static void choose_probes(selector *s)
{
    s->patches = NEW_ARRAY(s->cut.work->scratch, patch, s->sets.count);
    bool *has_probe = NEW_ZEROED(s->cut.work->scratch, bool, s->bulk.count);
    for (uint32_t i = 0; i < s->sets.count; i++)
        s->patches[i] = (patch){.parent = NONE};
    for (uint32_t i = 0, left = s->bulk.count; left && i < s->cut.input->triangles.count; i++) {
        triangle this_triangle = s->cut.grid.mesh.triangles.items[i];
        if (count_marks(s->cut.is_marked, this_triangle) < 2 && !has_probe[bulk_set(s, this_triangle)]) {
            offer_probe(s, bulk_set(s, this_triangle), this_triangle, i);
            has_probe[bulk_set(s, this_triangle)] = true;
            left--;
        }
    }
    for (uint32_t i = 0; i < s->cut.pieces.triangles.count; i++)
        offer_probe(s, s->bulk.count + i, s->cut.pieces.triangles.items[i], s->cut.pieces.origins.items[i]);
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
    const selector *s = data;
    patch *this_patch = &s->patches[index];
    if (this_patch->parent == NONE)
        return;
    const uint32_t *at = this_patch->probe.corners;
    exact_point corners[] = {arranged_point(&s->cut, at[0]), arranged_point(&s->cut, at[1]),
                             arranged_point(&s->cut, at[2])};
    ray_hit_array hits = cast_ray(work->scratch, &s->cut.grid, s->how->groups, this_patch->parent, corners);
    int verdict = is_selected(s->how, hits, true) - is_selected(s->how, hits, false);
    this_patch->verdict = (int8_t)(this_patch->is_flipped ? -verdict : verdict);
    for (const ray_hit *hit = hits.items; hit < hits.items + hits.count; hit++) {
        this_patch->is_overlapped |= (uint32_t)hit->before > 1 || (uint32_t)hit->behind > 1;
        /* Where the surfaces of several groups lie in one place, the first stands for all. */
        if (s->cut.found.has_overlaps && hit->before != hit->behind &&
            hit->label < s->how->groups[this_patch->parent])
            this_patch->verdict = 0;
    }
}

static int8_t *verdicts_by_set(selector *s)
{
    int8_t *verdicts = NEW_ARRAY(s->cut.work->scratch, int8_t, s->sets.count);
    for (uint32_t i = 0; i < s->sets.count; i++)
        verdicts[i] =
            (int8_t)(s->patches[sets_find(&s->sets, i)].verdict * (sets_is_flipped(&s->sets, i) ? -1 : 1));
    return verdicts;
}

/* Whether nothing shows that a group crosses itself. Those that were given with suspects are known to. */
static bool was_rightly_trusted(const selector *s, const int8_t *verdicts)
{
    for (uint32_t i = 0; s->how->groups && i < s->sets.count; i++)
        if (s->patches[i].is_overlapped)
            return false;
    for (uint32_t i = 0; i < s->edges.count; i++) {
        int balance = 0;
        for (uint32_t k = s->edges.starts[i]; k < s->edges.starts[i + 1]; k++)
            balance += verdicts[s->bulk.count + s->edges.sides[k] / 3] *
                       side_direction(&s->cut.pieces, s->edges.sides[k]);
        if (balance)
            return false;
    }
    return true;
}

static resolved keep_selected(const selector *s, const int8_t *verdicts)
{
    const soup *input = s->cut.input;
    arena *scratch = s->cut.work->scratch;
    soup mesh = soup_with_room(scratch, 0, (size_t)input->triangles.count + s->cut.pieces.triangles.count);
    mesh.points = place_points(&s->cut);
    for (uint32_t i = 0, piece = 0; i < input->triangles.count; i++) {
        triangle this_triangle = s->cut.grid.mesh.triangles.items[i];
        int verdict =
            count_marks(s->cut.is_marked, this_triangle) < 2 ? verdicts[bulk_set(s, this_triangle)] : 0;
        if (verdict)
            soup_add(scratch, &mesh,
                     renumbered(&s->cut, verdict > 0 ? this_triangle : triangle_turned(this_triangle)),
                     input->origins.items[i]);
        for (; piece < s->cut.pieces.triangles.count && s->cut.pieces.origins.items[piece] == i; piece++) {
            this_triangle = s->cut.pieces.triangles.items[piece];
            if (verdicts[s->bulk.count + piece])
                soup_add(scratch, &mesh,
                         verdicts[s->bulk.count + piece] > 0 ? this_triangle : triangle_turned(this_triangle),
                         input->origins.items[i]);
        }
    }
    return (resolved){mesh, (uint32_t)s->cut.found.pair_count, s->cut.grid.flat_triangles.count,
                      find_disturbed_points(&s->cut)};
}

resolved resolve_soup(job *work, const soup *input, const resolution *how)
{
    grid_mesh grid = grid_mesh_make(work, input);
    arena_mark mark = arena_save(work->scratch);
    for (resolution attempt = *how;; attempt.suspect_points = NULL) {
        selector s = {arrange(work, input, &grid, &attempt), .how = &attempt};
        join_patches(&s);
        choose_probes(&s);
        job_for_each(work, s.sets.count, judge_patch, &s);
        const int8_t *verdicts = verdicts_by_set(&s);
        if (!attempt.suspect_points || was_rightly_trusted(&s, verdicts))
            return keep_selected(&s, verdicts);
        arena_rewind(work->scratch, mark);
    }
}
