/* How smoothly one stretch of a curve or surface goes on into another. */
#pragma once

#include "kernel/geometry/surface.h"

enum { MOST_PARAMETRIC_ORDER = 3, MOST_GEOMETRIC_ORDER = 2 };

typedef struct continuity {
    int parametric, geometric; /* orders; -1 for a gap wider than the tolerance */
    double gap, angle, curvature;
} continuity;

/* From the end of one span into the start of the other. */
continuity span_continuity(curve_span first, curve_span second, double tolerance);

/* One side of a part of a surface: its low (`end` 0) or high side along an axis. The bounds are finite. */
typedef struct patch_side {
    const surface *support;
    box2 bounds;
    int axis, end;
} patch_side;

/* The worst of samples along the side. Between two parts of one surface, at equal parameters: */
continuity side_continuity(arena *scratch, patch_side first, patch_side second, double tolerance);
/* To the nearest points within the range of another surface: */
continuity contact_continuity(arena *scratch, patch_side first, const surface *second, double tolerance);
