#include "kernel/base/job.h"

#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>

#include "kernel/base/context.h"
#include "kernel/base/crew.h"

enum { MESSAGE_BYTES = 512, CLAIMS_PER_THREAD = 256, ITEMS_PER_POLL = 64, CACHE_LINE_BYTES = 64 };

typedef struct held_diagnostic {
    uint32_t item;
    ik_diagnostic diagnostic;
} held_diagnostic;

typedef struct parallel_loop {
    job_item_function *function;
    void *data;
    uint32_t count, batch;
    atomic_uint_fast64_t next;
} parallel_loop;

/* One thread's share of the job. Its arenas last from loop to loop, so that their pages stay warm. */
typedef struct worker worker;

struct job_state {
    const ik_context *context;
    jmp_buf escape;
    unsigned thread_count;
    worker *workers; /* made by the first loop */
    arena interim;
    worker *self; /* inside a loop */
    /* These serve in the job's own state, not in a worker's. */
    crew team;
    ik_progress progress;
    bool is_in_told_pass; /* one that job_progress follows, and the loops leave alone */
    atomic_bool is_cancelled;
};

struct worker {
    job_state state, *owner;
    arena keep, scratch;
    ARRAY(held_diagnostic) held;
    uint32_t item, delivered;
    parallel_loop *loop;
    ik_status status;
    crew_member member;
    char false_sharing_guard[CACHE_LINE_BYTES];
};

static void ask_handler(job_state *state)
{
    if (!state->is_cancelled && !context_may_go_on(state->context, state->progress))
        state->is_cancelled = true;
}

void job_poll(job *work)
{
    worker *self = work->state->self;
    job_state *owner = self ? self->owner : work->state;
    if (!self || self == owner->workers)
        ask_handler(owner);
    if (owner->is_cancelled)
        longjmp(work->state->escape, IK_ERROR_CANCELLED);
}

void job_progress(job *work, uint64_t done, uint64_t total)
{
    ik_progress *progress = &work->state->progress;
    *progress = (ik_progress){.pass = progress->pass + (done == 0), .done = done, .total = total};
    work->state->is_in_told_pass = done < total;
    job_poll(work);
}

static ik_status run_guarded(job *work, job_function *function, void *data)
{
    int status = setjmp(work->state->escape);
    if (status == IK_OK)
        function(work, data);
    return (ik_status)status;
}

ik_status job_run(const ik_context *context, arena *keep, job_function *function, void *data)
{
    job_state state = {
        .context = context, .thread_count = context_thread_count(context), .team = CREW_INITIALIZER};
    arena scratch = {.escape = &state.escape}, own = {0};
    job work = {keep ? keep : &own, &scratch, &state};
    jmp_buf *outer_escape = work.keep->escape;
    work.keep->escape = state.interim.escape = &state.escape;

    ik_status status = run_guarded(&work, function, data);

    if (state.workers)
        crew_dismiss(&state.team);
    for (unsigned i = 0; state.workers && i < state.thread_count; i++) {
        crew_join(&state.workers[i].member);
        arena_adopt(work.keep, &state.workers[i].keep);
        arena_release(&state.workers[i].scratch);
        arena_release(&state.workers[i].state.interim);
    }
    work.keep->escape = outer_escape;
    arena_release(&state.interim);
    arena_release(&scratch);
    arena_release(&own);
    if (status == IK_ERROR_CANCELLED && state.is_cancelled)
        return context_fail(context, status, "cancelled", "the work was cancelled");
    return status == IK_ERROR_MEMORY ? context_fail(context, status, "out-of-memory", "out of memory")
                                     : status;
}

unsigned job_thread_count(const job *work)
{
    return work->state->thread_count;
}

const ik_context *job_context(const job *work)
{
    return work->state->context;
}

arena *job_interim(job *work)
{
    return &work->state->interim;
}

static void run_item(job *work, job_item_function *function, void *data, uint32_t index)
{
    arena_mark mark = arena_save(work->scratch);
    function(work, data, index);
    job_rewind_scratch(work, mark);
}

static void claim_items(job *work, void *data)
{
    worker *self = data;
    parallel_loop *loop = self->loop;
    for (uint64_t first; (first = atomic_fetch_add(&loop->next, loop->batch)) < loop->count;) {
        for (uint64_t i = first; i < first + loop->batch && i < loop->count; i++) {
            self->item = (uint32_t)i;
            if (self == self->owner->workers && !self->owner->is_in_told_pass)
                self->owner->progress.done = i;
            if ((i - first) % ITEMS_PER_POLL == 0)
                job_poll(work);
            run_item(work, loop->function, loop->data, self->item);
        }
    }
}

static void run_worker(void *data)
{
    worker *self = data;
    job work = {&self->keep, &self->scratch, &self->state};
    self->status = run_guarded(&work, claim_items, self);
    if (self->status != IK_OK)
        atomic_store(&self->loop->next, self->loop->count);
}

