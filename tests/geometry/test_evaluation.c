/* Curves and surfaces against closed forms and their own inverses. */
#include "kernel/geometry/handles.h"
#include "kernel/geometry/point_inversion.h"
#include "kernel/geometry/poles.h"
#include "tests/support/geometries.h"
#include "tests/support/loose_model.h"
#include "tests/support/suite.h"

/* Marsden's identity: control points at the means of the knots give t, at the means of their products t^2. */
JOB_TEST(splines_of_every_degree_reproduce_a_parabola)
{
    for (uint32_t degree = 2; degree <= NURBS_MOST_DEGREE; degree++) {
        knot_vector basis = random_knots(work->keep, degree, degree + 4);
        ck_assert_ptr_null(knots_fault(&basis));
        weighted_point *points = NEW_ARRAY(work->keep, weighted_point, basis.count);
        for (uint32_t i = 0; i < basis.count; i++) {
            double sum = 0, squares = 0;
            for (uint32_t k = 1; k <= degree; k++) {
                sum += basis.knots[i + k];
                squares += square(basis.knots[i + k]);
            }
            points[i] = weighted(v3(sum / degree, (sum * sum - squares) / (degree * (degree - 1)), 1), 2);
        }
        const curve *path = curve_nurbs(work->keep, (nurbs_curve){basis, points}, 0, 0);
        for (int i = 0; i <= 10; i++) {
            double t = lerp(path->start, path->end, i / 10.0);
            vec3 slope, point = curve_evaluate(path, t, &slope);
            ASSERT_POINT(point, v3(t, t * t, 1), 1e-9);
            ASSERT_POINT(slope, v3(1, 2 * t, 0), 1e-9);
        }
    }
}

JOB_TEST(a_rational_arc_is_round)
{
    static const double knots[] = {0, 0, 0, 1, 1, 1};
    weighted_point points[] = {weighted(v3(3, 0, 0), 1), weighted(v3(3, 3, 0), sqrt(0.5)),
                               weighted(v3(0, 3, 0), 1)};
    const curve *arc = curve_nurbs(work->keep, (nurbs_curve){{knots, 2, 3}, points}, 0, 1);
    for (int i = 0; i <= 20; i++)
        ASSERT_NEAR(v3_length(curve_point(arc, i / 20.0)), 3, 1e-14);
    ASSERT_NEAR(curve_length(arc, 0, 1), 1.5 * PI, 1e-9);
    ASSERT_POINT(curve_point(curve_by_length(work->keep, arc), 1.0 / 3), v3(3 * cos(PI / 6), 1.5, 0), 1e-8);
    ASSERT_NEAR(curve_nearest(work->scratch, curve_whole(arc), v3(2, 2, 1)), 0.5, 1e-5);
}

START_TEST(bad_knots_are_named)
{
    ASSERT_CONTAINS(knots_fault(&(knot_vector){(const double[]){0, 2, 1, 3}, 1, 2}), "decrease");
    ASSERT_CONTAINS(knots_fault(&(knot_vector){(const double[]){0, 1, 1, 3}, 1, 2}), "span nothing");
    ASSERT_CONTAINS(knots_fault(&(knot_vector){(const double[]){0, 1, NAN, 3}, 1, 2}), "finite");
    ASSERT_CONTAINS(knots_fault(&(knot_vector){NULL, 65, 70}), "degree");
}
END_TEST

JOB_TEST(kinks_are_found_where_the_tangent_jumps)
{
    const vec3 corners[] = {v3(0, 0, 0), v3(1, 0, 0), v3(2, 0.01, 0), v3(2, 1, 0), v3(2, 2, 0)};
    const curve *pieces[] = {curve_polyline(work->keep, corners, 5),
                             curve_line(work->keep, corners[4], v3(0, 2, 0))};
    real_array kinks = {0};
    curve_kinks(work->scratch, curve_composite(work->keep, pieces, 2), 0, 5, 0.1, &kinks);
    ck_assert_uint_eq(kinks.count, 2);
    ASSERT_NEAR(kinks.items[0], 2, 0);
    ASSERT_NEAR(kinks.items[1], 4, 0);
}

JOB_TEST(inversion_and_transforms_agree_on_every_kind)
{
    for (int kind = 0; kind < TEST_SURFACES; kind++) {
        const surface *plain = test_surface(work->keep, kind),
                      *support = surface_transformed(work->keep, plain, skew_map());
        surface_finder finder = {.support = support, .scratch = work->scratch};
        for (int i = 0; i < 40; i++) {
            vec2 uv = random_parameters(support);
            vec3 by[2], point = surface_evaluate(support, uv, by);
            ASSERT_POINT(point, transform_point(skew_map(), surface_point(plain, uv)), 1e-12);
            foot nearest =
                surface_nearest(&finder, v3_add_scaled(point, v3_unit(v3_cross(by[0], by[1])), 0.01));
            ASSERT_NEAR(nearest.distance, 0.01, 1e-8);
            ASSERT_POINT(surface_point(support, nearest.uv), point, 1e-5);
        }
    }
}

JOB_TEST(poles_and_periods_are_measured)
{
    const curve *slant = curve_line(work->keep, v3(2, 0, -1), v3(-4, 0, 2));
    pole_set poles =
        surface_poles(work->scratch, surface_revolution(work->keep, slant, v3(0, 0, 0), v3(0, 0, 1), 0, 1));
    ck_assert_uint_eq(poles.count, 1);
    ASSERT_NEAR(poles.items[0].value, 1.0 / 3, 1e-12);
    const surface *ball = surface_sphere(work->keep, world_frame(), 3);
    ck_assert_uint_eq(surface_poles(work->scratch, ball).count, 2);
    vec3 normal;
    surface_point_and_normal(ball, v2(1, PI / 2), &normal);
    ASSERT_POINT(normal, v3(0, 0, 1), 1e-4);
    const surface *tube = surface_ruled(work->keep, circle_about_z(work, v3(0, 0, 0), 1, 0),
                                        circle_about_z(work, v3(0, 0, 2), 2, 0));
    ASSERT_NEAR(tube->period.u, 1, 0);
    ASSERT_NEAR(tube->period.v, 0, 0);
}

JOB_TEST(inversion_follows_very_unequal_weights)
{
    static const double KNOTS[] = {0, 0, 1, 2, 3, 3}, POINTS[] = {0, 0, 0, 10, 0, 0, 10, 3, 0, 0, 3, 0},
                        WEIGHTS[] = {1, 7290, 1, 1};
    ik_curve *hook = NULL;
    ck_assert_int_eq(
        ik_curve_of_nurbs(test_context(),
                          &(ik_nurbs_curve){sizeof(ik_nurbs_curve), 1, 4, 6, KNOTS, POINTS, WEIGHTS}, &hook),
        IK_OK);
    ASSERT_POINT(
        curve_point(hook->curve, curve_nearest(work->scratch, curve_whole(hook->curve), v3(5, -1, 0))),
        v3(5, 0, 0), 1e-6);
    ik_curve_destroy(hook);
}

TEST_MAIN(inversion_follows_very_unequal_weights, splines_of_every_degree_reproduce_a_parabola,
          a_rational_arc_is_round, bad_knots_are_named, kinks_are_found_where_the_tangent_jumps,
          inversion_and_transforms_agree_on_every_kind, poles_and_periods_are_measured)
