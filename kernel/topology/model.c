#include "kernel/topology/model.h"

#include <stdlib.h>

#include "kernel/base/limits.h"
#include "kernel/base/parallel.h"

typedef enum visit_state { UNSEEN, OPEN, DONE } visit_state;

typedef struct assembly_size {
    visit_state state;
    uint32_t height;
    double instances; /* a double, since nesting multiplies */
} assembly_size;

void attributes_inherit(attributes *origin, const attributes *outer)
{
    if (!origin->colour.is_set)
        origin->colour = outer->colour;
    if (!origin->level)
        origin->level = outer->level;
}

const char *attributes_title(const attributes *origin)
{
    return origin->name ? origin->name : origin->label ? origin->label : "";
}

const char *model_body_name(const ik_model *model, const instance *placed, const face *member)
{
    const attributes *origin = &model->parts.items[placed->part].attributes;
    bool is_grouped = member && member->group && member->group <= model->groups.count;
    const attributes *group = is_grouped ? &model->groups.items[member->group - 1] : origin;
    const char *names[] = {placed->attributes.name, group->name, origin->name, group->label, origin->label,
                           placed->attributes.label};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (names[i])
            return names[i];
    return "";
}

static void drop_empty_parts(const ik_model *model, index_array *parts)
{
    uint32_t kept = 0;
    for (uint32_t i = 0; i < parts->count; i++)
        if (!body_is_empty(&model->parts.items[parts->items[i]].body) ||
            model->parts.items[parts->items[i]].tree.count)
            parts->items[kept++] = parts->items[i];
    parts->count = kept;
}

static void prune(job *work, ik_model *model, assembly_size *sizes, uint32_t index, uint32_t depth)
{
    assembly *group = &model->assemblies.items[index];
    drop_empty_parts(model, &group->parts);
    assembly_size size = {DONE, 1, group->parts.count};
    sizes[index].state = OPEN;
    uint32_t kept = 0, deepest = (uint32_t)job_limits(work).max_nesting,
             most = (uint32_t)job_limits(work).max_instances;
    for (uint32_t i = 0; i < group->uses.count; i++) {
        const assembly_use *use = &group->uses.items[i];
        const assembly_size *inner = &sizes[use->assembly];
        if (inner->state == UNSEEN && depth < deepest)
            prune(work, model, sizes, use->assembly, depth + 1);
        if (inner->state == OPEN) {
            job_report(work, IK_SEVERITY_ERROR, "cyclic-pointer", use->attributes.source,
                       "it places a definition that it is itself a part of; the instance is left out");
        } else if (inner->state == UNSEEN || depth + inner->height > deepest) {
            job_report(work, IK_SEVERITY_ERROR, "nesting-too-deep", use->attributes.source,
                       "instances nest deeper than the limit of %u (max-nesting); this one is left out",
                       deepest);
        } else if (inner->instances > 0) {
            if (kept++ != i)
                group->uses.items[kept - 1] = *use;
            size.instances += inner->instances;
            size.height = inner->height >= size.height ? inner->height + 1 : size.height;
            if (size.instances > most)
                job_fail(
                    work, IK_ERROR_LIMIT, "too-many-instances", use->attributes.source,
                    "nested instances multiply to more than the limit of %u placed parts (max-instances)",
                    most);
        }
    }
    group->uses.count = kept;
    sizes[index] = size;
}

typedef struct placing {
    const ik_model *model;
    const assembly_size *sizes;
    const assembly_use *placed;
    instance **starts; /* where those of each RANGE_ITEMS uses go */
} placing;

static void multiply_out(job *work, placing task, instance *out);

static void multiply_uses(job *work, void *data, uint32_t first, uint32_t end)
{
    const placing *task = data;
    const assembly_use *uses = task->model->assemblies.items[task->placed->assembly].uses.items;
    instance *out = task->starts[first / RANGE_ITEMS];
    for (uint32_t i = first; i < end; i++) {
        assembly_use inner = uses[i];
        inner.placement = transform_compose(&task->placed->placement, &inner.placement);
        attributes_inherit(&inner.attributes, &task->placed->attributes);
        multiply_out(work, (placing){task->model, task->sizes, &inner, NULL}, out);
        out += (size_t)task->sizes[inner.assembly].instances;
    }
}

