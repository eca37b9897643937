#include "export/mesh_scene.h"

#include <float.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kernel/base/text.h"

enum { LONG_TEXT = 1 << 16 };

void ik_mesh_file_options_init(ik_mesh_file_options *options, size_t size)
{
    init_sized_struct(options, size);
}

ik_status write_mesh_files(const ik_context *context, mesh_file file, const ik_mesh_file_options *options,
                           const output_task *tasks, size_t count)
{
    file.options.size = sizeof file.options;
    if (options)
        copy_sized_struct(&file.options, options);
    file.options.unit = file.options.unit == IK_UNIT_NONE ? IK_UNIT_MILLIMETRE : file.options.unit;
    file.options.name = file.options.name && *file.options.name ? file.options.name : "model";
    if (!file.mesh || !tasks[count - 1].sink || ik_unit_millimetres(file.options.unit) == 0)
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument",
                            "a mesh, a path or sink, and a known unit are needed");
    if (!file.mesh->bodies.count)
        return context_fail(context, IK_ERROR_EMPTY, "no-triangles", "there are no triangles to write");
    return output_files_run(context, tasks, count, &file);
}

ik_status write_mesh_file(const ik_context *context, const ik_mesh *mesh, ik_sink *sink,
                          const ik_mesh_file_options *options, output_function *write)
{
    return write_mesh_files(context, (mesh_file){.mesh = mesh}, options, &(output_task){sink, write}, 1);
}

const char *file_body_name(const mesh_file *file, uint32_t index)
{
    const char *name = file->mesh->bodies.items[index].name;
    return *name ? name : file->options.name;
}

file_body make_file_body(job *work, const mesh_file *file, uint32_t index, const transform *map)
{
    const mesh_body *source = &file->mesh->bodies.items[index];
    const mesh_shape *shape = source->shape;
    file_body result = {
        source, printable_name(work->scratch, file_body_name(file, index)),
        NEW_ARRAY(work->scratch, float_vector, shape->point_count),
        NEW_ARRAY(work->scratch, triangle, shape->triangle_count),
        shape->normals ? NEW_ARRAY(work->scratch, float_vector, 3 * (size_t)shape->triangle_count) : NULL};
    for (uint32_t i = 0; i < shape->point_count; i++) {
        vec3 point = transform_point(map, shape->points[i]);
        if (!(v3_length(point) < FLT_MAX))
            job_fail(work, IK_ERROR_LIMIT, "out-of-range", NOWHERE,
                     "a coordinate is too large for a 32-bit float");
        result.points[i] = narrowed(point);
    }
    bool is_mirrored = transform_determinant(map) < 0;
    transform of_normals = map_of_areas(map);
    for (size_t i = 0; i < 3 * (size_t)shape->triangle_count; i++) {
        size_t from = is_mirrored ? (3 - i % 3) % 3 : i % 3;
        result.triangles[i / 3].corners[i % 3] = shape->triangles[i / 3].corners[from];
        if (!shape->normals)
            continue;
        vec3 normal = v3_unit(transform_vector(&of_normals, widened(shape->normals[i - i % 3 + from])));
        /* A triangle with no area may have none, and readers want a unit vector. */
        result.normals[i] =
            narrowed(v3_length(normal) > 0 ? v3_scale(normal, is_mirrored ? -1 : 1) : v3(0, 0, 1));
    }
    return result;
}

file_body place_file_body(job *work, const mesh_file *file, uint32_t index)
{
    transform to_unit = transform_scaling(1 / ik_unit_millimetres(file->options.unit));
    transform map = transform_compose(&to_unit, &file->mesh->bodies.items[index].placement);
    return make_file_body(work, file, index, &map);
}

static vec3 tidied(vec3 v)
{
    return v3(round_off_noise(v.x), round_off_noise(v.y), round_off_noise(v.z));
}

