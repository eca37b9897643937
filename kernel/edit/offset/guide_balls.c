/* Round corners. The ball at a vertex shows only in the directions that lead away from all its faces. Those
 * are bounded by the arcs that the pipes end in, so a fan from one such direction to the arcs covers them. */
#include "kernel/edit/offset/offsetter.h"

/* The cosine at which two arcs between the same points are one. */
#define SAME_ARC_COSINE 0.9
/* A vertex that stands out by less than this sine has no ball, if an edge closes there. */
#define LEAST_PROMINENCE 0.03

enum { HULL_STEPS = 200, AXES_TRIED = 8 };

typedef ARRAY(vec3) direction_array;

/* The sides that the ball must have, as pairs of points. */
typedef struct ball_rim {
    index_array points;
    vec3 centre;
} ball_rim;

static vec3 direction_to(const offsetter *o, const ball_rim *rim, uint32_t point)
{
    return v3_unit(v3_sub(guide_point(o, point), rim->centre));
}

static bool ends_in_pipe(joint_end here)
{
    return here.joint->kind == JOINT_ROUND && here.joint->openings[here.sample] == OPENS;
}

/* A pipe that just goes on, or turns by a shallow angle, takes over the arc of the other. */
static bool share_arc(offsetter *o, joint_end first, joint_end second)
{
    section cuts[] = {sample_section(o, first.joint, first.sample),
                      sample_section(o, second.joint, second.sample)};
    index_array arc = first.joint->end_arcs[first.end];
    uint32_t ends[2];
    for (int side = 0; side < 2; side++)
        ends[side] = o->halves[second.joint->halves[side]].points[second.sample].rail.point;
    bool is_turned = ends[0] != arc.items[0];
    if (ends[is_turned] != arc.items[0] || ends[!is_turned] != LAST(arc) ||
        v3_dot(section_direction(&cuts[0], 0.5), section_direction(&cuts[1], 0.5)) < SAME_ARC_COSINE)
        return false;
    for (uint32_t k = 0; k < arc.count; k++)
        PUSH(o->work->scratch, second.joint->end_arcs[second.end],
             arc.items[is_turned ? arc.count - 1 - k : k]);
    return true;
}

static void add_rim_side(const offsetter *o, ball_rim *rim, uint32_t from, uint32_t to)
{
    PUSH(o->work->scratch, rim->points, from);
    PUSH(o->work->scratch, rim->points, to);
}

static void add_tip_sides(const offsetter *o, ball_rim *rim, const corner *here)
{
    const half *tip = &o->halves[here->tip];
    uint32_t before = end_of_half(o, here->arriving, true).at->rail.point;
    for (uint32_t i = 0; i <= tip->count; i++) {
        uint32_t point =
            i < tip->count ? tip->points[i].rail.point : end_of_half(o, here->leaving, false).at->rail.point;
        add_rim_side(o, rim, point, before);
        before = point;
    }
}

static vec3 away_from_vertex(joint_end here)
{
    return v3_scale(here.joint->tangents[here.sample], here.end ? -1 : 1);
}

/* The direction that leads farthest from the edges and faces: opposite to the nearest point of their convex
 * hull (Gilbert's iteration). Zero if there is none. */
static vec3 most_open_direction(const offsetter *o, corner_ring ring)
{
    direction_array inward = {0};
    for (const corner *here = ring.items; here < ring.items + ring.count; here++) {
        joint_end leaving = end_of_half(o, here->leaving, false);
        vec3 first = away_from_vertex(leaving), last = away_from_vertex(end_of_half(o, here->arriving, true));
        vec3 left = v3_cross(leaving.at->normal, first);
        double angle = atan2(v3_dot(last, left), v3_dot(last, first));
        angle = (angle < -o->limits.shallow ? angle + FULL_TURN : angle) / 2;
        PUSH(o->work->scratch, inward, first);
        PUSH(o->work->scratch, inward, v3_add_scaled(v3_scale(first, cos(angle)), left, sin(angle)));
    }
    vec3 nearest = inward.items[0];
    for (int step = 0; step < HULL_STEPS; step++) {
        vec3 least = nearest;
        for (uint32_t i = 0; i < inward.count; i++)
            least = v3_dot(inward.items[i], nearest) < v3_dot(least, nearest) ? inward.items[i] : least;
        if (step + 1 == HULL_STEPS && v3_dot(least, v3_unit(nearest)) < LEAST_PROMINENCE)
            return v3(0, 0, 0);
        nearest = v3_lerp(nearest, least, segment_nearest_fraction(nearest, least, v3(0, 0, 0)));
    }
    return v3_scale(v3_unit(nearest), -1);
}

/* The seam lies opposite the middle, and the poles as far from the rim as they can. */
static transform ball_frame(const offsetter *o, const ball_rim *rim, vec3 middle)
{
    vec3 x = v3_perpendicular(middle), y = v3_cross(middle, x), best = x;
    double least = INFINITY;
    for (int k = 0; k < AXES_TRIED; k++) {
        vec3 axis = v3_add_scaled(v3_scale(x, cos(PI * k / AXES_TRIED)), y, sin(PI * k / AXES_TRIED));
        double most = 0;
        for (uint32_t i = 0; i < rim->points.count; i++)
            most = greater(most, fabs(v3_dot(axis, direction_to(o, rim, rim->points.items[i]))));
        if (most < least) {
            least = most;
            best = axis;
        }
    }
    return transform_frame(rim->centre, best, v3_scale(middle, -1));
}

