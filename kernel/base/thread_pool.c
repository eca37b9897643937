#include "kernel/base/thread_pool.h"

#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdint.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

/* Waking a core takes longer than most gaps between tasks, so a thread spins for a while before it sleeps.
 * Only a few spin for long, since a container may see many more cores than it has time on. */
enum { EAGER_MEMBERS = 3, EAGER_SPIN_NANOSECONDS = 2000000, SPIN_NANOSECONDS = 100000 };
/* Starting and ending a thread costs up to 0.4 ms in a virtual machine, which shorter work does not repay. */
enum { PATIENCE_NANOSECONDS = 1000000 };
enum { STACK_BYTES = 4 << 20, WAIT_NANOSECONDS = 20000000, NANOSECONDS = 1000000000 };

/* A count of events, to be watched or slept on. */
typedef struct news {
    atomic_uint count;
    pthread_cond_t has_come;
} news;

typedef struct pool_thread {
    thread_pool *pool;
    pthread_t thread;
} pool_thread;

struct thread_pool {
    pthread_mutex_t lock;
    news for_members; /* a task is open, or they are dismissed */
    news for_owners;  /* a task is open, or has no helper left */
    atomic_uint idle_threads;
    atomic_int borrower_core;
    pool_task *oldest; /* of the open ones */
    bool is_dismissed;
    pid_t process; /* a forked child has the pool, but not its threads */
    cpu_set_t cores;
    int64_t due; /* no member is started before this time; 0 once it has passed */
    unsigned size, started, wanted;
    pool_thread members[];
};

static int64_t nanoseconds_on(clockid_t clock)
{
    struct timespec now = {0};
    clock_gettime(clock, &now);
    return (int64_t)now.tv_sec * NANOSECONDS + now.tv_nsec;
}

/* It is held for moments, and a thread that slept on it would be slow to come back. */
static void take_lock(thread_pool *pool)
{
    while (pthread_mutex_trylock(&pool->lock) != 0)
        sched_yield();
}

/* Under the lock. */
static void announce(news *channel)
{
    channel->count++;
    pthread_cond_broadcast(&channel->has_come);
}

static bool spin_for(const news *channel, unsigned seen, int64_t nanoseconds)
{
    for (int64_t end = nanoseconds_on(CLOCK_MONOTONIC) + nanoseconds; channel->count == seen; sched_yield())
        if (nanoseconds_on(CLOCK_MONOTONIC) >= end)
            return false;
    return true;
}

/* Linux tends to start or wake a thread on the core of the one that asks, above all in a virtual machine, and
 * takes milliseconds to part them. So a member keeps off that core until it runs. */
static bool leave_out_borrower(const thread_pool *pool, cpu_set_t *others)
{
    int taken = pool->borrower_core;
    if (taken >= 0)
        CPU_CLR((size_t)taken, others);
    return CPU_COUNT(others) > 0;
}

static void take_cores(const cpu_set_t *cores)
{
    if (CPU_COUNT(cores))
        sched_setaffinity(0, sizeof *cores, cores);
}

static void sleep_for_news(thread_pool *pool, unsigned seen)
{
    cpu_set_t allowed = {0};
    sched_getaffinity(0, sizeof allowed, &allowed);
    cpu_set_t others = allowed;
    leave_out_borrower(pool, &others);
    take_cores(&others);
    take_lock(pool);
    while (pool->for_members.count == seen)
        pthread_cond_wait(&pool->for_members.has_come, &pool->lock);
    pthread_mutex_unlock(&pool->lock);
    take_cores(&allowed);
}

static void unlink_task(thread_pool *pool, const pool_task *task)
{
    pool_task **link = &pool->oldest;
    while (*link && *link != task)
        link = &(*link)->later;
    if (*link)
        *link = task->later;
}

/* Is called with the lock, and gives it up. The oldest task has the largest pieces. */
static void help_with_oldest(thread_pool *pool, unsigned member)
{
    pool_task *task = pool->oldest;
    task->helpers++;
    pool->idle_threads--;
    pthread_mutex_unlock(&pool->lock);
    task->help(task->data, member);
    take_lock(pool);
    unlink_task(pool, task);
    pool->idle_threads++;
    if (--task->helpers == 0)
        announce(&pool->for_owners);
    pthread_mutex_unlock(&pool->lock);
}

