/* The flaws that rounding leaves: triangles with no area, and pairs that meet other than at the points and
 * edges which they share by number. */
#pragma once

#include "kernel/mesh/grid_mesh.h"

typedef struct flaw_list {
    uint64_t count;
    index_array triangles; /* that have a part in them; some more than once */
} flaw_list;

/* Among the triangles with a marked point and those that they meet; null marks are all. In scratch. */
flaw_list find_flaws(job *work, const soup *mesh, const grid_mesh *grid, const bool *is_marked);
