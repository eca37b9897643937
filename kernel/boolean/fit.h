/* Operands fit where a curved face of one lies on a face of another. Their meshes would differ there by up to
 * the chord, and a boolean of the meshes would leave slits and skins. */
#pragma once

#include "kernel/topology/model.h"

/* Whether two operands of a part's tree fit. */
bool tree_has_fit(job *work, const ik_model *model, uint32_t part_index);
