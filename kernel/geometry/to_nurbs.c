#include "kernel/geometry/to_nurbs.h"

#include "kernel/geometry/spline_fit.h"
#include "kernel/geometry/spline_strip.h"
#include "kernel/geometry/surface_kind.h"
#include "kernel/math/tolerances.h"

/* Radians: the widest conic arc of one span, and the least turn at which a fit breaks. */
#define WIDEST_ARC (FULL_TURN / 3)
#define FIT_KINK_ANGLE 1e-3

enum { MOST_FIT_SITES = 1 << 13 };

static spline_strip convert_curve(const conversion *c, const curve *path, double from, double to);

static spline_strip bezier(arena *memory, const weighted_point *points, uint32_t degree, double from,
                           double to)
{
    return (spline_strip){bezier_basis(memory, degree, from, to),
                          COPY_ARRAY(memory, weighted_point, points, degree + 1), 1};
}

static spline_strip joined_curves(arena *memory, strip_array pieces)
{
    spline_strip joined = pieces.items[0];
    strip_join(memory, pieces.items, pieces.count, &joined);
    return joined;
}

static uint32_t arc_count(double from, double to)
{
    return (uint32_t)clamp(ceil((to - from) / WIDEST_ARC - COINCIDENT_FRACTION), 1, 3 * MOST_TURNS);
}

/* A hyperbola is the circle's points (cos, sin, 1) with the first and last coordinate exchanged. */
static weighted_point conic_control(const curve *path, double angle, double circle_weight)
{
    bool is_ellipse = path->kind == CURVE_ELLIPSE;
    double along = is_ellipse ? cos(angle) : circle_weight, weight = is_ellipse ? circle_weight : cos(angle);
    vec3 point = v3_add_scaled(v3_add_scaled(v3_scale(path->conic.origin, weight), path->conic.x, along),
                               path->conic.y, sin(angle));
    return (weighted_point){point.x, point.y, point.z, weight};
}

static spline_strip convert_conic(arena *memory, const curve *path, double from, double to)
{
    uint32_t count = arc_count(from, to);
    strip_array arcs = {0};
    for (uint32_t i = 0; i < count; i++) {
        double a = lerp(from, to, (double)i / count),
               b = i + 1 < count ? lerp(from, to, (i + 1.0) / count) : to;
        weighted_point points[] = {conic_control(path, a, 1),
                                   conic_control(path, (a + b) / 2, cos((b - a) / 2)),
                                   conic_control(path, b, 1)};
        PUSH(memory, arcs, bezier(memory, points, 2, a, b));
    }
    return joined_curves(memory, arcs);
}

/* The stretch of the composite's parameter that piece `i` has within from..to, if it is not a mere sliver. */
static bool piece_range(const curve *path, uint32_t i, double from, double to, double range[2])
{
    range[0] = greater(from, path->composite.joints[i]);
    range[1] = lesser(to, path->composite.joints[i + 1]);
    return range[1] - range[0] > ROUNDING_FRACTION * (to - from);
}

static spline_strip convert_composite(const conversion *c, const curve *path, double from, double to)
{
    strip_array pieces = {0};
    for (uint32_t i = 0; i < path->composite.count; i++) {
        const curve *piece = path->composite.pieces[i];
        double range[2], shift = piece->start - path->composite.joints[i];
        if (piece_range(path, i, from, to, range))
            PUSH(c->memory, pieces,
                 strip_over(c->memory, convert_curve(c, piece, range[0] + shift, range[1] + shift), range[0],
                            range[1]));
    }
    if (pieces.count)
        return joined_curves(c->memory, pieces);
    weighted_point ends[] = {weighted(curve_point(path, from), 1), weighted(curve_point(path, to), 1)};
    return bezier(c->memory, ends, 1, from, to);
}

static vec3 point_of_curve(const void *path, double t)
{
    return curve_point(path, t);
}

static spline_strip convert_by_fitting(const conversion *c, const curve *path, double from, double to)
{
    real_array breaks = {0};
    curve_kinks(c->memory, path, from, to, FIT_KINK_ANGLE, &breaks);
    PUSH(c->memory, breaks, to);
    curve_fit fit = {point_of_curve, NULL, path, c->tolerance, MOST_FIT_SITES};
    strip_array pieces = {0};
    for (uint32_t i = 0; i < breaks.count; i++) {
        double error = 0;
        nurbs_curve piece =
            fit_curve(c->memory, &fit,
                      curve_sites(c->memory, path, i ? breaks.items[i - 1] : from, breaks.items[i]), &error);
        PUSH(c->memory, pieces, curve_strip(piece));
        *c->error = greater(*c->error, error);
    }
    return joined_curves(c->memory, pieces);
}

