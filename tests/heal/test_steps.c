/* The steps of healing beyond sewing, and the diagnosis. */
#include <string.h>

#include "kernel/faces/mend_knots.h"
#include "kernel/geometry/to_nurbs.h"
#include "tests/support/loose_model.h"
#include "tests/support/suite.h"

#define OPTIONS(...) (&(ik_heal_options){.size = sizeof(ik_heal_options), __VA_ARGS__})

static void assert_solids(job *work, const ik_model *model, uint64_t bodies, double volume, double fraction)
{
    ik_mesh_facts facts = checked_facts(work, mesh_of(model, (ik_tessellate_options){.angle = 10}));
    ck_assert_uint_eq(facts.open_edges, 0);
    ck_assert_uint_eq(facts.bodies, bodies);
    ASSERT_NEAR(exact_measures(model).volume, volume, fraction * volume);
}

/* Gives how many findings of a kind there are, and the last. */
static unsigned diagnosed(const ik_model *model, const char *defect_name, ik_finding *last)
{
    ik_findings *findings = NULL;
    ck_assert_int_eq(ik_model_diagnose(test_context(), model, NULL, &findings), IK_OK);
    unsigned count = 0;
    for (size_t i = 0; i < ik_findings_count(findings); i++) {
        ik_finding found = {.size = sizeof found};
        ck_assert_int_eq(ik_findings_get(findings, i, &found), IK_OK);
        if (defect_name ? strcmp(found.defect, defect_name) == 0 : found.is_error) {
            count++;
            *(last ? last : &found) = found;
        }
    }
    ik_findings_destroy(findings);
    return count;
}

static void assert_healed_for_good(job *work, ik_model *model, const ik_heal_options *options)
{
    uint32_t repairs = model->repairs.count, faces = only_body(model)->faces.count,
             edges = only_body(model)->edges.count;
    heal(work, model, options);
    ck_assert_uint_eq(model->repairs.count, repairs);
    ck_assert_uint_eq(only_body(model)->faces.count, faces);
    ck_assert_uint_eq(only_body(model)->edges.count, edges);
    ck_assert_ptr_null(strstr(diagnostics_text(), "step-undone"));
}

static void drop_face(loose_body *faces, uint32_t index)
{
    faces->faces.items[index] = faces->faces.items[--faces->faces.count];
}

static void shift_face(job *work, loose_body *faces, uint32_t index, vec3 shift)
{
    transform map = transform_translation(shift);
    loose_move_face(work, &faces->faces.items[index], &map);
}

START_TEST(knots_are_levelled_only_where_rounding_explains_it)
{
    double fallen[] = {0, 0, 0.5, 0.4999999, 1, 1}, apart[] = {0, 1e-14, 0.5, 1, 1},
           wrong[] = {0, 0, 0.6, 0.4, 1, 1};
    ck_assert_int_eq(mend_knots(fallen, 6, 1), DEFECT_BAD_KNOTS);
    ASSERT_NEAR(fallen[3], 0.5, 0);
    ck_assert_int_eq(mend_knots(apart, 5, 1), DEFECT_DEGENERATE_SPAN);
    ASSERT_NEAR(apart[1], 0, 0);
    ck_assert_int_eq(mend_knots(wrong, 6, 1), DEFECT_COUNT);
}
END_TEST

