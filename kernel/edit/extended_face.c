#include "kernel/edit/extended_face.h"

#include "kernel/geometry/extend.h"
#include "kernel/geometry/point_inversion.h"

/* Of a face's extent: a crease this near to its side is where it ends. */
#define SIDE_BAND_FRACTION 1e-4
/* Derivatives that differ by more than this factor, or lie this nearly in line, give no sure normal. */
#define POLE_RATIO 1e-7

element whole_surface(const surface *support)
{
    element patch = {
        .dimension = 2, .surface = support, .bounds = support->domain, .smooth = support->domain};
    for (int axis = 0; axis < 2; axis++) {
        if (support->period.at[axis] > 0) {
            patch.smooth.low.at[axis] = -INFINITY;
            patch.smooth.high.at[axis] = INFINITY;
        }
    }
    return patch;
}

/* Keeps the smooth part to the face's side of the nearest crease. */
static void stop_at_creases(arena *memory, element *patch, box2 bounds, int axis)
{
    real_array creases = {0};
    double extent = box2_extent(bounds, axis), middle = bounds.low.at[axis] + extent / 2;
    surface_creases(memory, patch->surface, axis,
                    greater(bounds.low.at[axis] - extent, patch->smooth.low.at[axis]),
                    lesser(bounds.high.at[axis] + extent, patch->smooth.high.at[axis]), &creases);
    double *low = &patch->smooth.low.at[axis], *high = &patch->smooth.high.at[axis];
    for (const double *at = creases.items; at < creases.items + creases.count; at++) {
        if (fabs(*at - middle) < (0.5 - SIDE_BAND_FRACTION) * extent)
            continue;
        if (*at < middle)
            *low = greater(*low, *at + ROUNDING_FRACTION * extent);
        else
            *high = lesser(*high, *at - ROUNDING_FRACTION * extent);
    }
}

element extended_face(arena *memory, const face *shape, double length)
{
    element patch = whole_surface(surface_extended(memory, shape->surface, shape->bounds, length));
    patch.bounds = shape->bounds;
    for (int axis = 0; axis < 2 && !surface_is_elementary(patch.surface); axis++)
        stop_at_creases(memory, &patch, shape->bounds, axis);
    return patch;
}

spot extended_foot(const element *patch, vec3 point, vec2 seed)
{
    if (surface_is_elementary(patch->surface))
        return element_at(patch, surface_nearest_from(patch->surface, point, seed).uv);
    /* With no side to stop at, and steps of at most a quarter of the face. */
    element endless = *patch;
    endless.wraps[0] = endless.wraps[1] = true;
    endless.stride = v2(box2_extent(patch->bounds, 0) / 8, box2_extent(patch->bounds, 1) / 8);
    return element_foot(&endless, point, seed);
}

vec3 extended_normal(const element *patch, const spot *at)
{
    vec3 normal = v3_cross(at->by[0], at->by[1]);
    double scale = v3_length(at->by[0]) * box2_extent(patch->bounds, 0) +
                   v3_length(at->by[1]) * box2_extent(patch->bounds, 1);
    if (!(v3_length(normal) * box2_extent(patch->bounds, 0) * box2_extent(patch->bounds, 1) >
          POLE_RATIO * square(scale)))
        surface_point_and_normal(patch->surface, box2_clamp(patch->smooth, at->uv), &normal);
    return v3_unit(normal);
}
