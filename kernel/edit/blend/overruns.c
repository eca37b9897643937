/* Where a rail has left its face, the ribbon is trimmed by the faces beyond: at an end, across a hole, or
 * round a boss. The trimming curve runs beside old edges that the blend swallows. So it is found by walking
 * those: an edge that passes through the ribbon leads on to the next face, and one that a rail overruns ends
 * the curve. */
#include "kernel/edit/blend/meeting.h"

/* The least sine between the two free edges at a ribbon's end by which they give it a plane. */
#define LEAST_END_SINE 0.2

/* Going round the ribbon with it on the left, its rail ends here and the trimming curve begins. */
static bool begins_curve(const overrun *over)
{
    return (over->side == 0) == over->is_return;
}

static bool is_pending(const overrun *over)
{
    return over->junction != NONE && !over->is_used;
}

static waypoint waypoint_of(blender *b, const ribbon *band, const overrun *over)
{
    rail_spot at = rail_near(band, over->side, over->place, over->point);
    waypoint made = {.junction = over->junction, .point = at.point};
    set_on_rail(b, &made, 0, band, &at);
    set_on_half_edge(b, &made, 1, half_mate(b->old, over->half));
    return made;
}

/* How far along a half edge a point is, from 0 to 1. */
static double fraction_along(blender *b, uint32_t half, vec3 point)
{
    curve_span span = half_span(b->old, half);
    return (edge_parameter_near(b, half_edge(b->old, half), point) - span.from) / (span.to - span.from);
}

/* The last overrun on a half edge before a fraction of it, at which a curve can end. */
static overrun *ending_on(blender *b, ribbon *band, uint32_t half, double before, double *fraction)
{
    overrun *best = NULL;
    *fraction = -INFINITY;
    for (overrun *over = band->overruns.items; over < band->overruns.items + band->overruns.count; over++) {
        if (!is_pending(over) || begins_curve(over) || half_mate(b->old, over->half) != half)
            continue;
        double along = fraction_along(b, half, over->point);
        if (along < before && along > *fraction) {
            best = over;
            *fraction = along;
        }
    }
    return best;
}

/* An edge of a rail's own face only touches the ribbon, at the rail. */
static bool is_on_support(const blender *b, const ribbon *band, uint32_t half, const piercing *at)
{
    const stretch *part = &band->stretches.items[b->faces.items[at->face].stretch];
    for (int i = 0; i < 4; i++)
        if (part->supports[i / 2] == coedge_face(b->old, i % 2 ? half : half_mate(b->old, half)) &&
            v3_distance(rail_near(band, i / 2, at->place, at->point).point, at->point) < band->breadth / 8)
            return true;
    return false;
}

/* From the end of a half edge backward; or else on its extension, where the blend lies beyond that end. */
static bool pierces(blender *b, const ribbon *band, uint32_t half, piercing *found)
{
    curve_span span = half_span(b->old, half);
    if (pierce_ribbon(b, band, span_reversed(span), found))
        return !is_on_support(b, band, half, found);
    curve_span longer = longer_edge(b, half_edge(b->old, half));
    return pierce_ribbon(
               b, band,
               (curve_span){longer.curve, span.to, half_opposes_edge(b->old, half) ? longer.from : longer.to},
               found) &&
           !is_on_support(b, band, half, found) &&
           !(is_in_wedge(b, band, span_point(span, 0), found->place) &&
             v3_distance(span_point(span, 0), guide_at(&band->guide, found->place).point) < band->breadth);
}

