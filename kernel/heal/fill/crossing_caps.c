/* The faces are copied into a body of their own, so that their size alone sets the mesh and the tolerances.
 * There a face's label stands in for its DE number, which is how findings name faces. */
#include "kernel/heal/fill/crossing_caps.h"

#include "kernel/heal/collisions.h"
#include "kernel/topology/editor.h"

static void copy_loose_face(editor *edit, const body *solid, uint32_t index, uint32_t label)
{
    arena *scratch = edit->work->scratch;
    face shape = solid->faces.items[index];
    attributes *origin = NEW(scratch, attributes);
    origin->source.entity = (int32_t)label;
    shape.attributes = origin;
    coedge_plan_array boundary = {0};
    FOR_EACH_COEDGE_OF_FACE (use, solid, index) {
        const coedge *given = &solid->coedges.items[use];
        PUSH(
            scratch, boundary,
            (coedge_plan){.trim = given->trim, .begins_loop = solid->loops.items[given->loop].coedge == use});
    }
    face_slot slot = editor_reserve_faces(edit, 1, shape.loop_count, boundary.count);
    editor_add_loose_face(edit, &slot, shape, boundary);
}

void find_crossing_caps(job *work, const body *solid, index_array faces, const uint32_t *labels,
                        bool *collides)
{
    arena_mark mark = arena_save(work->scratch);
    job passing = {work->scratch, work->scratch, work->state};
    editor edit = editor_begin(&passing, NULL);
    for (uint32_t i = 0; i < faces.count; i++)
        copy_loose_face(&edit, solid, faces.items[i], labels[faces.items[i]]);
    body copy = editor_finish(&edit);
    body_mesh mesh = {.body = &copy, .scale = 1};
    mesh_bodies(&passing, &mesh, 1, &(ik_tessellate_options){.size = sizeof(ik_tessellate_options)});
    repairer r = repairer_for(&passing, &copy, &(ik_heal_options){.size = sizeof(ik_heal_options)}, 1);
    find_collisions(&r, &mesh);
    for (const finding *found = r.repairs.items; found < r.repairs.items + r.repairs.count; found++) {
        if (found->source.entity)
            collides[found->source.entity - 1] = true;
        if (found->other_entity)
            collides[found->other_entity - 1] = true;
    }
    for (uint32_t i = 0; i < faces.count; i++)
        if (labels[faces.items[i]] && mesh.faces[i].is_tangled)
            collides[labels[faces.items[i]] - 1] = true;
    job_rewind_scratch(work, mark);
}
