/* The order of the work, the assemblies, and the header. */
#include "igeskit/export.h"

#include <string.h>

#include "iges/export/emitter.h"
#include "kernel/exchange/prepared_model.h"

enum { DEFINITION_USE = 2 };

typedef struct written_definition {
    int32_t entity, depth;
} written_definition;

typedef struct export_plan {
    const ik_model *model;
    ik_export_options options;
    double scale; /* from millimetres to the file's unit */
    prepared_model prepared;
    written_definition *written; /* by definition */
    emitter out;
} export_plan;

void ik_export_options_init(ik_export_options *options, size_t size)
{
    init_sized_struct(options, size);
}

static void prepare_parts(job *work, void *data)
{
    prepare_model(work, &((export_plan *)data)->prepared);
}

static void add_described(const emitter *out, const prepared_part *source, int32_t entity,
                          const attributes *stated, entity_list *roots)
{
    attributes origin = placed_attributes(source, stated);
    describe(out, entity, &origin);
    PUSH(out->work->scratch, *roots, entity);
}

static void emit_part(const emitter *out, const prepared_part *source, entity_list *roots)
{
    const body *solid = &source->body;
    (source->form == IK_FORM_BREP ? emit_brep : emit_trimmed)(out, source, roots);
    for (uint32_t i = 0; i < solid->edges.count; i++)
        if (edge_is_wire(&solid->edges.items[i]))
            add_described(out, source, emit_curve(out, source->edges[i]), solid->edges.items[i].attributes,
                          roots);
    for (uint32_t i = 0; i < solid->vertices.count; i++) {
        const vertex *v = &solid->vertices.items[i];
        if (v->attributes)
            add_described(out, source, emit_point(out, transform_point(&source->map, v->point)),
                          v->attributes, roots);
    }
}

static int32_t emit_instance(const export_plan *plan, const definition *outer, const assembly_use *use,
                             uint32_t inner)
{
    const emitter *out = &plan->out;
    double scale = 1;
    transform rigid = rigid_placement(&plan->prepared, outer, use, inner, &scale);
    int32_t matrix =
        transform_is_identity(&rigid) ? 0 : document_append_matrix(out->work, out->document, &rigid);
    record values = {0};
    add_integer(out, &values, plan->written[inner].entity);
    add_vector(out, &values, v3(0, 0, 0));
    add_real(out, &values, scale);
    int32_t entity = emit(out, 408, 0, values);
    document_edit(out->document, entity)->matrix = matrix;
    describe(out, entity, &use->attributes);
    return entity;
}

static void emit_definition(const export_plan *plan, uint32_t index)
{
    const emitter *out = &plan->out;
    const definition *this_definition = &plan->prepared.definitions.items[index];
    const assembly *group = &plan->model->assemblies.items[this_definition->assembly];
    entity_list members = {0};
    for (uint32_t i = 0; i < group->parts.count; i++)
        emit_part(out, &this_definition->parts[i], &members);
    for (uint32_t i = 0; i < group->uses.count; i++) {
        uint32_t inner = this_definition->inner.items[i];
        if (!plan->written[inner].entity)
            emit_definition(plan, inner);
        if (plan->written[inner].depth >= plan->written[index].depth)
            plan->written[index].depth = plan->written[inner].depth + 1;
        int32_t entity = emit_instance(plan, this_definition, &group->uses.items[i], inner);
        PUSH(out->work->scratch, members, entity);
    }
    if (index == 0)
        return;
    attributes origin = group->attributes;
    const char *name = attributes_title(&origin);
    record values = {0};
    add_integer(out, &values, plan->written[index].depth);
    PUSH(out->work->scratch, values, text_value(out->work->keep, name, strlen(name)));
    add_list(out, &values, members);
    int32_t entity = plan->written[index].entity = emit(out, 308, 0, values);
    document_edit(out->document, entity)->use = DEFINITION_USE;
    origin.name = NULL;
    describe(out, entity, &origin);
}

static iges_value copied_text(job *work, const ik_document *original, iges_value value)
{
    const char *text = document_text(work->scratch, original, value);
    return *text ? text_value(work->keep, text, strlen(text)) : empty_value();
}