/* The plane of two exits and the vertex between their edges, as a face that no edge will use; or NONE. */
static uint32_t add_end_plane(blender *b, const ribbon *band, const overrun *first, const overrun *second)
{
    int end = !first->is_return;
    uint32_t corner = half_vertex(b->old, end ? LAST(band->halves) : band->halves.items[0], end);
    vec3 origin = b->old->vertices.items[corner].point, across = v3_unit(v3_sub(first->point, origin)),
         normal = v3_cross(across, v3_unit(v3_sub(second->point, origin)));
    if (fabs(first->place - second->place) <= b->near || !(v3_length(normal) > LEAST_END_SINE) ||
        half_vertex(b->old, first->half, first->side ^ first->is_return) != corner ||
        half_vertex(b->old, second->half, second->side ^ second->is_return) != corner)
        return NONE;
    transform frame = transform_frame(origin, normal, across);
    uint32_t made = add_blend_face(b, band->stretches.items->face, band->source, ribbon_number(b, band));
    shape_blend_face(b, made, surface_plane(b->work->keep, &frame),
                     (box2){v2(-b->size, -b->size), v2(b->size, b->size)}, v2(0, 0), normal);
    return made;
}

/* A sheet that ends in a plane still does so. Otherwise the cut is straight in the ribbon's (u,v). */
static bool cut_across(blender *b, const ribbon *band, const overrun *from, const overrun *to)
{
    rail_spot spots[] = {rail_near(band, from->side, from->place, from->point),
                         rail_near(band, to->side, to->place, to->point)};
    uint32_t junctions[] = {from->junction, to->junction}, plane = add_end_plane(b, band, from, to),
             first = b->links.count;
    if (plane == NONE) {
        join_rails(b, band, spots, junctions);
        return true;
    }
    waypoint ends[2];
    for (int i = 0; i < 2; i++) {
        ends[i] = (waypoint){junctions[i], spots[i].point, .faces[1] = plane};
        set_on_rail(b, &ends[i], 0, band, &spots[i]);
    }
    bool is_joined = join_waypoints(b, ribbon_number(b, band), &ends[0], &ends[1], NULL);
    for (blend_link *link = b->links.items + first; link < b->links.items + b->links.count; link++)
        link->uses.count = 1;
    return is_joined;
}

static bool end_at_free_edge(blender *b, ribbon *band, const overrun *start)
{
    for (overrun *over = band->overruns.items; over < band->overruns.items + band->overruns.count; over++) {
        if (is_pending(over) && over->side != start->side && over->is_return == start->is_return &&
            edge_is_free(b->old, half_edge(b->old, over->half))) {
            over->is_used = true;
            return cut_across(b, band, start, over);
        }
    }
    return blend_fails(b, ribbon_number(b, band), start->point, "the blend runs off the edge of the sheet");
}

/* The middle of the longest swallowed piece since the last waypoint, which shows the curve its way. */
typedef struct landmark {
    vec3 point;
    double length;
} landmark;

static void pass_piece(const blender *b, uint32_t half, double from, double to, landmark *via)
{
    curve_span span = half_span(b->old, half);
    vec3 middle = span_point(span, (from + to) / 2);
    double length = v3_distance(span_point(span, from), middle) + v3_distance(middle, span_point(span, to));
    *via = length >= via->length ? (landmark){middle, length} : *via;
}

static bool follow_swallowed_edges(blender *b, ribbon *band, const overrun *start)
{
    const body *old = b->old;
    uint32_t half = half_mate(old, start->half), owner = ribbon_number(b, band);
    waypoint from = waypoint_of(b, band, start);
    double before = fraction_along(b, half, start->point), fraction = 0;
    landmark via = {from.point, 0};
    bool is_arrival = true;
    index_array passed = {0};
    /* Each step follows from its half edge alone, so one that comes twice would come for ever. */
    while (is_arrival || !has_index(&passed, half)) {
        if (!is_arrival)
            PUSH(b->work->scratch, passed, half);
        overrun *end = ending_on(b, band, half, before, &fraction);
        if (end) {
            waypoint to = waypoint_of(b, band, end);
            end->is_used = true;
            pass_piece(b, half, fraction, is_arrival ? before : 1, &via);
            return join_waypoints(b, owner, &from, &to, &via.point);
        }
        piercing found;
        if (!is_arrival &&
            (b->choice->roles.items[half_edge(old, half)] == EDGE_BLENDED || half_mate(old, half) == half))
            break;
        if (!is_arrival && pierces(b, band, half, &found)) {
            waypoint to = {.junction = add_junction(b, found.point, KEPT), .point = found.point};
            set_on_piercing(&to, 0, &found);
            set_on_half_edge(b, &to, 1, half);
            cut_half_edge(b, half, to.junction, false);
            if (!join_waypoints(b, owner, &from, &to, &via.point))
                return false;
            from = to;
            half = half_mate(old, half);
            set_on_half_edge(b, &from, 1, half);
            via = (landmark){from.point, 0};
        } else {
            pass_piece(b, half, 0, is_arrival ? before : 1, &via);
        }
        half = half_beside(old, half, 0);
        before = INFINITY;
        is_arrival = false;
    }
    return blend_fails(b, owner, from.point, "the blend runs off its faces");
}

