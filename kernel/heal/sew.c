/* The rounds of sewing. */
#include "kernel/heal/sewer.h"
#include "kernel/math/tolerances.h"

#define GAP_GROWTH 4
/* Shares of the body's size. Ties wait until the narrow gaps round them are sewn; groups are sewn alone up to
 * a gap that exporters commonly leave; and no wider gap than the last is sewn unless the caller asks. */
#define TIE_GAP_SHARE 1e-5
#define GROUP_GAP_SHARE 1e-4
#define WIDEST_GAP_SHARE 1e-3

enum { MOST_PASSES = 6 };

void sewer_list_free_edges(sewer *s)
{
    const body *solid = &s->edit.body;
    arena *scratch = s->edit.work->scratch;
    s->free.count = 0;
    for (uint32_t i = 0; i < solid->edges.count; i++) {
        if (edge_is_free(solid, i)) {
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
        if (is_pinched ? side->length <= GAP_GROWTH * gap : is_wedged && side->length * GAP_GROWTH <= gap) {
            editor_collapse_edge(&s->edit, side->edge);
            collapsed++;
        }
    }
    s->result.collapsed_edges += collapsed;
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
    bool settle_ties = is_last || gap >= TIE_GAP_SHARE * s->size;
    for (int pass = 0; pass < MOST_PASSES && s->free.count; pass++) {
        uint32_t changes = after(s, pair_edges(s, gap, settle_ties));
        changes += after(s, split_edges(s, gap, clamp(s->widest_gap, gap, GAP_GROWTH * gap)));
        if (!changes && !after(s, collapse_short_edges(s, gap)))
            return;
    }
}

static void sew_rounds(sewer *s, double last_gap)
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
        if (trim_length(path) < 2 * v3_distance(trim_end(path, 0)->point, trim_end(path, 1)->point)) {
            editor_collapse_edge(&s->edit, i);
            s->result.collapsed_edges++;
        }
    }
}

/* Turns the faces of each sheet to agree, the way that most of them were given. */
static void orient_sheets(sewer *s)
{
    body *solid = &s->edit.body;
    int64_t *votes = NEW_ZEROED(s->edit.work->scratch, int64_t, solid->faces.count);
    for (uint32_t i = 0; i < solid->faces.count; i++)
        votes[sets_find(&s->sheets, i)] +=
            solid->faces.items[i].reversed != sets_is_flipped(&s->sheets, i) ? 1 : -1;
    for (uint32_t i = 0; i < solid->faces.count; i++)
        solid->faces.items[i].reversed =
            sets_is_flipped(&s->sheets, i) != (votes[sets_find(&s->sheets, i)] > 0);
}

static bool has_groups(const body *solid)
{
    for (uint32_t i = 1; i < solid->faces.count; i++)
        if (solid->faces.items[i].group != solid->faces.items[0].group)
            return true;
    return false;
}

static double faces_size(const body *solid)
{
    box3 box = box3_empty();
    for (uint32_t i = 0; i < solid->faces.count; i++)
        box = box3_union(box, face_rough_box(solid, i));
    return box3_diagonal(box);
}

body sew_body(job *work, const body *loose, const ik_heal_options *options, ik_heal_result *result)
{
    sewer s = {.edit = editor_begin(work, loose),
               .sheets = body_sheets(work->scratch, loose),
               .size = faces_size(loose)};
    s.widest_gap = options->tolerance > 0 ? options->tolerance : WIDEST_GAP_SHARE * s.size;
    if (options->max_tolerance > 0)
        s.widest_gap = options->tolerance > 0 ? lesser(options->tolerance, options->max_tolerance)
                                              : options->max_tolerance;
    sewer_list_free_edges(&s);
    s.result.free_edges_before = s.free.count;

    s.within_groups = has_groups(loose);
    if (s.within_groups)
        sew_rounds(&s, lesser(s.widest_gap, GROUP_GAP_SHARE * s.size));
    s.within_groups = false;
    sew_rounds(&s, s.widest_gap);
    collapse_pinched_edges(&s);
    remove_spare_faces(&s);
    orient_sheets(&s);

    body sewn = editor_finish(&s.edit);
    s.result.free_edges = body_free_edge_count(&sewn);
    *result = s.result;
    return sewn;
}
