/* A face's surface as solvers need it when an edit moves the face's edges: defined well beyond them. */
#pragma once

#include "kernel/query/element.h"
#include "kernel/topology/body.h"

/* An element with no cells, for element_at and extended_foot. Its surface is the face's, extended by about
 * `length` with the same (u,v). Beyond that, and beyond a crease, it goes on along its tangents. */
element extended_face(arena *memory, const face *shape, double length);
/* The same for a whole surface. */
element whole_surface(const surface *support);

/* The nearest place that descent from `seed` reaches. */
spot extended_foot(const element *patch, vec3 point, vec2 seed);
/* The unit normal; at a pole, its limit. */
vec3 extended_normal(const element *patch, const spot *at);
