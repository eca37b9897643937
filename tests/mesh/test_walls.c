#include <string.h>

#include "igeskit/mesh_walls.h"
#include "tests/support/meshes.h"
#include "tests/support/stl_facts.h"
#include "tests/support/tool.h"

static facet_list list;
static ik_wall_result done;

/* Of the walls of the facets, which must be sound once written. */
static double wall_volume(double front, double back)
{
    ik_mesh *walls = NULL;
    ik_wall_options options = {sizeof options, .chord = 1e-3};
    done.size = sizeof done;
    ck_assert_int_eq(
        ik_mesh_thicken(test_context(), mesh_of_facets(&list), front, back, &options, &walls, &done), IK_OK);
    ck_assert_str_eq(defects_text(saved_and_read(kept_mesh(walls))), "none");
    return closed_volume(walls);
}

START_TEST(a_tray_gets_round_edges_outside_and_sharp_ones_inside)
{
    add_box_facets(&list, v3(0, 0, 0), v3(40, 30, 20));
    remove_facets(&list, 10, 2);
    turn_facets(&list, 0, 1);
    ASSERT_FRACTION(wall_volume(0, 2), 24000 - 36 * 26 * 18, 1e-6);
    ASSERT_FRACTION(done.sheet_area, 4000, 1e-9);
    /* The faces, a quarter cylinder on each of eight edges, and an eighth of a ball on each of four corners.
     */
    ASSERT_FRACTION(wall_volume(2, 0), 8000 + 220 * PI + 16 * PI / 3, 3e-4);
    ASSERT_FRACTION(wall_volume(1, 1), 4000 + 55 * PI + 2 * PI / 3 + 24000 - 38 * 28 * 19, 3e-4);
}
END_TEST

START_TEST(walls_unite_with_each_other_and_with_solids)
{
    add_quad(&list, v3(-5, 0, 0), v3(5, 0, 0), v3(5, 10, 0), v3(-5, 10, 0));
    add_quad(&list, v3(0, 0, -5), v3(0, 0, 5), v3(0, 10, 5), v3(0, 10, -5));
    add_box_facets(&list, v3(4, 0, -1), v3(8, 10, 1));
    ASSERT_FRACTION(wall_volume(0.5, 0.5), 100 + 100 - 10 + 80 - 10, 1e-6);
    ASSERT_FRACTION(done.sheet_area, 200, 1e-9);
}
END_TEST

/* Its back has the same diagonal as its front, and then the other. */
START_TEST(a_double_sided_sheet_gets_one_wall)
{
    const vec3 corners[] = {v3(0, 0, 0), v3(10, 0, 0), v3(10, 10, 0), v3(0, 10, 0)};
    for (int i = 0; i < 2; i++) {
        list.count = 0;
        add_quad(&list, corners[0], corners[1], corners[2], corners[3]);
        add_quad(&list, corners[i], corners[(i + 3) % 4], corners[i + 2], corners[i + 1]);
        ASSERT_FRACTION(wall_volume(2, 0), 200, 1e-6);
    }
}
END_TEST

START_TEST(a_double_sided_sheet_may_hang_from_a_solid)
{
    const vec3 corners[] = {v3(0, 0, 0), v3(10, 0, 0), v3(10, 10, 0), v3(0, 10, 0)};
    for (int i = 0; i < 2; i++) {
        list.count = 0;
        add_box_facets(&list, v3(10, 0, 0), v3(15, 5, 5));
        add_quad(&list, corners[0], corners[1], corners[2], corners[3]);
        add_quad(&list, corners[i], corners[(i + 3) % 4], corners[i + 2], corners[i + 1]);
        ASSERT_FRACTION(wall_volume(0.5, 0.5), 125 + 100, 1e-6);
    }
}
END_TEST

static void add_tube(int sides, double radius, double height)
{
    list.count = 0;
    for (int i = 0; i < sides; i++) {
        double from = FULL_TURN * i / sides, to = FULL_TURN * ((i + 1) % sides) / sides;
        vec3 a = v3(radius * cos(from), radius * sin(from), 0), b = v3(radius * cos(to), radius * sin(to), 0);
        add_quad(&list, a, b, v3(b.x, b.y, height), v3(a.x, a.y, height));
    }
}

