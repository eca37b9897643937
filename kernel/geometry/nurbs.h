/* Rational B-splines as they were written: knots need not be clamped, and nothing is renormalised. */
#pragma once

#include "kernel/base/job.h"
#include "kernel/base/limits.h"
#include "kernel/math/series.h"

enum { NURBS_MOST_DEGREE = HIGHEST_DEGREE_LIMIT };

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
static inline weighted_point weighted_add_scaled(weighted_point a, weighted_point b, double factor)
{
    return (weighted_point){a.x + b.x * factor, a.y + b.y * factor, a.z + b.z * factor, a.w + b.w * factor};
}
static inline size_t nurbs_point_count(const nurbs_surface *spline)
{
    return (size_t)spline->basis[0].count * spline->basis[1].count;
}
static inline size_t knots_length(const knot_vector *basis)
{
    return (size_t)basis->count + basis->degree + 1;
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

/* From the interval of the valid knots that holds a parameter to the nearest one that is not empty. That is
 * also the first of the degree + 1 control points that act there. */
static inline uint32_t knots_nonempty_span(const knot_vector *basis, uint32_t span)
{
    const double *knots = basis->knots + basis->degree;
    while (knots[span] == knots[span + 1])
        span += knots[span] == knots[0] ? 1 : (uint32_t)-1;
    return span;
}

/* The first of the degree + 1 control points that act at `t`. */
static inline __attribute__((always_inline)) uint32_t knots_span(const knot_vector *basis, double t)
{
    return knots_nonempty_span(
        basis, find_interval(basis->knots + basis->degree, basis->count - basis->degree + 1, t));
}

/* Of one polynomial over from..to. */
knot_vector bezier_basis(arena *memory, uint32_t degree, double from, double to);
knot_vector knots_copy(arena *memory, knot_vector basis);

/* The parameter where a control point acts most. */
double knots_greville(const knot_vector *basis, uint32_t index);
/* The degree + 1 basis functions that act at `t`. Gives the control point of the first. */
uint32_t knots_basis(const knot_vector *basis, double t, double values[NURBS_MOST_DEGREE + 1]);

/* Cuts a range to the valid span; an empty one becomes all of it. */
void knots_cut_range(const knot_vector *basis, double *start, double *end);

/* Appends the distinct knots strictly between `from` and `to` that stand at least `multiplicity` times. */
void knots_between(arena *memory, const knot_vector *basis, double from, double to, uint32_t multiplicity,
                   real_array *found);

/* Rows of control points that run along one basis: a curve has one, a surface many. */
typedef struct control_rows {
    const knot_vector *basis;
    const weighted_point *points;
    size_t step, row_step;
    uint32_t row_count;
    const double *turns; /* null, or what nurbs_turns gives */
} control_rows;

control_rows nurbs_curve_rows(const nurbs_curve *spline);
control_rows nurbs_surface_rows(const nurbs_surface *spline, int axis);
/* For each control point but the two at the ends, the squared sine of the most that a row turns there. In
 * work->keep. */
const double *nurbs_turns(job *work, control_rows rows);
/* Both append rising parameters strictly between `from` and `to`, judged by the control polygons alone:
 * places between which no polygon turns much, and knots where a polygon allows a kink of `angle`. */
void nurbs_sample_parameters(arena *memory, control_rows rows, double from, double to, real_array *found);
void nurbs_corners(arena *memory, control_rows rows, double from, double to, double angle, real_array *found);

const weighted_point *weighted_points_transformed(arena *memory, const weighted_point *points, size_t count,
                                                  const transform *map);

nurbs_surface nurbs_surface_copy(arena *memory, nurbs_surface spline);
/* Whether every control point is within `tolerance` of the plane through `point` with this unit normal. */
bool nurbs_surface_is_flat(const nurbs_surface *spline, vec3 point, vec3 normal, double tolerance);

/* Beyond the valid span, the first or last polynomial goes on. */
vec3 nurbs_curve_evaluate(const nurbs_curve *spline, double t, vec3 *derivative);
vec3 nurbs_surface_evaluate(const nurbs_surface *spline, vec2 uv, vec3 derivatives[2]);
void nurbs_curve_series(const nurbs_curve *spline, double t, int order, series *out);
void nurbs_surface_series(const nurbs_surface *spline, vec2 uv, int order, series *out);
