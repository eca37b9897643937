/* What is left of the guide's noise once the nodes are exact: spurs, borders in pieces, and slivers. */
#include "kernel/edit/offset/offsetter.h"

#define TOGETHER_ACCURACIES 10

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
                lerp(at[0].t, at[1].t, fraction),
                false};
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
    return settle_point(o, ties, count, &point, guide_reach(o)) <= TOGETHER_ACCURACIES * o->accuracy + o->gap;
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

/* The two make a loop of their own, and the patch beyond them goes out and back along them. */
static bool is_spur(const network *net, uint32_t run, uint32_t next)
{
    return next_run(net, next ^ 1) == (run ^ 1) && next_run(net, next) == run;
}

static border_point turned_point(border_point at, bool is_turned)
{
    return (border_point){at.point, {at.uv[is_turned], at.uv[!is_turned]}, at.t, at.is_exact};
}

static void append_run(arena *memory, border_point_array *points, const border *line, bool is_backward)
{
    for (uint32_t i = points->count > 0; i < line->points.count; i++)
        PUSH(memory, *points,
             turned_point(line->points.items[is_backward ? line->points.count - 1 - i : i], is_backward));
}

/* The border of `run` takes over that of the run after it, and keeps its own direction. */
static void join_runs(const offsetter *o, network *net, uint32_t run, uint32_t next)
{
    border *kept = &net->borders.items[run / 2], *other = &net->borders.items[next / 2];
    bool is_turned = run % 2 != next % 2;
    border_point_array points = {0};
    append_run(o->work->scratch, &points, run % 2 ? other : kept, run % 2 && is_turned);
    append_run(o->work->scratch, &points, run % 2 ? kept : other, !(run % 2) && is_turned);
    kept->points = points;
    kept->length += other->length;
    kept->nodes[!(run % 2)] = other->nodes[!(next % 2)];
    kept->ends[!(run % 2)] = turned_point(other->ends[!(next % 2)], is_turned);
    kept->is_tangent &= other->is_tangent;
    other->is_collapsed = true;
}

/* Whether the two lie between the same patches, with no pole or end of a closed edge where they meet. */
static bool continues(const offsetter *o, const network *net, uint32_t run, uint32_t next)
{
    const border *first = &net->borders.items[run / 2], *second = &net->borders.items[next / 2];
    if (first == second || first->track != second->track || next_run(net, next ^ 1) != (run ^ 1))
        return false;
    border_point before = turned_point(first->ends[!(run % 2)], run % 2),
                 after = turned_point(second->ends[next % 2], next % 2);
    for (uint32_t side = 0; side < 2; side++)
        if (!is_same_place(o, &o->sheets.items[first->sheets[side ^ run % 2]], before.uv[side],
                           after.uv[side]))
            return false;
    return first->track == NONE ? first->is_tangent == second->is_tangent
                                : fabs(before.t - after.t) < track_range(o, first->track) / 2;
}

void tidy_borders(const offsetter *o, network *net)
{
    for (int pass = 0; pass < 2; pass++) {
        for (uint32_t run = 0; run < 2 * net->borders.count; run++) {
            border *line = &net->borders.items[run / 2];
            while (!line->is_collapsed) {
                uint32_t next = next_run(net, run);
                border *other = &net->borders.items[next / 2];
                if (pass == 0 && is_spur(net, run, next) && line->track == NONE &&
                    line->length < guide_reach(o) && (other == line || run_together(o, line, other)))
                    line->is_collapsed = other->is_collapsed = true;
                else if (pass == 1 && continues(o, net, run, next))
                    join_runs(o, net, run, next);
                else
                    break;
            }
        }
    }
}
