#include "igeskit/patches.h"

#include <string.h>

#include "kernel/mesh/patch_names.h"
#include "kernel/mesh/unpaired_sides.h"

/* A body's triangles of one patch. */
typedef struct patch_piece {
    uint32_t body;
    index_array triangles;
} patch_piece;

typedef ARRAY(patch_piece) piece_array;

static void *pick_items(arena *memory, const void *items, size_t item_size, index_array chosen)
{
    char *picked = items ? arena_allocate(memory, chosen.count, item_size) : NULL;
    for (uint32_t i = 0; picked && i < chosen.count; i++)
        memcpy(picked + i * item_size, (const char *)items + chosen.items[i] * item_size, item_size);
    return picked;
}

/* `numbers` is all NONE before and after. */
static mesh_shape shape_of_piece(job *work, arena *memory, const mesh_shape *whole, index_array triangles,
                                 uint32_t *numbers)
{
    mesh_shape shape = {.triangles = pick_items(memory, whole->triangles, sizeof(triangle), triangles),
                        .entities = pick_items(memory, whole->entities, sizeof(int32_t), triangles),
                        .triangle_count = triangles.count,
                        .colours = pick_items(memory, whole->colours, sizeof(uint32_t), triangles),
                        .normals = pick_items(memory, whole->normals, 3 * sizeof(float_vector), triangles),
                        .face_ids = pick_items(memory, whole->face_ids, sizeof(uint32_t), triangles)};
    index_array points = {0};
    for (uint32_t h = 0; h < 3 * triangles.count; h++) {
        uint32_t *corner = &shape.triangles[h / 3].corners[h % 3];
        if (numbers[*corner] == NONE)
            numbers[*corner] = PUSH(work->scratch, points, *corner);
        *corner = numbers[*corner];
    }
    for (uint32_t i = 0; i < points.count; i++)
        numbers[points.items[i]] = NONE;
    shape.points = pick_items(memory, whole->points, sizeof(vec3), points);
    shape.point_count = points.count;
    shape.open_edges = count_unpaired_sides(work, &shape);
    return shape;
}

static void separate(job *work, ik_mesh *result, void *data)
{
    const ik_mesh *mesh = data;
    arena *scratch = work->scratch, *memory = &result->memory;
    patch_table table = number_patches(scratch, mesh->bodies.items, mesh->bodies.count);
    piece_array *patches = NEW_ZEROED(scratch, piece_array, table.names.count);
    size_t most_points = 0;
    for (uint32_t i = 0; i < mesh->bodies.count; i++, job_poll(work)) {
        const mesh_shape *shape = mesh->bodies.items[i].shape;
        most_points = shape->point_count > most_points ? shape->point_count : most_points;
        for (uint32_t k = 0; k < shape->triangle_count; k++) {
            piece_array *pieces = &patches[patch_number(&table, i, shape, k)];
            if (!pieces->count || LAST(*pieces).body != i)
                PUSH(scratch, *pieces, (patch_piece){.body = i});
            PUSH(scratch, LAST(*pieces).triangles, k);
        }
    }
    uint32_t *numbers =
        memset(NEW_ARRAY(scratch, uint32_t, most_points + 1), 0xFF, most_points * sizeof(uint32_t));
    const char *const *names = copy_names(memory, table.names.items, table.names.count);
    for (uint32_t n = 0; n < table.names.count; n++, job_poll(work)) {
        for (const patch_piece *piece = patches[n].items; piece < patches[n].items + patches[n].count;
             piece++) {
            mesh_body member = mesh->bodies.items[piece->body];
            mesh_shape shape = shape_of_piece(work, memory, member.shape, piece->triangles, numbers);
            member.shape = COPY_ARRAY(memory, mesh_shape, &shape, 1);
            member.name = names[n];
            PUSH(memory, result->bodies, member);
        }
    }
}

ik_status ik_mesh_separate_patches(const ik_context *context, const ik_mesh *mesh, ik_mesh **result)
{
    if (!mesh || !result)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument",
                            "there is no mesh, or no place for the result");
    return mesh_build(context, separate, (void *)mesh, result);
}
