/* Which of the options' choices have a face, and what its patch is called. */
#pragma once

#include "igeskit/tessellate.h"
#include "kernel/base/hash.h"
#include "kernel/topology/model.h"

/* What the choices give to one DE number or id. */
typedef struct chosen {
    uint32_t patch;     /* the first choice that names it, or NONE */
    double edge_length; /* the least, or infinity */
} chosen;

typedef struct face_choices {
    const ik_model *model;
    const ik_tessellate_options *options;
    key_table keys;
    ARRAY(chosen) items;
    ARRAY(chosen) instances; /* by all the uses of assemblies that place each; or empty */
} face_choices;

/* In work->keep. Reports a choice that has no face. */
face_choices index_choices(job *work, const ik_model *model, const ik_tessellate_options *options);

/* Either of `member` and `placed` may be null. */
chosen find_chosen(const face_choices *choices, const part *owner, const face *member,
                   const instance *placed);

enum { PATCH_NAME_BYTES = 32 };

/* As the input has it, or in `room`. Null where it is the body that names it. `placed` may be null. */
const char *patch_title(const face_choices *choices, const part *owner, const face *member,
                        const instance *placed, char room[PATCH_NAME_BYTES]);
/* Whether a triangle may lie partly on each of two faces of a part, for all their patches and colours say. */
bool may_share_triangles(const face_choices *choices, const part *owner, const face *a, const face *b);
