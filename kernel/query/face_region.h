/* A trimmed face, ready for searching: a patch a little larger than the face, and the face's outline in it.
 */
#pragma once

#include "kernel/query/element.h"
#include "kernel/topology/body.h"
#include "kernel/topology/rim.h"

typedef struct face_region {
    element patch;
    rim_array rims;
    box3 box;
    double tolerance; /* the widest of its edges' */
} face_region;

face_region face_region_make(arena *memory, const body *solid, uint32_t face_index);

/* Decided on the exact trims, with no tolerance. */
bool region_contains(const face_region *region, vec2 uv);
/* `uv`, moved by whole periods into the face's own. */
vec2 region_unwrap(const face_region *region, vec2 uv);

/* A place well inside; each attempt gives another. False if this one found none. */
bool region_inner_spot(const face_region *region, int attempt, spot *found);

typedef enum containment { OUTSIDE, ON_BOUNDARY, INSIDE } containment;

/* For a point on the patch. */
containment region_classify(const face_region *region, const spot *at, double tolerance);
/* For any point: one farther than `tolerance` from the face is outside. */
containment region_locate(const face_region *region, vec3 point, double tolerance, spot *found);
