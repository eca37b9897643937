/* Curves and surfaces on their own, with no file or model: NURBS, and every other kind that a model holds.
 *
 * A curve or surface never changes. Each operation makes a new one, which owes nothing to its source, so any
 * number of threads may use one at once. A point is three doubles. An `axis` is 0 for u and 1 for v. A
 * parameter that is an angle is in radians. */
#ifndef IGESKIT_NURBS_H
#define IGESKIT_NURBS_H

#include "igeskit/core.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ik_curve ik_curve;
typedef struct ik_surface ik_surface;

IK_API void ik_curve_destroy(ik_curve *curve);
IK_API void ik_surface_destroy(ik_surface *surface);

/* Making NURBS, and reading them back. */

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

/* Only of a NURBS. The caller sets spline->size. The arrays last as long as the curve or surface. A surface's
 * knots may reach beyond its range; converting it cuts them to that. */
IK_API ik_status ik_curve_get_nurbs(const ik_context *context, const ik_curve *curve, ik_nurbs_curve *spline);
IK_API ik_status ik_surface_get_nurbs(const ik_context *context, const ik_surface *surface,
                                      ik_nurbs_surface *spline);

/* A clamped NURBS over the same range. Lines, conics, quadrics, tori and what is swept from those are exact,
 * though an angle changes its pace within the range. Anything else is fitted within `tolerance`, or fails. */
IK_API ik_status ik_curve_to_nurbs(const ik_context *context, const ik_curve *curve, double tolerance,
                                   ik_curve **result);
IK_API ik_status ik_surface_to_nurbs(const ik_context *context, const ik_surface *surface, double tolerance,
                                     ik_surface **result);

typedef struct ik_interpolation_options {
    size_t size;
    size_t degree;            /* 1 to 9; default 3. It is lowered where there are too few points */
    const double *parameters; /* one for each point, rising; null adds up the distances, from 0 */
    /* By the parameter, at the first and last point; either may be null. A surface takes one for each point
     * of that side. With no `parameters`, a length of about 1 is natural. */
    const double *start_derivative, *end_derivative;
    bool is_periodic; /* the last point repeats the first, and the spline is smooth through it */
} ik_interpolation_options;

IK_API void ik_interpolation_options_init(ik_interpolation_options *options, size_t size);

/* The spline through the points. Options may be null. In a surface's grid of points, u varies fastest. */
IK_API ik_status ik_curve_interpolate(const ik_context *context, const double *points, size_t point_count,
                                      const ik_interpolation_options *options, ik_curve **curve);
IK_API ik_status ik_surface_interpolate(const ik_context *context, const double *points, size_t u_count,
                                        size_t v_count, const ik_interpolation_options *along_u,
                                        const ik_interpolation_options *along_v, ik_surface **surface);

/* Asking about any kind. */

/* How a curve or surface is defined. Later releases may add to these. */
typedef enum ik_curve_type {
    IK_CURVE_OTHER = 0,
    IK_CURVE_LINE = 1,      /* origin + x t */
    IK_CURVE_CIRCLE = 2,    /* origin + x cos t + y sin t */
    IK_CURVE_ELLIPSE = 3,   /* the same, where x and y are not perpendicular and equally long */
    IK_CURVE_PARABOLA = 4,  /* origin + x t + y t^2 */
    IK_CURVE_HYPERBOLA = 5, /* origin + x sec t + y tan t */
    IK_CURVE_NURBS = 6,
    IK_CURVE_COMPOSITE = 7,
    IK_CURVE_OFFSET = 8,
    IK_CURVE_ON_SURFACE = 9
} ik_curve_type;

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

typedef struct ik_curve_facts {
    size_t size;
    ik_curve_type type;
    bool is_closed;
    double start, end;            /* its range of parameters */
    double origin[3], x[3], y[3]; /* of a line or conic; else zero */
} ik_curve_facts;

