#pragma once

#include "kernel/math/vector.h"

/* Whether two triangles meet anywhere but at the corners and sides that both have. The corners are points of
 * the grid of exact.h, and both triangles have area. */
bool triangles_cross(const vec3 *const first[3], const vec3 *const second[3]);
