/* Measuring the built tools on generated files. Any fault, a wrong result included, ends the benchmark. */
#pragma once

#include <limits.h>

#include "bench/support/shapes.h"

#define MEGABYTE 1e6

typedef struct trial_input {
    char path[PATH_MAX];
    double bytes;
    known_measures known;
} trial_input;

typedef struct trial_cost {
    double seconds, processor_seconds, bytes_of_memory;
} trial_cost;

#define NO_TRIAL_YET ((trial_cost){INFINITY, INFINITY, INFINITY})

/* A path in a folder that is removed at exit. */
void name_trial_file(char path[PATH_MAX], const char *name);
trial_input generate_input(const generated_shape *shape, uint32_t count);
/* Converts to STL with igescvt, on all cores if `threads` is 0, and lowers each figure of `best` that this
 * run beats. */
void try_conversion(const trial_input *input, unsigned threads, trial_cost *best);

/* A tool that writes STL, and its options. */
typedef struct trial_command {
    const char *tool, *options[3];
} trial_command;

/* The same with the mean of several runs on all cores. A short run can find a quiet moment that a long one
 * cannot, so sizes are compared over equal amounts of work. */
void try_repeatedly(const trial_command *command, const trial_input *input, int times, trial_cost *best);
/* Two conversions on a core each, which share nothing but the machine. Only the seconds count. */
void try_conversions_side_by_side(const trial_input *input, trial_cost *best);

/* A mesh of the input as binary STL, with some facets turned and some missing. */
trial_input damaged_mesh(const trial_input *input);

/* Converts it once, and compares the mesh with what is known. */
void check_conversion(const trial_input *input);

/* The clocks of this process. */
trial_cost clocks_now(void);
void keep_best_since(trial_cost start, trial_cost *best);

/* Prints the figure, marked if it is on the wrong side of the bound. */
void print_at_most(double figure, double bound);
void print_at_least(double figure, double bound);
/* The exit status: whether every bound was met. */
int trial_status(void);
void require(bool condition, const char *what);
