/* A line of progress on the terminal for work that lasts, and a clean end on Ctrl-C. */
#pragma once

#include "tools/cli/diagnostics.h"

typedef struct progress_meter {
    diagnostic_log *log; /* null where nothing is shown */
    const char *stage;
    int64_t next_drawing; /* in milliseconds */
} progress_meter;

/* Becomes the context's progress handler, and takes the signals that ask the process to end. */
void progress_begin(progress_meter *meter, ik_context *context, diagnostic_log *log);
/* Null takes the line away. */
void progress_set_stage(progress_meter *meter, const char *stage);
void progress_count_files(progress_meter *meter, size_t finished, size_t total);
