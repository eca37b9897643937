#include <endian.h>
#include <string.h>

#include "export/mesh_scene.h"

static void append_word(text_buffer *text, const void *word)
{
    uint32_t bits = 0;
    memcpy(&bits, word, sizeof bits);
    bits = htole32(bits);
    append_bytes(text, &bits, sizeof bits);
}

static void append_point(text_buffer *text, const float_vector *point, bool ascii)
{
    for (int axis = 0; axis < 3; axis++) {
        if (ascii)
            append_float(text, axis ? " " : "", point->at[axis]);
        else
            append_word(text, &point->at[axis]);
    }
    append_bytes(text, "\n", ascii);
}

/* A colour of 0 is not written. */
static void append_face(text_buffer *text, triangle this_triangle, uint32_t first, uint32_t packed,
                        bool ascii)
{
    append_bytes(text, ascii ? "3" : "\3", 1);
    for (int k = 0; k < 3; k++) {
        if (ascii)
            append_integer(text, " ", first + this_triangle.corners[k]);
        else
            append_word(text, &(uint32_t){first + this_triangle.corners[k]});
    }
    for (int shift = 16; packed && shift >= 0; shift -= 8) {
        uint8_t channel = (uint8_t)(packed >> shift);
        if (ascii)
            append_integer(text, " ", channel);
        else
            append_bytes(text, &channel, 1);
    }
    append_bytes(text, "\n", ascii);
}

static void write_ply(job *work, output_file *output, void *data)
{
    const mesh_file *file = data;
    const ik_mesh *mesh = file->mesh;
    bool ascii = file->options.ascii, has_colours = find_palette(work, mesh).count;
    size_t points = 0, triangles = 0;
    for (uint32_t i = 0; i < mesh->bodies.count; i++) {
        points += mesh->bodies.items[i].shape->point_count;
        triangles += mesh->bodies.items[i].shape->triangle_count;
    }
    if (points > INT32_MAX)
        job_fail(work, IK_ERROR_LIMIT, "too-many-triangles", NOWHERE, "PLY holds at most %d points",
                 INT32_MAX);
    text_buffer text = {.memory = work->keep};
    append_format(&text,
                  "ply\nformat %s 1.0\ncomment igeskit, units %s\nelement vertex %zu\n"
                  "property float x\nproperty float y\nproperty float z\n"
                  "element face %zu\nproperty list uchar int vertex_indices\n%send_header\n",
                  ascii ? "ascii" : "binary_little_endian", ik_unit_symbol(file->options.unit), points,
                  triangles,
                  has_colours ? "property uchar red\nproperty uchar green\nproperty uchar blue\n" : "");
    for (int writes_faces = 0; writes_faces < 2; writes_faces++) {
        for (uint32_t n = 0, first = 0; n < mesh->bodies.count;
             first += mesh->bodies.items[n++].shape->point_count) {
            arena_mark mark = arena_save(work->scratch);
            file_body member = place_file_body(work, file, n);
            for (uint32_t i = 0; i < (writes_faces ? member.source->shape->triangle_count
                                                   : member.source->shape->point_count);
                 i++) {
                if (!writes_faces)
                    append_point(&text, &member.points[i], ascii);
                else if (has_colours && !triangle_colour(member.source, i))
                    append_face(&text, member.triangles[i], first, PLAIN_COLOUR, ascii);
                else
                    append_face(&text, member.triangles[i], first, triangle_colour(member.source, i), ascii);
                flush_text(output, &text, false);
            }
            arena_rewind(work->scratch, mark);
        }
    }
    flush_text(output, &text, true);
}

ik_status ik_mesh_write_ply_to(const ik_context *context, const ik_mesh *mesh, ik_sink *sink,
                               const ik_mesh_file_options *options)
{
    return write_mesh_file(context, mesh, sink, options, write_ply);
}

ik_status ik_mesh_write_ply(const ik_context *context, const ik_mesh *mesh, const char *path,
                            const ik_mesh_file_options *options)
{
    return ik_mesh_write_ply_to(context, mesh, FILE_SINK(path), options);
}
