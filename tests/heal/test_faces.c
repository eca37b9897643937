/* Building faces: seams, poles, creases and damaged loops, judged by area. */
#include "tests/support/loose_model.h"
#include "tests/support/suite.h"

static void assert_area(job *work, loose_body *faces, double area)
{
    ik_model *model = model_of(work, faces);
    ck_assert_uint_eq(model->lost_faces, 0);
    ASSERT_NEAR(checked_facts(work, mesh_of(model, (ik_tessellate_options){.angle = 2})).area, area,
                2e-3 * area);
}

static curve_span ring(job *work, vec3 centre, vec3 x, vec3 y)
{
    return curve_whole(curve_conic(work->keep, CURVE_ELLIPSE, centre, x, y, 0, FULL_TURN));
}

static void add_parameter_polygon(job *work, loose_loop *boundary, const vec3 *corners, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        PUSH(work->keep, boundary->in_parameters,
             curve_whole(curve_line(work->keep, corners[i], corners[(i + 1) % count])));
}

JOB_TEST(two_rings_get_a_seam_that_passes_between_or_through_the_holes)
{
    /* Staggered holes leave no line free from one ring to the other. */
    for (int holes = 0; holes <= 6; holes += 3) {
        loose_body faces = {0};
        loose_add_face(work, &faces, surface_cylinder(work->keep, world_frame(), 2));
        loose_add_edge(work, loose_add_loop(work, &faces), circle_about_z(work, v3(0, 0, 0), 2, 0));
        loose_add_edge(work, loose_add_loop(work, &faces), circle_about_z(work, v3(0, 0, 10), 2, 1));
        for (int i = 0; i < holes; i++)
            loose_add_parameter_loop(
                work, &faces, ring(work, v3(i * PI / 3, 3 + 4 * (i % 2), 0), v3(0.7, 0, 0), v3(0, 1, 0)));
        assert_area(work, &faces, 40 * PI - holes * 1.4 * PI);
    }
}

JOB_TEST(a_ring_on_a_sphere_takes_the_pole_on_its_left)
{
    for (int reversed = 0; reversed < 2; reversed++) {
        loose_body faces = {0};
        loose_add_face(work, &faces, surface_sphere(work->keep, world_frame(), 5))->loops_are_directed = true;
        curve_span rim = circle_about_z(work, v3(0, 0, 3), 4, 0.3);
        loose_add_edge(work, loose_add_loop(work, &faces), reversed ? span_reversed(rim) : rim);
        assert_area(work, &faces, 10 * PI * (reversed ? 8 : 2));
    }
}

JOB_TEST(a_loop_through_both_poles_bounds_a_hemisphere)
{
    loose_body faces = {0};
    loose_add_face(work, &faces, surface_sphere(work->keep, world_frame(), 1))->loops_are_directed = true;
    loose_add_edge(work, loose_add_loop(work, &faces), ring(work, v3(0, 0, 0), v3(0, 1, 0), v3(0, 0, 1)));
    ik_mesh_facts facts =
        checked_facts(work, mesh_of(model_of(work, &faces), (ik_tessellate_options){.angle = 2}));
    ASSERT_NEAR(facts.area, 2 * PI, 0.01);
    ASSERT_NEAR(facts.low[0], 0, 1e-6);
    ASSERT_NEAR(facts.high[0], 1, 1e-2);
}

JOB_TEST(a_clockwise_loop_on_a_sphere_is_a_hole_even_across_the_seam)
{
    loose_body faces = {0};
    loose_add_face(work, &faces, surface_sphere(work->keep, world_frame(), 5))->loops_are_directed = true;
    loose_add_edge(work, loose_add_loop(work, &faces), ring(work, v3(4, 0, 0), v3(0, 0, 3), v3(0, 3, 0)));
    assert_area(work, &faces, 90 * PI);
}

JOB_TEST(a_cone_closes_at_its_apex)
{
    loose_body faces = {0};
    loose_add_face(work, &faces, surface_cone(work->keep, world_frame(), 3, atan2(-3, 4)));
    loose_add_edge(work, loose_add_loop(work, &faces), circle_about_z(work, v3(0, 0, 0), 3, 1));
    assert_area(work, &faces, 15 * PI);
}

