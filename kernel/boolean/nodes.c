/* Nodes: where a vertex or an edge of one operand meets a vertex, an edge or a face of the other. A meeting
 * that a node of lower dimension explains already makes no new one. */
#include "kernel/boolean/imprint.h"

/* A contact claims the nodes within this many times its own stretch, or its tolerance. */
#define CLAIM 1.5

typedef struct edge_meeting {
    uint32_t other;
    contact contact;
} edge_meeting;

typedef ARRAY(edge_meeting) edge_meeting_array;

typedef struct edge_search {
    const imprinter *im;
    edge_meeting_array *with_edges, *with_faces; /* by edge */
} edge_search;

static node *node_at(imprinter *im, uint32_t index)
{
    return &im->nodes.items[sets_find(&im->same_nodes, index)];
}

uint32_t add_node(imprinter *im, vec3 point, double tolerance)
{
    sets_add(im->work->keep, &im->same_nodes);
    return PUSH(im->work->keep, im->nodes, (node){.point = point, .tolerance = tolerance});
}

static void put_on_face(imprinter *im, uint32_t index, uint32_t face_index)
{
    node *this_node = node_at(im, index);
    this_node->operands |= 1U << operand_of(im, 2, face_index);
    if (!has_index(&this_node->faces, face_index))
        PUSH(im->work->keep, this_node->faces, face_index);
}

static void put_on_edge(imprinter *im, uint32_t index, uint32_t edge_index, double t)
{
    const edge *line = &im->both->edges.items[edge_index];
    node *this_node = node_at(im, index);
    PUSH(im->work->keep, im->cuts[edge_index], (cut){t, index});
    this_node->operands |= 1U << operand_of(im, 1, edge_index);
    this_node->loose = this_node->loose ? this_node->loose : line->attributes;
    for (uint32_t use = line->coedge; use != NONE;) {
        put_on_face(im, index, coedge_face(im->both, use));
        use = im->both->coedges.items[use].radial;
        use = use == line->coedge ? NONE : use;
    }
}

static void unite_nodes(imprinter *im, uint32_t first, uint32_t second)
{
    node a = *node_at(im, first), b = *node_at(im, second);
    if (node_at(im, first) == node_at(im, second))
        return;
    sets_unite(&im->same_nodes, first, second, false);
    *node_at(im, first) = (node){v3_lerp(a.point, b.point, 0.5),
                                 greater(a.tolerance, b.tolerance) + v3_distance(a.point, b.point) / 2,
                                 a.faces, a.operands | b.operands, a.loose ? a.loose : b.loose};
    for (uint32_t i = 0; i < b.faces.count; i++)
        put_on_face(im, first, b.faces.items[i]);
}

static void start_nodes(imprinter *im)
{
    const body *both = im->both;
    im->cuts = NEW_ZEROED(im->work->keep, cut_array, both->edges.count);
    for (uint32_t i = 0; i < both->vertices.count; i++) {
        const vertex *corner = &both->vertices.items[i];
        add_node(im, corner->point, corner->tolerance);
        im->nodes.items[i].operands = 1U << operand_of(im, 0, i);
        im->nodes.items[i].loose = corner->attributes;
    }
    for (uint32_t i = 0; i < both->edges.count; i++) {
        const edge *line = &both->edges.items[i];
        put_on_edge(im, line->vertices[0], i, line->span.from);
        put_on_edge(im, line->vertices[1], i, line->span.to);
    }
}

static box3 vertex_box(const imprinter *im, uint32_t index)
{
    const vertex *corner = &im->both->vertices.items[index];
    return box3_grown((box3){corner->point, corner->point}, reach_of(im, corner->tolerance));
}

static void meet_vertices(imprinter *im)
{
    const vertex *corners = im->both->vertices.items;
    box3 *boxes = NEW_ARRAY(im->work->scratch, box3, im->operands[0].end.at[0]);
    for (uint32_t i = 0; i < im->operands[0].end.at[0]; i++)
        boxes[i] = vertex_box(im, i);
    box_tree tree = box_tree_make(im->work->scratch, boxes, im->operands[0].end.at[0]);
    for (uint32_t i = im->operands[0].end.at[0]; i < im->both->vertices.count; i++) {
        box3 near = vertex_box(im, i);
        FOR_EACH_OVERLAP (k, &tree, &near)
            if (v3_distance(corners[i].point, corners[k].point) <=
                reach_of(im, corners[i].tolerance + corners[k].tolerance))
                unite_nodes(im, k, i);
    }
}

static bool is_on_edge(imprinter *im, uint32_t index, uint32_t edge_index)
{
    const cut_array *cuts = &im->cuts[edge_index];
    for (uint32_t i = 0; i < cuts->count; i++)
        if (node_at(im, cuts->items[i].node) == node_at(im, index))
            return true;
    return false;
}

