/* Checks of what a user passes. Each fails the job with a message that names the fault. */
#pragma once

#include "kernel/geometry/handles.h"

/* Indices of control points have 32 bits. */
enum { MOST_CONTROL_POINTS = 1 << 28 };

#define CURVE_IS_NO_NURBS "the curve is not a NURBS; ik_curve_to_nurbs converts it"
#define SURFACE_IS_NO_NURBS "the surface is not a NURBS; ik_surface_to_nurbs converts it"
#define SOMETHING_IS_NULL "a curve, a surface, an array or the place for the result is null"

#define REQUIRE_GIVEN(work, condition)                                                                       \
    ((condition) ? (void)0 : job_fail(work, IK_ERROR_ARGUMENT, "null-argument", NOWHERE, SOMETHING_IS_NULL))

/* `name` is as in "the normal". */
vec3 checked_point(job *work, const double *point, const char *name);
/* In work->scratch; `weights` may be null. */
const weighted_point *checked_points(job *work, const double *points, const double *weights, size_t count);
int checked_axis(job *work, size_t axis);
int checked_end(job *work, size_t end);
int checked_side(job *work, size_t side);
void check_tolerance(job *work, double tolerance);
/* By more than rounding. */
void check_inside(job *work, double t, double low, double high);
