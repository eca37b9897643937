/* The vector path. The basis functions take one lane for each parameter; the sums over the control points
 * take one for each of x, y, z and the weight. */
#include "kernel/geometry/nurbs_batch.h"

#ifdef __x86_64__
#include <immintrin.h>

#define NURBS_WIDE_REGISTERS
#include "kernel/geometry/nurbs_point.h"

#define VECTOR_FUNCTION static __attribute__((target("avx2,fma")))
#define VECTOR_INLINE VECTOR_FUNCTION inline __attribute__((always_inline))

typedef __m256d lanes;

typedef struct basis_lanes {
    uint32_t spans[BATCH_SIZE];
    lanes value[NURBS_MOST_DEGREE + 1], slope[NURBS_MOST_DEGREE + 1];
} basis_lanes;

/* The searches run side by side, so that their loads overlap. */
VECTOR_INLINE void find_spans(const knot_vector *basis, lanes t, uint32_t spans[BATCH_SIZE])
{
    const double *knots = basis->knots + basis->degree;
    uint32_t low[BATCH_SIZE] = {0};
    for (uint32_t length = basis->count - basis->degree, half = 0; length > 1; length -= half) {
        half = length / 2;
#pragma GCC unroll 4
        for (int k = 0; k < BATCH_SIZE; k++)
            low[k] += half & -(uint32_t)(knots[low[k] + half] <= t[k]);
    }
#pragma GCC unroll 4
    for (int k = 0; k < BATCH_SIZE; k++)
        spans[k] = knots_nonempty_span(basis, low[k]);
}

VECTOR_INLINE void raise_lanes(const knot_vector *basis, int degree, lanes t, basis_lanes *out)
{
    lanes knots[2 * NURBS_MOST_DEGREE];
#pragma GCC unroll 6
    for (int i = 0; i < 2 * degree; i++) {
        const double *knot = basis->knots + i + 1;
        knots[i] =
            (lanes){knot[out->spans[0]], knot[out->spans[1]], knot[out->spans[2]], knot[out->spans[3]]};
    }
    out->value[0] = _mm256_set1_pd(1);
#pragma GCC unroll 3
    for (int level = 1; level <= degree; level++) {
        lanes carried = _mm256_setzero_pd(), carried_slope = carried;
#pragma GCC unroll 3
        for (int i = 0; i < level; i++) {
            lanes low = knots[degree + i - level], high = knots[degree + i];
            lanes fraction = out->value[i] * (1 / (high - low));
            out->value[i] = _mm256_fmadd_pd(high - t, fraction, carried);
            carried = (t - low) * fraction;
            if (level == degree) {
                out->slope[i] = carried_slope - (double)degree * fraction;
                carried_slope = (double)degree * fraction;
            }
        }
        out->value[level] = carried;
        out->slope[level] = carried_slope;
    }
}

VECTOR_FUNCTION void evaluate_lanes(const knot_vector *basis, lanes t, basis_lanes *out)
{
    find_spans(basis, t, out->spans);
    if (basis->degree == 3)
        raise_lanes(basis, 3, t, out);
    else if (basis->degree <= 1)
        raise_lanes(basis, 1, t, out);
    else if (basis->degree == 2)
        raise_lanes(basis, 2, t, out);
    else
        raise_lanes(basis, (int)basis->degree, t, out);
}

VECTOR_INLINE lanes add_scaled(lanes sum, lanes term, double factor)
{
    return _mm256_fmadd_pd(term, _mm256_set1_pd(factor), sum);
}

/* `first` is the offset of the row, and each lane begins at its own span. */
VECTOR_INLINE void sum_rows(const weighted_point *const rows[BATCH_SIZE], size_t first,
                            const basis_lanes *basis, uint32_t degree, lanes *values, lanes *slopes)
{
#pragma GCC unroll 4
    for (int k = 0; k < BATCH_SIZE; k++)
        values[k] = slopes[k] = _mm256_setzero_pd();
    for (uint32_t i = 0; i <= degree; i++) {
#pragma GCC unroll 4
        for (int k = 0; k < BATCH_SIZE; k++) {
            lanes point = _mm256_loadu_pd(&rows[k][first + i].x);
            values[k] = add_scaled(values[k], point, basis->value[i][k]);
            slopes[k] = add_scaled(slopes[k], point, basis->slope[i][k]);
        }
    }
}

