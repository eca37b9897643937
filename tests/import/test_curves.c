#include "tests/support/draft.h"

#define CLOSE 1e-9

static ik_shape only_shape(const ik_shape_list *list)
{
    ik_shape shape = {.size = sizeof shape};
    ck_assert_uint_eq(ik_shape_count(list), 1);
    ck_assert_int_eq(ik_shape_get(list, 0, &shape), IK_OK);
    return shape;
}

static vec3 point_at(const ik_shape_list *list, size_t index, double t)
{
    vec3 point;
    ck_assert_int_eq(ik_shape_evaluate(list, index, t, 0, point.at, NULL, NULL), IK_OK);
    return point;
}

/* Of the draft's one curve, at a fraction of its range. */
static vec3 point_at_fraction(double fraction)
{
    const ik_shape_list *list = read_shapes(NULL);
    ik_shape shape = only_shape(list);
    return point_at(list, 0, lerp(shape.low[0], shape.high[0], fraction));
}

START_TEST(an_arc_counts_its_angle_from_x_and_runs_counter_clockwise)
{
    add("100,7,1,2,1,-1,1,5");
    ik_shape shape = only_shape(read_shapes(NULL));
    ASSERT_NEAR(shape.low[0], 1.5 * PI, CLOSE);
    ASSERT_NEAR(shape.high[0], 2.5 * PI, CLOSE);
    ASSERT_POINT(point_at_fraction(0.5), v3(4, 2, 7), CLOSE);
    draft_begin(IK_UNIT_MILLIMETRE, 1);
    add("100,0,0,0,3,0,3,1E-15");
    ASSERT_NEAR(measure_file(NULL).length, 6 * PI, CLOSE);
    draft_begin(IK_UNIT_MILLIMETRE, 1);
    add("100,0,0,0,1E6,0,1E6,0.5");
    ASSERT_NEAR(measure_file(NULL).length, 0.5, CLOSE);
}
END_TEST

START_TEST(a_composite_adds_its_pieces_ranges_and_skips_points)
{
    int line = add("110,0,0,0,4,0,0"), point = add("116,4,0,0,0"), arc = add("100,0,4,1,4,0,5,1");
    add("102,3,%d,%d,%d", line, point, arc);
    ASSERT_NEAR(only_shape(read_shapes(NULL)).high[0], 1 + PI / 2, CLOSE);
    ASSERT_NEAR(measure_file(NULL).length, 4 + PI / 2, CLOSE);
}
END_TEST

/* a x^2 + c y^2 + e y + f = 0 from one point to another, all turned and shifted, and the equation scaled. */
static void add_moved_conic(int form, const double upright[4], vec3 from, vec3 to, const transform *map)
{
    double a = upright[0], c = upright[1], e = upright[2], scale = random_between(-3, 3);
    vec3 x = map->x, y = map->y;
    double p = -v3_dot(x, map->origin), q = -v3_dot(y, map->origin);
    from = transform_point(map, from);
    to = transform_point(map, to);
    with_form(form,
              add("104,%.17g,%.17g,%.17g,%.17g,%.17g,%.17g,%.17g,%.17g,%.17g,%.17g,%.17g",
                  scale * (a * x.x * x.x + c * y.x * y.x), scale * 2 * (a * x.x * x.y + c * y.x * y.y),
                  scale * (a * x.y * x.y + c * y.y * y.y), scale * (2 * a * p * x.x + (2 * c * q + e) * y.x),
                  scale * (2 * a * p * x.y + (2 * c * q + e) * y.y),
                  scale * (a * p * p + c * q * q + e * q + upright[3]), from.z, from.x, from.y, to.x, to.y));
}

