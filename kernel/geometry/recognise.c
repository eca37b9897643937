/* Every normal of a surface of revolution meets its axis, which makes finding the axis a linear problem
 * (Pottmann and Randrup's line geometry). Seen from the axis the samples form a meridian: a line or a circle.
 */
#include "kernel/geometry/recognise.h"

#include "kernel/geometry/point_inversion.h"
#include "kernel/math/linear.h"
#include "kernel/math/tolerances.h"

/* Normals agree within this distance. */
#define NORMAL_AGREEMENT 0.01
/* A radius this many times the samples' size is a poorly fitted plane. */
#define LARGEST_RADIUS_RATIO 1e4
/* Any gently curved patch is nearly part of some vast torus. */
#define LARGEST_TORUS_RATIO 200

static double line_error(const vec3 *points, uint32_t count)
{
    double error2 = 0;
    for (uint32_t i = 0; i < count; i++)
        error2 = greater(error2, segment_distance2(points[0], points[count - 1], points[i]));
    return sqrt(error2);
}

curve_span recognise_curve(arena *memory, const vec3 *points, uint32_t count, double tolerance, double *error)
{
    vec3 start = points[0];
    bool is_closed = v3_distance(start, points[count - 1]) <= tolerance;
    if (!is_closed && (*error = line_error(points, count)) <= tolerance)
        return curve_whole(curve_line(memory, start, points[count - 1]));
    /* An arc goes exactly through both its ends, unless they are too near each other to steady it. */
    bool ends_are_apart = v3_distance(start, points[count - 1]) > v3_distance(start, points[count / 2]) / 2;
    vec3 a = v3_sub(points[ends_are_apart ? count / 2 : count / 3], start),
         b = v3_sub(points[ends_are_apart ? count - 1 : 2 * count / 3], start), normal = v3_cross(a, b);
    vec3 x = v3_scale(v3_cross(normal, v3_sub(v3_scale(a, v3_dot(b, b)), v3_scale(b, v3_dot(a, a)))),
                      -0.5 / v3_dot(normal, normal));
    vec3 centre = v3_sub(start, x), y = v3_cross(v3_unit(normal), x), last = x;
    double angle = 0;
    *error = 0;
    for (uint32_t i = 1; i < count; i++) {
        vec3 spoke = v3_sub(points[i], centre);
        angle += atan2(v3_dot(v3_cross(last, spoke), v3_unit(normal)), v3_dot(last, spoke));
        *error = greater(*error, v3_distance(spoke, v3_add_scaled(v3_scale(x, cos(angle)), y, sin(angle))));
        last = spoke;
    }
    if (!(*error <= tolerance && angle > 0 && angle < FULL_TURN + NEARLY_COINCIDENT_FRACTION))
        return (curve_span){NULL, 0, 0};
    return curve_whole(
        curve_conic(memory, CURVE_ELLIPSE, centre, x, y, 0, is_closed && angle > PI ? FULL_TURN : angle));
}

double samples_distance(arena *scratch, surface_samples samples, const surface *support, bool *is_opposed)
{
    surface_finder finder = {.support = support, .scratch = scratch};
    double farthest = 0;
    uint32_t agreeing = 0, opposed = 0;
    for (uint32_t i = 0; i < samples.count; i++) {
        vec3 normal,
            nearest =
                surface_point_and_normal(support, surface_nearest(&finder, samples.points[i]).uv, &normal);
        farthest = greater(farthest, v3_distance(nearest, samples.points[i]));
        agreeing += v3_distance(normal, samples.normals[i]) < NORMAL_AGREEMENT;
        opposed += v3_length(v3_add(normal, samples.normals[i])) < NORMAL_AGREEMENT;
    }
    *is_opposed = opposed > agreeing;
    return (*is_opposed ? opposed : agreeing) == samples.count ? farthest : INFINITY;
}

typedef struct recogniser {
    arena *memory;
    surface_samples samples;
    vec3 centre;
    double size;
    transform normal_spread; /* the sum of n n^T */
} recogniser;

static const surface *guess_plane(const recogniser *r)
{
    transform spread = transform_scaling(0);
    for (uint32_t i = 0; i < r->samples.count; i++)
        add_outer_product(&spread, v3_sub(r->samples.points[i], r->centre),
                          v3_sub(r->samples.points[i], r->centre), 1);
    transform frame = transform_frame(r->centre, least_eigenvector(spread), v3(0, 0, 0));
    return surface_plane(r->memory, &frame);
}

/* The point nearest to all the normal lines; along a cylinder's axis, the one level with the samples. */
static vec3 meeting_of_normals(const recogniser *r, vec3 free_direction)
{
    transform matrix = transform_scaling(r->samples.count);
    vec3 pull = v3(0, 0, 0);
    add_outer_product(&matrix, free_direction, free_direction, 1);
    for (uint32_t i = 0; i < r->samples.count; i++) {
        vec3 normal = r->samples.normals[i], offset = v3_sub(r->samples.points[i], r->centre);
        add_outer_product(&matrix, normal, normal, -1);
        pull = v3_add(pull, v3_add_scaled(offset, normal, -v3_dot(offset, normal)));
    }
    return v3_add(r->centre, solve_damped(matrix, 0, pull));
}

static vec2 meridian_point(const transform *frame, vec3 point)
{
    vec3 offset = v3_sub(point, frame->origin);
    return v2(v3_length(v3_cross(offset, frame->z)), v3_dot(offset, frame->z));
}

