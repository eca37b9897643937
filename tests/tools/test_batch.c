#include <dirent.h>
#include <fcntl.h>
#include <pty.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/support/draft.h"
#include "tests/support/stl_facts.h"
#include "tests/support/tool.h"
#include "tools/cli/paths.h"
#include "tools/cli/workers.h"

static void enter_new_folder(const char *name)
{
    ck_assert(mkdir(temporary_path(name), ACCESSPERMS) == 0 && chdir(temporary_path(name)) == 0);
}

static void save_box(const char *path, double volume)
{
    draft_begin(IK_UNIT_MILLIMETRE, 1);
    add_box(v3(0, 0, 0), v3(1, 1, volume));
    ck_assert(make_folders_for(path) && rename(draft_file("draft.igs"), path) == 0);
}

static void save_other(const char *path, const char *text)
{
    ck_assert(make_folders_for(path) && rename(save_text("draft.txt", text), path) == 0);
}

static int count_in(const char *text, const char *part)
{
    int count = 0;
    for (; (text = strstr(text, part)); text++)
        count++;
    return count;
}

static int count_entries(const char *path)
{
    DIR *folder = opendir(path);
    int count = -2;
    while (folder && readdir(folder))
        count++;
    ck_assert(folder && closedir(folder) == 0);
    return count;
}

#define ASSERT_VOLUME(path, wanted) ASSERT_FRACTION(read_stl_facts(path).volume, wanted, 1e-6)

START_TEST(a_tree_keeps_its_structure_and_goes_on_after_a_bad_file)
{
    enter_new_folder("tree");
    save_box("in/a.igs", 2);
    save_other("in/b\"ad\n.igs", "no IGES");
    save_box("in/sub/a.IGES", 3);
    save_box("in/sub/deep/c.igs", 4);
    save_box("in/.hidden.igs", 5);
    save_other("in/a.stl", "an earlier result");
    save_other("in/notes.txt", "text");
    ck_assert_int_eq(symlink("..", "in/sub/circle"), 0);
    tool_run one = RUN_FOR(3, "igescvt", "in", "--to", "stl", "--out-dir", "out", "--json-lines", "-j", "1");
    ASSERT_VOLUME("out/a.stl", 2);
    ASSERT_VOLUME("out/sub/a.stl", 3);
    ASSERT_VOLUME("out/sub/deep/c.stl", 4);
    ck_assert(count_entries("out") == 2 && count_in(one.output, "\n") == 4 &&
              count_in(one.output, "\"done\"}\n") == 3);
    ASSERT_CONTAINS(one.output, "\n{\"input\": \"in/b\\\"ad\\n.igs\", ");
    tool_run many =
        RUN_FOR(3, "igescvt", "in/", "--to", "stl", "--out-dir", "out", "--json-lines", "-j", "3");
    ck_assert_str_eq(one.output, many.output);
    ck_assert_str_eq(one.errors, many.errors);
    ck_assert_str_eq(report_value(RUN_FOR(3, "igesinfo", "in", "--xml").output, "count(//file)"), "5");
    ASSERT_CONTAINS(RUN_FOR(0, "igeshealing", "--check", "in/sub").output, "2 done");
}
END_TEST

START_TEST(a_shared_output_is_refused_before_any_work_in_any_shard)
{
    enter_new_folder("shared");
    save_box("in/x/a.igs", 2);
    save_box("in/y/a.igs", 3);
    ASSERT_CONTAINS(RUN_FOR(2, "igestess", "in/x", "in/y", "--out-dir", "out", "--shard", "1/50").errors,
                    "in/x/a.igs and in/y/a.igs would have the same output");
    ASSERT_CONTAINS(RUN_FOR(2, "igestess", "in/x/../y/a.igs", "--base", "in/x", "--out-dir", "out").errors,
                    "is not below");
    ck_assert_int_ne(access("out", F_OK), 0);
    save_other("list", "in/x/a.igs\r\n\r\n./in/x/../y\r\n");
    ck_assert_int_eq(
        run_tool_on("list", (const char *const[]){"igestess", "--files-from", "-", "--base",
                                                  temporary_path("shared/in"), "--out-dir", "out", NULL})
            .status,
        0);
    ASSERT_VOLUME("out/x/a.stl", 2);
    ASSERT_VOLUME("out/y/a.stl", 3);
    RUN_FOR(2, "igestess", "in", "-o", "one.stl");
    RUN_FOR(2, "igestess", "in/x/a.igs", "-o", "one.stl", "--resume");
    RUN_FOR(2, "igestess", "--files-from", "absent", "--out-dir", "out");
    RUN_FOR(2, "igestess", "in", "--out-dir", "out", "--shard", "0/2");
}
END_TEST

