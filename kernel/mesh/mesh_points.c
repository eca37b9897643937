/* The corners of a mesh, as a list of points. */
#include "kernel/mesh/mesh.h"
#include "kernel/query/solvers/deviation.h"

static void copy_corners(job *work, ik_point_list *list, const void *data)
{
    const ik_mesh *mesh = data;
    for (uint32_t i = 0; i < mesh->bodies.count; i++) {
        const mesh_body *member = &mesh->bodies.items[i];
        uint32_t first = list->points.count;
        RESERVE(work->keep, list->points, member->shape->point_count);
        RESERVE(work->keep, list->corners, 3 * (size_t)member->shape->triangle_count);
        for (uint32_t k = 0; k < member->shape->point_count; k++)
            PUSH(work->keep, list->points, transform_point(&member->placement, member->shape->points[k]));
        for (size_t k = 0; k < 3 * (size_t)member->shape->triangle_count; k++)
            PUSH(work->keep, list->corners, first + member->shape->triangles[k / 3].corners[k % 3]);
    }
}

ik_status ik_point_list_of_mesh(const ik_context *context, const ik_mesh *mesh, ik_point_list **list)
{
    return point_list_build(context, copy_corners, mesh, list);
}
