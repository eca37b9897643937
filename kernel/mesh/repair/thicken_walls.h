#pragma once

#include "igeskit/units.h"
#include "kernel/mesh/repair/thicken_slab.h"

typedef struct walled_soup {
    soup mesh; /* closed, compact, and in floats */
    uint64_t flaws;
    double traced_area, traced_thickness;
} walled_soup;

/* The union of closed solids and the walls of welded sheets; either may be empty. In scratch. */
walled_soup make_walls(job *work, soup sheets, const soup *solids, slab_sizes sizes, ik_unit unit);
