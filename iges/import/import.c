#include "igeskit/import.h"

#include <stdio.h>
#include <stdlib.h>

#include "iges/import/plan.h"
#include "iges/schema/schema.h"

enum { LAST_POINT_FORM = 3, STANDARD_TYPES = 515, TYPES_NAMED = 5, CONTENTS_BYTES = 320 };

void ik_import_options_init(ik_import_options *options, size_t size)
{
    init_sized_struct(options, size);
}

static bool add_wire(reader *in, const planned_shape *shape, body *solid)
{
    arena *keep = in->work->keep;
    const iges_entity *entity = shape->entity;
    const attributes *origin = COPY_ARRAY(keep, attributes, &shape->attributes, 1);
    if (is_curve_type(entity->type) && (entity->type != 106 || entity->form > LAST_POINT_FORM)) {
        const curve *path = read_curve(in, entity, shape->outer);
        if (path)
            body_add_wire(keep, solid, curve_whole(path), origin);
        return path;
    }
    uint32_t count = 0;
    const vec3 *points = read_points(in, entity, shape->outer, &count);
    for (uint32_t i = 0; points && i < count; i++) {
        if (!v3_is_finite(points[i]))
            return reader_fail(in, entity, "bad-coordinates", "point %u is out of range", i + 1);
        body_add_point(keep, solid, points[i], origin);
    }
    return points;
}

static void import_wires(const import_plan *plan)
{
    for (uint32_t i = 0; i < plan->wires.count; i++) {
        const planned_shape *shape = &plan->wires.items[i];
        reader in = plan_reader(plan->work, plan);
        if (!add_wire(&in, shape, &plan->model->parts.items[shape->part].body))
            reader_report(&in, IK_SEVERITY_ERROR, shape->entity, "it is left out");
    }
}

/* The commonest types, as in "12 x line (110), 3 x circular arc (100)". */
static void describe_contents(const ik_document *document, char text[CONTENTS_BYTES])
{
    uint32_t counts[STANDARD_TYPES] = {0}, rest = 0;
    for (uint32_t i = 0; i < document->entities.count; i++) {
        int32_t type = document->entities.items[i].type;
        rest += type != 0;
        if (type > 0 && type < STANDARD_TYPES)
            counts[type]++;
    }
    int used = snprintf(text, CONTENTS_BYTES, "%s", rest ? "" : "no entities");
    for (int named = 0; named < TYPES_NAMED; named++) {
        int32_t commonest = 0;
        for (int32_t type = 1; type < STANDARD_TYPES; type++)
            commonest = counts[type] > counts[commonest] ? type : commonest;
        if (!commonest)
            break;
        const char *name = entity_type_name(commonest, 0);
        used += snprintf(text + used, (size_t)(CONTENTS_BYTES - used), "%s%u x %.32s (%d)", named ? ", " : "",
                         counts[commonest], name ? name : "type", commonest);
        rest -= counts[commonest];
        counts[commonest] = 0;
    }
    if (rest)
        (void)snprintf(text + used, (size_t)(CONTENTS_BYTES - used), "%s%u other entities",
                       used ? " and " : "", rest);
}

static _Noreturn void fail_as_empty(const import_plan *plan)
{
    const char *wanted = plan->options.include_wires ? "curves or surfaces" : "surfaces";
    if (plan->model->lost_faces)
        job_fail(plan->work, IK_ERROR_EMPTY, "no-surfaces", NOWHERE, "none of its %u faces could be built",
                 plan->model->lost_faces);
    char contents[CONTENTS_BYTES];
    describe_contents(plan->document, contents);
    if (plan->model->construction_entities)
        job_fail(plan->work, IK_ERROR_EMPTY, "no-surfaces", NOWHERE,
                 "it has no %s but construction geometry, of which %u entities were left out; it holds %s",
                 wanted, plan->model->construction_entities, contents);
    if (plan->model->blanked_entities)
        job_fail(plan->work, IK_ERROR_EMPTY, "no-surfaces", NOWHERE,
                 "it has no visible %s, and %u blanked entities were left out; it holds %s", wanted,
                 plan->model->blanked_entities, contents);
    job_fail(plan->work, IK_ERROR_EMPTY, "no-surfaces", NOWHERE, "it has no %s to convert; it holds %s",
             wanted, contents);
}

void import_document(job *work, import_plan *plan)
{
    plan->work = work;
    plan->model->unit = plan->document->header.unit;
    plan_structure(plan);
    import_wires(plan);
    uint32_t parts = plan->model->parts.count;
    plan->repairs = NEW_ZEROED(work->scratch, finding_array, parts);
    import_faces(plan);
    model_place_instances(work, plan->model);
    model_assign_ids(work, plan->model, true);
    const transform *placements = model_first_placements(work->scratch, plan->model);
    for (uint32_t i = 0; i < parts; i++)
        place_findings(work->keep, &plan->model->repairs, plan->repairs[i], &placements[i]);
}

static void import_model(job *work, void *data)
{
    import_plan *plan = data;
    import_document(work, plan);
    if (!plan->model->instances.count)
        fail_as_empty(plan);
}

ik_status ik_model_import(const ik_context *context, const ik_document *document,
                          const ik_import_options *options, ik_model **model)
{
    if (!document || !model)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument",
                            "a document and a result are needed");
    import_plan plan = {.document = document, .options.size = sizeof plan.options};
    if (options)
        copy_sized_struct(&plan.options, options);
    if (!(plan.model = calloc(1, sizeof *plan.model)))
        return context_fail(context, IK_ERROR_MEMORY, "out-of-memory", "out of memory");
    ik_status status = job_run(context, &plan.model->memory, import_model, &plan);
    if (status == IK_OK)
        *model = plan.model;
    else
        ik_model_destroy(plan.model);
    return status;
}
