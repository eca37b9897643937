#include "kernel/geometry/continuity.h"

#include "kernel/geometry/curvature.h"
#include "kernel/geometry/point_inversion.h"
#include "kernel/geometry/spline_fit.h"

enum { FEWEST_CONTINUITY_SAMPLES = 16, UNSEEN_ORDER = MOST_GEOMETRIC_ORDER + 1 };

/* One side of a joint. Following `sense` along `axis` leads across the joint, from the first to the second.
 */
typedef struct approach {
    series at;
    int axis;
    double sense, range;
} approach;

static vec3 derivative_across(const approach *side, int order)
{
    return v3_scale(series_derivative(&side->at, side->axis ? 0 : order, side->axis ? order : 0),
                    order % 2 ? side->sense : 1);
}

/* A derivative that should vanish is measured against what the one before would make over the whole range. */
static int parametric_order(const approach pair[2])
{
    double scale = 0;
    for (int order = 1; order <= MOST_PARAMETRIC_ORDER; order++) {
        vec3 before = derivative_across(&pair[0], order), after = derivative_across(&pair[1], order);
        scale = greater(scale / lesser(pair[0].range, pair[1].range), v3_length(before));
        if (!(v3_distance(before, after) <= COINCIDENT_FRACTION * scale))
            return order - 1;
    }
    return MOST_PARAMETRIC_ORDER;
}

/* `bend` is the size of the curvature; where that is less, one over the size of the shape stands in. */
static continuity judged(const approach pair[2], double angle, double jump, double bend, double tolerance)
{
    continuity found = {-1, -1, v3_distance(pair[0].at.terms[0], pair[1].at.terms[0]), angle, jump};
    double size = v3_length(derivative_across(&pair[0], 1)) * pair[0].range;
    if (found.gap <= tolerance) {
        found.parametric = parametric_order(pair);
        found.geometric = !(angle <= COINCIDENT_FRACTION)                         ? 0
                          : jump <= COINCIDENT_FRACTION * greater(bend, 1 / size) ? MOST_GEOMETRIC_ORDER
                                                                                  : 1;
    }
    return found;
}

/* Where a curve stands still, its first derivative that does not vanish points along it: forward if it is of
 * odd order, and else away from the joint. `leaves` is -1 before the joint and 1 after it. */
static vec3 tangent_across(const approach *side, double leaves)
{
    double sizes[MOST_PARAMETRIC_ORDER + 1], largest = 0;
    for (int order = 1; order <= MOST_PARAMETRIC_ORDER; order++)
        largest = greater(largest,
                          sizes[order] = v3_length(derivative_across(side, order)) * pow(side->range, order));
    int order = 1;
    while (order < MOST_PARAMETRIC_ORDER && sizes[order] <= ROUNDING_FRACTION * largest)
        order++;
    return v3_scale(derivative_across(side, order), order % 2 ? 1 : leaves);
}

continuity span_continuity(curve_span first, curve_span second, double tolerance)
{
    approach pair[2];
    vec3 bends[2];
    for (int i = 0; i < 2; i++) {
        curve_span span = i ? second : first;
        pair[i] = (approach){.sense = span.from <= span.to ? 1 : -1, .range = fabs(span.to - span.from)};
        span_series(span, i ? span.from : span.to, MOST_PARAMETRIC_ORDER, &pair[i].at);
        bends[i] = curve_curvature(span, i ? span.from : span.to);
    }
    return judged(pair, v3_angle(tangent_across(&pair[0], -1), tangent_across(&pair[1], 1)),
                  v3_distance(bends[0], bends[1]), v3_length(bends[0]), tolerance);
}

static void approach_side(const patch_side *side, vec2 uv, bool is_first, approach *found)
{
    *found = (approach){.axis = side->axis,
                        .sense = side->end == is_first ? 1 : -1,
                        .range = box2_extent(side->bounds, side->axis)};
    surface_series_within(side->support, side->bounds, uv, MOST_PARAMETRIC_ORDER, &found->at);
}

/* In the tangent plane, straight across the joint. */
static vec3 conormal(const approach *side)
{
    vec3 along = v3_unit(side->at.terms[2 - side->axis]), across = derivative_across(side, 1);
    return v3_add_scaled(across, along, -v3_dot(across, along));
}

/* Only if the second has a side at the joint can it fold back, or go on in its parameter. */
static continuity compare_surfaces(const approach pair[2], bool is_at_side, double tolerance)
{
    vec3 normals[2];
    for (int i = 0; i < 2; i++)
        normals[i] = v3_cross(pair[i].at.terms[1], pair[i].at.terms[2]);
    double angle = v3_angle(normals[0], normals[1]);
    angle = lesser(angle, PI - angle);
    if (is_at_side && v3_dot(conormal(&pair[0]), conormal(&pair[1])) < 0)
        angle = PI - angle;
    transform frame = transform_frame(pair[0].at.terms[0], normals[0], v3(0, 0, 0));
    bending a = series_bending(&pair[0].at, &frame), b = series_bending(&pair[1].at, &frame);
    double jump = bending_principal((bending){b.xx - a.xx, b.xy - a.xy, b.yy - a.yy}, &frame).curvatures[0];
    continuity found =
        judged(pair, angle, fabs(jump), fabs(bending_principal(a, &frame).curvatures[0]), tolerance);
    found.parametric = is_at_side || found.parametric < 0 ? found.parametric : 0;
    return found;
}

