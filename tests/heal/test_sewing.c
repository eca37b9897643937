#include "tests/support/loose_model.h"
#include "tests/support/suite.h"

static void assert_solids(ik_mesh_facts facts, uint64_t bodies, double volume, double fraction)
{
    ck_assert_uint_eq(facts.open_edges, 0);
    ck_assert_uint_eq(facts.bodies, bodies);
    ASSERT_NEAR(facts.volume, volume, fraction * volume);
}

static void shift_face(job *work, loose_body *faces, uint32_t index, vec3 shift)
{
    transform map = transform_translation(shift);
    loose_move_face(work, &faces->faces.items[index], &map);
}

JOB_TEST(a_box_is_sewn_into_twelve_edges_and_eight_vertices)
{
    loose_body faces = {0};
    loose_add_box(work, &faces, v3(0, 0, 0), v3(2, 3, 4));
    shift_face(work, &faces, 5, v3(0, 0, 0.002));
    ik_model *model = model_of(work, &faces);
    ik_heal_result result = heal(work, model, NULL);
    ck_assert_uint_eq(only_body(model)->edges.count, 12);
    ck_assert_uint_eq(only_body(model)->vertices.count, 8);
    ck_assert_uint_eq(result.free_edges_before, 24);
    ck_assert_uint_eq(result.free_edges, 0);
    ASSERT_NEAR(result.widest_gap, 0.002, 1e-9);
}

JOB_TEST(no_gap_wider_than_the_limit_is_sewn)
{
    loose_body faces = {0};
    loose_add_box(work, &faces, v3(0, 0, 0), v3(20, 30, 40));
    shift_face(work, &faces, 5, v3(0, 0, 0.02));
    ik_heal_options options = {.size = sizeof options, .max_tolerance = 0.019};
    ck_assert_uint_eq(heal(work, model_of(work, &faces), &options).free_edges, 8);
    shift_face(work, &faces, 5, v3(0, 0, 2));
    ck_assert_uint_eq(heal(work, model_of(work, &faces), NULL).free_edges, 8);
    options = (ik_heal_options){.size = sizeof options, .tolerance = 2.1};
    ck_assert_uint_eq(heal(work, model_of(work, &faces), &options).free_edges, 0);
}

JOB_TEST(t_junctions_and_circles_that_start_apart_are_split)
{
    loose_body faces = {0};
    loose_add_box(work, &faces, v3(0, 0, 0), v3(3, 3, 3));
    faces.faces.count--;
    for (int i = 0; i < 3; i++)
        loose_add_patch(work, &faces,
                        (const vec3[]){v3(i, 0, 3), v3(i + 1, 0, 3), v3(i + 1, 3, 3), v3(i, 3, 3)});
    loose_add_cylinder(work, &faces, v3(10, 0, 0), 1, 2);
    assert_solids(healed_facts(work, &faces, NULL), 2, 27 + 2 * PI, 1e-3);
}

JOB_TEST(gaps_that_differ_a_thousandfold_leave_a_thin_wall_whole)
{
    loose_body faces = {0};
    loose_add_box(work, &faces, v3(0, 0, 0), v3(300, 400, 0.1));
    shift_face(work, &faces, 0, v3(-2e-4, 0, 0));
    loose_add_box(work, &faces, v3(0, 0, 10), v3(100, 100, 110));
    shift_face(work, &faces, 11, v3(0, 0, 0.16));
    assert_solids(healed_facts(work, &faces, NULL), 2, 12000 + 1e6, 2e-3);
}

JOB_TEST(solids_that_touch_stay_apart)
{
    const vec3 shifts[] = {v3(1, 0, 0), v3(1, 1, 0), v3(1, 1, 1), v3(1, 0.5, 0)};
    for (size_t i = 0; i < COUNT_OF(shifts); i++) {
        loose_body faces = {0};
        loose_add_box(work, &faces, v3(0, 0, 0), v3(1, 1, 1));
        loose_add_box(work, &faces, shifts[i], v3_add(shifts[i], v3(1, 1, 1)));
        ik_mesh_facts facts = healed_facts(work, &faces, NULL);
        assert_solids(facts, 2, 2, 1e-9);
        ASSERT_NEAR(facts.area, 12, 1e-9);
    }
}

JOB_TEST(bodies_that_share_one_face_both_close)
{
    for (int has_gap = 0; has_gap < 2; has_gap++) {
        loose_body faces = {0};
        loose_add_box(work, &faces, v3(0, 0, 0), v3(4, 4, 3));
        const vec3 corners[] = {v3(0, 0, 3), v3(4, 0, 3), v3(4, 4, 3), v3(0, 4, 3)};
        for (int i = 0; i < 4; i++)
            loose_add_flat(work, &faces, (const vec3[]){corners[i], corners[(i + 1) % 4], v3(2, 2, 9)}, 3);
        for (uint32_t i = 6; i < 10 && has_gap; i++)
            shift_face(work, &faces, i, v3(1e-3 * (i % 2), 0, 1e-3));
        assert_solids(healed_facts(work, &faces, NULL), 2, 48 + 32, 1e-3);
    }
}