static void place_vertex(imprinter *im, uint32_t index)
{
    const vertex *corner = &im->both->vertices.items[index];
    int other = !operand_of(im, 0, index);
    box3 near = vertex_box(im, index);
    spot found;
    FOR_EACH_OVERLAP (i, &im->operands[other].edge_tree, &near)
        if (!is_on_edge(im, index, i) &&
            element_locate(&im->whole->edges[i], corner->point,
                           reach_of(im, corner->tolerance + im->both->edges.items[i].tolerance), &found))
            put_on_edge(im, index, i, found.uv.u);
    FOR_EACH_OVERLAP (i, &im->operands[other].face_tree, &near) {
        const face_region *region_of_face = &im->whole->faces[i];
        if (!has_index(&node_at(im, index)->faces, i) &&
            element_locate(&region_of_face->patch, corner->point, reach_of(im, corner->tolerance), &found) &&
            region_contains(region_of_face, found.uv))
            put_on_face(im, index, i);
    }
}

/* The node of the edge that is at `place`, by its own tolerance, or NONE. */
static uint32_t node_near(imprinter *im, uint32_t edge_index, vec3 place, double reach)
{
    const cut_array *cuts = &im->cuts[edge_index];
    uint32_t best = NONE;
    double least = INFINITY;
    for (const cut *at = cuts->items; at < cuts->items + cuts->count; at++) {
        const node *this_node = node_at(im, at->node);
        double distance = v3_distance(this_node->point, place);
        if (distance <= CLAIM * reach + im->near.slack * this_node->tolerance && distance < least) {
            best = at->node;
            least = distance;
        }
    }
    return best;
}

/* A body may touch itself, with no vertex or edge there to say so. Where the other operand meets it at just
 * that place, the node must be known on all that it lies on. */
static void place_on_own_operand(imprinter *im, uint32_t index)
{
    vec3 point = im->nodes.items[index].point;
    box3 near = box3_grown((box3){point, point}, im->near.base);
    spot found;
    FOR_EACH_OVERLAP (i, &im->whole->edge_tree, &near)
        if (!is_on_edge(im, index, i) && element_locate(&im->whole->edges[i], point, im->near.base, &found) &&
            node_near(im, i, point, im->near.base) == NONE)
            put_on_edge(im, index, i, found.uv.u);
    FOR_EACH_OVERLAP (i, &im->whole->face_tree, &near)
        if (!has_index(&im->nodes.items[index].faces, i) &&
            region_locate(&im->whole->faces[i], point, im->near.base, &found) == INSIDE)
            put_on_face(im, index, i);
}

static void search_edge(job *work, void *data, uint32_t index)
{
    const edge_search *search = data;
    const imprinter *im = search->im;
    const element *path = &im->whole->edges[index];
    double tolerance = im->both->edges.items[index].tolerance;
    int other = !operand_of(im, 1, index);
    if (!path->curve)
        return;
    box3 near = box3_grown(path->box, reach_of(im, tolerance));
    FOR_EACH_OVERLAP (i, &im->operands[other].edge_tree, &near) {
        if (other == 0 || !im->whole->edges[i].curve)
            continue;
        contact_array met = find_contacts(work->scratch, path, &im->whole->edges[i],
                                          reach_of(im, tolerance + im->both->edges.items[i].tolerance));
        for (uint32_t k = 0; k < met.count; k++)
            PUSH(work->keep, search->with_edges[index], (edge_meeting){i, met.items[k]});
    }
    FOR_EACH_OVERLAP (i, &im->operands[other].face_tree, &near) {
        contact_array met =
            find_contacts(work->scratch, path, &im->whole->faces[i].patch, reach_of(im, tolerance));
        for (uint32_t k = 0; k < met.count; k++)
            PUSH(work->keep, search->with_faces[index], (edge_meeting){i, met.items[k]});
    }
}

static bool is_claimed(const contact *met, double t)
{
    double margin = (CLAIM - 1) * (met->ends[1].t - met->ends[0].t);
    return t >= met->ends[0].t - margin && t <= met->ends[1].t + margin;
}

/* Whether a node within the contact's stretch lies on the other edge or face. */
static bool is_explained(imprinter *im, uint32_t edge_index, const edge_meeting *meeting, int dimension)
{
    const cut_array *cuts = &im->cuts[edge_index];
    for (const cut *at = cuts->items; at < cuts->items + cuts->count; at++)
        if (is_claimed(&meeting->contact, at->t) &&
            (dimension == 1 ? is_on_edge(im, at->node, meeting->other)
                            : has_index(&node_at(im, at->node)->faces, meeting->other)))
            return true;
    return false;
}

