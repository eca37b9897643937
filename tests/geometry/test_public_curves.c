/* The curves of nurbs.h. */
#include <string.h>

#include "tests/support/geometries.h"
#include "tests/support/handles.h"

#define EXACT 1e-9

static const double UP[] = {0, 0, 1};

static ik_nurbs_curve numbers(size_t degree, size_t count, const double *knots, const double *points,
                              const double *weights)
{
    return (ik_nurbs_curve){
        sizeof(ik_nurbs_curve), degree, count, count + degree + 1, knots, points, weights};
}

static const ik_curve *spline(size_t degree, size_t count, const double *knots, const double *points,
                              const double *weights)
{
    return MADE_CURVE(ik_curve_of_nurbs, (ik_nurbs_curve[]){numbers(degree, count, knots, points, weights)});
}

/* (2 (1 - t^2), 4 t) / (1 + t^2): a quarter of the circle of radius 2. */
static const ik_curve *quarter_circle(void)
{
    return spline(2, 3, (double[]){0, 0, 0, 1, 1, 1}, (double[]){2, 0, 0, 2, 2, 0, 0, 2, 0},
                  (double[]){1, 1, 2});
}

static const ik_curve *segment(vec3 a, vec3 b)
{
    return spline(1, 2, (double[]){0, 0, 1, 1}, (double[]){a.x, a.y, a.z, b.x, b.y, b.z}, NULL);
}

static double somewhere_on(const ik_curve *path)
{
    ik_curve_facts facts = curve_facts_of(path);
    return lerp(facts.start, facts.end, random_between(0.02, 0.98));
}

static void assert_part_of(const ik_curve *part, const ik_curve *whole, double tolerance)
{
    for (int i = 0; i < 12; i++) {
        double t = somewhere_on(part);
        ASSERT_POINT(curve_derivative(part, t, 0), curve_derivative(whole, t, 0), tolerance);
    }
}

static void assert_points(const ik_curve *path, const double *wanted, size_t count)
{
    ik_nurbs_curve got = curve_numbers(path);
    ck_assert_uint_eq(got.point_count, count);
    for (size_t i = 0; i < 3 * count; i++)
        ASSERT_NEAR(got.points[i], wanted[i], 1e-14);
}

/* At 0 the circle's series are 2 - 4 t^2 + 4 t^4 - 4 t^6 and 4 t - 4 t^3 + 4 t^5. */
START_TEST(a_circle_has_its_derivatives_and_reads_back)
{
    const ik_curve *arc = quarter_circle();
    const vec3 wanted[] = {v3(2, 0, 0),  v3(0, 4, 0),   v3(-8, 0, 0),   v3(0, -24, 0),
                           v3(96, 0, 0), v3(0, 480, 0), v3(-2880, 0, 0)};
    for (size_t order = 0; order < COUNT_OF(wanted); order++)
        ASSERT_POINT(curve_derivative(arc, 0, order), wanted[order], 1e-10);
    ASSERT_POINT(curve_derivative(arc, 0.5, 0), v3(1.2, 1.6, 0), 1e-15);
    assert_points(arc, (double[]){2, 0, 0, 2, 2, 0, 0, 2, 0}, 3);
    ik_nurbs_curve got = curve_numbers(arc);
    ck_assert(got.degree == 2 && got.knot_count == 6 && got.knots[3] == 1 && got.weights[2] == 2);
    ik_curve_facts facts = curve_facts_of(arc);
    ck_assert(facts.type == IK_CURVE_NURBS && !facts.is_closed);
    ASSERT_NEAR(length_of(arc), PI, EXACT);
    ik_nearest_point nearest = {.size = sizeof nearest};
    ck_assert_int_eq(ik_curve_find_nearest(NULL, arc, (double[]){3, 4, 4}, &nearest), IK_OK);
    ASSERT_NEAR(nearest.parameters[0], 0.5, EXACT);
    ASSERT_NEAR(nearest.distance, 5, EXACT);
}
END_TEST

