/* Any corner: each ribbon is cut straight across, from where one rail crosses its neighbour to where the
 * other does. Rails that do not cross are cut short and joined by a bridge over the faces between them. One
 * patch fills the opening. */
#include "kernel/edit/blend/corner.h"
#include "kernel/edit/extended_face.h"

/* Of the size: how far a bridge keeps from where a rail leaves its face. */
#define BRIDGE_ROOM_FRACTION 0.5

/* Of the size: how far past its rails' crossings a ribbon is cut at a corner that is set back. */
#define EXTRA_SETBACK_FRACTION 0.5

/* Radians. A patch that misses by more is not tried with the most samples. */
#define MENDABLE_ANGLE (4 * PATCH_ANGLE)

/* Along each side. The few serve for nearly all corners. */
enum { FEW_BORDER_SAMPLES = 24, MANY_BORDER_SAMPLES = 72, MOST_BORDER_SAMPLES = 120 };

static bool has_spot(const blend_corner *at, const ribbon_end *tip, int hand)
{
    return (hand == LEFT ? tip : end_before(at, tip))->has_crossing;
}

/* A rail with no crossing ends at the section of the other's, but clear of the corner. False if the ribbon
 * was not rolled so far, since the patch would then take the place of much of it. */
static bool place_spots(blender *b, const blend_corner *at, ribbon_end *tip, double breadth)
{
    double setback = greater(lesser(breadth, tip->band->guide.length / 3), tip->least_setback);
    for (int hand = 0; hand < 2; hand++)
        if (has_spot(at, tip, hand))
            setback = greater(setback / 2, setback_of(tip, tip->spots[hand].place));
    for (int hand = 0; hand < 2; hand++) {
        const ribbon *band = tip->band;
        int side = rail_side(tip, hand);
        if (has_spot(at, tip, hand) ||
            !rail_is_outside(band, side,
                             setback_of(tip, setback - BRIDGE_ROOM_FRACTION * lesser(setback, b->size))))
            continue;
        double nearest = INFINITY;
        for (const overrun *over = band->overruns.items; over < band->overruns.items + band->overruns.count;
             over++)
            if (over->side == side && over->is_return == (tip->end == 0) && setback_of(tip, over->place) > 0)
                nearest = lesser(nearest, setback_of(tip, over->place));
        setback = nearest < INFINITY ? greater(setback, nearest + BRIDGE_ROOM_FRACTION * b->size) : setback;
    }
    for (int hand = 0; hand < 2; hand++) {
        const rail_spot *other = &tip->spots[!hand];
        if (has_spot(at, tip, hand))
            continue;
        tip->spots[hand] = has_spot(at, tip, !hand) && setback == setback_of(tip, other->place)
                               ? rail_on_stretch(tip->band, other->stretch, !other->side, other->place)
                               : rail_at_place(tip->band, rail_side(tip, hand), setback_of(tip, setback));
        if (setback_of(tip, tip->spots[hand].place) > setback + BRIDGE_ROOM_FRACTION * b->size)
            return false;
    }
    return true;
}

/* Whether a rail crosses a spoke before it comes to its spot. */
static bool has_rolled_across(const blender *b, const ribbon_end *tip, int hand, uint32_t spoke)
{
    const rail_spot *at = &tip->spots[hand];
    const stretch *parts = tip->band->stretches.items;
    /* A ribbon that comes back to its own corner crosses the same spokes with its other end. */
    double farthest =
        half_vertex(b->old, tip->band->halves.items[0], 0) == half_vertex(b->old, LAST(tip->band->halves), 1)
            ? tip->band->guide.length / 2
            : INFINITY;
    for (uint32_t i = tip->end ? 0 : at->stretch; i < (tip->end ? at->stretch : tip->band->stretches.count);
         i++) {
        uint32_t crossed = parts[i].crossed[at->side];
        if (crossed != NONE && half_edge(b->old, crossed) == half_edge(b->old, spoke) &&
            setback_of(tip, LAST(parts[i].sections).place) < farthest &&
            v3_distance2(LAST(parts[i].sections).points[at->side],
                         b->old->vertices.items[half_vertex(b->old, spoke, 0)].point) <=
                v3_distance2(LAST(parts[i].sections).points[at->side],
                             b->old->vertices.items[half_vertex(b->old, spoke, 1)].point))
            return true;
    }
    return false;
}

