#include "kernel/topology/model.h"
#include "tests/support/draft.h"

#define CLOSE 1e-7

static double area(void)
{
    double found = measure_file(NULL).area;
    ck_assert_msg(!diagnostics_count(IK_SEVERITY_WARNING) && !diagnostics_count(IK_SEVERITY_ERROR), "%s",
                  diagnostics_text());
    draft_begin(IK_UNIT_MILLIMETRE, 1);
    return found;
}

static vec3 point_at(double u, double v)
{
    vec3 point;
    ck_assert_int_eq(ik_shape_evaluate(read_shapes(NULL), 0, u, v, point.at, NULL, NULL), IK_OK);
    return point;
}

/* Trims by a rectangle that is given in the file's (u, v) alone. */
static int add_window(int support, double u0, double v0, double u1, double v1)
{
    int outline = with_form(63, add("106,1,5,0,%.17g,%.17g,%.17g,%.17g,%.17g,%.17g,%.17g,%.17g,%.17g,%.17g",
                                    u0, v0, u1, v0, u1, v1, u0, v1, u0, v0));
    return add("144,%d,1,0,%d", support, add("142,0,%d,%d,0,1", support, outline));
}

START_TEST(a_plane_is_bounded_by_its_curve_and_holed_by_its_children)
{
    with_form(1, add("108,0,0,2,6,%d,0,0,0,0", add_circle(v3(0, 0, 3), 2)));
    ASSERT_FRACTION(area(), 4 * PI, CLOSE);
    int parent = with_form(1, add("108,0,0,1,3,%d,0,0,0,0", add_circle(v3(0, 0, 3), 5)));
    int hole = with_form(-1, add("108,0,0,1,3,%d,0,0,0,0", add_circle(v3(1, 1, 3), 2)));
    with_form(9, add("402,1,1,%d,%d", parent, hole));
    add("108,1,0,0,0,0,0,0,0,0");
    ASSERT_FRACTION(area(), 21 * PI, CLOSE);
}
END_TEST

#define ZEROS_4 "0,0,0,0,"
#define ZEROS_12 ZEROS_4 ZEROS_4 ZEROS_4
#define ZEROS_48 ZEROS_12 ZEROS_12 ZEROS_12 ZEROS_12

START_TEST(a_parametric_spline_surface_skips_the_patch_after_each_run)
{
    /* (u, v, u v^2) in two patches along u, which break at 1 and end at 3; v is in 0..2. */
    add("114,3,1,2,1,0,1,3,0,2,"
        "0,1,0,0," ZEROS_12 ZEROS_4 "1,0,0,0," ZEROS_4 ZEROS_4 ZEROS_4 ZEROS_4 "0,1,0,0," ZEROS_4 ZEROS_48
        "1,1,0,0," ZEROS_12 ZEROS_4 "1,0,0,0," ZEROS_4 ZEROS_4 ZEROS_4 ZEROS_4
        "1,1,0,0," ZEROS_4 ZEROS_48 ZEROS_48 ZEROS_12 ZEROS_12 ZEROS_12 ZEROS_4 ZEROS_4 "0,0,0,0");
    ASSERT_POINT(point_at(0.5, 1.5), v3(0.5, 1.5, 1.125), CLOSE);
    ASSERT_POINT(point_at(2.5, 0.5), v3(2.5, 0.5, 0.625), CLOSE);
}
END_TEST

START_TEST(a_ruled_surface_pairs_lengths_or_parameters)
{
    for (int form = 0; form < 2; form++) {
        int uneven = add("126,2,2,0,0,1,0,0,0,0,1,1,1,1,1,1,0,0,0,1,0,0,8,0,0,0,1");
        with_form(form, add("118,%d,%d,1,0", uneven, add("110,8,2,0,0,2,0")));
        ASSERT_POINT(point_at(0.5, 0.5), v3(form ? 3.25 : 4, 1, 0), CLOSE);
        ASSERT_FRACTION(area(), 16, CLOSE);
    }
    int tip = add("116,0,0,4,0");
    add("118,%d,%d,0,0", add_circle(v3(0, 0, 0), 3), tip);
    ASSERT_FRACTION(area(), 15 * PI, CLOSE);
}
END_TEST

START_TEST(a_revolution_keeps_its_generatrix_parameter_and_absolute_angles)
{
    int axis = add("110,0,0,0,0,1,0");
    int support = add("120,%d,%d,%.17g,%.17g", axis, add("100,0,0,0,0,-2,0,2"), PI, 2.5 * PI);
    ASSERT_POINT(point_at(2 * PI, 1.5 * PI), v3(0, 0, 2), CLOSE);
    add_window(support, 2 * PI, PI, 2 * PI + PI / 6, 1.5 * PI);
    ASSERT_BOX(measure_file(NULL), v3(-2, 0, 0), v3(0, 1, 2), CLOSE);
    ASSERT_FRACTION(area(), PI, CLOSE);
}
END_TEST

