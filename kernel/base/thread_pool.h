/* Threads that help with whatever tasks are open. A task waits only for those that have joined it, so a short
 * one does not pay for waking them. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>

typedef struct thread_pool thread_pool;

/* Where a pool waits between tasks, so that its threads are started once. All zero is empty. */
typedef _Atomic(thread_pool *) pool_slot;

/* Whoever opens a task sets the first two fields, and keeps it until pool_has_finished says so. */
typedef struct pool_task {
    /* Returns when nothing is left to begin. Members count from 1; 0 is the thread that borrowed the pool. */
    void (*help)(void *data, unsigned member);
    void *data;
    struct pool_task *later;
    atomic_uint helpers;
} pool_task;

/* Null if memory is short. Threads are started as tasks need them; one that cannot be is no error. If the
 * borrower is patient, none is started until the pool is a millisecond old. */
thread_pool *pool_borrow(pool_slot *idle_pool, unsigned members, bool is_patient);
void pool_give_back(pool_slot *idle_pool, thread_pool *pool);
/* Ends the threads of the pool that waits there, if any. */
void pool_dismiss(pool_slot *idle_pool);

/* A hint, which is cheap to ask for. */
unsigned pool_idle_threads(const thread_pool *pool);

/* A helper may open a task of its own. */
void pool_open(thread_pool *pool, pool_task *task, unsigned useful_helpers);
/* For the borrower, during a task: starts the members that were put off, once they are due. */
void pool_poll(thread_pool *pool);
/* Lets no more helpers join. */
void pool_close(thread_pool *pool, pool_task *task);
/* Whether all have left a closed task, after a short wait at most. Only the borrower, between its own pieces
 * of work, `may_help` with other tasks meanwhile. */
bool pool_has_finished(thread_pool *pool, const pool_task *task, bool may_help);
