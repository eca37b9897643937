/* Copies the guide, and works on it in rounds until no triangle is warm. */
#include <float.h>

#include "kernel/math/disjoint_sets.h"
#include "kernel/tessellate/even/remesher.h"

/* The angle that is allowed on a bend too fine to follow. */
#define WIDE_ANGLE (50 * DEGREE)

/* A wall that is thinner than the chord crosses at more than this fraction of the triangles. */
#define WALL_CROSSING_FRACTION 0.05

/* Of the triangles that are expected. At a low slope the zones of small ones overlap, so it counts as this.
 */
#define ROOM_RATIO 1.5
#define LEAST_EXPECTED_SLOPE 0.2

/* Triangles are judged once they have had some rounds to settle. After the free rounds only bad ones are
 * changed. */
enum {
    SETTLING_ROUNDS = 1,
    COARSE_ROUNDS = 3,
    FREE_ROUNDS = 10,
    MOST_EVEN_ROUNDS = 32,
    MOST_UNCROSSING_TRIES = 8
};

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

/* Roughly, by the sizes at the corners of the guide and along its edges. */
static double expected_triangles(const remesher *r)
{
    const guide *g = r->guide;
    double count = r->limits.likely_triangles + 4.0 * g->triangle_faces.count;
    for (uint32_t i = 0; i < g->links.count && r->limits.is_even; i++) {
        const chain_link *link = &g->links.items[i];
        const guide_side *side = &g->sides.items[link->side];
        double size =
            lesser(link->sizes[0],
                   lesser(side->size, side->twin == NONE ? INFINITY : g->sides.items[side->twin].size));
        count += v3_distance(guide_corner(g, link->side), guide_corner(g, side_after(link->side))) /
                 greater(size, guide_face_of(g, link->side / 3)->finest_bend) * GRADED_TRIANGLES /
                 greater(r->limits.slope, LEAST_EXPECTED_SLOPE);
    }
    return lesser(count, r->limits.most_triangles);
}

static void copy_guide(remesher *r)
{
    arena *scratch = r->work->scratch;
    const guide *g = r->guide;
    /* Room that is not used costs less than growing. The points and wedges of the coarse mesh stay in the
     * fine. */
    size_t room = (size_t)(ROOM_RATIO * expected_triangles(r)),
           coarse_room = room / (size_t)square(r->scale) + 2 * (size_t)g->triangle_faces.count;
    RESERVE(scratch, r->sides, 3 * coarse_room);
    RESERVE(scratch, r->first_witnesses, coarse_room);
    RESERVE(scratch, r->points, room / 2);
    RESERVE(scratch, r->wedges, 2 * room / 3);
    for (const guide_point *point = g->points.items; point < g->points.items + g->points.count; point++)
        PUSH(scratch, r->lowered,
             PUSH(scratch, r->points,
                  (even_point){point->at, FLT_MAX, FLT_MAX, FLT_MAX, NONE, point->vertex, point->is_locked,
                               .is_original = true, .is_queued = true}));
    for (uint32_t h = 0; h < g->sides.count; h++) {
        const guide_side *side = &g->sides.items[h];
        uint32_t segment = NONE;
        if (side->link != NONE)
            segment = 2 * side->link + (side->point != g->sides.items[g->links.items[side->link].side].point);
        PUSH(scratch, r->sides, (even_side){side->point, NONE, side->twin, segment});
        r->points.items[side->point].side = h;
        if (h % 3 == 0) {
            PUSH(scratch, r->first_witnesses, NONE);
            PUSH(scratch, r->dues, ALL_DUE);
        }
    }
    make_wedges(r);
    copy_chains(r);
}

