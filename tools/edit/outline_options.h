/* The options of the verbs that chain curves. */
#pragma once

#include "igeskit/outline.h"
#include "igeskit/sweep.h"
#include "tools/edit/verb.h"

/* --gap, which sets chosen_outlines.tolerance. */
extern option_group chaining_options;
extern ik_outline_options chosen_outlines;

/* --open-ends. */
extern option_group end_options;
ik_sweep_options chosen_sweep(void);

/* Three doubles; a direction is not zero. */
const char *parse_position(const char *text, void *target);
const char *parse_direction(const char *text, void *target);
