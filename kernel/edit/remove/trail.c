/* Carriers that cross are marched along. Tangent ones do not say where their edge goes, so there the edge's
 * own curve is extended, for as long as it stays on both. */
#include "kernel/edit/remove/trail.h"

#include "kernel/geometry/extend.h"

/* Radians between two points of a trail. */
#define TRAIL_TURN 0.2
/* How far a trail strays from a chord, as a fraction of the chord. */
#define TRAIL_BULGE 0.08
/* Trails that meet at a smaller sine run along each other. */
#define TRAIL_CROSSING_SINE 2e-3

enum { TRAIL_STEPS = 24, MOST_TRAIL_POINTS = 160, MOST_STEP_HALVINGS = 12, EDGE_STRETCHES = 8 };
enum { MOST_CROSSING_STEPS = 30 };

static void append_point(arena *memory, trail *path, joint_point at, double t)
{
    trail_point next = {at, 0, t};
    if (path->points.count)
        next.length = LAST(path->points).length + v3_distance(LAST(path->points).at.point, at.point);
    PUSH(memory, path->points, next);
}

static vec3 turned_like(vec3 direction, vec3 model)
{
    return v3_scale(v3_unit(direction), v3_dot(direction, model) < 0 ? -1 : 1);
}

/* Through a place where the carriers touch, as two equal cylinders do, it goes straight on. */
static bool take_step(const trail *path, joint_point *at, vec3 *direction, double step)
{
    joint_point next = *at;
    vec3 aim = next.point = v3_add_scaled(at->point, *direction, step);
    if (!settle_on_both(path->sides, &next, path->tolerance) ||
        v3_distance(next.point, aim) > TRAIL_TURN / 2 * step + path->tolerance)
        return false;
    vec3 onward =
        v3_length(next.across) > SMOOTH_JOINT_SINE / 2 ? next.across : v3_sub(next.point, at->point);
    onward = turned_like(onward, *direction);
    if (!(v3_angle(onward, *direction) <= TRAIL_TURN))
        return false;
    *at = next;
    *direction = onward;
    return true;
}

/* Goes on from the last point, until it has gone the distance, leaves a carrier or has come full circle. */
static void march(arena *memory, trail *path, vec3 direction, double distance)
{
    joint_point at = LAST(path->points).at;
    vec3 start = at.point;
    double longest = distance / TRAIL_STEPS, step = longest, end = LAST(path->points).length + distance;
    if (path->sides[0]->form.kind == ANALYTIC_PLANE && path->sides[1]->form.kind == ANALYTIC_PLANE)
        step = longest = distance;
    for (int count = 0, halvings = 0; count < MOST_TRAIL_POINTS && halvings < MOST_STEP_HALVINGS &&
                                      LAST(path->points).length < end - path->tolerance;) {
        vec3 last = at.point;
        if (!take_step(path, &at, &direction, step)) {
            step /= 2;
            if (step < path->tolerance)
                return;
            halvings++;
            continue;
        }
        append_point(memory, path, at, NAN);
        if (++count > EDGE_STRETCHES && segment_nearest_fraction(last, at.point, start) < 1 &&
            segment_distance2(last, at.point, start) < square(TRAIL_BULGE * step))
            return;
        step = halvings ? step : lesser(step * M_SQRT2, longest);
        halvings = 0;
    }
}

/* The last point becomes the origin. */
static void end_at_origin(trail *path)
{
    double whole = LAST(path->points).length;
    for (uint32_t i = 0; i < path->points.count; i++)
        path->points.items[i].length -= whole;
}

