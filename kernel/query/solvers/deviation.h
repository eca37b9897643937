/* The objects of igeskit/deviation.h. */
#pragma once

#include "igeskit/deviation.h"
#include "kernel/base/job.h"
#include "kernel/math/vector.h"

struct ik_point_list {
    arena memory;
    ARRAY(vec3) points;
    ARRAY(const char *) labels; /* one for each point, or none */
    index_array corners;        /* three for each triangle */
};

/* Runs `fill` as a job on a new list, which is given out if the job succeeds with some points. */
typedef void point_list_filler(job *work, ik_point_list *list, const void *data);
ik_status point_list_build(const ik_context *context, point_list_filler *fill, const void *data,
                           ik_point_list **list);

typedef struct deviation {
    vec3 point, nearest;
    double distance;
    int32_t entity;
    uint32_t body;
} deviation;

struct ik_deviations {
    arena memory;
    deviation *items;
    const char **labels; /* may be null */
    index_array corners;
    ik_deviation_facts facts;
};
