#pragma once

#include "kernel/tessellate/mesher.h"

/* Gives each face of a part to the options' handler. The mesh must have normals and parameters. */
void hand_over_triangles(job *work, const body_mesh *mesh, uint32_t part_index,
                         const ik_tessellate_options *options);
