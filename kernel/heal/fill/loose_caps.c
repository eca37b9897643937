#include "kernel/heal/fill/caps.h"

void add_cap(job *work, cap_array *caps, const surface *support, loose_loop boundary)
{
    loose_face cap = {.surface = support};
    PUSH(work->scratch, cap.loops, boundary);
    PUSH(work->scratch, *caps, cap);
}

void add_flat_cap(job *work, cap_array *caps, vec3 origin, vec3 normal, loose_loop boundary)
{
    transform frame = transform_frame(origin, normal, v3(0, 0, 0));
    add_cap(work, caps, surface_plane(work->keep, &frame), boundary);
}

void add_line_to_loop(job *work, const opening *hole, vec3 from, vec3 to, loose_loop *boundary)
{
    if (v3_distance(from, to) > 2 * hole->tolerance)
        PUSH(work->scratch, boundary->in_space,
             (loose_edge){curve_whole(curve_line(work->keep, from, to)), 0});
}
