/* Takes the flaws out of a soup whose points have been rounded: triangles with no area, and pairs that meet
 * other than at the points and edges which they share by number.
 *
 * Each step collapses an edge, flips one or nudges a point. It is tested exactly against all that is near,
 * and taken only if it leaves fewer flaws, or as many and fewer points. So the flaws never spread, the soup
 * never grows, and closed and manifold stay so. */
#pragma once

#include "kernel/mesh/soup.h"

typedef struct untangling {
    bool in_floats;       /* points are 32-bit floats, and stay so */
    bool keeps_membranes; /* walls of no thickness are given one; otherwise they may vanish */
    /* At level n the surface may move by 2^n steps of a float. Each level takes what the one before leaves.
     */
    int last_level;
} untangling;

typedef struct untangled {
    uint64_t flaws_before, flaws;
} untangled;

/* Looks only at triangles with a marked point, and marks those that it changes. Collapsed triangles are left
 * in place. */
untangled untangle_soup(job *work, soup *mesh, bool *is_marked, untangling how);
