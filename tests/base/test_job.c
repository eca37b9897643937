#include <string.h>

#include "tests/support/suite.h"

static void report_some(job *work, void *data, uint32_t index)
{
    ((uint32_t **)data)[index] = COPY_ARRAY(work->keep, uint32_t, &index, 1);
    if (index % 400 == 0)
        job_report(work, IK_SEVERITY_WARNING, "item", NOWHERE, "%u", index);
    if (index == 1300)
        job_fail(work, IK_ERROR_LIMIT, "item", NOWHERE, "stop");
}

static void run_too_far(job *work, void *data)
{
    job_for_each(work, 5000, report_some, data);
}

START_TEST(a_failing_item_ends_the_job_after_the_diagnostics_before_it)
{
    static uint32_t *kept[5000];
    arena memory = {0};
    ik_context_set_threads(test_context(), 4);
    ck_assert_int_eq(job_run(test_context(), &memory, run_too_far, kept), IK_ERROR_LIMIT);
    const char *text = diagnostics_text(),
               *expected[] = {": 0\n", ": 400\n", ": 800\n", ": 1200\n", ": stop\n"};
    for (size_t i = 0; i < COUNT_OF(expected); i++)
        ck_assert_ptr_nonnull(text = strstr(text, expected[i]));
    ck_assert_uint_eq(diagnostics_count(IK_SEVERITY_WARNING), 4);
    ck_assert_uint_eq(*kept[1299], 1299);
    arena_release(&memory);
}
END_TEST

static void ask_too_much(job *work, void *reached)
{
    NEW_ARRAY(work->scratch, double, SIZE_MAX / 4);
    *(bool *)reached = true;
}

START_TEST(a_failed_allocation_is_a_status)
{
    bool reached = false;
    ck_assert_int_eq(job_run(test_context(), NULL, ask_too_much, &reached), IK_ERROR_MEMORY);
    ck_assert(!reached);
    ASSERT_DIAGNOSTIC("out of memory");
}
END_TEST

TEST_MAIN(a_failing_item_ends_the_job_after_the_diagnostics_before_it, a_failed_allocation_is_a_status)
