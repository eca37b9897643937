/* A flat spline with a pole, as many writers make a triangle, folds over when it is extended past the pole.
 */
#pragma once

#include "kernel/topology/body.h"

/* The body with each such face on a plane; its edges and their numbers may change. Gives `solid` itself,
 * regions and all, if there is none. */
body with_poles_flattened(job *work, const body *solid);
