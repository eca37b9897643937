/* igesquery, and the exact path of igesbool and igescvt, as a user runs them. */
#include <stdlib.h>

#include "tests/support/draft.h"
#include "tests/support/suite.h"
#include "tests/support/tool.h"

#define EXACT 1e-8

static const char *block_file(void)
{
    draft_begin(2, 1);
    with_name("<block>", add_box(v3(0, 0, 0), v3(10, 8, 6)));
    return draft_file("block.igs");
}

static const char *ball_file(vec3 centre, double radius)
{
    draft_begin(2, 1);
    add("158,%g,%g,%g,%g", radius, centre.x, centre.y, centre.z);
    return draft_file("ball.igs");
}

static double number_at(tool_run run, const char *path)
{
    return strtod(report_value(run.output, path), NULL);
}

START_TEST(distances_rays_and_points)
{
    const char *block = block_file(), *ball = ball_file(v3(13, 12, 3), 2),
               *mesh = temporary_path("block.stl");
    ASSERT_NEAR(number_at(RUN_FOR(0, "igesquery", "distance", block, ball, "--xml"), "//result/distance"), 3,
                EXACT);
    ASSERT_CONTAINS(RUN_FOR(0, "igesquery", "distance", ball, "--point", "13,12,8", "--farthest").output,
                    "distance 7, at (13, 12, 1)");
    RUN_FOR(0, "igestess", block, "-o", mesh);
    for (int i = 0; i < 2; i++) {
        tool_run ray = RUN_FOR(0, "igesquery", "ray", i ? mesh : block, "--point", "1,2,9", "--direction",
                               "0,0,-2", "--xml");
        ck_assert_str_eq(report_value(ray.output, "//result[2]/relation"), "leaving");
        ASSERT_NEAR(number_at(ray, "//result[2]/distance"), 9, EXACT);
        ASSERT_CONTAINS(
            RUN_FOR(0, "igesquery", "inside", i ? mesh : block, "--point", "1,2,3", "--json").output,
            "\"relation\": \"inside\"");
    }
    ASSERT_CONTAINS(RUN_FOR(0, "igesquery", "inside", block, "--point", "1,2,7").output,
                    "outside, at (1, 2, 7)\n");
    ck_assert_str_eq(
        report_value(RUN_FOR(0, "igesquery", "inside", block, "--point", "1,2,6", "--xml").output,
                     "//second/name"),
        "<block>");
}
END_TEST

START_TEST(clashes_name_their_bodies)
{
    with_name("frame", add_box(v3(0, 0, 0), v3(4, 4, 4)));
    with_name("pin", add_box(v3(3, 1, 1), v3(4, 1, 2)));
    tool_run run = RUN_FOR(0, "igesquery", "clash", draft_file("pair.igs"));
    ASSERT_CONTAINS(run.output, "overlap, volume 2,");
    ASSERT_CONTAINS(run.output, "body 2 'pin'");
    ASSERT_CONTAINS(run.output, "clash: 1 pair");
}
END_TEST

START_TEST(curves_are_written_as_iges_and_svg)
{
    const char *ball = ball_file(v3(0, 0, 0), 5), *curves = temporary_path("curves.igs");
    RUN_FOR(0, "igesquery", "section", ball, "--plane", "z=-4", "--step", "7", "--count", "2", "-o", curves);
    ASSERT_NEAR(measure_file(curves).length, 14 * PI, 1e-6);
    ASSERT_NEAR(number_at(RUN_FOR(0, "igesquery", "section", ball, "--plane", "x=0", "--count", "5", "--xml"),
                          "sum(//result/length)"),
                FULL_TURN * (11 + 2 * sqrt(21)), 1e-6);
    ASSERT_NEAR(number_at(RUN_FOR(0, "igesquery", "section", ball, "--plane", "y=17", "--step", "7", "--xml"),
                          "sum(//result/length)"),
                14 * PI, 1e-6);
    ASSERT_CONTAINS(
        RUN_FOR(0, "igesquery", "silhouette", ball, "--view", "iso", "--to", "svg", "-o", "-").output,
        "<svg");
    ASSERT_NEAR(
        number_at(RUN_FOR(0, "igesquery", "project", block_file(), curves, "--direction", "0,0,1", "--xml"),
                  "sum(//result/length)"),
        7 * PI + 4 * 6, 1e-4);
    ASSERT_CONTAINS(RUN_FOR(1, "igesquery", "section", ball, "--plane", "z=9", "-o", curves).errors,
                    "no curve or point was found");
}
END_TEST

