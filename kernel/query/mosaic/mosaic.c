/* Cutting cells into tiles. */
#include "kernel/query/mosaic/mosaic.h"

/* Radians that a tile may turn; and how far it may miss its quadratic, as a fraction of its half diagonal. */
#define TILE_SPREAD 0.25
#define EDGE_TILE_SPREAD 0.1
#define TILE_MISS_FRACTION 0.02
/* The miss is seen at a few places only. */
#define MISS_SAFETY 1.5
/* A tile is pinched where a derivative falls below this fraction of that in its middle. */
#define PINCH_FRACTION 0.25

enum { MOST_TILE_HALVINGS = 5, TILE_PROBES = 3 };

typedef ARRAY(tile) tile_array;

typedef struct tiling {
    mosaic *result;
    mosaic_content content;
    tile_array *members; /* the faces, and then the edges */
} tiling;

/* Gives the parameter along which the quadratic misses most. */
static int fit_quadratic(const element *patch, tile *piece)
{
    box2 bounds = piece->cell.bounds;
    spot middle = element_at(patch, cell_middle(&piece->cell));
    series exact;
    element_series(patch, middle.uv, 2, &exact);
    piece->point = middle.point;
    for (int k = 0; k < 3; k++) {
        vec3 bend = series_derivative(&exact, 2 - k, k);
        piece->bend[k] = v3_is_finite(bend) ? bend : v3(0, 0, 0);
        piece->by[k % 2] = middle.by[k % 2];
    }
    double misses[TILE_PROBES][TILE_PROBES] = {{0}};
    for (int i = 0; i < TILE_PROBES * TILE_PROBES && !surface_is_plane(patch->surface); i++) {
        int column = i % TILE_PROBES, row = i / TILE_PROBES;
        vec2 uv =
            v2(lerp(bounds.low.u, bounds.high.u, column / 2.0), lerp(bounds.low.v, bounds.high.v, row / 2.0));
        spot at = element_at(patch, uv);
        for (int axis = 0; axis < 2; axis++)
            piece->is_pinched |= v3_length(at.by[axis]) < PINCH_FRACTION * v3_length(middle.by[axis]);
        misses[column][row] = v3_distance(at.point, tile_estimate(piece, uv).point);
        piece->miss = greater(MISS_SAFETY * misses[column][row], piece->miss);
    }
    return greater(misses[1][0], misses[1][2]) > greater(misses[0][1], misses[2][1]);
}

static void add_face_tiles(arena *memory, const banded_outline *outline, tile piece, int depth,
                           tile_array *tiles)
{
    const element *patch = &outline->region->patch;
    if (!piece.is_inner && !outline_may_cross(outline, piece.cell.bounds)) {
        if (!outline_contains(outline, cell_middle(&piece.cell)))
            return;
        piece.is_inner = true;
    }
    bool may_halve = depth < MOST_TILE_HALVINGS, is_bent = may_halve && piece.cell.spread > TILE_SPREAD;
    int axis = is_bent ? piece.cell.bent_axis : fit_quadratic(patch, &piece);
    if (!is_bent && !(may_halve && piece.miss > TILE_MISS_FRACTION * v3_length(piece.cell.half))) {
        PUSH(memory, *tiles, piece);
        return;
    }
    cell halves[2];
    cell_halve(patch, &piece.cell, axis, halves);
    for (int i = 0; i < 2; i++)
        add_face_tiles(memory, outline, (tile){halves[i], 2, piece.index, .is_inner = piece.is_inner},
                       depth + 1, tiles);
}

static void add_edge_tiles(arena *memory, const element *path, tile piece, int depth, tile_array *tiles)
{
    if (depth == MOST_TILE_HALVINGS || !(piece.cell.spread > EDGE_TILE_SPREAD)) {
        PUSH(memory, *tiles, piece);
        return;
    }
    cell halves[2];
    cell_halve(path, &piece.cell, 0, halves);
    for (int i = 0; i < 2; i++)
        add_edge_tiles(memory, path, (tile){halves[i], 1, .index = piece.index}, depth + 1, tiles);
}

