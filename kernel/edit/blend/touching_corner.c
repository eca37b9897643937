/* Two ribbons that end at one face from opposite ways, as where a boss touches the side of its plate. That
 * face is extended to trim both, and they come together in one point of it, the peak. */
#include "kernel/edit/blend/corner.h"
#include "kernel/edit/extended_face.h"

/* One ribbon's end. Its rail on the side of the wall leaves its face, and the other stops at the corner. */
typedef struct touching_end {
    ribbon_end *tip;
    uint32_t spoke; /* the edge of the wall over which the rail leaves */
    rail_spot exit, stop;
} touching_end;

/* The end that has the wall's two edges on its left, or null. */
static ribbon_end *end_beside_wall(const blender *b, const blend_corner *at)
{
    if (at->ends.count != 2 || at->is_open || at->ends.items[0].band->sense != at->ends.items[1].band->sense)
        return NULL;
    ribbon_end *tip = &at->ends.items[at->ends.items->sharp_spokes != 2], *other = end_after(at, tip);
    if (tip->sharp_spokes != 2 || tip->spokes.count != 2 || other->spokes.count > 1)
        return NULL;
    uint32_t corner = half_vertex(b->old, tip->half, 0);
    for (const uint32_t *spoke = tip->spokes.items; spoke < tip->spokes.items + 2; spoke++)
        if (half_vertex(b->old, *spoke, 0) != corner ||
            edge_is_non_manifold(b->old, half_edge(b->old, *spoke)))
            return NULL;
    return half_vertex(b->old, other->half, 0) == corner ? tip : NULL;
}

/* Where a rail comes to an edge at the corner, or to its extension. */
static bool find_exit_over(blender *b, ribbon_end *tip, int hand, uint32_t spoke, rail_spot *found)
{
    uint32_t count = tip->band->overruns.count;
    const overrun *over = find_rail_exit(b, tip, hand, spoke);
    tip->band->overruns.count = count;
    if (!over || half_edge(b->old, over->half) != half_edge(b->old, spoke))
        return false;
    *found = rail_near(tip->band, over->side, over->place, over->point);
    return true;
}

/* The rails stop on the sharp edge between them, or if there is none in the corner's own section. */
static bool find_spots(blender *b, touching_end *end, int hand, const ribbon_end *beyond)
{
    ribbon_end *tip = end->tip;
    int side = rail_side(tip, !hand);
    /* A seam at the corner puts a joint there, and the stretch that counts is the one along the edge. */
    uint32_t index = rail_at_place(tip->band, side, setback_of(tip, b->near)).stretch;
    end->stop = rail_on_stretch(tip->band, index, side, setback_of(tip, 0));
    return find_exit_over(b, tip, hand, end->spoke, &end->exit) &&
           (!beyond->sharp_spokes || find_exit_over(b, tip, !hand, beyond->spokes.items[0], &end->stop));
}

/* (u,v) on the ribbon, of a point on the section at which it stops. */
static vec2 parameters_at_stop(blender *b, const touching_end *end, vec3 point)
{
    const ribbon *band = end->tip->band;
    return extended_foot(footing_on(b, band->stretches.items[end->stop.stretch].face).patch, point,
                         rail_parameters(b, band, &end->stop, false))
        .uv;
}

/* The peak is where the rails stop, if that lies on the wall. Beside a boss that leans away from the wall, it
 * is where their section passes through it. */
static bool find_peak(blender *b, const touching_end *end, bool is_smooth, piercing *peak)
{
    const ribbon *band = end->tip->band;
    uint32_t wall = coedge_face(b->old, end->spoke);
    spot below = extended_foot(footing_on(b, wall).patch, end->stop.point,
                               half_parameters(b->old, end->spoke, end->stop.point));
    *peak = (piercing){.point = end->stop.point, .face = wall, .uv = below.uv};
    if (v3_distance(below.point, peak->point) <= b->near)
        return true;
    rail_spot outside = rail_on_stretch(band, end->stop.stretch, end->exit.side, end->stop.place);
    curve_span across = span_across_face(b, band->stretches.items[outside.stretch].face,
                                         rail_parameters(b, band, &end->stop, false),
                                         rail_parameters(b, band, &outside, false));
    return is_smooth && across.curve && pierce_surface(b, wall, below.uv, across, peak);
}

