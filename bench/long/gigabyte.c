/* Distinct parts from a megabyte to a gigabyte, which must convert in 1.5 times its size in memory. It
 * takes 2 GB in the temporary folder. */
#include <stdio.h>
#include <unistd.h>

#include "bench/support/trial.h"

#define MOST_MEMORY_PER_BYTE 1.5

enum { LARGEST_MEGABYTES = 1000, GROWTH = 10, MOST_COST_GROWTH = 12, ROUNDS = 3 };

int main(void)
{
    trial_cost before = NO_TRIAL_YET;
    double bytes = 0;
    printf("%8s %8s %9s %9s %7s %14s %14s\n", "MB", "seconds", "processor", "memory MB", "x time",
           "x processor", "x memory");
    for (uint32_t megabytes = 1; megabytes <= LARGEST_MEGABYTES; megabytes *= GROWTH) {
        trial_input input = generate_input(find_generated_shape("parts"), megabytes);
        trial_cost cost = NO_TRIAL_YET;
        check_conversion(&input);
        for (int round = 0; round < ROUNDS; round++)
            try_repeatedly(&(trial_command){"igescvt", {NULL}}, &input,
                           megabytes < LARGEST_MEGABYTES ? GROWTH : 1, &cost);
        unlink(input.path);
        bytes = input.bytes;
        printf("%8.1f %8.3f %9.3f %9.0f", bytes / MEGABYTE, cost.seconds, cost.processor_seconds,
               cost.bytes_of_memory / MEGABYTE);
        if (megabytes > 1) {
            print_at_most(cost.seconds / before.seconds, MOST_COST_GROWTH);
            print_at_most(cost.processor_seconds / before.processor_seconds, MOST_COST_GROWTH);
            print_at_most(cost.bytes_of_memory / before.bytes_of_memory, MOST_COST_GROWTH);
        }
        putchar('\n');
        fflush(stdout);
        before = cost;
    }
    printf("memory over the size of the largest:");
    print_at_most(before.bytes_of_memory / bytes, MOST_MEMORY_PER_BYTE);
    putchar('\n');
    return trial_status();
}
