/* Lines against tiles, by Newton's method on the exact surface. A steep line crosses a tile at most once. A
 * grazing one may cross it twice, and is followed from where it enters the tile's box and from where it
 * leaves. */
#include "kernel/geometry/curvature.h"
#include "kernel/math/tolerances.h"
#include "kernel/query/mosaic/mosaic.h"

/* Newton's method may stray this fraction of a tile beyond it, and a crossing counts up to the second. */
#define TILE_OVERRUN_FRACTION 0.5
#define SHARED_SIDE_FRACTION 1e-3
/* A crossing is found when it is missed by this fraction of the tolerance. */
#define SETTLED_TOLERANCE_FRACTION 0.01

enum { MOST_SIGHT_STEPS = 14, MOST_SETBACKS = 3 };

static bool clip_to_slab(double start, double rate, double half, double range[2])
{
    if (fabs(rate) <= square(ROUNDING_FRACTION))
        return fabs(start) <= half;
    double first = (-half - start) / rate, second = (half - start) / rate;
    range[0] = greater(lesser(first, second), range[0]);
    range[1] = lesser(greater(first, second), range[1]);
    return range[0] <= range[1];
}

static box2 widened_bounds(const tile *piece, double fraction)
{
    box2 bounds = piece->cell.bounds;
    return (box2){v2_lerp(bounds.low, bounds.high, -fraction),
                  v2_lerp(bounds.low, bounds.high, 1 + fraction)};
}

static bool is_in_bounds(box2 bounds, vec2 uv)
{
    vec2 held = box2_clamp(bounds, uv);
    return held.u == uv.u && held.v == uv.v;
}

static bool is_on_boundary(const figure *shape, uint32_t face_index, vec3 point, double tolerance)
{
    const rim *side = shape->faces[face_index].rims.items;
    box3 near = box3_grown((box3){point, point}, tolerance + shape->faces[face_index].tolerance);
    FOR_EACH_COEDGE_OF_FACE (use, shape->body, face_index) {
        if (!side->trim.is_degenerate && box3_overlap(side->box, near) &&
            trim_nearest(&side->trim, point).distance <=
                tolerance + shape->body->edges.items[shape->body->coedges.items[use].edge].tolerance)
            return true;
        side++;
    }
    return false;
}

static vec2 seed_near(const tile *piece, vec3 point)
{
    vec2 uv = cell_middle(&piece->cell);
    for (int i = 0; i < 2; i++) {
        spot at = tile_estimate(piece, uv);
        uv = box2_clamp(piece->cell.bounds, v2_add(uv, parameter_change(at.by, v3_sub(point, at.point))));
    }
    return uv;
}

/* The distance of the crossing that is found from the given one, or NaN. */
static double cross_tile(const mosaic *tiled, const tile *piece, const sight_line *line, double distance)
{
    const element *patch = &tiled->figure->faces[piece->index].patch;
    vec2 uv = seed_near(piece, v3_add_scaled(line->origin, line->direction, distance));
    double least_miss = INFINITY;
    /* Beside a surface that the line does not reach, the steps go to and fro. */
    for (int i = 0, strays = 0, setbacks = 0; i < MOST_SIGHT_STEPS && strays < 2 && setbacks < MOST_SETBACKS;
         i++) {
        spot at = element_at(patch, uv);
        vec3 offset = v3_sub(at.point, line->origin), normal = v3_cross(at.by[0], at.by[1]),
             aside = v3_cross(offset, line->direction);
        double rise = v3_dot(normal, line->direction), miss = v3_length(aside);
        setbacks += miss >= least_miss;
        least_miss = lesser(miss, least_miss);
        if (miss <= SETTLED_TOLERANCE_FRACTION * line->tolerance) {
            distance = v3_dot(offset, line->direction);
            bool counts = distance <= line->length && fabs(rise) * distance > line->gap * v3_length(normal) &&
                          is_in_bounds(widened_bounds(piece, SHARED_SIDE_FRACTION), uv) &&
                          (tile_holds(tiled, piece, uv) ||
                           is_on_boundary(tiled->figure, piece->index, at.point, line->tolerance));
            return counts ? distance : NAN;
        }
        /* Cramer's rule for offset + by[0] du + by[1] dv = t direction. */
        vec2 next = v2(uv.u + v3_dot(aside, at.by[1]) / rise, uv.v - v3_dot(aside, at.by[0]) / rise);
        uv = box2_clamp(widened_bounds(piece, TILE_OVERRUN_FRACTION), next);
        strays += uv.u != next.u || uv.v != next.v;
    }
    return NAN;
}

