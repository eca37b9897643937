/* The formats that the tools write, and the options that belong to each. */
#pragma once

#include "tools/cli/conversion.h"

extern const output_format stl_format, obj_format, svg_format;
/* The first keeps the entities unless an option asks to rebuild; the second always heals. */
extern const output_format iges_format, healed_iges_format;

/* --ascii and --split; --as, --nurbs and --flatten; --view. */
extern option_group stl_options, iges_options, svg_options;
