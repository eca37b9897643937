#pragma once

#include "igeskit/limits.h"

struct ik_context {
    unsigned threads;
    ik_diagnostic_handler *handler;
    void *user_data;
    ik_limits limits;
};

unsigned context_thread_count(const ik_context *context);
void context_deliver(const ik_context *context, const ik_diagnostic *diagnostic);
/* A copy, for an object that runs many small jobs. */
ik_context context_on_one_thread(const ik_context *context);
