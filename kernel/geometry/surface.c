/* Making, moving and evaluating surfaces. */
#include "kernel/geometry/surface.h"

#include "kernel/geometry/nurbs_batch.h"
#include "kernel/math/circle.h"
#include "kernel/math/tolerances.h"

/* Places along a side at which closure is tested; no simple fractions, which symmetry could fool. */
static const double SIDE_FRACTIONS[] = {0, 0.13, 0.29, 0.47, 0.64, 0.83, 1};

enum { LARGE_NET_POINTS = 64 };

static const surface *store(arena *memory, surface support)
{
    return COPY_ARRAY(memory, surface, &support, 1);
}

static box2 box_of(double u0, double u1, double v0, double v1)
{
    return (box2){v2(u0, v0), v2(u1, v1)};
}

static bool closes(const surface *support, int axis)
{
    double gap = 0, size = 0;
    for (size_t i = 0; i < COUNT_OF(SIDE_FRACTIONS); i++) {
        vec2 low = v2_lerp(support->domain.low, support->domain.high, SIDE_FRACTIONS[i]), high = low;
        low.at[axis] = support->domain.low.at[axis];
        high.at[axis] = support->domain.high.at[axis];
        vec3 start = surface_point(support, low);
        gap = greater(gap, v3_distance(start, surface_point(support, high)));
        size = greater(size, v3_distance(start, surface_point(support, v2_lerp(low, high, 0.5))));
        if (gap > size / 2)
            return false;
    }
    return gap < NEARLY_COINCIDENT_FRACTION * size;
}

static const surface *store_with_periods(arena *memory, surface support)
{
    vec2 period = support.period;
    for (int axis = 0; axis < 2; axis++)
        if (period.at[axis] == 0 && closes(&support, axis))
            period.at[axis] = box2_extent(support.domain, axis);
    support.period = period;
    return store(memory, support);
}

const surface *surface_plane(arena *memory, const transform *frame)
{
    box2 all = box_of(-INFINITY, INFINITY, -INFINITY, INFINITY);
    return store(memory, (surface){.kind = SURFACE_PLANE, .domain = all, .range = all, .frame = *frame});
}

static surface round_surface(surface_kind kind, const transform *frame, double radius, double v0, double v1)
{
    box2 domain = box_of(0, FULL_TURN, v0, v1);
    return (surface){kind, domain, domain, v2(FULL_TURN, 0), *frame, .round = {.radius = radius}};
}

const surface *surface_cylinder(arena *memory, const transform *frame, double radius)
{
    return store(memory, round_surface(SURFACE_CYLINDER, frame, radius, -INFINITY, INFINITY));
}

const surface *surface_cone(arena *memory, const transform *frame, double radius, double half_angle)
{
    double slope = tan(half_angle);
    surface cone = round_surface(SURFACE_CONE, frame, radius, slope > 0 ? -radius / slope : -INFINITY,
                                 slope < 0 ? -radius / slope : INFINITY);
    cone.round.slope = slope;
    return store(memory, cone);
}

const surface *surface_sphere(arena *memory, const transform *frame, double radius)
{
    return store(memory, round_surface(SURFACE_SPHERE, frame, radius, -PI / 2, PI / 2));
}

const surface *surface_torus(arena *memory, const transform *frame, double radius, double tube)
{
    surface torus = round_surface(SURFACE_TORUS, frame, radius, 0, FULL_TURN);
    torus.period.v = FULL_TURN;
    torus.round.tube = tube;
    return store(memory, torus);
}

const surface *surface_revolution(arena *memory, const curve *profile, vec3 axis_point, vec3 axis,
                                  double start_angle, double end_angle)
{
    transform frame = transform_frame(axis_point, axis, v3(0, 0, 0)), to_local = transform_inverse(&frame);
    double middle = (start_angle + end_angle) / 2;
    return store(memory,
                 (surface){SURFACE_REVOLUTION, box_of(profile->start, profile->end, middle - PI, middle + PI),
                           box_of(profile->start, profile->end, start_angle,
                                  lesser(end_angle, start_angle + FULL_TURN)),
                           v2(curve_is_closed(profile) ? profile->end - profile->start : 0, FULL_TURN), frame,
                           .swept = {.profile = curve_transformed(memory, profile, &to_local)}});
}

const surface *surface_extrusion(arena *memory, const curve *profile, vec3 direction)
{
    box2 range = box_of(profile->start, profile->end, 0, 1);
    return store(memory, (surface){SURFACE_EXTRUSION, range, range,
                                   v2(curve_is_closed(profile) ? profile->end - profile->start : 0, 0),
                                   transform_identity(), .swept = {profile, direction}});
}

const surface *surface_ruled(arena *memory, curve_span first, curve_span second)
{
    box2 range = box_of(0, 1, 0, 1);
    return store_with_periods(memory, (surface){SURFACE_RULED, range, range, v2(0, 0), transform_identity(),
                                                .rails = {first, second}});
}

const surface *surface_offset(arena *memory, const surface *base, double distance)
{
    return store(memory, (surface){SURFACE_OFFSET, base->domain, base->range, base->period,
                                   transform_identity(), .offset = {base, distance}});
}

