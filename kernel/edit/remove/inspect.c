/* Faces that cross show in one of three ways: two edges meet, an edge pierces a face, or two faces meet in a
 * closed curve. Each is sought on the exact geometry, so that a small feature is judged as surely as a large
 * one, and only round the wounds, so that a fault which the input has elsewhere does not count. */
#include <stdlib.h>

#include "kernel/edit/remove/surgery.h"
#include "kernel/query/figure.h"
#include "kernel/query/surface_intersection.h"

/* A rough box, and a curved cover over a wound, may bulge by this fraction of its diagonal. */
#define ZONE_BULGE_FRACTION 0.25
/* Contacts count from this many tolerances beyond a vertex or a face's boundary. */
#define CLEAR_TOLERANCES 3
/* New edges and vertices lie within this many of their faces. */
#define LOOSEST_TOLERANCES 4

enum { TESTED_CURVE_POINTS = 8 };

typedef struct inspection {
    const surgery *s;
    figure near;
    box3 *zones;       /* by wound */
    setback *setbacks; /* by wound */
    bool *is_new;      /* by edge of the result */
    uint32_t *solids;  /* by face of the result: the region that it bounded */
    double loosest;    /* of the wounds' tolerances */
} inspection;

/* One wound's part of it. */
typedef struct zone_search {
    const inspection *all;
    const body *solid;
    arena *scratch;
    box3 zone;
    double tolerance;
    setback *found;
} zone_search;

static bool is_in_zone(const zone_search *z, vec3 point)
{
    return box3_overlap(z->zone, (box3){point, point});
}

static uint32_t solid_of_edge(const zone_search *z, uint32_t edge_index)
{
    return z->all->solids[coedge_face(z->solid, z->solid->edges.items[edge_index].coedge)];
}

static bool reaches_vertex(const zone_search *z, const contact *met, uint32_t vertex_index)
{
    const vertex *corner = &z->solid->vertices.items[vertex_index];
    return lesser(v3_distance(met->ends[0].point, corner->point),
                  v3_distance(met->ends[1].point, corner->point)) <=
               CLEAR_TOLERANCES * (z->tolerance + corner->tolerance) ||
           v3_distance(met->at.point, corner->point) <= CLEAR_TOLERANCES * (z->tolerance + corner->tolerance);
}

static void test_edges(const zone_search *z, uint32_t first, uint32_t second)
{
    const element *paths = z->all->near.edges;
    const uint32_t *a = z->solid->edges.items[first].vertices, *b = z->solid->edges.items[second].vertices;
    contact_array found = find_contacts(z->scratch, &paths[first], &paths[second], z->tolerance);
    for (const contact *met = found.items; met < found.items + found.count; met++) {
        bool is_at_corner = false;
        for (int k = 0; k < 2; k++)
            is_at_corner |= (a[k] == b[0] || a[k] == b[1]) && reaches_vertex(z, met, a[k]);
        bool is_doubled = met->kind == CONTACT_COINCIDENT && reaches_vertex(z, met, a[0]) &&
                          reaches_vertex(z, met, a[1]) && reaches_vertex(z, met, b[0]) &&
                          reaches_vertex(z, met, b[1]);
        if ((!is_at_corner || is_doubled) && is_in_zone(z, met->at.point))
            *z->found = (setback){"a new edge would run into another", met->at.point};
    }
}

static bool is_well_inside(const zone_search *z, uint32_t face_index, vec3 point)
{
    const face_region *region = &z->all->near.faces[face_index];
    spot at;
    return is_in_zone(z, point) &&
           region_locate(region, point, CLEAR_TOLERANCES * (z->tolerance + region->tolerance), &at) == INSIDE;
}

static void test_edge_and_face(const zone_search *z, uint32_t edge_index, uint32_t face_index)
{
    FOR_EACH_COEDGE_OF_EDGE (use, z->solid, edge_index)
        if (coedge_face(z->solid, use) == face_index)
            return;
    contact_array found = find_contacts(z->scratch, &z->all->near.edges[edge_index],
                                        &z->all->near.faces[face_index].patch, z->tolerance);
    for (const contact *met = found.items; met < found.items + found.count; met++)
        if (met->kind != CONTACT_TANGENT && is_well_inside(z, face_index, met->at.point))
            *z->found = (setback){"two faces would cross", met->at.point};
}

static bool share_vertex(const body *solid, uint32_t first, uint32_t second)
{
    FOR_EACH_COEDGE_OF_FACE (use, solid, first)
        FOR_EACH_COEDGE_OF_FACE (other, solid, second)
            if (coedge_vertex(solid, use, 0) == coedge_vertex(solid, other, 0))
                return true;
    return false;
}