trail trail_from_point(arena *memory, const carrier *const sides[2], heading origin, double behind,
                       double ahead, double tolerance)
{
    trail path = {.sides = {sides[0], sides[1]}, .origin = origin, .tolerance = tolerance};
    joint_point start = joint_point_near(sides, origin.point);
    bool can_march = settle_on_both(sides, &start, tolerance) && v3_length(start.across) > SMOOTH_JOINT_SINE;
    start.point = can_march ? start.point : origin.point;
    trail back = path;
    append_point(memory, &back, start, NAN);
    if (can_march && behind > 0)
        march(memory, &back, v3_scale(origin.direction, -1), behind);
    for (uint32_t i = back.points.count; i-- > 0;)
        append_point(memory, &path, back.points.items[i].at, NAN);
    end_at_origin(&path);
    if (can_march)
        march(memory, &path, origin.direction, ahead);
    return path;
}

/* Both ends, and enough between them. */
static real_array span_places(arena *memory, curve_span span)
{
    real_array places = {0}, spread = {0};
    double low = lesser(span.from, span.to), high = greater(span.from, span.to);
    curve_sample_parameters(memory, span.curve, low, high, &places);
    for (int i = 0; i <= EDGE_STRETCHES; i++)
        PUSH(memory, places, lerp(low, high, (double)i / EDGE_STRETCHES));
    sort_reals(&places);
    PUSH(memory, spread, span.from);
    for (uint32_t i = 0; i < places.count; i++) {
        double t = places.items[span.from < span.to ? i : places.count - 1 - i];
        if (lesser(fabs(t - LAST(spread)), fabs(t - span.to)) > REACH_FRACTION * (high - low)) {
            double middle = (t + LAST(spread)) / 2;
            PUSH(memory, spread, middle);
            PUSH(memory, spread, t);
        }
    }
    double middle = (span.to + LAST(spread)) / 2;
    PUSH(memory, spread, middle);
    PUSH(memory, spread, span.to);
    return spread;
}

/* A line or circle is known beyond its ends, however it was written. */
static curve_span simplest_span(arena *memory, curve_span span, double tolerance)
{
    real_array places = span_places(memory, span);
    vec3 *points = NEW_ARRAY(memory, vec3, places.count);
    for (uint32_t i = 0; i < places.count; i++)
        points[i] = curve_point(span.curve, places.items[i]);
    double error = 0, chord = v3_distance(points[0], points[places.count / 2]);
    curve_span simple =
        recognise_curve(memory, points, places.count, lesser(tolerance / 2, REACH_FRACTION * chord), &error);
    return simple.curve ? simple : curve_whole(curve_of_span(memory, span));
}

static void follow_guide(arena *memory, trail *path, curve_span span, double ahead)
{
    if (span.curve->kind != CURVE_LINE && span.curve->kind != CURVE_ELLIPSE)
        ahead = lesser(ahead, -2 * path->points.items->length);
    path->guide = curve_lengthened(memory, span.curve, 1, ahead);
    if (!(path->guide->end > span.to))
        return;
    /* The places crowd towards the edge, since the extension may soon leave the carriers. */
    int steps = span.curve->kind == CURVE_ELLIPSE ? 2 * TRAIL_STEPS : TRAIL_STEPS;
    for (int i = 1; i <= steps; i++) {
        double t = lerp(span.to, path->guide->end, square((double)i / steps));
        joint_point at = LAST(path->points).at;
        vec3 point = at.point = curve_point(path->guide, t);
        bool is_on_both = settle_on_both(path->sides, &at, path->tolerance) &&
                          v3_distance(at.point, point) <= 2 * path->tolerance;
        at.point = point;
        append_point(memory, path, at, t);
        if (!is_on_both)
            return;
    }
}

