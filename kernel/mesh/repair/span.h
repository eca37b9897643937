#pragma once

#include "kernel/mesh/soup.h"

/* A ring of a soup's points. */
typedef struct rim {
    const uint32_t *points;
    const vec3 *normals; /* of the surface beside the side from each point; zero or null if not known */
    uint32_t count;
} rim;

/* Spans it with the triangles of least area that do not lie back on that surface, turned as the ring runs. */
void span_ring(arena *memory, soup *mesh, rim ring, uint32_t origin);
