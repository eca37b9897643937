/* What the tools say of a mesh is true of its file, and operands that fit leave no slit. */
#include <stdio.h>
#include <string.h>

#include "tests/support/stl_facts.h"
#include "tests/support/tool.h"

START_TEST(a_far_model_is_damaged_unless_it_is_shifted)
{
    const char *wall = save_text("wall.igs", FILE_OF("150,1000,200,10,0,1073741824,0;"));
    const char *const names[] = {"out.stl", "out.3mf", "out.obj", "out.ply", "out.glb"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const char *output = temporary_path(names[i]);
        tool_run run = RUN_FOR(3, "igestess", wall, "-o", output, "--require-closed", "--xml");
        ASSERT_CONTAINS(run.output, "coarse-floats");
        ck_assert_str_eq(report_value(run.output, "//mesh/closed_bodies"), "0");
        ck_assert_str_eq(report_value(run.output, "//rounding/damaged_bodies"), "1");
        run = RUN_FOR(0, "igestess", wall, "-o", output, "--require-closed", "--origin", "auto");
        ASSERT_CONTAINS(run.output, "1 closed body, 1000 x 200 x 10 mm, shifted by 0, -1073740000, 0 mm");
    }
    const char *output = temporary_path("out.stl");
    ASSERT_CONTAINS(RUN_FOR(0, "igestess", wall, "-o", output).output, "1 damaged body, 1000 x 256 x 10 mm");
    RUN_FOR(0, "igesbool", "union", wall, "-o", output, "--origin", "5,1073741824,0");
    ASSERT_POINT(point_of(read_stl_facts(output).high), v3(995, 200, 10), 0);
    RUN_FOR(2, "igescvt", wall, "-o", temporary_path("out.igs"), "--origin", "auto");
}
END_TEST

static void assert_whole_block(const char *path)
{
    stl_facts facts = read_stl_facts(path);
    ck_assert(facts.is_closed);
    ASSERT_FRACTION(facts.area, 2 * (40 * 30 + 40 * 20 + 30 * 20), 1e-5);
    ASSERT_FRACTION(facts.volume, 40 * 30 * 20, 1e-5);
}

/* The hole is longer than the pin and runs the other way, and the pin is turned about its axis. */
START_TEST(a_pin_fills_its_hole)
{
    const char *block = "150,40,30,20,0,0,0;", *drill = "154,30,6,17,14,25,0,0,-1;",
               *pin = "matrix=7|154,20,6,0,0,0,0,0,1;", *turn = "124,.8,-.6,0,17,.6,.8,0,14,0,0,1,0;";
    const char *plate = save_text("plate.igs", FILE_OF(block, drill, "180,3,-1,-3,3;")),
               *alone = save_text("pin.igs", FILE_OF(turn, "matrix=1|154,20,6,0,0,0,0,0,1;")),
               *tree = save_text("tree.igs", FILE_OF(block, drill, pin, turn, "180,5,-1,-3,3,-5,1;")),
               *output = temporary_path("out.stl");
    const char *const chords[] = {"0.5", "0.01"};
    for (size_t i = 0; i < COUNT_OF(chords); i++) {
        RUN_FOR(0, "igesbool", "union", plate, alone, "-o", output, "--chord", chords[i]);
        assert_whole_block(output);
        RUN_FOR(0, "igestess", tree, "-o", output, "--chord", chords[i]);
        assert_whole_block(output);
        ASSERT_CONTAINS(
            RUN_FOR(0, "igesbool", "intersect", plate, alone, "-o", output, "--chord", chords[i]).errors,
            "nothing is left");
    }
}
END_TEST

TEST_MAIN(a_far_model_is_damaged_unless_it_is_shifted, a_pin_fills_its_hole)
