/* The diagnostics of one file: the first of each kind is printed, and its repeats are counted. */
#pragma once

#include "igeskit/core.h"
#include "tools/report/report.h"

#define ERASE_LINE "\r\033[K"

enum { MOST_KINDS = 64, CODE_BYTES = 48, REPEATS_NAMED = 6 };

typedef struct diagnostic_kind {
    char code[CODE_BYTES];
    ik_severity severity;
    size_t repeats;
    int32_t entities[REPEATS_NAMED]; /* of the first repeats */
} diagnostic_kind;

typedef struct kept_diagnostic {
    struct kept_diagnostic *next;
    ik_diagnostic diagnostic;
    char texts[]; /* its code, then its message */
} kept_diagnostic;

typedef struct diagnostic_log {
    const char *file; /* may be null */
    ik_severity least_shown;
    bool lists_repeats, keeps_all;
    size_t errors;
    diagnostic_kind kinds[MOST_KINDS];
    size_t kind_count;
    struct kept_diagnostic *first_kept, *last_kept;
    bool has_progress_line;
} diagnostic_log;

/* By ik_severity. */
extern const char *const SEVERITY_NAMES[];
void report_diagnostic(report *result, const ik_diagnostic *diagnostic);

/* Adds a copy to the kept ones, and does no more. */
void log_keep(diagnostic_log *log, const ik_diagnostic *diagnostic);
/* An ik_diagnostic_handler whose data is the log. */
void log_diagnostic(const ik_diagnostic *diagnostic, void *data);
/* Replaces the line of progress; null takes it away. */
void log_show_progress(diagnostic_log *log, const char *text);
void log_print_repeats(diagnostic_log *log);
/* Prints the counts of repeats, lists what was kept in the report, and empties the log. */
void log_finish(diagnostic_log *log, report *result);
