/* What job.c and job_loops.c share. */
#pragma once

#include "kernel/base/context.h"
#include "kernel/base/job.h"

enum { CACHE_LINE_BYTES = 64 };

typedef struct parallel_loop parallel_loop;

typedef struct held_diagnostic {
    struct held_diagnostic *earlier;
    uint32_t item;
    topic about;
    ik_diagnostic diagnostic;
} held_diagnostic;

/* One thread's fraction of the job. Its arenas last from loop to loop, so that their pages stay warm. */
typedef struct worker worker;

struct job_state {
    const ik_context *context;
    jmp_buf escape;
    arena interim;
    topic about;
    /* These serve in a worker's state. */
    worker *self;
    parallel_loop *loop; /* the innermost that is shared */
    uint32_t item;
    /* These serve in the job's own. */
    unsigned thread_count;
    worker *workers;          /* made by the first loop */
    pool_slot temporary_slot; /* for a context that has none */
    thread_pool *pool;        /* during a loop; null on one thread */
    ik_progress progress;
    bool is_long;         /* so that threads are sure to pay */
    bool is_in_told_pass; /* one that job_progress follows, and the loops leave alone */
    atomic_bool is_cancelled;
};

struct worker {
    job_state state, *owner;
    arena keep, scratch, relay;
    char false_sharing_guard[CACHE_LINE_BYTES];
};

/* Only on the thread that called the API. */
void job_ask_handler(job_state *state);
/* Gives the status with which the function left. */
ik_status job_run_guarded(job *work, job_function *function, void *data);
/* Delivers it, or inside a shared loop holds it until that ends. */
void job_pass_on(job_state *state, held_diagnostic *held);
