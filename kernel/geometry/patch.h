/* A smooth surface through a closed boundary. */
#pragma once

#include "kernel/geometry/surface.h"

/* `points` go once round the boundary, close together, and `normal` is that of the area which they enclose.
 * Gives null if no patch comes within `farthest` of them; it aims for `tolerance`. */
const surface *patch_through(arena *keep, arena *scratch, const vec3 *points, uint32_t count, vec3 normal,
                             double tolerance, double farthest);
