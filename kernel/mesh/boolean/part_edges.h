#pragma once

#include "kernel/mesh/soup.h"

typedef ARRAY(bool) mark_array;

/* Takes out the pairs of triangles that lie back to back, at edges between marked points, or at all. Gives
 * whether any of those edges had more than two triangles. */
bool cancel_opposites(arena *scratch, soup *mesh, const bool *among);

/* Where solids touch along an edge, gives each its own copy of the edge. The copies are new, marked points in
 * the places of the old, and the caller moves them apart. Gives the number of edges. */
uint32_t part_edges(arena *scratch, soup *mesh, mark_array *marks);
