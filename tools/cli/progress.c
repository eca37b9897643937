/* A signal ends the process at once, unless a temporary file has a name. Then it cancels the library's call,
 * which removes that file, and takes effect after that. */
#include "tools/cli/progress.h"

#include <inttypes.h>
#include <signal.h>
#include <stdatomic.h>
#include <time.h>
#include <unistd.h>

enum { QUIET_MILLISECONDS = 250, REDRAW_MILLISECONDS = 100, LINE_BYTES = 80, PERCENT = 100 };

static atomic_bool has_temporary_file, has_drawn;
static atomic_int waiting_signal;

static void end_by_signal(int number)
{
    if (has_drawn && write(STDERR_FILENO, ERASE_LINE, sizeof ERASE_LINE - 1) < 0)
        has_drawn = false;
    (void)signal(number, SIG_DFL);
    (void)raise(number);
}

static void take_signal(int number)
{
    waiting_signal = number;
    if (!has_temporary_file)
        end_by_signal(number);
}

static int64_t milliseconds_now(void)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

static bool is_due(progress_meter *meter)
{
    int64_t now = meter->log ? milliseconds_now() : 0;
    if (!meter->log || now < meter->next_drawing)
        return false;
    meter->next_drawing = now + REDRAW_MILLISECONDS;
    has_drawn = true;
    return true;
}

static void draw_stage(progress_meter *meter, const ik_progress *progress)
{
    char line[LINE_BYTES];
    if (progress->total)
        (void)snprintf(line, sizeof line, "%s, pass %" PRIu64 ": %" PRIu64 "%%", meter->stage, progress->pass,
                       PERCENT * progress->done / progress->total);
    else
        (void)snprintf(line, sizeof line, "%s...", meter->stage);
    log_show_progress(meter->log, line);
}

static bool follow_progress(const ik_progress *progress, void *data)
{
    progress_meter *meter = data;
    has_temporary_file = progress->has_temporary_file;
    if (waiting_signal && !progress->has_temporary_file)
        end_by_signal(waiting_signal);
    if (meter->stage && is_due(meter))
        draw_stage(meter, progress);
    return !waiting_signal;
}

void progress_begin(progress_meter *meter, ik_context *context, diagnostic_log *log)
{
    static const int SIGNALS[] = {SIGINT, SIGTERM, SIGHUP};
    *meter = (progress_meter){.log = log, .next_drawing = log ? milliseconds_now() + QUIET_MILLISECONDS : 0};
    has_drawn = false;
    ik_context_set_progress(context, follow_progress, meter);
    for (size_t i = 0; i < sizeof SIGNALS / sizeof *SIGNALS; i++) {
        struct sigaction old, action = {.sa_handler = take_signal, .sa_flags = SA_RESTART};
        /* One that is ignored, as under nohup, stays so. */
        if (sigaction(SIGNALS[i], NULL, &old) == 0 && old.sa_handler != SIG_IGN)
            (void)sigaction(SIGNALS[i], &action, NULL);
    }
}

void progress_set_stage(progress_meter *meter, const char *stage)
{
    meter->stage = stage;
    if (meter->log && !stage)
        log_show_progress(meter->log, NULL);
    else if (meter->log && (meter->log->has_progress_line || is_due(meter)))
        draw_stage(meter, &(ik_progress){0});
}

void progress_count_files(progress_meter *meter, size_t finished, size_t total)
{
    char line[LINE_BYTES];
    if (!(meter->log && has_drawn && !meter->log->has_progress_line) && !is_due(meter))
        return;
    (void)snprintf(line, sizeof line, "%zu of %zu files", finished, total);
    log_show_progress(meter->log, line);
}