/* The prisms meet on the axis or pass it, where they would all cross, or cancel each other. */
START_TEST(a_thin_tube_is_filled_up_to_its_rims)
{
    static const int SIDES[] = {12, 32, 47, 400};
    static const double DEPTHS[] = {5, 5.1, 8, 12};
    for (size_t i = 0; i < COUNT_OF(SIDES) * COUNT_OF(DEPTHS); i++) {
        int sides = SIDES[i % COUNT_OF(SIDES)];
        double depth = DEPTHS[i / COUNT_OF(SIDES)];
        if (sides == SIDES[0] && depth > 10)
            continue; /* so few prisms are not clipped, and come out behind the far side */
        add_tube(sides, 5, 20);
        ASSERT_FRACTION(wall_volume(0, depth), 20 * 25 * sides * sin(FULL_TURN / sides) / 2, 1e-4);
        ck_assert_double_eq(done.traced_area, 0);
    }
}
END_TEST

static vec3 dome_point(int ring, int step)
{
    double across = PI / 2 * ring / 12, round = FULL_TURN * (step % 48) / 48;
    return ring == 12 ? v3(0, 0, 2)
                      : v3(2 * cos(across) * cos(round), 2 * cos(across) * sin(round), 2 * sin(across));
}

/* The rim must stay in the plane that the dome stands on, though the triangles beside it lean. */
START_TEST(a_dome_is_filled_down_to_its_base)
{
    double volume = 0;
    for (int i = 0; i < 12 * 48; i++) {
        int ring = i / 48, step = i % 48;
        vec3 a = dome_point(ring, step), b = dome_point(ring, step + 1), c = dome_point(ring + 1, step + 1),
             d = dome_point(ring + 1, step);
        add_quad(&list, a, b, c, d);
        volume += (v3_dot(a, v3_cross(b, c)) + v3_dot(a, v3_cross(c, d))) / 6;
    }
    static const double DEPTHS[] = {1, 1.9, 2, 3};
    for (size_t i = 0; i < COUNT_OF(DEPTHS); i++)
        ASSERT_FRACTION(wall_volume(0, DEPTHS[i]), volume * (1 - pow(greater(1 - DEPTHS[i] / 2, 0), 3)),
                        2e-3);
}
END_TEST

/* A flat that is 30 wide runs into a quarter of a tube. Its rim is square, so the wall on it is a block. */
START_TEST(a_flat_beside_a_bend_keeps_a_square_rim)
{
    vec3 last = v3(10, -30, 0);
    for (int i = 0; i <= 32; i++) {
        vec3 next = v3(10 * cos(PI * i / 64), 10 * sin(PI * i / 64), 0);
        add_quad(&list, last, next, v3(next.x, next.y, 20), v3(last.x, last.y, 20));
        last = next;
    }
    ASSERT_NEAR(wall_volume(3, 0), 20 * (30 * 3 + PI / 4 * (13 * 13 - 10 * 10)), 0.8);
}
END_TEST

/* Its triangles are inscribed in great circles of a ball, so each crosses all the others. */
START_TEST(a_gross_tangle_is_traced_whole)
{
    for (int i = 0; i < 400; i++) {
        vec3 x = v3_unit(v3(random_between(-1, 1), random_between(-1, 1), random_between(-1, 1))),
             y = v3_scale(v3_unit(v3_perpendicular(x)), 1.5 * sqrt(3));
        add_facet(&list, v3_scale(x, 3), v3_add_scaled(y, x, -1.5), v3_sub(v3_scale(x, -1.5), y));
    }
    double volume = wall_volume(0.5, 0.5);
    ASSERT_FRACTION(done.traced_area, done.sheet_area, 1e-6);
    ck_assert_double_eq(done.traced_thickness, 1);
    ASSERT_NEAR(cbrt(volume / (4 * PI / 3)), 3.5, 0.2);
}
END_TEST

/* Many points of its rim lie within the thickness of each other, but nothing is crumpled. */
START_TEST(a_finely_meshed_strip_keeps_square_rims)
{
    for (int i = 0; i < 400; i++)
        add_quad(&list, v3(i / 400.0, 0, 0), v3((i + 1) / 400.0, 0, 0), v3((i + 1) / 400.0, 1, 0),
                 v3(i / 400.0, 1, 0));
    ASSERT_FRACTION(wall_volume(2, 0), 2, 1e-6);
}
END_TEST

