#include "kernel/query/body_crossings.h"

#include "kernel/query/surface_intersection.h"

/* Contacts count from this many tolerances beyond a vertex or a face's boundary. */
#define CLEAR_TOLERANCES 3

enum { TESTED_CURVE_POINTS = 8 };

static bool is_new(const bool *marks, uint32_t index)
{
    return !marks || marks[index];
}

static bool are_in_one_solid(const crossing_search *search, uint32_t first, uint32_t second)
{
    return !search->solids || search->solids[first] == search->solids[second];
}

static uint32_t face_of_edge(const body *solid, uint32_t edge_index)
{
    return coedge_face(solid, solid->edges.items[edge_index].coedge);
}

static bool bounds_face(const body *solid, uint32_t edge_index, uint32_t face_index)
{
    FOR_EACH_COEDGE_OF_EDGE (use, solid, edge_index)
        if (coedge_face(solid, use) == face_index)
            return true;
    return false;
}

static bool edges_share_face(const body *solid, uint32_t first, uint32_t second)
{
    FOR_EACH_COEDGE_OF_EDGE (use, solid, first)
        if (bounds_face(solid, second, coedge_face(solid, use)))
            return true;
    return false;
}

static bool reaches_vertex(const vertex *corner, const contact *met, double margin)
{
    double distance = lesser(v3_distance(met->ends[0].point, corner->point),
                             v3_distance(met->ends[1].point, corner->point));
    return lesser(distance, v3_distance(met->at.point, corner->point)) <=
           CLEAR_TOLERANCES * (margin + corner->tolerance);
}

static bool may_edges_meet(const crossing_search *search, const edge *const pair[2], const contact *met,
                           double margin)
{
    const uint32_t *others = pair[1]->vertices;
    int reached = 0;
    bool is_at_corner = false;
    for (int k = 0; k < 4; k++) {
        uint32_t index = pair[k / 2]->vertices[k % 2];
        bool reaches = reaches_vertex(&search->shape->body->vertices.items[index], met, margin);
        reached += reaches;
        is_at_corner |= reaches && k < 2 && (index == others[0] || index == others[1]);
    }
    bool is_doubled = met->kind == CONTACT_COINCIDENT && reached == 4;
    return search->forbids_touching ? is_at_corner && !is_doubled : reached > 0;
}

/* An edge that passes through a face just at its boundary crosses an edge there. */
static body_crossing cross_edges(arena *scratch, const crossing_search *search, uint32_t first,
                                 uint32_t second)
{
    const body *solid = search->shape->body;
    const edge *const pair[] = {&solid->edges.items[first], &solid->edges.items[second]};
    if (!pair[1]->span.curve || pair[1]->coedge == NONE)
        return (body_crossing){0};
    body_crossing found = {.faces = {face_of_edge(solid, second), face_of_edge(solid, first)}};
    bool shares_face = edges_share_face(solid, first, second);
    if (!shares_face &&
        !(search->forbids_touching && are_in_one_solid(search, found.faces[0], found.faces[1])))
        return found;
    double margin =
        search->tolerance + (search->forbids_touching ? 0 : pair[0]->tolerance + pair[1]->tolerance);
    contact_array contacts =
        find_contacts(scratch, &search->shape->edges[first], &search->shape->edges[second], margin);
    for (const contact *met = contacts.items; met < contacts.items + contacts.count; met++) {
        if (!may_edges_meet(search, pair, met, margin) &&
            is_in_zone(search, (box3){met->at.point, met->at.point})) {
            found.what = shares_face ? "the boundary of a face would cross itself" : "two edges would meet";
            found.point = met->at.point;
        }
    }
    return found;
}

static bool is_well_inside(const crossing_search *search, uint32_t face_index, vec3 point, double slack)
{
    const face_region *region = &search->shape->faces[face_index];
    return is_in_zone(search, (box3){point, point}) &&
           region_locate(region, point, CLEAR_TOLERANCES * (search->tolerance + region->tolerance + slack),
                         &(spot){0}) == INSIDE;
}

/* An edge that leaves a face's boundary at a tangent stays within the tolerance of the face for a while. */
static bool starts_on_boundary(const crossing_search *search, const edge *line, uint32_t face_index,
                               const contact *met)
{
    const face_region *region = &search->shape->faces[face_index];
    double margin = search->tolerance + region->tolerance + line->tolerance;
    for (int end = 0; end < 2; end++) {
        const vertex *corner = &search->shape->body->vertices.items[line->vertices[end]];
        if (reaches_vertex(corner, met, margin) &&
            region_locate(region, corner->point, CLEAR_TOLERANCES * (margin + corner->tolerance),
                          &(spot){0}) == ON_BOUNDARY)
            return true;
    }
    return false;
}

