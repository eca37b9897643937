/* The options that raise or lower the limits. Every tool has them. */
#pragma once

#include "igeskit/limits.h"
#include "tools/cli/options.h"

extern option_group limit_options;

/* Exits on a limit that cannot be raised so far. */
void apply_limits(ik_context *context);
