/* What all kinds of surface share, and the way from each question to the kind's own answer. */
#include "kernel/geometry/surface_kind.h"

/* Places along a side at which closure is tested; no simple fractions, which symmetry could fool. */
static const double SIDE_FRACTIONS[] = {0, 0.13, 0.29, 0.47, 0.64, 0.83, 1};

static bool closes(const surface *support, int axis)
{
    double gap = 0, size = 0;
    for (size_t i = 0; i < COUNT_OF(SIDE_FRACTIONS); i++) {
        vec2 low = v2_lerp(support->domain.low, support->domain.high, SIDE_FRACTIONS[i]), high = low;
        low.at[axis] = support->domain.low.at[axis];
        high.at[axis] = support->domain.high.at[axis];
        vec3 start = surface_point(support, low);
        gap = greater(gap, v3_distance(start, surface_point(support, high)));
        size = greater(size, v3_distance(start, surface_point(support, v2_lerp(low, high, 0.5))));
        if (gap > size / 2)
            return false;
    }
    return gap < NEARLY_COINCIDENT_FRACTION * size;
}

const surface *surface_store_with_periods(arena *memory, surface support)
{
    vec2 period = support.period;
    for (int axis = 0; axis < 2; axis++)
        if (period.at[axis] == 0 && closes(&support, axis))
            period.at[axis] = box2_extent(support.domain, axis);
    support.period = period;
    return surface_store(memory, support);
}

const surface *surface_transformed(arena *memory, const surface *support, const transform *map)
{
    if (transform_is_identity(map))
        return support;
    surface moved = *support;
    if (support->kind->transform)
        support->kind->transform(memory, &moved, map);
    else
        moved.frame = transform_compose(map, &support->frame);
    return surface_store(memory, moved);
}

const surface *surface_with_range(arena *memory, const surface *support, box2 range)
{
    surface part = *support;
    part.range = range;
    return surface_store(memory, part);
}

const surface *surface_with_domain(arena *memory, const surface *support, int axis, double from, double to)
{
    double low = support->domain.low.at[axis], high = support->domain.high.at[axis];
    if ((from >= low && to <= high) || support->period.at[axis] > 0 || support->kind->is_elementary)
        return support;
    surface longer = *support;
    from = lesser(from, low);
    to = greater(to, high);
    if (support->kind->extend)
        support->kind->extend(memory, &longer, axis, &from, &to);
    longer.domain.low.at[axis] = from;
    longer.domain.high.at[axis] = to;
    return surface_store(memory, longer);
}

bool surface_is_plane(const surface *support)
{
    return support->kind->is_plane;
}

bool surface_is_elementary(const surface *support)
{
    return support->kind->is_elementary;
}

bool surface_is_straight(const surface *support, int axis)
{
    return support->kind->path && support->kind->path(support, axis) == PATH_STRAIGHT;
}

bool surface_is_angle(const surface *support, int axis)
{
    return support->kind->path && support->kind->path(support, axis) == PATH_ANGLE;
}

const nurbs_surface *surface_spline(const surface *support)
{
    return support->kind->spline ? support->kind->spline(support) : NULL;
}

vec2 surface_middle(const surface *support)
{
    vec2 middle;
    for (int axis = 0; axis < 2; axis++) {
        double low = support->range.low.at[axis], high = support->range.high.at[axis];
        middle.at[axis] = isfinite(high - low) ? (low + high) / 2 : clamp(0, low + 1, high - 1);
    }
    return middle;
}

meridian surface_meridian(arena *memory, const surface *support)
{
    return support->kind->meridian ? support->kind->meridian(memory, support) : (meridian){0};
}

curve_span surface_isocurve(arena *memory, const surface *support, int axis, vec2 from, double to)
{
    return support->kind->isocurve ? support->kind->isocurve(memory, support, axis, from, to)
                                   : (curve_span){0};
}

curve_span surface_ruling(arena *memory, const surface *support, vec2 from, double to)
{
    return (curve_span){
        curve_line(memory, surface_point(support, v2(from.u, 0)), surface_point(support, v2(from.u, 1))),
        from.v, to};
}