/* From a point of the rim to the middle. */
static peg_array add_spoke(offsetter *o, const ball_rim *rim, uint32_t ball, uint32_t point, peg hub)
{
    peg_array spoke = {0};
    section turn = {
        .sides = {{.normal = direction_to(o, rim, point)}, {.normal = direction_to(o, rim, hub.point)}}};
    turn.angle = v3_angle(turn.sides[0].normal, turn.sides[1].normal);
    double radius = v3_distance(guide_point(o, hub.point), rim->centre);
    uint32_t steps = (uint32_t)ceil(turn.angle / o->limits.angle);
    PUSH(o->work->scratch, spoke, peg_near(o, ball, point, hub.uv));
    for (uint32_t k = 1; k < steps; k++) {
        vec3 at = v3_add_scaled(rim->centre, section_direction(&turn, (double)k / steps), radius);
        PUSH(o->work->scratch, spoke,
             peg_near(o, ball, add_guide_point(o, at, o->roots.items[point]), hub.uv));
    }
    PUSH(o->work->scratch, spoke, hub);
    return spoke;
}

static void add_ball(offsetter *o, const ball_rim *rim, vec3 middle, uint32_t half_index)
{
    double radius = half_distance(o, half_index);
    transform frame = ball_frame(o, rim, middle);
    uint32_t ball = add_sheet(o, SHEET_BALL, surface_sphere(o->work->keep, &frame, radius), half_index);
    peg hub = {add_guide_point(o, guide_offset(o, (oriented_point){rim->centre, middle}, radius),
                               o->roots.items[rim->points.items[0]]),
               v2(PI, 0)};
    key_table numbers = {0};
    ARRAY(peg_array) spokes = {0};
    for (uint32_t i = 0; i < rim->points.count; i += 2) {
        uint32_t pair[2];
        for (uint32_t k = 0; k < 2; k++) {
            pair[k] = key_table_add(o->work->scratch, &numbers, rim->points.items[i + k]);
            if (pair[k] == spokes.count)
                PUSH(o->work->scratch, spokes, add_spoke(o, rim, ball, rim->points.items[i + k], hub));
        }
        bridge_rows(o, ball, spokes.items[pair[1]], spokes.items[pair[0]]);
    }
}

/* The integral of the direction over the region that the rim runs round. */
static vec3 rim_middle(const offsetter *o, const ball_rim *rim)
{
    vec3 sum = v3(0, 0, 0);
    for (uint32_t i = 0; i < rim->points.count; i += 2)
        sum = v3_add(sum, v3_cross(direction_to(o, rim, rim->points.items[i]),
                                   direction_to(o, rim, rim->points.items[i + 1])));
    return v3_unit(sum);
}

void round_corner(offsetter *o, corner_ring ring)
{
    joint_end first = {0};
    ball_rim rim = {0};
    vec3 normals = v3(0, 0, 0);
    uint32_t beside = NONE, pipes = 0;
    bool closes = false, is_shared = false;
    for (const corner *here = ring.items; here < ring.items + ring.count; here++) {
        joint_end arriving = end_of_half(o, here->arriving, true);
        rim.centre = guide_point(o, arriving.joint->roots[arriving.sample]);
        normals = v3_add(normals, arriving.at->normal);
        if (here->tip != NONE) {
            add_tip_sides(o, &rim, here);
            beside = here->arriving;
        }
        if (arriving.at->rail.point ==
            o->halves[arriving.joint->halves[!arriving.side]].points[arriving.sample].rail.point)
            continue;
        closes |= !ends_in_pipe(arriving);
        if (!ends_in_pipe(arriving))
            continue;
        is_shared = pipes++ == 1 && share_arc(o, first, arriving);
        if (!is_shared)
            arriving.joint->end_arcs[arriving.end] = add_arc(o, arriving.joint, arriving.sample);
        index_array arc = arriving.joint->end_arcs[arriving.end];
        for (uint32_t k = 0; k + 1 < arc.count; k++)
            add_rim_side(o, &rim, arc.items[k + !arriving.end], arc.items[k + (uint32_t)arriving.end]);
        first = arriving;
        beside = here->arriving;
    }
    if (beside == NONE || is_shared)
        return;
    vec3 middle = closes ? most_open_direction(o, ring) : rim_middle(o, &rim);
    bool is_pit = !pipes && v3_dot(middle, away_from_vertex(end_of_half(o, beside, true))) > 0;
    /* Two opposite normals have no sum, and a lune between them. */
    if (!is_pit && v3_dot(middle, middle) > 0 && v3_dot(middle, normals) > (closes ? 0 : -LEAST_PROMINENCE))
        add_ball(o, &rim, middle, beside);
}