/* In the fine mesh, that leaves out those that are good already. */
static void list_warm_triangles(remesher *r)
{
    FOR_EACH_WARM_TRIANGLE (index, r)
        r->dues.items[index] &= ALL_DUE;
    r->warm.count = 0;
    for (uint32_t i = 0; (i = take_due(r, i, LOOK_DUE)) != NONE;) {
        if (r->scale == 1 && !needs_work(r, i))
            continue;
        PUSH(r->work->scratch, r->warm, i);
        r->dues.items[i] |= IS_LISTED;
    }
}

/* The listed triangles get one more round, whatever has happened to them so far. */
static void keep_warm(remesher *r)
{
    FOR_EACH_WARM_TRIANGLE (index, r)
        r->dues.items[index] |= LOOK_DUE;
}

static bool is_anything_due(const remesher *r)
{
    for (uint32_t i = 0; i < r->dues.count; i++)
        if (r->dues.items[i] & ALL_DUE)
            return true;
    return r->lowered.count > 0;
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

static void split_to_size(remesher *r)
{
    grade_sizes(r);
    split_long_sides(r);
    grade_sizes(r);
}

static void begin_round(remesher *r, int round)
{
    split_to_size(r);
    if (round == 0 && !is_fine(r) && r->sides.count > 3 * CACHED_TRIANGLES)
        compact_by_place(r);
    list_warm_triangles(r);
}

/* Most of the work is in evening out, and at twice the size there is a quarter as much of it. */
static void work_coarsely(remesher *r)
{
    bool has_flood = false;
    for (int round = 0; round < COARSE_ROUNDS; round++) {
        begin_round(r, round);
        even_out(r, round);
        if (round == 0)
            has_flood = has_flood_of_narrow_faces(r);
        refine_coarse_triangles(r, !has_flood);
    }
    split_to_size(r);
    r->scale = 1;
    subdivide(r);
}

static void work_in_rounds(remesher *r, int first_round)
{
    for (int round = first_round; round < MOST_EVEN_ROUNDS; round++) {
        begin_round(r, round);
        r->is_late = round >= FREE_ROUNDS;
        if (!r->is_late)
            even_out(r, round);
        mend_thin_triangles(r);
        if (round == SETTLING_ROUNDS && isinf(r->limits.max_aspect))
            ration_narrow_faces(r);
        if (round < SETTLING_ROUNDS)
            keep_warm(r);
        else
            refine_bad_triangles(r, round + 1 < MOST_EVEN_ROUNDS && has_triangles_to_spare(r));
        if (round + 1 < MOST_EVEN_ROUNDS && !is_anything_due(r))
            break;
    }
    grade_sizes(r);
    order_by_face(r);
}

remesher remesh(job *work, const guide *g, const even_limits *limits)
{
    remesher r = {work,
                  g,
                  *limits,
                  .leeway = (float)(1 - cos(EVEN_ANGLE_FRACTION * limits->angle)),
                  .wide_leeway = (float)(1 - cos(WIDE_ANGLE)),
                  .scale = limits->is_even ? COARSE_SCALE : 1};
    copy_guide(&r);
    list_warm_triangles(&r);
    flip_warm_sides(&r);
    keep_warm(&r);
    if (limits->is_even)
        work_coarsely(&r);
    work_in_rounds(&r, 0);
    /* Along a line where the surfaces themselves cross, each try finds more. So it does at first in a thin
     * wall, but there they are widespread. */
    for (uint32_t tries = 0, most = UINT32_MAX; limits->is_uncrossed && tries < MOST_UNCROSSING_TRIES;
         tries++) {
        uint32_t count = has_triangles_to_spare(&r) ? refine_crossing_triangles(&r, most) : 0;
        if (!count || count >= most)
            break;
        if (count < WALL_CROSSING_FRACTION * r.order.count)
            most = (uint32_t)lesser(most, 2.0 * count + 8);
        work_in_rounds(&r, FREE_ROUNDS);
    }
    judge_triangles(&r);
    if (isfinite(limits->max_aspect) && force_aspect(&r))
        order_by_face(&r);
    return r;
}
