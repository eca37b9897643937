/* A progress handler that passes on only some of its calls. The library calls it for each face or entity, and
 * a call into Python has to wait for the interpreter's lock, which a busy thread keeps for milliseconds. */
#include <time.h>

#include "igeskit/core.h"

#define PAUSE_SECONDS 0.05
#define SECONDS_PER_NANOSECOND 1e-9

/* As in _calls.py. */
typedef struct pace {
    /* Sets `may_go_on`, which is false before, so a function that raises an exception cancels the call. */
    void (*ask)(const ik_progress *progress);
    double next_time; /* 0 at the start of a call */
    bool may_go_on;
} pace;

IK_API bool pace_progress(const ik_progress *progress, void *user_data);

static double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
    return (double)now.tv_sec + SECONDS_PER_NANOSECOND * (double)now.tv_nsec;
}

bool pace_progress(const ik_progress *progress, void *user_data)
{
    pace *self = user_data;
    double now = seconds_now();
    if (self->next_time == 0) {
        self->next_time = now + PAUSE_SECONDS;
    } else if (self->may_go_on && now >= self->next_time) {
        self->may_go_on = false;
        self->ask(progress);
        self->next_time = seconds_now() + PAUSE_SECONDS;
    }
    return self->may_go_on;
}
