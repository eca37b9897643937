#pragma once

#include "kernel/mesh/repair/repairer.h"

/* Sets the containers of shells. An open shell with small holes takes part as if they were capped, and gets
 * the volume that it would then have. */
void nest_shells(job *work, const soup *mesh, const shell_set *set);

/* A shell just inside another is a layer that repeats it, and no cavity, if the two face the same way. With
 * holes to fill, so it is if both have some and they are nearer than a crack is wide. Makes each layer face as
 * the other does, marks its origins, and says whether there are any. */
bool align_layers(repairer *r);
/* Once the holes are filled. A layer that meets another shell stays, to be united with it. */
void drop_layers(repairer *r);
