/* Making documents, and adding to them. */
#include "iges/document.h"

#include <stdlib.h>
#include <string.h>

#include "iges/fields.h"
#include "iges/header.h"
#include "iges/renumber.h"

ik_status document_build(const ik_context *context, document_builder *build, ik_document **document)
{
    build->document = calloc(1, sizeof *build->document);
    if (!build->document)
        return context_fail(context, IK_ERROR_MEMORY, "out-of-memory", "out of memory");
    ik_status status = job_run(context, &build->document->memory, build->fill, build);
    if (status == IK_OK)
        *document = build->document;
    else
        ik_document_destroy(build->document);
    return status;
}

static void fill_empty(job *work, void *data)
{
    const document_builder *build = data;
    header_set_defaults(work->keep, &build->document->header, *(const ik_unit *)build->data);
}

ik_status ik_document_create(const ik_context *context, ik_unit unit, ik_document **document)
{
    if (!document || ik_unit_millimetres(unit) == 0)
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument", "a document needs a unit");
    return document_build(context, &(document_builder){.fill = fill_empty, .data = &unit}, document);
}

void ik_document_destroy(ik_document *document)
{
    if (!document)
        return;
    arena_release(&document->memory);
    free(document);
}

static void note_role(void *data, const iges_reference *reference)
{
    ik_document *document = data;
    if (document_entity(document, reference->target))
        document_edit(document, reference->target)->roles |= (uint8_t)reference->role;
}

void document_update_roles(ik_document *document)
{
    for (uint32_t i = 0; i < document->entities.count; i++)
        document->entities.items[i].roles = 0;
    for (uint32_t i = 0; i < document->entities.count; i++)
        entity_for_each_reference(document, &document->entities.items[i], note_role, document);
}

static void adopt_child(void *data, const iges_reference *reference)
{
    ik_document *document = data;
    if (!document_entity(document, reference->target))
        return;
    iges_entity *child = document_edit(document, reference->target);
    child->roles |= (uint8_t)reference->role;
    if (reference->role == ROLE_MEMBER)
        child->subordinate |= LOGICALLY_DEPENDENT;
    else if (reference->role & (ROLES_OF_PLACED | ROLE_PROPERTY) && child->type != 308)
        child->subordinate |= PHYSICALLY_DEPENDENT;
}

void document_make_room(job *work, ik_document *document, uint32_t more)
{
    if (more > MOST_ENTITIES - document->entities.count)
        job_fail(work, IK_ERROR_LIMIT, "too-many-entities", NOWHERE,
                 "an IGES file cannot number more than %d entities", MOST_ENTITIES);
    /* A pointer past the end would otherwise come to name a new entity. */
    if (document->has_dangling_pointers)
        document_clear_dangling_pointers(document);
    RESERVE(work->keep, document->entities, more);
}

int32_t document_append(job *work, ik_document *document, int32_t type, int32_t form,
                        const iges_value *values, size_t count)
{
    if (count >= UINT32_MAX)
        job_fail(work, IK_ERROR_LIMIT, "too-many-parameters", NOWHERE, "an entity has too many parameters");
    document_make_room(work, document, 1);
    iges_entity entity = {.values = COPY_ARRAY(work->keep, iges_value, values, count),
                          .count = (uint32_t)count,
                          .number = 2 * (int32_t)document->entities.count + 1,
                          .type = type,
                          .form = form,
                          .schema_row = document_use_row(work, document, type, form)};
    entity.is_broken = entity_survey(document, &entity, adopt_child, document).bad_count != NULL;
    PUSH(work->keep, document->entities, entity);
    return entity.number;
}

int32_t document_append_copy(job *work, ik_document *document, int32_t number)
{
    document_make_room(work, document, 1);
    iges_entity copy = *document_entity(document, number);
    copy.values = COPY_ARRAY(work->keep, iges_value, copy.values, copy.count + copy.has_comment);
    copy.number = 2 * (int32_t)document->entities.count + 1;
    PUSH(work->keep, document->entities, copy);
    return copy.number;
}

static void find_layout_end(void *data, const field *found)
{
    *(uint32_t *)data = found->index + found->width - 1;
}

void entity_spell_out_defaults(job *work, const ik_document *document, iges_entity *entity)
{
    /* No layout ends in more fields than this that a record could leave out, but for a 114's padding. */
    enum { MOST_OMITTED = 64, PATCH_VALUES = 48 };
    if (entity->own_count < entity->count || entity->is_broken || entity_is_opaque(entity))
        return;
    iges_entity padded = *entity;
    padded.count += MOST_OMITTED;
    if (entity->type == 114)
        padded.count += PATCH_VALUES * ((uint32_t)entity_integer(entity, 4) + 1);
    padded.values = NEW_ARRAY(work->scratch, iges_value, padded.count + 1);
    for (uint32_t i = 0; i < padded.count; i++)
        padded.values[i] = entity_value(entity, i + 1);
    uint32_t end = 0;
    walk_fields(document, &padded, WALK_EVERYTHING, find_layout_end, &end);
    if (end <= entity->count || end >= padded.count)
        return;
    padded.values[end] = entity->has_comment ? entity->values[entity->count] : empty_value();
    entity->values = COPY_ARRAY(work->keep, iges_value, padded.values, end + 1);
    entity->count = entity->own_count = end;
}

void document_attach(job *work, ik_document *document, int32_t number, pointer_role role, int32_t target)
{
    iges_entity *entity = document_edit(document, number);
    entity_spell_out_defaults(work, document, entity);
    trailing_lists lists = entity_trailing_lists(entity);
    int added_to = role == ROLE_PROPERTY ? PROPERTY_LIST : ASSOCIATIVITY_LIST;
    /* The two counts, the new pointer and the comment. */
    iges_value *values = NEW_ARRAY(work->keep, iges_value, (size_t)lists.end + 4);
    uint32_t count = 0;
    for (; count < entity->own_count; count++)
        values[count] = entity->values[count];
    for (int list = 0; list < 2; list++) {
        values[count++] = integer_value((int32_t)lists.count[list] + (list == added_to));
        for (uint32_t i = 0; i < lists.count[list]; i++)
            values[count++] = entity_value(entity, lists.first[list] + i);
        if (list == added_to)
            values[count++] = integer_value(target);
    }
    if (entity->has_comment)
        values[count] = entity->values[entity->count];
    entity->values = values;
    entity->count = count;
    adopt_child(document, &(iges_reference){.target = target, .role = role});
}

int64_t entity_directory_line(const ik_document *document, const iges_entity *entity)
{
    if (entity_index(entity) >= document->entities_read)
        return 0;
    return document->directory_lines ? document->directory_lines[entity_index(entity)]
                                     : document->first_directory_line + 2 * entity_index(entity);
}
