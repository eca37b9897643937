#include <stdio.h>

#include "export/polylines.h"
#include "export/svg_page.h"
#include "export/view.h"

/* Of the drawing's diagonal. */
#define STROKE_FRACTION 0.001
/* A colour whose components all reach this would vanish on white paper, and is drawn black. */
#define PALEST_SHOWN 0.9F

enum { BRIGHTEST = 255 };

typedef struct drawing {
    svg_page page;
    transform to_paper;
} drawing;

static box3 box_after(const wireframe *frame, const transform *outer)
{
    box3 box = box3_empty();
    for (uint32_t i = 0; i < frame->model->instances.count; i++) {
        const instance *placed = &frame->model->instances.items[i];
        transform placement = wireframe_placement(frame, placed), map = transform_compose(outer, &placement);
        polyline_array lines = frame->parts[placed->part];
        for (uint32_t k = 0; k < lines.count; k++)
            for (uint32_t n = 0; n < lines.items[k].count; n++)
                box = box3_with(box, transform_point(&map, lines.items[k].points[n]));
    }
    return box;
}

static void write_stroke(output_file *file, colour tint)
{
    if (!tint.is_set)
        return;
    bool is_pale = tint.red >= PALEST_SHOWN && tint.green >= PALEST_SHOWN && tint.blue >= PALEST_SHOWN;
    double scale = is_pale ? 0 : BRIGHTEST;
    char text[sizeof " stroke=\"#rrggbb\""];
    (void)snprintf(
        text, sizeof text, " stroke=\"#%02x%02x%02x\"", (uint8_t)lround(scale * clamp(tint.red, 0, 1)),
        (uint8_t)lround(scale * clamp(tint.green, 0, 1)), (uint8_t)lround(scale * clamp(tint.blue, 0, 1)));
    output_text(file, text);
}

/* A point is a segment of no length, which the round cap shows as a dot. */
static void write_polyline(const drawing *paper, const polyline *line, const transform *map)
{
    output_text(paper->page.file, "<polyline");
    write_stroke(paper->page.file, line->attributes->colour);
    for (uint32_t i = 0; i < line->count || i < 2; i++) {
        vec3 point = transform_point(map, line->points[i < line->count ? i : 0]);
        svg_length(&paper->page, i ? " " : " points=\"", point.x);
        svg_length(&paper->page, ",", point.y);
    }
    output_text(paper->page.file, "\">");
    svg_title(paper->page.file, attributes_title(line->attributes));
    output_text(paper->page.file, "</polyline>\n");
}

static void write_svg(output_file *file, const wireframe *frame)
{
    transform identity = transform_identity();
    drawing paper = {.to_paper = paper_map(choose_view(frame->options.view, box_after(frame, &identity)))};
    box3 box = box_after(frame, &paper.to_paper);
    double size = hypot(box.high.x - box.low.x, box.high.y - box.low.y);
    size = isnormal(size) ? size : 1;
    paper.page = svg_begin(file, (box2){v2(box.low.x, box.low.y), v2(box.high.x, box.high.y)},
                           frame->options.unit, STROKE_FRACTION * size);
    for (uint32_t i = 0; i < frame->model->instances.count; i++) {
        const instance *placed = &frame->model->instances.items[i];
        transform placement = wireframe_placement(frame, placed),
                  map = transform_compose(&paper.to_paper, &placement);
        output_text(file, "<g");
        write_stroke(file, placed->attributes.colour);
        output_text(file, ">");
        svg_title(file, model_body_name(frame->model, placed, NULL));
        output_text(file, "\n");
        polyline_array lines = frame->parts[placed->part];
        for (uint32_t k = 0; k < lines.count; k++)
            write_polyline(&paper, &lines.items[k], &map);
        output_text(file, "</g>\n");
    }
    output_text(file, "</svg>\n");
}

ik_status ik_model_write_svg_to(const ik_context *context, const ik_model *model, ik_sink *sink,
                                const ik_wireframe_options *options)
{
    return write_wireframe(context, model, sink, options, write_svg);
}

ik_status ik_model_write_svg(const ik_context *context, const ik_model *model, const char *path,
                             const ik_wireframe_options *options)
{
    return ik_model_write_svg_to(context, model, FILE_SINK(path), options);
}
