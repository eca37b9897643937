#include "tests/support/draft.h"
#include "tests/support/loose_model.h"
#include "tests/support/meshes.h"
#include "tests/support/tool.h"

#define CLOSE 1e-8

static void assert_inertia(const ik_measures *found, vec3 diagonal, vec3 products)
{
    ASSERT_POINT(point_of(found->inertia), diagonal, CLOSE * v3_length(diagonal));
    ASSERT_POINT(point_of(found->inertia + 3), products, CLOSE * v3_length(diagonal));
}

static int add_matrix(const transform *map)
{
    return add("124,%.17g,%.17g,%.17g,%.17g,%.17g,%.17g,%.17g,%.17g,%.17g,%.17g,%.17g,%.17g", map->x.x,
               map->y.x, map->z.x, map->origin.x, map->x.y, map->y.y, map->z.y, map->origin.y, map->x.z,
               map->y.z, map->z.z, map->origin.z);
}

START_TEST(a_box_far_from_the_origin_loses_no_digits)
{
    add_box(v3(1e6, 1e6, 1e6), v3(2, 3, 4));
    ik_measures found = measure_file(NULL);
    ck_assert(found.kind == IK_BODY_SOLID && found.faces == 6);
    ASSERT_FRACTION(found.volume, 24, CLOSE);
    ASSERT_FRACTION(found.area, 52, CLOSE);
    ASSERT_FRACTION(found.length, 36, CLOSE);
    ASSERT_POINT(point_of(found.centroid), v3(1e6 + 1, 1e6 + 1.5, 1e6 + 2), CLOSE);
    assert_inertia(&found, v3(50, 40, 26), v3(0, 0, 0));
}
END_TEST

START_TEST(a_torus_in_any_position_matches_its_closed_forms)
{
    for (int trial = 0; trial < 6; trial++) {
        transform map =
            transform_frame(v3(5, -7, 9), v3(random_between(-1, 1), random_between(-1, 1), 1), v3(1, 0, 0));
        map.x = v3_scale(map.x, trial % 3 ? 1 : -1);
        draft_begin(IK_UNIT_MILLIMETRE, 1);
        /* Radii 10 and 2, built so or placed at twice the size. */
        int shape =
            trial % 2 ? add_analytic(198, v3(0, 0, 0), "10,2,")
                      : add("408,%d,0,0,0,2", add("308,0,1HT,1,%d", add_analytic(198, v3(0, 0, 0), "5,1,")));
        with_matrix(add_matrix(&map), shape);
        ik_measures found = measure_file(NULL);
        double volume = 80 * PI * PI, across = volume * (50 + 2.5), more = volume * (100 + 3) - across;
        vec3 n = map.z, reach = v3(2 + 10 * sqrt(1 - n.x * n.x), 2 + 10 * sqrt(1 - n.y * n.y),
                                   2 + 10 * sqrt(1 - n.z * n.z));
        ASSERT_FRACTION(found.volume, volume, CLOSE);
        ASSERT_FRACTION(found.area, 80 * PI * PI, CLOSE);
        ASSERT_NEAR(found.length, 0, 0);
        ASSERT_POINT(point_of(found.centroid), map.origin, CLOSE);
        ASSERT_BOX(found, v3_sub(map.origin, reach), v3_add(map.origin, reach), CLOSE);
        assert_inertia(&found,
                       v3(across + more * n.x * n.x, across + more * n.y * n.y, across + more * n.z * n.z),
                       v3_scale(v3(n.x * n.y, n.y * n.z, n.z * n.x), more));
    }
}
END_TEST

START_TEST(a_sheet_is_weighed_by_area_and_wires_by_length)
{
    int axis = add("110,0,0,0,0,1,0");
    add("120,%d,%d,0,%.17g", axis, add("100,0,0,0,2,0,0,2"), FULL_TURN);
    add("100,0,0,0,3,0,-3,0");
    const ik_measurement *all = read_measurement(NULL);
    ik_measures dome = {.size = sizeof dome}, wire = dome;
    ck_assert(ik_measurement_get_body(all, 0, &dome) == IK_OK &&
              ik_measurement_get_body(all, 1, &wire) == IK_OK);
    ck_assert(dome.kind == IK_BODY_SHEET && wire.kind == IK_BODY_WIRES && dome.volume == 0);
    ASSERT_FRACTION(dome.area, 8 * PI, CLOSE);
    ASSERT_FRACTION(dome.length, 4 * PI, CLOSE);
    ASSERT_POINT(point_of(dome.centroid), v3(0, 1, 0), CLOSE);
    assert_inertia(&dome, v3_scale(v3(5, 8, 5), 8 * PI / 3), v3(0, 0, 0));
    ASSERT_POINT(point_of(wire.centroid), v3(0, 6 / PI, 0), CLOSE);
    ASSERT_BOX(wire, v3(-3, 0, 0), v3(3, 3, 0), CLOSE);
}
END_TEST

