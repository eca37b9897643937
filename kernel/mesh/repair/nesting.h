#pragma once

#include "kernel/mesh/repair/repairer.h"

/* Sets the containers of shells. An open shell with small holes takes part as if they were capped, and gets
 * the volume that it would then have. */
void nest_shells(job *work, const soup *mesh, const shell_set *set);
/* A copy with a cone on each border. A triangle's origin is its shell. */
soup cap_shells(job *work, const soup *mesh, const shell_set *set);
