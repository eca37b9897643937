/* The plan of the whole document, and the models of its slices. */
#include <stddef.h>

#include "iges/slices/slicing.h"

void decline(job *work)
{
    job_fail(work, IK_ERROR_GEOMETRY, "not-sliced", NOWHERE, "the model has to be taken whole");
}

index_lists list_by_label(arena *memory, const uint32_t *labels, uint32_t count, uint32_t label_count)
{
    index_lists lists = {NEW_ARRAY(memory, uint32_t, count),
                         NEW_ZEROED(memory, uint32_t, (size_t)label_count + 2)};
    for (uint32_t i = 0; i < count; i++)
        lists.starts[labels[i] + 2]++;
    for (uint32_t i = 0; i < label_count; i++)
        lists.starts[i + 2] += lists.starts[i + 1];
    for (uint32_t i = 0; i < count; i++)
        lists.items[lists.starts[labels[i] + 1]++] = i;
    return lists;
}

/* The walk leaves them in scratch, beside tables as long as the document. */
static void keep_faces(job *work, slicing *whole)
{
    import_plan *plan = &whole->plan;
    uint32_t *parts = NEW_ARRAY(work->scratch, uint32_t, plan->faces.count);
    const transform *given = NULL, *kept = NULL;
    KEEP_ARRAY(work->keep, plan->faces);
    for (uint32_t i = 0; i < plan->faces.count; i++) {
        planned_shape *shape = &plan->faces.items[i];
        if (shape->outer != given)
            kept = COPY_ARRAY(work->keep, transform, given = shape->outer, 1);
        shape->outer = kept;
        parts[i] = shape->part;
    }
    whole->part_faces = list_by_label(work->keep, parts, plan->faces.count, whole->outline.parts.count);
}

/* Empty parts are not placed, so those with faces to come count a vertex for the while. */
static void place_planned_parts(job *work, slicing *whole)
{
    ik_model *outline = &whole->outline;
    for (uint32_t i = 0; i < outline->parts.count; i++)
        outline->parts.items[i].body.vertices.count = index_list(whole->part_faces, i).count > 0;
    model_place_instances(work, outline);
    for (uint32_t i = 0; i < outline->parts.count; i++)
        outline->parts.items[i].body.vertices.count = 0;
    uint32_t *parts = NEW_ARRAY(work->scratch, uint32_t, outline->instances.count);
    for (uint32_t i = 0; i < outline->instances.count; i++)
        parts[i] = outline->instances.items[i].part;
    whole->part_instances = list_by_label(work->keep, parts, outline->instances.count, outline->parts.count);
    whole->scales = COPY_ARRAY(work->keep, double, model_part_scales(work, outline), outline->parts.count);
}

void plan_outline(job *work, slicing *whole)
{
    ik_model *outline = whole->plan.model = &whole->outline;
    whole->plan.work = work;
    outline->unit = whole->plan.document->header.unit;
    plan_structure(&whole->plan);
    bool has_only_faces = !whole->plan.wires.count && !model_has_trees(outline);
    for (uint32_t i = 0; i < outline->parts.count; i++)
        has_only_faces &= body_is_empty(&outline->parts.items[i].body);
    if (!has_only_faces)
        decline(work);
    keep_faces(work, whole);
    /* What placing reports comes after the faces are built, and depends on which of them are lost. */
    job_set_topic(work, TOPIC_BUILDING_FACES, NULL);
    place_planned_parts(work, whole);
}

static void add_part(job *work, slice *some, uint32_t number)
{
    const ik_model *outline = &some->whole->outline;
    uint32_t index = PUSH(work->keep, some->model.parts, outline->parts.items[number]);
    PUSH(work->keep, some->parts, number);
    index_array instances = index_list(some->whole->part_instances, number);
    for (uint32_t i = 0; i < instances.count; i++) {
        PUSH(work->keep, some->instances, instances.items[i]);
        PUSH(work->keep, some->model.instances, outline->instances.items[instances.items[i]]);
        LAST(some->model.instances).part = index;
    }
}

static void plan_slice(job *work, slice *some)
{
    const slicing *whole = some->whole;
    uint32_t count = some->faces.count;
    some->plan.document = whole->plan.document;
    some->plan.options = whole->plan.options;
    some->plan.model = &some->model;
    some->plan.work = work;
    some->plan.is_slice = true;
    some->model.groups = whole->outline.groups;
    ADD_ITEMS(work->keep, some->plan.faces, count);
    uint64_t *keys = NEW_ARRAY(work->scratch, uint64_t, count);
    for (uint32_t i = 0; i < count; i++) {
        some->plan.faces.items[i] = whole->plan.faces.items[some->faces.items[i]];
        keys[i] = (uint64_t)some->plan.faces.items[i].part << 32 | i;
    }
    sort_items(keys, count, sizeof *keys, compare_uint64s);
    some->is_fragment = NEW_ARRAY(work->keep, bool, count);
    for (uint32_t first = 0, end = 0; first < count; first = end) {
        uint32_t number = (uint32_t)(keys[first] >> 32), index = some->parts.count;
        for (; end < count && keys[end] >> 32 == number; end++)
            some->plan.faces.items[(uint32_t)keys[end]].part = index;
        some->is_fragment[index] = end - first < index_list(whole->part_faces, number).count;
        add_part(work, some, number);
    }
}

void import_slice(job *work, slice *some)
{
    plan_slice(work, some);
    some->plan.repairs = NEW_ZEROED(work->scratch, finding_array, some->parts.count);
    import_faces(&some->plan);
    model_assign_ids(work, &some->model, true);
}

uint32_t face_in_plan(const slice *some, const attributes *origin)
{
    const planned_shape *shape = (const void *)((const char *)origin - offsetof(planned_shape, attributes));
    assert(shape >= some->plan.faces.items && shape < some->plan.faces.items + some->faces.count);
    return some->faces.items[shape - some->plan.faces.items];
}
