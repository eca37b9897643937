/* The boundary keeps its own order. Inner sides are sorted into the corners that it makes at their nodes, so
 * a seam's two sides stay apart, and where only one side enters a corner no geometry is asked at all. */
#include "kernel/boolean/face_graph.h"

/* Directions are chords of this fraction of the shortest side at the node, which tells tangent sides apart.
 */
#define DIRECTION_CHORD_FRACTION 0.1
/* A corner that spans more than this fraction of the face's parameters is a pole. */
#define POLE_FRACTION 1e-3
/* How much a radian outside a corner weighs, beside a distance from it in fractions of the parameters. */
#define ANGLE_WEIGHT 0.01

/* An inner side that leaves a node. */
typedef struct spoke {
    uint32_t node, corner; /* corner: the boundary side that arrives there, or NONE */
    double order;          /* counter-clockwise from the side that leaves the corner */
    uint32_t side;
} spoke;

typedef ARRAY(spoke) spoke_array;

static int compare_spokes(const void *first, const void *second)
{
    const spoke *a = first, *b = second;
    if (a->node != b->node)
        return COMPARE(a->node, b->node);
    if (a->corner != b->corner)
        return COMPARE(a->corner, b->corner);
    return a->order != b->order ? COMPARE(a->order, b->order) : COMPARE(a->side, b->side);
}

static uint32_t side_leaving(const face_graph *g, uint32_t corner)
{
    uint32_t at = g->sides.items[corner].follower;
    while (g->sides.items[at].segment == NONE)
        at = g->sides.items[at].follower;
    return at;
}

/* In fractions of the face's extent. */
static vec3 flattened(const face_graph *g, vec2 uv)
{
    box2 bounds = g->region->patch.bounds;
    return v3(uv.u / box2_extent(bounds, 0), uv.v / box2_extent(bounds, 1), 0);
}

/* The direction in which a side goes from one of its ends, in (u,v) scaled to lengths. */
static double heading(const face_graph *g, uint32_t index, int end, double chord, vec2 scale)
{
    const trim *path = &g->sides.items[index].trim;
    double fraction = chord / trim_length(path);
    vec2 step = v2_sub(trim_at(path, g->region->patch.surface,
                               trim_parameter_at_fraction(path, end ? 1 - fraction : fraction))
                           .uv,
                       trim_end(path, end)->uv);
    return atan2(step.v * scale.v, step.u * scale.u);
}

static double turn_between(double from, double to)
{
    return to - from - FULL_TURN * floor((to - from) / FULL_TURN);
}

/* Sets the spoke's order in a corner, and gives how badly it fits there. */
static double fit_into_corner(const face_graph *g, spoke *this_spoke, double chord)
{
    uint32_t leaving = this_spoke->corner == NONE ? NONE : side_leaving(g, this_spoke->corner);
    vec2 uv = g->sides.items[this_spoke->side].trim.samples[0].uv;
    spot at =
        element_at(&g->region->patch, leaving == NONE ? uv : g->sides.items[leaving].trim.samples[0].uv);
    vec2 scale = v2(v3_length(at.by[0]), v3_length(at.by[1]));
    if (leaving == NONE) {
        this_spoke->order = heading(g, this_spoke->side, 0, chord, scale);
        return 0;
    }
    vec3 ends[2] = {flattened(g, at.uv),
                    flattened(g, trim_end(&g->sides.items[this_spoke->corner].trim, 1)->uv)};
    double distance = sqrt(segment_distance2(ends[0], ends[1], flattened(g, uv)));
    if (leaving != g->sides.items[this_spoke->corner].follower &&
        v3_distance(ends[0], ends[1]) > POLE_FRACTION) {
        this_spoke->order = v3_dot(v3_sub(flattened(g, uv), ends[0]), v3_sub(ends[1], ends[0]));
        return distance;
    }
    double zero = heading(g, leaving, 0, chord, scale),
           opening = turn_between(zero, heading(g, this_spoke->corner, 1, chord, scale));
    this_spoke->order = turn_between(zero, heading(g, this_spoke->side, 0, chord, scale));
    if (this_spoke->order > (opening + FULL_TURN) / 2)
        this_spoke->order -= FULL_TURN;
    return distance + ANGLE_WEIGHT * greater(greater(-this_spoke->order, this_spoke->order - opening), 0);
}