/* Adds a waypoint to a closed curve, and joins it to the last. */
static bool extend_ring(blender *b, const ribbon *band, waypoint ends[2], waypoint next)
{
    next.junction = add_junction(b, next.point, KEPT);
    bool is_first = ends[0].junction == NONE;
    if (!is_first && !join_waypoints(b, ribbon_number(b, band), &ends[1], &next, NULL))
        return false;
    ends[0] = is_first ? next : ends[0];
    ends[1] = next;
    return true;
}

/* A swallowed edge may run all the way round, so the curve is tied down beside it. */
static bool swallow_edge(blender *b, const ribbon *band, uint32_t half, waypoint ends[2])
{
    curve_span span = half_span(b->old, half);
    int count = half_vertex(b->old, half, 0) == half_vertex(b->old, half, 1) ? 3 : 1;
    b->links.items[half_edge(b->old, half)].fate = DROPPED;
    for (int i = count; i-- > 0;) {
        vec3 along;
        waypoint at = {.point = curve_evaluate(
                           span.curve, lerp(span.from, span.to, (i + TESTED_FRACTION) / count), &along)};
        set_on_half_edge(b, &at, 1, half);
        if (!settle_on_ribbon(b, band, &at, v3_unit(along)) || !extend_ring(b, band, ends, at))
            return false;
    }
    return true;
}

/* The same walk where no rail is overrun: round a hole or boss that lies wholly within the blend, or along a
 * ring whose rail is nowhere on its face. */
static bool follow_swallowed_ring(blender *b, const ribbon *band, uint32_t first)
{
    const body *old = b->old;
    waypoint ends[2] = {{.junction = NONE}};
    uint32_t half = first;
    for (index_array passed = {0}; !has_index(&passed, half);) {
        piercing found;
        PUSH(b->work->scratch, passed, half);
        if (b->choice->roles.items[half_edge(old, half)] == EDGE_BLENDED || half_mate(old, half) == half)
            break;
        if (half != first && pierces(b, band, half, &found)) {
            waypoint at = {.point = found.point};
            set_on_piercing(&at, 0, &found);
            set_on_half_edge(b, &at, 1, half);
            if (!extend_ring(b, band, ends, at))
                break;
            cut_half_edge(b, half, ends[1].junction, false);
            half = half_mate(old, half);
            set_on_half_edge(b, &ends[1], 1, half);
        } else if (!swallow_edge(b, band, half, ends)) {
            break;
        }
        if ((half = half_beside(old, half, 0)) == first)
            return join_waypoints(b, ribbon_number(b, band), &ends[1], &ends[0], NULL);
    }
    return blend_overlaps(b, ribbon_number(b, band), span_point(half_span(old, half), 0.5));
}

