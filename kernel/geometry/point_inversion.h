/* Point inversion on surfaces: the parameters of the nearest point. For curves, see curve.h. */
#pragma once

#include "kernel/geometry/surface.h"

typedef struct foot {
    vec2 uv;
    double distance;
} foot;

/* The nearest point that descent from `seed` reaches. On a closed surface it lies in the seed's period. */
foot surface_nearest_from(const surface *support, vec3 point, vec2 seed);

/* Searches a whole surface; its lattice of seeds is made on first use. Zero all but the first two fields. */
typedef struct surface_finder {
    const surface *support;
    arena *scratch;
    real_array lines[2];
    vec3 *points;
} surface_finder;

foot surface_nearest(surface_finder *finder, vec3 point);

/* `uv`, moved by whole periods to lie nearest to `near`. */
vec2 surface_unwrap(const surface *support, vec2 uv, vec2 near);
