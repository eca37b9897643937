/* The triangles of a face's core, straight from its cells.
 *
 * A grid line runs right across the face, so a sharp bend anywhere gives lines that the rest has no use for.
 * A block of two by two cells that is flat enough is therefore one polygon, with a node halfway along a side
 * only where its neighbour has one. Refinement checks these triangles like any others. */
#include <string.h>

#include "kernel/tessellate/face_mesher.h"

/* A block is judged by its nine nodes, and must keep within these fractions of the limits. */
#define BLOCK_CHORD_FRACTION 0.8
#define BLOCK_ANGLE_FRACTION 0.85

enum { MOST_CORNERS = 8 };

static const mesh_node *node_at(const face_mesher *m, size_t crossing)
{
    return &m->nodes.items[m->grid.nodes[crossing]];
}

/* The corner, 0 or 1, from which the diagonal with less sag runs. */
static uint32_t better_diagonal(const face_mesher *m, const size_t corners[4])
{
    double bends[2];
    for (int i = 0; i < 2; i++) {
        const mesh_node *a = node_at(m, corners[i]), *b = node_at(m, corners[i + 2]);
        bends[i] = fabs(v3_dot(v3_sub(a->normal, b->normal), v3_sub(a->point, b->point)));
    }
    return bends[1] < bends[0];
}

static bool is_half_block_flat(const face_mesher *m, const size_t corners[3], double least_cosine)
{
    vec3 first = node_at(m, corners[0])->point;
    vec3 normal = v3_unit(
        v3_cross(v3_sub(node_at(m, corners[1])->point, first), v3_sub(node_at(m, corners[2])->point, first)));
    for (int k = 0; k < 3; k++) {
        const mesh_node *middle = node_at(m, (corners[k] + corners[(k + 1) % 3]) / 2);
        if (!(v3_dot(normal, node_at(m, corners[k])->normal) >= least_cosine &&
              v3_dot(normal, middle->normal) >= least_cosine &&
              fabs(v3_dot(normal, v3_sub(middle->point, first))) <= BLOCK_CHORD_FRACTION * m->limits->chord))
            return false;
    }
    return true;
}

void find_flat_blocks(const face_mesher *m, uint32_t row)
{
    const face_grid *g = &m->grid;
    double least_cosine = cos(BLOCK_ANGLE_FRACTION * m->limits->angle);
    for (uint32_t column = 0; column + 2 < g->size[0] && !isfinite(m->limits->max_edge); column += 2) {
        if (!is_inside_core(g, column + 1, row + 1))
            continue;
        size_t at[4];
        list_corners(g, column, row, 2, at);
        uint32_t k = better_diagonal(m, at);
        if (is_half_block_flat(m, (const size_t[]){at[k], at[k + 1], at[k + 2]}, least_cosine) &&
            is_half_block_flat(m, (const size_t[]){at[k + 2], at[(k + 3) % 4], at[k]}, least_cosine))
            g->marks[at[0]] |= GRID_FLAT_BLOCK;
    }
}

static bool is_in_flat_block(const face_grid *g, uint32_t column, uint32_t row)
{
    return g->marks[crossing_at(g, column & ~1U, row & ~1U)] & GRID_FLAT_BLOCK;
}

typedef struct cell_filler {
    face_mesher *m;
    uint32_t first_fence;
    uint32_t *waiting; /* by fence, from the first on: a half-edge that has no twin yet */
} cell_filler;

/* A polygon that is being cut into triangles. */
typedef struct cell_outline {
    size_t crossings[MOST_CORNERS];
    uint32_t twins[MOST_CORNERS]; /* of the side that leaves each, where that is a cut */
    uint32_t count;
} cell_outline;