/* Gives the number of crossings. */
static int meet_tile(const mosaic *tiled, const tile *piece, const sight_line *line, double found[2])
{
    const cell *box = &piece->cell;
    vec3 offset = v3_sub(line->origin, box->centre);
    double range[2] = {0, line->length};
    for (int k = 3; k--;)
        if (!clip_to_slab(v3_dot(offset, box->axes[k]), v3_dot(line->direction, box->axes[k]),
                          box->half.at[k] + line->tolerance, range))
            return 0;
    double steepness = fabs(v3_dot(line->direction, box->axes[2]));
    if ((steepness + 2 * box->spread) * range[1] <= line->gap)
        return 0;
    int count = 0;
    bool is_steep = steepness > 2 * box->spread;
    for (int end = 0; end < 2 - is_steep; end++) {
        found[count] = cross_tile(tiled, piece, line, is_steep ? (range[0] + range[1]) / 2 : range[end]);
        count += !isnan(found[count]);
    }
    return count;
}

typedef struct line_walk {
    const box_tree *tree;
    vec3 starts[2], rates; /* for the low and the high sides of boxes, which grow by the tolerance */
    double length;
    uint32_t cursor;
} line_walk;

static line_walk begin_walk(const mosaic *tiled, const sight_line *line)
{
    line_walk walk = {&tiled->tree, .length = line->length};
    for (int k = 0; k < 3; k++) {
        walk.starts[0].at[k] = line->origin.at[k] + line->tolerance;
        walk.starts[1].at[k] = line->origin.at[k] - line->tolerance;
        walk.rates.at[k] = 1 / copysign(greater(fabs(line->direction.at[k]), square(ROUNDING_FRACTION)),
                                        line->direction.at[k]);
    }
    return walk;
}

static uint32_t next_tile(line_walk *walk)
{
    while (walk->cursor < walk->tree->count) {
        const box_node *node = &walk->tree->nodes[walk->cursor];
        double from = 0, to = walk->length;
        for (int k = 0; k < 3; k++) {
            double first = (node->box.low.at[k] - walk->starts[0].at[k]) * walk->rates.at[k],
                   second = (node->box.high.at[k] - walk->starts[1].at[k]) * walk->rates.at[k];
            from = greater(lesser(first, second), from);
            to = lesser(greater(first, second), to);
        }
        walk->cursor = from <= to ? walk->cursor + 1 : node->skip;
        if (from <= to && node->item != NONE)
            return node->item;
    }
    return NONE;
}

bool mosaic_blocks(const mosaic *tiled, const sight_line *line, uint32_t *hint)
{
    double found[2];
    if (*hint != NONE && meet_tile(tiled, &tiled->tiles.items[*hint], line, found))
        return true;
    line_walk walk = begin_walk(tiled, line);
    for (uint32_t i; (i = next_tile(&walk)) != NONE;) {
        assert(tiled->tiles.items[i].dimension == 2);
        if (i != *hint && meet_tile(tiled, &tiled->tiles.items[i], line, found)) {
            *hint = i;
            return true;
        }
    }
    return false;
}

void mosaic_pierce(arena *memory, const mosaic *tiled, const sight_line *line, uint32_t first, uint32_t end,
                   real_array *distances)
{
    line_walk walk = begin_walk(tiled, line);
    for (uint32_t i; (i = next_tile(&walk)) != NONE;) {
        const tile *piece = &tiled->tiles.items[i];
        double found[2];
        for (int k = piece->index < first || piece->index >= end ? meet_tile(tiled, piece, line, found) : 0;
             k--;)
            PUSH(memory, *distances, found[k]);
    }
}
