/* Cubic splines, continuous in curvature, that follow a function to a tolerance and keep its parameter. */
#pragma once

#include "kernel/geometry/surface.h"

typedef struct curve_fit {
    vec3 (*point)(const void *data, double t);
    /* How bad it is to be at `fitted` in place of `exact`; null takes their distance. */
    double (*error)(const void *data, vec3 fitted, vec3 exact);
    const void *data;
    double tolerance;
    uint32_t most_sites; /* refining stops at about this many */
} curve_fit;

/* `sites` rise, hold both ends, and lie close enough that the function does nothing surprising between two.
 * Gives a line of two points where that is close enough. *error is the worst that was seen, which is NaN or
 * above the tolerance if the fit failed. */
nurbs_curve fit_curve(arena *memory, const curve_fit *fit, real_array sites, double *error);

nurbs_surface fit_surface(arena *memory, const surface *support, box2 bounds, double tolerance,
                          double *error);

/* `from`, the curve's samples and `to`. */
real_array curve_sites(arena *memory, const curve *path, double from, double to);
real_array surface_sites(arena *memory, const surface *support, int axis, double from, double to);
/* Puts a site in the middle of each marked interval; null marks all. */
real_array halve_intervals(arena *memory, real_array sites, const bool *marked);
