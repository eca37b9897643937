/* Cuts contours along a line of constant parameter, or a row of such lines.
 *
 * Pieces are split where they cross, so that each lies in one cell; a piece along a line belongs to the cell
 * that the face is in. A contour that changes cell leaves through one wall of the line and enters through the
 * other. Along each wall, exits and entries alternate, so the n-th exit is joined to the n-th entry. */
#include "kernel/faces/contour.h"
#include "kernel/math/tolerances.h"

enum { CROSSING_STEPS = 48, MOST_CELLS = 1 << 20 };

typedef struct cut_piece {
    piece piece;
    int cell;
    uint32_t next;
    bool is_taken;
} cut_piece;

typedef struct doorway {
    double along;
    uint32_t piece;
} doorway;

typedef ARRAY(doorway) doorway_array;

typedef struct cutter {
    face_builder *builder;
    cut_line line;
    ARRAY(cut_piece) pieces;
    doorway_array exits[2], entries[2]; /* by wall: 0 has the face above it, 1 below */
} cutter;

/* Cell 0 lies just above the line's value. */
static int cell_at(cut_line line, double t)
{
    if (line.period > 0)
        return (int)clamp(floor((t - line.value) / line.period), -MOST_CELLS, MOST_CELLS);
    return t < line.value ? -1 : 0;
}

static bool is_on_line(cut_line line, double t)
{
    return cell_at(line, t - line.band) != cell_at(line, t + line.band);
}

/* False position, with every other step a bisection so that it cannot stall. */
static double find_crossing(const cutter *c, const trim *path, trim_sample a, trim_sample b, double value)
{
    int axis = c->line.axis;
    trim_sample at = a;
    for (int step = 0; step < CROSSING_STEPS; step++) {
        double fraction = step % 2 ? 0.5 : (value - a.uv.at[axis]) / (b.uv.at[axis] - a.uv.at[axis]);
        at = trim_at(path, c->builder->support, lerp(a.t, b.t, clamp(fraction, 0, 1)));
        if (fabs(at.uv.at[axis] - value) <= COINCIDENT_FRACTION * c->line.band)
            break;
        if ((at.uv.at[axis] < value) == (a.uv.at[axis] < value))
            a = at;
        else
            b = at;
    }
    return at.t;
}

static void add_piece(cutter *c, piece part, int cell)
{
    PUSH(c->builder->work->scratch, c->pieces, (cut_piece){part, cell, NONE, false});
}

static void split_piece(cutter *c, piece whole)
{
    cut_line line = c->line;
    const trim_sample *last = NULL;
    piece rest = whole;
    int cell = 0;
    for (const trim_sample *sample = whole.trim.samples; sample <= trim_end(&whole.trim, 1); sample++) {
        if (is_on_line(line, sample->uv.at[line.axis]))
            continue;
        int reached = cell_at(line, sample->uv.at[line.axis]);
        if (last && reached != cell) {
            double value = line.value + line.period * (reached > cell ? cell + 1 : cell);
            piece head = rest;
            rest.trim = trim_split(c->builder->work->scratch, &head.trim, c->builder->support,
                                   find_crossing(c, &whole.trim, *last, *sample, value));
            add_piece(c, head, cell);
        }
        cell = reached;
        last = sample;
    }
    if (!last) {
        vec2 start = trim_end(&whole.trim, 0)->uv, travel = v2_sub(trim_end(&whole.trim, 1)->uv, start);
        bool face_is_above = line.axis == 0 ? travel.v < 0 : travel.u > 0;
        cell = cell_at(line, start.at[line.axis] + (face_is_above ? 2 : -2) * line.band);
    }
    add_piece(c, rest, cell);
}

static void add_doorway(cutter *c, doorway_array *doorways, uint32_t index, int end)
{
    double along = trim_end(&c->pieces.items[index].piece.trim, end)->uv.at[!c->line.axis];
    PUSH(c->builder->work->scratch, *doorways, (doorway){along, index});
}

static void split_contour(cutter *c, const contour *boundary)
{
    uint32_t first = c->pieces.count;
    for (uint32_t i = 0; i < boundary->pieces.count; i++)
        split_piece(c, boundary->pieces.items[i]);
    for (uint32_t i = first; i < c->pieces.count; i++) {
        bool is_last = i + 1 == c->pieces.count;
        uint32_t next = is_last ? first : i + 1;
        int step = c->pieces.items[next].cell - c->pieces.items[i].cell +
                   (is_last ? boundary->winding[c->line.axis] : 0);
        if (step == 0) {
            c->pieces.items[i].next = next;
        } else {
            add_doorway(c, &c->exits[step > 0], i, 1);
            add_doorway(c, &c->entries[step < 0], next, 0);
        }
    }
}

static int compare_doorways(const void *first, const void *second)
{
    const doorway *a = first, *b = second;
    return a->along != b->along ? COMPARE(a->along, b->along) : COMPARE(a->piece, b->piece);
}

static void close_wall(cutter *c, int wall)
{
    SORT(c->exits[wall], compare_doorways);
    SORT(c->entries[wall], compare_doorways);
    for (uint32_t i = 0; i < c->exits[wall].count && i < c->entries[wall].count; i++) {
        uint32_t out = c->exits[wall].items[i].piece, in = c->entries[wall].items[i].piece;
        trim_sample from = *trim_end(&c->pieces.items[out].piece.trim, 1),
                    to = c->pieces.items[in].piece.trim.samples[0];
        piece closing = piece_line(c->builder, from.uv, to.uv);
        if (!closing.trim.is_degenerate || c->builder->poles.count) {
            c->pieces.items[out].next = c->pieces.count;
            add_piece(c, closing, c->pieces.items[out].cell);
            out = c->pieces.count - 1;
        }
        c->pieces.items[out].next = in;
    }
}

void cut_contours(face_builder *builder, contour_array contours, cut_line line, contour_array sides[2])
{
    arena *scratch = builder->work->scratch;
    cutter c = {.builder = builder, .line = line};
    for (uint32_t i = 0; i < contours.count; i++)
        split_contour(&c, &contours.items[i]);
    for (uint32_t i = 0; i < c.pieces.count && line.period > 0; i++) {
        vec2 shift = v2(0, 0);
        shift.at[line.axis] = -line.period * c.pieces.items[i].cell;
        trim_shift(&c.pieces.items[i].piece.trim, shift);
        c.pieces.items[i].cell = 0;
    }
    close_wall(&c, 0);
    close_wall(&c, 1);
    for (uint32_t first = 0; first < c.pieces.count; first++) {
        contour boundary = {0};
        for (uint32_t i = first; i != NONE && !c.pieces.items[i].is_taken; i = c.pieces.items[i].next) {
            c.pieces.items[i].is_taken = true;
            PUSH(scratch, boundary.pieces, c.pieces.items[i].piece);
        }
        if (boundary.pieces.count) {
            contour_measure(builder, &boundary);
            PUSH(scratch, sides[c.pieces.items[first].cell == 0], boundary);
        }
    }
}
