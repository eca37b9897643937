/* The figure of a mesh, for queries. */
#include <string.h>

#include "kernel/mesh/mesh.h"
#include "kernel/query/answers.h"

static void fill_mesh(job *work, ik_figure *result, const void *data)
{
    const ik_mesh *mesh = data;
    ARRAY(box3) boxes = {0};
    for (const mesh_body *member = mesh->bodies.items; member < mesh->bodies.items + mesh->bodies.count;
         member++) {
        uint32_t number =
            PUSH(work->keep, result->bodies,
                 (figure_body){.name = arena_copy_text(work->keep, member->name, strlen(member->name))});
        bool is_mirrored = transform_determinant(&member->placement) < 0;
        RESERVE(work->keep, result->facets, member->shape->triangle_count);
        for (uint32_t i = 0; i < member->shape->triangle_count; i++) {
            facet placed = {.entity = member->shape->entities ? member->shape->entities[i] : 0,
                            .body = number};
            box3 box = box3_empty();
            for (int k = 0; k < 3; k++) {
                placed.corners[k] = transform_point(
                    &member->placement,
                    member->shape->points[member->shape->triangles[i].corners[is_mirrored ? 2 - k : k]]);
                box = box3_with(box, placed.corners[k]);
            }
            PUSH(work->keep, result->facets, placed);
            PUSH(work->scratch, boxes, box);
        }
    }
    result->facet_tree = box_tree_make(work->keep, boxes.items, boxes.count);
    if (boxes.count)
        result->whole.box = result->facet_tree.nodes[0].box;
    else
        result->bodies.count = 0;
}

ik_status ik_figure_of_mesh(const ik_context *context, const ik_mesh *mesh, ik_figure **figure)
{
    return figure_build(context, fill_mesh, mesh, figure);
}
