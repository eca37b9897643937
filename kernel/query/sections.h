/* Planes that cut bodies. */
#pragma once

#include "kernel/topology/body.h"

/* A rough box may miss the bulge of a face, so a plane reaches this many of its diagonals each way. */
#define PLANE_REACH 2

/* False if a pointer is null, a number is not finite or the normal is zero. */
bool make_plane(const double point[3], const double normal[3], transform *plane);
/* One face over a box of parameters, with its regions; it lives in work->keep. */
body rectangle_sheet(job *work, const surface *support, box2 bounds, const attributes *origin);
/* A square of the plane that reaches well past a rough box. */
body plane_sheet(job *work, const transform *plane, box3 box);
