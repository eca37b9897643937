/* Copying, moving and assembling models. A call that changes one works on a draft, so failure leaves it
 * whole. */
#include "igeskit/assembly.h"

#include <string.h>

#include "kernel/topology/append.h"
#include "kernel/topology/model.h"

enum { MATRIX_VALUES = 12 };

static void leave_empty(job *work, ik_model *model, const void *data)
{
    (void)work, (void)model, (void)data;
}

ik_status ik_model_create(const ik_context *context, ik_model **model)
{
    return model_build(context, leave_empty, NULL, model);
}

static part copy_part(job *work, const part *source, uint32_t part_shift, uint32_t group_shift)
{
    part copy = *source;
    copy.body = body_copy(work, &source->body);
    copy.attributes = attributes_copy(work->keep, &source->attributes);
    KEEP_ARRAY(work->keep, copy.tree);
    for (uint32_t i = 0; i < copy.tree.count; i++)
        if (copy.tree.items[i].kind == CSG_OPERAND)
            copy.tree.items[i].part += part_shift;
    for (uint32_t i = 0; i < copy.body.faces.count; i++)
        copy.body.faces.items[i].group += copy.body.faces.items[i].group ? group_shift : 0;
    return copy;
}

static assembly copy_assembly(arena *keep, assembly copy, uint32_t part_shift, uint32_t assembly_shift)
{
    copy.attributes = attributes_copy(keep, &copy.attributes);
    KEEP_ARRAY(keep, copy.parts);
    KEEP_ARRAY(keep, copy.uses);
    for (uint32_t i = 0; i < copy.parts.count; i++)
        copy.parts.items[i] += part_shift;
    for (assembly_use *use = copy.uses.items; use < copy.uses.items + copy.uses.count; use++) {
        use->assembly += assembly_shift;
        use->attributes = attributes_copy(keep, &use->attributes);
    }
    return copy;
}

/* A model with no assemblies has each of its placed parts once, where it is. */
static assembly model_space(arena *memory, const ik_model *model)
{
    if (model->assemblies.count)
        return model->assemblies.items[0];
    assembly root = {0};
    for (uint32_t i = 0; i < model->instances.count; i++) {
        assert(transform_is_identity(&model->instances.items[i].placement));
        PUSH(memory, root.parts, model->instances.items[i].part);
    }
    return root;
}

/* Adds its parts, groups and assemblies, and its counts of what the input had besides. Nothing is placed. */
static void append_model(job *work, ik_model *target, const ik_model *source)
{
    uint32_t parts = target->parts.count, groups = target->groups.count,
             assemblies = target->assemblies.count;
    for (uint32_t i = 0; i < source->parts.count; i++, job_poll(work))
        PUSH(work->keep, target->parts, copy_part(work, &source->parts.items[i], parts, groups));
    for (uint32_t i = 0; i < source->groups.count; i++)
        PUSH(work->keep, target->groups, attributes_copy(work->keep, &source->groups.items[i]));
    for (uint32_t i = 0; i == 0 || i < source->assemblies.count; i++)
        PUSH(work->keep, target->assemblies,
             copy_assembly(work->keep, i ? source->assemblies.items[i] : model_space(work->scratch, source),
                           parts, assemblies));
    target->lost_faces += source->lost_faces;
    target->blanked_entities += source->blanked_entities;
    target->construction_entities += source->construction_entities;
    target->skipped_wires += source->skipped_wires;
    target->other_entities += source->other_entities;
}

static void fill_copy(job *work, ik_model *copy, const void *data)
{
    const ik_model *source = data;
    append_model(work, copy, source);
    model_place_instances(work, copy);
    copy->repairs = source->repairs;
    KEEP_ARRAY(work->keep, copy->repairs);
    memcpy(copy->last_ids, source->last_ids, sizeof copy->last_ids);
    copy->operand_count = source->operand_count;
    copy->is_healed = source->is_healed;
    copy->unit = source->unit;
}

ik_status ik_model_copy(const ik_context *context, const ik_model *model, ik_model **copy)
{
    if (!model)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument", "there is no model to copy");
    return model_build(context, fill_copy, model, copy);
}

typedef struct change {
    ik_model *model;
    const ik_model *component;
    const double *matrices;
    size_t count;
    const char *name;
} change;

static transform checked_matrix(job *work, const double *rows)
{
    transform map = transform_of_rows(rows);
    if (!isnormal(transform_determinant(&map)) || !v3_is_finite(map.origin))
        job_fail(work, IK_ERROR_ARGUMENT, "bad-matrix", NOWHERE, "the matrix is singular or out of range");
    return map;
}

