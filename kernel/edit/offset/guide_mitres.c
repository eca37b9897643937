/* Sharp corners: where the mitres of a vertex's edges end, and where faces that must pass through another
 * end. */
#include "kernel/edit/offset/offsetter.h"
#include "kernel/math/linear.h"

/* In distances: planes that miss their common point by less meet there, and one that is farther off is none.
 */
#define CONCURRENCE 1e-3
#define FARTHEST_APEX 30
/* See step_to_planes. */
#define PLANE_WEIGHT 1e-5
#define CORNER_WEIGHT 0.03

enum { PLANE_STEPS = 3 };

typedef struct corner_plane {
    vec3 point, normal;
} corner_plane;

static corner_plane plane_of(const offsetter *o, const corner *here)
{
    const rail_point *at = end_of_half(o, here->arriving, true).at;
    return (corner_plane){
        guide_offset(o, (oriented_point){at->foot, at->normal}, half_distance(o, here->arriving)),
        at->normal};
}

static double height_above(corner_plane plane, vec3 point)
{
    return v3_dot(v3_sub(point, plane.point), plane.normal);
}

/* The nearest to `point`. False if they have none. */
static bool meet_planes(const offsetter *o, const corner_plane *planes, uint32_t count, vec3 *point)
{
    vec3 start = *point;
    double miss = 0;
    for (int step = 0; step <= PLANE_STEPS; step++) {
        transform normals = {0};
        vec3 pull = v3(0, 0, 0);
        miss = 0;
        for (uint32_t i = 0; i < count; i++) {
            add_outer_product(&normals, planes[i].normal, planes[i].normal, 1);
            pull = v3_add_scaled(pull, planes[i].normal, -height_above(planes[i], *point));
            miss = greater(miss, fabs(height_above(planes[i], *point)));
        }
        *point = v3_add(*point, step_to_planes(normals, pull, PLANE_WEIGHT));
    }
    return miss < CONCURRENCE * o->reach && v3_distance(start, *point) < FARTHEST_APEX * o->reach;
}

static bool ends_in_mitre(joint_end here)
{
    return here.joint->kind == JOINT_SHARP && here.joint->openings[here.sample] == OPENS;
}

static bool is_short_of_end(const offsetter *o, joint_end here, vec3 point)
{
    vec3 offset = v3_sub(point, guide_point(o, here.joint->roots[here.sample]));
    return v3_dot(offset, here.joint->tangents[here.sample]) * (here.end ? 1 : -1) < -o->accuracy;
}

static void end_mitre(offsetter *o, joint_end here, uint32_t point)
{
    here.joint->is_cut_short[here.end] = is_short_of_end(o, here, guide_point(o, point));
    for (int side = 0; side < 2; side++) {
        rail_point *at = &o->halves[here.joint->halves[side]].points[here.sample];
        at->outer = peg_near(o, half_sheet(o, here.joint->halves[side]), point, at->rail.uv);
        /* A face that must shrink has no strip. */
        if (mitre_reach(o, here.joint, here.sample, side) < o->accuracy &&
            half_distance(o, here.joint->halves[side]) > 0) {
            o->guide.points.items[at->rail.point] = guide_point(o, point);
            at->outer.uv = at->rail.uv;
        }
    }
}

static uint32_t add_apex(offsetter *o, const corner *corners, uint32_t count, vec3 point)
{
    tie *ties = NEW_ARRAY(o->work->scratch, tie, count);
    for (uint32_t i = 0; i < count; i++)
        ties[i] = (tie){.sheet = half_sheet(o, corners[i].arriving),
                        .uv = end_of_half(o, corners[i].arriving, true).at->rail.uv};
    settle_point(o, ties, count, &point, o->reach);
    joint_end first = end_of_half(o, corners->arriving, true);
    return add_guide_point(o, point, first.joint->roots[first.sample]);
}

/* A face of a convex vertex, while the ring is cut down to three. */
typedef struct apex_face {
    corner corner;
    uint32_t start; /* where its line with the face before begins; NONE while that is an edge's mitre */
} apex_face;

typedef ARRAY(apex_face) apex_ring;

