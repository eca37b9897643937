/* Where a face turns away from the eye. */
#pragma once

#include "kernel/query/face_region.h"
#include "kernel/query/march.h"
#include "kernel/query/viewpoint.h"

/* Traces them over the whole patch; they are the marcher's tracks. */
marcher march_silhouettes(arena *memory, const face_region *region, const viewpoint *view, double tolerance,
                          bool is_hasty);
