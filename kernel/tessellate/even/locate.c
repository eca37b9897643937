/* Points of the true surfaces and curves, found through the guide. */
#include "kernel/math/tolerances.h"
#include "kernel/tessellate/even/guide.h"

/* A walk starts this far inside its triangle, so that it does not start on a corner. */
#define START_WEIGHT 1e-6

enum { MOST_WALKED_TRIANGLES = 4096, MOST_FOOT_STEPS = 8, MOST_TURNS_ON_THE_SPOT = 24 };

void guide_make_frames(arena *memory, guide *g)
{
    g->frames = NEW_ARRAY(memory, guide_frame, g->triangle_faces.count);
    for (uint32_t i = 0; i < g->triangle_faces.count; i++) {
        vec3 a = guide_corner(g, 3 * i), u = v3_sub(guide_corner(g, 3 * i + 1), a),
             v = v3_sub(guide_corner(g, 3 * i + 2), a), normal = v3_cross(u, v);
        double area2 = v3_dot(normal, normal);
        normal = v3_scale(normal, area2 > 0 ? 1 / area2 : 0);
        g->frames[i] = (guide_frame){a, {v3_cross(v, normal), v3_cross(normal, u)}};
    }
}

/* The barycentric weights of a point's projection. */
static inline void find_weights(const guide *g, uint32_t home, vec3 point, double weights[3])
{
    const guide_frame *frame = &g->frames[home];
    vec3 offset = v3_sub(point, frame->origin);
    weights[1] = v3_dot(offset, frame->gradients[0]);
    weights[2] = v3_dot(offset, frame->gradients[1]);
    weights[0] = 1 - weights[1] - weights[2];
}

static inline void keep_inside(double weights[3])
{
    double a = greater(weights[0], START_WEIGHT), b = greater(weights[1], START_WEIGHT),
           c = greater(weights[2], START_WEIGHT), scale = 1 / (a + b + c);
    weights[0] = a * scale;
    weights[1] = b * scale;
    weights[2] = c * scale;
}

typedef struct guide_walk {
    uint32_t home, entry; /* the latter is the side by which it came */
    double at[3];
    bool is_blocked;
} guide_walk;

/* The corner opposite the first open side that the way to `goal` crosses, or -1. */
static int find_exit(const guide *g, guide_walk *w, const double goal[3], double *reached)
{
    int exit = -1;
    w->is_blocked = false;
    for (int k = 0; k < 3; k++) {
        uint32_t h = 3 * w->home + (uint32_t)(k + 1) % 3;
        if (goal[k] >= 0 || h == w->entry)
            continue;
        double fraction = w->at[k] / (w->at[k] - goal[k]);
        if (g->sides.items[h].is_hard) {
            w->is_blocked = true;
        } else if (exit < 0 || fraction < *reached) {
            exit = k;
            *reached = fraction;
        }
    }
    return exit;
}

/* Ends over the target, or on a ridge or a hard edge that lies nearest to it. */
static void walk_straight(const guide *g, guide_walk *w, vec3 target)
{
    for (int steps = 0, idle = 0; steps < MOST_WALKED_TRIANGLES && idle < MOST_TURNS_ON_THE_SPOT; steps++) {
        double goal[3], reached = 0;
        find_weights(g, w->home, target, goal);
        int exit = find_exit(g, w, goal, &reached);
        if (exit < 0) {
            keep_inside(goal);
            for (int k = 0; k < 3; k++)
                w->at[k] = goal[k];
            return;
        }
        int from = (exit + 1) % 3, to = (exit + 2) % 3;
        double first = greater(lerp(w->at[from], goal[from], reached), START_WEIGHT),
               second = greater(lerp(w->at[to], goal[to], reached), START_WEIGHT);
        idle = reached < START_WEIGHT ? idle + 1 : 0;
        w->entry = g->sides.items[3 * w->home + (uint32_t)from].twin;
        w->home = w->entry / 3;
        w->at[w->entry % 3] = second / (first + second);
        w->at[(w->entry + 1) % 3] = first / (first + second);
        w->at[(w->entry + 2) % 3] = 0;
    }
}

static void project_on_plane(const guide_face *over, vec3 target, guide_foot *found)
{
    const transform *frame = &over->surface->frame;
    found->point = v3_add_scaled(target, frame->z, -v3_dot(v3_sub(target, frame->origin), frame->z));
    found->normal = v3_scale(frame->z, over->sign);
}

