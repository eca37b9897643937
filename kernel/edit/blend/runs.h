/* The chosen edges in runs that continue each other, and which runs are in each other's way. */
#pragma once

#include "kernel/edit/blend/blender.h"

enum { MOST_GROUPS_APART = 4 };

/* Two runs have room; come nearer than their blends are broad; share a corner; or share one that fails. */
typedef enum relation { APART, CROWDED, CORNERED, CLASHING } relation;

typedef struct edge_runs {
    const body *solid;
    index_array edges;
    double *angles; /* by chosen edge: the sharpest, positive at a ridge */
    uint32_t *runs; /* by chosen edge */
    uint32_t run_count, ridge_count;
    relation *relations; /* by pair of runs */
} edge_runs;

static inline relation *relation_of(const edge_runs *all, uint32_t run, uint32_t other)
{
    return &all->relations[(size_t)run * all->run_count + other];
}

edge_runs find_runs(job *work, const body *solid, index_array edges, const blend_shape *shape);
/* A copy in which the runs that meet at these vertices clash. */
edge_runs with_clashes(job *work, const edge_runs *all, index_array vertices);

/* The group of each run, from 1, so that crowded runs are in different ones; 0 for a run that has room. */
uint32_t *group_runs(job *work, const edge_runs *all, uint32_t *group_count);
/* A run with room is in the first group, and in each that it shares a corner with. */
index_array edges_of_group(job *work, const edge_runs *all, const uint32_t *groups, uint32_t group);
