/* A spline goes on as its last polynomial does for as long as that stays tame, which is exact for a line and
 * for much of a circle. Then its curvature fades, and it runs on straight at an even pace with steady
 * weights. Both steps keep the first two derivatives of each weighted row, and so those of a surface. */
#include "kernel/geometry/extend.h"
#include "kernel/math/tolerances.h"

/* A polynomial of degree 3 or more is trusted this far beyond its span, as a fraction of the span. */
#define TRUSTED_FRACTION 0.5
/* A tame extension changes neither its pace nor a weight by more than this factor. */
#define TAME_FACTOR 4

enum { MOST_TAMING_HALVINGS = 48, RUN_OUT_POINTS = 6 };

static weighted_point control(const spline_strip *strip, uint32_t index, uint32_t row)
{
    return strip->points[(size_t)index * strip->rows + row];
}

static vec3 leg_of(const spline_strip *strip, uint32_t from, uint32_t to, uint32_t row)
{
    return v3_sub(unweighted(control(strip, to, row)), unweighted(control(strip, from, row)));
}

/* Lengths are summed over the rows, so that a row which is a pole counts for nothing. */
static double leg_length(const spline_strip *strip, uint32_t from, uint32_t to)
{
    double length = 0;
    for (uint32_t row = 0; row < strip->rows; row++)
        length += v3_length(leg_of(strip, from, to, row));
    return length;
}

static double polygon_length(const spline_strip *strip)
{
    double length = 0;
    for (uint32_t i = 1; i < strip->basis.count; i++)
        length += leg_length(strip, i - 1, i);
    return length;
}

static double width_of(const spline_strip *strip)
{
    return knots_end(&strip->basis) - knots_start(&strip->basis);
}

static spline_strip last_span(arena *memory, spline_strip strip)
{
    return strip_cut(memory, strip, strip.basis.knots[strip.basis.count - 1], knots_end(&strip.basis));
}

/* `next` begins where the Bezier strip `last` ends. */
static bool is_tame(const spline_strip *last, const spline_strip *next)
{
    for (uint32_t i = 1; i < next->basis.count; i++) {
        double forward = 0;
        for (uint32_t row = 0; row < next->rows; row++) {
            double growth = control(next, i, row).w / control(next, 0, row).w;
            if (!(growth <= TAME_FACTOR && growth * TAME_FACTOR >= 1))
                return false;
            forward += v3_dot(leg_of(next, i - 1, i, row), leg_of(next, 0, 1, row));
        }
        if (!(forward > 0))
            return false;
    }
    double pace = greater(polygon_length(last),
                          last->basis.degree * leg_length(last, last->basis.degree - 1, last->basis.degree));
    return polygon_length(next) / width_of(next) <= TAME_FACTOR * pace / width_of(last);
}

static spline_strip joined(arena *memory, spline_strip first, spline_strip second)
{
    spline_strip both = first;
    strip_join(memory, (spline_strip[]){first, second}, 2, &both);
    return both;
}

static spline_strip by_last_polynomial(arena *memory, spline_strip strip, double to)
{
    spline_strip last = last_span(memory, strip);
    double end = knots_end(&strip.basis);
    if (strip.basis.degree > 2)
        to = lesser(to, end + TRUSTED_FRACTION * width_of(&last));
    for (int i = 0; i < MOST_TAMING_HALVINGS && to > end; i++, to = (end + to) / 2) {
        spline_strip next = strip_cut(memory, last, end, to);
        if (is_tame(&last, &next)) {
            spline_strip longer = strip_cut(memory, strip, knots_start(&strip.basis), to);
            return strip_has_positive_weights(&longer) ? longer : joined(memory, strip, next);
        }
    }
    return strip;
}

/* A cubic with knots at `turn` and twice that. Its first three control points are blossoms of the quadratic
 * that agrees with `last` at its end; the others lie in line with the second and third. */
