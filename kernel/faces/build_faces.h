/* From faces as a file gives them to a B-rep. */
#pragma once

#include "kernel/topology/body.h"
#include "kernel/topology/defect.h"

typedef struct loose_edge {
    curve_span span; /* in the loop's direction, as far as that is known; may be a composite */
    uint64_t key;    /* not 0: the edges with this key are one edge, and have the same curve */
} loose_edge;

/* Two witnesses of one boundary. Either may be missing, wrong, out of order or cut differently. */
typedef struct loose_loop {
    ARRAY(loose_edge) in_space;
    curve_span_array in_parameters; /* in the kernel's (u,v) for the surface; may be composites */
    bool is_outer;                  /* said to be */
    /* The input's vertices tie each edge to the next; no end lies farther than `slack` from its vertex. */
    bool is_chained;
    double slack;
} loose_loop;

typedef struct loose_face {
    const surface *surface; /* null: skipped */
    ARRAY(loose_loop) loops;
    bool bounded_by_range;   /* the surface's range is the outer loop, and `loops` are holes */
    bool loops_are_directed; /* the face is said to lie left of each loop, seen from the normal */
    bool reversed;
    uint32_t group;
    const attributes *attributes;
    identity identity;
} loose_face;

typedef struct loose_body {
    ARRAY(loose_face) faces;
    body *result; /* may hold wires, points and faces already */
    /* Of IK_STEP_LOOPS and IK_STEP_CREASES. A face whose loops need a repair that is skipped is lost. */
    uint32_t skipped_steps;
    finding_array *repairs; /* takes them, and the lost faces, in work->keep; may be null */
    bool is_quiet;          /* nothing is told to the handler */
    bool joins_fans;        /* three or more edges with one key are one edge too */
    bool is_declared_solid;
} loose_body;

/* Builds the faces of all the bodies in parallel, and joins seams and edges that share a key. A face that
 * cannot be built is reported as an error and left out; their number is returned. Surfaces, curves and
 * attributes must live in work->keep; the loose arrays need not. */
uint32_t build_faces(job *work, const loose_body *bodies, uint32_t count);
