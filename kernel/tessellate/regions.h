/* Shells, regions and outward orientation. Which side of a shell is inside, and which shell lies in which, is
 * read off a mesh of the faces. */
#pragma once

#include "kernel/tessellate/mesher.h"
#include "kernel/topology/model.h"

/* Gives the meshed body with its own faces, shells and regions, in work->keep; the other arrays are shared.
 * One that has regions already keeps them. */
body find_regions(job *work, const body_mesh *mesh);

/* The same for a body that has no mesh yet. */
body body_with_regions(job *work, const body *solid);
/* And for a part that has no mesh yet. */
void model_find_regions(job *work, const ik_model *model, uint32_t part_index, body *result);

/* The first step alone: gives each face use its shell, in a body that has none. */
void find_body_shells(job *work, body *solid);
