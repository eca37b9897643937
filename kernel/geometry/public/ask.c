/* What can be asked of a public curve or surface. */
#include "kernel/geometry/analytic.h"
#include "kernel/geometry/continuity.h"
#include "kernel/geometry/curvature.h"
#include "kernel/geometry/point_inversion.h"
#include "kernel/geometry/public/arguments.h"
#include "kernel/geometry/types.h"

/* What is left of SERIES_MOST_ORDER is for nested offsets. */
enum { MOST_ASKED_ORDER = 6 };

static ik_status refuse_null(const ik_context *context)
{
    return context_fail(context, IK_ERROR_ARGUMENT, "null-argument", SOMETHING_IS_NULL);
}

static void put_point(double to[3], vec3 from)
{
    for (int k = 0; k < 3; k++)
        to[k] = from.at[k];
}

ik_status ik_curve_get_nurbs(const ik_context *context, const ik_curve *curve, ik_nurbs_curve *spline)
{
    if (!curve || !spline)
        return refuse_null(context);
    if (!curve->points)
        return context_fail(context, IK_ERROR_ARGUMENT, "not-nurbs", CURVE_IS_NO_NURBS);
    const knot_vector *basis = &curve->curve->nurbs.basis;
    copy_sized_struct(spline,
                      &(ik_nurbs_curve){sizeof *spline, basis->degree, basis->count, knots_length(basis),
                                        basis->knots, curve->points, curve->weights});
    return IK_OK;
}

ik_status ik_surface_get_nurbs(const ik_context *context, const ik_surface *surface, ik_nurbs_surface *spline)
{
    if (!surface || !spline)
        return refuse_null(context);
    if (!surface->points)
        return context_fail(context, IK_ERROR_ARGUMENT, "not-nurbs", SURFACE_IS_NO_NURBS);
    const knot_vector *u = &surface_spline(surface->surface)->basis[0], *v = u + 1;
    copy_sized_struct(spline, &(ik_nurbs_surface){sizeof *spline,
                                                  {u->degree, v->degree},
                                                  {u->count, v->count},
                                                  {knots_length(u), knots_length(v)},
                                                  u->knots,
                                                  v->knots,
                                                  surface->points,
                                                  surface->weights});
    return IK_OK;
}

ik_status ik_curve_get_facts(const ik_curve *curve, ik_curve_facts *facts)
{
    if (!curve || !facts)
        return IK_ERROR_ARGUMENT;
    const struct curve *path = curve->curve;
    ik_curve_facts found = {.size = sizeof found,
                            .type = curve_type(path),
                            .is_closed = curve_is_closed(path),
                            .start = path->start,
                            .end = path->end};
    if (path->kind <= CURVE_HYPERBOLA) {
        put_point(found.origin, path->conic.origin);
        put_point(found.x, path->conic.x);
        put_point(found.y, path->conic.y);
    }
    copy_sized_struct(facts, &found);
    return IK_OK;
}

static ik_surface_facts surface_facts(const surface *support)
{
    box2 range = support->range;
    vec3 middle = surface_point(support, v2_lerp(range.low, range.high, 0.5));
    double size = greater(v3_distance(middle, surface_point(support, range.low)),
                          v3_distance(middle, surface_point(support, range.high)));
    analytic form = surface_analytic(support, COINCIDENT_FRACTION * size);
    ik_surface_facts found = {.size = sizeof found,
                              .type = surface_type(support),
                              .shape = analytic_type(form.kind),
                              .low = {range.low.u, range.low.v},
                              .high = {range.high.u, range.high.v},
                              .period = {support->period.u, support->period.v},
                              .radius = fabs(form.radius),
                              .tube_radius = form.tube,
                              .half_angle = atan(form.slope) / DEGREE};
    put_point(found.origin, form.origin);
    put_point(found.axis, form.axis);
    return found;
}

ik_status ik_surface_get_facts(const ik_surface *surface, ik_surface_facts *facts)
{
    if (!surface || !facts)
        return IK_ERROR_ARGUMENT;
    copy_sized_struct(facts, (ik_surface_facts[]){surface_facts(surface->surface)});
    return IK_OK;
}

static ik_status refuse_order(const ik_context *context, size_t order)
{
    return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument", "the order is %zu, above %d", order,
                        MOST_ASKED_ORDER);
}

