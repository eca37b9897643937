/* An extension changes nothing where the source was, goes on smoothly, and reaches as far as it is asked to.
 */
#include "kernel/geometry/curvature.h"
#include "kernel/geometry/extend.h"
#include "kernel/geometry/to_nurbs.h"
#include "tests/support/geometries.h"
#include "tests/support/loose_model.h"
#include "tests/support/suite.h"

enum { STEPS = 200 };

static const double LENGTHS[] = {0.01, 1, 300};

static double polyline_length(const curve *path, double from, double to)
{
    double length = 0;
    for (int i = 0; i < STEPS; i++)
        length += v3_distance(curve_point(path, lerp(from, to, (double)i / STEPS)),
                              curve_point(path, lerp(from, to, (i + 1.0) / STEPS)));
    return length;
}

static void assert_smooth_at(const curve *path, double t)
{
    series before, after;
    curve_series(path, t - 1e-11, 2, &before);
    curve_series(path, t + 1e-11, 2, &after);
    ASSERT_POINT(after.terms[0], before.terms[0], 1e-7);
    ASSERT_POINT(after.terms[1], before.terms[1], 1e-6 * v3_length(before.terms[1]));
    vec3 bend = curvature_vector(before.terms[1], series_derivative(&before, 2, 0));
    ASSERT_POINT(curvature_vector(after.terms[1], series_derivative(&after, 2, 0)), bend,
                 1e-5 * (1 + v3_length(bend)));
}

static void assert_smooth_over(job *work, const curve *path, double seam, double limit)
{
    real_array joints = {0};
    PUSH(work->scratch, joints, seam);
    curve_joints(work->scratch, path, lesser(seam, limit), greater(seam, limit), &joints);
    for (uint32_t i = 0; i < joints.count; i++)
        assert_smooth_at(path, joints.items[i]);
}

static void check_lengthened_curve(job *work, const curve *path, int end, double length, bool may_close)
{
    const curve *longer = curve_lengthened(work->keep, path, end, length);
    double seam = end ? path->end : path->start, limit = end ? longer->end : longer->start,
           t = random_parameter(path);
    ASSERT_NEAR(end ? longer->start : longer->end, end ? path->start : path->end, 1e-12);
    ASSERT_POINT(curve_point(longer, t), curve_point(path, t), 1e-9);
    assert_smooth_over(work, longer, seam, limit);
    if (!may_close)
        ASSERT_NEAR(polyline_length(longer, seam, limit), length, 0.01 * length);
    if (longer->kind == CURVE_NURBS)
        ck_assert(strip_has_positive_weights((spline_strip[]){curve_strip(longer->nurbs)}));
}

JOB_TEST(every_curve_is_lengthened)
{
    for (int i = 0; i < TEST_CURVES * 6; i++) {
        int index = i / 6, end = i % 2;
        double length = LENGTHS[i % 3];
        bool ends_in_arc = index == 1 || (index == 6 && !end);
        check_lengthened_curve(work, test_curve(work->keep, index), end, length, ends_in_arc && length > 1);
    }
}

JOB_TEST(splines_of_any_degree_run_out_straight)
{
    for (uint32_t i = 0; i < 120; i++) {
        const curve *path = wavy_curve(work->keep, 1 + i % 12);
        check_lengthened_curve(work, path, (int)(i / 12 % 2), 1000, false);
        const curve *longer = curve_lengthened(work->keep, path, 1, 1000);
        if (path->nurbs.basis.degree > 2)
            ASSERT_NEAR(v3_distance(curve_point(longer, longer->end), curve_point(path, path->end)), 1000,
                        10);
    }
}

JOB_TEST(a_rational_arc_goes_on_round_its_circle)
{
    double error = 0;
    const curve *circle = circle_about_z(work, v3(0, 0, 0), 3, 0).curve;
    const curve *quarter =
        curve_nurbs(work->keep, curve_to_nurbs(work->keep, circle, 0, PI / 2, 0, &error), 0, 0);
    const curve *longer =
        curve_lengthened(work->keep, curve_lengthened(work->keep, quarter, 1, PI), 0, PI / 2);
    ASSERT_POINT(curve_point(longer, longer->end), v3(3 * cos(5 * PI / 6), 1.5, 0), 1e-8);
    ASSERT_POINT(curve_point(longer, longer->start), v3(3 * cos(PI / 6), -1.5, 0), 1e-8);
}

JOB_TEST(a_spline_that_stands_still_goes_on_along_its_tangent)
{
    static const double knots[] = {0, 0, 0, 0, 1, 1, 1, 1};
    const weighted_point tips[] = {{3, 6, 0, 1}, {3, 6, 1e-7, 1}, {3.0003, 6.0004, 0, 1}};
    for (size_t i = 0; i < COUNT_OF(tips); i++) {
        const weighted_point points[] = {{0, 0, 0, 1}, {0, 2, 0, 1}, {3, 6, 0, 1}, tips[i]};
        const curve *path = curve_nurbs(work->keep, (nurbs_curve){{knots, 3, 4}, points}, 0, 1);
        const curve *longer = curve_lengthened(work->keep, path, 1, 10);
        ASSERT_POINT(curve_point(longer, longer->end), v3_add(unweighted(tips[i]), v3(6, 8, 0)), 1e-6);
        ck_assert(longer->end < 10);
        /* The same as a curve with no formula beyond its end. */
        longer = curve_lengthened(
            work->keep, curve_on_surface(work->keep, path, surface_plane(work->keep, world_frame())), 1, 10);
        ASSERT_POINT(curve_point(longer, longer->end), v3(9, 14, 0), 0.01);
    }
}