trail trail_from_edge(arena *memory, const carrier *const sides[2], curve_span span, double ahead,
                      double tolerance)
{
    vec3 tip = curve_point(span.curve, span.to);
    joint_point end = joint_point_near(sides, tip);
    bool can_march = settle_on_both(sides, &end, tolerance) && v3_length(end.across) > SMOOTH_JOINT_SINE;
    span = can_march ? span : simplest_span(memory, span, tolerance);
    trail path = {.sides = {sides[0], sides[1]}, .guide = span.curve, .tolerance = tolerance};
    real_array places = span_places(memory, span);
    for (uint32_t i = 0; i < places.count; i++)
        append_point(memory, &path, joint_point_near(sides, curve_point(span.curve, places.items[i])),
                     places.items[i]);
    end_at_origin(&path);
    vec3 chord = v3_sub(tip, path.points.items[places.count - 2].at.point);
    path.origin = (heading){tip, can_march ? turned_like(end.across, chord) : v3_unit(chord)};
    LAST(path.points).at = end;
    LAST(path.points).at.point = can_march ? end.point : tip;
    if (can_march)
        march(memory, &path, path.origin.direction, ahead);
    else
        follow_guide(memory, &path, span, ahead);
    return path;
}

heading trail_at(const trail *path, double length)
{
    if (path->points.count == 1)
        return path->origin;
    const trail_point *a = path->points.items;
    while (a + 2 < path->points.items + path->points.count && a[1].length < length)
        a++;
    double fraction = clamp((length - a->length) / (a[1].length - a->length), 0, 1),
           t = lerp(a->t, a[1].t, fraction);
    vec3 chord = v3_sub(a[1].at.point, a->at.point), tangent = chord;
    if (!isnan(t)) {
        vec3 point = curve_evaluate(path->guide, t, &tangent);
        return (heading){point, turned_like(v3_length(tangent) > 0 ? tangent : chord, chord)};
    }
    joint_point at = a->at;
    at.point = v3_add_scaled(at.point, chord, fraction);
    if (settle_on_both(path->sides, &at, path->tolerance) && v3_length(at.across) > SMOOTH_JOINT_SINE / 2)
        tangent = at.across;
    return (heading){at.point, turned_like(tangent, chord)};
}

static double within_trail(const trail *path, double length)
{
    return clamp(length, path->points.items->length, LAST(path->points).length);
}

double trail_passes(const trail *path, vec3 point, double least)
{
    if (least < 0 && v3_distance(path->origin.point, point) <= path->tolerance)
        return 0;
    for (const trail_point *a = path->points.items; a + 1 < path->points.items + path->points.count; a++) {
        double chord = a[1].length - a->length;
        if (a[1].length < least || segment_distance2(a->at.point, a[1].at.point, point) >
                                       square(TRAIL_BULGE * chord + path->tolerance / SMOOTH_JOINT_SINE))
            continue;
        double length = a->length + chord * segment_nearest_fraction(a->at.point, a[1].at.point, point);
        heading at = trail_at(path, length);
        for (int i = 0; i < MOST_CROSSING_STEPS; i++) {
            double step = v3_dot(v3_sub(point, at.point), at.direction);
            if (fabs(step) <= NEARLY_COINCIDENT_FRACTION * path->tolerance)
                break;
            length = within_trail(path, length + step);
            at = trail_at(path, length);
        }
        if (length > least && v3_distance(at.point, point) <= path->tolerance)
            return length;
    }
    return NAN;
}

/* How far to go along two lines to where they are nearest; false if they are parallel. */
static bool nearest_of_lines(heading a, heading b, double steps[2])
{
    vec3 offset = v3_sub(b.point, a.point), normal = v3_cross(a.direction, b.direction);
    double sine2 = v3_dot(normal, normal);
    steps[0] = v3_dot(v3_cross(offset, b.direction), normal) / sine2;
    steps[1] = v3_dot(v3_cross(offset, a.direction), normal) / sine2;
    return sine2 > square(TRAIL_CROSSING_SINE);
}

