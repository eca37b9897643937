/* What can be seen of a soup from outside, estimated by rays from samples of its surface. The samples follow
 * from the soup alone. */
#pragma once

#include "kernel/mesh/nearness.h"

/* Areas, each weighted by the fraction of the rays from it that escape. */
typedef struct exposure {
    double area, front, back;
} exposure;

typedef struct exposure_query {
    const indexed_soup *blockers;
    const uint32_t *labels; /* by triangle, or NONE to pass it over; null is one label for all */
    uint32_t label_count;
    double margin; /* samples that are nearer than this to the blockers count as hidden */
} exposure_query;

/* By label, in scratch. */
exposure *measure_exposure(job *work, const soup *mesh, exposure_query query);

typedef struct recession {
    double farthest;  /* that a point which is now outside lies from the new surface */
    double lost_area; /* of the points that lie farther than the tolerance */
} recession;

typedef struct recession_query {
    double least; /* a distance that is known already, and not worth rays */
    double tolerance;
    double openness; /* a point is outside if more than this fraction of the rays from it escape */
} recession_query;

/* How far the outside has drawn back. */
recession measure_recession(job *work, const soup *before, const soup *after, recession_query asked);
