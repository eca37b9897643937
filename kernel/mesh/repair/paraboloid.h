#pragma once

#include "kernel/math/linear.h"

/* The normal at `origin` of the paraboloid through it that fits the points best, as heights along
 * `up`. Where they leave a curvature open, as two rows do across the rows, that is 0. */
vec3 paraboloid_normal(arena *memory, vec3 origin, vec3 up, const vec3 *points, uint32_t count);
