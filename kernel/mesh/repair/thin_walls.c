/* Points that lie close may be copies from a doubled surface, or the two faces of a thin wall, and distance
 * alone does not tell which. So where free sewing may have welded a wall, gentle sewing is tried too, and the
 * sounder mesh is kept. Sewn gently, a doubled surface crosses itself; sewn freely, a wall has edges of four.
 */
#include "kernel/mesh/repair/repairer.h"

/* A body is thin if its mean thickness is between these multiples of the widest crack. Below, it is a sheet.
 */
#define LEAST_THIN_GAPS 0.3
#define MOST_THIN_GAPS 16
/* Below this multiple, seams that stay unsound are worth a warning. */
#define DOUBTFUL_GAPS 3
/* Of the volume of a thin body: sewing that changes it by more has welded it. */
#define WELDED_FRACTION 0.1

/* Walls are at risk where facets are loose, and then more than this fraction of all points get welded. */
#define LOOSE_POINTS_FRACTION 0.05

/* Needs no joined points, but only that the facets agree about the outside. */
static double volume_about(const soup *mesh, vec3 centre)
{
    double volume = 0;
    for (uint32_t i = 0; i < mesh->triangles.count; i++)
        volume += v3_dot(v3_sub(corner_point(mesh, i, 0), centre), area_vector(mesh, i)) / 6;
    return volume;
}

/* Those that sewing decides, once equal facets have become one. */
static ik_mesh_defects count_seam_defects(job *work, const soup *mesh)
{
    arena_mark mark = arena_save(work->scratch);
    soup distinct = {0};
    soup_append(work->scratch, &distinct, mesh);
    edge_table edges = soup_edges(work->scratch, mesh, NULL);
    const uint32_t *firsts = find_duplicates(work->scratch, mesh, &edges);
    for (uint32_t i = 0; i < mesh->triangles.count; i++)
        if (firsts[i] != i)
            soup_remove(&distinct, i);
    soup_compact(work->scratch, &distinct);
    ik_mesh_defects found = count_defects(work, &distinct);
    found.misoriented_edges = found.inverted_shells = 0;
    arena_rewind(work->scratch, mark);
    return found;
}

static bool has_branching_edge(arena *scratch, const soup *mesh)
{
    arena_mark mark = arena_save(scratch);
    edge_table edges = soup_edges(scratch, mesh, NULL);
    bool has_one = false;
    for (uint32_t i = 0; i < edges.count; i++)
        has_one |= edge_use_count(&edges, i) > 2;
    arena_rewind(scratch, mark);
    return has_one;
}

void close_cracks(repairer *r)
{
    if (soup_is_closed(&r->mesh))
        return;
    repairer gentle = *r;
    gentle.mesh = (soup){0};
    soup_append(r->work->scratch, &gentle.mesh, &r->mesh);
    sew_cracks(r, false);
    if (r->options.tolerance > 0 || !r->result.welded_points)
        return;
    box3 box = soup_box(&gentle.mesh);
    vec3 centre = v3_lerp(box.low, box.high, 0.5);
    double volume = volume_about(&gentle.mesh, centre),
           gaps = 2 * fabs(volume) / soup_area(&gentle.mesh) / r->result.widest_gap;
    bool is_thin =
        gaps > LEAST_THIN_GAPS &&
        gaps<MOST_THIN_GAPS, has_lost_facets = r->result.removed_triangles> gentle.result.removed_triangles;
    if (!is_thin && (double)r->result.welded_points < LOOSE_POINTS_FRACTION * gentle.mesh.points.count)
        return;
    if (!is_thin && !has_lost_facets && !has_branching_edge(r->work->scratch, &r->mesh))
        return;
    ik_mesh_defects freely = count_seam_defects(r->work, &r->mesh);
    if (!is_thin && !total_defects(&freely))
        return;
    sew_cracks(&gentle, true);
    ik_mesh_defects gently = count_seam_defects(r->work, &gentle.mesh);
    bool is_welded =
             is_thin && fabs(volume_about(&r->mesh, centre) - volume) > WELDED_FRACTION * fabs(volume),
         is_sounder = total_defects(&gently) < total_defects(&freely) + is_thin;
    if (is_sounder || (is_welded && total_defects(&freely)))
        *r = gentle;
    const ik_mesh_defects *left = is_sounder ? &gently : &freely;
    r->doubts.has_thin_walls =
        is_thin && gaps < DOUBTFUL_GAPS && r->result.widest_gap > 0 &&
        (left->non_manifold_edges + left->intersections || (!is_sounder && has_lost_facets));
}
