/* Sizes: a normal takes 84 bits and an offset 126. A ratio's denominator takes at most 252 and its numerators
 * 294, so the determinant of three points takes 843. */
#include "kernel/mesh/exact.h"

#include <string.h>

enum { LIMB_BITS = 64, RATIO_LIMBS = 5, MOST_LIMBS = 16, DENOMINATOR = 3 };

/* In grid units, a bound on the error of a point's approximate coordinates, with a factor of two to spare. */
#define NEAR_ERROR 0x1p-8

typedef unsigned __int128 limb_pair;

typedef struct long_integer {
    int length, sign; /* the highest limb is not 0; zero has neither length nor sign */
    uint64_t limbs[MOST_LIMBS];
} long_integer;

/* x, y and z over a positive denominator. */
struct point_ratio {
    uint64_t limbs[4][RATIO_LIMBS];
    int16_t lengths[4], signs[4];
};

static void trim_limbs(long_integer *number)
{
    while (number->length && !number->limbs[number->length - 1])
        number->length--;
    if (!number->length)
        number->sign = 0;
}

static const long_integer *widen(long_integer *result, wide_integer value)
{
    limb_pair size = value < 0 ? -(limb_pair)value : (limb_pair)value;
    result->length = 2;
    result->sign = sign_of(value);
    result->limbs[0] = (uint64_t)size;
    result->limbs[1] = (uint64_t)(size >> LIMB_BITS);
    trim_limbs(result);
    return result;
}

static void multiply(long_integer *result, const long_integer *a, const long_integer *b)
{
    result->length = a->length ? a->length + b->length : 0;
    result->sign = a->sign * b->sign;
    for (int i = 0; i < a->length; i++) {
        limb_pair carry = 0;
        for (int k = 0; k < b->length; k++, carry >>= LIMB_BITS) {
            carry += (limb_pair)a->limbs[i] * b->limbs[k] + (i ? result->limbs[i + k] : 0);
            result->limbs[i + k] = (uint64_t)carry;
        }
        result->limbs[i + b->length] = (uint64_t)carry;
    }
    trim_limbs(result);
}

static bool is_smaller(const long_integer *a, const long_integer *b)
{
    if (a->length != b->length)
        return a->length < b->length;
    for (int i = a->length; i--;)
        if (a->limbs[i] != b->limbs[i])
            return a->limbs[i] < b->limbs[i];
    return false;
}

/* sum += sign * a * b */
static void add_product(long_integer *sum, int sign, const long_integer *a, const long_integer *b)
{
    long_integer term;
    multiply(&term, a, b);
    term.sign *= sign;
    bool sum_is_smaller = is_smaller(sum, &term), subtracts = sum->sign != term.sign;
    const long_integer *large = sum_is_smaller ? &term : sum, *small = sum_is_smaller ? sum : &term;
    wide_integer carry = 0;
    for (int i = 0; i < large->length; i++, carry >>= LIMB_BITS) {
        wide_integer other = i < small->length ? small->limbs[i] : 0;
        carry += large->limbs[i] + (subtracts ? -other : other);
        sum->limbs[i] = (uint64_t)carry;
    }
    sum->limbs[large->length] = (uint64_t)carry;
    sum->sign = large->sign;
    sum->length = large->length + 1;
    trim_limbs(sum);
}

/* a d - b c */
static void determinant(long_integer *result, const long_integer *a, const long_integer *b,
                        const long_integer *c, const long_integer *d)
{
    multiply(result, a, d);
    add_product(result, -1, b, c);
}

static double approximate(const long_integer *number)
{
    double size = 0;
    for (int i = number->length; i--;)
        size = size * 0x1p64 + (double)number->limbs[i];
    return number->sign * size;
}

/* Equal points can differ in their last digits. So beside a multiple of a half, the side is found exactly. */
static double approximate_ratio(const long_integer *numerator, const long_integer *denominator)
{
    double value = approximate(numerator) / approximate(denominator), halves = rint(2 * value),
           step = halves / 2;
    if (fabs(value - step) > NEAR_ERROR)
        return value;
    long_integer two, count, excess;
    determinant(&excess, numerator, denominator, widen(&count, (int64_t)halves), widen(&two, 2));
    if (!excess.sign)
        return step;
    return (value - step) * excess.sign > 0 ? value : nextafter(step, excess.sign * (double)INFINITY);
}

static exact_point make_point(arena *memory, const long_integer terms[4])
{
    exact_point point = {0};
    long_integer denominator = terms[DENOMINATOR];
    int sign = denominator.sign;
    bool is_on_grid = true;
    denominator.sign = 1;
    for (int i = 0; i < 3; i++) {
        point.near.at[i] = sign * approximate_ratio(&terms[i], &denominator) + 0.0;
        is_on_grid &= point.near.at[i] == rint(point.near.at[i]);
    }
    if (is_on_grid)
        return point;
    point_ratio *ratio = NEW(memory, point_ratio);
    for (int i = 0; i < 4; i++) {
        memcpy(ratio->limbs[i], terms[i].limbs, (size_t)terms[i].length * sizeof(uint64_t));
        ratio->lengths[i] = (int16_t)terms[i].length;
        ratio->signs[i] = (int16_t)(terms[i].sign * sign);
    }
    point.ratio = ratio;
    return point;
}

