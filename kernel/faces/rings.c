/* A ring goes round a closed surface and so encloses nothing in (u,v). Rings bound bands in pairs, and a pole
 * or a side of the surface stands in for a missing one. A seam then cuts each band open. */
#include <stdlib.h>

#include "kernel/faces/contour.h"
#include "kernel/math/tolerances.h"

/* Fractions of the period: what lies on the seam, and what is too near it for comfort. */
#define SEAM_BAND_FRACTION 2e-4
#define SEAM_CLEARANCE_FRACTION 0.02

enum { VERTEX_CANDIDATES = 12, SPREAD_CANDIDATES = 24, CROSSING_COST = 4, SPLIT_COST = 1, GRAZING_COST = 40 };

static double level_of(const contour *boundary, int across)
{
    return (boundary->box.low.at[across] + boundary->box.high.at[across]) / 2;
}

static bool face_is_above(const contour *ring, int around)
{
    return (ring->winding[around] > 0) == (around == 0);
}

static contour straight_ring(face_builder *builder, int around, double level, double start)
{
    vec2 from, to;
    from.at[!around] = to.at[!around] = level;
    from.at[around] = start;
    to.at[around] = start + builder->support->period.at[around];
    contour ring = {0};
    ring.winding[around] = 1;
    PUSH(builder->work->scratch, ring.pieces, piece_line(builder, from, to));
    contour_measure(builder, &ring);
    return ring;
}

/* What a seam at `value` would cost this contour: crossings, new vertices, and near misses. */
static int seam_cost(const contour *boundary, int axis, double value, double period)
{
    int cost = 0;
    double last = trim_end(&LAST(boundary->pieces).trim, 1)->uv.at[axis] - boundary->winding[axis] * period;
    last = (last - value) / period;
    for (uint32_t i = 0; i < boundary->pieces.count; i++) {
        const trim *path = &boundary->pieces.items[i].trim;
        double start = (path->samples[0].uv.at[axis] - value) / period;
        if (fabs(start - round(start)) < SEAM_BAND_FRACTION && !path->is_degenerate)
            cost -= SPLIT_COST;
        for (uint32_t k = 0; k < path->count; k++) {
            double at = (path->samples[k].uv.at[axis] - value) / period;
            if (floor(at + SEAM_BAND_FRACTION) != floor(last + SEAM_BAND_FRACTION))
                cost += CROSSING_COST;
            bool is_onward = (at - last) * boundary->winding[axis] > SEAM_BAND_FRACTION;
            if (k > 0 && !is_onward && fabs(at - round(at)) < SEAM_CLEARANCE_FRACTION)
                cost += GRAZING_COST;
            last = at;
        }
    }
    return cost;
}

/* A crease if there is one, since the face must be cut there anyway; otherwise the cheapest place. */
static double choose_seam(face_builder *builder, contour_array contours, int axis)
{
    arena *scratch = builder->work->scratch;
    double period = builder->support->period.at[axis], start = builder->support->range.low.at[axis];
    real_array candidates = {0};
    surface_creases(scratch, builder->support, axis, start - SEAM_CLEARANCE_FRACTION * period, start + period,
                    &candidates);
    if (candidates.count)
        return candidates.items[0];
    PUSH(scratch, candidates, start);
    for (const contour *ring = contours.items; ring < contours.items + contours.count; ring++)
        for (uint32_t i = 0;
             i < ring->pieces.count && contour_is_ring(ring) && candidates.count <= VERTEX_CANDIDATES; i++)
            PUSH(scratch, candidates, ring->pieces.items[i].trim.samples[0].uv.at[axis]);
    for (int i = 1; i < SPREAD_CANDIDATES && contours.count; i++)
        PUSH(scratch, candidates, start + period * i / SPREAD_CANDIDATES);
    double best = start;
    int best_cost = INT32_MAX;
    for (uint32_t i = 0; i < candidates.count; i++) {
        int cost = 0;
        for (uint32_t k = 0; k < contours.count; k++)
            cost += seam_cost(&contours.items[k], axis, candidates.items[i], period);
        if (cost < best_cost) {
            best = candidates.items[i];
            best_cost = cost;
        }
    }
    return best - period * floor((best - start) / period + SEAM_BAND_FRACTION);
}

/* Moves a contour by whole periods so that its level lies within one period above `floor_level`. */
static void lift_above(const face_builder *builder, contour *boundary, int across, double floor_level)
{
    double period = builder->support->period.at[across];
    vec2 shift = v2(0, 0);
    if (period > 0)
        shift.at[across] =
            -period * floor((level_of(boundary, across) - floor_level) / period + SEAM_BAND_FRACTION);
    contour_shift(boundary, shift);
}