START_TEST(resuming_does_what_is_missing_or_older_than_its_input)
{
    enter_new_folder("resume");
    save_box("in/kept.igs", 2);
    save_box("in/lost.igs", 3);
    save_box("in/stale.igs", 4);
    RUN_FOR(0, "igeshealing", "in", "--out-dir", "in/out", "--report", "log.jsonl");
    save_other("in/out/kept.igs", "kept");
    ck_assert_int_eq(unlink("in/out/lost.igs"), 0);
    save_box("in/stale.igs", 5);
    ck_assert_int_eq(utimensat(AT_FDCWD, "in/out/stale.igs", (struct timespec[2]){{1, 0}, {1, 0}}, 0), 0);
    ASSERT_CONTAINS(
        RUN_FOR(0, "igeshealing", "in", "--out-dir", "in/out", "--report", "log.jsonl", "--resume").output,
        "2 done, 0 incomplete, 0 failed, 1 skipped");
    ck_assert_str_eq(load_text("in/out/kept.igs"), "kept");
    ASSERT_FRACTION(measure_file("in/out/lost.igs").volume, 3, 1e-9);
    ASSERT_FRACTION(measure_file("in/out/stale.igs").volume, 5, 1e-9);
    ck_assert_int_eq(count_in(load_text("log.jsonl"), "\n"), 6);
    ck_assert_str_eq(
        report_value(RUN_FOR(0, "igeshealing", "in", "--out-dir", "in/out", "--resume", "--xml").output,
                     "count(//status[.='skipped'])"),
        "3");
}
END_TEST

START_TEST(a_boolean_takes_each_file_in_turn_with_the_same_operands)
{
    enter_new_folder("booleans");
    save_box("in/a.igs", 3);
    save_other("in/bad.igs", "no IGES");
    save_box("in/sub/b.igs", 5);
    save_box("tool.igs", 1);
    ASSERT_CONTAINS(RUN_FOR(3, "igesbool", "subtract", "in", "tool.igs", "--out-dir", "out").output,
                    "2 done, 0 incomplete, 1 failed");
    ASSERT_VOLUME("out/a.stl", 2);
    ASSERT_VOLUME("out/sub/b.stl", 4);
    save_other("list", "in/sub/b.igs\n");
#define RESUMED                                                                                              \
    "igesbool", "subtract", "--files-from", "list", "--base", "in", "tool.igs", "--out-dir", "out", "--resume"
    ASSERT_CONTAINS(RUN_FOR(0, RESUMED).output, "1 skipped");
    save_box("tool.igs", 2);
    ck_assert_int_eq(utimensat(AT_FDCWD, "tool.igs", (struct timespec[2]){{1, 0}, {INT32_MAX, 0}}, 0), 0);
    RUN_FOR(0, RESUMED);
    ASSERT_VOLUME("out/sub/b.stl", 3);
    RUN_FOR(0, "igesbool", "slice", "in/a.igs", "in/sub", "--plane", "z=0.5", "--keep", "above", "--out-dir",
            "tops");
    ASSERT_VOLUME("tops/a.stl", 2.5);
    ASSERT_VOLUME("tops/b.stl", 4.5);
    save_box("other/tool.igs", 3);
    ASSERT_CONTAINS(
        RUN_FOR(1, "igesbool", "union", "other", "tool.igs", "--out-dir", ".", "--to", "igs").errors,
        "is an input");
    RUN_FOR(2, "igesbool", "subtract", "in", "--out-dir", "out");
    RUN_FOR(2, "igesbool", "subtract", "in", "-", "--out-dir", "out");
}
END_TEST

START_TEST(a_query_is_put_to_each_file)
{
    enter_new_folder("queries");
    save_box("in/a.igs", 2);
    save_box("in/sub/b.igs", 8);
    save_box("low.igs", 1);
    RUN_FOR(0, "igescvt", "low.igs", "-o", "high.igs", "--translate", "0,0,10");
    const char *found = RUN_FOR(0, "igesquery", "distance", "in", "high.igs", "--xml").output;
    ASSERT_NEAR(strtod(report_value(found, "string(//file[1]//distance)"), NULL), 8, 1e-9);
    ASSERT_NEAR(strtod(report_value(found, "string(//file[2]//distance)"), NULL), 2, 1e-9);
    /* On one core, one process plans both stacks. */
#define SECTIONS                                                                                             \
    "igesquery", "section", "in", "--plane", "z=0", "--count", "2", "--out-dir", "out", "--to", "svg", "-j1"
    found = RUN_FOR(0, SECTIONS).output;
    ASSERT_CONTAINS(found, "in/a.igs:\nplane 0,0,1,0.5\n");
    ASSERT_CONTAINS(found, "in/sub/b.igs:\nplane 0,0,1,2\n");
    ASSERT_CONTAINS(load_text("out/sub/b.svg"), "<svg");
    ASSERT_CONTAINS(RUN_FOR(0, SECTIONS, "--resume").output, "2 skipped");
    RUN_FOR(2, "igesquery", "section", "in", "--plane", "z=1", "-o", "one.svg");
    RUN_FOR(2, "igesquery", "clash", "in", "--out-dir", "out");
    RUN_FOR(2, "igesquery", "distance", "in/a.igs", "low.igs", "high.igs");
}
END_TEST

