/* The strands as each face has them. */
#pragma once

#include "kernel/edit/blend/blender.h"

typedef struct face_side {
    uint32_t strand;  /* NONE at a pole that is new */
    bool reversed;    /* the face's loop runs against it */
    uint32_t ends[2]; /* junctions, in the loop's direction */
    uint32_t coedge;  /* of the old body, or NONE */
    const link_use *use;
    trim trim;
    bool is_taken;
} face_side;

typedef ARRAY(face_side) face_side_array;

/* By face, with their trims. `same_strands` gets the strands that lie on each other and so leave nothing of
 * the face between them, with their parity. Null after a failure. */
face_side_array *find_face_sides(blender *b, strand_array *strands, disjoint_sets *same_strands);
