/* The last stage before a mesh is written. */
#pragma once

#include "igeskit/rounding.h"
#include "tools/cli/conversion.h"

/* --origin. */
extern option_group origin_options;

/* Makes task->mesh what the file will hold, and adds that to the report. If it fails it has said why. */
bool rounding_stage(conversion *task, ik_rounding_result *done);
/* Adds the origin to the summary, and reports an error if a body is damaged and --require-closed was given.
 */
void describe_rounding(conversion *task, const ik_rounding_result *done);
