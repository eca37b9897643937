/* Curves in their own form and parameter. They never change once made, so they are shared freely. A curve in
 * a surface's parameters is one of these with x = u and y = v. */
#pragma once

#include "kernel/geometry/nurbs_batch.h"
#include "kernel/math/tolerances.h"

typedef struct curve curve;
typedef struct surface surface;

typedef enum curve_kind {
    CURVE_LINE,      /* origin + x t */
    CURVE_ELLIPSE,   /* origin + x cos t + y sin t; a circle too */
    CURVE_PARABOLA,  /* origin + x t + y t^2 */
    CURVE_HYPERBOLA, /* origin + x sec t + y tan t */
    CURVE_NURBS,
    CURVE_COMPOSITE, /* from 0; each piece adds the length of its own range */
    CURVE_OFFSET,
    CURVE_BY_LENGTH, /* another curve, by the fraction 0..1 of its arc length */
    CURVE_ON_SURFACE
} curve_kind;

/* The distance of an offset curve: one coordinate of `function`, taken at the base's parameter or at the arc
 * length from the base's start. A line gives a constant or linear distance. */
typedef struct offset_law {
    const curve *function;
    int coordinate;
    bool by_length;
} offset_law;

typedef struct length_table length_table;

struct curve {
    curve_kind kind;
    double start, end; /* start <= end */
    union {
        struct {
            vec3 origin, x, y;
        } conic; /* lines too; x and y need not be unit or perpendicular */
        nurbs_curve nurbs;
        struct {
            const curve *const *pieces;
            const double *joints; /* count + 1 parameters */
            uint32_t count;
        } composite;
        struct {
            const curve *base;
            const length_table *lengths;
            vec3 normal;
            offset_law law;
            const transform *placement; /* applied last; may be null */
        } derived;                      /* offset and by length */
        struct {
            const curve *parameters;
            const surface *support;
        } on_surface;
    };
};

/* A stretch of a curve with a direction: `from` may be above `to`. */
typedef struct curve_span {
    const curve *curve;
    double from, to;
} curve_span;

typedef ARRAY(curve_span) curve_span_array;

static inline curve_span curve_whole(const curve *path)
{
    return (curve_span){path, path->start, path->end};
}
static inline curve_span span_reversed(curve_span span)
{
    return (curve_span){span.curve, span.to, span.from};
}

/* Constructors keep the pointers that they are given; the arrays and curves must last as long. */
const curve *curve_line(arena *memory, vec3 from, vec3 to); /* 0..1 */
const curve *curve_conic(arena *memory, curve_kind kind, vec3 origin, vec3 x, vec3 y, double start,
                         double end);
/* The range is cut to the valid span of the knots; an empty one becomes all of it. */
const curve *curve_nurbs(arena *memory, nurbs_curve spline, double start, double end);
const curve *curve_polyline(arena *memory, const vec3 *points, uint32_t count); /* 0..count-1; count >= 2 */
const curve *curve_composite(arena *memory, const curve *const *pieces, uint32_t count); /* count >= 1 */
/* The same, with its joints at given parameters, which lie as far apart as the pieces' ranges are long. */
const curve *curve_composite_at(arena *memory, const curve *const *pieces, const double *joints,
                                uint32_t count);
/* base(t) + distance * unit(normal x tangent) */
const curve *curve_offset(arena *memory, const curve *base, vec3 normal, offset_law law, double start,
                          double end);
/* The same at a constant distance, where that is a line or a circle as the base is; else null. */
const curve *curve_offset_alike(arena *memory, const curve *base, vec3 normal, double distance);
const curve *curve_by_length(arena *memory, const curve *base);
const curve *curve_on_surface(arena *memory, const curve *parameters, const surface *support);
const curve *curve_with_range(arena *memory, const curve *path, double start, double end);
/* Over the same range, from its end to its start. */
const curve *curve_reversed(arena *memory, const curve *path);
/* Runs the span's way, over the span's range. */
const curve *curve_of_span(arena *memory, curve_span span);
/* Keeps the parameter. The identity gives `path` itself. */
const curve *curve_transformed(arena *memory, const curve *path, const transform *map);

vec3 curve_evaluate(const curve *path, double t, vec3 *derivative);
/* The same at several parameters, which is faster on a B-spline. */
void curve_evaluate_batch(const curve *path, const double t[BATCH_SIZE], size_t count,
                          curve_jet out[BATCH_SIZE]);

/* Exact derivatives. Each level of offset takes one order more from its base, and beyond SERIES_MOST_ORDER
 * the result is NaN. */
void curve_series(const curve *path, double t, int order, series *out);

/* At a joint, the formula that follows it is evaluated. This is a parameter as good as `t` that takes the one
 * before (`side` -1) or after it (1), whatever rounding did to `t`. */
static inline double joint_side(double t, double side, double range)
{
    return t + side * JOINT_SIDE_FRACTION * greater(range, fabs(t));
}

/* The piece that holds *t, which becomes the piece's own parameter. */
static inline const curve *composite_piece(const curve *path, double *t)
{
    uint32_t i = find_interval(path->composite.joints, path->composite.count + 1, *t);
    *t = path->composite.pieces[i]->start + (*t - path->composite.joints[i]);
    return path->composite.pieces[i];
}

static inline vec3 curve_point(const curve *path, double t)
{
    vec3 derivative;
    return curve_evaluate(path, t, &derivative);
}

/* Whether its ends meet. */
bool curve_is_closed(const curve *path);
/* To rounding; an arc counts. */
bool curve_is_circle(const curve *path);
double curve_length(const curve *path, double from, double to);
/* The same from joint to joint, which is slower, and right however uneven the pieces are. */
double span_length(arena *scratch, curve_span span);

/* Each appends rising parameters strictly between `from` and `to`, where from < to.
 * Joints are where one formula ends and the next begins; kinks are the joints where the tangent jumps by more
 * than `angle`; samples are so close that the curve does nothing surprising between two. */
void curve_joints(arena *memory, const curve *path, double from, double to, real_array *found);
void curve_kinks(arena *memory, const curve *path, double from, double to, double angle, real_array *found);
void curve_sample_parameters(arena *memory, const curve *path, double from, double to, real_array *found);

/* Point inversion: the parameter in the span that is nearest to `point`, near `seed` or anywhere. */
double curve_nearest_from(curve_span span, vec3 point, double seed);
double curve_nearest(arena *scratch, curve_span span, vec3 point);
