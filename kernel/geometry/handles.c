#include "kernel/geometry/handles.h"

#include <stdlib.h>

#include "kernel/geometry/copy.h"
#include "kernel/geometry/spline_strip.h"

typedef struct handle_call {
    curve_maker *make_curve;
    surface_maker *make_surface;
    const void *data;
    void *handle;
} handle_call;

static void separate_weights(arena *memory, const weighted_point *net, size_t count, const double **points,
                             const double **weights)
{
    double *coordinates = NEW_ARRAY(memory, double, 4 * count);
    for (size_t i = 0; i < count; i++) {
        coordinates[3 * i] = net[i].x / net[i].w;
        coordinates[3 * i + 1] = net[i].y / net[i].w;
        coordinates[3 * i + 2] = net[i].z / net[i].w;
        coordinates[3 * count + i] = net[i].w;
    }
    *points = coordinates;
    *weights = coordinates + 3 * count;
}

/* So that what its user reads back is all that there is. */
static const curve *cut_to_range(arena *memory, const curve *path)
{
    if (path->kind != CURVE_NURBS || !(path->start < path->end) ||
        (path->start == knots_start(&path->nurbs.basis) && path->end == knots_end(&path->nurbs.basis)))
        return path;
    return curve_nurbs(memory,
                       strip_curve(strip_cut(memory, curve_strip(path->nurbs), path->start, path->end)),
                       path->start, path->end);
}

static void fill_curve(job *work, void *data)
{
    const handle_call *call = data;
    ik_curve *handle = call->handle;
    const curve *path = handle->curve =
        curve_copy(work->keep, cut_to_range(work->scratch, call->make_curve(work, call->data)));
    if (path->kind == CURVE_NURBS)
        separate_weights(work->keep, path->nurbs.points, path->nurbs.basis.count, &handle->points,
                         &handle->weights);
}

static void fill_surface(job *work, void *data)
{
    const handle_call *call = data;
    ik_surface *handle = call->handle;
    const surface *support = handle->surface = surface_copy(work->keep, call->make_surface(work, call->data));
    const nurbs_surface *spline = surface_spline(support);
    if (spline)
        separate_weights(work->keep, spline->points, nurbs_point_count(spline), &handle->points,
                         &handle->weights);
}

ik_status curve_handle_make(const ik_context *context, curve_maker *make, const void *data, ik_curve **result)
{
    if (!result)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument", "there is no place for the curve");
    ik_curve *handle = calloc(1, sizeof *handle);
    if (!handle)
        return context_fail(context, IK_ERROR_MEMORY, "out-of-memory", "out of memory");
    ik_status status =
        job_run(context, &handle->memory, fill_curve, &(handle_call){make, NULL, data, handle});
    if (status == IK_OK)
        *result = handle;
    else
        ik_curve_destroy(handle);
    return status;
}

ik_status surface_handle_make(const ik_context *context, surface_maker *make, const void *data,
                              ik_surface **result)
{
    if (!result)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument", "there is no place for the surface");
    ik_surface *handle = calloc(1, sizeof *handle);
    if (!handle)
        return context_fail(context, IK_ERROR_MEMORY, "out-of-memory", "out of memory");
    ik_status status =
        job_run(context, &handle->memory, fill_surface, &(handle_call){NULL, make, data, handle});
    if (status == IK_OK)
        *result = handle;
    else
        ik_surface_destroy(handle);
    return status;
}

static const curve *make_span(job *work, const void *data)
{
    return curve_of_span(work->scratch, *(const curve_span *)data);
}

ik_status curve_handle_of(const ik_context *context, curve_span span, ik_curve **result)
{
    return curve_handle_make(context, make_span, &span, result);
}

static const surface *make_same(job *work, const void *data)
{
    const surface *support = data;
    if (!isfinite(box2_extent(support->range, 0) + box2_extent(support->range, 1)))
        job_fail(work, IK_ERROR_GEOMETRY, "unbounded-surface", NOWHERE, "the surface has no bounds");
    return support;
}

ik_status surface_handle_of(const ik_context *context, const surface *support, box2 range,
                            ik_surface **result)
{
    surface part = *support;
    for (int axis = 0; axis < 2; axis++) {
        bool is_closed = support->period.at[axis] > 0;
        part.range.low.at[axis] = (is_closed ? range.low : box2_clamp(support->domain, range.low)).at[axis];
        part.range.high.at[axis] =
            (is_closed ? range.high : box2_clamp(support->domain, range.high)).at[axis];
    }
    return surface_handle_make(context, make_same, &part, result);
}

void ik_curve_destroy(ik_curve *curve)
{
    if (curve)
        arena_release(&curve->memory);
    free(curve);
}

void ik_surface_destroy(ik_surface *surface)
{
    if (surface)
        arena_release(&surface->memory);
    free(surface);
}
