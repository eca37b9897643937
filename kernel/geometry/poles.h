/* A pole is a line of constant parameter that is a single point in space. */
#pragma once

#include "kernel/geometry/surface.h"

typedef struct pole {
    int axis; /* the parameter that is constant */
    double value;
    vec3 point;
    double spread; /* how far its points really lie apart */
} pole;

enum { MOST_POLES = 6 };

typedef struct pole_set {
    pole items[MOST_POLES];
    uint32_t count;
} pole_set;

pole_set surface_poles(arena *scratch, const surface *support);
/* Whether one parameter hardly moves the point beside the other, each taken over its extent in `bounds`. */
bool is_at_pole(const surface *support, box2 bounds, vec2 uv);
