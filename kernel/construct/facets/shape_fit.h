/* Surfaces that are fitted to the points of a mesh by least squares. */
#pragma once

#include "kernel/geometry/analytic.h"
#include "kernel/geometry/recognise.h"
#include "kernel/mesh/soup.h"

typedef struct fitted_shape {
    analytic_kind kind;  /* ANALYTIC_NONE for a height field */
    vec3 origin, axis;   /* a plane's normal; a cone has its radius at the origin */
    double radius, tube; /* a cone's `tube` is its half angle */
    /* A height field lies over the plane through the origin, with (u,v) along `across` and axis x across. */
    const surface *field;
    vec3 across;
} fitted_shape;

/* Signed, along the unit normal. */
double shape_distance(const fitted_shape *shape, vec3 point, vec3 *normal);

/* A start for refine_shape. The facets give the axis, and the points the rest. `axis` may be null. */
fitted_shape guess_shape(analytic_kind kind, surface_samples facets, point_array points, const vec3 *axis);
/* Of a cylinder, cone, sphere or torus. Gives the greatest distance that is left, which is NaN if it fails;
 * it stops early where that will stay far above `tolerance`. */
double refine_shape(fitted_shape *shape, point_array points, double tolerance);

/* A cubic spline of heights along `normal` that passes within `tolerance` of the points, with fewer
 * coefficients than there are points. Its `field`, in work->keep, is null if there is none. */
fitted_shape fit_height_field(job *work, point_array points, vec3 normal, double tolerance);