static waypoint support_waypoint(blender *b, const ribbon_end *tip, int hand)
{
    const rail_spot *at = &tip->spots[hand];
    return (waypoint){.junction = tip->junctions[hand],
                      .point = at->point,
                      .faces = {tip->band->stretches.items[at->stretch].supports[at->side]},
                      .uv = {rail_parameters(b, tip->band, at, true)}};
}

static bool add_bridge_link(blender *b, const ribbon_end *tip, const waypoint *from, const waypoint *to)
{
    if (from->faces[0] != to->faces[0])
        return false;
    vec2 middle = v2_lerp(from->uv[0], to->uv[0], 0.5);
    uint32_t link = add_link(b, span_across_face(b, from->faces[0], from->uv[0], to->uv[0]), from->junction,
                             to->junction, KEPT, ribbon_number(b, tip->band));
    add_link_use(b, link, from->faces[0], false, &middle);
    b->links.items[link].widest_angle = tip->sharp_spokes || b->shape->rule == BY_DISTANCE ? 0 : PATCH_ANGLE;
    return true;
}

/* A spoke is cut about as far from the corner as the rails on both sides lie from their edges. */
static bool find_spoke_point(blender *b, uint32_t spoke, vec3 between, double depth, vec3 *point)
{
    curve_span span = half_span(b->old, spoke);
    const trim path = b->old->coedges.items[spoke].trim;
    double length = trim_length(&path),
           fraction =
               greater(depth, v3_distance(span_point(span, 0), trim_nearest(&path, between).point)) / length;
    *point = curve_point(path.curve, trim_parameter_at_fraction(
                                         &path, half_is_turned(b->old, spoke) ? 1 - fraction : fraction));
    return fraction < 1;
}

static double depth_of(const ribbon_end *tip, int hand)
{
    return v3_distance(tip->spots[hand].point, guide_at(&tip->band->guide, tip->spots[hand].place).point);
}

static bool add_bridge(blender *b, const ribbon_end *tip, const ribbon_end *next)
{
    waypoint from = support_waypoint(b, tip, LEFT), end = support_waypoint(b, next, RIGHT);
    vec3 between = v3_lerp(from.point, end.point, 0.5);
    for (const uint32_t *spoke = tip->spokes.items; spoke < tip->spokes.items + tip->spokes.count; spoke++) {
        if (has_rolled_across(b, tip, LEFT, *spoke) || has_rolled_across(b, next, RIGHT, *spoke))
            continue;
        waypoint to = {0};
        if (!find_spoke_point(b, *spoke, between, lesser(depth_of(tip, LEFT), depth_of(next, RIGHT)),
                              &to.point))
            return false;
        to.junction = add_junction(b, to.point, KEPT);
        cut_half_edge(b, *spoke, to.junction, true);
        set_on_half_edge(b, &to, 0, half_mate(b->old, *spoke));
        if (!add_bridge_link(b, tip, &from, &to))
            return false;
        from = to;
        set_on_half_edge(b, &from, 0, *spoke);
    }
    return add_bridge_link(b, tip, &from, &end);
}

static void sample_border(blender *b, const blend_link *link, vec3 origin, patch_request *request)
{
    const link_use *use = link->uses.items;
    footing ground = footing_on(b, use->face);
    for (uint32_t i = 0; i <= request->side_samples && link->span.curve; i++) {
        vec3 point = span_point(use->is_left ? span_reversed(link->span) : link->span,
                                (double)i / request->side_samples);
        spot below = extended_foot(ground.patch, point, use->seeds->uv);
        if (i > 0)
            request->outward = v3_add_scaled(
                request->outward,
                v3_cross(v3_sub(LAST(request->border).point, origin), v3_sub(point, origin)), 0.5);
        PUSH(b->work->scratch, request->border,
             (border_sample){point, v3_scale(extended_normal(ground.patch, &below), ground.sign),
                             link->widest_angle > 0});
    }
}

