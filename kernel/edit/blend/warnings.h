/* What the user is told of a blend that is sound, but may not be what was wanted. */
#pragma once

#include "kernel/boolean/operands.h"
#include "kernel/edit/blend/blender.h"
#include "kernel/edit/parts.h"

/* blemishes.c: names the worst places. Those within a few sizes of each other count as one. */
void report_blemishes(const part_edit *site, blemish_array blemishes, double size);

/* And the faces of the part that the result has nothing of, once these edges are blended. */
void report_consumed_faces(const part_edit *site, index_array edges, const body *result);

/* intrusions.c: warns where a new face, which has no id yet, reaches into another solid. Only those count
 * that descend from one of these edges. */
void report_intrusions(workshop *shop, const ik_model *model, index_array edge_ids);
