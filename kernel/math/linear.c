#include "kernel/math/linear.h"

enum { JACOBI_SWEEPS = 12 };

void add_outer_product(transform *matrix, vec3 a, vec3 b, double weight)
{
    matrix->x = v3_add_scaled(matrix->x, a, weight * b.x);
    matrix->y = v3_add_scaled(matrix->y, a, weight * b.y);
    matrix->z = v3_add_scaled(matrix->z, a, weight * b.z);
}

vec3 solve_damped(transform matrix, double damping, vec3 right)
{
    matrix.x.x += damping;
    matrix.y.y += damping;
    matrix.z.z += damping;
    transform inverse = transform_inverse(&matrix);
    return transform_vector(&inverse, right);
}

/* Jacobi's rotations, each in the plane of two of the vectors so far. */
vec3 least_eigenvector(transform matrix)
{
    vec3 axes[] = {v3(1, 0, 0), v3(0, 1, 0), v3(0, 0, 1)};
    for (int step = 0; step < 3 * JACOBI_SWEEPS; step++) {
        vec3 a = axes[step % 3], b = axes[(step + 1) % 3], image = transform_vector(&matrix, a);
        double angle =
            atan2(2 * v3_dot(image, b), v3_dot(image, a) - v3_dot(transform_vector(&matrix, b), b)) / 2;
        angle -= PI / 2 * round(angle / (PI / 2));
        axes[step % 3] = v3_add_scaled(v3_scale(a, cos(angle)), b, sin(angle));
        axes[(step + 1) % 3] = v3_add_scaled(v3_scale(b, cos(angle)), a, -sin(angle));
    }
    vec3 least = axes[0];
    for (int i = 1; i < 3; i++)
        if (v3_dot(transform_vector(&matrix, axes[i]), axes[i]) <
            v3_dot(transform_vector(&matrix, least), least))
            least = axes[i];
    return least;
}

banded_fit banded_fit_make(arena *memory, uint32_t count, uint32_t width)
{
    return (banded_fit){count, width, NEW_ZEROED(memory, double, (size_t)count *(width + 1)),
                        NEW_ZEROED(memory, vec3, count)};
}

static inline double *entry(const banded_fit *fit, uint32_t row, uint32_t column)
{
    return &fit->rows[(size_t)row * (fit->width + 1) + (row - column)];
}

void banded_fit_add(banded_fit *fit, const uint32_t *unknowns, const double *factors, int terms, vec3 target,
                    double weight)
{
    for (int i = 0; i < terms; i++) {
        fit->right[unknowns[i]] = v3_add_scaled(fit->right[unknowns[i]], target, weight * factors[i]);
        for (int k = 0; k < terms; k++)
            if (unknowns[k] <= unknowns[i])
                *entry(fit, unknowns[i], unknowns[k]) += weight * factors[i] * factors[k];
    }
}

/* Four sums at once, so that no addition waits for the one before. */
static double dot_product(const double *first, const double *second, uint32_t count)
{
    double sums[4] = {0};
    size_t i = 0;
    for (; i + 4 <= count; i += 4)
        for (size_t k = 0; k < 4; k++)
            sums[k] += first[i + k] * second[i + k];
    for (; i < count; i++)
        sums[0] += first[i] * second[i];
    return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

const vec3 *banded_fit_solve(banded_fit *fit)
{
    vec3 *x = fit->right;
    for (uint32_t row = 0; row < fit->count; row++) {
        uint32_t first = row > fit->width ? row - fit->width : 0;
        /* The factor has the zeros with which the row begins. */
        while (first < row && *entry(fit, row, first) == 0)
            first++;
        for (uint32_t column = first; column <= row; column++) {
            double sum =
                *entry(fit, row, column) -
                dot_product(entry(fit, row, column) + 1, entry(fit, column, column) + 1, column - first);
            if (column == row && !(sum > 0))
                return NULL;
            double factor = *entry(fit, row, column) =
                column < row ? sum / *entry(fit, column, column) : sqrt(sum);
            x[row] = column < row ? v3_add_scaled(x[row], x[column], -factor) : v3_scale(x[row], 1 / factor);
        }
    }
    for (uint32_t row = fit->count; row-- > 0;) {
        x[row] = v3_scale(x[row], 1 / *entry(fit, row, row));
        for (uint32_t column = row > fit->width ? row - fit->width : 0; column < row; column++)
            x[column] = v3_add_scaled(x[column], x[row], -*entry(fit, row, column));
    }
    return x;
}
