#include "igeskit/stl.h"

#include <endian.h>
#include <float.h>
#include <stdio.h>
#include <string.h>

#include "kernel/base/file.h"
#include "kernel/base/number.h"
#include "kernel/mesh/patch_names.h"
#include "stl/colours.h"

enum {
    HEADER_BYTES = 80,
    RECORD_BYTES = 50,
    NAME_BYTES = 48,
    FACET_TEXT_BYTES = 128 + 12 * NUMBER_TEXT_BYTES
};

/* A round fills this many buffers for each thread, and a buffer stays in a core's cache. */
enum { STL_BUFFER_BYTES = 1 << 17, BUFFERS_PER_THREAD = 8, MOST_BUFFERS = 64 };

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
    const mesh_body *bodies; /* of the solid at hand */
    uint32_t body_count;
    ik_stl_options options;
    uint32_t header_colour;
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
    uint32_t most = STL_BUFFER_BYTES / most_facet_bytes(writer);
    writer->runs.items = NULL;
    writer->runs.count = writer->runs.capacity = writer->first_run = 0;
    for (uint32_t i = 0; i < writer->body_count; i++) {
        for (uint32_t done = 0, total = writer->bodies[i].shape->triangle_count; done < total;) {
            if (!writer->runs.count || LAST(writer->runs).count == most)
                PUSH(work->scratch, writer->runs, (facet_run){i, done, 0, 0});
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

/* Gives the number of triangles that have not collapsed, and three corners for each; and where `colours` is
 * not null, their attributes. */
static uint32_t round_triangles(job *work, const stl_writer *writer, facet_run run, float_vector **corners,
                                uint16_t *colours)
{
    transform to_unit = transform_scaling(1 / ik_unit_millimetres(writer->options.unit));
    float_vector *vector = *corners = NEW_ARRAY(work->scratch, float_vector, 3 * (size_t)run.count);
    for (const mesh_body *placed = &writer->bodies[run.body]; run.count; placed++, run.first = 0) {
        const mesh_shape *shape = placed->shape;
        transform whole = transform_compose(&to_unit, &placed->placement);
        const transform *map = transform_is_identity(&whole) ? NULL : &whole;
        bool is_mirrored = transform_determinant(&whole) < 0;
        for (uint32_t i = run.first; i < shape->triangle_count && run.count; i++, run.count--) {
            const uint32_t *at = shape->triangles[i].corners;
            vector[0] = round_point(work, map, shape->points[at[0]]);
            vector[1] = round_point(work, map, shape->points[at[1 + is_mirrored]]);
            vector[2] = round_point(work, map, shape->points[at[2 - is_mirrored]]);
            if (same_point(vector, vector + 1) || same_point(vector + 1, vector + 2) ||
                same_point(vector + 2, vector))
                continue;
            vector += 3;
            if (colours)
                *colours++ = htole16(bits_of_colour(triangle_colour(placed, i), writer->options.colors,
                                                    writer->header_colour));
        }
    }
    return (uint32_t)((vector - *corners) / 3);
}

static void count_run(job *work, void *data, uint32_t index)
{
    const stl_writer *writer = data;
    float_vector *corners = NULL;
    writer->runs.items[index].kept = round_triangles(work, writer, writer->runs.items[index], &corners, NULL);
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
    uint16_t *colours = writer->options.colors ? NEW_ARRAY(work->scratch, uint16_t, run.count) : NULL;
    for (uint32_t left = round_triangles(work, writer, run, &corners, colours); left; left--, corners += 3) {
        vec3 first = widened(corners[0]);
        float_vector normal = narrowed(
            v3_unit(v3_cross(v3_sub(widened(corners[1]), first), v3_sub(widened(corners[2]), first))));
        end = writer->options.ascii ? put_ascii_facet(end, normal, corners)
                                    : put_binary_facet(end, normal, corners);
        if (colours)
            memcpy(end - sizeof(uint16_t), colours++, sizeof(uint16_t));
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

/* A name stays on its line. */
static void write_solid(job *work, stl_writer *writer, const char *name)
{
    arena_mark mark = arena_save(work->scratch);
    char *line = arena_copy_text(work->scratch, name, strlen(name));
    for (char *at = line; *at; at++)
        *at = (char)((unsigned char)*at < ' ' || *at == '\x7F' ? '_' : *at);
    plan_runs(work, writer);
    for (int is_end = 0; is_end < 2; is_end++) {
        output_text(writer->file, is_end ? "endsolid " : "solid ");
        output_text(writer->file, line);
        output_text(writer->file, "\n");
        if (!is_end)
            write_facets(work, writer);
    }
    arena_rewind(work->scratch, mark);
}

/* A body's triangles of one patch. */
typedef struct solid_piece {
    uint32_t body;
    ARRAY(triangle) triangles;
} solid_piece;

static void write_named_solids(job *work, stl_writer *writer)
{
    arena *scratch = work->scratch;
    const mesh_body *bodies = writer->bodies;
    patch_table table = number_patches(scratch, bodies, writer->body_count);
    typedef ARRAY(solid_piece) piece_list;
    piece_list *solids = NEW_ZEROED(scratch, piece_list, table.names.count);
    for (uint32_t i = 0; i < writer->body_count; i++) {
        for (uint32_t k = 0; k < bodies[i].shape->triangle_count; k++) {
            piece_list *pieces = &solids[patch_number(&table, i, bodies[i].shape, k)];
            if (!pieces->count || LAST(*pieces).body != i)
                PUSH(scratch, *pieces, (solid_piece){.body = i});
            PUSH(scratch, LAST(*pieces).triangles, bodies[i].shape->triangles[k]);
        }
    }
    for (uint32_t n = 0; n < table.names.count; n++) {
        mesh_body *members = NEW_ARRAY(scratch, mesh_body, solids[n].count);
        for (uint32_t i = 0; i < solids[n].count; i++) {
            const solid_piece *piece = &solids[n].items[i];
            members[i] = bodies[piece->body];
            mesh_shape shape = {.points = members[i].shape->points,
                                .triangles = piece->triangles.items,
                                .triangle_count = piece->triangles.count};
            members[i].shape = COPY_ARRAY(scratch, mesh_shape, &shape, 1);
        }
        writer->bodies = members;
        writer->body_count = solids[n].count;
        if (writer->body_count)
            write_solid(work, writer, *table.names.items[n] ? table.names.items[n] : writer->name);
    }
}

/* Only the mark of a colour may look like one. */
static void write_header(stl_writer *writer)
{
    enum { COLOUR_BYTES = sizeof " " COLOUR_MARK "rgba" - 1 };
    char header[HEADER_BYTES + 1] = {0};
    (void)snprintf(header, sizeof header - COLOUR_BYTES, "igeskit, units %s, %s",
                   ik_unit_symbol(writer->options.unit), writer->name);
    for (char *mark = NULL; (mark = strstr(header, COLOUR_MARK));)
        mark[strlen(COLOUR_MARK) - 1] = '_';
    if (writer->options.colors == IK_STL_COLORS_MATERIALISE) {
        writer->header_colour = choose_header_colour(writer->bodies, writer->body_count);
        uint32_t rgba = htobe32(writer->header_colour << 8 | UINT8_MAX);
        memcpy(stpcpy(header + strlen(header), " " COLOUR_MARK), &rgba, sizeof rgba);
    }
    output_write(writer->file, header, HEADER_BYTES);
}

static void write_stl(job *work, output_file *file, void *data)
{
    stl_writer *writer = data;
    writer->file = file;
    if (writer->options.ascii && writer->options.named_solids && writer->body_count) {
        write_named_solids(work, writer);
    } else if (writer->options.ascii) {
        write_solid(work, writer, writer->name);
    } else {
        plan_runs(work, writer);
        uint32_t count = htole32(count_triangles(work, writer));
        write_header(writer);
        output_write(file, &count, sizeof count);
        write_facets(work, writer);
    }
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
    stl_writer writer = {.options.size = sizeof writer.options};
    ik_stl_options *chosen = &writer.options;
    if (options)
        copy_sized_struct(chosen, options);
    if (chosen->unit == IK_UNIT_NONE)
        chosen->unit = IK_UNIT_MILLIMETRE;
    if (ik_unit_millimetres(chosen->unit) == 0 || chosen->first_body > mesh->bodies.count ||
        chosen->body_count > mesh->bodies.count - chosen->first_body ||
        chosen->colors > IK_STL_COLORS_MATERIALISE)
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-option",
                            "the unit, the bodies or the colours are out of range");
    if (!chosen->body_count)
        chosen->body_count = mesh->bodies.count - chosen->first_body;
    if (chosen->ascii)
        chosen->colors = IK_STL_COLORS_NONE;
    writer.bodies = chosen->body_count ? mesh->bodies.items + chosen->first_body : NULL;
    writer.body_count = (uint32_t)chosen->body_count;
    copy_name(writer.name, chosen->name);
    return output_file_run(context, sink, write_stl, &writer);
}

ik_status ik_mesh_write_stl(const ik_context *context, const ik_mesh *mesh, const char *path,
                            const ik_stl_options *options)
{
    return ik_mesh_write_stl_to(context, mesh, FILE_SINK(path), options);
}
