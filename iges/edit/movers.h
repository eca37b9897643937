#pragma once

#include "iges/document.h"

/* What becomes of an entity when the whole model moves. */
typedef enum motion_kind {
    MOTION_NONE, /* it has no place, or goes along with another entity */
    MOTION_BY_MATRIX,
    MOTION_IN_PARTS /* topology, which may have no matrix: its vertices, curves and surfaces move */
} motion_kind;

/* By entity. May add entities: what must both move and stay is copied. */
const motion_kind *plan_motion(job *work, ik_document *document);
