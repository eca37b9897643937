/* The surfaces of nurbs.h. */
#include <string.h>

#include "kernel/geometry/spline_strip.h"
#include "tests/support/geometries.h"
#include "tests/support/handles.h"
#include "tests/support/loose_model.h"

#define EXACT 1e-9

static const double LINEAR[] = {0, 0, 1, 1};

/* Its corners in the order of the grid. */
static const ik_surface *bilinear(const double corners[12])
{
    return MADE_SURFACE(
        ik_surface_of_nurbs,
        &(ik_nurbs_surface){sizeof(ik_nurbs_surface), {1, 1}, {2, 2}, {4, 4}, LINEAR, LINEAR, corners, NULL});
}

/* A quarter of the cylinder of radius 2 about z, 3 high. */
static const ik_surface *quarter_wall(void)
{
    const double points[] = {2, 0, 0, 2, 2, 0, 0, 2, 0, 2, 0, 3, 2, 2, 3, 0, 2, 3};
    return MADE_SURFACE(ik_surface_of_nurbs, &(ik_nurbs_surface){sizeof(ik_nurbs_surface),
                                                                 {2, 1},
                                                                 {3, 2},
                                                                 {6, 4},
                                                                 (double[]){0, 0, 0, 1, 1, 1},
                                                                 LINEAR,
                                                                 points,
                                                                 (double[]){1, 1, 2, 1, 1, 2}});
}

static vec2 somewhere_on(const ik_surface *handle)
{
    return random_parameters(handle->surface);
}

static void assert_part_of(const ik_surface *part, const ik_surface *whole, double tolerance)
{
    for (int i = 0; i < 8; i++) {
        vec2 uv = somewhere_on(part);
        ASSERT_POINT(surface_place(part, uv), surface_place(whole, uv), tolerance);
    }
}

static ik_nearest_point nearest_on(const ik_surface *handle, vec3 point)
{
    ik_nearest_point nearest = {.size = sizeof nearest};
    ck_assert_int_eq(ik_surface_find_nearest(test_context(), handle, point.at, &nearest), IK_OK);
    return nearest;
}

START_TEST(a_wall_has_its_derivatives_and_reads_back)
{
    const ik_surface *wall = quarter_wall(),
                     *saddle = bilinear((double[]){0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 5});
    double values[18];
    const double wanted[][18] = {{2, 0, 1.5, 0, 4, 0, 0, 0, 3, -8, 0, 0, 0, 0, 0, 0, 0, 0},
                                 {0, 0.5, 0, 1, 0, 2.5, 0, 1, 0, 0, 0, 0, 0, 0, 5, 0, 0, 0}};
    for (int i = 0; i < 2; i++) {
        ck_assert_int_eq(ik_surface_evaluate(NULL, i ? saddle : wall, 0, 0.5, 2, values), IK_OK);
        for (size_t k = 0; k < COUNT_OF(values); k++)
            ASSERT_NEAR(values[k], wanted[i][k], 1e-14);
    }
    ik_nurbs_surface got = surface_numbers(wall);
    ck_assert(got.degree[0] == 2 && got.point_count[1] == 2 && got.knot_count[0] == 6 && got.v_knots[2] == 1);
    ck_assert(got.points[16] == 2 && got.weights[5] == 2);
    assert_part_of(MADE_SURFACE(ik_surface_of_nurbs, &got), wall, 0);
    ik_nearest_point nearest = nearest_on(wall, v3(3, 4, 7));
    ASSERT_POINT(v3(nearest.parameters[0], nearest.parameters[1], nearest.distance), v3(0.5, 1, 5), EXACT);

    got.knot_count[1] = 5;
    ASSERT_NO_SURFACE(IK_ERROR_ARGUMENT, "along v, 2 control points of degree 1 need 4 knots",
                      ik_surface_of_nurbs, &got);
    assert_refused(ik_surface_evaluate(test_context(), wall, 0, NAN, 0, values), IK_ERROR_ARGUMENT,
                   "v is nan");
    ASSERT_NO_SURFACE(IK_ERROR_ARGUMENT, "the axis is 2", ik_surface_raise_degree, wall, 2, 3);
    ASSERT_NO_SURFACE(IK_ERROR_ARGUMENT, "not an ik_side", ik_surface_extend, wall, (ik_side)4, 1);
}
END_TEST

