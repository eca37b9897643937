/* Makes a closed soup hold together once its points are rounded, as a file rounds them. */
#pragma once

#include "igeskit/units.h"
#include "kernel/mesh/soup.h"

typedef struct settling {
    bool in_floats;          /* points are rounded to 32-bit floats; otherwise they stay doubles */
    ik_unit unit;            /* that those floats are in; IK_UNIT_NONE means millimetres */
    bool keeps_shared_edges; /* of solids that touch; otherwise each gets its own */
    bool keeps_membranes;    /* walls too thin for floats are given a thickness; otherwise they may vanish */
} settling;

/* In millimetres. */
static inline double float_unit(ik_unit unit)
{
    return ik_unit_millimetres(unit) > 0 ? ik_unit_millimetres(unit) : 1;
}

typedef struct settled {
    uint64_t flaws; /* that remain: triangles with no area, and pairs that meet */
    uint32_t parted_edges;
} settled;

/* Leaves the soup compact, and closed if it was. `is_doubtful` marks the points near which there may be flaws
 * before rounding, and may be null. An open soup is only untangled, never cut. */
settled settle_soup(job *work, soup *mesh, const bool *is_doubtful, settling how);

/* Only counts what settling would have to mend, in any soup, which is quicker. */
uint64_t count_rounding_flaws(job *work, const soup *mesh, settling how);