START_TEST(conics_in_general_position_pass_through_their_apex)
{
    const struct {
        int form;
        double upright[4];
        vec3 from, apex, to;
    } conics[] = {{1, {1.0 / 25, 1.0 / 9, 0, -1}, v3(0, -3, 0), v3(5, 0, 0), v3(0, 3, 0)},
                  {2, {1.0 / 16, -1.0 / 16, 0, -1}, v3(-5, 3, 0), v3(-4, 0, 0), v3(-5, -3, 0)},
                  {3, {1, 0, -2, 0}, v3(2, 2, 0), v3(0, 0, 0), v3(-2, 2, 0)}};
    for (int trial = 0; trial < 60; trial++) {
        int which = trial % 3;
        transform map = transform_rotation(v3(0, 0, 0), v3(0, 0, 1), trial < 3 ? 0 : random_between(-PI, PI));
        map.origin = v3(random_between(-9, 9), random_between(-9, 9), 2);
        draft_begin(IK_UNIT_MILLIMETRE, 1);
        add_moved_conic(conics[which].form, conics[which].upright, conics[which].from, conics[which].to,
                        &map);
        ASSERT_POINT(point_at_fraction(0), transform_point(&map, conics[which].from), 1e-8);
        ASSERT_POINT(point_at_fraction(0.5), transform_point(&map, conics[which].apex), 1e-8);
        ASSERT_POINT(point_at_fraction(1), transform_point(&map, conics[which].to), 1e-8);
    }
}
END_TEST

START_TEST(copious_data_gives_points_and_paths)
{
    with_form(11, add("106,1,3,5,0,0,3,0,3,4"));
    with_form(12, add("106,2,2,0,0,0,2,3,6"));
    with_form(13, add("106,3,2,0,0,0,9,9,9,0,0,-1,9,9,9"));
    with_form(63, add("106,1,3,0,0,0,3,0,3,4"));
    with_form(2, add("106,2,2,10,0,0,0,20,0"));
    with_form(31, add("106,1,2,0,50,50,60,60"));
    ik_measures total = measure_file(NULL);
    ASSERT_NEAR(total.length, 7 + 7 + 1 + 12, CLOSE);
    ASSERT_BOX(total, v3(0, 0, -1), v3(10, 20, 6), CLOSE);
}
END_TEST

START_TEST(a_parametric_spline_restarts_its_powers_at_each_breakpoint)
{
    /* (t, t^2, t^3) over 1..2..4 */
    add("112,3,2,3,2,1,2,4,1,1,0,0,1,2,1,0,1,3,3,1,2,1,0,0,4,4,1,0,8,12,6,1,4,1,0,0,16,8,1,0,64,48,12,1");
    const ik_shape_list *list = read_shapes(NULL);
    ASSERT_POINT(point_at(list, 0, 1.5), v3(1.5, 2.25, 3.375), CLOSE);
    ASSERT_POINT(point_at(list, 0, 3), v3(3, 9, 27), CLOSE);
}
END_TEST

START_TEST(a_rational_spline_keeps_its_range_and_only_the_ratio_of_its_weights)
{
    for (int sign = -1; sign <= 1; sign += 2) {
        draft_begin(IK_UNIT_MILLIMETRE, 1);
        add("126,2,2,1,0,0,0,0,0,0,1,1,1,%d,%.17g,%d,2,0,0,2,2,0,0,2,0,-0.0001,0.5,0,0,1", sign,
            sign * sqrt(0.5), sign);
        ASSERT_NEAR(measure_file(NULL).length, PI / 2, CLOSE);
    }
    draft_begin(IK_UNIT_MILLIMETRE, 1);
    add("126,1,1,0,0,1,0,0,0,1,1,0,0,0,0,0,3,4,0,0,1");
    ASSERT_NEAR(measure_file(NULL).length, 5, CLOSE);
}
END_TEST

START_TEST(offset_curves_follow_each_kind_of_distance)
{
    add("130,%d,1,0,0,0,1,0,0,0,0,0,1,0,%.17g", add_circle(v3(0, 0, 0), 5), PI);
    ASSERT_NEAR(measure_file(NULL).length, 4 * PI, 1e-6);
    draft_begin(IK_UNIT_MILLIMETRE, 1);
    add("130,%d,2,0,0,1,1,0,3,10,0,0,1,0,1", add("110,0,0,0,10,0,0"));
    ASSERT_POINT(point_at_fraction(0.25), v3(2.5, 1.5, 0), CLOSE);
    draft_begin(IK_UNIT_MILLIMETRE, 1);
    int function = add("126,2,2,0,0,1,0,0,0,0,1,1,1,1,1,1,0,0,0,0,0,0,0,8,0,0,1");
    add("130,%d,3,%d,2,2,0,0,0,0,0,0,-1,0,1", add("110,0,0,0,10,0,0"), function);
    ASSERT_POINT(point_at_fraction(0.5), v3(5, -2, 0), CLOSE);
}
END_TEST