analytic surface_analytic(const surface *support, double tolerance)
{
    return support->kind->analytic ? support->kind->analytic(support, tolerance) : (analytic){0};
}

vec3 surface_evaluate(const surface *support, vec2 uv, vec3 derivatives[2])
{
    return support->kind->evaluate(support, uv, derivatives);
}

void surface_series(const surface *support, vec2 uv, int order, series *out)
{
    support->kind->series(support, uv, order, out);
}

vec3 surface_evaluate_by_series(const surface *support, vec2 uv, vec3 derivatives[2])
{
    series at;
    surface_series(support, uv, 1, &at);
    derivatives[0] = at.terms[1];
    derivatives[1] = at.terms[2];
    return at.terms[0];
}

static double parameter_step(const surface *support, int axis)
{
    double extent = box2_extent(support->domain, axis);
    return PARAMETER_STEP_FRACTION * (isfinite(extent) ? extent : 1);
}

vec2 surface_step_inward(const surface *support, vec2 uv)
{
    vec2 step;
    for (int axis = 0; axis < 2; axis++) {
        bool is_upper =
            uv.at[axis] - support->domain.low.at[axis] > support->domain.high.at[axis] - uv.at[axis];
        step.at[axis] = (is_upper ? -1 : 1) * parameter_step(support, axis);
    }
    return step;
}

/* Whether the derivatives span a plane, each measured over its whole parameter range. */
static inline bool is_regular(const vec3 derivatives[2], vec3 normal, double step_u, double step_v,
                              double fraction)
{
    double longer2 = greater(v3_dot(derivatives[0], derivatives[0]) * square(step_u),
                             v3_dot(derivatives[1], derivatives[1]) * square(step_v));
    return v3_dot(normal, normal) * square(step_u * step_v) > square(fraction * longer2);
}

bool surface_is_regular(const surface *support, const vec3 derivatives[2], double fraction)
{
    return is_regular(derivatives, v3_cross(derivatives[0], derivatives[1]), parameter_step(support, 0),
                      parameter_step(support, 1), fraction);
}

vec3 surface_point_and_normal(const surface *support, vec2 uv, vec3 *normal)
{
    vec3 derivatives[2], point = surface_evaluate(support, uv, derivatives);
    *normal = v3_cross(derivatives[0], derivatives[1]);
    if (!is_regular(derivatives, *normal, parameter_step(support, 0), parameter_step(support, 1),
                    ROUNDING_FRACTION)) {
        surface_evaluate(support, v2_add(uv, surface_step_inward(support, uv)), derivatives);
        *normal = v3_cross(derivatives[0], derivatives[1]);
    }
    *normal = v3_unit(*normal);
    return point;
}

static inline void orient_jet(const surface *support, vec2 uv, const surface_jet *jet, vec2 steps,
                              oriented_point *out)
{
    vec3 normal = v3_cross(jet->derivatives[0], jet->derivatives[1]);
    if (is_regular(jet->derivatives, normal, steps.u, steps.v, ROUNDING_FRACTION))
        *out = (oriented_point){jet->point, v3_unit(normal)};
    else
        out->point = surface_point_and_normal(support, uv, &out->normal);
}

void surface_sample(const surface *support, const vec2 *uv, size_t count, oriented_point *out)
{
    size_t done = 0;
    vec2 steps = v2(parameter_step(support, 0), parameter_step(support, 1));
    while (support->kind->evaluate_batch && done + 1 < count) {
        vec2 batch[BATCH_SIZE];
        surface_jet jets[BATCH_SIZE];
        for (size_t k = 0; k < BATCH_SIZE; k++)
            batch[k] = uv[done + k < count ? done + k : done];
        support->kind->evaluate_batch(support, batch, jets);
        for (const surface_jet *jet = jets; jet < jets + BATCH_SIZE && done < count; jet++, done++)
            orient_jet(support, uv[done], jet, steps, &out[done]);
    }
    for (; done < count; done++) {
        surface_jet jet;
        jet.point = surface_evaluate(support, uv[done], jet.derivatives);
        orient_jet(support, uv[done], &jet, steps, &out[done]);
    }
}
