/* Curvature, from exact second derivatives. */
#pragma once

#include "kernel/geometry/surface.h"

/* At an end of the span, these are the span's own, not those of what follows. */
void span_series(curve_span span, double t, int order, series *out);
/* Towards the centre of curvature, and as long as the curvature; zero where the curve stands still. At an end
 * of the span it is the span's own, not that of what follows. */
vec3 curve_curvature(curve_span span, double t);
/* The derivative of the curvature's size by the parameter. */
double curve_curvature_slope(curve_span span, double t);
/* From a curve's first two derivatives. */
vec3 curvature_vector(vec3 first, vec3 second);

/* A quadratic form over a plane, in two perpendicular unit vectors of it. */
typedef struct bending {
    double xx, xy, yy;
} bending;

/* How the surface rises along `frame->z`, which is near its normal, over the frame's x and y. `uv` is held
 * to `bounds`, which are finite, and on a side of those the surface is taken from within. */
bending surface_bending(const surface *support, box2 bounds, vec2 uv, const transform *frame);

/* The same from a series of order 2 or more. */
bending series_bending(const series *at, const transform *frame);
/* The series that surface_bending takes. */
void surface_series_within(const surface *support, box2 bounds, vec2 uv, int order, series *out);

/* The greater in size comes first. */
typedef struct principal_bending {
    double curvatures[2];
    vec3 directions[2];
} principal_bending;

principal_bending bending_principal(bending form, const transform *frame);

/* The change of (u,v) that comes nearest to moving by `offset`, given the derivatives. */
vec2 parameter_change(const vec3 by[2], vec3 offset);
