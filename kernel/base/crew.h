/* Threads that help their owner with one task after another. A task waits only for those that have joined it,
 * so a short one does not pay for waking them. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>

typedef struct crew {
    pthread_mutex_t lock;
    pthread_cond_t has_news, is_idle;
    atomic_uint task_number, busy_members;
    bool is_open, is_dismissed;
} crew;

typedef struct crew_member {
    crew *team;
    void (*help)(void *data); /* at most once for each task */
    void *data;
    pthread_t thread;
    bool is_started;
} crew_member;

#define CREW_INITIALIZER                                                                                     \
    {                                                                                                        \
        .lock = PTHREAD_MUTEX_INITIALIZER, .has_news = PTHREAD_COND_INITIALIZER,                             \
        .is_idle = PTHREAD_COND_INITIALIZER                                                                  \
    }

/* A thread that cannot be started is no error: it just never helps. */
void crew_start(crew_member *member);
void crew_open_task(crew *team);
/* Lets no more members join, and says whether those that did have finished, after a short wait at most. */
bool crew_close_task(crew *team);
/* Tells all members to end; each is then joined. */
void crew_dismiss(crew *team);
void crew_join(crew_member *member);
