/* Binary glTF: a node for each body, a mesh for each distinct one, and a primitive for each of its colours.
 * All points, normals and indices lie in one buffer view each. */
#include <endian.h>
#include <string.h>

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

typedef struct gltf_writer {
    job *work;
    index_array palette;
    text_buffer meshes, accessors, views[VIEW_COUNT];
    uint32_t accessor_count;
} gltf_writer;

typedef struct tinted_triangle {
    uint32_t material, index;
} tinted_triangle;

static void append_string(text_buffer *json, const char *text)
{
    append_bytes(json, "\"", 1);
    for (text = printable_name(json->memory, text); *text; text++) {
        append_bytes(json, "\\", *text == '"' || *text == '\\');
        append_bytes(json, text, 1);
    }
    append_bytes(json, "\"", 1);
}

/* Leaves the accessor's object open. */
static uint32_t add_accessor(gltf_writer *w, int view, const void *words, uint32_t count)
{
    append_format(&w->accessors,
                  "%s{\"bufferView\":%d,\"byteOffset\":%u,\"componentType\":%d,\"count\":%u,\"type\":\"%s\"",
                  w->accessor_count ? "}," : "", view, w->views[view].bytes.count,
                  view == INDEX_VIEW ? UNSIGNED_INT : FLOAT, count, view == INDEX_VIEW ? "SCALAR" : "VEC3");
    for (size_t i = 0; i < (view == INDEX_VIEW ? count : 3 * (size_t)count); i++) {
        uint32_t word = 0;
        memcpy(&word, (const char *)words + WORD_BYTES * i, sizeof word);
        word = htole32(word);
        append_bytes(&w->views[view], &word, sizeof word);
    }
    return w->accessor_count++;
}

static void append_bounds(text_buffer *json, const float_vector *points, uint32_t count)
{
    box3 box = box3_empty();
    for (uint32_t i = 0; i < count; i++)
        box = box3_with(box, widened(points[i]));
    for (int i = 0; i < 6; i++)
        append_double(json,
                      i == 0   ? ",\"min\":["
                      : i == 3 ? "],\"max\":["
                               : ",",
                      i < 3 ? box.low.at[i] : box.high.at[i - 3]);
    append_bytes(json, "]", 1);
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
    append_integer(&w->meshes, "{\"indices\":", add_accessor(w, INDEX_VIEW, indices, 3 * count));
    append_integer(&w->meshes, ",\"material\":", triangles->material);
    append_integer(&w->meshes,
                   ",\"attributes\":{\"POSITION\":", add_accessor(w, POINT_VIEW, points.items, points.count));
    append_bounds(&w->accessors, points.items, points.count);
    if (member->normals)
        append_integer(&w->meshes,
                       ",\"NORMAL\":", add_accessor(w, NORMAL_VIEW, normals.items, normals.count));
    append_format(&w->meshes, "}}");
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
    append_format(&w->meshes, "%s{\"name\":", w->meshes.bytes.count ? "," : "");
    append_string(&w->meshes, member->name);
    for (uint32_t first = 0, end = 0; first < count; first = end) {
        while (end < count && triangles[end].material == triangles[first].material)
            end++;
        append_format(&w->meshes, first ? "," : ",\"primitives\":[");
        add_primitive(w, member, triangles + first, end - first);
    }
    append_format(&w->meshes, "]}");
}

static void append_nodes(gltf_writer *w, const mesh_file *file, text_buffer *json)
{
    const double unit = METRES_IN_MILLIMETRE;
    const transform to_file = {v3(unit, 0, 0), v3(0, 0, -unit), v3(0, unit, 0), v3(0, 0, 0)};
    const file_instance *instances = find_instances(w->work, file->mesh, &to_file);
    uint32_t count = file->mesh->bodies.count, *meshes = NEW_ARRAY(w->work->scratch, uint32_t, count),
             mesh_count = 0;
    append_format(json, "\"scene\":0,\"scenes\":[{\"name\":");
    append_string(json, file->options.name);
    for (uint32_t i = 0; i < count; i++)
        append_integer(json, i ? "," : ",\"nodes\":[", i);
    for (uint32_t i = 0; i < count; i++) {
        if (instances[i].original == i) {
            arena_mark mark = arena_save(w->work->scratch);
            file_body member = make_file_body(w->work, file, i, &instances[i].baked);
            add_mesh(w, &member);
            meshes[i] = mesh_count++;
            arena_rewind(w->work->scratch, mark);
        }
        append_format(json, "%s{\"mesh\":%u,\"name\":", i ? "," : "]}],\"nodes\":[",
                      meshes[instances[i].original]);
        append_string(json, file_body_name(file, i));
        const transform *map = &instances[i].placement;
        const vec3 columns[] = {map->x, map->y, map->z, map->origin};
        for (int k = 0; k < 16 && !transform_is_identity(map); k++)
            append_double(json, k ? "," : ",\"matrix\":[", k % 4 < 3 ? columns[k / 4].at[k % 4] : k == 15);
        append_format(json, transform_is_identity(map) ? "}" : "]}");
    }
    append_format(json, "]");
}

/* A material's factors are linear light. */
static double from_srgb(double value)
{
    return value <= 0.04045 ? value / 12.92 : pow((value + 0.055) / 1.055, 2.4);
}

/* Two-sided, so that open sheets show from behind. */
static void append_materials(text_buffer *json, index_array palette)
{
    for (uint32_t i = 0; i < palette.count || !i; i++) {
        vec3 rgb = unpacked_colour(palette.count && palette.items[i] ? palette.items[i] : PLAIN_COLOUR);
        append_format(
            json,
            "%s{\"doubleSided\":true,\"pbrMetallicRoughness\":{\"metallicFactor\":0,\"roughnessFactor\":0.5,",
            i ? "," : ",\"materials\":[");
        for (int k = 0; k < 3; k++)
            append_float(json, k ? "," : "\"baseColorFactor\":[", (float)from_srgb(rgb.at[k]));
        append_format(json, ",1]}}");
    }
    append_format(json, "]");
}

static void write_glb(job *work, output_file *output, void *data)
{
    const mesh_file *file = data;
    const text_buffer empty = {.memory = work->keep};
    gltf_writer w = {work, find_palette(work, file->mesh), empty, empty, {empty, empty, empty}, 0};
    text_buffer json = empty;
    append_format(&json, "{\"asset\":{\"version\":\"2.0\",\"generator\":\"igeskit\"},");
    append_nodes(&w, file, &json);
    append_materials(&json, w.palette);
    append_format(&json, ",\"meshes\":[%.*s],\"accessors\":[%.*s}]", (int)w.meshes.bytes.count,
                  w.meshes.bytes.items, (int)w.accessors.bytes.count, w.accessors.bytes.items);
    size_t length = 0;
    for (int view = 0; view < VIEW_COUNT && w.views[view].bytes.count; length += w.views[view++].bytes.count)
        append_format(&json, "%s{\"buffer\":0,\"byteOffset\":%zu,\"byteLength\":%u,\"target\":%d%s}",
                      view ? "," : ",\"bufferViews\":[", length, w.views[view].bytes.count,
                      view ? ARRAY_BUFFER : ELEMENT_ARRAY_BUFFER, view ? ",\"byteStride\":12" : "");
    append_format(&json, "],\"buffers\":[{\"byteLength\":%zu}]}", length);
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

ik_status ik_mesh_write_glb(const ik_context *context, const ik_mesh *mesh, const char *path,
                            const ik_mesh_file_options *options)
{
    return write_mesh_file(context, mesh, path, options, write_glb);
}
