#include "kernel/math/series.h"

#include <assert.h>

static inline vec3 times(vec3 a, vec3 b)
{
    return v3(a.x * b.x, a.y * b.y, a.z * b.z);
}

static inline vec3 scalar(double value)
{
    return v3(value, value, value);
}

static inline vec3 dotted(vec3 a, vec3 b)
{
    return scalar(v3_dot(a, b));
}

static int least_order(const series *a, const series *b)
{
    return a->order < b->order ? a->order : b->order;
}

void series_constant(series *out, int order, vec3 value)
{
    assert(order >= 0 && order <= SERIES_MOST_ORDER);
    out->order = order;
    out->terms[0] = value;
    for (int k = 1; k < series_term_count(order); k++)
        out->terms[k] = scalar(0);
}

void series_unknown(series *out, int order)
{
    out->order = order;
    for (int k = 0; k < series_term_count(order); k++)
        out->terms[k] = scalar(NAN);
}

vec3 series_derivative(const series *s, int i, int j)
{
    assert(i + j <= s->order);
    double factorials = 1;
    for (int k = 2; k <= i; k++)
        factorials *= k;
    for (int k = 2; k <= j; k++)
        factorials *= k;
    return v3_scale(s->terms[series_index(i, j)], factorials);
}

void series_add_scaled(series *sum, const series *s, double factor)
{
    sum->order = least_order(sum, s);
    for (int k = 0; k < series_term_count(sum->order); k++)
        sum->terms[k] = v3_add_scaled(sum->terms[k], s->terms[k], factor);
}

void series_transform(series *s, const transform *map)
{
    s->terms[0] = transform_point(map, s->terms[0]);
    for (int k = 1; k < series_term_count(s->order); k++)
        s->terms[k] = transform_vector(map, s->terms[k]);
}

void series_spread(series *s, int coordinate)
{
    for (int k = 0; k < series_term_count(s->order); k++)
        s->terms[k] = scalar(s->terms[k].at[coordinate]);
}

/* Cauchy's product. */
static inline __attribute__((always_inline)) void convolve(series *out, const series *a, const series *b,
                                                           vec3 (*multiply)(vec3, vec3))
{
    int order = out->order = least_order(a, b);
    out->terms[0] = multiply(a->terms[0], b->terms[0]);
    for (int i = 0; i <= order; i++) {
        for (int j = i == 0; i + j <= order; j++) {
            vec3 sum = scalar(0);
            for (int k = 0; k <= i; k++)
                for (int l = 0; l <= j; l++)
                    sum = v3_add(
                        sum, multiply(a->terms[series_index(k, l)], b->terms[series_index(i - k, j - l)]));
            out->terms[series_index(i, j)] = sum;
        }
    }
}

void series_product(series *out, const series *a, const series *b)
{
    convolve(out, a, b, times);
}

void series_cross(series *out, const series *a, const series *b)
{
    convolve(out, a, b, v3_cross);
}

/* With y = s^e and D = u d/du + v d/dv, which multiplies each term by its order, s Dy = e y Ds. Equating
 * terms gives each of y's from those before it. */
void series_power(series *out, const series *s, double exponent)
{
    double base = s->terms[0].x;
    out->order = s->order;
    out->terms[0] = scalar(exponent == -1     ? 1 / base
                           : exponent == -0.5 ? 1 / sqrt(base)
                                              : pow(base, exponent));
    for (int i = 0; i <= s->order; i++) {
        for (int j = i == 0; i + j <= s->order; j++) {
            double sum = 0;
            for (int k = 0; k <= i; k++)
                for (int l = k == 0; l <= j; l++)
                    sum += ((exponent + 1) * (k + l) - (i + j)) * s->terms[series_index(k, l)].x *
                           out->terms[series_index(i - k, j - l)].x;
            out->terms[series_index(i, j)] = scalar(sum / ((i + j) * base));
        }
    }
}

void series_length_power(series *out, const series *s, double exponent)
{
    series length2;
    convolve(&length2, s, s, dotted);
    if (v3_dot(s->terms[0], s->terms[0]) == 0)
        series_constant(out, s->order, scalar(0));
    else
        series_power(out, &length2, exponent / 2);
}

void series_unit(series *out, const series *s)
{
    series inverse;
    series_length_power(&inverse, s, -1);
    series_product(out, s, &inverse);
}

void series_slope(series *out, const series *s, int axis)
{
    assert(s->order > 0);
    out->order = s->order - 1;
    for (int i = 0; i <= out->order; i++)
        for (int j = 0; i + j <= out->order; j++)
            out->terms[series_index_on(axis, i, j)] =
                v3_scale(s->terms[series_index_on(axis, i + 1, j)], i + 1);
}

void series_normal(series *out, const series *s)
{
    series by[2], across;
    series_slope(&by[0], s, 0);
    series_slope(&by[1], s, 1);
    series_cross(&across, &by[0], &by[1]);
    series_unit(out, &across);
}

void series_integral(series *out, const series *s, double start)
{
    series_constant(out, s->order + 1, scalar(start));
    for (int i = 0; i <= s->order; i++)
        for (int j = 0; i + j <= s->order; j++)
            out->terms[series_index(i + 1, j)] = v3_scale(s->terms[series_index(i, j)], 1.0 / (i + 1));
}

static void multiply_by(series *s, const series *factor)
{
    series product;
    series_product(&product, s, factor);
    for (int k = 0; k < series_term_count(product.order); k++)
        s->terms[k] = product.terms[k];
}

/* Horner's rule in v, inside Horner's rule in u. */
void series_compose(series *out, const series *outer, const series *inner)
{
    int order = least_order(outer, inner);
    series steps[2] = {*inner, *inner}, row;
    for (int axis = 0; axis < 2; axis++) {
        series_spread(&steps[axis], axis);
        steps[axis].terms[0] = scalar(0);
    }
    series_constant(out, order, outer->terms[series_index(order, 0)]);
    for (int i = order - 1; i >= 0; i--) {
        series_constant(&row, order, outer->terms[series_index(i, order - i)]);
        for (int j = order - i - 1; j >= 0; j--) {
            multiply_by(&row, &steps[1]);
            row.terms[0] = outer->terms[series_index(i, j)];
        }
        multiply_by(out, &steps[0]);
        series_add_scaled(out, &row, 1);
    }
}
