/* Making a body from chosen faces of another. */
#pragma once

#include "kernel/topology/body.h"

/* Why a result is not sound, and where. */
typedef struct flaw {
    const char *what; /* null if there is none */
    place faces[2];
    vec3 point;
} flaw;

/* Until a result is finished, a face's group holds only these marks: another operand has met it; it is no
 * solid's. */
#define GROUP_TOUCHED (1U << 31)
#define GROUP_SHEET (1U << 30)

typedef struct chosen_face {
    uint32_t index;
    bool is_solid[2]; /* on each side */
    bool is_touched;
} chosen_face;

typedef struct choice {
    ARRAY(chosen_face) faces;
    ARRAY(edge) wires;    /* with the source's vertices */
    ARRAY(vertex) points; /* that stand alone */
    bool joins_all;       /* solids that touch along an edge share it; otherwise each has its own */
    const bool *is_cut;   /* by edge, or null: sheets come apart there */
} choice;

/* Adds all the body's wires and points. */
void choose_loose_parts(arena *memory, const body *solid, choice *chosen);

/* The source may be an editor's body. The result has only provisional regions (body_mark_solid_sides), and
 * lives in work->keep. */
body assemble(job *work, const body *source, const choice *chosen, flaw *found);
