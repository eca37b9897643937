/* Nodes on the exact sheets. Where more than three sheets meet in a point, the guide has several nodes with
 * short borders between them. Those have no length once the nodes are exact, or run backward, and collapse.
 */
#include "kernel/edit/offset/offsetter.h"

/* In accuracies: a border that is shorter is a point. */
#define SHORTEST_BORDER 10
/* How far a point of the guide may be from its exact place: in chords, and as a fraction of the detail. */
#define REACH_CHORDS 8
#define REACH_DETAIL_FRACTION 0.5
/* A border is no longer than the misses of its nodes, this many times. */
#define MISSES_PER_BORDER 2

enum { MOST_COLLAPSING_ROUNDS = 6 };

typedef struct node_solver {
    offsetter *o;
    network *net;
    disjoint_sets same;
    index_array *ends; /* by node; end 2 * border + k is the border's ends[k] */
    double *misses;
    bool *is_stale;
} node_solver;

double guide_reach(const offsetter *o)
{
    return REACH_CHORDS * o->limits.chord + REACH_DETAIL_FRACTION * o->detail + 4 * o->gap;
}

uint32_t border_ties(const border *line, const border_point *at, tie ties[3])
{
    for (int side = 0; side < 2; side++)
        ties[side] = (tie){.sheet = line->sheets[side], .uv = at->uv[side]};
    ties[2] = (tie){.sheet = NONE, .track = line->track, .t = at->t};
    return line->track == NONE ? 2 : 3;
}

vec3 border_seed(const offsetter *o, const border *line, const border_point *at)
{
    if (line->track != NONE)
        return track_point(o, line->track, at->t);
    return v3_lerp(sheet_point(&o->sheets.items[line->sheets[0]], at->uv[0]).point,
                   sheet_point(&o->sheets.items[line->sheets[1]], at->uv[1]).point, 0.5);
}

static const border_point *guide_end(const border *line, uint32_t end)
{
    return end ? &LAST(line->points) : line->points.items;
}

static void settle_node(job *work, void *data, uint32_t index)
{
    const node_solver *s = data;
    const index_array *ends = &s->ends[index];
    if (!s->is_stale[index] || !ends->count)
        return;
    offsetter o = *s->o;
    o.work = work;
    tie *ties = NEW_ARRAY(work->scratch, tie, 3 * (size_t)ends->count);
    uint32_t count = 0, tracks = 0;
    vec3 sums[2] = {0};
    for (const uint32_t *end = ends->items; end < ends->items + ends->count; end++) {
        const border *line = &s->net->borders.items[*end / 2];
        count += border_ties(line, guide_end(line, *end % 2), ties + count);
        sums[line->track != NONE] =
            v3_add(sums[line->track != NONE], border_seed(&o, line, guide_end(line, *end % 2)));
        tracks += line->track != NONE;
    }
    vec3 point = tracks ? v3_scale(sums[1], 1.0 / tracks) : v3_scale(sums[0], 1.0 / ends->count);
    s->misses[index] = settle_point(&o, ties, count, &point, guide_reach(&o));
    s->net->nodes[index] = point;
    for (const uint32_t *end = ends->items; end < ends->items + ends->count; end++) {
        border *line = &s->net->borders.items[*end / 2];
        line->ends[*end % 2] =
            (border_point){point, {ties[0].uv, ties[1].uv}, line->track == NONE ? 0 : ties[2].t};
        ties += line->track == NONE ? 2 : 3;
    }
}

static void collapse_border(node_solver *s, border *line)
{
    line->is_collapsed = true;
    sets_unite(&s->same, line->nodes[0], line->nodes[1], false);
    s->is_stale[line->nodes[0]] = s->is_stale[line->nodes[1]] = true;
}

static void gather_ends(node_solver *s)
{
    for (uint32_t i = 0; i < s->net->node_count; i++) {
        s->is_stale[sets_find(&s->same, i)] |= s->is_stale[i];
        s->ends[i].count = 0;
    }
    for (uint32_t end = 0; end < 2 * s->net->borders.count; end++) {
        border *line = &s->net->borders.items[end / 2];
        uint32_t index = line->nodes[end % 2] = sets_find(&s->same, line->nodes[end % 2]);
        if (!line->is_collapsed)
            PUSH(s->o->work->scratch, s->ends[index], end);
    }
}

