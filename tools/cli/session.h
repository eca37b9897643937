/* One run of a tool: its context, diagnostics, summary, report and exit status.
 *
 * The report is a list `files`. What a tool adds between session_begin_file and session_end_file goes in that
 * file's object, after `input` and before `diagnostics` and `status`. */
#pragma once

#include "igeskit/core.h"
#include "tools/cli/options.h"
#include "tools/report/report.h"

/* -q, -v, -j, --json, --json-lines, --xml and --report. */
extern option_group common_options;

typedef struct session {
    ik_context *context;
    report *result; /* null unless one was asked for */
    FILE *summary;  /* where text for a person goes; null when there is to be none */
    bool is_verbose;
    struct session_state *state;
} session;

/* Acts as --report, before the session opens. False, and does nothing, unless the name ends in .json, .jsonl
 * or .xml. */
bool session_report_to(const char *path);
/* Lets --report name a web page, which the tool itself writes to session_page_path, if that is not null. */
void session_allow_pages(void);
const char *session_page_path(void);
/* Exits on wrong usage. `output_is_standard`: the tool's own output takes standard output. */
session session_open(word_list inputs, bool output_is_standard);
/* Prints the report, and gives the exit status. */
int session_close(session *run);

void session_begin_file(session *run, const char *path);
/* Names another file in the diagnostics that follow. */
void session_name_file(session *run, const char *path);
/* Sends the library's diagnostics to another handler, or nowhere, until session_resume_diagnostics. */
void session_divert_diagnostics(session *run, ik_diagnostic_handler *handler, void *data);
void session_resume_diagnostics(session *run);
/* Prints and counts a diagnostic that was diverted. */
void session_log(session *run, const ik_diagnostic *diagnostic);
/* Shows what is going on, on a terminal only; null takes that away. */
void session_progress(session *run, const char *stage);
/* A diagnostic of the tool's own. Any error makes a file that does not fail incomplete. */
__attribute__((format(printf, 4, 5))) void session_report(session *run, ik_severity severity,
                                                          const char *code, const char *format, ...);
/* Prints the tool's own words at once, where the summary goes. */
__attribute__((format(printf, 2, 3))) void session_explain(session *run, const char *format, ...);
/* Adds to the summary of the file, which is printed after its diagnostics unless it failed. */
__attribute__((format(printf, 2, 3))) void session_summarise(session *run, const char *format, ...);
void session_end_file(session *run, bool succeeded);
/* Ends a file that needed no work. */
void session_skip_file(session *run);

/* Whether any file has ended and not failed. */
bool session_has_results(const session *run);

/* For batches, whose files are worked on in copies of this process. */

unsigned session_thread_count(void);
/* The lines of a .jsonl report go after those that it has. Comes before the session opens. */
void session_continue_report(void);
void session_become_worker(session *run);
/* In a worker: the outcome and report of the file that has ended, for session_adopt_file. */
void session_pack_file(session *run, FILE *stream);
void session_adopt_file(session *run, const char *bytes, size_t length);
/* Shows on a terminal how many files are finished. */
void session_count_files(session *run, size_t finished, size_t total);

/* Whether the path names one of the inputs, by whatever route. */
bool session_is_input(const session *run, const char *path);
/* Whether a file may be written there; if not, says why. */
bool session_may_write(session *run, const char *path);
/* Whether --report names it. */
bool session_is_report(const char *path);
