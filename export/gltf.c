/* Binary glTF: a node for each body, a mesh for each distinct one, and a primitive for each of its colours.
 * All points, normals and indices lie in one buffer view each. */
#include <endian.h>
#include <string.h>

#include "export/json_numbers.h"
#include "export/mesh_scene.h"
#include "kernel/mesh/soup.h"

enum {
    ARRAY_BUFFER = 34962,
    ELEMENT_ARRAY_BUFFER = 34963,
    UNSIGNED_INT = 5125,
    FLOAT = 5126,
    WORD_BYTES = 4,
    HEADER_WORDS = 5
};
enum { INDEX_VIEW, POINT_VIEW, NORMAL_VIEW, VIEW_COUNT };

#define METRES_IN_MILLIMETRE 1e-3

typedef struct accessor {
    int view;
    uint32_t offset, count;
    box3 bounds; /* of points */
} accessor;

typedef struct gltf_writer {
    job *work;
    const mesh_file *file;
    json_writer *json;
    index_array palette;
    text_buffer views[VIEW_COUNT];
    ARRAY(accessor) accessors;
} gltf_writer;

typedef struct tinted_triangle {
    uint32_t material, index;
} tinted_triangle;

static void write_to_buffer(void *text, const char *bytes, size_t length)
{
    append_bytes(text, bytes, length);
}

/* Gives the number of its accessor. */
static uint32_t add_array(gltf_writer *w, int view, const void *words, uint32_t count)
{
    accessor added = {view, w->views[view].bytes.count, count, box3_empty()};
    for (size_t i = 0; i < (view == INDEX_VIEW ? count : 3 * (size_t)count); i++) {
        uint32_t word = 0;
        memcpy(&word, (const char *)words + WORD_BYTES * i, sizeof word);
        word = htole32(word);
        append_bytes(&w->views[view], &word, sizeof word);
    }
    for (uint32_t i = 0; view == POINT_VIEW && i < count; i++)
        added.bounds = box3_with(added.bounds, widened(((const float_vector *)words)[i]));
    return PUSH(w->work->keep, w->accessors, added);
}

/* A vertex is a point with one normal. */
static void add_primitive(gltf_writer *w, const file_body *member, const tinted_triangle *triangles,
                          uint32_t count)
{
    arena *scratch = w->work->scratch;
    arena_mark mark = arena_save(scratch);
    welder directions = {0}, vertices = {0};
    ARRAY(float_vector) points = {0}, normals = {0};
    uint32_t *indices = NEW_ARRAY(scratch, uint32_t, 3 * (size_t)count);
    for (size_t i = 0; i < 3 * (size_t)count; i++) {
        uint32_t index = triangles[i / 3].index, point = member->triangles[index].corners[i % 3];
        float_vector normal =
            member->normals ? member->normals[3 * (size_t)index + i % 3] : (float_vector){0};
        indices[i] =
            welder_add(scratch, &vertices, v3(point, welder_add(scratch, &directions, widened(normal)), 0));
        if (indices[i] == points.count) {
            PUSH(scratch, points, member->points[point]);
            PUSH(scratch, normals, normal);
        }
    }
    json_begin_object(w->json, NULL);
    json_integer(w->json, "indices", add_array(w, INDEX_VIEW, indices, 3 * count));
    json_integer(w->json, "material", triangles->material);
    json_begin_object(w->json, "attributes");
    json_integer(w->json, "POSITION", add_array(w, POINT_VIEW, points.items, points.count));
    if (member->normals)
        json_integer(w->json, "NORMAL", add_array(w, NORMAL_VIEW, normals.items, normals.count));
    json_end_object(w->json);
    json_end_object(w->json);
    arena_rewind(scratch, mark);
}

static int compare_tints(const void *first, const void *second)
{
    const tinted_triangle *a = first, *b = second;
    return a->material != b->material ? COMPARE(a->material, b->material) : COMPARE(a->index, b->index);
}

