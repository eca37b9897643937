/* How the two faces of an edge meet. */
#pragma once

#include "igeskit/body.h"
#include "kernel/topology/body.h"

/* The angle between the outward normals of a coedge's face and its mate's near `point`, in radians: positive
 * at a ridge and negative in a valley. The edge has two uses. */
double dihedral_angle(const body *solid, uint32_t use, vec3 point);

typedef struct convexity {
    ik_convexity kind;
    double sharpest; /* of the angles along the edge */
} convexity;

convexity edge_convexity(const body *solid, uint32_t edge_index);
