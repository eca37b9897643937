/* Curves and surfaces made longer. Nothing changes where they were, parameters included, and they go on with
 * continuous curvature. Lines, conics and what is swept from them stay what they are, and stop where they
 * close or reach a pole. For splines, see extend_strip.c. */
#pragma once

#include "kernel/geometry/spline_strip.h"
#include "kernel/geometry/surface.h"

/* By parameter. The result covers at least what the source did; its own range tells what was reached. */
spline_strip strip_extended(arena *memory, spline_strip strip, double from, double to);
const curve *curve_extended(arena *memory, const curve *path, double from, double to);

/* By length, at the start (`end` 0) or the end (1). */
const curve *curve_lengthened(arena *memory, const curve *path, int end, double length);
/* Moves one side of `bounds` outward, so that it travels about `length` where it travels least, and gives a
 * surface that reaches so far. That is `support` itself if its domain has the room, creases or not. */
const surface *surface_lengthened(arena *memory, const surface *support, box2 *bounds, int axis, int end,
                                  double length);
/* The same on all four sides. */
const surface *surface_extended(arena *memory, const surface *support, box2 bounds, double length);
