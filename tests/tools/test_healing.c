/* igeshealing as a user runs it. */
#include <string.h>

#include "tests/support/draft.h"
#include "tests/support/stl_facts.h"
#include "tests/support/suite.h"
#include "tests/support/tool.h"

/* A box of 20 x 30 x 40 whose lid, DE 11, floats by `gap`; with no lid if that is negative. */
static const char *box_file(double gap)
{
    vec3 x = v3(20, 0, 0), y = v3(0, 30, 0), z = v3(0, 0, 40), origin = v3(0, 0, 0);
    draft_begin(2, 1);
    add_patch(origin, y, x);
    add_patch(origin, x, z);
    add_patch(origin, z, y);
    add_patch(y, z, x);
    add_patch(x, y, z);
    if (gap >= 0)
        add_patch(v3(0, 0, 40 + gap), x, y);
    return draft_file("box.igs");
}

START_TEST(check_passes_a_sound_model_and_names_what_is_wrong_with_another)
{
    ASSERT_CONTAINS(RUN_FOR(0, "igeshealing", "--check", box_file(0)).output, "nothing wrong");
    tool_run run = RUN_FOR(3, "igeshealing", "--check", box_file(0.02));
    ASSERT_CONTAINS(run.output, "4 gap");
    ASSERT_CONTAINS(run.output, "0.01 to 0.1 mm: 4");
    const char *xml = RUN_FOR(3, "igeshealing", "--check", box_file(0.02), "--xml").output;
    ck_assert_str_eq(
        report_value(xml, "count(//finding[defect='gap'][entities/entity=11][extent>0.0199][extent<0.0201])"),
        "4");
    ck_assert_str_eq(report_value(xml, "string(//gap_histogram/bin[from=0.01]/count)"), "4");
    RUN_FOR(2, "igeshealing", "--check", box_file(0), "-o", temporary_path("out.igs"));
}
END_TEST

START_TEST(the_report_has_each_step_each_repair_and_both_diagnoses)
{
    const char *output = temporary_path("solid.igs");
    const char *xml = RUN_FOR(0, "igeshealing", box_file(0.02), "-o", output, "--tighten", "--xml").output;
    ck_assert_str_eq(report_value(xml, "string(//before/errors)"), "4");
    ck_assert_str_eq(report_value(xml, "string(//after/errors)"), "0");
    ck_assert_str_eq(report_value(xml, "concat(//step[name='sew']/census_before/free_edges, '>', "
                                       "//step[name='sew']/census_after/free_edges)"),
                     "24>0");
    ck_assert_str_eq(report_value(xml, "count(//repair[step='sew'][moved>0.0199])"), "4");
    ck_assert_str_eq(report_value(xml, "string(round(//healing/farthest_move * 1000))"), "20");
    ck_assert_uint_eq(count_entities(read_document(output), 186), 1);
    ASSERT_FRACTION(measure_file(output).volume, 600 * 40.02, 1e-9);

    xml = RUN_FOR(0, "igeshealing", output, "-o", temporary_path("again.igs"), "--tighten", "--xml").output;
    ck_assert_str_eq(report_value(xml, "count(//repair | //finding)"), "0");
}
END_TEST

START_TEST(an_open_model_stays_open_unless_holes_are_filled)
{
    const char *output = temporary_path("solid.igs"), *edges = temporary_path("edges.igs");
    RUN_FOR(3, "igeshealing", box_file(-1), "-o", output, "--require-closed", "--free-edges", edges);
    ck_assert_uint_eq(count_entities(read_document(output), 186), 0);
    ASSERT_FRACTION(measure_file(edges).length, 100, 1e-9);
    ASSERT_BOX(measure_file(edges), v3(0, 0, 40), v3(20, 30, 40), 1e-9);
    RUN_FOR(0, "igeshealing", box_file(-1), "-o", output, "--require-closed", "--fill-holes", "--free-edges",
            edges);
    ASSERT_FRACTION(measure_file(output).volume, 24000, 1e-9);
    ck_assert_uint_eq(count_entities(read_document(edges), 110) + count_entities(read_document(edges), 126),
                      0);
}
END_TEST

START_TEST(only_and_skip_choose_the_steps)
{
    const char *output = temporary_path("out.igs");
    const char *xml =
        RUN_FOR(0, "igeshealing", box_file(-1), "-o", output, "--only", "sew,fill-holes", "--xml").output;
    ck_assert_str_eq(
        report_value(xml, "concat(count(//steps/step), //steps/step[1]/name, //steps/step[2]/name)"),
        "2sewfill-holes");
    xml = RUN_FOR(0, "igeshealing", box_file(0), "-o", output, "--skip", "sew", "--xml").output;
    ck_assert_str_eq(report_value(xml, "string(//healing/free_edges)"), "24");
    ASSERT_CONTAINS(RUN_FOR(2, "igeshealing", box_file(0), "-o", output, "--skip", "stitch").errors,
                    "duplicates");
    RUN_FOR(2, "igeshealing", box_file(0), "-o", output, "--skip", "tighten", "--tighten");
}
END_TEST

