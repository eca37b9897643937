/* The connected pieces of a soup and their sizes. Tolerances follow these, so that a large or distant piece
 * does not coarsen a small one. */
#pragma once

#include "kernel/mesh/soup.h"

typedef struct piece_sizes {
    uint32_t *of_triangle;
    double *sizes; /* by piece: the diagonal of its box, or its largest coordinate if that is less */
    uint32_t count;
} piece_sizes;

piece_sizes measure_piece_sizes(arena *memory, const soup *mesh);

static inline double size_at_triangle(const piece_sizes *pieces, uint32_t index)
{
    return pieces->sizes[pieces->of_triangle[index]];
}