/* A parameter that a caller worked out may miss the range by rounding. */
static ik_status check_parameter(const ik_context *context, char name, double t, double low, double high)
{
    double slack = ROUNDING_FRACTION * (high - low);
    if (!(isfinite(t) && t >= low - slack && t <= high + slack))
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument",
                            "%c is %.15g, outside the range %.15g to %.15g", name, t, low, high);
    return IK_OK;
}

static ik_status put_derivatives(const ik_context *context, const series *at, bool has_v, double *values)
{
    for (int k = 0; k < series_term_count(at->order); k++)
        if (!v3_is_finite(at->terms[k]))
            return context_fail(context, IK_ERROR_GEOMETRY, "no-derivative",
                                "a derivative of order %d or less is not finite there", at->order);
    for (int order = 0; order <= at->order; order++)
        for (int j = 0; j <= (has_v ? order : 0); j++, values += 3)
            put_point(values, series_derivative(at, order - j, j));
    return IK_OK;
}

ik_status ik_curve_evaluate(const ik_context *context, const ik_curve *curve, double t, size_t order,
                            double *values)
{
    if (!curve || !values)
        return refuse_null(context);
    if (order > MOST_ASKED_ORDER)
        return refuse_order(context, order);
    const struct curve *path = curve->curve;
    ik_status status = check_parameter(context, 't', t, path->start, path->end);
    if (status != IK_OK)
        return status;
    series at;
    /* A part of a longer curve ends with its own derivatives, and not with those of what was cut off. */
    if (t >= path->end && path->kind > CURVE_NURBS)
        span_series(curve_whole(path), t, (int)order, &at);
    else
        curve_series(path, clamp(t, path->start, path->end), (int)order, &at);
    return put_derivatives(context, &at, false, values);
}

ik_status ik_surface_evaluate(const ik_context *context, const ik_surface *surface, double u, double v,
                              size_t order, double *values)
{
    if (!surface || !values)
        return refuse_null(context);
    if (order > MOST_ASKED_ORDER)
        return refuse_order(context, order);
    const struct surface *support = surface->surface;
    vec2 uv = v2(u, v);
    for (int axis = 0; axis < 2; axis++) {
        double low = support->range.low.at[axis], high = support->range.high.at[axis], *t = &uv.at[axis];
        if (support->period.at[axis] > 0 && isfinite(*t))
            continue;
        ik_status status = check_parameter(context, "uv"[axis], *t, low, high);
        if (status != IK_OK)
            return status;
        *t = clamp(*t, low, high < support->domain.high.at[axis] ? nextafter(high, low) : high);
    }
    series at;
    surface_series(support, uv, (int)order, &at);
    return put_derivatives(context, &at, true, values);
}

typedef struct question {
    const ik_curve *curves[2];
    const ik_surface *surfaces[2];
    const double *point;
    size_t choice; /* an axis, an end or a side */
    double t, tolerance;
    void *answer;
} question;

static void measure_length(job *work, void *data)
{
    const question *q = data;
    REQUIRE_GIVEN(work, q->curves[0] && q->answer);
    *(double *)q->answer = span_length(work->scratch, curve_whole(q->curves[0]->curve));
}

ik_status ik_curve_get_length(const ik_context *context, const ik_curve *curve, double *length)
{
    return job_run(context, NULL, measure_length, &(question){.curves = {curve}, .answer = length});
}

static void find_nearest(job *work, void *data)
{
    const question *q = data;
    vec3 point = checked_point(work, q->point, "the point"), nearest;
    vec2 uv = v2(0, 0);
    REQUIRE_GIVEN(work, (q->curves[0] || q->surfaces[0]) && q->answer);
    if (q->curves[0]) {
        uv.u = curve_nearest(work->scratch, curve_whole(q->curves[0]->curve), point);
        nearest = curve_point(q->curves[0]->curve, uv.u);
    } else {
        const surface *support = q->surfaces[0]->surface;
        uv = surface_nearest(
                 &(surface_finder){.support = support, .scratch = work->scratch, .bounds = &support->range},
                 point)
                 .uv;
        nearest = surface_point(support, uv);
    }
    ik_nearest_point found = {
        .size = sizeof found, .parameters = {uv.u, uv.v}, .distance = v3_distance(point, nearest)};
    put_point(found.point, nearest);
    copy_sized_struct(q->answer, &found);
}

ik_status ik_curve_find_nearest(const ik_context *context, const ik_curve *curve, const double point[3],
                                ik_nearest_point *nearest)
{
    return job_run(context, NULL, find_nearest,
                   &(question){.curves = {curve}, .point = point, .answer = nearest});
}

