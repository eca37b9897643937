/* Whether two faces are one. */
#include "kernel/geometry/point_inversion.h"
#include "kernel/heal/repair.h"

static bool has_sample_at(const trim *path, vec3 point, double gap)
{
    double nearest2 = INFINITY;
    for (uint32_t i = 0; i < path->count; i++)
        nearest2 = lesser(v3_distance2(path->samples[i].point, point), nearest2);
    return nearest2 <= square(gap);
}

/* The coedge of the face that passes the point, or NONE. Those beside the `last` one are the likeliest, and a
 * copy has the same samples. */
static uint32_t coedge_through(const body *solid, uint32_t face_index, vec3 point, double gap, uint32_t last)
{
    if (last != NONE) {
        const uint32_t beside[] = {solid->coedges.items[last].next, solid->coedges.items[last].previous,
                                   last};
        for (size_t i = 0; i < COUNT_OF(beside); i++)
            if (has_sample_at(&solid->coedges.items[beside[i]].trim, point, gap))
                return beside[i];
        for (size_t i = 0; i < COUNT_OF(beside); i++)
            if (trim_is_within(&solid->coedges.items[beside[i]].trim, point, gap))
                return beside[i];
    }
    FOR_EACH_COEDGE_OF_FACE (use, solid, face_index)
        if (trim_is_within(&solid->coedges.items[use].trim, point, gap))
            return use;
    return NONE;
}

/* Whether the boundary of `this_face`, and points between its samples, lie on `other`. */
static bool lies_on(const body *solid, uint32_t this_face, uint32_t other, double gap)
{
    const surface *support = solid->faces.items[this_face].surface,
                  *other_support = solid->faces.items[other].surface;
    uint32_t found = NONE;
    FOR_EACH_COEDGE_OF_FACE (use, solid, this_face) {
        const trim *path = &solid->coedges.items[use].trim;
        found = coedge_through(solid, other, path->samples[path->count / 2].point, gap, found);
        if (found == NONE)
            return false;
    }
    box2 box = face_parameter_box(solid, this_face);
    const box2 *bounds = &solid->faces.items[other].bounds;
    vec3 centre = surface_point(support, v2_lerp(box.low, box.high, 0.5));
    foot nearest = surface_nearest_from(other_support, centre, v2_lerp(bounds->low, bounds->high, 0.5));
    return v3_distance(surface_point(other_support, box2_clamp(*bounds, nearest.uv)), centre) <= gap;
}

bool faces_coincide(const body *solid, uint32_t first, uint32_t second, double gap)
{
    return lies_on(solid, first, second, gap) && lies_on(solid, second, first, gap);
}
