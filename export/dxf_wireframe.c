/* A model's curves and edges as DXF, in space or flattened along a view. */
#include <stdio.h>

#include "export/dxf.h"
#include "export/polylines.h"
#include "kernel/geometry/recognise.h"
#include "kernel/query/viewpoint.h"

enum { RECOGNISED_POINTS = 17, LAYER_NAME_BYTES = 32 };

typedef struct placed_line {
    const polyline *line;
    const instance *placed;
    transform map;
    int32_t level;
} placed_line;

typedef ARRAY(placed_line) placed_line_array;

static placed_line_array place_lines(arena *memory, const wireframe *frame)
{
    const double *view = frame->options.view;
    transform outer = transform_identity();
    if (view[0] != 0 || view[1] != 0 || view[2] != 0) {
        viewpoint eye = viewpoint_along(v3(view[0], view[1], view[2]));
        outer = transform_inverse(&eye.frame);
        outer.x.z = outer.y.z = outer.z.z = 0;
    }
    placed_line_array all = {0};
    for (uint32_t i = 0; i < frame->model->instances.count; i++) {
        const instance *placed = &frame->model->instances.items[i];
        transform placement = wireframe_placement(frame, placed), map = transform_compose(&outer, &placement);
        for (uint32_t k = 0; k < frame->parts[placed->part].count; k++) {
            const polyline *line = &frame->parts[placed->part].items[k];
            PUSH(memory, all,
                 (placed_line){line, placed, map,
                               line->attributes->level ? line->attributes->level : placed->attributes.level});
        }
    }
    return all;
}

static const char *layer_name(arena *memory, int32_t level)
{
    char *name = NEW_ARRAY(memory, char, LAYER_NAME_BYTES);
    (void)snprintf(name, LAYER_NAME_BYTES, "%d", (int)level);
    return name;
}

static void write_setup(arena *memory, output_file *file, const wireframe *frame, placed_line_array all)
{
    real_array levels = {0};
    box3 box = box3_empty();
    for (uint32_t i = 0; i < all.count; i++) {
        PUSH(memory, levels, all.items[i].level);
        for (uint32_t k = 0; k < all.items[i].line->count; k++)
            box = box3_with(box, transform_point(&all.items[i].map, all.items[i].line->points[k]));
    }
    sort_reals(&levels);
    ARRAY(dxf_layer) layers = {0};
    for (uint32_t i = 0; i < levels.count; i++)
        if (!i || levels.items[i] != levels.items[i - 1])
            PUSH(memory, layers, (dxf_layer){layer_name(memory, (int32_t)levels.items[i]), DXF_PLAIN, false});
    dxf_begin(file, &(dxf_setup){frame->options.unit, box, layers.items, layers.count, 0, 0});
}

/* The nearest of red, yellow, green, cyan, blue and magenta, which are numbers 1 to 6; 0 for a grey. */
static int colour_number(colour tint)
{
    static const int BY_BITS[] = {0, 5, 3, 4, 1, 6, 2, 0};
    double middle = (greater(tint.red, greater(tint.green, tint.blue)) +
                     lesser(tint.red, lesser(tint.green, tint.blue))) /
                    2;
    double spread = greater(tint.red, greater(tint.green, tint.blue)) - middle;
    return tint.is_set && spread > 0.1
               ? BY_BITS[(tint.red > middle) << 2 | (tint.green > middle) << 1 | (tint.blue > middle)]
               : 0;
}

/* The line or arc that the curve is, however it was written, if the polyline's points lie on that too. */
static const curve *exact_form(arena *memory, const placed_line *item, const vec3 *points)
{
    curve_span span = item->line->span;
    if (!span.curve)
        return NULL;
    vec3 probes[RECOGNISED_POINTS];
    box3 box = box3_empty();
    for (int i = 0; i < RECOGNISED_POINTS; i++) {
        probes[i] = transform_point(
            &item->map, curve_point(span.curve, lerp(span.from, span.to, i / (RECOGNISED_POINTS - 1.0))));
        box = box3_with(box, probes[i]);
    }
    double tolerance = COINCIDENT_FRACTION * box3_diagonal(box);
    curve_span found = recognise_curve(memory, probes, RECOGNISED_POINTS, tolerance, &(double){0});
    for (uint32_t i = 0; i < item->line->count && found.curve; i++)
        if (v3_distance(curve_point(found.curve, curve_nearest(memory, found, points[i])), points[i]) >
            2 * tolerance)
            return NULL;
    return found.curve;
}

static void write_dxf(output_file *file, const wireframe *frame)
{
    arena *scratch = frame->scratch;
    placed_line_array all = place_lines(scratch, frame);
    write_setup(scratch, file, frame, all);
    for (const placed_line *item = all.items; item < all.items + all.count; item++) {
        arena_mark mark = arena_save(scratch);
        const polyline *line = item->line;
        vec3 *points = NEW_ARRAY(scratch, vec3, line->count);
        box3 box = box3_empty();
        for (uint32_t k = 0; k < line->count; k++) {
            points[k] = transform_point(&item->map, line->points[k]);
            box = box3_with(box, points[k]);
        }
        const char *name = attributes_title(line->attributes);
        dxf_style style = {layer_name(scratch, item->level),
                           colour_number(line->attributes->colour.is_set ? line->attributes->colour
                                                                         : item->placed->attributes.colour),
                           *name ? name : model_body_name(frame->model, item->placed, NULL)};
        /* An edge that is seen end on has nothing to draw. */
        if (line->count == 1 || box3_diagonal(box) > ROUNDING_FRACTION * v3_length(points[0]))
            dxf_curve(file, &style, exact_form(scratch, item, points), points, line->count);
        arena_rewind(scratch, mark);
    }
    dxf_end(file);
}

ik_status ik_model_write_dxf_to(const ik_context *context, const ik_model *model, ik_sink *sink,
                                const ik_wireframe_options *options)
{
    return write_wireframe(context, model, sink, options, write_dxf);
}

ik_status ik_model_write_dxf(const ik_context *context, const ik_model *model, const char *path,
                             const ik_wireframe_options *options)
{
    return ik_model_write_dxf_to(context, model, FILE_SINK(path), options);
}
