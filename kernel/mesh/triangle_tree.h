/* A bounding-volume hierarchy for millions of triangles: sorted along a Morton curve, several to a leaf, with
 * boxes of floats. Rounding keeps order, so boxes that overlap still do once both are rounded. */
#pragma once

#include <float.h>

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
    /* Needles, where there are many, have the last nodes to themselves. There they are grouped by both their
     * ends, so that a node is a bundle of them. */
    uint32_t first_needle_node;
} triangle_tree;

/* In scratch. Collapsed triangles are left out. */
triangle_tree triangle_tree_make(job *work, const soup *mesh);

static inline bool is_leaf(const tree_node *node)
{
    return node->count <= LEAF_TRIANGLES;
}

/* The side that leaves the corner opposite the shortest side. */
static inline uint32_t needle_tip(const soup *mesh, uint32_t index)
{
    vec3 a = corner_point(mesh, index, 0), b = corner_point(mesh, index, 1), c = corner_point(mesh, index, 2);
    double first = v3_distance2(b, c), second = v3_distance2(c, a), third = v3_distance2(a, b);
    return 3 * index + (first <= second && first <= third ? 0 : second <= third ? 1 : 2);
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

static inline float_box float_box_union(float_box a, float_box b)
{
    for (int axis = 0; axis < 3; axis++) {
        a.low[axis] = b.low[axis] < a.low[axis] ? b.low[axis] : a.low[axis];
        a.high[axis] = b.high[axis] > a.high[axis] ? b.high[axis] : a.high[axis];
    }
    return a;
}

/* Its box was rounded to the nearest floats, so its triangles may reach a step beyond. */
static inline box3 node_box(const tree_node *node)
{
    box3 box;
    for (int axis = 0; axis < 3; axis++) {
        box.low.at[axis] = node->box.low[axis] - FLT_EPSILON * fabs((double)node->box.low[axis]);
        box.high.at[axis] = node->box.high[axis] + FLT_EPSILON * fabs((double)node->box.high[axis]);
    }
    return box;
}
