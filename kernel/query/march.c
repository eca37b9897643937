/* Each step goes along the tangent and settles back onto the curve. It stands only if the curve turned little
 * and kept its sense, which a leap to a neighbouring branch would reverse. */
#include "kernel/query/march.h"

#include "kernel/geometry/curvature.h"
#include "kernel/geometry/poles.h"

/* Radians that a step may turn, and that it aims for. */
#define WIDEST_STEP_TURN 0.35
#define PLANNED_TURN 0.2
/* A step covers at most this many strides of a patch, and leaves its bounds by at most this fraction of them.
 */
#define LONGEST_STRIDES 0.75
#define BOUNDS_OVERSHOOT_FRACTION 0.02
/* In tolerances: the step at which a track gives up. */
#define SHORTEST_STEP 2

enum { MOST_SAMPLES = 20000, MOST_TRACKS = 2000, FIRST_WAYMARK = 64 };

void add_pole_stops(marcher *m)
{
    for (int side = 0; side < 2 && m->patches[side]; side++) {
        pole_set poles = surface_poles(m->memory, m->patches[side]->surface);
        const element *other = m->patches[!side];
        for (uint32_t i = 0; i < poles.count; i++)
            if (!other || element_locate(other, poles.items[i].point, m->tolerance, &(spot){0}))
                PUSH(m->memory, m->stops, (track_sample){.point = poles.items[i].point});
    }
}

bool is_within_bounds(const marcher *m, const track_sample *at)
{
    for (int side = 0; side < 2 && m->patches[side]; side++) {
        vec2 held = element_clamp(m->patches[side], at->uv[side]);
        if (held.u != at->uv[side].u || held.v != at->uv[side].v)
            return false;
    }
    return true;
}

static double longest_step(const marcher *m, const track_sample *from)
{
    double longest = INFINITY;
    for (int side = 0; side < 2 && m->patches[side]; side++) {
        const element *patch = m->patches[side];
        spot at = element_at(patch, from->uv[side]);
        vec2 rate = parameter_change(at.by, from->tangent);
        for (int axis = 0; axis < 2; axis++) {
            double room = LONGEST_STRIDES * patch->stride.at[axis];
            double ahead = rate.at[axis] > 0 ? patch->bounds.high.at[axis] - at.uv.at[axis]
                                             : at.uv.at[axis] - patch->bounds.low.at[axis];
            if (!patch->wraps[axis])
                room = lesser(room, ahead + BOUNDS_OVERSHOOT_FRACTION * box2_extent(patch->bounds, axis));
            longest = lesser(room / fabs(rate.at[axis]), longest);
        }
    }
    return longest;
}

static bool lies_ahead(const track_sample *from, vec3 point, double step)
{
    vec3 offset = v3_sub(point, from->point);
    return v3_length(offset) <= step * (1 + PLANNED_TURN) &&
           v3_dot(offset, from->tangent) > cos(WIDEST_STEP_TURN / 2) * v3_length(offset);
}

/* `sense` is -1 for a march against the tangents that settling gives. */
static bool settle_ahead(const marcher *m, const track_sample *from, vec3 aim, double sense,
                         track_sample *next)
{
    *next = *from;
    next->tangent = v3_scale(from->tangent, sense);
    if (!m->settle(m, next, aim, from->tangent))
        return false;
    next->tangent = v3_scale(next->tangent, sense);
    return v3_dot(next->tangent, from->tangent) > cos(WIDEST_STEP_TURN) &&
           lies_ahead(from, next->point, INFINITY);
}

/* The nearest: a thin shape has a pole on either side, and both may be within reach. */
static const track_sample *stop_ahead(const marcher *m, const track_sample *from, double step)
{
    const track_sample *best = NULL;
    double least = INFINITY;
    for (const track_sample *stop = m->stops.items; stop < m->stops.items + m->stops.count; stop++) {
        if (!lies_ahead(from, stop->point, step))
            continue;
        double distance = v3_distance(stop->point, from->point);
        best = distance < least ? stop : best;
        least = lesser(distance, least);
    }
    return best;
}

static bool comes_round(const marcher *m, const track_sample *from, const track_sample *start, double step,
                        double sense, track_sample *next)
{
    return lies_ahead(from, start->point, step) && settle_ahead(m, from, start->point, sense, next) &&
           v3_distance(next->point, start->point) * start->steepness <= m->tolerance;
}

/* Goes on from the only sample. True if it comes back there. */
static bool march(const marcher *m, track_sample_array *samples, double sense)
{
    track_sample start = samples->items[0], at = start, waymark = start, next;
    double step = longest_step(m, &at) / 2;
    while (samples->count < MOST_SAMPLES && step > SHORTEST_STEP * m->tolerance && isfinite(step)) {
        const track_sample *stop = stop_ahead(m, &at, step);
        if (samples->count > 2 && comes_round(m, &at, &start, step, sense, &next) &&
            (!stop || v3_distance(stop->point, at.point) > v3_distance(start.point, at.point))) {
            next.point = start.point;
            PUSH(m->memory, *samples, next);
            return true;
        }
        /* A track may fall into a loop that its start is not on. Brent's method finds that. */
        if (samples->count > FIRST_WAYMARK && v3_distance2(at.point, waymark.point) > 0 &&
            comes_round(m, &at, &waymark, step, sense, &next))
            break;
        waymark = samples->count & (samples->count - 1) ? waymark : at;
        if (stop) {
            PUSH(m->memory, *samples, (track_sample){.point = stop->point, .uv = {at.uv[0], at.uv[1]}});
            break;
        }
        if (!settle_ahead(m, &at, v3_add_scaled(at.point, at.tangent, step), sense, &next)) {
            step /= 2;
            continue;
        }
        PUSH(m->memory, *samples, next);
        if (!is_within_bounds(m, &next))
            break;
        step = lesser(step * lesser(PLANNED_TURN / v3_angle(at.tangent, next.tangent), 2),
                      longest_step(m, &next));
        at = next;
    }
    return false;
}

static track_sample turned_round(track_sample at)
{
    at.tangent = v3_scale(at.tangent, -1);
    return at;
}

void follow_track(marcher *m, track_sample seed)
{
    if (!is_within_bounds(m, &seed) || m->tracks.count == MOST_TRACKS)
        return;
    for (const track *known = m->tracks.items; known < m->tracks.items + m->tracks.count; known++)
        if (distance_to_track(known, seed.point) * seed.steepness <=
            SAME_SOLUTION_TOLERANCES * m->accuracy + 2 * known->error)
            return;
    track_sample_array ahead = {0}, behind = {0};
    PUSH(m->memory, ahead, seed);
    track path = {0};
    if (march(m, &ahead, 1)) {
        path.samples = ahead;
    } else {
        PUSH(m->memory, behind, turned_round(seed));
        march(m, &behind, -1);
        for (uint32_t i = behind.count; i-- > 1;)
            PUSH(m->memory, path.samples, turned_round(behind.items[i]));
        for (uint32_t i = 0; i < ahead.count; i++)
            PUSH(m->memory, path.samples, ahead.items[i]);
    }
    if (path.samples.count < 2)
        return;
    fit_track(m, &path);
    PUSH(m->memory, m->tracks, path);
}
