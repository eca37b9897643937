/* Small symmetric systems, for least squares. */
#pragma once

#include "kernel/base/array.h"
#include "kernel/math/transform.h"

/* A symmetric 3 x 3 matrix is a transform with no origin. Adds weight * a b^T. */
void add_outer_product(transform *matrix, vec3 a, vec3 b, double weight);
/* Solves (matrix + damping I) x = right. */
vec3 solve_damped(transform matrix, double damping, vec3 right);
/* The unit eigenvector of the least eigenvalue of a symmetric matrix. */
vec3 least_eigenvector(transform matrix);

/* The normal equations of a fit of points in which each equation ties unknowns at most `width` apart. */
typedef struct banded_fit {
    uint32_t count, width;
    double *rows; /* entry (i, i - k) is at i * (width + 1) + k */
    vec3 *right;
} banded_fit;

banded_fit banded_fit_make(arena *memory, uint32_t count, uint32_t width);
/* Asks, with this weight, that the sum of factors[i] * x[unknowns[i]] be `target`. */
void banded_fit_add(banded_fit *fit, const uint32_t *unknowns, const double *factors, int terms, vec3 target,
                    double weight);
/* By Cholesky's method, in place. Null if the equations do not settle every unknown. */
const vec3 *banded_fit_solve(banded_fit *fit);
