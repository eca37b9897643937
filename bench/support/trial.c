#include "bench/support/trial.h"

#include <ftw.h>
#include <sched.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

/* Of a mesh at the default accuracy. */
#define MEASURE_FRACTION 0.025

enum { TEXT_BYTES = 1 << 14, NUMBER_BYTES = 16, KIBIBYTE = 1024 };

static const char GENERATOR[] = BUILD_DIRECTORY "/bench/generate",
                  CONVERTER[] = BUILD_DIRECTORY "/bin/igescvt";

static char folder[PATH_MAX / 2];
static bool has_missed;

void require(bool condition, const char *what)
{
    if (!condition) {
        fprintf(stderr, "failed: %s\n", what);
        exit(EXIT_FAILURE);
    }
}

static int remove_entry(const char *path, const struct stat *facts, int kind, struct FTW *position)
{
    (void)facts, (void)kind, (void)position;
    return remove(path);
}

static void remove_folder(void)
{
    nftw(folder, remove_entry, 1, FTW_DEPTH | FTW_PHYS);
}

void name_trial_file(char path[PATH_MAX], const char *name)
{
    if (!*folder) {
        snprintf(folder, sizeof folder, "%s/igeskit-bench-XXXXXX",
                 getenv("TMPDIR") ? getenv("TMPDIR") : P_tmpdir);
        require(mkdtemp(folder) && atexit(remove_folder) == 0, "making a temporary folder");
    }
    snprintf(path, PATH_MAX, "%s/%s", folder, name);
}

static double seconds_of(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

trial_cost clocks_now(void)
{
    return (trial_cost){seconds_of(CLOCK_MONOTONIC), seconds_of(CLOCK_PROCESS_CPUTIME_ID), 0};
}

static void keep_best(trial_cost cost, trial_cost *best)
{
    *best = (trial_cost){lesser(best->seconds, cost.seconds),
                         lesser(best->processor_seconds, cost.processor_seconds),
                         lesser(best->bytes_of_memory, cost.bytes_of_memory)};
}

void keep_best_since(trial_cost start, trial_cost *best)
{
    trial_cost now = clocks_now();
    keep_best((trial_cost){now.seconds - start.seconds, now.processor_seconds - start.processor_seconds, 0},
              best);
}

/* Keeps the start of what the program prints. */
static trial_cost run_program(const char *const *words, char printed[TEXT_BYTES])
{
    FILE *output = tmpfile();
    require(output, "making a temporary file");
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, fileno(output), STDOUT_FILENO);
    pid_t child = 0;
    int status = 0;
    struct rusage used = {0};
    double start = seconds_of(CLOCK_MONOTONIC);
    require(posix_spawn(&child, words[0], &actions, NULL, (char *const *)words, environ) == 0 &&
                wait4(child, &status, 0, &used) == child && status == 0,
            words[0]);
    trial_cost cost = {seconds_of(CLOCK_MONOTONIC) - start,
                       (double)(used.ru_utime.tv_sec + used.ru_stime.tv_sec) +
                           (double)(used.ru_utime.tv_usec + used.ru_stime.tv_usec) / 1e6,
                       (double)used.ru_maxrss * KIBIBYTE};
    posix_spawn_file_actions_destroy(&actions);
    rewind(output);
    printed[fread(printed, 1, TEXT_BYTES - 1, output)] = '\0';
    fclose(output);
    return cost;
}

static double number_after(const char *json, const char *key)
{
    const char *found = strstr(json, key);
    require(found, key);
    return strtod(found + strlen(key), NULL);
}

static known_measures measures_in(const char *json)
{
    return (known_measures){number_after(json, "\"area\":"), number_after(json, "\"volume\":")};
}

/* In a process of its own, since a child's peak memory counts that of its parent. */
trial_input generate_input(const generated_shape *shape, uint32_t count)
{
    trial_input input;
    char text[TEXT_BYTES], number[NUMBER_BYTES];
    snprintf(number, sizeof number, "%u", count);
    snprintf(text, sizeof text, "%s-%u.igs", shape->name, count);
    name_trial_file(input.path, text);
    run_program((const char *const[]){GENERATOR, shape->name, number, input.path, NULL}, text);
    struct stat facts = {0};
    require(stat(input.path, &facts) == 0, input.path);
    input.bytes = (double)facts.st_size;
    input.known = measures_in(text);
    /* Or the system would be writing it out during the measurements. */
    sync();
    return input;
}

static bool agrees(double found, double known)
{
    return known == 0 || fabs(found - known) <= MEASURE_FRACTION * known;
}

void try_conversion(const trial_input *input, unsigned threads, trial_cost *best)
{
    char output[PATH_MAX], printed[TEXT_BYTES], jobs[NUMBER_BYTES];
    name_trial_file(output, "output.stl");
    snprintf(jobs, sizeof jobs, "-j%u", threads);
    keep_best(
        run_program((const char *const[]){CONVERTER, input->path, output, "-q", threads ? jobs : NULL, NULL},
                    printed),
        best);
    require(unlink(output) == 0, output);
}