JOB_TEST(facts_tell_the_shape_however_it_is_defined)
{
    const curve *slant = curve_line(work->keep, v3(3, 0, 0), v3(2, 0, 1));
    const ik_surface *turned =
        public_surface(surface_revolution(work->keep, slant, v3(0, 0, 0), v3(0, 0, 1), 1, 2));
    ik_surface_facts cone = surface_facts_of(turned),
                     ring = surface_facts_of(public_surface(test_surface(work->keep, 4)));
    ck_assert(cone.type == IK_SURFACE_REVOLUTION && cone.shape == IK_SURFACE_CONE && cone.high[1] == 2);
    ASSERT_POINT(v3(cone.origin[2], cone.axis[2], cone.half_angle), v3(3, 1, 45), EXACT);
    ck_assert(ring.type == IK_SURFACE_TORUS && ring.shape == IK_SURFACE_TORUS);
    ASSERT_POINT(v3(ring.radius, ring.tube_radius, ring.period[1]), v3(5, 2, FULL_TURN), EXACT);
    ck_assert_int_eq(surface_facts_of(quarter_wall()).shape, IK_SURFACE_OTHER);
    ASSERT_NO_SURFACE(IK_ERROR_ARGUMENT, "not a NURBS", ik_surface_insert_knot, turned, 0, 0.5, 1);
    /* Its nearest point is within its range, on the side at the angle 1. */
    vec3 corner = surface_place(turned, v2(0, 1));
    ASSERT_NEAR(nearest_on(turned, surface_place(turned, v2(0, 0.5))).parameters[1], 1, 0);
    ASSERT_NEAR(nearest_on(turned, v3_scale(corner, 2)).distance, 3, EXACT);
}

JOB_TEST(knots_and_degrees_change_no_shape)
{
    for (uint32_t i = 0; i < 16; i++) {
        const ik_surface *net = public_surface(wavy_surface(work->keep, 2 + i % 3, 2 + i / 4));
        size_t axis = i % 2, degree = surface_numbers(net).degree[axis];
        double knot = somewhere_on(net).at[axis];
        const ik_surface *finer = MADE_SURFACE(ik_surface_insert_knot, net, axis, knot, 2);
        const ik_surface *raised = MADE_SURFACE(ik_surface_raise_degree, finer, axis, degree + 1);
        const ik_surface *again = MADE_SURFACE(ik_surface_remove_knot, raised, axis, knot, 3, 1e-8);
        assert_part_of(finer, net, 1e-12);
        assert_part_of(raised, net, 1e-12);
        assert_part_of(again, net, 1e-8);
        ck_assert_uint_eq(surface_numbers(again).point_count[axis], degree + 4 + 4);
        ASSERT_NO_SURFACE(IK_ERROR_GEOMETRY, "without the knot", ik_surface_remove_knot, net, axis,
                          surface_spline(net->surface)->basis[axis].knots[degree + 2], 1, 1e-4);
    }
}

/* One of the eight ways to lay the same net on its parameters. */
static const ik_surface *relaid(job *work, const ik_surface *handle, int way)
{
    nurbs_surface net = *surface_spline(handle->surface);
    for (int axis = 0; axis < 2; axis++) {
        spline_strip strip = strip_over(work->keep, surface_strip(work->keep, &net, axis),
                                        way >> axis & 1 ? 5 : 2, way >> axis & 1 ? 2 : 5);
        net = strip_surface(work->keep, strip, axis ^ (axis & way >> 2), net.basis[!axis]);
    }
    return public_surface(surface_nurbs(work->keep, net, box2_empty()));
}

JOB_TEST(halves_join_again_however_the_second_is_laid)
{
    for (int i = 0; i < 32; i++) {
        const ik_surface *net = public_surface(wavy_surface(work->keep, 3, 2));
        size_t axis = (size_t)i % 2, first = (size_t)i / 2 % 2;
        ik_surface *parts[2] = {NULL, NULL};
        ck_assert_int_eq(
            ik_surface_split(test_context(), net, axis, somewhere_on(net).at[axis], &parts[0], &parts[1]),
            IK_OK);
        assert_part_of(parts[0], net, 1e-12);
        assert_part_of(parts[1], net, 1e-12);
        ik_side side = (ik_side)(2 * axis + !first);
        ck_assert_int_eq(
            CONTINUITY(ik_surfaces_get_continuity, parts[first], side, parts[!first], 1e-9).parametric, 3);
        const ik_surface *other =
            MADE_SURFACE(ik_surface_insert_knot, parts[!first], !axis, somewhere_on(net).at[!axis], 1);
        other = relaid(work, MADE_SURFACE(ik_surface_raise_degree, other, !axis, 4), i / 4);
        ik_continuity joint = CONTINUITY(ik_surfaces_get_continuity, parts[first], side, other, 1e-9);
        ck_assert_msg(joint.parametric == 0 && joint.geometric >= 1, "%d: C%d G%d", i, joint.parametric,
                      joint.geometric);
        const ik_surface *whole = MADE_SURFACE(ik_surfaces_join, parts[first], other, 1e-9);
        assert_part_of(parts[first], whole, 1e-11);
        ASSERT_NEAR(nearest_on(whole, surface_place(other, somewhere_on(other))).distance, 0, EXACT);
        ik_surface_destroy(parts[0]);
        ik_surface_destroy(parts[1]);
    }
}