static void multiply_out(job *work, placing task, instance *out)
{
    const assembly *group = &task.model->assemblies.items[task.placed->assembly];
    for (uint32_t i = 0; i < group->parts.count; i++)
        *out++ = (instance){group->parts.items[i], task.placed->placement, task.placed->attributes};
    if (!group->uses.count)
        return;
    arena_mark mark = arena_save(work->scratch);
    task.starts = NEW_ARRAY(work->scratch, instance *, range_count(group->uses.count));
    for (uint32_t i = 0; i < group->uses.count; i++) {
        if (i % RANGE_ITEMS == 0)
            task.starts[i / RANGE_ITEMS] = out;
        out += (size_t)task.sizes[group->uses.items[i].assembly].instances;
    }
    job_for_ranges(work, group->uses.count, multiply_uses, &task);
    job_rewind_scratch(work, mark);
}

void model_place_instances(job *work, ik_model *model)
{
    assembly_size *sizes = NEW_ZEROED(work->scratch, assembly_size, model->assemblies.count);
    prune(work, model, sizes, 0, 0);
    model->instances.count = 0;
    ADD_ITEMS(work->keep, model->instances, (size_t)sizes[0].instances);
    multiply_out(work, (placing){model, sizes, &(assembly_use){.placement = transform_identity()}, NULL},
                 model->instances.items);
}

typedef struct model_builder {
    model_filler *fill;
    const void *data;
    ik_model *model;
} model_builder;

static void run_filler(job *work, void *data)
{
    const model_builder *build = data;
    build->model->unit = IK_UNIT_MILLIMETRE;
    build->fill(work, build->model, build->data);
    model_assign_ids(work, build->model, true);
}

ik_status model_build(const ik_context *context, model_filler *fill, const void *data, ik_model **model)
{
    if (!model)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument", "there is no place for the model");
    model_builder build = {fill, data, calloc(1, sizeof *build.model)};
    if (!build.model)
        return context_fail(context, IK_ERROR_MEMORY, "out-of-memory", "out of memory");
    ik_status status = job_run(context, &build.model->memory, run_filler, &build);
    if (status == IK_OK)
        *model = build.model;
    else
        ik_model_destroy(build.model);
    return status;
}

ik_model model_draft(arena *memory, const ik_model *model)
{
    ik_model draft = *model;
    KEEP_ARRAY(memory, draft.parts);
    KEEP_ARRAY(memory, draft.instances);
    KEEP_ARRAY(memory, draft.assemblies);
    draft.groups.capacity = draft.groups.count;
    draft.repairs.capacity = draft.repairs.count;
    return draft;
}

void model_take_draft(ik_model *model, const ik_model *draft)
{
    arena memory = model->memory;
    *model = *draft;
    model->memory = memory;
}

part *model_add_placed_part(arena *memory, ik_model *model, bool is_solid)
{
    uint32_t index = PUSH(memory, model->parts, (part){.is_declared_solid = is_solid});
    PUSH(memory, model->instances, (instance){.part = index, .placement = transform_identity()});
    return &model->parts.items[index];
}

/* Read backwards, a tree hands each step's scale on to the steps that feed it. */
static void scale_operands(arena *memory, const csg_tree *tree, double scale, double *scales)
{
    real_array pending = {0};
    PUSH(memory, pending, scale);
    for (uint32_t i = tree->count; i--;) {
        const csg_step *step = &tree->items[i];
        double top = LAST(pending);
        if (step->kind == CSG_OPERAND) {
            scales[step->part] = greater(scales[step->part], top);
            pending.count--;
        } else if (step->kind == CSG_PLACE) {
            LAST(pending) *= transform_largest_scale(&step->placement);
        } else if (step->kind != CSG_SELECT) {
            PUSH(memory, pending, top);
        }
    }
}

typedef struct part_scale {
    uint32_t part;
    double scale;
} part_scale;

