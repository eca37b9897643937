/* Hidden-line drawings as SVG and DXF. */
#include "export/dxf.h"
#include "export/svg_page.h"
#include "kernel/query/drawing/drawing.h"

/* Of the view's size. Smooth and hidden lines are half as wide. */
#define PEN_FRACTION 0.0024

typedef struct drawing_file {
    const ik_drawing *sheet;
    ik_unit unit;
    double scale; /* from millimetres */
} drawing_file;

/* A point is a segment of no length, which the round cap shows as a dot. */
static void write_svg_line(const svg_page *page, const drawn_line *line, double scale)
{
    const ik_drawing_line *facts = &line->facts;
    bool has_ends_only = !line->span.curve || line->span.curve->kind == CURVE_LINE;
    output_text(page->file, "<polyline");
    for (size_t i = 0; i < (has_ends_only ? 2 : facts->point_count); i++) {
        const double *point = facts->points + 2 * (has_ends_only ? i * (facts->point_count - 1) : i);
        svg_length(page, i ? " " : " points=\"", scale * point[0]);
        svg_length(page, ",", -scale * point[1]);
    }
    output_text(page->file, "\">");
    svg_title(page->file, facts->name);
    output_text(page->file, "</polyline>\n");
}

static void write_svg_layer(const svg_page *page, const drawing_file *task, drawing_layer layer)
{
    static const char *const OPENINGS[] = {"<g class=\"visible\"", "<g class=\"smooth\"",
                                           "<g class=\"hidden\" stroke=\"#555555\" stroke-linecap=\"butt\""};
    double size = task->scale * task->sheet->view_size;
    bool is_open = false;
    for (uint32_t i = 0; i < task->sheet->lines.count; i++) {
        const drawn_line *line = &task->sheet->lines.items[i];
        if (layer_of_line(&line->facts) != layer)
            continue;
        if (!is_open) {
            output_text(page->file, OPENINGS[layer]);
            svg_length(page, " stroke-width=\"", PEN_FRACTION * size / (layer == LAYER_VISIBLE ? 1 : 2));
            if (layer == LAYER_HIDDEN) {
                svg_length(page, "\" stroke-dasharray=\"", DASH_FRACTION * size);
                svg_length(page, " ", DASH_GAP_FRACTION * size);
            }
            output_text(page->file, "\">\n");
        }
        is_open = true;
        write_svg_line(page, line, task->scale);
    }
    output_text(page->file, is_open ? "</g>\n" : "");
}

/* With the captions, in the file's unit. */
static box2 sheet_box(const drawing_file *task)
{
    const ik_drawing *sheet = task->sheet;
    box2 box = {v2(sheet->facts.low[0], sheet->facts.low[1]), v2(sheet->facts.high[0], sheet->facts.high[1])};
    vec2 half_word = v2(2 * CAPTION_FRACTION * sheet->view_size, 0), origin = v2(0, 0);
    for (uint32_t i = 0; i < sheet->captions.count; i++)
        box = box2_with(box2_with(box, v2_sub(sheet->captions.items[i].place, half_word)),
                        v2_add(sheet->captions.items[i].place, half_word));
    return (box2){v2_lerp(origin, box.low, task->scale), v2_lerp(origin, box.high, task->scale)};
}

static void write_svg(job *work, output_file *file, void *data)
{
    (void)work;
    const drawing_file *task = data;
    const ik_drawing *sheet = task->sheet;
    box2 box = sheet_box(task);
    svg_page page = svg_begin(file, (box2){v2(box.low.u, -box.high.v), v2(box.high.u, -box.low.v)},
                              task->unit, PEN_FRACTION * task->scale * sheet->view_size);
    for (int layer = LINE_LAYERS; layer--;)
        write_svg_layer(&page, task, (drawing_layer)layer);
    for (uint32_t i = 0; i < sheet->captions.count; i++) {
        const caption *label = &sheet->captions.items[i];
        svg_length(&page, "<text x=\"", task->scale * label->place.u);
        svg_length(&page, "\" y=\"", -task->scale * label->place.v);
        svg_length(&page, "\" font-size=\"", task->scale * CAPTION_FRACTION * sheet->view_size);
        output_text(file,
                    "\" font-family=\"sans-serif\" text-anchor=\"middle\" fill=\"black\" stroke=\"none\">");
        output_text(file, label->text);
        output_text(file, "</text>\n");
    }
    output_text(file, "</svg>\n");
}

