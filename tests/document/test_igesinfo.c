#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/tool.h"

#define ASSERT_VALUE(xml, path, text) ck_assert_str_eq(report_value(xml, path), text)

/* A 2 x 3 rectangle in a subfigure that is placed twice. */
static const char *plates(void)
{
    return save_text("plates.igs",
                     FILE_OF("status=10000|110,0,0,0,2,0,0;", "status=10000 level=4|122,1,0,3,0;",
                             "308,0,5HPlate,1,3;", "408,5,0,0,0,1;", "matrix=11 label=Upper|408,5,0,0,0,2;",
                             "124,1,0,0,0,0,1,0,0,0,0,1,5;"));
}

static const char *output_of(tool_run run)
{
    ck_assert_msg(run.status == 0 && !*run.errors, "status %d: %.1500s", run.status, run.errors);
    return run.output;
}

START_TEST(the_summary_has_header_box_and_counts)
{
    const char *text = output_of(run_tool_on(plates(), (const char *[]){"igesinfo", "-", NULL}));
    ASSERT_CONTAINS(text, "standard input: IGES 5.3, 6 entities, 2 roots\n");
    ASSERT_CONTAINS(text, "Author    Ann, Acme\n  Written   2020-01-02 03:04:05\n");
    ASSERT_CONTAINS(text, "Box       4 x 6 x 5 mm, from (0, 0, 0) to (4, 6, 5)\n");
    ASSERT_CONTAINS(text, "2  408 subfigure instance\n");
    const char *xml = output_of(RUN_TOOL("igesinfo", plates(), "--xml", "--select", "de=7"));
    ASSERT_VALUE(
        xml,
        "concat(//summary/entities, ' ', //tally[type=408]/count, ' ', //header/author, ' ', //model/high)",
        "4 1 Ann 2 3 0");
}
END_TEST

START_TEST(the_box_is_tight_round_a_turned_instance)
{
    /* A sphere of radius 2 about (5, 0, 0), turned to (3, 4, 0). */
    const char *path =
        save_text("ball.igs", FILE_OF("116,5,0,0;", "196,1,2.;", "308,0,1Hb,1,3;", "matrix=9|408,5,0,0,0,1;",
                                      "124,.6,-.8,0,0,.8,.6,0,0,0,0,1,0;"));
    ASSERT_CONTAINS(output_of(RUN_TOOL("igesinfo", path)), "4 x 4 x 4 mm, from (1, 2, -2) to (5, 6, 2)\n");
}
END_TEST

START_TEST(the_tree_shows_shared_children_once)
{
    ck_assert_str_eq(output_of(RUN_TOOL("igesinfo", plates(), "--tree")),
                     "DE 7: 408 subfigure instance: translation (0, 0, 0), scale 1\n"
                     "  definition DE 5: 308 subfigure definition \"Plate\"\n"
                     "    content DE 3: 122 tabulated cylinder\n"
                     "      directrix DE 1: 110 line\n"
                     "DE 9: 408 subfigure instance [Upper]: translation (0, 0, 0), scale 2\n"
                     "  definition DE 5: 308 subfigure definition \"Plate\" (see above)\n"
                     "  matrix DE 11: 124 transformation matrix: row1 (1, 0, 0), t1 0, row2 (0, 1, 0), t2 0, "
                     "row3 (0, 0, 1), t3 5\n");
    const char *xml = output_of(RUN_TOOL("igesinfo", plates(), "--depth", "2", "--xml"));
    ASSERT_VALUE(
        xml, "concat(count(//node), ' ', //node[de=5]/state, ' ', //node[de=11]//parameter[name='t3']/real)",
        "5 cut 5");
}
END_TEST

START_TEST(the_tree_survives_cycles_gaps_and_long_chains)
{
    enum { LINKS = 1000 };
    tool_run run = RUN_TOOL("igesinfo", save_text("cycle.igs", FILE_OF("102,1,3;", "102,2,1,99;")), "--tree");
    ck_assert_str_eq(run.output, "DE 1: 102 composite curve\n  curve DE 3: 102 composite curve\n"
                                 "    curve DE 1: 102 composite curve (cycle)\n    curve DE 99: missing\n");
    ck_assert_int_eq(run.status, 3);
    static char records[LINKS][16];
    static const char *entities[LINKS + 1];
    for (int i = 0; i < LINKS; i++) {
        snprintf(records[i], sizeof *records, "102,1,%d;", (2 * i + 3) % (2 * LINKS));
        entities[i] = records[i];
    }
    const char *path = save_text("chain.igs", lay_out_file(MILLIMETRE_GLOBAL, entities));
    ASSERT_VALUE(output_of(RUN_TOOL("igesinfo", path, "--tree", "--xml")), "count(//node[state='shown'])",
                 "1000");
}
END_TEST

