#include "kernel/base/job.h"

#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>

#include "kernel/base/context.h"
#include "kernel/base/crew.h"

enum { MESSAGE_BYTES = 512, CLAIMS_PER_THREAD = 256, ITEMS_PER_POLL = 64, CACHE_LINE_BYTES = 64 };

typedef struct held_diagnostic {
    struct held_diagnostic *earlier;
    uint32_t item;
    ik_diagnostic diagnostic;
} held_diagnostic;

typedef struct parallel_loop {
    job_item_function *function;
    void *data;
    job_state *owner;
    uint32_t count, batch;
    bool is_outermost;
    _Atomic(held_diagnostic *) latest;
    atomic_uint_fast64_t failure; /* the first item that failed, above its status */
    _Alignas(CACHE_LINE_BYTES) atomic_uint_fast64_t next;
} parallel_loop;

#define NO_FAILURE ((uint64_t)NONE << 32 | IK_OK)

/* One thread's share of the job. Its arenas last from loop to loop, so that their pages stay warm. */
typedef struct worker worker;

struct job_state {
    const ik_context *context;
    jmp_buf escape;
    arena interim;
    /* These serve in a worker's state. */
    worker *self;
    parallel_loop *loop; /* the innermost that is shared */
    uint32_t item;
    /* These serve in the job's own. */
    unsigned thread_count;
    worker *workers;            /* made by the first loop */
    crew_quarters own_quarters; /* for a context that has none */
    crew *team;                 /* during a loop; null on one thread */
    ik_progress progress;
    bool is_in_told_pass; /* one that job_progress follows, and the loops leave alone */
    atomic_bool is_cancelled;
};

struct worker {
    job_state state, *owner;
    arena keep, scratch, relay;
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
    job_state state = {.context = context, .thread_count = context_thread_count(context)};
    arena scratch = {.escape = &state.escape}, own = {0};
    job work = {keep ? keep : &own, &scratch, &state};
    jmp_buf *outer_escape = work.keep->escape;
    work.keep->escape = state.interim.escape = &state.escape;

    ik_status status = run_guarded(&work, function, data);