START_TEST(a_curve_on_a_surface_needs_only_its_parameters)
{
    int cylinder = add_analytic(192, v3(0, 0, 0), "2,");
    add("142,0,%d,%d,0,1", cylinder, add("110,0,0,0,360,3,0"));
    ASSERT_NEAR(measure_file(NULL).length, hypot(4 * PI, 3), CLOSE);
}
END_TEST

START_TEST(matrices_apply_from_the_child_outward)
{
    int turn = with_matrix(add_translation(v3(0, 0, 5)), add("124,0,-1,0,0,1,0,0,0,0,0,1,0"));
    int line = with_matrix(add_translation(v3(1, 0, 0)), add("110,0,0,0,1,0,0"));
    with_matrix(turn, add("102,1,%d", line));
    ASSERT_POINT(point_at_fraction(1), v3(0, 2, 5), CLOSE);
}
END_TEST

START_TEST(every_unit_flag_and_the_model_scale_give_millimetres)
{
    const double sizes[] = {25.4, 1, 10, 304.8, 1609344, 1e3, 1e6, 0.0254, 0.001, 10, 2.54e-5};
    for (int flag = 1; flag <= (int)COUNT_OF(sizes); flag++) {
        draft_begin(flag, 4);
        with_matrix(add_translation(v3(2, 0, 0)), add("116,6,0,0,0"));
        ASSERT_FRACTION(point_at_fraction(0).x, 2 * sizes[flag - 1], CLOSE);
    }
}
END_TEST

static bool is_line(int32_t entity, int32_t type, void *asked)
{
    *(int *)asked += entity;
    return type == 110;
}

START_TEST(a_predicate_chooses_the_shapes_that_are_listed)
{
    int line = with_level(4, with_color(2, with_name("Rod", add("110,0,0,0,1,0,0")))),
        point = add("116,0,0,0,0");
    int definition = add("308,0,1HA,2,%d,%d", line, point), asked = 0;
    add("408,%d,0,0,0,1", definition);
    add("408,%d,0,5,0,3", definition);
    ik_import_options options;
    ik_import_options_init(&options, sizeof options);
    options.accept = is_line;
    options.user_data = &asked;
    ik_shape_list *list = NULL;
    ck_assert_int_eq(ik_document_list_shapes(NULL, read_document(NULL), &options, &list), IK_OK);
    ck_assert_int_eq(asked, line + point);
    ck_assert_uint_eq(ik_shape_count(list), 2);
    ik_shape shape = {.size = sizeof shape};
    ck_assert_int_eq(ik_shape_get(list, 1, &shape), IK_OK);
    ck_assert(shape.kind == IK_SHAPE_CURVE && shape.entity == line && shape.level == 4 && shape.has_color);
    ck_assert_str_eq(shape.name, "Rod");
    ASSERT_POINT(point_of(shape.color), v3(1, 0, 0), 0);
    vec3 end, slope;
    ck_assert_int_eq(ik_shape_evaluate(list, 1, 1, 0, end.at, slope.at, NULL), IK_OK);
    ASSERT_POINT(end, v3(3, 5, 0), CLOSE);
    ASSERT_POINT(slope, v3(3, 0, 0), CLOSE);
    ck_assert_int_eq(ik_shape_get(list, 2, &shape), IK_ERROR_ARGUMENT);
    ik_shape_list_destroy(list);
}
END_TEST

TEST_MAIN(an_arc_counts_its_angle_from_x_and_runs_counter_clockwise,
          a_composite_adds_its_pieces_ranges_and_skips_points,
          conics_in_general_position_pass_through_their_apex, copious_data_gives_points_and_paths,
          a_parametric_spline_restarts_its_powers_at_each_breakpoint,
          a_rational_spline_keeps_its_range_and_only_the_ratio_of_its_weights,
          offset_curves_follow_each_kind_of_distance, a_curve_on_a_surface_needs_only_its_parameters,
          matrices_apply_from_the_child_outward, every_unit_flag_and_the_model_scale_give_millimetres,
          a_predicate_chooses_the_shapes_that_are_listed)
