#include "igeskit/shapes.h"

#include <stdlib.h>
#include <string.h>

#include "iges/import/plan.h"
#include "kernel/boolean/assemble.h"
#include "kernel/query/answers.h"
#include "kernel/topology/append.h"

enum { MOST_SHAPES = 1 << 26 };

typedef struct listed_shape {
    ik_shape_kind kind;
    uint32_t instance, index; /* of the vertex, edge or face */
} listed_shape;

struct ik_shape_list {
    ik_model model;
    ARRAY(listed_shape) shapes;
};

typedef struct listing {
    import_plan plan;
    ik_shape_list *list;
} listing;

static void add_shape(job *work, ik_shape_list *list, listed_shape shape)
{
    if (PUSH(work->keep, list->shapes, shape) == MOST_SHAPES)
        job_fail(work, IK_ERROR_LIMIT, "too-many-shapes", NOWHERE, "it places more than %d shapes",
                 MOST_SHAPES);
}

static void list_shapes(job *work, void *data)
{
    listing *task = data;
    const ik_model *model = &task->list->model;
    import_document(work, &task->plan);
    for (uint32_t i = 0; i < model->instances.count; i++) {
        const body *solid = &model->parts.items[model->instances.items[i].part].body;
        for (uint32_t k = 0; k < solid->vertices.count; k++)
            if (solid->vertices.items[k].attributes)
                add_shape(work, task->list, (listed_shape){IK_SHAPE_POINT, i, k});
        for (uint32_t k = 0; k < solid->edges.count; k++)
            if (edge_is_wire(&solid->edges.items[k]))
                add_shape(work, task->list, (listed_shape){IK_SHAPE_CURVE, i, k});
        for (uint32_t k = 0; k < solid->faces.count; k++) {
            int32_t type = solid->faces.items[k].attributes->source.entity_type;
            bool is_whole = is_surface_type(type) && type != 108;
            add_shape(work, task->list,
                      (listed_shape){is_whole ? IK_SHAPE_SURFACE : IK_SHAPE_TRIMMED_SURFACE, i, k});
        }
    }
}

ik_status ik_document_list_shapes(const ik_context *context, const ik_document *document,
                                  const ik_import_options *options, ik_shape_list **list)
{
    if (!document || !list)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument",
                            "a document and a result are needed");
    listing task = {{.document = document, .options.size = sizeof *options}, calloc(1, sizeof *task.list)};
    if (!task.list)
        return context_fail(context, IK_ERROR_MEMORY, "out-of-memory", "out of memory");
    if (options)
        copy_sized_struct(&task.plan.options, options);
    task.plan.options.include_wires = true;
    task.plan.model = &task.list->model;
    ik_status status = job_run(context, &task.list->model.memory, list_shapes, &task);
    if (status == IK_OK)
        *list = task.list;
    else
        ik_shape_list_destroy(task.list);
    return status;
}

void ik_shape_list_destroy(ik_shape_list *list)
{
    if (list)
        arena_release(&list->model.memory);
    free(list);
}

size_t ik_shape_count(const ik_shape_list *list)
{
    return list ? list->shapes.count : 0;
}

/* One of vertex, edge and face is set. */
typedef struct shape_view {
    const instance *placed;
    const body *solid;
    const vertex *vertex;
    const edge *edge;
    const face *face;
    box2 range;
} shape_view;

static shape_view view_shape(const ik_shape_list *list, size_t index)
{
    listed_shape shape = list->shapes.items[index];
    shape_view view = {.placed = &list->model.instances.items[shape.instance]};
    view.solid = &list->model.parts.items[view.placed->part].body;
    if (shape.kind == IK_SHAPE_POINT) {
        view.vertex = &view.solid->vertices.items[shape.index];
    } else if (shape.kind == IK_SHAPE_CURVE) {
        view.edge = &view.solid->edges.items[shape.index];
        view.range = (box2){v2(view.edge->span.from, 0), v2(view.edge->span.to, 0)};
    } else {
        view.face = &view.solid->faces.items[shape.index];
        view.range = view.face->bounds;
    }
    return view;
}

