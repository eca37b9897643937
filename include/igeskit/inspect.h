/* Looking into a document: its header, its entities with their named parameters, and what points at what.
 * Lengths are as the file has them. Text is UTF-8, and may hold control characters. */
#ifndef IGESKIT_INSPECT_H
#define IGESKIT_INSPECT_H

#include "igeskit/document.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Owns the text and arrays that the calls below give out. Its document must not change while it lives. A
 * visitor may call the inspector again. */
typedef struct ik_inspector ik_inspector;

IK_API ik_status ik_inspector_create(const ik_context *context, const ik_document *document,
                                     ik_inspector **inspector);
IK_API void ik_inspector_destroy(ik_inspector *inspector);
/* As ik_context_last_error, for the calls that take this inspector. */
IK_API const char *ik_inspector_last_error(const ik_inspector *inspector);

typedef struct ik_type_count {
    int32_t type, form;
    const char *name; /* "unknown" for a type that the standard does not define */
    size_t count;
} ik_type_count;

typedef struct ik_document_facts {
    size_t size;
    size_t entities, roots, broken, parameters;
    int32_t last_entity;        /* DE numbers are the odd ones up to this; a selection leaves gaps */
    const ik_type_count *types; /* by type, then form */
    size_t type_count;
    ik_unit unit;
    double millimetres;  /* the size of one length in the file: the unit over the model scale */
    const char *version; /* as in "5.3"; empty if the header names none */
    const char *start;   /* the Start section */
    bool is_compressed;
} ik_document_facts;

typedef struct ik_entity_facts {
    size_t size;
    int32_t entity, type, form;
    const char *type_name;
    const char *kind;  /* as a selection spells it: "curve", "trimmed" and so on */
    const char *label; /* from the directory */
    const char *name;  /* from a name property, or a definition's own */
    /* The directory's fields; `structure`, `line_font`, `level` and `color` are pointers when negative. */
    int32_t structure, line_font, level, view, matrix, label_display, line_weight, color, subscript;
    int32_t blanked, subordinate, use, hierarchy;
    int64_t directory_line, parameter_line; /* 0 for an entity that was not read from the file */
    size_t parameter_count;
    bool is_root;   /* no other entity needs it */
    bool is_broken; /* its parameters do not fit its type */
} ik_entity_facts;

/* For both, the caller sets `size`. An entity that does not exist gives IK_ERROR_ARGUMENT. */
IK_API ik_status ik_inspect_document(ik_inspector *inspector, ik_document_facts *facts);
IK_API ik_status ik_inspect_entity(ik_inspector *inspector, int32_t entity, ik_entity_facts *facts);
IK_API bool ik_inspector_has_entity(const ik_inspector *inspector, int32_t entity);

typedef enum ik_field_kind {
    IK_FIELD_EMPTY = 0, /* left to its default */
    IK_FIELD_INTEGER = 1,
    IK_FIELD_REALS = 2, /* one, or the two or three of a point or vector */
    IK_FIELD_TEXT = 3,
    IK_FIELD_POINTER = 4
} ik_field_kind;

typedef struct ik_field {
    size_t size;
    const char *name;
    uint32_t index; /* from 1, as the standard counts; 0 for the comment after a record */
    ik_field_kind kind;
    int32_t integer; /* or the DE number pointed at */
    uint32_t real_count;
    double reals[3];
    const char *text;
} ik_field;

typedef void ik_field_visitor(const ik_field *field, void *user_data);

/* The fields of the Global section, from the third on. */
IK_API ik_status ik_inspect_header(ik_inspector *inspector, ik_field_visitor *visit, void *user_data);
/* Every value of the entity's record. */
IK_API ik_status ik_inspect_parameters(ik_inspector *inspector, int32_t entity, ik_field_visitor *visit,
                                       void *user_data);

typedef struct ik_reference {
    size_t size;
    int32_t from, to;  /* `to` may not exist */
    const char *field; /* of `from` */
    /* "part", "parameter_curve", "content", "member", "attribute" or "property" where `from` needs `to`;
     * otherwise "associativity" or "mention" */
    const char *role;
    bool is_needed;
} ik_reference;

typedef void ik_reference_visitor(const ik_reference *reference, void *user_data);

IK_API ik_status ik_inspect_children(ik_inspector *inspector, int32_t entity, ik_reference_visitor *visit,
                                     void *user_data);
/* Takes time in proportion to the document. */
IK_API ik_status ik_inspect_parents(ik_inspector *inspector, int32_t entity, ik_reference_visitor *visit,
                                    void *user_data);

/* Tells the handler of each departure from IGES 5.3, other than those that reading has told it of. An error
 * is one that spoils the entity's meaning. Findings do not make the call fail. */
IK_API ik_status ik_document_check(const ik_context *context, const ik_document *document);

#ifdef __cplusplus
}
#endif
#endif
