/* Rational B-splines as they were written: knots need not be clamped, and nothing is renormalised. */
#pragma once

#include "kernel/base/array.h"
#include "kernel/math/vector.h"

enum { NURBS_MOST_DEGREE = 32 };

/* Valid from knots[degree] to knots[count]. */
typedef struct knot_vector {
    const double *knots;    /* count + degree + 1 of them */
    uint32_t degree, count; /* count: control points */
} knot_vector;

/* A control point multiplied by its weight. */
typedef struct weighted_point {
    double x, y, z, w;
} weighted_point;

typedef struct nurbs_curve {
    knot_vector basis;
    const weighted_point *points;
} nurbs_curve;

typedef struct nurbs_surface {
    knot_vector basis[2];
    const weighted_point *points; /* u varies fastest */
} nurbs_surface;

static inline weighted_point weighted(vec3 p, double weight)
{
    return (weighted_point){p.x * weight, p.y * weight, p.z * weight, weight};
}
static inline vec3 unweighted(weighted_point p)
{
    return v3_scale(v3(p.x, p.y, p.z), 1 / p.w);
}
static inline double knots_start(const knot_vector *basis)
{
    return basis->knots[basis->degree];
}
static inline double knots_end(const knot_vector *basis)
{
    return basis->knots[basis->count];
}

/* Why the knots cannot be evaluated, as in "the knots decrease", or null. Weights must be positive too. */
const char *knots_fault(const knot_vector *basis);

/* Appends the distinct knots strictly between `from` and `to` that stand at least `multiplicity` times. */
void knots_between(arena *memory, const knot_vector *basis, double from, double to, uint32_t multiplicity,
                   real_array *found);

/* Beyond the valid span, the first or last polynomial goes on. */
vec3 nurbs_curve_evaluate(const nurbs_curve *spline, double t, vec3 *derivative);
vec3 nurbs_surface_evaluate(const nurbs_surface *spline, vec2 uv, vec3 derivatives[2]);
