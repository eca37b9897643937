/* Points at a distance, first contact, and what is seen in a view, against closed forms. */
#include <stdlib.h>

#include "tests/support/draft.h"
#include "tests/support/figures.h"
#include "tests/support/tool.h"

#define CLOSE 1e-5
#define DOWN v3(0, 0, -1).at

static const ik_view FROM_ABOVE = {sizeof FROM_ABOVE, .direction = {0, 0, 1}};

static const ik_figure *wire(vec3 from, vec3 to)
{
    return figure_of(wire_between(from, to));
}

static vec3 random_direction(void)
{
    return v3_unit(v3(random_between(-1, 1), random_between(-1, 1), random_between(-1, 1)));
}

START_TEST(points_of_a_curve_at_a_distance)
{
    const ik_figure *line = wire(v3(-10, 3, 0), v3(10, 3, 0)), *origin = point_figure(v3(0, 0, 0));
    const found_list *found = FIND(ik_find_at_distance, line, origin, 5, NULL);
    ck_assert_uint_eq(found->count, 2);
    answer_at(found, v3(-4, 3, 0), 1e-9);
    answer_at(found, v3(4, 3, 0), 1e-9);
    found = FIND(ik_find_at_distance, wire(v3(-7, 3, 0), v3(10, 3, 0)), origin, 3, NULL);
    ck_assert_uint_eq(found->count, 1);
    ck_assert_int_eq(answer_at(found, v3(0, 3, 0), CLOSE)->relation, IK_RELATION_TANGENT);
    ck_assert_uint_eq(FIND(ik_find_at_distance, line, origin, 2.9, NULL)->count, 0);
    /* Beside a block it keeps its distance, and beyond that it is as far from an edge. */
    const ik_figure *block = figure_of(block_between(v3(-2, -5, -1), v3(4, 0, 1)));
    found = FIND(ik_find_at_distance, line, block, 3, NULL);
    ck_assert_uint_eq(count_related(found, IK_RELATION_COINCIDENT), found->count);
    ASSERT_NEAR(found->length, 6, 1e-3);
    found = FIND(ik_find_at_distance, line, block, 5, NULL);
    ck_assert_uint_eq(found->count, 2);
    ASSERT_POINT(point_of(answer_at(found, v3(8, 3, 0), 1e-9)->points[1]), v3(4, 0, 0), CLOSE);
    ik_answers *none = NULL;
    ck_assert_int_eq(ik_find_at_distance(test_context(), line, block, -1, NULL, &none), IK_ERROR_ARGUMENT);
}
END_TEST

START_TEST(curves_of_a_face_at_a_distance)
{
    const ik_figure *sheet = figure_of(sheet_from(v3(-10, -10, 0), v3(20, 0, 0), v3(0, 20, 0))),
                    *point = point_figure(v3(1, 2, 3));
    ASSERT_NEAR(FIND(ik_find_at_distance, sheet, point, 5, NULL)->length, 8 * PI, CLOSE);
    answer_at(FIND(ik_find_at_distance, sheet, point, 3, NULL), v3(1, 2, 0), CLOSE);
    ASSERT_NEAR(FIND(ik_find_at_distance, sheet, wire(v3(-3, 0, 3), v3(4, 0, 3)), 5, NULL)->length,
                14 + 8 * PI, 1e-3);
    const ik_figure *ball = figure_of(sphere_at(v3(0, 0, 0), 5));
    ASSERT_NEAR(FIND(ik_find_at_distance, ball, point_figure(v3(13, 0, 0)), 12, NULL)->length,
                FULL_TURN * 60 / 13, 1e-4);
    const found_list *whole = FIND(ik_find_at_distance, ball, point_figure(v3(0, 0, 0)), 5, NULL);
    ck_assert(whole->areas == 1 && whole->count == 1);
}
END_TEST

static double travel(const ik_model *moving, const ik_model *fixed, const double direction[3])
{
    const found_list *found =
        FIND(ik_find_first_contact, figure_of(moving), figure_of(fixed), direction, NULL);
    if (!found->count)
        return -1;
    const ik_answer *contact = found->items;
    ASSERT_POINT(v3_add_scaled(point_of(contact->points[0]), v3_unit(point_of(direction)), contact->value),
                 point_of(contact->points[1]), 1e-3);
    return contact->value;
}