START_TEST(wrong_usage_is_named)
{
    const char *block = block_file();
    ASSERT_CONTAINS(RUN_FOR(2, "igesquery", block).errors, "begin with the query");
    ASSERT_CONTAINS(RUN_FOR(2, "igesquery", "ray", block, "--point", "0,0,0").errors,
                    "ray needs --direction");
    ASSERT_CONTAINS(RUN_FOR(2, "igesquery", "clash", block, "--plane", "z=1").errors,
                    "--plane has no effect");
    ASSERT_CONTAINS(RUN_FOR(2, "igesquery", "section", block, "--plane", "z=1", "-o", block).errors,
                    "would be overwritten");
    ASSERT_CONTAINS(RUN_FOR(1, "igesquery", "section", block, "--plane", "z=1", "--step", "1e-9").errors,
                    "planes");
}
END_TEST

START_TEST(igesbool_keeps_exact_faces_in_iges)
{
    const char *block = block_file(), *ball = ball_file(v3(10, 8, 6), 3),
               *result = temporary_path("result.igs");
    RUN_FOR(0, "igesbool", "subtract", block, ball, "-o", result);
    ASSERT_FRACTION(measure_file(result).volume, 480 - 4.5 * PI, 1e-6);
    ck_assert_uint_eq(count_entities(read_document(result), 510), 7);
    RUN_FOR(0, "igesbool", "separate", block, ball, "-o", result);
    ck_assert_uint_eq(count_entities(read_document(result), 186), 3);
    RUN_FOR(0, "igesbool", "slice", block, "--plane", "x=3", "--keep", "above", "-o", result);
    ASSERT_FRACTION(measure_file(result).volume, 336, EXACT);
    ASSERT_NEAR(
        number_at(RUN_FOR(0, "igesbool", "merge", block, ball, "-o", temporary_path("merged.stl"), "--xml"),
                  "//mesh/closed_bodies"),
        3, 0);
    tool_run runs[2] = {RUN_FOR(0, "igesbool", "xor", block, ball, "-o", "-", "--to", "igs", "-j", "1"),
                        RUN_FOR(0, "igesbool", "xor", block, ball, "-o", "-", "--to", "igs", "-j", "3")};
    ck_assert(strcmp(strstr(runs[0].output, "D      1"), strstr(runs[1].output, "D      1")) == 0);
    ASSERT_CONTAINS(RUN_FOR(1, "igesbool", "subtract", block, block, "-o", result).errors, "nothing is left");
}
END_TEST

START_TEST(igescvt_evaluates_trees)
{
    const char *result = temporary_path("solid.igs");
    int block = with_status(10000, add("150,10,8,6,0,0,0,1,0,0,0,0,1")),
        drill = with_status(10000, add("154,6,2,5,4,0,0,0,1"));
    add("180,3,%d,%d,3", -block, -drill);
    RUN_FOR(0, "igescvt", draft_file("tree.igs"), "-o", result, "--as", "brep");
    ASSERT_FRACTION(measure_file(result).volume, 480 - 24 * PI, 1e-6);
    ck_assert_uint_eq(count_entities(read_document(result), 510), 7);
}
END_TEST

TEST_MAIN(distances_rays_and_points, clashes_name_their_bodies, curves_are_written_as_iges_and_svg,
          wrong_usage_is_named, igesbool_keeps_exact_faces_in_iges, igescvt_evaluates_trees)
