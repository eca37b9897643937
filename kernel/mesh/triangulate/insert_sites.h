/* Adds very many sites to a triangulation, on all threads. */
#pragma once

#include "kernel/base/job.h"
#include "kernel/mesh/triangulate/triangulation.h"

typedef struct wanted_site {
    site point;
    uint32_t near;   /* a site close to it, or the number that an earlier point is to have */
    bool is_present; /* the result */
} wanted_site;

/* The triangulation must have no constraints yet, and a sample of the points already. Point i gets the number
 * that the next site would get, plus i. A few are left out, which includes any that repeats another; their
 * numbers stay unused. The result does not depend on the number of threads. */
void insert_sites(job *work, triangulation *t, wanted_site *points, uint32_t count);
