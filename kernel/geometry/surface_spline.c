/* NURBS surfaces. */
#include "kernel/geometry/extend.h"
#include "kernel/geometry/surface_kind.h"
#include "kernel/math/tolerances.h"

enum { LARGE_NET_POINTS = 64 };

static inline vec2 in_domain(const surface *support, vec2 uv)
{
    return v2(surface_wrapped(support, 0, uv.u), surface_wrapped(support, 1, uv.v));
}

static vec3 spline_evaluate(const surface *support, vec2 uv, vec3 derivatives[2])
{
    return chosen_batches()->surface_at(&support->spline.net, in_domain(support, uv), derivatives);
}

static void spline_evaluate_batch(const surface *support, const vec2 uv[BATCH_SIZE],
                                  surface_jet out[BATCH_SIZE])
{
    vec2 inside[BATCH_SIZE];
    for (int k = 0; k < BATCH_SIZE; k++)
        inside[k] = in_domain(support, uv[k]);
    chosen_batches()->surface(&support->spline.net, inside, out);
}

static void spline_series(const surface *support, vec2 uv, int order, series *out)
{
    nurbs_surface_series(&support->spline.net, in_domain(support, uv), order, out);
}

/* Many systems write a plane as four corners. Within the same formulas it then needs no search, for a span
 * or for a nearest point. */
static bool is_parallelogram(const nurbs_surface *net)
{
    const weighted_point *p = net->points;
    if (nurbs_point_count(net) != 4 || p[0].w != 1 || p[1].w != 1 || p[2].w != 1 || p[3].w != 1)
        return false;
    vec3 along = v3_sub(unweighted(p[1]), unweighted(p[0])),
         across = v3_sub(unweighted(p[2]), unweighted(p[0]));
    double twist = v3_distance(v3_sub(unweighted(p[3]), unweighted(p[2])), along),
           longer = greater(v3_length(along), v3_length(across)),
           height = v3_length(v3_cross(along, across)) / longer;
    return twist < NEARLY_COINCIDENT_FRACTION * height && height > NEARLY_COINCIDENT_FRACTION * longer;
}

static inline vec3 corner(const surface *support, int index)
{
    const weighted_point *p = &support->spline.net.points[index];
    return v3(p->x, p->y, p->z);
}

static inline box2 knot_box(const nurbs_surface *net)
{
    return parameter_box(knots_start(&net->basis[0]), knots_end(&net->basis[0]), knots_start(&net->basis[1]),
                         knots_end(&net->basis[1]));
}

static vec3 parallelogram_evaluate(const surface *support, vec2 uv, vec3 derivatives[2])
{
    box2 knots = knot_box(&support->spline.net);
    vec2 pace = v2(1 / box2_extent(knots, 0), 1 / box2_extent(knots, 1));
    double u = (uv.u - knots.low.u) / box2_extent(knots, 0), v = (uv.v - knots.low.v) / box2_extent(knots, 1);
    /* Weighted from both sides, so that the corners are exact. */
    vec3 low = v3_add_scaled(v3_scale(corner(support, 0), 1 - u), corner(support, 1), u),
         high = v3_add_scaled(v3_scale(corner(support, 2), 1 - u), corner(support, 3), u);
    derivatives[0] = v3_scale(v3_lerp(v3_sub(corner(support, 1), corner(support, 0)),
                                      v3_sub(corner(support, 3), corner(support, 2)), v),
                              pace.u);
    derivatives[1] = v3_scale(v3_sub(high, low), pace.v);
    return v3_add_scaled(v3_scale(low, 1 - v), high, v);
}

static vec2 parallelogram_nearest(const surface *support, vec3 point)
{
    box2 knots = knot_box(&support->spline.net);
    vec3 along = v3_sub(corner(support, 1), corner(support, 0)),
         across = v3_sub(corner(support, 2), corner(support, 0)), normal = v3_cross(along, across),
         turned = v3_scale(v3_cross(normal, v3_sub(point, corner(support, 0))), 1 / v3_dot(normal, normal));
    return v2(lerp(knots.low.u, knots.high.u, v3_dot(turned, across)),
              lerp(knots.low.v, knots.high.v, -v3_dot(turned, along)));
}

static const surface_kind *kind_for(const nurbs_surface *net);

static void replace_net(surface *support, nurbs_surface net)
{
    support->kind = kind_for(&net);
    support->spline.net = net;
    support->spline.turns[0] = support->spline.turns[1] = NULL;
}

static void spline_copy(arena *memory, surface *copy)
{
    replace_net(copy, nurbs_surface_copy(memory, copy->spline.net));
}

static void spline_transform(arena *memory, surface *moved, const transform *map)
{
    nurbs_surface net = moved->spline.net;
    net.points = weighted_points_transformed(memory, net.points, nurbs_point_count(&net), map);
    replace_net(moved, net);
}

