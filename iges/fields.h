/* An entity's parameters as the fields that the schema names. */
#pragma once

#include "iges/document.h"
#include "iges/schema/schema.h"

static inline const schema_row *entity_row(const iges_entity *entity)
{
    return &SCHEMA_ROWS[entity->is_removed ? UNKNOWN_ROW : entity->schema_row];
}

/* Whether the schema cannot tell which of its parameters are pointers and lengths. */
bool entity_is_opaque(const iges_entity *entity);

static inline bool entity_is_single_parent(const iges_entity *entity)
{
    return entity->type == 402 && entity->form == SINGLE_PARENT_FORM;
}

/* A single parent (402 form 9) that is a plane makes one face with its children, which are holes. Any other
 * only relates entities that stand by themselves, as a group does. */
bool entity_is_loose_family(const ik_document *document, const iges_entity *entity);

/* Compiles the row's layout, if this is its first use in the document, and gives the row. */
uint16_t document_use_row(job *work, ik_document *document, int32_t type, int32_t form);

typedef struct field {
    const char *name;
    field_kind kind; /* never typed, a table or a repeat */
    uint32_t index;  /* of its first parameter, which is within the record */
    uint32_t width;  /* in parameters */
    bool is_repeated;
} field;

typedef void field_visitor(void *data, const field *found);

typedef struct walk_result {
    uint32_t own_count;
    const char *bad_count; /* the field whose count is negative or overruns the record, or null */
    int32_t bad_count_value;
} walk_result;

typedef enum walk_extent { WALK_POINTERS, WALK_EVERYTHING } walk_extent;

/* Visits the entity's own parameters, up to the first count that is bad. */
walk_result walk_fields(const ik_document *document, const iges_entity *entity, walk_extent extent,
                        field_visitor *visit, void *data);

/* 0 for a field that is no pointer. */
pointer_role field_role(field_kind kind);
bool field_is_real(field_kind kind);

/* The lists after the parameters: where their pointers begin, and how many there are. */
typedef struct trailing_lists {
    uint32_t first[2], count[2];
    uint32_t end; /* how many of the entity's values the parameters and the lists account for */
} trailing_lists;

enum { ASSOCIATIVITY_LIST, PROPERTY_LIST };

/* A list whose count overruns the record is taken as absent. */
trailing_lists entity_trailing_lists(const iges_entity *entity);

/* entity_for_each_reference for an entity whose `own_count` is not set yet: this sets it. */
walk_result entity_survey(const ik_document *document, iges_entity *entity, reference_visitor *visit,
                          void *data);