static body_crossing pierce_face(arena *scratch, const crossing_search *search, uint32_t edge_index,
                                 uint32_t face_index)
{
    const figure *shape = search->shape;
    const edge *line = &shape->body->edges.items[edge_index];
    uint32_t home = face_of_edge(shape->body, edge_index);
    if (!are_in_one_solid(search, home, face_index) || bounds_face(shape->body, edge_index, face_index) ||
        !is_in_zone(search, shape->faces[face_index].box))
        return (body_crossing){0};
    contact_array contacts =
        find_contacts(scratch, &shape->edges[edge_index], &shape->faces[face_index].patch, search->tolerance);
    for (const contact *met = contacts.items; met < contacts.items + contacts.count; met++)
        if (met->kind != CONTACT_TANGENT &&
            is_well_inside(search, face_index, met->at.point, line->tolerance) &&
            !starts_on_boundary(search, line, face_index, met))
            return (body_crossing){"two faces would cross", {home, face_index}, met->at.point};
    return (body_crossing){0};
}

body_crossing crossing_of_edge(arena *scratch, const crossing_search *search, uint32_t edge_index)
{
    const figure *shape = search->shape;
    const edge *line = &shape->body->edges.items[edge_index];
    body_crossing found = {0};
    if (!line->span.curve || line->coedge == NONE)
        return found;
    bool is_new_edge = is_new(search->is_new_edge, edge_index);
    box3 box = box3_grown(shape->edges[edge_index].box, search->tolerance);
    FOR_EACH_OVERLAP (other, &shape->edge_tree, &box)
        if (!found.what && is_new_edge && (other > edge_index || !is_new(search->is_new_edge, other)))
            found = cross_edges(scratch, search, edge_index, other);
    FOR_EACH_OVERLAP (other, &shape->face_tree, &box)
        if (!found.what && (is_new_edge || is_new(search->is_new_face, other)))
            found = pierce_face(scratch, search, edge_index, other);
    return found;
}

bool faces_share_vertex(const body *solid, uint32_t first, uint32_t second)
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
    return !faces_share_vertex(solid, first, second);
}

body_crossing crossing_of_patches(arena *scratch, const crossing_search *search, const uint32_t faces[2],
                                  const element *const patches[2])
{
    meeting_request request = {
        .patches = {patches[0], patches[1]}, .tolerance = search->tolerance, .accuracy = search->tolerance};
    surface_meeting met = intersect_surfaces(scratch, &request);
    for (uint32_t i = 0; i < met.curves.count * TESTED_CURVE_POINTS; i++) {
        vec3 point = span_point(curve_whole(met.curves.items[i / TESTED_CURVE_POINTS].curve),
                                (i % TESTED_CURVE_POINTS + TESTED_FRACTION) / TESTED_CURVE_POINTS);
        if (is_well_inside(search, faces[0], point, 0) && is_well_inside(search, faces[1], point, 0))
            return (body_crossing){"two faces would cross", {faces[0], faces[1]}, point};
    }
    return (body_crossing){0};
}

body_crossing crossing_of_face(arena *scratch, const crossing_search *search, uint32_t face_index)
{
    const face_region *regions = search->shape->faces;
    body_crossing found = is_new(search->is_new_face, face_index)
                              ? crossing_of_loops(scratch, search, face_index)
                              : (body_crossing){0};
    FOR_EACH_OVERLAP (other, &search->shape->face_tree, &regions[face_index].box)
        if (!found.what && other < face_index && are_in_one_solid(search, face_index, other) &&
            (is_new(search->is_new_face, face_index) || is_new(search->is_new_face, other)) &&
            is_in_zone(search, regions[other].box) &&
            may_meet_in_loop(search->shape->body, face_index, other))
            found =
                crossing_of_patches(scratch, search, (uint32_t[]){face_index, other},
                                    (const element *[]){&regions[face_index].patch, &regions[other].patch});
    return found;
}

typedef struct crossing_pass {
    const crossing_search *search;
    body_crossing (*find)(arena *scratch, const crossing_search *search, uint32_t index);
    body_crossing *found;
} crossing_pass;

static void search_one(job *work, void *data, uint32_t index)
{
    const crossing_pass *pass = data;
    pass->found[index] = pass->find(work->scratch, pass->search, index);
}

static body_crossing first_crossing(job *work, crossing_pass pass, uint32_t count)
{
    pass.found = NEW_ARRAY(work->scratch, body_crossing, count);
    job_for_each(work, count, search_one, &pass);
    for (uint32_t i = 0; i < count; i++)
        if (pass.found[i].what)
            return pass.found[i];
    return (body_crossing){0};
}

body_crossing find_edge_crossing(job *work, const crossing_search *search)
{
    return first_crossing(work, (crossing_pass){search, crossing_of_edge, NULL},
                          search->shape->body->edges.count);
}

body_crossing find_body_crossing(job *work, const crossing_search *search)
{
    body_crossing found = find_edge_crossing(work, search);
    return found.what ? found
                      : first_crossing(work, (crossing_pass){search, crossing_of_face, NULL},
                                       search->shape->body->faces.count);
}
