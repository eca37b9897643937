#include "iges/graph.h"

#include "iges/fields.h"

typedef struct link_collector {
    arena *memory;
    const ik_document *document;
    ARRAY(graph_link) links;
} link_collector;

static void collect_link(void *data, const iges_reference *reference)
{
    link_collector *self = data;
    if (document_entity(self->document, reference->target))
        PUSH(self->memory, self->links, (graph_link){(uint32_t)reference->target / 2, reference->role});
}

link_table find_children(arena *memory, const ik_document *document)
{
    uint32_t count = document->entities.count, *first = NEW_ZEROED(memory, uint32_t, count + 1);
    link_collector self = {memory, document, {0}};
    RESERVE(memory, self.links, count + 1);
    for (uint32_t i = 0; i < count; i++) {
        entity_for_each_reference(document, &document->entities.items[i], collect_link, &self);
        first[i + 1] = self.links.count;
    }
    return (link_table){first, self.links.items};
}

link_table find_parents(arena *memory, const link_table *children, uint32_t entity_count)
{
    uint32_t link_count = children->first[entity_count];
    /* Counted two places on, so that filling moves each start to where it belongs. */
    link_table parents = {NEW_ZEROED(memory, uint32_t, entity_count + 2),
                          NEW_ARRAY(memory, graph_link, link_count)};
    for (uint32_t i = 0; i < link_count; i++)
        parents.first[children->links[i].entity + 2]++;
    for (uint32_t i = 2; i < entity_count + 2; i++)
        parents.first[i] += parents.first[i - 1];
    for (uint32_t i = 0; i < entity_count; i++)
        FOR_EACH_LINK (link, *children, i)
            parents.links[parents.first[link->entity + 1]++] = (graph_link){i, link->role};
    return parents;
}

void mark_reached(arena *scratch, const link_table *table, uint32_t entity_count, unsigned roles, bool *marks)
{
    uint32_t *pending = NEW_ARRAY(scratch, uint32_t, entity_count), count = 0;
    for (uint32_t i = 0; i < entity_count; i++)
        if (marks[i])
            pending[count++] = i;
    while (count > 0) {
        uint32_t index = pending[--count];
        FOR_EACH_LINK (link, *table, index) {
            if (link->role & roles && !marks[link->entity]) {
                marks[link->entity] = true;
                pending[count++] = link->entity;
            }
        }
    }
}

bool entity_is_group(const iges_entity *entity)
{
    return entity->type == 402 &&
           (entity->form == 1 || entity->form == 7 || entity->form == 14 || entity->form == 15);
}

bool entity_is_definition(const iges_entity *entity)
{
    return entity->type == 308 || entity->type == 320;
}

bool entity_is_container(const iges_entity *entity)
{
    int32_t type = entity->type;
    return entity_is_group(entity) || type == 308 || type == 320 || type == 408 || type == 412 ||
           type == 414 || type == 420 || type == 430;
}

static void replace_with_list(job *work, ik_document *document, iges_entity *entity, const iges_value *head,
                              uint32_t head_count, const int32_t *members, uint32_t count)
{
    uint32_t own_count = head_count + 1 + count, trailing = entity->count - entity->own_count;
    iges_value *values = NEW_ARRAY(work->keep, iges_value, (size_t)own_count + trailing), *next = values;
    for (uint32_t i = 0; i < head_count; i++)
        *next++ = head[i];
    *next++ = integer_value((int32_t)count);
    for (uint32_t i = 0; i < count; i++)
        *next++ = integer_value(members[i]);
    for (uint32_t i = 0; i < trailing; i++)
        *next++ = entity->values[entity->own_count + i];
    entity->values = values;
    entity->own_count = own_count;
    entity->count = own_count + trailing;
    entity->has_comment = entity->is_broken = entity->is_cut_off = false;
    entity->schema_row = document_use_row(work, document, entity->type, entity->form);
}

void replace_with_group(job *work, ik_document *document, int32_t number, const int32_t *members,
                        uint32_t count)
{
    iges_entity *entity = document_edit(document, number);
    entity->type = 402;
    entity->form = GROUP_WITHOUT_BACK_POINTERS;
    replace_with_list(work, document, entity, NULL, 0, members, count);
}

void replace_with_subfigure(job *work, ik_document *document, int32_t number, iges_value name,
                            const int32_t *contents, uint32_t count)
{
    iges_entity *entity = document_edit(document, number);
    iges_value head[] = {integer_value(subfigure_depth(document, contents, count)), name};
    entity->type = 308;
    entity->form = 0;
    entity->use = USE_DEFINITION;
    replace_with_list(work, document, entity, head, COUNT_OF(head), contents, count);
}

void entity_remove(iges_entity *entity)
{
    /* Its layout stays: with no values, any will do. */
    *entity = (iges_entity){.number = entity->number, .schema_row = entity->schema_row, .is_removed = true};
}

void remove_if_unused(ik_document *document, const bool *marks, uint32_t count)
{
    document_update_roles(document);
    for (uint32_t i = 0; i < count; i++)
        if (marks[i] && !document->entities.items[i].roles)
            entity_remove(&document->entities.items[i]);
    document_update_roles(document);
}
