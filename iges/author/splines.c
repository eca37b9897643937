/* B-spline and polynomial curves and surfaces. */
#include "iges/author/author.h"

enum { CUBIC = 3, MOST_DEGREE = 32, MOST_POINTS = INT32_MAX / 8 };

static bool is_sorted(const double *values, size_t count, bool strictly)
{
    for (size_t i = 1; i < count; i++)
        if (!(strictly ? values[i - 1] < values[i] : values[i - 1] <= values[i]))
            return false;
    return true;
}

typedef struct spline_axis {
    unsigned degree;
    size_t count;
    const double *knots;
} spline_axis;

static bool check_axis(ik_author *author, spline_axis axis)
{
    return author_require(author, axis.degree >= 1 && axis.degree <= MOST_DEGREE, "a degree in 1..32") &&
           author_require(author, axis.count > axis.degree && axis.count < MOST_POINTS,
                          "more control points than its degree") &&
           author_require(author,
                          !axis.knots || (is_sorted(axis.knots, axis.count + axis.degree + 1, false) &&
                                          axis.knots[axis.degree] < axis.knots[axis.count]),
                          "knots that do not decrease, and span a range");
}

static double knot(spline_axis axis, size_t index)
{
    return axis.knots ? axis.knots[index]
                      : clamp(((double)index - axis.degree) / (double)(axis.count - axis.degree), 0, 1);
}

static void put_knots(ik_author *author, spline_axis axis)
{
    for (size_t i = 0; i <= axis.count + axis.degree; i++)
        PUT_REALS(author, knot(axis, i));
}

static bool is_polynomial(const double *weights, size_t count)
{
    for (size_t i = 1; weights && i < count; i++)
        if (weights[i] != weights[0])
            return false;
    return true;
}

static void put_net(ik_author *author, const double *points, const double *weights, size_t count)
{
    for (size_t i = 0; i < count && author_require(author, !weights || weights[i] > 0, "positive weights");
         i++)
        PUT_REALS(author, weights ? weights[i] : 1);
    put_reals(author, points, 3 * count);
}

/* Whether the first and the last point of each of `rows` rows are the same; steps are in points. */
static bool is_closed(const double *points, size_t count, size_t step, size_t rows, size_t row_step)
{
    for (size_t i = 0; i < 3 * rows; i++) {
        const double *first = points + 3 * (i / 3 * row_step) + i % 3;
        if (*first != first[3 * (count - 1) * step])
            return false;
    }
    return true;
}

int32_t ik_add_nurbs_curve(ik_author *author, unsigned degree, size_t count, const double *knots,
                           const double *points, const double *weights)
{
    spline_axis axis = {degree, count, knots};
    if (!author_begin(author, __func__) || !check_axis(author, axis) ||
        !author_require(author, points != NULL, "its control points"))
        return 0;
    PUT_INTEGERS(author, (int32_t)count - 1, (int32_t)degree, 0, is_closed(points, count, 1, 1, 0),
                 is_polynomial(weights, count), 0);
    put_knots(author, axis);
    put_net(author, points, weights, count);
    PUT_REALS(author, knot(axis, degree), knot(axis, count), 0, 0, 0);
    return put_entity(author, 126, 0);
}

int32_t ik_add_nurbs_surface(ik_author *author, const unsigned degrees[2], const size_t counts[2],
                             const double *u_knots, const double *v_knots, const double *points,
                             const double *weights)
{
    if (!author_begin(author, __func__) ||
        !author_require(author, degrees && counts && points, "its degrees, counts and control points"))
        return 0;
    spline_axis u = {degrees[0], counts[0], u_knots}, v = {degrees[1], counts[1], v_knots};
    if (!check_axis(author, u) || !check_axis(author, v) ||
        !author_require(author, u.count < MOST_POINTS / v.count, "fewer control points"))
        return 0;
    PUT_INTEGERS(author, (int32_t)u.count - 1, (int32_t)v.count - 1, (int32_t)u.degree, (int32_t)v.degree,
                 is_closed(points, u.count, 1, v.count, u.count),
                 is_closed(points, v.count, u.count, u.count, 1), is_polynomial(weights, u.count * v.count),
                 0, 0);
    put_knots(author, u);
    put_knots(author, v);
    put_net(author, points, weights, u.count * v.count);
    PUT_REALS(author, knot(u, u.degree), knot(u, u.count), knot(v, v.degree), knot(v, v.count));
    return put_entity(author, 128, 0);
}

static bool check_breakpoints(ik_author *author, const double *breakpoints, size_t segments)
{
    return author_require(author,
                          segments > 0 && segments < MOST_POINTS && breakpoints &&
                              is_sorted(breakpoints, segments + 1, true),
                          "at least one segment, and breakpoints that increase");
}

int32_t ik_add_cubic_curve(ik_author *author, size_t segments, const double *breakpoints,
                           const double *coefficients)
{
    enum { PER_SEGMENT = 12 };
    if (!author_begin(author, __func__) || !check_breakpoints(author, breakpoints, segments) ||
        !author_require(author, coefficients != NULL, "its coefficients"))
        return 0;
    PUT_INTEGERS(author, CUBIC, 0, 3, (int32_t)segments);
    put_reals(author, breakpoints, segments + 1);
    put_reals(author, coefficients, PER_SEGMENT * segments);
    /* The record ends with the last segment's Taylor coefficients at its far end. */
    double s = breakpoints[segments] - breakpoints[segments - 1];
    for (size_t axis = 0; axis < 3; axis++) {
        const double *c = coefficients + PER_SEGMENT * (segments - 1) + 4 * axis;
        PUT_REALS(author, c[0] + s * (c[1] + s * (c[2] + s * c[3])), c[1] + s * (2 * c[2] + 3 * s * c[3]),
                  c[2] + 3 * s * c[3], c[3]);
    }
    return put_entity(author, 112, 0);
}

int32_t ik_add_bicubic_surface(ik_author *author, const size_t segments[2], const double *u_breakpoints,
                               const double *v_breakpoints, const double *coefficients)
{
    static const double UNUSED_PATCH[48] = {0};
    if (!author_begin(author, __func__) ||
        !author_require(author, segments && coefficients, "its coefficients") ||
        !check_breakpoints(author, u_breakpoints, segments[0]) ||
        !check_breakpoints(author, v_breakpoints, segments[1]))
        return 0;
    PUT_INTEGERS(author, CUBIC, 0, (int32_t)segments[0], (int32_t)segments[1]);
    put_reals(author, u_breakpoints, segments[0] + 1);
    put_reals(author, v_breakpoints, segments[1] + 1);
    /* The record has room for one more row and column than there are patches. */
    for (size_t i = 0; i <= segments[0]; i++) {
        for (size_t j = 0; j <= segments[1]; j++) {
            bool is_patch = i < segments[0] && j < segments[1];
            put_reals(author,
                      is_patch ? coefficients + COUNT_OF(UNUSED_PATCH) * (i * segments[1] + j) : UNUSED_PATCH,
                      COUNT_OF(UNUSED_PATCH));
        }
    }
    return put_entity(author, 114, 0);
}
