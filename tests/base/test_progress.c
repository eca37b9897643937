#include <glob.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/wait.h>
#include <unistd.h>

#include "igeskit/file.h"
#include "igeskit/heal.h"
#include "igeskit/stl.h"
#include "igeskit/tessellate.h"
#include "kernel/base/context.h"
#include "tests/support/draft.h"
#include "tests/support/stl_facts.h"
#include "tools/cli/progress.h"

typedef struct watcher {
    pthread_t thread;
    unsigned calls, cancels_at;
    bool is_wrong, has_temporary_file;
} watcher;

static bool has_temporary_file(void)
{
    glob_t found;
    bool has_any = glob(temporary_path(".igeskit-*"), 0, NULL, &found) == 0;
    globfree(&found);
    return has_any;
}

static bool watch(const ik_progress *progress, void *data)
{
    watcher *seen = data;
    seen->is_wrong |= !pthread_equal(seen->thread, pthread_self()) || progress->done > progress->total;
    seen->has_temporary_file = progress->has_temporary_file;
    return ++seen->calls < seen->cancels_at;
}

static ik_status convert(const ik_context *context, const char *input, const char *output)
{
    ik_document *document = NULL;
    ik_model *model = NULL;
    ik_mesh *mesh = NULL;
    ik_status status = ik_document_read_file(context, input, NULL, &document);
    status = status ? status : ik_model_import(context, document, NULL, &model);
    status = status ? status : ik_model_heal(context, model, NULL, NULL);
    status = status ? status : ik_model_tessellate(context, model, NULL, &mesh);
    status = status ? status : ik_mesh_write_stl(context, mesh, output, NULL);
    ik_mesh_destroy(mesh);
    ik_model_destroy(model);
    ik_document_destroy(document);
    return status;
}

START_TEST(cancelling_at_any_call_leaves_the_old_output)
{
    add_box(v3(0, 0, 0), v3(1, 2, 3));
    const char *input = draft_file("box.igs"), *output = save_text("box.stl", "old");
    ik_context_set_threads(test_context(), 1);
    watcher seen = {0};
    for (ik_status status = IK_ERROR_CANCELLED; status != IK_OK;) {
        ck_assert_int_eq(status, IK_ERROR_CANCELLED);
        ck_assert_str_eq(load_text(output), "old");
        seen = (watcher){.thread = pthread_self(), .cancels_at = seen.cancels_at + 1};
        ik_context_set_progress(test_context(), watch, &seen);
        diagnostics_clear();
        status = convert(test_context(), input, output);
        ck_assert(!seen.is_wrong && !seen.has_temporary_file && !has_temporary_file());
        ck_assert_uint_eq(diagnostics_count(IK_SEVERITY_ERROR), status != IK_OK);
    }
    ck_assert_uint_gt(seen.cancels_at, 10);
    ASSERT_FRACTION(read_stl_facts(output).volume, 6, 1e-6);
}
END_TEST

/* Only the other thread's item is endless, so the calling thread must ask while it waits. */
static void spin_off_the_calling_thread(job *work, void *data, uint32_t index)
{
    static atomic_bool is_spinning;
    (void)index;
    while (pthread_equal(((watcher *)data)->thread, pthread_self()) && !is_spinning)
        sched_yield();
    while (!pthread_equal(((watcher *)data)->thread, pthread_self())) {
        is_spinning = true;
        job_poll(work);
    }
}

static void run_endless_item(job *work, void *data)
{
    job_for_each(work, 2, spin_off_the_calling_thread, data);
}

START_TEST(a_long_item_on_another_thread_is_cancelled)
{
    watcher seen = {.thread = pthread_self(), .cancels_at = 4};
    ik_context_set_threads(test_context(), 2);
    ik_context_set_progress(test_context(), watch, &seen);
    ck_assert_int_eq(job_run(test_context(), NULL, run_endless_item, &seen), IK_ERROR_CANCELLED);
    ck_assert(!seen.is_wrong);
    ASSERT_DIAGNOSTIC("cancelled");
}
END_TEST

static bool interrupt_with_temporary_file(const ik_progress *progress, void *tool_context)
{
    bool goes_on = context_may_go_on(tool_context, *progress);
    if (progress->has_temporary_file)
        raise(SIGINT);
    return goes_on;
}

START_TEST(a_signal_waits_until_the_temporary_file_is_gone)
{
    const char *output = temporary_path("whole.txt");
    int status = 0;
    if (fork() == 0) {
        progress_meter meter;
        ik_context tool_context = {0};
        signal(SIGINT, SIG_DFL);
        progress_begin(&meter, &tool_context, NULL);
        ik_context_set_progress(test_context(), interrupt_with_temporary_file, &tool_context);
        _exit((int)ik_write_file(test_context(), output, "whole", strlen("whole")));
    }
    ck_assert(wait(&status) > 0 && WIFSIGNALED(status) && WTERMSIG(status) == SIGINT &&
              !has_temporary_file());
    ck_assert_str_eq(load_text(output), "whole");
}
END_TEST

TEST_MAIN(cancelling_at_any_call_leaves_the_old_output, a_long_item_on_another_thread_is_cancelled,
          a_signal_waits_until_the_temporary_file_is_gone)
