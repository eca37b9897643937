/* A B-spline and its first derivatives at one parameter. Each path compiles this for its own registers, with
 * the same operations in the same order, so that all give the same bits. */
#pragma once

#include <string.h>

#include "kernel/geometry/nurbs.h"

#define ALWAYS_INLINE static inline __attribute__((always_inline))

/* Cox and de Boor's recurrence; its last step gives the derivatives too. `knot` begins the span. */
ALWAYS_INLINE void raise_basis(const double *knot, int degree, double t, double *value, double *slope)
{
    value[0] = 1;
    slope[0] = 0;
#pragma GCC unroll 3
    for (int level = 1; level <= degree; level++) {
        double carried = 0, carried_slope = 0;
#pragma GCC unroll 3
        for (int i = 0; i < level; i++) {
            double low = knot[i + 1 - level], high = knot[i + 1], fraction = value[i] * (1 / (high - low));
            value[i] = carried + (high - t) * fraction;
            carried = (t - low) * fraction;
            if (level == degree) {
                slope[i] = carried_slope - degree * fraction;
                carried_slope = degree * fraction;
            }
        }
        value[level] = carried;
        slope[level] = carried_slope;
    }
}

typedef struct basis_values {
    double value[NURBS_MOST_DEGREE + 1], slope[NURBS_MOST_DEGREE + 1];
} basis_values;

ALWAYS_INLINE uint32_t evaluate_basis(const knot_vector *basis, int degree, double t, basis_values *out)
{
    uint32_t span = knots_span(basis, t);
    raise_basis(basis->knots + degree + span, degree, t, out->value, out->slope);
    return span;
}

/* A weighted point, in one vector register or two. */
#ifdef NURBS_WIDE_REGISTERS
enum { POINT_REGISTERS = 1 };
#else
enum { POINT_REGISTERS = 2 };
#endif
typedef double point_lanes __attribute__((vector_size(sizeof(weighted_point) / POINT_REGISTERS)));
typedef struct point_sum {
    point_lanes parts[POINT_REGISTERS];
} point_sum;

ALWAYS_INLINE void accumulate(point_sum *sum, const void *point, double factor, bool is_first)
{
#pragma GCC unroll 2
    for (int i = 0; i < POINT_REGISTERS; i++) {
        point_lanes term;
        memcpy(&term, (const char *)point + (size_t)i * sizeof term, sizeof term);
        sum->parts[i] = is_first ? term * factor : sum->parts[i] + term * factor;
    }
}

ALWAYS_INLINE double coordinate(const point_sum *sum, int index)
{
    const int lanes = 4 / POINT_REGISTERS;
    return sum->parts[index / lanes][index % lanes];
}

ALWAYS_INLINE vec3 divided(const point_sum *sum, double inverse_weight)
{
    return v3_scale(v3(coordinate(sum, 0), coordinate(sum, 1), coordinate(sum, 2)), inverse_weight);
}

/* The quotient rule. */
ALWAYS_INLINE vec3 rational_slope(const point_sum *slope, vec3 point, double inverse_weight)
{
    return v3_add_scaled(divided(slope, inverse_weight), point, -coordinate(slope, 3) * inverse_weight);
}

ALWAYS_INLINE void sum_row(const weighted_point *row, const basis_values *basis, int degree, point_sum *value,
                           point_sum *slope)
{
    accumulate(value, row, basis->value[0], true);
    accumulate(slope, row, basis->slope[0], true);
#pragma GCC unroll 3
    for (int i = 1; i <= degree; i++) {
        accumulate(value, row + i, basis->value[i], false);
        accumulate(slope, row + i, basis->slope[i], false);
    }
}

ALWAYS_INLINE vec3 curve_of_degree(const nurbs_curve *spline, int degree, double t, vec3 *derivative)
{
    basis_values basis;
    point_sum value = {0}, slope = {0};
    sum_row(spline->points + evaluate_basis(&spline->basis, degree, t, &basis), &basis, degree, &value,
            &slope);
    double inverse_weight = 1 / coordinate(&value, 3);
    vec3 point = divided(&value, inverse_weight);
    *derivative = rational_slope(&slope, point, inverse_weight);
    return point;
}

/* The usual degrees are spelled out so that the compiler unrolls them. */
#define WITH_DEGREE(degree, CALL)                                                                            \
    ((degree) == 3 ? CALL(3) : (degree) <= 1 ? CALL(1) : (degree) == 2 ? CALL(2) : CALL((int)(degree)))

ALWAYS_INLINE vec3 curve_with_slope(const nurbs_curve *spline, double t, vec3 *derivative)
{
#define CURVE(degree) curve_of_degree(spline, degree, t, derivative)
    return WITH_DEGREE(spline->basis.degree, CURVE);
#undef CURVE
}

/* `rows` begins at the first row that acts, and `across` holds the factors of the rows. */
ALWAYS_INLINE vec3 surface_of_degree(const nurbs_surface *spline, int degree, double u,
                                     const weighted_point *rows, const basis_values *across,
                                     vec3 derivatives[2])
{
    basis_values along;
    const weighted_point *row = rows + evaluate_basis(&spline->basis[0], degree, u, &along);
    point_sum value = {0}, by_u = {0}, by_v = {0};
    for (uint32_t j = 0; j <= spline->basis[1].degree; j++, row += spline->basis[0].count) {
        point_sum row_value = {0}, row_slope = {0};
        sum_row(row, &along, degree, &row_value, &row_slope);
        accumulate(&value, &row_value, across->value[j], false);
        accumulate(&by_u, &row_slope, across->value[j], false);
        accumulate(&by_v, &row_value, across->slope[j], false);
    }
    double inverse_weight = 1 / coordinate(&value, 3);
    vec3 point = divided(&value, inverse_weight);
    derivatives[0] = rational_slope(&by_u, point, inverse_weight);
    derivatives[1] = rational_slope(&by_v, point, inverse_weight);
    return point;
}

ALWAYS_INLINE vec3 surface_with_slopes(const nurbs_surface *spline, vec2 uv, vec3 derivatives[2])
{
    basis_values across;
#define ACROSS(degree) evaluate_basis(&spline->basis[1], degree, uv.v, &across)
    const weighted_point *rows =
        spline->points + (size_t)spline->basis[0].count * WITH_DEGREE(spline->basis[1].degree, ACROSS);
#define SURFACE(degree) surface_of_degree(spline, degree, uv.u, rows, &across, derivatives)
    return WITH_DEGREE(spline->basis[0].degree, SURFACE);
#undef SURFACE
#undef ACROSS
}