START_TEST(a_tabulated_cylinder_has_the_unit_square_and_an_end_point)
{
    add_window(add("122,%d,0,2,10", add("100,0,0,0,0,2,0,-2")), 0, 0.5, 0.5, 1);
    ASSERT_BOX(measure_file(NULL), v3(-2, 0, 5), v3(0, 2, 10), CLOSE);
    ASSERT_FRACTION(area(), 5 * PI, CLOSE);
}
END_TEST

/* z = xy over a part of its domain. */
START_TEST(the_sides_of_a_bilinear_patch_are_lines)
{
    add("128,1,1,1,1,0,0,1,0,0,0,0,1,1,0,0,1,1,1,1,1,1,0,0,0,4,0,0,0,3,0,4,3,12,0,0.25,0,1");
    const body *solid = &read_model(NULL)->parts.items->body;
    double length = 0;
    for (uint32_t i = 0; i < solid->coedges.count; i++) {
        ck_assert_int_eq(solid->coedges.items[i].trim.curve->kind, CURVE_LINE);
        length += trim_length(&solid->coedges.items[i].trim);
    }
    ASSERT_NEAR(length, 1 + 3 + sqrt(10) + sqrt(18), CLOSE);
}
END_TEST

START_TEST(a_spline_surface_covers_only_its_range)
{
    add("128,1,1,1,1,0,0,1,0,0,0,0,2,2,0,0,1,1,1,1,1,1,0,0,0,8,0,0,0,3,0,8,3,0,0.5,1,0,1");
    ASSERT_BOX(measure_file(NULL), v3(2, 0, 0), v3(4, 3, 0), CLOSE);
}
END_TEST

START_TEST(an_offset_surface_moves_toward_its_indicator)
{
    for (int side = -1; side <= 1; side += 2) {
        add("140,0,%d,0,1,%d", side, add("122,%d,3,0,10", add("100,0,0,0,3,0,-3,0")));
        ASSERT_FRACTION(area(), 10 * PI * (3 + side), CLOSE);
    }
}
END_TEST

START_TEST(analytic_surfaces_take_degrees_and_the_files_lengths)
{
    vec3 origin = v3(0, 0, 0);
    draft_begin(IK_UNIT_CENTIMETRE, 1);
    add_window(add_analytic(190, v3(1, 0, 0), ""), 1, 2, 3, 5);
    ASSERT_BOX(measure_file(NULL), v3(20, 20, 0), v3(40, 50, 0), CLOSE);
    draft_begin(IK_UNIT_CENTIMETRE, 1);
    add_window(add_analytic(192, origin, "2,"), 90, 1, 180, 4);
    ASSERT_BOX(measure_file(NULL), v3(-20, 0, 10), v3(0, 20, 40), CLOSE);
    ASSERT_FRACTION(area(), 300 * PI, CLOSE);
    add_window(add_analytic(194, origin, "1,45,"), 0, 0, 180, 2);
    ASSERT_FRACTION(area(), 4 * sqrt(2) * PI, CLOSE);
    add_window(add_analytic(196, origin, "2,"), 0, 30, 90, 90);
    ASSERT_FRACTION(area(), PI, CLOSE);
    add_window(add_analytic(198, origin, "5,1,"), 0, 0, 180, 90);
    ASSERT_BOX(measure_file(NULL), v3(0, -6, 0), v3(6, 0, 1), CLOSE);
    ASSERT_FRACTION(area(), 2.5 * PI * PI, CLOSE);
}
END_TEST

START_TEST(parameter_curves_mean_nothing_without_a_reference_direction)
{
    int origin = add("116,0,0,1"), support = add("190,%d,%d", origin, add("123,0,0,1"));
    int outline = add_circle(v3(0, 0, 1), 2);
    add("144,%d,1,0,%d", support, add("142,0,%d,%d,%d,1", support, add_circle(v3(50, 0, 0), 9), outline));
    ASSERT_FRACTION(area(), 4 * PI, CLOSE);
}
END_TEST

/* A disc of radius 4 with a hole of radius 1, on a square of side 10. `ways`: 1 in (u, v), 2 in space, 3
 * both. */
