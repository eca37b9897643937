/* Quadric edge collapse (Garland and Heckbert). */
#pragma once

#include "kernel/mesh/soup.h"

typedef struct collapse_task {
    soup mesh;               /* a triangle that goes is collapsed in place */
    const uint32_t *colours; /* these three by triangle */
    const uint32_t *copies;  /* how many times it is placed */
    const double *scales;    /* and the largest scale of those */
    uint64_t count, target;  /* of placed triangles */
    double max_error, error; /* allowed, and reached */
    double sharp_cosine;
} collapse_task;

void collapse_edges(job *work, collapse_task *task);
