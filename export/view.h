/* Where drawings and pictures are seen from. */
#pragma once

#include "kernel/math/transform.h"

/* The given direction; or, if that is zero, the one that suits a model with this box. */
vec3 choose_view(const double given[3], box3 box);
/* From model space to paper: x to the right, y downward, z toward the eye. */
transform paper_map(vec3 view);
