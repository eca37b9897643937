/* The boundary of a region of the plane z = 0, from strokes that cover that boundary and more.
 *
 * The strokes are cut wherever they meet, so each part is on the boundary throughout or nowhere. It is kept
 * if the point just to its right is outside the region. What is kept closes into loops, or the job fails. */
#pragma once

#include "kernel/construct/chain.h"

/* The region is on its left. */
typedef struct stroke {
    curve_span span;
    const attributes *attributes;
    bool is_hidden; /* it bounds the region, but is left out of the result, whose loops it opens */
} stroke;

typedef ARRAY(stroke) stroke_array;

typedef struct plane_region {
    /* How far a point is outside the region, or at least the sign of that. */
    double (*clearance)(const void *data, vec3 point);
    const void *data;
    double tolerance;
    const transform *frame; /* to model space, for naming a place */
} plane_region;

chain_array trim_loops(job *work, stroke_array strokes, const plane_region *area);
