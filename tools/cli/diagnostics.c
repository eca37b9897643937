#include "tools/cli/diagnostics.h"

#include <stdlib.h>
#include <string.h>

#include "tools/cli/options.h"

const char *const SEVERITY_NAMES[] = {"note", "warning", "error"};

static void erase_progress(diagnostic_log *log)
{
    if (log->has_progress_line) {
        fputs(ERASE_LINE, stderr);
        fflush(stderr);
    }
    log->has_progress_line = false;
}

static void begin_line(diagnostic_log *log)
{
    erase_progress(log);
    fprintf(stderr, "%s: ", tool_name());
    if (log->file) {
        print_plain_text(stderr, log->file);
        fputs(": ", stderr);
    }
}

void log_show_progress(diagnostic_log *log, const char *text)
{
    if (!text) {
        erase_progress(log);
        return;
    }
    fprintf(stderr, ERASE_LINE "%s: %s", tool_name(), text);
    fflush(stderr);
    log->has_progress_line = true;
}

void log_keep(diagnostic_log *log, const ik_diagnostic *diagnostic)
{
    size_t code_size = strlen(diagnostic->code) + 1, message_size = strlen(diagnostic->message) + 1;
    kept_diagnostic *kept = malloc(sizeof *kept + code_size + message_size);
    if (!kept)
        return;
    *kept = (kept_diagnostic){.diagnostic = *diagnostic};
    kept->diagnostic.code = memcpy(kept->texts, diagnostic->code, code_size);
    kept->diagnostic.message = memcpy(kept->texts + code_size, diagnostic->message, message_size);
    *(log->last_kept ? &log->last_kept->next : &log->first_kept) = kept;
    log->last_kept = kept;
}

static bool count_as_repeat(diagnostic_log *log, const ik_diagnostic *diagnostic)
{
    for (diagnostic_kind *kind = log->kinds; kind < log->kinds + log->kind_count; kind++) {
        if (kind->severity == diagnostic->severity && strcmp(kind->code, diagnostic->code) == 0) {
            if (kind->repeats < REPEATS_NAMED)
                kind->entities[kind->repeats] = diagnostic->entity;
            kind->repeats++;
            return true;
        }
    }
    if (log->kind_count < MOST_KINDS) {
        diagnostic_kind *kind = &log->kinds[log->kind_count++];
        *kind = (diagnostic_kind){.severity = diagnostic->severity};
        (void)snprintf(kind->code, CODE_BYTES, "%s", diagnostic->code);
    }
    return false;
}

void log_diagnostic(const ik_diagnostic *diagnostic, void *data)
{
    diagnostic_log *log = data;
    log->errors += diagnostic->severity == IK_SEVERITY_ERROR;
    if (log->keeps_all)
        log_keep(log, diagnostic);
    if (diagnostic->severity < log->least_shown || (!log->lists_repeats && count_as_repeat(log, diagnostic)))
        return;
    begin_line(log);
    if (diagnostic->entity)
        fprintf(stderr, "DE %d (type %d): ", diagnostic->entity, diagnostic->entity_type);
    else if (diagnostic->line)
        fprintf(stderr, "line %lld: ", (long long)diagnostic->line);
    print_plain_text(stderr, diagnostic->message);
    if (log->lists_repeats && diagnostic->entity && diagnostic->line)
        fprintf(stderr, " (line %lld)", (long long)diagnostic->line);
    fputc('\n', stderr);
}

void log_print_repeats(diagnostic_log *log)
{
    erase_progress(log);
    for (const diagnostic_kind *kind = log->kinds; kind < log->kinds + log->kind_count; kind++) {
        if (!kind->repeats)
            continue;
        begin_line(log);
        fprintf(stderr, "%zu more %s %s%s", kind->repeats, kind->code, SEVERITY_NAMES[kind->severity],
                kind->repeats > 1 ? "s" : "");
        size_t named = 0;
        for (; named < kind->repeats && named < REPEATS_NAMED && kind->entities[named]; named++)
            fprintf(stderr, "%s%d", named ? ", " : ", at DE ", kind->entities[named]);
        fprintf(stderr, "%s; -v lists all\n", named && named < kind->repeats ? ", ..." : "");
    }
    log->kind_count = 0;
}

void report_diagnostic(report *result, const ik_diagnostic *diagnostic)
{
    report_begin_object(result, "diagnostic");
    report_text(result, "severity", SEVERITY_NAMES[diagnostic->severity]);
    report_text(result, "code", diagnostic->code);
    if (diagnostic->entity) {
        report_integer(result, "de", diagnostic->entity);
        report_integer(result, "type", diagnostic->entity_type);
    }
    if (diagnostic->line)
        report_integer(result, "line", diagnostic->line);
    report_text(result, "message", diagnostic->message);
    report_end(result);
}

void log_finish(diagnostic_log *log, report *result)
{
    log_print_repeats(log);
    report_begin_list(result, "diagnostics");
    while (log->first_kept) {
        kept_diagnostic *kept = log->first_kept;
        report_diagnostic(result, &kept->diagnostic);
        log->first_kept = kept->next;
        free(kept);
    }
    report_end(result);
    log->last_kept = NULL;
    log->errors = 0;
}
