/* Shells and regions, as far as they follow from the links alone. Which region lies in which takes geometry:
 * see query/measure/regions.h. Each function gives the body faces of its own, and shares its other arrays. */
#pragma once

#include "kernel/topology/body.h"

void body_forget_regions(arena *memory, body *solid);
/* Gives each face use its shell. All lie in region 0 and none is outer, until the caller adds regions. */
void body_find_shells(job *work, body *solid);
/* Regions in which nothing is solid, so that no face is ever turned. A body that has regions keeps them. */
void body_leave_as_sheets(arena *memory, body *solid);
/* Provisional regions, one solid and one void, with a shell each: enough for is_solid_side, but to be found
 * anew for anything else. `is_solid` is by face use. */
void body_mark_solid_sides(arena *memory, body *solid, const bool *is_solid);
/* For an edited body whose faces are still those of `original`, in their order. */
void body_take_regions(body *edited, const body *original);
