#include "tools/cli/session.h"

#include <errno.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "igeskit/file.h"
#include "tools/cli/file_set.h"
#include "tools/cli/json_lines.h"
#include "tools/cli/limit_options.h"
#include "tools/cli/progress.h"
#include "tools/cli/streams.h"

enum { TEXT_BYTES = 8192 };

typedef enum file_outcome {
    FILE_DONE,
    FILE_INCOMPLETE,
    FILE_FAILED,
    FILE_SKIPPED,
    OUTCOME_COUNT
} file_outcome;

struct session_state {
    ik_context *context; /* left to the end of the process, which is quicker than joining its threads */
    word_list inputs;
    file_set input_set; /* made when it is first needed */
    diagnostic_log log;
    char summary[TEXT_BYTES];
    size_t counts[OUTCOME_COUNT];
    file_outcome last_outcome;
    size_t file_mark; /* where the file at hand begins in the report */
    progress_meter meter;
    json_lines printed_lines, saved_lines;
    bool is_worker;
};

static struct {
    bool quiet, verbose, json, json_lines, xml, continues_report, allows_pages;
    unsigned threads;
    const char *report_path, *page_path;
} settings;

static const char *extension_of(const char *path)
{
    const char *dot = strrchr(path, '.');
    return dot ? dot : "";
}

static const char *parse_report_path(const char *text, void *target)
{
    if (settings.allows_pages && strcasecmp(extension_of(text), ".html") == 0) {
        settings.page_path = text;
        return NULL;
    }
    *(const char **)target = text;
    if (find_word(extension_of(text), (const char *[]){".json", ".jsonl", ".xml", NULL}) >= 0)
        return NULL;
    return settings.allows_pages ? "a file name that ends in .jsonl, .json, .xml or .html"
                                 : "a file name that ends in .jsonl, .json or .xml";
}

void session_allow_pages(void)
{
    settings.allows_pages = true;
}

const char *session_page_path(void)
{
    return settings.page_path;
}

option_group common_options = {
    .title = "General",
    .options = (const command_option[]){
        {"quiet", 'q', NULL, parse_flag, &settings.quiet, "print only errors"},
        {"verbose", 'v', NULL, parse_flag, &settings.verbose, "list every diagnostic, notes included"},
        {"jobs", 'j', "N", parse_positive_unsigned, &settings.threads, "use N threads (default: all cores)"},
        {"json", 0, NULL, parse_flag, &settings.json, "print the result as JSON"},
        {"json-lines", 0, NULL, parse_flag, &settings.json_lines, "print a line of JSON as each file ends"},
        {"xml", 0, NULL, parse_flag, &settings.xml, "print the result as XML"},
        {"report", 0, "FILE", parse_report_path, &settings.report_path,
         "write the result to a .json, .jsonl or .xml file"},
        {0}}};

