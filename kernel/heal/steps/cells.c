/* Cell structures: bodies whose inner walls divide them into regions. */
#include "kernel/heal/sew/sewer.h"
#include "kernel/query/measure/regions.h"
#include "kernel/topology/lumps.h"

bool join_cells(repairer *r, body *solid)
{
    bool has_changed = remove_shared_walls(r, solid);
    uint64_t sewn = r->counts.sewn_edges;
    sewer s = sewer_begin(r, solid);
    s.joins_cells = true;
    sewer_list_free_edges(&s);
    sew_rounds(&s, s.widest_gap);
    if (r->counts.sewn_edges == sewn)
        return has_changed;
    *solid = editor_finish(&s.edit);
    return true;
}

bool keep_regions(repairer *r, body *solid)
{
    body cells = body_with_regions(r->work, solid, NULL);
    lump_array lumps = body_lumps(r->work->scratch, &cells);
    uint8_t *chosen_sides = NEW_ZEROED(r->work->scratch, uint8_t, cells.faces.count);
    editor edit = editor_begin(r->work, solid);
    for (uint32_t i = 0; i < lumps.count; i++) {
        if (!lumps.items[i].is_solid || (r->chosen_regions && !r->chosen_regions[i]))
            continue;
        index_array uses = lump_uses(r->work->scratch, &lumps.items[i]);
        for (uint32_t k = 0; k < uses.count; k++) {
            chosen_sides[uses.items[k] / 2]++;
            edit.body.faces.items[uses.items[k] / 2].reversed = uses.items[k] % 2;
        }
    }
    uint32_t given = r->repairs.count;
    for (uint32_t i = 0; i < cells.faces.count; i++) {
        /* The walls of a chosen cell may have come from different groups, and are one solid now. */
        edit.body.faces.items[i].group = 0;
        if (chosen_sides[i] != 1) {
            note_removal(r, solid, DEFECT_UNCHOSEN_FACE, FACES(i, NONE), 0);
            editor_remove_face(&edit, i);
        }
    }
    if (r->repairs.count == given)
        return false;
    *solid = editor_finish(&edit);
    return true;
}
