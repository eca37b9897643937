/* Distances to a soup and rays through it, in doubles. The exact questions are in grid_mesh.h. */
#pragma once

#include "kernel/mesh/triangle_tree.h"

double triangle_distance2(vec3 a, vec3 b, vec3 c, vec3 point);

typedef struct indexed_soup {
    const soup *mesh;
    triangle_tree tree;
} indexed_soup;

static inline indexed_soup index_soup(job *work, const soup *mesh)
{
    return (indexed_soup){mesh, triangle_tree_make(work, mesh)};
}

typedef struct nearest_triangle {
    double distance;
    uint32_t index; /* NONE if none is within reach, which is then the distance */
} nearest_triangle;

/* Stops looking for the nearest once one is within `enough`. */
nearest_triangle find_near_triangle(const indexed_soup *indexed, vec3 point, double reach, double enough);

static inline nearest_triangle find_nearest_triangle(const indexed_soup *indexed, vec3 point, double reach)
{
    return find_near_triangle(indexed, point, reach, 0);
}

/* Whether a ray meets no triangle beyond `clearance` from its start. The direction is a unit vector. */
bool ray_escapes(const indexed_soup *indexed, vec3 start, vec3 direction, double clearance);

typedef struct line_stretch {
    vec3 middle, direction; /* a unit vector */
    double reach;           /* each way */
} line_stretch;

typedef struct line_hit {
    double along, cosine; /* of the direction with the triangle's normal */
    uint32_t index;
} line_hit;

typedef ARRAY(line_hit) line_hit_array;

/* In no order. At an edge, both triangles are hit. */
line_hit_array find_line_hits(arena *memory, const indexed_soup *indexed, line_stretch line);
