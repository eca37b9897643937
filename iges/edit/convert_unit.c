#include <string.h>

#include "iges/edit/rescale.h"
#include "iges/header.h"
#include "igeskit/edit.h"
#include "kernel/base/units.h"

enum { DRAWING_UNITS_FORM = 17 };

typedef struct unit_change {
    ik_document *document;
    ik_unit unit;
} unit_change;

/* A drawing may name a unit for its own space, whose lengths are scaled with the rest. */
static void follow_in_drawing(job *work, const unit_change *change, iges_entity *property)
{
    if (property->count < 3 || entity_integer(property, 2) != (int32_t)change->document->header.unit) {
        job_report(
            work, IK_SEVERITY_WARNING, "drawing-unit", entity_place(property),
            "the drawing has a unit other than the model's, and its lengths are scaled like the model's");
        return;
    }
    const char *name = unit_capital_name(change->unit);
    property->values[1] = integer_value((int32_t)change->unit);
    property->values[2] = text_value(work->keep, name, strlen(name));
}

static void convert_unit(job *work, void *data)
{
    const unit_change *change = data;
    ik_document *document = change->document;
    iges_header *header = &document->header;
    if (header->unit == change->unit)
        return;
    double model_scale = value_real(header->fields[HEADER_MODEL_SCALE], 1);
    ratio scale = {header->unit ? ik_unit_millimetres(header->unit) : header->millimetres * model_scale,
                   ik_unit_millimetres(change->unit)};
    rescale_entities(work, document, 0, scale);
    for (int i = 0; i < HEADER_FIELD_END; i++)
        if (HEADER_FIELDS[i].kind == 'l')
            header->fields[i] = scale_value(work, header->fields[i], scale);
    for (uint32_t i = 0; i < document->entities.count; i++) {
        iges_entity *entity = &document->entities.items[i];
        if (entity->type == 406 && entity->form == DRAWING_UNITS_FORM)
            follow_in_drawing(work, change, entity);
    }
    header_set_unit(work->keep, header, change->unit);
}

ik_status ik_document_convert_unit(const ik_context *context, ik_document *document, ik_unit unit)
{
    if (!document || ik_unit_millimetres(unit) == 0)
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument", "a document and a unit are needed");
    return job_run(context, &document->memory, convert_unit, &(unit_change){document, unit});
}
