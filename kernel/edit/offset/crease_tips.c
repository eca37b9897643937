/* Where a sheet crosses itself in a swallowtail, the crease ends in a tip at which its two places in (u,v)
 * become one. Near there the swallowtail is thinner than any guide, so the guide's crease ends too soon and
 * leaves a fold in the face. It is followed to its tip on the exact sheet.
 *
 * A point of the crease has S(m + h) = S(m - h). With one component of h given, those are three equations in
 * m and the other component. They lose rank at h = 0, so the tip is extrapolated: m(h) = m(0) + O(h^2). */
#include "kernel/edit/offset/offsetter.h"

/* Each step shrinks h to this fraction. Longer ones would seed point inversion in the fold. */
#define TIP_STEP_FRACTION 0.75
/* Of the sheet's box: the step that gives derivatives. */
#define TIP_PROBE_FRACTION 1e-6

enum { TIP_STEPS = 8, FEWEST_TIP_STEPS = 4, CREASE_NEWTON_STEPS = 12 };

typedef struct crease_point {
    vec2 middle, half;
} crease_point;

static vec3 crease_miss(const sheet *support, crease_point at)
{
    return v3_sub(sheet_point(support, v2_add(at.middle, at.half)).point,
                  sheet_point(support, v2_sub(at.middle, at.half)).point);
}

/* Newton's method, which keeps the component `held` of h. */
static bool settle_on_crease(const offsetter *o, const sheet *support, int held, crease_point *at)
{
    double *unknowns[] = {&at->middle.u, &at->middle.v, &at->half.at[!held]};
    for (int n = 0; n < CREASE_NEWTON_STEPS; n++) {
        vec3 miss = crease_miss(support, *at), slopes[3];
        if (n > 1 && v3_length(miss) <= REACH_FRACTION * o->accuracy)
            return true;
        for (int k = 0; k < 3; k++) {
            double step = TIP_PROBE_FRACTION * box2_extent(support->box, k < 2 ? k : !held);
            *unknowns[k] += step;
            slopes[k] = v3_scale(v3_sub(crease_miss(support, *at), miss), 1 / step);
            *unknowns[k] -= step;
        }
        double determinant = v3_dot(slopes[0], v3_cross(slopes[1], slopes[2]));
        for (int k = 0; k < 3; k++) {
            double step = v3_dot(miss, v3_cross(slopes[(k + 1) % 3], slopes[(k + 2) % 3])) / determinant;
            if (!(fabs(step) < box2_extent(support->box, k < 2 ? k : !held)))
                return false;
            *unknowns[k] -= step;
        }
    }
    return false;
}

static border_point on_border(const sheet *support, crease_point at)
{
    vec2 first = v2_sub(at.middle, at.half);
    return (border_point){sheet_point(support, first).point, {first, v2_add(at.middle, at.half)}, 0, true};
}

static crease_point on_crease(const sheet *support, const border_point *at, int *held)
{
    vec2 middle = v2_lerp(at->uv[0], at->uv[1], 0.5), half = v2_sub(at->uv[1], middle);
    *held = fabs(half.v) * box2_extent(support->box, 0) > fabs(half.u) * box2_extent(support->box, 1);
    return (crease_point){middle, half};
}

bool settle_crease_point(const offsetter *o, const sheet *support, border_point *at, double reach)
{
    int held;
    crease_point found = on_crease(support, at, &held);
    if (surface_is_elementary(support->base) || spans_seam(support->base, at->uv[0], at->uv[1]) ||
        !settle_on_crease(o, support, held, &found) ||
        v3_distance(on_border(support, found).point, at->point) > reach)
        return false;
    *at = on_border(support, found);
    return true;
}

