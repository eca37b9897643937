#include "kernel/query/viewpoint.h"

#include "kernel/base/job.h"
#include "kernel/math/tolerances.h"

void ik_view_init(ik_view *view, size_t size)
{
    init_sized_struct(view, size);
}

viewpoint viewpoint_along(vec3 toward_eye)
{
    vec3 axis = v3_unit(toward_eye);
    vec3 up = hypot(axis.x, axis.y) <= ROUNDING_FRACTION ? v3(0, 1, 0) : v3(0, 0, 1);
    return (viewpoint){transform_frame(v3(0, 0, 0), axis, v3_unit(v3_cross(up, axis))), INFINITY};
}

bool viewpoint_of(const ik_view *view, viewpoint *result)
{
    ik_view given = {.size = sizeof given};
    if (view)
        copy_sized_struct(&given, view);
    vec3 target = v3(given.target[0], given.target[1], given.target[2]);
    vec3 axis = given.perspective ? v3_sub(v3(given.eye[0], given.eye[1], given.eye[2]), target)
                                  : v3(given.direction[0], given.direction[1], given.direction[2]);
    if (!isnormal(v3_dot(axis, axis)))
        return false;
    *result = viewpoint_along(axis);
    if (given.perspective) {
        result->frame.origin = target;
        result->distance = v3_length(axis);
    }
    return true;
}
