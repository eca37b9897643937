/* The core of a large face, cut into tiles that are refined side by side.
 *
 * The triangles of the core need no search. They go straight into the face's arrays, where every tile has a
 * stretch of its own with room to grow, and so has the band round the core. While they are refined, these
 * pieces are not linked, and each leaves for later a triangle that it cannot mend alone. The tiles depend on
 * the grid alone, so the mesh does not depend on the number of threads. */
#include <string.h>

#include "kernel/base/parallel.h"
#include "kernel/tessellate/face_mesher.h"

/* A tile has room for half as many points again as it begins with, the band for as many, and each for a few
 * more. */
enum { TILE_CELLS = 40, SPARE_POINTS_OF_PIECE = 16 };

typedef struct piece {
    uint32_t low[2], high[2]; /* a tile's cells; none for the band */
    uint32_t first_triangle, triangle_count;
    uint32_t first_spare, spare_count; /* of the nodes */
} piece;

typedef struct tiling {
    face_mesher *whole, before; /* the pieces begin from the copy, since the band changes the other */
    ARRAY(piece) pieces;        /* the band comes first */
    uint32_t first_core_node;
    uint32_t *fences; /* for each side of a cell and each way along it, the half-edge at the rim of a piece */
} tiling;

static void add_piece(tiling *t, piece this_piece)
{
    if (t->pieces.count) {
        const piece *last = &LAST(t->pieces);
        this_piece.first_triangle = last->first_triangle + last->triangle_count + 2 * last->spare_count;
        this_piece.first_spare =
            t->pieces.count > 1 ? last->first_spare + last->spare_count : this_piece.first_spare;
    }
    this_piece.spare_count += SPARE_POINTS_OF_PIECE;
    PUSH(t->whole->work->scratch, t->pieces, this_piece);
}

/* Gives the number after the last. */
static uint32_t number_core_nodes(const face_grid *g, uint32_t number)
{
    for (uint32_t row = 1; row + 1 < g->size[1]; row++)
        for (uint32_t column = 1; column + 1 < g->size[0]; column++)
            if (is_inside_core(g, column, row))
                g->nodes[crossing_at(g, column, row)] = number++;
    return number;
}

static void plan_pieces(tiling *t)
{
    const face_mesher *m = t->whole;
    const face_grid *g = &m->grid;
    add_piece(t, (piece){.triangle_count = m->plane.windings.count,
                         .first_spare = m->nodes.count,
                         .spare_count = m->nodes.count});
    t->first_core_node = m->nodes.count + t->pieces.items[0].spare_count;
    uint32_t first_spare = number_core_nodes(g, t->first_core_node);
    uint32_t across = (g->size[0] + TILE_CELLS - 2) / TILE_CELLS,
             down = (g->size[1] + TILE_CELLS - 2) / TILE_CELLS;
    for (uint32_t i = 0; i < across * down; i++) {
        piece tile = {.first_spare = first_spare};
        for (int axis = 0; axis < 2; axis++) {
            uint64_t cells = g->size[axis] - 1, step = axis ? i / across : i % across,
                     steps = axis ? down : across;
            /* On even lines, so that no block is cut. */
            tile.low[axis] = (uint32_t)(cells * step / steps) & ~1U;
            tile.high[axis] =
                step + 1 < steps ? (uint32_t)(cells * (step + 1) / steps) & ~1U : (uint32_t)cells;
        }
        for (uint32_t row = tile.low[1]; row < tile.high[1]; row++)
            for (uint32_t column = tile.low[0]; column < tile.high[0]; column++)
                tile.triangle_count += is_core_cell(g, column, row) ? 2 : 0;
        tile.spare_count = tile.triangle_count / 4;
        if (tile.triangle_count)
            add_piece(t, tile);
    }
}

#define EXTEND(memory, array, total) ADD_ITEMS(memory, array, (size_t)(total) - (array).count)

