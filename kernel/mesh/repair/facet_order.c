#include "kernel/mesh/repair/facet_order.h"

#include <string.h>

#include "kernel/mesh/triangle_tree.h"

/* The tables of about this many triangles fit in the cache of one core. */
enum { CACHED_TRIANGLES = 1 << 14, FEWEST_SORTED_TRIANGLES = 4 * CACHED_TRIANGLES };

/* Welding numbers points as they first appear, so in an orderly mesh a triangle's corners have like numbers.
 */
static bool is_shuffled(const soup *mesh)
{
    uint32_t spread = 0;
    for (uint32_t i = 0; i < mesh->triangles.count; i++) {
        const uint32_t *at = mesh->triangles.items[i].corners;
        spread += greater(at[0], greater(at[1], at[2])) - lesser(at[0], lesser(at[1], at[2])) >
                  CACHED_TRIANGLES / 2.0;
    }
    return spread > mesh->triangles.count / 4;
}

/* Also numbers the points as they first appear in that order. */
static void reorder_facets(arena *scratch, soup *mesh, const uint32_t *order)
{
    soup old = *mesh;
    KEEP_ARRAY(scratch, old.points);
    KEEP_ARRAY(scratch, old.triangles);
    KEEP_ARRAY(scratch, old.origins);
    uint32_t *numbers = NEW_ARRAY(scratch, uint32_t, old.points.count);
    memset(numbers, UINT8_MAX, old.points.count * sizeof *numbers);
    mesh->points.count = 0;
    for (uint32_t i = 0; i < old.triangles.count; i++) {
        mesh->origins.items[i] = old.origins.items[order[i]];
        for (int k = 0; k < 3; k++) {
            uint32_t point = old.triangles.items[order[i]].corners[k];
            if (numbers[point] == NONE)
                mesh->points.items[numbers[point] = mesh->points.count++] = old.points.items[point];
            mesh->triangles.items[i].corners[k] = numbers[point];
        }
    }
}

bool sort_facets_by_place(job *work, soup *mesh)
{
    if (mesh->triangles.count < FEWEST_SORTED_TRIANGLES || !is_shuffled(mesh))
        return false;
    arena_mark mark = arena_save(work->scratch);
    triangle_tree tree = triangle_tree_make(work, mesh);
    assert(tree.nodes.items[0].count == mesh->triangles.count);
    reorder_facets(work->scratch, mesh, tree.order);
    arena_rewind(work->scratch, mark);
    return true;
}

void sort_facets_by_origin(arena *scratch, soup *mesh, uint32_t origin_count)
{
    arena_mark mark = arena_save(scratch);
    uint32_t *starts = NEW_ZEROED(scratch, uint32_t, (size_t)origin_count + 1),
             *order = NEW_ARRAY(scratch, uint32_t, mesh->triangles.count);
    for (uint32_t i = 0; i < mesh->triangles.count; i++)
        starts[mesh->origins.items[i] + 1]++;
    for (uint32_t i = 0; i < origin_count; i++)
        starts[i + 1] += starts[i];
    for (uint32_t i = 0; i < mesh->triangles.count; i++)
        order[starts[mesh->origins.items[i]]++] = i;
    reorder_facets(scratch, mesh, order);
    arena_rewind(scratch, mark);
}
