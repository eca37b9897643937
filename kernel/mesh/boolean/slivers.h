#pragma once

#include "kernel/mesh/soup.h"

/* Among the triangles with a marked point, collapses edges shorter than `width`. Closed stays closed. */
void collapse_short_edges(arena *scratch, soup *mesh, bool *is_marked, double width);

/* Among the triangles with a marked point, collapses edges shorter than `width`, and flips away triangles
 * that are thinner. Marks the points round what it changes. Closed stays closed; collapsed triangles are left
 * in place. */
void remove_thin_triangles(arena *scratch, soup *mesh, bool *is_marked, double width);
