/* A cutter is a solid that holds all that one ribbon takes away or adds. Its section is the blend's, and two
 * walls from the rails to an apex beyond the edge. */
#pragma once

#include "kernel/edit/blend/blender.h"

typedef struct cutter {
    const ribbon *band;
    ARRAY(body) pieces; /* end to end; there are several where one would pass through itself */
} cutter;

/* What the faces of walls and of open ends have, by which they are known in a result. */
extern const attributes CUTTER_WALL;

/* For a ribbon that has been rolled. It has no pieces if no sound solid comes of it. */
cutter make_cutter(blender *b, ribbon *band);

/* strays.c: takes from a piece whatever it would change that does not hang together with the ribbon's edges,
 * such as the next fin of a row. False if that cannot be done. */
bool spare_strays(blender *b, const ribbon *band, body *piece);
