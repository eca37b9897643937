#pragma once

#include "kernel/geometry/surface.h"

/* The same surface, with the same parameters, going on for about `length` beyond those open sides of its
 * domain that `bounds` reach. Gives `support` itself where there is nothing to extend. */
const surface *surface_extended(arena *memory, const surface *support, box2 bounds, double length);
