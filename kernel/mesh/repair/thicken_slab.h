/* A wall on a sheet of triangles, as a closed soup that may cross itself.
 *
 * It is the sum of a prism on each triangle, a wedge at each edge where the prisms part, and a cone at each
 * such vertex. Every one faces outward, so the wall is what the soup winds round. Where the sheet is smooth,
 * prisms share their sides, and only the two skins and the rim remain. */
#pragma once

#include "kernel/mesh/soup.h"

typedef struct slab_sizes {
    double depths[2]; /* in front and behind; one may be 0 */
    double chord;     /* how far a skin may lie from the true offset */
    /* Where the sheet bends more tightly than the depth, shared prisms turn over. The fold that they make is
     * cheap to cut away, but may cancel part of the wall, as in a thin tube. This stops them where they turn.
     */
    bool clips_folds;
} slab_sizes;

typedef struct slab {
    soup mesh;
    bool has_folds;
    /* By point of the sheet: how many triangles there are not part of one smooth skin. Those near each other
     * may all cross. */
    uint32_t *crowding;
} slab;

/* `sheet` is welded and compact. In scratch. Origins are doubled, and odd for the triangles that lie at the
 * depth. */
slab make_slab(job *work, const soup *sheet, slab_sizes sizes);