void try_repeatedly(const trial_command *command, const trial_input *input, int times, trial_cost *best)
{
    char tool[PATH_MAX], output[PATH_MAX], printed[TEXT_BYTES];
    snprintf(tool, sizeof tool, "%s/bin/%s", BUILD_DIRECTORY, command->tool);
    name_trial_file(output, "output.stl");
    const char *const *options = command->options, *const words[] = {tool,       input->path, "-o",
                                                                     output,     "-q",        options[0],
                                                                     options[1], options[2],  NULL};
    trial_cost mean = {0, 0, 0};
    for (int i = 0; i < times; i++) {
        trial_cost cost = run_program(words, printed);
        require(unlink(output) == 0, output);
        mean = (trial_cost){mean.seconds + cost.seconds / times,
                            mean.processor_seconds + cost.processor_seconds / times, cost.bytes_of_memory};
    }
    keep_best(mean, best);
}

/* Each missing facet gives its place to a second copy of the one before. */
static void damage_facets(FILE *from, FILE *to)
{
    enum { HEADER_BYTES = 84, FACET_BYTES = 50, CORNER_BYTES = 12, TURNED_EVERY = 97, MISSING_EVERY = 211 };
    char facet[HEADER_BYTES], last[FACET_BYTES] = "";
    require(fread(facet, HEADER_BYTES, 1, from) && fwrite(facet, HEADER_BYTES, 1, to), "copying a header");
    for (uint32_t i = 1; fread(facet, FACET_BYTES, 1, from); i++) {
        if (i % MISSING_EVERY)
            memcpy(last, facet, FACET_BYTES);
        if (i % MISSING_EVERY && i % TURNED_EVERY == 0) {
            memcpy(last + CORNER_BYTES, facet + (size_t)2 * CORNER_BYTES, CORNER_BYTES);
            memcpy(last + (size_t)2 * CORNER_BYTES, facet + CORNER_BYTES, CORNER_BYTES);
        }
        require(fwrite(last, FACET_BYTES, 1, to), "writing a facet");
    }
}

trial_input damaged_mesh(const trial_input *input)
{
    trial_input damaged = *input;
    char sound[PATH_MAX], printed[TEXT_BYTES];
    name_trial_file(sound, "sound.stl");
    memcpy(strrchr(damaged.path, '.'), ".stl", sizeof ".stl");
    run_program((const char *const[]){CONVERTER, input->path, sound, "-q", NULL}, printed);
    FILE *from = fopen(sound, "rb"), *to = fopen(damaged.path, "wb");
    require(from && to, damaged.path);
    damage_facets(from, to);
    damaged.bytes = (double)ftell(to);
    require(fclose(from) == 0 && fclose(to) == 0 && unlink(sound) == 0, damaged.path);
    return damaged;
}

void try_conversions_side_by_side(const trial_input *input, trial_cost *best)
{
    cpu_set_t allowed;
    char outputs[2][PATH_MAX];
    pid_t children[2] = {0, 0};
    name_trial_file(outputs[0], "first.stl");
    name_trial_file(outputs[1], "second.stl");
    require(sched_getaffinity(0, sizeof allowed, &allowed) == 0 && CPU_COUNT(&allowed) > 1,
            "having two cores");
    trial_cost start = clocks_now();
    for (size_t core = 0, started = 0; started < 2; core++) {
        if (!CPU_ISSET(core, &allowed))
            continue;
        cpu_set_t one;
        CPU_ZERO(&one);
        CPU_SET(core, &one);
        const char *const words[] = {CONVERTER, input->path, outputs[started], "-j1", "-q", NULL};
        require(sched_setaffinity(0, sizeof one, &one) == 0 &&
                    posix_spawn(&children[started++], CONVERTER, NULL, NULL, (char *const *)words, environ) ==
                        0,
                CONVERTER);
    }
    for (int i = 0, status = 0; i < 2; i++)
        require(waitpid(children[i], &status, 0) == children[i] && status == 0, CONVERTER);
    keep_best_since(start, best);
    require(sched_setaffinity(0, sizeof allowed, &allowed) == 0 && unlink(outputs[0]) == 0 &&
                unlink(outputs[1]) == 0,
            outputs[0]);
}

void check_conversion(const trial_input *input)
{
    char printed[TEXT_BYTES];
    run_program(
        (const char *const[]){CONVERTER, input->path, "--to", "stl", "-o", "/dev/null", "--json", NULL},
        printed);
    known_measures found = measures_in(printed);
    require(agrees(found.area, input->known.area) && agrees(found.volume, input->known.volume) &&
                (input->known.volume == 0 || strstr(printed, "\"open_edges\": 0,")),
            "the mesh has the true area or volume");
}

static void print_figure(double figure, bool is_met)
{
    printf(" %7.2f%-7s", figure, is_met ? "" : " MISSED");
    has_missed |= !is_met;
}

void print_at_most(double figure, double bound)
{
    print_figure(figure, figure <= bound);
}

void print_at_least(double figure, double bound)
{
    print_figure(figure, figure >= bound);
}

int trial_status(void)
{
    return has_missed ? EXIT_FAILURE : EXIT_SUCCESS;
}
