/* Threads that help with whatever tasks are open. A task waits only for those that have joined it, so a short
 * one does not pay for waking them. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>

typedef struct crew crew;

/* Where a crew waits between tasks, so that its threads are started once. All zero is empty. */
typedef _Atomic(crew *) crew_quarters;

/* Whoever opens a task sets the first two fields, and keeps it until crew_has_finished says so. */
typedef struct crew_task {
    /* Returns when nothing is left to begin. Members count from 1; 0 is the thread that borrowed the crew. */
    void (*help)(void *data, unsigned member);
    void *data;
    struct crew_task *later;
    atomic_uint helpers;
} crew_task;

/* Null if memory is short. Threads are started as tasks need them; one that cannot be is no error. */
crew *crew_borrow(crew_quarters *quarters, unsigned members);
void crew_give_back(crew_quarters *quarters, crew *team);
/* Ends the threads of the crew that waits there, if any. */
void crew_dismiss(crew_quarters *quarters);

/* A hint, which is cheap to ask for. */
unsigned crew_free_hands(const crew *team);

/* A helper may open a task of its own. */
void crew_open(crew *team, crew_task *task, unsigned useful_helpers);
/* Lets no more helpers join. */
void crew_close(crew *team, crew_task *task);
/* Whether all have left a closed task, after a short wait at most. Only the borrower, between its own pieces
 * of work, `may_help` with other tasks meanwhile. */
bool crew_has_finished(crew *team, const crew_task *task, bool may_help);
