#include <unistd.h>

#include "tests/support/draft.h"
#include "tests/support/stl_facts.h"
#include "tests/support/tool.h"

#define CLOSE 1e-9

/* In inches: a 1 x 2 x 3 box on level 1, a blanked square and a note. */
static void begin_with_part(void)
{
    ck_assert_int_eq(chdir(temporary_path("")), 0);
    draft_begin(IK_UNIT_INCH, 1);
    with_level(1, add_box(v3(0, 0, 0), v3(1, 2, 3)));
    with_status(1000000, add_patch(v3(0, 0, 8), v3(1, 0, 0), v3(0, 1, 0)));
    add("212,1,2,1,1,1,1.5708,0,0,0,0,0,0,2HHi");
    draft_file("part.igs");
}

START_TEST(the_second_word_is_the_output)
{
    begin_with_part();
    RUN_FOR(0, "igescvt", "part.igs", "part.STL");
    ASSERT_FRACTION(read_stl_facts("part.STL").volume, 6 * pow(25.4, 3), 1e-6);
    RUN_FOR(0, "igescvt", "part.igs", "part.svg", "--view", "top");
    ASSERT_CONTAINS(load_text("part.svg"), "25.4,-50.8");
    RUN_FOR(0, "igescvt", "part.igs", "-o", "part.txt", "--to", "obj", "--units", "in", "--include-blanked");
    ASSERT_CONTAINS(load_text("part.txt"), "\nv 1 1 8\n");
}
END_TEST

START_TEST(iges_keeps_everything_unless_it_is_rebuilt)
{
    begin_with_part();
    RUN_FOR(0, "igescvt", "part.igs", "-o", "copy.igs", "--units", "mm");
    const ik_document *copy = read_document("copy.igs");
    ck_assert(copy->header.unit == IK_UNIT_MILLIMETRE && count_entities(copy, 212) == 1 &&
              count_entities(copy, 128) == 7);
    ASSERT_BOX(measure_file("copy.igs"), v3(0, 0, 0), v3(25.4, 50.8, 76.2), CLOSE);
    tool_run run = RUN_FOR(0, "igescvt", "part.igs", "-o", "solid.igs", "--as", "brep");
    ASSERT_CONTAINS(run.errors, "left out (1 in all)");
    ASSERT_CONTAINS(run.output, "1 blanked entity left out");
    copy = read_document("solid.igs");
    ck_assert(copy->header.unit == IK_UNIT_INCH && count_entities(copy, 186) == 1);
    RUN_FOR(0, "igescvt", "solid.igs", "-o", "nurbs.igs", "--nurbs");
    ck_assert_uint_eq(count_entities(read_document("nurbs.igs"), 186), 1);
}
END_TEST

START_TEST(moves_apply_in_the_order_given_to_every_format)
{
    begin_with_part();
    const char *const outputs[] = {"moved.igs", "moved.stl"};
    for (size_t i = 0; i < COUNT_OF(outputs); i++)
        RUN_FOR(0, "igescvt", "part.igs", "-o", outputs[i], "--input-units", "mm", "--translate", "1,0,0",
                "--rotate", "z,90", "--scale", "2", "--mirror", "0,0,5", "--rotate", "1,1,1,120");
    ASSERT_BOX(measure_file("moved.igs"), v3(-6, -4, 2), v3(0, 0, 4), CLOSE);
    stl_facts facts = read_stl_facts("moved.stl");
    ASSERT_BOX(facts, v3(-6, -4, 2), v3(0, 0, 4), 1e-6);
    ASSERT_FRACTION(facts.volume, 48, 1e-6);
}
END_TEST

START_TEST(merging_converts_units_and_selection_sees_all_the_inputs)
{
    begin_with_part();
    draft_begin(IK_UNIT_MILLIMETRE, 1);
    with_level(2, add_box(v3(-20, 0, 0), v3(10, 10, 10)));
    draft_file("other.igs");
    RUN_FOR(0, "igescvt", "part.igs", "other.igs", "--merge", "-o", "both.igs");
    ASSERT_FRACTION(measure_file("both.igs").volume, 6 * pow(25.4, 3) + 1000, CLOSE);
    RUN_FOR(0, "igescvt", "part.igs", "other.igs", "--merge", "-o", "one.stl", "--select", "level=2");
    ASSERT_FRACTION(read_stl_facts("one.stl").volume, 1000, 1e-6);
    RUN_FOR(1, "igescvt", "part.igs", "absent.igs", "--merge", "-o", "none.igs");
    RUN_FOR(1, "igescvt", "part.igs", "-o", "none.igs", "--select", "level=5");
    ck_assert_int_ne(access("none.igs", F_OK), 0);
}
END_TEST

START_TEST(an_option_that_would_do_nothing_is_refused)
{
    begin_with_part();
    const char *const cases[][2] = {
        {"x.igs", "--chord=1"},         {"x.igs", "--ascii"},        {"x.igs", "--tolerance=1"},
        {"x.igs", "--include-blanked"}, {"x.stl", "--as=brep"},      {"x.stl", "--view=top"},
        {"x.obj", "--view=top"},        {"x.svg", "--max-aspect=9"}, {"x.svg", "--flatten"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        ASSERT_CONTAINS(RUN_FOR(2, "igescvt", "part.igs", "-o", cases[i][0], cases[i][1]).errors,
                        "has no effect");
}
END_TEST

START_TEST(construction_geometry_is_in_the_summary_and_the_report)
{
    begin_with_part();
    with_status(600, add_patch(v3(0, 0, 9), v3(1, 0, 0), v3(0, 1, 0)));
    draft_file("part.igs");
    ASSERT_CONTAINS(RUN_FOR(0, "igescvt", "part.igs", "part.stl").output, "1 construction entity left out");
    ck_assert_str_eq(report_value(RUN_FOR(0, "igescvt", "part.igs", "part.stl", "--xml").output,
                                  "//construction_entities"),
                     "1");
    ck_assert_str_eq(
        report_value(RUN_FOR(0, "igesinfo", "part.igs", "--xml").output, "//construction_entities"), "1");
    ASSERT_CONTAINS(RUN_FOR(0, "igesinfo", "part.igs", "--include-construction").output, "7 faces");
    ASSERT_CONTAINS(RUN_FOR(1, "igescvt", "part.igs", "part.stl", "--select", "use=6").errors,
                    "but construction geometry");
    ASSERT_CONTAINS(
        RUN_FOR(0, "igescvt", "part.igs", "part.stl", "--select", "use=6", "--include-construction").output,
        "1 face");
}
END_TEST

TEST_MAIN(construction_geometry_is_in_the_summary_and_the_report, the_second_word_is_the_output,
          iges_keeps_everything_unless_it_is_rebuilt, moves_apply_in_the_order_given_to_every_format,
          merging_converts_units_and_selection_sees_all_the_inputs,
          an_option_that_would_do_nothing_is_refused)
