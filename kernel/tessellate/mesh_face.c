/* One face, from its edges' points to triangles. */
#include <stdlib.h>

#include "kernel/tessellate/face_mesher.h"

/* In how many rounds a face may ask for finer edges. Good shapes take more, since they grade from the finest
 * detail outward. */
enum { UNTANGLING_ROUNDS = 8, REFINING_ROUNDS = 3, SHAPING_ROUNDS = 20 };

static void add_triangle(face_mesh *result, uint32_t a, uint32_t b, uint32_t c)
{
    const point_name *names = result->names;
    if (!is_same_point(names[a], names[b]) && !is_same_point(names[b], names[c]) &&
        !is_same_point(names[c], names[a]))
        result->triangles[result->triangle_count++] = (triangle){{a, b, c}};
}

static void add_point(face_mesh *result, const mesh_node *node)
{
    result->points[result->point_count] = node->output;
    if (result->normals)
        result->normals[result->point_count] = narrowed(node->normal);
    result->names[result->point_count++] = node->name;
}

/* A triangle counts as often as the boundary winds round it, so that the boundary of all is the face's. */
static void keep_triangles(const face_mesher *m)
{
    face_mesh *result = m->result;
    const triangulation *plane = &m->plane;
    size_t triangles = m->ears.count, points = m->nodes.count + 3 * (size_t)m->ears.count;
    for (uint32_t i = 0; i < plane->windings.count; i++)
        triangles += (size_t)abs(plane->windings.items[i]);
    result->triangles = NEW_ARRAY(m->work->keep, triangle, triangles);
    result->points = NEW_ARRAY(m->work->keep, vec3, points);
    result->normals = m->mesh->has_normals ? NEW_ARRAY(m->work->keep, float_vector, points) : NULL;
    result->names = NEW_ARRAY(m->work->keep, point_name, points);
    for (uint32_t i = FRAME_SITES; i < m->nodes.count; i++)
        add_point(result, &m->nodes.items[i]);
    for (uint32_t i = 0; i < plane->windings.count; i++) {
        const half_edge *sides = &plane->edges.items[3 * (size_t)i];
        int32_t winding = plane->windings.items[i];
        for (int k = 0; k < abs(winding); k++)
            add_triangle(result, sides[0].from - FRAME_SITES, sides[winding > 0 ? 1 : 2].from - FRAME_SITES,
                         sides[winding > 0 ? 2 : 1].from - FRAME_SITES);
    }
    for (uint32_t i = 0; i < m->ears.count; i++) {
        uint32_t first = result->point_count;
        for (int k = 0; k < 3; k++)
            add_point(result, &m->boundary.items[m->ears.items[i].corners[k]].node);
        add_triangle(result, first, first + 1, first + 2);
    }
}

/* A request means starting again, so a large face finds out along its boundary whether it has any. */
static void fill_face(face_mesher *m, bool may_request)
{
    if (plan_grid(m) && may_request) {
        insert_grid(m, true);
        refine(m, true);
        if (m->requests.count)
            return;
    }
    insert_grid(m, false);
    refine(m, may_request);
}

void mesh_face(job *work, const body_mesh *mesh, uint32_t face_index, bool may_request)
{
    face_mesh *result = &mesh->faces[face_index];
    result->point_count = result->triangle_count = result->misses = 0;
    result->is_tangled = false;
    face_mesher m = {.work = work,
                     .mesh = mesh,
                     .face = face_index,
                     .result = result,
                     .chart = &result->chart,
                     .limits = &result->limits};
    gather_boundary(&m);
    if (triangulate_boundary(&m, may_request && result->untangling_rounds < UNTANGLING_ROUNDS)) {
        fill_face(&m, may_request && result->refining_rounds <
                                         (isfinite(m.limits->max_aspect) ? SHAPING_ROUNDS : REFINING_ROUNDS));
        result->refining_rounds += m.requests.count > 0;
    } else {
        result->untangling_rounds++;
    }
    result->requests.items = COPY_ARRAY(work->keep, split_request, m.requests.items, m.requests.count);
    result->requests.count = m.requests.count;
    result->is_current = !m.requests.count;
    if (result->is_current)
        keep_triangles(&m);
}