/* With a model space whose arrays are its own. */
static ik_model begin_change(arena *keep, const ik_model *model)
{
    ik_model draft = model_draft(keep, model);
    if (!draft.assemblies.count)
        PUSH(keep, draft.assemblies, model_space(keep, model));
    KEEP_ARRAY(keep, draft.assemblies.items[0].uses);
    return draft;
}

static void end_change(job *work, ik_model *model, ik_model *draft)
{
    model_place_instances(work, draft);
    model_take_draft(model, draft);
}

static void move_model(job *work, void *data)
{
    const change *asked = data;
    transform map = checked_matrix(work, asked->matrices);
    ik_model draft = begin_change(work->keep, asked->model);
    assembly *root = draft.assemblies.items;
    for (uint32_t i = 0; i < root->parts.count; i++, job_poll(work)) {
        part *moved = &draft.parts.items[root->parts.items[i]];
        body source = moved->body;
        moved->body = (body){0};
        body_append(work, &moved->body, &source, &map);
        moved->tree.capacity = moved->tree.count;
        if (moved->tree.count)
            PUSH(work->keep, moved->tree, (csg_step){CSG_PLACE, .placement = map});
    }
    for (uint32_t i = 0; i < root->uses.count; i++)
        root->uses.items[i].placement = transform_compose(&map, &root->uses.items[i].placement);
    draft.repairs = (finding_array){0};
    place_findings(work->keep, &draft.repairs, asked->model->repairs, &map);
    end_change(work, asked->model, &draft);
}

ik_status ik_model_transform(const ik_context *context, ik_model *model, const double rows[12])
{
    if (!model || !rows)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument", "a model and a matrix are needed");
    return job_run(context, &model->memory, move_model, &(change){model, .matrices = rows});
}

static void raise_ids(job *work, ik_model *draft, uint32_t first_part, const ik_model *component)
{
    if (++draft->operand_count > MOST_OPERANDS)
        job_fail(work, IK_ERROR_LIMIT, "too-many-ids", NOWHERE, "the model has too many components");
    for (topology_kind kind = 0; kind < TOPOLOGY_KINDS; kind++) {
        uint32_t shift = draft->last_ids[kind];
        if (component->last_ids[kind] > UINT32_MAX - shift)
            job_fail(work, IK_ERROR_LIMIT, "too-many-ids", NOWHERE, "the model has run out of ids");
        draft->last_ids[kind] += component->last_ids[kind];
        for (uint32_t i = first_part; i < draft->parts.count; i++) {
            const body *solid = &draft->parts.items[i].body;
            for (uint32_t k = 0; k < counts_of(solid).at[kind]; k++) {
                identity *subject = body_identity(solid, kind, k);
                *subject =
                    (identity){subject->id + shift,
                               identity_as_source(work->keep, *subject, kind, draft->operand_count).sources};
            }
        }
    }
}

static void add_component(job *work, void *data)
{
    const change *asked = data;
    ik_model draft = begin_change(work->keep, asked->model);
    uint32_t first_part = draft.parts.count, definition = draft.assemblies.count;
    draft.is_healed = asked->component->is_healed && (draft.is_healed || !first_part);
    append_model(work, &draft, asked->component);
    raise_ids(work, &draft, first_part, asked->component);
    if (asked->name && *asked->name)
        draft.assemblies.items[definition].attributes.name =
            arena_copy_text(work->keep, asked->name, strlen(asked->name));
    for (size_t i = 0; i == 0 || i < asked->count; i++) {
        transform map =
            asked->count ? checked_matrix(work, asked->matrices + MATRIX_VALUES * i) : transform_identity();
        PUSH(work->keep, draft.assemblies.items[0].uses,
             (assembly_use){definition, map, {.name = draft.assemblies.items[definition].attributes.name}});
        if (i == 0)
            place_findings(work->keep, &draft.repairs, asked->component->repairs, &map);
    }
    end_change(work, asked->model, &draft);
}

ik_status ik_model_add(const ik_context *context, ik_model *model, const ik_model *component,
                       const double *placements, size_t count, const char *name)
{
    if (!model || !component || (count && !placements))
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument",
                            "a model, a component or its placements are missing");
    return job_run(context, &model->memory, add_component,
                   &(change){model, component, placements, count, name});
}
