/* Near parallel normals, the gap between two surfaces is a quadratic over the tangent plane. Its curvatures
 * tell a touching point (one sign) from a branch point (both signs) and a tangent curve (one is zero). */
#include "kernel/geometry/curvature.h"
#include "kernel/math/tolerances.h"
#include "kernel/query/surface_intersection.h"

/* The lesser curvature counts as none below this fraction of the greater. */
#define ZERO_CURVATURE_FRACTION 1e-4

enum { MOST_TANGENCY_STEPS = 16 };

static bending patch_bending(const element *patch, vec2 uv, const transform *frame)
{
    box2 bounds = patch->bounds;
    for (int axis = 0; axis < 2; axis++) {
        double half = box2_extent(bounds, axis) / 2;
        bounds.low.at[axis] = greater(uv.at[axis] - half, patch->smooth.low.at[axis]);
        bounds.high.at[axis] = lesser(uv.at[axis] + half, patch->smooth.high.at[axis]);
    }
    return surface_bending(patch->surface, bounds, uv, frame);
}

/* `tilt` is the gradient of the gap. */
static tangency measure(const element *const patches[2], const spot spots[2], vec3 *tilt)
{
    vec3 normal = spot_normal(&spots[0]), other = spot_normal(&spots[1]);
    transform frame = {v3_perpendicular(normal), .z = normal};
    frame.y = v3_cross(normal, frame.x);
    bending below = patch_bending(patches[0], spots[0].uv, &frame),
            above = patch_bending(patches[1], spots[1].uv, &frame);
    principal_bending shape =
        bending_principal((bending){above.xx - below.xx, above.xy - below.xy, above.yy - below.yy}, &frame);
    *tilt = v3_add_scaled(normal, other, -1 / v3_dot(normal, other));
    return (tangency){
        {v3_lerp(spots[0].point, spots[1].point, 0.5), shape.directions[1], {spots[0].uv, spots[1].uv}, 1},
        v3_dot(v3_sub(spots[1].point, spots[0].point), normal),
        {shape.curvatures[0], shape.curvatures[1]},
        {shape.directions[0], shape.directions[1]}};
}

tangency measure_tangency(const element *const patches[2], const track_sample *at)
{
    vec3 tilt;
    return measure(patches, (spot[]){element_at(patches[0], at->uv[0]), element_at(patches[1], at->uv[1])},
                   &tilt);
}

static bool settle(const marcher *m, track_sample start, bool is_along_curve, tangency *found)
{
    double size = lesser(box3_diagonal(m->patches[0]->box), box3_diagonal(m->patches[1]->box));
    vec3 aim = start.point;
    spot spots[2] = {{.uv = start.uv[0]}, {.uv = start.uv[1]}};
    for (int i = 0; i < MOST_TANGENCY_STEPS; i++) {
        spots[0] = element_foot(m->patches[0], aim, spots[0].uv);
        spots[1] = element_foot(m->patches[1], spots[0].point, spots[1].uv);
        vec3 tilt, move = v3(0, 0, 0);
        *found = measure(m->patches, spots, &tilt);
        if (!(fabs(found->curvatures[0]) * square(size) > m->tolerance))
            return false;
        for (int k = 0; k < 2; k++)
            if (k == 0 || (!is_along_curve &&
                           fabs(found->curvatures[1]) > ZERO_CURVATURE_FRACTION * fabs(found->curvatures[0])))
                move = v3_add_scaled(move, found->directions[k],
                                     -v3_dot(tilt, found->directions[k]) / found->curvatures[k]);
        if (v3_length(move) <= m->accuracy / 4)
            return v3_distance(spots[0].point, spots[1].point) <= 2 * fabs(found->gap) + m->tolerance &&
                   v3_length(tilt) <= NEARLY_COINCIDENT_FRACTION;
        if (!(v3_length(move) < size))
            return false;
        aim = v3_add(spots[0].point, move);
    }
    return false;
}

bool find_tangency(const marcher *m, track_sample start, tangency *found)
{
    return settle(m, start, false, found);
}

bool is_tangent_curve(const marcher *m, const tangency *contact, double length)
{
    return fabs(contact->curvatures[1]) <= ZERO_CURVATURE_FRACTION * fabs(contact->curvatures[0]) ||
           fabs(contact->curvatures[1]) * square(length) <= m->tolerance;
}

bool settle_on_tangent_curve(const marcher *m, track_sample *at, vec3 aim,
                             __attribute__((unused)) vec3 across)
{
    tangency found;
    vec3 sense = at->tangent;
    at->point = aim;
    if (!settle(m, *at, true, &found) || fabs(found.gap) > m->tolerance)
        return false;
    *at = found.at;
    at->tangent = v3_scale(at->tangent, v3_dot(at->tangent, sense) < 0 ? -1 : 1);
    return true;
}
