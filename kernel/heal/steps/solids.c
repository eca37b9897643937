/* Orientation, cavities and nesting. query/measure/regions.c does the work; this step says what it changed.
 */
#include "kernel/heal/repair.h"
#include "kernel/query/measure/regions.h"

static void note_at_face(repairer *r, const body *solid, defect kind, uint32_t face_index)
{
    box3 box = face_rough_box(solid, face_index);
    note_repair(r, solid, kind, FACES(face_index, NONE), v3_lerp(box.low, box.high, 0.5), box3_diagonal(box),
                0);
}

bool make_solids(repairer *r, body *solid)
{
    if (solid->regions.count || !solid->faces.count)
        return false;
    body found = body_with_regions(r->work, solid, NULL);
    bool *is_noted = NEW_ZEROED(r->work->scratch, bool, found.shells.count);
    for (uint32_t i = 0; i < found.faces.count; i++) {
        const face *this_face = &found.faces.items[i];
        if (this_face->reversed != solid->faces.items[i].reversed)
            note_at_face(r, &found, DEFECT_WRONG_ORIENTATION, i);
        uint32_t inner = this_face->shells[!this_face->reversed];
        if (!r->is_declared_solid && !is_noted[inner] &&
            is_solid_side(&found, this_face, !this_face->reversed) && !found.shells.items[inner].is_outer)
            note_at_face(r, &found, DEFECT_CAVITY, i);
        is_noted[inner] = true;
    }
    *solid = found;
    return true;
}