static void find_shared_ball(blender *b, const blend_corner *at, patch_request *request)
{
    double sense = at->ends.items->band->sense, radius = 0;
    for (const ribbon_end *tip = at->ends.items; tip < at->ends.items + at->ends.count; tip++) {
        const stretch *part = &tip->band->stretches.items[tip->spots->stretch];
        const cross_section *near = part->sections.items;
        while (near < &LAST(part->sections) &&
               near[1].place - tip->spots->place < tip->spots->place - near->place)
            near++;
        radius += tip->band->sense == sense ? near->radius / at->ends.count : NAN;
        request->gap = greater(request->gap, b->old->edges.items[half_edge(b->old, tip->half)].tolerance);
    }
    request->radius = radius > 0 ? radius : 0;
    for (const border_sample *sample = request->border.items;
         sample < request->border.items + request->border.count; sample++)
        request->centre = v3_add_scaled(request->centre,
                                        v3_add_scaled(sample->point, sample->normal, sense * request->radius),
                                        1.0 / request->border.count);
}

/* Where the body touches itself, the opening may pass one point twice, and no one face can fill it. */
static bool is_pinched_opening(const blender *b, const patch_request *request)
{
    uint32_t count = request->border.count;
    const border_sample *all = request->border.items;
    for (uint32_t i = 0; i < count; i += request->side_samples + 1) {
        uint32_t visits = 0;
        for (uint32_t k = 0; k < count; k++)
            visits += v3_distance(all[k].point, all[i].point) <= b->near &&
                      v3_distance(all[(k + 1) % count].point, all[i].point) > b->near;
        if (visits > 1)
            return true;
    }
    return false;
}

static corner_patch patch_for_border(blender *b, const blend_corner *at, index_array border,
                                     patch_request *request)
{
    for (uint32_t i = 0; i < border.count; i++)
        sample_border(b, &b->links.items[border.items[i]], at->point, request);
    find_shared_ball(b, at, request);
    return request->border.count && !is_pinched_opening(b, request) ? find_corner_patch(b, request)
                                                                    : (corner_patch){0};
}

static void refine_patch(blender *b, const blend_corner *at, index_array border, uint32_t side_samples,
                         corner_patch *patch)
{
    corner_patch finer = patch_for_border(b, at, border, &(patch_request){.side_samples = side_samples});
    if (finer.surface && (!patch->surface || finer.angle <= greater(patch->angle, BLEMISH_ANGLE)))
        *patch = finer;
}

/* Beside a sharp edge that stays, a fillet's patch is not asked to be tangent, and leaves a crease. */
static void note_crease(blender *b, uint32_t face_index, const patch_request *request, vec2 seed)
{
    const element *patch = footing_on(b, face_index).patch;
    blemish worst = {.angle = 0};
    for (const border_sample *at = request->border.items; at < request->border.items + request->border.count;
         at++) {
        if (at->is_tangent)
            continue;
        spot below = extended_foot(patch, at->point, seed);
        double angle = v3_angle(extended_normal(patch, &below), at->normal);
        angle = b->faces.items[face_index].shape.reversed ? PI - angle : angle;
        worst = angle > worst.angle ? (blemish){at->point, angle, 0} : worst;
        seed = below.uv;
    }
    if (worst.angle > BLEMISH_ANGLE)
        PUSH(b->work->scratch, b->blemishes, worst);
}

/* Gives the angle by which the patch misses being tangent, or infinity if there is none. */
static double fill_opening(blender *b, const blend_corner *at, index_array border)
{
    const ribbon_end *tip = at->ends.items;
    patch_request request = {.side_samples = FEW_BORDER_SAMPLES};
    corner_patch patch = patch_for_border(b, at, border, &request);
    if (patch.wants_more_cells)
        refine_patch(b, at, border, MANY_BORDER_SAMPLES, &patch);
    if (patch.surface && patch.angle > BLEMISH_ANGLE && patch.angle < MENDABLE_ANGLE)
        refine_patch(b, at, border, MOST_BORDER_SAMPLES, &patch);
    if (!patch.surface || patch.angle > PATCH_ANGLE)
        return INFINITY;
    uint32_t made = add_blend_face(b, tip->band->stretches.items[tip->spots->stretch].face, tip->band->source,
                                   ribbon_number(b, tip->band));
    shape_blend_face(b, made, patch.surface, patch.bounds, patch.middle, patch.outward);
    for (const uint32_t *link = border.items; link < border.items + border.count; link++)
        add_link_use(b, *link, made, !b->links.items[*link].uses.items->is_left, NULL);
    b->facts.patches += patch.is_spline;
    b->facts.deviation = greater(b->facts.deviation, patch.error);
    b->facts.worst_angle = greater(b->facts.worst_angle, patch.angle / DEGREE);
    if (patch.angle > BLEMISH_ANGLE)
        PUSH(b->work->scratch, b->blemishes, (blemish){patch.steepest, patch.angle, 0});
    if (patch.is_spline && patch.error > 2 * patch_aim(b, &request))
        PUSH(b->work->scratch, b->blemishes, (blemish){patch.farthest, 0, patch.error});
    if (b->shape->rule != BY_DISTANCE)
        note_crease(b, made, &request, patch.middle);
    return patch.angle;
}

