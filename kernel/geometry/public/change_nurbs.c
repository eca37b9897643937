/* The public operations on knots, degrees and joints. A curve and a surface are both changed as a strip. */
#include "kernel/geometry/public/arguments.h"
#include "kernel/geometry/spline_join.h"
#include "kernel/geometry/to_nurbs.h"

typedef struct knot_change {
    spline_strip (*apply)(job *work, const struct knot_change *c, spline_strip strip);
    const ik_curve *curves[2];
    const ik_surface *surfaces[2];
    size_t axis;
    size_t count; /* how many times, or the degree */
    double knot, tolerance;
} knot_change;

static spline_strip clamped(arena *memory, spline_strip strip)
{
    const knot_vector *basis = &strip.basis;
    bool is_clamped = basis->knots[0] == knots_start(basis) &&
                      basis->knots[basis->degree + 1] > knots_start(basis) &&
                      basis->knots[basis->count + basis->degree] == knots_end(basis) &&
                      basis->knots[basis->count - 1] < knots_end(basis);
    /* A file's spline may have a knot more often than the degree, which cutting mends. */
    for (uint32_t i = basis->degree + 1; i + basis->degree < basis->count; i++)
        is_clamped &= basis->knots[i] < basis->knots[i + basis->degree];
    return is_clamped ? strip : strip_cut(memory, strip, knots_start(basis), knots_end(basis));
}

static spline_strip strip_of_curve(job *work, const ik_curve *handle)
{
    REQUIRE_GIVEN(work, handle);
    if (!handle->points)
        job_fail(work, IK_ERROR_ARGUMENT, "not-nurbs", NOWHERE, CURVE_IS_NO_NURBS);
    return clamped(work->scratch, curve_strip(handle->curve->nurbs));
}

/* Over its range and no more. */
static nurbs_surface net_of_surface(job *work, const ik_surface *handle)
{
    REQUIRE_GIVEN(work, handle);
    if (!handle->points)
        job_fail(work, IK_ERROR_ARGUMENT, "not-nurbs", NOWHERE, SURFACE_IS_NO_NURBS);
    double error = 0;
    nurbs_surface net =
        surface_to_nurbs(work->scratch, handle->surface, handle->surface->range, INFINITY, &error).spline;
    if (error != 0)
        job_fail(work, IK_ERROR_GEOMETRY, "not-nurbs", NOWHERE,
                 "the surface's range crosses a seam at which its weights differ; ik_surface_to_nurbs fits "
                 "one piece to it");
    return net;
}

static const curve *change_curve(job *work, const void *data)
{
    const knot_change *c = data;
    return curve_nurbs(work->scratch, strip_curve(c->apply(work, c, strip_of_curve(work, c->curves[0]))),
                       -INFINITY, INFINITY);
}

static const surface *change_surface(job *work, const void *data)
{
    const knot_change *c = data;
    nurbs_surface net = net_of_surface(work, c->surfaces[0]);
    int axis = checked_axis(work, c->axis);
    spline_strip strip = c->apply(work, c, surface_strip(work->scratch, &net, axis));
    return surface_nurbs(work->scratch, strip_surface(work->scratch, strip, axis, net.basis[!axis]),
                         box2_empty());
}

/* A knot that the caller worked out may miss the one that is there by rounding. */
static uint32_t multiplicity(job *work, const knot_vector *basis, double *knot)
{
    check_inside(work, *knot, knots_start(basis), knots_end(basis));
    const double *around = basis->knots + basis->degree + knots_span(basis, *knot);
    double nearest = around[around[1] - *knot < *knot - around[0]];
    if (fabs(nearest - *knot) <= ROUNDING_FRACTION * (knots_end(basis) - knots_start(basis)))
        *knot = nearest;
    uint32_t count = 0;
    for (size_t i = 0; i < knots_length(basis); i++)
        count += basis->knots[i] == *knot;
    return count;
}

static spline_strip insert_knot(job *work, const knot_change *c, spline_strip strip)
{
    double knot = c->knot;
    uint32_t present = multiplicity(work, &strip.basis, &knot);
    REQUIRE_ARGUMENT(work, present <= strip.basis.degree && c->count <= strip.basis.degree - present,
                     "the knot %.15g stands %u times, and %zu more would pass the degree of %u", knot,
                     present, c->count, strip.basis.degree);
    real_array knots = {0};
    for (size_t i = 0; i < knots_length(&strip.basis) + c->count; i++)
        PUSH(work->scratch, knots, i < knots_length(&strip.basis) ? strip.basis.knots[i] : knot);
    sort_reals(&knots);
    return strip_refined(work->scratch, &strip, knots);
}

