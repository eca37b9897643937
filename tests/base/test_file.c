#include "kernel/base/file.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "tests/support/suite.h"

enum { MANY_LINES = 50000 };

static void write_text(job *work, output_file *file, void *text)
{
    (void)work;
    output_text(file, text);
}

static void write_then_fail(job *work, output_file *file, void *unused)
{
    (void)unused;
    for (int i = 0; i < MANY_LINES; i++)
        output_text(file, "more than one buffer\n");
    job_fail(work, IK_ERROR_LIMIT, "stop", NOWHERE, "stopped");
}

static void assert_holds(const char *path, const char *text)
{
    input_file file;
    ck_assert_int_eq(input_file_open(test_context(), path, &file), IK_OK);
    ck_assert_uint_eq(file.size, strlen(text));
    ck_assert_mem_eq(file.bytes, text, file.size);
    input_file_close(&file);
}

START_TEST(a_failed_job_leaves_the_old_file_and_nothing_else)
{
    ck_assert_int_eq(mkdir(temporary_path("alone"), S_IRWXU), 0);
    const char *path = temporary_path("alone/out");
    ck_assert_int_eq(output_file_run(NULL, FILE_SINK(path), write_text, "old"), IK_OK);
    ck_assert_int_eq(output_file_run(NULL, FILE_SINK(path), write_then_fail, NULL), IK_ERROR_LIMIT);
    assert_holds(path, "old");
    DIR *folder = opendir(temporary_path("alone"));
    int entries = 0;
    while (readdir(folder))
        entries++;
    closedir(folder);
    ck_assert_int_eq(entries, 3); /* with "." and ".." */
}
END_TEST

START_TEST(links_and_pipes_are_not_replaced)
{
    const char *target = temporary_path("target"), *link = temporary_path("link");
    ck_assert_int_eq(output_file_run(NULL, FILE_SINK(target), write_text, "old"), IK_OK);
    ck_assert_int_eq(symlink(target, link), 0);
    ck_assert_int_eq(output_file_run(NULL, FILE_SINK(link), write_text, "new"), IK_OK);
    assert_holds(target, "new");

    const char *pipe = temporary_path("pipe");
    ck_assert_int_eq(mkfifo(pipe, S_IRWXU), 0);
    int reader = open(pipe, O_RDONLY | O_NONBLOCK);
    ck_assert_int_eq(output_file_run(NULL, FILE_SINK(pipe), write_text, "piped"), IK_OK);
    ck_assert_int_eq(dup2(reader, STDIN_FILENO), STDIN_FILENO);
    assert_holds("-", "piped");
}
END_TEST

START_TEST(gzip_is_read_to_its_last_member_and_damage_is_named)
{
    const char *path = temporary_path("two.gz");
    for (int member = 0; member < 2; member++) {
        gzFile packed = gzopen(path, "ab");
        gzputs(packed, member ? "second" : "first ");
        gzclose(packed);
    }
    assert_holds(path, "first second");
    ck_assert_int_eq(truncate(path, 14), 0);
    input_file file;
    ck_assert_int_eq(input_file_open(test_context(), path, &file), IK_ERROR_FORMAT);
    ASSERT_DIAGNOSTIC("cut off");
}
END_TEST

START_TEST(errors_give_the_cause)
{
    input_file file;
    ck_assert_int_eq(input_file_open(test_context(), temporary_path("missing"), &file), IK_ERROR_IO);
    ASSERT_DIAGNOSTIC("No such file");
    ck_assert_int_eq(input_file_open(test_context(), temporary_path(""), &file), IK_ERROR_IO);
    ASSERT_DIAGNOSTIC("Is a directory");
    ck_assert_int_eq(output_file_run(test_context(), FILE_SINK(temporary_path("no/out")), write_text, ""),
                     IK_ERROR_IO);
    ASSERT_DIAGNOSTIC("no/out: No such file");
}
END_TEST

START_TEST(a_file_that_threads_copy_arrives_whole)
{
    static const size_t sizes[] = {(2 << 16) - 1, 2 << 16, (7 << 16) + 13};
    static char text[8 << 16];
    ik_context_set_threads(test_context(), 3);
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        for (size_t k = 0; k < sizes[i]; k++)
            text[k] = (char)('a' + random_below(26));
        ck_assert_int_eq(output_file_run(NULL, FILE_SINK(temporary_path("long")), write_text, text), IK_OK);
        assert_holds(temporary_path("long"), text);
    }
}
END_TEST

TEST_MAIN(a_file_that_threads_copy_arrives_whole, a_failed_job_leaves_the_old_file_and_nothing_else,
          links_and_pipes_are_not_replaced, gzip_is_read_to_its_last_member_and_damage_is_named,
          errors_give_the_cause)