static void sort_by_level(contour_array rings, int across)
{
    for (uint32_t i = 1; i < rings.count; i++) {
        contour ring = rings.items[i];
        uint32_t k = i;
        for (; k > 0 && level_of(&rings.items[k - 1], across) > level_of(&ring, across); k--)
            rings.items[k] = rings.items[k - 1];
        rings.items[k] = ring;
    }
}

/* On a surface that closes both ways, either band between two rings could be meant. */
static void choose_band(const face_builder *builder, contour_array rings, int around)
{
    const surface *support = builder->support;
    int across = !around;
    bool are_placed = true;
    for (uint32_t i = 0; i < rings.count; i++)
        are_placed &= rings.items[i].pieces.items[0].is_placed;
    if (support->period.at[across] == 0 || (are_placed && !builder->input->loops_are_directed))
        return;
    for (uint32_t i = 0; i < rings.count; i++)
        lift_above(builder, &rings.items[i], across, support->range.low.at[across]);
    sort_by_level(rings, across);
    if (rings.count > 1 && !face_is_above(&rings.items[0], around) && face_is_above(&rings.items[1], around))
        lift_above(builder, &rings.items[0], across, level_of(&LAST(rings), across));
}

/* The level of the nearest pole beyond a ring, or an infinite one. */
static double pole_beyond(const face_builder *builder, const contour *ring, int across, bool above)
{
    double level = level_of(ring, across), period = builder->support->period.at[across], nearest = INFINITY;
    for (uint32_t i = 0; i < builder->poles.count; i++) {
        double distance = (builder->poles.items[i].value - level) * (above ? 1 : -1);
        distance -= period > 0 ? period * floor(distance / period) : 0;
        if (builder->poles.items[i].axis == across && distance > 0)
            nearest = lesser(nearest, distance);
    }
    return level + (above ? nearest : -nearest);
}

/* A pole on the side that the rings' direction points to, or else on the other, or else a side of the range.
 */
static bool add_missing_ring(face_builder *builder, contour_array *rings, int around)
{
    const surface *support = builder->support;
    int across = !around;
    bool above = face_is_above(&LAST(*rings), around);
    double level = pole_beyond(builder, above ? &LAST(*rings) : rings->items, across, above);
    if (!isfinite(level))
        level = pole_beyond(builder, above ? rings->items : &LAST(*rings), across, !above);
    if (!isfinite(level) && support->period.at[across] == 0) {
        double low = support->range.low.at[across], high = support->range.high.at[across];
        double room =
            ((above ? high : low) - level_of(above ? &LAST(*rings) : rings->items, across)) / (high - low);
        level = above == (fabs(room) > SEAM_CLEARANCE_FRACTION) ? high : low;
    }
    if (!isfinite(level))
        return false;
    double start = rings->items[0].pieces.items[0].trim.samples[0].uv.at[around];
    PUSH(builder->work->scratch, *rings, straight_ring(builder, around, level, start));
    sort_by_level(*rings, across);
    return true;
}

static bool range_closes(const surface *support, int axis)
{
    return support->period.at[axis] > 0 &&
           box2_extent(support->range, axis) > (1 - COINCIDENT_FRACTION) * support->period.at[axis];
}

static bool is_bilinear(const surface *support)
{
    const nurbs_surface *net = surface_spline(support);
    return net && net->basis[0].count == 2 && net->basis[1].count == 2 &&
           net->points[1].w == net->points->w && net->points[2].w == net->points->w &&
           net->points[3].w == net->points->w;
}

/* A side of a bilinear patch is a line, which takes less than half the memory of a curve on the surface. */
static piece range_side(face_builder *builder, vec2 from, vec2 to)
{
    if (builder->poles.count || !is_bilinear(builder->support))
        return piece_line(builder, from, to);
    trim_sample ends[] = {{0, from, surface_point(builder->support, from)},
                          {1, to, surface_point(builder->support, to)}};
    piece side = {{curve_line(builder->work->keep, ends[0].point, ends[1].point),
                   COPY_ARRAY(builder->work->scratch, trim_sample, ends, 2), 2, false, 0},
                  0,
                  true};
    piece_mark_if_degenerate(builder, &side);
    return side.trim.is_degenerate ? piece_line(builder, from, to) : side;
}

static contour range_rectangle(face_builder *builder)
{
    box2 range = builder->support->range;
    vec2 corners[] = {range.low, v2(range.high.u, range.low.v), range.high, v2(range.low.u, range.high.v),
                      range.low};
    contour rectangle = {.is_outer = true};
    for (int i = 0; i < 4; i++)
        PUSH(builder->work->scratch, rectangle.pieces, range_side(builder, corners[i], corners[i + 1]));
    contour_measure(builder, &rectangle);
    return rectangle;
}

