/* The exact search for crossings, as blends and offsets ask for it. */
#include "kernel/edit/check.h"
#include "kernel/query/body_crossings.h"

static void note_crossing(const body *solid, body_crossing met, flaw *found)
{
    if (met.what)
        *found =
            (flaw){met.what, {face_source(solid, met.faces[0]), face_source(solid, met.faces[1])}, met.point};
}

void check_piercings(job *work, const body *solid, double tolerance, flaw *found)
{
    if (found->what)
        return;
    /* The faces of a solid and of its cavities must keep clear of each other; separate bodies need not. */
    uint32_t *regions = NEW_ARRAY(work->scratch, uint32_t, solid->faces.count);
    bool *is_new_face = NEW_ARRAY(work->scratch, bool, solid->faces.count),
         *is_new_edge = NEW_ARRAY(work->scratch, bool, solid->edges.count);
    for (uint32_t i = 0; i < solid->faces.count; i++) {
        const face *shape = &solid->faces.items[i];
        regions[i] = solid->shells.items[shape->shells[!shape->reversed]].region;
        is_new_face[i] = !shape->identity.id;
    }
    for (uint32_t i = 0; i < solid->edges.count; i++)
        is_new_edge[i] = !solid->edges.items[i].identity.id;
    job passing = {work->scratch, work->scratch, work->state};
    figure whole = figure_make(&passing, solid);
    crossing_search search = {&whole, tolerance, regions, .is_new_edge = is_new_edge,
                              .is_new_face = is_new_face};
    note_crossing(solid, find_edge_crossing(work, &search), found);
}

void check_all_crossings(job *work, const body *solid, double tolerance, flaw *found)
{
    if (found->what)
        return;
    job passing = {work->scratch, work->scratch, work->state};
    figure whole = figure_make(&passing, solid);
    note_crossing(
        solid, find_body_crossing(work, &(crossing_search){.shape = &whole, .tolerance = tolerance}), found);
}
