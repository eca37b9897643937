/* Frames are carried from node to node by two reflections (Wang, Juettler, Zheng and Liu, "Computation of
 * rotation minimizing frames"), which is exact on lines and arcs and of fourth order otherwise. */
#include "kernel/construct/path_frames.h"

#include "kernel/construct/skin.h"
#include "kernel/geometry/extend.h"
#include "kernel/geometry/spline_fit.h"

/* Radians. A smaller closing twist is taken as none. */
#define SLIGHT_TWIST 1e-5
/* A path that turns by more goes back the way that it came. */
#define SHARPEST_TURN (175 * DEGREE)

enum { FRAME_HALVINGS = 4 };

static vec3 reflected(vec3 v, vec3 mirror)
{
    double size2 = v3_dot(mirror, mirror);
    return size2 > 0 ? v3_add_scaled(v, mirror, -2 * v3_dot(v, mirror) / size2) : v;
}

static vec3 leg_tangent(const leg *part, double t)
{
    const curve *path = part->path;
    return span_tangent(curve_whole(path), (t - path->start) / (path->end - path->start));
}

static transform carried_frame(const leg *part, const transform *from, double t)
{
    vec3 point = curve_point(part->path, t), tangent = leg_tangent(part, t),
         step = v3_sub(point, from->origin);
    /* Over a very short step, rounding hides the chord's direction, and the mean tangent is as good. */
    if (v3_length(step) <= COINCIDENT_FRACTION * v3_length(point) || part->path->kind == CURVE_LINE)
        step = v3_add(from->z, tangent);
    return transform_frame(point, tangent,
                           reflected(reflected(from->x, step), v3_sub(tangent, reflected(from->z, step))));
}

static transform frame_at(const leg *part, double t, double *length)
{
    uint32_t i = find_interval(part->nodes.items, part->nodes.count, t);
    transform frame = carried_frame(part, &part->frames[i], t);
    *length = part->lengths[i] +
              copysign(v3_distance(frame.origin, part->frames[i].origin), t - part->nodes.items[i]);
    return frame;
}

static void tabulate_leg(arena *scratch, leg *part)
{
    part->nodes = curve_sites(scratch, part->path, part->path->start, part->path->end);
    for (int i = 0; i < FRAME_HALVINGS && part->path->kind != CURVE_LINE; i++)
        part->nodes = halve_intervals(scratch, part->nodes, NULL);
    part->frames = NEW_ARRAY(scratch, transform, part->nodes.count);
    part->lengths = NEW_ZEROED(scratch, double, part->nodes.count);
    double start = part->nodes.items[0], lead = 0;
    part->frames[0] = transform_frame(curve_point(part->path, start), leg_tangent(part, start), v3(0, 0, 0));
    for (uint32_t i = 1; i < part->nodes.count; i++) {
        part->frames[i] = carried_frame(part, &part->frames[i - 1], part->nodes.items[i]);
        part->lengths[i] =
            part->lengths[i - 1] + v3_distance(part->frames[i - 1].origin, part->frames[i].origin);
    }
    frame_at(part, part->from, &lead);
    for (uint32_t i = 0; i < part->nodes.count; i++)
        part->lengths[i] -= lead;
}

static double corner_turn(job *work, curve_span before, curve_span after)
{
    double turn = v3_angle(span_tangent(before, 1), span_tangent(after, 0));
    bool is_straight = before.curve->kind == CURVE_LINE && after.curve->kind == CURVE_LINE;
    vec3 corner = span_point(after, 0);
    if (turn > SHARPEST_TURN)
        FAIL_AT(work, "self-intersection", corner, "the path turns back on itself");
    return turn > (is_straight ? COINCIDENT_FRACTION : SLIGHT_KINK) ? turn : 0;
}

/* How far along a leg the mitre at one of its ends reaches. */
static double mitre_length(const leg *part, int end, profile_reach reach)
{
    return part->turns[end] > 0 ? reach.across * tan(part->turns[end] / 2) + reach.along : 0;
}

