/* igestess --thicken. */
#pragma once

#include "tools/cli/conversion.h"

extern option_group thickening_options;

/* For converter.prepare: with --thicken, leaves a closed mesh in task->mesh. */
bool thickening_stage(conversion *task);