typedef struct ik_surface_facts {
    size_t size;
    ik_surface_type type;
    /* The plane, cylinder, cone, sphere or ring torus that its definition makes it, as a turned line makes a
     * cone; else IK_SURFACE_OTHER. A NURBS is not examined. */
    ik_surface_type shape;
    double low[2], high[2]; /* its range of u and v */
    double period[2];       /* after which it repeats, or 0 */
    /* Of that shape. The origin is a point of a plane or of a cylinder's axis, a cone's apex, or a centre.
     * The axis is a unit vector, which for a plane is a normal. */
    double origin[3], axis[3];
    double radius;      /* of a cylinder, a sphere, or the centre line of a torus */
    double tube_radius; /* of a torus */
    double half_angle;  /* of a cone, in degrees */
} ik_surface_facts;

/* The caller sets facts->size. */
IK_API ik_status ik_curve_get_facts(const ik_curve *curve, ik_curve_facts *facts);
IK_API ik_status ik_surface_get_facts(const ik_surface *surface, ik_surface_facts *facts);

IK_API ik_status ik_curve_get_length(const ik_context *context, const ik_curve *curve, double *length);

/* Derivatives are exact, up to order 6. Parameters lie in the range, or anywhere along an axis that has a
 * period. At an inner knot, a derivative that jumps is taken after it.
 * Fills `values` with order + 1 points: the curve's, and then its derivatives. */
IK_API ik_status ik_curve_evaluate(const ik_context *context, const ik_curve *curve, double t, size_t order,
                                   double *values);
/* Fills `values` with (order + 1)(order + 2) / 2 points: S; Su, Sv; Suu, Suv, Svv; and so on. The surface's
 * normal points along Su x Sv. */
IK_API ik_status ik_surface_evaluate(const ik_context *context, const ik_surface *surface, double u, double v,
                                     size_t order, double *values);

typedef struct ik_nearest_point {
    size_t size;
    double parameters[2]; /* a curve has only the first */
    double point[3], distance;
} ik_nearest_point;

/* Within the range. The caller sets nearest->size. */
IK_API ik_status ik_curve_find_nearest(const ik_context *context, const ik_curve *curve,
                                       const double point[3], ik_nearest_point *nearest);
IK_API ik_status ik_surface_find_nearest(const ik_context *context, const ik_surface *surface,
                                         const double point[3], ik_nearest_point *nearest);

typedef enum ik_side { IK_SIDE_LOW_U = 0, IK_SIDE_HIGH_U = 1, IK_SIDE_LOW_V = 2, IK_SIDE_HIGH_V = 3 } ik_side;
typedef enum ik_end { IK_END_LOW = 0, IK_END_HIGH = 1 } ik_end; /* a curve's start, and its end */

/* An order of -1 means a gap of more than the tolerance. Directions, derivatives and curvatures count as
 * equal within a millionth. Surfaces are compared at samples along the joint, and the worst is told. */
typedef struct ik_continuity {
    size_t size;
    int32_t parametric; /* n for Cn, up to 3 */
    int32_t geometric;  /* n for Gn, up to 2 */
    double gap, angle;  /* between the tangents or tangent planes, in degrees; 180 where it folds back */
    double curvature;   /* the jump in curvature; on surfaces, in the direction where it is greatest */
} ik_continuity;

/* The caller sets result->size. Across a parameter, such as a knot; at an end of the range, from the end to
 * the start. */
IK_API ik_status ik_curve_get_continuity(const ik_context *context, const ik_curve *curve, double t,
                                         double tolerance, ik_continuity *result);
IK_API ik_status ik_surface_get_continuity(const ik_context *context, const ik_surface *surface, size_t axis,
                                           double t, double tolerance, ik_continuity *result);
/* From one end of `first` into the nearer end of `second`, whichever way that runs. */
IK_API ik_status ik_curves_get_continuity(const ik_context *context, const ik_curve *first, ik_end end,
                                          const ik_curve *second, double tolerance, ik_continuity *result);
/* From one side of `first` to the nearest points of `second`. */
IK_API ik_status ik_surfaces_get_continuity(const ik_context *context, const ik_surface *first, ik_side side,
                                            const ik_surface *second, double tolerance,
                                            ik_continuity *result);

/* Changing any kind. What is kept of the source keeps its parameters. */

/* `matrix` is three rows of R1 R2 R3 T, and must not be singular. After a mirror, a surface's normal points
 * against the image of the old one. */
IK_API ik_status ik_curve_transform(const ik_context *context, const ik_curve *curve, const double matrix[12],
                                    ik_curve **result);
