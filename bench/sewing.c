/* Sewing alone: ten times the faces may cost thirteen times the time. */
#include <stdio.h>

#include "bench/support/trial.h"
#include "igeskit/heal.h"
#include "igeskit/import.h"
#include "tools/cli/heap.h"

enum { ROUNDS = 3, FEWEST_FACES = 2000, MOST_FACES = 200000, GROWTH = 10, MOST_COST_GROWTH = 13 };

static void try_sewing(const ik_document *document, trial_cost *best)
{
    ik_model *model = NULL;
    ik_heal_options options = {
        .size = sizeof options, .skipped_steps = IK_STEP_DUPLICATES | IK_STEP_SLIVERS, .defer_solids = true};
    ik_heal_result result = {.size = sizeof result};
    require(ik_model_import(NULL, document, NULL, &model) == IK_OK, "importing");
    trial_cost start = clocks_now();
    require(ik_model_heal(NULL, model, &options, &result) == IK_OK, "sewing");
    keep_best_since(start, best);
    require(result.sewn_edges && !result.free_edges, "the shell is closed");
    ik_model_destroy(model);
}

int main(void)
{
    tune_heap();
    trial_cost before = NO_TRIAL_YET;
    printf("%8s %8s %9s %7s %14s\n", "faces", "seconds", "processor", "x time", "x processor");
    for (uint32_t faces = FEWEST_FACES; faces <= MOST_FACES; faces *= GROWTH) {
        trial_input input = generate_input(find_generated_shape("shell"), faces);
        ik_document *document = NULL;
        require(ik_document_read_file(NULL, input.path, NULL, &document) == IK_OK, "reading");
        trial_cost cost = NO_TRIAL_YET;
        for (int round = 0; round < ROUNDS; round++)
            try_sewing(document, &cost);
        ik_document_destroy(document);
        printf("%8u %8.4f %9.4f", faces, cost.seconds, cost.processor_seconds);
        if (faces > FEWEST_FACES) {
            print_at_most(cost.seconds / before.seconds, MOST_COST_GROWTH);
            print_at_most(cost.processor_seconds / before.processor_seconds, MOST_COST_GROWTH);
        }
        putchar('\n');
        before = cost;
    }
    return trial_status();
}
