/* Makes the ids of a model unique. */
#include "kernel/topology/model.h"

typedef struct id_giver {
    job *work;
    topology_kind kind;
    uint32_t last_before, *last;
    bool *is_taken; /* by id, up to `last_before` */
    ancestor_array sources;
} id_giver;

/* What a boolean left of its first operand keeps that operand's id. */
static uint32_t inherited_id(id_giver *giver, identity subject)
{
    giver->sources.count = 0;
    identity_list_sources(giver->work->scratch, subject, &giver->sources);
    for (uint32_t i = 0; i < giver->sources.count; i++) {
        const ancestor *source = &giver->sources.items[i];
        if (source->operand == 1 && source->kind == giver->kind && source->id <= giver->last_before &&
            !giver->is_taken[source->id])
            return source->id;
    }
    return 0;
}

static void give_id(id_giver *giver, identity *subject, bool is_new_model)
{
    assert(subject->id <= giver->last_before);
    if (!subject->id && subject->sources && is_new_model)
        subject->id = inherited_id(giver, *subject);
    if (subject->id && !giver->is_taken[subject->id]) {
        giver->is_taken[subject->id] = true;
        return;
    }
    if (subject->id)
        *subject = identity_as_source(giver->work->keep, *subject, giver->kind, 0);
    if (*giver->last == UINT32_MAX)
        job_fail(giver->work, IK_ERROR_LIMIT, "too-many-ids", NOWHERE, "the model has run out of ids");
    subject->id = ++*giver->last;
}

void model_assign_ids(job *work, ik_model *model, bool is_new_model)
{
    for (topology_kind kind = 0; kind < TOPOLOGY_KINDS; kind++) {
        uint32_t *last = &model->last_ids[kind];
        id_giver giver = {work, kind, *last, last, NEW_ZEROED(work->scratch, bool, (size_t)*last + 1), {0}};
        for (uint32_t i = 0; i < model->parts.count; i++) {
            const body *solid = &model->parts.items[i].body;
            for (uint32_t k = 0, count = counts_of(solid).at[kind]; k < count; k++)
                give_id(&giver, body_identity(solid, kind, k), is_new_model);
        }
    }
}
