/* The public face of healing. */
#include <string.h>

#include "kernel/heal/sewer.h"
#include "kernel/topology/model.h"

typedef struct healing {
    ik_model *model;
    ik_heal_options options;
    body *bodies; /* healed, for each part */
    ik_heal_result *results;
    ik_heal_result total;
} healing;

void ik_heal_options_init(ik_heal_options *options, size_t size)
{
    if (options && size >= sizeof(size_t)) {
        memset(options, 0, size);
        options->size = size;
    }
}

static void heal_part(job *work, void *data, uint32_t index)
{
    healing *h = data;
    h->bodies[index] = sew_body(work, &h->model->parts.items[index].body, &h->options, &h->results[index]);
}

static void add_result(ik_heal_result *total, const ik_heal_result *more)
{
    total->free_edges_before += more->free_edges_before;
    total->free_edges += more->free_edges;
    total->sewn_edges += more->sewn_edges;
    total->split_edges += more->split_edges;
    total->collapsed_edges += more->collapsed_edges;
    total->removed_faces += more->removed_faces;
    total->widest_gap = greater(total->widest_gap, more->widest_gap);
}

static void heal_model(job *work, void *data)
{
    healing *h = data;
    uint32_t count = h->model->parts.count;
    h->bodies = NEW_ARRAY(work->scratch, body, count);
    h->results = NEW_ZEROED(work->scratch, ik_heal_result, count);
    job_for_each(work, count, heal_part, h);
    for (uint32_t i = 0; i < count; i++) {
        h->model->parts.items[i].body = h->bodies[i];
        add_result(&h->total, &h->results[i]);
    }
}

ik_status ik_model_heal(const ik_context *context, ik_model *model, const ik_heal_options *options,
                        ik_heal_result *result)
{
    healing h = {.model = model, .options = {.size = sizeof h.options}, .total = {.size = sizeof h.total}};
    if (options)
        copy_sized_struct(&h.options, options);
    if (!model)
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument", "there is no model to heal");
    if (!(h.options.tolerance >= 0 && h.options.max_tolerance >= 0 &&
          isfinite(h.options.tolerance + h.options.max_tolerance)))
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument",
                            "a tolerance is negative or not finite");
    ik_status status = job_run(context, &model->memory, heal_model, &h);
    if (status == IK_OK && result)
        copy_sized_struct(result, &h.total);
    return status;
}
