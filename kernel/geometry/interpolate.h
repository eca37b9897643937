/* The B-spline that passes through given points. */
#pragma once

#include "kernel/geometry/spline_strip.h"

typedef struct interpolation {
    real_array sites;             /* rising; with the derivatives, there are more than the degree */
    const weighted_point *values; /* of weight 1, a row after row at each site */
    uint32_t rows, degree;
    const vec3 *derivatives[2]; /* of each row at the first and last site, or null; not for degree 1 */
} interpolation;

spline_strip strip_through(arena *memory, const interpolation *given);
/* The last values repeat the first, and there are no derivatives. */
spline_strip periodic_strip_through(arena *memory, const interpolation *given);
