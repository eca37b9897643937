/* Whole files in, and whole files out. The path "-" is standard input or output. These hold resources, so
 * they are opened before job_run and closed after it. */
#pragma once

#include "kernel/base/job.h"
#include "kernel/base/sink.h"

typedef struct input_file {
    const char *bytes; /* no terminating zero */
    size_t size;
    bool is_mapped, is_borrowed;
} input_file;

/* Maps a large regular file, reads any other, and inflates gzip. On failure there is nothing to close. */
ik_status input_file_open(const ik_context *context, const char *path, input_file *file);
/* The same for bytes in memory, which stay the caller's. */
ik_status input_file_open_memory(const ik_context *context, const void *bytes, size_t size, input_file *file);
/* Lets the system take back the pages of a stretch that has been read. They can still be read again. */
void input_file_release(const input_file *file, size_t from, size_t to);
void input_file_close(input_file *file);

typedef struct output_file output_file;

/* `function` runs as a job and writes the file, which appears, on disk or in memory, only if the job
 * succeeds. A callback, device or pipe is written directly. */
typedef void output_function(job *work, output_file *file, void *data);
ik_status output_file_run(const ik_context *context, ik_sink *sink, output_function *function, void *data);

/* The same for files that belong together: all appear, in this order, or none. */
typedef struct output_task {
    ik_sink *sink;
    output_function *function;
} output_task;

enum { MOST_OUTPUT_TASKS = 2 };
ik_status output_files_run(const ik_context *context, const output_task *tasks, size_t count, void *data);

/* All are buffered, fail the job on an error, and belong to the job's own thread. */
void output_write(output_file *file, const void *bytes, size_t size);
void output_text(output_file *file, const char *text);
/* As output_write, for one item of a loop while no other uses the file. That does not suit a callback, which
 * must run on the calling thread. */
bool output_suits_loops(const output_file *file);
void output_write_in_loop(job *item, output_file *file, const void *bytes, size_t size);
/* Room for up to OUTPUT_MOST_RESERVED bytes, to be filled in place; output_advance says where they ended. */
enum { OUTPUT_MOST_RESERVED = 1 << 12 };
char *output_reserve(output_file *file, size_t size);
void output_advance(output_file *file, const char *end);
