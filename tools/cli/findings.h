/* Diagnoses, steps and repairs, in the report and as text for a person. */
#pragma once

#include "igeskit/heal.h"
#include "tools/cli/conversion.h"

/* A diagnosis does not compare one body with another, and does not look inside CSG trees. */
#define NOTHING_WRONG                                                                                        \
    "nothing wrong in the loops, gaps, closure, orientation or crossings of each body's faces"

enum { FINDING_TEXT_BYTES = 160 };
/* As in " DE 5 at (1, 2, 3), 0.1 mm". */
const char *finding_place_text(char text[FINDING_TEXT_BYTES], const ik_finding *found);

/* `is_verdict`: each kind of error among the findings is an error of the run. */
void describe_diagnosis(conversion *task, const ik_findings *findings, const char *name, const char *title,
                        bool is_verdict);
/* An ik_step_handler; its data is the conversion. */
void describe_step(const ik_step_result *step, void *task);
void describe_repairs(conversion *task, const ik_findings *repairs, double farthest_move);
/* The cells of a non-manifold model, by the numbers that --regions takes. */
void describe_regions(conversion *task, const ik_model *model);
