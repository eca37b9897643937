/* The measures of a model's placed bodies. A part is integrated once; a placement that keeps angles then only
 * moves its moments. */
#include "igeskit/measure.h"

#include <stdlib.h>
#include <string.h>

#include "kernel/query/measure/mass_properties.h"
#include "kernel/query/measure/regions.h"
#include "kernel/topology/lumps.h"
#include "kernel/topology/model.h"

/* Moments are taken about a point in the body, so that they lose no digits far from the origin. */
typedef struct measured_body {
    ik_measures measures; /* but for centroid and inertia */
    box3 box;
    vec3 centre;
    moments about_centre;
} measured_body;

struct ik_measurement {
    arena memory;
    ARRAY(measured_body) bodies;
};

typedef struct measured_part {
    body body;
    lump_array lumps;
    measured_body *bodies; /* a lump each, then the wires if there are any; null until measured */
    uint32_t count;
} measured_part;

typedef struct face_task {
    const body *solid;
    transform map;
    const uint32_t *uses;
    face_moments *results;
} face_task;

typedef struct measuring {
    const ik_model *model;
    ik_measurement *result;
} measuring;

static void measure_one_face(job *work, void *data, uint32_t index)
{
    const face_task *task = data;
    task->results[index] = measure_face(work->scratch, task->solid, task->uses[index] / 2, &task->map);
}

static transform centred(transform map, vec3 centre)
{
    map.origin = v3_sub(map.origin, centre);
    return map;
}

/* An edge counts at the first of its coedges that the lump has, unless it is a seam. */
static double edges_length(arena *scratch, const body *solid, index_array uses, bool *is_counted,
                           const transform *map)
{
    double length = 0;
    for (uint32_t i = 0; i < uses.count; i++) {
        FOR_EACH_COEDGE_OF_FACE (use, solid, uses.items[i] / 2) {
            const coedge *c = &solid->coedges.items[use];
            curve_span span = solid->edges.items[c->edge].span;
            bool is_seam = c->radial != use && coedge_face(solid, c->radial) == uses.items[i] / 2;
            if (span.curve && !is_seam && !is_counted[c->edge])
                length += measure_curve(scratch, span, map).size;
            is_counted[c->edge] = true;
        }
    }
    for (uint32_t i = 0; i < uses.count; i++)
        FOR_EACH_COEDGE_OF_FACE (use, solid, uses.items[i] / 2)
            is_counted[solid->coedges.items[use].edge] = false;
    return length;
}

static measured_body measure_lump(job *work, const body *solid, const lump *piece, bool *is_counted,
                                  const transform *map)
{
    const face *first = lump_first_face(solid, piece);
    uint32_t corner = coedge_vertex(solid, solid->loops.items[first->first_loop].coedge, 0);
    measured_body result = {.measures = {.kind = piece->is_solid ? IK_BODY_SOLID : IK_BODY_SHEET,
                                         .entity = first->attributes->source.entity},
                            .centre = transform_point(map, solid->vertices.items[corner].point)};
    double handedness = transform_determinant(map) < 0 ? -1 : 1;
    index_array uses = lump_uses(work->scratch, piece);
    face_task task = {solid, centred(*map, result.centre), uses.items,
                      NEW_ARRAY(work->scratch, face_moments, uses.count)};
    job_for_each(work, uses.count, measure_one_face, &task);
    for (uint32_t i = 0; i < uses.count; i++) {
        const face_moments *found = &task.results[i];
        result.measures.area += found->area.size;
        if (piece->is_solid)
            moments_add(&result.about_centre, &found->volume, uses.items[i] & 1 ? -handedness : handedness);
        else
            moments_add(&result.about_centre, &found->area, 1);
    }
    result.measures.faces = uses.count;
    result.measures.length = edges_length(work->scratch, solid, uses, is_counted, map);
    result.measures.volume = piece->is_solid ? result.about_centre.size : 0;
    return result;
}