static void end_line(offsetter *o, const apex_face *before, const apex_face *after, uint32_t point)
{
    if (after->start == NONE) {
        end_mitre(o, end_of_half(o, after->corner.arriving, true), point);
        return;
    }
    for (int side = 0; side < 2; side++) {
        uint32_t half_index = (side ? after : before)->corner.arriving, beside = half_sheet(o, half_index);
        peg hub = end_of_half(o, half_index, true).at->rail;
        add_guide_facet(o, beside, hub, peg_near(o, beside, side ? after->start : point, hub.uv),
                        peg_near(o, beside, side ? point : after->start, hub.uv));
    }
}

/* The face whose two lines meet lowest, beside the other faces. */
static uint32_t first_to_close(const offsetter *o, apex_ring faces, vec3 root, vec3 *point)
{
    uint32_t best = NONE;
    double least = INFINITY;
    for (uint32_t i = 0; i < faces.count; i++) {
        corner_plane planes[3];
        for (uint32_t k = 0; k < 3; k++)
            planes[k] = plane_of(o, &faces.items[(i + faces.count - 1 + k) % faces.count].corner);
        vec3 tried = root;
        double height = meet_planes(o, planes, 3, &tried) ? 0 : INFINITY;
        for (uint32_t k = 0; k < faces.count; k++)
            height = greater(height, height_above(plane_of(o, &faces.items[k].corner), tried));
        if (height < least) {
            least = height;
            best = i;
            *point = tried;
        }
    }
    return best;
}

/* More than three planes seldom meet in one point. The corner is what lies behind them all. */
static void split_apex(offsetter *o, corner_ring ring, vec3 root)
{
    apex_ring faces = {0};
    for (uint32_t i = 0; i < ring.count; i++)
        if (ends_in_mitre(end_of_half(o, ring.items[i].arriving, true)))
            PUSH(o->work->scratch, faces, (apex_face){ring.items[i], NONE});
    while (faces.count >= 3) {
        vec3 point = root;
        uint32_t count = faces.count, closing = first_to_close(o, faces, root, &point);
        if (closing == NONE)
            return;
        apex_face *before = &faces.items[(closing + count - 1) % count],
                  *after = &faces.items[(closing + 1) % count];
        uint32_t apex =
            add_apex(o, (corner[]){before->corner, faces.items[closing].corner, after->corner}, 3, point);
        end_line(o, before, &faces.items[closing], apex);
        end_line(o, &faces.items[closing], after, apex);
        if (count == 3)
            end_line(o, after, before, apex);
        after->start = apex;
        for (uint32_t i = closing; i + 1 < count; i++)
            faces.items[i] = faces.items[i + 1];
        faces.count--;
    }
}

/* Where an edge closes too, a mitre that runs on is hidden, and one that is cut short could turn over. */
static void end_mitres(offsetter *o, corner_ring ring)
{
    corner_plane *planes = NEW_ARRAY(o->work->scratch, corner_plane, ring.count);
    bool opens = false, closes = false;
    vec3 root = v3(0, 0, 0);
    for (uint32_t i = 0; i < ring.count; i++) {
        joint_end here = end_of_half(o, ring.items[i].arriving, true);
        planes[i] = plane_of(o, &ring.items[i]);
        root = guide_point(o, here.joint->roots[here.sample]);
        opens |= ends_in_mitre(here);
        closes |= here.joint->openings[here.sample] == CLOSES;
    }
    vec3 point = root;
    uint32_t apex = opens && meet_planes(o, planes, ring.count, &point)
                        ? add_apex(o, ring.items, ring.count, point)
                        : NONE;
    for (uint32_t i = 0; i < ring.count; i++) {
        joint_end here = end_of_half(o, ring.items[i].arriving, true);
        if (ends_in_mitre(here))
            end_mitre(o, here,
                      apex == NONE || (closes && is_short_of_end(o, here, point))
                          ? add_mitre(o, here.joint, here.sample)
                          : apex);
    }
    if (opens && !closes && apex == NONE)
        split_apex(o, ring, root);
}

