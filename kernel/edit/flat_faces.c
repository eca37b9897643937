#include "kernel/edit/flat_faces.h"

#include "kernel/geometry/point_inversion.h"
#include "kernel/query/measure/regions.h"
#include "kernel/topology/editor.h"

/* Of the face's extent: the room round it on its plane. */
#define PLANE_ROOM_FRACTION 0.25

static bool has_pole_and_no_seam(const body *solid, uint32_t index)
{
    bool has_pole = false;
    FOR_EACH_COEDGE_OF_FACE (use, solid, index) {
        const coedge *side = &solid->coedges.items[use];
        if (side->radial != use && coedge_face(solid, side->radial) == index)
            return false;
        has_pole |= side->trim.is_degenerate;
    }
    return has_pole;
}

static const surface *plane_of(job *work, const body *solid, uint32_t index)
{
    const face *shape = &solid->faces.items[index];
    const nurbs_surface *net = surface_spline(shape->surface);
    if (!net || !has_pole_and_no_seam(solid, index))
        return NULL;
    box2 box = face_parameter_box(solid, index);
    vec3 normal, point = surface_point_and_normal(shape->surface, v2_lerp(box.low, box.high, 0.5), &normal);
    transform frame = transform_frame(point, normal, v3(0, 0, 0));
    return nurbs_surface_is_flat(net, point, normal,
                                 COINCIDENT_FRACTION * box3_diagonal(face_rough_box(solid, index)))
               ? surface_plane(work->keep, &frame)
               : NULL;
}

static trim trim_on_plane(arena *memory, const trim *path, const surface *plane)
{
    curve_span span = span_in_space(memory, trim_span(path));
    trim moved = {span.curve, COPY_ARRAY(memory, trim_sample, path->samples, path->count), path->count, false,
                  0};
    for (trim_sample *at = moved.samples; at < moved.samples + moved.count; at++) {
        foot below = surface_nearest_from(plane, at->point, v2(0, 0));
        at->t += span.from - path->samples->t;
        at->uv = below.uv;
        moved.deviation = greater(moved.deviation, below.distance);
    }
    return moved;
}

static void move_to_plane(editor *edit, uint32_t index, const surface *plane)
{
    const body *solid = &edit->body;
    face shape = solid->faces.items[index];
    coedge_plan_array boundary = {0};
    box2 box = box2_empty();
    uint32_t last_loop = NONE;
    FOR_EACH_COEDGE_OF_FACE (use, solid, index) {
        const coedge *side = &solid->coedges.items[use];
        if (side->trim.is_degenerate)
            continue;
        trim moved = trim_on_plane(edit->work->keep, &side->trim, plane);
        for (uint32_t i = 0; i < moved.count; i++)
            box = box2_with(box, moved.samples[i].uv);
        PUSH(edit->work->scratch, boundary,
             (coedge_plan){moved, side->edge, side->reversed, side->loop != last_loop});
        last_loop = side->loop;
    }
    vec2 room = v2(PLANE_ROOM_FRACTION * box2_extent(box, 0), PLANE_ROOM_FRACTION * box2_extent(box, 1));
    shape.surface = plane;
    shape.bounds = (box2){v2_sub(box.low, room), v2_add(box.high, room)};
    editor_add_face(edit, shape, boundary);
    editor_remove_face(edit, index);
}

body with_poles_flattened(job *work, const body *solid)
{
    editor edit = {0};
    for (uint32_t i = 0; i < solid->faces.count; i++) {
        const surface *plane = plane_of(work, solid, i);
        if (plane && !edit.work)
            edit = editor_begin(work, solid);
        if (plane)
            move_to_plane(&edit, i, plane);
    }
    if (!edit.work)
        return *solid;
    body moved = editor_finish(&edit);
    return body_with_regions(work, &moved, NULL);
}