JOB_TEST(spikes_overshoots_and_bow_ties_are_cut)
{
    const struct {
        vec3 corners[7];
        uint32_t count, faces, edges;
        double area;
        const char *code;
    } cases[] = {{{v3(0, 0, 0), v3(4, 0, 0), v3(4, 3, 0), v3(6, 5, 0), v3(4, 3, 0), v3(0, 3, 0)},
                  6,
                  1,
                  4,
                  12,
                  "spike"},
                 {{v3(0, 0, 0), v3(6, 0, 0), v3(4, 0, 0), v3(4, 3, 0), v3(0, 3, 0)}, 5, 1, 4, 12, "spike"},
                 {{v3(0, 0, 0), v3(4.3, 0, 0), v3(4, -0.3, 0), v3(4, 3, 0), v3(0, 3, 0)},
                  5,
                  1,
                  4,
                  12,
                  "crossing-loop"},
                 {{v3(0, 0, 0), v3(4, 2, 0), v3(4, 0, 0), v3(0, 2, 0)}, 4, 2, 6, 4, "crossing-loop"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        loose_body faces = {0};
        loose_add_face(work, &faces, surface_plane(work->keep, world_frame()));
        loose_add_polygon(work, loose_add_loop(work, &faces), cases[i].corners, cases[i].count);
        diagnostics_clear();
        ik_model *model = model_of(work, &faces);
        ASSERT_DIAGNOSTIC(cases[i].code);
        ck_assert_uint_eq(only_body(model)->faces.count, cases[i].faces);
        ck_assert_uint_eq(only_body(model)->edges.count, cases[i].edges);
        ASSERT_NEAR(exact_measures(model).area, cases[i].area, 1e-6);
        faces.skipped_steps = IK_STEP_LOOPS;
        ck_assert_uint_eq(model_of(work, &faces)->lost_faces, 1);
    }
}

JOB_TEST(a_sewn_sliver_goes_within_the_tolerance_and_a_thin_wall_stays)
{
    loose_body faces = {0};
    loose_add_box(work, &faces, v3(0, 0, 0), v3(20, 30, 40));
    faces.faces.count--;
    loose_add_patch(work, &faces,
                    (const vec3[]){v3(0, 0, 40), v3(19.99, 0, 40), v3(19.99, 30, 40), v3(0, 30, 40)});
    loose_add_patch(work, &faces,
                    (const vec3[]){v3(19.99, 0, 40), v3(20, 0, 40), v3(20, 30, 40), v3(19.99, 30, 40)});
    loose_add_box(work, &faces, v3(0, 0, 50), v3(20, 30, 50.01));
    ik_model *model = model_of(work, &faces);
    ck_assert_uint_eq(heal(work, model, NULL).removed_faces, 0);
    ck_assert_uint_eq(heal(work, model, OPTIONS(.tolerance = 0.05)).removed_faces, 1);
    assert_solids(work, model, 2, 24006, 1e-3);
    assert_healed_for_good(work, model, OPTIONS(.tolerance = 0.05));
}

JOB_TEST(a_missing_flat_face_comes_back_with_its_hole)
{
    loose_body faces = {0};
    for (int radius = 2; radius <= 3; radius++) {
        loose_add_cylinder(work, &faces, v3(0, 0, 0), radius, 5);
        faces.faces.count -= 2;
    }
    ik_model *model = model_of(work, &faces);
    ck_assert_uint_eq(heal(work, model, NULL).filled_holes, 0);
    ck_assert_uint_eq(heal(work, model, OPTIONS(.added_steps = IK_STEP_FILL_HOLES)).filled_holes, 2);
    assert_solids(work, model, 1, 25 * PI, 1e-6);
    assert_healed_for_good(work, model, OPTIONS(.added_steps = IK_STEP_FILL_HOLES));
}

JOB_TEST(a_sheet_has_its_hole_filled_and_not_its_outline)
{
    loose_body faces = {0};
    loose_add_flat(work, &faces, (const vec3[]){v3(0, 0, 0), v3(5, 0, 0), v3(5, 4, 0), v3(0, 4, 0)}, 4);
    loose_add_edge(work, loose_add_loop(work, &faces), circle_about_z(work, v3(2, 2, 0), 1, 0));
    ik_model *model = model_of(work, &faces);
    ck_assert_uint_eq(heal(work, model, OPTIONS(.added_steps = IK_STEP_FILL_HOLES)).free_edges, 4);
    ASSERT_NEAR(exact_measures(model).area, 20, 1e-6);
}

/* Half a cylinder along z, with no curved face. */
JOB_TEST(a_missing_ruled_face_comes_back_ruled)
{
    loose_body faces = {0};
    loose_add_flat(work, &faces, (const vec3[]){v3(-2, 0, 0), v3(2, 0, 0), v3(2, 0, 5), v3(-2, 0, 5)}, 4);
    for (int z = 0; z <= 5; z += 5) {
        transform frame = transform_translation(v3(0, 0, z));
        loose_add_face(work, &faces, surface_plane(work->keep, &frame));
        loose_loop *boundary = loose_add_loop(work, &faces);
        loose_add_edge(work, boundary, (curve_span){circle_about_z(work, frame.origin, 2, 0).curve, 0, PI});
        loose_add_edge(work, boundary, curve_whole(curve_line(work->keep, v3(-2, 0, z), v3(2, 0, z))));
    }
    ik_model *model = model_of(work, &faces);
    heal(work, model, OPTIONS(.added_steps = IK_STEP_FILL_HOLES));
    assert_solids(work, model, 1, 10 * PI, 1e-3);
}

/* The rim lies on z = 5 + (x^2 - y^2) / 4, whose mean over the disc is 5. */
JOB_TEST(a_missing_saddle_is_spanned_smoothly)
{
    loose_body faces = {0};
    loose_add_cylinder(work, &faces, v3(0, 0, 0), 2, 5);
    faces.faces.count--;
    vec3 wave[181];
    for (int i = 0; i <= 180; i++)
        wave[i] = v3(i * FULL_TURN / 180, 5 + cos(i * FULL_TURN / 90), 0);
    faces.faces.items[0].loops.items[1] = (loose_loop){0};
    PUSH(work->keep, faces.faces.items[0].loops.items[1].in_parameters,
         curve_whole(curve_polyline(work->keep, wave, 181)));
    ik_model *model = model_of(work, &faces);
    ck_assert_uint_eq(heal(work, model, OPTIONS(.added_steps = IK_STEP_FILL_HOLES)).filled_holes, 1);
    assert_solids(work, model, 1, 20 * PI, 2e-3);
}

static double loosest(ik_model *model)
{
    double tolerance = 0;
    for (uint32_t i = 0; i < only_body(model)->edges.count; i++)
        tolerance = greater(tolerance, only_body(model)->edges.items[i].tolerance);
    for (uint32_t i = 0; i < only_body(model)->vertices.count; i++)
        tolerance = greater(tolerance, only_body(model)->vertices.items[i].tolerance);
    return tolerance;
}

static void add_patch_box(job *work, loose_body *faces, vec3 low, vec3 high)
{
    loose_body flat = {0};
    loose_add_box(work, &flat, low, high);
    for (int side = 0; side < 6; side++) {
        vec3 corners[4];
        for (int i = 0; i < 4; i++)
            corners[i] = flat.faces.items[side].loops.items->in_space.items[i].span.curve->conic.origin;
        loose_add_patch(work, faces, corners);
    }
}

/* Each patch ends short of its neighbours, so they meet only when extended. */
JOB_TEST(tightening_extends_and_intersects)
{
    loose_body faces = {0};
    add_patch_box(work, &faces, v3(0, 0, 0), v3(20, 30, 40));
    for (uint32_t side = 0; side < 6; side++) {
        vec3 outward = v3(0, 0, 0);
        outward.at[side / 2] = side % 2 ? 0.005 : -0.005;
        shift_face(work, &faces, side, outward);
    }
    loose_add_cylinder(work, &faces, v3(50, 0, 0), 5, 10);
    shift_face(work, &faces, 8, v3(0.003, 0, 0.01));
    ik_model *model = model_of(work, &faces);
    heal(work, model, NULL);
    ck_assert(loosest(model) > 0.005);
    ik_heal_result result = heal(work, model, OPTIONS(.added_steps = IK_STEP_TIGHTEN));
    ASSERT_NEAR(loosest(model), 0, 2e-5);
    ASSERT_NEAR(result.farthest_move, 0.01, 1e-3);
    assert_solids(work, model, 2, 20.01 * 30.01 * 40.01 + 25 * PI * 10.01, 1e-6);
    assert_healed_for_good(work, model, OPTIONS(.added_steps = IK_STEP_TIGHTEN));
}

JOB_TEST(between_tangent_faces_the_edge_goes_midway)
{
    loose_body faces = {0};
    loose_add_patch(work, &faces, (const vec3[]){v3(0, 0, 0), v3(10, 0, 0), v3(10, 10, 0), v3(0, 10, 0)});
    loose_add_patch(
        work, &faces,
        (const vec3[]){v3(10.01, 0, 0.002), v3(20, 0, 0.002), v3(20, 10, 0.002), v3(10.01, 10, 0.002)});
    ik_model *model = model_of(work, &faces);
    heal(work, model, OPTIONS(.added_steps = IK_STEP_TIGHTEN));
    ASSERT_NEAR(loosest(model), 0.001, 0.0011);
    assert_healed_for_good(work, model, OPTIONS(.added_steps = IK_STEP_TIGHTEN));
}

static void add_as_spline(job *work, loose_body *faces, const surface *support, box2 range)
{
    double error = 0;
    nurbs_surface spline = surface_to_nurbs(work->keep, support, range, 1e-9, &error).spline;
    loose_add_face(work, faces, surface_nurbs(work->keep, spline, box2_empty()))->bounded_by_range = true;
}

JOB_TEST(splines_are_recognised_and_their_faces_merged)
{
    transform frame = transform_frame(v3(3, -2, 7), v3(1, 2, 3), v3(1, 0, 0));
    const struct {
        const surface *support;
        double low, high, area;
        uint32_t edges; /* with seams, without poles */
    } cases[] = {{surface_cylinder(work->keep, &frame, 2), 0, 5, 20 * PI, 3},
                 {surface_cone(work->keep, &frame, 3, atan2(3, 4)), 0, 4, 45 * PI, 3},
                 {surface_sphere(work->keep, &frame, 2), -PI / 2, PI / 2, 16 * PI, 1},
                 {surface_torus(work->keep, &frame, 5, 1), 0, FULL_TURN, 20 * PI * PI, 2},
                 {surface_plane(work->keep, &frame), 0, 3, 6 * PI, 4}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        loose_body faces = {0};
        for (int third = 0; third < 3; third++)
            add_as_spline(work, &faces, cases[i].support,
                          (box2){v2(third * FULL_TURN / 3, cases[i].low),
                                 v2((third + 1) * FULL_TURN / 3, cases[i].high)});
        ik_model *model = model_of(work, &faces);
        heal(work, model, OPTIONS(.added_steps = IK_STEP_SIMPLIFY));
        const body *solid = only_body(model);
        ck_assert_uint_eq(solid->faces.count, 1);
        ck_assert_ptr_eq(solid->faces.items->surface->kind, cases[i].support->kind);
        uint32_t edges = 0;
        for (uint32_t k = 0; k < solid->edges.count; k++)
            edges += solid->edges.items[k].span.curve != NULL;
        ck_assert_msg(edges == cases[i].edges, "case %zu has %u edges", i, edges);
        ASSERT_NEAR(exact_measures(model).area, cases[i].area, 1e-5);
        assert_healed_for_good(work, model, OPTIONS(.added_steps = IK_STEP_SIMPLIFY));
    }
}

JOB_TEST(a_freeform_face_is_not_simplified)
{
    loose_body faces = {0};
    loose_add_patch(work, &faces, (const vec3[]){v3(0, 0, 0), v3(10, 0, 0), v3(10, 10, 0.01), v3(0, 10, 0)});
    ik_model *model = model_of(work, &faces);
    heal(work, model, OPTIONS(.added_steps = IK_STEP_SIMPLIFY));
    ck_assert_ptr_nonnull(surface_spline(only_body(model)->faces.items->surface));
}

/* Three cells in a row, of volumes 1, 2 and 3; with one wall between two, or each with its own. */
static ik_model *cells(job *work, bool doubles_walls)
{
    loose_body faces = {0};
    for (int i = 0, x = 0; i < 3; x += ++i) {
        loose_add_box(work, &faces, v3(x, 0, 0), v3(x + i + 1, 1, 1));
        if (i > 0 && !doubles_walls)
            drop_face(&faces, faces.faces.count - 6);
    }
    return model_of(work, &faces);
}

JOB_TEST(cells_share_walls_and_chosen_ones_become_a_solid)
{
    for (int doubles_walls = 0; doubles_walls < 2; doubles_walls++) {
        ik_model *model = cells(work, doubles_walls);
        ck_assert_uint_ge(diagnosed(model, "non-manifold-edge", NULL), 8);
        heal(work, model, OPTIONS(.added_steps = IK_STEP_NON_MANIFOLD));
        ck_assert_uint_eq(only_body(model)->faces.count, 16);
        ck_assert_uint_eq(only_body(model)->regions.count, 4);
        assert_solids(work, model, 3, 6, 1e-9);
        assert_healed_for_good(work, model, OPTIONS(.added_steps = IK_STEP_NON_MANIFOLD));

        heal(work, model,
             OPTIONS(.added_steps = IK_STEP_REGIONS, .regions = (const uint32_t[]){2, 3}, .region_count = 2));
        assert_solids(work, model, 1, 5, 1e-9);
        ASSERT_NEAR(exact_measures(model).area, 22, 1e-9);
        ck_assert_int_eq(ik_model_heal(test_context(), model,
                                       OPTIONS(.added_steps = IK_STEP_REGIONS,
                                               .regions = (const uint32_t[]){2}, .region_count = 1),
                                       NULL),
                         IK_ERROR_ARGUMENT);
    }
}

JOB_TEST(faces_in_parts_of_their_own_are_gathered_if_they_close)
{
    for (uint32_t sides = 5; sides <= 6; sides++) {
        loose_body faces = {0};
        loose_add_flat(work, &faces, (const vec3[]){v3(-1, -1, 1), v3(1, -1, 1), v3(1, 1, 1), v3(-1, 1, 1)},
                       4);
        ik_model *model = model_of(work, &faces);
        for (uint32_t i = 1; i < sides; i++)
            PUSH(work->keep, model->instances,
                 (instance){.placement = transform_rotation(v3(0, 0, 0), i < 4 ? v3(1, 0, 0) : v3(0, 1, 0),
                                                            (i < 4 ? i : 2 * i + 1) * PI / 2)});
        heal(work, model, NULL);
        ck_assert_uint_eq(model->instances.count, sides == 6 ? 1 : 5);
        if (sides == 6)
            assert_solids(work, model, 1, 8, 1e-9);
    }
}

JOB_TEST(skipped_steps_leave_their_defects)
{
    loose_body faces = {0};
    loose_add_box(work, &faces, v3(0, 0, 0), v3(2, 3, 4));
    PUSH(work->keep, faces.faces, faces.faces.items[2]);
    ck_assert_uint_eq(
        heal(work, model_of(work, &faces), OPTIONS(.skipped_steps = IK_STEP_DUPLICATES)).free_edges, 4);
    ck_assert_uint_eq(heal(work, model_of(work, &faces), OPTIONS(.skipped_steps = IK_STEP_SEW)).free_edges,
                      24);
    ik_model *model = model_of(work, &faces);
    heal(work, model, OPTIONS(.skipped_steps = IK_STEP_SOLIDS));
    ASSERT_NEAR(exact_measures(model).volume, 0, 0);
}

/* A fan of steps: each gap is within the limit, and at their common corner they add up. */
JOB_TEST(nothing_moves_farther_than_allowed)
{
    loose_body faces = {0};
    for (int i = 0; i < 12; i++) {
        double from = i * 0.5, to = from + 0.5;
        loose_add_flat(work, &faces,
                       (const vec3[]){v3(0, 0, i * 0.009), v3(10 * cos(from), 10 * sin(from), i * 0.009),
                                      v3(10 * cos(to), 10 * sin(to), i * 0.009)},
                       3);
    }
    ik_heal_result result = heal(work, model_of(work, &faces), OPTIONS(.max_tolerance = 0.01));
    ck_assert(result.farthest_move <= 0.01);
    ck_assert_uint_eq(result.sewn_edges, 0);
    ck_assert_uint_eq(result.undone_steps, 1);
    ASSERT_DIAGNOSTIC("step-undone");
    ck_assert_uint_eq(heal(work, model_of(work, &faces), OPTIONS(.max_tolerance = 0.06)).sewn_edges, 11);
}

JOB_TEST(findings_have_entities_a_place_and_a_size)
{
    loose_body faces = {0};
    loose_add_box(work, &faces, v3(0, 0, 0), v3(20, 30, 40));
    ck_assert_uint_eq(diagnosed(model_of(work, &faces), NULL, NULL), 0);
    ck_assert_uint_eq(diagnosed(model_of(work, &faces), "wrong-orientation", NULL), 3);
    shift_face(work, &faces, 5, v3(0, 0, 0.02));
    ik_model *model = model_of(work, &faces);
    model->instances.items[0].placement = transform_translation(v3(0, 0, 100));
    ik_finding found;
    ck_assert_uint_eq(diagnosed(model, "gap", &found), 4);
    ck_assert(found.is_error && found.other_entity == 11 && found.entity < 11);
    ASSERT_NEAR(found.extent, 0.02, 1e-9);
    ASSERT_NEAR(found.point[2], 140, 0.03);
    ck_assert_uint_eq(body_free_edge_count(only_body(model)), 24);
    heal(work, model, NULL);
    ck_assert_uint_eq(diagnosed(model, NULL, NULL), 0);

    faces.faces.count--;
    ck_assert_uint_eq(diagnosed(model_of(work, &faces), "free-edge", NULL), 4);
    ck_assert_uint_eq(diagnosed(model_of(work, &faces), "open-shell", &found), 1);
    ASSERT_NEAR(found.extent, 100, 1e-9);
}

JOB_TEST(crossing_and_overlapping_faces_are_found_and_a_thin_tube_is_sound)
{
    loose_body faces = {0};
    loose_add_box(work, &faces, v3(0, 0, 0), v3(20, 30, 40));
    loose_add_flat(work, &faces, (const vec3[]){v3(5, 5, 40), v3(30, 5, 40), v3(30, 20, 40), v3(5, 20, 40)},
                   4);
    loose_add_flat(work, &faces, (const vec3[]){v3(-5, 5, 10), v3(5, 5, 10), v3(5, 20, 10), v3(-5, 20, 10)},
                   4);
    ik_finding found;
    ck_assert_uint_eq(diagnosed(model_of(work, &faces), "overlapping-faces", &found), 1);
    ck_assert(found.entity == 11 && found.other_entity == 13);
    ck_assert_uint_eq(diagnosed(model_of(work, &faces), "self-intersection", &found), 1);
    ck_assert(found.entity == 1 && found.other_entity == 15);
    ASSERT_NEAR(hypot(found.point[0], found.point[2] - 10), 0, 1e-6);

    faces = (loose_body){0};
    for (int i = 0; i < 2; i++) {
        loose_add_cylinder(work, &faces, v3(0, 0, 0), 20 + 0.005 * i, 30);
        faces.faces.count -= 2;
    }
    ik_model *tube = model_of(work, &faces);
    heal(work, tube, OPTIONS(.tolerance = 1e-4, .added_steps = IK_STEP_FILL_HOLES));
    ck_assert_uint_eq(diagnosed(tube, NULL, NULL), 0);
}

TEST_MAIN(knots_are_levelled_only_where_rounding_explains_it, spikes_overshoots_and_bow_ties_are_cut,
          a_sewn_sliver_goes_within_the_tolerance_and_a_thin_wall_stays,
          a_missing_flat_face_comes_back_with_its_hole, a_sheet_has_its_hole_filled_and_not_its_outline,
          a_missing_ruled_face_comes_back_ruled, a_missing_saddle_is_spanned_smoothly,
          tightening_extends_and_intersects, between_tangent_faces_the_edge_goes_midway,
          splines_are_recognised_and_their_faces_merged, a_freeform_face_is_not_simplified,
          cells_share_walls_and_chosen_ones_become_a_solid,
          faces_in_parts_of_their_own_are_gathered_if_they_close, skipped_steps_leave_their_defects,
          nothing_moves_farther_than_allowed, findings_have_entities_a_place_and_a_size,
          crossing_and_overlapping_faces_are_found_and_a_thin_tube_is_sound)