static void add_washer(int type, int ways)
{
    int support = add_patch(v3(0, 0, 0), v3(10, 0, 0), v3(0, 10, 0)), loops[2];
    for (int i = 0; i < 2; i++) {
        double radius = i ? 1 : 4;
        int flat = ways & 1 ? add_circle(v3(0.5, 0.5, 0), radius / 10) : 0;
        int placed = ways & 2 ? add_circle(v3(5, 5, 0), radius) : 0;
        loops[i] = type == 144 ? add("142,0,%d,%d,%d,0", support, flat, placed)
                   : flat      ? add("141,1,0,%d,1,%d,1,1,%d", support, placed, flat)
                               : add("141,0,1,%d,1,%d,%d,0", support, placed, 1 + i);
    }
    if (type == 144)
        add("144,%d,1,1,%d,%d", support, loops[0], loops[1]);
    else
        add("143,%d,%d,2,%d,%d", ways & 1, support, loops[1], loops[0]);
}

START_TEST(trimming_works_from_either_kind_of_curve)
{
    for (int ways = 1; ways <= 3; ways++) {
        add_washer(144, ways);
        ASSERT_FRACTION(area(), 15 * PI, CLOSE);
    }
    for (int ways = 2; ways <= 3; ways++) {
        add_washer(143, ways);
        ASSERT_FRACTION(area(), 15 * PI, CLOSE);
    }
}
END_TEST

START_TEST(boundaries_are_listed_with_the_outer_loop_first)
{
    add_washer(143, 2);
    const ik_shape_list *list = read_shapes(NULL);
    ik_shape shape = {.size = sizeof shape};
    ck_assert_int_eq(ik_shape_get(list, 0, &shape), IK_OK);
    ck_assert(shape.kind == IK_SHAPE_TRIMMED_SURFACE && shape.boundary_count == 2);
    ik_boundary_point at = {.size = sizeof at};
    for (size_t piece = 0; piece < 2; piece++) {
        ck_assert_int_eq(ik_shape_evaluate_boundary(list, 0, piece, 0.3, &at), IK_OK);
        ck_assert_uint_eq(at.loop, piece);
        ASSERT_NEAR(v3_distance(point_of(at.point), v3(5, 5, 0)), piece ? 1 : 4, CLOSE);
        ASSERT_POINT(point_of(at.point), v3(10 * at.uv[0], 10 * at.uv[1], 0), CLOSE);
    }
    ck_assert_int_eq(ik_shape_evaluate_boundary(list, 0, 2, 0, &at), IK_ERROR_ARGUMENT);
}
END_TEST

START_TEST(a_face_with_no_outer_loop_ends_where_its_surface_does)
{
    int support = add_patch(v3(0, 0, 0), v3(10, 0, 0), v3(0, 10, 0));
    add("144,%d,0,1,0,%d", support, add("142,0,%d,0,%d,2", support, add_circle(v3(5, 5, 0), 2)));
    ASSERT_FRACTION(area(), 100 - 4 * PI, CLOSE);
    support = add_patch(v3(0, 0, 0), v3(10, 0, 0), v3(0, 10, 0));
    add("144,%d,1,1,0,%d", support, add("142,0,%d,0,%d,2", support, add_circle(v3(5, 5, 0), 2)));
    ASSERT_FRACTION(measure_file(NULL).area, 100 - 4 * PI, CLOSE);
    ASSERT_DIAGNOSTIC("warning no-outer-loop DE 7");
}
END_TEST

START_TEST(a_matrix_on_the_surface_leaves_the_loops_and_one_on_the_face_moves_both)
{
    int support =
        with_matrix(add_translation(v3(0, 0, 3)), add_patch(v3(0, 0, 0), v3(10, 0, 0), v3(0, 10, 0)));
    for (int i = 0; i < 2; i++) {
        int outline = add("142,0,%d,0,%d,2", support, add_circle(v3(5, 5, 3), 1 + i));
        with_matrix(add_translation(v3(20 * i, 0, 0)), add("144,%d,1,0,%d", support, outline));
    }
    ASSERT_BOX(measure_file(NULL), v3(4, 3, 3), v3(27, 7, 3), CLOSE);
    ASSERT_FRACTION(area(), 5 * PI, CLOSE);
}
END_TEST

TEST_MAIN(a_plane_is_bounded_by_its_curve_and_holed_by_its_children,
          a_parametric_spline_surface_skips_the_patch_after_each_run,
          a_ruled_surface_pairs_lengths_or_parameters,
          a_revolution_keeps_its_generatrix_parameter_and_absolute_angles,
          a_tabulated_cylinder_has_the_unit_square_and_an_end_point, a_spline_surface_covers_only_its_range,
          the_sides_of_a_bilinear_patch_are_lines, an_offset_surface_moves_toward_its_indicator,
          analytic_surfaces_take_degrees_and_the_files_lengths,
          parameter_curves_mean_nothing_without_a_reference_direction,
          trimming_works_from_either_kind_of_curve, boundaries_are_listed_with_the_outer_loop_first,
          a_face_with_no_outer_loop_ends_where_its_surface_does,
          a_matrix_on_the_surface_leaves_the_loops_and_one_on_the_face_moves_both)