/* For the spokes of one node. */
static void place_spokes(const face_graph *g, spoke *spokes, uint32_t count)
{
    index_array corners = {0};
    double shortest = INFINITY;
    for (uint32_t i = 0; i < g->boundary_count; i++) {
        const side *this_side = &g->sides.items[i];
        if (this_side->segment != NONE && this_side->nodes[1] == spokes->node) {
            PUSH(g->work->scratch, corners, i);
            shortest = lesser(
                lesser(trim_length(&this_side->trim), trim_length(&g->sides.items[side_leaving(g, i)].trim)),
                shortest);
        }
    }
    for (uint32_t i = 0; i < count; i++)
        shortest = lesser(trim_length(&g->sides.items[spokes[i].side].trim), shortest);
    if (!corners.count)
        PUSH(g->work->scratch, corners, NONE);
    for (spoke *this_spoke = spokes; this_spoke < spokes + count; this_spoke++) {
        double best = INFINITY;
        for (uint32_t k = 0; k < corners.count; k++) {
            spoke tried = {this_spoke->node, corners.items[k], 0, this_spoke->side};
            double misfit = count > 1 || corners.count > 1
                                ? fit_into_corner(g, &tried, DIRECTION_CHORD_FRACTION * shortest)
                                : 0;
            tried.order = isnan(tried.order) ? 0 : tried.order;
            if (k == 0 || misfit < best) {
                best = misfit;
                *this_spoke = tried;
            }
        }
    }
}

static spoke_array sort_spokes(const face_graph *g)
{
    spoke_array spokes = {0};
    for (uint32_t i = g->boundary_count; i < g->inner_end; i++)
        PUSH(g->work->scratch, spokes, (spoke){g->sides.items[i].nodes[0], NONE, 0, i});
    SORT(spokes, compare_spokes);
    for (uint32_t first = 0, end = 0; first < spokes.count; first = end) {
        while (end < spokes.count && spokes.items[end].node == spokes.items[first].node)
            end++;
        place_spokes(g, spokes.items + first, end - first);
    }
    SORT(spokes, compare_spokes);
    return spokes;
}

/* With `bridges`, a step in (u,v) from one to the other becomes a degenerate side. */
static void link_sides(face_graph *g, uint32_t from, uint32_t to, bool bridges)
{
    vec2 start = trim_end(&g->sides.items[from].trim, 1)->uv, end = g->sides.items[to].trim.samples[0].uv;
    if (bridges && v3_distance(flattened(g, start), flattened(g, end)) > square(POLE_FRACTION)) {
        uint32_t at = g->sides.items[to].nodes[0];
        side bridge = {trim_line(g->work->keep, g->work->keep, g->region->patch.surface, start, end),
                       NONE,
                       false,
                       {at, at},
                       NONE,
                       NONE,
                       to,
                       NONE};
        bridge.trim.is_degenerate = true;
        to = PUSH(g->work->scratch, g->sides, bridge);
    }
    g->sides.items[from].next = to;
}

/* Whatever arrives goes on by the first spoke clockwise from it. */
static void link_corner(face_graph *g, const spoke *spokes, uint32_t count)
{
    uint32_t corner = spokes->corner,
             leaving = corner == NONE ? spokes[count - 1].side : side_leaving(g, corner);
    bool bridges = corner != NONE && leaving != g->sides.items[corner].follower;
    for (uint32_t at = corner; bridges && (at = g->sides.items[at].follower) != leaving;)
        g->sides.items[at].next = NONE;
    for (uint32_t i = 0; i < count; i++)
        link_sides(g, g->sides.items[spokes[i].side].twin, i ? spokes[i - 1].side : leaving, bridges);
    if (corner != NONE)
        link_sides(g, corner, spokes[count - 1].side, bridges);
}

static void link_all(face_graph *g, spoke_array spokes)
{
    g->sides.count = g->inner_end;
    for (uint32_t i = 0; i < g->sides.count; i++) {
        g->sides.items[i].next = g->sides.items[i].follower;
        g->sides.items[i].cycle = NONE;
    }
    for (uint32_t first = 0, end = 0; first < spokes.count; first = end) {
        while (end < spokes.count && spokes.items[end].node == spokes.items[first].node &&
               spokes.items[end].corner == spokes.items[first].corner)
            end++;
        link_corner(g, spokes.items + first, end - first);
    }
    g->cycles.count = 0;
    for (uint32_t i = 0; i < g->sides.count; i++) {
        if (g->sides.items[i].next == NONE || g->sides.items[i].cycle != NONE ||
            g->sides.items[i].segment == NONE)
            continue;
        for (uint32_t at = i; g->sides.items[at].cycle == NONE; at = g->sides.items[at].next)
            g->sides.items[at].cycle = g->cycles.count;
        PUSH(g->work->scratch, g->cycles, i);
    }
}

void trace_cycles(face_graph *graph)
{
    spoke_array spokes = sort_spokes(graph);
    for (uint32_t before = NONE; spokes.count != before;) {
        link_all(graph, spokes);
        before = spokes.count;
        spokes.count = 0;
        for (uint32_t i = 0; i < before; i++) {
            const side *this_side = &graph->sides.items[spokes.items[i].side];
            if (this_side->cycle != graph->sides.items[this_side->twin].cycle)
                spokes.items[spokes.count++] = spokes.items[i];
        }
    }
}
