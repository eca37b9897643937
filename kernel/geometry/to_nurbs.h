/* Every curve and surface as a clamped NURBS over the same range of parameters.
 *
 * Lines, conics, splines, composites, and the planes, quadrics, tori, revolutions and extrusions made of them
 * convert exactly. Offsets, curves on surfaces and ruled surfaces between unlike rails are fitted; *error is
 * then raised to the error of the fit. A conic's parameter changes within the range, as the `_parameter`
 * functions tell. */
#pragma once

#include "kernel/geometry/surface.h"

/* from < to */
nurbs_curve curve_to_nurbs(arena *memory, const curve *path, double from, double to, double tolerance,
                           double *error);
double curve_nurbs_parameter(const curve *path, double from, double to, double t);

typedef struct converted_surface {
    nurbs_surface spline;
    box2 bounds;
    const curve *rulers[2]; /* by axis: the curve whose conversion changed the parameter, or null */
    vec2 ruler_scales;      /* from the surface's parameter to that curve's */
} converted_surface;

/* `bounds` are finite, and may leave the domain where the surface is closed. */
converted_surface surface_to_nurbs(arena *memory, const surface *support, box2 bounds, double tolerance,
                                   double *error);
vec2 surface_nurbs_parameters(const converted_surface *converted, vec2 uv);

/* For the kinds of surface. */
typedef struct conversion {
    arena *memory;
    double tolerance, *error;
} conversion;

/* A range may go round a closed curve or surface this often. */
enum { MOST_TURNS = 64 };

/* Sweeps a profile along `path`: by turning it about z where the path is the unit circle, and else by adding.
 */
void convert_sweep(const conversion *c, const surface *support, const curve *profile, int profile_axis,
                   const curve *path, converted_surface *result);
