/* The segments on one face as a graph, whose cycles bound the face's pieces. */
#pragma once

#include "kernel/boolean/imprint.h"

/* A segment in one direction, with a piece of the face on its left. */
typedef struct side {
    trim trim;
    uint32_t segment; /* a master; NONE where it is degenerate */
    bool reversed;    /* against the segment */
    uint32_t nodes[2];
    uint32_t twin;     /* NONE on the face's boundary */
    uint32_t follower; /* on the boundary, the next in its loop */
    uint32_t next;     /* in its cycle; NONE if it is left out */
    uint32_t cycle;
} side;

typedef struct face_graph {
    job *work;
    const face_region *region;
    ARRAY(side) sides; /* the boundary's, from the outer loop on, then the inner ones */
    uint32_t boundary_count, inner_end;
    index_array cycles; /* the first side of each */
} face_graph;

/* Sets `next` and `cycle`, and adds the degenerate sides that poles need. An inner segment that divides
 * nothing is left out. */
void trace_cycles(face_graph *graph);
