#pragma once

#include "kernel/heal/repair.h"

/* Sets `collides[label - 1]` for each label on a face that crosses or lies on one of the others, or whose own
 * boundary is tangled. `labels` is by face of the body, and 0 where a face is not to be judged. */
void find_crossing_caps(job *work, const body *solid, index_array faces, const uint32_t *labels,
                        bool *collides);
