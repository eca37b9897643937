#include "kernel/geometry/extend.h"

#include "kernel/geometry/poles.h"
#include "kernel/geometry/to_nurbs.h"
#include "kernel/math/tolerances.h"

/* A step that fell short is made this much longer than would have done at the same pace, or doubled. */
#define STEP_SURPLUS 1.1
/* A place on a side that moves less than this fraction of the fastest is beside a pole, and does not count.
 */
#define SLOWEST_FRACTION 0.05

enum { MOST_LENGTHENINGS = 12, TRAVEL_PROBES = 5, TRAVEL_CHORDS = 16, MOST_SECANTS = 60 };

/* The branch has no parameters beyond its asymptote, so a step is taken in tan t, in which it is nearly even.
 */
static double along_hyperbola(double t, double step)
{
    return t + (atan(tan(t) + step / square(cos(t))) - atan(tan(t)));
}

/* What lies beyond one end of a curve that has no formula there: the extension of the parabola that touches
 * it. */
static const curve *beyond_end(arena *memory, const curve *path, double end, double to)
{
    series at;
    double range = path->end - path->start, error = 0;
    curve_series(path, joint_side(end, end > to ? 1 : -1, range), 2, &at);
    vec3 slope = at.terms[series_index(1, 0)], bend = at.terms[series_index(2, 0)];
    vec3 tip = curve_point(path, end);
    double inward = copysign(range, end - to),
           pace = v3_distance(curve_point(path, end + inward / 2), tip) / (range / 2);
    if (v3_length(slope) <= STALLED_FRACTION * pace) {
        vec3 chord = v3_sub(curve_point(path, end + STALLED_FRACTION * inward), tip);
        slope = v3_scale(v3_unit(chord), copysign(pace, inward));
        bend = v3(0, 0, 0);
    }
    double back = copysign(lesser(v3_length(slope) / v3_length(bend), range) / 4, end - to);
    if (back == 0 || !isfinite(back))
        return NULL;
    const curve *parabola = curve_conic(memory, CURVE_PARABOLA, tip, slope, bend, 0, 0);
    nurbs_curve touching = curve_to_nurbs(memory, parabola, lesser(back, 0), greater(back, 0), 0, &error);
    spline_strip longer = strip_extended(memory, curve_strip(touching), to - end, to - end);
    double low = end > to ? knots_start(&longer.basis) : 0, high = end > to ? 0 : knots_end(&longer.basis);
    return low < high ? curve_nurbs(memory, strip_curve(longer), low, high) : NULL;
}

static const curve *with_ends_added(arena *memory, const curve *path, double from, double to)
{
    const curve *before = from < path->start ? beyond_end(memory, path, path->start, from) : NULL;
    const curve *after = to > path->end ? beyond_end(memory, path, path->end, to) : NULL;
    const curve *pieces[] = {before, path, after};
    const double joints[] = {path->start + (before ? before->start : 0), path->start, path->end,
                             path->end + (after ? after->end : 0)};
    uint32_t count = 1U + (before != NULL) + (after != NULL);
    return curve_composite_at(memory, COPY_ARRAY(memory, const curve *, pieces + !before, count),
                              COPY_ARRAY(memory, double, joints + !before, count + 1), count);
}

static const curve *composite_extended(arena *memory, const curve *path, double from, double to)
{
    uint32_t count = path->composite.count;
    const curve **pieces = COPY_ARRAY(memory, const curve *, path->composite.pieces, count);
    double *joints = COPY_ARRAY(memory, double, path->composite.joints, (size_t)count + 1);
    const curve *first = pieces[0];
    pieces[0] = curve_extended(memory, first, first->start + (from - joints[0]), first->end);
    joints[0] += pieces[0]->start - first->start;
    const curve *last = pieces[count - 1];
    pieces[count - 1] = curve_extended(memory, last, last->start, last->end + (to - joints[count]));
    joints[count] += pieces[count - 1]->end - last->end;
    return curve_with_range(memory, curve_composite_at(memory, pieces, joints, count),
                            greater(from, joints[0]), lesser(to, joints[count]));
}

const curve *curve_extended(arena *memory, const curve *path, double from, double to)
{
    from = lesser(from, path->start);
    to = greater(to, path->end);
    if (from == path->start && to == path->end)
        return path;
    switch (path->kind) {
    case CURVE_LINE:
    case CURVE_PARABOLA:
        return curve_with_range(memory, path, from, to);
    case CURVE_ELLIPSE:
        from = clamp(path->end - FULL_TURN, from, path->start);
        return curve_with_range(memory, path, from, clamp(from + FULL_TURN, path->end, to));
    case CURVE_HYPERBOLA:
        return curve_with_range(memory, path, along_hyperbola(path->start, from - path->start),
                                along_hyperbola(path->end, to - path->end));
    case CURVE_NURBS:
        return curve_nurbs(memory, strip_curve(strip_extended(memory, curve_strip(path->nurbs), from, to)),
                           from, to);
    case CURVE_COMPOSITE:
        return composite_extended(memory, path, from, to);
    default:
        return with_ends_added(memory, path, from, to);
    }
}

static double longer_step(double step, double travelled, double length)
{
    return step * clamp(STEP_SURPLUS * length / travelled, 2, 1 / NEARLY_COINCIDENT_FRACTION);
}

/* The end of a curve, or one side of a surface's bounds, as it moves outward. */
typedef struct moving_side {
    double start, sense; /* its parameter, and the sign of outward */
    arena *scratch;
    const curve *path;
    const surface *support;
    box2 bounds;
    int axis;
} moving_side;

/* Chords fall short by the square of their number, which Richardson's extrapolation takes out. Unlike
 * quadrature, they are not misled by an uneven pace. */
