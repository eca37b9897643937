/* What every converting tool does, tried mostly through igestess. */
#include <stdio.h>
#include <unistd.h>

#include "tests/support/draft.h"
#include "tests/support/stl_facts.h"
#include "tests/support/tool.h"

/* Enters the temporary folder, and writes a 2 x 3 x 4 box there. */
static void begin_with_box(const char *name)
{
    ck_assert_int_eq(chdir(temporary_path("")), 0);
    add_box(v3(0, 0, 0), v3(2, 3, 4));
    draft_file(name);
}

static bool exists(const char *name)
{
    return access(name, F_OK) == 0;
}

START_TEST(help_and_version_go_to_standard_output)
{
    const char *const tools[] = {"igestess", "igescvt", "igeshealing"};
    for (size_t i = 0; i < COUNT_OF(tools); i++) {
        ASSERT_CONTAINS(RUN_FOR(0, tools[i], "--help").output, "Examples:");
        ASSERT_CONTAINS(RUN_FOR(0, tools[i], "--version").output, IGESKIT_VERSION);
        ASSERT_CONTAINS(RUN_FOR(2, tools[i]).errors, "no input");
    }
}
END_TEST

START_TEST(wrong_usage_exits_2_and_says_why)
{
    begin_with_box("box.igs");
    const char *const cases[][4] = {{"--chord", "0", "-q", "above 0"},
                                    {"--chord", "1mm", "-q", "not '1mm'"},
                                    {"--angle", "90", "-q", "between 0 and 90"},
                                    {"--units", "parsec", "-q", "a unit"},
                                    {"--select", "type=", "-q", "--select"},
                                    {"--json", "--xml", "-q", "not both"},
                                    {"--no-heal", "--tolerance", "1", "no effect"},
                                    {"--to", "step", "-q", "the formats are: stl"},
                                    {"-q", "--bogus", "-v", "--bogus"},
                                    {"-q", "-q", "--chord", "needs a value"},
                                    {"--report", "r.txt", "-q", ".json or .xml"},
                                    {"box.igs", "-q", "-q", "--out-dir"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        ASSERT_CONTAINS(
            RUN_FOR(2, "igestess", "box.igs", "-o", "never.stl", cases[i][0], cases[i][1], cases[i][2])
                .errors,
            cases[i][3]);
    ck_assert(!exists("never.stl"));
}
END_TEST

START_TEST(the_input_is_never_overwritten)
{
    begin_with_box("precious.igs");
    const char *before = load_text("precious.igs");
    ck_assert_int_eq(symlink("precious.igs", "alias.json"), 0);
    save_text("other.iges", before);
    RUN_FOR(2, "igescvt", "precious.igs", "-o", "./precious.igs");
    RUN_FOR(2, "igescvt", "other.iges", "precious.igs");
    RUN_FOR(2, "igestess", "precious.igs", "-o", "a.stl", "--report", "alias.json");
    RUN_FOR(1, "igeshealing", "precious.igs", "--out-dir", ".");
    ck_assert_int_eq(
        run_tool_on("precious.igs", (const char *[]){"igescvt", "-", "-o", "precious.igs", NULL}).status, 2);
    ck_assert(strcmp(load_text("precious.igs"), before) == 0);
}
END_TEST

START_TEST(pipes_carry_only_the_result)
{
    begin_with_box("box.igs");
    tool_run run = run_tool_on(
        "box.igs", (const char *[]){"igestess", "-", "-o", "-", "--ascii", "--units", "cm", NULL});
    ASSERT_NEAR(read_stl_facts(save_text("piped.stl", run.output)).volume, 0.024, 1e-8);
    ASSERT_CONTAINS(run.errors, "12 triangles, 1 closed body");
    run = RUN_FOR(0, "igestess", "box.igs", "-o", "quiet.stl", "-q", "--input-units", "cm");
    ck_assert(!*run.output && !*run.errors);
    ASSERT_NEAR(read_stl_facts("quiet.stl").volume, 24000, 1e-8);
}
END_TEST

START_TEST(a_lost_face_is_named_and_counted_and_exits_3)
{
    for (int i = 0; i < 3; i++)
        add("144,%d,1,0,0", add_patch(v3(0, 0, 9 + i), v3(1, 0, 0), v3(0, 1, 0)));
    begin_with_box("lossy.igs");
    tool_run run = RUN_FOR(3, "igestess", "lossy.igs", "-o", "lossy.stl", "--report", "lossy.xml");
    ck_assert_str_eq(run.errors,
                     "igestess: lossy.igs: DE 3 (type 144): it has no boundary; the face is lost\n"
                     "igestess: lossy.igs: 2 more missing-part errors, at DE 7, 11; -v lists all\n");
    ASSERT_CONTAINS(run.output, "6 faces, 3 faces lost");
    ASSERT_NEAR(read_stl_facts("lossy.stl").area, 52, 1e-9);
    ck_assert_str_eq(
        report_value(load_text("lossy.xml"), "concat(//status, count(//diagnostic), //exit_status)"),
        "incomplete33");
    ASSERT_CONTAINS(RUN_FOR(3, "igestess", "lossy.igs", "-o", "lossy.stl", "-v").errors, "DE 11 (type 144)");
}
END_TEST

START_TEST(a_failure_writes_nothing_and_keeps_the_terminal_safe)
{
    ck_assert_int_eq(chdir(temporary_path("")), 0);
    add("110,0,0,0,1,0,0");
    draft_file("\033[2Jwire.igs");
    save_text("kept.stl", "old");
    save_text("empty.igs", "");
    ASSERT_CONTAINS(RUN_FOR(1, "igestess", "\033[2Jwire.igs", "-o", "kept.stl").errors,
                    "[2Jwire.igs: it has no surfaces");
    ck_assert_ptr_null(strchr(RUN_FOR(1, "igestess", "\033[2Jwire.igs", "-o", "kept.stl").errors, '\033'));
    ASSERT_CONTAINS(RUN_FOR(1, "igestess", "empty.igs", "-o", "kept.stl").errors, "empty");
    ASSERT_CONTAINS(RUN_FOR(1, "igestess", "absent.igs", "-o", "kept.stl", "--json").output, "\"failed\"");
    ck_assert_str_eq(load_text("kept.stl"), "old");
}
END_TEST

START_TEST(a_batch_goes_on_after_a_failure)
{
    begin_with_box("one.igs");
    draft_file("two.iges");
    tool_run run = RUN_FOR(3, "igestess", "one.igs", "absent.igs", "two.iges", "--out-dir", "meshes");
    ASSERT_CONTAINS(run.output, "2 done, 0 incomplete, 1 failed");
    ck_assert(exists("meshes/one.stl") && exists("meshes/two.stl") && !exists("meshes/absent.stl"));
    ASSERT_CONTAINS(RUN_FOR(2, "igestess", "one.igs", "sub/one.iges", "--out-dir", "meshes").errors,
                    "the same output");
}
END_TEST

START_TEST(split_gives_a_file_for_each_body_whatever_it_is_called)
{
    with_name("../up", add_box(v3(9, 0, 0), v3(1, 1, 1)));
    begin_with_box("two.igs");
    tool_run run = RUN_FOR(0, "igestess", "two.igs", "-o", "body.stl", "--split", "--xml");
    ck_assert_str_eq(report_value(run.output, "concat(//outputs/output[1], ' ', //outputs/output[2])"),
                     "body-1-___up.stl body-2.stl");
    ASSERT_NEAR(read_stl_facts("body-1-___up.stl").volume, 1, 1e-9);
    ASSERT_NEAR(read_stl_facts("body-2.stl").volume, 24, 1e-9);
}
END_TEST

START_TEST(healing_options_decide_whether_a_gap_closes)
{
    ck_assert_int_eq(chdir(temporary_path("")), 0);
    add("122,%d,2,0,5", add_circle(v3(0, 0, 0), 2));
    for (int i = 0; i < 2; i++)
        with_form(1, add("108,0,0,1,%g,%d,0,0,0,0", 5.001 * i, add_circle(v3(0, 0, 5.001 * i), 2)));
    draft_file("gap.igs");
    RUN_FOR(0, "igestess", "gap.igs", "-o", "gap.stl", "--require-closed");
    RUN_FOR(0, "igestess", "gap.igs", "-o", "gap.stl", "--no-heal");
    ck_assert(!read_stl_facts("gap.stl").is_closed);
    RUN_FOR(3, "igestess", "gap.igs", "-o", "gap.stl", "--require-closed", "--max-tolerance", "0.0001");
    RUN_FOR(3, "igeshealing", "gap.igs", "-o", "open.igs", "--require-closed", "--tolerance", "0.0001");
    ck_assert_uint_eq(count_entities(read_document("open.igs"), 186), 0);
    tool_run run = RUN_FOR(0, "igeshealing", "gap.igs", "-o", "solid.igs", "--require-closed", "--xml");
    ck_assert_str_eq(report_value(run.output, "string(//healing/free_edges)"), "0");
    ck_assert_uint_eq(count_entities(read_document("solid.igs"), 186), 1);
}
END_TEST

START_TEST(the_sample_meshes_closed_within_its_limits_on_any_number_of_threads)
{
    ck_assert_int_eq(chdir(temporary_path("")), 0);
    RUN_FOR(0, "igestess", SAMPLE("flange"), "-o", "1.stl", "-j", "1", "--ascii", "--chord", "0.1",
            "--max-edge", "25");
    RUN_FOR(0, "igestess", SAMPLE("flange"), "-o", "2.stl", "-j", "2", "--ascii", "--chord", "0.1",
            "--max-edge", "25");
    ck_assert(strcmp(load_text("1.stl"), load_text("2.stl")) == 0);
    stl_facts facts = read_stl_facts("1.stl");
    ck_assert(facts.is_closed && facts.longest_side <= 25.0001);
    ASSERT_NEAR(facts.volume, measure_file(SAMPLE("flange")).volume, 0.1 * facts.area);
}
END_TEST

TEST_MAIN(help_and_version_go_to_standard_output, wrong_usage_exits_2_and_says_why,
          the_input_is_never_overwritten, pipes_carry_only_the_result,
          a_lost_face_is_named_and_counted_and_exits_3, a_failure_writes_nothing_and_keeps_the_terminal_safe,
          a_batch_goes_on_after_a_failure, split_gives_a_file_for_each_body_whatever_it_is_called,
          healing_options_decide_whether_a_gap_closes,
          the_sample_meshes_closed_within_its_limits_on_any_number_of_threads)