static surface spline_surface(nurbs_surface spline, box2 range)
{
    const knot_vector *basis = spline.basis;
    box2 domain =
        box_of(knots_start(&basis[0]), knots_end(&basis[0]), knots_start(&basis[1]), knots_end(&basis[1]));
    for (int axis = 0; axis < 2; axis++)
        knots_cut_range(&basis[axis], &range.low.at[axis], &range.high.at[axis]);
    return (surface){SURFACE_NURBS, domain, range, v2(0, 0), transform_identity(), .nurbs = spline};
}

const surface *surface_nurbs(arena *memory, nurbs_surface spline, box2 range)
{
    return store_with_periods(memory, spline_surface(spline, range));
}

const surface *surface_nurbs_surveyed(job *work, nurbs_surface spline, box2 range)
{
    surface made = spline_surface(spline, range);
    for (int axis = 0; axis < 2 && (size_t)spline.basis[0].count * spline.basis[1].count >= LARGE_NET_POINTS;
         axis++)
        made.turns[axis] = nurbs_turns(work, nurbs_surface_rows(&spline, axis));
    return store_with_periods(work->keep, made);
}

const surface *surface_transformed(arena *memory, const surface *support, const transform *map)
{
    if (transform_is_identity(map))
        return support;
    surface moved = *support;
    if (support->kind == SURFACE_EXTRUSION) {
        moved.swept.profile = curve_transformed(memory, support->swept.profile, map);
        moved.swept.direction = transform_vector(map, support->swept.direction);
    } else if (support->kind == SURFACE_RULED) {
        for (int i = 0; i < 2; i++)
            moved.rails[i].curve = curve_transformed(memory, support->rails[i].curve, map);
    } else if (support->kind == SURFACE_NURBS) {
        size_t count = (size_t)support->nurbs.basis[0].count * support->nurbs.basis[1].count;
        moved.nurbs.points = weighted_points_transformed(memory, support->nurbs.points, count, map);
        moved.turns[0] = moved.turns[1] = NULL;
    } else {
        moved.frame = transform_compose(map, &support->frame);
    }
    return store(memory, moved);
}

static inline double wrapped(const surface *support, int axis, double t)
{
    double period = support->period.at[axis], low = support->domain.low.at[axis];
    if (period == 0 || (t >= low && t <= support->domain.high.at[axis]))
        return t;
    return t - period * floor((t - low) / period);
}

/* Turns a point and its derivative by `angle` about the frame's z. */
static inline vec3 revolve(const transform *frame, vec3 point, vec3 slope, double angle, vec3 *along,
                           vec3 *around)
{
    vec2 round = circle_point(angle);
    double c = round.u, s = round.v;
    transform turned = {v3_add_scaled(v3_scale(frame->x, c), frame->y, s),
                        v3_add_scaled(v3_scale(frame->y, c), frame->x, -s), frame->z, frame->origin};
    *along = transform_vector(&turned, slope);
    *around = v3_add_scaled(v3_scale(turned.y, point.x), turned.x, -point.y);
    return transform_point(&turned, point);
}

static vec3 round_evaluate(const surface *support, vec2 uv, vec3 derivatives[2])
{
    double radius = support->round.radius, slope = support->round.slope;
    vec3 point = v3(radius + uv.v * slope, 0, uv.v), tangent = v3(slope, 0, 1);
    if (support->kind == SURFACE_SPHERE || support->kind == SURFACE_TORUS) {
        bool is_torus = support->kind == SURFACE_TORUS;
        vec2 section = circle_point(uv.v);
        double tube = is_torus ? support->round.tube : radius, out = tube * section.u, up = tube * section.v;
        point = v3(is_torus ? radius + out : out, 0, up);
        tangent = v3(-up, 0, out);
    }
    return revolve(&support->frame, point, tangent, uv.u, &derivatives[1], &derivatives[0]);
}

static vec3 ruled_evaluate(const surface *support, vec2 uv, vec3 derivatives[2])
{
    vec3 ends[2], slopes[2];
    for (int i = 0; i < 2; i++) {
        curve_span rail = support->rails[i];
        ends[i] = curve_evaluate(rail.curve, lerp(rail.from, rail.to, wrapped(support, 0, uv.u)), &slopes[i]);
        slopes[i] = v3_scale(slopes[i], rail.to - rail.from);
    }
    derivatives[0] = v3_lerp(slopes[0], slopes[1], uv.v);
    derivatives[1] = v3_sub(ends[1], ends[0]);
    return v3_lerp(ends[0], ends[1], uv.v);
}

static double parameter_step(const surface *support, int axis)
{
    double extent = box2_extent(support->domain, axis);
    return PARAMETER_STEP_FRACTION * (isfinite(extent) ? extent : 1);
}

