/* The public face of healing. */
#include "kernel/geometry/copy.h"
#include "kernel/heal/pipeline/pipeline.h"

typedef struct healing {
    ik_model *model;
    ik_heal_options options;
    pipeline done;
} healing;

void ik_heal_options_init(ik_heal_options *options, size_t size)
{
    init_sized_struct(options, size);
}

static void heal_model(job *work, void *data)
{
    healing *h = data;
    h->done = pipeline_begin(work, h->model, &h->options);
    pipeline_run(&h->done);
    model_assign_ids(work, &h->done.draft, false);
}

ik_status ik_model_heal(const ik_context *context, ik_model *model, const ik_heal_options *options,
                        ik_heal_result *result)
{
    healing h = {.model = model};
    const char *fault = model ? read_heal_options(options, &h.options) : "there is no model to heal";
    if (fault)
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument", "%s", fault);
    ik_status status = job_run(context, &model->memory, heal_model, &h);
    if (status != IK_OK)
        return status;
    model_take_draft(model, &h.done.draft);
    model->is_healed = true;
    if (result)
        copy_sized_struct(result, &h.done.total);
    return IK_OK;
}

static void add_free_edges(job *work, ik_model *wires, const void *data)
{
    const ik_model *model = data;
    body *lines = &model_add_placed_part(work->keep, wires, false)->body;
    wires->unit = model->unit;
    attributes *red = NEW(work->keep, attributes);
    red->colour = (colour){1, 0, 0, true};
    for (const instance *placed = model->instances.items;
         placed < model->instances.items + model->instances.count; placed++) {
        const body *solid = &model->parts.items[placed->part].body;
        for (uint32_t i = 0; i < solid->edges.count; i++) {
            if (!edge_is_free(solid, i))
                continue;
            curve_span span = solid->edges.items[i].span;
            span.curve =
                curve_transformed(work->keep, curve_copy(work->keep, span.curve), &placed->placement);
            body_add_wire(work->keep, lines, span, red);
        }
    }
}

ik_status ik_model_copy_free_edges(const ik_context *context, const ik_model *model, ik_model **wires)
{
    if (!model)
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument", "there is no model");
    return model_build(context, add_free_edges, model, wires);
}
