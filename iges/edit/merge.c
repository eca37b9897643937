#include <string.h>

#include "iges/edit/rescale.h"
#include "iges/fields.h"
#include "iges/renumber.h"
#include "igeskit/edit.h"
#include "kernel/base/text.h"

typedef struct merger {
    ik_document *document;
    const ik_document *other;
    int32_t offset;
    bool recodes; /* the two read foreign text differently */
} merger;

static int32_t shifted_number(void *data, int32_t target)
{
    const merger *self = data;
    return document_entity(self->other, target) ? target + self->offset : 0;
}

static iges_value import_value(job *work, const merger *self, iges_value value)
{
    const iges_text *text = value_text(value);
    if (!self->recodes || kind_of_value(value) != VALUE_TEXT ||
        text_is_utf8((text_span){text->bytes, text->length}))
        return copy_value(work->keep, value);
    const char *decoded = document_text(work->scratch, self->other, value);
    return text_value(work->keep, decoded, strlen(decoded));
}

static void import_entity(job *work, merger *self, const iges_entity *original)
{
    iges_entity entity = *original;
    entity.values = NEW_ARRAY(work->keep, iges_value, entity.count + entity.has_comment);
    for (uint32_t i = 0; i < entity.count + entity.has_comment; i++)
        entity.values[i] = import_value(work, self, original->values[i]);
    if (self->recodes) {
        const char *label = entity_label(work->scratch, self->other, original);
        entity_set_label(&entity, label, strlen(label));
    }
    entity_map_pointers(self->other, &entity, shifted_number, self);
    if (self->offset && entity_is_opaque(original))
        job_report(work, IK_SEVERITY_WARNING, "unknown-pointers", entity_place(original),
                   "it is renumbered, and it is not known which of its parameters are pointers; they stay as "
                   "they are");
    entity.number += self->offset;
    entity.parameter_line = 0;
    entity.schema_row = document_use_row(work, self->document, entity.type, entity.form);
    PUSH(work->keep, self->document->entities, entity);
}

static void merge(job *work, void *data)
{
    merger *self = data;
    ik_document *document = self->document;
    const ik_document *other = self->other;
    uint32_t first = document->entities.count;
    document_make_room(work, document, other->entities.count);
    self->offset = 2 * (int32_t)first;
    self->recodes =
        strcmp(document->encoding ? document->encoding : "", other->encoding ? other->encoding : "") != 0;
    for (uint32_t i = 0; i < other->entities.count; i++)
        import_entity(work, self, &other->entities.items[i]);

    ratio scale = {other->header.millimetres, document->header.millimetres};
    rescale_entities(work, document, first, scale);
    iges_value *largest = &document->header.fields[HEADER_LARGEST_COORDINATE];
    double stated = value_real(*largest, 0);
    double added = value_real(scale_value(work, other->header.fields[HEADER_LARGEST_COORDINATE], scale), 0);
    *largest = real_value(stated > 0 && added > 0 ? greater(stated, added) : 0);
}

ik_status ik_document_merge(const ik_context *context, ik_document *document, const ik_document *other)
{
    if (!document || !other || document == other)
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument",
                            "merging needs two different documents");
    return job_run(context, &document->memory, merge, &(merger){.document = document, .other = other});
}
