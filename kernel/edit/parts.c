#include "kernel/edit/parts.h"

#include <stdio.h>

#include "igeskit/assembly.h"
#include "kernel/boolean/operands.h"
#include "kernel/query/measure/regions.h"

typedef struct model_edit {
    ik_model *model;
    id_choice chosen;
    part_editor *change;
    edit_closer *close;
    void *data;
    workshop shop;
} model_edit;

/* Where an id is. */
typedef struct id_home {
    uint32_t part, index;
    bool exists, is_taken;
} id_home;

uint32_t index_of_id(const body *solid, topology_kind kind, ik_id id)
{
    for (uint32_t i = 0; i < counts_of(solid).at[kind]; i++)
        if (body_identity(solid, kind, i)->id == id)
            return i;
    return NONE;
}

/* By part. */
static index_array *find_chosen(job *work, const ik_model *model, id_choice chosen)
{
    index_array *found = NEW_ZEROED(work->scratch, index_array, model->parts.count);
    uint32_t last = model->last_ids[chosen.kind];
    id_home *homes = NEW_ZEROED(work->scratch, id_home, chosen.count ? (size_t)last + 1 : 0);
    for (uint32_t i = 0; i < model->parts.count && chosen.count; i++) {
        const body *solid = &model->parts.items[i].body;
        for (uint32_t k = 0; k < counts_of(solid).at[chosen.kind]; k++)
            homes[body_identity(solid, chosen.kind, k)->id] = (id_home){i, k, true, false};
    }
    for (size_t i = 0; i < chosen.count; i++) {
        ik_id id = chosen.ids[i];
        if (id > last || !homes[id].exists)
            job_fail(work, IK_ERROR_ARGUMENT, "unknown-id", NOWHERE, "the model has no %s with the id %u",
                     chosen.kind == OF_FACE ? "face" : "edge", id);
        if (!homes[id].is_taken)
            PUSH(work->scratch, found[homes[id].part], homes[id].index);
        homes[id].is_taken = true;
    }
    return found;
}

/* One body must serve all of a part's instances, so a length has to mean the same in each. */
static bool *find_uneven_parts(job *work, const ik_model *model, const double *scales)
{
    bool *is_uneven = NEW_ZEROED(work->scratch, bool, model->parts.count);
    for (const instance *placed = model->instances.items;
         placed < model->instances.items + model->instances.count; placed++) {
        double scale = scales[placed->part];
        is_uneven[placed->part] |= fabs(cbrt(fabs(transform_determinant(&placed->placement))) - scale) >
                                   NEARLY_COINCIDENT_FRACTION * scale;
    }
    return is_uneven;
}

static bool edit_part(job *work, model_edit *task, part *changed, part_edit site)
{
    arena_mark mark = arena_save(work->scratch);
    workshop_open(&task->shop, work);
    site.work = &task->shop.work;
    body before = body_with_regions(site.work, &changed->body, NULL), after = {0};
    site.body = &before;
    bool has_changed = task->change(&site, task->data, &after);
    if (has_changed) {
        changed->body = keep_result(work, &after);
        changed->is_declared_solid |= body_has_solid(&after);
    }
    workshop_release(&task->shop);
    arena_rewind(work->scratch, mark);
    return has_changed;
}

static void run_edit(job *work, void *data)
{
    model_edit *task = data;
    ik_model *model = task->model;
    const index_array *chosen = find_chosen(work, model, task->chosen);
    const double *scales = model_part_scales(work, model);
    const transform *placements = model_first_placements(work->scratch, model);
    const bool *is_uneven = find_uneven_parts(work, model, scales);
    uint32_t changed = 0;
    bool has_any = false;
    for (uint32_t i = 0; i < model->parts.count; i++) {
        part *this_part = &model->parts.items[i];
        /* What is placed nowhere was an operand of a tree, and has served. */
        if (!(scales[i] > 0))
            this_part->body = (body){0};
        if (body_is_empty(&this_part->body))
            continue;
        bool is_wanted = chosen[i].count || !task->chosen.count || task->chosen.edits_all;
        if (is_wanted && is_uneven[i])
            job_fail(work, IK_ERROR_GEOMETRY, "uneven-scale", this_part->attributes.source,
                     "the part is stretched, or placed at several scales, so one size cannot serve; flatten "
                     "the model first, as igescvt --flatten does");
        if (is_wanted)
            changed += edit_part(work, task, this_part,
                                 (part_edit){NULL, NULL, placements[i], scales[i], chosen[i], model});
        has_any |= !body_is_empty(&this_part->body);
    }
    if (task->close)
        task->close(work, task->data, changed);
    if (!has_any)
        job_fail(work, IK_ERROR_EMPTY, "empty-result", NOWHERE, "nothing is left: the result is empty");
    model_assign_ids(work, model, false);
}

ik_status edit_parts(const ik_context *context, const ik_model *model, id_choice chosen, part_editor *change,
                     edit_closer *close, void *data, ik_model **result)
{
    if (!model || !result || (chosen.count && !chosen.ids))
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument",
                            "the model, the ids or the place for the result is missing");
    model_edit task = {.chosen = chosen, .change = change, .close = close, .data = data};
    ik_status status = ik_model_copy(context, model, &task.model);
    if (status == IK_OK)
        status = ik_model_evaluate_trees(context, task.model, NULL);
    if (status == IK_OK)
        status = job_run(context, &task.model->memory, run_edit, &task);
    workshop_release(&task.shop);
    if (status == IK_OK)
        *result = task.model;
    else
        ik_model_destroy(task.model);
    return status;
}

void describe_edit_flaw(const part_edit *site, const flaw *found, char text[PLACE_TEXT_BYTES])
{
    flaw placed = *found;
    placed.point = transform_point(&site->placement, found->point);
    describe_flaw_place(&placed, text, PLACE_TEXT_BYTES);
}

void require_no_flaw(const part_edit *site, const char *code, const char *action, const flaw *found)
{
    char text[PLACE_TEXT_BYTES];
    if (!found->what)
        return;
    describe_edit_flaw(site, found, text);
    job_fail(site->work, IK_ERROR_GEOMETRY, code, found->faces[0], "cannot %s: %s", action, text);
}