static const surface *guess_cylinder(const recogniser *r)
{
    vec3 axis = least_eigenvector(r->normal_spread), origin = meeting_of_normals(r, axis);
    transform frame = transform_frame(origin, axis, v3_sub(origin, r->centre));
    double radius = 0;
    for (uint32_t i = 0; i < r->samples.count; i++)
        radius += meridian_point(&frame, r->samples.points[i]).u / r->samples.count;
    return radius < LARGEST_RADIUS_RATIO * r->size ? surface_cylinder(r->memory, &frame, radius) : NULL;
}

/* The seam goes behind the samples, and the poles beside them. */
static const surface *guess_sphere(const recogniser *r)
{
    vec3 origin = meeting_of_normals(r, v3(0, 0, 0)), behind = v3_sub(origin, r->centre);
    transform frame = transform_frame(
        origin,
        v3_length(behind) > COINCIDENT_FRACTION * r->size ? v3_cross(behind, SKEW_DIRECTION) : SKEW_DIRECTION,
        behind);
    double radius = 0;
    for (uint32_t i = 0; i < r->samples.count; i++)
        radius += v3_distance(origin, r->samples.points[i]) / r->samples.count;
    return radius < LARGEST_RADIUS_RATIO * r->size ? surface_sphere(r->memory, &frame, radius) : NULL;
}

/* Minimises the sum of (axis . (p x n) + moment . n)^2 for a unit axis. */
static transform revolution_frame(const recogniser *r)
{
    transform moments = transform_scaling(0), mixed = moments, inverse = transform_inverse(&r->normal_spread);
    for (uint32_t i = 0; i < r->samples.count; i++)
        add_outer_product(&mixed, r->samples.normals[i],
                          v3_cross(v3_sub(r->samples.points[i], r->centre), r->samples.normals[i]), 1);
    transform to_moment = transform_compose(&inverse, &mixed);
    for (uint32_t i = 0; i < r->samples.count; i++) {
        vec3 normal = r->samples.normals[i];
        vec3 residue =
            v3_sub(v3_cross(v3_sub(r->samples.points[i], r->centre), normal),
                   v3(v3_dot(to_moment.x, normal), v3_dot(to_moment.y, normal), v3_dot(to_moment.z, normal)));
        add_outer_product(&moments, residue, residue, 1);
    }
    vec3 axis = least_eigenvector(moments), to_axis = v3_cross(transform_vector(&to_moment, axis), axis);
    return transform_frame(v3_add(r->centre, to_axis), axis, to_axis);
}

static const surface *guess_cone(const recogniser *r)
{
    transform frame = revolution_frame(r), sums = {.z = v3(0, 0, 1)};
    vec3 right = v3(0, 0, 0);
    for (uint32_t i = 0; i < r->samples.count; i++) {
        vec2 at = meridian_point(&frame, r->samples.points[i]);
        add_outer_product(&sums, v3(1, at.v, 0), v3(1, at.v, 0), 1);
        right = v3_add_scaled(right, v3(1, at.v, 0), at.u);
    }
    vec3 line = solve_damped(sums, 0, right);
    return line.x > 0 && v3_is_finite(line) ? surface_cone(r->memory, &frame, line.x, atan(line.y)) : NULL;
}

/* Kasa's fit of a circle to the meridian. */
static const surface *guess_torus(const recogniser *r)
{
    transform frame = revolution_frame(r), sums = transform_scaling(0);
    vec2 first = meridian_point(&frame, r->samples.points[0]);
    vec3 right = v3(0, 0, 0);
    for (uint32_t i = 0; i < r->samples.count; i++) {
        vec2 at = v2_sub(meridian_point(&frame, r->samples.points[i]), first);
        add_outer_product(&sums, v3(at.u, at.v, 1), v3(at.u, at.v, 1), 1);
        right = v3_add_scaled(right, v3(at.u, at.v, 1), v2_dot(at, at));
    }
    vec3 circle = v3_scale(solve_damped(sums, 0, right), 0.5);
    double radius = first.u + circle.x, tube = sqrt(2 * circle.z + square(circle.x) + square(circle.y));
    frame.origin = v3_add_scaled(frame.origin, frame.z, first.v + circle.y);
    return radius > tube && radius < LARGEST_TORUS_RATIO * r->size
               ? surface_torus(r->memory, &frame, radius, tube)
               : NULL;
}

static recogniser recogniser_of(arena *memory, surface_samples samples)
{
    recogniser r = {memory, samples, v3(0, 0, 0), 0, transform_scaling(0)};
    box3 box = box3_empty();
    for (uint32_t i = 0; i < samples.count; i++) {
        r.centre = v3_lerp(r.centre, samples.points[i], 1.0 / (i + 1));
        box = box3_with(box, samples.points[i]);
        add_outer_product(&r.normal_spread, samples.normals[i], samples.normals[i], 1);
    }
    r.size = box3_diagonal(box);
    return r;
}

vec3 revolution_axis(surface_samples samples)
{
    recogniser r = recogniser_of(NULL, samples);
    return revolution_frame(&r).z;
}

const surface *recognise_surface(arena *memory, surface_samples samples, double tolerance)
{
    static const surface *(*const guesses[])(const recogniser *) = {guess_plane, guess_cylinder, guess_sphere,
                                                                    guess_cone, guess_torus};
    recogniser r = recogniser_of(memory, samples);
    for (size_t i = 0; i < COUNT_OF(guesses); i++) {
        const surface *guess = guesses[i](&r);
        bool is_opposed = false;
        if (guess && v3_is_finite(v3_add(guess->frame.origin, guess->frame.x)) &&
            samples_distance(memory, samples, guess, &is_opposed) <= tolerance)
            return guess;
    }
    return NULL;
}
