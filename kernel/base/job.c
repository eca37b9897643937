#include "kernel/base/job.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "kernel/base/job_state.h"

enum { DIAGNOSTIC_BYTES = 512 };

void job_ask_handler(job_state *state)
{
    if (!state->is_cancelled && !context_may_go_on(state->context, state->progress))
        state->is_cancelled = true;
}

void job_poll(job *work)
{
    worker *self = work->state->self;
    job_state *owner = self ? self->owner : work->state;
    if (!self || self == owner->workers) {
        job_ask_handler(owner);
        if (owner->pool)
            pool_poll(owner->pool);
    }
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

ik_status job_run_guarded(job *work, job_function *function, void *data)
{
    int status = setjmp(work->state->escape);
    if (status == IK_OK)
        function(work, data);
    return (ik_status)status;
}

ik_status job_run(const ik_context *context, arena *keep, job_function *function, void *data)
{
    job_state state = {.context = context, .thread_count = ik_context_get_threads(context)};
    arena scratch = {.escape = &state.escape}, passing = {0};
    job work = {keep ? keep : &passing, &scratch, &state};
    jmp_buf *outer_escape = work.keep->escape;
    work.keep->escape = state.interim.escape = &state.escape;

    ik_status status = job_run_guarded(&work, function, data);

    pool_dismiss(&state.temporary_slot);
    for (unsigned i = 0; state.workers && i < state.thread_count; i++) {
        arena_adopt(work.keep, &state.workers[i].keep);
        arena_release(&state.workers[i].scratch);
        arena_release(&state.workers[i].relay);
        arena_release(&state.workers[i].state.interim);
    }
    work.keep->escape = outer_escape;
    arena_release(&state.interim);
    arena_release(&scratch);
    arena_release(&passing);
    if (status == IK_ERROR_CANCELLED && state.is_cancelled)
        return context_fail(context, status, "cancelled", "the work was cancelled");
    return status == IK_ERROR_MEMORY ? context_fail(context, status, "out-of-memory", "out of memory")
                                     : status;
}

void job_expect_long_work(job *work)
{
    work->state->is_long = true;
}

unsigned job_thread_count(const job *work)
{
    const worker *self = work->state->self;
    if (!self)
        return work->state->thread_count;
    return 1 + (self->owner->pool ? pool_idle_threads(self->owner->pool) : 0);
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

void job_set_topic(job *work, uint32_t stage, const void *face)
{
    work->state->about = (topic){stage, face};
}

static void report(job_state *state, ik_severity severity, const char *code, place where, const char *message)
{
    held_diagnostic diagnostic = {.about = state->about,
                                  .diagnostic = {sizeof(ik_diagnostic), severity, code, message, where.entity,
                                                 where.entity_type, where.line}};
    if (state->loop)
        diagnostic.diagnostic.message = arena_copy_text(&state->interim, message, strlen(message));
    job_pass_on(state,
                state->loop ? COPY_ARRAY(&state->interim, held_diagnostic, &diagnostic, 1) : &diagnostic);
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
    char message[DIAGNOSTIC_BYTES];
    FORMAT_MESSAGE(message, format);
    report(work->state, severity, code, where, message);
}

void job_fail(job *work, ik_status status, const char *code, place where, const char *format, ...)
{
    char message[DIAGNOSTIC_BYTES];
    FORMAT_MESSAGE(message, format);
    report(work->state, IK_SEVERITY_ERROR, code, where, message);
    longjmp(work->state->escape, (int)status);
}

ik_status context_fail(const ik_context *context, ik_status status, const char *code, const char *format, ...)
{
    char message[DIAGNOSTIC_BYTES];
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
