/* Least squares for z = a x + b y + c x^2 + d x y + e y^2. Each equation is
 * divided by its point's distance, so that all measure an angle. */
#include "kernel/mesh/repair/paraboloid.h"

/* The cost of a curvature: as of one point that is missed by this fraction of the turn to the nearest. */
#define CURVATURE_COST 0.02

enum { PARABOLOID_TERMS = 5 };

vec3 paraboloid_normal(arena *memory, vec3 origin, vec3 up, const vec3 *points, uint32_t count)
{
    static const uint32_t TERMS[] = {0, 1, 2, 3, 4};
    vec3 x_axis = v3_unit(v3_perpendicular(up)), y_axis = v3_cross(up, x_axis);
    banded_fit fit = banded_fit_make(memory, PARABOLOID_TERMS, PARABOLOID_TERMS - 1);
    double nearest = INFINITY;
    for (uint32_t i = 0; i < count; i++) {
        vec3 offset = v3_sub(points[i], origin);
        double x = v3_dot(offset, x_axis), y = v3_dot(offset, y_axis), distance2 = x * x + y * y;
        if (!(distance2 > 0))
            continue;
        banded_fit_add(&fit, TERMS, (double[]){x, y, x * x, sqrt(2) * x * y, y * y}, PARABOLOID_TERMS,
                       v3(v3_dot(offset, up), 0, 0), 1 / distance2);
        nearest = lesser(nearest, distance2);
    }
    for (int k = 2; k < PARABOLOID_TERMS; k++)
        banded_fit_add(&fit, &TERMS[k], (double[]){1}, 1, v3(0, 0, 0), square(CURVATURE_COST) * nearest);
    const vec3 *factors = isfinite(nearest) ? banded_fit_solve(&fit) : NULL;
    return factors ? v3_unit(v3_add_scaled(v3_add_scaled(up, x_axis, -factors[0].x), y_axis, -factors[1].x))
                   : up;
}