static void put_side(const cell_filler *filler, uint32_t h, const cell_outline *shape, uint32_t from)
{
    triangulation *plane = &filler->m->plane;
    const face_grid *g = &filler->m->grid;
    uint32_t twin = shape->twins[from], fence = NONE;
    if (twin == NONE) {
        fence = fence_between(g, shape->crossings[from],
                              shape->crossings[from + 1 < shape->count ? from + 1 : 0]);
        uint32_t *waiting = &filler->waiting[(fence - filler->first_fence) / 2];
        twin = *waiting;
        *waiting = h;
    }
    plane->edges.items[h] = (half_edge){g->nodes[shape->crossings[from]], NONE, fence};
    if (twin != NONE)
        triangulation_link(plane, h, twin);
}

static void cut_corner(const cell_filler *filler, cell_outline *shape, uint32_t corner)
{
    triangulation *plane = &filler->m->plane;
    uint32_t first = plane->edges.count, before = (corner ? corner : shape->count) - 1,
             after = corner + 1 < shape->count ? corner + 1 : 0;
    plane->edges.count += 3;
    plane->windings.items[plane->windings.count++] = 1;
    put_side(filler, first, shape, before);
    put_side(filler, first + 1, shape, corner);
    if (shape->count == 3)
        put_side(filler, first + 2, shape, after);
    else
        plane->edges.items[first + 2] =
            (half_edge){filler->m->grid.nodes[shape->crossings[after]], NONE, NONE};
    shape->twins[before] = first + 2;
    for (uint32_t i = corner + 1; i < shape->count; i++) {
        shape->crossings[i - 1] = shape->crossings[i];
        shape->twins[i - 1] = shape->twins[i];
    }
    shape->count--;
}

/* The corners beside a node halfway along a side go first, so no triangle is flat. */
static void add_polygon(const cell_filler *filler, uint32_t column, uint32_t row, uint32_t width)
{
    const face_grid *g = &filler->m->grid;
    size_t corners[4];
    bool has_middle[4];
    cell_outline shape = {.count = 0};
    list_corners(g, column, row, width, corners);
    for (uint32_t k = 0; k < 4; k++) {
        has_middle[k] = width == 2 && !is_in_flat_block(g, column + 2U * (k == 1) - (k == 3),
                                                        row + 2U * (k == 2) - (k == 0));
        shape.crossings[shape.count++] = corners[k];
        if (has_middle[k])
            shape.crossings[shape.count++] = (corners[k] + corners[(k + 1) % 4]) / 2;
    }
    memset(shape.twins, 0xFF, sizeof shape.twins);
    if (shape.count == 4)
        cut_corner(filler, &shape, 1 + better_diagonal(filler->m, corners));
    for (uint32_t k = 0, at = 0; k < 4 && shape.count > 3; at += has_middle[k++]) {
        if (has_middle[k] || has_middle[(k + 3) % 4])
            cut_corner(filler, &shape, at);
        else
            at++;
    }
    while (shape.count >= 3)
        cut_corner(filler, &shape, 0);
}

void fill_core_cells(face_mesher *m, const uint32_t low[2], const uint32_t high[2])
{
    const face_grid *g = &m->grid;
    size_t first = crossing_at(g, low[0], low[1]),
           sides = FENCES_PER_CROSSING / 2 * (crossing_at(g, high[0], high[1]) + 1 - first);
    cell_filler filler = {m, fence_between(g, first, first + 1),
                          NEW_ARRAY(m->work->scratch, uint32_t, sides)};
    for (uint32_t row = low[1]; row <= high[1]; row++)
        memset(filler.waiting + FENCES_PER_CROSSING / 2 * (crossing_at(g, low[0], row) - first), 0xFF,
               FENCES_PER_CROSSING / 2 * sizeof(uint32_t) * (high[0] + 1 - low[0]));
    for (uint32_t row = low[1]; row < high[1]; row++) {
        for (uint32_t column = low[0]; column < high[0]; column++) {
            if (g->marks[crossing_at(g, column, row)] & GRID_FLAT_BLOCK)
                add_polygon(&filler, column, row, 2);
            else if (is_core_cell(g, column, row) && !is_in_flat_block(g, column, row))
                add_polygon(&filler, column, row, 1);
        }
    }
}
