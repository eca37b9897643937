/* The knots are the sites, or for an even degree the places between them, less some at each end (de Boor's
 * not-a-knot condition). A derivative counts as a second site at its end. The matrix is banded and totally
 * positive, so elimination needs no pivots. */
#include "kernel/geometry/interpolate.h"

/* A site's pull fades from knot to knot, fourfold at degree 3 and 1.6-fold at degree 9. After this many sites
 * for each degree it is below rounding. */
enum { FADING_SITES = 10 };

static knot_vector knots_for(arena *memory, const double *sites, uint32_t count, uint32_t degree)
{
    double *knots = NEW_ARRAY(memory, double, (size_t)count + degree + 1);
    for (uint32_t i = 0; i <= count + degree; i++)
        knots[i] = i <= degree  ? sites[0]
                   : i >= count ? sites[count - 1]
                                : (sites[i - (degree + 1) / 2] + sites[i - degree / 2 - 1]) / 2;
    return (knot_vector){knots, degree, count};
}

static void subtract_row(weighted_point *to, const weighted_point *from, uint32_t rows, double factor)
{
    for (uint32_t row = 0; factor != 0 && row < rows; row++)
        to[row] = (weighted_point){to[row].x - factor * from[row].x, to[row].y - factor * from[row].y,
                                   to[row].z - factor * from[row].z, 1};
}

/* Row i of the band holds the columns i - degree to i + degree. */
static void solve_band(double *band, const knot_vector *basis, weighted_point *points, uint32_t rows)
{
    size_t degree = basis->degree, count = basis->count, width = 2 * degree + 1;
    for (size_t i = 0; i < count; i++) {
        const double *pivot = band + i * width + degree;
        for (size_t k = 1; k <= degree && i + k < count; k++) {
            double *below = band + (i + k) * width + degree - k, factor = *below / *pivot;
            for (size_t j = 0; j <= degree; j++)
                below[j] -= factor * pivot[j];
            subtract_row(points + (i + k) * rows, points + i * rows, rows, factor);
        }
    }
    for (size_t i = count; i-- > 0;) {
        const double *pivot = band + i * width + degree;
        weighted_point *at = points + i * rows;
        for (size_t k = 1; k <= degree && i + k < count; k++)
            subtract_row(at, at + k * rows, rows, pivot[k]);
        for (uint32_t row = 0; row < rows; row++)
            at[row] = weighted(v3_scale(unweighted(at[row]), 1 / *pivot), 1);
    }
}

spline_strip strip_through(arena *memory, const interpolation *given)
{
    const uint32_t rows = given->rows, degree = given->degree, lead = given->derivatives[0] != NULL;
    const uint32_t count = given->sites.count + lead + (given->derivatives[1] != NULL);
    assert(count > degree);
    double *sites = NEW_ARRAY(memory, double, count);
    weighted_point *points = NEW_ARRAY(memory, weighted_point, (size_t)count * rows);
    for (uint32_t i = 0; i < count; i++) {
        size_t source = i < lead ? 0 : i - lead - (i - lead == given->sites.count);
        sites[i] = given->sites.items[source];
        for (size_t row = 0; row < rows; row++)
            points[(size_t)i * rows + row] = given->values[source * rows + row];
    }
    knot_vector basis = knots_for(memory, sites, count, degree);
    double *band = NEW_ZEROED(memory, double, (size_t)count *(2 * degree + 1));
    for (uint32_t i = 0; i < count; i++) {
        double values[NURBS_MOST_DEGREE + 1], *diagonal = band + (size_t)i * (2 * degree + 1) + degree;
        const vec3 *slopes = i == 1 && lead   ? given->derivatives[0]
                             : i + 2 == count ? given->derivatives[1]
                                              : NULL;
        /* A derivative at an end settles the control point beside it. */
        for (size_t row = 0; slopes && row < rows; row++) {
            weighted_point *at = &points[(size_t)i * rows + row];
            *at = weighted(v3_add_scaled(unweighted(*at), slopes[row], knots_greville(&basis, i) - sites[i]),
                           1);
        }
        if (slopes) {
            *diagonal = 1;
            continue;
        }
        uint32_t first = knots_basis(&basis, sites[i], values);
        assert(first <= i && i <= first + degree);
        for (uint32_t k = 0; k <= degree; k++)
            (diagonal - (i - first))[k] = values[k];
    }
    solve_band(band, &basis, points, rows);
    return (spline_strip){basis, points, rows};
}

/* The points are repeated to both sides until the ends no longer matter, and one period is cut out. */
spline_strip periodic_strip_through(arena *memory, const interpolation *given)
{
    size_t period = given->sites.count - 1, padding = (size_t)FADING_SITES * given->degree,
           rows = given->rows;
    size_t turns = padding / period + 1;
    double start = given->sites.items[0], end = LAST(given->sites);
    weighted_point *values = NEW_ARRAY(memory, weighted_point, (period + 2 * padding + 1) * rows);
    interpolation padded = {.values = values, .rows = given->rows, .degree = given->degree};
    for (size_t i = 0; i <= period + 2 * padding; i++) {
        size_t step = turns * period - padding + i, source = step % period, turn = step / period;
        PUSH(memory, padded.sites,
             given->sites.items[source] + ((double)turn - (double)turns) * (end - start));
        for (size_t row = 0; row < rows; row++)
            values[i * rows + row] = given->values[source * rows + row];
    }
    return strip_cut(memory, strip_through(memory, &padded), start, end);
}