static void add_random_sheet(int side, double width, double roughness)
{
    static vec3 points[40][40];
    list.count = 0;
    for (int i = 0; i <= side; i++) {
        for (int k = 0; k <= side; k++) {
            points[i][k] = v3(width * i / side, width * k / side, random_between(-roughness, roughness));
            if (i && k)
                add_quad(&list, points[i - 1][k - 1], points[i][k - 1], points[i][k], points[i - 1][k]);
        }
    }
}

START_TEST(random_sheets_have_their_area_times_the_thickness)
{
    for (int trial = 0; trial < 6; trial++) {
        add_random_sheet(5, 50, random_between(0.1, 8));
        double volume = wall_volume(0.1, 0.1);
        ASSERT_FRACTION(volume, 0.2 * done.sheet_area, 0.015);
        ck_assert_double_eq(done.traced_area, 0);
    }
    /* A plate of side 1 and thickness 1 with round rims. */
    add_random_sheet(24, 1, 0.02);
    ASSERT_FRACTION(wall_volume(0.5, 0.5), 1 + PI / 2 + PI / 6, 0.1);
    ck_assert_double_gt(done.traced_area, 0.9);
    ck_assert_double_eq(done.traced_thickness, 1);
}
END_TEST

START_TEST(bad_depths_are_refused)
{
    ik_mesh *box = box_mesh(v3(0, 0, 0), v3(1e4, 1, 1)), *walls = NULL;
    ck_assert_int_eq(ik_mesh_thicken(test_context(), box, 1, -1, NULL, &walls, NULL), IK_ERROR_ARGUMENT);
    ck_assert_int_eq(ik_mesh_thicken(test_context(), box, 1e-4, 0, NULL, &walls, NULL), IK_ERROR_ARGUMENT);
    ASSERT_DIAGNOSTIC("32-bit floats cannot hold a wall of 0.0001 mm");
    ck_assert_ptr_null(walls);
}
END_TEST

START_TEST(igestess_thickens_iges_and_stl)
{
    const char *plate = save_text("plate.igs", FILE_OF("status=10000|110,0,0,0,10,0,0;", "122,1,0,5,0;"));
    const char *sheet = temporary_path("sheet.stl"), *wall = temporary_path("wall.stl");
    RUN_FOR(0, "igestess", plate, "-o", sheet);
    tool_run run = RUN_FOR(0, "igestess", plate, "--thicken", "2", "--side", "back", "--xml", "-o", wall);
    ck_assert_str_eq(report_value(run.output, "string(//thickening/method)"), "exact");
    ASSERT_NEAR(read_stl_facts(wall).low[2], -2, 1e-6);
    run = RUN_FOR(0, "igestess", sheet, "--thicken", "2", "--xml", "-o", wall);
    ck_assert_str_eq(report_value(run.output, "string(//thickening/method)"), "mesh");
    stl_facts facts = read_stl_facts(wall);
    ck_assert(facts.is_closed);
    ASSERT_NEAR(facts.volume, 100, 1e-4);
    ASSERT_NEAR(facts.high[2], 2, 1e-6);
    ASSERT_CONTAINS(RUN_FOR(0, "igestess", wall, "--thicken", "2", "-o", sheet).errors, "none was thickened");
    RUN_FOR(2, "igestess", plate, "--side", "back", "-o", wall);
}
END_TEST

TEST_MAIN(a_double_sided_sheet_gets_one_wall, a_double_sided_sheet_may_hang_from_a_solid,
          a_tray_gets_round_edges_outside_and_sharp_ones_inside, walls_unite_with_each_other_and_with_solids,
          a_thin_tube_is_filled_up_to_its_rims, a_finely_meshed_strip_keeps_square_rims,
          a_dome_is_filled_down_to_its_base, a_flat_beside_a_bend_keeps_a_square_rim,
          a_gross_tangle_is_traced_whole, random_sheets_have_their_area_times_the_thickness,
          bad_depths_are_refused, igestess_thickens_iges_and_stl)
