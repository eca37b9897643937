#include "kernel/query/sections.h"

#include "kernel/query/answers.h"
#include "kernel/topology/editor.h"
#include "kernel/topology/shells.h"

enum { CORNERS = 4 };

bool make_plane(const double point[3], const double normal[3], transform *plane)
{
    if (!point || !normal)
        return false;
    vec3 origin = v3(point[0], point[1], point[2]), axis = v3(normal[0], normal[1], normal[2]);
    if (!v3_is_finite(origin) || !v3_is_finite(axis) || v3_length(axis) == 0)
        return false;
    *plane = transform_frame(origin, axis, v3(0, 0, 0));
    return true;
}

body rectangle_sheet(job *work, const surface *support, box2 bounds, const attributes *origin)
{
    arena *keep = work->keep;
    vec2 corners[CORNERS] = {bounds.low, v2(bounds.high.u, bounds.low.v), bounds.high,
                             v2(bounds.low.u, bounds.high.v)};
    coedge_plan sides[CORNERS];
    for (uint32_t i = 0; i < CORNERS; i++) {
        uint32_t next = (i + 1) % CORNERS;
        trim path = trim_line(keep, keep, support, corners[i], corners[next]);
        if (surface_is_plane(support))
            path.curve = curve_line(keep, trim_end(&path, 0)->point, trim_end(&path, 1)->point);
        sides[i] = (coedge_plan){path, .begins_loop = i == 0};
    }
    editor edit = editor_begin(work, NULL);
    face_slot slot = editor_reserve_faces(&edit, 1, 1, CORNERS);
    editor_add_loose_face(&edit, &slot, (face){support, bounds, .attributes = origin},
                          (coedge_plan_array){sides, CORNERS, CORNERS});
    body sheet = editor_finish(&edit);
    body_leave_as_sheets(keep, &sheet);
    return sheet;
}

body plane_sheet(job *work, const transform *plane, box3 box)
{
    double reach = box3_diagonal(box) > 0 ? PLANE_REACH * box3_diagonal(box) : 1;
    vec3 centre = v3_lerp(box.low, box.high, 0.5);
    transform frame = *plane;
    frame.origin = v3_add_scaled(centre, plane->z, v3_dot(v3_sub(plane->origin, centre), plane->z));
    return rectangle_sheet(work, surface_plane(work->keep, &frame),
                           (box2){v2(-reach, -reach), v2(reach, reach)}, NEW(work->keep, attributes));
}

void find_section(query *q)
{
    transform plane = transform_frame(q->point, q->direction, v3(0, 0, 0));
    ik_figure knife = {0};
    figure_take_body(q->work, &knife, plane_sheet(q->work, &plane, q->figures[0]->whole.box));
    query crossing = *q;
    crossing.figures[1] = &knife;
    find_intersections(&crossing);
}
