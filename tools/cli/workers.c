/* A worker takes orders through a socket, and prints to files in memory, which are read when it answers or
 * dies. */
#include "tools/cli/workers.h"

#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

/* Threads grow with a file's size, so the bytes that are worked on at once, and the memory, stay bounded. */
enum { BYTES_PER_THREAD = 32 << 20, MOST_WORKERS = 192, BATCH_REDRAW_MILLISECONDS = 250 };
enum { PRINTED, ERRORS, PACKED, STREAM_COUNT };

typedef struct work_order {
    size_t index, threads;
} work_order;

typedef struct batch_worker {
    pid_t process; /* 0 where there is none */
    int socket, streams[STREAM_COUNT];
    work_order order; /* no threads while it is idle */
} batch_worker;

typedef struct file_result {
    char *bytes[STREAM_COUNT];
    size_t lengths[STREAM_COUNT];
    int death; /* the wait status of a worker that did not answer */
    bool is_ready;
} file_result;

typedef struct worker_pool {
    session *run;
    FILE *text;
    const batch *list;
    file_function *function;
    const void *data;
    batch_worker workers[MOST_WORKERS];
    size_t cores, busy_cores;
    file_result *results;
    size_t started, finished, shown;
} worker_pool;

static _Noreturn void serve_orders(const worker_pool *pool, const batch_worker *self, int socket,
                                   pid_t parent)
{
    FILE *packed = fdopen(self->streams[PACKED], "w");
    if (prctl(PR_SET_PDEATHSIG, SIGTERM) != 0 || getppid() != parent || !packed ||
        dup2(self->streams[PRINTED], STDOUT_FILENO) < 0 || dup2(self->streams[ERRORS], STDERR_FILENO) < 0)
        _exit(EXIT_FAILED);
    session_become_worker(pool->run);
    for (work_order order; recv(socket, &order, sizeof order, 0) == sizeof order;) {
        ik_context_set_threads(pool->run->context, (unsigned)order.threads);
        pool->function(pool->run, pool->text ? stdout : NULL, pool->list, order.index, pool->data);
        session_pack_file(pool->run, packed);
        if (fflush(stdout) != 0 || fflush(stderr) != 0 || fflush(packed) != 0 ||
            send(socket, "", 1, MSG_NOSIGNAL) != 1)
            _exit(EXIT_FAILED);
    }
    _exit(EXIT_DONE);
}

/* Gives the wait status. */
static int dismiss_worker(batch_worker *worker)
{
    int status = 0;
    /* Later workers hold copies of the socket, so closing it would not be noticed. */
    shutdown(worker->socket, SHUT_RDWR);
    if (worker->process > 0)
        waitpid(worker->process, &status, 0);
    close(worker->socket);
    for (int i = 0; i < STREAM_COUNT; i++)
        close(worker->streams[i]);
    *worker = (batch_worker){0};
    return status;
}

static bool hire_worker(const worker_pool *pool, batch_worker *worker)
{
    int ends[2] = {-1, -1};
    bool is_equipped = socketpair(AF_UNIX, SOCK_SEQPACKET, 0, ends) == 0;
    worker->socket = ends[0];
    for (int i = 0; i < STREAM_COUNT; i++)
        is_equipped &= (worker->streams[i] = memfd_create(tool_name(), 0)) >= 0;
    pid_t parent = getpid();
    fflush(stdout);
    fflush(stderr);
    worker->process = is_equipped ? fork() : -1;
    if (worker->process == 0)
        serve_orders(pool, worker, ends[1], parent);
    close(ends[1]);
    if (worker->process < 0)
        dismiss_worker(worker);
    return worker->process > 0;
}

static size_t threads_for_next(const worker_pool *pool)
{
    struct stat facts;
    size_t by_size = stat(pool->list->files[pool->started].path, &facts) == 0
                         ? 1 + (size_t)facts.st_size / BYTES_PER_THREAD
                         : 1;
    size_t spare = (pool->cores - pool->busy_cores) / (pool->list->count - pool->started);
    size_t wanted = by_size > spare ? by_size : spare;
    return wanted < pool->cores ? wanted : pool->cores;
}

