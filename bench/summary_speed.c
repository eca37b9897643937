/* The speed and peak memory of `igesinfo FILE` on files of 100 MB: one of trimmed splines with long numbers,
 * and one of nothing but short lines, which has the most entities for its size. Best of five, from the page
 * cache. */
#include <fcntl.h>
#include <limits.h>
#include <math.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "igeskit/author.h"

enum { RUNS = 5, NET_SIDE = 8, LOOP_POINTS = 12, FACES = 12900, LINES = 412000 };

static void add_faces(ik_author *author)
{
    double net[3 * NET_SIDE * NET_SIDE];
    for (int face = 0; face < FACES; face++) {
        for (size_t i = 0; i < sizeof net / sizeof *net; i++)
            net[i] = 100 * sin(face + 0.37 * (double)i);
        int32_t surface = ik_add_nurbs_surface(author, (unsigned[]){3, 3}, (size_t[]){NET_SIDE, NET_SIDE},
                                               NULL, NULL, net, NULL);
        ik_loop loop = {0, ik_add_nurbs_curve(author, 3, LOOP_POINTS, NULL, net, NULL)};
        ik_add_trimmed_surface(author, surface, &loop, 1);
    }
}

static void add_lines(ik_author *author)
{
    for (int i = 0; i < LINES; i++)
        ik_add_line(author, (double[]){i, 0.5, 0}, (double[]){i, 0.25 * i, 10});
}

static bool succeeds(pid_t child, struct rusage *usage)
{
    int status;
    return child > 0 && wait4(child, &status, 0, usage) == child && status == 0;
}

/* In a process of its own, since a child's peak memory starts at its parent's. */
static bool make_file(const char *path, void (*add)(ik_author *))
{
    pid_t child = fork();
    if (child != 0)
        return succeeds(child, NULL);
    ik_document *document = NULL;
    ik_author *author = NULL;
    ik_document_create(NULL, IK_UNIT_MILLIMETRE, &document);
    ik_author_create(NULL, document, &author);
    add(author);
    _exit(ik_author_status(author) != IK_OK || ik_document_write_file(NULL, document, path) != IK_OK);
}

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static bool measure(const char *title, char *path, char *threads)
{
    char *arguments[] = {"build/bin/igesinfo", path, "-j", threads, NULL};
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
    struct stat facts;
    double best = INFINITY, peak = 0;
    bool is_sound = stat(path, &facts) == 0;
    for (int run = 0; run < RUNS && is_sound; run++) {
        struct rusage usage = {0};
        pid_t child;
        double start = now();
        is_sound = posix_spawn(&child, arguments[0], &actions, NULL, arguments, environ) == 0 &&
                   succeeds(child, &usage);
        best = fmin(best, now() - start);
        peak = fmax(peak, 1024.0 * (double)usage.ru_maxrss);
    }
    posix_spawn_file_actions_destroy(&actions);
    double size = (double)facts.st_size;
    if (is_sound)
        printf("%-8s %.0f MB, -j %s: %.3f s, %.0f MB/s, peak memory %.2f x the file\n", title, size / 1e6,
               threads, best, size / 1e6 / best, peak / size);
    return is_sound;
}

static bool run_case(const char *title, void (*add)(ik_author *))
{
    char path[] = "build/bench/summary_speed.igs";
    bool is_sound = make_file(path, add) && measure(title, path, "1") && measure(title, path, "2");
    unlink(path);
    return is_sound;
}

int main(void)
{
    if (run_case("splines", add_faces) && run_case("lines", add_lines))
        return EXIT_SUCCESS;
    fputs("failed; run this with ./dev bench\n", stderr);
    return EXIT_FAILURE;
}
