#include "kernel/base/crew.h"

#include <stdint.h>
#include <time.h>

/* Waking a core takes longer than most gaps between tasks, so a thread spins for a while before it sleeps. */
enum {
    STACK_BYTES = 4 << 20,
    SPIN_NANOSECONDS = 100000,
    WAIT_NANOSECONDS = 20000000,
    NANOSECONDS = 1000000000
};

static int64_t nanoseconds_on(clockid_t clock)
{
    struct timespec now = {0};
    clock_gettime(clock, &now);
    return (int64_t)now.tv_sec * NANOSECONDS + now.tv_nsec;
}

static void spin_while(const atomic_uint *watched, bool is_equal, unsigned value)
{
    int64_t end = 0;
    while ((*watched == value) == is_equal) {
        int64_t now = nanoseconds_on(CLOCK_MONOTONIC);
        end = end ? end : now + SPIN_NANOSECONDS;
        if (now >= end)
            return;
    }
}

static void *serve(void *data)
{
    crew_member *self = data;
    crew *team = self->team;
    for (unsigned seen = 0;;) {
        spin_while(&team->task_number, true, seen);
        pthread_mutex_lock(&team->lock);
        while (team->task_number == seen)
            pthread_cond_wait(&team->has_news, &team->lock);
        seen = team->task_number;
        bool joins = team->is_open, is_dismissed = team->is_dismissed;
        team->busy_members += joins;
        pthread_mutex_unlock(&team->lock);
        if (is_dismissed)
            return NULL;
        if (!joins)
            continue;
        self->help(self->data);
        pthread_mutex_lock(&team->lock);
        if (--team->busy_members == 0)
            pthread_cond_signal(&team->is_idle);
        pthread_mutex_unlock(&team->lock);
    }
}

void crew_start(crew_member *member)
{
    pthread_attr_t attributes;
    if (member->is_started || pthread_attr_init(&attributes) != 0)
        return;
    member->is_started = pthread_attr_setstacksize(&attributes, STACK_BYTES) == 0 &&
                         pthread_create(&member->thread, &attributes, serve, member) == 0;
    pthread_attr_destroy(&attributes);
}

static void announce(crew *team, bool *news)
{
    pthread_mutex_lock(&team->lock);
    *news = true;
    team->task_number++;
    pthread_mutex_unlock(&team->lock);
    pthread_cond_broadcast(&team->has_news);
}

void crew_open_task(crew *team)
{
    announce(team, &team->is_open);
}

bool crew_close_task(crew *team)
{
    spin_while(&team->busy_members, false, 0);
    pthread_mutex_lock(&team->lock);
    team->is_open = false;
    if (team->busy_members) {
        int64_t end = nanoseconds_on(CLOCK_REALTIME) + WAIT_NANOSECONDS;
        pthread_cond_timedwait(&team->is_idle, &team->lock,
                               &(struct timespec){end / NANOSECONDS, end % NANOSECONDS});
    }
    bool is_idle = !team->busy_members;
    pthread_mutex_unlock(&team->lock);
    return is_idle;
}

void crew_dismiss(crew *team)
{
    announce(team, &team->is_dismissed);
}

void crew_join(crew_member *member)
{
    if (member->is_started)
        pthread_join(member->thread, NULL);
}
