/* Finds the corners, and gives each to the first maker that takes it.
 *
 *   one ribbon, at an overhang              capped by the face that one rail comes to
 *   any other one                           trimmed by the faces at its end (overruns.c)
 *   two alike, and one sharp edge           a mitre
 *   two alike, that touch a face beyond     both trimmed by that face
 *   three fillets, one of the other kind    the ball of the two rolls round the third
 *   several at the edge of a sheet          each is cut straight across
 *   any other                               a patch, which is a sphere or a plane where it can be */
#include "kernel/edit/blend/corner.h"

/* In sizes: a corner that fails is tried again without an edge that is shorter. */
#define SHORT_EDGE_SIZES 2

enum { MOST_CORNER_EDGES = 4096 };

static uint32_t leaving_half(const blender *b, const ribbon *band, int end)
{
    return end ? half_mate(b->old, LAST(band->halves)) : band->halves.items[0];
}

static ribbon_end end_of(blender *b, ribbon *band, int end)
{
    band->is_settled[end] = true;
    return (ribbon_end){band, end, leaving_half(b, band, end), .junctions = {NONE, NONE}};
}

/* At the edge of a sheet, the blended half edge that leaves the corner farthest clockwise; elsewhere `start`.
 */
static uint32_t first_leaving_half(const blender *b, uint32_t start)
{
    const body *old = b->old;
    uint32_t first = start, half = half_mate(old, start);
    for (int count = 0; count < MOST_CORNER_EDGES; count++) {
        half = half_beside(old, half, 1);
        edge_role role = role_of_edge(b->choice, half_edge(old, half));
        if (half == start || edge_is_non_manifold(old, half_edge(old, half)))
            break;
        if (half_mate(old, half) == half)
            return first;
        first = role == EDGE_BLENDED ? half : first;
        half = role == EDGE_COVERED ? half : half_mate(old, half);
    }
    return start;
}

/* Walks counter-clockwise round the corner, along covered edges and across those that stay. */
static bool gather_corner(blender *b, ribbon *band, int end, blend_corner *at)
{
    const body *old = b->old;
    arena *scratch = b->work->scratch;
    uint32_t first = first_leaving_half(b, leaving_half(b, band, end));
    ribbon *other = &b->ribbons.items[b->edge_ribbons[half_edge(old, first)]];
    int other_end = first != leaving_half(b, other, 0);
    bool starts_earlier = first != leaving_half(b, band, end) && first == leaving_half(b, other, other_end) &&
                          !other->is_settled[other_end];
    PUSH(scratch, at->ends, starts_earlier ? end_of(b, other, other_end) : end_of(b, band, end));
    uint32_t half = at->ends.items->half;
    at->point = old->vertices.items[half_vertex(old, half, 0)].point;
    for (int count = 0; count < MOST_CORNER_EDGES; count++) {
        half = half_beside(old, half, 0);
        edge_role role = role_of_edge(b->choice, half_edge(old, half));
        if (role == EDGE_COVERED)
            continue;
        at->is_open = half_mate(old, half) == half;
        half = half_mate(old, half);
        if (role != EDGE_BLENDED) {
            PUSH(scratch, LAST(at->ends).spokes, half);
            LAST(at->ends).sharp_spokes += role == EDGE_SHARP;
        }
        if (at->is_open || half == at->ends.items->half)
            return true;
        if (role != EDGE_BLENDED)
            continue;
        ribbon *next = &b->ribbons.items[b->edge_ribbons[half_edge(old, half)]];
        int next_end = half != leaving_half(b, next, 0);
        if (half != leaving_half(b, next, next_end) || next->is_settled[next_end])
            break;
        PUSH(scratch, at->ends, end_of(b, next, next_end));
    }
    return blend_fails(b, ribbon_number(b, band), at->point, "the blends cannot be joined at their corner");
}

void cut_at_spot(blender *b, ribbon_end *tip, int hand)
{
    const rail_spot *at = &tip->spots[hand];
    if (tip->junctions[hand] == NONE)
        tip->junctions[hand] = add_junction(b, at->point, KEPT);
    cut_rail(b, tip->band, at, tip->junctions[hand], tip->end == 0);
    tip->band->limits[tip->end][at->side] = at->place;
    /* A rail that leaves its face just where it ends needs no trimming. */
    for (uint32_t i = 0; i < tip->band->overruns.count; i++) {
        overrun *over = &tip->band->overruns.items[i];
        over->is_used |= over->side == at->side && v3_distance(over->point, at->point) <= b->near;
    }
}

