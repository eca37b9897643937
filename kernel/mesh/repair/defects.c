/* Counts the defects of a mesh, and says where they are. */
#include <inttypes.h>
#include <stdio.h>

#include "kernel/mesh/flaws.h"
#include "kernel/mesh/repair/repairer.h"

enum { MOST_NAMED_PARTS = 100, DEFECT_LIST_BYTES = 400 };

ik_mesh_defects count_defects(job *work, const soup *mesh)
{
    ik_mesh_defects found = {.size = sizeof found};
    arena_mark mark = arena_save(work->scratch);
    shell_set set = find_shells(work, mesh);
    const bool *is_inverted = find_inverted_shells(work, mesh, &set);
    for (uint32_t i = 0; i < set.count; i++)
        found.inverted_shells += is_inverted[i] && !set.shells[i].open_edges;
    arena_rewind(work->scratch, mark);

    soup distinct = *mesh;
    KEEP_ARRAY(work->scratch, distinct.triangles);
    arena_mark copied = arena_save(work->scratch);
    edge_table edges = soup_edges(work->scratch, mesh, NULL);
    for (uint32_t i = 0; i < edges.count; i++) {
        found.open_edges += edge_use_count(&edges, i) == 1;
        found.misoriented_edges += edge_use_count(&edges, i) == 2 && edge_balance(mesh, &edges, i);
        found.non_manifold_edges += edge_use_count(&edges, i) > 2;
    }
    const uint32_t *firsts = find_duplicates(work->scratch, mesh, &edges);
    for (uint32_t i = 0; i < mesh->triangles.count; i++) {
        if (firsts[i] != i)
            soup_remove(&distinct, i);
        found.duplicate_triangles += firsts[i] != i;
    }
    arena_rewind(work->scratch, copied);

    grid_mesh grid = grid_mesh_make(work, &distinct);
    found.flat_triangles = grid.flat_triangles.count - found.duplicate_triangles;
    found.intersections =
        find_triangle_contacts(work, &grid, (contact_query){.only_counts = true}).pair_count;
    arena_rewind(work->scratch, mark);
    return found;
}

uint64_t total_defects(const ik_mesh_defects *found)
{
    return found->open_edges + found->misoriented_edges + found->non_manifold_edges + found->flat_triangles +
           found->duplicate_triangles + found->intersections + found->inverted_shells;
}

bool *mark_defects(job *work, const soup *mesh, bool of_edges, bool of_intersections)
{
    bool *is_marked = NEW_ZEROED(work->scratch, bool, mesh->points.count);
    edge_table edges = soup_edges(work->scratch, mesh, NULL);
    for (uint32_t i = 0; of_edges && i < edges.count; i++)
        if (edge_use_count(&edges, i) > 2 ||
            (edge_use_count(&edges, i) == 2 && edge_balance(mesh, &edges, i)))
            is_marked[side_corner(mesh, *edge_sides(&edges, i), 0)] =
                is_marked[side_corner(mesh, *edge_sides(&edges, i), 1)] = true;
    if (!of_intersections)
        return is_marked;
    grid_mesh grid = grid_mesh_make(work, mesh);
    index_array flawed = find_flaws(work, mesh, &grid, NULL).triangles;
    for (uint32_t i = 0; i < flawed.count; i++)
        mark_corners(is_marked, mesh->triangles.items[flawed.items[i]]);
    return is_marked;
}

static void name_open_parts(job *work, const soup *mesh)
{
    shell_set set = find_shells(work, mesh);
    for (uint32_t i = 0, named = 0; i < set.count && named < MOST_NAMED_PARTS; i++) {
        const box3 *box = &set.shells[i].box;
        if (!set.has_border[i])
            continue;
        job_report(work, IK_SEVERITY_WARNING, "left-open", NOWHERE,
                   "a part of %.4g mm2, between (%.5g, %.5g, %.5g) and (%.5g, %.5g, %.5g), has %" PRIu32
                   " open edges; it is left open",
                   set.shells[i].area, box->low.x, box->low.y, box->low.z, box->high.x, box->high.y,
                   box->high.z, set.shells[i].open_edges);
        named++;
    }
}

void report_defects(job *work, const soup *mesh, const ik_mesh_defects *found)
{
    const struct {
        uint64_t count;
        const char *name;
    } kinds[] = {{found->misoriented_edges, "misoriented edges"},
                 {found->non_manifold_edges, "non-manifold edges"},
                 {found->flat_triangles, "facets with no area"},
                 {found->duplicate_triangles, "duplicate facets"},
                 {found->intersections, "pairs of facets that intersect"},
                 {found->inverted_shells, "shells inside out"}};
    char list[DEFECT_LIST_BYTES] = "";
    for (size_t i = 0, length = 0; i < COUNT_OF(kinds); i++)
        if (kinds[i].count)
            length += (size_t)snprintf(list + length, sizeof list - length, "%s%s: %" PRIu64,
                                       length ? ", " : "", kinds[i].name, kinds[i].count);
    if (found->open_edges)
        name_open_parts(work, mesh);
    if (*list)
        job_report(work, IK_SEVERITY_WARNING, "defects-remain", NOWHERE, "the result still has defects (%s)",
                   list);
}