static spline_strip run_out(arena *memory, const spline_strip *last, double turn, double to)
{
    uint32_t degree = last->basis.degree, rows = last->rows;
    double end = knots_end(&last->basis), first = degree * turn / width_of(last),
           second = first * (degree - 1) * turn / width_of(last);
    const double knots[] = {end, end, end, end, end + turn, end + 2 * turn, to, to, to, to};
    knot_vector basis = {COPY_ARRAY(memory, double, knots, COUNT_OF(knots)), 3, RUN_OUT_POINTS};
    weighted_point *points = NEW_ARRAY(memory, weighted_point, (size_t)RUN_OUT_POINTS * rows);
    for (uint32_t row = 0; row < rows; row++) {
        weighted_point tip = control(last, degree, row), before = control(last, degree - 1, row);
        weighted_point slope = weighted_add_scaled(tip, before, -1);
        weighted_point bend = weighted_add_scaled(weighted_add_scaled(slope, before, -1),
                                                  control(last, degree > 1 ? degree - 2 : 0, row), 1);
        weighted_point near = weighted_add_scaled(tip, slope, first / 3);
        weighted_point far = weighted_add_scaled(weighted_add_scaled(tip, slope, first), bend, second / 3);
        points[row] = tip;
        points[rows + row] = near;
        for (uint32_t i = 2; i < RUN_OUT_POINTS; i++) {
            double fraction = (knots_greville(&basis, i) - (end + turn / 3)) / (2 * turn / 3);
            points[i * rows + row] =
                i == 2 ? far : weighted(v3_lerp(unweighted(near), unweighted(far), fraction), far.w);
        }
    }
    return (spline_strip){basis, points, rows};
}

static spline_strip by_running_out(arena *memory, spline_strip strip, double to)
{
    spline_strip last = last_span(memory, strip);
    double end = knots_end(&strip.basis), turn = lesser((to - end) / 3, TRUSTED_FRACTION * width_of(&last));
    for (int i = 0; i < MOST_TAMING_HALVINGS && end + turn > end; i++, turn /= 2) {
        spline_strip next = run_out(memory, &last, turn, to);
        /* Nor may it slow down much: that is the beginning of a cusp. */
        if (!is_tame(&last, &next) || leg_length(&next, 1, 2) < leg_length(&next, 0, 1))
            continue;
        spline_strip both = joined(memory, strip, next);
        spline_strip smooth = strip_without_knot(memory, strip_without_knot(memory, both, end), end);
        return strip_has_positive_weights(&smooth) ? smooth : both;
    }
    return strip;
}

/* For a strip that stands still at its end, where its polynomial would turn back: on at its mean pace, along
 * the last leg that is more than noise. */
static spline_strip by_leg(arena *memory, spline_strip strip, double to)
{
    uint32_t tip = strip.basis.count - 1, from = tip - 1;
    double end = knots_end(&strip.basis), length = polygon_length(&strip);
    while (from > 0 && leg_length(&strip, from, tip) <= COINCIDENT_FRACTION * length)
        from--;
    double legs = (to - end) / width_of(&strip) * length / leg_length(&strip, from, tip);
    if (!isfinite(legs))
        return strip;
    weighted_point *points = NEW_ARRAY(memory, weighted_point, 2 * (size_t)strip.rows);
    for (uint32_t row = 0; row < strip.rows; row++) {
        points[row] = control(&strip, tip, row);
        points[strip.rows + row] = weighted(
            v3_add_scaled(unweighted(points[row]), leg_of(&strip, from, tip, row), legs), points[row].w);
    }
    return joined(memory, strip, (spline_strip){bezier_basis(memory, 1, end, to), points, strip.rows});
}

/* The strip is clamped. */
static spline_strip extended_at_end(arena *memory, spline_strip strip, double to)
{
    uint32_t tip = strip.basis.count - 1;
    double pace = leg_length(&strip, tip - 1, tip) * strip.basis.degree /
                  (knots_end(&strip.basis) - strip.basis.knots[tip]);
    if (pace <= STALLED_FRACTION * polygon_length(&strip) / width_of(&strip))
        return by_leg(memory, strip, to);
    strip = by_last_polynomial(memory, strip, to);
    double left = to - knots_end(&strip.basis);
    return left > ROUNDING_FRACTION * width_of(&strip) ? by_running_out(memory, strip, to) : strip;
}

static spline_strip backwards(arena *memory, spline_strip strip)
{
    return strip_over(memory, strip, -knots_start(&strip.basis), -knots_end(&strip.basis));
}

spline_strip strip_extended(arena *memory, spline_strip strip, double from, double to)
{
    double start = knots_start(&strip.basis), end = knots_end(&strip.basis);
    if (from < start)
        strip = backwards(
            memory, extended_at_end(memory, backwards(memory, strip_cut(memory, strip, start, end)), -from));
    if (to > end)
        strip = extended_at_end(memory, strip_cut(memory, strip, knots_start(&strip.basis), end), to);
    return strip;
}