void cut_at_crossing(blender *b, ribbon_end *first, ribbon_end *second)
{
    cut_at_spot(b, first, LEFT);
    second->junctions[RIGHT] = first->junctions[LEFT];
    cut_at_spot(b, second, RIGHT);
}

/* The first edge that a rail does not roll across, leaving the corner; or a free edge as it runs. */
static uint32_t sharp_spoke_beside(blender *b, const ribbon_end *tip, int hand)
{
    const body *old = b->old;
    uint32_t half = hand == LEFT ? tip->half : half_mate(old, tip->half);
    for (int count = 0; count < MOST_CORNER_EDGES; count++) {
        half = half_beside(old, half, hand);
        edge_role role = role_of_edge(b->choice, half_edge(old, half));
        if (role == EDGE_SHARP || role == EDGE_BLENDED)
            return role == EDGE_BLENDED ? NONE : hand == LEFT ? half_mate(old, half) : half;
        half = role == EDGE_COVERED ? half : half_mate(old, half);
    }
    return NONE;
}

static corner_outcome make_plain_end(blender *b, blend_corner *at)
{
    ribbon_end *tip = at->ends.items;
    if (at->ends.count > 1 || !tip->sharp_spokes)
        return NOT_THIS_KIND;
    double limits[2];
    uint32_t count = tip->band->overruns.count;
    for (int hand = 0; hand < 2; hand++) {
        uint32_t spoke = sharp_spoke_beside(b, tip, hand);
        const overrun *over = spoke == NONE ? NULL : find_rail_exit(b, tip, hand, spoke);
        if (!over && !rail_is_outside(tip->band, rail_side(tip, hand), setback_of(tip, 0))) {
            tip->band->overruns.count = count;
            return NOT_THIS_KIND;
        }
        limits[hand] = over ? over->place : setback_of(tip, 0);
    }
    for (int hand = 0; hand < 2; hand++)
        tip->band->limits[tip->end][rail_side(tip, hand)] = limits[hand];
    return CORNER_MADE;
}

/* The outermost rails end at the free edges, and the others where they cross. */
static corner_outcome make_open_corner(blender *b, blend_corner *at)
{
    if (!at->is_open || at->ends.count < 2)
        return NOT_THIS_KIND;
    ribbon_end *outer[] = {&LAST(at->ends), at->ends.items};
    overrun exits[2];
    for (const ribbon_end *tip = outer[RIGHT]; tip < outer[LEFT]; tip++)
        if (!tip->has_crossing)
            return NOT_THIS_KIND;
    for (int hand = 0; hand < 2; hand++) {
        uint32_t spoke = sharp_spoke_beside(b, outer[hand], hand);
        const overrun *over = spoke == NONE ? NULL : find_rail_exit(b, outer[hand], hand, spoke);
        if (!over || !edge_is_free(b->old, half_edge(b->old, over->half)))
            return NOT_THIS_KIND;
        exits[hand] = *over;
    }
    for (int hand = 0; hand < 2; hand++) {
        const overrun *over = &exits[hand];
        outer[hand]->spots[hand] = rail_near(outer[hand]->band, over->side, over->place, over->point);
        cut_at_spot(b, outer[hand], hand);
        cut_half_edge(b, over->half, outer[hand]->junctions[hand], (over->side == 0) != over->is_return);
    }
    for (ribbon_end *tip = outer[RIGHT]; tip < outer[LEFT]; tip++)
        cut_at_crossing(b, tip, tip + 1);
    for (ribbon_end *tip = outer[RIGHT]; tip <= outer[LEFT]; tip++)
        join_rails(b, tip->band, tip->spots, tip->junctions);
    return CORNER_MADE;
}

