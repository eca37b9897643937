/* Output that cannot be finished: the cause is named, the old file survives, and nothing else is left. */
#include <dirent.h>
#include <limits.h>
#include <linux/capability.h>
#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "kernel/base/file.h"
#include "tests/support/tool.h"

enum { SMALL_DISK_BYTES = 1000 };

static const char *const FORMATS[] = {"stl", "igs", "3mf", "glb", "obj", "ply", "svg"};

/* Makes a folder that holds one file, and gives that file's path. */
static const char *old_output(const char *folder)
{
    char name[NAME_MAX];
    ck_assert_int_eq(mkdir(temporary_path(folder), S_IRWXU), 0);
    snprintf(name, sizeof name, "%s/part", folder);
    return save_text(name, "old");
}

static void assert_untouched(const char *folder, const char *output)
{
    DIR *listing = opendir(temporary_path(folder));
    int entries = 0;
    while (readdir(listing))
        entries++;
    closedir(listing);
    ck_assert_int_eq(entries, 3);
    ck_assert_str_eq(load_text(output), "old");
}

START_TEST(a_full_device)
{
    for (size_t i = 0; i < COUNT_OF(FORMATS); i++)
        ASSERT_CONTAINS(RUN_FOR(1, "igescvt", SAMPLE("flange"), "-o", "/dev/full", "--to", FORMATS[i]).errors,
                        "cannot write /dev/full: No space left");
}
END_TEST

/* Check's own log is a file too, so no assertion may run under the limit. */
START_TEST(a_disk_that_fills_part_way)
{
    const char *output = old_output("filling");
    for (size_t i = 0; i < COUNT_OF(FORMATS); i++) {
        pid_t child = fork();
        if (child == 0 && freopen(temporary_path("errors"), "w", stderr) &&
            setrlimit(RLIMIT_FSIZE, &(struct rlimit){SMALL_DISK_BYTES, SMALL_DISK_BYTES}) == 0)
            execl(BUILD_DIRECTORY "/bin/igescvt", "igescvt", SAMPLE("flange"), "-o", output, "--to",
                  FORMATS[i], NULL);
        int status = 0;
        ck_assert(waitpid(child, &status, 0) == child && WIFEXITED(status) && WEXITSTATUS(status) == 1);
        ASSERT_CONTAINS(load_text(temporary_path("errors")), "part: File too large");
        assert_untouched("filling", output);
    }
}
END_TEST

static int write_to_closed_pipe(void (*on_signal)(int))
{
    int ends[2], status = 0;
    ck_assert(pipe(ends) == 0 && close(ends[0]) == 0);
    pid_t child = fork();
    if (child == 0 && freopen(temporary_path("errors"), "w", stderr) && dup2(ends[1], STDOUT_FILENO) >= 0 &&
        signal(SIGPIPE, on_signal) != SIG_ERR)
        execl(BUILD_DIRECTORY "/bin/igestess", "igestess", SAMPLE("flange"), "-o", "-", NULL);
    ck_assert_int_eq(waitpid(child, &status, 0), child);
    return status;
}

/* Quietly, as `| head` expects; or, where the caller ignores the signal, with an error. */
START_TEST(a_closed_pipe)
{
    int status = write_to_closed_pipe(SIG_DFL);
    ck_assert(WIFSIGNALED(status) && WTERMSIG(status) == SIGPIPE);
    status = write_to_closed_pipe(SIG_IGN);
    ck_assert(WIFEXITED(status) && WEXITSTATUS(status) == 1);
    ASSERT_CONTAINS(load_text(temporary_path("errors")), "Broken pipe");
}
END_TEST

START_TEST(an_unwritable_folder)
{
    const char *output = old_output("locked");
    /* Root ignores permissions, unless the programs that it starts lose that power. */
    ck_assert(geteuid() != 0 || prctl(PR_CAPBSET_DROP, CAP_DAC_OVERRIDE) == 0);
    ck_assert_int_eq(chmod(temporary_path("locked"), S_IRUSR | S_IXUSR), 0);
    tool_run single = RUN_TOOL("igestess", SAMPLE("flange"), "-o", output);
    tool_run batch = RUN_TOOL("igestess", SAMPLE("flange"), "--out-dir", temporary_path("locked/inner"));
    ck_assert_int_eq(chmod(temporary_path("locked"), S_IRWXU), 0);
    ck_assert(single.status == 1 && batch.status == 1);
    ASSERT_CONTAINS(single.errors, "locked/part: Permission denied");
    ASSERT_CONTAINS(batch.errors, "locked/inner: Permission denied");
    assert_untouched("locked", output);
}
END_TEST

static void write_and_die(job *work, output_file *file, void *unused)
{
    enum { MORE_THAN_A_BUFFER = 1 << 20 };
    (void)unused;
    output_write(file, NEW_ZEROED(work->scratch, char, MORE_THAN_A_BUFFER), MORE_THAN_A_BUFFER);
    raise(SIGKILL);
}

START_TEST(a_kill_in_mid_write)
{
    const char *output = old_output("killed");
    pid_t child = fork();
    if (child == 0)
        _exit((int)output_file_run(NULL, FILE_SINK(output), write_and_die, NULL));
    int status = 0;
    ck_assert(waitpid(child, &status, 0) == child && WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL);
    assert_untouched("killed", output);
}
END_TEST

TEST_MAIN(a_full_device, a_disk_that_fills_part_way, a_closed_pipe, an_unwritable_folder, a_kill_in_mid_write)
