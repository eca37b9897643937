/* The rounds of sewing. */
#include "kernel/base/pages.h"
#include "kernel/heal/sew/sewer.h"
#include "kernel/math/tolerances.h"

#define GAP_GROWTH 4
/* Of the piece's size. Groups are sewn alone up to a gap that exporters commonly leave. */
#define GROUP_GAP_FRACTION 1e-4

enum { FEWEST_FETCHED_EDGES = 16384, MOST_FETCHED_SAMPLES = 8, FETCHED_BYTES = 64 };
enum { MOST_SEWING_PASSES = 6 };

typedef struct edge_listing {
    const sewer *s;
    const uint32_t *edges;
} edge_listing;

static void find_free_edge(const void *data, uint32_t index, gathering *found)
{
    const sewer *s = data;
    const edge *this_edge = &s->edit.body.edges.items[index];
    if (s->joins_cells ? this_edge->span.curve && this_edge->coedge != NONE
                       : edge_is_free(&s->edit.body, index))
        gather_item(found, &index);
}

static void describe_free_edges(job *work, void *data, uint32_t first, uint32_t end)
{
    const edge_listing *list = data;
    const editor *edit = &list->s->edit;
    (void)work;
    for (uint32_t i = first; i < end; i++) {
        const edge *this_edge = &edit->body.edges.items[list->edges[i]];
        const trim *path = sewer_trim(list->s, list->edges[i]);
        list->s->free.items[i] = (free_edge){list->edges[i],
                                             coedge_face(&edit->body, this_edge->coedge),
                                             {sets_root(&edit->vertices, this_edge->vertices[0]),
                                              sets_root(&edit->vertices, this_edge->vertices[1])},
                                             trim_length(path),
                                             trim_middle(path),
                                             {trim_end(path, 0)->point, trim_end(path, 1)->point}};
        list->s->boxes.items[i] = box3_grown(trim_box(path), trim_slack(path));
    }
}

void sewer_list_free_edges(sewer *s)
{
    job *work = s->edit.work;
    gathering found = job_gather(work, s->edit.body.edges.count, sizeof(uint32_t), find_free_edge, s);
    edge_listing list = {s, found.items};
    s->free.count = s->boxes.count = 0;
    ADD_ITEMS(work->scratch, s->boxes, found.count);
    ADD_ITEMS(work->scratch, s->free, found.count);
    job_for_ranges(work, found.count, describe_free_edges, &list);
    box_tree_remake(work, &s->free_boxes, s->boxes.items, found.count);
}

static void fetch_bytes(const void *start, size_t size)
{
    for (size_t at = 0; at < size + FETCHED_BYTES - 1; at += FETCHED_BYTES)
        __builtin_prefetch((const char *)start + (at < size ? at : size - 1));
}

/* Each link is followed once the one before it has had time to arrive. */
void sewer_fetch_ahead(const sewer *s, uint32_t node)
{
    enum { LEAD = 4, LINKS = 5 };
    if (s->free.count < FEWEST_FETCHED_EDGES || node + LINKS * LEAD >= s->free_boxes.count)
        return;
    const free_edge *sides[LINKS];
    for (uint32_t link = 0; link < LINKS; link++) {
        uint32_t side = sewer_side_at(s, node + (LINKS - link) * LEAD);
        sides[link] = side == NONE ? NULL : &s->free.items[side];
    }
    const body *solid = &s->edit.body;
    if (sides[0])
        fetch_bytes(sides[0], sizeof(free_edge));
    if (sides[1])
        __builtin_prefetch(&solid->edges.items[sides[1]->edge].coedge);
    if (sides[2])
        fetch_bytes(sewer_trim(s, sides[2]->edge), sizeof(coedge));
    if (sides[3]) {
        const trim *path = sewer_trim(s, sides[3]->edge);
        fetch_bytes(path->curve, sizeof(curve));
        fetch_bytes(path->samples, (size_t)lesser(path->count, MOST_FETCHED_SAMPLES) * sizeof(trim_sample));
    }
    const curve *line = sides[4] ? sewer_trim(s, sides[4]->edge)->curve : NULL;
    if (line && line->kind == CURVE_ON_SURFACE) {
        fetch_bytes(line->on_surface.parameters, sizeof(curve));
        fetch_bytes(line->on_surface.support, sizeof(surface));
    }
}

bool sewer_finds_unusual(const sewer *s, double gap)
{
    const repairer *r = s->repair;
    return r->tolerance == 0 && !r->is_reach_given && gap > UNUSUAL_GAP_RATIO * r->counts.widest_gap &&
           gap > TIE_GAP_FRACTION * s->size;
}

bool sewer_finds_too_wide(const sewer *s, double gap, const uint32_t faces[2])
{
    const repairer *r = s->repair;
    if (r->tolerance > 0 || r->is_reach_given || gap <= UNUSUAL_GAP_RATIO * r->counts.widest_gap ||
        gap <= ROUNDING_FRACTION * s->size)
        return false;
    double size = greater(box3_diagonal(face_rough_box(&s->edit.body, faces[0])),
                          box3_diagonal(face_rough_box(&s->edit.body, faces[1])));
    return LOCAL_SIZE_RATIO * size < s->size && gap > REACH_FRACTION * local_size(r, size);
}

static void collapse(sewer *s, uint32_t edge_index)
{
    const trim *path = sewer_trim(s, edge_index);
    double length = trim_length(path);
    note_repair(s->repair, &s->edit.body, DEFECT_TINY_EDGE, EDGE_FACES(&s->edit.body, edge_index),
                path->samples->point, length, length / 2);
    editor_collapse_edge(&s->edit, edge_index);
    s->repair->counts.collapsed_edges++;
}

