/* A bounding-volume hierarchy for millions of triangles: sorted along a Morton curve, several to a leaf, with
 * boxes of floats. Rounding keeps order, so boxes that overlap still do once both are rounded. */
#pragma once

#include "kernel/mesh/soup.h"

enum { LEAF_TRIANGLES = 8 };

typedef struct float_box {
    float low[3], high[3];
} float_box;

/* In depth-first order: the children of an inner node are the next node, and the one that this skips to. */
typedef struct tree_node {
    float_box box;
    uint32_t first, count; /* its triangles in `order` */
    uint32_t skip;
} tree_node;

typedef struct triangle_tree {
    ARRAY(tree_node) nodes;
    uint32_t *order;
} triangle_tree;

/* In scratch. Collapsed triangles are left out. */
triangle_tree triangle_tree_make(job *work, const soup *mesh);

static inline bool is_leaf(const tree_node *node)
{
    return node->count <= LEAF_TRIANGLES;
}

static inline float_box rounded_box(box3 box)
{
    return (float_box){{(float)box.low.x, (float)box.low.y, (float)box.low.z},
                       {(float)box.high.x, (float)box.high.y, (float)box.high.z}};
}

__attribute__((always_inline)) static inline box3 triangle_box(const soup *mesh, uint32_t index)
{
    vec3 first = corner_point(mesh, index, 0);
    return box3_with(box3_with((box3){first, first}, corner_point(mesh, index, 1)),
                     corner_point(mesh, index, 2));
}

static inline bool float_boxes_overlap(const float_box *a, const float_box *b)
{
    return (a->low[0] <= b->high[0]) & (b->low[0] <= a->high[0]) & (a->low[1] <= b->high[1]) &
           (b->low[1] <= a->high[1]) & (a->low[2] <= b->high[2]) & (b->low[2] <= a->high[2]);
}

/* Appends the triangles whose boxes overlap `box`. */
void triangle_tree_search(arena *memory, const triangle_tree *tree, const soup *mesh, box3 box,
                          index_array *found);
