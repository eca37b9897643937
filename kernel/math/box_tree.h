/* A bounding-volume hierarchy over numbered boxes. */
#pragma once

#include "kernel/base/job.h"
#include "kernel/math/vector.h"

/* Nodes lie in depth-first order, so a search needs no stack. */
typedef struct box_node {
    box3 box;
    uint32_t item; /* NONE in an inner node */
    uint32_t skip; /* the node after this one's descendants */
} box_node;

typedef struct box_tree {
    box_node *nodes;
    uint32_t count;
} box_tree;

box_tree box_tree_make(arena *memory, const box3 *boxes, uint32_t count);
/* Makes the same tree on the job's threads, in the old one's nodes if they are enough and else in scratch. */
void box_tree_remake(job *work, box_tree *tree, const box3 *boxes, uint32_t count);

/* Gives the next item whose box overlaps `box`, or NONE. `*cursor` starts at 0. */
static inline uint32_t box_tree_next(const box_tree *tree, const box3 *box, uint32_t *cursor)
{
    for (uint32_t at = *cursor; at < tree->count;) {
        const box_node *node = &tree->nodes[at];
        if (!box3_overlap(node->box, *box)) {
            at = node->skip;
        } else if (node->item == NONE) {
            at++;
        } else {
            *cursor = at + 1;
            return node->item;
        }
    }
    *cursor = tree->count;
    return NONE;
}

#define FOR_EACH_OVERLAP(item, tree, box)                                                                    \
    for (uint32_t item##_cursor = 0, item; ((item) = box_tree_next(tree, box, &item##_cursor)) != NONE;)
