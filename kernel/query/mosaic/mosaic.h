/* A figure made ready for very many small questions. Its faces, edges and vertices are cut into tiles, which
 * are all in one box tree. A tile is a cell that a quadratic follows closely, so that most tiles are ruled
 * out, and the rest are seeded, with no evaluation. Every answer is then found on the exact shape. */
#pragma once

#include "kernel/query/extrema.h"
#include "kernel/query/mosaic/bands.h"

typedef struct tile {
    cell cell;
    int dimension;
    uint32_t index;  /* of its vertex, edge or face */
    bool is_inner;   /* wholly in its face */
    bool is_pinched; /* at a pole, where the quadratic says nothing of the derivatives */
    /* The quadratic about the middle of a face's tile, and how far the surface may lie from it. */
    vec3 point, by[2], bend[3];
    double miss;
} tile;

typedef struct mosaic {
    const figure *figure;
    banded_outline *outlines; /* by face */
    ARRAY(tile) tiles;
    box_tree tree;
} mosaic;

typedef enum mosaic_content {
    MOSAIC_FACES,        /* without their edges */
    MOSAIC_CLOSED_FACES, /* with their edges and vertices */
    MOSAIC_ALL           /* wires and lone points too */
} mosaic_content;

/* Of a whole figure. It lasts until the job ends. */
mosaic mosaic_make(job *work, const figure *shape, mosaic_content content);

/* The tile's part of its element, which has no cells. */
element tile_element(const mosaic *tiled, const tile *piece);

static inline bool tile_holds(const mosaic *tiled, const tile *piece, vec2 uv)
{
    return piece->dimension < 2 || piece->is_inner || outline_contains(&tiled->outlines[piece->index], uv);
}

/* The quadratic's account of a place. */
static inline spot tile_estimate(const tile *piece, vec2 uv)
{
    vec2 step = v2_sub(uv, cell_middle(&piece->cell));
    spot at = {uv, piece->point, {piece->by[0], piece->by[1]}};
    for (int axis = 0; axis < 2; axis++) {
        vec3 change = v3_add_scaled(v3_scale(piece->bend[axis], step.u), piece->bend[axis + 1], step.v);
        at.point = v3_add_scaled(at.point, v3_add_scaled(piece->by[axis], change, 0.5), step.at[axis]);
        at.by[axis] = v3_add(at.by[axis], change);
    }
    return at;
}

/* nearest.c */

typedef struct nearest_place {
    figure_place place;
    double distance; /* infinite if there are no tiles */
    uint32_t tile;
} nearest_place;

/* `hint` is the tile of a point nearby, which speeds the search; or NONE. */
nearest_place mosaic_nearest(const mosaic *tiled, vec3 point, uint32_t hint);

/* sight.c */

typedef struct sight_line {
    vec3 origin, direction; /* a unit vector */
    double length;          /* may be infinite */
    double tolerance;       /* a face's boundary is this wide, besides its edge's tolerance */
    double gap;             /* a face that passes this near the origin, or grazes the line, is not crossed */
} sight_line;

/* Whether it crosses any face. *hint is a tile to try first, or NONE, and becomes the one that was crossed.
 */
bool mosaic_blocks(const mosaic *tiled, const sight_line *line, uint32_t *hint);
/* Adds the distances at which it crosses the faces that are not in first..end-1. */
void mosaic_pierce(arena *memory, const mosaic *tiled, const sight_line *line, uint32_t first, uint32_t end,
                   real_array *distances);
