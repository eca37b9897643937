#include "tools/cli/session.h"

#include <errno.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "igeskit/file.h"
#include "tools/cli/diagnostics.h"
#include "tools/cli/limit_options.h"

enum { TEXT_BYTES = 8192 };

struct session_state {
    word_list inputs;
    diagnostic_log log;
    char summary[TEXT_BYTES];
    size_t done, failed, incomplete;
    bool shows_progress;
};

static struct {
    bool quiet, verbose, json, xml;
    unsigned threads;
    const char *report_path;
} settings;

static const char *extension_of(const char *path)
{
    const char *dot = strrchr(path, '.');
    return dot ? dot : "";
}

static const char *parse_report_path(const char *text, void *target)
{
    *(const char **)target = text;
    return find_word(extension_of(text), (const char *[]){".json", ".xml", NULL}) < 0
               ? "a file name that ends in .json or .xml"
               : NULL;
}

option_group common_options = {
    .title = "General",
    .options = (const command_option[]){
        {"quiet", 'q', NULL, parse_flag, &settings.quiet, "print only errors"},
        {"verbose", 'v', NULL, parse_flag, &settings.verbose, "list every diagnostic, notes included"},
        {"jobs", 'j', "N", parse_positive_unsigned, &settings.threads, "use N threads (default: all cores)"},
        {"json", 0, NULL, parse_flag, &settings.json, "print the result as JSON"},
        {"xml", 0, NULL, parse_flag, &settings.xml, "print the result as XML"},
        {"report", 0, "FILE", parse_report_path, &settings.report_path,
         "write the result to a .json or .xml file"},
        {0}}};

static bool same_file(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

bool session_is_input(const session *run, const char *path)
{
    struct stat output, input;
    if (strcmp(path, "-") == 0 || stat(path, &output) != 0 || !S_ISREG(output.st_mode))
        return false;
    for (size_t i = 0; i < run->state->inputs.count; i++) {
        const char *name = run->state->inputs.items[i];
        if ((strcmp(name, "-") ? stat(name, &input) : fstat(STDIN_FILENO, &input)) == 0 &&
            same_file(&input, &output))
            return true;
    }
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

session session_open(word_list inputs, bool output_is_standard)
{
    static struct session_state state;
    static char error_buffer[BUFSIZ];
    bool prints_report = settings.json || settings.xml;
    if (settings.json && settings.xml)
        usage_error("give --json or --xml, not both");
    if (settings.quiet && settings.verbose)
        usage_error("give --quiet or --verbose, not both");
    if (prints_report && output_is_standard)
        usage_error("the output and the report cannot both go to standard output; use --report FILE");
    state = (struct session_state){.inputs = inputs,
                                   .log = {.least_shown = settings.quiet     ? IK_SEVERITY_ERROR
                                                          : settings.verbose ? IK_SEVERITY_NOTE
                                                                             : IK_SEVERITY_WARNING,
                                           .lists_repeats = settings.verbose,
                                           .keeps_all = prints_report || settings.report_path},
                                   .shows_progress = !settings.quiet && isatty(STDERR_FILENO)};
    session run = {.summary = settings.quiet || prints_report ? NULL
                              : output_is_standard            ? stderr
                                                              : stdout,
                   .is_verbose = settings.verbose,
                   .state = &state};
    if (settings.report_path && session_is_input(&run, settings.report_path))
        usage_error("the report %s is an input, and would be overwritten", settings.report_path);
    if (ik_context_create(&run.context) != IK_OK ||
        (state.log.keeps_all && !(run.result = report_create(tool_name())))) {
        fprintf(stderr, "%s: out of memory\n", tool_name());
        exit(EXIT_FAILED);
    }
    (void)setvbuf(stderr, error_buffer, _IOLBF, sizeof error_buffer);
    /* A file size limit is then an error from write, after which the temporary file is removed. */
    (void)signal(SIGXFSZ, SIG_IGN);
    apply_limits(run.context);
    ik_context_set_threads(run.context, settings.threads);
    session_resume_diagnostics(&run);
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
    if (run->state->shows_progress)
        log_show_progress(&run->state->log, stage);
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

void session_end_file(session *run, bool succeeded)
{
    struct session_state *state = run->state;
    bool is_incomplete = succeeded && state->log.errors;
    log_finish(&state->log, run->result);
    report_text(run->result, "status", !succeeded ? "failed" : is_incomplete ? "incomplete" : "done");
    report_end(run->result);
    *(!succeeded ? &state->failed : is_incomplete ? &state->incomplete : &state->done) += 1;
    if (succeeded && run->summary && state->summary[0]) {
        print_plain_text(run->summary, state->summary);
        fputc('\n', run->summary);
        fflush(run->summary);
    }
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
    size_t succeeded = state->done + state->incomplete;
    int status = !succeeded ? EXIT_FAILED : state->failed || state->incomplete ? EXIT_INCOMPLETE : EXIT_DONE;
    if (run->summary && succeeded + state->failed > 1)
        fprintf(run->summary, "%zu done, %zu incomplete, %zu failed\n", state->done, state->incomplete,
                state->failed);
    report_end(run->result);
    report_integer(run->result, "exit_status", status);
    state->log.file = NULL;
    bool is_reported = print_result(run);
    if (settings.report_path && !write_report(run))
        is_reported = false;
    log_finish(&state->log, NULL);
    report_destroy(run->result);
    ik_context_destroy(run->context);
    return status == EXIT_DONE && !is_reported ? EXIT_INCOMPLETE : status;
}
