/* The public view of a mesh. */
#include "kernel/mesh/mesh.h"

#include <stdlib.h>

typedef struct mesh_builder {
    mesh_filler *fill;
    void *data;
    ik_mesh *mesh;
} mesh_builder;

static void run_filler(job *work, void *data)
{
    const mesh_builder *build = data;
    build->mesh->memory.escape = work->keep->escape;
    build->fill(work, build->mesh, build->data);
}

ik_status mesh_build(const ik_context *context, mesh_filler *fill, void *data, ik_mesh **mesh)
{
    if (!mesh)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument", "there is no place for the mesh");
    mesh_builder build = {fill, data, calloc(1, sizeof *build.mesh)};
    if (!build.mesh)
        return context_fail(context, IK_ERROR_MEMORY, "out-of-memory", "out of memory");
    ik_status status = job_run(context, NULL, run_filler, &build);
    build.mesh->memory.escape = NULL;
    if (status == IK_OK)
        *mesh = build.mesh;
    else
        ik_mesh_destroy(build.mesh);
    return status;
}

typedef struct shape_use {
    uintptr_t shape;
    uint32_t body;
} shape_use;

static int compare_uses(const void *first, const void *second)
{
    const shape_use *a = first, *b = second;
    return a->shape != b->shape ? COMPARE(a->shape, b->shape) : COMPARE(a->body, b->body);
}

uint32_t *mesh_first_uses(arena *memory, const ik_mesh *mesh)
{
    uint32_t count = mesh->bodies.count, *firsts = NEW_ARRAY(memory, uint32_t, count);
    shape_use *uses = NEW_ARRAY(memory, shape_use, count);
    for (uint32_t i = 0; i < count; i++)
        uses[i] = (shape_use){(uintptr_t)mesh->bodies.items[i].shape, i};
    sort_items(uses, count, sizeof *uses, compare_uses);
    for (uint32_t i = 0; i < count; i++)
        firsts[uses[i].body] =
            i && uses[i].shape == uses[i - 1].shape ? firsts[uses[i - 1].body] : uses[i].body;
    return firsts;
}

ik_status ik_mesh_transform(const ik_context *context, ik_mesh *mesh, const double rows[12])
{
    if (!mesh || !rows)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument", "a mesh and a matrix are needed");
    transform map = transform_of_rows(rows);
    if (!isnormal(transform_determinant(&map)) || !v3_is_finite(map.origin))
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-matrix",
                            "the matrix is singular or out of range");
    for (uint32_t i = 0; i < mesh->bodies.count; i++)
        mesh->bodies.items[i].placement = transform_compose(&map, &mesh->bodies.items[i].placement);
    return IK_OK;
}

static void move_bodies(job *work, void *data)
{
    ik_mesh **meshes = data, *other = meshes[1];
    RESERVE(work->keep, meshes[0]->bodies, other->bodies.count);
    for (uint32_t i = 0; i < other->bodies.count; i++)
        PUSH(work->keep, meshes[0]->bodies, other->bodies.items[i]);
    arena_adopt(work->keep, &other->memory);
    *other = (ik_mesh){0};
}

ik_status ik_mesh_merge(const ik_context *context, ik_mesh *mesh, ik_mesh *other)
{
    if (!mesh || !other || mesh == other)
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument", "two different meshes are needed");
    return job_run(context, &mesh->memory, move_bodies, (ik_mesh *[]){mesh, other});
}

size_t ik_mesh_body_count(const ik_mesh *mesh)
{
    return mesh ? mesh->bodies.count : 0;
}

