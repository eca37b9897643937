/* The healing options, and the stage that they drive. */
#pragma once

#include "igeskit/heal.h"
#include "igeskit/repair.h"
#include "tools/cli/conversion.h"

/* The tolerances and steps; --no-heal. */
extern option_group healing_options, no_healing_options;

/* Refuses options that contradict each other. */
void check_healing_usage(void);
const ik_heal_options *chosen_healing(void);
/* The same, as they apply to a mesh; it warns of those that do not. */
ik_repair_options chosen_repair(conversion *task);

/* From now on the stage diagnoses the model before and after, and gives an account of each step. */
void account_for_healing(void);

/* Does nothing with --no-heal. `free_edges` may be null. */
bool healing_stage(conversion *task, ik_model *model, uint64_t *free_edges);
/* Whether the stage does nothing with the model but heal it; and whether it does not even that. */
bool heals_plainly(void);
bool omits_healing(void);
/* What the stage adds to the summary and the report then. */
void describe_healing(conversion *task, const ik_heal_result *healed);
/* Only diagnoses. Each kind of error that it finds is an error of the run. */
bool checking_stage(conversion *task, ik_model *model);
