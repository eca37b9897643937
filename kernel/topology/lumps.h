/* A lump is what a user calls a body: a solid with its cavities, or a connected sheet. */
#pragma once

#include "kernel/topology/body.h"

typedef struct lump {
    /* Each lists its faces' outward uses: 2 * face, plus 1 where the outside is behind the normal. The outer
     * shell is first; a sheet has one. */
    ARRAY(index_array) shells;
    bool is_solid;
} lump;

typedef ARRAY(lump) lump_array;

/* In the order of their first faces. The body's regions must have been found. */
lump_array body_lumps(arena *memory, const body *solid);

/* Those of all its shells. */
index_array lump_uses(arena *memory, const lump *piece);

static inline const face *lump_first_face(const body *solid, const lump *piece)
{
    return &solid->faces.items[piece->shells.items[0].items[0] / 2];
}