START_TEST(first_contact_of_each_kind)
{
    const ik_model *table = block_between(v3(-10, -10, -2), v3(10, 10, 0));
    ASSERT_NEAR(travel(block_between(v3(0, 0, 7), v3(2, 2, 9)), table, DOWN), 7, CLOSE);
    ASSERT_NEAR(travel(block_between(v3(-20, -1, 7), v3(20, 1, 9)), table, DOWN), 7, CLOSE);
    ASSERT_NEAR(travel(sphere_at(v3(1, 2, 9), 5), table, v3(0, 3, -4).at), 5, CLOSE);
    ASSERT_NEAR(travel(sphere_at(v3(13, 0, 9), 5), table, DOWN), 5, CLOSE);
    ASSERT_NEAR(travel(sphere_at(v3(11, 12, 9), 3), table, DOWN), 7, CLOSE);
    ASSERT_NEAR(travel(cone_along(v3(0, 0, 9), v3(0, 0, -5), 2, 0), table, DOWN), 4, CLOSE);
    ASSERT_NEAR(travel(cylinder_along(v3(-9, 0, 9), v3(18, 0, 0), 2),
                       cylinder_along(v3(1, -9, 0), v3(0, 18, 0), 3), DOWN),
                4, CLOSE);
    ASSERT_NEAR(
        travel(wire_between(v3(-1, 0, 4), v3(1, 0, 6)), wire_between(v3(0, -1, 1), v3(0, 1, 1)), DOWN), 4,
        CLOSE);
    /* A ball seats in a ring or falls through it, and comes to rest in a hollow. */
    const ik_model *ring = torus_at(v3(0, 0, 0), v3(0, 0, 1), 4, 1);
    ASSERT_NEAR(travel(sphere_at(v3(0, 0, 10), 4), ring, DOWN), 7, CLOSE);
    ASSERT_NEAR(travel(sphere_at(v3(0, 0, 10), 2.99), ring, DOWN), -1, 0);
    ASSERT_NEAR(travel(sphere_at(v3(3, 0, 1), 5), sphere_at(v3(0, 0, 0), 10), DOWN), 5, CLOSE);
    ASSERT_NEAR(travel(sphere_at(v3(0, 0, 9), 5), table, v3(1, 0, 0).at), -1, 0);
    ASSERT_NEAR(travel(sphere_at(v3(0, 0, 4), 5), table, DOWN), 0, 0);
}
END_TEST

START_TEST(first_contact_of_random_balls)
{
    const ik_model *fixed = sphere_at(v3(0, 0, 0), 3);
    for (int i = 0; i < 12; i++) {
        vec3 direction = random_direction(),
             aside = v3_scale(v3_unit(v3_cross(direction, random_direction())), random_between(0, 6));
        double reach2 = 25 - v3_dot(aside, aside);
        ASSERT_NEAR(travel(sphere_at(v3_add_scaled(aside, direction, -20), 2), fixed, direction.at),
                    reach2 > 0 ? 20 - sqrt(reach2) : -1, CLOSE);
    }
}
END_TEST

START_TEST(extrema_and_crossings_in_a_view)
{
    const ik_figure *ball = figure_of(sphere_at(v3(0, 0, 0), 5)), *high = wire(v3(-9, 3, 20), v3(9, 3, 20));
    const found_list *found = FIND(ik_find_crossings_in_view, high, ball, &FROM_ABOVE, NULL);
    ck_assert_uint_eq(found->count, 2);
    const ik_answer *crossing = answer_at(found, v3(4, 3, 20), CLOSE);
    ASSERT_POINT(point_of(crossing->points[1]), v3(4, 3, 0), CLOSE);
    ASSERT_NEAR(crossing->value, 20, CLOSE);
    const ik_figure *beside = wire(v3(-9, 8, 20), v3(9, 8, -7));
    found = FIND(ik_find_extrema_in_view, IK_EXTREMUM_NEAREST, beside, ball, &FROM_ABOVE, NULL);
    ASSERT_NEAR(answer_at(found, v3(0, 8, 6.5), 1e-4)->value, 3, CLOSE);
    found = FIND(ik_find_extrema_in_view, IK_EXTREMUM_FARTHEST, ball, point_figure(v3(6, 8, 70)), &FROM_ABOVE,
                 NULL);
    ASSERT_NEAR(answer_at(found, v3(-3, -4, 0), 1e-4)->value, 15, CLOSE);
    found = FIND(ik_find_crossings_in_view, high, wire(v3(2, 3, 0), v3(30, 3, 5)), &FROM_ABOVE, NULL);
    ck_assert_uint_eq(found->count, 1);
    ASSERT_NEAR(found->length, 7, 1e-4);
    /* Halfway to the eye, all is twice as large. */
    ik_view near = {sizeof near, .perspective = true, .eye = {0, 0, 40}};
    found = FIND(ik_find_crossings_in_view, high, wire(v3(4, -20, 0), v3(4, 20, 0)), &near, NULL);
    ASSERT_POINT(point_of(answer_at(found, v3(2, 3, 20), CLOSE)->points[1]), v3(4, 6, 0), CLOSE);
    ASSERT_NEAR(FIND(ik_find_extrema_in_view, IK_EXTREMUM_NEAREST, high, ball, &near, NULL)->items[0].value,
                6 - 200 / sqrt(1575), CLOSE);
}
END_TEST

