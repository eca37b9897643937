/* What repair must keep, what it may drop, and what it says of both. */
#include <string.h>

#include "tests/support/meshes.h"

enum { TUBE_SIDES = 16 };

static facet_list list;
static ik_repair_result done;

static const ik_mesh *repaired(ik_repair_options options)
{
    ik_mesh *result = NULL;
    options.size = sizeof options;
    options.single_precision = true;
    done.size = sizeof done;
    diagnostics_clear();
    ck_assert_int_eq(ik_mesh_repair(test_context(), mesh_of_facets(&list), &options, &result, &done), IK_OK);
    return saved_and_read(kept_mesh(result));
}

static ik_mesh_facts assert_filled(double volume, double tolerance)
{
    const ik_mesh *result = repaired((ik_repair_options){.fill_holes = true});
    ck_assert_str_eq(defects_text(result), "none");
    ck_assert_uint_eq(done.remaining_defects, 0);
    ASSERT_NEAR(closed_volume(result), volume, tolerance);
    return mesh_facts(result);
}

static void add_tube(vec3 from, vec3 to, double radius)
{
    transform frame = transform_frame(from, v3_sub(to, from), v3(1, 2, 3));
    for (int i = 0; i < TUBE_SIDES; i++) {
        vec3 at[2];
        for (int k = 0; k < 2; k++) {
            double angle = FULL_TURN * ((i + k) % TUBE_SIDES) / TUBE_SIDES;
            at[k] = transform_vector(&frame, v3(radius * cos(angle), radius * sin(angle), 0));
        }
        add_quad(&list, v3_add(from, at[0]), v3_add(from, at[1]), v3_add(to, at[1]), v3_add(to, at[0]));
    }
}

START_TEST(a_peg_that_fills_its_hole_is_united)
{
    const vec3 outer[] = {v3(0, 0, 0), v3(3, 0, 0), v3(3, 3, 0), v3(0, 3, 0)},
               inner[] = {v3(1, 1, 0), v3(2, 1, 0), v3(2, 2, 0), v3(1, 2, 0)}, up = v3(0, 0, 1);
    for (int i = 0, k = 3; i < 4; k = i++) {
        add_quad(&list, outer[k], outer[i], v3_add(outer[i], up), v3_add(outer[k], up));
        add_quad(&list, outer[i], outer[k], inner[k], inner[i]);
        add_quad(&list, v3_add(outer[k], up), v3_add(outer[i], up), v3_add(inner[i], up),
                 v3_add(inner[k], up));
    }
    add_box_facets(&list, v3(1, 1, 0), v3(2, 2, 1));
    turn_facets(&list, list.count - 12, 12);
    remove_facets(&list, list.count - 4, 4);
    add_box_facets(&list, v3(1, 1, 0), v3(2, 2, 1));
    ASSERT_NEAR(assert_filled(9, 1e-9).area, 30, 1e-9);
}
END_TEST

START_TEST(an_open_body_is_not_taken_for_a_fin)
{
    add_box_facets(&list, v3(0, 0, 0), v3(10, 10, 10));
    remove_facets(&list, 8, 2);
    add_box_facets(&list, v3(10, 10, 0), v3(11, 11, 10));
    assert_filled(1010, 1e-2);
    ck_assert(done.debris_area == 0);
    ASSERT_NEAR(done.filled_area, 100, 1e-3);
}
END_TEST

START_TEST(stray_fins_are_dropped_and_counted)
{
    add_box_facets(&list, v3(0, 0, 0), v3(10, 10, 10));
    add_facet(&list, v3(0, 0, 0), v3(10, 0, 0), v3(5, -3, -4));
    add_facet(&list, v3(0, 0, 0), v3(10, 0, 0), v3(5, -4, 3));
    ck_assert_uint_eq(assert_filled(1000, 1e-9).triangles, 12);
    ASSERT_NEAR(done.debris_area, 50, 1e-9);
    ASSERT_DIAGNOSTIC("warning debris-removed DE 0: fins and specks of 50 mm2");
}
END_TEST

START_TEST(a_small_sheet_on_a_body_gets_a_thickness)
{
    add_box_facets(&list, v3(0, 0, 0), v3(10, 10, 10));
    add_quad(&list, v3(2, 5, 8), v3(8, 5, 8), v3(8, 5, 14), v3(2, 5, 14));
    ASSERT_NEAR(assert_filled(1000, 0.1).high[2], 14, 0.01);
    ASSERT_NEAR(done.thickened_area, 24, 1e-6);
}
END_TEST

