/* The public view of a mesh. */
#include "kernel/mesh/mesh.h"

#include <stdlib.h>

#include "kernel/base/job.h"

size_t ik_mesh_body_count(const ik_mesh *mesh)
{
    return mesh ? mesh->bodies.count : 0;
}

ik_status ik_mesh_get_body(const ik_mesh *mesh, size_t index, ik_mesh_body *body)
{
    if (!body || index >= ik_mesh_body_count(mesh))
        return IK_ERROR_ARGUMENT;
    const mesh_body *own = &mesh->bodies.items[index];
    const mesh_shape *shape = own->shape;
    ik_mesh_body view = {.size = sizeof view,
                         .points = (const double *)shape->points,
                         .triangles = (const uint32_t *)shape->triangles,
                         .entities = shape->entities,
                         .point_count = shape->point_count,
                         .triangle_count = shape->triangle_count,
                         .name = own->name,
                         .is_closed = shape->open_edges == 0};
    const vec3 columns[] = {own->placement.x, own->placement.y, own->placement.z, own->placement.origin};
    for (size_t i = 0; i < COUNT_OF(view.placement); i++)
        view.placement[i] = columns[i % 4].at[i / 4];
    copy_sized_struct(body, &view);
    return IK_OK;
}

static void add_facts(const mesh_body *own, ik_mesh_facts *facts, box3 *box)
{
    const mesh_shape *shape = own->shape;
    const transform *map = &own->placement;
    for (uint32_t i = 0; i < shape->point_count; i++)
        *box = box3_with(*box, transform_point(map, shape->points[i]));
    /* The cofactors map area vectors. */
    transform of_areas = {v3_cross(map->y, map->z), v3_cross(map->z, map->x), v3_cross(map->x, map->y),
                          v3(0, 0, 0)};
    double volume = 0;
    for (uint32_t i = 0; i < shape->triangle_count; i++) {
        const uint32_t *corners = shape->triangles[i].corners;
        vec3 a = shape->points[corners[0]];
        vec3 normal = v3_cross(v3_sub(shape->points[corners[1]], a), v3_sub(shape->points[corners[2]], a));
        facts->area += v3_length(transform_vector(&of_areas, normal)) / 2;
        volume += v3_dot(v3_sub(a, shape->points[0]), normal) / 6;
    }
    facts->bodies++;
    facts->triangles += shape->triangle_count;
    facts->open_edges += shape->open_edges;
    if (!shape->open_edges) {
        facts->closed_bodies++;
        facts->volume += volume * fabs(transform_determinant(map));
    }
}

ik_status ik_mesh_get_facts(const ik_mesh *mesh, ik_mesh_facts *facts)
{
    if (!mesh || !facts)
        return IK_ERROR_ARGUMENT;
    ik_mesh_facts found = {.size = sizeof found};
    box3 box = box3_empty();
    for (uint32_t i = 0; i < mesh->bodies.count; i++)
        add_facts(&mesh->bodies.items[i], &found, &box);
    for (int axis = 0; axis < 3 && found.triangles; axis++) {
        found.low[axis] = box.low.at[axis];
        found.high[axis] = box.high.at[axis];
    }
    copy_sized_struct(facts, &found);
    return IK_OK;
}

void ik_mesh_destroy(ik_mesh *mesh)
{
    if (mesh)
        arena_release(&mesh->memory);
    free(mesh);
}
