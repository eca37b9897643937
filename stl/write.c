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

/* A round fills this many buffers for each thread, and a buffer stays in a core's cache. */
enum { BUFFER_BYTES = 1 << 17, BUFFERS_PER_THREAD = 8, MOST_BUFFERS = 64 };

/* A run of triangles that fits a buffer. It may go on through several bodies. */
typedef struct facet_run {
    uint32_t body, first, count;
    uint32_t kept; /* of those, the ones that have not collapsed */
} facet_run;

typedef struct facet_buffer {
    char *bytes;
    size_t length;
} facet_buffer;

typedef struct stl_writer {
    const ik_mesh *mesh;
    ik_stl_options options;
    char name[NAME_BYTES];
    output_file *file;
    ARRAY(facet_run) runs;
    uint32_t first_run; /* of the round */
    facet_buffer *filling, *filled;
    uint32_t filled_count;
} stl_writer;

void ik_stl_options_init(ik_stl_options *options, size_t size)
{
    init_sized_struct(options, size);
}

static uint32_t most_facet_bytes(const stl_writer *writer)
{
    return writer->options.ascii ? FACET_TEXT_BYTES : RECORD_BYTES;
}

static void plan_runs(job *work, stl_writer *writer)
{
    uint32_t most = BUFFER_BYTES / most_facet_bytes(writer);
    for (size_t i = writer->options.first_body; i < writer->options.first_body + writer->options.body_count;
         i++) {
        for (uint32_t done = 0, total = writer->mesh->bodies.items[i].shape->triangle_count; done < total;) {
            if (!writer->runs.count || LAST(writer->runs).count == most)
                PUSH(work->scratch, writer->runs, (facet_run){(uint32_t)i, done, 0, 0});
            uint32_t room = most - LAST(writer->runs).count,
                     taken = total - done < room ? total - done : room;
            LAST(writer->runs).count += taken;
            done += taken;
        }
    }
}

static inline float_vector round_point(job *work, const transform *map, vec3 point)
{
    if (map)
        point = transform_point(map, point);
    if (!(v3_dot(point, point) < square(FLT_MAX)))
        job_fail(work, IK_ERROR_LIMIT, "out-of-range", NOWHERE, "a coordinate is too large for STL");
    return narrowed(point);
}

static inline bool same_point(const float_vector *a, const float_vector *b)
{
    return (a->at[0] == b->at[0]) & (a->at[1] == b->at[1]) & (a->at[2] == b->at[2]);
}

/* Gives the number of triangles that have not collapsed, and three corners for each. */
static uint32_t round_triangles(job *work, const stl_writer *writer, facet_run run, float_vector **corners)
{
    transform to_unit = transform_scaling(1 / ik_unit_millimetres(writer->options.unit));
    float_vector *vector = *corners = NEW_ARRAY(work->scratch, float_vector, 3 * (size_t)run.count);
    for (const mesh_body *placed = &writer->mesh->bodies.items[run.body]; run.count;
         placed++, run.first = 0) {
        const mesh_shape *shape = placed->shape;
        transform whole = transform_compose(&to_unit, &placed->placement);
        const transform *map = transform_is_identity(&whole) ? NULL : &whole;
        bool is_mirrored = transform_determinant(&whole) < 0;
        for (uint32_t i = run.first; i < shape->triangle_count && run.count; i++, run.count--) {
            const uint32_t *at = shape->triangles[i].corners;
            vector[0] = round_point(work, map, shape->points[at[0]]);
            vector[1] = round_point(work, map, shape->points[at[1 + is_mirrored]]);
            vector[2] = round_point(work, map, shape->points[at[2 - is_mirrored]]);
            if (!same_point(vector, vector + 1) && !same_point(vector + 1, vector + 2) &&
                !same_point(vector + 2, vector))
                vector += 3;
        }
    }
    return (uint32_t)((vector - *corners) / 3);
}

static void count_run(job *work, void *data, uint32_t index)
{
    const stl_writer *writer = data;
    float_vector *corners = NULL;
    writer->runs.items[index].kept = round_triangles(work, writer, writer->runs.items[index], &corners);
}

static uint32_t count_triangles(job *work, stl_writer *writer)
{
    uint64_t count = 0;
    job_for_each(work, writer->runs.count, count_run, writer);
    for (uint32_t i = 0; i < writer->runs.count; i++)
        count += writer->runs.items[i].kept;
    if (count > UINT32_MAX)
        job_fail(work, IK_ERROR_LIMIT, "too-many-triangles", NOWHERE, "binary STL holds at most %u triangles",
                 UINT32_MAX);
    return (uint32_t)count;
}

static inline char *put_floats(char *end, const float *values, size_t count)
{
    for (size_t i = 0; i < count; i++, end += sizeof(uint32_t)) {
        uint32_t word;
        memcpy(&word, &values[i], sizeof word);
        word = htole32(word);
        memcpy(end, &word, sizeof word);
    }
    return end;
}

