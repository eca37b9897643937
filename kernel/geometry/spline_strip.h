/* Exact changes to splines along one parameter. A strip is a curve whose control points come in rows: a curve
 * has one row, and a surface as many as it has control points the other way. */
#pragma once

#include "kernel/geometry/nurbs.h"

typedef struct spline_strip {
    knot_vector basis;
    const weighted_point *points; /* the row varies fastest */
    uint32_t rows;
} spline_strip;

typedef ARRAY(spline_strip) strip_array;

static inline spline_strip curve_strip(nurbs_curve spline)
{
    return (spline_strip){spline.basis, spline.points, 1};
}
static inline nurbs_curve strip_curve(spline_strip strip)
{
    return (nurbs_curve){strip.basis, strip.points};
}
spline_strip surface_strip(arena *memory, const nurbs_surface *spline, int axis);
/* `across` is the basis of the other axis. */
nurbs_surface strip_surface(arena *memory, spline_strip strip, int axis, knot_vector across);

/* The point of each row at a parameter: the control points of the curve across the strip there. */
const weighted_point *strip_row_points(arena *memory, const spline_strip *strip, double t);

/* The stretch from < to, with clamped ends and no knot more often than the degree. */
spline_strip strip_cut(arena *memory, spline_strip strip, double from, double to);
/* Its start goes to the parameter `from`, and its end to `to`; it is reversed if those fall. */
spline_strip strip_over(arena *memory, spline_strip strip, double from, double to);
bool strip_has_positive_weights(const spline_strip *strip);

/* These take a clamped strip. The same shape on a basis of its degree whose knots include its own: */
spline_strip strip_refined(arena *memory, const spline_strip *strip, real_array knots);
/* The same shape, as smooth at each knot as it was: */
spline_strip strip_raised(arena *memory, spline_strip strip, uint32_t degree);
/* With an inner knot once less. The shape stays only if it was that smooth there; see strips_apart. */
spline_strip strip_without_knot(arena *memory, spline_strip strip, double knot);
/* Of two strips on one basis: no points of theirs at equal parameters are farther apart. */
double strips_apart(const spline_strip *a, const spline_strip *b);

/* Joins clamped strips, each of which begins at the point and parameter where the last one ends. False if the
 * weights at a joint cannot be matched, which never happens with one row. */
bool strip_join(arena *memory, const spline_strip *pieces, uint32_t count, spline_strip *joined);