ik_status ik_shape_get(const ik_shape_list *list, size_t index, ik_shape *shape)
{
    if (!shape || index >= ik_shape_count(list))
        return IK_ERROR_ARGUMENT;
    shape_view view = view_shape(list, index);
    attributes origin = *(view.vertex ? view.vertex->attributes
                          : view.edge ? view.edge->attributes
                                      : view.face->attributes);
    attributes_inherit(&origin, &view.placed->attributes);
    ik_shape found = {.size = sizeof found,
                      .kind = list->shapes.items[index].kind,
                      .entity = origin.source.entity,
                      .entity_type = origin.source.entity_type,
                      .level = origin.level,
                      .name = attributes_title(&origin),
                      .has_color = origin.colour.is_set,
                      .color = {origin.colour.red, origin.colour.green, origin.colour.blue},
                      .low = {view.range.low.u, view.range.low.v},
                      .high = {view.range.high.u, view.range.high.v}};
    if (view.face)
        FOR_EACH_COEDGE_OF_FACE (use, view.solid, list->shapes.items[index].index)
            found.boundary_count++;
    copy_sized_struct(shape, &found);
    return IK_OK;
}

static void store_vector(double *to, vec3 vector)
{
    if (to)
        memcpy(to, vector.at, sizeof vector.at);
}

ik_status ik_shape_evaluate(const ik_shape_list *list, size_t index, double u, double v, double point[3],
                            double by_u[3], double by_v[3])
{
    if (index >= ik_shape_count(list) || isnan(u) || isnan(v))
        return IK_ERROR_ARGUMENT;
    shape_view view = view_shape(list, index);
    vec2 uv = box2_clamp(view.range, v2(u, v));
    vec3 slopes[2] = {v3(0, 0, 0), v3(0, 0, 0)};
    vec3 local = view.vertex ? view.vertex->point
                 : view.edge ? curve_evaluate(view.edge->span.curve, uv.u, slopes)
                             : surface_evaluate(view.face->surface, uv, slopes);
    store_vector(point, transform_point(&view.placed->placement, local));
    store_vector(by_u, transform_vector(&view.placed->placement, slopes[0]));
    store_vector(by_v, transform_vector(&view.placed->placement, slopes[1]));
    return IK_OK;
}

ik_status ik_shape_evaluate_boundary(const ik_shape_list *list, size_t index, size_t piece, double fraction,
                                     ik_boundary_point *result)
{
    if (!result || index >= ik_shape_count(list) || !(fraction >= 0 && fraction <= 1))
        return IK_ERROR_ARGUMENT;
    shape_view view = view_shape(list, index);
    if (!view.face)
        return IK_ERROR_ARGUMENT;
    FOR_EACH_COEDGE_OF_FACE (use, view.solid, list->shapes.items[index].index) {
        if (piece--)
            continue;
        const coedge *c = &view.solid->coedges.items[use];
        trim_sample at = trim_at(&c->trim, view.face->surface,
                                 lerp(trim_end(&c->trim, 0)->t, trim_end(&c->trim, 1)->t, fraction));
        ik_boundary_point found = {
            .size = sizeof found, .loop = c->loop - view.face->first_loop, .uv = {at.uv.u, at.uv.v}};
        store_vector(found.point, transform_point(&view.placed->placement, at.point));
        copy_sized_struct(result, &found);
        return IK_OK;
    }
    return IK_ERROR_ARGUMENT;
}

static void fill_figure(job *work, ik_figure *result, const void *data)
{
    const shape_view *view = data;
    job passing = {work->scratch, work->scratch, work->state};
    choice chosen = {0};
    if (view->vertex)
        PUSH(work->scratch, chosen.points, *view->vertex);
    else if (view->edge)
        PUSH(work->scratch, chosen.wires, *view->edge);
    else
        PUSH(work->scratch, chosen.faces,
             (chosen_face){.index = (uint32_t)(view->face - view->solid->faces.items)});
    body alone = assemble(&passing, view->solid, &chosen, &(flaw){0}), placed = {0};
    body_append(&passing, &placed, &alone, &view->placed->placement);
    figure_take_body(work, result, body_copy(work, &placed));
}

ik_status ik_figure_of_shape(const ik_context *context, const ik_shape_list *list, size_t index,
                             ik_figure **figure)
{
    if (index >= ik_shape_count(list))
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument", "the list has no shape %zu", index);
    shape_view view = view_shape(list, index);
    return figure_build(context, fill_figure, &view, figure);
}
