/* A quick search for the triangles of one closed body that cross, once its points are 32-bit floats.
 *
 * Only triangles whose normals differ by over 45 degrees are compared. Two layers of a solid that face the
 * same way have a third between them that faces back, so a wall that is pierced or folded always shows such a
 * pair. So does a pipe that runs through itself. Those that are compared are tested exactly. */
#pragma once

#include "kernel/mesh/mesh.h"

typedef struct crossings {
    index_array triangles; /* that meet another away from their common corners, each once and in order */
    bool *is_hinged;       /* by triangle, if any cross: it does so at an edge between the two faces */
    uint32_t flat_count;   /* of triangles with three corners and no area */
    double least_height;   /* of any triangle */
} crossings;

/* `points` stand for the shape's. Triangles with two equal corners are passed over, as writers leave them
 * out. In scratch. */
crossings find_crossings(job *work, const mesh_shape *shape, const float_vector *points);
/* Compares all the triangles, for a mesh that may be crumpled and so have no layers. It is slower. */
crossings find_all_crossings(job *work, const mesh_shape *shape, const float_vector *points);
