/* A curve or surface of every kind, for properties that must hold of all. */
#pragma once

#include "kernel/geometry/surface.h"

enum { TEST_CURVES = 13, TEST_SURFACES = 15 };

vec3 random_vector(double reach);
/* Uneven and unclamped. */
knot_vector random_knots(arena *memory, uint32_t degree, uint32_t count);
/* Rational, and wavering along x. */
const curve *wavy_curve(arena *memory, uint32_t degree);
/* Rational, and wavering over the xy plane. */
const surface *wavy_surface(arena *memory, uint32_t u_degree, uint32_t v_degree);

/* Each is regular throughout, and has a finite range that is not closed. */
const curve *test_curve(arena *memory, int index);
const surface *test_surface(arena *memory, int index);

/* Away from the ends of the range. */
double random_parameter(const curve *path);
vec2 random_parameters(const surface *support);
/* It shears, stretches and mirrors. */
const transform *skew_map(void);
