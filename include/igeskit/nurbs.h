/* Curves and surfaces on their own, with no file or model: NURBS, and every other kind that a model holds.
 *
 * A curve or surface never changes. Each operation makes a new one, which owes nothing to its source, so any
 * number of threads may use one at once. A point is three doubles. */
#ifndef IGESKIT_NURBS_H
#define IGESKIT_NURBS_H

#include "igeskit/core.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ik_curve ik_curve;
typedef struct ik_surface ik_surface;

/* How a surface is defined. Later releases may add to these. */
typedef enum ik_surface_type {
    IK_SURFACE_OTHER = 0,
    IK_SURFACE_PLANE = 1,
    IK_SURFACE_CYLINDER = 2,
    IK_SURFACE_CONE = 3,
    IK_SURFACE_SPHERE = 4,
    IK_SURFACE_TORUS = 5,
    IK_SURFACE_REVOLUTION = 6,
    IK_SURFACE_EXTRUSION = 7,
    IK_SURFACE_RULED = 8,
    IK_SURFACE_OFFSET = 9,
    IK_SURFACE_NURBS = 10
} ik_surface_type;

/* Knots need not be clamped. The curve runs from knots[degree] to knots[point_count]. */
typedef struct ik_nurbs_curve {
    size_t size;
    size_t degree, point_count;
    size_t knot_count; /* point_count + degree + 1 */
    const double *knots;
    const double *points;  /* not multiplied by their weights */
    const double *weights; /* positive; null makes them all 1 */
} ik_nurbs_curve;

/* The same along u and along v. In points and weights, u varies fastest. */
typedef struct ik_nurbs_surface {
    size_t size;
    size_t degree[2], point_count[2], knot_count[2];
    const double *u_knots, *v_knots;
    const double *points, *weights;
} ik_nurbs_surface;

IK_API void ik_nurbs_curve_init(ik_nurbs_curve *spline, size_t size);
IK_API void ik_nurbs_surface_init(ik_nurbs_surface *spline, size_t size);

/* The arrays are copied. */
IK_API ik_status ik_curve_of_nurbs(const ik_context *context, const ik_nurbs_curve *spline, ik_curve **curve);
IK_API ik_status ik_surface_of_nurbs(const ik_context *context, const ik_nurbs_surface *spline,
                                     ik_surface **surface);
IK_API void ik_curve_destroy(ik_curve *curve);
IK_API void ik_surface_destroy(ik_surface *surface);

/* Fills `values` with order + 1 points: the curve's, and then its derivatives. */
IK_API ik_status ik_curve_evaluate(const ik_context *context, const ik_curve *curve, double t, size_t order,
                                   double *values);
/* Fills `values` with (order + 1)(order + 2) / 2 points: S; Su, Sv; Suu, Suv, Svv; and so on. */
IK_API ik_status ik_surface_evaluate(const ik_context *context, const ik_surface *surface, double u, double v,
                                     size_t order, double *values);

#ifdef __cplusplus
}
#endif
#endif
