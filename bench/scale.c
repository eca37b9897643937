/* Ten times the input may cost twelve times the time and the memory: to convert each generated shape, to
 * repair a damaged mesh, to make an even mesh, and to thicken. */
#include <stdio.h>
#include <unistd.h>

#include "bench/support/trial.h"
#include "kernel/base/array.h"

enum { ROUNDS = 3, GROWTH = 10, MOST_COST_GROWTH = 12 };

static const trial_command CONVERSION = {"igescvt", {NULL}},
                           REPAIR = {"igeshealing", {"--fill-holes", "--require-closed"}};

typedef struct further_trial {
    const char *name, *shape;
    uint32_t count;
    bool is_damaged_mesh;
    const trial_command *command;
} further_trial;

/* Each damaged mesh has about 400,000 facets. */
static const further_trial FURTHER_TRIALS[] = {
    {"repair parts", "parts", 20, true, &REPAIR},
    {"repair shell", "shell", 200000, true, &REPAIR},
    {"even parts", "parts", 10, false, &(trial_command){"igestess", {"--size=5"}}},
    {"even shell", "shell", 20000, false, &(trial_command){"igestess", {"--size=3"}}},
    {"thicken holes", "holes", 2000, false, &(trial_command){"igestess", {"--thicken=1"}}}};

/* Removes the inputs. */
static void compare_sizes(const char *name, uint32_t count, const trial_input inputs[2],
                          const trial_command *command)
{
    trial_cost small = NO_TRIAL_YET, large = NO_TRIAL_YET;
    for (int round = 0; round < ROUNDS; round++) {
        try_repeatedly(command, &inputs[0], GROWTH, &small);
        try_repeatedly(command, &inputs[1], 1, &large);
    }
    printf("%-14s %8u %8.3f %8.3f %7.0f %7.0f", name, count, small.seconds, large.seconds,
           small.bytes_of_memory / MEGABYTE, large.bytes_of_memory / MEGABYTE);
    print_at_most(large.seconds / small.seconds, MOST_COST_GROWTH);
    print_at_most(large.processor_seconds / small.processor_seconds, MOST_COST_GROWTH);
    print_at_most(large.bytes_of_memory / small.bytes_of_memory, MOST_COST_GROWTH);
    putchar('\n');
    fflush(stdout);
    unlink(inputs[0].path);
    unlink(inputs[1].path);
}

static void compare_further(const further_trial *trial)
{
    trial_input inputs[2];
    for (int i = 0; i < 2; i++) {
        trial_input made =
            generate_input(find_generated_shape(trial->shape), i ? trial->count : trial->count / GROWTH);
        inputs[i] = trial->is_damaged_mesh ? damaged_mesh(&made) : made;
        if (trial->is_damaged_mesh)
            unlink(made.path);
    }
    compare_sizes(trial->name, trial->count, inputs, trial->command);
}

int main(void)
{
    printf("%-14s %8s %17s %15s %14s %14s %14s\n", "shape", "count", "seconds", "MB of memory", "x time",
           "x processor", "x memory");
    for (const generated_shape *shape = GENERATED_SHAPES; shape->name; shape++) {
        trial_input inputs[2] = {generate_input(shape, shape->usual_count / GROWTH),
                                 generate_input(shape, shape->usual_count)};
        check_conversion(&inputs[1]);
        compare_sizes(shape->name, shape->usual_count, inputs, &CONVERSION);
    }
    for (size_t i = 0; i < COUNT_OF(FURTHER_TRIALS); i++)
        compare_further(&FURTHER_TRIALS[i]);
    return trial_status();
}
