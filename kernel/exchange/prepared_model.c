#include "kernel/exchange/prepared_model.h"

#include "kernel/base/number.h"
#include "kernel/math/tolerances.h"

/* An instance can only scale evenly. */
static bool can_keep_assemblies(const ik_model *model)
{
    for (uint32_t i = 0; i < model->assemblies.count; i++)
        for (uint32_t k = 0; k < model->assemblies.items[i].uses.count; k++)
            if (!transform_is_similarity(&model->assemblies.items[i].uses.items[k].placement))
                return false;
    return model->assemblies.count > 0;
}

static ik_face_form form_of(const prepared_model *plan, const part *source)
{
    if (plan->pattern.form != IK_FORM_AS_READ)
        return plan->pattern.form;
    return source->is_declared_solid ? IK_FORM_BREP : IK_FORM_TRIMMED;
}

static prepared_part prepare_placed(job *work, prepared_model *plan, uint32_t index,
                                    const transform *placement)
{
    const part *source = &plan->model->parts.items[index];
    transform to_unit = transform_scaling(plan->scale);
    prepared_part result = plan->pattern;
    result.source = source;
    result.form = form_of(plan, source);
    result.map = transform_compose(&to_unit, placement);
    result.is_in_millimetres = plan->scale == 1;
    prepare_part(work, &result);
    if (result.tolerance > 0)
        plan->finest_tolerance = lesser(plan->finest_tolerance, result.tolerance);
    return result;
}

/* Negative for a mirror, which is then a rotation and a reflection through the origin. */
static double signed_scale(const transform *placement)
{
    double scale = cbrt(transform_determinant(placement));
    return fabs(fabs(scale) - 1) < COINCIDENT_FRACTION ? copysign(1, scale) : scale;
}

static uint32_t find_definition(job *work, prepared_model *plan, uint32_t assembly_index, double scale)
{
    uint32_t *first = &plan->first_definitions[assembly_index];
    for (uint32_t i = *first; i; i = plan->definitions.items[i].next)
        if (fabs(plan->definitions.items[i].scale / scale - 1) < ROUNDING_FRACTION)
            return i;
    return *first = PUSH(work->keep, plan->definitions,
                         (definition){.assembly = assembly_index, .next = *first, .scale = scale});
}

static void prepare_definition(job *work, prepared_model *plan, uint32_t index)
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

void prepare_model(job *work, prepared_model *plan)
{
    const ik_model *model = plan->model;
    model_report_trees(work, model);
    plan->finest_tolerance = INFINITY;
    plan->is_flat |= !can_keep_assemblies(model);
    if (plan->is_flat) {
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

transform rigid_placement(const prepared_model *plan, const definition *outer, const assembly_use *use,
                          uint32_t inner, double *scale)
{
    double baked = plan->definitions.items[inner].scale / outer->scale;
    *scale = plan->has_solids ? 1 : fabs(signed_scale(&use->placement));
    transform unscale = transform_scaling(1 / (baked * *scale)),
              rigid = transform_compose(&use->placement, &unscale);
    rigid.origin = v3_scale(rigid.origin, plan->scale * outer->scale);
    return rigid;
}

attributes placed_attributes(const prepared_part *source, const attributes *origin)
{
    attributes result = *origin;
    if (source->placed)
        attributes_inherit(&result, &source->placed->attributes);
    return result;
}

attributes lump_attributes(const ik_model *model, const prepared_part *source, const face *member)
{
    const part *whole = source->source;
    bool is_grouped = member->group && member->group <= model->groups.count;
    attributes result =
        placed_attributes(source, is_grouped ? &model->groups.items[member->group - 1] : &whole->attributes);
    if (!result.name && source->placed)
        result.name = source->placed->attributes.name;
    if (!result.name)
        result.name = whole->attributes.name;
    return result;
}

/* Two curves may end on opposite sides of their vertex. */
double widest_gap(const body *solid)
{
    double gap = 0;
    for (uint32_t i = 0; i < solid->edges.count; i++)
        gap = greater(gap, solid->edges.items[i].tolerance);
    for (uint32_t i = 0; i < solid->vertices.count; i++)
        gap = greater(gap, 2 * solid->vertices.items[i].tolerance);
    return gap;
}

double covering_resolution(double tolerance, double gap)
{
    double fitted = pow(10, floor(log10(tolerance)));
    if (gap < fitted)
        return fitted;
    double step = pow(10, floor(log10(gap)) - 1);
    return round_off_noise(step * (floor(gap / step + COINCIDENT_FRACTION) + 1));
}
