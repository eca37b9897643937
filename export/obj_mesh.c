#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <zlib.h>

#include "export/mesh_scene.h"
#include "kernel/mesh/soup.h"

static const char EXTENSION[] = ".obj";

typedef struct obj_writer {
    output_file *output;
    text_buffer text;
    uint64_t points, normals; /* written so far */
    bool has_materials;
} obj_writer;

static bool has_colours(const ik_mesh *mesh)
{
    for (const mesh_body *member = mesh->bodies.items; member < mesh->bodies.items + mesh->bodies.count;
         member++)
        if (member->colour || member->shape->colours)
            return true;
    return false;
}

/* Whether a reader takes the byte for the end of a name, the start of a comment or the joining of lines. */
static bool breaks_name(char byte)
{
    return (unsigned char)byte <= ' ' || strchr("#\\\x7F", byte);
}

static bool is_one_word(const char *name)
{
    for (const char *at = name; *at; at++)
        if (breaks_name(*at))
            return false;
    return *name;
}

/* Gives an underscore for each byte that breaks a name. */
static char *make_one_word(char *name)
{
    for (char *at = name; *at; at++)
        if (breaks_name(*at))
            *at = '_';
    return name;
}

/* A name that has to be changed gets a checksum, or "a b.obj" would overwrite the materials of "a_b.obj". */
size_t ik_mesh_obj_materials_path(const ik_mesh *mesh, const char *path, char *buffer, size_t size)
{
    size_t length = path ? strlen(path) : 0, stem = length - strlen(EXTENSION);
    if (size)
        *buffer = '\0';
    if (!mesh || length <= strlen(EXTENSION) || length > INT_MAX || strcasecmp(path + stem, EXTENSION) != 0 ||
        !has_colours(mesh))
        return 0;
    const char *name = basename(path);
    if (is_one_word(name))
        return (size_t)snprintf(buffer, size, "%.*s.mtl", (int)stem, path);
    length = (size_t)snprintf(buffer, size, "%.*s-%08lx.mtl", (int)stem, path,
                              crc32_z(0, (const Bytef *)name, strlen(name)));
    if ((size_t)(name - path) < size)
        make_one_word(buffer + (name - path));
    return length;
}

static void append_material(text_buffer *text, const char *keyword, uint32_t packed)
{
    append_format(text, packed ? "%s color_%06X\n" : "%s plain\n", keyword, packed & 0xFFFFFFU);
}

static void append_vector(obj_writer *w, const char *keyword, float_vector vector)
{
    for (int axis = 0; axis < 3; axis++)
        append_float(&w->text, axis ? " " : keyword, vector.at[axis]);
    append_bytes(&w->text, "\n", 1);
    flush_text(w->output, &w->text, false);
}

/* A group goes on into the next body, so each body that has patches names its first. */
static void append_group(job *work, obj_writer *w, const mesh_shape *shape, uint32_t index)
{
    if (!shape->patches || (index && shape->patches[index] == shape->patches[index - 1]))
        return;
    char *name = make_one_word(printable_name(work->scratch, shape->patch_names[shape->patches[index]]));
    append_format(&w->text, "g %s\n", *name ? name : "default");
}

static void write_body(job *work, obj_writer *w, const file_body *member)
{
    const mesh_shape *shape = member->source->shape;
    welder normals = {0};
    for (uint32_t i = 0; i < shape->point_count; i++)
        append_vector(w, "v ", member->points[i]);
    for (size_t i = 0; member->normals && i < 3 * (size_t)shape->triangle_count; i++)
        welder_add(work->scratch, &normals, widened(member->normals[i]));
    for (uint32_t i = 0; i < normals.points.count; i++)
        append_vector(w, "vn ", narrowed(normals.points.items[i]));
    for (uint32_t i = 0; i < shape->triangle_count; i++) {
        append_group(work, w, shape, i);
        if (w->has_materials &&
            (!i || triangle_colour(member->source, i) != triangle_colour(member->source, i - 1)))
            append_material(&w->text, "usemtl", triangle_colour(member->source, i));
        for (size_t k = 0; k < 3; k++) {
            append_integer(&w->text, k ? " " : "f ", w->points + member->triangles[i].corners[k] + 1);
            if (member->normals)
                append_integer(&w->text, "//",
                               w->normals +
                                   welder_find(&normals, widened(member->normals[3 * (size_t)i + k])) + 1);
        }
        append_bytes(&w->text, "\n", 1);
        flush_text(w->output, &w->text, false);
    }
    w->points += shape->point_count;
    w->normals += normals.points.count;
}

static void write_obj(job *work, output_file *output, void *data)
{
    const mesh_file *file = data;
    obj_writer w = {output, {.memory = work->keep}, .has_materials = file->companion};
    append_format(&w.text, "# igeskit, units %s\n", ik_unit_symbol(file->options.unit));
    if (w.has_materials)
        append_format(&w.text, "mtllib %s\n", file->companion);
    for (uint32_t i = 0; i < file->mesh->bodies.count; i++) {
        arena_mark mark = arena_save(work->scratch);
        file_body member = place_file_body(work, file, i);
        append_format(&w.text, "o %s_%u\n", make_one_word(printable_name(work->scratch, member.name)), i + 1);
        write_body(work, &w, &member);
        arena_rewind(work->scratch, mark);
    }
    flush_text(output, &w.text, true);
}

static void write_materials(job *work, output_file *output, void *data)
{
    obj_writer w = {.output = output, .text.memory = work->scratch};
    index_array palette = find_palette(work, ((const mesh_file *)data)->mesh);
    for (uint32_t i = 0; i < palette.count || !i; i++) {
        uint32_t packed = palette.count ? palette.items[i] : 0;
        append_material(&w.text, "newmtl", packed);
        append_vector(&w, "Kd ", narrowed(unpacked_colour(packed ? packed : PLAIN_COLOUR)));
    }
    flush_text(output, &w.text, true);
}

ik_status ik_mesh_write_obj_to(const ik_context *context, const ik_mesh *mesh, ik_sink *sink,
                               ik_sink *materials, const ik_mesh_file_options *options)
{
    if (materials && (materials == sink || !is_one_word(basename(materials->name))))
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument",
                            "the materials need a sink of their own, whose name is one word with no # or \\");
    if (!materials || !mesh || !has_colours(mesh))
        return write_mesh_file(context, mesh, sink, options, write_obj);
    const output_task tasks[] = {{materials, write_materials}, {sink, write_obj}};
    return write_mesh_files(context, (mesh_file){.mesh = mesh, .companion = basename(materials->name)},
                            options, tasks, COUNT_OF(tasks));
}

ik_status ik_mesh_write_obj(const ik_context *context, const ik_mesh *mesh, const char *path,
                            const ik_mesh_file_options *options)
{
    char room[PATH_MAX];
    size_t length = ik_mesh_obj_materials_path(mesh, path, room, sizeof room);
    if (length >= sizeof room)
        return context_fail(context, IK_ERROR_IO, "cannot-write", "cannot write %.200s: its name is too long",
                            path);
    const char *materials = length ? room : NULL;
    return ik_mesh_write_obj_to(context, mesh, FILE_SINK(path), FILE_SINK(materials), options);
}
