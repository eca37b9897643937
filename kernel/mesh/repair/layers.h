/* Shells that almost coincide are layers of one skin if they face the same way, and no wall of a hollow body.
 * Where holes are filled, so are two that face opposite ways, both have holes, and are nearer than a crack is
 * wide. */
#pragma once

#include "kernel/mesh/repair/repairer.h"

/* Only marks their origins, so that they are not sewn to each other. */
void mark_layers(repairer *r);
/* Makes the layers of each skin face alike, marks their origins, and says whether there are any. */
bool align_layers(repairer *r);
/* Once the holes are filled, drops those that float in another. One that meets a shell stays, to be united
 * with it. */
void drop_layers(repairer *r);