/* False if the body has no wire or point. */
static bool measure_wires(arena *scratch, const body *solid, const transform *map, measured_body *result)
{
    const attributes *first = NULL;
    *result = (measured_body){.measures.kind = IK_BODY_WIRES};
    for (uint32_t i = 0; i < solid->edges.count; i++) {
        const edge *e = &solid->edges.items[i];
        if (!edge_is_wire(e))
            continue;
        if (!first) {
            first = e->attributes;
            result->centre = transform_point(map, solid->vertices.items[e->vertices[0]].point);
        }
        transform from_centre = centred(*map, result->centre);
        moments found = measure_curve(scratch, e->span, &from_centre);
        moments_add(&result->about_centre, &found, 1);
    }
    for (uint32_t i = 0; !first && i < solid->vertices.count; i++)
        first = solid->vertices.items[i].attributes;
    result->measures.length = result->about_centre.size;
    result->measures.entity = first ? first->source.entity : 0;
    return first;
}

static box3 box_of_body(arena *scratch, const measured_part *source, uint32_t index, const transform *map)
{
    const body *solid = &source->body;
    arena_mark mark = arena_save(scratch);
    box3 box = box3_empty();
    if (index < source->lumps.count) {
        index_array uses = source->lumps.items[index].shells.items[0];
        for (uint32_t i = 0; i < uses.count; i++)
            FOR_EACH_COEDGE_OF_FACE (use, solid, uses.items[i] / 2)
                box = box_with_curve(scratch, box, trim_span(&solid->coedges.items[use].trim), map);
        for (uint32_t i = 0; i < uses.count; i++)
            box = box_with_face(scratch, box, solid, uses.items[i] / 2, map);
    } else {
        for (uint32_t i = 0; i < solid->edges.count; i++)
            if (edge_is_wire(&solid->edges.items[i]))
                box = box_with_curve(scratch, box, solid->edges.items[i].span, map);
        for (uint32_t i = 0; i < solid->vertices.count; i++)
            if (solid->vertices.items[i].attributes)
                box = box3_with(box, transform_point(map, solid->vertices.items[i].point));
    }
    arena_rewind(scratch, mark);
    return box;
}

static void measure_part(job *work, measured_part *result, const transform *map)
{
    result->bodies = NEW_ARRAY(work->scratch, measured_body, (size_t)result->lumps.count + 1);
    bool *is_counted = NEW_ZEROED(work->scratch, bool, result->body.edges.count);
    for (result->count = 0; result->count < result->lumps.count; result->count++)
        result->bodies[result->count] =
            measure_lump(work, &result->body, &result->lumps.items[result->count], is_counted, map);
    result->count += measure_wires(work->scratch, &result->body, map, &result->bodies[result->count]);
    for (uint32_t i = 0; i < result->count; i++)
        result->bodies[i].box = box_of_body(work->scratch, result, i, map);
}

static measured_body moved_body(arena *scratch, const measured_part *source, uint32_t index,
                                const transform *map)
{
    measured_body result = source->bodies[index];
    double scale = v3_length(map->x);
    transform turn = centred(*map, map->origin);
    result.centre = transform_point(map, result.centre);
    result.about_centre = moments_transformed(&result.about_centre, &turn, pow(scale, result.measures.kind));
    result.measures.length *= scale;
    result.measures.area *= scale * scale;
    result.measures.volume *= scale * scale * scale;
    result.box = transform_keeps_axes(map)
                     ? box3_with(box3_with(box3_empty(), transform_point(map, result.box.low)),
                                 transform_point(map, result.box.high))
                     : box_of_body(scratch, source, index, map);
    return result;
}

static void measure_instance(job *work, const measuring *task, const instance *placed, measured_part *known)
{
    const ik_model *model = task->model;
    transform identity = transform_identity();
    if (!known->bodies) {
        /* The copy with regions is needed only while measuring. */
        known->body = model->parts.items[placed->part].body;
        if (known->body.faces.count)
            known->body = body_with_regions(work, &model->parts.items[placed->part].body, NULL);
        known->lumps = body_lumps(work->scratch, &known->body);
        measure_part(work, known, &identity);
    }
    measured_part stretched = *known;
    bool is_similar = transform_is_similarity(&placed->placement);
    if (!is_similar)
        measure_part(work, &stretched, &placed->placement);
    for (uint32_t i = 0; i < known->count; i++) {
        measured_body result =
            is_similar ? moved_body(work->scratch, known, i, &placed->placement) : stretched.bodies[i];
        const face *member =
            i < known->lumps.count ? lump_first_face(&known->body, &known->lumps.items[i]) : NULL;
        const char *name = model_body_name(model, placed, member);
        result.measures.name = arena_copy_text(work->keep, name, strlen(name));
        PUSH(work->keep, task->result->bodies, result);
    }
}