/* In the file's unit. */
static double widest_placed_gap(const export_plan *plan)
{
    const ik_model *model = plan->model;
    double *gaps = NEW_ARRAY(plan->out.work->scratch, double, model->parts.count), widest = 0;
    for (uint32_t i = 0; i < model->parts.count; i++)
        gaps[i] = widest_gap(&model->parts.items[i].body);
    for (uint32_t i = 0; i < model->instances.count; i++) {
        const instance *placed = &model->instances.items[i];
        widest = greater(widest, gaps[placed->part] * transform_largest_scale(&placed->placement));
    }
    /* A bare plane may have moved to one of its vertices, and so away from the others. */
    return widest * plan->scale * (plan->options.bare_polygons ? 2 : 1);
}

static void fill_header(const export_plan *plan)
{
    static const header_field kept[] = {HEADER_PRODUCT, HEADER_RECEIVER_PRODUCT, HEADER_AUTHOR,
                                        HEADER_ORGANIZATION};
    iges_header *header = &plan->out.document->header;
    const ik_document *original = plan->options.original;
    for (size_t i = 0; original && i < COUNT_OF(kept); i++)
        if (value_text(original->header.fields[kept[i]]))
            header->fields[kept[i]] = copied_text(plan->out.work, original, original->header.fields[kept[i]]);
    if (original && value_text(original->header.start))
        header->start = copied_text(plan->out.work, original, original->header.start);
    /* A receiver takes points for one if they are nearer than this (2.2.4.3.19). */
    if (isfinite(plan->prepared.finest_tolerance))
        header->fields[HEADER_RESOLUTION] =
            real_value(covering_resolution(plan->prepared.finest_tolerance, widest_placed_gap(plan)));
}

static void emit_model(job *work, void *data)
{
    export_plan *plan = data;
    plan->out.work = work;
    plan->written = NEW_ZEROED(work->scratch, written_definition, plan->prepared.definitions.count);
    if (!plan->prepared.is_flat)
        emit_definition(plan, 0);
    for (uint32_t i = 0; plan->prepared.is_flat && i < plan->model->instances.count; i++) {
        arena_mark mark = arena_save(work->scratch);
        emit_part(&plan->out, &plan->prepared.flattened[i], &(entity_list){0});
        arena_rewind(work->scratch, mark);
    }
    set_hierarchy_flags(&plan->out);
    fill_header(plan);
    document_update_roles(plan->out.document);
}

ik_status ik_model_export(const ik_context *context, const ik_model *model, const ik_export_options *options,
                          ik_document **document)
{
    if (!model || !document)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument", "a model and a result are needed");
    export_plan plan = {.model = model, .options.size = sizeof plan.options, .out.model = model};
    ik_export_options *chosen = &plan.options;
    if (options)
        copy_sized_struct(chosen, options);
    ik_unit unit = chosen->unit ? chosen->unit : model->unit ? model->unit : IK_UNIT_MILLIMETRE;
    if ((unsigned)chosen->form > IK_FORM_BOUNDED || ik_unit_millimetres(unit) == 0 ||
        !(chosen->tolerance >= 0) || isinf(chosen->tolerance))
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-option",
                            "the form, unit or tolerance is out of range");
    plan.scale = 1 / ik_unit_millimetres(unit);
    plan.prepared = (prepared_model){.model = model,
                                     .scale = plan.scale,
                                     .is_flat = chosen->flatten,
                                     .pattern = {.choose_surface = choose_iges_surface,
                                                 .form = chosen->form,
                                                 .nurbs_only = chosen->nurbs,
                                                 .bare_polygons = chosen->bare_polygons,
                                                 .tolerance = chosen->tolerance * plan.scale}};

    arena prepared = {0};
    ik_status status = job_run(context, &prepared, prepare_parts, &plan);
    if (status == IK_OK)
        status = ik_document_create(context, unit, &plan.out.document);
    if (status == IK_OK)
        status = job_run(context, &plan.out.document->memory, emit_model, &plan);
    arena_release(&prepared);
    if (status == IK_OK)
        *document = plan.out.document;
    else
        ik_document_destroy(plan.out.document);
    return status;
}
