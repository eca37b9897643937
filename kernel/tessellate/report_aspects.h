/* Says where triangles miss the aspect limit, and why. */
#pragma once

#include "kernel/tessellate/mesher.h"

void report_aspects(job *work, const face_mesh *facets, place source);
/* For the bodies of a part, after some have been cut where they cross. */
void report_cut_aspects(job *work, const body_mesh *mesh, const ik_mesh *bodies, double max_aspect);
/* Triangles that keep the limit in the shape, but not as floats after `map`. `first` is set to a corner of
 * one, in the shape. */
uint32_t count_aspects_lost(const mesh_shape *shape, const transform *map, double max_aspect, vec3 *first);
