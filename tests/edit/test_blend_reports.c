/* What the user is told of fillets and chamfers: refusals, skipped edges, warnings, and the tool's report. */
#include "kernel/edit/size_search.h"
#include "tests/support/blending.h"
#include "tests/support/tool.h"

START_TEST(a_failure_names_the_largest_size_and_loses_nothing)
{
    ik_fillet fillet = RADII(4);
    ik_model *pin = cylinder_along(v3(100, 0, 0), UP(25), 3);
    ck_assert_ptr_null(try_blend(pin, ALL, &fillet, NULL));
    ASSERT_DIAGNOSTIC("the largest radius that works");
    ck_assert(blend_facts.largest_size > 2.9 && blend_facts.largest_size <= 3);
    ik_model *pair = JOIN(stock_block(), pin);
    ck_assert_ptr_null(try_blend(pair, ALL, &fillet, NULL));
    blend_options.skips_failed = true;
    double inner = 32 * 22 * 12,
           grown = inner + 2 * (32 * 22 + 22 * 12 + 12 * 32) * 4 + PI * 66 * 16 + 4 * PI / 3 * 64;
    ASSERT_SOLID(filleted(pair, ALL, fillet), grown + PI * 9 * 25, 29, EXACT);
    ck_assert_uint_eq(blend_facts.failed_edges, 2);
    ASSERT_DIAGNOSTIC("blend-skipped");
}
END_TEST

/* Trials that pass up to a size, each at one cost. */
typedef struct counted_trials {
    double limit;
    uint64_t cost;
    unsigned count, thorough;
} counted_trials;

static bool passes_below_limit(void *data, double size, bool is_thorough, uint64_t *cost)
{
    counted_trials *trials = data;
    trials->count++;
    trials->thorough += is_thorough;
    *cost += trials->cost;
    return size <= trials->limit;
}

/* From 100 it tries 40 and 16, and then halves the gap: 28, 34, 31, 29.5, 30.2, 29.8. */
START_TEST(the_search_for_a_size_is_bounded_by_its_cost)
{
    const struct {
        double limit;
        uint64_t cost;
        double found;
        unsigned count, thorough;
    } cases[] = {{30, 1, 29.8, 8, 8},
                 {30, SEARCHED_SECTIONS / 2, 28, 4, 2},
                 {30, SEARCHED_SECTIONS, 16, 2, 1},
                 {1, SEARCHED_SECTIONS, 0.408, 6, 1},
                 {0, SEARCHED_SECTIONS, 0, 7, 1}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        counted_trials trials = {.limit = cases[i].limit, .cost = cases[i].cost};
        ASSERT_NEAR(largest_working_size(100, passes_below_limit, &trials), cases[i].found, EXACT);
        ck_assert_uint_eq(trials.count, cases[i].count);
        ck_assert_uint_eq(trials.thorough, cases[i].thorough);
    }
}
END_TEST

/* The five edges round the end of a fin cannot all be joined, but three of them can. */
START_TEST(skipped_runs_are_tried_again)
{
    ik_model *fin = JOIN(block_between(ORIGIN, v3(20, 20, 2)), block_between(v3(8, 0, 0), v3(9, 20, 12)));
    chosen_edges five = AT(v3(8, 10, 12), v3(8.5, 0, 12), v3(9, 10, 12), v3(8, 0, 8), v3(9, 0, 8));
    filleted(fin, AT(five.points[0], five.points[1], five.points[2]), RADII(4));
    blend_options.skips_failed = true;
    filleted(fin, five, RADII(4));
    ck_assert_uint_ge(blend_facts.blended_edges, 3);
    ck_assert_uint_eq(blend_facts.blended_edges + blend_facts.failed_edges, 5);
    ASSERT_DIAGNOSTIC("blend-skipped");
}
END_TEST