ik_status ik_mesh_get_body(const ik_mesh *mesh, size_t index, ik_mesh_body *body)
{
    if (!body || index >= ik_mesh_body_count(mesh))
        return IK_ERROR_ARGUMENT;
    const mesh_body *member = &mesh->bodies.items[index];
    const mesh_shape *shape = member->shape;
    ik_mesh_body view = {.size = sizeof view,
                         .points = (const double *)shape->points,
                         .triangles = (const uint32_t *)shape->triangles,
                         .entities = shape->entities,
                         .face_ids = shape->face_ids,
                         .edge_ids = shape->edge_ids,
                         .vertex_ids = shape->vertex_ids,
                         .point_count = shape->point_count,
                         .triangle_count = shape->triangle_count,
                         .name = member->name,
                         .is_closed = shape->open_edges == 0,
                         .color = member->colour,
                         .colors = shape->colours,
                         .patches = shape->patches,
                         .patch_names = shape->patch_names,
                         .patch_count = shape->patch_count,
                         .normals = (const float *)shape->normals};
    const vec3 columns[] = {member->placement.x, member->placement.y, member->placement.z,
                            member->placement.origin};
    for (size_t i = 0; i < COUNT_OF(view.placement); i++)
        view.placement[i] = columns[i % 4].at[i / 4];
    copy_sized_struct(body, &view);
    return IK_OK;
}

/* Of the last shape, so that further instances of it cost only their box. */
typedef struct shape_sums {
    const mesh_shape *shape;
    double area, volume;
} shape_sums;

static shape_sums sum_shape(const mesh_shape *shape, const transform *of_areas)
{
    shape_sums sums = {.shape = shape};
    for (uint32_t i = 0; i < shape->triangle_count; i++) {
        const uint32_t *corners = shape->triangles[i].corners;
        vec3 a = shape->points[corners[0]];
        vec3 normal = v3_cross(v3_sub(shape->points[corners[1]], a), v3_sub(shape->points[corners[2]], a));
        sums.area += v3_length(of_areas ? transform_vector(of_areas, normal) : normal);
        sums.volume += v3_dot(v3_sub(a, shape->points[0]), normal);
    }
    return (shape_sums){shape, sums.area / 2, sums.volume / 6};
}

static void add_facts(const mesh_body *member, shape_sums *last, ik_mesh_facts *facts, box3 *whole)
{
    const mesh_shape *shape = member->shape;
    const transform *map = &member->placement;
    bool is_moved = !transform_is_identity(map);
    box3 box = *whole;
    for (uint32_t i = 0; i < shape->point_count; i++)
        box = box3_with(box, is_moved ? transform_point(map, shape->points[i]) : shape->points[i]);
    *whole = box;
    if (last->shape != shape)
        *last = sum_shape(shape, NULL);
    transform of_areas = map_of_areas(map);
    facts->area +=
        transform_is_similarity(map) ? last->area * v3_dot(map->x, map->x) : sum_shape(shape, &of_areas).area;
    facts->bodies++;
    facts->triangles += shape->triangle_count;
    facts->open_edges += shape->open_edges;
    if (!shape->open_edges) {
        facts->closed_bodies++;
        facts->volume += last->volume * fabs(transform_determinant(map));
    }
}

ik_status ik_mesh_get_facts(const ik_mesh *mesh, ik_mesh_facts *facts)
{
    if (!mesh || !facts)
        return IK_ERROR_ARGUMENT;
    ik_mesh_facts found = {.size = sizeof found};
    box3 box = box3_empty();
    shape_sums last = {0};
    for (uint32_t i = 0; i < mesh->bodies.count; i++)
        add_facts(&mesh->bodies.items[i], &last, &found, &box);
    for (int axis = 0; axis < 3 && found.triangles; axis++) {
        found.low[axis] = box.low.at[axis];
        found.high[axis] = box.high.at[axis];
    }
    copy_sized_struct(facts, &found);
    return IK_OK;
}

ik_status ik_mesh_get_body_facts(const ik_mesh *mesh, size_t index, ik_mesh_facts *facts)
{
    return index < ik_mesh_body_count(mesh)
               ? ik_mesh_get_facts(&(ik_mesh){.bodies = {mesh->bodies.items + index, 1, 1}}, facts)
               : IK_ERROR_ARGUMENT;
}

void ik_mesh_destroy(ik_mesh *mesh)
{
    if (mesh)
        arena_release(&mesh->memory);
    free(mesh);
}
