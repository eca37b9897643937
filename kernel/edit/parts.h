/* Running an edit on a model. The result is a copy with the same assemblies and ids, in which each part that
 * the edit changes has a new body. */
#pragma once

#include "igeskit/body.h"
#include "kernel/boolean/assemble.h"
#include "kernel/topology/model.h"

/* One placed part. */
typedef struct part_edit {
    job *work;           /* what it keeps goes when the part is done; the result is copied out */
    const body *body;    /* with regions */
    transform placement; /* of its first instance */
    double
        scale; /* at which it is placed, so that a length in model space is this many times one in the part */
    index_array
        chosen; /* the indices of the chosen faces or edges, each once, in the order they were given */
    const ik_model *model; /* the result in the making, which lasts until the closer has run */
} part_edit;

typedef struct id_choice {
    topology_kind kind;
    const ik_id *ids;
    size_t count;
    bool edits_all; /* otherwise, if there are ids, only the parts that have one are edited */
} id_choice;

/* Gives false to leave the part as it is. A result has regions, and may be empty. */
typedef bool part_editor(const part_edit *site, void *data, body *result);
/* Runs last, and may fail the job. May be null. */
typedef void edit_closer(job *work, void *data, uint32_t changed_parts);

/* An id that names nothing is IK_ERROR_ARGUMENT, and a result with nothing in it is IK_ERROR_EMPTY. */
ik_status edit_parts(const ik_context *context, const ik_model *model, id_choice chosen, part_editor *change,
                     edit_closer *close, void *data, ik_model **result);

/* The index of the face or edge with this id, or NONE. */
uint32_t index_of_id(const body *solid, topology_kind kind, ik_id id);

/* As "WHAT at the face DE 7, near (x, y, z)", in model space. */
enum { PLACE_TEXT_BYTES = 400 };
void describe_edit_flaw(const part_edit *site, const flaw *found, char text[PLACE_TEXT_BYTES]);
/* If there is a flaw, ends the job with IK_ERROR_GEOMETRY and "cannot ACTION: ...". */
void require_no_flaw(const part_edit *site, const char *code, const char *action, const flaw *found);