static bool settle_crossing(const trail *const paths[2], trail_crossing *at)
{
    for (int i = 0; i < MOST_CROSSING_STEPS; i++) {
        heading a = trail_at(paths[0], at->lengths[0]), b = trail_at(paths[1], at->lengths[1]);
        double steps[2], moved = 0;
        if (!nearest_of_lines(a, b, steps))
            return false;
        for (int k = 0; k < 2; k++) {
            double next = within_trail(paths[k], at->lengths[k] + steps[k]);
            moved += fabs(next - at->lengths[k]);
            at->lengths[k] = next;
        }
        at->point = v3_lerp(a.point, b.point, 0.5);
        at->directions[0] = a.direction;
        at->directions[1] = b.direction;
        if (moved <= NEARLY_COINCIDENT_FRACTION * paths[0]->tolerance || i + 1 == MOST_CROSSING_STEPS)
            return v3_distance(a.point, b.point) <= paths[0]->tolerance;
    }
    return false;
}

/* Whether two chords may hide a crossing, and where to look for it. */
static bool chords_meet(const trail_point *a, const trail_point *b, double tolerance, double lengths[2])
{
    double chords[] = {a[1].length - a->length, b[1].length - b->length}, steps[2];
    if (v3_distance2(a->at.point, b->at.point) > square(2 * (chords[0] + chords[1]) + tolerance))
        return false;
    heading first = {a->at.point, v3_unit(v3_sub(a[1].at.point, a->at.point))},
            second = {b->at.point, v3_unit(v3_sub(b[1].at.point, b->at.point))};
    if (!nearest_of_lines(first, second, steps))
        return false;
    vec3 near = v3_add_scaled(first.point, first.direction, clamp(steps[0], 0, chords[0]));
    vec3 foot =
        v3_lerp(b->at.point, b[1].at.point, segment_nearest_fraction(b->at.point, b[1].at.point, near));
    double fraction = segment_nearest_fraction(a->at.point, a[1].at.point, foot);
    lengths[0] = a->length + chords[0] * fraction;
    lengths[1] = b->length + v3_distance(b->at.point, foot);
    return v3_distance(v3_lerp(a->at.point, a[1].at.point, fraction), foot) <=
           TRAIL_BULGE * (chords[0] + chords[1]) + tolerance;
}

static double crossing_cost(const trail_crossing *at)
{
    return fabs(at->lengths[0]) + fabs(at->lengths[1]);
}

static uint32_t keep_nearest(trail_crossing *found, uint32_t count, trail_crossing added, double tolerance)
{
    for (uint32_t i = 0; i < count; i++)
        if (fabs(found[i].lengths[0] - added.lengths[0]) + fabs(found[i].lengths[1] - added.lengths[1]) <=
            SAME_SOLUTION_TOLERANCES * tolerance)
            return count;
    for (uint32_t i = 0; i < count; i++) {
        if (crossing_cost(&added) < crossing_cost(&found[i])) {
            trail_crossing held = found[i];
            found[i] = added;
            added = held;
        }
    }
    if (count < MOST_TRAIL_CROSSINGS)
        found[count++] = added;
    return count;
}

uint32_t cross_trails(const trail *a, const trail *b, trail_crossing found[MOST_TRAIL_CROSSINGS])
{
    const trail *const paths[] = {a, b};
    uint32_t count = 0;
    /* One that starts on the other meets it at any angle. */
    for (int k = 0; k < 2; k++) {
        trail_crossing at = {.point = paths[k]->origin.point};
        at.lengths[!k] = trail_passes(paths[!k], at.point, -INFINITY);
        if (isnan(at.lengths[!k]))
            continue;
        at.directions[k] = paths[k]->origin.direction;
        at.directions[!k] = trail_at(paths[!k], at.lengths[!k]).direction;
        count = keep_nearest(found, count, at, a->tolerance);
    }
    for (const trail_point *p = a->points.items; p + 1 < a->points.items + a->points.count; p++) {
        for (const trail_point *q = b->points.items; q + 1 < b->points.items + b->points.count; q++) {
            trail_crossing at;
            if (chords_meet(p, q, a->tolerance, at.lengths) && settle_crossing(paths, &at))
                count = keep_nearest(found, count, at, a->tolerance);
        }
    }
    return count;
}