START_TEST(an_entity_has_named_parameters_and_relatives)
{
    const char *text = output_of(RUN_TOOL("igesinfo", plates(), "--entity", "3"));
    ASSERT_CONTAINS(text, "Directory, line 6\n  level            4\n");
    ASSERT_CONTAINS(text, "2  generatrix_end       (0, 3, 0)\nChildren\n  directrix        DE 1: 110 "
                          "line\nParents\n  content          DE 5");
    const char *xml =
        output_of(RUN_TOOL("igesinfo", plates(), "--entity", "5", "--list", "--select", "type=408", "--xml"));
    ASSERT_VALUE(xml,
                 "concat(count(//entities/entity), ' ', //parameter[index=4]/pointer, ' ', "
                 "//parents/reference[2]/label)",
                 "2 3 Upper");
    tool_run run = RUN_TOOL("igesinfo", plates(), "--entity", "4");
    ck_assert_int_eq(run.status, 1);
    ASSERT_CONTAINS(run.errors, "there is no DE 4");
}
END_TEST

START_TEST(the_check_gives_severity_and_line)
{
    ASSERT_CONTAINS(output_of(RUN_TOOL("igesinfo", plates(), "--check")), "0 errors, 0 warnings, 0 notes");
    const char *path = save_text("faulty.igs", FILE_OF("158,-1;", "102,2,1;", "777;"));
    tool_run run = RUN_TOOL("igesinfo", path, "--check");
    ck_assert_int_eq(run.status, 3);
    ASSERT_CONTAINS(run.output, "faulty.igs:10: error: DE 1 (type 158): its radius is -1 [degenerate]\n");
    ASSERT_CONTAINS(run.output, "2 errors, 1 warning, 0 notes");
    ASSERT_VALUE(RUN_TOOL("igesinfo", path, "--check", "--xml").output,
                 "//findings/diagnostic[code='bad-count']/line", "11");
    ASSERT_CONTAINS(RUN_TOOL("igesinfo", path, "-v").errors, "cannot be used (line 11)\n");
    run = RUN_TOOL("igesinfo", save_text("part.stp", "ISO-10303-21;"), "--check");
    ck_assert_int_eq(run.status, 1);
    ASSERT_CONTAINS(run.errors, "this is a STEP file");
}
END_TEST

START_TEST(measures_come_by_body_in_the_unit_asked)
{
    const char *xml = output_of(RUN_TOOL("igesinfo", plates(), "--measure", "--units", "cm", "--xml"));
    ASSERT_VALUE(xml, "concat(count(//body), ' ', //total/kind)", "2 sheet");
    ASSERT_NEAR(strtod(report_value(xml, "//total/area"), NULL), 0.06 + 0.24, 1e-12);
    /* About x through the centroid of a by b: a b^3 / 12. */
    ASSERT_NEAR(strtod(report_value(xml, "//body[area < 0.1]/inertia"), NULL), 0.2 * 0.027 / 12, 1e-14);
    ASSERT_CONTAINS(output_of(RUN_TOOL("igesinfo", plates(), "--measure")),
                    "Area      24 mm^2\n  Centroid  (2, 3, 5)\n");
}
END_TEST

START_TEST(a_files_text_stays_text)
{
    const char *path = save_text("text.igs", FILE_OF("form=1|416,13H<a>&\"\\\x1B[2J\xE4]];"));
    ASSERT_CONTAINS(output_of(RUN_TOOL("igesinfo", path)), "DE 1: file \"<a>&\"\\\\x1B[2Jä]]\"");
    ASSERT_VALUE(output_of(RUN_TOOL("igesinfo", path, "--xml")), "//external_reference/file",
                 "<a>&\"\\\\x1B[2Jä]]");
    ASSERT_CONTAINS(output_of(RUN_TOOL("igesinfo", path, "--json")),
                    "\"file\": \"<a>&\\\"\\\\\\\\x1B[2Jä]]\"\n");
}
END_TEST

START_TEST(the_output_goes_where_it_is_sent)
{
    const char *text = temporary_path("out.txt"), *xml = temporary_path("out.xml");
    ck_assert_str_eq(output_of(RUN_TOOL("igesinfo", plates(), "--list", "-o", text)), "");
    ASSERT_CONTAINS(load_text(text), "      3   122    0      4      0 00010000  tabulated cylinder\n");
    ck_assert_str_eq(output_of(RUN_TOOL("igesinfo", plates(), "-o", xml)), "");
    ASSERT_VALUE(load_text(xml), "//summary/roots", "2");
    ck_assert_int_eq(RUN_TOOL("igesinfo", plates(), "-o", plates()).status, 2);
    ck_assert_int_eq(RUN_TOOL("igesinfo").status, 2);
}
END_TEST

TEST_MAIN(the_box_is_tight_round_a_turned_instance, the_summary_has_header_box_and_counts,
          the_tree_shows_shared_children_once, the_tree_survives_cycles_gaps_and_long_chains,
          an_entity_has_named_parameters_and_relatives, the_check_gives_severity_and_line,
          measures_come_by_body_in_the_unit_asked, a_files_text_stays_text, the_output_goes_where_it_is_sent)
