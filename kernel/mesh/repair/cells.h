/* The solid that a soup encloses, found from what can be reached from outside and not from how facets face.
 *
 * The pieces of the soup's arrangement divide space into cells. One is the outside. Every other is material,
 * unless the facets round it show it to be a cavity or a pocket. So a piece that the outside touches is
 * either on the solid's surface, or has the outside on both sides and is given back as a sheet or a lid: none
 * is lost. */
#pragma once

#include "kernel/mesh/soup.h"

typedef struct enclosure {
    soup solid;         /* closed, and facing outward; may have unused points */
    soup sheets;        /* with the same points */
    soup lids;          /* likewise: where a shell that faces inward cancels the surface round it */
    bool *is_disturbed; /* by point */
    uint32_t meeting_pairs, flat_triangles;
} enclosure;

typedef struct cell_evidence {
    uint32_t first_facing;  /* the triangles from this one on face away from the material */
    uint32_t first_cap;     /* triangles with this origin or a later one were made to fill holes */
    const bool *is_trusted; /* by triangle: it faces as it did in the input */
} cell_evidence;

/* In scratch. */
enclosure enclose_soup(job *work, const soup *input, cell_evidence evidence);
