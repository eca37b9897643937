/* Offsets of a body's faces, as a solid.
 *
 * The boundary of an offset lies on known sheets: each face moved along its normals, a pipe round each edge
 * that opens, and a ball at each such vertex. What is hard to know is which parts of them are left, since
 * they cut each other anywhere, often at a tangent. So a mesh of the sheets, the guide, is cut exactly where
 * it crosses itself. Its outside tells which sheets are left and which are neighbours; the vertices and edges
 * are then solved for on the exact sheets. Only topology and seeds come from the guide. */
#pragma once

#include "kernel/boolean/assemble.h"

typedef enum growth {
    GROW_OUTWARD, /* a solid gains a layer */
    GROW_INWARD,  /* a solid loses one */
    GROW_WALL     /* the faces become the layer itself */
} growth;

typedef struct offset_request {
    const body *body; /* with regions */
    growth growth;
    /* By face use: how far that side moves, which may be 0. A side that is not part of the layer is negative.
     */
    const double *distances;
    bool is_sharp;
    enum { KEEP_ALL, KEEP_FRONT, KEEP_BACK } kept_side; /* of a wall, to give that side alone as a sheet */
} offset_request;

/* A checked solid with regions, in work->keep; it is empty if nothing is left. `omitted` tells of a detail
 * that no attempt could build. */
body offset_body(job *work, const offset_request *request, flaw *found, flaw *omitted);
