/* An edge that bulges from the mesh's sides can cut another edge of a planar face. */
#pragma once

#include "kernel/faces/build_faces.h"

/* Where two edges with no end in common cross, seen along the normal; or NO_POINT. */
vec3 find_loop_crossing(arena *scratch, const loose_face *shape, vec3 normal, double tolerance);