    crew_dismiss(&state.own_quarters);
    for (unsigned i = 0; state.workers && i < state.thread_count; i++) {

        arena_adopt(work.keep, &state.workers[i].keep);
        arena_release(&state.workers[i].scratch);
        arena_release(&state.workers[i].relay);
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
    const worker *self = work->state->self;
    if (!self)
        return work->state->thread_count;
    return 1 + (self->owner->team ? crew_free_hands(self->owner->team) : 0);
}

const ik_context *job_context(const job *work)
{
    return work->state->context;
}

arena *job_interim(job *work)
{
    return &work->state->interim;
}

arena *job_relay(job *work)
{
    return work->state->self ? &work->state->self->relay : &work->state->interim;
}

void job_empty_relays(job *work)
{
    const job_state *state = work->state;
    for (unsigned i = 0; state->workers && i < state->thread_count; i++)
        arena_rewind(&state->workers[i].relay, (arena_mark){0});
}

static void run_item(job *work, job_item_function *function, void *data, uint32_t index)
{
    arena_mark mark = arena_save(work->scratch);
    function(work, data, index);
    job_rewind_scratch(work, mark);
}

static void claim_items(job *work, void *data)
{
    parallel_loop *loop = data;
    job_state *state = work->state, *owner = loop->owner;
    bool tells_progress = loop->is_outermost && state->self == owner->workers && !owner->is_in_told_pass;
    for (uint64_t first; (first = atomic_fetch_add(&loop->next, loop->batch)) < loop->count;) {
        for (uint64_t i = first; i < first + loop->batch && i < loop->count; i++) {
            state->item = (uint32_t)i;
            if (tells_progress)
                owner->progress.done = i;
            if ((i - first) % ITEMS_PER_POLL == 0)
                job_poll(work);
            run_item(work, loop->function, loop->data, (uint32_t)i);
        }
    }
}

/* A failure stops here, since others may still be using what the caller holds. */
static void take_part(job *work, parallel_loop *loop)
{
    job_state *state = work->state;
    parallel_loop *outer_loop = state->loop;
    uint32_t outer_item = state->item;
    jmp_buf outer_escape;
    memcpy(outer_escape, state->escape, sizeof outer_escape);
    state->loop = loop;
    ik_status status = run_guarded(work, claim_items, loop);
    if (status != IK_OK) {
        atomic_store(&loop->next, loop->count);
        uint64_t own = (uint64_t)state->item << 32 | status;
        for (uint64_t known = loop->failure; own < known;)
            if (atomic_compare_exchange_weak(&loop->failure, &known, own))
                break;
    }
    memcpy(state->escape, outer_escape, sizeof outer_escape);
    state->loop = outer_loop;
    state->item = outer_item;
}

static void help_with_loop(void *data, unsigned member)
{
    parallel_loop *loop = data;
    worker *self = &loop->owner->workers[member];
    take_part(&(job){&self->keep, &self->scratch, &self->state}, loop);
}

static void hire_workers(job_state *state)
{
    state->workers = NEW_ZEROED(&state->interim, worker, state->thread_count);
    for (worker *self = state->workers; self < state->workers + state->thread_count; self++) {
        self->state = (job_state){.context = state->context, .self = self};
        self->owner = state;
        self->keep.escape = self->scratch.escape = self->relay.escape = self->state.interim.escape =
            &self->state.escape;
    }
}

static void pass_on(job_state *state, held_diagnostic *held)
{
    if (!state->loop) {
        context_deliver(state->context, &held->diagnostic);
        return;
    }
    held->item = state->item;
    held->earlier = atomic_exchange(&state->loop->latest, held);
}

typedef struct ranked_diagnostic {
    uint64_t rank;
    held_diagnostic *held;
} ranked_diagnostic;

static int compare_ranks(const void *a, const void *b)
{
    return COMPARE(((const ranked_diagnostic *)a)->rank, ((const ranked_diagnostic *)b)->rank);
}

/* Passes on the diagnostics by item, up to the first item that failed, and then that failure. */
static void end_loop(job_state *state, const parallel_loop *loop)
{
    ARRAY(ranked_diagnostic) ranked = {0};
    for (held_diagnostic *held = loop->latest; held; held = held->earlier)
        if (held->item <= loop->failure >> 32)
            PUSH(&state->interim, ranked,
                 (ranked_diagnostic){(uint64_t)held->item << 32 | (NONE - ranked.count), held});
    SORT(ranked, compare_ranks);
    for (uint32_t i = 0; i < ranked.count; i++)
        pass_on(state, ranked.items[i].held);
    ik_status status = loop->owner->is_cancelled ? IK_ERROR_CANCELLED : (ik_status)(uint32_t)loop->failure;
    if (status != IK_OK)
        longjmp(state->escape, (int)status);
}

static void share_loop(job *work, parallel_loop *loop)
{
    job_state *owner = loop->owner;
    crew_task task = {.help = help_with_loop, .data = loop};
    uint32_t left = loop->count - (uint32_t)loop->next;
    loop->batch = 1 + left / (CLAIMS_PER_THREAD * owner->thread_count);
    loop->failure = NO_FAILURE;
    if (owner->team)
        crew_open(owner->team, &task, left - 1);
    if (loop->is_outermost)
        help_with_loop(loop, 0);
    else
        take_part(work, loop);
    if (!owner->team)
        return;
    crew_close(owner->team, &task);
    while (!crew_has_finished(owner->team, &task, loop->is_outermost))
        if (loop->is_outermost || work->state->self == owner->workers)
            ask_handler(owner);
}

static void run_outermost_loop(job *work, parallel_loop *loop)
{
    job_state *state = work->state;
    if (!state->is_in_told_pass)
        state->progress = (ik_progress){.pass = state->progress.pass + 1, .total = loop->count};
    if (!state->workers)
        hire_workers(state);
    crew_quarters *quarters =
        state->context && state->context->quarters ? state->context->quarters : &state->own_quarters;
    state->team = state->thread_count > 1 ? crew_borrow(quarters, state->thread_count - 1) : NULL;
    share_loop(work, loop);
    if (state->team)
        crew_give_back(quarters, state->team);
    end_loop(state, loop);
}

void job_for_each(job *work, uint32_t count, job_item_function *function, void *data)
{
    job_state *state = work->state;
    if (!state->self && count > 1) {
        run_outermost_loop(work, &(parallel_loop){function, data, state, count, .is_outermost = true});
        return;
    }
    for (uint32_t i = 0; i < count; i++) {
        if (i + 1 < count && job_thread_count(work) > 1) {
            parallel_loop rest = {function, data, state->self->owner, count, .next = i};
            share_loop(work, &rest);
            end_loop(state, &rest);
            return;
        }
        if (i % ITEMS_PER_POLL == ITEMS_PER_POLL - 1)
            job_poll(work);
        run_item(work, function, data, i);
    }
}

static void report(job_state *state, ik_severity severity, const char *code, place where, const char *message)
{
    held_diagnostic own = {.diagnostic = {sizeof(ik_diagnostic), severity, code, message, where.entity,
                                          where.entity_type, where.line}};
    if (state->loop)
        own.diagnostic.message = arena_copy_text(&state->interim, message, strlen(message));
    pass_on(state, state->loop ? COPY_ARRAY(&state->interim, held_diagnostic, &own, 1) : &own);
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
