/* Ten times the input may cost twelve times the time and the memory, for each generated shape. */
#include <stdio.h>
#include <unistd.h>

#include "bench/support/trial.h"

enum { ROUNDS = 3, GROWTH = 10, MOST_COST_GROWTH = 12 };

int main(void)
{
    printf("%-10s %8s %17s %15s %14s %14s %14s\n", "shape", "count", "seconds", "MB of memory", "x time",
           "x processor", "x memory");
    for (const generated_shape *shape = GENERATED_SHAPES; shape->name; shape++) {
        trial_input inputs[2] = {generate_input(shape, shape->usual_count / GROWTH),
                                 generate_input(shape, shape->usual_count)};
        trial_cost small = NO_TRIAL_YET, large = NO_TRIAL_YET;
        check_conversion(&inputs[1]);
        for (int round = 0; round < ROUNDS; round++) {
            try_repeated_conversion(&inputs[0], GROWTH, &small);
            try_conversion(&inputs[1], 0, &large);
        }
        printf("%-10s %8u %8.3f %8.3f %7.0f %7.0f", shape->name, shape->usual_count, small.seconds,
               large.seconds, small.bytes_of_memory / MEGABYTE, large.bytes_of_memory / MEGABYTE);
        print_at_most(large.seconds / small.seconds, MOST_COST_GROWTH);
        print_at_most(large.processor_seconds / small.processor_seconds, MOST_COST_GROWTH);
        print_at_most(large.bytes_of_memory / small.bytes_of_memory, MOST_COST_GROWTH);
        putchar('\n');
        fflush(stdout);
        unlink(inputs[0].path);
        unlink(inputs[1].path);
    }
    return trial_status();
}