static void tile_member(job *work, void *data, uint32_t number)
{
    const tiling *task = data;
    const figure *shape = task->result->figure;
    uint32_t faces = shape->body->faces.count, index = number < faces ? number : number - faces;
    tile_array tiles = {0};
    if (number < faces) {
        const element *patch = &shape->faces[index].patch;
        task->result->outlines[index] = outline_in_bands(job_interim(work), &shape->faces[index]);
        for (uint32_t i = 0; i < patch->cells.count; i++)
            add_face_tiles(work->scratch, &task->result->outlines[index],
                           (tile){patch->cells.items[i], 2, .index = index}, 0, &tiles);
    } else if (task->content == MOSAIC_ALL || shape->body->edges.items[index].coedge != NONE) {
        const element *path = &shape->edges[index];
        for (uint32_t i = 0; i < path->cells.count; i++)
            add_edge_tiles(work->scratch, path, (tile){path->cells.items[i], 1, .index = index}, 0, &tiles);
    }
    KEEP_ARRAY(job_interim(work), tiles);
    task->members[number] = tiles;
}

static void add_vertex_tiles(job *work, mosaic *tiled, mosaic_content content)
{
    const body *solid = tiled->figure->body;
    bool *is_on_face = NEW_ZEROED(work->scratch, bool, solid->vertices.count);
    for (uint32_t use = 0; use < solid->coedges.count; use++)
        is_on_face[coedge_vertex(solid, use, 0)] = true;
    for (uint32_t i = 0; i < solid->vertices.count; i++)
        if (content == MOSAIC_ALL || is_on_face[i])
            PUSH(job_interim(work), tiled->tiles,
                 (tile){cell_make(&(element){.point = solid->vertices.items[i].point},
                                  (box2){v2(0, 0), v2(0, 0)}),
                        0, .index = i});
}

mosaic mosaic_make(job *work, const figure *shape, mosaic_content content)
{
    const body *solid = shape->body;
    arena *memory = job_interim(work);
    uint32_t members = solid->faces.count + (content == MOSAIC_FACES ? 0 : solid->edges.count);
    mosaic tiled = {shape, .outlines = NEW_ARRAY(memory, banded_outline, solid->faces.count)};
    tiling task = {&tiled, content, NEW_ARRAY(work->scratch, tile_array, members)};
    job_for_each(work, members, tile_member, &task);
    size_t total = solid->vertices.count;
    for (uint32_t i = 0; i < members; i++)
        total += task.members[i].count;
    RESERVE(memory, tiled.tiles, total);
    for (uint32_t i = 0; i < members; i++)
        for (uint32_t k = 0; k < task.members[i].count; k++)
            PUSH(memory, tiled.tiles, task.members[i].items[k]);
    if (content != MOSAIC_FACES)
        add_vertex_tiles(work, &tiled, content);
    box3 *boxes = NEW_ARRAY(work->scratch, box3, tiled.tiles.count);
    for (uint32_t i = 0; i < tiled.tiles.count; i++) {
        const tile *piece = &tiled.tiles.items[i];
        boxes[i] = box3_grown(cell_box(&piece->cell),
                              piece->dimension == 2 ? shape->faces[piece->index].tolerance : 0);
    }
    tiled.tree = box_tree_make(memory, boxes, tiled.tiles.count);
    return tiled;
}

element tile_element(const mosaic *tiled, const tile *piece)
{
    if (piece->dimension == 0)
        return (element){.point = piece->cell.centre, .box = cell_box(&piece->cell)};
    const element *whole = piece->dimension == 1 ? &tiled->figure->edges[piece->index]
                                                 : &tiled->figure->faces[piece->index].patch;
    return (element){.dimension = whole->dimension,
                     .curve = whole->curve,
                     .surface = whole->surface,
                     .bounds = piece->cell.bounds,
                     .smooth = whole->smooth,
                     .box = whole->box,
                     .stride = v2_sub(piece->cell.bounds.high, piece->cell.bounds.low)};
}