static double length_from(const moving_side *side, vec2 uv, double step)
{
    vec3 points[TRAVEL_CHORDS + 1];
    double fine = 0, coarse = 0;
    for (int k = 0; k <= TRAVEL_CHORDS; k++) {
        uv.at[side->axis] = side->start + side->sense * step * k / TRAVEL_CHORDS;
        points[k] = surface_point(side->support, uv);
        fine += k ? v3_distance(points[k - 1], points[k]) : 0;
        coarse += k && k % 2 == 0 ? v3_distance(points[k - 2], points[k]) : 0;
    }
    return fine + (fine - coarse) / 3;
}

static double travel(const moving_side *side, double step)
{
    if (side->path)
        return span_length(side->scratch,
                           (curve_span){side->path, side->start, side->start + side->sense * step});
    double lengths[TRAVEL_PROBES], most = 0, least = INFINITY;
    for (int i = 0; i < TRAVEL_PROBES; i++) {
        lengths[i] =
            length_from(side, v2_lerp(side->bounds.low, side->bounds.high, i / (TRAVEL_PROBES - 1.0)), step);
        most = greater(most, lengths[i]);
    }
    for (int i = 0; i < TRAVEL_PROBES; i++)
        least = lengths[i] >= SLOWEST_FRACTION * most ? lesser(least, lengths[i]) : least;
    return least;
}

/* Where the side has travelled `length`, within a step that takes it `travelled`: false position, with an end
 * that stays put drawn in by halving its excess (the Illinois method). */
static double parameter_after(const moving_side *side, double step, double travelled, double length)
{
    double steps[2] = {0, step}, excess[2] = {-length, travelled - length};
    double enough = (side->path ? ROUNDING_FRACTION : COINCIDENT_FRACTION) * length, miss = excess[1];
    for (int i = 0, last = 1; i < MOST_SECANTS && excess[1] > 0 && fabs(miss) > enough; i++) {
        step = lerp(steps[0], steps[1], excess[0] / (excess[0] - excess[1]));
        miss = travel(side, step) - length;
        int moved = miss > 0;
        steps[moved] = step;
        excess[moved] = miss;
        excess[!moved] /= moved == last && i > 0 ? 2 : 1;
        last = moved;
    }
    return side->start + side->sense * step;
}

const curve *curve_lengthened(arena *memory, const curve *path, int end, double length)
{
    moving_side side = {end ? path->end : path->start, end ? 1 : -1, memory, .path = path};
    double range = path->end - path->start, wanted = range * length / travel(&side, -range), step = 0,
           travelled = 0;
    for (int i = 0; i < MOST_LENGTHENINGS && travelled < length && isfinite(wanted); i++) {
        double aim = side.start + side.sense * wanted;
        side.path = curve_extended(memory, path, aim, aim);
        step = fabs((end ? side.path->end : side.path->start) - side.start);
        travelled = travel(&side, step);
        wanted = longer_step(wanted, travelled, length);
    }
    double t = parameter_after(&side, step, travelled, length);
    return curve_with_range(memory, side.path, lesser(t, path->start), greater(t, path->end));
}

/* How far the side may move before it comes round to the other, or to a pole. */
static double room_ahead(arena *memory, const surface *support, const moving_side *side)
{
    double period = support->period.at[side->axis], extent = box2_extent(side->bounds, side->axis);
    double room = period > 0 ? period - extent : INFINITY;
    pole_set poles = surface_poles(memory, support);
    for (const pole *at = poles.items; at < poles.items + poles.count; at++) {
        double slack = COINCIDENT_FRACTION * extent, ahead = side->sense * (at->value - side->start);
        ahead -= period > 0 ? period * floor((ahead + slack) / period) : 0;
        room = at->axis == side->axis && ahead >= -slack ? lesser(room, ahead) : room;
    }
    return greater(room, 0);
}

/* Cuts *step to what was reached. */
static const surface *reaching(arena *memory, const surface *support, const moving_side *side, double *step)
{
    int axis = side->axis;
    if (support->period.at[axis] > 0)
        return support;
    double aim = side->start + side->sense * *step;
    const surface *longer = surface_with_domain(memory, support, axis, aim, aim);
    double room = longer == support ? INFINITY : room_ahead(memory, longer, side);
    if (room < *step) {
        aim = side->start + side->sense * room;
        longer = surface_with_domain(memory, support, axis, aim, aim);
    }
    *step =
        side->sense * (clamp(aim, longer->domain.low.at[axis], longer->domain.high.at[axis]) - side->start);
    return longer;
}

const surface *surface_lengthened(arena *memory, const surface *support, box2 *bounds, int axis, int end,
                                  double length)
{
    double *limit = &(end ? &bounds->high : &bounds->low)->at[axis], extent = box2_extent(*bounds, axis);
    moving_side side = {*limit, end ? 1 : -1, memory, NULL, support, *bounds, axis};
    double room = room_ahead(memory, support, &side), wanted = extent * length / travel(&side, -extent);
    if (!(room > 0 && wanted > 0 && isfinite(wanted)))
        return support;
    double step = 0, travelled = 0;
    for (int i = 0; i < MOST_LENGTHENINGS && travelled < (1 - ROUNDING_FRACTION) * length; i++) {
        double before = step;
        step = lesser(wanted, room);
        side.support = reaching(memory, support, &side, &step);
        travelled = travel(&side, step);
        if (step == before)
            break;
        wanted = longer_step(wanted, travelled, length);
    }
    *limit = parameter_after(&side, step, travelled, length);
    return side.support;
}

const surface *surface_extended(arena *memory, const surface *support, box2 bounds, double length)
{
    for (int side = 0; side < 4 && !surface_is_elementary(support); side++)
        support = surface_lengthened(memory, support, &bounds, side / 2, side % 2, length);
    return support;
}
