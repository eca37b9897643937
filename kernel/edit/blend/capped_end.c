/* One ribbon that ends at an overhang, as where a rib sticks out past its plate. One rail comes to the edge
 * of its face there, but the other's face goes on. The face beyond that edge is extended to cap the ribbon,
 * and meets the other face in a new edge, from its rail to the corner. */
#include "kernel/edit/blend/corner.h"

typedef struct cap {
    int hand;       /* of the rail that leaves its face */
    uint32_t spoke; /* over which it does */
    overrun exit;
    rail_spot stop; /* where the other rail passes through the cap */
    piercing at;
} cap;

static bool is_of_ribbon_kind(const blender *b, const ribbon_end *tip, uint32_t spoke)
{
    return tip->band->sense * angle_near_end(b->old, spoke, 0, 0) < 0;
}

/* Round the corner, ridges and valleys take turns. */
static bool is_overhang(const blender *b, const blend_corner *at)
{
    const ribbon_end *tip = at->ends.items;
    if (at->ends.count > 1 || at->is_open || tip->spokes.count != 3 || tip->sharp_spokes != 3)
        return false;
    for (uint32_t i = 0; i < 3; i++) {
        uint32_t spoke = tip->spokes.items[i];
        if (half_vertex(b->old, spoke, 0) != half_vertex(b->old, tip->half, 0) ||
            edge_is_non_manifold(b->old, half_edge(b->old, spoke)) ||
            is_of_ribbon_kind(b, tip, spoke) != (i == 1))
            return false;
    }
    return true;
}

/* The piercing that is nearest to the corner, on the face that the rail has there. */
static bool find_stop(blender *b, const ribbon_end *tip, cap *made)
{
    const ribbon *band = tip->band;
    uint32_t wall = half_mate(b->old, made->exit.half),
             ground = coedge_face(b->old, made->hand == LEFT ? half_mate(b->old, tip->half) : tip->half);
    int side = !made->exit.side;
    double corner = setback_of(tip, 0), least = INFINITY;
    vec2 seed = half_parameters(b->old, wall, made->exit.point);
    for (uint32_t i = 0; i < 2 * band->stretches.count; i++) {
        const stretch *part = &band->stretches.items[i / 2];
        double reach = (i % 2 ? 1 : -1) * band->margins[tip->end];
        curve_span span = {part->rail_curves[side], rail_on_stretch(band, i / 2, side, corner).t,
                           rail_on_stretch(band, i / 2, side, corner + reach).t};
        piercing at;
        if (part->supports[side] != ground || !span.curve || span.from == span.to ||
            !pierce_surface(b, coedge_face(b->old, wall), seed, span, &at))
            continue;
        rail_spot stop = rail_at_parameter(band, i / 2, side, at.t);
        if (fabs(stop.place - corner) < least) {
            least = fabs(stop.place - corner);
            made->stop = stop;
            made->at = at;
        }
    }
    return least < INFINITY && !rail_is_outside(band, side, made->stop.place);
}

static bool find_cap(blender *b, ribbon_end *tip, int hand, cap *made)
{
    uint32_t count = tip->band->overruns.count;
    *made = (cap){.hand = hand, .spoke = tip->spokes.items[hand == LEFT ? 0 : 2]};
    const overrun *over = find_rail_exit(b, tip, hand, made->spoke);
    made->exit = over ? *over : made->exit;
    tip->band->overruns.count = count;
    return over && !made->exit.is_on_extension &&
           half_edge(b->old, made->exit.half) == half_edge(b->old, made->spoke) && find_stop(b, tip, made);
}

/* With the cap on their right, the two new edges run from the exit to the corner, or the other way. */
static bool join_cap(blender *b, const ribbon_end *tip, const cap *made, uint32_t corner)
{
    const ribbon *band = tip->band;
    uint32_t wall = half_mate(b->old, made->exit.half), owner = ribbon_number(b, band);
    waypoint exit = {.junction = tip->junctions[made->hand], .point = tip->spots[made->hand].point},
             stop = {.junction = tip->junctions[!made->hand], .point = made->stop.point},
             foot = {.junction = corner, .point = b->junctions.items[corner].point};
    set_on_rail(b, &exit, 0, band, &tip->spots[made->hand]);
    set_on_half_edge(b, &exit, 1, wall);
    set_on_rail(b, &stop, 0, band, &made->stop);
    set_on_piercing(&stop, 1, &made->at);
    set_on_half_edge(b, &foot, 0, made->hand == LEFT ? half_mate(b->old, tip->half) : tip->half);
    set_on_half_edge(b, &foot, 1, wall);
    waypoint top = stop;
    top.faces[0] = foot.faces[0];
    top.uv[0] = rail_parameters(b, band, &made->stop, true);
    return made->hand == LEFT
               ? join_waypoints(b, owner, &exit, &stop, NULL) && join_waypoints(b, owner, &top, &foot, NULL)
               : join_waypoints(b, owner, &foot, &top, NULL) && join_waypoints(b, owner, &stop, &exit, NULL);
}

corner_outcome make_capped_end(blender *b, blend_corner *at)
{
    ribbon_end *tip = at->ends.items;
    cap made;
    if (!is_overhang(b, at) || !(find_cap(b, tip, LEFT, &made) || find_cap(b, tip, RIGHT, &made)))
        return NOT_THIS_KIND;
    tip->spots[made.hand] = rail_near(tip->band, made.exit.side, made.exit.place, made.exit.point);
    tip->spots[!made.hand] = made.stop;
    for (int hand = 0; hand < 2; hand++)
        cut_at_spot(b, tip, hand);
    /* The corner stays, though the spoke no longer comes to it. */
    uint32_t corner = half_vertex(b->old, tip->half, 0);
    b->junctions.items[corner].fate = KEPT;
    cut_half_edge(b, made.spoke, corner, false);
    cut_half_edge(b, made.spoke, tip->junctions[made.hand], true);
    return join_cap(b, tip, &made, corner) ? CORNER_MADE : CORNER_FAILED;
}
