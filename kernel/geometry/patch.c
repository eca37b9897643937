/* The boundary's points get parameters, and a bicubic spline is fitted to them by least squares, with an
 * energy to settle the inside. A boundary with four corners goes round the unit square with the least twist,
 * which is Coons's patch and keeps a ruled surface ruled. Any other is seen along its normal, and spanned as
 * by a thin plate. */
#include "kernel/geometry/patch.h"

#include "kernel/geometry/copy.h"
#include "kernel/math/linear.h"

/* Radians of turn that make a corner. */
#define PATCH_CORNER_ANGLE 0.5
/* The sine of the steepest boundary that can be seen along the normal. */
#define STEEPEST_SINE 0.85
/* A thin plate reaches this fraction beyond the boundary's box. */
#define PLATE_MARGIN 0.05
/* Enough that the patch does not ripple to follow the noise of its boundary. */
#define ENERGY_WEIGHT 1e-6

enum { CUBIC = 3, TERMS = 16, FEWEST_SPANS = 2, MOST_SPANS = 32 };

typedef struct rim {
    const vec3 *points;
    vec2 *parameters;
    uint32_t count;
    bool is_square;
} rim;

static vec3 step_from(const rim *edge, uint32_t i)
{
    return v3_sub(edge->points[(i + 1) % edge->count], edge->points[i]);
}

/* The convex corners, as long as there are no more than four and no concave one; otherwise 0. */
static int find_corners(const rim *edge, vec3 normal, uint32_t corners[4])
{
    int found = 0;
    for (uint32_t i = 0; i < edge->count; i++) {
        vec3 in = step_from(edge, (i + edge->count - 1) % edge->count), out = step_from(edge, i);
        if (v3_angle(in, out) < PATCH_CORNER_ANGLE)
            continue;
        if (found == 4 || v3_dot(v3_cross(v3_unit(in), v3_unit(out)), normal) < -PATCH_CORNER_ANGLE / 2)
            return 0;
        corners[found++] = i;
    }
    return found;
}

static void go_round_square(rim *edge, const uint32_t corners[4])
{
    const vec2 square_corners[] = {v2(0, 0), v2(1, 0), v2(1, 1), v2(0, 1), v2(0, 0)};
    for (int side = 0; side < 4; side++) {
        double length = 0, passed = 0;
        for (uint32_t i = corners[side]; i != corners[(side + 1) % 4]; i = (i + 1) % edge->count)
            length += v3_length(step_from(edge, i));
        for (uint32_t i = corners[side]; i != corners[(side + 1) % 4]; i = (i + 1) % edge->count) {
            edge->parameters[i] = v2_lerp(square_corners[side], square_corners[side + 1], passed / length);
            passed += v3_length(step_from(edge, i));
        }
    }
    edge->is_square = true;
}

/* False if the boundary is too steep for it. */
static bool look_along(rim *edge, vec3 normal)
{
    transform frame = transform_frame(edge->points[0], normal, v3(0, 0, 0));
    box2 box = box2_empty();
    for (uint32_t i = 0; i < edge->count; i++) {
        if (fabs(v3_dot(v3_unit(step_from(edge, i)), normal)) > STEEPEST_SINE)
            return false;
        vec3 offset = v3_sub(edge->points[i], frame.origin);
        box = box2_with(box, edge->parameters[i] = v2(v3_dot(offset, frame.x), v3_dot(offset, frame.y)));
    }
    for (uint32_t i = 0; i < edge->count; i++)
        for (int axis = 0; axis < 2; axis++)
            edge->parameters[i].at[axis] =
                lerp(PLATE_MARGIN, 1 - PLATE_MARGIN,
                     (edge->parameters[i].at[axis] - box.low.at[axis]) / box2_extent(box, axis));
    return true;
}

static knot_vector even_basis(arena *memory, uint32_t spans)
{
    double *knots = NEW_ARRAY(memory, double, spans + 2 * CUBIC + 1);
    for (uint32_t i = 0; i <= spans + 2 * CUBIC; i++)
        knots[i] = clamp(((double)i - CUBIC) / spans, 0, 1);
    return (knot_vector){knots, CUBIC, spans + CUBIC};
}

