#pragma once

#include "kernel/mesh/repair/repairer.h"
#include "kernel/mesh/repair/span.h"

typedef struct hole_rim {
    rim ring;  /* as the filling runs, with normals */
    vec3 area; /* twice its vector area */
    uint32_t origin;
    bool is_flat;
    double depth; /* of the row of triangles beside it */
    bool is_bridged;
} hole_rim;

/* Joins the rims that a missing band of facets left by strips, and marks them. Every pair is tried. */
void bridge_rims(job *work, soup *mesh, hole_rim *rims, uint32_t count, repair_doubts *doubts);