START_TEST(a_large_sheet_stays_as_it_was_and_is_named)
{
    add_box_facets(&list, v3(0, 0, 0), v3(10, 10, 10));
    add_quad(&list, v3(-20, -20, 5), v3(30, -20, 5), v3(30, 40, 5), v3(-20, 40, 5));
    ik_mesh_facts facts = mesh_facts(repaired((ik_repair_options){.fill_holes = true}));
    ck_assert_uint_eq(facts.triangles, 14);
    ASSERT_NEAR(facts.area, 3600, 1e-9);
    ASSERT_DIAGNOSTIC("a part of 3000 mm2, between (-20, -20, 5) and (30, 40, 5), has 4 open edges");
    ASSERT_DIAGNOSTIC("the result still has defects (pairs of facets that intersect");
}
END_TEST

START_TEST(a_sheet_with_two_sides_stays_closed)
{
    add_quad(&list, v3(0, 0, 0), v3(10, 0, 0), v3(10, 10, 0), v3(0, 10, 0));
    add_quad(&list, v3(0, 0, 0), v3(0, 10, 0), v3(10, 10, 0), v3(10, 0, 0));
    ck_assert_uint_eq(mesh_facts(repaired((ik_repair_options){0})).open_edges, 0);
    ASSERT_NEAR(assert_filled(0.15, 0.1).area, 200, 0.2);
}
END_TEST

START_TEST(a_part_that_is_inside_out_is_kept)
{
    /* A prism on a bow tie, whose second half faces inward. */
    const vec3 base[] = {v3(0, 0, 0), v3(6, 4, 0), v3(6, 0, 0), v3(0, 4, 0)}, up = v3(0, 0, 1);
    for (int i = 0, k = 3; i < 4; k = i++) {
        add_quad(&list, base[k], base[i], v3_add(base[i], up), v3_add(base[k], up));
        add_facet(&list, v3(3, 2, 0), base[i], base[k]);
        add_facet(&list, v3(3, 2, 1), v3_add(base[k], up), v3_add(base[i], up));
    }
    assert_filled(12, 1e-3);
}
END_TEST

START_TEST(a_thin_rib_is_not_welded_shut)
{
    add_box_facets(&list, v3(50, 50, 3), v3(50.1, 80, 3.5));
    remove_facets(&list, 8, 2);
    add_box_facets(&list, v3(0, 0, 0), v3(200, 200, 3));
    assert_filled(120001.5, 0.01);
    ck_assert_uint_eq(done.welded_points, 0);
}
END_TEST

START_TEST(missing_faces_are_capped_by_their_planes)
{
    /* Two that meet, three in a row, and three at a corner. */
    static const unsigned missing[] = {0x22, 0x23, 0x2A};
    for (size_t i = 0; i < COUNT_OF(missing); i++) {
        list.count = 0;
        add_box_facets(&list, v3(0, 0, 0), v3(40, 30, 20));
        for (uint32_t face = 6; face--;)
            remove_facets(&list, 2 * face, missing[i] >> face & 1 ? 2 : 0);
        transform turn = transform_rotation(v3(0, 0, 0), v3(1, 2, 3), 1);
        move_facets(&list, 0, &turn);
        assert_filled(24000, 0.05);
        ck_assert_uint_eq(done.filled_holes, 1);
    }
}
END_TEST

START_TEST(a_half_hull_gets_its_deck_and_its_centre_plane)
{
    add_ball_facets(&list, v3(0, 0, 0), 10, 12);
    double volume = closed_volume(mesh_of_facets(&list)) / 4;
    for (uint32_t i = list.count; i--;) {
        vec3 sum = v3_add(list.corners[i][0], v3_add(list.corners[i][1], list.corners[i][2]));
        remove_facets(&list, i, sum.y < 0 || sum.z > 0);
    }
    assert_filled(volume, 1e-3);
}
END_TEST

START_TEST(open_tubes_that_cross_are_joined)
{
    add_tube(v3(-30, 0, 0), v3(30, 0, 0), 10);
    add_tube(v3(0, 0, 0), v3(0, 0, 30), 5);
    const ik_mesh *result = repaired((ik_repair_options){0});
    ck_assert_str_eq(defects_text(result), "open 48");
    ck_assert_uint_eq(mesh_facts(result).bodies, 1);
}
END_TEST

