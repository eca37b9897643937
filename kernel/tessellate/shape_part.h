#pragma once

#include "kernel/tessellate/mesher.h"
#include "kernel/topology/lumps.h"

/* In the form of ik_mesh_body; `origin` may be null. */
uint32_t colour_of(const attributes *origin);
/* Replaces the bodies of `result` by those of the part, in work->keep. */
void shape_part(job *work, body_mesh *mesh, const ik_tessellate_options *options, ik_mesh *result);
/* For each face, whether its outside is behind its normal; a face between two solids is the first one's. */
bool *find_reversed_faces(arena *memory, const body *solid, lump_array lumps);