static void write_dxf(job *work, output_file *file, void *data)
{
    static const dxf_layer LAYERS[] = {{"VISIBLE", DXF_PLAIN, false},
                                       {"SMOOTH", DXF_GREY, false},
                                       {"HIDDEN", DXF_GREY, true},
                                       {"CAPTIONS", DXF_PLAIN, false}};
    const drawing_file *task = data;
    const ik_drawing *sheet = task->sheet;
    double size = task->scale * sheet->view_size;
    box2 box = sheet_box(task);
    transform to_unit = transform_scaling(task->scale);
    dxf_begin(file, &(dxf_setup){task->unit,
                                 {v3(box.low.u, box.low.v, 0), v3(box.high.u, box.high.v, 0)},
                                 LAYERS,
                                 COUNT_OF(LAYERS),
                                 DASH_FRACTION * size,
                                 DASH_GAP_FRACTION * size});
    /* From the last, so that a view's visible lines are drawn over its hidden ones. */
    for (uint32_t i = sheet->lines.count; i--;) {
        arena_mark mark = arena_save(work->scratch);
        const drawn_line *line = &sheet->lines.items[i];
        uint32_t count = (uint32_t)line->facts.point_count;
        vec3 *points = NEW_ARRAY(work->scratch, vec3, count);
        for (size_t k = 0; k < count; k++)
            points[k] =
                v3(task->scale * line->facts.points[2 * k], task->scale * line->facts.points[2 * k + 1], 0);
        const curve *exact = line->span.curve && line->span.curve->kind != CURVE_NURBS
                                 ? curve_transformed(work->scratch, line->span.curve, &to_unit)
                                 : NULL;
        dxf_curve(file, &(dxf_style){LAYERS[layer_of_line(&line->facts)].name, 0, line->facts.name}, exact,
                  points, count);
        arena_rewind(work->scratch, mark);
    }
    for (uint32_t i = 0; i < sheet->captions.count; i++)
        dxf_caption(file, LAYERS[LINE_LAYERS].name, sheet->captions.items[i].text,
                    v2_lerp(v2(0, 0), sheet->captions.items[i].place, task->scale), CAPTION_FRACTION * size);
    dxf_end(file);
}

static ik_status write_drawing(const ik_context *context, const ik_drawing *sheet, ik_sink *sink,
                               ik_unit unit, output_function *write)
{
    unit = unit == IK_UNIT_NONE ? IK_UNIT_MILLIMETRE : unit;
    if (!sheet || !sink)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument",
                            "a drawing and a path or sink are needed");
    if (ik_unit_millimetres(unit) == 0)
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-option", "the unit is out of range");
    return output_file_run(context, sink, write, &(drawing_file){sheet, unit, 1 / ik_unit_millimetres(unit)});
}

ik_status ik_drawing_write_svg_to(const ik_context *context, const ik_drawing *drawing, ik_sink *sink,
                                  ik_unit unit)
{
    return write_drawing(context, drawing, sink, unit, write_svg);
}

ik_status ik_drawing_write_svg(const ik_context *context, const ik_drawing *drawing, const char *path,
                               ik_unit unit)
{
    return write_drawing(context, drawing, FILE_SINK(path), unit, write_svg);
}

ik_status ik_drawing_write_dxf_to(const ik_context *context, const ik_drawing *drawing, ik_sink *sink,
                                  ik_unit unit)
{
    return write_drawing(context, drawing, sink, unit, write_dxf);
}

ik_status ik_drawing_write_dxf(const ik_context *context, const ik_drawing *drawing, const char *path,
                               ik_unit unit)
{
    return write_drawing(context, drawing, FILE_SINK(path), unit, write_dxf);
}