static bool same_file(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

bool session_is_input(const session *run, const char *path)
{
    struct stat output;
    return strcmp(path, "-") != 0 && stat(path, &output) == 0 && S_ISREG(output.st_mode) &&
           file_set_has(&run->state->input_set, run->state->inputs, &output);
}

bool session_may_write(session *run, const char *path)
{
    if (!session_is_input(run, path))
        return true;
    session_report(run, IK_SEVERITY_ERROR, "overwrites-input",
                   "the output %s is an input; nothing is written", path);
    return false;
}

bool session_is_report(const char *path)
{
    struct stat a, b;
    return settings.report_path &&
           (strcmp(path, settings.report_path) == 0 ||
            (stat(path, &a) == 0 && stat(settings.report_path, &b) == 0 && same_file(&a, &b)));
}

bool session_report_to(const char *path)
{
    const char *unused;
    if (parse_report_path(path, &unused))
        return false;
    if (settings.report_path)
        usage_error("give one file for the report");
    settings.report_path = path;
    return true;
}

static bool saves_lines(void)
{
    return settings.report_path && strcasecmp(extension_of(settings.report_path), ".jsonl") == 0;
}

void session_continue_report(void)
{
    settings.continues_report = true;
}

unsigned session_thread_count(void)
{
    return settings.threads ? settings.threads : ik_context_get_threads(NULL);
}

session session_open(word_list inputs, bool output_is_standard)
{
    static struct session_state state;
    static char error_buffer[BUFSIZ];
    bool prints_report = settings.json || settings.json_lines || settings.xml;
    if (settings.json + settings.json_lines + settings.xml > 1)
        usage_error("give --%s or --%s, not both", settings.json ? "json" : "json-lines",
                    settings.xml ? "xml" : "json-lines");
    if (settings.quiet && settings.verbose)
        usage_error("give --quiet or --verbose, not both");
    if (prints_report && output_is_standard)
        usage_error("the output and the report cannot both go to standard output; use --report FILE");
    make_streams_wait();
    guard_mapped_inputs(tool_name(), &state.log.file);
    state = (struct session_state){
        .inputs = inputs,
        .log = {.least_shown = settings.quiet     ? IK_SEVERITY_ERROR
                               : settings.verbose ? IK_SEVERITY_NOTE
                                                  : IK_SEVERITY_WARNING,
                .lists_repeats = settings.verbose,
                .keeps_all = prints_report || settings.report_path},
        .printed_lines = {.is_open = settings.json_lines, .descriptor = STDOUT_FILENO}};
    session run = {.summary = settings.quiet || prints_report ? NULL
                              : output_is_standard            ? stderr
                                                              : stdout,
                   .is_verbose = settings.verbose,
                   .state = &state};
    if (settings.report_path && session_is_input(&run, settings.report_path))
        usage_error("the report %s is an input, and would be overwritten", settings.report_path);
    if (ik_context_create(&run.context) != IK_OK ||
        (state.log.keeps_all && !(run.result = report_create(tool_name()))))
        need_memory(NULL);
    state.context = run.context;
    if (saves_lines() &&
        !json_lines_open(&state.saved_lines, settings.report_path, settings.continues_report))
        usage_error("cannot write %s: %s", settings.report_path, strerror(errno));
    (void)setvbuf(stderr, error_buffer, _IOLBF, sizeof error_buffer);
    /* A file size limit is then an error from write, after which the temporary file is removed. */
    (void)signal(SIGXFSZ, SIG_IGN);
    apply_limits(run.context);
    ik_context_set_threads(run.context, settings.threads);
    session_resume_diagnostics(&run);
    progress_begin(&state.meter, run.context, !settings.quiet && isatty(STDERR_FILENO) ? &state.log : NULL);
    report_text(run.result, "version", ik_version());
    report_begin_list(run.result, "files");
    return run;
}

void session_name_file(session *run, const char *path)
{
    log_print_repeats(&run->state->log);
    run->state->log.file = strcmp(path, "-") ? path : "standard input";
}

void session_begin_file(session *run, const char *path)
{
    session_name_file(run, path);
    run->state->summary[0] = '\0';
    run->state->file_mark = report_mark(run->result);
    report_begin_object(run->result, "file");
    report_text(run->result, "input", path);
}

void session_divert_diagnostics(session *run, ik_diagnostic_handler *handler, void *data)
{
    ik_context_set_handler(run->context, handler, data);
}

void session_resume_diagnostics(session *run)
{
    ik_context_set_handler(run->context, log_diagnostic, &run->state->log);
}

void session_log(session *run, const ik_diagnostic *diagnostic)
{
    log_diagnostic(diagnostic, &run->state->log);
}

void session_progress(session *run, const char *stage)
{
    progress_set_stage(&run->state->meter, stage);
}

void session_count_files(session *run, size_t finished, size_t total)
{
    progress_count_files(&run->state->meter, finished, total);
}

void session_report(session *run, ik_severity severity, const char *code, const char *format, ...)
{
    char message[TEXT_BYTES];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    log_diagnostic(
        &(ik_diagnostic){
            .size = sizeof(ik_diagnostic), .severity = severity, .code = code, .message = message},
        &run->state->log);
}

void session_explain(session *run, const char *format, ...)
{
    if (!run->summary)
        return;
    session_progress(run, NULL);
    va_list arguments;
    va_start(arguments, format);
    (void)vfprintf(run->summary, format, arguments);
    va_end(arguments);
}

void session_summarise(session *run, const char *format, ...)
{
    if (!run->summary)
        return;
    size_t used = strlen(run->state->summary);
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(run->state->summary + used, TEXT_BYTES - used, format, arguments);
    va_end(arguments);
}

static void account_for_file(session *run)
{
    struct session_state *state = run->state;
    state->counts[state->last_outcome]++;
    json_lines_write(&state->printed_lines, run->result, state->file_mark);
    json_lines_write(&state->saved_lines, run->result, state->file_mark);
    if (!settings.json && !settings.xml && (!settings.report_path || saves_lines()))
        report_rewind(run->result, state->file_mark);
}

static void end_file(session *run, file_outcome outcome)
{
    static const char *const NAMES[OUTCOME_COUNT] = {"done", "incomplete", "failed", "skipped"};
    struct session_state *state = run->state;
    session_progress(run, NULL);
    log_finish(&state->log, run->result);
    report_text(run->result, "status", NAMES[outcome]);
    report_end(run->result);
    state->last_outcome = outcome;
    if (!state->is_worker)
        account_for_file(run);
    if (outcome <= FILE_INCOMPLETE && run->summary && state->summary[0]) {
        print_plain_text(run->summary, state->summary);
        fputc('\n', run->summary);
        fflush(run->summary);
    }
}

void session_end_file(session *run, bool succeeded)
{
    end_file(run, !succeeded ? FILE_FAILED : run->state->log.errors ? FILE_INCOMPLETE : FILE_DONE);
}

void session_skip_file(session *run)
{
    end_file(run, FILE_SKIPPED);
}

bool session_has_results(const session *run)
{
    return run->state->counts[FILE_DONE] || run->state->counts[FILE_INCOMPLETE];
}

void session_become_worker(session *run)
{
    run->state->is_worker = true;
    run->state->log.has_progress_line = false;
    progress_begin(&run->state->meter, run->context, NULL);
}

void session_pack_file(session *run, FILE *stream)
{
    fputc((int)run->state->last_outcome, stream);
    report_pack(run->result, run->state->file_mark, stream);
    report_rewind(run->result, run->state->file_mark);
}

void session_adopt_file(session *run, const char *bytes, size_t length)
{
    run->state->last_outcome = (file_outcome)bytes[0];
    run->state->file_mark = report_mark(run->result);
    report_unpack(run->result, bytes + 1, length - 1);
    account_for_file(run);
}

static bool close_lines(session *run, json_lines *lines, const char *name)
{
    int error = json_lines_close(lines);
    if (error)
        session_report(run, IK_SEVERITY_ERROR, "cannot-write", "cannot write %s: %s", name, strerror(error));
    return !error;
}

static bool write_report(session *run)
{
    char *text = NULL;
    size_t length = 0;
    FILE *stream = open_memstream(&text, &length);
    bool is_xml = strcasecmp(extension_of(settings.report_path), ".xml") == 0;
    const char *fault =
        stream ? report_print(run->result, is_xml ? REPORT_XML : REPORT_JSON, stream) : strerror(errno);
    if (stream && fclose(stream) != 0 && !fault)
        fault = strerror(errno);
    if (fault)
        session_report(run, IK_SEVERITY_ERROR, "cannot-write", "cannot write the report: %s", fault);
    bool is_written = !fault && ik_write_file(run->context, settings.report_path, text, length) == IK_OK;
    free(text);
    return is_written;
}

static bool print_result(session *run)
{
    const char *fault = NULL;
    if (settings.json || settings.xml)
        fault = report_print(run->result, settings.xml ? REPORT_XML : REPORT_JSON, stdout);
    if (!fault && (fflush(stdout) != 0 || ferror(stdout)))
        fault = strerror(errno);
    if (fault)
        session_report(run, IK_SEVERITY_ERROR, "cannot-write", "cannot print the result: %s", fault);
    return !fault;
}

int session_close(session *run)
{
    struct session_state *state = run->state;
    const size_t *counts = state->counts;
    size_t succeeded = counts[FILE_DONE] + counts[FILE_INCOMPLETE] + counts[FILE_SKIPPED];
    int status = counts[FILE_FAILED] && !succeeded                ? EXIT_FAILED
                 : counts[FILE_FAILED] || counts[FILE_INCOMPLETE] ? EXIT_INCOMPLETE
                                                                  : EXIT_DONE;
    session_progress(run, NULL);
    if (run->summary && (succeeded + counts[FILE_FAILED] != 1 || counts[FILE_SKIPPED])) {
        fprintf(run->summary, "%zu done, %zu incomplete, %zu failed", counts[FILE_DONE],
                counts[FILE_INCOMPLETE], counts[FILE_FAILED]);
        if (counts[FILE_SKIPPED])
            fprintf(run->summary, ", %zu skipped", counts[FILE_SKIPPED]);
        fputc('\n', run->summary);
    }
    report_end(run->result);
    report_integer(run->result, "exit_status", status);
    state->log.file = NULL;
    bool is_reported = print_result(run);
    if (settings.report_path && !saves_lines() && !write_report(run))
        is_reported = false;
    is_reported &= close_lines(run, &state->printed_lines, "the result");
    is_reported &= close_lines(run, &state->saved_lines, settings.report_path);
    file_set_release(&state->input_set);
    log_finish(&state->log, NULL);
    report_destroy(run->result);
    return status == EXIT_DONE && !is_reported ? EXIT_INCOMPLETE : status;
}
