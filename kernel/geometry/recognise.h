/* Finds the line, circle, plane, quadric or torus that samples lie on. */
#pragma once

#include "kernel/geometry/surface.h"

/* The points are in order, with both ends. No curve if they are on neither within `tolerance`; *error is how
 * far they lie from the result. */
curve_span recognise_curve(arena *memory, const vec3 *points, uint32_t count, double tolerance,
                           double *error);

typedef struct surface_samples {
    const vec3 *points, *normals;
    uint32_t count;
} surface_samples;

/* The simplest that fits, or null. Its normal may point either way. */
const surface *recognise_surface(arena *memory, surface_samples samples, double tolerance);
/* The direction of the line that the normals come nearest to meeting. */
vec3 revolution_axis(surface_samples samples);
/* How far the samples lie from a surface; infinite if their normals differ from its own. *is_opposed: they
 * point the other way. */
double samples_distance(arena *scratch, surface_samples samples, const surface *support, bool *is_opposed);
