/* job_for_each. Threads claim items from one counter. A loop inside a loop begins on its own thread, and
 * offers what is left of it as soon as another thread is free. */
#include <string.h>

#include "kernel/base/job_state.h"

enum { CLAIMS_PER_THREAD = 256, ITEMS_PER_POLL = 64 };

struct parallel_loop {
    job_item_function *function;
    void *data;
    job_state *owner;
    uint32_t count, batch;
    bool is_outermost;
    _Atomic(held_diagnostic *) latest;
    atomic_uint_fast64_t failure; /* the first item that failed, above its status */
    _Alignas(CACHE_LINE_BYTES) atomic_uint_fast64_t next;
};

#define NO_FAILURE ((uint64_t)NONE << 32 | IK_OK)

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
    ik_status status = job_run_guarded(work, claim_items, loop);
    if (status != IK_OK) {
        atomic_store(&loop->next, loop->count);
        uint64_t failure = (uint64_t)state->item << 32 | status;
        for (uint64_t known = loop->failure; failure < known;)
            if (atomic_compare_exchange_weak(&loop->failure, &known, failure))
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

void job_pass_on(job_state *state, held_diagnostic *held)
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
        job_pass_on(state, ranked.items[i].held);
    ik_status status = loop->owner->is_cancelled ? IK_ERROR_CANCELLED : (ik_status)(uint32_t)loop->failure;
    if (status != IK_OK)
        longjmp(state->escape, (int)status);
}

static void share_loop(job *work, parallel_loop *loop)
{
    job_state *owner = loop->owner;
    pool_task task = {.help = help_with_loop, .data = loop};
    uint32_t left = loop->count - (uint32_t)loop->next;
    loop->batch = 1 + left / (CLAIMS_PER_THREAD * owner->thread_count);
    loop->failure = NO_FAILURE;
    if (owner->pool)
        pool_open(owner->pool, &task, left - 1);
    if (loop->is_outermost)
        help_with_loop(loop, 0);
    else
        take_part(work, loop);
    if (!owner->pool)
        return;
    pool_close(owner->pool, &task);
    while (!pool_has_finished(owner->pool, &task, loop->is_outermost))
        if (loop->is_outermost || work->state->self == owner->workers)
            job_ask_handler(owner);
}

static void run_outermost_loop(job *work, parallel_loop *loop)
{
    job_state *state = work->state;
    if (!state->is_in_told_pass)
        state->progress = (ik_progress){.pass = state->progress.pass + 1, .total = loop->count};
    if (!state->workers)
        hire_workers(state);
    pool_slot *idle_pool =
        state->context && state->context->idle_pool ? state->context->idle_pool : &state->temporary_slot;
    bool is_patient = !state->is_long && !(state->context && state->context->threads);
    state->pool = state->thread_count > 1 ? pool_borrow(idle_pool, state->thread_count - 1, is_patient) : NULL;
    share_loop(work, loop);
    if (state->pool)
        pool_give_back(idle_pool, state->pool);
    state->pool = NULL;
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
