/* Paths, pipes and inputs that are not what they first seem. */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "igeskit/file.h"
#include "igeskit/stl.h"
#include "kernel/base/file.h"
#include "tests/support/draft.h"
#include "tests/support/tool.h"
#include "tools/cli/session.h"

enum { PAGE_BYTES = 4096, HEAD_START_MICROSECONDS = 200000, MAPPED_BYTES = 20 << 20 };

#define TOOL(name) (BUILD_DIRECTORY "/bin/" name)
#define START(stream, descriptor, ...) start(stream, descriptor, (const char *const[]){__VA_ARGS__, NULL})

/* Runs a program with `descriptor` as one of its standard streams, and closes that here. */
static pid_t start(int stream, int descriptor, const char *const *words)
{
    pid_t child = fork();
    if (child == 0 && freopen(temporary_path("errors"), "w", stderr) && dup2(descriptor, stream) >= 0)
        execv(words[0], (char *const *)words);
    close(descriptor);
    return child;
}

static int exit_status(pid_t child)
{
    int status = 0;
    ck_assert(waitpid(child, &status, 0) == child && WIFEXITED(status));
    return WEXITSTATUS(status);
}

/* Gives all that comes, after the first `skipped` bytes. */
static char *drain(int descriptor, size_t skipped)
{
    static byte_store got;
    char page[PAGE_BYTES];
    got.length = 0;
    for (ssize_t length; (length = read(descriptor, page, sizeof page)) > 0;)
        store_append(&got, page, (size_t)length);
    close(descriptor);
    ck_assert_uint_gt(got.length, skipped);
    return got.bytes + skipped;
}

START_TEST(standard_output_by_its_path_is_as_a_dash)
{
    const char *mesh = RUN_FOR(0, "igestess", SAMPLE("trimmed_square"), "--ascii", "-o", "-").output;
    ck_assert_int_eq(symlink("/dev/fd/1", temporary_path("link.stl")), 0);
    const char *paths[] = {"/dev/stdout", "/proc/self/fd/1", temporary_path("link.stl")};
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        const char *log = save_text("log", "old\n");
        ck_assert_int_eq(exit_status(START(STDOUT_FILENO, open(log, O_WRONLY | O_APPEND), TOOL("igestess"),
                                           SAMPLE("trimmed_square"), "--ascii", "-o", paths[i])),
                         0);
        const char *text = load_text(log);
        ck_assert(strncmp(text, "old\n", 4) == 0 && strcmp(text + 4, mesh) == 0);
        ASSERT_CONTAINS(load_text(temporary_path("errors")), "triangles");
    }
    RUN_FOR(2, "igestess", SAMPLE("flange"), "-o", "/dev/stdout", "--json");
    ck_assert(!ik_path_is_standard_output("/dev/stderr") && !ik_path_is_standard_output(temporary_path("1")));
}
END_TEST

START_TEST(a_dangling_link_has_its_target_written)
{
    struct stat facts;
    ck_assert_int_eq(mkdir(temporary_path("inner"), S_IRWXU), 0);
    ck_assert(symlink("inner/second", temporary_path("first")) == 0 &&
              symlink("../target", temporary_path("inner/second")) == 0);
    ck_assert_int_eq(ik_write_file(NULL, temporary_path("first"), "new", 3), IK_OK);
    ck_assert_str_eq(load_text(temporary_path("target")), "new");
    ck_assert(lstat(temporary_path("first"), &facts) == 0 && S_ISLNK(facts.st_mode));

    ck_assert_int_eq(symlink("loop", temporary_path("loop")), 0);
    ck_assert_int_eq(ik_write_file(test_context(), temporary_path("loop"), "new", 3), IK_ERROR_IO);
    ASSERT_DIAGNOSTIC("Too many levels of symbolic links");
}
END_TEST

static void assert_waits_for_room(const char *tool, const char *option, const char *ending)
{
    int ends[2];
    size_t filled = 0;
    ck_assert(pipe2(ends, O_CLOEXEC) == 0 && fcntl(ends[1], F_SETFL, O_NONBLOCK) == 0);
    for (char page[PAGE_BYTES] = ""; write(ends[1], page, sizeof page) > 0;)
        filled += sizeof page;
    pid_t child = START(STDOUT_FILENO, ends[1], tool, SAMPLE("trimmed_square"), option);
    usleep(HEAD_START_MICROSECONDS);
    ASSERT_CONTAINS(drain(ends[0], filled), ending);
    ck_assert_int_eq(exit_status(child), 0);
}

START_TEST(a_full_pipe_that_does_not_block_is_waited_for)
{
    assert_waits_for_room(TOOL("igestess"), "-o-", "igeskit, units mm");
    assert_waits_for_room(TOOL("igesinfo"), "--json", "\"exit_status\": 0");
    assert_waits_for_room(TOOL("igesinfo"), "--json-lines", "\"done\"}");
}
END_TEST

START_TEST(so_is_an_empty_one)
{
    int ends[2];
    ck_assert(pipe2(ends, O_CLOEXEC) == 0 && fcntl(ends[0], F_SETFL, O_NONBLOCK) == 0);
    pid_t child = START(STDIN_FILENO, ends[0], TOOL("igesinfo"), "-", "-q", "--check");
    usleep(HEAD_START_MICROSECONDS);
    const char *text = load_text(SAMPLE("trimmed_square"));
    ck_assert(write(ends[1], text, strlen(text)) == (ssize_t)strlen(text) && close(ends[1]) == 0);
    ck_assert_int_eq(exit_status(child), 0);
}
END_TEST

/* The linker sends the library's reads here. */
static const char *shrinking;
ssize_t __real_read(int descriptor, void *bytes, size_t length);
ssize_t __wrap_read(int descriptor, void *bytes, size_t length)
{
    return shrinking && truncate(shrinking, 1) != 0 ? -1 : __real_read(descriptor, bytes, length);
}

START_TEST(a_file_that_shrinks_while_it_is_copied_is_an_error)
{
    input_file file;
    shrinking = save_text("small", "some text");
    ck_assert_int_eq(input_file_open(test_context(), shrinking, &file), IK_ERROR_IO);
    ASSERT_DIAGNOSTIC("it shrank while it was read");
}
END_TEST

START_TEST(and_so_in_a_tool_is_one_that_is_mapped)
{
    const char *path = save_text("large", "");
    ck_assert_int_eq(truncate(path, MAPPED_BYTES), 0);
    pid_t child = fork();
    if (child == 0) {
        input_file file;
        session run = session_open((word_list){0}, false);
        session_begin_file(&run, path);
        bool is_ready = dup2(creat(temporary_path("errors"), S_IRWXU), STDERR_FILENO) >= 0 &&
                        input_file_open(run.context, path, &file) == IK_OK && truncate(path, 0) == 0;
        _exit(is_ready ? file.bytes[MAPPED_BYTES / 2] : 2);
    }
    ck_assert_int_eq(exit_status(child), 1);
    ASSERT_CONTAINS(load_text(temporary_path("errors")), "large: cannot be read: it shrank");
}
END_TEST

TEST_MAIN(standard_output_by_its_path_is_as_a_dash, a_dangling_link_has_its_target_written,
          a_full_pipe_that_does_not_block_is_waited_for, so_is_an_empty_one,
          a_file_that_shrinks_while_it_is_copied_is_an_error, and_so_in_a_tool_is_one_that_is_mapped)