START_TEST(a_quarter_is_mirrored_into_a_tube)
{
    const ik_surface *wall = quarter_wall();
    for (int axis = 0; axis < 2; axis++)
        wall =
            MADE_SURFACE(ik_surfaces_join, wall,
                         MADE_SURFACE(ik_surface_mirror, wall, (double[3]){0}, v3(!axis, axis, 0).at), 1e-12);
    ASSERT_NEAR(surface_facts_of(wall).period[0], 4, 0);
    ASSERT_POINT(surface_place(wall, v2(-1.5, 1)), v3(-1.2, -1.6, 3), 1e-14);
    ck_assert_int_eq(CONTINUITY(ik_surface_get_continuity, wall, 0, 0, 1e-9).geometric, 2);
    ck_assert_int_eq(CONTINUITY(ik_surface_get_continuity, wall, 0, 1, 1e-9).geometric, 2);
    ASSERT_NO_SURFACE(IK_ERROR_GEOMETRY, "it is closed there", ik_surface_extend, wall, IK_SIDE_HIGH_U, 1);
    const ik_surface *above =
        MADE_SURFACE(ik_surface_transform, wall, (double[]){1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 4});
    ASSERT_NO_SURFACE(IK_ERROR_GEOMETRY, "are 1 mm apart", ik_surfaces_join, wall, above, 0.5);
    ASSERT_POINT(surface_place(MADE_SURFACE(ik_surface_offset, wall, 3), v2(0.5, 0)), v3(3, 4, 0), 1e-14);
    ASSERT_NO_SURFACE(IK_ERROR_GEOMETRY, "no area", ik_surface_offset, wall, -2);
}
END_TEST

JOB_TEST(continuity_tells_gaps_creases_and_jumps_in_curvature)
{
    const ik_surface *wall = quarter_wall();
    const struct {
        vec2 from, to;
        int parametric, geometric;
        double gap, angle;
    } sheets[] = {{v2(0, 2), v2(-2, 2), 1, 1, 0, 0},  {v2(-5, 2), v2(0, 2), 0, 1, 0, 0},
                  {v2(0, 2), v2(-1, 3), 0, 0, 0, 45}, {v2(0, 2), v2(2, 2), 0, 0, 0, 180},
                  {v2(1, 2), v2(-1, 2), 0, 1, 0, 0},  {v2(0, 2.5), v2(-2, 2.5), -1, -1, 0.5, 0}};
    for (size_t i = 0; i < COUNT_OF(sheets); i++) {
        vec2 a = sheets[i].from, b = sheets[i].to;
        const ik_surface *sheet = bilinear((double[]){a.u, a.v, -1, b.u, b.v, -1, a.u, a.v, 4, b.u, b.v, 4});
        ik_continuity found = CONTINUITY(ik_surfaces_get_continuity, wall, IK_SIDE_HIGH_U, sheet, 1e-6);
        ck_assert_msg(found.parametric == sheets[i].parametric && found.geometric == sheets[i].geometric,
                      "case %zu", i);
        ASSERT_POINT(v3(found.gap, found.angle, found.curvature), v3(sheets[i].gap, sheets[i].angle, 0.5),
                     EXACT);
    }
    const ik_surface *sliver = bilinear((double[]){0, 0, 0, 1e-5, 0, 0, 0, 9, 0, 1e-5, 9, 0});
    ck_assert_int_eq(CONTINUITY(ik_surface_get_continuity, sliver, 0, 0.5, 1e-9).geometric, 2);
    const ik_surface *ball =
        MADE_SURFACE(ik_surface_to_nurbs, public_surface(surface_sphere(work->keep, world_frame(), 2)), 1e-9);
    ck_assert_int_eq(CONTINUITY(ik_surface_get_continuity, ball, 0, FULL_TURN / 3, 1e-9).geometric, 2);
    ASSERT_NEAR(v3_length(surface_place(MADE_SURFACE(ik_surface_offset, ball, 1), v2(1, PI / 2))), 3, EXACT);
    const ik_surface *bent = MADE_SURFACE(ik_surfaces_join, wall,
                                          bilinear((double[]){0, 2, 0, -1, 3, 0, 0, 2, 3, -1, 3, 3}), 1e-9);
    ASSERT_NEAR(CONTINUITY(ik_surface_get_continuity, bent, 0, 1, 1e-9).angle, 45, EXACT);
    ASSERT_NO_SURFACE(IK_ERROR_GEOMETRY, "crease at u = 1", ik_surface_offset, bent, 1);
}