static spline_strip remove_knot(job *work, const knot_change *c, spline_strip strip)
{
    double knot = c->knot;
    uint32_t present = multiplicity(work, &strip.basis, &knot);
    REQUIRE_ARGUMENT(work, c->count <= present, "the knot %.15g stands %u times, not %zu", knot, present,
                     c->count);
    check_tolerance(work, c->tolerance);
    spline_strip fewer = strip;
    for (size_t i = 0; i < c->count; i++)
        fewer = strip_without_knot(work->scratch, fewer, knot);
    real_array knots = {(double *)strip.basis.knots, (uint32_t)knots_length(&strip.basis), 0};
    spline_strip again = strip_refined(work->scratch, &fewer, knots);
    double moved = strips_apart(&strip, &again);
    if (!strip_has_positive_weights(&fewer))
        job_fail(work, IK_ERROR_GEOMETRY, "knot-needed", NOWHERE,
                 "without the knot %.15g a weight would not be positive", knot);
    if (!(moved <= c->tolerance))
        job_fail(work, IK_ERROR_GEOMETRY, "knot-needed", NOWHERE,
                 "without the knot %.15g the shape could move by %.3g mm, more than the tolerance of %g",
                 knot, moved, c->tolerance);
    return fewer;
}

static spline_strip raise_degree(job *work, const knot_change *c, spline_strip strip)
{
    REQUIRE_ARGUMENT(work, c->count >= strip.basis.degree && c->count <= NURBS_MOST_DEGREE,
                     "the degree can be raised from %u to at most %d, not to %zu", strip.basis.degree,
                     NURBS_MOST_DEGREE, c->count);
    while (strip.basis.degree < c->count) {
        job_poll(work);
        strip = strip_raised(work->scratch, strip, strip.basis.degree + 1);
    }
    return strip;
}

ik_status ik_curve_insert_knot(const ik_context *context, const ik_curve *curve, double knot, size_t times,
                               ik_curve **result)
{
    return curve_handle_make(context, change_curve,
                             &(knot_change){insert_knot, .curves = {curve}, .count = times, .knot = knot},
                             result);
}

ik_status ik_surface_insert_knot(const ik_context *context, const ik_surface *surface, size_t axis,
                                 double knot, size_t times, ik_surface **result)
{
    return surface_handle_make(
        context, change_surface,
        &(knot_change){insert_knot, .surfaces = {surface}, .axis = axis, .count = times, .knot = knot},
        result);
}

ik_status ik_curve_remove_knot(const ik_context *context, const ik_curve *curve, double knot, size_t times,
                               double tolerance, ik_curve **result)
{
    return curve_handle_make(
        context, change_curve,
        &(knot_change){remove_knot, .curves = {curve}, .count = times, .knot = knot, .tolerance = tolerance},
        result);
}

ik_status ik_surface_remove_knot(const ik_context *context, const ik_surface *surface, size_t axis,
                                 double knot, size_t times, double tolerance, ik_surface **result)
{
    return surface_handle_make(context, change_surface,
                               &(knot_change){remove_knot, .surfaces = {surface}, .axis = axis,
                                              .count = times, .knot = knot, .tolerance = tolerance},
                               result);
}

ik_status ik_curve_raise_degree(const ik_context *context, const ik_curve *curve, size_t degree,
                                ik_curve **result)
{
    return curve_handle_make(context, change_curve,
                             &(knot_change){raise_degree, .curves = {curve}, .count = degree}, result);
}

ik_status ik_surface_raise_degree(const ik_context *context, const ik_surface *surface, size_t axis,
                                  size_t degree, ik_surface **result)
{
    return surface_handle_make(
        context, change_surface,
        &(knot_change){raise_degree, .surfaces = {surface}, .axis = axis, .count = degree}, result);
}

static void check_gap(job *work, const char *what, double gap, double tolerance)
{
    if (!(gap <= tolerance))
        job_fail(work, IK_ERROR_GEOMETRY, "no-joint", NOWHERE,
                 "the nearest %s are %.3g mm apart, more than the tolerance of %g", what, gap, tolerance);
}

static const curve *join_two_curves(job *work, const void *data)
{
    const knot_change *c = data;
    nurbs_curve first = strip_curve(strip_of_curve(work, c->curves[0])),
                second = strip_curve(strip_of_curve(work, c->curves[1])), joined;
    check_tolerance(work, c->tolerance);
    check_gap(work, "ends", join_curves(work->scratch, first, second, c->tolerance, &joined), c->tolerance);
    return curve_nurbs(work->scratch, joined, -INFINITY, INFINITY);
}

static const surface *join_two_surfaces(job *work, const void *data)
{
    const knot_change *c = data;
    nurbs_surface first = net_of_surface(work, c->surfaces[0]), second = net_of_surface(work, c->surfaces[1]),
                  joined = first;
    check_tolerance(work, c->tolerance);
    check_gap(work, "sides, control point for control point,",
              join_surfaces(work->scratch, &first, &second, c->tolerance, &joined), c->tolerance);
    return surface_nurbs(work->scratch, joined, box2_empty());
}

ik_status ik_curves_join(const ik_context *context, const ik_curve *first, const ik_curve *second,
                         double tolerance, ik_curve **result)
{
    return curve_handle_make(context, join_two_curves,
                             &(knot_change){.curves = {first, second}, .tolerance = tolerance}, result);
}

ik_status ik_surfaces_join(const ik_context *context, const ik_surface *first, const ik_surface *second,
                           double tolerance, ik_surface **result)
{
    return surface_handle_make(context, join_two_surfaces,
                               &(knot_change){.surfaces = {first, second}, .tolerance = tolerance}, result);
}