static void add_mesh(gltf_writer *w, const file_body *member)
{
    uint32_t count = member->source->shape->triangle_count;
    tinted_triangle *triangles = NEW_ARRAY(w->work->scratch, tinted_triangle, count);
    for (uint32_t i = 0; i < count; i++)
        triangles[i] = (tinted_triangle){palette_index(w->palette, triangle_colour(member->source, i)), i};
    if (member->source->shape->colours)
        sort_items(triangles, count, sizeof *triangles, compare_tints);
    json_begin_object(w->json, NULL);
    json_string(w->json, "name", member->name);
    json_begin_list(w->json, "primitives");
    for (uint32_t first = 0, end = 0; first < count; first = end) {
        while (end < count && triangles[end].material == triangles[first].material)
            end++;
        add_primitive(w, member, triangles + first, end - first);
    }
    json_end_list(w->json);
    json_end_object(w->json);
}

static void add_meshes(gltf_writer *w, const file_instance *instances)
{
    json_begin_list(w->json, "meshes");
    for (uint32_t i = 0; i < w->file->mesh->bodies.count; i++) {
        if (instances[i].original != i)
            continue;
        arena_mark mark = arena_save(w->work->scratch);
        file_body member = make_file_body(w->work, w->file, i, &instances[i].baked);
        add_mesh(w, &member);
        arena_rewind(w->work->scratch, mark);
    }
    json_end_list(w->json);
}

static void add_scene(const gltf_writer *w)
{
    json_integer(w->json, "scene", 0);
    json_begin_list(w->json, "scenes");
    json_begin_object(w->json, NULL);
    json_string(w->json, "name", printable_name(w->work->scratch, w->file->options.name));
    json_begin_list(w->json, "nodes");
    for (uint32_t i = 0; i < w->file->mesh->bodies.count; i++)
        json_integer(w->json, NULL, i);
    json_end_list(w->json);
    json_end_object(w->json);
    json_end_list(w->json);
}

static void add_matrix(json_writer *json, const transform *map)
{
    const vec3 columns[] = {map->x, map->y, map->z, map->origin};
    json_begin_list(json, "matrix");
    for (size_t k = 0; k < COUNT_OF(columns); k++) {
        json_coordinates(json, columns[k]);
        json_integer(json, NULL, k + 1 == COUNT_OF(columns));
    }
    json_end_list(json);
}

static void add_nodes(const gltf_writer *w, const file_instance *instances)
{
    uint32_t count = w->file->mesh->bodies.count, *meshes = NEW_ARRAY(w->work->scratch, uint32_t, count),
             mesh_count = 0;
    json_begin_list(w->json, "nodes");
    for (uint32_t i = 0; i < count; i++) {
        meshes[i] = instances[i].original == i ? mesh_count++ : meshes[instances[i].original];
        json_begin_object(w->json, NULL);
        json_integer(w->json, "mesh", meshes[i]);
        json_string(w->json, "name", printable_name(w->work->scratch, file_body_name(w->file, i)));
        if (!transform_is_identity(&instances[i].placement))
            add_matrix(w->json, &instances[i].placement);
        json_end_object(w->json);
    }
    json_end_list(w->json);
}

/* A material's factors are linear light. */
static double from_srgb(double value)
{
    return value <= 0.04045 ? value / 12.92 : pow((value + 0.055) / 1.055, 2.4);
}

/* Two-sided, so that open sheets show from behind. */
static void add_materials(json_writer *json, index_array palette)
{
    json_begin_list(json, "materials");
    for (uint32_t i = 0; i < palette.count || !i; i++) {
        vec3 rgb = unpacked_colour(palette.count && palette.items[i] ? palette.items[i] : PLAIN_COLOUR);
        json_begin_object(json, NULL);
        json_literal(json, "doubleSided", "true", strlen("true"));
        json_begin_object(json, "pbrMetallicRoughness");
        json_integer(json, "metallicFactor", 0);
        json_double(json, "roughnessFactor", 0.5);
        json_begin_list(json, "baseColorFactor");
        for (int k = 0; k < 3; k++)
            json_float(json, NULL, (float)from_srgb(rgb.at[k]));
        json_integer(json, NULL, 1);
        json_end_list(json);
        json_end_object(json);
        json_end_object(json);
    }
    json_end_list(json);
}

