/* From models to the operands of booleans. */
#pragma once

#include "kernel/boolean/boolean.h"
#include "kernel/topology/model.h"

/* The memory of a run of booleans. It is released after the job, by workshop_release. */
typedef struct workshop {
    job work;    /* keeps in `store` */
    arena store; /* operands and results */
    arena bench; /* of the boolean at hand */
    double tolerance;
    uint32_t operand; /* what the history calls the model whose parts are being taken */
    bool keeps_ids;   /* they are only looked at, and have no history */
} workshop;

void workshop_open(workshop *shop, const job *work);
void workshop_release(workshop *shop);
/* As combine_bodies, but nothing is done once `found` holds a flaw. */
body workshop_combine(workshop *shop, ik_boolean_operation operation, const body *first, const body *second,
                      flaw *found);

/* A body in model space, with regions. */
typedef struct placed_body {
    body body;
    attributes attributes;
} placed_body;

typedef ARRAY(placed_body) placed_body_array;

/* Adds each solid and each sheet as a body of its own, and then the wires and points as one. */
void add_lumps(workshop *shop, const placed_body *whole, placed_body_array *lumps);
/* One body of them all; those that may touch are combined by `operation`. */
body join_bodies(workshop *shop, ik_boolean_operation operation, placed_body_array bodies, flaw *found);

/* trees.c: a part's body with regions; a tree is evaluated, each once. `known` starts zeroed. */
typedef struct part_body {
    body body;
    flaw flaw;
    bool is_known;
} part_body;

const part_body *evaluate_part(workshop *shop, const ik_model *model, uint32_t index, part_body *known);

/* The model's placed bodies, with what their instances say of colours and names passed on to their faces.
 * Those that could overlap each other come apart. */
placed_body_array model_bodies(workshop *shop, const ik_model *model, flaw *found);
