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

/* Knots with each distinct value of a clamped basis `degree` times, and once more at the ends. */
static real_array bezier_knots(arena *memory, const knot_vector *basis, uint32_t degree)
{
    real_array knots = {0};
    PUSH(memory, knots, knots_start(basis));
    for (uint32_t i = basis->degree; i <= basis->count; i++)
        if (i == basis->degree || basis->knots[i] != basis->knots[i - 1])
            repeat_knot(memory, &knots, basis->knots[i], degree);
    PUSH(memory, knots, knots_end(basis));
    return knots;
}

static spline_strip raised_by_one(arena *memory, spline_strip strip)
{
    size_t degree = strip.basis.degree, rows = strip.rows;
    strip = refined(memory, &strip, bezier_knots(memory, &strip.basis, strip.basis.degree), -INFINITY);
    real_array knots = bezier_knots(memory, &strip.basis, strip.basis.degree + 1);
    knot_vector basis = {knots.items, strip.basis.degree + 1, knots.count - strip.basis.degree - 2};
    weighted_point *points = NEW_ARRAY(memory, weighted_point, basis.count * rows);
    for (size_t i = 0; i < basis.count; i++) {
        size_t within = i % (degree + 1), old = i / (degree + 1) * degree + within;
        for (size_t row = 0; row < rows; row++) {
            const weighted_point *at = &strip.points[old * rows + row];
            points[i * rows + row] =
                within ? blend(*at, *(at - rows), (double)within / (double)(degree + 1)) : *at;
        }
    }
    return (spline_strip){basis, points, strip.rows};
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
        spline_strip piece = pieces[i];
        while (piece.basis.degree < degree)
            piece = raised_by_one(memory, piece);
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
