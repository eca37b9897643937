/* A job is one call of the public API: its memory, threads and diagnostics, and its way out on failure.
 *
 * job_fail and a failed allocation jump back to job_run, which returns the status. So code inside a job
 * holds nothing but arena memory: open files before job_run and close them after it. */
#pragma once

#include "igeskit/core.h"
#include "kernel/base/array.h"

typedef struct job_state job_state;

typedef struct job {
    arena *keep;    /* outlives the job: belongs to the object that is made or changed */
    arena *scratch; /* gone when the job, or the item of a parallel loop, ends */
    job_state *state;
} job;

/* Where in the input something is. All zero is nowhere. */
typedef struct place {
    int32_t entity, entity_type;
    int64_t line;
} place;

#define NOWHERE ((place){0, 0, 0})

/* For work whose results are passing, `keep` may be the scratch arena too; then nothing can be given back. */
static inline void job_rewind_scratch(job *work, arena_mark mark)
{
    if (work->scratch != work->keep)
        arena_rewind(work->scratch, mark);
}

typedef void job_function(job *work, void *data);
typedef void job_item_function(job *work, void *data, uint32_t index);

/* Runs `function`. `keep` may be null when nothing outlives the call. */
ik_status job_run(const ik_context *context, arena *keep, job_function *function, void *data);

/* Calls `function` for 0..count-1 on the job's threads, in no set order. Each call has arenas of its own, and
 * what it allocates in `keep` lasts as the caller's does. Diagnostics arrive in the order of the indices.
 * A loop inside a loop is shared only with threads that have nothing else to do. */
void job_for_each(job *work, uint32_t count, job_item_function *function, void *data);
/* The same, but the first `heavy` items are begun before the others, and in their order. */
void job_for_each_heavy_first(job *work, uint32_t count, uint32_t heavy, job_item_function *function,
                              void *data);
/* Unless the context names a number of threads, they are started only once the work has gone on for a while.
 * After this, the next loop starts them at once. */
void job_expect_long_work(job *work);
/* How many threads a loop would have just now. */
unsigned job_thread_count(const job *work);
const ik_context *job_context(const job *work);
/* For what an item of a loop hands to later steps: it lasts until the job ends. */
arena *job_interim(job *work);
/* The same, but it lasts only until job_empty_relays is called outside any loop. */
arena *job_relay(job *work);
void job_empty_relays(job *work);

/* Tells the progress handler, and ends the job if that cancels it. Loops do this between their items; other
 * long work calls it every few milliseconds, from any thread. */
void job_poll(job *work);
/* The same, for a pass that is no single job_for_each. It lasts from a `done` of 0 to one of `total`. */
void job_progress(job *work, uint64_t done, uint64_t total);

__attribute__((format(printf, 5, 6))) void job_report(job *work, ik_severity severity, const char *code,
                                                      place where, const char *format, ...);
/* Reports an error and ends the job. */
__attribute__((format(printf, 5, 6))) _Noreturn void job_fail(job *work, ik_status status, const char *code,
                                                              place where, const char *format, ...);
/* Reports an error from outside a job, and gives `status` back. */
__attribute__((format(printf, 4, 5))) ik_status context_fail(const ik_context *context, ik_status status,
                                                             const char *code, const char *format, ...);

/* Copies a struct that begins with its size to one of another release's size; `to` keeps its size field and
 * whatever `from` lacks. */
void copy_sized_struct(void *to, const void *from);
/* Zeroes such a struct and sets its size; null is ignored. */
void init_sized_struct(void *to, size_t size);
