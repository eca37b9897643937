/* The entity schema: a row for each type and form, whose layout names the parameters.
 *
 * A layout is a list of fields, each `name:kind` with a letter of field_kind, or a bare name for a real.
 * `[N fields]` repeats the fields. N is a sum of numbers and of earlier fields (`last+degree+2`), a test that
 * gives 0 or 1 (`form=1`, `count>2`), or `*` for the rest of the record. With `?` before N, the record may
 * end early. */
#pragma once

#include "iges/document.h"

typedef enum field_kind {
    FIELD_REAL = 'f',
    FIELD_LENGTH = 'l',
    FIELD_AREA = 'a',
    FIELD_POINT = 'P',       /* three lengths */
    FIELD_PLANE_POINT = 'Q', /* two lengths */
    FIELD_VECTOR = 'V',      /* three reals */
    FIELD_HINT = 'H',        /* three reals that nothing relies on */
    FIELD_INTEGER = 'i',
    FIELD_TEXT = 's',
    FIELD_ANY = 'v',
    FIELD_TYPED = 'k', /* of the kind that the field `data_type` gives */
    FIELD_TABLE = 'T', /* one row of the attribute table that the structure field names */
    FIELD_PART = 'p',  /* these six are pointers, by role */
    FIELD_PARAMETER_CURVE = 'u',
    FIELD_CONTENT = 'c',
    FIELD_MEMBER = 'm',
    FIELD_ATTRIBUTE = 't',
    FIELD_MENTION = 'r',
    FIELD_CODE = 'n',    /* an integer, or a negated pointer to an attribute */
    FIELD_OPERAND = 'o', /* an integer, or a negated pointer to a part */
    FIELD_REPEAT = '['
} field_kind;

typedef enum entity_kind {
    KIND_OTHER,
    KIND_POINT,
    KIND_CURVE,
    KIND_SURFACE,
    KIND_TRIMMED,
    KIND_SOLID,
    KIND_TOPOLOGY,
    KIND_ANNOTATION,
    KIND_STRUCTURE,
    KIND_ATTRIBUTE,
    KIND_ANALYSIS,
    KIND_COUNT
} entity_kind;

/* Values that the standard fixes. */
enum { PHYSICALLY_DEPENDENT = 1, LOGICALLY_DEPENDENT = 2 };
enum { USE_DEFINITION = 2, USE_PARAMETRIC = 5 };
enum { GROUP_WITHOUT_BACK_POINTERS = 7, NAME_FORM = 15 };

typedef struct schema_row {
    int32_t type;
    const char *forms; /* as in "0-8,105"; "*" takes the forms that no other row of the type names */
    entity_kind kind;
    bool is_built; /* the model takes shape, placement or attributes from it */
    const char *name, *layout;
} schema_row;

/* Sorted by type, after the row for unknown types. */
extern const schema_row SCHEMA_ROWS[];
extern const uint16_t SCHEMA_ROW_COUNT;
enum { UNKNOWN_ROW = 0 };

/* A form that no row names gets its type's first row. */
uint16_t schema_find_row(int32_t type, int32_t form);
bool schema_defines_form(int32_t type, int32_t form);
const char *entity_kind_name(entity_kind kind);

static inline const schema_row *entity_row(const iges_entity *entity)
{
    return &SCHEMA_ROWS[entity->is_removed ? UNKNOWN_ROW : entity->schema_row];
}

/* Whether the schema cannot tell which of its parameters are pointers and lengths. */
bool entity_is_opaque(const iges_entity *entity);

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
