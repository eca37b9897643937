/* Revolutions and extrusions. The profile runs along u; that of a revolution is held in its frame. */
#include "kernel/geometry/copy.h"
#include "kernel/geometry/extend.h"
#include "kernel/geometry/surface_turning.h"
#include "kernel/math/tolerances.h"

enum { PROFILE_PROBES = 8 };

static void swept_copy(arena *memory, surface *copy)
{
    copy->swept.profile = curve_copy(memory, copy->swept.profile);
}

static void swept_extend(arena *memory, surface *longer, int axis, double *from, double *to)
{
    if (axis == 1)
        return;
    const curve *profile = longer->swept.profile = curve_extended(memory, longer->swept.profile, *from, *to);
    *from = profile->start;
    *to = profile->end;
    if (profile->kind == CURVE_ELLIPSE && *to - *from >= (1 - ROUNDING_FRACTION) * FULL_TURN)
        longer->period.u = *to - *from;
}

static const surface *with_profile(arena *memory, const surface *base, const curve *profile)
{
    surface changed = *base;
    changed.swept.profile = profile;
    return profile ? surface_store(memory, changed) : NULL;
}

static parameter_path profile_path(const surface *support)
{
    curve_kind kind = support->swept.profile->kind;
    return kind == CURVE_LINE ? PATH_STRAIGHT : kind == CURVE_ELLIPSE ? PATH_ANGLE : PATH_FREE;
}

static void swept_landmarks(const landmark_search *search, const surface *support, int axis, double from,
                            double to)
{
    if (axis == 0)
        landmarks_of_curve(search, support->swept.profile, from, to);
}

static double profile_period(const curve *profile)
{
    return curve_is_closed(profile) ? profile->end - profile->start : 0;
}

static bool is_round(const curve *path, double tolerance)
{
    vec3 x = path->conic.x, y = path->conic.y;
    return path->kind == CURVE_ELLIPSE &&
           fabs(v3_length(x) - v3_length(y)) + fabs(v3_dot(v3_unit(x), y)) <= tolerance;
}

static vec3 revolution_evaluate(const surface *support, vec2 uv, vec3 derivatives[2])
{
    vec3 slope, point = curve_evaluate(support->swept.profile, surface_wrapped(support, 0, uv.u), &slope);
    return revolve(&support->frame, point, slope, uv.v, &derivatives[0], &derivatives[1]);
}

static meridian revolution_meridian(arena *memory, const surface *support)
{
    (void)memory;
    return (meridian){support->swept.profile, 0};
}

static void revolution_series(const surface *support, vec2 uv, int order, series *out)
{
    turning_series(support, revolution_meridian(NULL, support), v2(surface_wrapped(support, 0, uv.u), uv.v),
                   order, out);
}

/* The normal is the profile's tangent across the way that it turns. A profile in a plane through the axis is
 * therefore offset in that plane, to one side as long as it keeps to one side of the axis. */
static const surface *revolution_offset(arena *memory, const surface *base, double distance)
{
    const curve *profile = base->swept.profile;
    if (profile_path(base) == PATH_FREE || !transform_is_similarity(&base->frame))
        return NULL;
    vec3 tangent, middle = curve_evaluate(profile, (base->range.low.u + base->range.high.u) / 2, &tangent);
    vec3 outward = v3_unit(v3(middle.x, middle.y, 0)), backward = v3(outward.y, -outward.x, 0);
    if (side_of_axis(profile, outward, base->range.low.u, base->range.high.u) != 1 ||
        !(fabs(v3_dot(tangent, backward)) < ROUNDING_FRACTION * v3_length(tangent) * v3_length(backward)))
        return NULL;
    distance /= copysign(v3_length(base->frame.x), transform_determinant(&base->frame));
    return with_profile(memory, base, curve_offset_alike(memory, profile, backward, distance));
}

static parameter_path revolution_path(const surface *support, int axis)
{
    return axis ? PATH_ANGLE : profile_path(support);
}

