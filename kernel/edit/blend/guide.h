/* A guide is a run of edges as one curve by arc length. Its normal planes tell the sections of a blend apart.
 * The small gaps and kinks between real edges are spread out, so that the planes move without a jump. It goes
 * on beyond its ends. */
#pragma once

#include "kernel/geometry/arc_length.h"

typedef struct guide_piece {
    const curve *curve;        /* runs the guide's way, over its whole range */
    const length_table *table; /* null where its parameter is even */
    double start, length;
    double gap;               /* how far its faces may lie from it */
    vec3 shifts[2], tilts[2]; /* what is added to the point and the tangent at each end */
} guide_piece;

typedef struct guide {
    ARRAY(guide_piece) pieces;
    real_array joints; /* where each edge starts, and the last one ends */
    real_array sites;  /* so close that it does nothing surprising between two */
    double length;
    double spread; /* the length over which a gap or kink fades */
    bool is_closed;
} guide;

typedef struct guide_spot {
    vec3 point, tangent;
    double gap;
} guide_spot;

/* Start with a zeroed guide. A curve that is within `tolerance` of a line or circle becomes that. */
void guide_add_edge(arena *memory, guide *path, curve_span span, double gap, double tolerance);
/* An open guide follows its end curves for up to `margin` more, and then its tangents. */
void guide_finish(arena *memory, guide *path, bool is_closed, double spread, double margin);

guide_spot guide_at(const guide *path, double place);
/* The nearest site beyond `place` in a direction, 1 or -1; infinite if there is none. */
double guide_next_site(const guide *path, double place, double direction);
