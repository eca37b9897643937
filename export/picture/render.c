/* Draws scenes in parallel projection. Each view is a panel, drawn at twice its size and averaged down. */
#include <string.h>

#include "export/picture/canvas.h"
#include "export/picture/png.h"
#include "export/picture/scene.h"
#include "export/view.h"
#include "kernel/base/number.h"

/* Of a panel's width and height. */
#define FILLED_FRACTION 0.88
#define AMBIENT_LIGHT 0.5
#define CAPTION_COLOUR 0xFF606870U
/* In pixels of the picture. */
#define LINE_RADIUS 0.6
#define BOLD_RADIUS 1.3
#define DOT_RADIUS 3.5
#define SETBACK 1.5
#define CAPTION_HEIGHT 12

enum { SAMPLES = 2, VIEWS = 4, CHANNELS = 3, CHANNEL_BITS = 8, SCALE_LETTERS = 10 };

static const struct {
    const char *name;
    double direction[3];
} FIXED_VIEWS[VIEWS] = {{"Top", {0, 0, 1}}, {"", {1, -1, 1}}, {"Front", {0, -1, 0}}, {"Right", {1, 0, 0}}};

enum { CHOSEN_VIEW = 1 };

typedef struct sheet {
    const picture_request *request;
    uint32_t split;         /* panels each way, for one scene */
    uint32_t width, height; /* of a panel */
    transform maps[VIEWS];  /* to a panel's canvas */
    uint8_t *pixels;
} sheet;

/* Both sides of a face are lit, from over the viewer's left shoulder. */
static double light_on(vec3 normal)
{
    const vec3 lamp = v3(-0.3, -0.5, 0.81);
    double fraction = v3_dot(v3_unit(normal), lamp);
    return isfinite(fraction) ? lerp(AMBIENT_LIGHT, 1, fabs(fraction)) : AMBIENT_LIGHT;
}

static void draw_facets(const canvas *paper, const mesh_shape *shape, const transform *map, uint32_t colour)
{
    transform normals = map_of_areas(map);
    for (uint32_t i = 0; i < shape->triangle_count; i++) {
        vec3 corners[3];
        double lights[3];
        for (int k = 0; k < 3; k++)
            corners[k] = transform_point(map, shape->points[shape->triangles[i].corners[k]]);
        for (size_t k = 0; k < 3; k++)
            lights[k] = light_on(
                shape->normals ? transform_vector(&normals, widened(shape->normals[3 * (size_t)i + k]))
                               : v3_cross(v3_sub(corners[1], corners[0]), v3_sub(corners[2], corners[0])));
        canvas_triangle(paper, corners, lights,
                        shape->colours && shape->colours[i] ? shape->colours[i] : colour);
    }
}

static void draw_scene(const canvas *paper, const ik_scene *scene, const transform *view)
{
    for (uint32_t i = 0; i < scene->placed.count; i++) {
        const placed_figure *placed = &scene->placed.items[i];
        const scene_figure *figure = &scene->figures.items[placed->figure];
        transform map = transform_compose(view, &placed->placement);
        draw_facets(paper, &figure->facets, &map, placed->colour);
        for (uint32_t k = 0; k < figure->strokes.count; k++) {
            const stroke *line = &figure->strokes.items[k];
            /* A bold line covers the plain one that it repeats. */
            vec3 lift = v3(0, 0, line->is_bold ? paper->setback : 0);
            canvas_line(paper, v3_add(transform_point(&map, line->from), lift),
                        v3_add(transform_point(&map, line->to), lift),
                        SAMPLES * (line->is_bold ? BOLD_RADIUS : LINE_RADIUS),
                        line->colour ? line->colour : placed->colour);
        }
    }
    for (uint32_t i = 0; i < scene->notes.count; i++) {
        const ik_scene_note *note = &scene->notes.items[i];
        vec3 centre = transform_point(view, note_point(note));
        centre.z = FOREGROUND;
        if (note->color && v3_is_finite(centre))
            canvas_line(paper, centre, centre, SAMPLES * DOT_RADIUS, note->color);
    }
}

/* A bar of the colours down the right side, with its values. */
static void draw_scale(const canvas *paper, double range, double letter)
{
    enum { MARKS = 5, SCALE_DIGITS = 3 };
    double left = paper->width - (SCALE_LETTERS - 2) * letter, top = 4 * letter, height = paper->height / 3.0;
    for (uint32_t row = 0; row <= (uint32_t)height; row++)
        canvas_line(paper, v3(left - 2 * letter, top + row, FOREGROUND),
                    v3(left - letter / 2, top + row, FOREGROUND), 1, scale_colour(1 - 2 * row / height));
    double steps = pow(10, SCALE_DIGITS - 1 - floor(log10(range)));
    for (int i = 0; i < MARKS; i++) {
        char text[NUMBER_TEXT_BYTES + 1] = "+";
        double fraction = (double)i / (MARKS - 1),
               value = round_off_noise(round(lerp(range, -range, fraction) * steps) / steps);
        format_double(text + (value > 0), value);
        canvas_text(paper, v2(left, top + fraction * height - letter / 2), letter, text, CAPTION_COLOUR);
    }
    canvas_text(paper, v2(left - 2 * letter, top - 2 * letter), letter, "mm", CAPTION_COLOUR);
}

