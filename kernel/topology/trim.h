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
