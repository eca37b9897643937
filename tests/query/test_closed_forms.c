/* The solvers against answers that are known in closed form. */
#include "tests/support/draft.h"
#include "tests/support/figures.h"

#define X v3(1, 0, 0)
#define Y v3(0, 1, 0)
#define Z v3(0, 0, 1)
#define ORIGIN v3(0, 0, 0)
#define TIGHT 1e-7
#define FITTED 1e-4

/* The perimeter of an ellipse, by the trapezium rule, which is exact to rounding for a periodic function. */
static double perimeter(double a, double b)
{
    enum { STEPS = 200 };
    double sum = 0;
    for (int i = 0; i < STEPS; i++)
        sum += hypot(a * sin(FULL_TURN * i / STEPS), b * cos(FULL_TURN * i / STEPS));
    return sum * FULL_TURN / STEPS;
}

static const found_list *meet(const ik_model *first, const ik_model *second)
{
    return FIND(ik_find_intersections, figure_of(first), figure_of(second), NULL);
}

static const ik_figure *ellipse_figure(double a, double b)
{
    return entity_figure(
        with_form(1, add("104,%.17g,0,%.17g,0,0,-1,0,%g,0,%g,0", 1 / (a * a), 1 / (b * b), a, a)));
}

START_TEST(extrema_of_a_point_and_an_ellipse)
{
    const ik_figure *ellipse = ellipse_figure(5, 3), *centre = point_figure(ORIGIN);
    const found_list *nearest = FIND(ik_find_extrema, IK_EXTREMUM_NEAREST, ellipse, centre, NULL);
    ck_assert_uint_eq(nearest->count, 2);
    ASSERT_NEAR(answer_at(nearest, v3(0, -3, 0), TIGHT)->value, 3, TIGHT);
    const found_list *farthest = FIND(ik_find_extrema, IK_EXTREMUM_FARTHEST, ellipse, centre, NULL);
    ck_assert_uint_eq(farthest->count, 2);
    ASSERT_NEAR(answer_at(farthest, v3(-5, 0, 0), TIGHT)->value, 5, TIGHT);
    /* From (1, 0), the normals meet the ellipse at its ends and where x = a^2 / (a^2 - b^2). */
    const found_list *normals = FIND(ik_find_extrema, IK_EXTREMUM_NORMAL, ellipse, point_figure(X), NULL);
    ck_assert_uint_eq(normals->count, 4);
    answer_at(normals, v3(25.0 / 16, 3 * sqrt(1 - 25.0 / 256), 0), TIGHT);
    const found_list *all_round = FIND(ik_find_extrema, IK_EXTREMUM_NEAREST,
                                       entity_figure(add_circle(ORIGIN, 2)), point_figure(Z), NULL);
    ck_assert_uint_eq(all_round->count, 1);
    ck_assert_int_eq(all_round->items[0].relation, IK_RELATION_COINCIDENT);
    ASSERT_NEAR(all_round->items[0].value, sqrt(5), TIGHT);
}
END_TEST

START_TEST(extrema_of_bodies)
{
    const ik_figure *ball = figure_of(sphere_at(v3(5, 5, 9), 2)),
                    *block = figure_of(block_between(ORIGIN, v3(2, 1, 1)));
    const found_list *nearest = FIND(ik_find_extrema, IK_EXTREMUM_NEAREST, block, ball, NULL);
    ck_assert_uint_eq(nearest->count, 1);
    ASSERT_NEAR(answer_at(nearest, v3(2, 1, 1), TIGHT)->value, sqrt(89) - 2, TIGHT);
    ASSERT_NEAR(
        answer_at(FIND(ik_find_extrema, IK_EXTREMUM_FARTHEST, block, ball, NULL), ORIGIN, TIGHT)->value,
        sqrt(131) + 2, TIGHT);
    const found_list *normals =
        FIND(ik_find_extrema, IK_EXTREMUM_NORMAL, ball, figure_of(sphere_at(v3(1, 2, 9), 1)), NULL);
    ck_assert_uint_eq(normals->count, 4);
    for (int i = 0; i < 4; i++)
        ASSERT_NEAR(normals->items[i].value, 2 + 2 * i, TIGHT);
    const found_list *facing = FIND(ik_find_extrema, IK_EXTREMUM_NEAREST, block,
                                    figure_of(block_between(v3(1, 0, 3), v3(4, 4, 4))), NULL);
    ck_assert_uint_eq(facing->count, 1);
    ck_assert_int_eq(facing->items[0].relation, IK_RELATION_COINCIDENT);
    ASSERT_NEAR(facing->items[0].value, 2, TIGHT);
    const found_list *skew =
        FIND(ik_find_extrema, IK_EXTREMUM_NEAREST, figure_of(wire_between(v3(-9, 0, 4), v3(9, 0, 4))),
             figure_of(torus_at(ORIGIN, Z, 5, 1)), NULL);
    ck_assert_uint_eq(skew->count, 2);
    ASSERT_NEAR(answer_at(skew, v3(-5, 0, 4), TIGHT)->value, 3, TIGHT);
}
END_TEST

