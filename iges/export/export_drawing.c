/* A hidden-line drawing as IGES curves. */
#include "iges/document.h"
#include "igeskit/export.h"
#include "kernel/query/drawing/drawing.h"
#include "kernel/topology/model.h"

enum { SOLID_FONT = 1, DASHED_FONT = 2 };

/* The model lives no longer than the drawing, and shares its curves. */
static void fill_wires(job *work, ik_model *model, const void *data)
{
    static const attributes LEVELS[] = {{.label = "VISIBLE", .level = 1 + LAYER_VISIBLE},
                                        {.label = "SMOOTH", .level = 1 + LAYER_SMOOTH},
                                        {.label = "HIDDEN", .level = 1 + LAYER_HIDDEN}};
    const ik_drawing *sheet = data;
    body *wires = &model_add_placed_part(work->keep, model, false)->body;
    for (const drawn_line *line = sheet->lines.items; line < sheet->lines.items + sheet->lines.count;
         line++) {
        const attributes *origin = &LEVELS[layer_of_line(&line->facts)];
        if (line->span.curve)
            body_add_wire(work->keep, wires, line->span, origin);
        else
            body_add_point(work->keep, wires, v3(line->facts.points[0], line->facts.points[1], 0), origin);
    }
}

ik_status ik_drawing_export(const ik_context *context, const ik_drawing *drawing, ik_unit unit,
                            ik_document **document)
{
    if (!drawing || !document)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument", "a drawing and a result are needed");
    ik_model *wires = NULL;
    ik_status status = model_build(context, fill_wires, drawing, &wires);
    if (status == IK_OK)
        status = ik_model_export(
            context, wires, &(ik_export_options){.size = sizeof(ik_export_options), .unit = unit}, document);
    ik_model_destroy(wires);
    for (uint32_t i = 0; status == IK_OK && i < (*document)->entities.count; i++) {
        iges_entity *entity = &(*document)->entities.items[i];
        if (entity->level > 0)
            entity->line_font = entity->level == 1 + LAYER_HIDDEN ? DASHED_FONT : SOLID_FONT;
    }
    return status;
}
