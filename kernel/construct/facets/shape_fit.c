/* Each shape is a line or a circle, seen from its axis. Levenberg and Marquardt's method moves and tilts the
 * axis and changes the two sizes; its damping holds still what a kind does not depend on. */
#include "kernel/construct/facets/shape_fit.h"

#include "kernel/math/linear.h"

enum { SHAPE_UNKNOWNS = 7, MOST_FIT_STEPS = 60, PATIENT_STEPS = 6 };

#define FIRST_DAMPING 1e-6
#define LEAST_DAMPING 1e-14
#define DAMPING_FACTOR 10
/* A step that leaves more than this fraction of the squared error has stalled. */
#define STALLED_GAIN 0.9

/* Also gives the derivatives of the distance by the radius and the tube. */
static inline double round_distance(const fitted_shape *shape, vec3 point, vec3 *normal, vec2 *by_sizes)
{
    vec3 offset = v3_sub(point, shape->origin);
    if (shape->kind == ANALYTIC_SPHERE) {
        *normal = v3_unit(offset);
        *by_sizes = v2(-1, 0);
        return v3_length(offset) - shape->radius;
    }
    double height = v3_dot(offset, shape->axis);
    vec3 spoke = v3_add_scaled(offset, shape->axis, -height);
    double beyond = v3_length(spoke) - shape->radius, distance = beyond;
    vec2 facing = v2(1, 0);
    *by_sizes = v2(-1, 0);
    if (shape->kind == ANALYTIC_CONE) {
        facing = v2(cos(shape->tube), -sin(shape->tube));
        distance = v2_dot(facing, v2(beyond, height));
        *by_sizes = v2(-facing.u, beyond * facing.v - height * facing.u);
    } else if (shape->kind == ANALYTIC_TORUS) {
        double reach = sqrt(square(beyond) + square(height));
        facing = v2(beyond / reach, height / reach);
        distance = reach - shape->tube;
        *by_sizes = v2(-facing.u, -1);
    }
    *normal = v3_add_scaled(v3_scale(v3_unit(spoke), facing.u), shape->axis, facing.v);
    return distance;
}

double shape_distance(const fitted_shape *shape, vec3 point, vec3 *normal)
{
    vec3 offset = v3_sub(point, shape->origin);
    if (shape->kind == ANALYTIC_PLANE)
        return v3_dot(offset, *normal = shape->axis);
    if (shape->kind != ANALYTIC_NONE)
        return round_distance(shape, point, normal, &(vec2){{0, 0}});
    vec2 uv = v2(v3_dot(offset, shape->across), v3_dot(offset, v3_cross(shape->axis, shape->across)));
    offset = v3_sub(point, surface_point_and_normal(shape->field, uv, normal));
    return v3_dot(offset, *normal);
}

/* A cylinder's normals lie in a plane through zero, and a cone's in some other plane. */
static vec3 guess_axis(analytic_kind kind, surface_samples facets)
{
    if (kind == ANALYTIC_TORUS)
        return revolution_axis(facets);
    transform spread = transform_scaling(0);
    vec3 mean = v3(0, 0, 0);
    for (uint32_t i = 0; kind == ANALYTIC_CONE && i < facets.count; i++)
        mean = v3_add_scaled(mean, facets.normals[i], 1.0 / facets.count);
    for (uint32_t i = 0; i < facets.count; i++)
        add_outer_product(&spread, v3_sub(facets.normals[i], mean), v3_sub(facets.normals[i], mean), 1);
    return least_eigenvector(spread);
}

/* Every normal lies in a plane with the axis. Gives the point of the axis that is level with `near`. */
static vec3 place_axis(vec3 axis, surface_samples facets, vec3 near)
{
    transform sums = transform_scaling(0);
    vec3 right = v3(0, 0, 0);
    add_outer_product(&sums, axis, axis, 1);
    for (uint32_t i = 0; i < facets.count; i++) {
        vec3 across = v3_cross(axis, facets.normals[i]);
        add_outer_product(&sums, across, across, 1);
        right = v3_add_scaled(right, across, v3_dot(across, v3_sub(facets.points[i], near)));
    }
    return v3_add(near, solve_damped(sums, 0, right));
}

/* Kasa's fit: |p|^2 is linear in p on a sphere or a circle. `unused` is a direction in which no point lies.
 */
static vec3 round_centre(point_array points, const fitted_shape *seen_from, vec3 unused, double *radius)
{
    transform sums = transform_scaling(0);
    vec3 mean = v3(0, 0, 0), right = mean;
    double spread = 0;
    add_outer_product(&sums, unused, unused, 1);
    for (uint32_t n = 0; n < 2 * points.count; n++) {
        vec3 at = points.items[n < points.count ? n : n - points.count];
        if (seen_from) {
            at = v3_sub(at, seen_from->origin);
            at = v3(v3_length(v3_cross(at, seen_from->axis)), v3_dot(at, seen_from->axis), 0);
        }
        if (n < points.count) {
            mean = v3_add_scaled(mean, at, 1.0 / points.count);
            continue;
        }
        at = v3_sub(at, mean);
        add_outer_product(&sums, at, at, 2);
        right = v3_add_scaled(right, at, v3_dot(at, at));
        spread += v3_dot(at, at) / points.count;
    }
    vec3 centre = solve_damped(sums, 0, right);
    *radius = sqrt(spread + v3_dot(centre, centre));
    return v3_add(mean, centre);
}

