#include "kernel/geometry/spline_strip.h"

#include "kernel/math/tolerances.h"

/* Of the range that is cut out: the shortest span that is kept at its ends. */
#define SHORTEST_SPAN_FRACTION 1e-7

static const weighted_point *transposed(arena *memory, const weighted_point *points, size_t fast, size_t slow)
{
    weighted_point *result = NEW_ARRAY(memory, weighted_point, fast * slow);
    for (size_t i = 0; i < fast; i++)
        for (size_t j = 0; j < slow; j++)
            result[i * slow + j] = points[j * fast + i];
    return result;
}

spline_strip surface_strip(arena *memory, const nurbs_surface *spline, int axis)
{
    const knot_vector *basis = spline->basis;
    return (spline_strip){basis[axis],
                          axis ? spline->points
                               : transposed(memory, spline->points, basis[0].count, basis[1].count),
                          basis[!axis].count};
}

nurbs_surface strip_surface(arena *memory, spline_strip strip, int axis, knot_vector across)
{
    if (axis)
        return (nurbs_surface){{across, strip.basis}, strip.points};
    return (nurbs_surface){{strip.basis, across},
                           transposed(memory, strip.points, strip.rows, strip.basis.count)};
}

static weighted_point blend(weighted_point a, weighted_point b, double fraction)
{
    if (fraction == 1)
        return b;
    return (weighted_point){lerp(a.x, b.x, fraction), lerp(a.y, b.y, fraction), lerp(a.z, b.z, fraction),
                            lerp(a.w, b.w, fraction)};
}

/* The blossom of the polynomial that begins at `t`, at `degree` rising arguments. */
static weighted_point blossom(const spline_strip *strip, uint32_t row, double t, const double *arguments)
{
    const double *knots = strip->basis.knots;
    uint32_t degree = strip->basis.degree;
    uint32_t first = find_interval(knots + degree, strip->basis.count - degree + 1, t);
    while (first > 0 && knots[first + degree] == knots[first + degree + 1])
        first--;
    weighted_point points[NURBS_MOST_DEGREE + 1];
    for (uint32_t i = 0; i <= degree; i++)
        points[i] = strip->points[(size_t)(first + i) * strip->rows + row];
    for (uint32_t level = 1; level <= degree; level++) {
        for (uint32_t i = degree; i >= level; i--) {
            double low = knots[first + i], width = knots[first + i + degree + 1 - level] - low;
            points[i] =
                blend(points[i - 1], points[i], width > 0 ? (arguments[degree - level] - low) / width : 0);
        }
    }
    return points[degree];
}

const weighted_point *strip_row_points(arena *memory, const spline_strip *strip, double t)
{
    double arguments[NURBS_MOST_DEGREE];
    for (uint32_t i = 0; i < strip->basis.degree; i++)
        arguments[i] = t;
    weighted_point *points = NEW_ARRAY(memory, weighted_point, strip->rows);
    for (uint32_t row = 0; row < strip->rows; row++)
        points[row] = blossom(strip, row, t, arguments);
    return points;
}

/* The same shape on knots that include its own from `start` on (the Oslo algorithm). */
static spline_strip refined(arena *memory, const spline_strip *strip, real_array knots, double start)
{
    knot_vector basis = {knots.items, strip->basis.degree, knots.count - strip->basis.degree - 1};
    weighted_point *points = NEW_ARRAY(memory, weighted_point, (size_t)basis.count * strip->rows);
    for (uint32_t i = 0; i < basis.count; i++)
        for (uint32_t row = 0; row < strip->rows; row++)
            points[(size_t)i * strip->rows + row] =
                blossom(strip, row, greater(basis.knots[i], start), basis.knots + i + 1);
    return (spline_strip){basis, points, strip->rows};
}

static void repeat_knot(arena *memory, real_array *knots, double knot, uint32_t times)
{
    for (uint32_t i = 0; i < times; i++)
        PUSH(memory, *knots, knot);
}

