/* What a face's triangles must meet, in the part's own lengths. A limit that was not asked for is infinite.
 */
#pragma once

#include <stdbool.h>

typedef struct mesh_limits {
    double chord;
    double angle; /* radians; always finite, since a closed surface needs a few facets to go round */
    double max_edge, min_edge;
    double finest_feature; /* a bend this short is not followed for its angle: it is a flaw or a sharp edge */
    bool has_min_edge;     /* the caller set it; otherwise it is a tiny floor */
    double diagonal;       /* of the body */
    bool has_fine_ridge;   /* nor is the angle followed along a strip narrower than the finest feature */
} mesh_limits;

#define DEFAULT_RELATIVE 0.0005
#define DEFAULT_ANGLE 15

/* Errors are estimated from a few points of each triangle, so they are held to this fraction of the limit. */
#define ACCEPTED_CHORD_FRACTION 0.97
#define ACCEPTED_ANGLE_FRACTION 0.995
/* Grids and edges aim a little lower still, so that nearly all their triangles pass at once. */
#define PLANNED_CHORD_FRACTION 0.92
#define PLANNED_ANGLE_FRACTION 0.98
#define PLANNED_EDGE_FRACTION 0.99
