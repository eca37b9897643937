#include "igeskit/mesh_copies.h"

#include <string.h>

#include "kernel/mesh/mesh.h"

/* Null stays null. */
static void *copy_items(arena *memory, const void *items, size_t count, size_t size)
{
    return items ? arena_copy(memory, items, count, size) : NULL;
}

#define COPY_FIELD(memory, field, count) ((field) = copy_items(memory, field, count, sizeof *(field)))

mesh_shape *copy_shape(arena *memory, const mesh_shape *source)
{
    mesh_shape *shape = COPY_ARRAY(memory, mesh_shape, source, 1);
    COPY_FIELD(memory, shape->points, shape->point_count);
    COPY_FIELD(memory, shape->edge_ids, shape->point_count);
    COPY_FIELD(memory, shape->vertex_ids, shape->point_count);
    COPY_FIELD(memory, shape->triangles, shape->triangle_count);
    COPY_FIELD(memory, shape->entities, shape->triangle_count);
    COPY_FIELD(memory, shape->colours, shape->triangle_count);
    COPY_FIELD(memory, shape->face_ids, shape->triangle_count);
    COPY_FIELD(memory, shape->patches, shape->triangle_count);
    COPY_FIELD(memory, shape->normals, 3 * (size_t)shape->triangle_count);
    return shape;
}

static const char *const *copy_names(arena *memory, const char *const *names, uint32_t count)
{
    const char **copy = NEW_ARRAY(memory, const char *, count);
    for (uint32_t i = 0; i < count; i++)
        copy[i] = arena_copy_text(memory, names[i], strlen(names[i]));
    return copy;
}

static void copy_bodies(job *work, ik_mesh *copy, void *data)
{
    const ik_mesh *mesh = data;
    const uint32_t *first_uses = mesh_first_uses(work->scratch, mesh);
    /* Bodies often share their patches' names. */
    const char *const *names = NULL, *const *copied_names = NULL;
    for (uint32_t i = 0; i < mesh->bodies.count; i++) {
        mesh_body member = mesh->bodies.items[i];
        member.name = arena_copy_text(&copy->memory, member.name, strlen(member.name));
        if (first_uses[i] < i) {
            member.shape = copy->bodies.items[first_uses[i]].shape;
        } else {
            mesh_shape shape = *member.shape;
            if (shape.patch_names && shape.patch_names != names) {
                names = shape.patch_names;
                copied_names = copy_names(&copy->memory, names, shape.patch_count);
            }
            shape.patch_names = shape.patch_names ? copied_names : NULL;
            member.shape = copy_shape(&copy->memory, &shape);
        }
        PUSH(&copy->memory, copy->bodies, member);
        job_poll(work);
    }
}

static void append_placed(mesh_shape *whole, const mesh_body *member)
{
    const mesh_shape *shape = member->shape;
    bool is_mirrored = transform_determinant(&member->placement) < 0;
    for (uint32_t i = 0; i < shape->triangle_count; i++) {
        uint32_t index = whole->triangle_count++;
        for (int k = 0; k < 3; k++)
            whole->triangles[index].corners[k] =
                whole->point_count + shape->triangles[i].corners[is_mirrored ? 2 - k : k];
        whole->entities[index] = shape->entities ? shape->entities[i] : 0;
        whole->face_ids[index] = shape->face_ids ? shape->face_ids[i] : 0;
    }
    for (uint32_t i = 0; i < shape->point_count; i++)
        whole->points[whole->point_count++] = transform_point(&member->placement, shape->points[i]);
    whole->open_edges += shape->open_edges;
}

static void flatten_bodies(job *work, ik_mesh *result, void *data)
{
    const ik_mesh *mesh = data;
    size_t points = 0, triangles = 0;
    for (uint32_t i = 0; i < mesh->bodies.count; i++) {
        points += mesh->bodies.items[i].shape->point_count;
        triangles += mesh->bodies.items[i].shape->triangle_count;
    }
    if (points > INT32_MAX || triangles > UINT32_MAX / 3)
        job_fail(work, IK_ERROR_LIMIT, "too-many-triangles", NOWHERE, "one body cannot hold %zu triangles",
                 triangles);
    arena *memory = &result->memory;
    mesh_shape *whole = NEW_ARRAY(memory, mesh_shape, 1);
    *whole = (mesh_shape){.points = NEW_ARRAY(memory, vec3, points),
                          .triangles = NEW_ARRAY(memory, triangle, triangles),
                          .entities = NEW_ARRAY(memory, int32_t, triangles),
                          .face_ids = NEW_ARRAY(memory, uint32_t, triangles)};
    for (uint32_t i = 0; i < mesh->bodies.count; i++) {
        append_placed(whole, &mesh->bodies.items[i]);
        job_poll(work);
    }
    PUSH(memory, result->bodies, (mesh_body){whole, transform_identity(), "", 0});
}

static ik_status build_from(const ik_context *context, mesh_filler *fill, const ik_mesh *mesh,
                            ik_mesh **result)
{
    if (!mesh || !result)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument", "a mesh and a result are needed");
    return mesh_build(context, fill, (void *)mesh, result);
}

ik_status ik_mesh_copy(const ik_context *context, const ik_mesh *mesh, ik_mesh **copy)
{
    return build_from(context, copy_bodies, mesh, copy);
}

ik_status ik_mesh_flatten(const ik_context *context, const ik_mesh *mesh, ik_mesh **result)
{
    return build_from(context, flatten_bodies, mesh, result);
}
