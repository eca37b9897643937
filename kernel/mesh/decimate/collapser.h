/* The state of an edge collapse, as collapse.c and stages.c share it. */
#pragma once

#include "kernel/mesh/decimate/collapse.h"

/* An edge's price is the top bits of its cost as a float: steps of an eighth. */
enum { PRICE_SHIFT = 20, PRICES = 1 << 11, NO_PRICE = PRICES };

/* Of the offset x from its own point: x.Ax + 2 b.x + c. Kept local so that small errors are not lost in
 * rounding. */
typedef struct quadric {
    vec3 rows[3], b;
    double c;
} quadric;

typedef struct node {
    quadric errors;
    uint32_t first_corner; /* of a list of 3 * triangle + k, which may hold triangles that have gone */
    uint32_t features, along[2];
    uint32_t seen_at;
    uint32_t refused[2]; /* where it was going when last held back */
    bool is_fixed;
    uint8_t holds;
} node;

typedef struct candidate {
    uint32_t from, to, price;
} candidate;

typedef struct collapser {
    arena *memory;
    collapse_task *task;
    soup *mesh;
    node *nodes;
    uint32_t *next_corners;
    index_array living;     /* triangles */
    candidate *candidates;  /* for each of their sides */
    double *volume_changes; /* by shape; null if they are free */
    uint32_t visits;
    uint64_t stage_target;
    ARRAY(candidate) log; /* of the stage */
} collapser;

typedef enum outcome { COLLAPSED, OUTDATED, REFUSED } outcome;

outcome try_collapse(collapser *c, candidate this_candidate);
/* Down to the stage's target, if it can. Starts the log anew. */
void run_passes(job *work, collapser *c);
/* Down to the task's target, as far as the guard allows. */
void run_stages(job *work, collapser *c);