static void hand_out_files(worker_pool *pool)
{
    for (batch_worker *worker = pool->workers; worker < pool->workers + MOST_WORKERS; worker++) {
        if (pool->started == pool->list->count || pool->busy_cores == pool->cores)
            return;
        if (worker->order.threads)
            continue;
        work_order order = {pool->started, threads_for_next(pool)};
        if (pool->busy_cores + order.threads > pool->cores ||
            (!worker->process && !hire_worker(pool, worker)))
            return;
        if (send(worker->socket, &order, sizeof order, MSG_NOSIGNAL) != sizeof order) {
            dismiss_worker(worker);
            continue;
        }
        worker->order = order;
        pool->busy_cores += order.threads;
        pool->started++;
    }
}

/* The worker shares the file's offset, so it starts anew too. */
static char *drain_stream(int descriptor, size_t *length)
{
    off_t size = lseek(descriptor, 0, SEEK_CUR);
    if (size <= 0)
        return NULL;
    char *bytes = need_memory(malloc((size_t)size));
    for (ssize_t got; (got = pread(descriptor, bytes + *length, (size_t)size - *length, (off_t)*length)) > 0;)
        *length += (size_t)got;
    lseek(descriptor, 0, SEEK_SET);
    return bytes;
}

static void take_answer(worker_pool *pool, batch_worker *worker)
{
    file_result *result = &pool->results[worker->order.index];
    char answer;
    bool is_alive = recv(worker->socket, &answer, 1, 0) == 1;
    for (int i = 0; i < STREAM_COUNT; i++)
        result->bytes[i] = drain_stream(worker->streams[i], &result->lengths[i]);
    result->is_ready = true;
    pool->finished++;
    pool->busy_cores -= worker->order.threads;
    worker->order.threads = 0;
    if (!is_alive) {
        result->lengths[PACKED] = 0;
        result->death = dismiss_worker(worker);
    }
}

static void await_answers(worker_pool *pool)
{
    struct pollfd sockets[MOST_WORKERS];
    nfds_t count = pool->cores < MOST_WORKERS ? pool->cores : MOST_WORKERS;
    for (nfds_t i = 0; i < count; i++)
        sockets[i] =
            (struct pollfd){pool->workers[i].order.threads ? pool->workers[i].socket : -1, POLLIN, 0};
    if (poll(sockets, count, BATCH_REDRAW_MILLISECONDS) <= 0)
        return;
    for (nfds_t i = 0; i < count; i++)
        if (sockets[i].revents)
            take_answer(pool, &pool->workers[i]);
}

static void report_death(session *run, const char *path, int status)
{
    session_begin_file(run, path);
    session_report(run, IK_SEVERITY_ERROR, "worker-ended",
                   "its process ended early (%s%s); the batch goes on",
                   WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : "failed",
                   WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL ? ", perhaps for lack of memory" : "");
    session_end_file(run, false);
}

static void show_results(worker_pool *pool)
{
    for (; pool->shown < pool->list->count && pool->results[pool->shown].is_ready; pool->shown++) {
        file_result *result = &pool->results[pool->shown];
        if (result->lengths[ERRORS] || result->lengths[PRINTED] || pool->run->result)
            session_progress(pool->run, NULL);
        if (result->lengths[ERRORS])
            fwrite(result->bytes[ERRORS], 1, result->lengths[ERRORS], stderr);
        if (result->lengths[PRINTED] && pool->text) {
            fwrite(result->bytes[PRINTED], 1, result->lengths[PRINTED], pool->text);
            fflush(pool->text);
        }
        if (result->lengths[PACKED])
            session_adopt_file(pool->run, result->bytes[PACKED], result->lengths[PACKED]);
        else
            report_death(pool->run, pool->list->files[pool->shown].path, result->death);
        for (int i = 0; i < STREAM_COUNT; i++)
            free(result->bytes[i]);
    }
}

void run_batch(session *run, FILE *text, const batch *list, file_function *function, const void *data)
{
    worker_pool pool = {run, text, list, function, data, .cores = session_thread_count()};
    pool.results = need_memory(calloc(list->count + 1, sizeof *pool.results));
    while (list->count > 1 && pool.finished < list->count) {
        hand_out_files(&pool);
        show_results(&pool);
        if (!pool.busy_cores)
            break;
        session_count_files(run, pool.finished, list->count);
        await_answers(&pool);
    }
    show_results(&pool);
    for (batch_worker *worker = pool.workers; worker < pool.workers + MOST_WORKERS; worker++)
        if (worker->process)
            dismiss_worker(worker);
    free(pool.results);
    /* A lone file is done here, and so are all where no process can be started. */
    for (size_t i = pool.started; i < list->count; i++)
        function(run, text, list, i, data);
}
