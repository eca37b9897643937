#include "tools/cli/streams.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "tools/cli/options.h"

bool write_fully(int descriptor, const char *bytes, size_t length)
{
    for (size_t sent = 0; sent < length;) {
        ssize_t written = write(descriptor, bytes + sent, length - sent);
        if (written >= 0)
            sent += (size_t)written;
        else if (errno == EAGAIN)
            (void)poll(&(struct pollfd){.fd = descriptor, .events = POLLOUT}, 1, -1);
        else if (errno != EINTR)
            return false;
    }
    return true;
}

static ssize_t write_stream(void *descriptor, const char *bytes, size_t length)
{
    return write_fully(*(const int *)descriptor, bytes, length) ? (ssize_t)length : 0;
}

/* Clearing the flag would clear it for the process that set it, too. */
static FILE *waiting_stream(FILE *stream, int *descriptor)
{
    int flags = fcntl(*descriptor, F_GETFL);
    if (flags < 0 || !(flags & O_NONBLOCK))
        return stream;
    return need_memory(fopencookie(descriptor, "w", (cookie_io_functions_t){.write = write_stream}));
}

void make_streams_wait(void)
{
    static int output = STDOUT_FILENO, errors = STDERR_FILENO;
    stdout = waiting_stream(stdout, &output);
    stderr = waiting_stream(stderr, &errors);
}

static struct {
    const char *tool;
    const char *const *name;
} guarded;

/* As a signal handler may: with no stream, and so with a question mark for each control character. */
static void say(const char *text)
{
    for (; *text; text++)
        (void)write_fully(STDERR_FILENO, (unsigned char)*text < ' ' ? "?" : text, 1);
}

static void end_on_lost_page(int number, siginfo_t *cause, void *unused)
{
    static volatile bool is_ending;
    (void)unused;
    if (cause->si_code != BUS_ADRERR) {
        (void)signal(number, SIG_DFL);
        (void)raise(number);
        return;
    }
    /* Every thread that reads the file comes here. */
    while (__atomic_test_and_set(&is_ending, __ATOMIC_RELAXED))
        pause();
    say(guarded.tool);
    say(": ");
    say(*guarded.name ? *guarded.name : "an input");
    say(": cannot be read: it shrank, or its disk failed, while it was read");
    (void)write_fully(STDERR_FILENO, "\n", 1);
    _exit(EXIT_FAILED);
}

void guard_mapped_inputs(const char *tool, const char *const *name)
{
    guarded.tool = tool;
    guarded.name = name;
    (void)sigaction(SIGBUS, &(struct sigaction){.sa_sigaction = end_on_lost_page, .sa_flags = SA_SIGINFO},
                    NULL);
}
