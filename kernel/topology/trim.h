/* A trim is a stretch of a face's boundary: a curve in space, and where it runs in the face's (u,v).
 *
 * The curve is the truth. The samples are close enough to seed point inversion, and they settle what the
 * curve alone cannot: the side of a seam, and the parameter at a pole. */
#pragma once

#include "kernel/geometry/surface.h"

typedef struct trim_sample {
    double t;
    vec2 uv; /* continuous along the trim, so it may leave the domain of a closed surface */
    vec3 point;
} trim_sample;

typedef struct trim {
    const curve *curve;   /* a CURVE_ON_SURFACE where the face gave only (u,v) */
    trim_sample *samples; /* two or more, from start to end; t rises or falls */
    uint32_t count;
    bool is_degenerate; /* a line in (u,v) that is one point in space */
    double deviation;   /* how far the samples lie from the surface */
} trim;

static inline const trim_sample *trim_end(const trim *path, int end)
{
    return &path->samples[end ? path->count - 1 : 0];
}
static inline curve_span trim_span(const trim *path)
{
    return (curve_span){path->curve, trim_end(path, 0)->t, trim_end(path, 1)->t};
}

/* The exact point and (u,v) at a parameter of the trim's curve. */
trim_sample trim_at(const trim *path, const surface *support, double t);
/* The (u,v) of a point of the trim's curve that lies near the parameter `near`. */
vec2 trim_parameters_of(const trim *path, const surface *support, vec3 point, double near);

/* Where the trim comes nearest to a point. */
typedef struct trim_foot {
    double t, distance;
    vec3 point;
} trim_foot;

trim_foot trim_nearest(const trim *path, vec3 point);
/* Quicker, since beyond twice the reach it may give a point that is not the nearest. */
trim_foot trim_nearest_within(const trim *path, vec3 point, double reach);

/* Of the polyline through the samples. */
double trim_length(const trim *path);
/* The parameter at a fraction of that length. */
double trim_parameter_at_fraction(const trim *path, double fraction);
box3 trim_box(const trim *path);
/* A sample near the middle, or the middle itself where there are only the ends. */
vec3 trim_middle(const trim *path);
/* A bound on how far the curve strays from that polyline. */
double trim_slack(const trim *path);
/* A quick test: false only if all of the curve is farther than `reach` from the point. It is exact for a
 * line. */
bool trim_may_pass(const trim *path, vec3 point, double reach);
/* Whether the curve itself comes within `reach` of the point. */
bool trim_is_within(const trim *path, vec3 point, double reach);

/* Follows a curve that is given in (u,v). The new curve goes to `keep`, the samples to `scratch`. */
trim trim_from_parameters(arena *keep, arena *scratch, const surface *support, curve_span parameters);
trim trim_line(arena *keep, arena *scratch, const surface *support, vec2 from, vec2 to);

/* A trim reads its (u,v) straight off a CURVE_ON_SURFACE, so one that another face lent must not look like
 * one. */
curve_span span_in_space(arena *memory, curve_span span);

/* These two change the samples in place. */
void trim_reverse(trim *path);
void trim_shift(trim *path, vec2 shift);

/* Cuts the trim short at `t`, and gives the rest. Both get new samples. */
trim trim_split(arena *memory, trim *path, const surface *support, double t);
/* Puts a sample between each two. */
void trim_refine(arena *memory, trim *path, const surface *support);

/* The same stretch of boundary along another curve that lies near it, perhaps on an extension of the surface.
 */
trim trim_moved(arena *memory, const trim *path, const surface *support, curve_span span);
/* The samples of both, for trim_moved; the curve and parameters mean nothing. */
trim trim_joined(arena *memory, const trim *first, const trim *second);
