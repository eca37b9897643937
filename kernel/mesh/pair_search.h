/* The pairs of triangles whose boxes come near, found by walking a tree against itself in independent tasks.
 */
#pragma once

#include "kernel/mesh/triangle_tree.h"

typedef struct index_pair {
    uint32_t first, second;
} index_pair;

typedef ARRAY(index_pair) index_pair_array;

typedef struct pair_search {
    const soup *mesh;
    const triangle_tree *tree;
    /* By triangle. Two of one group are passed over unless one is a suspect. Null `groups` are one group, and
     * null `suspects` are all. */
    const uint32_t *groups;
    const bool *suspects;
    float margin;
    /* Set by pair_search_plan. */
    uint32_t *node_groups;
    index_pair_array tasks;
} pair_search;

void pair_search_plan(arena *memory, pair_search *search);
index_pair_array pair_search_run(arena *memory, const pair_search *search, uint32_t task);