spline_strip strip_cut(arena *memory, spline_strip strip, double from, double to)
{
    const knot_vector *basis = &strip.basis;
    /* A knot right beside an end would leave a span that receivers take for a repeated knot. */
    double margin = SHORTEST_SPAN_FRACTION * (to - from);
    real_array knots = {0};
    repeat_knot(memory, &knots, from, basis->degree + 1);
    for (uint32_t i = basis->degree + 1; i < basis->count && basis->knots[i] < to - margin; i++)
        if (basis->knots[i] > from + margin && basis->knots[i] != basis->knots[i - basis->degree])
            PUSH(memory, knots, basis->knots[i]);
    repeat_knot(memory, &knots, to, basis->degree + 1);
    return refined(memory, &strip, knots, from + margin);
}

spline_strip strip_over(arena *memory, spline_strip strip, double from, double to)
{
    uint32_t count = strip.basis.count, knot_count = count + strip.basis.degree + 1;
    double start = knots_start(&strip.basis), end = knots_end(&strip.basis);
    if (from == start && to == end)
        return strip;
    double *knots = NEW_ARRAY(memory, double, knot_count);
    for (uint32_t i = 0; i < knot_count; i++) {
        double knot = strip.basis.knots[from < to ? i : knot_count - 1 - i];
        knots[i] = knot == end ? to : lerp(from, to, (knot - start) / (end - start));
    }
    strip.basis.knots = knots;
    if (from < to)
        return strip;
    weighted_point *points = NEW_ARRAY(memory, weighted_point, (size_t)count * strip.rows);
    for (size_t i = 0; i < count; i++)
        for (size_t row = 0; row < strip.rows; row++)
            points[i * strip.rows + row] = strip.points[(count - 1 - i) * strip.rows + row];
    strip.points = points;
    return strip;
}

bool strip_has_positive_weights(const spline_strip *strip)
{
    for (size_t i = 0; i < (size_t)strip->basis.count * strip->rows; i++)
        if (!(strip->points[i].w > 0))
            return false;
    return true;
}

spline_strip strip_refined(arena *memory, const spline_strip *strip, real_array knots)
{
    return refined(memory, strip, knots, -INFINITY);
}

/* Each distinct knot stands once more. The blossom of the higher degree is the mean of the lower one's, with
 * each argument left out in turn. */
static spline_strip raised_by_one(arena *memory, spline_strip strip)
{
    uint32_t degree = strip.basis.degree;
    real_array knots = {0};
    for (uint32_t i = 0; i <= strip.basis.count + degree; i++)
        repeat_knot(memory, &knots, strip.basis.knots[i],
                    i && strip.basis.knots[i] == strip.basis.knots[i - 1] ? 1 : 2);
    knot_vector basis = {knots.items, degree + 1, knots.count - degree - 2};
    weighted_point *points = NEW_ZEROED(memory, weighted_point, (size_t)basis.count * strip.rows);
    for (uint32_t i = 0; i < basis.count; i++) {
        for (uint32_t omitted = 0; omitted <= degree; omitted++) {
            double arguments[NURBS_MOST_DEGREE];
            for (uint32_t k = 0; k < degree; k++)
                arguments[k] = knots.items[i + 1 + k + (k >= omitted)];
            /* As a running mean, equal values stay exactly what they are. */
            for (uint32_t row = 0; row < strip.rows; row++) {
                weighted_point *mean = &points[(size_t)i * strip.rows + row];
                *mean = blend(*mean, blossom(&strip, row, knots.items[i], arguments), 1.0 / (omitted + 1));
            }
        }
    }
    return (spline_strip){basis, points, strip.rows};
}

spline_strip strip_raised(arena *memory, spline_strip strip, uint32_t degree)
{
    assert(degree <= NURBS_MOST_DEGREE);
    while (strip.basis.degree < degree)
        strip = raised_by_one(memory, strip);
    return strip;
}

/* Inserting the knot again would give old[i] = a[i] new[i] + (1 - a[i]) new[i - 1], where a[i] falls from 1
 * to 0. That is solved from both ends, each as far as it divides by at least a half. */
