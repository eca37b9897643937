/* The clear text of ISO 10303-21. Entities are numbered as they are written, so each refers only to earlier
 * ones, and nothing is held back.
 *
 * A pattern is copied as it stands, but for these, which each take an argument:
 *   %e  a step_id, as #12          %l  an index_array of them, as (#12,#13)
 *   %i  an unsigned                %r  a double, as 1.5E-9
 *   %v  a vec3, as (1.,2.,3.)      %b  a bool, as .T.
 *   %s  text, quoted and escaped   %w  text as it stands */
#pragma once

#include "kernel/base/file.h"
#include "kernel/math/vector.h"

/* From 1; 0 is none. */
typedef uint32_t step_id;

typedef struct step_file {
    job *work;
    output_file *output;
    step_id last;
    size_t column;
} step_file;

/* A whole entity. Calls that are arguments of one call would be numbered as the compiler likes. */
step_id step_entity(step_file *file, const char *pattern, ...);

/* The same in pieces, between which no other entity is written. */
void step_begin(step_file *file);
void step_put(step_file *file, const char *pattern, ...);
step_id step_end(step_file *file);
