/* The boundary of what an operation selects from closed soups that may cross themselves and each other.
 *
 * The pieces of their arrangement form patches, one ray gives the winding numbers on both sides of each, and
 * a patch is kept if just one side is selected. Closed in, closed out; triangles that nothing touches stay as
 * they are. */
#pragma once

#include "igeskit/combine.h"
#include "kernel/mesh/soup.h"

typedef struct resolution {
    ik_operation operation; /* a point is in an operand that winds round it at least once */
    /* A group is a body that is thought not to cross itself. Null is one group. */
    const uint32_t *groups;   /* by triangle */
    const uint32_t *operands; /* by group, rising; null is one operand */
    uint32_t operand_count;
    /* By point: a triangle with one of these may meet any other. Null is all. A group that proves to cross
     * itself where it matters is found out, and then all are suspects. */
    const bool *suspect_points;
    const bool *shared_points; /* those that several groups use; may be null */
} resolution;

typedef struct resolved {
    soup mesh;              /* in scratch; may have unused points */
    uint32_t meeting_pairs; /* of triangles */
    uint32_t flat_triangles;
    bool *is_disturbed; /* by point: of a triangle that met another, or made where they met */
} resolved;

resolved resolve_soup(job *work, const soup *input, const resolution *how);