static void hire_workers(job_state *state)
{
    state->workers = NEW_ZEROED(&state->interim, worker, state->thread_count);
    for (unsigned i = 0; i < state->thread_count; i++) {
        worker *self = &state->workers[i];
        self->state = (job_state){.context = state->context, .thread_count = 1, .self = self};
        self->owner = state;
        self->keep.escape = self->scratch.escape = self->state.interim.escape = &self->state.escape;
        self->member = (crew_member){.team = &state->team, .help = run_worker, .data = self};
    }
}

/* Merges the workers' diagnostics by item, up to the first item that failed. */
static void deliver_held(const job_state *state, uint32_t last_item)
{
    for (;;) {
        worker *first = NULL;
        uint32_t first_item = last_item;
        for (worker *w = state->workers; w < state->workers + state->thread_count; w++) {
            if (w->delivered < w->held.count && w->held.items[w->delivered].item <= first_item) {
                first = w;
                first_item = w->held.items[w->delivered].item;
            }
        }
        if (!first)
            return;
        context_deliver(state->context, &first->held.items[first->delivered++].diagnostic);
    }
}

void job_for_each(job *work, uint32_t count, job_item_function *function, void *data)
{
    job_state *state = work->state;
    if (state->self || count < 2) {
        for (uint32_t i = 0; i < count; i++) {
            if (i % ITEMS_PER_POLL == ITEMS_PER_POLL - 1)
                job_poll(work);
            run_item(work, function, data, i);
        }
        return;
    }
    if (!state->is_in_told_pass)
        state->progress = (ik_progress){.pass = state->progress.pass + 1, .total = count};
    if (!state->workers)
        hire_workers(state);
    parallel_loop loop = {function, data, count, 1 + count / (CLAIMS_PER_THREAD * state->thread_count), 0};
    for (unsigned i = 0; i < state->thread_count; i++) {
        worker *self = &state->workers[i];
        self->loop = &loop;
        self->status = IK_OK;
        self->held.count = self->delivered = 0;
    }
    crew_open_task(&state->team);
    for (unsigned i = 1; i < state->thread_count && i < count; i++)
        crew_start(&state->workers[i].member);
    run_worker(&state->workers[0]);
    while (!crew_close_task(&state->team))
        ask_handler(state);

    ik_status status = IK_OK;
    uint32_t failed_item = NONE;
    for (worker *w = state->workers; w < state->workers + state->thread_count; w++) {
        w->loop = NULL;
        if (w->status != IK_OK && w->item < failed_item) {
            status = w->status;
            failed_item = w->item;
        }
    }
    deliver_held(state, failed_item);
    status = state->is_cancelled ? IK_ERROR_CANCELLED : status;
    if (status != IK_OK)
        longjmp(state->escape, (int)status);
}

static void report(const job_state *state, ik_severity severity, const char *code, place where,
                   const char *message)
{
    ik_diagnostic diagnostic = {sizeof diagnostic, severity,          code,      message,
                                where.entity,      where.entity_type, where.line};
    worker *self = state->self;
    if (!self) {
        context_deliver(state->context, &diagnostic);
        return;
    }
    diagnostic.message = arena_copy_text(&self->state.interim, message, strlen(message));
    PUSH(&self->state.interim, self->held, (held_diagnostic){self->item, diagnostic});
}

#define FORMAT_MESSAGE(message, format)                                                                      \
    do {                                                                                                     \
        va_list arguments;                                                                                   \
        va_start(arguments, format);                                                                         \
        (void)vsnprintf(message, sizeof(message), format, arguments);                                        \
        va_end(arguments);                                                                                   \
    } while (0)

void job_report(job *work, ik_severity severity, const char *code, place where, const char *format, ...)
{
    char message[MESSAGE_BYTES];
    FORMAT_MESSAGE(message, format);
    report(work->state, severity, code, where, message);
}

void job_fail(job *work, ik_status status, const char *code, place where, const char *format, ...)
{
    char message[MESSAGE_BYTES];
    FORMAT_MESSAGE(message, format);
    report(work->state, IK_SEVERITY_ERROR, code, where, message);
    longjmp(work->state->escape, (int)status);
}

ik_status context_fail(const ik_context *context, ik_status status, const char *code, const char *format, ...)
{
    char message[MESSAGE_BYTES];
    FORMAT_MESSAGE(message, format);
    report(&(job_state){.context = context}, IK_SEVERITY_ERROR, code, NOWHERE, message);
    return status;
}

void copy_sized_struct(void *to, const void *from)
{
    size_t to_size = *(const size_t *)to, from_size = *(const size_t *)from;
    size_t shared = to_size < from_size ? to_size : from_size;
    if (shared > sizeof(size_t))
        memcpy((char *)to + sizeof(size_t), (const char *)from + sizeof(size_t), shared - sizeof(size_t));
}

void init_sized_struct(void *to, size_t size)
{
    if (to && size >= sizeof size) {
        memset(to, 0, size);
        *(size_t *)to = size;
    }
}