JOB_TEST(the_direction_of_two_rings_picks_the_band_of_a_torus)
{
    for (int inner = 0; inner < 2; inner++) {
        loose_body faces = {0};
        loose_add_face(work, &faces, surface_torus(work->keep, world_frame(), 10, 2))->loops_are_directed =
            true;
        for (int top = 0; top < 2; top++) {
            curve_span rim = circle_about_z(work, v3(0, 0, top ? 2 : -2), 10, 0);
            loose_add_edge(work, loose_add_loop(work, &faces), top != inner ? span_reversed(rim) : rim);
        }
        assert_area(work, &faces, 4 * PI * (10 * PI + (inner ? -4 : 4)));
    }
}

JOB_TEST(creases_become_edges)
{
    const vec3 square[] = {v3(0, 0, 0), v3(4, 0, 0), v3(4, 3, 0), v3(0, 3, 0), v3(0, 0, 0)};
    loose_body faces = {0};
    loose_add_face(work, &faces,
                   surface_extrusion(work->keep, curve_polyline(work->keep, square, 5), v3(0, 0, 10)))
        ->bounded_by_range = true;
    /* A window round one corner. */
    add_parameter_polygon(work, loose_add_loop(work, &faces),
                          (const vec3[]){v3(0.5, 0.2, 0), v3(1.5, 0.2, 0), v3(1.5, 0.6, 0), v3(0.5, 0.6, 0)},
                          4);
    ik_model *model = model_of(work, &faces);
    ck_assert_uint_eq(only_body(model)->faces.count, 4);
    ck_assert_uint_eq(body_free_edge_count(only_body(model)), 14);
    ASSERT_NEAR(checked_facts(work, mesh_of(model, (ik_tessellate_options){0})).area, 140 - 14, 1e-4);
}

JOB_TEST(shuffled_reversed_repeated_and_missing_pieces_are_chained)
{
    const vec3 corners[] = {v3(0, 0, 0), v3(4, 0, 0), v3(4, 1, 0), v3(1, 1, 0), v3(1, 3, 0), v3(0, 3, 0)};
    for (int trial = 0; trial < 30; trial++) {
        loose_body faces = {0};
        loose_add_flat(work, &faces, corners, 6);
        loose_loop *boundary = faces.faces.items->loops.items;
        if (trial % 3 == 1)
            loose_add_edge(work, boundary, boundary->in_space.items[random_below(6)].span);
        loose_add_edge(work, boundary, curve_whole(curve_line(work->keep, corners[2], corners[2])));
        for (uint32_t i = 0; i < boundary->in_space.count; i++) {
            loose_edge *loose = &boundary->in_space.items[i],
                       *other = &boundary->in_space.items[random_below(i + 1)], held = *loose;
            *loose = *other;
            *other =
                (loose_edge){trial % 3 == 0 && random_below(2) ? span_reversed(held.span) : held.span, 0};
        }
        boundary->in_space.count -= trial % 3 == 2;
        assert_area(work, &faces, 6);
    }
}

JOB_TEST(a_wrong_witness_is_overruled)
{
    const vec3 right[] = {v3(1, 1, 0), v3(3, 1, 0), v3(3, 4, 0), v3(1, 4, 0)};
    const vec3 wrong[] = {v3(0, 0, 5), v3(1, 0, 5), v3(1, 1, 5), v3(0, 1, 5)};
    for (int space_is_wrong = 0; space_is_wrong < 2; space_is_wrong++) {
        loose_body faces = {0};
        loose_add_face(work, &faces, surface_plane(work->keep, world_frame()));
        loose_loop *boundary = loose_add_loop(work, &faces);
        loose_add_polygon(work, boundary, space_is_wrong ? wrong : right, 4);
        add_parameter_polygon(work, boundary, space_is_wrong ? right : wrong, 4);
        assert_area(work, &faces, 6);
        ASSERT_DIAGNOSTIC(space_is_wrong ? "wrong-space-curve DE 1" : "wrong-parameter-curve DE 1");
    }
}

JOB_TEST(angles_a_whole_turn_off_are_brought_back)
{
    const curve *arc =
        curve_conic(work->keep, CURVE_ELLIPSE, v3(0, 0, 0), v3(1, 0, 0), v3(0, 0, 1), 1.5 * PI, FULL_TURN);
    loose_body faces = {0};
    loose_add_face(work, &faces, surface_revolution(work->keep, arc, v3(0, 0, 0), v3(0, 0, 1), 0, 1));
    add_parameter_polygon(work, loose_add_loop(work, &faces),
                          (const vec3[]){v3(-PI / 2, 0, 0), v3(0, 0, 0), v3(0, 1, 0), v3(-PI / 2, 1, 0)}, 4);
    assert_area(work, &faces, 1);
    ck_assert_ptr_null(strstr(diagnostics_text(), "limit-missed"));
}

