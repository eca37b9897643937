#include "iges/placement.h"

#include "iges/graph.h"
#include "kernel/math/tolerances.h"

/* The parameter that holds X, or 0. */
static uint32_t position_parameter(const iges_entity *entity)
{
    int32_t type = entity->type;
    return !is_instance_type(type) ? 0 : type == 412 || type == 414 ? 3 : 2;
}

vec3 instance_position(const iges_entity *entity)
{
    uint32_t first = position_parameter(entity);
    return first ? entity_vec3(entity, first) : v3(0, 0, 0);
}

void instance_clear_position(iges_entity *entity)
{
    uint32_t first = position_parameter(entity);
    for (uint32_t i = first; first && i < first + 3; i++)
        if (entity_real(entity, i) != 0)
            entity->values[i - 1] = real_value(0);
}

bool entity_placement(const ik_document *document, const iges_entity *entity, transform *map)
{
    if (!entity_transform(document, entity, map))
        return false;
    map->origin = v3_add(map->origin, instance_position(entity));
    return true;
}

static void place_by_matrix(job *work, ik_document *document, int32_t number, const transform *placement)
{
    int32_t matrix = document_append_matrix(work, document, placement);
    document_edit(document, number)->matrix = matrix;
    instance_clear_position(document_edit(document, number));
}

bool entity_move(job *work, ik_document *document, int32_t number, const transform *map)
{
    transform placement;
    if (!entity_placement(document, document_entity(document, number), &placement))
        return false;
    transform whole = transform_compose(map, &placement);
    place_by_matrix(work, document, number, &whole);
    return true;
}

/* False where the standard puts it in the same place. */
static bool find_legacy_placement(const ik_document *document, const iges_entity *entity, transform *map)
{
    if (!entity->matrix || !position_parameter(entity) || entity->is_broken ||
        !entity_transform(document, entity, map))
        return false;
    vec3 position = instance_position(entity), turned = transform_vector(map, position);
    map->origin = v3_add(map->origin, turned);
    return v3_distance(turned, position) > ROUNDING_FRACTION * v3_length(position);
}

static void rewrite_legacy_instances(job *work, ik_document *document, uint32_t first)
{
    uint32_t count = document->entities.count;
    bool *is_replaced = NEW_ZEROED(work->scratch, bool, count);
    for (uint32_t i = first; i < count; i++) {
        const iges_entity *entity = &document->entities.items[i];
        transform placement;
        if (!find_legacy_placement(document, entity, &placement))
            continue;
        is_replaced[entity->matrix / 2] = true;
        place_by_matrix(work, document, entity->number, &placement);
    }
    remove_if_unused(document, is_replaced, count);
}

void settle_legacy_instances(job *work, ik_document *document, bool rewrites)
{
    transform unused;
    uint32_t first = 0, count = document->entities.count;
    while (first < count && !find_legacy_placement(document, &document->entities.items[first], &unused))
        first++;
    if (first < count && rewrites)
        rewrite_legacy_instances(work, document, first);
    else if (first < count)
        job_report(
            work, IK_SEVERITY_NOTE, "instance-position", entity_place(&document->entities.items[first]),
            "its matrix is not applied to its position, as the standard says; a file that igeskit 0.1.0 "
            "turned or mirrored needs the option for legacy instances");
}
