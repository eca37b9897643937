/* No triangle across a crease can match the normals on both sides, so each crease becomes an edge. */
#include "kernel/faces/contour.h"

/* Fractions of the face's extent: a crease this near its side is no reason to cut; and the room that its
 * bounds leave for the bulge of curves between their samples. */
#define CREASE_BAND_FRACTION 2e-4
#define BULGE_FRACTION 0.25

/* Beyond this a surface is rather a polyhedron than a patchwork, and the rest is left whole. */
enum { MOST_PARTS = 20000 };

typedef struct creases {
    const double *values;
    uint32_t count;
} creases;

static box2 roomy_bounds(const face_builder *builder, box2 box)
{
    const surface *support = builder->support;
    box2 bounds = box;
    for (int axis = 0; axis < 2; axis++) {
        double extent = box2_extent(box, axis), period = support->period.at[axis],
               room = BULGE_FRACTION * extent;
        room = period > 0 ? clamp((period - extent) / 2, 0, room) : room;
        bounds.low.at[axis] -= room;
        bounds.high.at[axis] += room;
        if (period == 0) {
            bounds.low.at[axis] =
                greater(bounds.low.at[axis], lesser(box.low.at[axis], support->domain.low.at[axis]));
            bounds.high.at[axis] =
                lesser(bounds.high.at[axis], greater(box.high.at[axis], support->domain.high.at[axis]));
        }
    }
    return bounds;
}

/* A line that the face does not cross limits its bounds. */
static bool limit_bounds(outline *part, int axis, double value)
{
    box2 box = part->contours.items[0].box;
    double band = CREASE_BAND_FRACTION * box2_extent(box, axis);
    if (value <= box.low.at[axis] + band)
        part->bounds.low.at[axis] = greater(part->bounds.low.at[axis], value);
    else if (value >= box.high.at[axis] - band)
        part->bounds.high.at[axis] = lesser(part->bounds.high.at[axis], value);
    else
        return false;
    return true;
}

static void divide(face_builder *builder, outline part, const creases lines[2], outline_array *parts)
{
    creases inside[2] = {lines[0], lines[1]};
    for (int axis = 0; axis < 2; axis++) {
        creases *left = &inside[axis];
        for (; left->count && limit_bounds(&part, axis, left->values[0]); left->count--)
            left->values++;
        while (left->count && limit_bounds(&part, axis, left->values[left->count - 1]))
            left->count--;
    }
    int axis = inside[1].count > inside[0].count;
    if (!inside[axis].count || parts->count >= MOST_PARTS) {
        PUSH(builder->work->scratch, *parts, part);
        return;
    }
    uint32_t middle = inside[axis].count / 2;
    cut_line line = {axis, inside[axis].values[middle], 0,
                     CREASE_BAND_FRACTION * box2_extent(part.contours.items[0].box, axis)};
    creases halves[2] = {{inside[axis].values, middle},
                         {inside[axis].values + middle + 1, inside[axis].count - middle - 1}};
    contour_array sides[2] = {{0}, {0}};
    cut_contours(builder, part.contours, line, sides);
    for (int side = 0; side < 2; side++) {
        outline_array found = {0};
        nest_contours(builder, sides[side], &found);
        inside[axis] = halves[side];
        for (uint32_t i = 0; i < found.count; i++) {
            found.items[i].bounds = part.bounds;
            (side ? &found.items[i].bounds.low : &found.items[i].bounds.high)->at[axis] = line.value;
            divide(builder, found.items[i], inside, parts);
        }
    }
}

void split_at_creases(face_builder *builder, outline whole, bool may_split, outline_array *parts)
{
    box2 box = whole.contours.items[0].box;
    whole.bounds = roomy_bounds(builder, box);
    for (uint32_t i = 0; i < builder->poles.count; i++) {
        const pole *at = &builder->poles.items[i];
        vec2 centre = v2_lerp(box.low, box.high, 0.5), uv = centre;
        uv.at[at->axis] = at->value;
        limit_bounds(&whole, at->axis, surface_unwrap(builder->support, uv, centre).at[at->axis]);
    }
    creases lines[2];
    for (int axis = 0; axis < 2; axis++) {
        real_array found = {0};
        double band = CREASE_BAND_FRACTION * box2_extent(box, axis);
        surface_creases(builder->work->scratch, builder->support, axis, whole.bounds.low.at[axis] - band,
                        whole.bounds.high.at[axis] + band, &found);
        lines[axis] = (creases){found.items, may_split ? found.count : 0};
    }
    divide(builder, whole, lines, parts);
}
