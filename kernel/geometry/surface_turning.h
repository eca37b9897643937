/* What is common to the surfaces that a meridian sweeps as it turns about the z of their frame. */
#pragma once

#include "kernel/geometry/surface_kind.h"
#include "kernel/math/circle.h"

/* Turns a point and its derivative by `angle`. */
static inline vec3 revolve(const transform *frame, vec3 point, vec3 slope, double angle, vec3 *along,
                           vec3 *around)
{
    vec2 round = circle_point(angle);
    double c = round.u, s = round.v;
    transform turned = {v3_add_scaled(v3_scale(frame->x, c), frame->y, s),
                        v3_add_scaled(v3_scale(frame->y, c), frame->x, -s), frame->z, frame->origin};
    *along = transform_vector(&turned, slope);
    *around = v3_add_scaled(v3_scale(turned.y, point.x), turned.x, -point.y);
    return transform_point(&turned, point);
}

void turning_series(const surface *support, meridian profile, vec2 uv, int order, series *out);
bool turning_to_nurbs(const conversion *c, const surface *support, converted_surface *result);
curve_span turning_isocurve(arena *memory, const surface *support, int axis, vec2 from, double to);

/* In the frame: the distance from the axis, the angle in 0..2 pi, and the height. They give the nearest point
 * if the frame keeps angles, and a good seed for it if not. */
vec3 cylindrical_coordinates(const surface *support, vec3 point);
/* 1 if a stretch of a line or an ellipse stays on the side of the axis that the unit vector `outward` points
 * to, -1 if on the other, and 0 if it crosses. */
double side_of_axis(const curve *profile, vec3 outward, double from, double to);

/* In the frame, the cylinder or cone whose meridian passes through a radius and a height. */
analytic straight_meridian_form(double radius, double height, double slope);
/* From the frame to space; none unless the frame keeps angles. */
analytic placed_form(const surface *support, analytic form);