/* From near `start` to the tip; none if the crease has no tip there. */
static border_point_array way_to_tip(const offsetter *o, const sheet *support, const border_point *start)
{
    int held;
    crease_point at = on_crease(support, start, &held), last[2] = {at, at};
    border_point_array way = {0};
    for (int i = 0; i < TIP_STEPS && settle_on_crease(o, support, held, &at); i++) {
        PUSH(o->work->scratch, way, on_border(support, at));
        last[0] = last[1];
        last[1] = at;
        at.half = v2_lerp(v2(0, 0), at.half, TIP_STEP_FRACTION);
    }
    if (way.count < FEWEST_TIP_STEPS || v3_distance(way.items[0].point, start->point) > guide_reach(o))
        return (border_point_array){0};
    vec2 tip = v2_lerp(last[0].middle, last[1].middle, 1 / (1 - square(TIP_STEP_FRACTION)));
    PUSH(o->work->scratch, way, on_border(support, (crease_point){tip, v2(0, 0)}));
    return way;
}

static double separation(const sheet *support, const border_point *at)
{
    return hypot((at->uv[0].u - at->uv[1].u) / box2_extent(support->box, 0),
                 (at->uv[0].v - at->uv[1].v) / box2_extent(support->box, 1));
}

/* The point nearest to an end at which the two sides are still well apart. */
static uint32_t last_sure_point(const sheet *support, const border *line, uint32_t end)
{
    double widest = 0;
    for (uint32_t i = 0; i < line->points.count; i++)
        widest = greater(widest, separation(support, &line->points.items[i]));
    uint32_t index = end ? line->points.count - 1 : 0;
    while (separation(support, &line->points.items[index]) < widest / 2)
        index = end ? index - 1 : index + 1;
    return index;
}

static bool follow_to_tip(const offsetter *o, network *net, border *line, uint32_t end)
{
    const sheet *support = &o->sheets.items[line->sheets[0]];
    uint32_t sure = last_sure_point(support, line, end);
    const border_point *start = &line->points.items[sure];
    border_point_array way = way_to_tip(o, support, start), points = {0};
    if (!way.count)
        return false;
    for (uint32_t i = way.count; i-- > 1 && !end;)
        PUSH(o->work->scratch, points, way.items[i]);
    for (uint32_t i = end ? 0 : sure; i < (end ? sure + 1 : line->points.count); i++)
        PUSH(o->work->scratch, points, line->points.items[i]);
    for (uint32_t i = 1; i < way.count && end; i++)
        PUSH(o->work->scratch, points, way.items[i]);
    line->points = points;
    line->length = 0;
    for (uint32_t i = 1; i < points.count; i++)
        line->length += v3_distance(points.items[i - 1].point, points.items[i].point);
    line->ends[end] = LAST(way);
    net->nodes[line->nodes[end]] = LAST(way).point;
    return true;
}

/* Whether the run ends where the other side of its border begins, and that is no seam. */
static bool has_loose_end(const offsetter *o, const network *net, uint32_t run)
{
    const border *line = &net->borders.items[run / 2];
    const surface *base = o->sheets.items[line->sheets[0]].base;
    const border_point *tip = &line->ends[!(run % 2)];
    return !line->is_collapsed && line->track == NONE && next_run(net, run) == (run ^ 1) &&
           !surface_is_elementary(base) && !spans_seam(base, tip->uv[0], tip->uv[1]);
}

/* A true crease that hangs on another border has its sides apart there. */
static bool drop_false_slits(const offsetter *o, network *net)
{
    bool has_dropped = false;
    for (uint32_t run = 0; run < 2 * net->borders.count; run++) {
        border *line = &net->borders.items[run / 2];
        const border_point *root = &line->ends[run % 2];
        if (has_loose_end(o, net, run) && !has_loose_end(o, net, run ^ 1) &&
            is_false_crossing(o, &o->sheets.items[line->sheets[0]], root->uv[0], root->uv[1]))
            has_dropped = line->is_collapsed = true;
    }
    return has_dropped;
}

void find_crease_tips(const offsetter *o, network *net)
{
    while (drop_false_slits(o, net))
        job_poll(o->work);
    for (uint32_t run = 0; run < 2 * net->borders.count; run++) {
        border *line = &net->borders.items[run / 2];
        if (!has_loose_end(o, net, run))
            continue;
        bool has_tip = follow_to_tip(o, net, line, !(run % 2));
        line->is_collapsed = (!has_tip && has_loose_end(o, net, run ^ 1)) ||
                             v3_distance(line->ends[0].point, line->ends[1].point) < widest_fold(o);
    }
}
