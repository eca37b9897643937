#include "kernel/mesh/flaws.h"

flaw_list find_flaws(job *work, const soup *mesh, const grid_mesh *grid, const bool *is_marked)
{
    bool *suspects = is_marked ? NEW_ARRAY(work->scratch, bool, mesh->triangles.count) : NULL;
    for (uint32_t i = 0; suspects && i < mesh->triangles.count; i++)
        suspects[i] = count_marks(is_marked, mesh->triangles.items[i]);
    contacts met =
        find_triangle_contacts(work, grid, (contact_query){.suspects = suspects, .only_counts = true});
    flaw_list found = {met.pair_count, met.meeting};
    for (uint32_t i = 0; i < grid->flat_triangles.count; i++) {
        uint32_t index = grid->flat_triangles.items[i];
        if (!is_collapsed(mesh->triangles.items[index]) && (!suspects || suspects[index])) {
            PUSH(work->scratch, found.triangles, index);
            found.count++;
        }
    }
    return found;
}