static const curve *line_on(job *work, const surface *support, int axis, vec2 through)
{
    through.at[axis] = 0;
    const curve *line = curve_conic(work->keep, CURVE_LINE, v3(through.u, through.v, 0), v3(!axis, axis, 0),
                                    v3(0, 0, 0), 0, 1);
    return curve_on_surface(work->keep, line, support);
}

static void check_lengthened_surface(job *work, const surface *support, int axis, int end, double length,
                                     bool may_stop)
{
    box2 bounds = support->range;
    const surface *longer = surface_lengthened(work->keep, support, &bounds, axis, end, length);
    vec2 uv = random_parameters(support);
    ASSERT_POINT(surface_point(longer, uv), surface_point(support, uv), 1e-9);
    double seam = (end ? support->range.high : support->range.low).at[axis],
           limit = (end ? bounds.high : bounds.low).at[axis];
    ck_assert(end ? limit > seam : limit < seam);
    ck_assert(longer->period.at[axis] > 0 ||
              fabs(clamp(limit, longer->domain.low.at[axis], longer->domain.high.at[axis]) - limit) < 1e-9);
    real_array joints = {0};
    PUSH(work->scratch, joints, seam);
    surface_joints(work->scratch, longer, axis, lesser(seam, limit), greater(seam, limit), &joints);
    for (uint32_t i = 0; i < joints.count; i++) {
        vec2 before = uv, after = uv;
        before.at[axis] = joints.items[i] - 1e-11;
        after.at[axis] = joints.items[i] + 1e-11;
        vec3 normal, other, point = surface_point_and_normal(longer, before, &normal);
        ASSERT_POINT(surface_point_and_normal(longer, after, &other), point, 1e-7);
        ASSERT_POINT(other, normal, 1e-6);
        transform frame = transform_frame(point, normal, v3(0, 0, 0));
        bending a = surface_bending(longer, bounds, before, &frame),
                b = surface_bending(longer, bounds, after, &frame);
        ASSERT_POINT(v3(b.xx, b.xy, b.yy), v3(a.xx, a.xy, a.yy),
                     1e-5 * (1 + v3_length(v3(a.xx, a.xy, a.yy))));
    }
    double travelled = polyline_length(line_on(work, longer, axis, uv), seam, limit);
    ck_assert_msg((may_stop || travelled > 0.5 * length) && travelled < 8 * length, "%g for %g", travelled,
                  length);
    if (surface_spline(longer))
        ck_assert(strip_has_positive_weights(
            (spline_strip[]){surface_strip(work->scratch, surface_spline(longer), 1)}));
}

JOB_TEST(every_surface_is_lengthened_on_every_side)
{
    for (int i = 0; i < TEST_SURFACES * 12; i++) {
        int index = i / 12, axis = i / 2 % 2;
        const surface *support = test_surface(work->keep, index);
        double length = LENGTHS[i % 3];
        bool may_stop = surface_is_angle(support, axis) || index == 2 || (index == 9 && axis == 0);
        check_lengthened_surface(work, support, axis, i % 2, length, may_stop && length >= 1);
    }
}

JOB_TEST(a_side_stops_at_a_pole_and_at_a_full_turn)
{
    const curve *slant = curve_line(work->keep, v3(3, 0, 0), v3(2, 0, 1));
    const surface *cone = surface_revolution(work->keep, slant, v3(0, 0, 0), v3(0, 0, 1), 1, 2);
    box2 bounds = cone->range;
    const surface *pointed = surface_lengthened(work->keep, cone, &bounds, 0, 1, 100);
    ASSERT_POINT(surface_point(pointed, bounds.high), v3(0, 0, 3), 1e-9);
    ck_assert_ptr_eq(surface_lengthened(work->keep, pointed, &bounds, 0, 1, 100), pointed);
    surface_lengthened(work->keep, pointed, &bounds, 1, 0, 100);
    ASSERT_NEAR(box2_extent(bounds, 1), FULL_TURN, 1e-12);

    const surface *wall = surface_extrusion(work->keep, test_curve(work->keep, 1), v3(0, 1, 0));
    ASSERT_NEAR(surface_extended(work->keep, wall, wall->range, 100)->period.u, FULL_TURN, 1e-12);
}

TEST_MAIN(every_curve_is_lengthened, splines_of_any_degree_run_out_straight,
          a_rational_arc_goes_on_round_its_circle, a_spline_that_stands_still_goes_on_along_its_tangent,
          every_surface_is_lengthened_on_every_side, a_side_stops_at_a_pole_and_at_a_full_turn)
