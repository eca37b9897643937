#include "iges/renumber.h"

#include "iges/fields.h"

typedef struct mapping {
    iges_entity *entity;
    pointer_map *map;
    void *data;
} mapping;

static void map_parameter(void *data, const iges_reference *reference)
{
    const mapping *self = data;
    if (reference->parameter == 0)
        return;
    int32_t target = self->map(self->data, reference->target);
    bool is_negated = entity_integer(self->entity, reference->parameter) != reference->target;
    self->entity->values[reference->parameter - 1] = integer_value(is_negated ? -target : target);
}

void entity_map_pointers(const ik_document *document, iges_entity *entity, pointer_map *map, void *data)
{
    if (entity->type == 0)
        return;
    entity_for_each_reference(document, entity, map_parameter, &(mapping){entity, map, data});
    int32_t *plain[] = {&entity->view, &entity->matrix, &entity->label_display};
    int32_t *negated[] = {&entity->structure, &entity->line_font, &entity->level, &entity->color};
    for (size_t i = 0; i < COUNT_OF(plain); i++)
        *plain[i] = *plain[i] ? map(data, *plain[i]) : 0;
    for (size_t i = 0; i < COUNT_OF(negated); i++)
        *negated[i] = *negated[i] < 0 ? -map(data, -*negated[i]) : *negated[i];
}

static int32_t keep_if_found(void *document, int32_t target)
{
    return document_entity(document, target) ? target : 0;
}

void document_clear_dangling_pointers(ik_document *document)
{
    for (uint32_t i = 0; i < document->entities.count; i++)
        entity_map_pointers(document, &document->entities.items[i], keep_if_found, document);
    document->has_dangling_pointers = false;
}
