#include "igeskit/stl.h"

#include <endian.h>
#include <float.h>
#include <stdio.h>
#include <string.h>

#include "kernel/base/file.h"
#include "kernel/base/number.h"
#include "kernel/mesh/mesh.h"

enum {
    HEADER_BYTES = 80,
    RECORD_BYTES = 50,
    NAME_BYTES = 48,
    FACET_TEXT_BYTES = 128 + 12 * NUMBER_TEXT_BYTES
};

/* A body as the file has it. */
typedef struct rounded_body {
    const mesh_shape *shape;
    float_vector *points;
    bool is_mirrored;
} rounded_body;

/* The normal, then the corners. */
typedef struct stl_facet {
    float_vector rows[4];
} stl_facet;

typedef struct stl_writer {
    const ik_mesh *mesh;
    ik_stl_options options;
    char name[NAME_BYTES];
} stl_writer;

void ik_stl_options_init(ik_stl_options *options, size_t size)
{
    init_sized_struct(options, size);
}

static rounded_body round_body(job *work, const stl_writer *writer, size_t index)
{
    const mesh_body *placed = &writer->mesh->bodies.items[writer->options.first_body + index];
    transform to_unit = transform_scaling(1 / ik_unit_millimetres(writer->options.unit));
    transform map = transform_compose(&to_unit, &placed->placement);
    rounded_body result = {placed->shape, NEW_ARRAY(work->scratch, float_vector, placed->shape->point_count),
                           transform_determinant(&map) < 0};
    for (uint32_t i = 0; i < placed->shape->point_count; i++) {
        vec3 point = transform_point(&map, placed->shape->points[i]);
        if (!(v3_dot(point, point) < square(FLT_MAX)))
            job_fail(work, IK_ERROR_LIMIT, "out-of-range", NOWHERE, "a coordinate is too large for STL");
        result.points[i] = narrowed(point);
    }
    return result;
}

static bool same_point(float_vector a, float_vector b)
{
    return a.at[0] == b.at[0] && a.at[1] == b.at[1] && a.at[2] == b.at[2];
}

/* False where the triangle has collapsed. */
static inline bool take_corners(const rounded_body *solid, uint32_t index, float_vector corners[3])
{
    const uint32_t *at = solid->shape->triangles[index].corners;
    corners[0] = solid->points[at[0]];
    corners[1] = solid->points[at[1 + solid->is_mirrored]];
    corners[2] = solid->points[at[2 - solid->is_mirrored]];
    return !same_point(corners[0], corners[1]) && !same_point(corners[1], corners[2]) &&
           !same_point(corners[2], corners[0]);
}

static uint32_t count_triangles(job *work, const stl_writer *writer)
{
    uint64_t count = 0;
    for (size_t i = 0; i < writer->options.body_count; i++) {
        arena_mark mark = arena_save(work->scratch);
        rounded_body solid = round_body(work, writer, i);
        float_vector corners[3];
        for (uint32_t k = 0; k < solid.shape->triangle_count; k++)
            count += take_corners(&solid, k, corners);
        arena_rewind(work->scratch, mark);
    }
    if (count > UINT32_MAX)
        job_fail(work, IK_ERROR_LIMIT, "too-many-triangles", NOWHERE, "binary STL holds at most %u triangles",
                 UINT32_MAX);
    return (uint32_t)count;
}

static void write_binary_facet(output_file *file, const stl_facet *facet)
{
    uint32_t words[sizeof *facet / sizeof(uint32_t)];
    memcpy(words, facet, sizeof words);
    for (size_t i = 0; i < COUNT_OF(words); i++)
        words[i] = htole32(words[i]);
    char *record = output_reserve(file, RECORD_BYTES);
    memcpy(record, words, sizeof words);
    memset(record + sizeof words, 0, RECORD_BYTES - sizeof words);
    output_advance(file, record + RECORD_BYTES);
}

static void write_ascii_facet(output_file *file, const stl_facet *facet)
{
    static const char *const before[] = {"facet normal", "\n outer loop\n  vertex", "\n  vertex",
                                         "\n  vertex"};
    char *end = output_reserve(file, FACET_TEXT_BYTES);
    for (size_t row = 0; row < COUNT_OF(before); row++) {
        end = stpcpy(end, before[row]);
        for (int axis = 0; axis < 3; axis++) {
            *end++ = ' ';
            end += format_float(end, facet->rows[row].at[axis]);
        }
    }
    output_advance(file, stpcpy(end, "\n endloop\nendfacet\n"));
}

static void write_facets(job *work, output_file *file, const stl_writer *writer)
{
    for (size_t i = 0; i < writer->options.body_count; i++) {
        arena_mark mark = arena_save(work->scratch);
        rounded_body solid = round_body(work, writer, i);
        for (uint32_t k = 0; k < solid.shape->triangle_count; k++) {
            stl_facet facet;
            if (!take_corners(&solid, k, facet.rows + 1))
                continue;
            vec3 first = widened(facet.rows[1]);
            facet.rows[0] = narrowed(v3_unit(
                v3_cross(v3_sub(widened(facet.rows[2]), first), v3_sub(widened(facet.rows[3]), first))));
            if (writer->options.ascii)
                write_ascii_facet(file, &facet);
            else
                write_binary_facet(file, &facet);
        }
        arena_rewind(work->scratch, mark);
    }
}

static void write_stl(job *work, output_file *file, void *data)
{
    const stl_writer *writer = data;
    char header[HEADER_BYTES + 1] = {0};
    if (writer->options.ascii) {
        (void)snprintf(header, sizeof header, "solid %s\n", writer->name);
        output_text(file, header);
        write_facets(work, file, writer);
        output_text(file, "end");
        output_text(file, header);
        return;
    }
    (void)snprintf(header, sizeof header, "igeskit, units %s, %s", ik_unit_symbol(writer->options.unit),
                   writer->name);
    uint32_t count = htole32(count_triangles(work, writer));
    output_write(file, header, HEADER_BYTES);
    output_write(file, &count, sizeof count);
    write_facets(work, file, writer);
}

/* One word of printable ASCII, which every reader takes. */
static void copy_name(char name[NAME_BYTES], const char *given)
{
    given = given && *given ? given : "model";
    for (size_t i = 0; i + 1 < NAME_BYTES && given[i]; i++)
        name[i] = (char)(given[i] > ' ' && given[i] <= '~' ? given[i] : '_');
}

ik_status ik_mesh_write_stl(const ik_context *context, const ik_mesh *mesh, const char *path,
                            const ik_stl_options *options)
{
    if (!mesh || !path)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument", "a mesh and a path are needed");
    stl_writer writer = {.mesh = mesh, .options.size = sizeof writer.options};
    ik_stl_options *chosen = &writer.options;
    if (options)
        copy_sized_struct(chosen, options);
    if (chosen->unit == IK_UNIT_NONE)
        chosen->unit = IK_UNIT_MILLIMETRE;
    if (ik_unit_millimetres(chosen->unit) == 0 || chosen->first_body > mesh->bodies.count ||
        chosen->body_count > mesh->bodies.count - chosen->first_body)
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-option",
                            "the unit or the bodies are out of range");
    if (!chosen->body_count)
        chosen->body_count = mesh->bodies.count - chosen->first_body;
    copy_name(writer.name, chosen->name);
    return output_file_run(context, path, write_stl, &writer);
}
