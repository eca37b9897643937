#pragma once

#include "kernel/heal/repair.h"
#include "kernel/tessellate/mesher.h"

/* Notes each pair of faces that cross or lie on each other, unless they belong to different solids. */
void find_collisions(repairer *r, const body_mesh *mesh);
/* The same where all shells belong together, so that a cavity may not pierce its wall. */
void find_collisions_of_one_solid(repairer *r, const body_mesh *mesh);
