/* Finding places on a ribbon that has been laid. */
#include "kernel/edit/blend/blender.h"
#include "kernel/edit/extended_face.h"

/* The section after which a rail's parameter lies, and how far it is from there to the next. */
static uint32_t mark_before(const stretch *part, int side, double t, double *fraction)
{
    const trim_sample *marks = part->marks[side];
    uint32_t i = 0;
    while (i + 2 < part->sections.count && marks[i + 1].t <= t)
        i++;
    *fraction = (t - marks[i].t) / (marks[i + 1].t - marks[i].t);
    return i;
}

rail_spot rail_at_parameter(const ribbon *band, uint32_t index, int side, double t)
{
    const stretch *part = &band->stretches.items[index];
    double fraction = 0;
    const cross_section *at = &part->sections.items[mark_before(part, side, t, &fraction)];
    return (rail_spot){index, side, t, lerp(at->place, at[1].place, fraction),
                       part->rail_curves[side] ? curve_point(part->rail_curves[side], t) : at->points[side]};
}

rail_spot rail_on_stretch(const ribbon *band, uint32_t index, int side, double place)
{
    const stretch *part = &band->stretches.items[index];
    const cross_section *all = part->sections.items;
    uint32_t i = 0;
    while (i + 2 < part->sections.count && all[i + 1].place <= place)
        i++;
    double fraction = clamp((place - all[i].place) / (all[i + 1].place - all[i].place), 0, 1);
    return rail_at_parameter(band, index, side,
                             lerp(part->marks[side][i].t, part->marks[side][i + 1].t, fraction));
}

rail_spot rail_at_place(const ribbon *band, int side, double place)
{
    uint32_t index = 0;
    while (index + 1 < band->stretches.count && LAST(band->stretches.items[index].sections).place < place)
        index++;
    return rail_on_stretch(band, index, side, place);
}

rail_spot rail_near(const ribbon *band, int side, double place, vec3 point)
{
    rail_spot near = rail_at_place(band, side, place);
    const curve *rail = band->stretches.items[near.stretch].rail_curves[side];
    return rail ? rail_at_parameter(band, near.stretch, side,
                                    curve_nearest_from(curve_whole(rail), point, near.t))
                : near;
}

vec2 rail_parameters(blender *b, const ribbon *band, const rail_spot *at, bool on_support)
{
    const stretch *part = &band->stretches.items[at->stretch];
    double fraction = 0;
    uint32_t i = mark_before(part, at->side, at->t, &fraction);
    const cross_section *sections = part->sections.items;
    if (!on_support)
        return v2_lerp(part->marks[at->side][i].uv, part->marks[at->side][i + 1].uv, fraction);
    return extended_foot(footing_on(b, part->supports[at->side]).patch, at->point,
                         v2_lerp(sections[i].uv[at->side], sections[i + 1].uv[at->side], fraction))
        .uv;
}

spot stretch_foot(blender *b, const stretch *part, vec3 point, double *place)
{
    const cross_section *all = part->sections.items;
    uint32_t best = 0;
    double least = INFINITY;
    for (uint32_t i = 0; i + 1 < part->sections.count; i++) {
        double distance2 = segment_distance2(section_middle(&all[i]), section_middle(&all[i + 1]), point);
        best = distance2 < least ? i : best;
        least = lesser(distance2, least);
    }
    double fraction =
        segment_nearest_fraction(section_middle(&all[best]), section_middle(&all[best + 1]), point);
    *place = lerp(all[best].place, all[best + 1].place, fraction);
    return extended_foot(footing_on(b, part->face).patch, point,
                         v2_lerp(v2_lerp(part->marks[0][best].uv, part->marks[0][best + 1].uv, fraction),
                                 v2_lerp(part->marks[1][best].uv, part->marks[1][best + 1].uv, fraction),
                                 0.5));
}

bool rail_is_outside(const ribbon *band, int side, double place)
{
    bool is_outside = band->start_exits[side] != NONE;
    for (const overrun *over = band->overruns.items; over < band->overruns.items + band->overruns.count;
         over++)
        is_outside ^= over->side == side && !over->is_on_extension &&
                      (over->place > band->start) != (over->place > place);
    return is_outside;
}

void cut_rail(blender *b, const ribbon *band, const rail_spot *at, uint32_t junction_index, bool keeps_later)
{
    PUSH(b->work->scratch, b->links.items[band->stretches.items[at->stretch].rails[at->side]].cuts,
         (link_cut){at->t, junction_index, keeps_later});
}
