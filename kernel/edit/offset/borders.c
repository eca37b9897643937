/* Borders: the chains of the skin's sides that lie between the same two patches, from node to node. All is
 * found by walking from side to side, so a point at which the skin touches itself is two nodes. */
#include "kernel/edit/offset/offsetter.h"

enum { TRACK_BISECTIONS = 18 };

typedef struct tracer {
    offsetter *o;
    const skin *outside;
    network net;
    uint32_t *runs;         /* by side */
    index_array last_sides; /* by run */
} tracer;

/* The next round its patch. */
static uint32_t next_border_side(const skin *outside, uint32_t side)
{
    for (side = next_side(side); !outside->is_border[side];)
        side = next_side(outside->mates[side]);
    return side;
}

static uint32_t track_of(const tracer *t, uint32_t side, double parameters[2])
{
    const track_mark *mark = side_track(t->o, t->outside, side, parameters);
    return mark ? mark->track : NONE;
}

/* Whether its border goes on after a side. A closed edge's track ends where it begins. */
static bool goes_on(const tracer *t, uint32_t side)
{
    const skin *outside = t->outside;
    uint32_t next = next_border_side(outside, side);
    if (next == outside->mates[side] ||
        next_border_side(outside, outside->mates[next]) != outside->mates[side])
        return false;
    double before[2], after[2];
    uint32_t track = track_of(t, side, before);
    return track == track_of(t, next, after) &&
           (track == NONE || fabs(before[1] - after[0]) < track_range(t->o, track) / 2);
}

/* The parameter may run unevenly between a mark's ends, so it is found by bisection. */
static double parameter_on_mark(const offsetter *o, const track_mark *mark, vec3 point, double rough)
{
    bool is_at_end = rough == mark->t[0] || rough == mark->t[1];
    /* A point of the guide may have been drawn to an axis. */
    if (is_at_end && v3_distance(track_point(o, mark->track, rough), point) <= o->accuracy + o->gap)
        return rough;
    vec3 along = v3_sub(guide_point(o, mark->points[1]), guide_point(o, mark->points[0]));
    double ends[] = {mark->t[0], mark->t[1]};
    for (int i = 0; i < TRACK_BISECTIONS; i++) {
        double middle = (ends[0] + ends[1]) / 2;
        ends[v3_dot(v3_sub(track_point(o, mark->track, middle), point), along) > 0] = middle;
    }
    return (ends[0] + ends[1]) / 2;
}

static border_point point_of_side(const tracer *t, uint32_t side, uint32_t end)
{
    const skin *outside = t->outside;
    uint32_t mate = outside->mates[side];
    double parameters[2] = {0, 0};
    const track_mark *mark = side_track(t->o, outside, side, parameters);
    if (mark)
        parameters[end] =
            parameter_on_mark(t->o, mark, side_point(&outside->mesh, side, end), parameters[end]);
    return (border_point){side_point(&outside->mesh, side, end),
                          {outside->facets[side / 3].uv[(side % 3 + end) % 3],
                           outside->facets[mate / 3].uv[(mate % 3 + !end) % 3]},
                          parameters[end],
                          false};
}

static void trace_border(tracer *t, uint32_t first)
{
    arena *scratch = t->o->work->scratch;
    const skin *outside = t->outside;
    uint32_t mate = outside->mates[first], side = first;
    double parameters[2];
    border line = {.patches = {outside->patches[first / 3], outside->patches[mate / 3]},
                   .sheets = {outside->facets[first / 3].sheet, outside->facets[mate / 3].sheet},
                   .track = track_of(t, first, parameters)};
    PUSH(scratch, line.points, point_of_side(t, first, 0));
    for (;; side = next_border_side(outside, side)) {
        t->runs[side] = 2 * t->net.borders.count;
        t->runs[outside->mates[side]] = t->runs[side] + 1;
        line.length += v3_distance(side_point(&outside->mesh, side, 0), side_point(&outside->mesh, side, 1));
        PUSH(scratch, line.points, point_of_side(t, side, 1));
        if (!goes_on(t, side) || t->runs[next_border_side(outside, side)] != NONE)
            break;
    }
    PUSH(scratch, t->last_sides, side);
    PUSH(scratch, t->last_sides, mate);
    PUSH(scratch, t->net.borders, line);
}

/* End 2 * border + k is where run 2 * border + k begins. */
static void find_nodes(tracer *t)
{
    arena *scratch = t->o->work->scratch;
    disjoint_sets ends = sets_make(scratch, t->last_sides.count);
    for (uint32_t run = 0; run < t->last_sides.count; run++) {
        uint32_t next = t->runs[next_border_side(t->outside, t->last_sides.items[run])];
        t->net.borders.items[run / 2].next[run % 2] = next;
        sets_unite(&ends, run ^ 1, next, false);
    }
    uint32_t *numbers;
    t->net.node_count = sets_number(scratch, &ends, &numbers);
    for (uint32_t end = 0; end < t->last_sides.count; end++)
        t->net.borders.items[end / 2].nodes[end % 2] = numbers[end];
}

network trace_borders(offsetter *o, const skin *outside)
{
    uint32_t count = 3 * outside->mesh.triangles.count;
    tracer t = {
        o, outside, {.patch_count = outside->patch_count}, NEW_ARRAY(o->work->scratch, uint32_t, count), {0}};
    for (uint32_t side = 0; side < count; side++)
        t.runs[side] = NONE;
    /* Those with no node come last. */
    for (int pass = 0; pass < 2; pass++)
        for (uint32_t side = 0; side < count; side++)
            if (outside->is_border[side] && t.runs[side] == NONE &&
                (pass || !goes_on(&t, outside->mates[side])))
                trace_border(&t, side);
    find_nodes(&t);
    return t.net;
}