/* Divided differences of the control net stand in for the derivatives. */
static void add_energy(banded_fit *fit, const knot_vector *basis, bool is_twist_only)
{
    uint32_t size = basis->count;
    for (uint32_t at = 0; at < size * size; at++) {
        uint32_t index[] = {at % size, at / size};
        double ahead[2];
        for (int axis = 0; axis < 2; axis++)
            ahead[axis] = index[axis] + 1 < size
                              ? knots_greville(basis, index[axis] + 1) - knots_greville(basis, index[axis])
                              : 0;
        if (ahead[0] * ahead[1] > 0)
            banded_fit_add(fit, (const uint32_t[]){at, at + 1, at + size, at + size + 1},
                           (const double[]){1, -1, -1, 1}, 4, v3(0, 0, 0),
                           2 * ENERGY_WEIGHT / (ahead[0] * ahead[1]));
        for (int axis = 0; axis < 2 && !is_twist_only; axis++) {
            if (index[axis] == 0 || ahead[axis] == 0)
                continue;
            uint32_t step = axis ? size : 1;
            double behind = knots_greville(basis, index[axis]) - knots_greville(basis, index[axis] - 1);
            banded_fit_add(fit, (const uint32_t[]){at - step, at, at + step},
                           (const double[]){1 / behind, -1 / behind - 1 / ahead[axis], 1 / ahead[axis]}, 3,
                           v3(0, 0, 0), 2 * ENERGY_WEIGHT / ((behind + ahead[axis]) * size));
        }
    }
}

static double fit_patch(arena *scratch, const rim *edge, uint32_t spans, nurbs_surface *spline)
{
    knot_vector basis = even_basis(scratch, spans);
    uint32_t size = basis.count;
    banded_fit fit = banded_fit_make(scratch, size * size, CUBIC * size + CUBIC);
    add_energy(&fit, &basis, edge->is_square);
    for (uint32_t i = 0; i < edge->count; i++) {
        double along[NURBS_MOST_DEGREE + 1], across[NURBS_MOST_DEGREE + 1], factors[TERMS];
        uint32_t first = knots_basis(&basis, edge->parameters[i].u, along) +
                         size * knots_basis(&basis, edge->parameters[i].v, across),
                 unknowns[TERMS];
        for (uint32_t k = 0; k < TERMS; k++) {
            unknowns[k] = first + k % 4 + size * (k / 4);
            factors[k] = along[k % 4] * across[k / 4];
        }
        banded_fit_add(&fit, unknowns, factors, TERMS, v3_sub(edge->points[i], edge->points[0]), 1);
    }
    const vec3 *offsets = banded_fit_solve(&fit);
    if (!offsets)
        return INFINITY;
    weighted_point *points = NEW_ARRAY(scratch, weighted_point, size * size);
    for (uint32_t i = 0; i < size * size; i++)
        points[i] = weighted(v3_add(offsets[i], edge->points[0]), 1);
    *spline = (nurbs_surface){{basis, basis}, points};
    double error = 0;
    for (uint32_t i = 0; i < edge->count; i++) {
        vec3 by[2];
        error = greater(
            error, v3_distance(nurbs_surface_evaluate(spline, edge->parameters[i], by), edge->points[i]));
    }
    return error;
}

const surface *patch_through(arena *keep, arena *scratch, const vec3 *points, uint32_t count, vec3 normal,
                             double tolerance, double farthest)
{
    rim edge = {points, NEW_ARRAY(scratch, vec2, count), count, false};
    uint32_t corners[4];
    if (find_corners(&edge, normal, corners) == 4)
        go_round_square(&edge, corners);
    else if (!look_along(&edge, normal))
        go_round_square(&edge, (const uint32_t[]){0, count / 4, count / 2, 3 * count / 4});
    nurbs_surface best = {0};
    double best_error = farthest;
    for (uint32_t spans = FEWEST_SPANS; spans <= MOST_SPANS && (!best.points || best_error > tolerance);
         spans *= 2) {
        nurbs_surface spline = {0};
        double error = fit_patch(scratch, &edge, spans, &spline);
        if (error <= (best.points ? best_error / 2 : best_error)) {
            best = spline;
            best_error = error;
        }
    }
    return best.points ? surface_copy(keep, surface_nurbs(scratch, best, box2_empty())) : NULL;
}
