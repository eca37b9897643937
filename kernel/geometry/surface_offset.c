/* The general offset: base + distance * unit normal, then `frame`. */
#include "kernel/geometry/copy.h"
#include "kernel/geometry/surface_kind.h"
#include "kernel/math/tolerances.h"

static void offset_series(const surface *support, vec2 uv, int order, series *out)
{
    if (order == SERIES_MOST_ORDER) {
        series_unknown(out, order);
        return;
    }
    const surface *base = support->offset.base;
    series normal;
    surface_series(base, uv, order + 1, out);
    if (surface_is_regular(base, &out->terms[1], PARAMETER_STEP_FRACTION / 2)) {
        series_normal(&normal, out);
    } else {
        /* So near a pole the normal's derivatives are noise. They are taken beside it, and lead back. */
        vec3 point = out->terms[0];
        vec2 step = surface_step_inward(base, uv);
        surface_series(base, v2_add(uv, step), order ? order + 1 : 2, out);
        series_normal(&normal, out);
        normal.terms[0] = v3_unit(v3_add_scaled(v3_add_scaled(normal.terms[0], normal.terms[1], -step.u),
                                                normal.terms[2], -step.v));
        out->terms[0] = point;
        out->order = order;
    }
    series_add_scaled(out, &normal, support->offset.distance);
    series_transform(out, &support->frame);
}

static void offset_copy(arena *memory, surface *copy)
{
    copy->offset.base = surface_copy(memory, copy->offset.base);
}

static void offset_extend(arena *memory, surface *longer, int axis, double *from, double *to)
{
    const surface *base = longer->offset.base =
        surface_with_domain(memory, longer->offset.base, axis, *from, *to);
    *from = base->domain.low.at[axis];
    *to = base->domain.high.at[axis];
    longer->period = base->period;
}

/* Parallel surfaces share their normals, up to the sign, so the distances add up. */
static const surface *offset_again(arena *memory, const surface *first, double distance)
{
    if (!transform_is_similarity(&first->frame))
        return NULL;
    const surface *base = surface_with_range(memory, first->offset.base, first->range);
    vec3 normal, base_normal;
    surface_point_and_normal(first, surface_middle(first), &normal);
    surface_point_and_normal(base, surface_middle(first), &base_normal);
    distance /=
        copysign(v3_length(first->frame.x), v3_dot(normal, transform_vector(&first->frame, base_normal)));
    return surface_transformed(memory, surface_offset(memory, base, first->offset.distance + distance),
                               &first->frame);
}

/* The normal can twist along a straight line of the base. */
static parameter_path offset_path(const surface *support, int axis)
{
    return surface_is_angle(support->offset.base, axis) ? PATH_ANGLE : PATH_FREE;
}

static void offset_landmarks(const landmark_search *search, const surface *support, int axis, double from,
                             double to)
{
    landmarks_of_surface(search, support->offset.base, axis, from, to);
}

static const surface_kind OFFSET = {.type = IK_SURFACE_OFFSET,
                                    .series = offset_series,
                                    .evaluate = surface_evaluate_by_series,
                                    .copy = offset_copy,
                                    .extend = offset_extend,
                                    .offset = offset_again,
                                    .path = offset_path,
                                    .landmarks = offset_landmarks};

const surface *surface_offset(arena *memory, const surface *base, double distance)
{
    const surface *simple = distance == 0        ? base
                            : base->kind->offset ? base->kind->offset(memory, base, distance)
                                                 : NULL;
    return simple ? simple
                  : surface_store(memory, (surface){&OFFSET, base->domain, base->range, base->period,
                                                    transform_identity(), .offset = {base, distance}});
}
