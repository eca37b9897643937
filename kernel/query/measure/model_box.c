/* The tight box of a whole model, without the integrals that measuring takes. */
#include "igeskit/measure.h"
#include "kernel/query/measure/mass_properties.h"
#include "kernel/topology/model.h"

typedef struct body_task {
    const body *solid;
    const transform *map;
    box3 known, *found;
} body_task;

static void box_edge(job *work, void *data, uint32_t index)
{
    const body_task *task = data;
    curve_span span = task->solid->edges.items[index].span;
    task->found[index] =
        span.curve ? box_with_curve(work->scratch, task->known, span, task->map) : task->known;
}

static void box_face(job *work, void *data, uint32_t index)
{
    const body_task *task = data;
    task->found[index] = box_with_face(work->scratch, task->known, task->solid, index, task->map);
}

static void grow_by_each(job *work, body_task *task, uint32_t count, job_item_function *function)
{
    arena_mark mark = arena_save(work->scratch);
    task->found = NEW_ARRAY(work->scratch, box3, count);
    job_for_each(work, count, function, task);
    for (uint32_t i = 0; i < count; i++)
        task->known = box3_union(task->known, task->found[i]);
    arena_rewind(work->scratch, mark);
}

static box3 box_with_body(job *work, box3 box, const body *solid, const transform *map)
{
    body_task task = {solid, map, box, NULL};
    for (uint32_t i = 0; i < solid->vertices.count; i++)
        task.known = box3_with(task.known, transform_point(map, solid->vertices.items[i].point));
    grow_by_each(work, &task, solid->edges.count, box_edge);
    grow_by_each(work, &task, solid->faces.count, box_face);
    return task.known;
}

static box3 box_of_corners(box3 box, const transform *map)
{
    box3 moved = box3_empty();
    for (int i = 0; i < 8 && box.low.x <= box.high.x; i++)
        moved = box3_with(
            moved, transform_point(map, v3(i & 1 ? box.high.x : box.low.x, i & 2 ? box.high.y : box.low.y,
                                           i & 4 ? box.high.z : box.low.z)));
    return moved;
}

typedef struct model_task {
    const ik_model *model;
    box3 box;
} model_task;

/* A part's own box, moved, is tight if the axes stay axes; otherwise it shows which instances can matter. */
static void box_model(job *work, void *data)
{
    model_task *task = data;
    const ik_model *model = task->model;
    transform identity = transform_identity();
    box3 *part_boxes = NEW_ARRAY(work->scratch, box3, model->parts.count);
    for (uint32_t i = 0; i < model->parts.count; i++)
        part_boxes[i] = box_with_body(work, box3_empty(), &model->parts.items[i].body, &identity);
    for (uint32_t i = 0; i < model->instances.count; i++) {
        const instance *placed = &model->instances.items[i];
        box3 loose = box3_union(task->box, box_of_corners(part_boxes[placed->part], &placed->placement));
        if (transform_keeps_axes(&placed->placement))
            task->box = loose;
        else if (v3_distance2(loose.low, task->box.low) != 0 || v3_distance2(loose.high, task->box.high) != 0)
            task->box =
                box_with_body(work, task->box, &model->parts.items[placed->part].body, &placed->placement);
    }
    if (task->box.low.x > task->box.high.x)
        job_fail(work, IK_ERROR_EMPTY, "empty-model", NOWHERE, "the model holds nothing");
}

ik_status ik_model_get_box(const ik_context *context, const ik_model *model, double low[3], double high[3])
{
    if (!model || !low || !high)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument", "a model and a result are needed");
    model_task task = {model, box3_empty()};
    ik_status status = job_run(context, NULL, box_model, &task);
    for (int i = 0; i < 3 && status == IK_OK; i++) {
        low[i] = task.box.low.at[i];
        high[i] = task.box.high.at[i];
    }
    return status;
}