START_TEST(curves_cross_touch_and_coincide)
{
    const ik_figure *circle = entity_figure(add_circle(ORIGIN, 5));
    const found_list *crossing =
        FIND(ik_find_intersections, figure_of(wire_between(v3(-9, 3, 0), v3(9, 3, 0))), circle, NULL);
    ck_assert_uint_eq(crossing->count, 2);
    ck_assert_int_eq(answer_at(crossing, v3(-4, 3, 0), TIGHT)->relation, IK_RELATION_PLAIN);
    const found_list *touching = FIND(ik_find_intersections, circle, ellipse_figure(7, 5), NULL);
    ck_assert_uint_eq(touching->count, 2);
    ck_assert_int_eq(answer_at(touching, v3(0, 5, 0), TIGHT)->relation, IK_RELATION_TANGENT);
    const found_list *shared =
        FIND(ik_find_intersections, circle, entity_figure(add("100,0,0,0,0,5,-5,0")), NULL);
    ck_assert_uint_eq(shared->count, 1);
    ck_assert_int_eq(shared->items[0].relation, IK_RELATION_COINCIDENT);
    ASSERT_NEAR(shared->length, 2.5 * PI, TIGHT);
    ck_assert_uint_eq(FIND(ik_find_intersections, point_figure(v3(3, 4, 0)), circle, NULL)->points, 1);
    ck_assert_uint_eq(FIND(ik_find_intersections, point_figure(v3(3, 4, 0.01)), circle, NULL)->count, 0);
}
END_TEST

START_TEST(curves_meet_surfaces)
{
    const ik_model *ring = torus_at(ORIGIN, Z, 5, 1);
    const found_list *through = meet(wire_between(v3(0, -9, 0.6), v3(0, 9, 0.6)), ring);
    ck_assert_uint_eq(count_related(through, IK_RELATION_PLAIN), 4);
    answer_at(through, v3(0, 4.2, 0.6), TIGHT);
    const found_list *over = meet(wire_between(v3(-9, 3, 1), v3(9, 3, 1)), ring);
    ck_assert_uint_eq(over->count, 2);
    ck_assert_int_eq(answer_at(over, v3(4, 3, 1), TIGHT)->relation, IK_RELATION_TANGENT);
    const found_list *along =
        meet(wire_between(v3(-1, 1, 2), v3(9, 1, 2)), block_between(ORIGIN, v3(3, 2, 2)));
    ck_assert_uint_eq(along->count, 1);
    ASSERT_NEAR(along->length, 3, TIGHT);
}
END_TEST

START_TEST(features_of_a_cubic_and_an_ellipse)
{
    /* y = x^3 - 3x over -2..2 */
    const ik_figure *cubic = entity_figure(
        add_cubic((vec3[]){v3(-2, -2, 0), v3(-2.0 / 3, 10, 0), v3(2.0 / 3, -10, 0), v3(2, 2, 0)}, NULL, 4));
    const found_list *inflections = FIND(ik_find_curve_features, IK_FEATURE_INFLECTION, cubic, NULL);
    ck_assert_uint_eq(inflections->count, 1);
    answer_at(inflections, ORIGIN, TIGHT);
    const found_list *level = FIND(ik_find_curve_features, IK_FEATURE_TANGENT, cubic, X.at);
    ck_assert_uint_eq(level->count, 2);
    ASSERT_NEAR(answer_at(level, v3(1, -2, 0), TIGHT)->value, 6, 1e-6);
    ck_assert_uint_eq(FIND(ik_find_curve_features, IK_FEATURE_EXTREME_CURVATURE, cubic, NULL)->count, 2);
    const ik_figure *ellipse = ellipse_figure(5, 3);
    const found_list *vertices = FIND(ik_find_curve_features, IK_FEATURE_EXTREME_CURVATURE, ellipse, NULL);
    ck_assert_uint_eq(vertices->count, 4);
    ASSERT_NEAR(answer_at(vertices, v3(5, 0, 0), FITTED)->value, 5.0 / 9, TIGHT);
    ASSERT_NEAR(answer_at(vertices, v3(0, 3, 0), FITTED)->value, 3.0 / 25, TIGHT);
    ck_assert_uint_eq(FIND(ik_find_curve_features, IK_FEATURE_TANGENT, ellipse, Y.at)->count, 2);
    ck_assert_uint_eq(
        FIND(ik_find_curve_features, IK_FEATURE_EXTREME_CURVATURE, entity_figure(add_circle(X, 3)), NULL)
            ->count,
        0);
    ASSERT_NEAR(
        FIND(ik_find_curve_features, IK_FEATURE_TANGENT, figure_of(wire_between(Y, v3(4, 1, 0))), X.at)
            ->length,
        4, TIGHT);
    ik_figure_facts facts = {.size = sizeof facts};
    ck_assert_int_eq(ik_figure_get_facts(ellipse, &facts), IK_OK);
    ASSERT_NEAR(facts.length, perimeter(5, 3), TIGHT);
}
END_TEST

