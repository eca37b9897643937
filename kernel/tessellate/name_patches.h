#pragma once

#include "kernel/tessellate/face_choices.h"
#include "kernel/tessellate/mesh_trees.h"

/* Gives patches to the bodies of a mesh, which are those of the model's instances in their order. All share
 * one list of names, in work->keep. */
void name_patches(job *work, const face_choices *choices, const part_mesh *parts, ik_mesh *mesh);
