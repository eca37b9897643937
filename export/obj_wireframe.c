#include "export/polylines.h"
#include "kernel/base/number.h"

/* A name is one word, and a backslash would join the next line to it. */
static void write_name(output_file *file, const char *name)
{
    enum { DELETE = 0x7F };
    for (; *name; name++) {
        bool is_safe = (unsigned char)*name > ' ' && *name != DELETE && *name != '#' && *name != '\\';
        output_write(file, is_safe ? name : "_", 1);
    }
}

static void write_index(output_file *file, const char *before, int64_t index)
{
    output_text(file, before);
    char *text = output_reserve(file, NUMBER_TEXT_BYTES);
    output_advance(file, text + format_integer(text, index));
}

static void write_polyline(output_file *file, const polyline *line, const transform *map, int64_t *written)
{
    const attributes *origin = line->attributes;
    write_index(file, "g DE", origin->source.entity);
    output_text(file, *attributes_title(origin) ? "_" : "");
    write_name(file, attributes_title(origin));
    for (uint32_t i = 0; i < line->count; i++) {
        vec3 point = transform_point(map, line->points[i]);
        for (int axis = 0; axis < 3; axis++)
            output_real(file, axis ? " " : "\nv ", point.at[axis]);
    }
    output_text(file, line->count > 1 ? "\nl" : "\np");
    for (uint32_t i = 0; i < line->count; i++)
        write_index(file, " ", ++*written);
    output_text(file, "\n");
}

static void write_obj(output_file *file, const wireframe *frame)
{
    output_text(file, "# igeskit wireframe, units ");
    output_text(file, ik_unit_symbol(frame->options.unit));
    output_text(file, "\n");
    int64_t written = 0;
    for (uint32_t i = 0; i < frame->model->instances.count; i++) {
        const instance *placed = &frame->model->instances.items[i];
        const char *name = model_body_name(frame->model, placed, NULL);
        output_text(file, "o ");
        write_name(file, *name ? name : "part");
        write_index(file, "_", i + 1);
        output_text(file, "\n");
        transform map = wireframe_placement(frame, placed);
        polyline_array lines = frame->parts[placed->part];
        for (uint32_t k = 0; k < lines.count; k++)
            write_polyline(file, &lines.items[k], &map, &written);
    }
}

ik_status ik_model_write_obj_wireframe_to(const ik_context *context, const ik_model *model, ik_sink *sink,
                                          const ik_wireframe_options *options)
{
    return write_wireframe(context, model, sink, options, write_obj);
}

ik_status ik_model_write_obj_wireframe(const ik_context *context, const ik_model *model, const char *path,
                                       const ik_wireframe_options *options)
{
    return ik_model_write_obj_wireframe_to(context, model, FILE_SINK(path), options);
}