static inline char *put_binary_facet(char *record, float_vector normal, const float_vector corners[3])
{
    char *end = put_floats(record, normal.at, 3);
    for (int k = 0; k < 3; k++)
        end = put_floats(end, corners[k].at, 3);
    end[0] = end[1] = 0;
    return record + RECORD_BYTES;
}

static char *put_ascii_facet(char *end, float_vector normal, const float_vector corners[3])
{
    static const char *const before[] = {"facet normal", "\n outer loop\n  vertex", "\n  vertex",
                                         "\n  vertex"};
    for (size_t row = 0; row < COUNT_OF(before); row++) {
        end = stpcpy(end, before[row]);
        for (int axis = 0; axis < 3; axis++) {
            *end++ = ' ';
            end += format_float(end, row ? corners[row - 1].at[axis] : normal.at[axis]);
        }
    }
    return stpcpy(end, "\n endloop\nendfacet\n");
}

static void fill_buffer(job *work, const stl_writer *writer, facet_run run, facet_buffer *buffer)
{
    float_vector *corners = NULL;
    char *end = buffer->bytes;
    for (uint32_t left = round_triangles(work, writer, run, &corners); left; left--, corners += 3) {
        vec3 first = widened(corners[0]);
        float_vector normal = narrowed(
            v3_unit(v3_cross(v3_sub(widened(corners[1]), first), v3_sub(widened(corners[2]), first))));
        end = writer->options.ascii ? put_ascii_facet(end, normal, corners)
                                    : put_binary_facet(end, normal, corners);
    }
    buffer->length = (size_t)(end - buffer->bytes);
}

static void write_filled(job *work, const stl_writer *writer)
{
    for (uint32_t i = 0; i < writer->filled_count; i++)
        output_write_in_loop(work, writer->file, writer->filled[i].bytes, writer->filled[i].length);
}

/* The first item of a round writes what the last round made, while the others make more. */
static void work_in_round(job *work, void *data, uint32_t index)
{
    const stl_writer *writer = data;
    if (index == 0 && output_suits_loops(writer->file))
        write_filled(work, writer);
    if (index > 0)
        fill_buffer(work, writer, writer->runs.items[writer->first_run + index - 1],
                    &writer->filling[index - 1]);
}

static void write_facets(job *work, stl_writer *writer)
{
    facet_buffer buffers[2][MOST_BUFFERS] = {0};
    uint32_t threads = job_thread_count(work), width = writer->runs.count / BUFFERS_PER_THREAD + 1;
    width = threads == 1 ? 1 : (uint32_t)lesser(width, lesser(BUFFERS_PER_THREAD * threads, MOST_BUFFERS));
    for (int turn = 0; writer->first_run < writer->runs.count || writer->filled_count; turn = !turn) {
        uint32_t left = writer->runs.count - writer->first_run, count = left < width ? left : width;
        writer->filling = buffers[turn];
        writer->filled = buffers[!turn];
        for (uint32_t i = 0; i < count && !writer->filling[i].bytes; i++)
            writer->filling[i].bytes =
                NEW_ARRAY(work->scratch, char, (size_t)writer->runs.items->count *most_facet_bytes(writer));
        job_progress(work, writer->first_run, writer->runs.count);
        if (!output_suits_loops(writer->file))
            write_filled(work, writer);
        job_for_each(work, count + 1, work_in_round, writer);
        writer->first_run += writer->filled_count = count;
    }
    writer->filling = writer->filled = NULL;
}

static void write_stl(job *work, output_file *file, void *data)
{
    stl_writer *writer = data;
    char header[HEADER_BYTES + 1] = {0};
    writer->file = file;
    plan_runs(work, writer);
    if (writer->options.ascii) {
        (void)snprintf(header, sizeof header, "solid %s\n", writer->name);
        output_text(file, header);
        write_facets(work, writer);
        output_text(file, "end");
        output_text(file, header);
        return;
    }
    (void)snprintf(header, sizeof header, "igeskit, units %s, %s", ik_unit_symbol(writer->options.unit),
                   writer->name);
    uint32_t count = htole32(count_triangles(work, writer));
    output_write(file, header, HEADER_BYTES);
    output_write(file, &count, sizeof count);
    write_facets(work, writer);
}

/* One word of printable ASCII, which every reader takes. */
static void copy_name(char name[NAME_BYTES], const char *given)
{
    given = given && *given ? given : "model";
    for (size_t i = 0; i + 1 < NAME_BYTES && given[i]; i++)
        name[i] = (char)(given[i] > ' ' && given[i] <= '~' ? given[i] : '_');
}

ik_status ik_mesh_write_stl_to(const ik_context *context, const ik_mesh *mesh, ik_sink *sink,
                               const ik_stl_options *options)
{
    if (!mesh || !sink)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument",
                            "a mesh and a path or sink are needed");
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
    return output_file_run(context, sink, write_stl, &writer);
}

ik_status ik_mesh_write_stl(const ik_context *context, const ik_mesh *mesh, const char *path,
                            const ik_stl_options *options)
{
    return ik_mesh_write_stl_to(context, mesh, FILE_SINK(path), options);
}
