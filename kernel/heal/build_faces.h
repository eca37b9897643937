/* From faces as a file gives them to a B-rep. */
#pragma once

#include "kernel/topology/body.h"

typedef struct loose_edge {
    curve_span span; /* in the loop's direction, as far as that is known; may be a composite */
    uint64_t key;    /* not 0: the edges with this key are one edge, and have the same curve */
} loose_edge;

/* Two witnesses of one boundary. Either may be missing, wrong, out of order or cut differently. */
typedef struct loose_loop {
    ARRAY(loose_edge) in_space;
    curve_span_array in_parameters; /* in the kernel's (u,v) for the surface; may be composites */
    bool is_outer;                  /* said to be */
} loose_loop;

typedef struct loose_face {
    const surface *surface; /* null: skipped */
    ARRAY(loose_loop) loops;
    bool bounded_by_range;   /* the surface's range is the outer loop, and `loops` are holes */
    bool loops_are_directed; /* the face is said to lie left of each loop, seen from the normal */
    bool reversed;
    uint32_t group;
    const attributes *attributes;
} loose_face;

typedef struct loose_body {
    ARRAY(loose_face) faces;
    body *result; /* may hold wires and points already */
} loose_body;

/* Builds the faces of all the bodies in parallel, and joins seams and edges that share a key. A face that
 * cannot be built is reported as an error and left out; their number is returned. Surfaces, curves and
 * attributes must live in work->keep; the loose arrays need not. */
uint32_t build_faces(job *work, const loose_body *bodies, uint32_t count);
