/* The document inside the library. Parameters are numbered from 1, as the standard numbers them. */
#pragma once

#include "iges/value.h"
#include "igeskit/document.h"
#include "kernel/base/job.h"
#include "kernel/math/transform.h"

/* What a pointer means. Each is a bit, so that an entity can hold all the roles it is referenced in. */
typedef enum pointer_role {
    ROLE_PART = 1 << 0, /* the parent is built from it: a face's surface, an instance's definition */
    ROLE_PARAMETER_CURVE = 1 << 1, /* a part that lies in a surface's (u, v) */
    ROLE_CONTENT = 1 << 2,         /* listed by a subfigure definition (308, 320) */
    ROLE_MEMBER = 1 << 3,          /* listed by a group (402 forms 1, 7, 14, 15) or a drawing */
    ROLE_ATTRIBUTE = 1 << 4,       /* matrix, colour, view, font and the like */
    ROLE_PROPERTY = 1 << 5,        /* in the second list after the parameters */
    ROLE_ASSOCIATIVITY = 1 << 6,   /* in the first list after the parameters: a pointer back to a parent */
    ROLE_MENTION = 1 << 7          /* named by an entity that neither owns nor places it */
} pointer_role;

/* An entity referenced in none of these roles stands in the model by itself. */
enum { ROLES_OF_PLACED = ROLE_PART | ROLE_PARAMETER_CURVE | ROLE_CONTENT | ROLE_MEMBER };

/* A DE number has seven digits. */
enum { LABEL_BYTES = 8, MOST_ENTITIES = 4999999 };

typedef struct iges_entity {
    iges_value *values; /* parameter i is values[i - 1] */
    uint32_t count;     /* of values */
    uint32_t own_count; /* of those before the lists of associativities and properties */
    int32_t number;     /* the DE number */
    int32_t type, form;
    /* As in the file: `structure`, `line_font`, `level` and `color` are pointers when negative. */
    int32_t structure, line_font, level, view, matrix, label_display, line_weight, color, subscript;
    uint32_t parameter_line; /* of the file; 0 if the entity was not read */
    uint16_t schema_row;
    uint8_t blanked, subordinate, use, hierarchy;
    char label[LABEL_BYTES + 1]; /* the file's bytes, trimmed */
    uint8_t roles;               /* pointer_role bits */
    bool is_broken;   /* reported as an error by the reader: its counts and values cannot be trusted */
    bool is_cut_off;  /* broken, in that some or all of its parameters are missing */
    bool is_removed;  /* by a selection; its type is 0, and no lookup finds it */
    bool has_comment; /* values[count] is the text that follows the record */
} iges_entity;

/* The fields of the Global section. */
typedef enum header_field {
    HEADER_PARAMETER_DELIMITER = 1,
    HEADER_RECORD_DELIMITER,
    HEADER_PRODUCT,
    HEADER_FILE_NAME,
    HEADER_SYSTEM,
    HEADER_PREPROCESSOR,
    HEADER_INTEGER_BITS,
    HEADER_SINGLE_MAGNITUDE,
    HEADER_SINGLE_DIGITS,
    HEADER_DOUBLE_MAGNITUDE,
    HEADER_DOUBLE_DIGITS,
    HEADER_RECEIVER_PRODUCT,
    HEADER_MODEL_SCALE,
    HEADER_UNIT_FLAG,
    HEADER_UNIT_NAME,
    HEADER_LINE_WEIGHT_STEPS,
    HEADER_WIDEST_LINE,
    HEADER_WRITTEN,
    HEADER_RESOLUTION,
    HEADER_LARGEST_COORDINATE,
    HEADER_AUTHOR,
    HEADER_ORGANIZATION,
    HEADER_VERSION,
    HEADER_DRAFTING_STANDARD,
    HEADER_MODIFIED,
    HEADER_PROTOCOL,
    HEADER_FIELD_END
} header_field;

typedef struct iges_header {
    iges_value fields[HEADER_FIELD_END]; /* by header_field, as the file has them */
    iges_value start;                    /* the Start section: text whose lines end in \n */
    char parameter_delimiter, record_delimiter;
    bool has_decimal_commas; /* as it was read */
    ik_unit unit;
    double millimetres; /* the size of one length in the file: the unit over the model scale */
    uint32_t line;      /* where the Global section begins */
} iges_header;

/* Lookups are safe from many threads. */
struct ik_document {
    arena memory; /* the `keep` of every job that changes the document */
    iges_header header;
    ARRAY(iges_entity) entities;   /* DE number n is at (n - 1) / 2; appending moves them */
    const char *encoding;          /* of text that is not UTF-8; null for Windows-1252 */
    const struct layout **layouts; /* by schema row; compiled when a row is first used */
    uint32_t *directory_lines;     /* by entity, if they do not follow from the next field */
    uint32_t first_directory_line, entities_read;
    ARRAY(int32_t) colors; /* the definitions that document_color has made */
    bool has_dangling_pointers, is_compressed;
};

/* Null for 0, and for a number that names no entity. */
static inline const iges_entity *document_entity(const ik_document *document, int32_t number)
{
    uint32_t index = (uint32_t)number / 2;
    if (number <= 0 || number % 2 == 0 || index >= document->entities.count)
        return NULL;
    return document->entities.items[index].is_removed ? NULL : &document->entities.items[index];
}

static inline uint32_t entity_index(const iges_entity *entity)
{
    return (uint32_t)entity->number / 2;
}

static inline place entity_place(const iges_entity *entity)
{
    return (place){entity->number, entity->type, entity->parameter_line};
}

