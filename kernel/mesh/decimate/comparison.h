/* Samples of some triangles of one soup against another soup. Both have the points of a collapse task. */
#pragma once

#include "kernel/mesh/decimate/collapse.h"
#include "kernel/mesh/nearness.h"

enum { COVER_TRIANGLES = 6 };

/* The origins of triangles that together are near all samples of another. Ends at NONE; empty if not known.
 */
typedef struct cover {
    uint32_t triangles[COVER_TRIANGLES];
} cover;

typedef struct far_sample {
    vec3 point;
    double distance;
} far_sample;

typedef struct comparison {
    const collapse_task *task;
    const soup *from;
    const indexed_soup *to;
    index_array triangles; /* quickest if each lies near the last */
    cover *covers;         /* by triangle of `from`, to be filled in; may be null */
    far_sample *farthest;  /* for each of `triangles`; at 0 unless it is over the task's limit */
} comparison;

void run_comparison(job *work, comparison *c);
/* The farthest that samples of either soup lie from the other. */
double greatest_distance(job *work, const collapse_task *task, const indexed_soup *a, const indexed_soup *b);