/* Of a run of instances of one part, it gives those that are larger than all before. */
static void find_larger_scale(const void *data, uint32_t index, gathering *found)
{
    const instance *placed = &((const ik_model *)data)->instances.items[index];
    part_scale scale = {placed->part, transform_largest_scale(&placed->placement)};
    const part_scale *last = found->count ? (const part_scale *)found->items + found->count - 1 : NULL;
    if (!last || last->part != scale.part || last->scale < scale.scale)
        gather_item(found, &scale);
}

double *model_part_scales(job *work, const ik_model *model)
{
    arena *memory = work->scratch;
    double *scales = NEW_ZEROED(memory, double, model->parts.count);
    gathering found = job_gather(work, model->instances.count, sizeof(part_scale), find_larger_scale, model);
    for (uint32_t i = 0; i < found.count; i++) {
        const part_scale *scale = (const part_scale *)found.items + i;
        scales[scale->part] = greater(scales[scale->part], scale->scale);
    }
    for (uint32_t i = model->parts.count; i--;)
        if (model->parts.items[i].tree.count)
            scale_operands(memory, &model->parts.items[i].tree, scales[i], scales);
    return scales;
}

bool model_has_trees(const ik_model *model)
{
    for (uint32_t i = 0; i < model->parts.count; i++)
        if (model->parts.items[i].tree.count)
            return true;
    return false;
}

void model_report_trees(job *work, const ik_model *model)
{
    for (uint32_t i = 0; i < model->instances.count; i++) {
        const part *this_part = &model->parts.items[model->instances.items[i].part];
        if (this_part->tree.count)
            job_report(work, IK_SEVERITY_ERROR, "tree-not-evaluated", this_part->attributes.source,
                       "a CSG tree has no faces until it is evaluated; left it out");
    }
}

ik_status ik_model_get_facts(const ik_model *model, ik_model_facts *facts)
{
    if (!model || !facts)
        return IK_ERROR_ARGUMENT;
    ik_model_facts found = {.size = sizeof found,
                            .instances = model->instances.count,
                            .lost_faces = model->lost_faces,
                            .blanked_entities = model->blanked_entities,
                            .skipped_wires = model->skipped_wires,
                            .other_entities = model->other_entities,
                            .construction_entities = model->construction_entities,
                            .unit = model->unit};
    for (uint32_t i = 0; i < model->parts.count; i++) {
        const body *solid = &model->parts.items[i].body;
        found.parts += !body_is_empty(solid);
        found.faces += solid->faces.count;
        for (uint32_t k = 0; k < solid->edges.count; k++)
            found.wires += edge_is_wire(&solid->edges.items[k]);
        for (uint32_t k = 0; k < solid->vertices.count; k++)
            found.points += solid->vertices.items[k].attributes != NULL;
    }
    copy_sized_struct(facts, &found);
    return IK_OK;
}

void ik_model_destroy(ik_model *model)
{
    if (model)
        arena_release(&model->memory);
    free(model);
}

transform *model_first_placements(arena *memory, const ik_model *model)
{
    transform *placements = NEW_ARRAY(memory, transform, model->parts.count);
    for (uint32_t i = 0; i < model->parts.count; i++)
        placements[i] = transform_identity();
    bool *is_placed = NEW_ZEROED(memory, bool, model->parts.count);
    for (uint32_t i = 0, left = model->parts.count; i < model->instances.count && left; i++) {
        const instance *placed = &model->instances.items[i];
        if (!is_placed[placed->part]) {
            placements[placed->part] = placed->placement;
            is_placed[placed->part] = true;
            left--;
        }
    }
    return placements;
}

void place_findings(arena *memory, finding_array *list, finding_array more, const transform *placement)
{
    double scale = transform_largest_scale(placement);
    for (uint32_t i = 0; i < more.count; i++) {
        finding placed = more.items[i];
        placed.point = transform_point(placement, placed.point);
        placed.extent *= scale;
        placed.moved *= scale;
        placed.size *= scale;
        placed.area *= square(scale);
        PUSH(memory, *list, placed);
    }
}
