/* One face, from its edges' points to triangles. */
#include <stdlib.h>

#include "kernel/tessellate/face_mesher.h"

/* In how many rounds a face may ask for finer edges. */
enum { UNTANGLING_ROUNDS = 8, REFINING_ROUNDS = 3 };
/* Refinement may add this many points, and this many for each that the face began with. */
enum { SPARE_POINTS = 2000, POINTS_PER_POINT = 30, POINTS_PER_RATIONED_POINT = 2 };

static void add_triangle(const face_mesher *m, uint32_t a, uint32_t b, uint32_t c)
{
    face_mesh *result = m->result;
    const point_name *names = result->names;
    if ((result->parameters && !m->mesh->omits_pole_triangles) ||
        (!is_same_point(names[a], names[b]) && !is_same_point(names[b], names[c]) &&
         !is_same_point(names[c], names[a])))
        result->triangles[result->triangle_count++] = (triangle){{a, b, c}};
}

static void add_point(face_mesh *result, const mesh_node *node)
{
    result->points[result->point_count] = node->output;
    if (result->normals)
        result->normals[result->point_count] = narrowed(node->normal);
    if (result->parameters)
        result->parameters[result->point_count] = node->uv;
    result->names[result->point_count++] = node->name;
}

/* Numbers the nodes that triangles have, from 1; tiles leave some unused. Gives how many. */
static uint32_t number_nodes(const face_mesher *m, uint32_t *numbers, size_t *triangles)
{
    const triangulation *plane = &m->plane;
    for (uint32_t i = 0; i < plane->windings.count; i++) {
        *triangles += (size_t)abs(plane->windings.items[i]);
        for (uint32_t k = 0; k < 3 && plane->windings.items[i]; k++)
            numbers[site_of(m, 3 * i + k)] = 1;
    }
    uint32_t count = 0;
    for (uint32_t i = 0; i < m->nodes.count; i++)
        numbers[i] = numbers[i] ? ++count : 0;
    return count;
}

/* A triangle counts as often as the boundary winds round it, so that the boundary of all is the face's. */
static void keep_triangles(const face_mesher *m)
{
    face_mesh *result = m->result;
    const triangulation *plane = &m->plane;
    uint32_t *numbers = NEW_ZEROED(m->work->scratch, uint32_t, m->nodes.count);
    size_t triangles = m->ears.count,
           points = number_nodes(m, numbers, &triangles) + 3 * (size_t)m->ears.count;
    result->has_ears = m->ears.count;
    result->triangles = NEW_ARRAY(m->work->keep, triangle, triangles);
    result->points = NEW_ARRAY(m->work->keep, vec3, points);
    result->normals = m->mesh->has_normals ? NEW_ARRAY(m->work->keep, float_vector, points) : NULL;
    result->parameters = m->mesh->has_parameters ? NEW_ARRAY(m->work->keep, vec2, points) : NULL;
    result->names = NEW_ARRAY(m->work->keep, point_name, points);
    for (uint32_t i = 0; i < m->nodes.count; i++)
        if (numbers[i])
            add_point(result, &m->nodes.items[i]);
    for (uint32_t i = 0; i < plane->windings.count; i++) {
        const half_edge *sides = &plane->edges.items[3 * (size_t)i];
        int32_t winding = plane->windings.items[i];
        for (int k = 0; k < abs(winding); k++)
            add_triangle(m, numbers[sides[0].from] - 1, numbers[sides[winding > 0 ? 1 : 2].from] - 1,
                         numbers[sides[winding > 0 ? 2 : 1].from] - 1);
    }
    for (uint32_t i = 0; i < m->ears.count; i++) {
        uint32_t first = result->point_count;
        for (int k = 0; k < 3; k++)
            add_point(result, &m->boundary.items[m->ears.items[i].corners[k]].node);
        add_triangle(m, first, first + 1, first + 2);
    }
}

static void ration_points(face_mesher *m)
{
    size_t planned = m->nodes.count + m->grid.core_cells;
    m->most_points =
        SPARE_POINTS + (m->chart->is_rationed ? POINTS_PER_RATIONED_POINT : POINTS_PER_POINT) * planned;
}

/* Limits that were tightened are not the caller's, so misses of those count only as far as there were any
 * before. */
static void count_misses(const face_mesher *m)
{
    uint32_t missed = 0, excused = 0;
    face_mesh *result = m->result;
    for (uint32_t i = 0; i < m->verdicts.count; i++) {
        missed += m->verdicts.items[i] == MISSED;
        excused += m->verdicts.items[i] == EXCUSED;
    }
    if (!result->tightened.tries || missed + excused < result->misses) {
        bool were_all_excused = result->tightened.tries && result->excused == result->misses;
        result->misses = missed + excused;
        result->excused = were_all_excused ? result->misses : excused;
    }
}

/* False if it stops early. A face whose requests its neighbours must answer may be meshed again, so a large
 * one first tries the band along its boundary. */
static bool fill_face(face_mesher *m)
{
    plan_grid(m);
    insert_grid(m);
    ration_points(m);
    if (m->grid.nodes) {
        if (m->may_request && m->chart->has_neighbours) {
            refine(m);
            if (requests_concern_others(m))
                return false;
        }
        refine_in_tiles(m);
    }
    refine(m);
    count_misses(m);
    return true;
}

void mesh_face(job *work, const body_mesh *mesh, uint32_t face_index, bool may_request)
{
    face_mesh *result = &mesh->faces[face_index];
    result->point_count = result->triangle_count = 0;
    result->is_tangled = false;
    face_mesher m = {.work = work,
                     .mesh = mesh,
                     .face = face_index,
                     .result = result,
                     .chart = &result->chart,
                     .limits = &result->limits};
    gather_boundary(&m);
    m.may_request = may_request && result->refining_rounds < REFINING_ROUNDS;
    bool is_untangled =
        triangulate_boundary(&m, may_request && result->untangling_rounds < UNTANGLING_ROUNDS);
    bool is_filled = is_untangled && fill_face(&m);
    result->untangling_rounds += !is_untangled;
    result->refining_rounds += is_untangled && m.requests.count;
    result->is_current = number_requests(&m) && is_filled;
    result->requests = m.requests;
    KEEP_ARRAY(work->keep, result->requests);
    if (result->is_current)
        keep_triangles(&m);
}
