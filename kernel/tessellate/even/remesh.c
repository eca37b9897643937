/* Copies the guide, and works on it in rounds until no point is warm. */
#include <float.h>

#include "kernel/math/disjoint_sets.h"
#include "kernel/tessellate/even/remesher.h"

/* The angle that is allowed on a bend too fine to follow. */
#define WIDE_ANGLE (50 * DEGREE)

/* Triangles are judged once they have had some rounds to settle. After the free rounds only bad ones are
 * changed. */
enum { SETTLING_ROUNDS = 1, FREE_ROUNDS = 10, MOST_EVEN_ROUNDS = 32, MOST_UNCROSSING_TRIES = 8 };

enum { CACHED_TRIANGLES = 1 << 14 };
enum { SPARE_TRIANGLES = 1 << 20, TRIANGLES_PER_LIKELY = 8 };

static void copy_chains(remesher *r)
{
    const guide *g = r->guide;
    for (const chain_link *link = g->links.items; link < g->links.items + g->links.count; link++) {
        const guide_chain *chain = &g->chains.items[link->chain];
        const double *starts = chain->starts + (link - g->links.items - chain->first);
        PUSH(r->work->scratch, r->segments,
             (chain_segment){{starts[0], starts[1]}, link->chain, chain->is_hard, false});
        for (uint32_t h = link->side, k = 0; k < 2; h = side_after(h), k++)
            limit_point(r, side_start(r, h), h / 3, link->sizes[k]);
    }
}

static wedge wedge_at_corner(const remesher *r, uint32_t h)
{
    const guide *g = r->guide;
    const guide_side *corner = &g->sides.items[h];
    const guide_face *over = guide_face_of(g, h / 3);
    guide_foot found = {.normal = widened(corner->normal), .size = corner->size, .home = h / 3};
    vec3 at = guide_corner(g, h);
    found.point = v3_add_scaled(at, found.normal, corner->gap);
    if (over->is_flat)
        found.normal = v3_scale(over->surface->frame.z, over->sign);
    return make_wedge(r, &found, at);
}

/* Corners that no hard side parts have one wedge. */
static void make_wedges(remesher *r)
{
    const guide *g = r->guide;
    disjoint_sets sets = sets_make(r->work->scratch, g->sides.count);
    for (uint32_t h = 0; h < g->sides.count; h++)
        if (!g->sides.items[h].is_hard)
            sets_unite(&sets, h, side_after(g->sides.items[h].twin), false);
    uint32_t *labels = NULL, count = sets_number(r->work->scratch, &sets, &labels);
    ADD_ITEMS(r->work->scratch, r->wedges, count);
    bool *is_made = NEW_ZEROED(r->work->scratch, bool, count);
    for (uint32_t h = 0; h < g->sides.count; h++) {
        wedge *shared = &r->wedges.items[labels[h]], here = wedge_at_corner(r, h);
        bool is_new = !is_made[labels[h]];
        if (is_new || g->triangle_faces.items[shared->home] != g->triangle_faces.items[h / 3] ||
            v3_dot(shared->normal, here.normal) < 1 - r->leeway / 16) {
            limit_point(r, side_start(r, h), h / 3, g->sides.items[h].size);
            *shared = is_new ? here : merge_wedges(r, *shared, here);
        }
        is_made[labels[h]] = true;
        r->sides.items[h].wedge = labels[h];
    }
}