static spline_strip convert_curve(const conversion *c, const curve *path, double from, double to)
{
    vec3 slope, start = curve_evaluate(path, from, &slope);
    weighted_point first = weighted(start, 1), last = weighted(curve_point(path, to), 1);
    switch (path->kind) {
    case CURVE_LINE:
        return bezier(c->memory, (weighted_point[]){first, last}, 1, from, to);
    case CURVE_PARABOLA:
        return bezier(
            c->memory,
            (weighted_point[]){first, weighted(v3_add_scaled(start, slope, (to - from) / 2), 1), last}, 2,
            from, to);
    case CURVE_ELLIPSE:
    case CURVE_HYPERBOLA:
        return convert_conic(c->memory, path, from, to);
    case CURVE_NURBS:
        return strip_cut(c->memory, curve_strip(path->nurbs), from, to);
    case CURVE_COMPOSITE:
        return convert_composite(c, path, from, to);
    default:
        return convert_by_fitting(c, path, from, to);
    }
}

nurbs_curve curve_to_nurbs(arena *memory, const curve *path, double from, double to, double tolerance,
                           double *error)
{
    return strip_curve(convert_curve(&(conversion){memory, tolerance, error}, path, from, to));
}

double curve_nurbs_parameter(const curve *path, double from, double to, double t)
{
    if (path->kind == CURVE_COMPOSITE) {
        uint32_t i = find_interval(path->composite.joints, path->composite.count + 1, t);
        const curve *piece = path->composite.pieces[i];
        double range[2], shift = piece->start - path->composite.joints[i];
        if (!piece_range(path, i, from, to, range))
            return t;
        return curve_nurbs_parameter(piece, range[0] + shift, range[1] + shift, t + shift) - shift;
    }
    if (path->kind != CURVE_ELLIPSE && path->kind != CURVE_HYPERBOLA)
        return t;
    /* Within an arc, the new parameter is linear in the tangent of half the angle from its middle. */
    double count = arc_count(from, to), width = (to - from) / count;
    double middle = from + width * (clamp(floor((t - from) / width), 0, count - 1) + 0.5);
    return middle + width / 2 * tan((t - middle) / 2) / tan(width / 4);
}

/* The profile, repeated as often as a range that goes round its closure needs. */
static const curve *unrolled(arena *memory, const curve *profile, double period, double from, double to)
{
    if (period == 0 || profile->kind == CURVE_ELLIPSE || (from >= profile->start && to <= profile->end))
        return profile;
    double first = floor((from - profile->start) / period);
    uint32_t turns = (uint32_t)clamp(ceil((to - profile->start) / period) - first, 1, MOST_TURNS);
    const curve **pieces = NEW_ARRAY(memory, const curve *, turns);
    double *joints = NEW_ARRAY(memory, double, (size_t)turns + 1);
    for (uint32_t i = 0; i <= turns; i++)
        joints[i] = profile->start + (first + i) * period;
    for (uint32_t i = 0; i < turns; i++)
        pieces[i] = profile;
    return curve_composite_at(memory, pieces, joints, turns);
}

void convert_sweep(const conversion *c, const surface *support, const curve *profile, int profile_axis,
                   const curve *path, converted_surface *result)
{
    box2 bounds = result->bounds;
    result->rulers[profile_axis] = unrolled(c->memory, profile, support->period.at[profile_axis],
                                            bounds.low.at[profile_axis], bounds.high.at[profile_axis]);
    result->rulers[!profile_axis] = path;
    conversion local = {c->memory, c->tolerance / transform_largest_scale(&support->frame), c->error};
    spline_strip strips[2];
    for (int axis = 0; axis < 2; axis++)
        strips[axis] = convert_curve(&local, result->rulers[axis], bounds.low.at[axis], bounds.high.at[axis]);
    size_t width = strips[0].basis.count, count = width * strips[1].basis.count;
    weighted_point *points = NEW_ARRAY(c->memory, weighted_point, count);
    for (size_t i = 0; i < count; i++) {
        size_t index[2] = {i % width, i / width};
        weighted_point on_profile = strips[profile_axis].points[index[profile_axis]];
        weighted_point on_path = strips[!profile_axis].points[index[!profile_axis]];
        vec3 p = unweighted(on_profile), q = unweighted(on_path);
        p = path->kind == CURVE_ELLIPSE ? v3(p.x * q.x - p.y * q.y, p.x * q.y + p.y * q.x, p.z)
                                        : v3_add(p, q);
        points[i] = weighted(transform_point(&support->frame, p), on_profile.w * on_path.w);
    }
    result->spline = (nurbs_surface){{strips[0].basis, strips[1].basis}, points};
}

converted_surface surface_to_nurbs(arena *memory, const surface *support, box2 bounds, double tolerance,
                                   double *error)
{
    conversion c = {memory, tolerance, error};
    converted_surface result = {.bounds = bounds, .ruler_scales = v2(1, 1)};
    if (!support->kind->to_nurbs || !support->kind->to_nurbs(&c, support, &result)) {
        double miss = 0;
        result.spline = fit_surface(memory, support, bounds, tolerance, &miss);
        *error = greater(*error, miss);
    }
    return result;
}

vec2 surface_nurbs_parameters(const converted_surface *converted, vec2 uv)
{
    for (int axis = 0; axis < 2; axis++) {
        double scale = converted->ruler_scales.at[axis];
        if (converted->rulers[axis])
            uv.at[axis] =
                curve_nurbs_parameter(converted->rulers[axis], scale * converted->bounds.low.at[axis],
                                      scale * converted->bounds.high.at[axis], scale * uv.at[axis]) /
                scale;
    }
    return uv;
}