static leg make_leg(job *work, const chain *path, uint32_t index, profile_reach reach)
{
    uint32_t count = path->pieces.count;
    curve_span piece = path->pieces.items[index];
    leg part = {.path = curve_of_span(work->keep, piece)};
    part.from = part.path->start;
    part.to = part.path->end;
    if (index || path->is_closed)
        part.turns[0] = corner_turn(work, path->pieces.items[(index + count - 1) % count], piece);
    if (index + 1 < count || path->is_closed)
        part.turns[1] = corner_turn(work, piece, path->pieces.items[(index + 1) % count]);
    for (int end = 0; end < 2; end++)
        if (part.turns[end] > 0)
            part.path = curve_lengthened(work->keep, part.path, end, 2 * mitre_length(&part, end, reach));
    tabulate_leg(work->scratch, &part);
    frame_at(&part, part.to, &part.twist_lengths[1]);
    part.twist_lengths[0] = mitre_length(&part, 0, reach);
    part.twist_lengths[1] -= mitre_length(&part, 1, reach);
    return part;
}

transform leg_motion(const path_frames *all, const leg *part, double t)
{
    double length = 0;
    transform frame = frame_at(part, t, &length), motion = transform_compose(&frame, &part->base);
    if (!all->is_twisted)
        return motion;
    double x = leg_twists(part)
                   ? (length - part->twist_lengths[0]) / (part->twist_lengths[1] - part->twist_lengths[0])
                   : 0;
    /* It starts and stops gently, so that the legs are untwisted where they meet. */
    if (all->has_corners) {
        x = clamp(x, 0, 1);
        x -= sin(FULL_TURN * x) / FULL_TURN;
    }
    double fraction = lerp(part->twist_fractions[0], part->twist_fractions[1], x);
    transform twist = transform_rotation(all->start, all->tangent, fraction * all->twist);
    transform tilt = transform_rotation(all->start, all->tilt_axis, fraction * all->tilt);
    twist = transform_compose(&twist, &tilt);
    return transform_compose(&motion, &twist);
}

/* `lap` is the motion once round. */
static void spread_twist(job *work, path_frames *all, const transform *lap)
{
    vec3 arrived = transform_vector(lap, all->tangent), across = v3_perpendicular(all->tangent);
    transform tilt = turn_between(all->start, arrived, all->tangent);
    vec3 turned = transform_vector(&tilt, transform_vector(lap, across));
    all->tilt = v3_angle(arrived, all->tangent);
    all->tilt_axis = all->tilt > 0 ? v3_unit(v3_cross(arrived, all->tangent)) : across;
    all->twist = -atan2(v3_dot(v3_cross(across, turned), all->tangent), v3_dot(across, turned));
    all->is_twisted = fabs(all->twist) + all->tilt > SLIGHT_TWIST;
    double total = 0, done = 0;
    for (const leg *part = all->legs.items; part < all->legs.items + all->legs.count; part++)
        total += greater(part->twist_lengths[1] - part->twist_lengths[0], 0);
    if (all->is_twisted && total == 0)
        FAIL_AT(work, "self-intersection", all->start,
                "the profile is too large for the closed path that starts");
    for (leg *part = all->legs.items; all->is_twisted && part < all->legs.items + all->legs.count; part++) {
        part->twist_fractions[0] = done / total;
        done += greater(part->twist_lengths[1] - part->twist_lengths[0], 0);
        part->twist_fractions[1] = done / total;
    }
}

path_frames path_frames_make(job *work, const chain *path, profile_reach reach)
{
    path_frames all = {.is_closed = path->is_closed,
                       .start = chain_end(path, 0),
                       .tangent = span_tangent(path->pieces.items[0], 0)};
    transform motion = transform_identity();
    uint32_t count = path->pieces.count;
    for (uint32_t i = 0; i < count; i++) {
        leg part = make_leg(work, path, i, reach);
        transform first = frame_at(&part, part.from, &(double){0}), undo = transform_inverse(&first);
        part.base = transform_compose(&undo, &motion);
        motion = leg_motion(&all, &part, part.to);
        if (part.turns[1] > 0) {
            transform turn =
                turn_between(curve_point(part.path, part.to), span_tangent(path->pieces.items[i], 1),
                             span_tangent(path->pieces.items[(i + 1) % count], 0));
            motion = transform_compose(&turn, &motion);
            all.has_corners = true;
        }
        PUSH(work->scratch, all.legs, part);
    }
    if (path->is_closed)
        spread_twist(work, &all, &motion);
    return all;
}