static continuity worse_of(continuity a, continuity b)
{
    return (continuity){a.parametric < b.parametric ? a.parametric : b.parametric,
                        a.geometric < b.geometric ? a.geometric : b.geometric, greater(a.gap, b.gap),
                        greater(a.angle, b.angle), greater(a.curvature, b.curvature)};
}

static bool is_stalled(const surface *support, const series *at)
{
    vec3 usual[2];
    surface_evaluate(support, surface_middle(support), usual);
    return v3_length(at->terms[1]) <= STALLED_FRACTION * v3_length(usual[0]) ||
           v3_length(at->terms[2]) <= STALLED_FRACTION * v3_length(usual[1]);
}

/* Where a parameter stands still, as at a pole, it tells nothing of the shape, and only the gap counts. */
static continuity continuity_at(const patch_side sides[2], const vec2 uv[2], bool is_at_side,
                                double tolerance)
{
    approach pair[2];
    for (int i = 0; i < 2; i++)
        approach_side(&sides[i], uv[i], i == 0, &pair[i]);
    continuity found = compare_surfaces(pair, is_at_side, tolerance);
    if (found.geometric >= 0 &&
        (is_stalled(sides[0].support, &pair[0].at) || is_stalled(sides[1].support, &pair[1].at)))
        return (continuity){MOST_PARAMETRIC_ORDER, UNSEEN_ORDER, found.gap, 0, 0};
    return found;
}

static const continuity NOTHING_SEEN = {MOST_PARAMETRIC_ORDER, UNSEEN_ORDER, 0, 0, 0};

/* A side that is a pole throughout is known only to touch. */
static continuity concluded(continuity found)
{
    return found.geometric == UNSEEN_ORDER ? (continuity){.gap = found.gap} : found;
}

static real_array side_samples(arena *scratch, const patch_side *side)
{
    double from = side->bounds.low.at[!side->axis], to = side->bounds.high.at[!side->axis];
    real_array samples = surface_sites(scratch, side->support, !side->axis, from, to);
    surface_joints(scratch, side->support, !side->axis, from, to, &samples);
    sort_reals(&samples);
    do
        samples = halve_intervals(scratch, samples, NULL);
    while (samples.count < FEWEST_CONTINUITY_SAMPLES);
    return samples;
}

static vec2 on_side(const patch_side *side, double along)
{
    vec2 uv = side->end ? side->bounds.high : side->bounds.low;
    uv.at[!side->axis] = along;
    return uv;
}

continuity side_continuity(arena *scratch, patch_side first, patch_side second, double tolerance)
{
    real_array samples = side_samples(scratch, &first);
    continuity found = NOTHING_SEEN;
    for (const double *at = samples.items; at < samples.items + samples.count; at++)
        found = worse_of(found, continuity_at((patch_side[]){first, second},
                                              (vec2[]){on_side(&first, *at), on_side(&second, *at)}, true,
                                              tolerance));
    return concluded(found);
}

/* The side of its range that `uv` lies on and that runs most nearly along `tangent`; on a closed surface, the
 * one that leads on along `onward`. False if there is none. */
static bool find_side(patch_side *side, vec2 *uv, vec3 tangent, vec3 onward, double tolerance)
{
    vec3 by[2];
    surface_evaluate(side->support, *uv, by);
    int axis = side->axis = fabs(v3_dot(v3_unit(by[0]), tangent)) > fabs(v3_dot(v3_unit(by[1]), tangent));
    double from_low = uv->at[axis] - side->bounds.low.at[axis], extent = box2_extent(side->bounds, axis);
    double period = side->support->period.at[axis];
    side->end = period > 0 && extent >= period ? v3_dot(by[axis], onward) < 0 : from_low > extent / 2;
    if (lesser(from_low, extent - from_low) >
        greater(tolerance / v3_length(by[axis]), ROUNDING_FRACTION * extent))
        return false;
    if (side->end != (from_low > extent / 2))
        *uv = on_side(side, uv->at[!axis]);
    return true;
}

continuity contact_continuity(arena *scratch, patch_side first, const surface *second, double tolerance)
{
    real_array samples = side_samples(scratch, &first);
    surface_finder finder = {.support = second, .scratch = scratch, .bounds = &second->range};
    continuity found = NOTHING_SEEN;
    for (const double *at = samples.items; at < samples.items + samples.count; at++) {
        patch_side sides[] = {first, {second, second->range, 0, 0}};
        vec3 by[2], point = surface_evaluate(first.support, on_side(&first, *at), by);
        vec2 uv[] = {on_side(&first, *at), surface_nearest(&finder, point).uv};
        bool is_at_side = find_side(&sides[1], &uv[1], by[!first.axis],
                                    v3_scale(by[first.axis], first.end ? 1 : -1), tolerance);
        found = worse_of(found, continuity_at(sides, uv, is_at_side, tolerance));
    }
    return concluded(found);
}