static void add_accessors(const gltf_writer *w)
{
    json_begin_list(w->json, "accessors");
    for (uint32_t i = 0; i < w->accessors.count; i++) {
        const accessor *array = &w->accessors.items[i];
        json_begin_object(w->json, NULL);
        json_integer(w->json, "bufferView", array->view);
        json_integer(w->json, "byteOffset", array->offset);
        json_integer(w->json, "componentType", array->view == INDEX_VIEW ? UNSIGNED_INT : FLOAT);
        json_integer(w->json, "count", array->count);
        json_string(w->json, "type", array->view == INDEX_VIEW ? "SCALAR" : "VEC3");
        if (array->view == POINT_VIEW) {
            json_vector(w->json, "min", array->bounds.low);
            json_vector(w->json, "max", array->bounds.high);
        }
        json_end_object(w->json);
    }
    json_end_list(w->json);
}

/* Gives the length of the buffer. */
static size_t add_views(const gltf_writer *w)
{
    size_t length = 0;
    json_begin_list(w->json, "bufferViews");
    for (int view = 0; view < VIEW_COUNT && w->views[view].bytes.count;
         length += w->views[view++].bytes.count) {
        json_begin_object(w->json, NULL);
        json_integer(w->json, "buffer", 0);
        json_integer(w->json, "byteOffset", (int64_t)length);
        json_integer(w->json, "byteLength", w->views[view].bytes.count);
        json_integer(w->json, "target", view == INDEX_VIEW ? ELEMENT_ARRAY_BUFFER : ARRAY_BUFFER);
        if (view != INDEX_VIEW)
            json_integer(w->json, "byteStride", sizeof(float_vector));
        json_end_object(w->json);
    }
    json_end_list(w->json);
    json_begin_list(w->json, "buffers");
    json_begin_object(w->json, NULL);
    json_integer(w->json, "byteLength", (int64_t)length);
    json_end_object(w->json);
    json_end_list(w->json);
    return length;
}

/* Writes the JSON and fills the views. Gives their length. */
static size_t describe_scene(gltf_writer *w)
{
    const double unit = METRES_IN_MILLIMETRE;
    const transform to_file = {v3(unit, 0, 0), v3(0, 0, -unit), v3(0, unit, 0), v3(0, 0, 0)};
    const file_instance *instances = find_instances(w->work, w->file->mesh, &to_file);
    json_begin_object(w->json, NULL);
    json_begin_object(w->json, "asset");
    json_string(w->json, "version", "2.0");
    json_string(w->json, "generator", "igeskit");
    json_end_object(w->json);
    add_scene(w);
    add_nodes(w, instances);
    add_materials(w->json, w->palette);
    add_meshes(w, instances);
    add_accessors(w);
    size_t length = add_views(w);
    json_end_object(w->json);
    return length;
}

static void write_glb(job *work, output_file *output, void *data)
{
    const mesh_file *file = data;
    const text_buffer empty = {.memory = work->keep};
    text_buffer json = empty;
    gltf_writer w = {work, file, &(json_writer){.write = write_to_buffer, .data = &json},
                     find_palette(work, file->mesh), .views = {empty, empty, empty}};
    size_t length = describe_scene(&w);
    append_bytes(&json, "   ", -json.bytes.count % WORD_BYTES);

    size_t total = (HEADER_WORDS + 2) * WORD_BYTES + json.bytes.count + length;
    if (total > UINT32_MAX)
        job_fail(work, IK_ERROR_LIMIT, "too-many-triangles", NOWHERE, "binary glTF holds at most 4 GB");
    const uint32_t sizes[] = {htole32(2), htole32((uint32_t)total), htole32(json.bytes.count),
                              htole32((uint32_t)length)};
    output_text(output, "glTF");
    output_write(output, sizes, 3 * sizeof *sizes);
    output_text(output, "JSON");
    flush_text(output, &json, true);
    output_write(output, &sizes[3], sizeof *sizes);
    output_write(output, "BIN", WORD_BYTES);
    for (int view = 0; view < VIEW_COUNT; view++)
        flush_text(output, &w.views[view], true);
}

ik_status ik_mesh_write_glb_to(const ik_context *context, const ik_mesh *mesh, ik_sink *sink,
                               const ik_mesh_file_options *options)
{
    return write_mesh_file(context, mesh, sink, options, write_glb);
}

ik_status ik_mesh_write_glb(const ik_context *context, const ik_mesh *mesh, const char *path,
                            const ik_mesh_file_options *options)
{
    return ik_mesh_write_glb_to(context, mesh, FILE_SINK(path), options);
}