START_TEST(a_peak_that_is_trimmed_away_is_outside_the_box)
{
    for (int is_holed = 0; is_holed < 2; is_holed++) {
        /* z = 16 u (1 - u) v (1 - v); on a circle round the top, it is highest on the diagonals. */
        draft_begin(IK_UNIT_MILLIMETRE, 1);
        int dome = add("128,2,2,2,2,0,0,1,0,0,0,0,0,1,1,1,0,0,0,1,1,1,1,1,1,1,1,1,1,1,1,"
                       "0,0,0,1,0,0,2,0,0,0,1,0,1,1,4,2,1,0,0,2,0,1,2,0,2,2,0,0,1,0,1");
        if (is_holed)
            add("144,%d,0,1,0,%d", dome, add("142,0,%d,%d,0,1", dome, add_circle(v3(0.5, 0.5, 0), 0.25)));
        ASSERT_NEAR(measure_file(NULL).high[2], is_holed ? square(1 - 0.125) : 1, CLOSE);
    }
}
END_TEST

START_TEST(the_total_gathers_the_bodies_about_their_common_centroid)
{
    with_name("Left", add_box(v3(0, 0, 0), v3(1, 1, 1)));
    add_box(v3(4, 2, 0), v3(1, 1, 1));
    add_patch(v3(0, 0, 9), v3(1, 0, 0), v3(0, 1, 0));
    ik_measures total = measure_file(NULL), first = total;
    ck_assert_int_eq(ik_measurement_get_body(read_measurement(NULL), 0, &first), IK_OK);
    ck_assert_str_eq(first.name, "Left");
    ASSERT_FRACTION(total.area, 13, CLOSE);
    ASSERT_POINT(point_of(total.centroid), v3(2.5, 1.5, 0.5), CLOSE);
    assert_inertia(&total, v3(2 + 1.0 / 3, 8 + 1.0 / 3, 10 + 1.0 / 3), v3(-4, 0, 0));
}
END_TEST

START_TEST(the_samples_have_the_sizes_that_they_are_made_with)
{
    ASSERT_FRACTION(measure_file(SAMPLE("trimmed_square")).area, 10000 - 500 * PI, CLOSE);
    ASSERT_FRACTION(measure_file(SAMPLE("bounded_square")).area, 10000 - 500 * PI, CLOSE);
    ik_measures figures = measure_file(SAMPLE("cones_and_spheres"));
    ASSERT_FRACTION(figures.volume, (1 + 8 + 27) * (1000 + 288) * PI, CLOSE);
    ASSERT_FRACTION(figures.area, (1 + 4 + 9) * (10 * sqrt(1000) + 100 + 144) * PI, CLOSE);
    ik_measures flange = measure_file(SAMPLE("flange"));
    ck_assert_int_eq(flange.kind, IK_BODY_SOLID);
    ASSERT_BOX(flange, v3(-100, -100, 0), v3(100, 100, 68), CLOSE);
    ASSERT_NEAR(measure_file(SAMPLE("spiral")).high[2], 48, CLOSE);
    ck_assert_uint_eq(diagnostics_count(IK_SEVERITY_WARNING), 0);
}
END_TEST

/* Weights change only how the parameters run over a flat rectangle. */
START_TEST(very_unequal_weights_change_no_measure)
{
    for (int trial = 0; trial < 8; trial++) {
        draft_begin(IK_UNIT_MILLIMETRE, 1);
        add("128,1,1,1,1,0,0,0,0,0,0,0,1,1,0,0,1,1,1,%g,%g,%g,0,0,0,100,0,0,0,60,0,100,60,0,0,1,0,1",
            pow(10, random_between(1, 2)), pow(10, random_between(-1, 1)), pow(10, random_between(0, 2)));
        ik_measures found = measure_file(NULL);
        ASSERT_FRACTION(found.area, 6000, 1e-6);
        ASSERT_FRACTION(found.length, 320, 1e-6);
        ASSERT_POINT(point_of(found.centroid), v3(50, 30, 0), 1e-4);
    }
}
END_TEST

/* With v running over only a thousandth, the corner at (0.5, 0.0001) is almost straight in the parameters. */
START_TEST(a_corner_is_found_however_the_parameters_are_scaled)
{
    int plane = add(
            "128,1,1,1,1,0,0,1,0,0,0,0,1,1,0,0,.001,.001,1,1,1,1,0,0,0,100,0,0,0,60,0,100,60,0,0,1,0,.001"),
        outline = add("126,4,1,0,0,1,0,0,0,1,2,3,4,4,1,1,1,1,1,.1,.0005,0,.5,.0001,0,.9,.0005,0,.5,.0009,0,."
                      "1,.0005,0,0,4,0,0,1");
    add("144,%d,1,0,%d", with_status(10000, plane),
        with_status(10000, add("142,0,%d,%d,0,1", plane, with_status(10500, outline))));
    ik_mesh *mesh = mesh_of(read_model(NULL), (ik_tessellate_options){0});
    ck_assert_uint_eq(mesh_facts(mesh).triangles, 2);
    ASSERT_FRACTION(mesh_facts(mesh).area, 80.0 * 48 / 2, CLOSE);
}
END_TEST

TEST_MAIN(very_unequal_weights_change_no_measure, a_corner_is_found_however_the_parameters_are_scaled,
          a_box_far_from_the_origin_loses_no_digits, a_torus_in_any_position_matches_its_closed_forms,
          a_sheet_is_weighed_by_area_and_wires_by_length, a_peak_that_is_trimmed_away_is_outside_the_box,
          the_total_gathers_the_bodies_about_their_common_centroid,
          the_samples_have_the_sizes_that_they_are_made_with)
