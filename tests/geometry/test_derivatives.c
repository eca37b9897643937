/* Higher derivatives against closed forms, and each order against differences of the one before. */
#include "kernel/geometry/curvature.h"
#include "kernel/geometry/point_inversion.h"
#include "tests/support/geometries.h"
#include "tests/support/loose_model.h"
#include "tests/support/suite.h"

#define STEP 1e-6

enum { ORDER = 3, PLACES = 12 };

static void assert_slope(vec3 exact, vec3 before, vec3 after)
{
    ASSERT_POINT(exact, v3_scale(v3_sub(after, before), 0.5 / STEP),
                 1e-6 * (1 + v3_length(exact) + v3_length(after)));
}

JOB_TEST(each_derivative_of_a_curve_is_the_slope_of_the_last)
{
    for (int i = 0; i < TEST_CURVES * PLACES; i++) {
        const curve *path = test_curve(work->keep, i % TEST_CURVES);
        double t = random_parameter(path);
        series at, before, after;
        vec3 slope, point = curve_evaluate(path, t, &slope);
        curve_series(path, t, ORDER + 1, &at);
        curve_series(path, t - STEP, ORDER, &before);
        curve_series(path, t + STEP, ORDER, &after);
        ASSERT_POINT(at.terms[0], point, 1e-12);
        ASSERT_POINT(at.terms[1], slope, 1e-11);
        for (int k = 0; k <= ORDER; k++)
            assert_slope(series_derivative(&at, k + 1, 0), series_derivative(&before, k, 0),
                         series_derivative(&after, k, 0));
    }
}

JOB_TEST(each_derivative_of_a_surface_is_the_slope_of_the_last)
{
    for (int n = 0; n < TEST_SURFACES * PLACES; n++) {
        const surface *support =
            surface_transformed(work->keep, test_surface(work->keep, n % TEST_SURFACES), skew_map());
        vec2 uv = random_parameters(support);
        series at, before, after;
        vec3 by[2], point = surface_evaluate(support, uv, by);
        surface_series(support, uv, ORDER + 1, &at);
        ASSERT_POINT(at.terms[0], point, 1e-12);
        for (int axis = 0; axis < 2; axis++) {
            vec2 shift = v2(axis ? 0 : STEP, axis ? STEP : 0);
            surface_series(support, v2_sub(uv, shift), ORDER, &before);
            surface_series(support, v2_add(uv, shift), ORDER, &after);
            ASSERT_POINT(at.terms[1 + axis], by[axis], 1e-11);
            for (int i = 0; i <= ORDER; i++)
                for (int j = 0; i + j <= ORDER; j++)
                    assert_slope(series_derivative(&at, i + !axis, j + axis),
                                 series_derivative(&before, i, j), series_derivative(&after, i, j));
        }
    }
}

static const curve *offset_left(arena *memory, const curve *base, double distance)
{
    offset_law law = {curve_line(memory, v3(distance, 0, 0), v3(distance, 0, 0)), 0, false};
    return curve_offset(memory, base, v3(0, 0, 1), law, base->start, base->end);
}

/* An offset adds to the radius of curvature. The parabola y = x^2 has the radius (1 + 4 x^2)^(3/2) / 2. */
JOB_TEST(nested_offsets_of_a_parabola_have_their_exact_curvature)
{
    const curve *path = curve_conic(work->keep, CURVE_PARABOLA, v3(0, 0, 0), v3(1, 0, 0), v3(0, 1, 0), -1, 1);
    for (int depth = 0; depth <= 5; depth++) {
        double x = random_between(-1, 1), radius = pow(1 + 4 * x * x, 1.5) / 2 + 0.25 * depth;
        ASSERT_NEAR(v3_length(curve_curvature(curve_whole(path), x)), 1 / radius, 1e-12);
        ASSERT_NEAR(curve_curvature_slope(curve_whole(path), x),
                    -6 * x * sqrt(1 + 4 * x * x) / square(radius), 1e-10);
        path = offset_left(work->keep, path, -0.25);
    }
    for (int depth = 0; depth < SERIES_MOST_ORDER; depth++)
        path = offset_left(work->keep, path, -0.25);
    ck_assert(!v3_is_finite(curve_point(path, 0)));
}

JOB_TEST(an_offset_keeps_its_distance_where_its_base_stands_still)
{
    static const double knots[] = {0, 0, 0, 1, 1, 1};
    static const weighted_point points[] = {{0, 0, 0, 1}, {0, 0, 0, 1}, {3, 0, 0, 1}};
    const curve *base = curve_nurbs(work->keep, (nurbs_curve){{knots, 2, 3}, points}, 0, 1);
    ASSERT_POINT(curve_point(offset_left(work->keep, base, 2), 0), v3(0, 2, 0), 1e-12);
}

