/* Parallel and perspective projection onto paper. */
#pragma once

#include "igeskit/query.h"
#include "kernel/math/transform.h"

typedef struct viewpoint {
    transform frame; /* the paper: x to the right, y upward, z toward the eye */
    double distance; /* of the eye from the frame's origin, along z; infinite in a parallel view */
} viewpoint;

/* With z up, or y up when looking along z. */
viewpoint viewpoint_along(vec3 toward_eye);
/* False if the view is null, is not finite, or has no direction. */
bool viewpoint_of(const ik_view *view, viewpoint *result);

static inline bool is_perspective(const viewpoint *view)
{
    return isfinite(view->distance);
}

static inline vec3 viewpoint_eye(const viewpoint *view)
{
    return v3_add_scaled(view->frame.origin, view->frame.z, view->distance);
}

/* A unit vector. */
static inline vec3 toward_eye(const viewpoint *view, vec3 point)
{
    return is_perspective(view) ? v3_unit(v3_sub(viewpoint_eye(view), point)) : view->frame.z;
}

static inline vec3 in_view_frame(const viewpoint *view, vec3 vector)
{
    return v3(v3_dot(vector, view->frame.x), v3_dot(vector, view->frame.y), v3_dot(vector, view->frame.z));
}

/* Where a point appears, in x and y; z is its height above the paper. */
static inline vec3 image_of(const viewpoint *view, vec3 point)
{
    vec3 local = in_view_frame(view, v3_sub(point, view->frame.origin));
    double gain = 1 / (1 - local.z / view->distance);
    return v3(gain * local.x, gain * local.y, local.z);
}

/* How an image moves on the paper as its point moves at `velocity`. */
static inline vec2 image_velocity(const viewpoint *view, vec3 image, vec3 velocity)
{
    vec3 local = in_view_frame(view, velocity);
    double gain = 1 / (1 - image.z / view->distance), swell = local.z / view->distance;
    return v2(gain * (local.x + image.x * swell), gain * (local.y + image.y * swell));
}