/* No piece may move an array, so all get their full size now. Triangles that stay unused lie outside. */
static void make_room(const tiling *t)
{
    face_mesher *m = t->whole;
    arena *scratch = m->work->scratch;
    const piece *last = &LAST(t->pieces);
    size_t nodes = (size_t)last->first_spare + last->spare_count, band = m->plane.windings.count,
           triangles = (size_t)last->first_triangle + last->triangle_count + 2 * (size_t)last->spare_count;
    EXTEND(scratch, m->nodes, nodes);
    EXTEND(scratch, m->plane.sites, nodes);
    EXTEND(scratch, m->plane.outgoing, nodes);
    EXTEND(scratch, m->plane.edges, 3 * triangles);
    EXTEND(scratch, m->plane.windings, triangles);
    memset(m->plane.windings.items + band, 0, (triangles - band) * sizeof(int32_t));
    uint32_t judged = m->verdicts.count;
    EXTEND(scratch, m->verdicts, triangles);
    memset(m->verdicts.items + judged, UNMEASURED, triangles - judged);
    RESERVE(scratch, m->boundary, t->pieces.items[0].spare_count);
    RESERVE(scratch, m->requests, m->boundary.count + 2 * (size_t)t->pieces.items[0].spare_count);
}

static void place_core_row(job *work, void *data, uint32_t row)
{
    const tiling *t = data;
    face_mesher *m = t->whole;
    const face_grid *g = &m->grid;
    uint32_t end = 0, count = 0;
    (void)work;
    for (uint32_t column = 0; column < g->size[0]; column++) {
        uint32_t number = g->nodes[crossing_at(g, column, row)];
        if (number == NONE || number < t->first_core_node)
            continue;
        m->nodes.items[number] = grid_node(g, column, row);
        m->plane.sites.items[number] = mesher_site(m, v2(column, row));
        end = number + 1;
        count++;
    }
    mesher_place_nodes(m, end - count, end);
}

static void find_rows_of_blocks(job *work, void *data, uint32_t first, uint32_t end)
{
    (void)work;
    for (uint32_t i = first; i < end; i++)
        find_flat_blocks(data, 2 * i);
}

/* The face's arrays, as if they ended with the piece. */
static face_mesher confine_to_piece(job *work, const face_mesher *whole, const piece *this_piece,
                                    bool is_band)
{
    face_mesher m = *whole;
    m.work = work;
    m.is_piece = true;
    m.first_triangle = this_piece->first_triangle;
    m.most_points = (size_t)this_piece->first_spare + this_piece->spare_count - 1;
    m.plane = triangulation_part(&whole->plane, work->scratch,
                                 is_band ? this_piece->triangle_count : this_piece->first_triangle);
    m.nodes.count = m.plane.sites.count = m.plane.outgoing.count = this_piece->first_spare;
    m.verdicts.count = this_piece->first_triangle + this_piece->triangle_count;
    return m;
}

/* The band's fences are the outline of a hole, which runs against the cells' own sides. */
static void list_fences(const tiling *t, const face_mesher *m)
{
    for (uint32_t h = 3 * m->first_triangle; h < m->plane.edges.count; h++)
        if (is_fence(m->plane.edges.items[h].constraint))
            t->fences[m->plane.edges.items[h].constraint - FIRST_FENCE] = h;
}

static void refine_piece(job *work, void *data, uint32_t index)
{
    const tiling *t = data;
    face_mesher m = confine_to_piece(work, &t->before, &t->pieces.items[index], index == 0);
    if (index > 0)
        fill_core_cells(&m, t->pieces.items[index].low, t->pieces.items[index].high);
    refine(&m);
    list_fences(t, &m);
    if (index == 0) {
        t->whole->boundary.count = m.boundary.count;
        t->whole->requests.count = m.requests.count;
    }
}

void refine_in_tiles(face_mesher *m)
{
    tiling t = {.whole = m};
    plan_pieces(&t);
    make_room(&t);
    size_t fence_count = FENCES_PER_CROSSING * (size_t)m->grid.size[0] * m->grid.size[1];
    t.fences =
        memset(NEW_ARRAY(m->work->scratch, uint32_t, fence_count), 0xFF, fence_count * sizeof(uint32_t));
    job_for_each(m->work, m->grid.size[1], place_core_row, &t);
    job_for_rows(m->work, (m->grid.size[1] - 1) / 2, m->grid.size[0] / 2, find_rows_of_blocks, m);
    t.before = *m;
    job_for_each(m->work, t.pieces.count, refine_piece, &t);
    for (size_t i = 0; i < fence_count; i += 2)
        if (t.fences[i] != NONE)
            triangulation_link(&m->plane, t.fences[i], t.fences[i + 1]);
}