START_TEST(what_stands_in_an_open_tray_is_not_cut_off)
{
    add_box_facets(&list, v3(0, 0, 0), v3(40, 40, 6));
    remove_facets(&list, 10, 2);
    add_box_facets(&list, v3(10, 10, -1), v3(30, 30, 5));
    remove_facets(&list, 18, 2);
    ASSERT_NEAR(mesh_facts(repaired((ik_repair_options){0})).area, 2560 + 880, 1e-9);
}
END_TEST

START_TEST(welding_makes_no_new_defect)
{
    /* Loose facets of a ball with no top, and of a fin that would share an edge with two of them. */
    add_ball_facets(&list, v3(0, 0, 0), 10, 8);
    remove_facets(&list, 0, 16);
    add_facet(&list, list.corners[100][0], list.corners[100][1], v3_scale(list.corners[100][2], 2));
    for (uint32_t i = 0; i < 9 * list.count; i++)
        list.corners[i / 9][i / 3 % 3].at[i % 3] += random_between(-1e-4, 1e-4);
    const ik_mesh *result = repaired((ik_repair_options){0});
    ck_assert_ptr_null(strstr(defects_text(result), "non-manifold"));
    ck_assert_uint_lt(mesh_facts(result).open_edges, 80);
    ASSERT_DIAGNOSTIC("some cracks are not closed");
}
END_TEST

START_TEST(a_wrap_closes_what_nothing_else_does)
{
    add_quad(&list, v3(0, 0, 0), v3(10, 0, 0), v3(10, 10, 0), v3(0, 10, 0));
    add_box_facets(&list, v3(20, 0, 0), v3(22, 2, 2));
    const ik_mesh *result = repaired((ik_repair_options){.wrap = 1});
    ck_assert_str_eq(defects_text(result), "none");
    ck_assert(done.is_wrapped);
    const mesh_shape *box = result->bodies.items[0].shape, *skin = result->bodies.items[1].shape;
    ck_assert_uint_eq(box->triangle_count, 12);
    for (const vec3 *at = skin->points; at < skin->points + skin->point_count; at++)
        ASSERT_NEAR(v3_distance(*at, v3(clamp(at->x, 0, 10), clamp(at->y, 0, 10), 0)), 0.5, 0.49);
    ik_mesh *none = NULL;
    ck_assert_int_eq(ik_mesh_repair(test_context(), mesh_of_facets(&list),
                                    &(ik_repair_options){.size = sizeof(ik_repair_options), .wrap = 1e-9},
                                    &none, NULL),
                     IK_ERROR_LIMIT);
}
END_TEST

START_TEST(boxes_that_share_facets_are_not_inside_out)
{
    add_box_facets(&list, v3(0, 0, 0), v3(3, 2, 1));
    add_box_facets(&list, v3(0, 0, 1), v3(3, 2, 2));
    ck_assert_ptr_null(strstr(defects_text(mesh_of_facets(&list)), "inverted"));
}
END_TEST

START_TEST(an_empty_result_is_an_error)
{
    add_facet(&list, v3(0, 0, 0), v3(1, 0, 0), v3(2, 0, 0));
    ik_mesh *result = NULL;
    ik_mesh_repair(test_context(), mesh_of_facets(&list),
                   &(ik_repair_options){.size = sizeof(ik_repair_options), .fill_holes = true}, &result,
                   NULL);
    ck_assert_uint_eq(mesh_facts(kept_mesh(result)).triangles, 0);
    ASSERT_DIAGNOSTIC("error empty-result");
}
END_TEST

TEST_MAIN(a_peg_that_fills_its_hole_is_united, an_open_body_is_not_taken_for_a_fin,
          stray_fins_are_dropped_and_counted, a_small_sheet_on_a_body_gets_a_thickness,
          a_large_sheet_stays_as_it_was_and_is_named, a_sheet_with_two_sides_stays_closed,
          a_part_that_is_inside_out_is_kept, a_thin_rib_is_not_welded_shut,
          missing_faces_are_capped_by_their_planes, a_half_hull_gets_its_deck_and_its_centre_plane,
          open_tubes_that_cross_are_joined, what_stands_in_an_open_tray_is_not_cut_off,
          welding_makes_no_new_defect, a_wrap_closes_what_nothing_else_does,
          boxes_that_share_facets_are_not_inside_out, an_empty_result_is_an_error)