static void *serve(void *data)
{
    const pool_thread *self = data;
    thread_pool *pool = self->pool;
    unsigned number = (unsigned)(self - pool->members) + 1;
    take_cores(&pool->cores);
    for (take_lock(pool); !pool->is_dismissed; take_lock(pool)) {
        if (pool->oldest) {
            help_with_oldest(pool, number);
            continue;
        }
        unsigned seen = pool->for_members.count;
        pthread_mutex_unlock(&pool->lock);
        if (!spin_for(&pool->for_members, seen,
                      number <= EAGER_MEMBERS ? EAGER_SPIN_NANOSECONDS : SPIN_NANOSECONDS))
            sleep_for_news(pool, seen);
    }
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

/* A member takes only the signals that it causes; the others are for the program's own threads. */
static void block_outside_signals(sigset_t *before)
{
    static const int CAUSED[] = {SIGABRT, SIGBUS, SIGFPE, SIGILL, SIGPIPE, SIGPROF, SIGSEGV, SIGXFSZ};
    sigset_t blocked;
    sigfillset(&blocked);
    for (size_t i = 0; i < sizeof CAUSED / sizeof *CAUSED; i++)
        sigdelset(&blocked, CAUSED[i]);
    pthread_sigmask(SIG_BLOCK, &blocked, before);
}

static bool start_member(thread_pool *pool, bool keeps_apart)
{
    pool_thread *member = &pool->members[pool->started];
    member->pool = pool;
    pthread_attr_t attributes;
    cpu_set_t others = pool->cores;
    if (pthread_attr_init(&attributes) != 0)
        return false;
    if (keeps_apart && leave_out_borrower(pool, &others))
        pthread_attr_setaffinity_np(&attributes, sizeof others, &others);
    bool is_started = pthread_attr_setstacksize(&attributes, STACK_BYTES) == 0 &&
                      pthread_create(&member->thread, &attributes, serve, member) == 0;
    pthread_attr_destroy(&attributes);
    pool->started += is_started;
    return is_started;
}

static void start_members(thread_pool *pool)
{
    if (pool->due && nanoseconds_on(CLOCK_MONOTONIC) < pool->due)
        return;
    if (pool->due)
        pool->due = 0;
    sigset_t before;
    block_outside_signals(&before);
    /* A sandbox may forbid choosing cores. */
    while (pool->started < pool->wanted && (start_member(pool, true) || start_member(pool, false)))
        continue;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

static void end_pool(thread_pool *pool)
{
    if (pool && pool->process == getpid()) {
        take_lock(pool);
        pool->is_dismissed = true;
        announce(&pool->for_members);
        pthread_mutex_unlock(&pool->lock);
        for (unsigned i = 0; i < pool->started; i++)
            pthread_join(pool->members[i].thread, NULL);
    }
    free(pool);
}

thread_pool *pool_borrow(pool_slot *idle_pool, unsigned members, bool is_patient)
{
    thread_pool *pool = atomic_exchange(idle_pool, NULL);
    if (!pool || pool->size != members || pool->process != getpid()) {
        end_pool(pool);
        pool = malloc(sizeof *pool + members * sizeof(pool_thread));
        if (!pool)
            return NULL;
        *pool = (thread_pool){.lock = PTHREAD_MUTEX_INITIALIZER,
                              .for_members.has_come = PTHREAD_COND_INITIALIZER,
                              .for_owners.has_come = PTHREAD_COND_INITIALIZER,
                              .idle_threads = members,
                              .process = getpid(),
                              .due = nanoseconds_on(CLOCK_MONOTONIC) + PATIENCE_NANOSECONDS,
                              .size = members};
        sched_getaffinity(0, sizeof pool->cores, &pool->cores);
    }
    if (!is_patient && pool->due)
        pool->due = 0;
    pool->borrower_core = sched_getcpu();
    return pool;
}

void pool_give_back(pool_slot *idle_pool, thread_pool *pool)
{
    end_pool(atomic_exchange(idle_pool, pool));
}

void pool_dismiss(pool_slot *idle_pool)
{
    pool_give_back(idle_pool, NULL);
}

unsigned pool_idle_threads(const thread_pool *pool)
{
    return atomic_load_explicit(&pool->idle_threads, memory_order_relaxed);
}

void pool_open(thread_pool *pool, pool_task *task, unsigned useful_helpers)
{
    take_lock(pool);
    pool_task **link = &pool->oldest;
    while (*link)
        link = &(*link)->later;
    *link = task;
    unsigned busy = pool->idle_threads < pool->size ? pool->size - pool->idle_threads : 0;
    unsigned wanted = useful_helpers < pool->size - busy ? busy + useful_helpers : pool->size;
    pool->wanted = wanted > pool->wanted ? wanted : pool->wanted;
    if (pool->started < wanted)
        start_members(pool);
    announce(&pool->for_members);
    announce(&pool->for_owners);
    pthread_mutex_unlock(&pool->lock);
}

/* While `due` is set no member has started, so the first look needs no lock. */
void pool_poll(thread_pool *pool)
{
    if (!pool->due || !pool->oldest)
        return;
    take_lock(pool);
    start_members(pool);
    pthread_mutex_unlock(&pool->lock);
}

void pool_close(thread_pool *pool, pool_task *task)
{
    take_lock(pool);
    unlink_task(pool, task);
    pthread_mutex_unlock(&pool->lock);
}

static void wait_for_news(thread_pool *pool, unsigned seen)
{
    if (spin_for(&pool->for_owners, seen, EAGER_SPIN_NANOSECONDS))
        return;
    int64_t end = nanoseconds_on(CLOCK_REALTIME) + WAIT_NANOSECONDS;
    take_lock(pool);
    if (pool->for_owners.count == seen)
        pthread_cond_timedwait(&pool->for_owners.has_come, &pool->lock,
                               &(struct timespec){end / NANOSECONDS, end % NANOSECONDS});
    pthread_mutex_unlock(&pool->lock);
}

bool pool_has_finished(thread_pool *pool, const pool_task *task, bool may_help)
{
    if (!task->helpers)
        return true;
    take_lock(pool);
    pool->idle_threads += may_help;
    if (may_help && pool->oldest) {
        help_with_oldest(pool, 0);
    } else {
        unsigned seen = pool->for_owners.count;
        pthread_mutex_unlock(&pool->lock);
        if (task->helpers)
            wait_for_news(pool, seen);
    }
    pool->idle_threads -= may_help;
    return !task->helpers;
}
