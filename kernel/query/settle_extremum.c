/* Newton's method on half the squared distance, over the up to four parameters of two elements. The Hessian
 * is diagonalised, so that a direction in which nothing changes is left alone and is known for one. */
#include "kernel/math/tolerances.h"
#include "kernel/query/extrema.h"

/* In units where the Hessian of a point and a plane is 1: what counts as zero. */
#define FLAT 1e-6

enum { MOST = 4, MOST_EXTREMUM_STEPS = 40, MOST_SHORTENINGS = 12, HESSIAN_SWEEPS = 6 };

/* A parameter that is free to move, measured in lengths. */
typedef struct unknown {
    int side, axis;
    double speed, slope;
} unknown;

typedef struct newton_system {
    unknown unknowns[MOST];
    int count;
    double hessian[MOST][MOST], vectors[MOST][MOST];
} newton_system;

static double slope_of(const spot spots[2], int side, int axis)
{
    return v3_dot(v3_sub(spots[side].point, spots[!side].point), spots[side].by[axis]);
}

static void choose_unknowns(newton_system *s, const element *const shapes[2], const spot spots[2],
                            double sense)
{
    s->count = 0;
    for (int i = 0; i < MOST; i++) {
        int side = i / 2, axis = i % 2;
        const element *shape = shapes[side];
        double speed = v3_length(spots[side].by[axis]), slope = slope_of(spots, side, axis),
               at = spots[side].uv.at[axis];
        bool is_held = !shape->wraps[axis] && ((at <= shape->bounds.low.at[axis] && sense * slope > 0) ||
                                               (at >= shape->bounds.high.at[axis] && sense * slope < 0));
        if (!is_held &&
            speed * box2_extent(shape->bounds, axis) > ROUNDING_FRACTION * box3_diagonal(shape->box))
            s->unknowns[s->count++] = (unknown){side, axis, speed, slope / speed};
    }
}

static void fill_hessian(newton_system *s, const element *const shapes[2], const spot spots[2])
{
    series at[2];
    for (int side = 0; side < 2; side++)
        element_series(shapes[side], spots[side].uv, 2, &at[side]);
    for (int j = 0; j < s->count; j++) {
        const unknown *moved = &s->unknowns[j];
        vec3 away = v3_sub(spots[moved->side].point, spots[!moved->side].point);
        for (int i = 0; i <= j; i++) {
            const unknown *this_unknown = &s->unknowns[i];
            vec3 along = spots[this_unknown->side].by[this_unknown->axis];
            double value = v3_dot(along, spots[moved->side].by[moved->axis]);
            int in_v = this_unknown->axis + moved->axis;
            value = this_unknown->side == moved->side
                        ? value + v3_dot(away, series_derivative(&at[moved->side], 2 - in_v, in_v))
                        : -value;
            s->hessian[i][j] = s->hessian[j][i] = value / (this_unknown->speed * moved->speed);
            s->vectors[i][j] = s->vectors[j][i] = i == j;
        }
    }
}

static void rotate(double *a, double *b, double cosine, double sine)
{
    double first = *a;
    *a = cosine * first - sine * *b;
    *b = sine * first + cosine * *b;
}

/* Jacobi's method; the eigenvectors are the columns of `vectors`. */
static void diagonalise(newton_system *s)
{
    for (int sweep = 0; sweep < HESSIAN_SWEEPS; sweep++) {
        for (int p = 0; p < s->count; p++) {
            for (int q = p + 1; q < s->count; q++) {
                if (fabs(s->hessian[p][q]) <= square(FLAT))
                    continue;
                double ratio = (s->hessian[q][q] - s->hessian[p][p]) / (2 * s->hessian[p][q]);
                double tangent = copysign(1, ratio) / (fabs(ratio) + sqrt(1 + square(ratio))),
                       cosine = 1 / sqrt(1 + square(tangent));
                for (int k = 0; k < s->count; k++) {
                    rotate(&s->hessian[k][p], &s->hessian[k][q], cosine, tangent * cosine);
                    rotate(&s->vectors[k][p], &s->vectors[k][q], cosine, tangent * cosine);
                }
                for (int k = 0; k < s->count; k++)
                    rotate(&s->hessian[p][k], &s->hessian[q][k], cosine, tangent * cosine);
            }
        }
    }
}

/* Gives the step's length in space. With a sense, each curvature is taken as of the sign that leads there. */
static double newton_step(const newton_system *s, double sense, double negligible, vec2 steps[2],
                          bool *is_isolated)
{
    double length = 0;
    *is_isolated = true;
    for (int k = 0; k < s->count; k++) {
        double slope = 0, curvature = s->hessian[k][k];
        for (int i = 0; i < s->count; i++)
            slope += s->vectors[i][k] * s->unknowns[i].slope;
        bool is_flat = fabs(curvature) < FLAT;
        *is_isolated &= !is_flat;
        if (is_flat && fabs(slope) <= negligible)
            continue;
        double move = -slope / copysign(greater(fabs(curvature), FLAT), sense != 0 ? sense : curvature);
        length = hypot(length, move);
        for (int i = 0; i < s->count; i++)
            steps[s->unknowns[i].side].at[s->unknowns[i].axis] +=
                move * s->vectors[i][k] / s->unknowns[i].speed;
    }
    return length;
}

bool settle_extremum(const element *const shapes[2], double sense, spot spots[2], bool *is_isolated)
{
    double size = box3_diagonal(box3_union(shapes[0]->box, shapes[1]->box)),
           negligible = ROUNDING_FRACTION * size;
    for (int i = 0; i < MOST_EXTREMUM_STEPS; i++) {
        newton_system s;
        vec2 steps[2] = {v2(0, 0), v2(0, 0)};
        choose_unknowns(&s, shapes, spots, sense);
        fill_hessian(&s, shapes, spots);
        diagonalise(&s);
        double length = newton_step(&s, sense, negligible, steps, is_isolated), fraction = 1;
        if (!(length > negligible))
            return length <= negligible;
        for (int k = 0; k < MOST; k++)
            fraction = lesser(shapes[k / 2]->stride.at[k % 2] / fabs(steps[k / 2].at[k % 2]), fraction);
        double distance = v3_distance(spots[0].point, spots[1].point);
        spot next[2];
        for (int k = 0;; k++, fraction /= 4) {
            if (k == MOST_SHORTENINGS)
                return true;
            for (int side = 0; side < 2; side++)
                next[side] = element_at(
                    shapes[side],
                    element_clamp(shapes[side],
                                  v2_lerp(spots[side].uv, v2_add(spots[side].uv, steps[side]), fraction)));
            if (sense * (v3_distance(next[0].point, next[1].point) - distance) <= square(FLAT) * size)
                break;
        }
        bool is_stuck =
            v3_distance(next[0].point, spots[0].point) + v3_distance(next[1].point, spots[1].point) <=
            negligible / 2;
        spots[0] = next[0];
        spots[1] = next[1];
        if (is_stuck)
            return sense != 0;
    }
    return sense != 0;
}
