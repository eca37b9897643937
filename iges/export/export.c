/* The order of the work, the assemblies, and the header. */
#include "igeskit/export.h"

#include <string.h>

#include "iges/export/emitter.h"
#include "kernel/base/number.h"
#include "kernel/math/tolerances.h"

enum { DEFINITION_USE = 2 };

/* An assembly as it is written. Receivers fail on solids in a scaled or mirrored instance, so where there are
 * solids, an assembly has a definition for each scale that it is used at, and its instances only turn and
 * shift. */
typedef struct definition {
    uint32_t assembly, next; /* the next definition of the same assembly, or 0 */
    double scale;            /* negative for a mirror image */
    prepared_part *parts;    /* of the assembly */
    index_array inner;       /* the definition for each of its uses */
    int32_t entity, depth;
} definition;

typedef struct export_plan {
    const ik_model *model;
    ik_export_options options;
    double scale; /* from millimetres to the file's unit */
    bool has_solids;
    ARRAY(definition) definitions; /* the first is model space */
    uint32_t *first_definitions;   /* by assembly; 0 for none */
    prepared_part *flattened;      /* by instance */
    double resolution;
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

static ik_face_form form_of(const export_plan *plan, const part *source)
{
    if (plan->options.form != IK_FORM_AS_READ)
        return plan->options.form;
    return source->is_declared_solid ? IK_FORM_BREP : IK_FORM_TRIMMED;
}

static prepared_part prepare_placed(job *work, export_plan *plan, uint32_t index, const transform *placement)
{
    const part *source = &plan->model->parts.items[index];
    transform to_unit = transform_scaling(plan->scale);
    prepared_part result = {.source = source,
                            .form = form_of(plan, source),
                            .map = transform_compose(&to_unit, placement),
                            .nurbs_only = plan->options.nurbs,
                            .bare_polygons = plan->options.bare_polygons,
                            .is_in_millimetres = plan->scale == 1,
                            .tolerance = plan->options.tolerance * plan->scale};
    prepare_part(work, &result);
    if (result.tolerance > 0)
        plan->resolution = lesser(plan->resolution, result.tolerance);
    return result;
}

/* Negative for a mirror, which is then a rotation and a reflection through the origin. */
static double signed_scale(const transform *placement)
{
    double scale = cbrt(transform_determinant(placement));
    return fabs(fabs(scale) - 1) < COINCIDENT_FRACTION ? copysign(1, scale) : scale;
}

static uint32_t find_definition(job *work, export_plan *plan, uint32_t assembly_index, double scale)
{
    uint32_t *first = &plan->first_definitions[assembly_index];
    for (uint32_t i = *first; i; i = plan->definitions.items[i].next)
        if (fabs(plan->definitions.items[i].scale / scale - 1) < ROUNDING_FRACTION)
            return i;
    return *first = PUSH(work->keep, plan->definitions,
                         (definition){.assembly = assembly_index, .next = *first, .scale = scale});
}

static void prepare_definition(job *work, export_plan *plan, uint32_t index)
{
    definition this_definition = plan->definitions.items[index];
    const assembly *group = &plan->model->assemblies.items[this_definition.assembly];
    transform scaling = transform_scaling(this_definition.scale);
    this_definition.parts = NEW_ARRAY(work->keep, prepared_part, group->parts.count);
    for (uint32_t i = 0; i < group->parts.count; i++)
        this_definition.parts[i] = prepare_placed(work, plan, group->parts.items[i], &scaling);
    for (uint32_t i = 0; i < group->uses.count; i++) {
        const assembly_use *use = &group->uses.items[i];
        uint32_t inner =
            find_definition(work, plan, use->assembly,
                            plan->has_solids ? this_definition.scale * signed_scale(&use->placement) : 1);
        PUSH(work->keep, this_definition.inner, inner);
    }
    plan->definitions.items[index] = this_definition;
}

static void prepare_parts(job *work, void *data)
{
    export_plan *plan = data;
    const ik_model *model = plan->model;
    model_report_trees(work, model);
    if (plan->options.flatten) {
        plan->flattened = NEW_ARRAY(work->keep, prepared_part, model->instances.count);
        for (uint32_t i = 0; i < model->instances.count; i++) {
            const instance *placed = &model->instances.items[i];
            plan->flattened[i] = prepare_placed(work, plan, placed->part, &placed->placement);
            plan->flattened[i].placed = placed;
        }
        return;
    }
    for (uint32_t i = 0; i < model->parts.count; i++)
        plan->has_solids |= form_of(plan, &model->parts.items[i]) == IK_FORM_BREP;
    plan->first_definitions = NEW_ZEROED(work->scratch, uint32_t, model->assemblies.count);
    PUSH(work->keep, plan->definitions, (definition){.scale = 1});
    for (uint32_t i = 0; i < plan->definitions.count; i++)
        prepare_definition(work, plan, i);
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
                             const definition *inner)
{
    const emitter *out = &plan->out;
    double baked = inner->scale / outer->scale,
           scale = plan->has_solids ? 1 : fabs(signed_scale(&use->placement));
    transform unscale = transform_scaling(1 / (baked * scale)),
              rigid = transform_compose(&use->placement, &unscale);
    rigid.origin = v3_scale(rigid.origin, plan->scale * outer->scale);
    int32_t matrix =
        transform_is_identity(&rigid) ? 0 : document_append_matrix(out->work, out->document, &rigid);
    record values = {0};
    add_integer(out, &values, inner->entity);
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
    definition *this_definition = &plan->definitions.items[index];
    const assembly *group = &plan->model->assemblies.items[this_definition->assembly];
    entity_list members = {0};
    for (uint32_t i = 0; i < group->parts.count; i++)
        emit_part(out, &this_definition->parts[i], &members);
    for (uint32_t i = 0; i < group->uses.count; i++) {
        const definition *inner = &plan->definitions.items[this_definition->inner.items[i]];
        if (!inner->entity)
            emit_definition(plan, this_definition->inner.items[i]);
        this_definition->depth =
            inner->depth >= this_definition->depth ? inner->depth + 1 : this_definition->depth;
        int32_t entity = emit_instance(plan, this_definition, &group->uses.items[i], inner);
        PUSH(out->work->scratch, members, entity);
    }
    if (index == 0)
        return;
    attributes origin = group->attributes;
    const char *name = attributes_title(&origin);
    record values = {0};
    add_integer(out, &values, this_definition->depth);
    PUSH(out->work->scratch, values, text_value(out->work->keep, name, strlen(name)));
    add_list(out, &values, members);
    this_definition->entity = emit(out, 308, 0, values);
    document_edit(out->document, this_definition->entity)->use = DEFINITION_USE;
    origin.name = NULL;
    describe(out, this_definition->entity, &origin);
}

static iges_value copied_text(job *work, const ik_document *original, iges_value value)
{
    const char *text = document_text(work->scratch, original, value);
    return *text ? text_value(work->keep, text, strlen(text)) : empty_value();
}

/* The farthest apart that two accounts of one place lie. Two curves may end on opposite sides of their
 * vertex. */
static double widest_gap(const body *solid)
{
    double gap = 0;
    for (uint32_t i = 0; i < solid->edges.count; i++)
        gap = greater(gap, solid->edges.items[i].tolerance);
    for (uint32_t i = 0; i < solid->vertices.count; i++)
        gap = greater(gap, 2 * solid->vertices.items[i].tolerance);
    return gap;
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
    return widest * plan->scale;
}

/* A receiver takes points for one if they are nearer than this (2.2.4.3.19), so it lies just above the widest
 * gap, at two digits. */
static double choose_resolution(const export_plan *plan)
{
    double fitted = pow(10, floor(log10(plan->resolution))), gap = widest_placed_gap(plan);
    if (gap < fitted)
        return fitted;
    double step = pow(10, floor(log10(gap)) - 1);
    return round_off_noise(step * (floor(gap / step + COINCIDENT_FRACTION) + 1));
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
    if (isfinite(plan->resolution))
        header->fields[HEADER_RESOLUTION] = real_value(choose_resolution(plan));
}

static void emit_model(job *work, void *data)
{
    export_plan *plan = data;
    plan->out.work = work;

    if (!plan->options.flatten)
        emit_definition(plan, 0);
    for (uint32_t i = 0; plan->options.flatten && i < plan->model->instances.count; i++) {
        arena_mark mark = arena_save(work->scratch);
        emit_part(&plan->out, &plan->flattened[i], &(entity_list){0});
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
    export_plan plan = {
        .model = model, .options.size = sizeof plan.options, .resolution = INFINITY, .out.model = model};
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
