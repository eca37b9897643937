#include "export/view.h"

#include "kernel/math/tolerances.h"

vec3 choose_view(const double given[3], box3 box)
{
    vec3 view = v3(given[0], given[1], given[2]), extent = v3_sub(box.high, box.low);
    double flat = NEARLY_COINCIDENT_FRACTION * box3_diagonal(box);
    return v3_length(view) > 0 ? view
           : extent.z <= flat  ? v3(0, 0, 1)
           : extent.y <= flat  ? v3(0, -1, 0)
           : extent.x <= flat  ? v3(1, 0, 0)
                               : v3(1, -1, 1);
}

transform paper_map(vec3 view)
{
    vec3 right = v3_cross(view.x == 0 && view.y == 0 ? v3(0, 1, 0) : v3(0, 0, 1), view);
    transform eye = transform_frame(v3(0, 0, 0), view, right);
    eye.y = v3_scale(eye.y, -1);
    return transform_inverse(&eye);
}
