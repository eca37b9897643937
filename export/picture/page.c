/* A web page: page.html, then the scenes as JSON, then page.js, which has their types and draws them. */
#include <string.h>

#include "export/json_numbers.h"
#include "export/picture/scene.h"
#include "export/view.h"
#include "kernel/base/text.h"

/* The build makes these lists of bytes. */
static const char MARKUP[] = {
#include "page.html.bytes"
};
static const char SCRIPT[] = {
#include "page.js.bytes"
};

static void write_to_file(void *file, const char *bytes, size_t length)
{
    output_write(file, bytes, length);
}

/* Relative to a point of its figure, a float's digits are enough. */
static void write_offset(json_writer *json, vec3 point, vec3 origin)
{
    float_vector offset = narrowed(v3_sub(point, origin));
    for (int k = 0; k < 3; k++)
        json_float(json, NULL, offset.at[k]);
}

static vec3 figure_origin(const scene_figure *figure)
{
    return figure->facets.point_count ? figure->facets.points[0]
           : figure->strokes.count    ? figure->strokes.items[0].from
                                      : v3(0, 0, 0);
}

static void write_facets(json_writer *json, const mesh_shape *shape, vec3 origin)
{
    json_begin_list(json, "points");
    for (uint32_t i = 0; i < shape->point_count; i++)
        write_offset(json, shape->points[i], origin);
    json_end_list(json);
    json_begin_list(json, "triangles");
    for (uint32_t i = 0; i < shape->triangle_count; i++) {
        for (int k = 0; k < 3; k++)
            json_integer(json, NULL, shape->triangles[i].corners[k]);
        json_integer(json, NULL, shape->colours ? shape->colours[i] : 0);
    }
    json_end_list(json);
}

static void write_figure(json_writer *json, const scene_figure *figure)
{
    vec3 origin = figure_origin(figure);
    json_begin_object(json, NULL);
    write_facets(json, &figure->facets, origin);
    json_begin_list(json, "ends");
    for (uint32_t i = 0; i < figure->strokes.count; i++) {
        write_offset(json, figure->strokes.items[i].from, origin);
        write_offset(json, figure->strokes.items[i].to, origin);
    }
    json_end_list(json);
    json_begin_list(json, "inks");
    for (uint32_t i = 0; i < figure->strokes.count; i++) {
        json_integer(json, NULL, figure->strokes.items[i].colour);
        json_integer(json, NULL, figure->strokes.items[i].is_bold);
    }
    json_end_list(json);
    json_end_object(json);
}

static void write_placed(json_writer *json, const ik_scene *scene, const placed_figure *placed)
{
    json_begin_object(json, NULL);
    json_integer(json, "figure", placed->figure);
    json_integer(json, "colour", placed->colour);
    json_begin_list(json, "map");
    json_coordinates(json, placed->placement.x);
    json_coordinates(json, placed->placement.y);
    json_coordinates(json, placed->placement.z);
    json_coordinates(
        json, transform_point(&placed->placement, figure_origin(&scene->figures.items[placed->figure])));
    json_end_list(json);
    json_end_object(json);
}

static void write_note(json_writer *json, const ik_scene_note *note)
{
    json_begin_object(json, NULL);
    json_string(json, "heading", note->heading);
    json_string(json, "text", note->text);
    if (v3_is_finite(note_point(note)))
        json_vector(json, "point", note_point(note));
    json_double(json, "extent", note->extent);
    json_integer(json, "colour", note->color);
    json_end_object(json);
}

static void write_scene(json_writer *json, const ik_scene *scene)
{
    json_begin_object(json, NULL);
    json_string(json, "title", scene->title);
    json_begin_list(json, "figures");
    for (uint32_t i = 0; i < scene->figures.count; i++)
        write_figure(json, &scene->figures.items[i]);
    json_end_list(json);
    json_begin_list(json, "placed");
    for (uint32_t i = 0; i < scene->placed.count; i++)
        write_placed(json, scene, &scene->placed.items[i]);
    json_end_list(json);
    json_begin_list(json, "notes");
    for (uint32_t i = 0; i < scene->notes.count; i++)
        write_note(json, &scene->notes.items[i]);
    json_end_list(json);
    json_end_object(json);
}

static void write_page(job *work, output_file *file, void *data)
{
    const picture_request *request = data;
    const char *title = request->options.title ? request->options.title : "";
    transform identity = transform_identity();
    box3 box = request_box(request, &identity);
    output_write(file, MARKUP, sizeof MARKUP);
    output_text(file, "<script id=\"data\" type=\"application/json\">");
    json_writer json = {write_to_file, file, .is_in_html = true};
    json_begin_object(&json, NULL);
    json_string(&json, "title", text_to_utf8(work->scratch, (text_span){title, strlen(title)}, NULL));
    json_vector(&json, "centre", v3_lerp(box.low, box.high, 0.5));
    json_vector(&json, "view", choose_view(request->options.view, box));
    json_double(&json, "diagonal", box3_diagonal(box));
    json_begin_list(&json, "scenes");
    for (uint32_t i = 0; i < request->count; i++)
        write_scene(&json, request->scenes[i]);
    json_end_list(&json);
    json_end_object(&json);
    output_text(file, "</script>\n<script>\n");
    output_write(file, SCRIPT, sizeof SCRIPT);
    output_text(file, "</script>\n");
}

ik_status ik_scenes_write_page_to(const ik_context *context, ik_scene *const *scenes, size_t count,
                                  ik_sink *sink, const ik_picture_options *options)
{
    return write_scenes(context, scenes, count, sink, options, write_page);
}

ik_status ik_scenes_write_page(const ik_context *context, ik_scene *const *scenes, size_t count,
                               const char *path, const ik_picture_options *options)
{
    return ik_scenes_write_page_to(context, scenes, count, FILE_SINK(path), options);
}
