/* Names that hold markup, quotes, a path or escape codes stay text in every output. */
#include <glob.h>
#include <libxml/parser.h>
#include <sys/stat.h>

#include "tests/support/tool.h"

#define HOSTILE "../<b>&\"'\\\x1b[2J</script>"

static const char *hostile_file(void)
{
    return save_text("hostile.igs", replace_text(FILE_OF("label=../\x1b<\"&|158,1.,0.,0.,0.,0,1,3;",
                                                         "form=15|406,1,23H" HOSTILE ";",
                                                         "label=../\x1b<\"&|158,1.,5.,0.,0.;"),
                                                 "4HAcme", "4H\x1b[2J"));
}

START_TEST(the_terminal_gets_no_escape_code)
{
    const char *const views[] = {"-v",         "--list",    "--tree",  "--entity=1",
                                 "--entity=3", "--measure", "--check", "--json"};
    for (size_t i = 0; i < COUNT_OF(views); i++) {
        tool_run run = RUN_TOOL("igesinfo", hostile_file(), views[i]);
        ck_assert_msg(run.status >= 0 && *run.output && !strchr(run.output, '\x1b') &&
                          !strchr(run.errors, '\x1b'),
                      "%s", views[i]);
    }
    ASSERT_CONTAINS(RUN_FOR(0, "igesinfo", hostile_file(), "--list").output, "\\x1B[2J");
    ASSERT_CONTAINS(RUN_FOR(1, "igestess", "\x1b[2J.igs", "-o", "/dev/null").errors, "\\x1B[2J.igs");
}
END_TEST

START_TEST(reports_hold_the_name_as_a_value)
{
    ck_assert_str_eq(
        report_value(RUN_FOR(0, "igesinfo", hostile_file(), "--list", "--xml").output, "(//name)[1]"),
        "../<b>&\"'\\\\x1B[2J</script>");
    ASSERT_CONTAINS(RUN_FOR(0, "igesinfo", hostile_file(), "--list", "--json").output,
                    "\"../<b>&\\\"'\\\\\\\\x1B[2J</script>\"");
}
END_TEST

START_TEST(drawings_and_meshes_stay_well_formed)
{
    RUN_FOR(0, "igescvt", hostile_file(), "-o", temporary_path("out.svg"));
    xmlDoc *drawing = xmlReadFile(temporary_path("out.svg"), NULL, XML_PARSE_NONET);
    ck_assert_ptr_nonnull(drawing);
    xmlFreeDoc(drawing);
    ASSERT_CONTAINS(load_text(temporary_path("out.svg")), "&lt;/script");
    const char *const formats[] = {"obj", "stl", "ply"};
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        ck_assert_ptr_null(strchr(RUN_FOR(0, "igescvt", hostile_file(), "-o", "-", "--to", formats[i],
                                          "--angle", "40", i ? "--ascii" : "-q")
                                      .output,
                                  '\x1b'));
}
END_TEST

START_TEST(split_bodies_stay_in_their_folder)
{
    ck_assert(mkdir(temporary_path("outer"), S_IRWXU) == 0 &&
              mkdir(temporary_path("outer/inner"), S_IRWXU) == 0);
    RUN_FOR(0, "igestess", hostile_file(), "-o", temporary_path("outer/inner/part.stl"), "--split");
    glob_t found;
    ck_assert_int_eq(glob(temporary_path("outer/*"), 0, NULL, &found), 0);
    ck_assert_int_eq(glob(temporary_path("outer/inner/*"), GLOB_APPEND, NULL, &found), 0);
    ck_assert_uint_eq(found.gl_pathc, 3);
    for (size_t i = 0; i < found.gl_pathc; i++)
        ck_assert_ptr_null(strpbrk(strrchr(found.gl_pathv[i], '/'), "\x1b<>&\"'\\"));
    globfree(&found);
}
END_TEST

TEST_MAIN(the_terminal_gets_no_escape_code, reports_hold_the_name_as_a_value,
          drawings_and_meshes_stay_well_formed, split_bodies_stay_in_their_folder)