static void join_edges_at(imprinter *im, uint32_t first, uint32_t second, const contact_place *at)
{
    double tolerances[2] = {im->both->edges.items[first].tolerance, im->both->edges.items[second].tolerance};
    double reach = reach_of(im, tolerances[0] + tolerances[1]);
    vec3 opposite = curve_point(im->whole->edges[second].curve, at->uv.u),
         middle = v3_lerp(at->point, opposite, 0.5);
    uint32_t nodes[2] = {node_near(im, first, at->point, reach), node_near(im, second, opposite, reach)};
    uint32_t shared = nodes[0] != NONE ? nodes[0] : nodes[1];
    if (shared == NONE)
        shared = add_node(im, middle, greater(tolerances[0], tolerances[1]) + v3_distance(middle, opposite));
    if (nodes[0] == NONE)
        put_on_edge(im, shared, first, at->t);
    if (nodes[1] == NONE)
        put_on_edge(im, shared, second, at->uv.u);
    else
        unite_nodes(im, shared, nodes[1]);
}

/* A coincident stretch nearly always ends at nodes, or runs on a little past one where the curves part
 * smoothly. Only an end far from any needs a node of its own. */
static edge_meeting stretch_end(const edge_meeting *meeting, int end)
{
    edge_meeting part = *meeting;
    part.contact.at = meeting->contact.ends[end];
    part.contact.ends[!end].t = lerp(part.contact.at.t, meeting->contact.ends[!end].t, 1.0 / 3);
    return part;
}

static void meet_edge(imprinter *im, uint32_t index, const edge_meeting *meeting)
{
    if (!is_explained(im, index, meeting, 1))
        join_edges_at(im, index, meeting->other, &meeting->contact.at);
}

static void meet_face(imprinter *im, uint32_t index, const edge_meeting *meeting)
{
    const contact_place *at = &meeting->contact.at;
    if (is_explained(im, index, meeting, 2) || !region_contains(&im->whole->faces[meeting->other], at->uv))
        return;
    double tolerance = im->both->edges.items[index].tolerance;
    uint32_t shared = node_near(im, index, at->point, reach_of(im, tolerance));
    if (shared == NONE) {
        shared = add_node(im, at->point, tolerance);
        put_on_edge(im, shared, index, at->t);
    }
    put_on_face(im, shared, meeting->other);
}

static void meet_all(imprinter *im, const edge_meeting_array *meetings,
                     void (*meet)(imprinter *, uint32_t, const edge_meeting *))
{
    for (uint32_t i = 0; i < im->both->edges.count; i++) {
        for (const edge_meeting *this_meeting = meetings[i].items;
             this_meeting < meetings[i].items + meetings[i].count; this_meeting++) {
            bool is_stretch = this_meeting->contact.kind == CONTACT_COINCIDENT;
            for (int end = 0; end <= is_stretch; end++) {
                edge_meeting part = is_stretch ? stretch_end(this_meeting, end) : *this_meeting;
                meet(im, i, &part);
            }
        }
    }
}

void find_nodes(imprinter *im)
{
    job *work = im->work;
    const body *both = im->both;
    start_nodes(im);
    meet_vertices(im);
    for (uint32_t i = 0; i < both->vertices.count; i++)
        place_vertex(im, i);
    edge_search search = {im, NEW_ZEROED(work->scratch, edge_meeting_array, both->edges.count),
                          NEW_ZEROED(work->scratch, edge_meeting_array, both->edges.count)};
    job_for_each(work, both->edges.count, search_edge, &search);
    meet_all(im, search.with_edges, meet_edge);
    meet_all(im, search.with_faces, meet_face);
    for (uint32_t i = 0; i < im->missed_nodes.count; i++) {
        uint32_t index = add_node(im, im->missed_nodes.items[i], im->near.base);
        im->nodes.items[index].operands = BOTH_OPERANDS;
    }
    for (uint32_t i = 0; i < im->nodes.count; i++)
        if (node_at(im, i) == &im->nodes.items[i] && im->nodes.items[i].operands == BOTH_OPERANDS)
            place_on_own_operand(im, i);

    im->face_nodes = NEW_ZEROED(work->keep, index_array, both->faces.count);
    for (uint32_t i = 0; i < im->nodes.count; i++) {
        const node *this_node = &im->nodes.items[i];
        for (uint32_t k = 0; k < this_node->faces.count && this_node == node_at(im, i) &&
                             this_node->operands == BOTH_OPERANDS;
             k++)
            PUSH(work->keep, im->face_nodes[this_node->faces.items[k]], i);
    }
}
