/* The pairs of triangles whose boxes come near, found by walking a tree against itself in independent tasks.
 */
#pragma once

#include "kernel/mesh/grid_mesh.h"

typedef struct index_pair {
    uint32_t first, second;
} index_pair;

typedef ARRAY(index_pair) index_pair_array;

typedef struct pair_search {
    const grid_mesh *grid;
    /* By triangle. Two of one group are passed over unless one is a suspect. Null `groups` are one group, and
     * null `suspects` are all. */
    const uint32_t *groups;
    const bool *suspects;
    float margin;        /* fans that come this near only at their hubs may be passed over */
    bool skips_overlaps; /* gives two bundles of different groups that lie in one plane, within half the
                            margin, as a whole */
    /* Set by pair_search_plan. */
    uint32_t *node_groups;
    index_pair_array tasks;
} pair_search;

typedef struct near_pairs {
    index_pair_array triangles;
    index_pair_array flush_nodes;
} near_pairs;

void pair_search_plan(arena *memory, pair_search *search);
near_pairs pair_search_run(arena *memory, const pair_search *search, uint32_t task);
