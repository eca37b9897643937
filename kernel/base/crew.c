#include "kernel/base/crew.h"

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
enum { STACK_BYTES = 4 << 20, WAIT_NANOSECONDS = 20000000, NANOSECONDS = 1000000000 };

/* A count of events, to be watched or slept on. */
typedef struct news {
    atomic_uint count;
    pthread_cond_t has_come;
} news;

typedef struct crew_member {
    crew *team;
    pthread_t thread;
} crew_member;

struct crew {
    pthread_mutex_t lock;
    news for_members; /* a task is open, or they are dismissed */
    news for_owners;  /* a task is open, or has no helper left */
    atomic_uint free_hands;
    atomic_int borrower_core;
    crew_task *oldest; /* of the open ones */
    bool is_dismissed;
    pid_t process; /* a forked child has the crew, but not its threads */
    cpu_set_t cores;
    unsigned size, started;
    crew_member members[];
};

static int64_t nanoseconds_on(clockid_t clock)
{
    struct timespec now = {0};
    clock_gettime(clock, &now);
    return (int64_t)now.tv_sec * NANOSECONDS + now.tv_nsec;
}

/* It is held for moments, and a thread that slept on it would be slow to come back. */
static void take_lock(crew *team)
{
    while (pthread_mutex_trylock(&team->lock) != 0)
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
static bool leave_out_borrower(const crew *team, cpu_set_t *others)
{
    int taken = team->borrower_core;
    if (taken >= 0)
        CPU_CLR((size_t)taken, others);
    return CPU_COUNT(others) > 0;
}

static void take_cores(const cpu_set_t *cores)
{
    if (CPU_COUNT(cores))
        sched_setaffinity(0, sizeof *cores, cores);
}

static void sleep_for_news(crew *team, unsigned seen)
{
    cpu_set_t allowed = {0};
    sched_getaffinity(0, sizeof allowed, &allowed);
    cpu_set_t others = allowed;
    leave_out_borrower(team, &others);
    take_cores(&others);
    take_lock(team);
    while (team->for_members.count == seen)
        pthread_cond_wait(&team->for_members.has_come, &team->lock);
    pthread_mutex_unlock(&team->lock);
    take_cores(&allowed);
}

static void unlink_task(crew *team, const crew_task *task)
{
    crew_task **link = &team->oldest;
    while (*link && *link != task)
        link = &(*link)->later;
    if (*link)
        *link = task->later;
}

/* Is called with the lock, and gives it up. The oldest task has the largest pieces. */
static void help_with_oldest(crew *team, unsigned member)
{
    crew_task *task = team->oldest;
    task->helpers++;
    team->free_hands--;
    pthread_mutex_unlock(&team->lock);
    task->help(task->data, member);
    take_lock(team);
    unlink_task(team, task);
    team->free_hands++;
    if (--task->helpers == 0)
        announce(&team->for_owners);
    pthread_mutex_unlock(&team->lock);
}

static void *serve(void *data)
{
    const crew_member *self = data;
    crew *team = self->team;
    unsigned number = (unsigned)(self - team->members) + 1;
    take_cores(&team->cores);
    for (take_lock(team); !team->is_dismissed; take_lock(team)) {
        if (team->oldest) {
            help_with_oldest(team, number);
            continue;
        }
        unsigned seen = team->for_members.count;
        pthread_mutex_unlock(&team->lock);
        if (!spin_for(&team->for_members, seen,
                      number <= EAGER_MEMBERS ? EAGER_SPIN_NANOSECONDS : SPIN_NANOSECONDS))
            sleep_for_news(team, seen);
    }
    pthread_mutex_unlock(&team->lock);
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

static bool start_member(crew *team, bool keeps_apart)
{
    crew_member *member = &team->members[team->started];
    member->team = team;
    pthread_attr_t attributes;
    cpu_set_t others = team->cores;
    if (pthread_attr_init(&attributes) != 0)
        return false;
    if (keeps_apart && leave_out_borrower(team, &others))
        pthread_attr_setaffinity_np(&attributes, sizeof others, &others);
    bool is_started = pthread_attr_setstacksize(&attributes, STACK_BYTES) == 0 &&
                      pthread_create(&member->thread, &attributes, serve, member) == 0;
    pthread_attr_destroy(&attributes);
    team->started += is_started;
    return is_started;
}

static void start_members(crew *team, unsigned wanted)
{
    sigset_t before;
    block_outside_signals(&before);
    /* A sandbox may forbid choosing cores. */
    while (team->started < wanted && (start_member(team, true) || start_member(team, false)))
        continue;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

static void end_crew(crew *team)
{
    if (team && team->process == getpid()) {
        take_lock(team);
        team->is_dismissed = true;
        announce(&team->for_members);
        pthread_mutex_unlock(&team->lock);
        for (unsigned i = 0; i < team->started; i++)
            pthread_join(team->members[i].thread, NULL);
    }
    free(team);
}

crew *crew_borrow(crew_quarters *quarters, unsigned members)
{
    crew *team = atomic_exchange(quarters, NULL);
    if (!team || team->size != members || team->process != getpid()) {
        end_crew(team);
        team = malloc(sizeof *team + members * sizeof(crew_member));
        if (!team)
            return NULL;
        *team = (crew){.lock = PTHREAD_MUTEX_INITIALIZER,
                       .for_members.has_come = PTHREAD_COND_INITIALIZER,
                       .for_owners.has_come = PTHREAD_COND_INITIALIZER,
                       .free_hands = members,
                       .process = getpid(),
                       .size = members};
        sched_getaffinity(0, sizeof team->cores, &team->cores);
    }
    team->borrower_core = sched_getcpu();
    return team;
}

void crew_give_back(crew_quarters *quarters, crew *team)
{
    end_crew(atomic_exchange(quarters, team));
}

void crew_dismiss(crew_quarters *quarters)
{
    crew_give_back(quarters, NULL);
}

unsigned crew_free_hands(const crew *team)
{
    return atomic_load_explicit(&team->free_hands, memory_order_relaxed);
}

void crew_open(crew *team, crew_task *task, unsigned useful_helpers)
{
    take_lock(team);
    crew_task **link = &team->oldest;
    while (*link)
        link = &(*link)->later;
    *link = task;
    unsigned busy = team->free_hands < team->size ? team->size - team->free_hands : 0;
    unsigned wanted = useful_helpers < team->size - busy ? busy + useful_helpers : team->size;
    if (team->started < wanted)
        start_members(team, wanted);
    announce(&team->for_members);
    announce(&team->for_owners);
    pthread_mutex_unlock(&team->lock);
}

void crew_close(crew *team, crew_task *task)
{
    take_lock(team);
    unlink_task(team, task);
    pthread_mutex_unlock(&team->lock);
}

static void wait_for_news(crew *team, unsigned seen)
{
    if (spin_for(&team->for_owners, seen, EAGER_SPIN_NANOSECONDS))
        return;
    int64_t end = nanoseconds_on(CLOCK_REALTIME) + WAIT_NANOSECONDS;
    take_lock(team);
    if (team->for_owners.count == seen)
        pthread_cond_timedwait(&team->for_owners.has_come, &team->lock,
                               &(struct timespec){end / NANOSECONDS, end % NANOSECONDS});
    pthread_mutex_unlock(&team->lock);
}

bool crew_has_finished(crew *team, const crew_task *task, bool may_help)
{
    if (!task->helpers)
        return true;
    take_lock(team);
    team->free_hands += may_help;
    if (may_help && team->oldest) {
        help_with_oldest(team, 0);
    } else {
        unsigned seen = team->for_owners.count;
        pthread_mutex_unlock(&team->lock);
        if (task->helpers)
            wait_for_news(team, seen);
    }
    team->free_hands -= may_help;
    return !task->helpers;
}
