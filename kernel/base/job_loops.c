/* job_for_each. Each thread has a lane of neighbouring items, and then helps with the other lanes. So from
 * loop to loop it mostly meets the same faces, whose data is in its own cache. A loop inside a loop begins on
 * its own thread, and offers what is left of it as soon as another thread is free. */
#include <string.h>

#include "kernel/base/job_state.h"

enum { CLAIMS_PER_THREAD = 256, ITEMS_PER_POLL = 64, MOST_LANES = 16 };

typedef struct lane {
    _Alignas(CACHE_LINE_BYTES) atomic_uint_fast64_t next;
    uint32_t end, batch;
} lane;

struct parallel_loop {
    job_item_function *function;
    void *data;
    job_state *owner;
    uint32_t count;
    uint32_t first, heavy_end; /* the items between these are lane 0, which all threads begin with */
    uint32_t thread_lanes;
    bool is_outermost;
    _Atomic(held_diagnostic *) latest;
    atomic_uint_fast64_t failure; /* the first item that failed, above its status */
    lane *lanes;
};

#define NO_FAILURE ((uint64_t)NONE << 32 | IK_OK)

static void run_item(job *work, job_item_function *function, void *data, uint32_t index)
{
    arena_mark mark = arena_save(work->scratch);
    function(work, data, index);
    job_rewind_scratch(work, mark);
}

/* `done` counts the items that this thread has begun. */
static void claim_from_lane(job *work, parallel_loop *loop, lane *items, uint64_t *done)
{
    job_state *state = work->state, *owner = loop->owner;
    bool tells_progress = loop->is_outermost && state->self == owner->workers && !owner->is_in_told_pass;
    for (uint64_t first; (first = atomic_fetch_add(&items->next, items->batch)) < items->end;) {
        for (uint64_t i = first; i < first + items->batch && i < items->end; i++, ++*done) {
            state->item = (uint32_t)i;
            if (tells_progress)
                owner->progress.done =
                    *done * loop->thread_lanes < loop->count ? *done * loop->thread_lanes : loop->count - 1;
            if ((i - first) % ITEMS_PER_POLL == 0)
                job_poll(work);
            run_item(work, loop->function, loop->data, (uint32_t)i);
        }
    }
}

/* The thread that began the loop goes through the lanes in order, so it leaves none below a failure undone.
 */
static void claim_items(job *work, void *data)
{
    parallel_loop *loop = data;
    uint32_t member = (uint32_t)(work->state->self - loop->owner->workers);
    uint64_t done = 0;
    claim_from_lane(work, loop, &loop->lanes[0], &done);
    for (uint32_t i = 0; i < loop->thread_lanes; i++)
        claim_from_lane(work, loop, &loop->lanes[1 + (member + i) % loop->thread_lanes], &done);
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
        for (lane *items = loop->lanes; items <= loop->lanes + loop->thread_lanes; items++)
            if (items->end > state->item)
                atomic_store(&items->next, items->end);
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
    const ik_context *context = state->context;
    if (!state->loop) {
        if (context && context->holder)
            context->holder(&held->diagnostic, held->about, context->user_data);
        else
            context_deliver(context, &held->diagnostic);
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

static void plan_lanes(parallel_loop *loop, unsigned threads)
{
    uint32_t light = loop->count - loop->heavy_end;
    loop->thread_lanes = !loop->is_outermost ? 1 : threads < MOST_LANES ? threads : MOST_LANES;
    loop->lanes[0] = (lane){loop->first, loop->heavy_end, 1};
    for (uint32_t i = 1; i <= loop->thread_lanes; i++)
        loop->lanes[i] = (lane){loop->lanes[i - 1].end,
                                loop->heavy_end + (uint32_t)((uint64_t)light * i / loop->thread_lanes),
                                1 + light / (CLAIMS_PER_THREAD * threads)};
}

static void share_loop(job *work, parallel_loop *loop)
{
    job_state *owner = loop->owner;
    pool_task task = {.help = help_with_loop, .data = loop};
    uint32_t left = loop->count - loop->first;
    lane lanes[1 + MOST_LANES];
    loop->lanes = lanes;
    plan_lanes(loop, owner->thread_count);
    loop->failure = NO_FAILURE;
    if (owner->pool)
        pool_open(owner->pool, &task, left - 1);
    if (loop->is_outermost)
        help_with_loop(loop, 0);
    else
        take_part(work, loop);
    if (owner->pool)
        pool_close(owner->pool, &task);
    while (owner->pool && !pool_has_finished(owner->pool, &task, loop->is_outermost))
        if (loop->is_outermost || work->state->self == owner->workers)
            job_ask_handler(owner);
    loop->lanes = NULL;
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
    state->pool =
        state->thread_count > 1 ? pool_borrow(idle_pool, state->thread_count - 1, is_patient) : NULL;
    share_loop(work, loop);
    if (state->pool)
        pool_give_back(idle_pool, state->pool);
    state->pool = NULL;
    end_loop(state, loop);
}

void job_for_each(job *work, uint32_t count, job_item_function *function, void *data)
{
    job_for_each_heavy_first(work, count, 0, function, data);
}

void job_for_each_heavy_first(job *work, uint32_t count, uint32_t heavy, job_item_function *function,
                              void *data)
{
    job_state *state = work->state;
    if (!state->self && count > 1) {
        run_outermost_loop(work,
                           &(parallel_loop){function, data, state, count, 0, heavy, .is_outermost = true});
        return;
    }
    for (uint32_t i = 0; i < count; i++) {
        if (i + 1 < count && job_thread_count(work) > 1) {
            parallel_loop rest = {function, data, state->self->owner, count, i, .heavy_end = i};
            share_loop(work, &rest);
            end_loop(state, &rest);
            return;
        }
        if (i % ITEMS_PER_POLL == ITEMS_PER_POLL - 1)
            job_poll(work);
        run_item(work, function, data, i);
    }
}