START_TEST(each_file_is_in_one_shard_and_stays_there)
{
    enum { FILES = 60 };
    enter_new_folder("shards");
    char name[32];
    for (int i = 0; i < FILES; i++)
        save_other((snprintf(name, sizeof name, "in/part-%d.igs", i), name), "empty");
    const char *shards[] = {"1/3", "2/3", "3/3"}, *lines[3];
    for (int k = 0; k < 3; k++) {
        lines[k] = RUN_FOR(1, "igesinfo", "in", "--json-lines", "--shard", shards[k]).output;
        ck_assert_int_ge(count_in(lines[k], "\n"), FILES / 6);
    }
    for (int i = 0; i < FILES; i++) {
        snprintf(name, sizeof name, "\"in/part-%d.igs\"", i);
        ck_assert_int_eq(count_in(lines[0], name) + count_in(lines[1], name) + count_in(lines[2], name), 1);
    }
    save_other("in/a-new-one.igs", "empty");
    ASSERT_CONTAINS(RUN_FOR(1, "igesinfo", "in", "--json-lines", "--shard", "2/3").output, lines[1]);
}
END_TEST

static void die_on_the_second(session *run, FILE *text, const batch *list, size_t index, const void *unused)
{
    (void)unused;
    if (index == 1)
        raise(SIGKILL);
    session_begin_file(run, list->files[index].path);
    fprintf(text, "<%zu>", index);
    session_end_file(run, true);
}

START_TEST(a_killed_worker_costs_one_file)
{
    batch_file files[] = {{.path = "a"}, {.path = "b"}, {.path = "c"}, {.path = "d"}};
    FILE *text = fopen(temporary_path("text"), "w");
    session_report_to(temporary_path("killed.jsonl"));
    session run = session_open((word_list){0}, false);
    run_batch(&run, text, &(batch){.files = files, .count = COUNT_OF(files)}, die_on_the_second, NULL);
    ck_assert(session_close(&run) == EXIT_INCOMPLETE && fclose(text) == 0);
    ck_assert_str_eq(load_text(temporary_path("text")), "<0><2><3>");
    ASSERT_CONTAINS(
        load_text(temporary_path("killed.jsonl")),
        "{\"input\": \"b\", \"diagnostics\": [{\"severity\": \"error\", \"code\": \"worker-ended\"");
}
END_TEST

/* A pipe that nothing writes to holds the batch up for as long as the test likes. */
START_TEST(a_terminal_shows_progress_and_ctrl_c_ends_all_workers)
{
    enter_new_folder("terminal");
    save_box("a.igs", 2);
    ck_assert_int_eq(mkfifo("endless.igs", DEFFILEMODE), 0);
    int terminal = -1, status = 0;
    pid_t child = forkpty(&terminal, NULL, NULL, NULL);
    if (child == 0) {
        signal(SIGINT, SIG_DFL);
        _exit(execl(BUILD_DIRECTORY "/bin/igestess", "igestess", "a.igs", "endless.igs", "--out-dir", "out",
                    NULL));
    }
    char shown[4096] = "";
    while (!strstr(shown, "igestess: 1 of 2 files"))
        ck_assert_int_gt(read(terminal, strchr(shown, '\0'), sizeof shown - 1 - strlen(shown)), 0);
    ck_assert(write(terminal, "\3", 1) == 1 && waitpid(child, &status, 0) == child);
    ck_assert(WIFSIGNALED(status) && WTERMSIG(status) == SIGINT);
    /* This ends when the last process lets go of the terminal. */
    while (read(terminal, shown, sizeof shown) > 0)
        continue;
    ck_assert_int_eq(count_entries("out"), 1);
    ASSERT_VOLUME("out/a.stl", 2);
}
END_TEST

TEST_MAIN(a_tree_keeps_its_structure_and_goes_on_after_a_bad_file,
          a_shared_output_is_refused_before_any_work_in_any_shard,
          resuming_does_what_is_missing_or_older_than_its_input,
          a_boolean_takes_each_file_in_turn_with_the_same_operands, a_query_is_put_to_each_file,
          each_file_is_in_one_shard_and_stays_there, a_killed_worker_costs_one_file,
          a_terminal_shows_progress_and_ctrl_c_ends_all_workers)
