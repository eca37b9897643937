#include "kernel/edit/remove/surgery.h"

#include "kernel/query/measure/regions.h"

void blame_wound(surgery *s, uint32_t index, setback trouble)
{
    s->has_setback = true;
    if (!s->wounds[index]->setback.what)
        s->wounds[index]->setback = trouble;
}

void blame_nearest(surgery *s, const graft *place, setback trouble)
{
    const body *solid = s->subject.solid;
    uint32_t nearest = place ? place->wounds.items[0] : 0;
    double least = INFINITY;
    for (uint32_t n = 0; n < (place ? place->wounds.count : s->wound_count); n++) {
        uint32_t index = place ? place->wounds.items[n] : n;
        const index_array *rim = &s->wounds[index]->rim;
        for (uint32_t i = 0; i < rim->count; i++) {
            double distance = trim_nearest(&solid->coedges.items[rim->items[i]].trim, trouble.point).distance;
            nearest = distance < least ? index : nearest;
            least = distance < least ? distance : least;
        }
    }
    blame_wound(s, nearest, trouble);
}

static vec3 point_of_face(const body *solid, uint32_t face_index)
{
    return solid->coedges.items[solid->loops.items[solid->faces.items[face_index].first_loop].coedge]
        .trim.samples->point;
}

/* A fault in a face that has not changed came with the input. */
static void check_validity_of_changes(surgery *s)
{
    arena *scratch = s->work->scratch;
    uint32_t use = NONE;
    const char *fault = body_fault_at(scratch, &s->result, &use);
    if (!fault || (use != NONE && body_fault(scratch, s->subject.solid)))
        return;
    vec3 point = use != NONE ? s->result.coedges.items[use].trim.samples->point
                             : point_of_face(s->subject.solid, s->wounds[0]->faces.items[0]);
    blame_nearest(s, NULL, (setback){fault, point});
}

/* A face that must turn bounds a shell that is inside out, or a solid that another has now swallowed. */
static void settle_regions(surgery *s)
{
    const body *before = s->subject.solid;
    body draft = s->result;
    s->result = body_with_regions(s->work, &draft, NULL);
    for (uint32_t i = 0; i < draft.faces.count && !s->has_setback; i++) {
        const face *was = &before->faces.items[s->origins.items[i]], *now = &s->result.faces.items[i];
        if (is_solid_side(before, was, 0) != is_solid_side(before, was, 1) &&
            (now->reversed != draft.faces.items[i].reversed ||
             !is_solid_side(&s->result, now, !now->reversed)))
            blame_nearest(s, NULL,
                          (setback){"a solid would be turned inside out, or buried in another",
                                    point_of_face(&draft, i)});
    }
}

bool operate(surgery *s)
{
    static void (*const STEPS[])(surgery *) = {
        make_new_edges,          build_grafts,  attach_grafts, check_validity_of_changes, inspect_result,
        inspect_freeform_grafts, settle_regions};
    for (size_t i = 0; i < COUNT_OF(STEPS) && !s->has_setback; i++)
        STEPS[i](s);
    return !s->has_setback;
}
