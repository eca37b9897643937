/* What the PNG and the page share. */
#include "export/picture/scene.h"

enum { MOST_SCENES = 8, FEWEST_PIXELS = 16, MOST_PIXELS = 8192, DEFAULT_WIDTH = 1024, DEFAULT_HEIGHT = 768 };

void ik_picture_options_init(ik_picture_options *options, size_t size)
{
    init_sized_struct(options, size);
}

static bool settle_pixels(uint32_t *pixels, uint32_t usual)
{
    *pixels = *pixels ? *pixels : usual;
    return *pixels >= FEWEST_PIXELS && *pixels <= MOST_PIXELS;
}

ik_status write_scenes(const ik_context *context, ik_scene *const *scenes, size_t count, ik_sink *sink,
                       const ik_picture_options *options, output_function *write)
{
    bool has_scenes = scenes && count >= 1 && count <= MOST_SCENES;
    for (size_t i = 0; has_scenes && i < count; i++)
        has_scenes = scenes[i] != NULL;
    if (!has_scenes || !sink)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument",
                            "a path or sink and 1 to %d scenes are needed", MOST_SCENES);
    picture_request request = {scenes, (uint32_t)count, {.size = sizeof request.options}};
    ik_picture_options *chosen = &request.options;
    if (options)
        copy_sized_struct(chosen, options);
    if (!settle_pixels(&chosen->width, DEFAULT_WIDTH) || !settle_pixels(&chosen->height, DEFAULT_HEIGHT) ||
        !isfinite(v3_length(v3(chosen->view[0], chosen->view[1], chosen->view[2]))))
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-option",
                            "a picture needs a finite view, and %d to %d pixels each way", FEWEST_PIXELS,
                            MOST_PIXELS);
    return output_file_run(context, sink, write, &request);
}

box3 request_box(const picture_request *request, const transform *map)
{
    box3 box = box3_empty();
    for (uint32_t s = 0; s < request->count; s++) {
        const ik_scene *scene = request->scenes[s];
        for (uint32_t i = 0; i < scene->placed.count; i++) {
            const scene_figure *figure = &scene->figures.items[scene->placed.items[i].figure];
            transform placed = transform_compose(map, &scene->placed.items[i].placement);
            for (uint32_t k = 0; k < figure->facets.point_count; k++)
                box = box3_with(box, transform_point(&placed, figure->facets.points[k]));
            for (uint32_t k = 0; k < figure->strokes.count; k++)
                box = box3_with(box3_with(box, transform_point(&placed, figure->strokes.items[k].from)),
                                transform_point(&placed, figure->strokes.items[k].to));
        }
    }
    return isfinite(box3_diagonal(box)) && box.low.x <= box.high.x ? box
                                                                   : box3_with(box3_empty(), v3(0, 0, 0));
}
