/* A hole in the edge of a thin wall is as narrow as a crack, but sewing it would pinch the wall. So a rim is
 * not sewn to itself across much of the thickness that its own piece has there. Nor is the hole of a few
 * missing facets sewn across more than a fraction of its own piece's size, whatever else is in the mesh. */
#pragma once

#include "kernel/mesh/soup.h"

typedef struct wall_holes {
    const uint32_t *rims; /* by point: the same for all that border edges connect */
    const double *limits; /* by point: the widest gap that leaves the wall there whole */
    const double
        *piece_limits; /* by point, on the rim of a few missing facets: the widest crack of its piece */
} wall_holes;

/* `sides` are those on the border. Surfaces nearer than `least` are one. */
wall_holes find_wall_holes(job *work, const soup *mesh, index_array sides, double least,
                           double piece_fraction);

static inline bool would_pinch(const wall_holes *holes, uint32_t point, uint32_t other, double gap)
{
    return holes->rims && holes->rims[point] == holes->rims[other] &&
           gap > lesser(holes->limits[point], holes->limits[other]);
}

static inline bool would_close_hole(const wall_holes *holes, uint32_t point, uint32_t other, double gap)
{
    return would_pinch(holes, point, other, gap) ||
           (holes->rims && holes->rims[point] == holes->rims[other] && gap > holes->piece_limits[point]);
}