/* 0 if the entity was not read. */
int64_t entity_directory_line(const ik_document *document, const iges_entity *entity);

/* Any index is safe: beyond the record, a parameter is empty. */
static inline iges_value entity_value(const iges_entity *entity, size_t index)
{
    return index - 1 < entity->count ? entity->values[index - 1] : empty_value();
}

static inline bool entity_has(const iges_entity *entity, size_t index)
{
    return kind_of_value(entity_value(entity, index)) != VALUE_EMPTY;
}

/* Always finite. */
static inline double entity_real_or(const iges_entity *entity, size_t index, double fallback)
{
    return value_real(entity_value(entity, index), fallback);
}

static inline double entity_real(const iges_entity *entity, size_t index)
{
    return entity_real_or(entity, index, 0);
}

static inline vec3 entity_vec3(const iges_entity *entity, size_t index)
{
    return v3(entity_real(entity, index), entity_real(entity, index + 1), entity_real(entity, index + 2));
}

/* In an entity that is not broken, a count is not negative and what it counts lies within the record. */
static inline int32_t entity_integer(const iges_entity *entity, size_t index)
{
    return value_integer(entity_value(entity, index), 0);
}

/* Null where the pointer is 0, or dangles; the reader has reported those that dangle. Pointers may form
 * cycles, and may name an entity of any type. */
static inline const iges_entity *entity_pointer(const ik_document *document, const iges_entity *entity,
                                                size_t index)
{
    return document_entity(document, entity_integer(entity, index));
}

/* These give UTF-8, and "" for what is absent; the text lasts as long as the document and `memory` do. */
const char *document_text(arena *memory, const ik_document *document, iges_value value);
const char *entity_label(arena *memory, const ik_document *document, const iges_entity *entity);
/* Its name property (406 form 15), or else the name among its parameters (308, 314, 320); not its label. */
const char *entity_name(arena *memory, const ik_document *document, const iges_entity *entity);

/* The first property (406) of a form that is attached to the entity, or null. */
const iges_entity *entity_property(const ik_document *document, const iges_entity *entity, int32_t form);

/* The twelve numbers of one 124, in the file's unit. */
transform matrix_entity_transform(const iges_entity *matrix);
/* The entity's whole chain of matrices, in the file's unit. False if a link is broken, missing or no 124, or
 * the chain is a cycle. */
bool entity_transform(const ik_document *document, const iges_entity *entity, transform *map);

/* Whether it is a rotation or a mirror, as the standard asks of a 124. */
bool matrix_is_rigid(const transform *map);

/* The depth that a subfigure definition of these contents has. */
int32_t subfigure_depth(const ik_document *document, const int32_t *contents, size_t count);

typedef struct iges_reference {
    int32_t target; /* not 0; may dangle */
    pointer_role role;
    uint32_t parameter; /* 0 for a directory field */
    const char *field;
} iges_reference;

typedef void reference_visitor(void *data, const iges_reference *reference);

/* Visits the pointers among the parameters, then the trailing lists, then the directory fields. */
void entity_for_each_reference(const ik_document *document, const iges_entity *entity,
                               reference_visitor *visit, void *data);

typedef struct document_builder {
    job_function *fill; /* its data is this struct */
    const void *data;
    ik_document *document;
} document_builder;

/* Runs `fill` as a job on a new document, all zero, which is given out if the job succeeds. */
ik_status document_build(const ik_context *context, document_builder *build, ik_document **document);

struct input_file;
ik_status document_read_input(const ik_context *context, const struct input_file *file,
                              const ik_read_options *options, ik_document **document);

/* Changing a document: `work->keep` must be `&document->memory`. */

/* Appends an entity with a copy of the values and a default directory, and gives its DE number. The entities
 * that it points at get their `roles`; those it is built from, or lists as a definition's content, become
 * physically dependent, and the members of a group logically dependent. */
int32_t document_append(job *work, ik_document *document, int32_t type, int32_t form,
                        const iges_value *values, size_t count);
int32_t document_append_matrix(job *work, ik_document *document, const transform *map);
/* The copy points at what the original does. */
int32_t document_append_copy(job *work, ik_document *document, int32_t number);
/* Must come before entities are added in any other way. */
void document_make_room(job *work, ik_document *document, uint32_t more);
/* For setting directory fields; valid until the next append. */
static inline iges_entity *document_edit(ik_document *document, int32_t number)
{
    return &document->entities.items[number / 2];
}
/* Adds a pointer to one of the entity's trailing lists: `role` is ROLE_PROPERTY or ROLE_ASSOCIATIVITY. */
void document_attach(job *work, ik_document *document, int32_t number, pointer_role role, int32_t target);
/* Lengthens a record that ends early with empty values, so that more can follow. */
void entity_spell_out_defaults(job *work, const ik_document *document, iges_entity *entity);
/* Takes as much as fits. */
void entity_set_label(iges_entity *entity, const char *label, size_t length);
/* Gives the entity a name property, and a label of as much of the name as fits. */
void document_set_name(job *work, ik_document *document, int32_t number, const char *name);
/* The value for a directory's `color`: a standard colour's number, or a pointer to a 314, new unless this
 * function has made one of that colour. Components are 0..1. */
int32_t document_color(job *work, ik_document *document, const double rgb[3]);
/* False where the entity has no colour of its own. */
bool entity_color(const ik_document *document, const iges_entity *entity, double rgb[3]);
/* Works out `roles` anew, after pointers were set by hand. */
void document_update_roles(ik_document *document);
