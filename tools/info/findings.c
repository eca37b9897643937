/* --check: what reading and checking found, as the tool's result. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "tools/info/views.h"

enum { LISTED_DEPARTURES = 5 };

void collect_finding(const ik_diagnostic *diagnostic, void *log)
{
    log_keep(log, diagnostic);
}

static bool is_listed(const viewer *view, diagnostic_log *log, const ik_diagnostic *finding)
{
    diagnostic_kind *kind = log->kinds;
    while (kind < log->kinds + log->kind_count &&
           (kind->severity != finding->severity || strcmp(kind->code, finding->code) != 0))
        kind++;
    if (view->run->is_verbose || kind == log->kinds + MOST_KINDS)
        return true;
    if (kind == log->kinds + log->kind_count) {
        log->kind_count++;
        kind->severity = finding->severity;
        snprintf(kind->code, sizeof kind->code, "%s", finding->code);
    }
    return ++kind->repeats <= LISTED_DEPARTURES;
}

static void say_finding(const viewer *view, const ik_diagnostic *finding)
{
    say_text(view, view->path);
    if (finding->line)
        say(view, ":%" PRId64, finding->line);
    say(view, ": %s: ", SEVERITY_NAMES[finding->severity]);
    if (finding->entity)
        say(view, "DE %d (type %d): ", finding->entity, finding->entity_type);
    say_text(view, finding->message);
    say(view, " [%s]\n", finding->code);
}

static void say_totals(const viewer *view, const diagnostic_log *log, const uint64_t counts[3])
{
    for (const diagnostic_kind *kind = log->kinds; kind < log->kinds + log->kind_count; kind++)
        if (kind->repeats > LISTED_DEPARTURES)
            say(view, "%s: %zu more of [%s]; -v lists all\n", SEVERITY_NAMES[kind->severity],
                kind->repeats - LISTED_DEPARTURES, kind->code);
    say_text(view, view->path);
    say(view, ": ");
    say_count(view, counts[IK_SEVERITY_ERROR], "error, ", "errors, ");
    say_count(view, counts[IK_SEVERITY_WARNING], "warning, ", "warnings, ");
    say_count(view, counts[IK_SEVERITY_NOTE], "note\n", "notes\n");
}

void show_findings(viewer *view, diagnostic_log *findings)
{
    uint64_t counts[3] = {0};
    report_begin_list(view->result, "findings");
    for (kept_diagnostic *kept = findings->first_kept, *next; kept; kept = next) {
        const ik_diagnostic *finding = &kept->diagnostic;
        counts[finding->severity]++;
        report_diagnostic(view->result, finding);
        /* Why a file cannot be read is no result, and with no text the errors still have to be seen. */
        if (!view->document || (!view->text && !view->result && finding->severity == IK_SEVERITY_ERROR))
            session_log(view->run, finding);
        else if (is_listed(view, findings, finding))
            say_finding(view, finding);
        next = kept->next;
        free(kept);
    }
    report_end(view->result);
    if (!view->document)
        return;
    say_totals(view, findings, counts);
    if (view->text)
        fflush(view->text);
    if (counts[IK_SEVERITY_ERROR])
        session_report(view->run, IK_SEVERITY_ERROR, "check-failed", "the check found errors");
}
