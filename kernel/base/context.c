#include "kernel/base/context.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "kernel/base/cores.h"

enum { MOST_THREADS = 256 };

typedef struct housed_context {
    ik_context context;
    pool_slot idle_pool;
    error_record last_error;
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
    made->context.last_error = &made->last_error;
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

unsigned ik_context_get_threads(const ik_context *context)
{
    unsigned threads = context && context->threads ? context->threads : usable_cores();
    return threads > MOST_THREADS ? MOST_THREADS : threads;
}

const char *ik_context_last_error(const ik_context *context)
{
    return context && context->last_error ? context->last_error->text : "";
}

/* Calls take their context as const, so two threads that share one must not write here at once. */
static void record_error(error_record *record, const ik_diagnostic *error)
{
    if (atomic_exchange(&record->is_being_written, true))
        return;
    int used = 0;
    if (error->entity)
        used = snprintf(record->text, sizeof record->text,
                        "DE %" PRId32 " (type %" PRId32 "): ", error->entity, error->entity_type);
    else if (error->line)
        used = snprintf(record->text, sizeof record->text, "line %" PRId64 ": ", error->line);
    (void)snprintf(record->text + used, sizeof record->text - (size_t)used, "%s", error->message);
    record->is_being_written = false;
}

void context_deliver(const ik_context *context, const ik_diagnostic *diagnostic)
{
    if (context && context->last_error && diagnostic->severity == IK_SEVERITY_ERROR)
        record_error(context->last_error, diagnostic);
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

ik_context context_on_one_thread(const ik_context *context, error_record *last_error)
{
    ik_context copy = context ? *context : (ik_context){0};
    copy.threads = 1;
    copy.idle_pool = NULL;
    copy.last_error = last_error;
    return copy;
}
