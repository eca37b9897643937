/* An extended spline may curl back on itself or over its neighbour. The exact search passes over faces that
 * share an edge, so such faces are meshed with their neighbours, and searched as healing does it. */
#include "kernel/edit/remove/surgery.h"
#include "kernel/heal/pipeline/pipeline.h"

/* Among the marked faces and their neighbours. */
static finding_array crossings_round(job *work, const body *solid, const bool *is_marked)
{
    editor edit = editor_begin(work, solid);
    for (uint32_t i = 0; i < solid->faces.count; i++) {
        bool is_near = is_marked[i];
        FOR_EACH_COEDGE_OF_FACE (use, solid, i)
            is_near |= is_marked[face_beyond(solid, use)];
        if (!is_near)
            editor_remove_face(&edit, i);
    }
    body part = editor_finish(&edit);
    return examine_crossings(work, &part, 0);
}

void inspect_freeform_grafts(surgery *s)
{
    const body *before = s->subject.solid;
    job passing = {s->work->scratch, s->work->scratch, s->work->state};
    bool *is_freeform = NEW_ZEROED(passing.scratch, bool, s->result.faces.count), has_any = false,
         *was_freeform = NEW_ZEROED(passing.scratch, bool, before->faces.count);
    for (uint32_t i = s->first_changed; i < s->result.faces.count; i++) {
        uint32_t origin = s->origins.items[i];
        is_freeform[i] = was_freeform[origin] = s->subject.carriers[origin].form.kind == ANALYTIC_NONE &&
                                                !s->grafts.items[s->graft_of[origin]].only_loses_holes;
        has_any |= is_freeform[i];
    }
    finding_array found = has_any ? crossings_round(&passing, &s->result, is_freeform) : (finding_array){0};
    if (!found.count || found.count <= crossings_round(&passing, before, was_freeform).count)
        return;
    for (uint32_t i = 0; i < found.count; i++)
        blame_nearest(s, NULL, (setback){"two faces would cross", found.items[i].point});
}