static void measure_model(job *work, void *data)
{
    const measuring *task = data;
    model_report_trees(work, task->model);
    measured_part *known = NEW_ZEROED(work->scratch, measured_part, task->model->parts.count);
    for (uint32_t i = 0; i < task->model->instances.count; i++)
        measure_instance(work, task, &task->model->instances.items[i],
                         &known[task->model->instances.items[i].part]);
}

ik_status ik_model_measure(const ik_context *context, const ik_model *model, ik_measurement **measurement)
{
    if (!model || !measurement)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument", "a model and a result are needed");
    measuring task = {model, calloc(1, sizeof *task.result)};
    if (!task.result)
        return context_fail(context, IK_ERROR_MEMORY, "out-of-memory", "out of memory");
    ik_status status = job_run(context, &task.result->memory, measure_model, &task);
    if (status == IK_OK)
        *measurement = task.result;
    else
        ik_measurement_destroy(task.result);
    return status;
}

static void publish(const measured_body *found, ik_measures *result)
{
    ik_measures measures = found->measures;
    double size = found->about_centre.size;
    vec3 offset = size > 0 ? v3_scale(found->about_centre.first, 1 / size)
                           : v3_sub(v3_lerp(found->box.low, found->box.high, 0.5), found->centre);
    transform to_centroid = transform_translation(v3_scale(offset, -1));
    moments central = moments_transformed(&found->about_centre, &to_centroid, 1);
    for (int i = 0; i < 3; i++) {
        measures.low[i] = found->box.low.at[i];
        measures.high[i] = found->box.high.at[i];
        measures.centroid[i] = found->centre.at[i] + offset.at[i];
        measures.inertia[i] = central.second[(i + 1) % 3] + central.second[(i + 2) % 3];
        measures.inertia[3 + i] = 0 - central.second[3 + i];
    }
    measures.size = sizeof measures;
    copy_sized_struct(result, &measures);
}

size_t ik_measurement_body_count(const ik_measurement *measurement)
{
    return measurement ? measurement->bodies.count : 0;
}

ik_status ik_measurement_get_body(const ik_measurement *measurement, size_t index, ik_measures *body)
{
    if (!body || index >= ik_measurement_body_count(measurement))
        return IK_ERROR_ARGUMENT;
    publish(&measurement->bodies.items[index], body);
    return IK_OK;
}

ik_status ik_measurement_get_total(const ik_measurement *measurement, ik_measures *total)
{
    if (!total || !ik_measurement_body_count(measurement))
        return IK_ERROR_ARGUMENT;
    measured_body sum = {.measures.name = "", .box = box3_empty()};
    for (uint32_t i = 0; i < measurement->bodies.count; i++) {
        const measured_body *found = &measurement->bodies.items[i];
        if (found->measures.kind > sum.measures.kind) {
            sum.measures.kind = found->measures.kind;
            sum.centre = found->centre;
            sum.about_centre = (moments){0};
        }
        transform shift = transform_translation(v3_sub(found->centre, sum.centre));
        moments moved = moments_transformed(&found->about_centre, &shift, 1);
        moments_add(&sum.about_centre, &moved, found->measures.kind == sum.measures.kind);
        sum.box = box3_union(sum.box, found->box);
        sum.measures.faces += found->measures.faces;
        sum.measures.length += found->measures.length;
        sum.measures.area += found->measures.area;
        sum.measures.volume += found->measures.volume;
    }
    publish(&sum, total);
    return IK_OK;
}

void ik_measurement_destroy(ik_measurement *measurement)
{
    if (measurement)
        arena_release(&measurement->memory);
    free(measurement);
}
