/* Where faces cross, an edge of one nearly always passes through the other. That is sought on the exact
 * geometry, so that a sliver of a crossing is found as surely as a wide one, which a mesh cannot do. */
#include "kernel/edit/check.h"
#include "kernel/query/figure.h"

/* A piercing counts from this many tolerances inside a face. */
#define PIERCING_TOLERANCES 3

typedef struct piercing_search {
    const body *solid;
    figure whole;
    const uint32_t *regions; /* by face: the one behind it */
    double tolerance;
    flaw *found; /* by edge */
} piercing_search;

static bool bounds_face(const body *solid, uint32_t edge_index, uint32_t face_index)
{
    FOR_EACH_COEDGE_OF_EDGE (use, solid, edge_index)
        if (coedge_face(solid, use) == face_index)
            return true;
    return false;
}

static bool is_new_edge(const body *solid, uint32_t edge_index)
{
    return !solid->edges.items[edge_index].identity.id;
}

static bool is_well_inside(const piercing_search *search, uint32_t edge_index, uint32_t face_index,
                           const contact *met)
{
    const face_region *region = &search->whole.faces[face_index];
    const edge *line = &search->solid->edges.items[edge_index];
    double margin = PIERCING_TOLERANCES * (search->tolerance + region->tolerance + line->tolerance);
    for (int end = 0; end < 2; end++) {
        const vertex *corner = &search->solid->vertices.items[line->vertices[end]];
        for (int k = 0; k < 2; k++)
            if (v3_distance(met->ends[k].point, corner->point) <=
                    margin + PIERCING_TOLERANCES * corner->tolerance &&
                region_locate(region, corner->point, margin + PIERCING_TOLERANCES * corner->tolerance,
                              &(spot){0}) == ON_BOUNDARY)
                return false;
    }
    return region_locate(region, met->at.point, margin, &(spot){0}) == INSIDE;
}

static bool reaches_end(const piercing_search *search, const edge *line, const contact *met, double margin)
{
    for (int i = 0; i < 4; i++) {
        const vertex *corner = &search->solid->vertices.items[line->vertices[i / 2]];
        if (v3_distance(met->ends[i % 2].point, corner->point) <=
            PIERCING_TOLERANCES * (margin + corner->tolerance))
            return true;
    }
    return false;
}

/* An edge that passes through a face just at its boundary crosses an edge there. */
static void cross_with_edges(arena *scratch, const piercing_search *search, uint32_t index, const box3 *box)
{
    const body *solid = search->solid;
    const edge *line = &solid->edges.items[index];
    FOR_EACH_OVERLAP (k, &search->whole.edge_tree, box) {
        const edge *other = &solid->edges.items[k];
        bool shares_face = false;
        FOR_EACH_COEDGE_OF_EDGE (use, solid, index)
            shares_face |= bounds_face(solid, k, coedge_face(solid, use));
        if (!shares_face || !other->span.curve || (is_new_edge(solid, k) && k <= index))
            continue;
        double margin = search->tolerance + line->tolerance + other->tolerance;
        contact_array found =
            find_contacts(scratch, &search->whole.edges[index], &search->whole.edges[k], margin);
        for (const contact *met = found.items; met < found.items + found.count; met++)
            if (!reaches_end(search, line, met, margin) && !reaches_end(search, other, met, margin))
                search->found[index] =
                    (flaw){"the boundary of a face would cross itself",
                           {face_source(solid, coedge_face(solid, other->coedge)), NOWHERE},
                           met->at.point};
    }
}

static void search_from_edge(job *work, void *data, uint32_t index)
{
    const piercing_search *search = data;
    const body *solid = search->solid;
    const edge *line = &solid->edges.items[index];
    if (!line->span.curve || line->coedge == NONE)
        return;
    uint32_t home = coedge_face(solid, line->coedge);
    box3 box = box3_grown(search->whole.edges[index].box, search->tolerance);
    if (is_new_edge(solid, index))
        cross_with_edges(work->scratch, search, index, &box);
    FOR_EACH_OVERLAP (other, &search->whole.face_tree, &box) {
        if ((!is_new_edge(solid, index) && solid->faces.items[other].identity.id) ||
            search->regions[other] != search->regions[home] || bounds_face(solid, index, other))
            continue;
        contact_array found = find_contacts(work->scratch, &search->whole.edges[index],
                                            &search->whole.faces[other].patch, search->tolerance);
        for (const contact *met = found.items; met < found.items + found.count; met++) {
            if (met->kind != CONTACT_TANGENT && is_well_inside(search, index, other, met)) {
                search->found[index] = (flaw){"two faces would cross",
                                              {face_source(solid, home), face_source(solid, other)},
                                              met->at.point};
                return;
            }
        }
    }
}

void check_piercings(job *work, const body *solid, double tolerance, flaw *found)
{
    if (found->what)
        return;
    /* The faces of a solid and of its cavities must keep clear of each other; separate bodies need not. */
    uint32_t *regions = NEW_ZEROED(work->scratch, uint32_t, solid->faces.count);
    for (uint32_t i = 0; i < solid->faces.count; i++) {
        const face *shape = &solid->faces.items[i];
        regions[i] = solid->shells.items[shape->shells[!shape->reversed]].region;
    }
    job passing = {work->scratch, work->scratch, work->state};
    piercing_search search = {solid, figure_make(&passing, solid), regions, tolerance,
                              NEW_ZEROED(work->scratch, flaw, solid->edges.count)};
    job_for_each(work, solid->edges.count, search_from_edge, &search);
    for (uint32_t i = 0; i < solid->edges.count && !found->what; i++)
        *found = search.found[i];
}
