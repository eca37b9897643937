/* A tree of the triangles of one face, for the search for crossings. A node bounds them three ways: by a box,
 * by a cone round their normals, and by a slab across the cone's axis, which stays thin where long slanted
 * triangles make the boxes fat.
 *
 * The points are floats that lie on the grid of exact.h. Margins are counted in FLOAT_STEP, the distance
 * between two floats at the edge of that grid. */
#pragma once

#include <float.h>

#include "kernel/math/float_lanes.h"
#include "kernel/mesh/exact.h"
#include "kernel/mesh/mesh.h"

#define FLOAT_STEP ((float)(1 << (GRID_BITS - FLT_MANT_DIG)))
/* A height beyond this is no error of rounding. A triangle that is narrower is a sliver. */
#define PLAIN_HEIGHT (64 * FLOAT_STEP)
/* Normals agree within 45 degrees. */
#define SAME_WAY_COSINE 0.7071F

enum { CONE_LEAF_TRIANGLES = 2 * FLOAT_LANES };

typedef struct cone_triangle {
    float_lanes normal;
    uint32_t corners[3], index;
} cone_triangle;

/* In depth-first order: the children of an inner node are the next node, and the one that this skips to. */
typedef struct cone_node {
    lanes_box box;
    float_lanes axis;
    float low, high; /* of the slab */
    float agreement; /* a normal whose product with the axis is above this agrees with all of the node's */
    uint32_t first, count, skip;
} cone_node;

typedef struct cone_tree {
    cone_triangle *triangles; /* those that have area */
    ARRAY(cone_node) nodes;
    uint32_t flat_count; /* of triangles with three corners and no area */
    double least_height2;
    bool is_flat; /* and has no slivers */
} cone_tree;

typedef struct cone_tree_input {
    const float_lanes *points;
    const triangle *triangles;
    bool has_no_cones; /* so that no normal agrees with a node */
} cone_tree_input;

/* Of `count` triangles from `first` on. `room` has space for as many. */
cone_tree cone_tree_make(arena *memory, const cone_tree_input *input, uint32_t first, uint32_t count,
                         cone_triangle *room);

static inline vec3 point_of_lanes(float_lanes point)
{
    return v3(point[0], point[1], point[2]);
}

static inline lanes_box cone_triangle_box(const float_lanes *points, const cone_triangle *facet)
{
    return lanes_box_round(points[facet->corners[0]], points[facet->corners[1]], points[facet->corners[2]]);
}