static void average_down(const canvas *paper, uint8_t *corner, size_t row_bytes)
{
    for (size_t y = 0; y < paper->height / SAMPLES; y++) {
        for (size_t x = 0; x < paper->width / SAMPLES; x++) {
            const uint32_t *block = &paper->colours[SAMPLES * (y * paper->width + x)];
            for (unsigned channel = 0; channel < CHANNELS; channel++) {
                unsigned sum = 0, shift = CHANNEL_BITS * (CHANNELS - 1 - channel);
                for (size_t k = 0; k < SAMPLES * SAMPLES; k++)
                    sum += block[k / SAMPLES * paper->width + k % SAMPLES] >> shift & UINT8_MAX;
                corner[y * row_bytes + CHANNELS * x + channel] = (uint8_t)(sum / (SAMPLES * SAMPLES));
            }
        }
    }
}

static void draw_panel(job *work, void *data, uint32_t index)
{
    const sheet *all = data;
    const uint32_t views = all->split * all->split, view = index % views, number = index / views;
    const ik_scene *scene = all->request->scenes[number];
    const double letter = SAMPLES * CAPTION_HEIGHT;
    canvas paper = canvas_make(work->scratch, SAMPLES * all->width, SAMPLES * all->height, SAMPLES * SETBACK);
    draw_scene(&paper, scene, &all->maps[view]);
    if (view == 0)
        canvas_text(&paper, v2(letter, letter), letter, scene->title, CAPTION_COLOUR);
    if (scene->scale_range > 0 && view + 1 == all->split)
        draw_scale(&paper, scene->scale_range, letter);
    if (views > 1)
        canvas_text(&paper, v2(letter, paper.height - letter), letter * 2 / 3, FIXED_VIEWS[view].name,
                    CAPTION_COLOUR);
    size_t width = all->request->options.width, row_bytes = CHANNELS * width * all->request->count;
    size_t left = number * width + view % all->split * all->width, top = view / all->split * all->height;
    average_down(&paper, all->pixels + top * row_bytes + CHANNELS * left, row_bytes);
}

/* Centres the model in each view, at the one scale at which it fits in all. */
static void frame_views(sheet *all)
{
    const picture_request *request = all->request;
    const uint32_t views = all->split * all->split;
    const double *given = request->options.view, width = SAMPLES * all->width, height = SAMPLES * all->height;
    /* A scale of colours needs room on the right. */
    double room =
        request->scenes[0]->scale_range > 0 ? lesser(SAMPLES * CAPTION_HEIGHT * SCALE_LETTERS, width / 3) : 0;
    transform identity = transform_identity();
    box3 whole = request_box(request, &identity);
    double scale = INFINITY;
    for (uint32_t i = 0; i < views; i++) {
        bool is_chosen =
            views == 1 || (i == CHOSEN_VIEW && (given[0] != 0 || given[1] != 0 || given[2] != 0));
        all->maps[i] = paper_map(choose_view(is_chosen ? given : FIXED_VIEWS[i].direction, whole));
        box3 box = request_box(request, &all->maps[i]);
        all->maps[i].origin = v3_scale(v3_lerp(box.low, box.high, 0.5), -1);
        scale = lesser(scale,
                       lesser((width - room) / (box.high.x - box.low.x), height / (box.high.y - box.low.y)));
    }
    transform to_canvas = transform_scaling(isfinite(scale) ? FILLED_FRACTION * scale : 1);
    to_canvas.origin = v3((width - room) / 2, height / 2, 0);
    for (uint32_t i = 0; i < views; i++)
        all->maps[i] = transform_compose(&to_canvas, &all->maps[i]);
}

static void render(job *work, output_file *file, void *data)
{
    const picture_request *request = data;
    const ik_picture_options *options = &request->options;
    uint32_t split = options->four_views ? 2 : 1, width = options->width * request->count;
    size_t size = (size_t)CHANNELS * width * options->height;
    sheet all = {request, split, options->width / split, options->height / split,
                 .pixels = memset(NEW_ARRAY(work->scratch, uint8_t, size), UINT8_MAX, size)};
    frame_views(&all);
    job_for_each(work, request->count * split * split, draw_panel, &all);
    write_png(work, file, all.pixels, width, options->height);
}

ik_status ik_scenes_write_png_to(const ik_context *context, ik_scene *const *scenes, size_t count,
                                 ik_sink *sink, const ik_picture_options *options)
{
    return write_scenes(context, scenes, count, sink, options, render);
}

ik_status ik_scenes_write_png(const ik_context *context, ik_scene *const *scenes, size_t count,
                              const char *path, const ik_picture_options *options)
{
    return ik_scenes_write_png_to(context, scenes, count, FILE_SINK(path), options);
}
