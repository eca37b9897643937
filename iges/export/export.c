/* The order of the work, the assemblies, and the header. */
#include "igeskit/export.h"

#include <string.h>

#include "iges/export/emitter.h"
#include "kernel/math/tolerances.h"

enum { DEFINITION_USE = 2 };

typedef struct definition {
    int32_t entity, depth;
} definition;

typedef struct export_plan {
    const ik_model *model;
    ik_export_options options;
    double scale;         /* from millimetres to the file's unit */
    prepared_part *parts; /* by instance if flattened, and else by part; unused ones have no source */
    uint32_t part_count;
    definition *definitions; /* by assembly */
    emitter out;
} export_plan;

void ik_export_options_init(ik_export_options *options, size_t size)
{
    init_sized_struct(options, size);
}

/* A subfigure instance can only scale evenly. */
static bool can_keep_assemblies(const ik_model *model)
{
    for (uint32_t i = 0; i < model->assemblies.count; i++)
        for (uint32_t k = 0; k < model->assemblies.items[i].uses.count; k++)
            if (!transform_is_similarity(&model->assemblies.items[i].uses.items[k].placement))
                return false;
    return model->assemblies.count > 0;
}

static void prepare_parts(job *work, void *data)
{
    export_plan *plan = data;
    const ik_model *model = plan->model;
    bool flatten = plan->options.flatten;
    plan->part_count = flatten ? model->instances.count : model->parts.count;
    plan->parts = NEW_ZEROED(work->keep, prepared_part, plan->part_count);
    transform to_unit = transform_scaling(plan->scale);
    for (uint32_t i = 0; i < model->instances.count; i++) {
        const instance *placed = &model->instances.items[i];
        const part *source = &model->parts.items[placed->part];
        prepared_part *result = &plan->parts[flatten ? i : placed->part];
        if (result->source)
            continue;
        ik_face_form as_read = source->is_declared_solid ? IK_FORM_BREP : IK_FORM_TRIMMED;
        *result =
            (prepared_part){.source = source,
                            .placed = flatten ? placed : NULL,
                            .form = plan->options.form == IK_FORM_AS_READ ? as_read : plan->options.form,
                            .map = flatten ? transform_compose(&to_unit, &placed->placement) : to_unit,
                            .nurbs_only = plan->options.nurbs,
                            .tolerance = plan->options.tolerance * plan->scale};
        prepare_part(work, model, result);
    }
}

static void add_described(const emitter *out, const prepared_part *source, int32_t entity,
                          const attributes *own, entity_list *roots)
{
    attributes origin = placed_attributes(source, own);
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

static int32_t emit_instance(const export_plan *plan, const assembly_use *use)
{
    const emitter *out = &plan->out;
    double scale = cbrt(fabs(transform_determinant(&use->placement)));
    if (fabs(scale - 1) < ROUNDING_SHARE)
        scale = 1;
    transform unscale = transform_scaling(1 / scale), rigid = transform_compose(&use->placement, &unscale);
    rigid.origin = v3_scale(rigid.origin, plan->scale);
    int32_t matrix =
        transform_is_identity(&rigid) ? 0 : document_append_matrix(out->work, out->document, &rigid);
    record values = {0};
    add_integer(out, &values, plan->definitions[use->assembly].entity);
    add_vector(out, &values, v3(0, 0, 0));
    add_real(out, &values, scale);
    int32_t entity = emit(out, 408, 0, values);
    document_edit(out->document, entity)->matrix = matrix;
    describe(out, entity, &use->attributes);
    return entity;
}

static void emit_assembly(const export_plan *plan, uint32_t index)
{
    const emitter *out = &plan->out;
    const assembly *group = &plan->model->assemblies.items[index];
    definition *own = &plan->definitions[index];
    entity_list members = {0};
    for (uint32_t i = 0; i < group->parts.count; i++)
        emit_part(out, &plan->parts[group->parts.items[i]], &members);
    for (uint32_t i = 0; i < group->uses.count; i++) {
        const definition *inner = &plan->definitions[group->uses.items[i].assembly];
        if (!inner->entity)
            emit_assembly(plan, group->uses.items[i].assembly);
        own->depth = inner->depth >= own->depth ? inner->depth + 1 : own->depth;
        int32_t entity = emit_instance(plan, &group->uses.items[i]);
        PUSH(out->work->scratch, members, entity);
    }
    if (index == 0)
        return;
    attributes origin = group->attributes;
    const char *name = attributes_title(&origin);
    record values = {0};
    add_integer(out, &values, own->depth);
    PUSH(out->work->scratch, values, text_value(out->work->keep, name, strlen(name)));
    add_list(out, &values, members);
    own->entity = emit(out, 308, 0, values);
    document_edit(out->document, own->entity)->use = DEFINITION_USE;
    origin.name = NULL;
    describe(out, own->entity, &origin);
}

static iges_value copied_text(job *work, const ik_document *original, iges_value value)
{
    const char *text = document_text(work->scratch, original, value);
    return *text ? text_value(work->keep, text, strlen(text)) : empty_value();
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
    double resolution = INFINITY;
    for (uint32_t i = 0; i < plan->part_count; i++)
        if (plan->parts[i].tolerance > 0)
            resolution = lesser(resolution, plan->parts[i].tolerance);
    if (isfinite(resolution))
        header->fields[HEADER_RESOLUTION] = real_value(pow(10, floor(log10(resolution))));
}

static void emit_model(job *work, void *data)
{
    export_plan *plan = data;
    plan->out.work = work;
    plan->definitions = NEW_ZEROED(work->scratch, definition, plan->model->assemblies.count);
    if (!plan->options.flatten)
        emit_assembly(plan, 0);
    for (uint32_t i = 0; plan->options.flatten && i < plan->part_count; i++) {
        arena_mark mark = arena_save(work->scratch);
        emit_part(&plan->out, &plan->parts[i], &(entity_list){0});
        arena_rewind(work->scratch, mark);
    }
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
    chosen->flatten |= !can_keep_assemblies(model);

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