JOB_TEST(nesting_decides_outer_and_inner)
{
    loose_body faces = {0};
    loose_add_face(work, &faces, surface_plane(work->keep, world_frame()));
    const double circles[][2] = {{0, 2}, {20, 4}, {0, 5}, {0, 1}, {20, 3.99}};
    for (size_t i = 0; i < COUNT_OF(circles); i++)
        loose_add_edge(work, loose_add_loop(work, &faces),
                       circle_about_z(work, v3(circles[i][0], 0, 0), circles[i][1], (double)i));
    faces.faces.items->loops.items[0].is_outer = true;
    assert_area(work, &faces, PI * (25 - 4 + 1 + 16 - 3.99 * 3.99));
    ck_assert_uint_eq(faces.result->faces.count, 3);
}

JOB_TEST(a_small_hole_beside_a_round_rim_is_a_hole)
{
    for (int i = 0; i < 20; i++) {
        loose_body faces = {0};
        loose_add_face(work, &faces, surface_plane(work->keep, world_frame()));
        loose_add_edge(work, loose_add_loop(work, &faces), circle_about_z(work, v3(0, 0, 0), 100, 0));
        loose_add_edge(work, loose_add_loop(work, &faces),
                       circle_about_z(work, v3(99.8 * cos(i), 99.8 * sin(i), 0), 0.1, 0));
        ck_assert_uint_eq(only_body(model_of(work, &faces))->faces.count, 1);
    }
}

JOB_TEST(separate_clockwise_loops_are_holes_in_the_whole_surface)
{
    loose_body faces = {0};
    loose_add_patch(work, &faces, (const vec3[]){v3(0, 0, 0), v3(10, 0, 0), v3(10, 10, 0), v3(0, 10, 0)});
    faces.faces.items->bounded_by_range = false;
    for (int i = 0; i < 2; i++)
        loose_add_edge(work, loose_add_loop(work, &faces),
                       span_reversed(circle_about_z(work, v3(3 + 4 * i, 5, 0), 1, 0)));
    assert_area(work, &faces, 100 - 2 * PI);
}

JOB_TEST(a_face_that_cannot_be_built_is_named_and_the_rest_is_kept)
{
    loose_body faces = {0};
    loose_add_box(work, &faces, v3(0, 0, 0), v3(1, 1, 1));
    loose_add_face(work, &faces, surface_cylinder(work->keep, world_frame(), 1));
    loose_add_edge(work, loose_add_loop(work, &faces), circle_about_z(work, v3(0, 0, 0), 1, 0));
    ik_model *model = model_of(work, &faces);
    ck_assert_uint_eq(model->lost_faces, 1);
    ck_assert_uint_eq(only_body(model)->faces.count, 6);
    ASSERT_DIAGNOSTIC("error face-lost DE 13");
}

JOB_TEST(the_validity_check_sees_broken_links_and_distances)
{
    loose_body faces = {0};
    loose_add_box(work, &faces, v3(0, 0, 0), v3(1, 1, 1));
    body *solid = only_body(model_of(work, &faces));
    solid->vertices.items[0].point.x += 0.1;
    ASSERT_CONTAINS(body_fault(work->scratch, solid), "vertex's tolerance");
    solid->coedges.items[0].radial = 5;
    ASSERT_CONTAINS(body_fault(work->scratch, solid), "disagree");
    solid->coedges.items[0].next = 9;
    ASSERT_CONTAINS(body_fault(work->scratch, solid), "links of a loop");
}

TEST_MAIN(two_rings_get_a_seam_that_passes_between_or_through_the_holes,
          a_ring_on_a_sphere_takes_the_pole_on_its_left, a_loop_through_both_poles_bounds_a_hemisphere,
          a_clockwise_loop_on_a_sphere_is_a_hole_even_across_the_seam, a_cone_closes_at_its_apex,
          the_direction_of_two_rings_picks_the_band_of_a_torus, creases_become_edges,
          shuffled_reversed_repeated_and_missing_pieces_are_chained, a_wrong_witness_is_overruled,
          angles_a_whole_turn_off_are_brought_back, nesting_decides_outer_and_inner,
          a_small_hole_beside_a_round_rim_is_a_hole, separate_clockwise_loops_are_holes_in_the_whole_surface,
          a_face_that_cannot_be_built_is_named_and_the_rest_is_kept,
          the_validity_check_sees_broken_links_and_distances)
