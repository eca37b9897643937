/* Derivatives of B-splines to any order. nurbs.c has the quick way to the first. */
#include "kernel/geometry/nurbs.h"

/* Term k of basis function i is terms[k][i]. */
typedef struct basis_series {
    uint32_t first, degree;
    double terms[SERIES_MOST_ORDER + 1][NURBS_MOST_DEGREE + 1];
} basis_series;

/* Cox and de Boor's recurrence, on polynomials in the step from `t`. */
static void expand_basis(const knot_vector *basis, double t, int order, basis_series *out)
{
    int degree = (int)basis->degree;
    out->degree = basis->degree;
    out->first = knots_span(basis, t);
    const double *knot = basis->knots + degree + out->first;
    for (int k = 0; k <= order; k++)
        out->terms[k][0] = k == 0;
    for (int level = 1; level <= degree; level++) {
        for (int k = 0; k <= order; k++)
            out->terms[k][level] = 0;
        for (int i = level - 1; i >= 0; i--) {
            double low = knot[i + 1 - level], high = knot[i + 1], inverse = 1 / (high - low), lower = 0;
            for (int k = 0; k <= order; k++) {
                double fraction = out->terms[k][i] * inverse;
                out->terms[k][i + 1] += (t - low) * fraction + lower;
                out->terms[k][i] = (high - t) * fraction - lower;
                lower = fraction;
            }
        }
    }
}

static inline weighted_point combined(const weighted_point *points, const double *factors, uint32_t degree)
{
    weighted_point sum = {0, 0, 0, 0};
    for (uint32_t i = 0; i <= degree; i++)
        sum = weighted_add_scaled(sum, points[i], factors[i]);
    return sum;
}

/* Long division: weight * point = sums, term by term. */
static void divide_by_weight(const weighted_point *sums, int order, int order_in_v, series *out)
{
    double inverse = 1 / sums[0].w;
    series_constant(out, order, v3(0, 0, 0));
    for (int i = 0; i <= order; i++) {
        for (int j = 0; i + j <= order && j <= order_in_v; j++) {
            const weighted_point *sum = &sums[series_index(i, j)];
            vec3 rest = v3(sum->x, sum->y, sum->z);
            for (int k = 0; k <= i; k++)
                for (int l = k == 0; l <= j; l++)
                    rest = v3_add_scaled(rest, out->terms[series_index(i - k, j - l)],
                                         -sums[series_index(k, l)].w);
            out->terms[series_index(i, j)] = v3_scale(rest, inverse);
        }
    }
}

void nurbs_curve_series(const nurbs_curve *spline, double t, int order, series *out)
{
    basis_series basis;
    weighted_point sums[SERIES_MOST_TERMS];
    assert(order >= 0 && order <= SERIES_MOST_ORDER);
    expand_basis(&spline->basis, t, order, &basis);
    for (int i = 0; i <= order; i++)
        sums[series_index(i, 0)] = combined(spline->points + basis.first, basis.terms[i], basis.degree);
    divide_by_weight(sums, order, 0, out);
}

void nurbs_surface_series(const nurbs_surface *spline, vec2 uv, int order, series *out)
{
    basis_series along, across;
    weighted_point sums[SERIES_MOST_TERMS], rows[NURBS_MOST_DEGREE + 1];
    assert(order >= 0 && order <= SERIES_MOST_ORDER);
    expand_basis(&spline->basis[0], uv.u, order, &along);
    expand_basis(&spline->basis[1], uv.v, order, &across);
    size_t row_length = spline->basis[0].count;
    const weighted_point *corner = spline->points + across.first * row_length + along.first;
    for (int i = 0; i <= order; i++) {
        for (uint32_t row = 0; row <= across.degree; row++)
            rows[row] = combined(corner + row * row_length, along.terms[i], along.degree);
        for (int j = 0; i + j <= order; j++)
            sums[series_index(i, j)] = combined(rows, across.terms[j], across.degree);
    }
    divide_by_weight(sums, order, order, out);
}
