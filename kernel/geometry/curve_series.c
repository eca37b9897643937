/* Derivatives of every kind of curve to any order. */
#include "kernel/geometry/arc_length.h"
#include "kernel/geometry/surface.h"
#include "kernel/math/circle.h"
#include "kernel/math/tolerances.h"

/* (cos t, sin t, 1) */
static void circle_series(double t, int order, series *out)
{
    vec2 at = circle_point(t);
    series_constant(out, order, v3(at.u, at.v, 1));
    for (int k = 1; k <= order; k++) {
        at = v2(-at.v / k, at.u / k);
        out->terms[series_index(k, 0)] = v3(at.u, at.v, 0);
    }
}

/* (tan t, sec t) are the last two of (cos t, sin t, 1) / cos t. */
static void hyperbola_series(const curve *path, double t, int order, series *out)
{
    series circle, secant;
    circle_series(t, order, &circle);
    series_power(&secant, &circle, -1);
    series_product(out, &circle, &secant);
    series_transform(out, &(transform){.y = path->conic.y, .z = path->conic.x, .origin = path->conic.origin});
}

static void polynomial_series(const curve *path, double t, int order, series *out)
{
    vec3 slope;
    series_constant(out, order, curve_evaluate(path, t, &slope));
    out->terms[series_index(1, 0)] = slope;
    out->terms[series_index(2, 0)] = path->kind == CURVE_PARABOLA ? path->conic.y : v3(0, 0, 0);
}

/* Where the base stands still, as at a doubled control point, its direction is that just beside `t`. */
static void offset_direction(const curve *path, double t, vec3 point, const series *tangent, series *out)
{
    const curve *base = path->derived.base;
    series normal, across, beside, tangent_beside;
    double range = base->end - base->start;
    if (v3_length(tangent->terms[0]) * range <= ROUNDING_FRACTION * v3_length(point)) {
        t += copysign(PARAMETER_STEP_FRACTION * range, (base->start + base->end) / 2 - t);
        curve_series(base, t, tangent->order + 1, &beside);
        series_slope(&tangent_beside, &beside, 0);
        tangent = &tangent_beside;
    }
    series_constant(&normal, tangent->order, path->derived.normal);
    series_cross(&across, &normal, tangent);
    series_unit(out, &across);
}

static void offset_distance(const curve *path, double t, const series *tangent, series *out)
{
    const offset_law *law = &path->derived.law;
    if (law->by_length) {
        series speed, length, function;
        series_length_power(&speed, tangent, 1);
        series_integral(&length, &speed, length_at(path->derived.lengths, t));
        curve_series(law->function, length.terms[0].x, tangent->order, &function);
        series_compose(out, &function, &length);
    } else {
        curve_series(law->function, t, tangent->order, out);
    }
    series_spread(out, law->coordinate);
}

static void offset_series(const curve *path, double t, int order, series *out)
{
    if (order == SERIES_MOST_ORDER) {
        series_unknown(out, order);
        return;
    }
    series tangent, direction, distance, move;
    curve_series(path->derived.base, t, order + 1, out);
    series_slope(&tangent, out, 0);
    offset_direction(path, t, out->terms[0], &tangent, &direction);
    offset_distance(path, t, &tangent, &distance);
    series_product(&move, &direction, &distance);
    series_add_scaled(out, &move, 1);
}

/* The base's parameter grows as length / speed. Each of Picard's iterations makes one more order right. */
static void by_length_series(const curve *path, double fraction, int order, series *out)
{
    double length = total_length(path->derived.lengths);
    double t = parameter_at_length(path->derived.lengths, fraction * length);
    series base, parameter, tangent, moving, pace;
    curve_series(path->derived.base, t, order ? order : 1, &base);
    series_slope(&tangent, &base, 0);
    series_transform(&tangent, (transform[]){transform_scaling(length > 0 ? 1 / length : 0)});
    series_constant(&parameter, 0, v3(t, t, t));
    while (parameter.order < order) {
        series_compose(&moving, &tangent, &parameter);
        series_length_power(&pace, &moving, -1);
        series_integral(&parameter, &pace, t);
    }
    series_compose(out, &base, &parameter);
}

static void on_surface_series(const curve *path, double t, int order, series *out)
{
    series uv, support;
    curve_series(path->on_surface.parameters, t, order, &uv);
    surface_series(path->on_surface.support, v2(uv.terms[0].x, uv.terms[0].y), order, &support);
    series_compose(out, &support, &uv);
}

void curve_series(const curve *path, double t, int order, series *out)
{
    while (path->kind == CURVE_COMPOSITE)
        path = composite_piece(path, &t);
    switch (path->kind) {
    case CURVE_ELLIPSE:
        circle_series(t, order, out);
        series_transform(out,
                         &(transform){.x = path->conic.x, .y = path->conic.y, .origin = path->conic.origin});
        break;
    case CURVE_HYPERBOLA:
        hyperbola_series(path, t, order, out);
        break;
    case CURVE_NURBS:
        nurbs_curve_series(&path->nurbs, t, order, out);
        break;
    case CURVE_OFFSET:
    case CURVE_BY_LENGTH:
        (path->kind == CURVE_OFFSET ? offset_series : by_length_series)(path, t, order, out);
        if (path->derived.placement)
            series_transform(out, path->derived.placement);
        break;
    case CURVE_ON_SURFACE:
        on_surface_series(path, t, order, out);
        break;
    default:
        polynomial_series(path, t, order, out);
    }
}
