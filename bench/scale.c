/* Ten times the input may cost twelve times the time and the memory: to convert each generated shape, and to
 * repair a damaged mesh of many bodies or of one. */
#include <stdio.h>
#include <unistd.h>

#include "bench/support/trial.h"

enum { ROUNDS = 3, GROWTH = 10, MOST_COST_GROWTH = 12 };

/* Each gives about 400,000 facets. */
enum { REPAIRED_MEGABYTES = 20, REPAIRED_FACES = 200000 };

typedef void repeated_trial(const trial_input *input, int times, trial_cost *best);

/* Removes the inputs. */
static void compare_sizes(const char *name, uint32_t count, const trial_input inputs[2], repeated_trial *run)
{
    trial_cost small = NO_TRIAL_YET, large = NO_TRIAL_YET;
    for (int round = 0; round < ROUNDS; round++) {
        run(&inputs[0], GROWTH, &small);
        run(&inputs[1], 1, &large);
    }
    printf("%-12s %8u %8.3f %8.3f %7.0f %7.0f", name, count, small.seconds, large.seconds,
           small.bytes_of_memory / MEGABYTE, large.bytes_of_memory / MEGABYTE);
    print_at_most(large.seconds / small.seconds, MOST_COST_GROWTH);
    print_at_most(large.processor_seconds / small.processor_seconds, MOST_COST_GROWTH);
    print_at_most(large.bytes_of_memory / small.bytes_of_memory, MOST_COST_GROWTH);
    putchar('\n');
    fflush(stdout);
    unlink(inputs[0].path);
    unlink(inputs[1].path);
}

static void compare_repairs(const char *name, const char *shape, uint32_t count)
{
    trial_input meshes[2];
    for (int i = 0; i < 2; i++) {
        trial_input input = generate_input(find_generated_shape(shape), i ? count : count / GROWTH);
        meshes[i] = damaged_mesh(&input);
        unlink(input.path);
    }
    compare_sizes(name, count, meshes, try_repeated_repair);
}

int main(void)
{
    printf("%-12s %8s %17s %15s %14s %14s %14s\n", "shape", "count", "seconds", "MB of memory", "x time",
           "x processor", "x memory");
    for (const generated_shape *shape = GENERATED_SHAPES; shape->name; shape++) {
        trial_input inputs[2] = {generate_input(shape, shape->usual_count / GROWTH),
                                 generate_input(shape, shape->usual_count)};
        check_conversion(&inputs[1]);
        compare_sizes(shape->name, shape->usual_count, inputs, try_repeated_conversion);
    }
    compare_repairs("repair parts", "parts", REPAIRED_MEGABYTES);
    compare_repairs("repair shell", "shell", REPAIRED_FACES);
    return trial_status();
}
