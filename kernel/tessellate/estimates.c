/* What a body's mesh says of its faces, for finding regions. */
#include "kernel/base/parallel.h"
#include "kernel/math/tolerances.h"
#include "kernel/query/measure/regions.h"
#include "kernel/tessellate/mesher.h"

/* The chord is measured at a few points of each triangle, and may be larger between them. */
#define CHORD_SAFETY 2

typedef struct estimation {
    const body_mesh *mesh;
    face_estimate *faces;
} estimation;

/* A triangle that is over a limit, or has none on its chord, is still within its own length of the surface.
 */
static double longest_side(const face_mesh *facets)
{
    double longest2 = 0;
    for (const triangle *at = facets->triangles; at < facets->triangles + facets->triangle_count; at++)
        for (int k = 0; k < 3; k++)
            longest2 = greater(longest2, v3_distance2(facets->points[at->corners[k]],
                                                      facets->points[at->corners[(k + 1) % 3]]));
    return sqrt(longest2);
}

/* The triangles that may be beyond the chord. Unless a shortest edge stops them, the excused miss only the
 * angle. */
static uint32_t count_strays(const face_mesh *facets)
{
    return facets->misses - (facets->is_even || facets->limits.has_min_edge ? 0 : facets->excused);
}

static face_estimate estimate_face(const body_mesh *mesh, uint32_t index)
{
    const face_mesh *facets = &mesh->faces[index];
    const body *solid = mesh->body;
    face_estimate sums = {.bound = box3_empty(),
                          .apex = facets->point_count ? facets->points[0] : v3(0, 0, 0)};
    double gap = 0, largest = 0;
    for (uint32_t i = 0; i < facets->point_count; i++)
        sums.bound = box3_with(sums.bound, facets->points[i]);
    for (uint32_t i = 0; i < facets->triangle_count; i++) {
        const uint32_t *corners = facets->triangles[i].corners;
        vec3 a = facets->points[corners[0]],
             twice = v3_cross(v3_sub(facets->points[corners[1]], a), v3_sub(facets->points[corners[2]], a));
        double area = v3_length(twice) / 2;
        sums.area_vector = v3_add_scaled(sums.area_vector, twice, 0.5);
        sums.area += area;
        sums.volume += v3_dot(v3_sub(a, sums.apex), twice) / 6;
        largest = greater(largest, area);
    }
    FOR_EACH_COEDGE_OF_FACE (use, solid, index)
        gap = greater(gap, solid->edges.items[solid->coedges.items[use].edge].tolerance);
    uint32_t strays = count_strays(facets);
    double side = strays || isinf(facets->limits.chord) ? longest_side(facets) : 0,
           distance = gap + (isinf(facets->limits.chord) ? side * facets->limits.angle
                                                         : CHORD_SAFETY * facets->limits.chord);
    /* What a flat face loses along a curved edge is in the error of its neighbour. */
    sums.volume_error = sums.area * (facets->chart.is_flat && !facets->is_even
                                         ? gap + COINCIDENT_FRACTION * facets->limits.diagonal
                                         : distance) +
                        strays * largest * side;
    sums.bound = box3_grown(sums.bound, distance + side);
    return sums;
}

static void estimate_range(job *work, void *data, uint32_t first, uint32_t end)
{
    const estimation *task = data;
    (void)work;
    for (uint32_t i = first; i < end; i++)
        task->faces[i] = estimate_face(task->mesh, i);
}

body meshed_body_with_regions(job *work, const body_mesh *mesh)
{
    if (mesh->body->regions.count)
        return *mesh->body;
    estimation task = {mesh, NEW_ARRAY(work->scratch, face_estimate, mesh->body->faces.count)};
    job_for_ranges(work, mesh->body->faces.count, estimate_range, &task);
    return body_with_regions(work, mesh->body, task.faces);
}