START_TEST(no_wall_is_broken_through)
{
    /* Nor does a body lose all its faces to blends that merely meet. */
    ck_assert_ptr_null(
        try_blend(block_between(ORIGIN, v3(10, 10, 10)), ALL, NULL, &(ik_chamfer){.distances = {6}}));
    /* The fillet comes r (sqrt(2) - 1) in from the corner, and the inner corner lies sqrt(2) in. */
    ik_model *cup = CUT(stock_block(), block_between(v3(1, 1, 1), v3(39, 29, 21)));
    ik_fillet fillets[] = {RADII(3.43), RADII(3.5), RADII(50)};
    for (size_t i = 0; i < COUNT_OF(fillets); i++) {
        ck_assert_ptr_null(try_blend(i < 2 ? cup : stock_block(), AT(v3(0, 0, 10)), &fillets[i], NULL));
        ck_assert_double_le(blend_facts.largest_size, i < 2 ? 2 + M_SQRT2 : 40);
    }
    ik_model *ribbed =
        try_blend(JOIN(stock_block(), block_between(v3(19, 10, 20), v3(21, 20, 25))), ALL, &RADII(2), NULL);
    ck_assert(!ribbed || summarise_model(ribbed).solids == 1);
}
END_TEST

/* The chamfer cannot lean on a rim where that runs straight away from the edge, so its ribbon stops there. */
START_TEST(no_patch_stands_in_for_a_ribbon)
{
    blend_options.overflow = IK_OVERFLOW_CLIFF;
    ik_model *pitted = CUT(stock_block(), cylinder_along(v3(20, 4, 18), UP(3), 2.5));
    ik_model *bevelled = try_blend(pitted, AT(v3(3, 0, 20)), NULL, &(ik_chamfer){.distances = {4}});
    ck_assert(!bevelled || blend_facts.patches == 0);
}
END_TEST

/* Three chamfers of over two thirds of a side leave nothing of a triangle, though each alone fits. */
START_TEST(blends_made_apart_do_not_part_the_body)
{
    ik_model *neck = block_between(v3(-5, -1, -1), v3(5, 5, 5));
    for (int i = 0; i < 3; i++) {
        vec3 normal = v3(0, sin(FULL_TURN * i / 3), -cos(FULL_TURN * i / 3));
        neck = sliced(neck, v3_add_scaled(v3(0, 2, 1), normal, 1), normal);
    }
    ik_model *dumbbell = JOIN(JOIN(neck, block_between(v3(-9, -9, -9), v3(-4, 9, 9))),
                              block_between(v3(4, -9, -9), v3(9, 9, 9)));
    chosen_edges three = AT(v3(0, 2, 3), v3(0, 2 - sqrt(3), 0), v3(0, 2 + sqrt(3), 0));
    double side = 2 * sqrt(3);
    /* At 0.6 of a side they leave a triangle whose side is 2 - 3 * 0.6 of the old one. */
    ASSERT_SOLID(chamfered(dumbbell, three, (ik_chamfer){.distances = {0.6 * side}}),
                 3240 + 8 * 3 * sqrt(3) * square(0.2), 15, EXACT);
    ck_assert_ptr_null(try_blend(dumbbell, three, NULL, &(ik_chamfer){.distances = {0.75 * side}}));
    ck_assert_double_le(blend_facts.largest_size, side * 2 / 3);
}
END_TEST

/* A fillet of radius 4 stands 4 (1 - sqrt(1/2)) = 1.17 off each wall at its middle. */
START_TEST(a_blend_that_reaches_into_another_solid_is_told)
{
    const struct {
        double gap, low, high;
        bool is_told;
    } cases[] = {{1, -5, 25, true}, {1, 7, 7.2, true}, {1.3, -5, 25, false}, {0.2, 21, 25, false}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        ik_model *pair =
            JOIN(ell_block(), block_between(v3(15 + cases[i].gap, 12 + cases[i].gap, cases[i].low),
                                            v3(30, 25, cases[i].high)));
        filleted(pair, AT(v3(14, 11, 10)), RADII(4));
        ck_assert_int_eq(strstr(diagnostics_text(), "blend-intrudes") != NULL, cases[i].is_told);
    }
}
END_TEST

