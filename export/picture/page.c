/* A web page: page.html, then the scenes as JSON, then page.js, which has their types and draws them. */
#include <stdio.h>
#include <string.h>

#include "export/picture/scene.h"
#include "export/view.h"
#include "kernel/base/number.h"
#include "kernel/base/text.h"

/* The build makes these lists of bytes. */
static const char MARKUP[] = {
#include "page.html.bytes"
};
static const char SCRIPT[] = {
#include "page.js.bytes"
};

enum { ESCAPE_BYTES = 8 };

/* With "<" escaped, no text can end the element that holds it. */
static void write_string(output_file *file, const char *before, const char *text)
{
    output_text(file, before);
    output_text(file, "\"");
    for (; *text; text++) {
        char escape[ESCAPE_BYTES];
        if ((uint8_t)*text < ' ' || strchr("\"\\<", *text))
            output_write(file, escape, (size_t)snprintf(escape, sizeof escape, "\\u%04x", (uint8_t)*text));
        else
            output_write(file, text, 1);
    }
    output_text(file, "\"");
}

static void write_number(output_file *file, const char *before, double value)
{
    output_text(file, before);
    char *text = output_reserve(file, NUMBER_TEXT_BYTES);
    output_advance(file, text + format_double(text, isfinite(value) ? value : 0));
}

static void write_vector(output_file *file, const char *before, vec3 v)
{
    write_number(file, before, v.x);
    write_number(file, ",", v.y);
    write_number(file, ",", v.z);
}

/* Relative to a point of its figure, a float's digits are enough. */
static void write_offset(output_file *file, const char *before, vec3 point, vec3 origin)
{
    float_vector offset = narrowed(v3_sub(point, origin));
    for (int k = 0; k < 3; k++) {
        output_text(file, k ? "," : before);
        char *text = output_reserve(file, NUMBER_TEXT_BYTES);
        output_advance(file, text + format_float(text, isfinite(offset.at[k]) ? offset.at[k] : 0));
    }
}

static vec3 figure_origin(const scene_figure *figure)
{
    return figure->facets.point_count ? figure->facets.points[0]
           : figure->strokes.count    ? figure->strokes.items[0].from
                                      : v3(0, 0, 0);
}

static void write_figure(output_file *file, const char *before, const scene_figure *figure)
{
    const mesh_shape *shape = &figure->facets;
    vec3 origin = figure_origin(figure);
    output_text(file, before);
    output_text(file, "{\"points\":[");
    for (uint32_t i = 0; i < shape->point_count; i++)
        write_offset(file, i ? "," : "", shape->points[i], origin);
    output_text(file, "],\n\"triangles\":[");
    for (uint32_t i = 0; i < shape->triangle_count; i++) {
        for (int k = 0; k < 3; k++)
            write_number(file, i || k ? "," : "", shape->triangles[i].corners[k]);
        write_number(file, ",", shape->colours ? shape->colours[i] : 0);
    }
    output_text(file, "],\n\"ends\":[");
    for (uint32_t i = 0; i < figure->strokes.count; i++) {
        write_offset(file, i ? "," : "", figure->strokes.items[i].from, origin);
        write_offset(file, ",", figure->strokes.items[i].to, origin);
    }
    output_text(file, "],\n\"inks\":[");
    for (uint32_t i = 0; i < figure->strokes.count; i++) {
        write_number(file, i ? "," : "", figure->strokes.items[i].colour);
        write_number(file, ",", figure->strokes.items[i].is_bold);
    }
    output_text(file, "]}");
}

static void write_note(output_file *file, const char *before, const ik_scene_note *note)
{
    output_text(file, before);
    write_string(file, "{\"heading\":", note->heading);
    write_string(file, ",\"text\":", note->text);
    if (v3_is_finite(note_point(note))) {
        write_vector(file, ",\"point\":[", note_point(note));
        output_text(file, "]");
    }
    write_number(file, ",\"extent\":", note->extent);
    write_number(file, ",\"colour\":", note->color);
    output_text(file, "}");
}

static void write_scene(output_file *file, const char *before, const ik_scene *scene)
{
    output_text(file, before);
    write_string(file, "{\"title\":", scene->title);
    output_text(file, ",\"figures\":[");
    for (uint32_t i = 0; i < scene->figures.count; i++)
        write_figure(file, i ? ",\n" : "", &scene->figures.items[i]);
    output_text(file, "],\n\"placed\":[");
    for (uint32_t i = 0; i < scene->placed.count; i++) {
        const placed_figure *placed = &scene->placed.items[i];
        write_number(file, i ? ",\n{\"figure\":" : "{\"figure\":", placed->figure);
        write_number(file, ",\"colour\":", placed->colour);
        write_vector(file, ",\"map\":[", placed->placement.x);
        write_vector(file, ",", placed->placement.y);
        write_vector(file, ",", placed->placement.z);
        write_vector(
            file, ",",
            transform_point(&placed->placement, figure_origin(&scene->figures.items[placed->figure])));
        output_text(file, "]}");
    }
    output_text(file, "],\n\"notes\":[");
    for (uint32_t i = 0; i < scene->notes.count; i++)
        write_note(file, i ? ",\n" : "", &scene->notes.items[i]);
    output_text(file, "]}");
}

static void write_page(job *work, output_file *file, void *data)
{
    const picture_request *request = data;
    const char *title = request->options.title ? request->options.title : "";
    transform identity = transform_identity();
    box3 box = request_box(request, &identity);
    output_write(file, MARKUP, sizeof MARKUP);
    write_string(file, "<script id=\"data\" type=\"application/json\">{\"title\":",
                 text_to_utf8(work->scratch, (text_span){title, strlen(title)}, NULL));
    write_vector(file, ",\"centre\":[", v3_lerp(box.low, box.high, 0.5));
    write_vector(file, "],\"view\":[", choose_view(request->options.view, box));
    write_number(file, "],\"diagonal\":", box3_diagonal(box));
    output_text(file, ",\"scenes\":[");
    for (uint32_t i = 0; i < request->count; i++)
        write_scene(file, i ? ",\n" : "", request->scenes[i]);
    output_text(file, "]}</script>\n<script>\n");
    output_write(file, SCRIPT, sizeof SCRIPT);
    output_text(file, "</script>\n");
}

ik_status ik_scenes_write_page(const ik_context *context, ik_scene *const *scenes, size_t count,
                               const char *path, const ik_picture_options *options)
{
    return write_scenes(context, scenes, count, path, options, write_page);
}
