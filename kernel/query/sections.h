/* Planes that cut bodies. */
#pragma once

#include "kernel/topology/body.h"

/* False if a pointer is null, a number is not finite or the normal is zero. */
bool make_plane(const double point[3], const double normal[3], transform *plane);
/* A square of the plane that reaches well past a rough box, with its regions; it lives in work->keep. */
body plane_sheet(job *work, const transform *plane, box3 box);
