/* Making a body from chosen faces of another. */
#pragma once

#include "kernel/topology/body.h"

/* Why a result is not sound, and where. */
typedef struct flaw {
    const char *what; /* null if there is none */
    place faces[2];
    vec3 point;
} flaw;

typedef struct chosen_face {
    uint32_t index;
    bool is_solid[2]; /* on each side */
} chosen_face;

typedef struct choice {
    ARRAY(chosen_face) faces;
    ARRAY(edge) wires;    /* with the source's vertices */
    ARRAY(vertex) points; /* that stand alone */
    bool joins_all;       /* solids that touch along an edge share it; otherwise each has its own */
    const bool *is_cut;   /* by edge, or null: sheets come apart there */
} choice;

/* The source's rings need not be linked. The result has only provisional regions, one solid and one void,
 * with a shell each: enough for is_solid_side, but to be found anew for anything else. It lives in
 * work->keep. */
body assemble(job *work, const body *source, const choice *chosen, flaw *found);
