/* Indexed triangles, and the placed bodies that make up a mesh. */
#pragma once

#include "igeskit/mesh.h"
#include "kernel/base/array.h"
#include "kernel/math/transform.h"

typedef struct triangle {
    uint32_t corners[3];
} triangle;

typedef struct mesh_shape {
    vec3 *points;
    triangle *triangles;
    int32_t *entities; /* for each triangle, the DE number of its face */
    uint32_t point_count, triangle_count;
    uint32_t open_edges;
    uint32_t first_face; /* in the part that it was made from */
} mesh_shape;

typedef struct mesh_body {
    const mesh_shape *shape;
    transform placement;
    const char *name; /* never null */
} mesh_body;

struct ik_mesh {
    arena memory;
    ARRAY(mesh_body) bodies;
};