/* The normal's derivatives are difference quotients; they are tangent, so the offset's normal stays exact. */
static vec3 offset_evaluate(const surface *support, vec2 uv, vec3 derivatives[2])
{
    const surface *base = support->offset.base;
    vec3 normal, point = surface_evaluate(base, uv, derivatives);
    surface_point_and_normal(base, uv, &normal);
    for (int axis = 0; axis < 2; axis++) {
        vec2 before = uv, after = uv;
        before.at[axis] -= parameter_step(base, axis);
        after.at[axis] += parameter_step(base, axis);
        if (box2_clamp(base->domain, uv).at[axis] == uv.at[axis]) {
            before.at[axis] = box2_clamp(base->domain, before).at[axis];
            after.at[axis] = box2_clamp(base->domain, after).at[axis];
        }
        vec3 normal_before, normal_after;
        surface_point_and_normal(base, before, &normal_before);
        surface_point_and_normal(base, after, &normal_after);
        vec3 turn = v3_sub(normal_after, normal_before);
        turn = v3_add_scaled(turn, normal, -v3_dot(turn, normal));
        vec3 slope = v3_add_scaled(derivatives[axis], turn,
                                   support->offset.distance / (after.at[axis] - before.at[axis]));
        derivatives[axis] = transform_vector(&support->frame, slope);
    }
    return transform_point(&support->frame, v3_add_scaled(point, normal, support->offset.distance));
}

vec3 surface_evaluate(const surface *support, vec2 uv, vec3 derivatives[2])
{
    switch (support->kind) {
    case SURFACE_NURBS:
        return nurbs_surface_evaluate(&support->nurbs,
                                      v2(wrapped(support, 0, uv.u), wrapped(support, 1, uv.v)), derivatives);
    case SURFACE_PLANE:
        derivatives[0] = support->frame.x;
        derivatives[1] = support->frame.y;
        return transform_point(&support->frame, v3(uv.u, uv.v, 0));
    case SURFACE_REVOLUTION: {
        vec3 slope, point = curve_evaluate(support->swept.profile, wrapped(support, 0, uv.u), &slope);
        return revolve(&support->frame, point, slope, uv.v, &derivatives[0], &derivatives[1]);
    }
    case SURFACE_EXTRUSION:
        derivatives[1] = support->swept.direction;
        return v3_add_scaled(
            curve_evaluate(support->swept.profile, wrapped(support, 0, uv.u), &derivatives[0]),
            support->swept.direction, uv.v);
    case SURFACE_RULED:
        return ruled_evaluate(support, uv, derivatives);
    case SURFACE_OFFSET:
        return offset_evaluate(support, uv, derivatives);
    default:
        return round_evaluate(support, uv, derivatives);
    }
}

/* Whether the derivatives span a plane, each measured over its whole parameter range. */
static inline bool is_regular(const vec3 derivatives[2], vec3 normal, double step_u, double step_v)
{
    double longer2 = greater(v3_dot(derivatives[0], derivatives[0]) * square(step_u),
                             v3_dot(derivatives[1], derivatives[1]) * square(step_v));
    return v3_dot(normal, normal) * square(step_u * step_v) > square(ROUNDING_FRACTION * longer2);
}

vec3 surface_point_and_normal(const surface *support, vec2 uv, vec3 *normal)
{
    vec3 derivatives[2], point = surface_evaluate(support, uv, derivatives);
    *normal = v3_cross(derivatives[0], derivatives[1]);
    if (!is_regular(derivatives, *normal, parameter_step(support, 0), parameter_step(support, 1))) {
        for (int axis = 0; axis < 2; axis++) {
            bool is_upper =
                uv.at[axis] - support->domain.low.at[axis] > support->domain.high.at[axis] - uv.at[axis];
            uv.at[axis] += (is_upper ? -1 : 1) * parameter_step(support, axis);
        }
        surface_evaluate(support, uv, derivatives);
        *normal = v3_cross(derivatives[0], derivatives[1]);
    }
    *normal = v3_unit(*normal);
    return point;
}

void surface_sample(const surface *support, const vec2 *uv, size_t count, oriented_point *out)
{
    size_t done = 0;
    const nurbs_batches *batches = chosen_batches();
    double step_u = parameter_step(support, 0), step_v = parameter_step(support, 1);
    while (support->kind == SURFACE_NURBS && done + 1 < count) {
        vec2 batch[BATCH_SIZE];
        surface_jet jets[BATCH_SIZE];
        for (size_t k = 0; k < BATCH_SIZE; k++) {
            vec2 at = uv[done + k < count ? done + k : done];
            batch[k] = v2(wrapped(support, 0, at.u), wrapped(support, 1, at.v));
        }
        batches->surface(&support->nurbs, batch, jets);
        for (const surface_jet *jet = jets; jet < jets + BATCH_SIZE && done < count; jet++, done++) {
            vec3 normal = v3_cross(jet->derivatives[0], jet->derivatives[1]);
            if (is_regular(jet->derivatives, normal, step_u, step_v))
                out[done] = (oriented_point){jet->point, v3_unit(normal)};
            else
                out[done].point = surface_point_and_normal(support, uv[done], &out[done].normal);
        }
    }
    for (; done < count; done++)
        out[done].point = surface_point_and_normal(support, uv[done], &out[done].normal);
}
