/* A whole model, prepared for writing: its assemblies, or else a copy for each instance. */
#pragma once

#include "kernel/exchange/prepared.h"

/* An assembly as it is written. Receivers fail on solids in a scaled or mirrored instance, so where there are
 * solids, an assembly has a definition for each scale that it is used at, and its instances only turn and
 * shift. */
typedef struct definition {
    uint32_t assembly, next; /* the next definition of the same assembly, or 0 */
    double scale;            /* negative for a mirror image */
    prepared_part *parts;    /* of the assembly */
    index_array inner;       /* the definition for each of its uses */
} definition;

typedef struct prepared_model {
    const ik_model *model;
    prepared_part pattern; /* the chooser, form, flags and tolerance of every part */
    double scale;          /* from millimetres to the file's unit */
    bool is_flat;          /* as asked; also where the model has no assemblies, or distorts one */
    bool has_solids;
    ARRAY(definition) definitions; /* the first is model space */
    uint32_t *first_definitions;   /* by assembly; 0 for none */
    prepared_part *flattened;      /* by instance, in place of the definitions */
    double finest_tolerance;       /* infinite if no part has a size */
} prepared_model;

/* Fills in the rest, given the first four fields. */
void prepare_model(job *work, prepared_model *plan);

/* Where a use puts definition `inner`, once that is scaled by *scale, which is 1 if there are solids. */
transform rigid_placement(const prepared_model *plan, const definition *outer, const assembly_use *use,
                          uint32_t inner, double *scale);

/* The farthest apart that two accounts of one place lie. */
double widest_gap(const body *solid);
/* The distance within which a receiver is to take points for one: the power of ten below the tolerance of
 * fitting, or else just above the gap, at two digits. */
double covering_resolution(double tolerance, double gap);
