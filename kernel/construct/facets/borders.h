/* The curves that stand for the runs of mesh points between two faces. */
#pragma once

#include "kernel/construct/facets/patches.h"

typedef struct border {
    const patch_map *all;
    const fitted_shape *sides[2]; /* the second is null at an open border */
    const vec3 *points;
    uint32_t count;
    double tolerance; /* of the points from the sides */
    double sag;       /* the greater of the sides' */
} border;

typedef struct border_curve {
    curve_span span; /* in work->keep */
    uint32_t steps;  /* from the border's first point to where it ends */
    double bulge;    /* from the mesh's sides */
} border_curve;

/* The longest line, arc or spline from the first point that lies on both sides; or else the first step. */
border_curve fit_border(border run);
/* Where a circle round this axis starts, so that those of one face agree on its seam. */
vec3 seam_direction(vec3 axis);