file_instance *find_instances(job *work, const ik_mesh *mesh, const transform *to_file)
{
    uint32_t count = mesh->bodies.count, *firsts = mesh_first_uses(work->scratch, mesh);
    /* By the first use of a shape: how often it is used, and its latest original; and by original, the one
     * before. */
    uint32_t *uses = NEW_ZEROED(work->scratch, uint32_t, count),
             *latest = NEW_ARRAY(work->scratch, uint32_t, count),
             *earlier = NEW_ARRAY(work->scratch, uint32_t, count);
    file_instance *instances = NEW_ARRAY(work->scratch, file_instance, count);
    transform from_file = transform_inverse(to_file);
    for (uint32_t i = 0; i < count; i++) {
        uses[firsts[i]]++;
        latest[i] = NONE;
    }
    for (uint32_t i = 0; i < count; i++) {
        const mesh_body *member = &mesh->bodies.items[i];
        transform whole = transform_compose(to_file, &member->placement);
        instances[i] = (file_instance){i, whole, transform_identity()};
        if (uses[firsts[i]] == 1 || !transform_is_similarity(&member->placement) ||
            transform_determinant(&member->placement) < 0)
            continue;
        uint32_t original = latest[firsts[i]];
        while (original != NONE && mesh->bodies.items[original].colour != member->colour)
            original = earlier[original];
        if (original == NONE) {
            earlier[i] = latest[firsts[i]];
            original = latest[firsts[i]] = i;
        }
        transform placement = transform_compose(&whole, &from_file);
        instances[i] = (file_instance){
            original,
            *to_file,
            {tidied(placement.x), tidied(placement.y), tidied(placement.z), tidied(placement.origin)}};
    }
    return instances;
}

static int compare_colours(const void *a, const void *b)
{
    return COMPARE(*(const uint32_t *)a, *(const uint32_t *)b);
}

index_array find_palette(job *work, const ik_mesh *mesh)
{
    index_array palette = {0};
    for (const mesh_body *member = mesh->bodies.items; member < mesh->bodies.items + mesh->bodies.count;
         member++)
        for (uint32_t i = 0; i < (member->shape->colours ? member->shape->triangle_count : 1); i++)
            if (!palette.count || LAST(palette) != triangle_colour(member, i))
                PUSH(work->scratch, palette, triangle_colour(member, i));
    SORT(palette, compare_colours);
    uint32_t count = 0;
    for (uint32_t i = 0; i < palette.count; i++)
        if (!count || palette.items[count - 1] != palette.items[i])
            palette.items[count++] = palette.items[i];
    palette.count = count == 1 && !palette.items[0] ? 0 : count;
    return palette;
}

uint32_t palette_index(index_array palette, uint32_t packed)
{
    const uint32_t *found =
        palette.count ? bsearch(&packed, palette.items, palette.count, sizeof packed, compare_colours) : NULL;
    return found ? (uint32_t)(found - palette.items) : 0;
}

void append_bytes(text_buffer *text, const void *bytes, size_t length)
{
    RESERVE(text->memory, text->bytes, length + NUMBER_TEXT_BYTES);
    if (length)
        memcpy(text->bytes.items + text->bytes.count, bytes, length);
    text->bytes.count += (uint32_t)length;
}

void append_format(text_buffer *text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    size_t length = (size_t)vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    RESERVE(text->memory, text->bytes, length + 1);
    va_start(arguments, format);
    (void)vsnprintf(text->bytes.items + text->bytes.count, length + 1, format, arguments);
    va_end(arguments);
    text->bytes.count += (uint32_t)length;
}

void append_double(text_buffer *text, const char *before, double value)
{
    append_bytes(text, before, strlen(before));
    text->bytes.count += (uint32_t)format_double(text->bytes.items + text->bytes.count, value + 0.0);
}

void append_float(text_buffer *text, const char *before, float value)
{
    append_bytes(text, before, strlen(before));
    text->bytes.count += (uint32_t)format_float(text->bytes.items + text->bytes.count, value);
}

void append_integer(text_buffer *text, const char *before, uint64_t value)
{
    append_bytes(text, before, strlen(before));
    text->bytes.count += (uint32_t)format_integer(text->bytes.items + text->bytes.count, (int64_t)value);
}

void flush_text(output_file *file, text_buffer *text, bool always)
{
    if (text->bytes.count < (always ? 1 : LONG_TEXT))
        return;
    output_write(file, text->bytes.items, text->bytes.count);
    text->bytes.count = 0;
}

char *printable_name(arena *memory, const char *name)
{
    char *copy = text_to_utf8(memory, (text_span){name, strlen(name)}, NULL);
    for (unsigned char *at = (unsigned char *)copy; *at; at++) {
        /* XML also forbids U+FFFE and U+FFFF; they become U+FFFD. */
        if (at[0] == 0xEF && at[1] == 0xBF && at[2] > 0xBD)
            at[2] = 0xBD;
        *at = *at < ' ' || *at == 0x7F ? ' ' : *at;
    }
    return copy;
}
