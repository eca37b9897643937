#include "kernel/geometry/public/arguments.h"

vec3 checked_point(job *work, const double *point, const char *name)
{
    REQUIRE_GIVEN(work, point);
    vec3 given = v3(point[0], point[1], point[2]);
    REQUIRE_ARGUMENT(work, v3_is_finite(given), "%s is not finite", name);
    return given;
}

const weighted_point *checked_points(job *work, const double *points, const double *weights, size_t count)
{
    REQUIRE_GIVEN(work, points);
    REQUIRE_ARGUMENT(work, count <= MOST_CONTROL_POINTS, "%zu points are too many", count);
    weighted_point *net = NEW_ARRAY(work->scratch, weighted_point, count);
    for (size_t i = 0; i < count; i++) {
        vec3 point = v3(points[3 * i], points[3 * i + 1], points[3 * i + 2]);
        double weight = weights ? weights[i] : 1;
        REQUIRE_ARGUMENT(work, v3_is_finite(point), "point %zu is not finite", i);
        REQUIRE_ARGUMENT(work, weight > 0 && isnormal(square(weight)),
                         "weight %zu is %g, not a positive number of usable size", i, weight);
        net[i] = weighted(point, weight);
    }
    return net;
}

int checked_axis(job *work, size_t axis)
{
    REQUIRE_ARGUMENT(work, axis <= 1, "the axis is %zu, not 0 for u or 1 for v", axis);
    return (int)axis;
}

int checked_end(job *work, size_t end)
{
    REQUIRE_ARGUMENT(work, end <= IK_END_HIGH, "the end is not an ik_end");
    return (int)end;
}

int checked_side(job *work, size_t side)
{
    REQUIRE_ARGUMENT(work, side <= IK_SIDE_HIGH_V, "the side is not an ik_side");
    return (int)side;
}

void check_tolerance(job *work, double tolerance)
{
    REQUIRE_ARGUMENT(work, tolerance > 0 && isfinite(tolerance), "the tolerance is %g, not a positive number",
                     tolerance);
}

void check_inside(job *work, double t, double low, double high)
{
    REQUIRE_ARGUMENT(work, lesser(t - low, high - t) > ROUNDING_FRACTION * (high - low) && isfinite(t),
                     "the parameter is %.15g, not inside the range %.15g to %.15g", t, low, high);
}