/* The fillet's axis is at (19, 16), so a ball of radius 0.3 reaches it from 3.7 off that. */
START_TEST(a_ball_beside_a_blend_is_told_only_if_it_is_reached)
{
    for (int is_reached = 0; is_reached < 2; is_reached++) {
        double offset = (is_reached ? 3.8 : 3.6) / M_SQRT2;
        filleted(JOIN(ell_block(), sphere_at(v3(19 - offset, 16 - offset, 8.9), 0.3)), AT(v3(14, 11, 10)),
                 RADII(4));
        ck_assert_int_eq(strstr(diagnostics_text(), "blend-intrudes") != NULL, is_reached);
    }
}
END_TEST

START_TEST(bad_requests_are_refused)
{
    ik_model *result = NULL, *rod = cylinder_along(ORIGIN, UP(100), 12);
    ik_fillet fillet = {.size = sizeof fillet, .width = 1};
    ck_assert_int_eq(ik_model_fillet(test_context(), rod, &(ik_id){999}, 1, &fillet, NULL, &result, NULL),
                     IK_ERROR_ARGUMENT);
    ck_assert_ptr_null(try_blend(rod, AT(UP(50)), &fillet, NULL));
    ASSERT_DIAGNOSTIC("tangent already");
    ck_assert_ptr_null(try_blend(sphere_at(ORIGIN, 1), ALL, &fillet, NULL));
    ASSERT_DIAGNOSTIC("no sharp edge");
    ik_fillet bad[] = {{0}, RADII(0), RADII(-1), RADII(1, 0, 1), RADII(NAN), {.width = INFINITY}};
    for (size_t i = 0; i < COUNT_OF(bad); i++) {
        ck_assert_ptr_null(try_blend(rod, ALL, &bad[i], NULL));
        ASSERT_DIAGNOSTIC("bad-argument");
    }
}
END_TEST

START_TEST(the_tool_reports_and_keeps_colours)
{
    const char *output = temporary_path("rounded.igs");
    tool_run run = RUN_FOR(0, "igesedit", "fillet", SAMPLE("angle_bracket"), "--radius", "2", "--edges",
                           "concave", "-o", output, "--xml");
    ck_assert_str_eq(report_value(run.output, "//blends/blended_edges"), "1");
    run = RUN_FOR(3, "igesedit", "chamfer", SAMPLE("angle_bracket"), "--distance", "8", "--skip-failed", "-o",
                  output, "--xml");
    ck_assert_str_ne(report_value(run.output, "count(//failed_edges/edge)"), "0");
    RUN_FOR(2, "igesedit", "fillet", SAMPLE("angle_bracket"), "-o", output);
    RUN_FOR(2, "igesedit", "fillet", SAMPLE("angle_bracket"), "--radius", "1,0,1", "-o", output);

    ik_model *red = stock_block();
    static const attributes RED = {.colour = {1, 0, 0, true}};
    for (uint32_t i = 0; i < red->parts.items->body.faces.count; i++)
        red->parts.items->body.faces.items[i].attributes = &RED;
    const ik_topology *topology = topology_of(filleted(red, ALL, RADII(2)));
    ik_face corner = face_by_id(topology, FACE_NEAR(topology, 0, 0, 0));
    ck_assert(corner.shape == IK_SURFACE_SPHERE && corner.has_color && corner.color[0] == 1);
    ck_assert_uint_eq(FACE_NEAR(topology, 20, 15, 20), FACE_NEAR(topology_of(red), 20, 15, 20));
}
END_TEST

TEST_MAIN(a_failure_names_the_largest_size_and_loses_nothing, the_search_for_a_size_is_bounded_by_its_cost,
          skipped_runs_are_tried_again, no_wall_is_broken_through, no_patch_stands_in_for_a_ribbon,
          blends_made_apart_do_not_part_the_body, a_blend_that_reaches_into_another_solid_is_told,
          a_ball_beside_a_blend_is_told_only_if_it_is_reached, bad_requests_are_refused,
          the_tool_reports_and_keeps_colours)
