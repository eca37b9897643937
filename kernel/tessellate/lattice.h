/* Points and normals of a surface at the crossings of two sets of lines, close enough to show its shape. */
#pragma once

#include "kernel/base/job.h"
#include "kernel/geometry/surface.h"

typedef struct lattice {
    real_array lines[2];
    oriented_point *nodes; /* u varies fastest */
    size_t first_cells;    /* before any line was added */
    bool is_folded;        /* the normal jumps between lines, however close they get */
} lattice;

/* In scratch. Covers `box`, but evaluates within `bounds`. Lines are not set closer than `finest` in space.
 */
lattice lattice_make(job *work, const surface *support, box2 box, box2 bounds, double finest);

static inline const oriented_point *lattice_at(const lattice *net, int axis, uint32_t along, uint32_t across)
{
    return &net->nodes[axis ? (size_t)along * net->lines[0].count + across
                            : (size_t)across * net->lines[0].count + along];
}
