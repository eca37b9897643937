/* Affine maps, held as the images of the three axes and of the origin. One also serves as a local frame. */
#pragma once

#include "kernel/math/vector.h"

typedef struct transform {
    vec3 x, y, z, origin;
} transform;

static inline vec3 transform_vector(const transform *map, vec3 v)
{
    return v3_add_scaled(v3_add_scaled(v3_scale(map->x, v.x), map->y, v.y), map->z, v.z);
}

static inline vec3 transform_point(const transform *map, vec3 p)
{
    return v3_add(transform_vector(map, p), map->origin);
}

transform transform_identity(void);
/* From three rows of R1 R2 R3 T. */
transform transform_of_rows(const double rows[12]);
transform transform_scaling(double factor);
transform transform_translation(vec3 shift);
/* Right-handed about the line through `point` along `axis`; radians. */
transform transform_rotation(vec3 point, vec3 axis, double angle);
/* An orthonormal, right-handed frame. `reference` is made perpendicular to give x; it may be zero. */
transform transform_frame(vec3 origin, vec3 axis, vec3 reference);

/* A box round the image of one. */
box3 transform_box(const transform *map, box3 box);

/* `inner` first, then `outer`. */
transform transform_compose(const transform *outer, const transform *inner);
/* The determinant must not be zero. */
transform transform_inverse(const transform *map);
double transform_determinant(const transform *map);
bool transform_is_identity(const transform *map);
/* Whether it takes each axis along an axis. */
bool transform_keeps_axes(const transform *map);
/* Whether it keeps angles, to rounding. */
bool transform_is_similarity(const transform *map);
/* No length grows by more than this; exact for a similarity. */
double transform_largest_scale(const transform *map);
