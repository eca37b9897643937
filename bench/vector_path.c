/* What AVX2 and FMA gain over the portable path: in evaluation alone, and in a whole conversion. */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "bench/support/trial.h"
#include "kernel/geometry/nurbs_batch.h"

enum { SIDE = 40, HIGHEST = 7, PLACES = 4096, REPEATS = 50, ROUNDS = 5, CONTROL_POINTS = 100000 };

static double knots[SIDE + HIGHEST + 1], along[PLACES];
static weighted_point points[SIDE * SIDE];
static vec2 places[PLACES];

static double nanoseconds_per_point(const nurbs_batches *path, uint32_t degree, bool is_surface)
{
    knot_vector basis = {knots, degree, SIDE};
    trial_cost best = NO_TRIAL_YET;
    for (int round = 0; round < ROUNDS; round++) {
        trial_cost start = clocks_now();
        for (int i = 0; i < REPEATS * PLACES; i += BATCH_SIZE) {
            curve_jet on_curve[BATCH_SIZE];
            surface_jet on_surface[BATCH_SIZE];
            if (is_surface)
                path->surface(&(nurbs_surface){{basis, basis}, points}, places + i % PLACES, on_surface);
            else
                path->curve(&(nurbs_curve){basis, points}, along + i % PLACES, on_curve);
        }
        keep_best_since(start, &best);
    }
    return best.processor_seconds * 1e9 / (REPEATS * PLACES);
}

static void compare_conversions(void)
{
    trial_input input = generate_input(find_generated_shape("surface"), CONTROL_POINTS);
    trial_cost costs[] = {NO_TRIAL_YET, NO_TRIAL_YET};
    for (int round = 0; round < 2 * ROUNDS; round++) {
        require(setenv("IGESKIT_PORTABLE", round % 2 ? "0" : "1", 1) == 0, "the environment is set");
        try_conversion(&input, 1, &costs[round % 2]);
    }
    printf("%-18s %8.1f ms %8.1f ms %6.2f\n", "whole conversion", 1e3 * costs[0].seconds,
           1e3 * costs[1].seconds, costs[0].seconds / costs[1].seconds);
    unlink(input.path);
}

int main(void)
{
    if (!vector_batches()) {
        puts("This processor has no AVX2 and FMA.");
        return 0;
    }
    for (size_t i = 0; i < COUNT_OF(knots); i++)
        knots[i] = (double)i;
    for (size_t i = 0; i < COUNT_OF(points); i++)
        points[i] = weighted(v3((double)i, seeded_between(0, 1), 0), 1 + (double)(i % 3));
    for (size_t i = 0; i < PLACES; i++) {
        places[i].u = along[i] = seeded_between(HIGHEST, SIDE);
        places[i].v = seeded_between(HIGHEST, SIDE);
    }
    printf("%-18s %11s %11s %6s\n", "", "portable", "vector", "gain");
    for (int is_surface = 0; is_surface < 2; is_surface++) {
        for (uint32_t degree = 3; degree <= HIGHEST; degree += 4) {
            double portable = nanoseconds_per_point(&PORTABLE_BATCHES, degree, is_surface),
                   vector = nanoseconds_per_point(vector_batches(), degree, is_surface);
            printf("%-8s degree %-2u %8.1f ns %8.1f ns %6.2f\n", is_surface ? "surface," : "curve,", degree,
                   portable, vector, portable / vector);
        }
    }
    compare_conversions();
    return trial_status();
}
