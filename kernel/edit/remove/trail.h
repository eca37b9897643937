/* A trail is the curve in which two carriers meet, followed for some way from an origin. It is held as a
 * polyline, from which any point can be settled exactly. */
#pragma once

#include "kernel/edit/remove/carrier.h"
#include "kernel/edit/remove/outward.h"

typedef struct trail_point {
    joint_point at;
    double length; /* from the origin; negative behind it */
    double t;      /* on the guide; NaN where the carriers alone give the point */
} trail_point;

typedef struct trail {
    const carrier *sides[2];
    const curve *guide; /* of the edge that it goes on from, or null */
    ARRAY(trail_point) points;
    heading origin;
    double tolerance;
} trail;

/* From a point on both carriers. Where they are tangent there, it is that point alone. */
trail trail_from_point(arena *memory, const carrier *const sides[2], heading origin, double behind,
                       double ahead, double tolerance);
/* Along an edge, whose end is the origin, and on beyond it. */
trail trail_from_edge(arena *memory, const carrier *const sides[2], curve_span span, double ahead,
                      double tolerance);

heading trail_at(const trail *path, double length);
/* The first place beyond `least` where the trail passes a point, or NaN. */
double trail_passes(const trail *path, vec3 point, double least);

typedef struct trail_crossing {
    double lengths[2];
    vec3 point, directions[2];
} trail_crossing;

enum { MOST_TRAIL_CROSSINGS = 2 };

/* Those nearest to the origins, in that order. */
uint32_t cross_trails(const trail *a, const trail *b, trail_crossing found[MOST_TRAIL_CROSSINGS]);
