/* Two threads against one, on files of over 2 MB. */
#include <stdio.h>
#include <unistd.h>

#include "bench/support/trial.h"

#define LEAST_GAIN 1.7

static const struct {
    const char *shape;
    uint32_t count;
    int rounds;
} CASES[] = {{"parts", 3, 15},        {"parts", 100, 3},        {"holes", 10000, 5},
             {"surface", 1000000, 3}, {"instances", 100000, 5}, {"shell", 200000, 3}};

int main(void)
{
    printf("%-10s %8s %7s %9s %9s %7s\n", "shape", "count", "MB", "1 thread", "2 threads", "gain");
    for (size_t i = 0; i < sizeof CASES / sizeof *CASES; i++) {
        trial_input input = generate_input(find_generated_shape(CASES[i].shape), CASES[i].count);
        trial_cost one = NO_TRIAL_YET, two = NO_TRIAL_YET;
        for (int round = 0; round < CASES[i].rounds; round++) {
            try_conversion(&input, 1, &one);
            try_conversion(&input, 2, &two);
        }
        printf("%-10s %8u %7.1f %8.3fs %8.3fs", CASES[i].shape, CASES[i].count, input.bytes / MEGABYTE,
               one.seconds, two.seconds);
        print_at_least(one.seconds / two.seconds, LEAST_GAIN);
        putchar('\n');
        fflush(stdout);
        unlink(input.path);
    }
    return trial_status();
}