/* Gauss-Newton, which mostly ends at its seed. */
static void settle_foot(const guide_face *over, vec3 target, double slack, guide_foot *found)
{
    double best = INFINITY;
    vec2 uv = found->uv;
    vec3 area = v3(0, 0, 0);
    bool is_regular = false;
    for (int i = 0; i < MOST_FOOT_STEPS; i++) {
        vec3 by[2], point = surface_evaluate(over->surface, uv, by), offset = v3_sub(target, point);
        if (i > 0 && !(v3_dot(offset, offset) < best)) {
            uv = v2_lerp(found->uv, uv, 1.0 / 3);
            continue;
        }
        best = v3_dot(offset, offset);
        found->uv = uv;
        found->point = point;
        area = v3_cross(by[0], by[1]);
        double uu = v3_dot(by[0], by[0]), vv = v3_dot(by[1], by[1]), mixed = v3_dot(by[0], by[1]),
               determinant = v3_dot(area, area);
        vec2 pull = v2(v3_dot(offset, by[0]), v3_dot(offset, by[1])),
             step = v2((pull.u * vv - pull.v * mixed) / determinant,
                       (pull.v * uu - pull.u * mixed) / determinant);
        is_regular = determinant > square(COINCIDENT_FRACTION * (uu + vv));
        if (!(determinant > 0) || v2_dot(step, pull) <= square(slack))
            break;
        uv = box2_clamp(over->bounds, v2_add(uv, step));
    }
    if (is_regular)
        found->normal = v3_unit(area);
    else
        surface_point_and_normal(over->surface, found->uv, &found->normal);
    found->normal = v3_scale(found->normal, over->sign);
}

static guide_foot foot_from(const guide *g, const guide_walk *w, vec3 target, double slack)
{
    const guide_face *over = guide_face_of(g, w->home);
    const guide_side *corners = &g->sides.items[3 * (size_t)w->home];
    guide_foot found = {.home = w->home, .is_blocked = w->is_blocked, .size = INFINITY};
    if (over->is_flat) {
        project_on_plane(over, target, &found);
        return found;
    }
    found.size = 0;
    for (int k = 0; k < 3; k++) {
        found.size += w->at[k] * corners[k].size;
        found.uv = v2(found.uv.u + w->at[k] * corners[k].uv.u, found.uv.v + w->at[k] * corners[k].uv.v);
    }
    settle_foot(over, target, slack, &found);
    return found;
}

static inline guide_walk walk_from(const guide *g, uint32_t home, vec3 start, vec3 target)
{
    const guide_face *over = guide_face_of(g, home);
    guide_walk w = {home, NONE, {1, 1, 1}, false};
    if (over->is_flat && over->is_fenced)
        return w;
    find_weights(g, home, target, w.at);
    if (lesser(w.at[0], lesser(w.at[1], w.at[2])) < START_WEIGHT) {
        find_weights(g, home, start, w.at);
        keep_inside(w.at);
        walk_straight(g, &w, target);
    }
    return w;
}

uint32_t guide_home(const guide *g, uint32_t home, vec3 start, vec3 target)
{
    return walk_from(g, home, start, target).home;
}

guide_foot guide_locate(const guide *g, uint32_t home, vec3 start, vec3 target, double slack)
{
    guide_walk w = walk_from(g, home, start, target);
    return foot_from(g, &w, target, slack);
}

chain_spot guide_chain_spot(const guide *g, uint32_t chain, double length)
{
    const guide_chain *links = &g->chains.items[chain];
    double whole = links->starts[links->count];
    if (links->is_closed)
        length -= whole * floor(length / whole);
    uint32_t i = find_interval(links->starts, links->count + 1, length);
    const chain_link *link = &g->links.items[links->first + i];
    double fraction = clamp((length - links->starts[i]) / (links->starts[i + 1] - links->starts[i]), 0, 1);
    vec3 from = guide_corner(g, link->side), to = guide_corner(g, side_after(link->side));
    chain_spot spot = {v3_lerp(from, to, fraction), lerp(link->sizes[0], link->sizes[1], fraction), fraction,
                       link};
    /* The parameter may run unevenly, so it is corrected within a bracket. */
    const double near_enough = 1e-3;
    vec2 low = v2(0, 0), high = v2(1, 1);
    for (int step = 0; link->curve && step < MOST_FOOT_STEPS && high.v > low.v; step++) {
        double tried = lerp(low.u, high.u, (fraction - low.v) / (high.v - low.v));
        spot.point = v3_add(curve_point(link->curve, lerp(link->t[0], link->t[1], tried)),
                            v3_lerp(link->offsets[0], link->offsets[1], tried));
        double reached = link->is_uniform ? fraction : segment_nearest_fraction(from, to, spot.point);
        if (fabs(reached - fraction) < near_enough)
            break;
        *(reached < fraction ? &low : &high) = v2(tried, reached);
    }
    return spot;
}

guide_foot guide_beside(const guide *g, const chain_spot *spot, uint32_t side, double slack)
{
    bool is_along = g->sides.items[side].point == g->sides.items[spot->link->side].point;
    guide_walk w = {.home = side / 3};
    w.at[side % 3] = is_along ? 1 - spot->fraction : spot->fraction;
    w.at[(side + 1) % 3] = 1 - w.at[side % 3];
    return foot_from(g, &w, spot->point, slack);
}
