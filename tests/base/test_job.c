#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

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

enum { INNER_ITEMS = 50, FAILING_INNER_ITEM = 40 };

typedef struct nested_trial {
    _Atomic(const void *) first_thread; /* known by its scratch arena */
    atomic_bool has_second_thread, fails;
} nested_trial;

/* Items wait for another thread, which shows that the inner loop is shared. */
static void report_inner_item(job *work, void *data, uint32_t index)
{
    nested_trial *trial = data;
    const void *first = NULL;
    if (!atomic_compare_exchange_strong(&trial->first_thread, &first, work->scratch) &&
        first != work->scratch)
        trial->has_second_thread = true;
    while (index > 0 && !trial->has_second_thread)
        sched_yield();
    /* The loop is offered between items, and only while a thread is free. */
    while (index == 0 && !trial->has_second_thread && job_thread_count(work) < 4)
        sched_yield();
    job_report(work, IK_SEVERITY_WARNING, "item", NOWHERE, "inner %u", index);
    if (trial->fails && index == FAILING_INNER_ITEM)
        job_fail(work, IK_ERROR_LIMIT, "item", NOWHERE, "stop");
}

static void report_outer_item(job *work, void *data, uint32_t index)
{
    job_report(work, IK_SEVERITY_WARNING, "item", NOWHERE, "begin %u", index);
    if (index == 1)
        job_for_each(work, INNER_ITEMS, report_inner_item, data);
    job_report(work, IK_SEVERITY_WARNING, "item", NOWHERE, "end %u", index);
}

static void run_nested_loops(job *work, void *data)
{
    job_for_each(work, 3, report_outer_item, data);
}

static void assert_nested_order(bool fails)
{
    ck_assert_int_eq(job_run(test_context(), NULL, run_nested_loops, &(nested_trial){.fails = fails}),
                     fails ? IK_ERROR_LIMIT : IK_OK);
    const char *text = strstr(diagnostics_text(), ": end 0\n");
    ck_assert_ptr_nonnull(text = strstr(text, ": begin 1\n"));
    uint32_t inner = fails ? FAILING_INNER_ITEM + 1 : INNER_ITEMS;
    for (uint32_t i = 0; i < inner; i++) {
        char line[32];
        snprintf(line, sizeof line, ": inner %u\n", i);
        ck_assert_ptr_nonnull(text = strstr(text, line));
    }
    ck_assert_ptr_nonnull(strstr(text, fails ? ": stop\n" : ": end 2\n"));
    ck_assert_uint_eq(diagnostics_count(IK_SEVERITY_WARNING), inner + (fails ? 3 : 6));
}

START_TEST(idle_threads_share_an_inner_loop_and_its_diagnostics_keep_their_order)
{
    ik_context_set_threads(test_context(), 4);
    assert_nested_order(false);
}
END_TEST

START_TEST(a_failure_in_a_shared_inner_loop_ends_the_job)
{
    ik_context_set_threads(test_context(), 4);
    assert_nested_order(true);
}
END_TEST

/* Each item waits until both have begun, so this ends only on two threads. */
static void meet_the_other(job *work, void *data, uint32_t index)
{
    atomic_int *threads = data;
    (void)work;
    threads[index] = gettid();
    while (!threads[!index])
        sched_yield();
}

static void run_meeting(job *work, void *data)
{
    job_for_each(work, 2, meet_the_other, data);
}

static pid_t helper_of(const ik_context *context)
{
    atomic_int threads[2] = {0};
    job_run(context, NULL, run_meeting, threads);
    return threads[threads[0] == gettid()];
}

START_TEST(a_context_keeps_its_threads_and_a_forked_child_starts_its_own)
{
    ik_context *context = NULL;
    ck_assert_int_eq(ik_context_create(&context), IK_OK);
    ik_context_set_threads(context, 2);
    pid_t helper = helper_of(context);
    ck_assert_int_ne(helper, gettid());
    ck_assert_int_eq(helper_of(context), helper);
    pid_t child = fork();
    if (child == 0) {
        bool has_its_own = helper_of(context) != helper;
        ik_context_destroy(context);
        _exit(!has_its_own);
    }
    int status = -1;
    waitpid(child, &status, 0);
    ck_assert_int_eq(status, 0);
    ik_context_destroy(context);
    /* A joined thread lingers in the kernel for a moment. */
    while (tgkill(getpid(), helper, 0) == 0)
        sched_yield();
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

/* As meet_the_other, but like all long work it polls. */
static void wait_for_a_second_thread(job *work, void *data, uint32_t index)
{
    atomic_int *threads = data;
    threads[index] = gettid();
    while (!threads[!index])
        job_poll(work);
}

static void run_long_items(job *work, void *data)
{
    job_for_each(work, 2, wait_for_a_second_thread, data);
}

START_TEST(threads_that_were_put_off_join_long_work)
{
    atomic_int threads[2] = {0};
    if (ik_context_get_threads(NULL) == 1)
        return;
    ck_assert_int_eq(job_run(NULL, NULL, run_long_items, threads), IK_OK);
    ck_assert_int_ne(threads[0], threads[1]);
}
END_TEST

typedef struct visits {
    uint32_t count, heavy;
    atomic_uint times[300];
} visits;

static void visit(job *work, void *data, uint32_t index)
{
    (void)work;
    ((visits *)data)->times[index]++;
}

static void visit_all(job *work, void *data)
{
    const visits *plan = data;
    job_for_each_heavy_first(work, plan->count, plan->heavy, visit, data);
}

START_TEST(every_item_runs_once_however_the_lanes_fall)
{
    for (int trial = 0; trial < 200; trial++) {
        visits plan = {.count = random_below(300)};
        plan.heavy = random_below(plan.count + 1);
        ik_context_set_threads(test_context(), 1 + (unsigned)trial / 10);
        ck_assert_int_eq(job_run(test_context(), NULL, visit_all, &plan), IK_OK);
        for (uint32_t i = 0; i < COUNT_OF(plan.times); i++)
            ASSERT_NEAR(plan.times[i], i < plan.count, 0);
    }
}
END_TEST

TEST_MAIN(threads_that_were_put_off_join_long_work, every_item_runs_once_however_the_lanes_fall,
          a_failing_item_ends_the_job_after_the_diagnostics_before_it,
          idle_threads_share_an_inner_loop_and_its_diagnostics_keep_their_order,
          a_failure_in_a_shared_inner_loop_ends_the_job,
          a_context_keeps_its_threads_and_a_forked_child_starts_its_own, a_failed_allocation_is_a_status)
