#include <limits.h>
#include <sched.h>

#include "igeskit/author.h"
#include "igeskit/inspect.h"
#include "kernel/base/cores.h"
#include "tests/support/handwritten.h"
#include "tools/cli/paths.h"

static void fail_in_item(job *work, void *unused, uint32_t index)
{
    (void)unused;
    job_report(work, IK_SEVERITY_ERROR, "lost", NOWHERE, "something is lost");
    if (index >= 5)
        job_fail(work, IK_ERROR_FORMAT, "bad", (place){(int32_t)index, 144, 0}, "it is bad");
}

static void fail_in_loop(job *work, void *unused)
{
    job_for_each(work, 100, fail_in_item, unused);
}

static void warn(job *work, void *unused)
{
    (void)unused;
    job_report(work, IK_SEVERITY_WARNING, "odd", NOWHERE, "it is odd");
}

START_TEST(the_last_error_needs_no_handler)
{
    ik_context *context = NULL;
    ik_document *document = NULL;
    ck_assert_int_eq(ik_context_create(&context), IK_OK);
    ik_context_set_threads(context, 4);
    ck_assert_str_eq(ik_context_last_error(context), "");
    ck_assert_int_eq(ik_document_read_file(context, temporary_path("missing"), NULL, &document), IK_ERROR_IO);
    ck_assert_str_eq(ik_context_last_error(context), "cannot be read: No such file or directory");
    ck_assert_int_eq(job_run(context, NULL, fail_in_loop, NULL), IK_ERROR_FORMAT);
    ck_assert_int_eq(job_run(context, NULL, warn, NULL), IK_OK);
    ck_assert_int_eq(job_run(NULL, NULL, fail_in_loop, NULL), IK_ERROR_FORMAT);
    ck_assert_str_eq(ik_context_last_error(context), "DE 5 (type 144): it is bad");
    ck_assert_str_eq(ik_context_last_error(NULL), "");
    ck_assert_int_eq(ik_document_write_file(context, DOCUMENT_OF("116,0,0,0;"), "/dev/full"), IK_ERROR_IO);
    ck_assert_str_eq(ik_context_last_error(context), "cannot write /dev/full: No space left on device");
    ik_context_destroy(context);
}
END_TEST

START_TEST(authors_and_inspectors_keep_their_errors_and_outlive_the_context)
{
    ik_context *context = NULL;
    ik_author *author = NULL;
    ik_inspector *inspector = NULL;
    ik_document *document = DOCUMENT_OF("116,0,0,0;");
    ck_assert_int_eq(ik_context_create(&context), IK_OK);
    ck_assert_int_eq(ik_author_create(context, document, &author), IK_OK);
    ck_assert_int_eq(ik_inspector_create(context, document, &inspector), IK_OK);
    ik_context_destroy(context);
    ck_assert_int_eq(ik_set_name(author, 1, ""), 0);
    ck_assert_int_eq(ik_inspect_document(inspector, NULL), IK_ERROR_ARGUMENT);
    ck_assert_str_eq(ik_author_last_error(author), "ik_set_name needs a name");
    ck_assert_str_eq(ik_inspector_last_error(inspector), "the facts or the visitor are null");
    ik_author_destroy(author);
    ik_inspector_destroy(inspector);
}
END_TEST

static void save_setting(const char *name, const char *text)
{
    ck_assert(make_folders_for(temporary_path(name)));
    save_text(name, text);
}

static unsigned quota_of(const char *membership, const char *mounts)
{
    return quota_in_cores(save_text("membership", membership), temporary_path(mounts));
}

START_TEST(the_least_quota_above_a_group_holds)
{
    save_setting("two/a/cpu.max", "250000 100000\n");
    save_setting("two/a/free/cpu.max", "max 100000\n");
    save_setting("two/a/wide/cpu.max", "800000 100000\n");
    save_setting("two/a/narrow/cpu.max", "5000 100000\n");
    ck_assert_uint_eq(quota_of("0::/\n", "two"), UINT_MAX);
    ck_assert_uint_eq(quota_of("0::/a/free\n", "two"), 3);
    ck_assert_uint_eq(quota_of("0::/a/wide\n", "two"), 3);
    ck_assert_uint_eq(quota_of("0::/a/narrow\n", "two"), 1);
    ck_assert_uint_eq(quota_of("0::/\n", "two/a"), 3);
    ck_assert_uint_eq(quota_of("nonsense", "two/a"), UINT_MAX);

    save_setting("one/cpu/cpu.cfs_quota_us", "100000\n");
    save_setting("one/cpu/cpu.cfs_period_us", "50000\n");
    save_setting("one/cpu/free/cpu.cfs_quota_us", "-1\n");
    ck_assert_uint_eq(quota_of("5:cpuset:/x\n4:cpu,cpuacct:/outside/the/mount\n0::/\n", "one"), 2);
    ck_assert_uint_eq(quota_of("4:cpu:/free\n", "one"), 2);
    ck_assert_uint_eq(quota_of("5:cpuset:/\n", "one"), UINT_MAX);
}
END_TEST

START_TEST(the_default_is_the_cores_that_may_be_used)
{
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET((size_t)sched_getcpu(), &one);
    ck_assert_int_eq(sched_setaffinity(0, sizeof one, &one), 0);
    ck_assert_uint_eq(ik_context_get_threads(NULL), 1);
    ik_context_set_threads(test_context(), 7);
    ck_assert_uint_eq(ik_context_get_threads(test_context()), 7);
}
END_TEST

TEST_MAIN(the_last_error_needs_no_handler, authors_and_inspectors_keep_their_errors_and_outlive_the_context,
          the_least_quota_above_a_group_holds, the_default_is_the_cores_that_may_be_used)
