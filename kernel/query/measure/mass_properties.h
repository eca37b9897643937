/* Integrals over the exact faces and curves of a body. */
#pragma once

#include "kernel/topology/body.h"

enum { SECOND_MOMENTS = 6 };

/* The integrals of 1, of p, and of xx, yy, zz, xy, yz and zx, with p measured from some origin. */
typedef struct moments {
    double size;
    vec3 first;
    double second[SECOND_MOMENTS];
} moments;

typedef struct face_moments {
    moments area;
    moments volume; /* of the cone from the origin to the face; positive where the normal looks away */
} face_moments;

/* Each measures after `map`, which takes the origin along. */
face_moments measure_face(arena *scratch, const body *solid, uint32_t index, const transform *map);
moments measure_curve(arena *scratch, curve_span span, const transform *map);

double face_area(arena *scratch, const body *solid, uint32_t index);
/* By Green's theorem over the trims' samples: quick, and enough to tell a face from its complement. */
double face_rough_area(const body *solid, uint32_t face_index);

void moments_add(moments *sum, const moments *more, double factor);
/* After an affine map that multiplies the size by `growth`. */
moments moments_transformed(const moments *given, const transform *map, double growth);

/* Grow a box to hold a curve, or the points inside a face, after `map`. The second does least work if the
 * box holds the face's edges already. */
box3 box_with_curve(arena *scratch, box3 box, curve_span span, const transform *map);
box3 box_with_face(arena *scratch, box3 box, const body *solid, uint32_t index, const transform *map);
