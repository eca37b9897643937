/* A file may be little but instances, and the walk has one thread. So all threads read the instances first.
 * One with any fault is left to the walk, which reports it in its place. */
#include "iges/import/plan.h"
#include "kernel/base/parallel.h"

typedef struct instance_reading {
    const import_plan *plan;
    const uint32_t *entities;
    known_instances *known;
} instance_reading;

static void find_instance(const void *data, uint32_t index, gathering *found)
{
    int32_t type = ((const ik_document *)data)->entities.items[index].type;
    if (type == 408 || type == 420 || type == 430)
        gather_item(found, &index);
}

static void read_range_of_instances(job *work, void *data, uint32_t first, uint32_t end)
{
    const instance_reading *task = data;
    const ik_document *document = task->plan->document;
    reader in = plan_reader(work, task->plan);
    transform identity = transform_identity();
    transform_array placements = {0};
    for (uint32_t i = first; i < end; i++) {
        const iges_entity *entity = &document->entities.items[task->entities[i]];
        known_instance *this_instance = &task->known->items[i];
        transform map;
        placements.count = 0;
        if (!reader_locate(&in, entity, &identity, &map) ||
            !(this_instance->base = reader_follow(&in, entity, 1, "definition")) ||
            !read_placements(&in, entity, &placements))
            continue;
        this_instance->placement = transform_compose(&map, placements.items);
        this_instance->attributes = read_attributes(work->keep, document, entity);
        task->known->numbers[task->entities[i]] = i + 1;
    }
}

known_instances read_instances(const import_plan *plan)
{
    job *work = plan->work;
    uint32_t count = plan->document->entities.count;
    gathering found = job_gather(work, count, sizeof(uint32_t), find_instance, plan->document);
    known_instances known = {NEW_ARRAY(work->scratch, known_instance, found.count), found.count,
                             found.count ? NEW_ZEROED(work->scratch, uint32_t, count) : NULL};
    job_for_ranges(work, found.count, read_range_of_instances,
                   &(instance_reading){plan, found.items, &known});
    return known;
}