START_TEST(silhouettes_in_perspective)
{
    const ik_figure *ball = figure_of(sphere_at(v3(0, 0, 0), 5));
    for (int i = 0; i < 6; i++) {
        double distance = i ? random_between(6, 40) : 5.05;
        vec3 eye = v3_scale(random_direction(), distance);
        ik_view view = {sizeof view, .perspective = true, .eye = {eye.x, eye.y, eye.z}};
        ASSERT_NEAR(FIND(ik_find_silhouette_in_view, ball, &view, NULL)->length,
                    FULL_TURN * 5 * sqrt(1 - square(5 / distance)), 1e-4);
    }
    /* From above its middle only the top of a box is seen; from the side of a pin, an arc of each rim. */
    ik_view view = {sizeof view, .perspective = true, .eye = {5, 4, 20}, .target = {1, 1, 1}};
    ASSERT_NEAR(
        FIND(ik_find_silhouette_in_view, figure_of(block_between(v3(0, 0, 0), v3(10, 8, 6))), &view, NULL)
            ->length,
        36, CLOSE);
    view = (ik_view){sizeof view, .perspective = true, .eye = {0, 10, 6}};
    ASSERT_NEAR(
        FIND(ik_find_silhouette_in_view, figure_of(cylinder_along(v3(0, 0, 0), v3(0, 0, 12), 5)), &view, NULL)
            ->length,
        24 + 20 * PI / 3, 1e-4);
    ik_answers *none = NULL;
    ck_assert_int_eq(
        ik_find_silhouette_in_view(test_context(), ball, &(ik_view){.size = sizeof view}, NULL, &none),
        IK_ERROR_ARGUMENT);
}
END_TEST

static double number_at(tool_run run, const char *path)
{
    return strtod(report_value(run.output, path), NULL);
}

START_TEST(the_tool_has_each_solver)
{
    add("158,5,0,0,0");
    const char *ball = draft_file("ball.igs");
    draft_begin(2, 1);
    add_line(v3(-9, 3, 20), v3(9, 3, 20));
    const char *line = draft_file("line.igs");
    ASSERT_NEAR(number_at(RUN_FOR(0, "igesquery", "contact", line, ball, "--direction", "0,0,-2", "--xml"),
                          "//distance"),
                16, CLOSE);
    ASSERT_CONTAINS(RUN_FOR(0, "igesquery", "distance", line, "--point", "0,0,20", "--at", "5").output,
                    "at (-4, 3, 20)");
    ASSERT_NEAR(number_at(RUN_FOR(0, "igesquery", "distance", ball, "--point", "6,8,70", "--projected",
                                  "--view", "top", "--xml"),
                          "//distance"),
                5, CLOSE);
    ASSERT_NEAR(
        number_at(RUN_FOR(0, "igesquery", "intersect", line, ball, "--projected", "--view", "top", "--xml"),
                  "count(//result)"),
        2, 0);
    ASSERT_NEAR(
        number_at(RUN_FOR(0, "igesquery", "silhouette", ball, "--eye", "0,0,13", "--xml"), "sum(//length)"),
        FULL_TURN * 60 / 13, 1e-4);
    /* On the paper the outline has the radius 13 tan asin(5 / 13). */
    const char *dxf = RUN_FOR(0, "igesquery", "silhouette", ball, "--eye", "0,0,13", "--look-at", "0,0,0",
                              "-o", "-", "--to", "dxf")
                          .output;
    ASSERT_NEAR(strtod(strstr(strstr(dxf, "ENTITIES"), "\n 40\n") + 5, NULL), 65.0 / 12, 1e-4);
    RUN_FOR(2, "igesquery", "contact", line, ball);
    RUN_FOR(2, "igesquery", "intersect", line, ball, "--projected");
    RUN_FOR(2, "igesquery", "distance", line, ball, "--at", "3", "--farthest");
}
END_TEST

TEST_MAIN(points_of_a_curve_at_a_distance, curves_of_a_face_at_a_distance, first_contact_of_each_kind,
          first_contact_of_random_balls, extrema_and_crossings_in_a_view, silhouettes_in_perspective,
          the_tool_has_each_solver)
