/* Two threads against one, on files of over 2 MB: those that are named, or else generated ones. Beside each
 * gain stands the most that the machine allows, which is what two separate runs on a core each get done.
 * On a shared host that varies too much for the gain to have a target. */
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "bench/support/trial.h"
#include "tools/cli/paths.h"

/* Other work on the machine only ever adds time, so many rounds find the true one. */
enum { LEAST_BYTES = 2000000, FEWEST_ROUNDS = 4, SECONDS_PER_FILE = 8 };

static const struct {
    const char *shape;
    uint32_t count;
} CASES[] = {{"parts", 3},         {"parts", 100},        {"holes", 10000},
             {"surface", 1000000}, {"instances", 100000}, {"shell", 200000}};

static double compare_threads(const char *name, const trial_input *input)
{
    trial_cost one = NO_TRIAL_YET, two = NO_TRIAL_YET, apart = NO_TRIAL_YET;
    double end = clocks_now().seconds + SECONDS_PER_FILE;
    for (int round = 0; round < FEWEST_ROUNDS || clocks_now().seconds < end; round++) {
        try_conversion(input, 1, &one);
        try_conversion(input, 2, &two);
        try_conversions_side_by_side(input, &apart);
    }
    printf("%-34s %7.1f %9.1f %9.1f %7.2f %7.2f\n", name, input->bytes / MEGABYTE, 1e3 * one.seconds,
           1e3 * two.seconds, 2 * one.seconds / apart.seconds, one.seconds / two.seconds);
    fflush(stdout);
    return one.seconds / two.seconds;
}

int main(int argc, char **argv)
{
    double logarithms = 0, count = 0;
    printf("%-34s %7s %9s %9s %7s %7s\n", "file", "MB", "ms on 1", "ms on 2", "machine", "gain");
    for (int i = 1; i < argc; i++) {
        struct stat facts = {0};
        require(stat(argv[i], &facts) == 0, argv[i]);
        trial_input input = {.bytes = (double)facts.st_size};
        snprintf(input.path, sizeof input.path, "%s", argv[i]);
        if (input.bytes > LEAST_BYTES) {
            logarithms += log(compare_threads(base_name(argv[i]), &input));
            count++;
        }
    }
    for (size_t i = 0; argc == 1 && i < sizeof CASES / sizeof *CASES; i++, count++) {
        trial_input input = generate_input(find_generated_shape(CASES[i].shape), CASES[i].count);
        logarithms += log(compare_threads(base_name(input.path), &input));
        unlink(input.path);
    }
    printf("geometric mean of %.0f gains: %.2f\n", count, exp(logarithms / count));
    return 0;
}