/* Whether a point of a rail's face lies between the rail and the edges. */
static bool is_swallowed(blender *b, const ribbon *band, uint32_t index, int side, vec3 point)
{
    const stretch *part = &band->stretches.items[index];
    if (!box3_overlap(part->box, box3_grown((box3){point, point}, b->size)))
        return false;
    double place = 0;
    stretch_foot(b, part, point, &place);
    vec3 on_edge = guide_at(&band->guide, place).point,
         across = v3_sub(rail_on_stretch(band, index, side, place).point, on_edge);
    double fraction = v3_dot(v3_sub(point, on_edge), across) / v3_dot(across, across);
    return place > greater(part->sections.items->place, band->limits[0][side]) &&
           place < lesser(LAST(part->sections).place, band->limits[1][side]) && fraction > 0 &&
           fraction < 1 - b->near / v3_length(across) &&
           v3_distance(point, v3_add_scaled(on_edge, across, fraction)) < v3_length(across) / 2;
}

static bool is_loop_untouched(const blender *b, uint32_t first)
{
    FOR_EACH_COEDGE_OF_CYCLE (use, b->old, first) {
        const blend_link *link = &b->links.items[half_edge(b->old, use)];
        if (link->cuts.count || link->fate == DROPPED || !link->span.curve ||
            role_of_edge(b->choice, half_edge(b->old, use)) != EDGE_SHARP)
            return false;
    }
    return true;
}

static bool trim_swallowed_holes(blender *b, const ribbon *band)
{
    const body *old = b->old;
    for (uint32_t i = 0; i < 2 * band->stretches.count; i++) {
        const face *ground = &old->faces.items[band->stretches.items[i / 2].supports[i % 2]];
        for (uint32_t k = 1; k < ground->loop_count; k++) {
            uint32_t half = old->loops.items[ground->first_loop + k].coedge;
            if (is_swallowed(b, band, i / 2, (int)(i % 2), old->coedges.items[half].trim.samples->point) &&
                is_loop_untouched(b, half) && !drop_swallowed_feature(b, band, half) &&
                !follow_swallowed_ring(b, band, half_mate(old, half)))
                return false;
        }
    }
    return true;
}

static bool trim_overrun_ring(blender *b, const ribbon *band)
{
    for (int side = 0; side < 2; side++) {
        if (band->start_exits[side] == NONE)
            continue;
        for (uint32_t i = 0; i < band->stretches.count; i++)
            b->links.items[band->stretches.items[i].rails[side]].fate = DROPPED;
        if (!follow_swallowed_ring(b, band, half_mate(b->old, band->start_exits[side])))
            return false;
    }
    return true;
}

bool trim_overruns(blender *b, ribbon *band)
{
    overrun *first = band->overruns.items, *end = first + band->overruns.count;
    uint32_t owner = ribbon_number(b, band);
    bool has_any = false;
    for (overrun *over = first; over < end; over++) {
        if (over->is_used || over->place < band->limits[0][over->side] ||
            over->place > band->limits[1][over->side])
            continue;
        if (b->choice->roles.items[half_edge(b->old, over->half)] == EDGE_BLENDED)
            return blend_overlaps(b, owner, over->point);
        rail_spot at = rail_near(band, over->side, over->place, over->point);
        over->junction = add_junction(b, at.point, KEPT);
        cut_rail(b, band, &at, over->junction, over->is_return);
        cut_half_edge(b, over->half, over->junction, (over->side == 0) != over->is_return);
        has_any = true;
    }
    if (!has_any && band->guide.is_closed && !trim_overrun_ring(b, band))
        return false;
    for (overrun *over = first; over < end; over++) {
        if (!is_pending(over) || !begins_curve(over))
            continue;
        over->is_used = true;
        if (!(edge_is_free(b->old, half_edge(b->old, over->half)) ? end_at_free_edge
                                                                  : follow_swallowed_edges)(b, band, over))
            return false;
    }
    for (const overrun *over = first; over < end; over++)
        if (is_pending(over))
            return blend_fails(b, owner, over->point, "the blend runs off its faces");
    return trim_swallowed_holes(b, band);
}