START_TEST(bad_numbers_are_named)
{
    const double knots[] = {0, 0, 1, 1}, points[] = {0, 0, 0, 1, 0, 0, 2, 0, 0, 3, 1, 0};
    ik_nurbs_curve short_of_knots = numbers(1, 3, knots, points, NULL);
    short_of_knots.knot_count = 4;
    const struct {
        ik_nurbs_curve given;
        const char *text;
    } cases[] = {{numbers(0, 2, knots, points, NULL), "the degree is 0"},
                 {numbers(2, 2, knots, points, NULL), "needs at least 3 control points"},
                 {short_of_knots, "need 5 knots, not 4"},
                 {numbers(1, 2, (double[]){0, 2, 1, 3}, points, NULL), "knot 2 is 1, below the 2"},
                 {numbers(1, 2, (double[]){0, 1, 1, 3}, points, NULL), "span nothing"},
                 {numbers(1, 2, (double[]){0, 1, NAN, 3}, points, NULL), "knot 2 is not finite"},
                 {numbers(1, 4, (double[]){0, 0, 1, 1, 2, 2}, points, NULL), "knot 1 stands more often"},
                 {numbers(1, 2, knots, NULL, NULL), "null"},
                 {numbers(1, 2, knots, (double[]){0, 0, 0, 0, INFINITY, 0}, NULL), "point 1 is not finite"},
                 {numbers(1, 2, knots, points, (double[]){1, -1}), "weight 1 is -1"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        ASSERT_NO_CURVE(IK_ERROR_ARGUMENT, cases[i].text, ik_curve_of_nurbs, &cases[i].given);
    const ik_curve *arc = quarter_circle();
    double values[3];
    assert_refused(ik_curve_evaluate(test_context(), arc, 1.5, 0, values), IK_ERROR_ARGUMENT,
                   "t is 1.5, outside");
    assert_refused(ik_curve_evaluate(test_context(), arc, 0, 7, values), IK_ERROR_ARGUMENT, "the order is 7");
    ASSERT_NO_CURVE(IK_ERROR_ARGUMENT, "null", ik_curve_reverse, NULL);
    ASSERT_NO_CURVE(IK_ERROR_ARGUMENT, "would pass the degree", ik_curve_insert_knot, arc, 0.5, 3);
    ASSERT_NO_CURVE(IK_ERROR_ARGUMENT, "not inside the range", ik_curve_insert_knot, arc, 1, 1);
    ASSERT_NO_CURVE(IK_ERROR_ARGUMENT, "stands 0 times", ik_curve_remove_knot, arc, 0.5, 1, 1);
    ASSERT_NO_CURVE(IK_ERROR_ARGUMENT, "not to 1", ik_curve_raise_degree, arc, 1);
    ASSERT_NO_CURVE(IK_ERROR_ARGUMENT, "singular", ik_curve_transform, arc, (double[12]){1});
    ASSERT_NO_CURVE(IK_ERROR_ARGUMENT, "the normal is zero", ik_curve_mirror, arc, UP, (double[3]){0});
    ASSERT_NO_CURVE(IK_ERROR_ARGUMENT, "the length is -1", ik_curve_extend, arc, IK_END_HIGH, -1);
    ASSERT_NO_CURVE(IK_ERROR_ARGUMENT, "the tolerance is 0", ik_curve_to_nurbs, arc, 0);
}
END_TEST

START_TEST(insertion_and_raising_give_the_known_points)
{
    const ik_curve *arch =
        spline(2, 3, (double[]){0, 0, 0, 1, 1, 1}, (double[]){0, 0, 0, 3, 6, 0, 6, 0, 0}, NULL);
    assert_points(MADE_CURVE(ik_curve_insert_knot, arch, 0.5, 2),
                  (double[]){0, 0, 0, 1.5, 3, 0, 3, 3, 0, 4.5, 3, 0, 6, 0, 0}, 5);
    assert_points(MADE_CURVE(ik_curve_raise_degree, arch, 3), (double[]){0, 0, 0, 2, 4, 0, 4, 4, 0, 6, 0, 0},
                  4);
    /* The Bernstein polynomials of any degree give t from evenly spaced points. */
    ik_nurbs_curve line =
        curve_numbers(MADE_CURVE(ik_curve_raise_degree, segment(v3(0, 0, 0), v3(64, 0, 0)), 64));
    for (size_t i = 0; i <= 64; i++)
        ASSERT_NEAR(line.points[3 * i], (double)i, 1e-12);
}
END_TEST

JOB_TEST(knots_and_degrees_change_no_shape)
{
    for (uint32_t i = 0; i < 70; i++) {
        size_t degree = 1 + i % 7, times = 1 + random_below((uint32_t)degree);
        const ik_curve *path = public_curve(wavy_curve(work->keep, (uint32_t)degree));
        double knot = somewhere_on(path);
        const ik_curve *finer = MADE_CURVE(ik_curve_insert_knot, path, knot, times);
        const ik_curve *raised = MADE_CURVE(ik_curve_raise_degree, finer, degree + 2);
        const ik_curve *again = MADE_CURVE(ik_curve_remove_knot, raised, knot, times + 2, 1e-7);
        assert_part_of(finer, path, 1e-12);
        assert_part_of(raised, path, 1e-12);
        assert_part_of(again, path, 1e-7);
        /* There were four spans, and each gains a point with each degree. */
        ck_assert_uint_eq(curve_numbers(finer).point_count, degree + 4 + times);
        ck_assert_uint_eq(curve_numbers(again).point_count, degree + 4 + 8);
    }
}

JOB_TEST(a_knot_that_is_needed_goes_only_within_the_tolerance)
{
    const ik_curve *roof =
        spline(1, 3, (double[]){0, 0, 1, 2, 2}, (double[]){0, 0, 0, 1, 0.25, 0, 2, 0, 0}, NULL);
    ASSERT_NO_CURVE(IK_ERROR_GEOMETRY, "could move by 0.25 mm", ik_curve_remove_knot, roof, 1, 1, 0.24);
    assert_points(MADE_CURVE(ik_curve_remove_knot, roof, 1, 1, 0.26), (double[]){0, 0, 0, 2, 0, 0}, 2);
    int removed = 0;
    for (uint32_t i = 0; i < 100; i++) {
        const ik_curve *path = public_curve(wavy_curve(work->keep, 2 + i % 4));
        ik_nurbs_curve given = curve_numbers(path);
        ik_status status = ik_curve_remove_knot(NULL, path, given.knots[given.degree + 2], 1, 1, &made_curve);
        if (status != IK_OK)
            continue;
        const ik_curve *fewer = kept_curve(status);
        double end = curve_facts_of(path).end;
        assert_part_of(fewer, path, 1);
        ASSERT_POINT(curve_derivative(fewer, end, 0), curve_derivative(path, end, 0), 1e-12);
        removed++;
    }
    ck_assert(removed > 10 && removed < 100);
}

JOB_TEST(every_kind_splits_converts_and_joins_again)
{
    for (int i = 0; i < TEST_CURVES; i++) {
        const ik_curve *path = public_curve(test_curve(work->keep, i));
        ik_curve *before = NULL, *after = NULL;
        double t = somewhere_on(path), length = length_of(path);
        ck_assert_int_eq(ik_curve_split(test_context(), path, t, &before, &after), IK_OK);
        ck_assert(curve_facts_of(before).end == t && curve_facts_of(after).start == t);
        assert_part_of(before, path, EXACT);
        assert_part_of(after, path, EXACT);
        ik_continuity joint = CONTINUITY(ik_curves_get_continuity, before, IK_END_HIGH, after, 1e-9);
        ck_assert_msg(joint.parametric == 3 && joint.geometric == 2, "kind %d", i);
        const ik_curve *parts[] = {MADE_CURVE(ik_curve_to_nurbs, before, 1e-7),
                                   MADE_CURVE(ik_curve_to_nurbs, after, 1e-7)};
        for (int first = 0; first < 2; first++) {
            const ik_curve *other = i % 2 ? MADE_CURVE(ik_curve_reverse, parts[!first]) : parts[!first];
            const ik_curve *whole = MADE_CURVE(ik_curves_join, parts[first], other, 1e-9);
            assert_part_of(parts[0], whole, EXACT);
            assert_part_of(parts[1], whole, EXACT);
            ASSERT_NEAR(length_of(whole), length, 1e-6);
        }
        ik_curve_destroy(before);
        ik_curve_destroy(after);
    }
}

JOB_TEST(a_quarter_is_mirrored_into_a_circle)
{
    const ik_curve *path = quarter_circle();
    for (int axis = 0; axis < 2; axis++)
        path = MADE_CURVE(ik_curves_join, path,
                          MADE_CURVE(ik_curve_mirror, path, UP, v3(3 * !axis, 3 * axis, 0).at), 1e-12);
    ik_curve_facts facts = curve_facts_of(path);
    ck_assert(facts.is_closed && facts.end == 4);
    ASSERT_NEAR(length_of(path), 4 * PI, EXACT);
    ASSERT_POINT(curve_derivative(path, 2.5, 0), v3(-1.2, -1.6, 0), 1e-14);
    ck_assert_int_eq(CONTINUITY(ik_curve_get_continuity, path, 0, 1e-9).geometric, 2);
    const ik_curve *moved =
        MADE_CURVE(ik_curve_transform, path, (double[]){0, 1, 0, 5, 2, 0, 0, 6, 0, 0, 1, 7});
    ASSERT_POINT(curve_derivative(moved, 0.5, 0), v3(6.6, 8.4, 7), 1e-14);
    ASSERT_NO_CURVE(IK_ERROR_GEOMETRY, "ends are 1 mm apart", ik_curves_join, quarter_circle(),
                    segment(v3(0, 3, 0), v3(9, 9, 9)), 0.5);
    ASSERT_NO_CURVE(IK_ERROR_ARGUMENT, "not a NURBS", ik_curves_join, path,
                    public_curve(test_curve(work->keep, 1)), 0.5);
}

static void assert_orders(ik_continuity found, int parametric, int geometric)
{
    ck_assert_msg(found.parametric == parametric && found.geometric == geometric, "C%d G%d, not C%d G%d",
                  found.parametric, found.geometric, parametric, geometric);
}

JOB_TEST(continuity_tells_gaps_corners_and_jumps_in_curvature)
{
    const ik_curve *arc = quarter_circle();
    const struct {
        vec3 from, to;
        int parametric, geometric;
        double gap, angle;
    } lines[] = {{v3(0, 2, 0), v3(-2, 2, 0), 1, 1, 0, 0},  {v3(-2, 2, 0), v3(0, 2, 0), 1, 1, 0, 0},
                 {v3(0, 2, 0), v3(-5, 2, 0), 0, 1, 0, 0},  {v3(0, 2, 0), v3(-1, 3, 0), 0, 0, 0, 45},
                 {v3(0, 2, 0), v3(2, 2, 0), 0, 0, 0, 180}, {v3(0, 2.5, 0), v3(-2, 2.5, 0), -1, -1, 0.5, 0}};
    for (size_t i = 0; i < COUNT_OF(lines); i++) {
        ik_continuity found =
            CONTINUITY(ik_curves_get_continuity, arc, IK_END_HIGH, segment(lines[i].from, lines[i].to), 1e-6);
        assert_orders(found, lines[i].parametric, lines[i].geometric);
        ASSERT_POINT(v3(found.gap, found.angle, found.curvature), v3(lines[i].gap, lines[i].angle, 0.5),
                     EXACT);
    }
    /* A simple knot of degree n is C(n - 1). */
    for (int degree = 1; degree <= 5; degree++) {
        const ik_curve *path = public_curve(wavy_curve(work->keep, (uint32_t)degree));
        assert_orders(CONTINUITY(ik_curve_get_continuity, path, curve_numbers(path).knots[degree + 1], 1e-9),
                      degree > 4 ? 3 : degree - 1, degree > 3 ? 2 : degree - 1);
    }
    const ik_curve *pausing =
        spline(2, 3, (double[]){0, 0, 0, 1, 1, 1}, (double[]){0, 0, 0, 1, 0, 0, 1, 0, 0}, NULL);
    assert_orders(
        CONTINUITY(ik_curves_get_continuity, pausing, IK_END_HIGH, segment(v3(1, 0, 0), v3(2, 0, 0)), 1e-6),
        0, 2);
}

static vec3 polynomial(double t, size_t degree, vec3 *slope)
{
    *slope = v3(1, (double)degree * pow(t, (double)degree - 1), 0);
    return v3(t, pow(t, (double)degree), 1);
}

START_TEST(interpolation_gives_back_a_polynomial_of_its_degree)
{
    enum { MOST = 14 };
    for (size_t i = 0; i < 72; i++) {
        size_t degree = 1 + i % 9, ends = degree > 1 ? i / 9 % 4 : 0,
               count = i < 36 ? MOST : degree + 1 - (ends > 0);
        double parameters[MOST], points[MOST][3];
        vec3 slopes[MOST], slope;
        for (size_t k = 0; k < count; k++) {
            parameters[k] = ((double)k + random_between(-0.3, 0.3)) / (double)count + 0.2;
            memcpy(points[k], (vec3[]){polynomial(parameters[k], degree, &slopes[k])}, sizeof points[k]);
        }
        ik_interpolation_options options = {sizeof options,
                                            degree,
                                            parameters,
                                            ends & 1 ? slopes[0].at : NULL,
                                            ends & 2 ? slopes[count - 1].at : NULL,
                                            false};
        const ik_curve *path = MADE_CURVE(ik_curve_interpolate, (double *)points, count, &options);
        double t = somewhere_on(path);
        ASSERT_POINT(curve_derivative(path, t, 0), polynomial(t, degree, &slope), EXACT);
    }
}
END_TEST

/* On even knots, a periodic cubic through the corners of a square passes 11 / 8 as far out as their
 * midpoints. */
START_TEST(a_periodic_interpolant_is_smooth_through_its_start)
{
    const double square[] = {1, 0, 0, 0, 1, 0, -1, 0, 0, 0, -1, 0, 1, 0, 0};
    ik_interpolation_options options;
    ik_interpolation_options_init(&options, sizeof options);
    options.is_periodic = true;
    const ik_curve *ring = MADE_CURVE(ik_curve_interpolate, square, 5, &options);
    ASSERT_POINT(curve_derivative(ring, sqrt(0.5), 0), v3(11.0 / 16, 11.0 / 16, 0), 1e-14);
    for (options.degree = 3; options.degree <= 9; options.degree++) {
        ring = MADE_CURVE(ik_curve_interpolate, square, 5, &options);
        ASSERT_POINT(curve_derivative(ring, sqrt(2), 0), v3(0, 1, 0), 1e-12);
        ck_assert_int_ge(CONTINUITY(ik_curve_get_continuity, ring, 0, 1e-12).parametric, 2);
    }
    options.degree = 3;
    ASSERT_NO_CURVE(IK_ERROR_ARGUMENT, "the last repeats the first", ik_curve_interpolate, square, 4,
                    &options);
    ASSERT_NO_CURVE(IK_ERROR_ARGUMENT, "point 2 is the same as point 1", ik_curve_interpolate, (double[9]){1},
                    3, NULL);
    ck_assert_uint_eq(curve_numbers(MADE_CURVE(ik_curve_interpolate, square, 2, NULL)).degree, 1);
}
END_TEST

JOB_TEST(curves_are_extended_and_offset)
{
    const ik_curve *arc = quarter_circle(), *longer = MADE_CURVE(ik_curve_extend, arc, IK_END_LOW, 50);
    ASSERT_NEAR(length_of(longer), PI + 50, 1e-7);
    assert_part_of(arc, longer, 1e-12);
    const ik_curve *inner = MADE_CURVE(ik_curve_offset, arc, UP, 0.5);
    ASSERT_POINT(curve_derivative(inner, 0.5, 0), v3(0.9, 1.2, 0), 1e-14);
    ASSERT_NEAR(v3_length(curve_derivative(MADE_CURVE(ik_curve_to_nurbs, inner, 1e-8), 0.377, 0)), 1.5, 1e-8);
    ASSERT_NO_CURVE(IK_ERROR_GEOMETRY, "the best spline", ik_curve_to_nurbs, inner, 1e-20);

    const ik_curve *circle = public_curve(
        curve_conic(work->keep, CURVE_ELLIPSE, v3(1, 1, 0), v3(2, 0, 0), v3(0, 2, 0), 0, FULL_TURN));
    ik_curve_facts wider = curve_facts_of(MADE_CURVE(ik_curve_offset, circle, UP, -1));
    ck_assert(wider.type == IK_CURVE_CIRCLE && wider.x[0] == 3 && wider.origin[1] == 1);
    ASSERT_NO_CURVE(IK_ERROR_GEOMETRY, "a single point", ik_curve_offset, circle, UP, 2);
    ASSERT_NO_CURVE(IK_ERROR_GEOMETRY, "cannot go on", ik_curve_extend, circle, IK_END_HIGH, 2);
    ASSERT_NO_CURVE(IK_ERROR_GEOMETRY, "corner at t = 1", ik_curve_offset,
                    MADE_CURVE(ik_curves_join, arc, segment(v3(0, 2, 0), v3(0, 0, 0)), 1e-9), UP, 1);
    ASSERT_NO_CURVE(IK_ERROR_GEOMETRY, "along the normal", ik_curve_offset, segment(v3(0, 0, 0), v3(0, 0, 2)),
                    UP, 1);
}

TEST_MAIN(a_circle_has_its_derivatives_and_reads_back, bad_numbers_are_named,
          insertion_and_raising_give_the_known_points, knots_and_degrees_change_no_shape,
          a_knot_that_is_needed_goes_only_within_the_tolerance, every_kind_splits_converts_and_joins_again,
          a_quarter_is_mirrored_into_a_circle, continuity_tells_gaps_corners_and_jumps_in_curvature,
          interpolation_gives_back_a_polynomial_of_its_degree,
          a_periodic_interpolant_is_smooth_through_its_start, curves_are_extended_and_offset)