/* Where a line or an arc passes through the axis between its ends. */
static void add_axis_crossings(arena *scratch, pole_set *poles, const surface *support)
{
    const curve *profile = support->swept.profile;
    const curve *shadow =
        curve_transformed(scratch, profile, &(transform){.x = v3(1, 0, 0), .y = v3(0, 1, 0)});
    double size = v3_length(shadow->conic.x) + v3_length(shadow->conic.y),
           range = profile->end - profile->start;
    double last = profile->start;
    for (int i = 0; i < PROFILE_PROBES; i++) {
        curve_span stretch = {shadow, profile->start + range * i / PROFILE_PROBES,
                              profile->start + range * (i + 1) / PROFILE_PROBES};
        double t = curve_nearest_from(stretch, v3(0, 0, 0), (stretch.from + stretch.to) / 2);
        double miss = v3_length(curve_point(shadow, t));
        if (miss < COINCIDENT_FRACTION * size &&
            lesser(t - last, profile->end - t) > NEARLY_COINCIDENT_FRACTION * range) {
            add_pole(poles, support, 0, t, 2 * miss * transform_largest_scale(&support->frame));
            last = t;
        }
    }
}

static void revolution_poles(arena *scratch, const surface *support, pole_set *poles)
{
    add_collapsed_sides(poles, support, 0);
    if (profile_path(support) != PATH_FREE)
        add_axis_crossings(scratch, poles, support);
}

static analytic turned_line_form(const curve *profile, double tolerance)
{
    vec3 a = curve_point(profile, profile->start), b = curve_point(profile, profile->end);
    vec2 from = v2(a.x, a.y), to = v2(b.x, b.y), far = v2_dot(from, from) > v2_dot(to, to) ? from : to;
    double reach = hypot(far.u, far.v), near = v2_dot(from, far) / reach;
    if (fabs(a.z - b.z) <= ROUNDING_FRACTION * reach)
        return (analytic){.kind = ANALYTIC_PLANE, .origin = v3(0, 0, a.z)};
    if (!(fabs(v2_cross(from, to)) <= tolerance * reach))
        return (analytic){0};
    return straight_meridian_form(near, a.z, (v2_dot(to, far) / reach - near) / (b.z - a.z));
}

static analytic turned_circle_form(const curve *profile, double tolerance)
{
    vec3 centre = profile->conic.origin, normal = v3_unit(v3_cross(profile->conic.x, profile->conic.y));
    double tube = v3_length(profile->conic.x), radius = hypot(centre.x, centre.y);
    if (radius <= tolerance)
        return (analytic){.kind = ANALYTIC_SPHERE, .origin = v3(0, 0, centre.z), .radius = tube};
    if (fabs(normal.z) * tube + fabs(normal.x * centre.x + normal.y * centre.y) > tolerance || radius < tube)
        return (analytic){0};
    return (analytic){.kind = ANALYTIC_TORUS, .origin = v3(0, 0, centre.z), .radius = radius, .tube = tube};
}

static analytic revolution_analytic(const surface *support, double tolerance)
{
    const curve *profile = support->swept.profile;
    tolerance /= v3_length(support->frame.x);
    if (profile->kind == CURVE_LINE)
        return placed_form(support, turned_line_form(profile, tolerance));
    return is_round(profile, tolerance) ? placed_form(support, turned_circle_form(profile, tolerance))
                                        : (analytic){0};
}

static const surface_kind REVOLUTION = {.type = IK_SURFACE_REVOLUTION,
                                        .series = revolution_series,
                                        .evaluate = revolution_evaluate,
                                        .copy = swept_copy,
                                        .extend = swept_extend,
                                        .offset = revolution_offset,
                                        .path = revolution_path,
                                        .landmarks = swept_landmarks,
                                        .poles = revolution_poles,
                                        .to_nurbs = turning_to_nurbs,
                                        .isocurve = turning_isocurve,
                                        .meridian = revolution_meridian,
                                        .analytic = revolution_analytic};