ik_status ik_surface_find_nearest(const ik_context *context, const ik_surface *surface, const double point[3],
                                  ik_nearest_point *nearest)
{
    return job_run(context, NULL, find_nearest,
                   &(question){.surfaces = {surface}, .point = point, .answer = nearest});
}

static void check_continuity_question(job *work, const question *q, bool is_given)
{
    REQUIRE_GIVEN(work, is_given && q->answer);
    check_tolerance(work, q->tolerance);
}

static void put_continuity(const question *q, continuity found)
{
    copy_sized_struct(q->answer, &(ik_continuity){sizeof(ik_continuity), found.parametric, found.geometric,
                                                  found.gap, found.angle / DEGREE, found.curvature});
}

/* The stretches before and after `t`. At an end of the range, both are the whole. */
static void split_range(job *work, double t, double low, double high, double *before_end, double *after_start)
{
    REQUIRE_ARGUMENT(work, t >= low && t <= high, "the parameter is %.15g, outside the range %.15g to %.15g",
                     t, low, high);
    *before_end = t > low ? t : high;
    *after_start = t < high ? t : low;
}

static void continuity_in_curve(job *work, void *data)
{
    const question *q = data;
    check_continuity_question(work, q, q->curves[0]);
    curve_span before = curve_whole(q->curves[0]->curve), after = before;
    split_range(work, q->t, before.from, before.to, &before.to, &after.from);
    put_continuity(q, span_continuity(before, after, q->tolerance));
}

static void continuity_in_surface(job *work, void *data)
{
    const question *q = data;
    check_continuity_question(work, q, q->surfaces[0]);
    const surface *support = q->surfaces[0]->surface;
    int axis = checked_axis(work, q->choice);
    patch_side before = {support, support->range, axis, 1}, after = {support, support->range, axis, 0};
    split_range(work, q->t, support->range.low.at[axis], support->range.high.at[axis],
                &before.bounds.high.at[axis], &after.bounds.low.at[axis]);
    put_continuity(q, side_continuity(work->scratch, before, after, q->tolerance));
}

static void continuity_of_curves(job *work, void *data)
{
    const question *q = data;
    check_continuity_question(work, q, q->curves[0] && q->curves[1]);
    curve_span first = curve_whole(q->curves[0]->curve), second = curve_whole(q->curves[1]->curve);
    bool is_high = checked_end(work, q->choice);
    first = is_high ? first : span_reversed(first);
    second = is_high ? second : span_reversed(second);
    vec3 joint = curve_point(first.curve, first.to);
    double gap = v3_distance(joint, curve_point(second.curve, second.from));
    if (gap > q->tolerance && v3_distance(joint, curve_point(second.curve, second.to)) < gap)
        second = span_reversed(second);
    put_continuity(q, span_continuity(first, second, q->tolerance));
}

static void continuity_of_surfaces(job *work, void *data)
{
    const question *q = data;
    check_continuity_question(work, q, q->surfaces[0] && q->surfaces[1]);
    int side = checked_side(work, q->choice);
    const surface *first = q->surfaces[0]->surface;
    put_continuity(q, contact_continuity(work->scratch, (patch_side){first, first->range, side / 2, side % 2},
                                         q->surfaces[1]->surface, q->tolerance));
}

ik_status ik_curve_get_continuity(const ik_context *context, const ik_curve *curve, double t,
                                  double tolerance, ik_continuity *result)
{
    return job_run(context, NULL, continuity_in_curve,
                   &(question){.curves = {curve}, .t = t, .tolerance = tolerance, .answer = result});
}

ik_status ik_surface_get_continuity(const ik_context *context, const ik_surface *surface, size_t axis,
                                    double t, double tolerance, ik_continuity *result)
{
    return job_run(
        context, NULL, continuity_in_surface,
        &(question){.surfaces = {surface}, .choice = axis, .t = t, .tolerance = tolerance, .answer = result});
}

ik_status ik_curves_get_continuity(const ik_context *context, const ik_curve *first, ik_end end,
                                   const ik_curve *second, double tolerance, ik_continuity *result)
{
    return job_run(
        context, NULL, continuity_of_curves,
        &(question){.curves = {first, second}, .choice = end, .tolerance = tolerance, .answer = result});
}

ik_status ik_surfaces_get_continuity(const ik_context *context, const ik_surface *first, ik_side side,
                                     const ik_surface *second, double tolerance, ik_continuity *result)
{
    return job_run(
        context, NULL, continuity_of_surfaces,
        &(question){.surfaces = {first, second}, .choice = side, .tolerance = tolerance, .answer = result});
}
