/* The rounds of sewing. */
#include "kernel/heal/sewer.h"
#include "kernel/math/tolerances.h"

#define GAP_GROWTH 4
/* Shares of the body's size. Ties wait until the narrow gaps round them are sewn, and groups are sewn alone
 * up to a gap that exporters commonly leave. */
#define TIE_GAP_SHARE 1e-5
#define GROUP_GAP_SHARE 1e-4

enum { MOST_PASSES = 6 };

void sewer_list_free_edges(sewer *s)
{
    const body *solid = &s->edit.body;
    arena *scratch = s->edit.work->scratch;
    s->free.count = 0;
    for (uint32_t i = 0; i < solid->edges.count; i++) {
        const edge *own = &solid->edges.items[i];
        if (s->joins_cells ? own->span.curve && own->coedge != NONE : edge_is_free(solid, i)) {
            const trim *path = sewer_trim(s, i);
            PUSH(scratch, s->free,
                 (free_edge){i, coedge_face(solid, solid->edges.items[i].coedge), trim_length(path),
                             path->count > 2 ? path->samples[path->count / 2].point
                                             : curve_point(path->curve, trim_parameter_at_share(path, 0.5))});
        }
    }
    box3 *boxes = NEW_ARRAY(scratch, box3, s->free.count);
    for (uint32_t i = 0; i < s->free.count; i++) {
        const trim *path = sewer_trim(s, s->free.items[i].edge);
        boxes[i] = box3_grown(trim_box(path), trim_slack(path));
    }
    s->free_boxes = box_tree_make(scratch, boxes, s->free.count);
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
        if (is_pinched ? side->length <= lesser(GAP_GROWTH * gap, 2 * s->widest_gap)
                       : is_wedged && side->length * GAP_GROWTH <= gap) {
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
    s->is_wide = gap > TIE_GAP_SHARE * s->size;
    bool settle_ties = is_last || s->is_wide;
    for (int pass = 0; pass < MOST_PASSES && s->free.count; pass++) {
        uint32_t changes = after(s, pair_edges(s, gap, settle_ties));
        changes += after(s, split_edges(s, gap, clamp(s->widest_gap, gap, GAP_GROWTH * gap)));
        if (!changes && (s->joins_cells || !after(s, collapse_short_edges(s, gap))))
            return;
    }
}

void sew_rounds(sewer *s, double last_gap)
{
    double gap = COINCIDENT_SHARE * s->size;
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
        const edge *own = &solid->edges.items[i];
        if (!own->span.curve || own->coedge == NONE ||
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
                   .sheets = body_sheets(r->work->scratch, loose),
                   .repair = r,
                   .size = r->size,
                   .widest_gap = r->tolerance > 0 ? r->tolerance : r->reach};
}

/* How far the vertices lie from the ends of the edges that meet at them. */
static double vertex_spread(const body *solid)
{
    double spread2 = 0;
    for (uint32_t i = 0; i < 2 * solid->coedges.count; i++) {
        int end = (int)(i % 2);
        spread2 =
            greater(spread2, v3_distance2(trim_end(&solid->coedges.items[i / 2].trim, end)->point,
                                          solid->vertices.items[coedge_vertex(solid, i / 2, end)].point));
    }
    return sqrt(spread2);
}

bool sew_edges(repairer *r, body *solid)
{
    if (!body_free_edge_count(solid))
        return false;
    ik_heal_result before = r->counts;
    sewer s = sewer_begin(r, solid);
    sewer_list_free_edges(&s);
    s.within_groups = has_groups(solid);
    if (s.within_groups)
        sew_rounds(&s, lesser(s.widest_gap, GROUP_GAP_SHARE * s.size));
    s.within_groups = false;
    sew_rounds(&s, s.widest_gap);
    /* Splits that led to no pair are not worth keeping. */
    if (r->counts.sewn_edges == before.sewn_edges && r->counts.collapsed_edges == before.collapsed_edges)
        return false;
    collapse_pinched_edges(&s);
    body sewn = editor_finish(&s.edit);
    double spread = vertex_spread(&sewn);
    if (spread > r->counts.farthest_move && spread > vertex_spread(solid))
        r->counts.farthest_move = spread;
    *solid = sewn;
    return true;
}