fitted_shape guess_shape(analytic_kind kind, surface_samples facets, point_array points, const vec3 *axis)
{
    fitted_shape shape = {kind, .axis = v3(0, 0, 1)};
    if (kind == ANALYTIC_SPHERE) {
        shape.origin = round_centre(points, NULL, v3(0, 0, 0), &shape.radius);
        return shape;
    }
    vec3 mean = v3(0, 0, 0);
    for (uint32_t i = 0; i < points.count; i++)
        mean = v3_add_scaled(mean, points.items[i], 1.0 / points.count);
    shape.axis = axis ? *axis : guess_axis(kind, facets);
    shape.origin = place_axis(shape.axis, facets, mean);
    if (kind == ANALYTIC_TORUS) {
        vec3 centre = round_centre(points, &shape, v3(0, 0, 1), &shape.tube);
        shape.origin = v3_add_scaled(shape.origin, shape.axis, centre.y);
        shape.radius = centre.x;
        return shape;
    }
    double rise = 0, run = 0;
    for (uint32_t i = 0; i < points.count; i++) {
        vec3 offset = v3_sub(points.items[i], shape.origin);
        double radius = v3_length(v3_cross(offset, shape.axis)), height = v3_dot(offset, shape.axis);
        shape.radius += radius / points.count;
        rise += radius * height;
        run += square(height);
    }
    shape.tube = kind == ANALYTIC_CONE ? atan2(rise, run) : 0;
    return shape;
}

/* The normal equations at a shape. Angles are multiplied by `size`, so that every unknown is a length. */
typedef struct linearised {
    fitted_shape shape;
    vec3 tilts[2];
    double rows[SHAPE_UNKNOWNS * SHAPE_UNKNOWNS];
    vec3 right[SHAPE_UNKNOWNS];
    double error2, farthest;
} linearised;

static linearised linearise(fitted_shape shape, point_array points, double size)
{
    vec3 first = v3_perpendicular(shape.axis);
    linearised result = {
        shape, .tilts = {v3_scale(first, 1 / size), v3_scale(v3_cross(shape.axis, first), 1 / size)}};
    for (uint32_t n = 0; n < points.count; n++) {
        vec3 normal;
        vec2 by_sizes;
        double distance = round_distance(&shape, points.items[n], &normal, &by_sizes);
        vec3 moment = v3_cross(normal, v3_sub(points.items[n], shape.origin));
        const double slopes[] = {-normal.x,
                                 -normal.y,
                                 -normal.z,
                                 v3_dot(moment, result.tilts[0]),
                                 v3_dot(moment, result.tilts[1]),
                                 by_sizes.u,
                                 shape.kind == ANALYTIC_CONE ? by_sizes.v / size : by_sizes.v};
        for (int i = 0; i < SHAPE_UNKNOWNS; i++) {
            result.right[i].x -= slopes[i] * distance;
            for (int k = 0; k <= i; k++)
                result.rows[i * SHAPE_UNKNOWNS + k] += slopes[i] * slopes[i - k];
        }
        result.error2 += square(distance);
        result.farthest = greater(result.farthest, fabs(distance));
    }
    return result;
}

static fitted_shape stepped(linearised at, double damping, double size)
{
    for (size_t i = 0; i < SHAPE_UNKNOWNS; i++)
        at.rows[i * SHAPE_UNKNOWNS] += damping;
    const vec3 *step = banded_fit_solve(&(banded_fit){SHAPE_UNKNOWNS, SHAPE_UNKNOWNS - 1, at.rows, at.right});
    fitted_shape shape = at.shape;
    if (!step)
        return shape;
    vec3 turn = v3_add_scaled(v3_scale(at.tilts[0], step[3].x), at.tilts[1], step[4].x);
    shape.origin = v3_add(shape.origin, v3(step[0].x, step[1].x, step[2].x));
    shape.axis = v3_unit(v3_add(shape.axis, v3_cross(turn, shape.axis)));
    shape.radius += step[SHAPE_UNKNOWNS - 2].x;
    shape.tube += step[SHAPE_UNKNOWNS - 1].x / (shape.kind == ANALYTIC_CONE ? size : 1);
    return shape;
}

double refine_shape(fitted_shape *shape, point_array points, double tolerance)
{
    double size = v3_distance(points.items[0], shape->origin), damping = FIRST_DAMPING;
    linearised best = linearise(*shape, points, size);
    for (int step = 0, stalls = 0; step < MOST_FIT_STEPS && best.error2 > 0; step++) {
        /* The valley is narrow and bent, so a step often climbs its side, and the next comes down again. */
        linearised next = linearise(stepped(best, damping * points.count, size), points, size);
        if (!(next.error2 < best.error2))
            next = linearise(stepped(next, damping * points.count, size), points, size);
        bool is_better = next.error2 < best.error2;
        stalls = next.error2 < STALLED_GAIN * best.error2 ? 0 : stalls + 1;
        damping = is_better ? greater(damping / DAMPING_FACTOR, LEAST_DAMPING) : damping * DAMPING_FACTOR;
        if (is_better)
            best = next;
        /* Once the damping is slight, a stall is the bottom. */
        if (stalls >=
            (best.farthest <= tolerance || (is_better && damping < FIRST_DAMPING / 100) ? 2 : PATIENT_STEPS))
            break;
    }
    *shape = best.shape;
    bool is_proper =
        shape->kind == ANALYTIC_CONE ||
        (shape->radius > tolerance && (shape->kind != ANALYTIC_TORUS || shape->tube > tolerance));
    return is_proper && isfinite(best.error2) ? best.farthest : NAN;
}