JOB_TEST(a_wall_across_a_body_makes_two)
{
    loose_body faces = {0};
    loose_add_box(work, &faces, v3(0, 0, 0), v3(4, 4, 3));
    faces.faces.count--;
    loose_add_box(work, &faces, v3(0, 0, 3), v3(4, 4, 5));
    ik_mesh_facts facts = healed_facts(work, &faces, NULL);
    assert_solids(facts, 2, 80, 1e-9);
    ASSERT_NEAR(facts.area, 144, 1e-9);
}

JOB_TEST(shells_nest_into_cavities_and_islands)
{
    loose_body faces = {0};
    const double reaches[] = {2, 4, 1, 3};
    for (size_t i = 0; i < COUNT_OF(reaches); i++)
        loose_add_box(work, &faces, v3_scale(v3(1, 1, 1), -reaches[i]), v3_scale(v3(1, 1, 1), reaches[i]));
    assert_solids(healed_facts(work, &faces, NULL), 2, 8 * (64 - 27 + 8 - 1), 1e-9);
}

JOB_TEST(a_solid_that_only_overlaps_another_is_no_cavity)
{
    loose_body faces = {0};
    loose_add_cylinder(work, &faces, v3(0, 0, 0), 10, 10);
    loose_add_box(work, &faces, v3(5, 5, 1), v3(9, 9, 2));
    assert_solids(healed_facts(work, &faces, NULL), 2, 1000 * PI + 16, 3e-3);
}

JOB_TEST(duplicates_and_slivers_are_removed_and_named)
{
    loose_body faces = {0};
    loose_add_box(work, &faces, v3(0, 0, 0), v3(2, 3, 4));
    loose_add_patch(work, &faces, (const vec3[]){v3(0, 0, 0), v3(0, 3, 0), v3(2, 3, 0), v3(2, 0, 0)});
    loose_add_patch(work, &faces, (const vec3[]){v3(0, 0, 4), v3(2, 0, 4), v3(2, -1e-7, 4), v3(0, -1e-7, 4)});
    ik_mesh_facts facts = healed_facts(work, &faces, NULL);
    assert_solids(facts, 1, 24, 1e-6);
    ASSERT_NEAR(facts.area, 52, 1e-5);
    ASSERT_DIAGNOSTIC("duplicate-face");
}

JOB_TEST(an_open_box_stays_open)
{
    loose_body faces = {0};
    loose_add_box(work, &faces, v3(0, 0, 0), v3(2, 3, 4));
    faces.faces.count--;
    ik_mesh_facts facts = healed_facts(work, &faces, NULL);
    ck_assert_uint_eq(facts.open_edges, 4);
    ASSERT_NEAR(facts.area, 46, 1e-9);
}

/* A wedge 1000 long and open at both ends. Strips 4 wide make its sharp edge, and stand 0.8 apart behind it.
 */
JOB_TEST(the_open_end_of_a_sharp_edge_is_no_gap)
{
    const vec2 section[] = {v2(-500, 50), v2(-4, 0.4), v2(0, 0), v2(-4, -0.4), v2(-500, -50), v2(-500, 50)};
    loose_body faces = {0};
    for (const vec2 *at = section; at + 1 < section + COUNT_OF(section); at++)
        loose_add_patch(work, &faces,
                        (vec3[]){v3(at[0].u, at[0].v, 0), v3(at[1].u, at[1].v, 0), v3(at[1].u, at[1].v, 1000),
                                 v3(at[0].u, at[0].v, 1000)});
    ik_heal_result result = heal(work, model_of(work, &faces), NULL);
    ck_assert_uint_eq(result.free_edges, 10);
    ASSERT_NEAR(result.widest_gap, 0, 1e-9);
}

TEST_MAIN(a_wall_across_a_body_makes_two, bodies_that_share_one_face_both_close,
          the_open_end_of_a_sharp_edge_is_no_gap, a_box_is_sewn_into_twelve_edges_and_eight_vertices,
          no_gap_wider_than_the_limit_is_sewn, t_junctions_and_circles_that_start_apart_are_split,
          gaps_that_differ_a_thousandfold_leave_a_thin_wall_whole, solids_that_touch_stay_apart,
          shells_nest_into_cavities_and_islands, a_solid_that_only_overlaps_another_is_no_cavity,
          duplicates_and_slivers_are_removed_and_named, an_open_box_stays_open)