JOB_TEST(every_kind_is_converted_extended_and_offset)
{
    for (int i = 0; i < TEST_SURFACES; i++) {
        const ik_surface *source = public_surface(test_surface(work->keep, i));
        const ik_surface *net = MADE_SURFACE(ik_surface_to_nurbs, source, 1e-3);
        ck_assert_int_eq(surface_facts_of(net).type, IK_SURFACE_NURBS);
        ASSERT_NEAR(nearest_on(source, surface_place(net, somewhere_on(net))).distance, 0, 1e-3);
        const ik_surface *longer = MADE_SURFACE(ik_surface_extend, source, (ik_side)(i % 4), 0.5);
        assert_part_of(source, longer, EXACT);
        vec2 uv = somewhere_on(source);
        ASSERT_NEAR(v3_distance(surface_place(MADE_SURFACE(ik_surface_offset, source, -0.02), uv),
                                surface_place(source, uv)),
                    0.02, EXACT);
    }
    const ik_surface *taller = MADE_SURFACE(ik_surface_extend, quarter_wall(), IK_SIDE_HIGH_V, 30);
    ASSERT_NEAR(surface_facts_of(taller).high[1], 11, 1e-5);
    ASSERT_NEAR(surface_numbers(taller).points[17], 33, 1e-4);
}

static vec3 bicubic(double u, double v, vec3 by[2])
{
    by[0] = v3(1, 0, 3 * u * u * v * v * v);
    by[1] = v3(0, 1, 3 * u * u * u * v * v + 2 * v);
    return v3(u, v, u * u * u * v * v * v + v * v);
}

START_TEST(interpolation_gives_back_a_bicubic)
{
    enum { WIDTH = 6, HEIGHT = 5 };
    const double us[WIDTH] = {0, 0.1, 0.4, 0.5, 0.9, 1}, vs[HEIGHT] = {-1, -0.3, 0.2, 0.8, 1};
    vec3 points[HEIGHT][WIDTH], by_u[WIDTH][HEIGHT], by_v[HEIGHT][WIDTH], by[2];
    for (int j = 0; j < HEIGHT; j++) {
        for (int i = 0; i < WIDTH; i++) {
            points[j][i] = bicubic(us[i], vs[j], by);
            by_u[i][j] = by[0];
            by_v[j][i] = by[1];
        }
    }
    for (int ends = 0; ends < 16; ends++) {
        ik_interpolation_options along_u = {sizeof along_u,
                                            3,
                                            us,
                                            ends & 1 ? (double *)by_u[0] : NULL,
                                            ends & 2 ? (double *)by_u[WIDTH - 1] : NULL,
                                            false};
        ik_interpolation_options along_v = {sizeof along_v,
                                            3,
                                            vs,
                                            ends & 4 ? (double *)by_v[0] : NULL,
                                            ends & 8 ? (double *)by_v[HEIGHT - 1] : NULL,
                                            false};
        const ik_surface *found =
            MADE_SURFACE(ik_surface_interpolate, (double *)points, WIDTH, HEIGHT, &along_u, &along_v);
        vec2 uv = somewhere_on(found);
        ASSERT_POINT(surface_place(found, uv), bicubic(uv.u, uv.v, by), 1e-12);
    }
    const ik_surface *plain =
        MADE_SURFACE(ik_surface_interpolate, (double *)points, WIDTH, HEIGHT, NULL, NULL);
    ASSERT_NEAR(nearest_on(plain, points[2][3]).distance, 0, EXACT);
    ASSERT_NO_SURFACE(IK_ERROR_ARGUMENT, "along v, there are 1 points", ik_surface_interpolate,
                      (double *)points, WIDTH, 1, NULL, NULL);
}
END_TEST

TEST_MAIN(a_wall_has_its_derivatives_and_reads_back, facts_tell_the_shape_however_it_is_defined,
          knots_and_degrees_change_no_shape, halves_join_again_however_the_second_is_laid,
          a_quarter_is_mirrored_into_a_tube, continuity_tells_gaps_creases_and_jumps_in_curvature,
          every_kind_is_converted_extended_and_offset, interpolation_gives_back_a_bicubic)
