/* Places where two figures are nearest, farthest, or face each other squarely. */
#pragma once

#include "kernel/query/figure.h"

/* A place on a figure: on a vertex, an edge or a face by its dimension. */
typedef struct figure_place {
    int dimension;
    uint32_t index;
    spot at;
} figure_place;

typedef struct extremum {
    figure_place places[2];
    double distance;
    bool is_isolated; /* otherwise it is one of a whole stretch or area of equal ones */
} extremum;

typedef ARRAY(extremum) extremum_array;

typedef enum extremum_kind {
    EXTREMA_NEAREST,
    EXTREMA_FARTHEST,
    EXTREMA_NORMAL /* the line between them is normal to both; ends and boundaries do not count */
} extremum_kind;

/* All of them by rising distance; for the first two kinds, those within `tolerance` of the best. Solids count
 * by their faces. */
extremum_array find_extrema(arena *memory, const figure *const figures[2], extremum_kind kind,
                            double tolerance);

/* The least distance alone, if it is below `limit`; otherwise one that is infinite. */
extremum figure_nearest(arena *memory, const figure *const figures[2], double limit);

/* The same, with the point second. */
extremum nearest_to_point(arena *memory, const figure *target, vec3 point, double limit);

/* Newton's method from the given spots to where the line between them is normal to both elements, as far as
 * their bounds allow. `sense` is 1 to come nearer, -1 to go farther, and 0 for any such place. */
bool settle_extremum(const element *const shapes[2], double sense, spot spots[2], bool *is_isolated);
