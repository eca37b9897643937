#include "kernel/base/file.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "igeskit/file.h"
#include "kernel/base/context.h"
#include "kernel/base/destination.h"

enum { BUFFER_BYTES = 1 << 16, POLL_MILLISECONDS = 20 };

/* What the files of one call share. */
typedef struct output_run {
    const ik_context *context; /* the caller's */
    ik_progress progress;      /* as last told */
    bool is_cancelled;
    void *data;
} output_run;

struct output_file {
    output_run *run;
    output_task task;
    job *work;
    char *buffer;
    size_t used;
    byte_store gathered; /* for memory */
    destination on_disk; /* for a path */
};

/* The progress handler of the job: passes on to the caller's whether a temporary file stands. */
static bool relay_progress(const ik_progress *progress, void *data)
{
    output_run *run = data;
    bool has_temporary_file = run->progress.has_temporary_file;
    run->progress = *progress;
    run->progress.has_temporary_file = has_temporary_file;
    return context_may_go_on(run->context, run->progress);
}

static bool announce_temporary_file(void *data)
{
    output_run *run = data;
    run->progress.has_temporary_file = true;
    run->is_cancelled = !context_may_go_on(run->context, run->progress);
    return !run->is_cancelled;
}

/* Gives how many bytes were taken. The wait for a full pipe is short, so that it can be cancelled. */
static size_t write_to_descriptor(job *work, const output_file *file, const char *bytes, size_t size)
{
    ssize_t written = write(file->on_disk.descriptor, bytes, size);
    if (written >= 0)
        return (size_t)written;
    if (errno == EAGAIN)
        (void)poll(&(struct pollfd){.fd = file->on_disk.descriptor, .events = POLLOUT}, 1, POLL_MILLISECONDS);
    else if (errno != EINTR)
        job_fail(work, IK_ERROR_IO, "cannot-write", NOWHERE, "cannot write %s: %s", file->task.sink->name,
                 strerror(errno));
    return 0;
}

static void write_all(job *work, output_file *file, const char *bytes, size_t size)
{
    const ik_sink *sink = file->task.sink;
    for (size_t taken = size; size; bytes += taken, size -= taken) {
        job_poll(work);
        if (sink->kind == SINK_FILE)
            taken = write_to_descriptor(work, file, bytes, size);
        else if (sink->kind == SINK_MEMORY && !store_append(&file->gathered, bytes, size))
            longjmp(*work->scratch->escape, IK_ERROR_MEMORY);
        else if (sink->kind == SINK_CALLBACK && !sink->handler(bytes, size, sink->user_data))
            job_fail(work, IK_ERROR_IO, "cannot-write", NOWHERE,
                     "cannot write %s: its handler refused the bytes", sink->name);
    }
}

static void flush(output_file *file)
{
    write_all(file->work, file, file->buffer, file->used);
    file->used = 0;
}

void output_write(output_file *file, const void *bytes, size_t size)
{
    if (size > BUFFER_BYTES - file->used)
        flush(file);
    if (size > BUFFER_BYTES) {
        write_all(file->work, file, bytes, size);
    } else if (size) {
        memcpy(file->buffer + file->used, bytes, size);
        file->used += size;
    }
}

bool output_suits_loops(const output_file *file)
{
    return file->task.sink->kind != SINK_CALLBACK;
}

void output_write_in_loop(job *item, output_file *file, const void *bytes, size_t size)
{
    write_all(item, file, file->buffer, file->used);
    file->used = 0;
    write_all(item, file, bytes, size);
}

void output_text(output_file *file, const char *text)
{
    output_write(file, text, strlen(text));
}

char *output_reserve(output_file *file, size_t size)
{
    if (size > BUFFER_BYTES - file->used)
        flush(file);
    return file->buffer + file->used;
}

void output_advance(output_file *file, const char *end)
{
    file->used = (size_t)(end - file->buffer);
}

static void produce(job *work, void *data)
{
    output_file *file = data;
    file->work = work;
    file->buffer = NEW_ARRAY(work->scratch, char, BUFFER_BYTES);
    file->task.function(work, file, file->run->data);
    flush(file);
}

static ik_status check_step(const output_file *file, bool has_succeeded)
{
    if (has_succeeded)
        return IK_OK;
    if (file->run->is_cancelled)
        return context_fail(file->run->context, IK_ERROR_CANCELLED, "cancelled", "the work was cancelled");
    return context_fail(file->run->context, IK_ERROR_IO, "cannot-write", "cannot write %s: %s",
                        file->task.sink->name, strerror(errno));
}

static ik_status open_and_fill(output_file *file)
{
    const ik_sink *sink = file->task.sink;
    ik_context relay = file->run->context ? *file->run->context : (ik_context){0};
    ik_context_set_progress(&relay, relay_progress, file->run);
    ik_status status =
        check_step(file, sink->kind != SINK_FILE || destination_open(&file->on_disk, sink->name));
    return status == IK_OK ? job_run(&relay, NULL, produce, file) : status;
}

/* A file that appeared is taken away again if a later one cannot. */
static ik_status publish(output_file *files, size_t count)
{
    ik_status status = IK_OK;
    for (size_t i = 0; i < count && status == IK_OK; i++)
        status = check_step(&files[i], destination_close(&files[i].on_disk));
    for (size_t i = 0; i < count && status == IK_OK; i++) {
        status = check_step(&files[i], destination_commit(&files[i].on_disk));
        for (size_t k = 0; k < i && status != IK_OK; k++)
            if (files[k].on_disk.target[0])
                unlink(files[k].on_disk.target);
    }
    for (size_t i = 0; i < count && status == IK_OK; i++) {
        byte_store old = files[i].task.sink->held;
        files[i].task.sink->held = files[i].gathered;
        files[i].gathered = old;
    }
    return status;
}

ik_status output_files_run(const ik_context *context, const output_task *tasks, size_t count, void *data)
{
    assert(count <= MOST_OUTPUT_TASKS);
    output_run run = {.context = context, .data = data};
    output_file files[MOST_OUTPUT_TASKS];
    for (size_t i = 0; i < count; i++)
        files[i] =
            (output_file){&run, tasks[i], .on_disk = {.may_name = announce_temporary_file, .data = &run}};
    ik_status status = IK_OK;
    for (size_t i = 0; i < count && status == IK_OK; i++)
        status = open_and_fill(&files[i]);
    if (status == IK_OK)
        status = publish(files, count);
    for (size_t i = 0; i < count; i++) {
        destination_release(&files[i].on_disk);
        free(files[i].gathered.bytes);
    }
    if (run.progress.has_temporary_file) {
        run.progress.has_temporary_file = false;
        (void)context_may_go_on(context, run.progress);
    }
    return status;
}

ik_status output_file_run(const ik_context *context, ik_sink *sink, output_function *function, void *data)
{
    return output_files_run(context, &(output_task){sink, function}, 1, data);
}

static void write_bytes(job *work, output_file *file, void *data)
{
    const input_file *contents = data;
    (void)work;
    output_write(file, contents->bytes, contents->size);
}

ik_status ik_write_file(const ik_context *context, const char *path, const void *bytes, size_t length)
{
    if (!path || (!bytes && length))
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument", "a path and bytes are needed");
    return output_file_run(context, FILE_SINK(path), write_bytes,
                           &(input_file){.bytes = bytes, .size = length});
}
