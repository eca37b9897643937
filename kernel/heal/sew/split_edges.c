/* T-junctions: where one long edge faces two short ones, it is split so that each part can find its mate. */
#include "kernel/heal/sew/sewer.h"

/* The cosine of the widest angle at which an edge still runs along another. */
#define ALONG_COSINE 0.9
/* How near an end, as a fraction of the edge's length, a vertex may be taken for that end. */
#define CORNER_FRACTION 0.1

typedef struct cut {
    uint32_t side; /* in the list of free edges */
    double order;  /* grows along the edge */
    double t;
    vec3 point;
} cut;

typedef struct cut_search {
    const sewer *s;
    double gap, margin;
} cut_search;

static vec3 tangent_at(const trim *path, double t)
{
    vec3 tangent;
    curve_evaluate(path->curve, t, &tangent);
    return v3_unit(tangent);
}

static bool is_clear_of_ends(const trim *path, vec3 point, double margin)
{
    return v3_distance(point, trim_end(path, 0)->point) > margin &&
           v3_distance(point, trim_end(path, 1)->point) > margin;
}

/* A vertex close to an edge's end is that same corner across a gap, which a later round will close; unless
 * its own edge is a short one that lies along the rest. */
static bool is_shifted_corner(const sewer *s, const free_edge *target, const free_edge *from, int end,
                              double gap)
{
    const trim *path = sewer_trim(s, target->edge);
    double reach = lesser(s->widest_gap, CORNER_FRACTION * target->length);
    return !is_clear_of_ends(path, from->ends[end], reach) &&
           (from->length > 2 * reach || trim_nearest_within(path, from->ends[!end], gap).distance > gap);
}

static void find_cuts(const sewer *s, const free_edge *from, int end, double gap, double margin,
                      gathering *cuts)
{
    const trim *ending = sewer_trim(s, from->edge);
    vec3 point = from->ends[end];
    box3 around = box3_grown((box3){point, point}, gap);
    uint32_t corner = from->corners[end];
    FOR_EACH_OVERLAP (side, &s->free_boxes, &around) {
        const free_edge *target = &s->free.items[side];
        if (corner == target->corners[0] || corner == target->corners[1] ||
            !(v3_distance(point, target->ends[0]) > margin && v3_distance(point, target->ends[1]) > margin))
            continue;
        const trim *path = sewer_trim(s, target->edge);
        if (!sewer_may_join(s, from, target) || is_shifted_corner(s, target, from, end, gap) ||
            !trim_may_pass(path, point, gap))
            continue;
        trim_foot nearest = trim_nearest_within(path, point, gap);
        if (nearest.distance > gap || !is_clear_of_ends(path, nearest.point, margin))
            continue;
        vec3 leaving = tangent_at(ending, trim_end(ending, end)->t);
        bool runs_along = v3_dot(leaving, leaving) == 0 ||
                          fabs(v3_dot(leaving, tangent_at(path, nearest.t))) >= ALONG_COSINE;
        if (runs_along) {
            double order = trim_end(path, 1)->t > trim_end(path, 0)->t ? nearest.t : -nearest.t;
            gather_item(cuts, &(cut){side, order, nearest.t, nearest.point});
        }
    }
}

static void find_cuts_at(const void *data, uint32_t node, gathering *cuts)
{
    const cut_search *search = data;
    uint32_t side = sewer_side_at(search->s, node);
    for (int end = 0; end < 2 && side != NONE; end++)
        find_cuts(search->s, &search->s->free.items[side], end, search->gap, search->margin, cuts);
}

static int compare_cuts(const void *first, const void *second)
{
    const cut *a = first, *b = second;
    return a->side != b->side ? COMPARE(a->side, b->side) : COMPARE(a->order, b->order);
}

uint32_t split_edges(sewer *s, double gap, double margin)
{
    gathering found = job_gather(s->edit.work, s->free_boxes.count, sizeof(cut), find_cuts_at,
                                 &(cut_search){s, gap, margin});
    ARRAY(cut) cuts = {found.items, found.count, found.capacity};
    SORT(cuts, compare_cuts);
    uint32_t splits = 0, rest = NONE;
    for (uint32_t i = 0; i < cuts.count; i++) {
        if (i == 0 || cuts.items[i].side != cuts.items[i - 1].side)
            rest = s->free.items[cuts.items[i].side].edge;
        if (is_clear_of_ends(sewer_trim(s, rest), cuts.items[i].point, margin)) {
            rest = editor_split_edge(&s->edit, rest, cuts.items[i].t);
            note_repair(s->repair, &s->edit.body, DEFECT_T_JUNCTION, EDGE_FACES(&s->edit.body, rest),
                        cuts.items[i].point, s->free.items[cuts.items[i].side].length, 0);
            splits++;
        }
    }
    s->repair->counts.split_edges += splits;
    return splits;
}
