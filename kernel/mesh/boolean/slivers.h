#pragma once

#include "kernel/mesh/soup.h"

/* Among the triangles with a marked point, collapses edges within a step of a float. On each axis that is the
 * step at the coordinate, or at the point's entry in `sizes` if that is larger. Closed stays closed. */
void collapse_short_edges(arena *scratch, soup *mesh, bool *is_marked, const double *sizes);

/* Among the triangles with a marked point, collapses edges shorter than `widths`, which are by point, and
 * flips away triangles that are thinner. Marks the points round what it changes. Closed stays closed;
 * collapsed triangles are left in place. */
void remove_thin_triangles(arena *scratch, soup *mesh, bool *is_marked, const double *widths);
