/* Cell structures: bodies whose inner walls divide them into regions. */
#include "kernel/heal/sew/sewer.h"
#include "kernel/math/tolerances.h"
#include "kernel/query/measure/mass_properties.h"
#include "kernel/query/measure/regions.h"
#include "kernel/topology/lumps.h"
#include "kernel/topology/pieces.h"
#include "kernel/topology/shells.h"

/* Cells times faces. Beyond it the walls stay loose, and the model is called open. */
#define MOST_PARTING_WORK 1e7

/* False if no edges coincide. */
static bool join_fans(repairer *r, body *solid, bool takes_only_free)
{
    uint64_t sewn = r->counts.sewn_edges;
    sewer s = sewer_begin(r, solid);
    s.joins_cells = true;
    s.takes_only_free = takes_only_free;
    sewer_list_free_edges(&s);
    sew_rounds(&s, s.widest_gap);
    if (r->counts.sewn_edges == sewn)
        return false;
    *solid = editor_finish(&s.edit);
    return true;
}

bool join_cells(repairer *r, body *solid)
{
    bool has_changed = remove_shared_walls(r, solid);
    return join_fans(r, solid, false) || has_changed;
}

static bool is_wall(const body *cells, uint32_t face_index)
{
    const uint32_t *sides = cells->faces.items[face_index].shells;
    return sides[0] != sides[1] && cells->shells.items[sides[0]].is_outer &&
           cells->shells.items[sides[1]].is_outer;
}

/* Each cell that has a wall becomes a closed sheet of its own. The other faces stay together. */
static body part_cells(job *work, const body *cells)
{
    index_array *lists = NEW_ZEROED(work->scratch, index_array, cells->shells.count), rest = {0};
    bool *has_wall = NEW_ZEROED(work->scratch, bool, cells->shells.count);
    for (uint32_t use = 0; use < 2 * cells->faces.count; use++)
        has_wall[cells->faces.items[use / 2].shells[use % 2]] |= is_wall(cells, use / 2);
    for (uint32_t i = 0; i < cells->faces.count; i++) {
        const uint32_t *sides = cells->faces.items[i].shells;
        for (int side = 0; side < 2 && sides[0] != sides[1]; side++)
            if (has_wall[sides[side]])
                PUSH(work->scratch, lists[sides[side]], i);
        if (sides[0] == sides[1] || !(has_wall[sides[0]] || has_wall[sides[1]]))
            PUSH(work->scratch, rest, i);
    }
    body_array parted = {0};
    PUSH(work->scratch, parted, body_of_faces(work, cells, rest));
    for (uint32_t i = 0; i < cells->shells.count; i++, job_poll(work))
        if (lists[i].count)
            PUSH(work->scratch, parted, body_of_faces(work, cells, lists[i]));
    return join_pieces(work, parted, cells);
}

/* Whether a face of an open sheet has come to lie between two shells. It spares finding the regions. */
static bool closes_a_cell(job *work, body cells, const uint32_t *closed_sheets)
{
    body_find_shells(work, &cells);
    for (uint32_t i = 0; i < cells.faces.count; i++)
        if (closed_sheets[i] == NONE && cells.faces.items[i].shells[0] != cells.faces.items[i].shells[1])
            return true;
    return false;
}

/* Sewing leaves a face that two bodies share loose inside them, or gives it to one and leaves the other open.
 */
bool copy_shared_walls(repairer *r, body *solid)
{
    job *work = r->work;
    double open_length = body_free_length(solid), gap = COINCIDENT_FRACTION * r->size;
    if (open_length == 0 || r->skips_sewing || r->keeps_cells)
        return false;
    const uint32_t *closed_sheets = body_closed_sheets(work, solid);
    bool has_closed = false;
    for (uint32_t i = 0; i < solid->faces.count; i++)
        has_closed |= closed_sheets[i] != NONE;
    for (uint32_t i = 0; i < solid->edges.count; i++)
        gap = clamp(2 * solid->edges.items[i].tolerance, gap, r->reach);
    body cells = *solid;
    if (!has_closed || !join_fans(&(repairer){.work = work, .size = r->size, .reach = gap}, &cells, true) ||
        !closes_a_cell(work, cells, closed_sheets))
        return false;
    cells = body_with_regions(work, &cells, NULL);
    index_array walls = {0};
    for (uint32_t i = 0; i < cells.faces.count; i++)
        if (is_wall(&cells, i))
            PUSH(work->scratch, walls, i);
    if (!walls.count || (double)cells.regions.count * cells.faces.count > MOST_PARTING_WORK)
        return false;
    body parted = part_cells(work, &cells);
    if (body_free_length(&parted) >= open_length)
        return false;
    for (uint32_t i = 0; i < walls.count; i++) {
        box3 box = face_rough_box(solid, walls.items[i]);
        note_repair(r, solid, DEFECT_SINGLE_WALL, FACES(walls.items[i], NONE),
                    v3_lerp(box.low, box.high, 0.5), box3_diagonal(box), 0);
        r->counts.added_area += face_area(work->scratch, solid, walls.items[i]);
    }
    *solid = parted;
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