static bool has_no_length(const node_solver *s, const border *line)
{
    const offsetter *o = s->o;
    vec3 exact = v3_sub(s->net->nodes[line->nodes[1]], s->net->nodes[line->nodes[0]]),
         rough = v3_sub(LAST(line->points).point, line->points.items->point);
    if (line->length > 2 * guide_reach(o))
        return false;
    double least = SHORTEST_BORDER * o->accuracy +
                   MISSES_PER_BORDER * (s->misses[line->nodes[0]] + s->misses[line->nodes[1]]);
    /* One that goes round may have its ends anywhere. */
    if (v3_length(rough) < line->length / 2 && line->length > 4 * (least + o->limits.chord))
        return false;
    return v3_length(exact) <= least || (v3_dot(exact, rough) <= 0 && v3_length(exact) < guide_reach(o));
}

void settle_nodes(offsetter *o, network *net)
{
    arena *scratch = o->work->scratch;
    uint32_t count = net->node_count;
    node_solver s = {o,
                     net,
                     sets_make(scratch, count),
                     NEW_ZEROED(scratch, index_array, count),
                     NEW_ZEROED(scratch, double, count),
                     NEW_ARRAY(scratch, bool, count)};
    net->nodes = NEW_ZEROED(scratch, vec3, count);
    for (uint32_t i = 0; i < count; i++)
        s.is_stale[i] = true;
    for (border *line = net->borders.items; line < net->borders.items + net->borders.count; line++)
        if (line->length < o->accuracy)
            collapse_border(&s, line);
    for (int round = 0;; round++) {
        gather_ends(&s);
        job_for_each(o->work, count, settle_node, &s);
        for (uint32_t i = 0; i < count; i++)
            s.is_stale[i] = false;
        bool has_changed = false;
        for (border *line = net->borders.items; line < net->borders.items + net->borders.count; line++) {
            if (round < MOST_COLLAPSING_ROUNDS && !line->is_collapsed && has_no_length(&s, line)) {
                collapse_border(&s, line);
                has_changed = true;
            }
        }
        if (!has_changed)
            return;
    }
}

uint32_t next_run(const network *net, uint32_t run)
{
    do
        run = net->borders.items[run / 2].next[run % 2];
    while (net->borders.items[run / 2].is_collapsed);
    return run;
}

static border_point halfway(const border *line)
{
    double left = line->length / 2;
    for (const border_point *at = line->points.items;; at++) {
        double step = v3_distance(at[0].point, at[1].point), fraction = clamp(left / step, 0, 1);
        if (left <= step || at + 1 == &LAST(line->points))
            return (border_point){
                v3_lerp(at[0].point, at[1].point, fraction),
                {v2_lerp(at[0].uv[0], at[1].uv[0], fraction), v2_lerp(at[0].uv[1], at[1].uv[1], fraction)},
                lerp(at[0].t, at[1].t, fraction)};
        left -= step;
    }
}

/* Whether two borders between the same nodes are one curve. */
static bool run_together(const offsetter *o, const border *first, const border *second)
{
    border_point middles[] = {halfway(first), halfway(second)};
    if (v3_distance(middles[0].point, middles[1].point) > guide_reach(o))
        return false;
    tie ties[6];
    uint32_t count = border_ties(first, &middles[0], ties);
    count += border_ties(second, &middles[1], ties + count);
    vec3 point = border_seed(o, first, &middles[0]);
    return settle_point(o, ties, count, &point, guide_reach(o)) <= SHORTEST_BORDER * o->accuracy + o->gap;
}

const bool *find_slivers(const offsetter *o, const network *net)
{
    bool *is_sliver = NEW_ZEROED(o->work->scratch, bool, net->patch_count), has_any = false;
    uint32_t *run_counts = NEW_ZEROED(o->work->scratch, uint32_t, net->patch_count);
    for (uint32_t run = 0; run < 2 * net->borders.count; run++)
        run_counts[net->borders.items[run / 2].patches[run % 2]] += !net->borders.items[run / 2].is_collapsed;
    for (uint32_t run = 0; run < 2 * net->borders.count; run++) {
        const border *line = &net->borders.items[run / 2];
        if (line->is_collapsed || run_counts[line->patches[run % 2]] != 2)
            continue;
        uint32_t next = next_run(net, run);
        if (next / 2 > run / 2 && run_together(o, line, &net->borders.items[next / 2]))
            has_any = is_sliver[line->patches[run % 2]] = true;
    }
    return has_any ? is_sliver : NULL;
}
