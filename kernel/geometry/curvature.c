#include "kernel/geometry/curvature.h"

#include "kernel/math/tolerances.h"

static double just_within(double t, double low, double high)
{
    return clamp(t, joint_side(low, 1, high - low), joint_side(high, -1, high - low));
}

void span_series(curve_span span, double t, int order, series *out)
{
    curve_series(span.curve, just_within(t, lesser(span.from, span.to), greater(span.from, span.to)), order,
                 out);
}

vec3 curvature_vector(vec3 first, vec3 second)
{
    double speed2 = v3_dot(first, first);
    if (!(speed2 > 0))
        return v3(0, 0, 0);
    return v3_scale(v3_add_scaled(second, first, -v3_dot(second, first) / speed2), 1 / speed2);
}

vec3 curve_curvature(curve_span span, double t)
{
    series at;
    vec3 slope;
    curve_evaluate(span.curve, t, &slope);
    span_series(span, t, 2, &at);
    return v3_length(slope) > 0 ? curvature_vector(at.terms[1], series_derivative(&at, 2, 0)) : v3(0, 0, 0);
}

/* The curvature is |a x b| / |a|^3 for the derivatives a, b and c, and a x b has the derivative a x c. */
double curve_curvature_slope(curve_span span, double t)
{
    series at;
    span_series(span, t, 3, &at);
    vec3 a = at.terms[1], b = series_derivative(&at, 2, 0), binormal = v3_cross(a, b);
    double speed = v3_length(a),
           growth = v3_dot(v3_unit(binormal), v3_cross(a, series_derivative(&at, 3, 0)));
    return speed > 0
               ? (growth - 3 * v3_length(binormal) * v3_dot(a, b) / square(speed)) / (speed * square(speed))
               : 0;
}

vec2 parameter_change(const vec3 by[2], vec3 offset)
{
    double e = v3_dot(by[0], by[0]), f = v3_dot(by[0], by[1]), g = v3_dot(by[1], by[1]);
    double along = v3_dot(offset, by[0]), across = v3_dot(offset, by[1]), determinant = e * g - f * f;
    if (determinant > ROUNDING_FRACTION * e * g && lesser(e, g) > square(ROUNDING_FRACTION) * greater(e, g))
        return v2((along * g - across * f) / determinant, (across * e - along * f) / determinant);
    return e > g ? v2(along / e, 0) : v2(0, g > 0 ? across / g : 0);
}

void surface_series_within(const surface *support, box2 bounds, vec2 uv, int order, series *out)
{
    surface_series(
        support,
        v2(just_within(uv.u, bounds.low.u, bounds.high.u), just_within(uv.v, bounds.low.v, bounds.high.v)),
        order, out);
}

bending surface_bending(const surface *support, box2 bounds, vec2 uv, const transform *frame)
{
    series at;
    surface_series_within(support, bounds, uv, 2, &at);
    return series_bending(&at, frame);
}

bending series_bending(const series *at, const transform *frame)
{
    const vec3 *by = &at->terms[1];
    vec3 normal = v3_unit(v3_cross(by[0], by[1]));
    normal = v3_scale(normal, v3_dot(normal, frame->z) < 0 ? -1 : 1);
    double twist = v3_dot(series_derivative(at, 1, 1), normal);
    vec2 rises[2] = {v2(v3_dot(series_derivative(at, 2, 0), normal), twist),
                     v2(twist, v3_dot(series_derivative(at, 0, 2), normal))};
    vec2 x = parameter_change(by, frame->x), y = parameter_change(by, frame->y);
    vec2 with_x = v2(v2_dot(rises[0], x), v2_dot(rises[1], x));
    return (bending){v2_dot(with_x, x), v2_dot(with_x, y),
                     v2_dot(v2(v2_dot(rises[0], y), v2_dot(rises[1], y)), y)};
}

principal_bending bending_principal(bending form, const transform *frame)
{
    double mean = (form.xx + form.yy) / 2, spread = hypot((form.xx - form.yy) / 2, form.xy);
    double angle = atan2(2 * form.xy, form.xx - form.yy) / 2 + (mean < 0 ? PI / 2 : 0);
    vec3 first = v3_add_scaled(v3_scale(frame->x, cos(angle)), frame->y, sin(angle));
    spread = mean < 0 ? -spread : spread;
    return (principal_bending){{mean + spread, mean - spread}, {first, v3_cross(frame->z, first)}};
}
