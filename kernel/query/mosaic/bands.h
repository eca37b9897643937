/* A face's outline, sorted into bands of v, so that a test meets only the few sides that lie level with it.
 */
#pragma once

#include "kernel/query/face_region.h"

typedef struct banded_outline {
    const face_region *region;
    rim_array *bands; /* short stretches of the rims; one that spans several bands is in each */
    uint32_t count;
    double low, bands_per_unit;
} banded_outline;

banded_outline outline_in_bands(arena *memory, const face_region *region);
/* As region_contains. */
bool outline_contains(const banded_outline *outline, vec2 uv);
/* False only if the box is all inside or all outside. */
bool outline_may_cross(const banded_outline *outline, box2 bounds);
