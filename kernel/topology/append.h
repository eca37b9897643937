/* Putting bodies side by side. */
#pragma once

#include "kernel/topology/body.h"

/* Adds `source`, moved by `map`, after all that `target` has. Both or neither must have regions, unless one
 * is empty; their outer regions become one. Geometry that `map` leaves alone is shared. */
void body_append(job *work, body *target, const body *source, const transform *map);

/* A copy in work->keep that refers to nothing of the original, geometry and attributes included. */
body body_copy(job *work, const body *source);
attributes attributes_copy(arena *memory, const attributes *source);
/* A shallow copy in which each vertex, edge and face names the original as its source (identity_as_source).
 */
body body_as_source(arena *memory, const body *original, uint32_t operand);
