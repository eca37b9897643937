/* The outline of a face in (u,v), made ready to tell inside from outside on the exact trims. */
#pragma once

#include "kernel/topology/trim.h"

/* One coedge of the outline. */
typedef struct rim {
    trim trim;
    vec2 bulge; /* how far it may leave its chords in (u,v) */
    box2 bounds;
    box3 box;
    vec2 next_start;
    bool is_inner; /* a seam or a pole, where the face does not end */
} rim;

typedef ARRAY(rim) rim_array;

rim rim_make(arena *memory, const surface *support, const trim *path, const trim *next);
bool rims_contain(const surface *support, const rim_array *rims, vec2 uv);