/* The tip of a cone stays a point. */
static void sharpen_tip(offsetter *o, const corner *here)
{
    const half *tip = &o->halves[here->tip];
    corner_plane *planes = NEW_ARRAY(o->work->scratch, corner_plane, tip->count);
    for (uint32_t i = 0; i < tip->count; i++)
        planes[i] = (corner_plane){guide_point(o, tip->points[i].rail.point), tip->points[i].normal};
    joint_end arriving = end_of_half(o, here->arriving, true), leaving = end_of_half(o, here->leaving, false);
    vec3 point = arriving.at->foot;
    meet_planes(o, planes, tip->count, &point);
    if (!isfinite(point.x) || is_short_of_end(o, arriving, point))
        return;
    uint32_t beside = half_sheet(o, here->tip),
             apex = add_guide_point(o, point, arriving.joint->roots[arriving.sample]);
    peg before = arriving.at->rail;
    for (uint32_t i = 0; i <= tip->count; i++) {
        peg next = i < tip->count ? tip->points[i].rail : leaving.at->rail;
        add_guide_facet(o, beside, next, before, peg_near(o, beside, apex, v2_lerp(before.uv, next.uv, 0.5)));
        before = next;
    }
}

/* The step in the corner's tangent plane that takes each of its two edges out by its overshoot. */
static vec3 corner_lift(const offsetter *o, const corner *here)
{
    transform normals = {0};
    vec3 lift = v3(0, 0, 0), outward[2];
    double wanted[2];
    for (int k = 0; k < 2; k++) {
        joint_end at = end_of_half(o, k ? here->leaving : here->arriving, k == 0);
        section cut = sample_section(o, at.joint, at.sample);
        outward[k] = section_outward(&cut, at.side);
        wanted[k] = overshoot(o, at.joint, at.sample, at.side);
        add_outer_product(&normals, outward[k], outward[k], 1);
    }
    for (int step = 0; step < PLANE_STEPS; step++) {
        vec3 pull = v3_add(v3_scale(outward[0], wanted[0] - v3_dot(lift, outward[0])),
                           v3_scale(outward[1], wanted[1] - v3_dot(lift, outward[1])));
        lift = v3_add(lift, step_to_planes(normals, pull, CORNER_WEIGHT));
    }
    return lift;
}

static void lift_corners(offsetter *o, corner_ring ring)
{
    uint32_t *lifted = NEW_ARRAY(o->work->scratch, uint32_t, ring.count);
    for (uint32_t i = 0; i < ring.count; i++) {
        joint_end ends[] = {end_of_half(o, ring.items[i].arriving, true),
                            end_of_half(o, ring.items[i].leaving, false)};
        uint32_t point = ends[0].at->rail.point;
        vec3 lift = corner_lift(o, &ring.items[i]);
        lifted[i] = NONE;
        if (v3_dot(lift, lift) == 0)
            continue;
        for (uint32_t k = 0; k < i && lifted[i] == NONE; k++)
            if (end_of_half(o, ring.items[k].arriving, true).at->rail.point == point)
                lifted[i] = lifted[k];
        if (lifted[i] == NONE)
            lifted[i] = add_guide_point(o, v3_add(guide_point(o, point), lift), o->roots.items[point]);
        uint32_t beside = half_sheet(o, ring.items[i].arriving);
        peg tip = peg_near(o, beside, lifted[i], ends[0].at->rail.uv);
        for (int k = 0; k < 2; k++) {
            ends[k].joint->tips[ends[k].end][ends[k].side] = tip.point;
            if (overshoot(o, ends[k].joint, ends[k].sample, ends[k].side) > 0)
                ends[k].at->outer = tip;
        }
    }
}

/* Between the ends of the two strips at a corner. */
static void close_between_strips(offsetter *o, const corner *here)
{
    joint_end arriving = end_of_half(o, here->arriving, true), leaving = end_of_half(o, here->leaving, false);
    if (ends_in_mitre(arriving) != ends_in_mitre(leaving))
        add_guide_facet(o, half_sheet(o, here->arriving), arriving.at->rail, arriving.at->outer,
                        leaving.at->outer);
}

void extend_corner(offsetter *o, corner_ring ring)
{
    end_mitres(o, ring);
    lift_corners(o, ring);
    for (const corner *here = ring.items; here < ring.items + ring.count; here++) {
        close_between_strips(o, here);
        if (here->tip != NONE && o->request->is_sharp)
            sharpen_tip(o, here);
    }
}