static void spline_extend(arena *memory, surface *longer, int axis, double *from, double *to)
{
    const nurbs_surface *net = &longer->spline.net;
    spline_strip strip = strip_extended(memory, surface_strip(memory, net, axis), *from, *to);
    replace_net(longer, strip_surface(memory, strip, axis, net->basis[!axis]));
    *from = knots_start(&strip.basis);
    *to = knots_end(&strip.basis);
}

static const surface *flat_spline_offset(arena *memory, const surface *base, double distance)
{
    oriented_point centre;
    centre.point = surface_point_and_normal(base, surface_middle(base), &centre.normal);
    double size = v3_distance(surface_point(base, base->domain.low), centre.point);
    if (v3_length(centre.normal) == 0 ||
        !nurbs_surface_is_flat(&base->spline.net, centre.point, centre.normal, ROUNDING_FRACTION * size))
        return NULL;
    transform shift = transform_translation(v3_scale(centre.normal, distance));
    return surface_transformed(memory, base, &shift);
}

static parameter_path spline_path(const surface *support, int axis)
{
    return support->spline.net.basis[axis].count == 2 ? PATH_STRAIGHT : PATH_FREE;
}

static void spline_landmarks(const landmark_search *search, const surface *support, int axis, double from,
                             double to)
{
    control_rows rows = nurbs_surface_rows(&support->spline.net, axis);
    rows.turns = support->spline.turns[axis];
    landmarks_of_spline(search, rows, from, to);
}

static bool cut_axis(arena *memory, nurbs_surface *spline, int axis, double period, double from, double to)
{
    spline_strip whole = surface_strip(memory, spline, axis), joined;
    double start = knots_start(&whole.basis), end = knots_end(&whole.basis);
    double margin = COINCIDENT_FRACTION * (to - from);
    strip_array pieces = {0};
    for (double at = from; at < to && pieces.count < MOST_TURNS;) {
        double shift = period > 0 ? period * floor((at + margin - start) / period) : 0;
        double next = period > 0 && end + shift < to - margin ? end + shift : to;
        PUSH(memory, pieces,
             strip_over(memory, strip_cut(memory, whole, at - shift, next - shift), at, next));
        at = next;
    }
    if (!pieces.count || !strip_join(memory, pieces.items, pieces.count, &joined))
        return false;
    *spline = strip_surface(memory, joined, axis, spline->basis[!axis]);
    return true;
}

static bool spline_to_nurbs(const conversion *c, const surface *support, converted_surface *result)
{
    result->spline = support->spline.net;
    for (int axis = 0; axis < 2; axis++)
        if (!cut_axis(c->memory, &result->spline, axis, support->period.at[axis], result->bounds.low.at[axis],
                      result->bounds.high.at[axis]))
            return false;
    return true;
}

static curve_span spline_isocurve(arena *memory, const surface *support, int axis, vec2 from, double to)
{
    spline_strip across = surface_strip(memory, &support->spline.net, !axis);
    nurbs_curve along = {support->spline.net.basis[axis], strip_row_points(memory, &across, from.at[!axis])};
    return (curve_span){curve_nurbs(memory, along, 0, 0), from.at[axis], to};
}

static const nurbs_surface *spline_net(const surface *support)
{
    return &support->spline.net;
}

#define SPLINE_OPERATIONS                                                                                    \
    .type = IK_SURFACE_NURBS, .series = spline_series, .copy = spline_copy, .transform = spline_transform,   \
    .extend = spline_extend, .offset = flat_spline_offset, .path = spline_path,                              \
    .landmarks = spline_landmarks, .to_nurbs = spline_to_nurbs, .isocurve = spline_isocurve,                 \
    .spline = spline_net

static const surface_kind *kind_for(const nurbs_surface *net)
{
    static const surface_kind SPLINE = {SPLINE_OPERATIONS, .evaluate = spline_evaluate,
                                        .evaluate_batch = spline_evaluate_batch};
    static const surface_kind PARALLELOGRAM = {SPLINE_OPERATIONS, .evaluate = parallelogram_evaluate,
                                               .nearest = parallelogram_nearest, .poles = add_no_poles};
    return is_parallelogram(net) ? &PARALLELOGRAM : &SPLINE;
}

static surface spline_surface(nurbs_surface net, box2 range)
{
    for (int axis = 0; axis < 2; axis++)
        knots_cut_range(&net.basis[axis], &range.low.at[axis], &range.high.at[axis]);
    return (surface){kind_for(&net), knot_box(&net),       range,
                     v2(0, 0),       transform_identity(), .spline = {.net = net}};
}

const surface *surface_nurbs(arena *memory, nurbs_surface spline, box2 range)
{
    return surface_store_with_periods(memory, spline_surface(spline, range));
}

const surface *surface_nurbs_surveyed(job *work, nurbs_surface spline, box2 range)
{
    surface made = spline_surface(spline, range);
    for (int axis = 0; axis < 2 && nurbs_point_count(&spline) >= LARGE_NET_POINTS; axis++)
        made.spline.turns[axis] = nurbs_turns(work, nurbs_surface_rows(&spline, axis));
    return surface_store_with_periods(work->keep, made);
}
