#include "kernel/query/sections.h"

/* A rough box may miss the bulge of a face, so the sheet reaches this many of its diagonals each way. */
#define SHEET_REACH 2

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

body plane_sheet(job *work, const transform *plane, box3 box)
{
    static const vec2 SQUARE[CORNERS] = {{{-1, -1}}, {{1, -1}}, {{1, 1}}, {{-1, 1}}};
    arena *keep = work->keep;
    double reach = box3_diagonal(box) > 0 ? SHEET_REACH * box3_diagonal(box) : 1;
    vec3 centre = v3_lerp(box.low, box.high, 0.5);
    transform frame = *plane;
    frame.origin = v3_add_scaled(centre, plane->z, v3_dot(v3_sub(plane->origin, centre), plane->z));
    const surface *support = surface_plane(keep, &frame);
    body sheet = {0};
    for (uint32_t i = 0; i < CORNERS; i++) {
        uint32_t next = (i + 1) % CORNERS;
        trim path = trim_line(keep, keep, support, v2(reach * SQUARE[i].u, reach * SQUARE[i].v),
                              v2(reach * SQUARE[next].u, reach * SQUARE[next].v));
        path.curve = curve_line(keep, trim_end(&path, 0)->point, trim_end(&path, 1)->point);
        PUSH(keep, sheet.vertices, (vertex){path.samples[0].point, 0, NULL});
        PUSH(keep, sheet.edges, (edge){trim_span(&path), {i, next}, i, 0, NULL});
        PUSH(keep, sheet.coedges, (coedge){path, i, 0, next, (i + CORNERS - 1) % CORNERS, i, false});
    }
    PUSH(keep, sheet.loops, (loop){0, 0, true});
    PUSH(keep, sheet.faces,
         (face){support,
                {v2(-2 * reach, -2 * reach), v2(2 * reach, 2 * reach)},
                0,
                1,
                0,
                {0, 0},
                false,
                NEW(keep, attributes)});
    PUSH(keep, sheet.shells, (shell){0, false, false});
    PUSH(keep, sheet.regions, (region){false});
    return sheet;
}