static const long_integer *term_of(long_integer *result, const exact_point *point, int index)
{
    if (!point->ratio)
        return widen(result, index == DENOMINATOR ? 1 : (int64_t)point->near.at[index]);
    result->length = point->ratio->lengths[index];
    result->sign = point->ratio->signs[index];
    memcpy(result->limbs, point->ratio->limbs[index], sizeof point->ratio->limbs[index]);
    return result;
}

int plane_axis(const grid_plane *plane)
{
    wide_integer sizes[3];
    for (int i = 0; i < 3; i++)
        sizes[i] = plane->normal[i] < 0 ? -plane->normal[i] : plane->normal[i];
    return sizes[0] >= sizes[1] && sizes[0] >= sizes[2] ? 0 : sizes[1] >= sizes[2] ? 1 : 2;
}

exact_point point_on_line(arena *memory, const vec3 *from, const vec3 *to, const grid_plane *plane)
{
    long_integer terms[4], first, second, start, end;
    wide_integer from_height = plane_height(plane, from), to_height = plane_height(plane, to);
    widen(&first, from_height);
    widen(&second, to_height);
    for (int i = 0; i < 3; i++)
        determinant(&terms[i], &first, &second, widen(&start, (int64_t)from->at[i]),
                    widen(&end, (int64_t)to->at[i]));
    widen(&terms[DENOMINATOR], from_height - to_height);
    return make_point(memory, terms);
}

/* Cramer's rule. */
exact_point point_on_planes(arena *memory, const grid_plane *a, const grid_plane *b, const grid_plane *c)
{
    const grid_plane *planes[] = {a, b, c};
    long_integer normals[3][3], terms[4] = {0}, offset, minor;
    for (int row = 0; row < 3; row++)
        for (int i = 0; i < 3; i++)
            widen(&normals[row][i], planes[row]->normal[i]);
    for (int row = 0; row < 3; row++) {
        const long_integer *next = normals[(row + 1) % 3], *last = normals[(row + 2) % 3];
        widen(&offset, planes[row]->offset);
        for (int i = 0; i < 3; i++) {
            int u = (i + 1) % 3, v = (i + 2) % 3;
            determinant(&minor, &next[u], &next[v], &last[u], &last[v]);
            add_product(&terms[i], 1, &offset, &minor);
            if (row == 0)
                add_product(&terms[DENOMINATOR], 1, &normals[0][i], &minor);
        }
    }
    return make_point(memory, terms);
}

bool points_are_equal(const exact_point *a, const exact_point *b)
{
    if (!a->ratio || !b->ratio)
        return !a->ratio && !b->ratio && v3_distance2(a->near, b->near) == 0;
    long_integer below[2], above[2], difference;
    term_of(&below[0], a, DENOMINATOR);
    term_of(&below[1], b, DENOMINATOR);
    for (int i = 0; i < 3; i++) {
        determinant(&difference, term_of(&above[0], a, i), term_of(&above[1], b, i), &below[0], &below[1]);
        if (difference.sign)
            return false;
    }
    return true;
}

int exact_turn(const exact_point *a, const exact_point *b, const exact_point *c, int axis)
{
    if (!a->ratio && !b->ratio && !c->ratio)
        return sign_of(projected_area(&a->near, &b->near, &c->near, axis));
    int u = (axis + 1) % 3, v = (axis + 2) % 3;
    vec2 first = v2(b->near.at[u] - a->near.at[u], b->near.at[v] - a->near.at[v]),
         second = v2(c->near.at[u] - a->near.at[u], c->near.at[v] - a->near.at[v]);
    double area = v2_cross(first, second);
    if (fabs(area) > 2 * NEAR_ERROR * (fabs(first.u) + fabs(first.v) + fabs(second.u) + fabs(second.v) + 1))
        return area > 0 ? 1 : -1;
    const exact_point *points[] = {a, b, c};
    long_integer across[3], up[3], sum, minor, weight;
    sum.length = sum.sign = 0;
    for (int i = 0; i < 3; i++) {
        term_of(&across[i], points[i], u);
        term_of(&up[i], points[i], v);
    }
    for (int i = 0; i < 3; i++) {
        int next = (i + 1) % 3, last = (i + 2) % 3;
        determinant(&minor, &across[next], &up[next], &across[last], &up[last]);
        add_product(&sum, 1, &minor, term_of(&weight, points[i], DENOMINATOR));
    }
    return sum.sign;
}

int exact_side(const grid_plane *plane, const exact_point *point)
{
    if (!point->ratio)
        return sign_of(plane_height(plane, &point->near));
    /* The offset is at most 2^GRID_BITS times `size`, so the sum's rounding is below the point's error. */
    double height = -(double)plane->offset, size = 0;
    for (int i = 0; i < 3; i++) {
        height += (double)plane->normal[i] * point->near.at[i];
        size += fabs((double)plane->normal[i]);
    }
    if (fabs(height) > 2 * NEAR_ERROR * size)
        return height > 0 ? 1 : -1;
    long_integer sum, factor, term;
    multiply(&sum, widen(&factor, -plane->offset), term_of(&term, point, DENOMINATOR));
    for (int i = 0; i < 3; i++)
        add_product(&sum, 1, widen(&factor, plane->normal[i]), term_of(&term, point, i));
    return sum.sign;
}
