/* Groups, subfigures, attributes and the header. */
#include <string.h>

#include "iges/author/author.h"
#include "iges/fields.h"
#include "iges/header.h"
#include "iges/placement.h"

enum { LARGEST_FIELD = 99999999 };

int32_t ik_add_group(ik_author *author, const int32_t *members, size_t count)
{
    if (!author_begin(author, __func__))
        return 0;
    put_pointers(author, members, count, ANY_KIND);
    return put_entity(author, 402, GROUP_WITHOUT_BACK_POINTERS);
}

int32_t ik_add_subfigure(ik_author *author, const char *name, const int32_t *contents, size_t count)
{
    if (!author_begin(author, __func__))
        return 0;
    PUT_INTEGERS(author, subfigure_depth(author->document, contents, contents ? count : 0));
    put_value(author, author_text(author, name));
    put_pointers(author, contents, count, ANY_KIND);
    int32_t number = put_entity(author, 308, 0);
    if (number)
        document_edit(author->document, number)->use = USE_DEFINITION;
    return number;
}

int32_t ik_add_instance(ik_author *author, int32_t subfigure, const double translation[3], double scale)
{
    if (!author_begin(author, __func__))
        return 0;
    const iges_entity *definition = author_entity(author, subfigure, ANY_KIND);
    author_require(author, definition && (definition->type == 308 || definition->type == 416), "a subfigure");
    author_require(author, scale > 0, "a positive scale");
    PUT_INTEGERS(author, subfigure);
    put_reals(author, translation, 3);
    PUT_REALS(author, scale);
    return put_entity(author, 408, 0);
}

typedef struct change {
    ik_document *document;
    int32_t entity;
    const void *value;
} change;

static int32_t run_change(ik_author *author, int32_t entity, job_function *function, const void *value)
{
    change request = {author->document, entity, value};
    return author_entity(author, entity, ANY_KIND) && author_run(author, function, &request) ? entity : 0;
}

static void set_matrix(job *work, void *data)
{
    const change *self = data;
    if (!entity_move(work, self->document, self->entity, self->value))
        job_fail(work, IK_ERROR_ARGUMENT, "bad-matrix",
                 entity_place(document_entity(self->document, self->entity)),
                 "the matrix that it has is faulty");
}

int32_t author_place(ik_author *author, int32_t entity, const transform *map)
{
    return run_change(author, entity, set_matrix, map);
}

int32_t ik_set_matrix(ik_author *author, int32_t entity, const double matrix[12])
{
    if (!author_begin(author, __func__) || !author_require(author, matrix != NULL, "a matrix"))
        return 0;
    transform map = transform_of_rows(matrix);
    author_require(author, v3_is_finite(map.origin) && matrix_is_rigid(&map),
                   "a rotation or a mirror, with no scale");
    return author_place(author, entity, &map);
}

static void set_name(job *work, void *data)
{
    const change *self = data;
    document_set_name(work, self->document, self->entity, self->value);
}

int32_t ik_set_name(ik_author *author, int32_t entity, const char *name)
{
    if (!author_begin(author, __func__) || !author_require(author, name && *name, "a name"))
        return 0;
    return run_change(author, entity, set_name, name);
}

static void set_color(job *work, void *data)
{
    const change *self = data;
    int32_t color = document_color(work, self->document, self->value);
    document_edit(self->document, self->entity)->color = color;
}

int32_t ik_set_color(ik_author *author, int32_t entity, double red, double green, double blue)
{
    const double rgb[] = {red, green, blue};
    if (!author_begin(author, __func__))
        return 0;
    for (size_t i = 0; i < COUNT_OF(rgb); i++)
        author_require(author, rgb[i] >= 0 && rgb[i] <= 1, "components in 0..1");
    return run_change(author, entity, set_color, rgb);
}

int32_t ik_set_label(ik_author *author, int32_t entity, const char *label, int32_t subscript)
{
    size_t length = label ? strlen(label) : SIZE_MAX;
    if (!author_begin(author, __func__) || !author_entity(author, entity, ANY_KIND) ||
        !author_require(author, length <= LABEL_BYTES && subscript >= 0 && subscript <= LARGEST_FIELD,
                        "a label of up to 8 bytes, and a subscript of up to 8 digits"))
        return 0;
    entity_set_label(document_edit(author->document, entity), label, length);
    document_edit(author->document, entity)->subscript = subscript;
    return entity;
}

int32_t ik_set_level(ik_author *author, int32_t entity, int32_t level)
{
    if (!author_begin(author, __func__) || !author_entity(author, entity, ANY_KIND) ||
        !author_require(author, level >= 0 && level <= LARGEST_FIELD, "a level of up to 8 digits"))
        return 0;
    document_edit(author->document, entity)->level = level;
    return entity;
}

int32_t ik_set_blanked(ik_author *author, int32_t entity, bool is_blanked)
{
    if (!author_begin(author, __func__) || !author_entity(author, entity, ANY_KIND))
        return 0;
    document_edit(author->document, entity)->blanked = is_blanked;
    return entity;
}

static iges_value *find_text_field(iges_header *header, const char *name)
{
    if (strcmp(name, "start") == 0)
        return &header->start;
    for (int i = HEADER_PRODUCT; i < HEADER_FIELD_END; i++)
        if (HEADER_FIELDS[i].kind == FIELD_TEXT && i != HEADER_UNIT_NAME && i != HEADER_WRITTEN &&
            strcmp(name, HEADER_FIELDS[i].name) == 0)
            return &header->fields[i];
    return NULL;
}

ik_status ik_set_header_text(ik_author *author, const char *name, const char *text)
{
    if (!author_begin(author, __func__))
        return ik_author_status(author);
    iges_value *slot = name ? find_text_field(&author->document->header, name) : NULL;
    iges_value value = author_text(author, text);
    if (author_require(author, slot != NULL, "the name of a text field"))
        *slot = value;
    return author->status;
}
