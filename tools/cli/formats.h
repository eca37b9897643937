/* The formats that the tools write, and the options that belong to each. */
#pragma once

#include "tools/cli/conversion.h"

extern const output_format stl_format, iges_format;

/* --ascii and --split. */
extern option_group stl_options;