static principal_bending principal_at(const surface *support, vec2 uv)
{
    vec3 normal, point = surface_point_and_normal(support, uv, &normal);
    transform frame = transform_frame(point, normal, v3(0, 0, 0));
    return bending_principal(surface_bending(support, support->range, uv, &frame), &frame);
}

/* The ellipsoid with half axes a, a and c bends by c / a^2 at its pole, and by 1 / a and a / c^2 at its
 * equator. */
JOB_TEST(an_ellipsoid_and_its_offset_have_their_exact_curvatures)
{
    const transform squash = {v3(3, 0, 0), v3(0, 3, 0), v3(0, 0, 2), v3(0, 0, 0)};
    const surface *egg = surface_sphere(work->keep, &squash, 1);
    for (int i = -1; i <= 2; i++) {
        const surface *shell = surface_offset(work->keep, egg, 0.5 * i);
        principal_bending found = principal_at(shell, v2(1, 0));
        ASSERT_NEAR(found.curvatures[0], -1 / (4.0 / 3 + 0.5 * i), 1e-14);
        ASSERT_NEAR(found.curvatures[1], -1 / (3 + 0.5 * i), 1e-14);
        ASSERT_NEAR(principal_at(shell, v2(1, PI / 2 - 1e-4)).curvatures[0], -1 / (4.5 + 0.5 * i), 1e-6);
        vec3 normal, top = surface_point_and_normal(shell, v2(1, PI / 2), &normal);
        ASSERT_POINT(top, v3(0, 0, 2 + 0.5 * i), 1e-10);
        ASSERT_POINT(normal, v3(0, 0, 1), 1e-4);
    }
}

JOB_TEST(the_curvature_at_the_end_of_a_span_is_not_its_neighbours)
{
    const curve *pieces[] = {circle_about_z(work, v3(0, 0, 0), 2, 0).curve,
                             curve_line(work->keep, v3(2, 0, 0), v3(2, 1, 0))};
    const curve *path = curve_composite(work->keep, pieces, 2);
    ASSERT_POINT(curve_curvature((curve_span){path, 0, FULL_TURN}, FULL_TURN), v3(-0.5, 0, 0), 1e-12);
    ASSERT_POINT(curve_curvature((curve_span){path, FULL_TURN, path->end}, FULL_TURN), v3(0, 0, 0), 0);
}

/* The normal of y = x^2 at x = 1 passes through (1 + 2 s, 1 - s). Gauss-Newton alone swings about for large
 * s. */
JOB_TEST(a_far_point_finds_its_foot_to_rounding)
{
    const curve *path = curve_conic(work->keep, CURVE_PARABOLA, v3(0, 0, 0), v3(1, 0, 0), v3(0, 1, 0), 0, 3);
    const surface *trough = surface_extrusion(work->keep, path, v3(0, 0, 1));
    const double distances[] = {-0.4, 0.5, 2.4, 50};
    for (size_t i = 0; i < COUNT_OF(distances); i++) {
        vec3 point = v3(1 + 2 * distances[i], 1 - distances[i], 0.25);
        ASSERT_NEAR(curve_nearest_from(curve_whole(path), point, 1.3), 1, 1e-10);
        foot found = surface_nearest_from(trough, point, v2(1.3, 0.9));
        ASSERT_POINT(v3(found.uv.u, found.uv.v, 0), v3(1, 0.25, 0), 1e-10);
    }
}

JOB_TEST(a_reversed_curve_passes_the_same_points_backwards)
{
    for (int i = 0; i < TEST_CURVES * 3; i++) {
        const curve *path = test_curve(work->keep, i % TEST_CURVES);
        double from = random_parameter(path), to = lerp(path->start, from, 0.1),
               fraction = random_between(0, 1);
        const curve *back = curve_of_span(work->keep, (curve_span){path, from, to});
        ck_assert(back->start == to && back->end == from);
        ASSERT_POINT(curve_point(back, lerp(to, from, fraction)), curve_point(path, lerp(from, to, fraction)),
                     1e-7);
    }
}

TEST_MAIN(each_derivative_of_a_curve_is_the_slope_of_the_last,
          each_derivative_of_a_surface_is_the_slope_of_the_last,
          nested_offsets_of_a_parabola_have_their_exact_curvature,
          an_offset_keeps_its_distance_where_its_base_stands_still,
          an_ellipsoid_and_its_offset_have_their_exact_curvatures,
          the_curvature_at_the_end_of_a_span_is_not_its_neighbours, a_far_point_finds_its_foot_to_rounding,
          a_reversed_curve_passes_the_same_points_backwards)
