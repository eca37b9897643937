#pragma once

#include "kernel/heal/repair.h"
#include "kernel/tessellate/mesher.h"

/* Notes each pair of faces that cross or lie on each other, unless they belong to different solids. */
void find_collisions(repairer *r, const body_mesh *mesh);