VECTOR_INLINE vec3 in_space(lanes sum)
{
    return v3(sum[0], sum[1], sum[2]);
}

/* The quotient rule. */
VECTOR_INLINE vec3 slope_in_space(lanes slope, lanes point, double inverse_weight)
{
    return in_space(add_scaled(slope, point, -slope[3]) * inverse_weight);
}

VECTOR_FUNCTION void curve_in_lanes(const nurbs_curve *spline, const double t[BATCH_SIZE],
                                    curve_jet out[BATCH_SIZE])
{
    basis_lanes basis;
    evaluate_lanes(&spline->basis, _mm256_loadu_pd(t), &basis);
    const weighted_point *rows[BATCH_SIZE];
    for (int k = 0; k < BATCH_SIZE; k++)
        rows[k] = spline->points + basis.spans[k];
    lanes values[BATCH_SIZE], slopes[BATCH_SIZE];
    sum_rows(rows, 0, &basis, spline->basis.degree, values, slopes);
#pragma GCC unroll 4
    for (int k = 0; k < BATCH_SIZE; k++) {
        double inverse_weight = 1 / values[k][3];
        lanes point = values[k] * inverse_weight;
        out[k] = (curve_jet){in_space(point), slope_in_space(slopes[k], point, inverse_weight)};
    }
}

VECTOR_FUNCTION void surface_in_lanes(const nurbs_surface *spline, const vec2 uv[BATCH_SIZE],
                                      surface_jet out[BATCH_SIZE])
{
    basis_lanes along, across;
    evaluate_lanes(&spline->basis[0], (lanes){uv[0].u, uv[1].u, uv[2].u, uv[3].u}, &along);
    evaluate_lanes(&spline->basis[1], (lanes){uv[0].v, uv[1].v, uv[2].v, uv[3].v}, &across);
    size_t row_length = spline->basis[0].count;
    const weighted_point *rows[BATCH_SIZE];
    lanes values[BATCH_SIZE], by_u[BATCH_SIZE], by_v[BATCH_SIZE];
#pragma GCC unroll 4
    for (int k = 0; k < BATCH_SIZE; k++) {
        rows[k] = spline->points + along.spans[k] + row_length * across.spans[k];
        values[k] = by_u[k] = by_v[k] = _mm256_setzero_pd();
    }
    for (uint32_t j = 0; j <= spline->basis[1].degree; j++) {
        lanes row_values[BATCH_SIZE], row_slopes[BATCH_SIZE];
        sum_rows(rows, j * row_length, &along, spline->basis[0].degree, row_values, row_slopes);
#pragma GCC unroll 4
        for (int k = 0; k < BATCH_SIZE; k++) {
            values[k] = add_scaled(values[k], row_values[k], across.value[j][k]);
            by_u[k] = add_scaled(by_u[k], row_slopes[k], across.value[j][k]);
            by_v[k] = add_scaled(by_v[k], row_values[k], across.slope[j][k]);
        }
    }
#pragma GCC unroll 4
    for (int k = 0; k < BATCH_SIZE; k++) {
        double inverse_weight = 1 / values[k][3];
        lanes point = values[k] * inverse_weight;
        out[k].point = in_space(point);
        out[k].derivatives[0] = slope_in_space(by_u[k], point, inverse_weight);
        out[k].derivatives[1] = slope_in_space(by_v[k], point, inverse_weight);
    }
}

VECTOR_FUNCTION vec3 curve_at(const nurbs_curve *spline, double t, vec3 *derivative)
{
    return curve_with_slope(spline, t, derivative);
}

VECTOR_FUNCTION vec3 surface_at(const nurbs_surface *spline, vec2 uv, vec3 derivatives[2])
{
    return surface_with_slopes(spline, uv, derivatives);
}

const nurbs_batches *vector_batches(void)
{
    static const nurbs_batches avx2 = {curve_in_lanes, surface_in_lanes, curve_at, surface_at};
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") ? &avx2 : NULL;
}
#else
const nurbs_batches *vector_batches(void)
{
    return NULL;
}
#endif
