/* Makes a contour continuous in (u,v). Each piece moves by whole periods to meet the one before. Along a pole
 * the parameter may jump by any amount, so a contour that touches one starts there, and closes along it. */
#include <stdlib.h>
#include <string.h>

#include "kernel/faces/contour.h"
#include "kernel/math/tolerances.h"

/* A gap wider than this fraction of the loop's size, or of its box in (u,v), is bridged by a piece. */
#define SPACE_GAP_FRACTION 1e-2
#define PARAMETER_GAP_FRACTION 0.2
/* Jumps along a pole that differ by less than this fraction of the period are the same. */
#define JUMP_FRACTION 5e-3

/* The pole where piece `index` begins, if the contour jumps along it. */
static const pole *pole_before(const face_builder *builder, const contour *boundary, uint32_t index)
{
    const trim *in = &boundary->pieces.items[(index ? index : boundary->pieces.count) - 1].trim;
    const trim *out = &boundary->pieces.items[index].trim;
    if (in->is_degenerate || out->is_degenerate)
        return NULL;
    const pole *at = pole_at(builder, in, trim_end(in, 1));
    return at ? at : pole_at(builder, out, trim_end(out, 0));
}

static bool start_at_pole(face_builder *builder, contour *boundary)
{
    piece_array *pieces = &boundary->pieces;
    for (uint32_t first = 0; first < pieces->count && builder->poles.count; first++) {
        if (!pole_before(builder, boundary, first))
            continue;
        piece *head = COPY_ARRAY(builder->work->scratch, piece, pieces->items, first);
        memmove(pieces->items, pieces->items + first, (pieces->count - first) * sizeof *head);
        memcpy(pieces->items + pieces->count - first, head, first * sizeof *head);
        return true;
    }
    return false;
}

static vec2 middle_of(const trim *path)
{
    return path->samples[path->count / 2].uv;
}

/* How far `out` must move along the pole. */
static double shift_along_pole(const face_builder *builder, const pole *at, const piece *in, const piece *out)
{
    const surface *support = builder->support;
    int axis = !at->axis;
    double period = support->period.at[axis];
    vec2 arrival = trim_end(&in->trim, 1)->uv;
    double jump = trim_end(&out->trim, 0)->uv.at[axis] - arrival.at[axis];
    if (period == 0 || (in->is_placed && out->is_placed))
        return 0;
    if (box2_extent(support->range, axis) < (1 - JUMP_FRACTION) * period) {
        vec2 centre = v2_lerp(support->range.low, support->range.high, 0.5);
        double in_range = surface_unwrap(support, middle_of(&out->trim), centre).at[axis] -
                          surface_unwrap(support, middle_of(&in->trim), centre).at[axis];
        return in_range - (middle_of(&out->trim).at[axis] - middle_of(&in->trim).at[axis]);
    }
    /* With the face on the left, a contour runs backwards along the top and the left side. */
    bool is_upper = middle_of(&in->trim).at[at->axis] < arrival.at[at->axis];
    double direction = is_upper == (at->axis == 1) ? -1 : 1;
    return -direction * period * floor(direction * jump / period - JUMP_FRACTION);
}

static void unwrap(const face_builder *builder, contour *boundary, bool closes_at_pole)
{
    const surface *support = builder->support;
    piece *pieces = boundary->pieces.items;
    vec2 carried = v2(0, 0);
    for (uint32_t i = 1; i < boundary->pieces.count; i++) {
        trim_shift(&pieces[i].trim, carried);
        vec2 start = trim_end(&pieces[i].trim, 0)->uv;
        vec2 shift = v2_sub(surface_unwrap(support, start, trim_end(&pieces[i - 1].trim, 1)->uv), start);
        const pole *at = builder->poles.count ? pole_before(builder, boundary, i) : NULL;
        if (at)
            shift.at[!at->axis] = shift_along_pole(builder, at, &pieces[i - 1], &pieces[i]);
        trim_shift(&pieces[i].trim, shift);
        carried = v2_add(carried, shift);
    }
    vec2 travel = v2_sub(trim_end(&LAST(boundary->pieces).trim, 1)->uv, pieces[0].trim.samples[0].uv);
    const double most_turns = 1000;
    for (int axis = 0; axis < 2; axis++) {
        bool winds = support->period.at[axis] > 0 && !closes_at_pole;
        boundary->winding[axis] =
            winds ? (int)round(clamp(travel.at[axis] / support->period.at[axis], -most_turns, most_turns))
                  : 0;
    }
}

/* Chaining cannot tell the direction of a closed piece; the wrong one makes the contour wind twice. */
static bool turn_closed_piece(const face_builder *builder, contour *boundary, int axis)
{
    for (uint32_t i = boundary->pieces.count; i-- > 0;) {
        trim *path = &boundary->pieces.items[i].trim;
        double turns = (trim_end(path, 1)->uv.at[axis] - trim_end(path, 0)->uv.at[axis]) /
                       builder->support->period.at[axis];
        if (fabs(2 * turns - boundary->winding[axis]) < JUMP_FRACTION) {
            trim_reverse(path);
            return true;
        }
    }
    return false;
}

static void bridge_gaps(face_builder *builder, contour *boundary)
{
    arena *scratch = builder->work->scratch;
    box2 box = pieces_box(&boundary->pieces);
    piece_array closed = {0};
    RESERVE(scratch, closed, boundary->pieces.count);
    for (uint32_t i = 0; i < boundary->pieces.count; i++) {
        uint32_t next = (i + 1) % boundary->pieces.count;
        trim_sample from = *trim_end(&boundary->pieces.items[i].trim, 1),
                    to = boundary->pieces.items[next].trim.samples[0];
        const pole *at = builder->poles.count ? pole_before(builder, boundary, next) : NULL;
        double gap = v3_distance(from.point, to.point);
        bool is_apart = !boundary->is_chained && gap > SPACE_GAP_FRACTION * builder->size, jumps = false;
        for (int axis = 0; axis < 2; axis++) {
            to.uv.at[axis] += next ? 0 : boundary->winding[axis] * builder->support->period.at[axis];
            double fraction = at && at->axis != axis ? NEARLY_COINCIDENT_FRACTION : PARAMETER_GAP_FRACTION;
            if (!contour_is_ring(boundary) || boundary->winding[axis])
                jumps |= fabs(to.uv.at[axis] - from.uv.at[axis]) > fraction * box2_extent(box, axis);
        }
        PUSH(scratch, closed, boundary->pieces.items[i]);
        if (!is_apart && !jumps)
            continue;
        piece bridge = piece_line(builder, from.uv, to.uv);
        bridge.trim.is_degenerate |=
            (at && !is_apart) ||
            (boundary->is_chained &&
             trim_length(&bridge.trim) <= 4 * (builder->slack + boundary->pieces.items[i].trim.deviation));
        PUSH(scratch, closed, bridge);
        if (is_apart)
            builder_note(builder, DEFECT_LOOP_GAP, v3_lerp(from.point, to.point, 0.5), gap);
    }
    boundary->pieces = closed;
}

void close_contour(face_builder *builder, contour *boundary)
{
    const surface *support = builder->support;
    bool closes_at_pole = start_at_pole(builder, boundary);
    if (support->period.u > 0 || support->period.v > 0) {
        unwrap(builder, boundary, closes_at_pole);
        for (int axis = 0; axis < 2; axis++)
            if (abs(boundary->winding[axis]) == 2 && turn_closed_piece(builder, boundary, axis))
                unwrap(builder, boundary, closes_at_pole);
    }
    bridge_gaps(builder, boundary);
    contour_measure(builder, boundary);
}
