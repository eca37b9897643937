/* Public figures. That of a mesh is made in kernel/mesh, and that of a model, whose trees may need booleans,
 * in kernel/boolean. */
#include <stdlib.h>
#include <string.h>

#include "kernel/query/answers.h"

typedef struct figure_call {
    figure_filler *fill;
    const void *data;
    ik_figure *result;
} figure_call;

static void run_filler(job *work, void *data)
{
    const figure_call *call = data;
    call->fill(work, call->result, call->data);
    if (!call->result->bodies.count)
        job_fail(work, IK_ERROR_EMPTY, "empty-figure", NOWHERE, "there is no shape to query");
}

ik_status figure_build(const ik_context *context, figure_filler *fill, const void *data, ik_figure **result)
{
    if (!data || !result)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument",
                            "the source of a figure, or the place for it, is missing");
    figure_call call = {fill, data, calloc(1, sizeof *call.result)};
    if (!call.result)
        return context_fail(context, IK_ERROR_MEMORY, "out-of-memory", "out of memory");
    ik_status status = job_run(context, &call.result->memory, run_filler, &call);
    if (status == IK_OK)
        *result = call.result;
    else
        ik_figure_destroy(call.result);
    return status;
}

void figure_index_bodies(job *work, ik_figure *result)
{
    result->whole = figure_make(work, &result->body);
    body_counts first = {{0}};
    for (figure_body *member = result->bodies.items; member < result->bodies.items + result->bodies.count;
         member++) {
        member->figure = figure_part(work->keep, &result->whole, first, member->figure.end);
        first = member->figure.end;
    }
    for (const edge *line = result->body.edges.items;
         line < result->body.edges.items + result->body.edges.count; line++)
        if (line->coedge == NONE)
            result->length += curve_length(line->span.curve, lesser(line->span.from, line->span.to),
                                           greater(line->span.from, line->span.to));
}

void figure_take_body(job *work, ik_figure *result, body solid)
{
    result->body = solid;
    PUSH(work->keep, result->bodies, (figure_body){{.end = counts_of(&solid)}, ""});
    figure_index_bodies(work, result);
}

static void fill_point(job *work, ik_figure *result, const void *data)
{
    const double *xyz = data;
    body marker = {0};
    if (!v3_is_finite(v3(xyz[0], xyz[1], xyz[2])))
        job_fail(work, IK_ERROR_ARGUMENT, "bad-argument", NOWHERE, "the point is not finite");
    body_add_point(work->keep, &marker, v3(xyz[0], xyz[1], xyz[2]), NEW(work->keep, attributes));
    figure_take_body(work, result, marker);
}

ik_status ik_figure_of_point(const ik_context *context, const double point[3], ik_figure **figure)
{
    return figure_build(context, fill_point, point, figure);
}

void ik_figure_destroy(ik_figure *figure)
{
    if (figure)
        arena_release(&figure->memory);
    free(figure);
}

ik_status ik_figure_get_facts(const ik_figure *figure, ik_figure_facts *facts)
{
    if (!figure || !facts)
        return IK_ERROR_ARGUMENT;
    ik_figure_facts found = {.size = sizeof found, .bodies = figure->bodies.count, .length = figure->length};
    put_vector(found.low, figure->whole.box.low);
    put_vector(found.high, figure->whole.box.high);
    copy_sized_struct(facts, &found);
    return IK_OK;
}

const char *ik_figure_body_name(const ik_figure *figure, size_t body)
{
    return figure && body < figure->bodies.count ? figure->bodies.items[body].name : "";
}
