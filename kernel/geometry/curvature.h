/* Second derivatives, as central differences of the exact first ones: good to about nine digits. */
#pragma once

#include "kernel/geometry/surface.h"

/* Nothing outside the span is evaluated. */
vec3 curve_second_derivative(curve_span span, double t);
/* Towards the centre of curvature, and as long as the curvature; zero where the curve stands still. */
vec3 curve_curvature(curve_span span, double t);

/* A quadratic form over a plane, in two perpendicular unit vectors of it. */
typedef struct bending {
    double xx, xy, yy;
} bending;

/* How the surface rises along `frame->z`, which is near its normal, over the frame's x and y. Nothing outside
 * `bounds`, which are finite, is evaluated. */
bending surface_bending(const surface *support, box2 bounds, vec2 uv, const transform *frame);

/* The greater in size comes first. */
typedef struct principal_bending {
    double curvatures[2];
    vec3 directions[2];
} principal_bending;

principal_bending bending_principal(bending form, const transform *frame);

/* The change of (u,v) that comes nearest to moving by `offset`, given the derivatives. */
vec2 parameter_change(const vec3 by[2], vec3 offset);
