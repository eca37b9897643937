/* CSG trees, evaluated by mesh booleans. */
#pragma once

#include "kernel/mesh/mesh.h"
#include "kernel/topology/model.h"

typedef struct part_mesh {
    ik_mesh faces; /* of a B-rep; its memory is the caller's */
    ik_mesh *tree; /* for the caller to destroy, all together, since one may refer to another */
    uint32_t uses; /* as an operand */
    bool is_placed, is_lost;
} part_mesh;

static inline const ik_mesh *mesh_of_part(const part_mesh *meshes)
{
    return meshes->tree ? meshes->tree : &meshes->faces;
}

/* Sets `tree` of each placed part that is one. One with an open operand is reported, and left empty. */
ik_status mesh_trees(const ik_context *context, const ik_model *model, part_mesh *parts);
