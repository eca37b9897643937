/* Crossings are sought only round the wounds, so that a fault which the input has elsewhere does not count.
 */
#include <stdlib.h>

#include "kernel/edit/remove/surgery.h"
#include "kernel/query/body_crossings.h"

/* A rough box, and a curved cover over a wound, may bulge by this fraction of its diagonal. */
#define ZONE_BULGE_FRACTION 0.25
/* New edges and vertices lie within this many of their faces. */
#define LOOSEST_TOLERANCES 4

enum { ZONE_EDGE_STRETCHES = 8 };

typedef struct inspection {
    const surgery *s;
    figure near;
    box3 *zones;       /* by wound */
    setback *setbacks; /* by wound */
    bool *is_new;      /* by edge of the result */
    bool *is_changed;  /* by face of the result */
    uint32_t *solids;  /* by face of the result: the region that it bounded */
    double loosest;    /* of the wounds' tolerances */
} inspection;

/* A vertex that falls just beside a pole is drawn into it, and then lies on none of its faces. */
static body_crossing misfit_of_edge(const inspection *all, box3 zone, uint32_t line)
{
    const body *solid = &all->s->result;
    const edge *made = &solid->edges.items[line];
    for (int end = 0; end < 2 && all->is_new[line]; end++) {
        const vertex *corner = &solid->vertices.items[made->vertices[end]];
        if (!corner->identity.id && !corner->identity.sources &&
            greater(corner->tolerance, made->tolerance) > LOOSEST_TOLERANCES * all->loosest &&
            box3_overlap(zone, (box3){corner->point, corner->point}))
            return (body_crossing){"a new edge would not lie on its faces", .point = corner->point};
    }
    return (body_crossing){0};
}

static void search_zone(job *work, void *data, uint32_t index)
{
    const inspection *all = data;
    const surgery *s = all->s;
    const box3 *zone = &all->zones[index];
    crossing_search search = {
        &all->near, s->wounds[index]->tolerance / 2, all->solids, all->is_new, all->is_changed,
        zone,       .forbids_touching = true};
    body_crossing met = {0};
    arena_mark mark = arena_save(work->scratch);
    FOR_EACH_OVERLAP (line, &all->near.edge_tree, zone) {
        met = met.what ? met : misfit_of_edge(all, *zone, line);
        met = met.what ? met : crossing_of_edge(work->scratch, &search, line);
        job_rewind_scratch(work, mark);
    }
    FOR_EACH_OVERLAP (changed, &all->near.face_tree, zone) {
        job_poll(work);
        if (!met.what && all->is_changed[changed] &&
            has_index(&s->grafts.items[s->graft_of[s->origins.items[changed]]].wounds, index))
            met = crossing_of_face(work->scratch, &search, changed);
        job_rewind_scratch(work, mark);
    }
    all->setbacks[index] = (setback){met.what, met.point};
}

static box3 bulged(box3 box)
{
    return box3_grown(box, ZONE_BULGE_FRACTION * box3_diagonal(box));
}

/* Faces change between the wound and its new edges. A curved one that covers the wound may go farther. */
static void find_zones(inspection *all, const box3 *face_boxes)
{
    const surgery *s = all->s;
    for (uint32_t w = 0; w < s->wound_count; w++)
        all->zones[w] = box3_grown(s->wounds[w]->box, s->wounds[w]->width / 2 + s->wounds[w]->tolerance);
    for (const new_edge *line = s->edges.items; line < s->edges.items + s->edges.count; line++)
        for (int i = 0; i <= ZONE_EDGE_STRETCHES; i++)
            all->zones[line->wound] = box3_union(
                all->zones[line->wound],
                box3_grown(box3_with(box3_empty(), span_point(line->span, (double)i / ZONE_EDGE_STRETCHES)),
                           s->wounds[line->wound]->width / 2));
    for (uint32_t i = s->first_changed; i < s->result.faces.count; i++) {
        const graft *patch = &s->grafts.items[s->graft_of[s->origins.items[i]]];
        analytic_kind kind = s->subject.carriers[s->origins.items[i]].form.kind;
        for (const uint32_t *w = patch->wounds.items; w < patch->wounds.items + patch->wounds.count; w++)
            if (kind != ANALYTIC_PLANE)
                all->zones[*w] =
                    box3_union(all->zones[*w], kind == ANALYTIC_CYLINDER || patch->only_loses_holes
                                                   ? bulged(s->wounds[*w]->box)
                                                   : face_boxes[i]);
    }
}

static int compare_addresses(const void *first, const void *second)
{
    return COMPARE(*(const uintptr_t *)first, *(const uintptr_t *)second);
}

static void mark_new_edges(inspection *all)
{
    const surgery *s = all->s;
    uintptr_t *curves = NEW_ARRAY(s->work->scratch, uintptr_t, s->edges.count + 1);
    for (uint32_t i = 0; i < s->edges.count; i++)
        curves[i] = (uintptr_t)s->edges.items[i].span.curve;
    sort_items(curves, s->edges.count, sizeof *curves, compare_addresses);
    all->is_new = NEW_ARRAY(s->work->scratch, bool, s->result.edges.count);
    for (uint32_t i = 0; i < s->result.edges.count; i++)
        all->is_new[i] = bsearch(&(uintptr_t){(uintptr_t)s->result.edges.items[i].span.curve}, curves,
                                 s->edges.count, sizeof *curves, compare_addresses) != NULL;
}

void inspect_result(surgery *s)
{
    arena *scratch = s->work->scratch;
    const body *before = s->subject.solid;
    inspection all = {.s = s,
                      .zones = NEW_ARRAY(scratch, box3, s->wound_count),
                      .setbacks = NEW_ZEROED(scratch, setback, s->wound_count),
                      .is_changed = NEW_ARRAY(scratch, bool, s->result.faces.count),
                      .solids = NEW_ARRAY(scratch, uint32_t, s->result.faces.count)};
    box3 whole = box3_empty();
    const box3 *face_boxes = face_rough_boxes(s->work, &s->result, &whole);
    for (uint32_t w = 0; w < s->wound_count; w++)
        all.loosest = greater(all.loosest, s->wounds[w]->tolerance);
    find_zones(&all, face_boxes);
    mark_new_edges(&all);
    box_tree zones = box_tree_make(scratch, all.zones, s->wound_count);
    index_array near = {0};
    for (uint32_t i = 0; i < s->result.faces.count; i++) {
        const face *was = &before->faces.items[s->origins.items[i]];
        all.solids[i] = before->shells.items[was->shells[!was->reversed]].region;
        all.is_changed[i] = i >= s->first_changed;
        box3 box = bulged(face_boxes[i]);
        FOR_EACH_OVERLAP (w, &zones, &box)
            if (!near.count || LAST(near) != i)
                PUSH(scratch, near, i);
    }
    job passing = {scratch, scratch, s->work->state};
    figure unprepared = figure_unprepared(scratch, &s->result);
    all.near = figure_of_faces(&passing, &unprepared, near);
    job_for_each(s->work, s->wound_count, search_zone, &all);
    for (uint32_t w = 0; w < s->wound_count; w++)
        if (all.setbacks[w].what)
            blame_wound(s, w, all.setbacks[w]);
}
