/* Faces that were meant to be flush, but that rounding has left a hair apart. An exact boolean would keep the
 * skin or crack between them. So the later operand's faces are first moved just past the earlier ones', and
 * the steps that this leaves are closed afterwards. */
#pragma once

#include "kernel/mesh/boolean/piece_sizes.h"
#include "kernel/mesh/boolean/resolve.h"

/* `operands` are by triangle. Faces move out of their own material, or into it if `way` is -1. Gives the
 * farthest that one moved: 0 if all flush faces are so exactly. `is_moved` is by point, and may be null. */
double overshoot_flush_faces(job *work, soup *mesh, const uint32_t *operands, double tolerance, int way,
                             bool *is_moved);
void close_steps(job *work, resolved *result, double overshoot);

typedef struct flushing {
    const uint32_t *operands;
    const piece_sizes *pieces;
    double tolerance, relative_tolerance; /* as in ik_combine_options */
    int way;
    bool minds_walls; /* leaves pieces with walls as thin as the steps exact, and warns of what may be lost */
} flushing;

/* The same, but only pieces that are flush with each other share an overshoot. Gives those by piece, in
 * scratch, or null if nothing moved. */
const double *overshoot_pieces(job *work, soup *mesh, flushing how, bool *is_moved);
/* The result's origins must be the triangles of the soup whose pieces these are. */
void close_steps_of_pieces(job *work, resolved *result, const piece_sizes *pieces, const double *overshoots);
