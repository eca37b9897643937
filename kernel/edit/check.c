#include "kernel/edit/check.h"

#include "kernel/boolean/boolean.h"
#include "kernel/heal/pipeline/pipeline.h"
#include "kernel/query/measure/regions.h"
#include "kernel/tessellate/limits.h"

/* The search for crossings is blind within three chords of an edge, so the chord is this fraction of the
 * detail; but no finer than the second fraction of the body, which bounds the work. */
#define DETAIL_CHORD_FRACTION 0.04
#define FINEST_CHORD_FRACTION 2e-5

flaw flaw_at_face(const body *solid, uint32_t face_index, const char *what)
{
    const trim *path =
        &solid->coedges.items[solid->loops.items[solid->faces.items[face_index].first_loop].coedge].trim;
    return (flaw){what, {face_source(solid, face_index), NOWHERE}, path->samples[path->count / 2].point};
}

static void check_closed(const body *solid, flaw *found)
{
    for (uint32_t i = 0; i < solid->edges.count && !found->what; i++) {
        if (edge_is_free(solid, i)) {
            const edge *line = &solid->edges.items[i];
            *found = flaw_at_face(solid, coedge_face(solid, line->coedge), "an edge is left open");
            found->point = curve_point(line->span.curve, lerp(line->span.from, line->span.to, 0.5));
        }
    }
}

static void check_crossings(job *work, const body *solid, double detail, flaw *found)
{
    double size = box3_diagonal(faces_rough_box(solid)),
           chord = greater(DETAIL_CHORD_FRACTION * detail, FINEST_CHORD_FRACTION * size);
    finding_array crossings =
        examine_crossings(work, solid, detail > 0 && chord < DEFAULT_RELATIVE * size ? chord : 0);
    if (!crossings.count)
        return;
    const finding *first = crossings.items;
    *found = (flaw){first->defect == DEFECT_CROSSING_BOUNDARY   ? "the boundary of a face would cross itself"
                    : first->defect == DEFECT_OVERLAPPING_FACES ? "two faces would lie on each other"
                                                                : "two faces would cross",
                    {first->source, {.entity = first->other_entity}},
                    first->point};
}

body checked_body(job *work, const body *draft, expectation wanted, flaw *found)
{
    if (!found->what)
        check_validity(work->scratch, draft, found);
    if (wanted.is_closed)
        check_closed(draft, found);
    if (!found->what && draft->faces.count)
        check_crossings(work, draft, wanted.detail, found);
    if (found->what || draft->regions.count)
        return finish_body(work, draft, false, found);
    body result = body_with_regions(work, draft, NULL);
    for (uint32_t i = 0; i < result.faces.count && wanted.is_turned_outward && !found->what; i++)
        if (result.faces.items[i].reversed != draft->faces.items[i].reversed)
            *found = flaw_at_face(&result, i, "the result would be inside out");
    return result;
}
