#include "kernel/base/context.h"

#include <sched.h>
#include <stdlib.h>

enum { MOST_THREADS = 256 };

typedef struct housed_context {
    ik_context context;
    pool_slot idle_pool;
} housed_context;

ik_status ik_context_create(ik_context **context)
{
    if (!context)
        return IK_ERROR_ARGUMENT;
    housed_context *made = calloc(1, sizeof *made);
    *context = (ik_context *)made;
    if (!made)
        return IK_ERROR_MEMORY;
    made->context.idle_pool = &made->idle_pool;
    return IK_OK;
}

void ik_context_destroy(ik_context *context)
{
    if (context)
        pool_dismiss(context->idle_pool);
    free(context);
}

void ik_context_set_threads(ik_context *context, unsigned threads)
{
    if (context)
        context->threads = threads;
}

void ik_context_set_handler(ik_context *context, ik_diagnostic_handler *handler, void *user_data)
{
    if (context) {
        context->handler = handler;
        context->user_data = user_data;
    }
}

void ik_context_set_progress(ik_context *context, ik_progress_handler *handler, void *user_data)
{
    if (context) {
        context->progress_handler = handler;
        context->progress_data = user_data;
    }
}

bool context_may_go_on(const ik_context *context, ik_progress progress)
{
    progress.size = sizeof progress;
    return !context || !context->progress_handler ||
           context->progress_handler(&progress, context->progress_data);
}

unsigned context_thread_count(const ik_context *context)
{
    unsigned threads = context ? context->threads : 0;
    cpu_set_t cores;
    if (!threads)
        threads = sched_getaffinity(0, sizeof cores, &cores) == 0 ? (unsigned)CPU_COUNT(&cores) : 1;
    return threads > MOST_THREADS ? MOST_THREADS : threads;
}

void context_deliver(const ik_context *context, const ik_diagnostic *diagnostic)
{
    if (context && context->handler)
        context->handler(diagnostic, context->user_data);
}

const char *ik_status_text(ik_status status)
{
    switch (status) {
    case IK_OK:
        return "done";
    case IK_ERROR_ARGUMENT:
        return "invalid argument";
    case IK_ERROR_MEMORY:
        return "out of memory";
    case IK_ERROR_IO:
        return "input or output failed";
    case IK_ERROR_FORMAT:
        return "unreadable input";
    case IK_ERROR_EMPTY:
        return "nothing to work on";
    case IK_ERROR_GEOMETRY:
        return "no sound result";
    case IK_ERROR_LIMIT:
        return "limit exceeded";
    case IK_ERROR_CANCELLED:
        return "cancelled";
    }
    return "unknown status";
}

const char *ik_version(void)
{
    return IGESKIT_VERSION;
}

ik_context context_on_one_thread(const ik_context *context)
{
    ik_context copy = context ? *context : (ik_context){0};
    copy.threads = 1;
    copy.idle_pool = NULL;
    return copy;
}