/* An edge shorter than the gap, with sewn edges at both its ends, is part of the gap. */
static uint32_t collapse_short_edges(sewer *s, double gap)
{
    const body *solid = &s->edit.body;
    uint32_t collapsed = 0;
    for (const free_edge *side = s->free.items; side < s->free.items + s->free.count; side++) {
        const coedge *use = &solid->coedges.items[solid->edges.items[side->edge].coedge];
        bool is_pinched = editor_vertex(&s->edit, side->edge, 0) == editor_vertex(&s->edit, side->edge, 1) &&
                          use->next != solid->edges.items[side->edge].coedge;
        bool is_wedged = !edge_is_free(solid, solid->coedges.items[use->next].edge) &&
                         !edge_is_free(solid, solid->coedges.items[use->previous].edge);
        /* The end of a narrow strip is its whole width, and no flaw. */
        is_wedged =
            is_wedged && side->length * GAP_GROWTH <= gap &&
            !(sewer_finds_unusual(s, side->length) && face_width(solid, side->face) < 2 * side->length);
        if (is_pinched ? side->length <= lesser(GAP_GROWTH * gap, 2 * s->widest_gap)
                       : is_wedged && !sewer_finds_too_wide(s, side->length, FACES(side->face, side->face))) {
            collapse(s, side->edge);
            collapsed++;
        }
    }

    return collapsed;
}

/* Lists the free edges again if a step changed them. */
static uint32_t after(sewer *s, uint32_t changes)
{
    if (changes)
        sewer_list_free_edges(s);
    return changes;
}

static void sew_round(sewer *s, double gap, bool is_last)
{
    s->is_wide = gap > TIE_GAP_FRACTION * s->size;
    bool settle_ties = is_last || s->is_wide;
    for (int pass = 0; pass < MOST_SEWING_PASSES && s->free.count; pass++) {
        uint32_t changes = after(s, pair_edges(s, gap, settle_ties));
        if (is_last || !s->repair->splits_last)
            changes += after(s, split_edges(s, gap, clamp(s->widest_gap, gap, GAP_GROWTH * gap)));
        if (!changes && (s->joins_cells || !after(s, collapse_short_edges(s, gap))))
            return;
    }
}

void sew_rounds(sewer *s, double last_gap)
{
    double gap = COINCIDENT_FRACTION * s->size;
    while (gap < last_gap && s->free.count) {
        sew_round(s, gap, false);
        gap *= GAP_GROWTH;
    }
    sew_round(s, last_gap, true);
}

/* Merging vertices can pinch a short sewn edge into a loop that no mesh could follow. */
static void collapse_pinched_edges(sewer *s)
{
    const body *solid = &s->edit.body;
    for (uint32_t i = 0, count = solid->edges.count; i < count; i++) {
        const edge *this_edge = &solid->edges.items[i];
        if (!this_edge->span.curve || this_edge->coedge == NONE ||
            editor_vertex(&s->edit, i, 0) != editor_vertex(&s->edit, i, 1))
            continue;
        const trim *path = sewer_trim(s, i);
        if (trim_length(path) < 2 * v3_distance(trim_end(path, 0)->point, trim_end(path, 1)->point))
            collapse(s, i);
    }
}

static bool has_groups(const body *solid)
{
    for (uint32_t i = 1; i < solid->faces.count; i++)
        if (solid->faces.items[i].group != solid->faces.items[0].group)
            return true;
    return false;
}

sewer sewer_begin(repairer *r, const body *loose)
{
    return (sewer){.edit = editor_begin(r->work, loose),
                   .sheets = body_sheets(r->work, loose),
                   .repair = r,
                   .size = r->size,
                   .widest_gap = r->tolerance > 0 ? r->tolerance : r->reach};
}

static double squared_end_gap(const void *data, uint32_t index)
{
    const body *solid = data;
    int end = (int)(index % 2);
    return v3_distance2(trim_end(&solid->coedges.items[index / 2].trim, end)->point,
                        solid->vertices.items[coedge_vertex(solid, index / 2, end)].point);
}

/* How far the vertices lie from the ends of the edges that meet at them. */
static double vertex_spread(job *work, const body *solid)
{
    return sqrt(job_greatest(work, 2 * solid->coedges.count, squared_end_gap, solid));
}

bool sew_edges(repairer *r, body *solid)
{
    if (!body_free_edge_count(solid))
        return false;
    ik_heal_result before = r->counts;
    sewer s = sewer_begin(r, solid);
    sewer_list_free_edges(&s);
    const box_tree first_tree = s.free_boxes;
    s.within_groups = has_groups(solid);
    if (s.within_groups)
        sew_rounds(&s, lesser(s.widest_gap, GROUP_GAP_FRACTION * s.size));
    s.within_groups = false;
    sew_rounds(&s, s.widest_gap);
    /* Splits that led to no pair are not worth keeping. */
    if (r->counts.sewn_edges == before.sewn_edges && r->counts.collapsed_edges == before.collapsed_edges)
        return false;
    collapse_pinched_edges(&s);
    DISCARD_ARRAY(s.free);
    DISCARD_ARRAY(s.boxes);
    discard_pages(first_tree.nodes, first_tree.count * sizeof(box_node));
    body sewn = editor_finish(&s.edit);
    double spread = vertex_spread(r->work, &sewn);
    if (spread > r->counts.farthest_move && spread > vertex_spread(r->work, solid))
        r->counts.farthest_move = spread;
    *solid = sewn;
    return true;
}

void sew_quietly(const repairer *r, body *solid, double gap)
{
    repairer quiet = {.work = r->work, .size = r->size, .tolerance = gap, .reach = gap};
    sew_edges(&quiet, solid);
}
