#include "kernel/geometry/curvature.h"

#include "kernel/math/tolerances.h"

vec3 curve_second_derivative(curve_span span, double t)
{
    double low = lesser(span.from, span.to), high = greater(span.from, span.to);
    double step = PARAMETER_STEP_FRACTION * (high - low);
    double before = greater(t - step, low), after = lesser(t + step, high);
    vec3 slopes[2];
    curve_evaluate(span.curve, before, &slopes[0]);
    curve_evaluate(span.curve, after, &slopes[1]);
    return v3_scale(v3_sub(slopes[1], slopes[0]), after > before ? 1 / (after - before) : 0);
}

vec3 curve_curvature(curve_span span, double t)
{
    vec3 slope, second = curve_second_derivative(span, t);
    curve_evaluate(span.curve, t, &slope);
    double speed2 = v3_dot(slope, slope);
    if (!(speed2 > 0))
        return v3(0, 0, 0);
    return v3_scale(v3_add_scaled(second, slope, -v3_dot(second, slope) / speed2), 1 / speed2);
}

vec2 parameter_change(const vec3 by[2], vec3 offset)
{
    double e = v3_dot(by[0], by[0]), f = v3_dot(by[0], by[1]), g = v3_dot(by[1], by[1]);
    double along = v3_dot(offset, by[0]), across = v3_dot(offset, by[1]), determinant = e * g - f * f;
    if (determinant > ROUNDING_FRACTION * e * g && lesser(e, g) > square(ROUNDING_FRACTION) * greater(e, g))
        return v2((along * g - across * f) / determinant, (across * e - along * f) / determinant);
    return e > g ? v2(along / e, 0) : v2(0, g > 0 ? across / g : 0);
}

bending surface_bending(const surface *support, box2 bounds, vec2 uv, const transform *frame)
{
    vec3 by[2], normal;
    vec2 rises[2];
    uv = box2_clamp(bounds, uv);
    surface_evaluate(support, uv, by);
    normal = v3_unit(v3_cross(by[0], by[1]));
    normal = v3_scale(normal, v3_dot(normal, frame->z) < 0 ? -1 : 1);
    for (int axis = 0; axis < 2; axis++) {
        vec2 before = uv, after = uv;
        before.at[axis] -= PARAMETER_STEP_FRACTION * box2_extent(bounds, axis);
        after.at[axis] += PARAMETER_STEP_FRACTION * box2_extent(bounds, axis);
        before = box2_clamp(bounds, before);
        after = box2_clamp(bounds, after);
        vec3 early[2], late[2];
        surface_evaluate(support, before, early);
        surface_evaluate(support, after, late);
        for (int k = 0; k < 2; k++)
            rises[axis].at[k] =
                v3_dot(v3_sub(late[k], early[k]), normal) / (after.at[axis] - before.at[axis]);
    }
    rises[0].v = rises[1].u = (rises[0].v + rises[1].u) / 2;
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