/* Joins the two ribbons from the peak to their stops. Gives the peak's junction. */
static uint32_t join_above_peak(blender *b, const touching_end ends[2], vec3 peak)
{
    const ribbon *band = ends[LEFT].tip->band;
    uint32_t stop = ends[LEFT].tip->junctions[RIGHT];
    if (v3_distance(peak, ends[LEFT].stop.point) <= b->near)
        return stop;
    uint32_t start = add_junction(b, peak, KEPT);
    curve_span across = span_across_face(b, band->stretches.items[ends[LEFT].stop.stretch].face,
                                         parameters_at_stop(b, &ends[LEFT], peak),
                                         rail_parameters(b, band, &ends[LEFT].stop, false));
    uint32_t link = add_link(b, across, start, stop, KEPT, ribbon_number(b, band));
    for (int hand = 0; hand < 2; hand++) {
        vec2 middle = parameters_at_stop(b, &ends[hand], span_point(across, 0.5));
        add_link_use(b, link, ends[hand].tip->band->stretches.items[ends[hand].stop.stretch].face,
                     hand == LEFT, &middle);
    }
    return start;
}

static bool trim_by_wall(blender *b, const touching_end *end, int hand, const piercing *peak,
                         uint32_t peak_junction)
{
    const ribbon_end *tip = end->tip;
    waypoint exit = {.junction = tip->junctions[hand], .point = end->exit.point},
             top = {.junction = peak_junction, .point = peak->point};
    set_on_rail(b, &exit, 0, tip->band, &end->exit);
    set_on_half_edge(b, &exit, 1, hand == LEFT ? end->spoke : half_mate(b->old, end->spoke));
    set_on_rail(b, &top, 0, tip->band, &end->stop);
    top.uv[0] = parameters_at_stop(b, end, peak->point);
    set_on_piercing(&top, 1, peak);
    cut_half_edge(b, end->spoke, exit.junction, true);
    return join_waypoints(b, ribbon_number(b, tip->band), hand == LEFT ? &exit : &top,
                          hand == LEFT ? &top : &exit, NULL);
}

corner_outcome make_touching_corner(blender *b, blend_corner *at)
{
    ribbon_end *first = end_beside_wall(b, at);
    if (!first)
        return NOT_THIS_KIND;
    ribbon_end *second = end_after(at, first);
    touching_end ends[] = {[LEFT] = {.tip = first, .spoke = first->spokes.items[0]},
                           [RIGHT] = {.tip = second, .spoke = first->spokes.items[1]}};
    piercing peak;
    if (!find_spots(b, &ends[LEFT], LEFT, second) || !find_spots(b, &ends[RIGHT], RIGHT, second) ||
        v3_distance(ends[LEFT].stop.point, ends[RIGHT].stop.point) > b->near ||
        !find_peak(b, &ends[LEFT], !second->sharp_spokes, &peak))
        return NOT_THIS_KIND;
    for (int hand = 0; hand < 2; hand++) {
        ends[hand].tip->spots[hand] = ends[hand].exit;
        ends[hand].tip->spots[!hand] = ends[hand].stop;
        cut_at_spot(b, ends[hand].tip, hand);
    }
    cut_at_crossing(b, second, first);
    if (second->spokes.count)
        cut_half_edge(b, second->spokes.items[0], second->junctions[LEFT], true);
    uint32_t top = join_above_peak(b, ends, peak.point);
    return trim_by_wall(b, &ends[LEFT], LEFT, &peak, top) && trim_by_wall(b, &ends[RIGHT], RIGHT, &peak, top)
               ? CORNER_MADE
               : CORNER_FAILED;
}
