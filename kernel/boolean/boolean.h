/* Booleans on exact bodies. Every operation is a choice among the pieces of one imprint. */
#pragma once

#include "igeskit/boolean.h"
#include "kernel/boolean/assemble.h"

/* Operands have regions, provisional or found, and do not overlap themselves. The result has provisional
 * ones, lives in work->keep and shares the operands' geometry. `tolerance` may be 0. If no attempt gives a
 * sound result, `found` tells why the first did not. */
body combine_bodies(job *work, ik_boolean_operation operation, const body *first, const body *second,
                    double tolerance, flaw *found);

/* Finds the true regions of a result and checks it. With `rejoins`, faces that lie on one surface become one.
 */
body finish_body(job *work, const body *provisional, bool rejoins, flaw *found);

/* rejoin.c: false if there is nothing to join, or if joining would not be sound. No face may be a wall. */
bool rejoin_faces(job *work, const body *provisional, body *joined);

/* A finished result, without its marks, for a model to own: it refers to nothing outside work->keep. */
body keep_result(job *work, const body *finished);

enum { FLAW_TEXT_BYTES = 320 };
void describe_flaw(const flaw *found, char text[FLAW_TEXT_BYTES]);
/* Only what it is and where. */
void describe_flaw_place(const flaw *found, char *text, size_t room);
/* Sets `found` to the first fault that body_fault sees. */
void check_validity(arena *scratch, const body *result, flaw *found);

#define MESH_ADVICE "mesh output, such as STL, does not need exact faces"

/* Ends the job if there is a flaw. */
void require_sound(job *work, const flaw *found);
