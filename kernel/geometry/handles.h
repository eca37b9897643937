/* The public curves and surfaces. Each owns a deep copy of its geometry. */
#pragma once

#include "igeskit/nurbs.h"
#include "kernel/geometry/surface.h"

struct ik_curve {
    arena memory;
    const curve *curve;
    const double *points, *weights; /* of a NURBS, as its user reads them back */
};

struct ik_surface {
    arena memory;
    const surface *surface;
    const double *points, *weights;
};

/* The curve runs the span's way, over the span's range of parameters. */
ik_status curve_handle_of(const ik_context *context, curve_span span, ik_curve **result);
/* `range` is the stretch of parameters that the handle tells as its own, such as the bounds of a face. It
 * must be finite. */
ik_status surface_handle_of(const ik_context *context, const surface *support, box2 range,
                            ik_surface **result);

/* A handle of what a function makes in work->scratch. The function may fail the job. */
typedef const curve *curve_maker(job *work, const void *data);
typedef const surface *surface_maker(job *work, const void *data);
ik_status curve_handle_make(const ik_context *context, curve_maker *make, const void *data,
                            ik_curve **result);
ik_status surface_handle_make(const ik_context *context, surface_maker *make, const void *data,
                              ik_surface **result);

/* Fails the job with IK_ERROR_ARGUMENT unless the condition holds. */
#define REQUIRE_ARGUMENT(work, condition, ...)                                                               \
    ((condition) ? (void)0 : job_fail(work, IK_ERROR_ARGUMENT, "bad-argument", NOWHERE, __VA_ARGS__))