/* A plane meets a ruled surface in a closed curve only across a seam, which is an edge. */
static bool may_meet_in_loop(const body *solid, uint32_t first, uint32_t second)
{
    const surface *pair[] = {solid->faces.items[first].surface, solid->faces.items[second].surface};
    for (int k = 0; k < 2; k++)
        if (surface_is_plane(pair[k]) &&
            (surface_is_straight(pair[!k], 0) || surface_is_straight(pair[!k], 1)))
            return false;
    return !share_vertex(solid, first, second);
}

static void test_faces(const zone_search *z, uint32_t first, uint32_t second)
{
    if (!may_meet_in_loop(z->solid, first, second))
        return;
    const face_region *regions = z->all->near.faces;
    meeting_request request = {.patches = {&regions[first].patch, &regions[second].patch},
                               .tolerance = z->tolerance,
                               .accuracy = z->tolerance};
    surface_meeting met = intersect_surfaces(z->scratch, &request);
    for (uint32_t i = 0; i < met.curves.count * TESTED_CURVE_POINTS; i++) {
        vec3 point = span_point(curve_whole(met.curves.items[i / TESTED_CURVE_POINTS].curve),
                                (i % TESTED_CURVE_POINTS + TESTED_FRACTION) / TESTED_CURVE_POINTS);
        if (is_well_inside(z, first, point) && is_well_inside(z, second, point))
            *z->found = (setback){"two faces would cross", point};
    }
}

/* A vertex that falls just beside a pole is drawn into it, and then lies on none of its faces. */
static void test_fit(const zone_search *z, uint32_t line)
{
    const edge *made = &z->solid->edges.items[line];
    for (int end = 0; end < 2; end++) {
        const vertex *corner = &z->solid->vertices.items[made->vertices[end]];
        if (!corner->identity.id && !corner->identity.sources &&
            greater(corner->tolerance, made->tolerance) > LOOSEST_TOLERANCES * z->all->loosest &&
            is_in_zone(z, corner->point))
            *z->found = (setback){"a new edge would not lie on its faces", corner->point};
    }
}

static void search_from_edge(const zone_search *z, uint32_t line)
{
    const inspection *all = z->all;
    if (all->is_new[line])
        test_fit(z, line);
    box3 box = box3_grown(all->near.edges[line].box, z->tolerance);
    FOR_EACH_OVERLAP (other, &all->near.edge_tree, &box)
        if (all->is_new[line] && (!all->is_new[other] || other > line) &&
            z->solid->edges.items[other].span.curve && solid_of_edge(z, other) == solid_of_edge(z, line))
            test_edges(z, line, other);
    FOR_EACH_OVERLAP (other, &all->near.face_tree, &box)
        if ((all->is_new[line] || other >= all->s->first_changed) &&
            all->solids[other] == solid_of_edge(z, line) && box3_overlap(z->zone, all->near.faces[other].box))
            test_edge_and_face(z, line, other);
}

static void search_from_face(const zone_search *z, uint32_t changed)
{
    const inspection *all = z->all;
    FOR_EACH_OVERLAP (other, &all->near.face_tree, &z->zone)
        if (other < changed && all->solids[other] == all->solids[changed] &&
            box3_overlap(all->near.faces[changed].box, all->near.faces[other].box))
            test_faces(z, changed, other);
}

static void search_zone(job *work, void *data, uint32_t index)
{
    const inspection *all = data;
    const surgery *s = all->s;
    zone_search z = {all,
                     &s->result,
                     work->scratch,
                     all->zones[index],
                     s->wounds[index]->tolerance / 2,
                     &all->setbacks[index]};
    arena_mark mark = arena_save(work->scratch);
    FOR_EACH_OVERLAP (line, &all->near.edge_tree, &z.zone) {
        if (!z.found->what && z.solid->edges.items[line].span.curve)
            search_from_edge(&z, line);
        job_rewind_scratch(work, mark);
    }
    FOR_EACH_OVERLAP (changed, &all->near.face_tree, &z.zone) {
        job_poll(work);
        if (!z.found->what && changed >= s->first_changed &&
            has_index(&s->grafts.items[s->graft_of[s->origins.items[changed]]].wounds, index))
            search_from_face(&z, changed);
        job_rewind_scratch(work, mark);
    }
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
        for (int i = 0; i <= TESTED_CURVE_POINTS; i++)
            all->zones[line->wound] = box3_union(
                all->zones[line->wound],
                box3_grown(box3_with(box3_empty(), span_point(line->span, (double)i / TESTED_CURVE_POINTS)),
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
