/* The entity schema: a row for each type and form, whose layout names the parameters.
 *
 * A layout is a list of fields, each `name:kind` with a letter of field_kind, or a bare name for a real.
 * `[N fields]` repeats the fields. N is a sum of numbers and of earlier fields (`last+degree+2`), a test that
 * gives 0 or 1 (`form=1`, `count>2`), or `*` for the rest of the record. With `?` before N, the record may
 * end early. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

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
enum { USE_DEFINITION = 2, USE_PARAMETRIC = 5, USE_CONSTRUCTION = 6 };
enum { GROUP_WITHOUT_BACK_POINTERS = 7, SINGLE_PARENT_FORM = 9, NAME_FORM = 15, LOGICAL_REFERENCE_FORM = 2 };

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
/* "rational B-spline surface"; null for a type that the standard does not define. */
const char *entity_type_name(int32_t type, int32_t form);
const char *entity_kind_name(entity_kind kind);
