/* Deep copies, for a result that must outlive what it was made from. */
#pragma once

#include "kernel/geometry/surface.h"

const curve *curve_copy(arena *memory, const curve *path);
const surface *surface_copy(arena *memory, const surface *support);
