#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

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

/* False if there is to be no such file. */
static bool name_materials(const ik_mesh *mesh, const char *path, char name[PATH_MAX])
{
    size_t length = strlen(path), stem = length - strlen(EXTENSION);
    return length > strlen(EXTENSION) && strcasecmp(path + stem, EXTENSION) == 0 && has_colours(mesh) &&
           snprintf(name, PATH_MAX, "%.*s.mtl", (int)stem, path) < PATH_MAX;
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

/* A name is one word, with nothing that starts a comment or joins lines. */
static void append_name(job *work, obj_writer *w, const file_body *member, uint32_t number)
{
    char *name = printable_name(work->scratch, member->name);
    for (char *at = name; (at = strpbrk(at, " #\\"));)
        *at = '_';
    append_format(&w->text, "o %s_%u\n", name, number);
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
    char materials[PATH_MAX];
    obj_writer w = {
        output, {.memory = work->keep}, .has_materials = name_materials(file->mesh, file->path, materials)};
    append_format(&w.text, "# igeskit, units %s\n", ik_unit_symbol(file->options.unit));
    if (w.has_materials)
        append_format(&w.text, "mtllib %s\n", printable_name(work->scratch, basename(materials)));
    for (uint32_t i = 0; i < file->mesh->bodies.count; i++) {
        arena_mark mark = arena_save(work->scratch);
        file_body member = place_file_body(work, file, i);
        append_name(work, &w, &member, i + 1);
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

ik_status ik_mesh_write_obj(const ik_context *context, const ik_mesh *mesh, const char *path,
                            const ik_mesh_file_options *options)
{
    char materials[PATH_MAX];
    ik_status status = mesh && path && name_materials(mesh, path, materials)
                           ? write_mesh_file(context, mesh, materials, options, write_materials)
                           : IK_OK;
    return status == IK_OK ? write_mesh_file(context, mesh, path, options, write_obj) : status;
}
