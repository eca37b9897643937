/* Taylor series of a vector in two variables, cut off after some order. Arithmetic on them gives exact
 * derivatives of any formula. A function of one variable uses the first; a scalar is held in all three
 * coordinates. A result must not be one of the operands, and takes the least of their orders. */
#pragma once

#include "kernel/math/transform.h"

enum { SERIES_MOST_ORDER = 10, SERIES_MOST_TERMS = (SERIES_MOST_ORDER + 1) * (SERIES_MOST_ORDER + 2) / 2 };

typedef struct series {
    int order;
    vec3 terms[SERIES_MOST_TERMS]; /* of 1; u, v; uu, uv, vv; and so on */
} series;

/* Of the term in u^i v^j. */
static inline int series_index(int i, int j)
{
    return (i + j) * (i + j + 1) / 2 + j;
}
/* Of the term in the power `along` of one variable, and `across` of the other. */
static inline int series_index_on(int axis, int along, int across)
{
    return axis ? series_index(across, along) : series_index(along, across);
}
static inline int series_term_count(int order)
{
    return series_index(order + 1, 0);
}

void series_constant(series *out, int order, vec3 value);
/* Every term is NaN. */
void series_unknown(series *out, int order);
/* Taken i times by u and j times by v. */
vec3 series_derivative(const series *s, int i, int j);

/* These three work in place. */
void series_add_scaled(series *sum, const series *s, double factor);
void series_transform(series *s, const transform *map);
/* Copies one coordinate to the others. */
void series_spread(series *s, int coordinate);

/* Coordinate by coordinate. */
void series_product(series *out, const series *a, const series *b);
void series_cross(series *out, const series *a, const series *b);
/* Of a scalar. */
void series_power(series *out, const series *s, double exponent);
/* The length of a vector, to a power. Zero where the vector is. */
void series_length_power(series *out, const series *s, double exponent);
void series_unit(series *out, const series *s);

/* The derivative, which has one order less. */
void series_slope(series *out, const series *s, int axis);
/* The unit normal of a surface, likewise. */
void series_normal(series *out, const series *s);
/* The integral by u that starts at `start`, which has one order more. */
void series_integral(series *out, const series *s, double start);
/* `outer` at the x and y of `inner`, whose first term is where `outer` was taken. */
void series_compose(series *out, const series *outer, const series *inner);
