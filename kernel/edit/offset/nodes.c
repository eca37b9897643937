/* Nodes on the exact sheets. Where more than three sheets meet in a point, the guide has several nodes with
 * short borders between them. Those have no length once the nodes are exact, or run backward, and collapse.
 */
#include "kernel/edit/offset/offsetter.h"
#include "kernel/geometry/poles.h"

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
    return line->track == NONE ? at->point : track_point(o, line->track, at->t);
}

static const border_point *guide_end(const border *line, uint32_t end)
{
    return end ? &LAST(line->points) : line->points.items;
}

/* A curve that just misses a pole swings round it in (u,v), so a node that is at one in the guide stays. */
static void move_to_pole(const offsetter *o, const node_solver *s, const index_array *ends, vec3 *point)
{
    for (uint32_t i = 0; i < 2 * ends->count; i++) {
        const border *line = &s->net->borders.items[ends->items[i / 2] / 2];
        const sheet *support = &o->sheets.items[line->sheets[i % 2]];
        vec2 uv = guide_end(line, ends->items[i / 2] % 2)->uv[i % 2];
        if (support->kind != SHEET_FACE || surface_is_plane(support->base) ||
            !is_at_pole(support->base, support->box, uv))
            continue;
        vec3 at_pole = sheet_point(support, uv).point;
        if (v3_distance(at_pole, *point) <= 2 * o->gap + SHORTEST_BORDER * o->accuracy) {
            *point = at_pole;
            return;
        }
    }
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
    move_to_pole(&o, s, ends, &point);
    s->net->nodes[index] = point;
    for (const uint32_t *end = ends->items; end < ends->items + ends->count; end++) {
        border *line = &s->net->borders.items[*end / 2];
        line->ends[*end % 2] =
            (border_point){point, {ties[0].uv, ties[1].uv}, line->track == NONE ? 0 : ties[2].t, false};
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

/* Faces that look opposite ways, as at the rim of a lens, lose volume if their edge is only roughly placed.
 * So they count as tangent only below this, where settle_point can hardly place it. */
#define SHARPEST_KNIFE_SINE 0.025

static bool is_tangent(const offsetter *o, const border *line)
{
    double least = sin(o->gap > SHORTEST_BORDER * o->accuracy ? o->limits.angle : o->limits.shallow);
    for (const border_point *at = line->points.items; at <= &LAST(line->points) && line->track == NONE;
         at++) {
        const sheet *first = &o->sheets.items[line->sheets[0]], *second = &o->sheets.items[line->sheets[1]];
        vec3 a = sheet_point(first, at->uv[0]).normal, b = sheet_point(second, at->uv[1]).normal;
        bool is_knife_edge = first->kind == SHEET_FACE && second->kind == SHEET_FACE &&
                             (v3_dot(a, b) < 0) == (first->use % 2 == second->use % 2);
        if (v3_length(v3_cross(a, b)) > (is_knife_edge ? lesser(least, SHARPEST_KNIFE_SINE) : least))
            return false;
    }
    return line->track == NONE;
}

/* As the rim of a thin neck or hole does, however short it is. */
static bool circles_sheet(const offsetter *o, const border *line)
{
    for (int k = 0; k < 4; k++) {
        const sheet *support = &o->sheets.items[line->sheets[k / 2]];
        double period = support->base->period.at[k % 2],
               turn = LAST(line->points).uv[k / 2].at[k % 2] - line->points.items->uv[k / 2].at[k % 2];
        if (support->kind == SHEET_FACE && period > 0 && fabs(turn) > period / 2)
            return true;
    }
    return false;
}

static bool has_no_length(const node_solver *s, const border *line)
{
    const offsetter *o = s->o;
    vec3 exact = v3_sub(s->net->nodes[line->nodes[1]], s->net->nodes[line->nodes[0]]),
         rough = v3_sub(LAST(line->points).point, line->points.items->point);
    if (line->length > 2 * guide_reach(o))
        return false;
    double least = greater(SHORTEST_BORDER * o->accuracy, 2 * o->limits.narrowest) +
                   MISSES_PER_BORDER * (s->misses[line->nodes[0]] + s->misses[line->nodes[1]]);
    /* One that goes round may have its ends anywhere. Between tangent sheets it is only their facets weaving.
     */
    if (v3_length(rough) < line->length / 2 && !line->is_tangent &&
        line->length > (circles_sheet(o, line) ? least : 4 * (least + o->limits.chord)))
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
    for (border *line = net->borders.items; line < net->borders.items + net->borders.count; line++) {
        line->is_tangent = is_tangent(o, line);
        if (line->length < o->accuracy)
            collapse_border(&s, line);
    }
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
