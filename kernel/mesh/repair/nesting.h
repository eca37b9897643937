#pragma once

#include "kernel/mesh/repair/repairer.h"

/* Sets the containers of shells. An open shell with small holes takes part as if they were capped, and gets
 * the volume that it would then have. */
void nest_shells(job *work, const soup *mesh, const shell_set *set);
