/* The lines of a face's chart. The cells that lie well inside the face are its core; a cell goes by the
 * crossing at its lowest corner. */
#pragma once

#include "kernel/base/array.h"

enum { GRID_BLOCKED = 1, GRID_IN_BAND = 2, GRID_CORE_CELL = 4, GRID_FLAT_BLOCK = 8 /* see core_cells.c */ };

typedef struct face_grid {
    uint32_t size[2]; /* lines, the outer ones included */
    double *lines[2]; /* the parameter of each */
    uint32_t core_cells;
    uint8_t *marks;  /* for each crossing */
    uint32_t *nodes; /* for each crossing, its node or NONE; null if there is no core */
} face_grid;

static inline size_t crossing_at(const face_grid *g, uint32_t column, uint32_t row)
{
    return (size_t)row * g->size[0] + column;
}

/* Of a square of `width` cells, counter-clockwise from the lowest. */
static inline void list_corners(const face_grid *g, uint32_t column, uint32_t row, uint32_t width,
                                size_t corners[4])
{
    for (uint32_t k = 0; k < 4; k++)
        corners[k] = crossing_at(g, column + width * (k == 1 || k == 2), row + width * (k / 2));
}

static inline bool is_core_cell(const face_grid *g, uint32_t column, uint32_t row)
{
    return g->marks[crossing_at(g, column, row)] & GRID_CORE_CELL;
}

static inline bool is_inside_core(const face_grid *g, uint32_t column, uint32_t row)
{
    return is_core_cell(g, column, row) && is_core_cell(g, column - 1, row) &&
           is_core_cell(g, column, row - 1) && is_core_cell(g, column - 1, row - 1);
}

/* A fence is the side of a cell where two pieces of the face meet. As a constraint it has a number above
 * those of the boundary, and the numbers of its two ways differ in the last bit. */
#define FIRST_FENCE (1U << 31)
enum { FENCES_PER_CROSSING = 4 };

/* From one crossing to another along a line. */
static inline uint32_t fence_between(const face_grid *g, size_t from, size_t to)
{
    size_t lower = from < to ? from : to;
    bool is_upright = from + to - 2 * lower >= g->size[0];
    return FIRST_FENCE + (uint32_t)(FENCES_PER_CROSSING * lower) + 2U * is_upright + (from > to);
}

static inline bool is_fence(uint32_t constraint)
{
    return constraint >= FIRST_FENCE && constraint != NONE;
}
