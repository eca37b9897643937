/* Point inversion: the parameters of the nearest point. Searches differ in where they start, and all end in
 * the one descent. For curves, see curve.h. */
#pragma once

#include "kernel/geometry/surface.h"

typedef struct foot {
    vec2 uv;
    double distance;
} foot;

/* A curve, whose parameter is u, or a surface, with the parameters that descent may take on it. */
typedef struct descent {
    int dimension;
    const void *shape;
    vec3 (*evaluate)(const void *shape, vec2 uv, vec3 derivatives[2]);
    void (*series)(const void *shape, vec2 uv, int order, series *out);
    bool is_linear; /* so that one step is exact */
    box2 limits;
    vec2 extent; /* finite; what steps are measured by */
    vec2 reach;  /* the longest step, beyond which it could leap to another fold */
} descent;

foot descend(const descent *way, vec3 point, vec2 seed);

/* The nearest point that descent from `seed` reaches. On a closed surface it lies in the seed's period. */
foot surface_nearest_from(const surface *support, vec3 point, vec2 seed);

/* Searches a whole surface; its lattice of seeds is made on first use. Zero the fields after `bounds`. */
typedef struct surface_finder {
    const surface *support;
    arena *scratch;
    const box2 *bounds; /* finite, to search only those; or null */
    real_array lines[2];
    vec3 *points;
} surface_finder;

foot surface_nearest(surface_finder *finder, vec3 point);

/* `uv`, moved by whole periods to lie nearest to `near`. */
vec2 surface_unwrap(const surface *support, vec2 uv, vec2 near);