/* Whether it needs no boundary, as a sphere or a torus. */
static bool is_endless(const face_builder *builder)
{
    const surface *support = builder->support;
    return (range_closes(support, 0) || range_closes(support, 1)) &&
           (builder->poles.count >= 2 || (range_closes(support, 0) && range_closes(support, 1)));
}

/* Such a contour runs along both sides of a seam, so the face is inside it whichever way it runs. */
static bool spans_period(const surface *support, const contour *boundary)
{
    for (int axis = 0; axis < 2; axis++)
        if (support->period.at[axis] > 0 &&
            box2_extent(boundary->box, axis) > (1 - SEAM_BAND_FRACTION) * support->period.at[axis])
            return true;
    return false;
}

/* Whether the input left the outer loop out: all its loops run clockwise, and either the surface is endless,
 * or there are several and none holds another. On an endless surface any loop may be called the outer one, so
 * where the loops are directed, that name says nothing. */
static bool are_all_holes(const face_builder *builder, contour_array contours)
{
    const surface *support = builder->support;
    bool goes_by_direction = builder->input->loops_are_directed && is_endless(builder);
    const contour *largest = contours.items;
    for (const contour *this_contour = contours.items; this_contour < contours.items + contours.count;
         this_contour++) {
        if (this_contour->area > 0 ||
            (this_contour->is_outer && (!goes_by_direction || spans_period(support, this_contour))))
            return false;
        largest = this_contour->area < largest->area ? this_contour : largest;
    }
    if (contours.count == 1)
        return goes_by_direction;
    for (const contour *this_contour = contours.items; this_contour < contours.items + contours.count;
         this_contour++)
        if (this_contour != largest && contour_contains(support, largest, this_contour))
            return false;
    return true;
}

static void add_range_rings(face_builder *builder, contour_array holes, contour_array *rings, int around)
{
    const surface *support = builder->support;
    double start = choose_seam(builder, holes, around);
    double low = range_closes(support, !around) ? choose_seam(builder, holes, !around)
                                                : support->range.low.at[!around];
    PUSH(builder->work->scratch, *rings, straight_ring(builder, around, low, start));
    PUSH(builder->work->scratch, *rings,
         straight_ring(builder, around, low + box2_extent(support->range, !around), start));
}

static contour_array cut_bands(face_builder *builder, contour_array rings, contour_array holes, int around)
{
    for (uint32_t i = 0; i < rings.count; i++)
        if (face_is_above(&rings.items[i], around) != (i % 2 == 0))
            contour_reverse(&rings.items[i]);
    for (uint32_t i = 0; i < holes.count; i++) {
        lift_above(builder, &holes.items[i], !around, rings.items[0].box.low.at[!around]);
        if (holes.items[i].area > 0)
            contour_reverse(&holes.items[i]);
        PUSH(builder->work->scratch, rings, holes.items[i]);
    }
    double period = builder->support->period.at[around];
    contour_array sides[2] = {{0}, {0}};
    cut_contours(builder, rings,
                 (cut_line){around, choose_seam(builder, rings, around), period, SEAM_BAND_FRACTION * period},
                 sides);
    return sides[1];
}

const char *open_at_seam(face_builder *builder, contour_array *contours)
{
    const surface *support = builder->support;
    contour_array rings = {0}, holes = {0};
    for (uint32_t i = 0; i < contours->count; i++) {
        contour_array *kind = contour_is_ring(&contours->items[i]) ? &rings : &holes;
        PUSH(builder->work->scratch, *kind, contours->items[i]);
    }
    int around = rings.count ? rings.items[0].winding[0] == 0 : !range_closes(support, 0);
    for (uint32_t i = 0; i < rings.count; i++)
        if (abs(rings.items[i].winding[around]) != 1 || rings.items[i].winding[!around])
            return "a loop winds round the surface more than once";

    if (rings.count) {
        choose_band(builder, rings, around);
        sort_by_level(rings, !around);
        if (rings.count % 2 && !add_missing_ring(builder, &rings, around))
            return "a loop goes round the surface, and nothing bounds the face on its other side";
    } else if (builder->input->bounded_by_range || !holes.count || are_all_holes(builder, holes)) {
        if (!isfinite(box2_extent(support->range, 0) + box2_extent(support->range, 1)))
            return holes.count ? NULL : "its surface is endless and has no boundary";
        if (!range_closes(support, around) || !holes.count) {
            PUSH(builder->work->scratch, *contours, range_rectangle(builder));
            return NULL;
        }
        add_range_rings(builder, holes, &rings, around);
    } else {
        return NULL;
    }
    builder_note(builder, DEFECT_MISSING_SEAM, rings.items->pieces.items->trim.samples->point, 0);
    *contours = cut_bands(builder, rings, holes, around);
    return NULL;
}