START_TEST(a_nodal_cubic_meets_itself)
{
    /* (t^2 - 1, t^3 - t) over -2..2 passes the origin at t = -1 and 1. */
    const found_list *found = FIND(ik_find_self_intersections,
                                   entity_figure(add_cubic((vec3[]){v3(3, -6, 0), v3(-7.0 / 3, 26.0 / 3, 0),
                                                                    v3(-7.0 / 3, -26.0 / 3, 0), v3(3, 6, 0)},
                                                           NULL, 4)),
                                   NULL);
    ck_assert_uint_eq(found->count, 1);
    ASSERT_NEAR(answer_at(found, ORIGIN, TIGHT)->uv[0][0], 0.25, TIGHT);
    ASSERT_NEAR(found->items[0].uv[1][0], 0.75, TIGHT);
    ck_assert_uint_eq(FIND(ik_find_self_intersections, entity_figure(add_circle(X, 3)), NULL)->count, 0);
}
END_TEST

START_TEST(curvatures_of_a_torus_and_a_sphere)
{
    ik_curvature found = {.size = sizeof found};
    ck_assert_int_eq(ik_figure_get_curvature(test_context(), figure_of(torus_at(ORIGIN, Z, 5, 1)),
                                             v3(0, 3.5, 0).at, &found),
                     IK_OK);
    ASSERT_POINT(point_of(found.normal), v3(0, -1, 0), TIGHT);
    ASSERT_NEAR(found.curvatures[0], -1, 1e-6);
    ASSERT_NEAR(found.curvatures[1], 0.25, 1e-6);
    ASSERT_NEAR(fabs(found.directions[0][2]), 1, 1e-6);
    ck_assert_int_eq(
        ik_figure_get_curvature(test_context(), figure_of(sphere_at(ORIGIN, 4)), v3(0, 0, 9).at, &found),
        IK_OK);
    ASSERT_NEAR(found.curvatures[0], -0.25, 1e-5);
    ASSERT_NEAR(found.curvatures[1], -0.25, 1e-5);
}
END_TEST

START_TEST(planes_cut_quadrics_in_conics)
{
    const found_list *slanted =
        FIND(ik_find_section, figure_of(cylinder_along(v3(0, 0, -9), v3(0, 0, 18), 2)), ORIGIN.at,
             v3(0, 3, 4).at, NULL);
    ck_assert_uint_eq(slanted->count, 1);
    ASSERT_NEAR(slanted->length, perimeter(2.5, 2), TIGHT);
    /* The cone r = 4 - z; the plane x = 1 gives a hyperbola, and z = x + 2 a parabola. */
    const ik_figure *cone = figure_of(cone_along(ORIGIN, v3(0, 0, 4), 4, 0));
    static const double PLANES[][6] = {
        {1, 0, 0, 1, 0, 0}, {0, 0, 2, -1, 0, 1}, {0, 0, 2, 0.2, 0.1, 1}, {0, 0, 4, 1, 0.3, 0}};
    for (size_t i = 0; i < COUNT_OF(PLANES); i++) {
        const found_list *found = FIND(ik_find_section, cone, PLANES[i], PLANES[i] + 3, NULL);
        ck_assert_uint_ge(found->curves, 1);
        for (unsigned k = 0; k < found->count; k++) {
            vec3 point = point_of(found->items[k].points[0]);
            ASSERT_NEAR(v3_dot(v3_sub(point, point_of(PLANES[i])), point_of(PLANES[i] + 3)), 0, TIGHT);
            ASSERT_NEAR(lesser(fabs(hypot(point.x, point.y) + point.z - 4), fabs(point.z)), 0, TIGHT);
        }
        if (i == 1) /* y^2 = 4 - 4x from x = -2, in a plane that leans by 45 degrees, and its chord */
            ASSERT_NEAR(found->length, sqrt(2) * (sqrt(42) + asinh(sqrt(6))) + 2 * sqrt(12), 1e-6);
        if (i == 3)
            ASSERT_NEAR(found->length, 8 + 8 * sqrt(2), FITTED);
    }
}
END_TEST