START_TEST(cells_are_listed_and_chosen_by_number)
{
    add_box(v3(0, 0, 0), v3(1, 1, 1));
    add_box(v3(1, 0, 0), v3(2, 1, 1));
    const char *input = draft_file("cells.igs"), *output = temporary_path("out.igs");
    const char *xml = RUN_FOR(0, "igeshealing", input, "-o", output, "--non-manifold", "--xml").output;
    ck_assert_str_eq(report_value(xml, "string(round(//region[number=2]/volume))"), "2");
    RUN_FOR(0, "igeshealing", input, "-o", output, "--regions", "2");
    ASSERT_FRACTION(measure_file(output).volume, 2, 1e-9);
    RUN_FOR(0, "igeshealing", input, "-o", output, "--regions", "all", "--simplify");
    ck_assert_uint_eq(count_entities(read_document(output), 510), 6);
    ASSERT_FRACTION(measure_file(output).volume, 3, 1e-9);
}
END_TEST

START_TEST(knots_are_mended_and_a_face_past_mending_is_kept_and_named)
{
    const char *patch = "128,3,1,1,1,0,0,1,0,0,0,0,0.5,%s,1,1,0,0,1,1,1,1,1,1,1,1,1,1,"
                        "0,0,%d,1,0,%d,1,0,%d,2,0,%d,0,1,%d,1,1,%d,1,1,%d,2,1,%d,0,1,0,1";
    add(patch, "0.4999999", 0, 0, 0, 0, 0, 0, 0, 0);
    add(patch, "0.2", 5, 5, 5, 5, 5, 5, 5, 5);
    const char *output = temporary_path("out.igs");
    tool_run run = RUN_FOR(3, "igeshealing", draft_file("knots.igs"), "-o", output);
    ASSERT_CONTAINS(run.errors, "DE 1 (type 128): a spline's knots fall back slightly");
    ASSERT_CONTAINS(run.errors, "DE 3 (type 128)");
    ASSERT_CONTAINS(run.errors, "1 lost face is kept");
    ck_assert_uint_eq(count_entities(read_document(output), 510), 1);
    ck_assert_uint_eq(count_entities(read_document(output), 128), 2);
    RUN_FOR(1, "igeshealing", draft_file("knots.igs"), "-o", output, "--skip", "splines");
}
END_TEST

/* Its edges are as far from their vertices as the gaps were wide, and only the topology says how they join.
 */
START_TEST(a_sewn_solid_with_wide_gaps_reads_back_whole)
{
    const char *output = temporary_path("wide.igs");
    RUN_FOR(0, "igeshealing", box_file(3), "-o", output, "--tolerance", "4");
    const char *xml = RUN_FOR(0, "igeshealing", output, "-o", temporary_path("again.igs"), "--xml").output;
    ck_assert_str_eq(report_value(xml, "concat(count(//repair), ' ', //healing/free_edges_before)"), "0 0");
}
END_TEST

START_TEST(flip_turns_a_sheet_in_every_output)
{
    const char *mesh = temporary_path("sheet.stl"), *shell = temporary_path("sheet.igs");
    RUN_FOR(0, "igestess", box_file(-1), "-o", mesh);
    double volume = read_stl_facts(mesh).volume;
    ck_assert(volume > 0);
    const char *xml = RUN_FOR(0, "igescvt", box_file(-1), "-o", mesh, "--flip", "--xml").output;
    ck_assert_str_eq(report_value(xml, "string(//healing/flipped_sheets)"), "1");
    ASSERT_FRACTION(read_stl_facts(mesh).volume, -volume, 1e-6);
    RUN_FOR(0, "igeshealing", box_file(-1), "-o", shell, "--flip-at", "0,0,-1");
    RUN_FOR(0, "igestess", shell, "-o", mesh, "--skip", "solids");
    ASSERT_FRACTION(read_stl_facts(mesh).volume, -volume, 1e-6);
    ASSERT_CONTAINS(RUN_FOR(0, "igestess", box_file(0), "-o", mesh, "--flip").errors, "always faces outward");
    ASSERT_FRACTION(read_stl_facts(mesh).volume, 24000, 1e-6);
    RUN_FOR(2, "igestess", box_file(0), "-o", mesh, "--flip", "--flip-at", "0,0,0");
}
END_TEST

TEST_MAIN(flip_turns_a_sheet_in_every_output, check_passes_a_sound_model_and_names_what_is_wrong_with_another,
          the_report_has_each_step_each_repair_and_both_diagnoses,
          an_open_model_stays_open_unless_holes_are_filled, only_and_skip_choose_the_steps,
          cells_are_listed_and_chosen_by_number, knots_are_mended_and_a_face_past_mending_is_kept_and_named,
          a_sewn_solid_with_wide_gaps_reads_back_whole)