static void copy_guide(remesher *r)
{
    arena *scratch = r->work->scratch;
    const guide *g = r->guide;
    /* Room that is not used is never touched, and costs less than growing. */
    size_t room = (size_t)(2 * r->limits.likely_triangles);
    RESERVE(scratch, r->sides, 3 * room);
    RESERVE(scratch, r->first_witnesses, room);
    RESERVE(scratch, r->points, room / 2);
    RESERVE(scratch, r->wedges, room / 2);
    for (const guide_point *point = g->points.items; point < g->points.items + g->points.count; point++)
        PUSH(scratch, r->lowered,
             PUSH(scratch, r->points,
                  (even_point){point->at, FLT_MAX, FLT_MAX, FLT_MAX, NONE, point->vertex, HOT,
                               point->is_locked, .is_original = true, .is_queued = true}));
    for (uint32_t h = 0; h < g->sides.count; h++) {
        const guide_side *side = &g->sides.items[h];
        uint32_t segment = NONE;
        if (side->link != NONE)
            segment = 2 * side->link + (side->point != g->sides.items[g->links.items[side->link].side].point);
        PUSH(scratch, r->sides, (even_side){side->point, NONE, side->twin, segment});
        r->points.items[side->point].side = h;
        if (h % 3 == 0)
            PUSH(scratch, r->first_witnesses, NONE);
    }
    make_wedges(r);
    copy_chains(r);
}

/* False if no point is warm after it. */
static bool cool_points(remesher *r)
{
    bool has_warm = false;
    for (even_point *point = r->points.items; point < r->points.items + r->points.count; point++) {
        point->heat = (uint8_t)(point->heat - (point->heat > 0));
        has_warm |= point->heat > 0 && point->side != NONE;
    }
    return has_warm;
}

/* Every point gets one more round, whatever has happened to it so far. */
static void even_out_heat(remesher *r)
{
    for (even_point *point = r->points.items; point < r->points.items + r->points.count; point++)
        point->heat = WARM;
}

/* A surface that folds asks for more however many it gets. */
static bool has_triangles_to_spare(const remesher *r)
{
    return r->sides.count < 3 * (SPARE_TRIANGLES + TRIANGLES_PER_LIKELY * r->limits.likely_triangles);
}

/* Where only the aspect counts, the guide's points stay unless new ones come beside them. */
static void even_out(remesher *r, int round)
{
    if (r->limits.is_even)
        collapse_short_sides(r);
    if (r->limits.is_even || round > SETTLING_ROUNDS)
        move_warm_points(r);
    flip_warm_sides(r);
}

static void work_in_rounds(remesher *r, int first_round)
{
    for (int round = first_round; round < MOST_EVEN_ROUNDS; round++) {
        grade_sizes(r);
        split_long_sides(r);
        grade_sizes(r);
        if (round == 0 && r->sides.count > 3 * CACHED_TRIANGLES)
            compact_by_place(r);
        r->is_late = round >= FREE_ROUNDS;
        if (!r->is_late)
            even_out(r, round);
        mend_thin_triangles(r);
        if (round == SETTLING_ROUNDS && isinf(r->limits.max_aspect))
            ration_narrow_faces(r);
        if (round < SETTLING_ROUNDS)
            even_out_heat(r);
        else
            refine_bad_triangles(r, round + 1 < MOST_EVEN_ROUNDS && has_triangles_to_spare(r));
        if (round >= SETTLING_ROUNDS && round + 1 < MOST_EVEN_ROUNDS && !cool_points(r))
            break;
    }
    grade_sizes(r);
    compact_by_face(r);
}

remesher remesh(job *work, const guide *g, const even_limits *limits)
{
    remesher r = {work, g, *limits, .leeway = (float)(1 - cos(EVEN_ANGLE_FRACTION * limits->angle)),
                  .wide_leeway = (float)(1 - cos(WIDE_ANGLE))};
    copy_guide(&r);
    flip_warm_sides(&r);
    work_in_rounds(&r, 0);
    /* Along a line where the surfaces themselves cross, each try finds more. */
    for (uint32_t tries = 0, most = UINT32_MAX; limits->is_closed && tries < MOST_UNCROSSING_TRIES; tries++) {
        uint32_t count = has_triangles_to_spare(&r) ? refine_crossing_triangles(&r, most) : 0;
        if (!count || count >= most)
            break;
        most = (uint32_t)lesser(most, 2.0 * count + 8);
        work_in_rounds(&r, FREE_ROUNDS);
    }
    for (even_point *point = r.points.items; point < r.points.items + r.points.count; point++)
        warm_point(point, point->was_faulty);
    return r;
}
