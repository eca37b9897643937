/* Which shell lies in which, where some have holes. */
#include "kernel/mesh/repair/nesting.h"

/* Holes are small if their caps have no more than this fraction of the shell's area. */
#define SMALL_HOLES_FRACTION 0.25

/* Closes each connected border with a cone from its mean point. A cone's origin is its triangle's shell. */
static void add_cones(arena *scratch, soup *mesh, const shell_set *set)
{
    edge_table edges = soup_edges(scratch, mesh, NULL);
    disjoint_sets borders = sets_make(scratch, mesh->points.count);
    index_array sides = {0};
    for (uint32_t i = 0; i < edges.count; i++) {
        if (edge_use_count(&edges, i) != 1)
            continue;
        uint32_t side = *edge_sides(&edges, i);
        PUSH(scratch, sides, side);
        sets_unite(&borders, side_corner(mesh, side, 0), side_corner(mesh, side, 1), false);
    }
    uint32_t *apexes = NEW_ARRAY(scratch, uint32_t, mesh->points.count),
             *counts = NEW_ZEROED(scratch, uint32_t, mesh->points.count);
    for (uint32_t i = 0; i < sides.count; i++) {
        uint32_t side = sides.items[i], root = sets_find(&borders, side_corner(mesh, side, 0));
        vec3 point = side_point(mesh, side, 0);
        if (!counts[root]++)
            apexes[root] = PUSH(scratch, mesh->points, point);
        mesh->points.items[apexes[root]] =
            v3_lerp(mesh->points.items[apexes[root]], point, 1.0 / counts[root]);
        soup_add(scratch, mesh,
                 (triangle){{side_corner(mesh, side, 1), side_corner(mesh, side, 0), apexes[root]}},
                 set->labels[side / 3]);
    }
}

soup cap_shells(job *work, const soup *mesh, const shell_set *set)
{
    soup capped = {0};
    soup_append(work->scratch, &capped, mesh);
    for (uint32_t i = 0; i < mesh->triangles.count; i++)
        capped.origins.items[i] = set->labels[i];
    add_cones(work->scratch, &capped, set);
    return capped;
}

static void nest_capped_shells(job *work, const soup *mesh, const shell_set *set)
{
    soup capped = cap_shells(work, mesh, set);
    soup_shell *shells = measure_shells(work, &capped, capped.origins.items, set->count);
    for (uint32_t i = 0; i < set->count; i++) {
        shells[i].largest_triangle = set->shells[i].largest_triangle;
        if (shells[i].area > (1 + SMALL_HOLES_FRACTION) * set->shells[i].area)
            shells[i].open_edges = set->shells[i].open_edges;
    }
    find_containers(work, &capped, capped.origins.items, shells, set->count, false);
    for (uint32_t i = 0; i < set->count; i++) {
        set->shells[i].container = shells[i].container;
        set->shells[i].volume = shells[i].volume;
    }
}

void nest_shells(job *work, const soup *mesh, const shell_set *set)
{
    bool has_border = false, has_inward = false;
    for (uint32_t i = 0; i < set->count; i++) {
        has_border |= set->has_border[i];
        has_inward |= set->shells[i].volume < 0;
    }
    arena_mark mark = arena_save(work->scratch);
    if (has_border && has_inward && set->count > 1)
        nest_capped_shells(work, mesh, set);
    else
        find_containers(work, mesh, set->labels, set->shells, set->count, false);
    arena_rewind(work->scratch, mark);
}
