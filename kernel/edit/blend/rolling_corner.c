/* Three fillets, of which one is of the other kind. The ball of the first of the two alike comes to the
 * third's rail, rolls across that ribbon, and leaves it as the ball of the second. That makes a ribbon with
 * no edge. */
#include "kernel/edit/blend/corner.h"

/* Of the size: how near the ball must come to the place where the second fillet takes over. */
#define HANDOVER_FRACTION 0.05

/* The section of an end at the spot of one hand; the other gets its spot there too. Its tangent leaves the
 * corner. */
static cross_section section_at_spot(blender *b, ribbon_end *tip, int hand)
{
    const rail_spot *known = &tip->spots[hand];
    tip->spots[!hand] = rail_on_stretch(tip->band, known->stretch, !known->side, known->place);
    const stretch *part = &tip->band->stretches.items[known->stretch];
    cross_section at = part->sections.items[part->sections.count / 2];
    for (int i = 0; i < 2; i++)
        at.uv[tip->spots[i].side] = rail_parameters(b, tip->band, &tip->spots[i], true);
    if (!ribbon_section(b, tip->band, part->supports, part->cliffs, known->place, 1, &at))
        at.radius = 0;
    at.ahead = v3_scale(at.ahead, tip->end ? -1 : 1);
    for (int i = 0; i < 2; i++)
        at.points[i] = tip->spots[i].point;
    return at;
}

/* A cubic that is near an arc where the two sections allow one. */
static guide guide_between(blender *b, const cross_section *from, const cross_section *to)
{
    arena *scratch = b->work->scratch;
    vec3 start = section_middle(from), end = section_middle(to);
    double reach = v3_distance(start, end) / (3 * square(cos((PI - v3_angle(from->ahead, to->ahead)) / 4)));
    weighted_point points[] = {weighted(start, 1), weighted(v3_add_scaled(start, from->ahead, -reach), 1),
                               weighted(v3_add_scaled(end, to->ahead, -reach), 1), weighted(end, 1)};
    nurbs_curve cubic = {bezier_basis(scratch, 3, 0, 1), COPY_ARRAY(scratch, weighted_point, points, 4)};
    guide path = {0};
    guide_add_edge(scratch, &path, curve_whole(curve_nurbs(scratch, cubic, 0, 1)), 0, 0);
    guide_finish(scratch, &path, false, path.length, 0);
    return path;
}

static bool roll_between(blender *b, ribbon *band, ribbon_end *first, ribbon_end *second,
                         const ribbon_end *odd)
{
    cross_section from = section_at_spot(b, first, RIGHT), to = section_at_spot(b, second, LEFT);
    if (!(from.radius > 0 && to.radius > 0 &&
          v3_distance(section_middle(&from), section_middle(&to)) > b->near))
        return false;
    *band = (ribbon){.guide = guide_between(b, &from, &to),
                     .sense = first->band->sense,
                     .rule = BY_RADIUS,
                     .source = first->band->source,
                     .is_settled = {true, true},
                     .start_exits = {NONE, NONE}};
    PUSH(b->work->scratch, band->sizes, from.radius);
    if (fabs(to.radius - from.radius) > b->tolerance)
        PUSH(b->work->scratch, band->sizes, to.radius);
    const rail_spot *outer = &first->spots[LEFT], *last = &second->spots[RIGHT];
    uint32_t supports[] = {odd->band->stretches.items[odd->spots[LEFT].stretch].face,
                           first->band->stretches.items[outer->stretch].supports[outer->side]};
    from.uv[0] = rail_parameters(b, odd->band, &odd->spots[LEFT], false);
    from.uv[1] = rail_parameters(b, first->band, outer, true);
    if (!roll_from(b, band, supports, from) || band->overruns.count)
        return false;
    const stretch *end = &LAST(band->stretches);
    return end->supports[1] == second->band->stretches.items[last->stretch].supports[last->side] &&
           v3_distance(LAST(end->sections).points[0], to.points[LEFT]) <= HANDOVER_FRACTION * b->size &&
           v3_distance(LAST(end->sections).points[1], to.points[RIGHT]) <= HANDOVER_FRACTION * b->size &&
           surface_ribbon(b, band);
}

static void hand_over(blender *b, ribbon_end *tip, const stretch *part, uint32_t section_index)
{
    uint32_t first = b->links.count;
    vec2 middle = v2_lerp(part->marks[0][section_index].uv, part->marks[1][section_index].uv, 0.5);
    join_rails(b, tip->band, tip->spots, tip->junctions);
    for (uint32_t i = first; i < b->links.count; i++)
        add_link_use(b, i, part->face, false, &middle);
}

corner_outcome make_rolling_corner(blender *b, blend_corner *at)
{
    if (at->ends.count != 3 || at->is_open || b->shape->rule == BY_DISTANCE)
        return NOT_THIS_KIND;
    ribbon_end *odd = at->ends.items;
    while (odd < &LAST(at->ends) && end_after(at, odd)->band->sense != end_before(at, odd)->band->sense)
        odd++;
    ribbon_end first = *end_after(at, odd), second = *end_before(at, odd);
    if (odd->band->sense == first.band->sense || !odd->has_crossing || !second.has_crossing ||
        first.sharp_spokes || odd->spots[LEFT].stretch != odd->spots[RIGHT].stretch)
        return NOT_THIS_KIND;
    uint32_t failures = b->failures.count, covers = b->covers.count;
    assert(b->ribbons.count < b->ribbons.capacity);
    ribbon *band = &b->ribbons.items[b->ribbons.count++];
    if (!roll_between(b, band, &first, &second, odd)) {
        b->ribbons.count--;
        b->failures.count = failures;
        b->covers.count = covers;
        return NOT_THIS_KIND;
    }
    cut_at_crossing(b, odd, &first);
    cut_at_crossing(b, &second, odd);
    cut_at_spot(b, &first, LEFT);
    cut_at_spot(b, &second, RIGHT);
    for (int side = 0; side < 2; side++) {
        band->tips[0][side] = first.junctions[!side];
        band->tips[1][side] = second.junctions[side];
    }
    lay_ribbon(b, band);
    hand_over(b, &first, band->stretches.items, 0);
    hand_over(b, &second, &LAST(band->stretches), LAST(band->stretches).sections.count - 1);
    return CORNER_MADE;
}
