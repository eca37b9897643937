/* Two ribbons of one kind at a corner with one sharp edge left. They meet from where their inner rails cross.
 * The one whose outer rail reaches the sharp edge farther out cuts that edge, and goes on against the other's
 * outer face. */
#include "kernel/edit/blend/corner.h"

static uint32_t only_sharp_spoke(blender *b, const ribbon_end *tip)
{
    for (uint32_t i = 0; i < tip->spokes.count && tip->sharp_spokes == 1; i++)
        if (role_of_edge(b->choice, half_edge(b->old, tip->spokes.items[i])) == EDGE_SHARP)
            return tip->spokes.items[i];
    return NONE;
}

/* Where the outer rail of the shorter ribbon passes through the longer one, nearest to its own exit. */
static bool pierce_with_rail(blender *b, ribbon_end *shorter, int hand, const ribbon *longer, piercing *found)
{
    const ribbon *band = shorter->band;
    rail_spot *exit = &shorter->spots[hand], best = *exit;
    double least = INFINITY;
    for (uint32_t i = 0; i < 2 * band->stretches.count; i++) {
        const curve *rail = band->stretches.items[i / 2].rail_curves[exit->side];
        double far = exit->place + (i % 2 ? 1 : -1) * band->margins[shorter->end];
        curve_span span = {rail, rail_on_stretch(band, i / 2, exit->side, exit->place).t,
                           rail_on_stretch(band, i / 2, exit->side, far).t};
        piercing at;
        if (span.from != span.to && pierce_ribbon(b, longer, span, &at) &&
            v3_distance(at.point, exit->point) < least) {
            least = v3_distance(at.point, exit->point);
            best = rail_at_parameter(band, i / 2, exit->side, at.t);
            *found = at;
        }
    }
    *exit = best;
    return least < INFINITY;
}

static waypoint rails_waypoint(blender *b, ribbon_end *const tips[2], int first_hand)
{
    waypoint at = {.junction = tips[0]->junctions[first_hand], .point = tips[0]->spots[first_hand].point};
    for (int i = 0; i < 2; i++)
        set_on_rail(b, &at, i, tips[i]->band, &tips[i]->spots[first_hand ^ i]);
    return at;
}

/* The first has its inner rail on the left. `longer` is 0 or 1. */
static bool join_unevenly(blender *b, ribbon_end *const tips[2], int longer, uint32_t spoke,
                          const piercing *found)
{
    ribbon_end *reaching = tips[longer], *stopped = tips[!longer];
    const rail_spot *stop = &stopped->spots[longer];
    uint32_t owner = ribbon_number(b, reaching->band);
    waypoint inner = rails_waypoint(b, tips, LEFT),
             middle = {.junction = stopped->junctions[longer], .point = found->point},
             outer = {.junction = reaching->junctions[!longer], .point = reaching->spots[!longer].point};
    set_on_piercing(&middle, longer, found);
    set_on_rail(b, &middle, !longer, stopped->band, stop);
    if (!join_waypoints(b, owner, &inner, &middle, NULL))
        return false;
    middle.faces[!longer] = stopped->band->stretches.items[stop->stretch].supports[stop->side];
    middle.uv[!longer] = rail_parameters(b, stopped->band, stop, true);
    set_on_rail(b, &outer, longer, reaching->band, &reaching->spots[!longer]);
    set_on_half_edge(b, &outer, !longer, longer ? spoke : half_mate(b->old, spoke));
    if (outer.faces[!longer] != middle.faces[!longer])
        return blend_fails(b, owner, middle.point, "the blends cannot be joined at their corner");
    return join_waypoints(b, owner, &middle, &outer, NULL);
}

corner_outcome make_mitre(blender *b, blend_corner *at)
{
    if (at->ends.count != 2 || at->is_open)
        return NOT_THIS_KIND;
    ribbon_end *tips[] = {&at->ends.items[!at->ends.items->has_crossing],
                          &at->ends.items[at->ends.items->has_crossing]};
    uint32_t spoke = only_sharp_spoke(b, tips[1]);
    if (!tips[0]->has_crossing || spoke == NONE || tips[0]->band->sense != tips[1]->band->sense)
        return NOT_THIS_KIND;
    double along[2];
    uint32_t exits[2];
    curve_span span = half_span(b->old, spoke);
    for (int i = 0; i < 2; i++) {
        const overrun *over = find_rail_exit(b, tips[i], !i, spoke);
        if (!over || half_edge(b->old, over->half) != half_edge(b->old, spoke))
            return NOT_THIS_KIND;
        exits[i] = (uint32_t)(over - tips[i]->band->overruns.items);
        tips[i]->spots[!i] = rail_near(tips[i]->band, over->side, over->place, over->point);
        along[i] = (edge_parameter_near(b, half_edge(b->old, spoke), over->point) - span.from) /
                   (span.to - span.from);
    }
    int longer = along[1] > along[0];
    bool is_even = v3_distance(tips[0]->spots[RIGHT].point, tips[1]->spots[LEFT].point) <=
                   2 * (b->near + b->old->edges.items[half_edge(b->old, spoke)].tolerance);
    piercing found;
    if (!is_even && !pierce_with_rail(b, tips[!longer], longer, tips[longer]->band, &found))
        return NOT_THIS_KIND;
    cut_at_crossing(b, tips[0], tips[1]);
    cut_at_spot(b, tips[0], RIGHT);
    tips[1]->junctions[LEFT] = is_even ? tips[0]->junctions[RIGHT] : NONE;
    cut_at_spot(b, tips[1], LEFT);
    cut_half_edge(b, spoke, tips[longer]->junctions[!longer], true);
    for (int i = 0; i < 2; i++)
        tips[i]->band->overruns.items[exits[i]].is_used = true;
    waypoint inner = rails_waypoint(b, tips, LEFT), outer = rails_waypoint(b, tips, RIGHT);
    return (is_even ? join_waypoints(b, ribbon_number(b, tips[0]->band), &inner, &outer, NULL)
                    : join_unevenly(b, tips, longer, spoke, &found))
               ? CORNER_MADE
               : CORNER_FAILED;
}
