#include "kernel/query/face_region.h"

#include "kernel/geometry/point_inversion.h"
#include "kernel/geometry/poles.h"
#include "kernel/math/tolerances.h"

/* The room that a patch leaves round its face, as a fraction of the face's extent. */
#define PATCH_MARGIN_FRACTION 0.02
/* Inner spots keep this fraction of the extent from its ends, and step on by the golden ratio. */
#define INNER_FRACTION 0.15
#define GOLDEN_FRACTION 0.6180339887

static box2 patch_bounds(arena *memory, const face *this_face, box2 outline)
{
    pole_set poles = surface_poles(memory, this_face->surface);
    vec2 centre = v2_lerp(outline.low, outline.high, 0.5);
    for (int axis = 0; axis < 2; axis++) {
        double margin = PATCH_MARGIN_FRACTION * box2_extent(outline, axis);
        outline.low.at[axis] = greater(outline.low.at[axis], this_face->bounds.low.at[axis]) - margin;
        outline.high.at[axis] = lesser(outline.high.at[axis], this_face->bounds.high.at[axis]) + margin;
    }
    for (const pole *at = poles.items; at < poles.items + poles.count; at++) {
        vec2 uv = centre;
        uv.at[at->axis] = at->value;
        double value = surface_unwrap(this_face->surface, uv, centre).at[at->axis];
        if (value < centre.at[at->axis])
            outline.low.at[at->axis] = greater(outline.low.at[at->axis], value);
        else
            outline.high.at[at->axis] = lesser(outline.high.at[at->axis], value);
    }
    return outline;
}

static box3 box3_common(box3 a, box3 b)
{
    for (int k = 0; k < 3; k++) {
        a.low.at[k] = greater(a.low.at[k], b.low.at[k]);
        a.high.at[k] = lesser(a.high.at[k], b.high.at[k]);
    }
    return a;
}

face_region face_region_make(arena *memory, const body *solid, uint32_t face_index)
{
    const face *this_face = &solid->faces.items[face_index];
    face_region result = {0};
    box2 outline = box2_empty();
    box3 edges = box3_empty();
    double deviation = 0;
    FOR_EACH_COEDGE_OF_FACE (use, solid, face_index) {
        const coedge *c = &solid->coedges.items[use];
        rim side = rim_make(memory, this_face->surface, &c->trim, &solid->coedges.items[c->next].trim);
        side.is_inner |= c->radial != use && coedge_face(solid, c->radial) == face_index;
        result.tolerance = greater(solid->edges.items[c->edge].tolerance, result.tolerance);
        outline = box2_with(box2_with(outline, side.bounds.low), side.bounds.high);
        edges = box3_union(edges, side.box);
        deviation = greater(side.trim.deviation, deviation);
        PUSH(memory, result.rims, side);
    }
    result.patch = element_of_surface(memory, this_face->surface, patch_bounds(memory, this_face, outline),
                                      this_face->bounds);
    /* A straight line through each point of a plane or cylinder leads to its edges. */
    result.box = surface_is_elementary(this_face->surface) && surface_is_straight(this_face->surface, 1)
                     ? box3_common(result.patch.box, box3_grown(edges, deviation))
                     : result.patch.box;
    result.box = box3_grown(result.box, ROUNDING_FRACTION * box3_diagonal(edges));
    return result;
}

vec2 region_unwrap(const face_region *region, vec2 uv)
{
    const element *patch = &region->patch;
    vec2 moved = surface_unwrap(patch->surface, uv, v2_lerp(patch->bounds.low, patch->bounds.high, 0.5));
    return v2(patch->wraps[0] ? moved.u : uv.u, patch->wraps[1] ? moved.v : uv.v);
}

bool region_contains(const face_region *region, vec2 uv)
{
    uv = region_unwrap(region, uv);
    if (rims_contain(region->patch.surface, &region->rims, uv))
        return true;
    /* A seam need not be straight, so the outline may span more than a period. */
    for (int i = 0; i < 4; i++) {
        vec2 shifted = uv;
        shifted.at[i / 2] += (i % 2 ? 1 : -1) * region->patch.surface->period.at[i / 2];
        if (region->patch.wraps[i / 2] && rims_contain(region->patch.surface, &region->rims, shifted))
            return true;
    }
    return false;
}

/* Where the outline's polygon first crosses the line of constant v after `u`. */
static double next_crossing(const face_region *region, double u, double v)
{
    double first = INFINITY;
    for (const rim *side = region->rims.items; side < region->rims.items + region->rims.count; side++) {
        for (const trim_sample *at = side->trim.samples; at < trim_end(&side->trim, 1); at++) {
            vec2 a = at[0].uv, b = at[1].uv;
            double crossing = (a.v > v) != (b.v > v) ? lerp(a.u, b.u, (v - a.v) / (b.v - a.v)) : u;
            first = crossing > u ? lesser(crossing, first) : first;
        }
    }
    return first;
}

bool region_inner_spot(const face_region *region, int attempt, spot *found)
{
    double fraction =
        lerp(INNER_FRACTION, 1 - INNER_FRACTION, fmod(SKEW_DIRECTION.x + attempt * GOLDEN_FRACTION, 1));
    double v = lerp(region->patch.bounds.low.v, region->patch.bounds.high.v, fraction), widest = 0;
    double from = next_crossing(region, -INFINITY, v);
    while (from < INFINITY) {
        double to = next_crossing(region, from, v);
        vec2 uv = v2(lerp(from, to, SKEW_DIRECTION.x), v);
        if (to < INFINITY && to - from > widest && region_contains(region, uv)) {
            widest = to - from;
            *found = element_at(&region->patch, uv);
        }
        from = to;
    }
    return widest > 0;
}

containment region_classify(const face_region *region, const spot *at, double tolerance)
{
    box3 near = box3_grown((box3){at->point, at->point}, tolerance);
    bool is_on_seam = false;
    for (const rim *side = region->rims.items; side < region->rims.items + region->rims.count; side++) {
        if (!box3_overlap(side->box, near))
            continue;
        double distance = side->trim.is_degenerate ? v3_distance(side->trim.samples[0].point, at->point)
                                                   : trim_nearest(&side->trim, at->point).distance;
        if (distance <= tolerance && !side->is_inner)
            return ON_BOUNDARY;
        is_on_seam |= distance <= tolerance;
    }
    return is_on_seam || region_contains(region, at->uv) ? INSIDE : OUTSIDE;
}

containment region_locate(const face_region *region, vec3 point, double tolerance, spot *found)
{
    if (!box3_overlap(region->box, box3_grown((box3){point, point}, tolerance)) ||
        !element_locate(&region->patch, point, tolerance, found))
        return OUTSIDE;
    found->uv = region_unwrap(region, found->uv);
    return region_classify(region, found, tolerance);
}
