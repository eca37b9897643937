/* --flip and --flip-at, which stand among the healing options, and the stage that they drive. */
#pragma once

#include "igeskit/heal.h"
#include "tools/cli/conversion.h"

option_parser parse_flip, parse_flip_point;

void check_flipping_usage(void);
bool flips_sheets(void);
/* Does nothing unless one of the options was given. */
bool flipping_stage(conversion *task, ik_model *model);
