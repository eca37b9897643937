/* What fillet and chamfer share. */
#pragma once

#include "igeskit/blend.h"
#include "tools/edit/choosing.h"

/* --skip-failed, --overflow and --blend-tolerance. */
extern option_group blending_options;

/* Runs whichever of the two is not null on the chosen edges, and adds to the summary and the report. */
ik_model *run_blending(conversion *task, const ik_fillet *fillet, const ik_chamfer *chamfer);
