/* Meshing a model that is one slice of a larger one. */
#pragma once

#include "igeskit/tessellate.h"
#include "kernel/tessellate/mesh_trees.h"

typedef struct slice_mesh {
    ik_mesh *placed;        /* the bodies of each instance in turn; it may have none */
    const part_mesh *parts; /* in the memory of `placed` */
    double estimate;        /* no less than any count of triangles that was held against max-triangles */
} slice_mesh;

/* As ik_model_tessellate, with options that are whole and sound. */
ik_status tessellate_slice(const ik_context *context, const ik_model *model,
                           const ik_tessellate_options *options, slice_mesh *result);
