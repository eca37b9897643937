/* Quadric edge collapse (Garland and Heckbert). */
#pragma once

#include "kernel/mesh/soup.h"

typedef struct placed_shape {
    const transform *placement; /* the largest of its instances */
    double scale;               /* of that */
    uint32_t copies;
    double move_limit;   /* in model space */
    double volume_limit; /* on its change, in the shape's own space */
} placed_shape;

typedef struct collapse_task {
    soup mesh;                /* a triangle that goes is collapsed in place */
    const uint64_t *labels;   /* by triangle; the lines between labels are kept as borders are */
    const uint32_t *shape_of; /* by point */
    const placed_shape *shapes;
    uint64_t count, target; /* of placed triangles */
    double max_error;       /* from the planes that a point stands for */
    double sharp_cosine;
    bool holds_sharp_edges; /* whatever that costs elsewhere */
    bool is_unguarded;      /* the caller mends crossings itself, and needs no distance */
    double distance;        /* between the result and the original */
    uint32_t shape_count;
} collapse_task;

static inline double move_limit(const collapse_task *task, uint32_t point)
{
    return task->shapes[task->shape_of[point]].move_limit;
}

void collapse_edges(job *work, collapse_task *task);