START_TEST(surfaces_touch_branch_and_coincide)
{
    const ik_model *tube = cylinder_along(v3(0, 0, -5), v3(0, 0, 10), 2), *ring = torus_at(ORIGIN, Z, 5, 1);
    const found_list *crossed = meet(tube, cylinder_along(v3(-5, 0, 0), v3(10, 0, 0), 2));
    ASSERT_NEAR(crossed->length, 2 * perimeter(2, 2 * sqrt(2)), FITTED);
    ck_assert_uint_eq(count_related(crossed, IK_RELATION_BRANCH), 2);
    /* Viviani's curve is as long as an ellipse of half axes 2 sqrt(2) and 2. */
    const found_list *viviani = meet(sphere_at(ORIGIN, 2), cylinder_along(v3(0.6, 0.8, -5), v3(0, 0, 10), 1));
    ASSERT_NEAR(viviani->length, perimeter(2 * sqrt(2), 2), FITTED);
    ck_assert_int_eq(answer_at(viviani, v3(1.2, 1.6, 0), 1e-5)->relation, IK_RELATION_BRANCH);
    /* Villarceau's circles. */
    const found_list *circles =
        FIND(ik_find_section, figure_of(ring), ORIGIN.at, v3(0.6, 0.8, sqrt(24)).at, NULL);
    ASSERT_NEAR(circles->length, 20 * PI, FITTED);
    ck_assert_uint_eq(count_related(circles, IK_RELATION_BRANCH), 2);
    const found_list *lying = FIND(ik_find_section, figure_of(ring), Z.at, Z.at, NULL);
    ck_assert_int_eq(lying->items[0].relation, IK_RELATION_TANGENT);
    ASSERT_NEAR(lying->length, 10 * PI, TIGHT);
    const found_list *point = meet(tube, cylinder_along(v3(-5, 3, 1), v3(10, 0, 0), 1));
    ck_assert_uint_eq(point->count, 1);
    ck_assert_int_eq(answer_at(point, v3(0, 2, 1), 1e-5)->relation, IK_RELATION_TANGENT);
    /* A ball in the tube of a torus touches it all round, which no closed form here covers. */
    const found_list *inside = meet(ring, sphere_at(v3(3, 4, 0), 1));
    ck_assert_uint_eq(count_related(inside, IK_RELATION_TANGENT), inside->count);
    ASSERT_NEAR(inside->length, FULL_TURN, FITTED);
    const found_list *overlap = meet(sheet_from(ORIGIN, v3(4, 0, 0), v3(0, 4, 0)),
                                     sheet_from(v3(3.5, 3, 0), v3(4, 0, 0), v3(0, 4, 0)));
    ck_assert_uint_eq(overlap->areas, 1);
    ASSERT_NEAR(overlap->length, 3, TIGHT);
}
END_TEST

START_TEST(a_tiny_loop_inside_two_patches_is_found)
{
    /* z = x^2 + y^2 over -1..2 each way, cut just above its lowest point. */
    static const double PLACES[] = {-1, 0, 1, 2}, SQUARES[] = {1, -1, 0, 4};
    vec3 net[16];
    for (int i = 0; i < 16; i++)
        net[i] = v3(PLACES[i % 4], PLACES[i / 4], SQUARES[i % 4] + SQUARES[i / 4]);
    const ik_figure *bowl = entity_figure(add_bicubic(net, NULL, 4));
    ASSERT_NEAR(FIND(ik_find_section, bowl, v3(0, 0, 1e-4).at, Z.at, NULL)->length, FULL_TURN * 0.01, FITTED);
    const found_list *touching = FIND(ik_find_section, bowl, ORIGIN.at, Z.at, NULL);
    ck_assert_uint_eq(touching->count, 1);
    ck_assert_int_eq(answer_at(touching, ORIGIN, 1e-5)->relation, IK_RELATION_TANGENT);
}
END_TEST

TEST_MAIN(extrema_of_a_point_and_an_ellipse, extrema_of_bodies, curves_cross_touch_and_coincide,
          curves_meet_surfaces, features_of_a_cubic_and_an_ellipse, a_nodal_cubic_meets_itself,
          curvatures_of_a_torus_and_a_sphere, planes_cut_quadrics_in_conics,
          surfaces_touch_branch_and_coincide, a_tiny_loop_inside_two_patches_is_found)