spline_strip strip_without_knot(arena *memory, spline_strip strip, double knot)
{
    uint32_t degree = strip.basis.degree, count = strip.basis.count - 1,
             last = knots_span(&strip.basis, knot) + degree;
    assert(strip.basis.knots[last] == knot && last > degree);
    double *knots = NEW_ARRAY(memory, double, (size_t)count + degree + 1);
    for (uint32_t i = 0; i <= count + degree; i++)
        knots[i] = strip.basis.knots[i + (i >= last)];
    size_t rows = strip.rows, middle = 0;
    weighted_point *points = NEW_ARRAY(memory, weighted_point, count * rows);
    for (; middle < count && 2 * knot >= knots[middle] + knots[middle + degree] && knot > knots[middle + 1];
         middle++) {
        double a = lesser((knot - knots[middle]) / (knots[middle + degree] - knots[middle]), 1);
        for (size_t at = middle * rows; at < (middle + 1) * rows; at++)
            points[at] =
                middle && a < 1 ? blend(points[at - rows], strip.points[at], 1 / a) : strip.points[at];
    }
    for (size_t i = count; i > middle; i--) {
        double a = i < count ? greater((knot - knots[i]) / (knots[i + degree] - knots[i]), 0) : 0;
        for (size_t at = i * rows; at < (i + 1) * rows; at++)
            points[at - rows] = a > 0 ? blend(points[at], strip.points[at], 1 / (1 - a)) : strip.points[at];
    }
    return (spline_strip){{knots, degree, count}, points, strip.rows};
}

/* With A and B for control points, and N w / W for b's rational basis, b - a is the sum of
 * (N w / W) (B - A + (1 - wa / w) (A - a)). That is a mean, and `a` lies in the box of its control points. */
double strips_apart(const spline_strip *a, const spline_strip *b)
{
    box3 box = box3_empty();
    double moved = 0, reweighted = 0;
    for (size_t i = 0; i < (size_t)a->basis.count * a->rows; i++) {
        box = box3_with(box, unweighted(a->points[i]));
        moved = greater(moved, v3_distance(unweighted(a->points[i]), unweighted(b->points[i])));
        reweighted = greater(reweighted, fabs(1 - a->points[i].w / b->points[i].w));
    }
    return strip_has_positive_weights(b) ? moved + reweighted * box3_diagonal(box) : INFINITY;
}

bool strip_join(arena *memory, const spline_strip *pieces, uint32_t count, spline_strip *joined)
{
    uint32_t degree = 1, rows = pieces[0].rows;
    for (uint32_t i = 0; i < count; i++)
        degree = pieces[i].basis.degree > degree ? pieces[i].basis.degree : degree;
    real_array knots = {0};
    ARRAY(weighted_point) points = {0};
    repeat_knot(memory, &knots, knots_start(&pieces[0].basis), degree + 1);
    for (uint32_t i = 0; i < count; i++) {
        spline_strip piece = strip_raised(memory, pieces[i], degree);
        double scale = i ? points.items[points.count - rows].w / piece.points[0].w : 1;
        for (uint32_t row = 0; i && row < rows; row++)
            if (fabs(points.items[points.count - rows + row].w / (scale * piece.points[row].w) - 1) >
                COINCIDENT_FRACTION)
                return false;
        for (size_t k = i ? rows : 0; k < (size_t)piece.basis.count * rows; k++) {
            weighted_point p = piece.points[k];
            PUSH(memory, points, (weighted_point){p.x * scale, p.y * scale, p.z * scale, p.w * scale});
        }
        for (uint32_t k = degree + 1; k < piece.basis.count + degree; k++)
            PUSH(memory, knots, piece.basis.knots[k]);
    }
    PUSH(memory, knots, knots_end(&pieces[count - 1].basis));
    *joined = (spline_strip){{knots.items, degree, points.count / rows}, points.items, rows};
    return true;
}
