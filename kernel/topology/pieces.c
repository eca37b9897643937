/* Each edge looks for others near its middle, in growing steps, and ties its face to all that the first step
 * to find any finds. So a part that rests on a ground plane keeps to its own mates, and gaps of any likely
 * width are crossed, with no size known beforehand. */
#include "kernel/topology/pieces.h"

#include "kernel/base/parallel.h"
#include "kernel/math/box_tree.h"
#include "kernel/math/tolerances.h"

/* Each step is this many times the one before. */
#define NEIGHBOUR_GROWTH 32

enum { NEIGHBOUR_STEPS = 3 };

typedef struct neighbour_search {
    const body *solid;
    const box3 *face_boxes;
    double reach;
    const disjoint_sets *pieces; /* as the vertices join them */
    gathering edges;
    box3 *boxes;
    box_tree tree;
} neighbour_search;

static uint32_t listed_use(const neighbour_search *search, uint32_t index)
{
    return search->solid->edges.items[((const uint32_t *)search->edges.items)[index]].coedge;
}

static const trim *listed_trim(const neighbour_search *search, uint32_t index)
{
    return &search->solid->coedges.items[listed_use(search, index)].trim;
}

static uint32_t listed_face(const neighbour_search *search, uint32_t index)
{
    return coedge_face(search->solid, listed_use(search, index));
}

static void find_bounding_edge(const void *solid, uint32_t index, gathering *found)
{
    if (((const body *)solid)->edges.items[index].coedge != NONE)
        gather_item(found, &index);
}

static void find_free_edge(const void *solid, uint32_t index, gathering *found)
{
    if (edge_is_free(solid, index))
        gather_item(found, &index);
}

static void box_edges(job *work, void *data, uint32_t first, uint32_t end)
{
    const neighbour_search *search = data;
    (void)work;
    for (uint32_t i = first; i < end; i++)
        search->boxes[i] = box3_grown(trim_box(listed_trim(search, i)), trim_slack(listed_trim(search, i)));
}

static void find_neighbours(const void *data, uint32_t node, gathering *found)
{
    const neighbour_search *search = data;
    uint32_t index = search->tree.nodes[node].item;
    if (index == NONE || listed_trim(search, index)->is_degenerate)
        return;
    uint32_t use = listed_use(search, index), faces[2] = {listed_face(search, index), NONE},
             given = found->count;
    vec3 middle = trim_middle(listed_trim(search, index));
    double reach =
        NEIGHBOUR_FRACTION * box3_diagonal(search->face_boxes[faces[0]]) / square(NEIGHBOUR_GROWTH);
    /* An edge that has its mate only asks what lies on it. */
    int steps = search->solid->coedges.items[use].radial == use ? NEIGHBOUR_STEPS : 1;
    for (int step = 0; step < steps && found->count == given; step++, reach *= NEIGHBOUR_GROWTH) {
        double within = greater(reach, search->reach);
        box3 around = box3_grown((box3){middle, middle}, within);
        FOR_EACH_OVERLAP (other, &search->tree, &around) {
            faces[1] = listed_face(search, other);
            /* At the last step, a tie within one piece has no further step to spare. */
            bool is_idle = step + 1 == steps &&
                           sets_root(search->pieces, faces[0]) == sets_root(search->pieces, faces[1]);
            if (faces[1] != faces[0] && !is_idle &&
                trim_is_within(listed_trim(search, other), middle, within))
                gather_item(found, faces);
        }
    }
}

static void list_edges(job *work, neighbour_search *search, bool only_free)
{
    search->edges = job_gather(work, search->solid->edges.count, sizeof(uint32_t),
                               only_free ? find_free_edge : find_bounding_edge, search->solid);
    search->boxes = NEW_ARRAY(work->scratch, box3, search->edges.count);
    job_for_ranges(work, search->edges.count, box_edges, search);
    box_tree_remake(work, &search->tree, search->boxes, search->edges.count);
}

double body_crack_length(job *work, const body *solid, double width)
{
    neighbour_search search = {.solid = solid};
    list_edges(work, &search, true);
    double length = 0;
    for (uint32_t i = 0; i < search.edges.count; i++) {
        vec3 middle = trim_middle(listed_trim(&search, i));
        box3 around = box3_grown((box3){middle, middle}, width);
        bool is_crack = false;
        FOR_EACH_OVERLAP (other, &search.tree, &around)
            is_crack = is_crack || (listed_face(&search, other) != listed_face(&search, i) &&
                                    trim_is_within(listed_trim(&search, other), middle, width));
        length += is_crack ? trim_length(listed_trim(&search, i)) : 0;
    }
    return length;
}

/* Gives the number of sets. */
static uint32_t unite_at_vertices(arena *scratch, const body *solid, disjoint_sets *pieces)
{
    uint32_t *owners = NEW_ZEROED(scratch, uint32_t, solid->vertices.count), count = 0;
    for (uint32_t i = 0; i < solid->coedges.count; i++) {
        uint32_t *owner = &owners[coedge_vertex(solid, i, 0)], face_index = coedge_face(solid, i);
        if (*owner)
            sets_unite(pieces, *owner - 1, face_index, false);
        *owner = face_index + 1;
    }
    for (uint32_t i = 0; i < solid->faces.count; i++)
        count += pieces->items[i].parent == i;
    return count;
}

disjoint_sets body_pieces(job *work, const body *solid, const box3 *boxes, bool by_free_edges, double reach)
{
    disjoint_sets pieces = sets_make(work->scratch, solid->faces.count);
    arena_mark mark = arena_save(work->scratch);
    if (unite_at_vertices(work->scratch, solid, &pieces) > 1) {
        neighbour_search search = {solid, boxes, .reach = reach, .pieces = &pieces};
        list_edges(work, &search, by_free_edges);
        gathering ties = job_gather(work, search.tree.count, 2 * sizeof(uint32_t), find_neighbours, &search);
        for (const uint32_t *tie = ties.items, *end = tie + 2 * (size_t)ties.count; tie < end; tie += 2)
            sets_unite(&pieces, tie[0], tie[1], false);
    }
    job_rewind_scratch(work, mark);
    return pieces;
}