static void settle_corner(blender *b, blend_corner *at)
{
    static corner_maker *const MAKERS[] = {make_capped_end,    make_plain_end,       make_open_corner,
                                           make_mitre,         make_touching_corner, make_rolling_corner,
                                           make_patched_corner};
    for (ribbon_end *tip = at->ends.items; tip < at->ends.items + at->ends.count; tip++)
        tip->has_crossing =
            at->ends.count > 1 && !tip->sharp_spokes && find_rail_crossing(b, tip, end_after(at, tip));
    corner_outcome outcome = NOT_THIS_KIND;
    for (size_t i = 0; i < COUNT_OF(MAKERS) && outcome == NOT_THIS_KIND; i++)
        outcome = MAKERS[i](b, at);
    if (outcome == CORNER_MADE)
        return;
    const ribbon *shortest = at->ends.items->band;
    for (const ribbon_end *tip = at->ends.items; tip < at->ends.items + at->ends.count; tip++)
        shortest = tip->band->guide.length < shortest->guide.length ? tip->band : shortest;
    for (const ribbon_end *tip = at->ends.items; tip < at->ends.items + at->ends.count && at->ends.count > 1;
         tip++)
        if (tip->band->guide.length < (tip->band == shortest ? SHORT_EDGE_SIZES : 1) * b->size)
            cover_ribbon(b, tip->band);
}

/* The corners at its two ends must leave something of each rail. */
static void check_limits(blender *b, const ribbon *band)
{
    for (int side = 0; side < 2; side++) {
        double from = band->is_pinched[0] ? 0 : band->limits[0][side],
               to = band->is_pinched[1] ? band->guide.length : band->limits[1][side];
        if (to >= from - b->near)
            continue;
        blend_overlaps(b, ribbon_number(b, band), guide_at(&band->guide, band->guide.length / 2).point);
        cover_ribbon(b, band);
        return;
    }
}

/* Covered edges must be part of a corner, and a small one: or else a whole feature could vanish under a
 * patch. */
static bool gather_covered_edges(blender *b, disjoint_sets *corners, bool *has_covered)
{
    const body *old = b->old;
    uint32_t *members = NEW_ZEROED(b->work->scratch, uint32_t, old->vertices.count);
    for (uint32_t i = 0; i < old->edges.count; i++)
        if (b->choice->roles.items[i] == EDGE_COVERED)
            sets_unite(corners, old->edges.items[i].vertices[0], old->edges.items[i].vertices[1], false);
    for (uint32_t i = 0; i < 2 * b->ribbons.count; i++) {
        const ribbon *band = &b->ribbons.items[i / 2];
        uint32_t end = half_vertex(old, leaving_half(b, band, (int)(i % 2)), 0);
        if (!band->is_settled[i % 2])
            members[sets_find(corners, end)] = end + 1;
    }
    for (uint32_t i = 0; i < 2 * old->edges.count; i++) {
        uint32_t end = old->edges.items[i / 2].vertices[i % 2], member = members[sets_find(corners, end)];
        has_covered[sets_find(corners, end)] |= b->choice->roles.items[i / 2] == EDGE_COVERED;
        vec3 point = old->vertices.items[end].point;
        if (b->choice->roles.items[i / 2] == EDGE_COVERED &&
            (!member ||
             v3_distance(old->vertices.items[member - 1].point, point) > LONGEST_COVER_SIZES * b->size))
            return blend_overlaps(b, NONE, point);
    }
    return true;
}

bool settle_corners(blender *b)
{
    uint32_t vertices = b->old->vertices.count;
    disjoint_sets clusters = sets_make(b->work->scratch, vertices);
    bool *has_covered = NEW_ZEROED(b->work->scratch, bool, vertices),
         *is_taken = NEW_ZEROED(b->work->scratch, bool, vertices);
    if (!gather_covered_edges(b, &clusters, has_covered))
        return false;
    uint32_t count = b->ribbons.count;
    /* Corners add ribbons, and hold pointers to those that are there. */
    RESERVE(b->work->scratch, b->ribbons, count);
    for (uint32_t i = 0; i < 2 * count; i++) {
        blend_corner at = {0};
        ribbon *band = &b->ribbons.items[i / 2];
        job_poll(b->work);
        if (band->is_settled[i % 2] || !gather_corner(b, band, (int)(i % 2), &at))
            continue;
        /* Covered edges that form a ring have a corner on each side, and the patches would cut the body in
         * two. */
        uint32_t root = sets_find(&clusters, half_vertex(b->old, at.ends.items->half, 0));
        if (is_taken[root] && has_covered[root])
            blend_overlaps(b, i / 2, at.point);
        else
            settle_corner(b, &at);
        is_taken[root] = true;
    }
    for (uint32_t i = 0; i < count; i++)
        check_limits(b, &b->ribbons.items[i]);
    return !b->failures.count;
}
