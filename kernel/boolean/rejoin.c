/* Joins again what the imprint split without need. Faces that no other operand met stay as they were. */
#include "kernel/boolean/boolean.h"
#include "kernel/heal/steps/simplify.h"
#include "kernel/math/tolerances.h"

/* The sum of the unit ways into two faces that go on smoothly is shorter than this. */
#define SMOOTH_BEND 1e-3

static bool mark_candidates(const body *solid, bool *is_candidate)
{
    bool has_any = false;
    for (uint32_t i = 0; i < solid->coedges.count; i++) {
        const coedge *use = &solid->coedges.items[i];
        uint32_t this_face = coedge_face(solid, i), other = coedge_face(solid, use->radial);
        vec3 middle = use->trim.samples[use->trim.count / 2].point;
        if (this_face < other &&
            solid->faces.items[this_face].group & solid->faces.items[other].group & GROUP_TOUCHED &&
            v3_length(v3_add(coedge_inward(solid, i, middle), coedge_inward(solid, use->radial, middle))) <
                SMOOTH_BEND)
            has_any = is_candidate[this_face] = is_candidate[other] = true;
    }
    return has_any;
}

bool rejoin_faces(job *work, const body *provisional, body *joined)
{
    body draft = *provisional;
    draft.faces.items =
        COPY_ARRAY(work->keep, face, draft.faces.items, draft.faces.capacity = draft.faces.count);
    for (face *this_face = draft.faces.items; this_face < draft.faces.items + draft.faces.count; this_face++)
        this_face->group |=
            is_solid_side(provisional, this_face, 0) || is_solid_side(provisional, this_face, 1)
                ? 0
                : GROUP_SHEET;
    double size = box3_diagonal(body_rough_box(&draft)), tolerance = COINCIDENT_FRACTION * size;
    repairer joiner = {.work = work, .size = size, .reach = tolerance};
    bool *is_candidate = NEW_ZEROED(work->scratch, bool, draft.faces.count);
    bool has_changed =
        mark_candidates(&draft, is_candidate) && merge_faces(&joiner, &draft, tolerance, is_candidate);
    if (!(has_changed | merge_edges(&joiner, &draft, tolerance)))
        return false;
    choice chosen = {0};
    for (uint32_t i = 0; i < draft.faces.count; i++) {
        const face *this_face = &draft.faces.items[i];
        bool bounds_solid = !(this_face->group & GROUP_SHEET);
        PUSH(work->scratch, chosen.faces,
             (chosen_face){
                 i, {bounds_solid && this_face->reversed, bounds_solid && !this_face->reversed}, false});
    }
    choose_loose_parts(work->scratch, &draft, &chosen);
    flaw found = {0};
    *joined = assemble(work, &draft, &chosen, &found);
    return !found.what && !body_fault(work->scratch, joined);
}
