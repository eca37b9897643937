/* The other checks see only what a result has. This one asks after the faces that it lacks: a point that lies
 * at the distance from one of them, and farther from all else, must be on the result. */
#include "kernel/edit/offset/offsetter.h"
#include "kernel/query/extrema.h"

/* Of the detail: the room that such a point must have in front of it, beyond the body's gaps. */
#define LEEWAY_FRACTION 0.008
/* Curved faces may meet this much farther out than flat ones would. */
#define MITRE_MARGIN 1.1

enum { SPOTS_PER_LOST_FACE = 6 };

const char PIECE_LOST[] = "a piece of the offset would be lost";

/* How far from a sample of its edge a mitre reaches. Where it ends in a corner, the guide knows best. */
static double mitre_radius(const offsetter *o, const joint *along, uint32_t sample)
{
    const half *first = &o->halves[along->halves[0]];
    if (along->openings[sample] != OPENS)
        return 0;
    double radius = o->reach / cos(along->angles[sample] / 2);
    if ((sample == 0 || sample + 1 == first->count) && along->roots[0] != along->roots[first->count - 1])
        radius = greater(radius, v3_distance(guide_point(o, first->points[sample].outer.point),
                                             guide_point(o, along->roots[sample])));
    return MITRE_MARGIN * radius + o->limits.chord;
}

/* A mitre lies behind the offsets of both its faces. */
static bool is_behind_offsets(const offsetter *o, const joint *along, uint32_t sample, vec3 point)
{
    for (int side = 0; side < 2; side++) {
        const rail_point *at = &o->halves[along->halves[side]].points[sample];
        if (v3_dot(v3_sub(point, at->foot), at->normal) > MITRE_MARGIN * o->reach + o->limits.chord)
            return false;
    }
    return true;
}

bool is_near_mitre(const offsetter *o, vec3 point)
{
    for (const joint *along = o->joints.items; along < o->joints.items + o->joints.count; along++)
        for (uint32_t i = 0; along->kind == JOINT_SHARP && i + 1 < o->halves[along->halves[0]].count; i++)
            if (segment_distance2(guide_point(o, along->roots[i]), guide_point(o, along->roots[i + 1]),
                                  point) <
                    square(greater(mitre_radius(o, along, i), mitre_radius(o, along, i + 1))) &&
                (is_behind_offsets(o, along, i, point) || is_behind_offsets(o, along, i + 1, point)))
                return true;
    return false;
}

/* A point of a face's offset that nothing can hide. A sliver may be folded, and face the wrong way. */
static bool find_exposed_point(const offsetter *o, uint32_t use, vec3 *point)
{
    face_region outline = face_region_make(o->work->scratch, o->body, use / 2);
    double clearance = LEEWAY_FRACTION * o->detail + 4 * o->gap;
    spot inner;
    for (int i = 0; i < SPOTS_PER_LOST_FACE; i++) {
        if (!region_inner_spot(&outline, i, &inner))
            continue;
        *point = v3_add_scaled(inner.point, spot_normal(&inner), (use % 2 ? -1 : 1) * (o->reach + clearance));
        if (depth_in_layer(o->work->scratch, o->ruler, *point, o->reach) < -0.75 * clearance &&
            !is_near_mitre(o, *point) && is_on_growing_side(o->work->scratch, o->ruler, *point))
            return true;
    }
    return false;
}

void check_lost_faces(const offsetter *o, const body *result, const uint32_t *face_sheets)
{
    if (!o->has_one_distance || o->request->growth == GROW_WALL)
        return;
    job passing = {o->work->scratch, o->work->scratch, o->work->state};
    bool *is_kept = NEW_ZEROED(passing.scratch, bool, o->sheets.count);
    for (uint32_t i = 0; i < result->faces.count; i++)
        is_kept[face_sheets[i]] = true;
    figure shape = {0};
    bool has_shape = false;
    for (uint32_t use = 0; use < 2 * o->body->faces.count && !o->found->what; use++) {
        vec3 point;
        if (o->use_sheets[use] == NONE || is_kept[o->use_sheets[use]] || !find_exposed_point(o, use, &point))
            continue;
        /* It may have gone to a neighbour that lies on the same surface, or nearly. */
        if (result->faces.count && !has_shape)
            shape = figure_make(&passing, result);
        has_shape = result->faces.count;
        if (!has_shape ||
            !isfinite(nearest_to_point(passing.scratch, &shape, point, guide_reach(o)).distance))
            note_flaw(o, o->use_sheets[use], point, PIECE_LOST);
        job_poll(o->work);
    }
}