IK_API ik_status ik_surface_transform(const ik_context *context, const ik_surface *surface,
                                      const double matrix[12], ik_surface **result);
/* In the plane through `point`. */
IK_API ik_status ik_curve_mirror(const ik_context *context, const ik_curve *curve, const double point[3],
                                 const double normal[3], ik_curve **result);
IK_API ik_status ik_surface_mirror(const ik_context *context, const ik_surface *surface,
                                   const double point[3], const double normal[3], ik_surface **result);

/* Over the same range, from its end to its start. */
IK_API ik_status ik_curve_reverse(const ik_context *context, const ik_curve *curve, ik_curve **result);

/* At a parameter strictly inside the range. Either part may be null, if it is not wanted. */
IK_API ik_status ik_curve_split(const ik_context *context, const ik_curve *curve, double t, ik_curve **before,
                                ik_curve **after);
IK_API ik_status ik_surface_split(const ik_context *context, const ik_surface *surface, size_t axis, double t,
                                  ik_surface **before, ik_surface **after);

/* Longer by `length`, with continuous curvature; a surface's side moves about that far where it moves least.
 * Lines, conics, quadrics and tori go on as they are, and stop where they close or come to a point. A NURBS
 * follows its last span for a while, and then runs straight. Fails where there is no room at all. */
IK_API ik_status ik_curve_extend(const ik_context *context, const ik_curve *curve, ik_end end, double length,
                                 ik_curve **result);
IK_API ik_status ik_surface_extend(const ik_context *context, const ik_surface *surface, ik_side side,
                                   double length, ik_surface **result);

/* Exact, and seldom a NURBS. A curve moves along normal x tangent, which is to its left as seen from where
 * `normal` points; a surface moves along its own normal. Lines, circles, planes, quadrics and tori stay what
 * they are. A corner or crease is refused, since the offset would tear there. Where the distance is more than
 * the radius of curvature, the result loops, and is not trimmed. */
IK_API ik_status ik_curve_offset(const ik_context *context, const ik_curve *curve, const double normal[3],
                                 double distance, ik_curve **result);
IK_API ik_status ik_surface_offset(const ik_context *context, const ik_surface *surface, double distance,
                                   ik_surface **result);

/* Changing a NURBS. The result is clamped, and cut to its range. */

/* The shape stays. A knot may stand as often as the degree. */
IK_API ik_status ik_curve_insert_knot(const ik_context *context, const ik_curve *curve, double knot,
                                      size_t times, ik_curve **result);
IK_API ik_status ik_surface_insert_knot(const ik_context *context, const ik_surface *surface, size_t axis,
                                        double knot, size_t times, ik_surface **result);
/* Fails with IK_ERROR_GEOMETRY if a point could move by more than `tolerance`. */
IK_API ik_status ik_curve_remove_knot(const ik_context *context, const ik_curve *curve, double knot,
                                      size_t times, double tolerance, ik_curve **result);
IK_API ik_status ik_surface_remove_knot(const ik_context *context, const ik_surface *surface, size_t axis,
                                        double knot, size_t times, double tolerance, ik_surface **result);
/* To `degree`, which is at most 64. The shape stays, and so does the smoothness at each knot. */
IK_API ik_status ik_curve_raise_degree(const ik_context *context, const ik_curve *curve, size_t degree,
                                       ik_curve **result);
IK_API ik_status ik_surface_raise_degree(const ik_context *context, const ik_surface *surface, size_t axis,
                                         size_t degree, ik_surface **result);

/* One NURBS from two whose ends or sides meet within `tolerance`. `first` stays as it is; `second` is turned
 * round to continue it, and drawn to it across any gap. If they meet twice, the high end or side of `first`
 * is taken. Sides must agree point for point at equal fractions of their ranges, though knots and degrees may
 * differ. Fails with IK_ERROR_GEOMETRY where they do not meet so. */
IK_API ik_status ik_curves_join(const ik_context *context, const ik_curve *first, const ik_curve *second,
                                double tolerance, ik_curve **result);
IK_API ik_status ik_surfaces_join(const ik_context *context, const ik_surface *first,
                                  const ik_surface *second, double tolerance, ik_surface **result);

#ifdef __cplusplus
}
#endif
#endif