const surface *surface_revolution(arena *memory, const curve *profile, vec3 axis_point, vec3 axis,
                                  double start_angle, double end_angle)
{
    transform frame = transform_frame(axis_point, axis, v3(0, 0, 0)), to_local = transform_inverse(&frame);
    double middle = (start_angle + end_angle) / 2;
    return surface_store(
        memory, (surface){&REVOLUTION, parameter_box(profile->start, profile->end, middle - PI, middle + PI),
                          parameter_box(profile->start, profile->end, start_angle,
                                        lesser(end_angle, start_angle + FULL_TURN)),
                          v2(profile_period(profile), FULL_TURN), frame,
                          .swept = {.profile = curve_transformed(memory, profile, &to_local)}});
}

static vec3 extrusion_evaluate(const surface *support, vec2 uv, vec3 derivatives[2])
{
    derivatives[1] = support->swept.direction;
    return v3_add_scaled(
        curve_evaluate(support->swept.profile, surface_wrapped(support, 0, uv.u), &derivatives[0]),
        support->swept.direction, uv.v);
}

static void extrusion_series(const surface *support, vec2 uv, int order, series *out)
{
    curve_series(support->swept.profile, surface_wrapped(support, 0, uv.u), order, out);
    out->terms[0] = v3_add_scaled(out->terms[0], support->swept.direction, uv.v);
    out->terms[series_index(0, 1)] = support->swept.direction;
}

static void extrusion_transform(arena *memory, surface *moved, const transform *map)
{
    moved->swept.profile = curve_transformed(memory, moved->swept.profile, map);
    moved->swept.direction = transform_vector(map, moved->swept.direction);
}

static const surface *extrusion_offset(arena *memory, const surface *base, double distance)
{
    return with_profile(memory, base,
                        curve_offset_alike(memory, base->swept.profile, base->swept.direction, -distance));
}

static parameter_path extrusion_path(const surface *support, int axis)
{
    return axis ? PATH_STRAIGHT : profile_path(support);
}

static bool extrusion_to_nurbs(const conversion *c, const surface *support, converted_surface *result)
{
    convert_sweep(c, support, support->swept.profile, 0,
                  curve_line(c->memory, v3(0, 0, 0), support->swept.direction), result);
    return true;
}

static curve_span extrusion_isocurve(arena *memory, const surface *support, int axis, vec2 from, double to)
{
    if (axis == 1)
        return surface_ruling(memory, support, from, to);
    transform shift = transform_translation(v3_scale(support->swept.direction, from.v));
    return (curve_span){curve_transformed(memory, support->swept.profile, &shift), from.u, to};
}

static analytic extrusion_analytic(const surface *support, double tolerance)
{
    const curve *profile = support->swept.profile;
    vec3 axis = v3_unit(support->swept.direction);
    if (profile->kind == CURVE_LINE)
        return (analytic){.kind = ANALYTIC_PLANE,
                          .origin = profile->conic.origin,
                          .axis = v3_unit(v3_cross(profile->conic.x, axis))};
    if (!is_round(profile, tolerance) ||
        fabs(v3_dot(profile->conic.x, axis)) + fabs(v3_dot(profile->conic.y, axis)) > tolerance)
        return (analytic){0};
    return (analytic){.kind = ANALYTIC_CYLINDER,
                      .origin = profile->conic.origin,
                      .axis = axis,
                      .radius = v3_length(profile->conic.x)};
}

static const surface_kind EXTRUSION = {.type = IK_SURFACE_EXTRUSION,
                                       .series = extrusion_series,
                                       .evaluate = extrusion_evaluate,
                                       .copy = swept_copy,
                                       .transform = extrusion_transform,
                                       .extend = swept_extend,
                                       .offset = extrusion_offset,
                                       .path = extrusion_path,
                                       .landmarks = swept_landmarks,
                                       .poles = add_no_poles,
                                       .to_nurbs = extrusion_to_nurbs,
                                       .isocurve = extrusion_isocurve,
                                       .analytic = extrusion_analytic};

const surface *surface_extrusion(arena *memory, const curve *profile, vec3 direction)
{
    box2 range = parameter_box(profile->start, profile->end, 0, 1);
    return surface_store(memory, (surface){&EXTRUSION, range, range, v2(profile_period(profile), 0),
                                           transform_identity(), .swept = {profile, direction}});
}
