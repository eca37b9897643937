#pragma once

#include <stdatomic.h>

#include "igeskit/limits.h"
#include "kernel/base/thread_pool.h"
#include "kernel/base/topic.h"

enum { ERROR_TEXT_BYTES = 576 };

/* The latest error, as text. */
typedef struct error_record {
    atomic_bool is_being_written;
    char text[ERROR_TEXT_BYTES];
} error_record;

struct ik_context {
    unsigned threads;
    ik_diagnostic_handler *handler;
    void *user_data;
    ik_limits limits;
    ik_progress_handler *progress_handler;
    void *progress_data;
    pool_slot *idle_pool;     /* shared with copies; where it is null, each call starts threads of its own */
    error_record *last_error; /* shared with copies; may be null */
    topic_handler *holder;    /* gets `user_data` too; may be null */
};

void context_deliver(const ik_context *context, const ik_diagnostic *diagnostic);
/* False where the call is to be cancelled. */
bool context_may_go_on(const ik_context *context, ik_progress progress);
/* A copy, for an object that runs many small jobs. It may outlive the context, so it has a record of its own.
 */
ik_context context_on_one_thread(const ik_context *context, error_record *last_error);
