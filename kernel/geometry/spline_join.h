/* One spline from two that meet, whichever way round they are. */
#pragma once

#include "kernel/geometry/spline_strip.h"

/* The splines are clamped. The first keeps its shape and parameters; a meeting at its high end is preferred.
 * Each gives the gap, and sets *joined if that is within the tolerance. For surfaces the gap is between the
 * points at equal fractions of the two sides. */
double join_curves(arena *memory, nurbs_curve first, nurbs_curve second, double tolerance,
                   nurbs_curve *joined);
double join_surfaces(arena *memory, const nurbs_surface *first, const nurbs_surface *second, double tolerance,
                     nurbs_surface *joined);