/* Where rails cross at a fine angle, a patch has a narrow tip between two blends that twist it both ways. Cut
 * farther out, the rails are joined by bridges instead, and it has none. */
static void set_corner_back(const blender *b, blend_corner *at)
{
    ribbon_end *first = at->ends.items, *end = first + at->ends.count;
    for (ribbon_end *tip = first; tip < end; tip++)
        for (int hand = 0; hand < 2; hand++)
            if (has_spot(at, tip, hand))
                tip->least_setback = greater(tip->least_setback, setback_of(tip, tip->spots[hand].place) +
                                                                     EXTRA_SETBACK_FRACTION * b->size);
    for (ribbon_end *tip = first; tip < end; tip++)
        tip->has_crossing = false;
}

static bool has_any_crossing(const blend_corner *at)
{
    for (uint32_t i = 0; i < at->ends.count; i++)
        if (at->ends.items[i].has_crossing)
            return true;
    return false;
}

corner_outcome make_patched_corner(blender *b, blend_corner *at)
{
    uint32_t vertex_index = half_vertex(b->old, at->ends.items->half, 0);
    if (has_index(&b->choice->set_back_corners, vertex_index))
        set_corner_back(b, at);
    ribbon_end *first = at->ends.items, *end = first + at->ends.count;
    double breadth = 0;
    for (ribbon_end *tip = first; tip < end; tip++)
        breadth = greater(breadth, tip->band->breadth);
    for (ribbon_end *tip = first; tip < end; tip++) {
        if (!place_spots(b, at, tip, breadth)) {
            blend_fails(b, ribbon_number(b, tip->band), at->point,
                        "the blend does not fit between the faces");
            return CORNER_FAILED;
        }
    }
    bool is_made = !at->is_open;
    for (ribbon_end *tip = first; tip < end; tip++) {
        if (tip->has_crossing) {
            cut_at_crossing(b, tip, end_after(at, tip));
        } else {
            cut_at_spot(b, tip, LEFT);
            cut_at_spot(b, end_after(at, tip), RIGHT);
        }
        for (int hand = 0; hand < 2; hand++)
            is_made &= !rail_is_outside(tip->band, tip->spots[hand].side, tip->spots[hand].place);
    }
    index_array border = {0};
    for (ribbon_end *tip = first; tip < end && is_made; tip++) {
        uint32_t before = b->links.count;
        join_rails(b, tip->band, tip->spots, tip->junctions);
        for (uint32_t link = b->links.count; link-- > before;) {
            b->links.items[link].widest_angle = b->shape->rule == BY_DISTANCE ? 0 : PATCH_ANGLE;
            PUSH(b->work->scratch, border, link);
        }
        before = b->links.count;
        is_made = tip->has_crossing || add_bridge(b, tip, end_after(at, tip));
        while (before < b->links.count)
            PUSH(b->work->scratch, border, before++);
    }
    for (const ribbon_end *tip = first; tip < end && at->ends.count > 1; tip++)
        if (tip->sharp_spokes)
            PUSH(b->work->scratch, b->rough_corners, half_vertex(b->old, tip->half, 0));
    double angle = is_made ? fill_opening(b, at, border) : INFINITY;
    if (is_made && angle > BLEMISH_ANGLE && has_any_crossing(at))
        PUSH(b->work->scratch, b->cramped_corners, vertex_index);
    if (isfinite(angle))
        return CORNER_MADE;
    blend_fails(b, ribbon_number(b, first->band), at->point, "the blends cannot be joined at their corner");
    return CORNER_FAILED;
}
