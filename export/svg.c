#include <stdio.h>
#include <string.h>

#include "export/polylines.h"
#include "export/view.h"

/* Of the drawing's diagonal. */
#define STROKE_FRACTION 0.001
#define PAGE_MARGIN_FRACTION 0.02
/* A colour whose components all reach this would vanish on white paper, and is drawn black. */
#define PALEST_SHOWN 0.9F

enum { DRAWN_DIGITS = 7, BRIGHTEST = 255 };

typedef struct drawing {
    output_file *file;
    transform to_paper;
    double steps_per_unit; /* coordinates are rounded to these */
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

static void write_length(const drawing *paper, const char *before, double value)
{
    output_real(paper->file, before, round(value * paper->steps_per_unit) / paper->steps_per_unit);
}

/* The name is UTF-8. XML has no way to hold most control characters, or U+FFFE and U+FFFF. */
static void write_title(output_file *file, const char *name)
{
    if (!*name)
        return;
    output_text(file, "<title>");
    for (; *name; name++) {
        bool is_noncharacter = strncmp(name, "\xEF\xBF\xBE", 3) == 0 || strncmp(name, "\xEF\xBF\xBF", 3) == 0;
        if (is_noncharacter || (unsigned char)*name < ' ')
            output_text(file, "\xEF\xBF\xBD");
        else if (strchr("<>&", *name))
            output_text(file, *name == '<' ? "&lt;" : *name == '>' ? "&gt;" : "&amp;");
        else
            output_write(file, name, 1);
        name += is_noncharacter ? 2 : 0;
    }
    output_text(file, "</title>");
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
    output_text(paper->file, "<polyline");
    write_stroke(paper->file, line->attributes->colour);
    for (uint32_t i = 0; i < line->count || i < 2; i++) {
        vec3 point = transform_point(map, line->points[i < line->count ? i : 0]);
        write_length(paper, i ? " " : " points=\"", point.x);
        write_length(paper, ",", point.y);
    }
    output_text(paper->file, "\">");
    write_title(paper->file, attributes_title(line->attributes));
    output_text(paper->file, "</polyline>\n");
}

static void write_svg(output_file *file, const wireframe *frame)
{
    transform identity = transform_identity();
    drawing paper = {.file = file,
                     .to_paper = paper_map(choose_view(frame->options.view, box_after(frame, &identity)))};
    box3 box = box_after(frame, &paper.to_paper);
    double size = hypot(box.high.x - box.low.x, box.high.y - box.low.y);
    size = isnormal(size) ? size : 1;
    paper.steps_per_unit = pow(10, greater(0, DRAWN_DIGITS - ceil(log10(size))));
    box = box3_grown(box, PAGE_MARGIN_FRACTION * size);
    vec3 extent = v3_sub(box.high, box.low);
    double millimetres = ik_unit_millimetres(frame->options.unit);
    output_text(file,
                "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<svg xmlns=\"http://www.w3.org/2000/svg\"");
    output_real(file, " width=\"", extent.x * millimetres);
    output_real(file, "mm\" height=\"", extent.y * millimetres);
    write_length(&paper, "mm\" viewBox=\"", box.low.x);
    write_length(&paper, " ", box.low.y);
    write_length(&paper, " ", extent.x);
    write_length(&paper, " ", extent.y);
    write_length(&paper, "\" stroke-width=\"", STROKE_FRACTION * size);
    output_text(file,
                "\" fill=\"none\" stroke=\"black\" stroke-linecap=\"round\" stroke-linejoin=\"round\">\n");
    for (uint32_t i = 0; i < frame->model->instances.count; i++) {
        const instance *placed = &frame->model->instances.items[i];
        transform placement = wireframe_placement(frame, placed),
                  map = transform_compose(&paper.to_paper, &placement);
        output_text(file, "<g");
        write_stroke(file, placed->attributes.colour);
        output_text(file, ">");
        write_title(file, model_body_name(frame->model, placed, NULL));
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
