/* The check that an edited body passes before it is given out. */
#pragma once

#include "kernel/boolean/assemble.h"

typedef struct expectation {
    double detail;          /* the size of what the edit made, such as a radius; 0 if it is not small */
    bool is_closed;         /* no edge may be free */
    bool is_turned_outward; /* each face's `reversed` is right already, so one that must turn is a flaw */
} expectation;

/* Gives the body with its regions. It must be valid, and have no loops or faces that cross. Provisional
 * regions (body_mark_solid_sides) must agree with the true ones. Does nothing once `found` holds a flaw. */
body checked_body(job *work, const body *draft, expectation wanted, flaw *found);

/* piercings.c: for a body with regions, in which what is new has no id yet. Finds an edge that passes through
 * a face, where one of the two is new. */
void check_piercings(job *work, const body *solid, double tolerance, flaw *found);
/* For a body that is all new. It also finds faces that reach into each other away from their edges. */
void check_all_crossings(job *work, const body *solid, double tolerance, flaw *found);

/* A flaw at a point of a face. */
flaw flaw_at_face(const body *solid, uint32_t face_index, const char *what);
