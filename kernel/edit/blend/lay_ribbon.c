/* From a rolled ribbon to its faces and links. */
#include "kernel/edit/blend/blender.h"

/* Of a stretch's box: room for its bulge between sections. */
#define STRETCH_BULGE_FRACTION 0.1

/* A spline that met itself would have a seam that is not quite smooth. */
static bool halve_ring(blender *b, ribbon *band)
{
    stretch first = band->stretches.items[0], second = first;
    uint32_t middle = first.sections.count / 2;
    second.sections.items += middle;
    second.sections.count -= middle;
    KEEP_ARRAY(b->work->scratch, second.sections);
    first.sections.count = middle + 1;
    first.crossed[0] = first.crossed[1] = NONE;
    band->stretches.count = 0;
    PUSH(b->work->scratch, band->stretches, first);
    PUSH(b->work->scratch, band->stretches, second);
    return even_out_sections(b, band, &band->stretches.items[0]);
}

bool surface_ribbon(blender *b, ribbon *band)
{
    for (uint32_t i = 0; i < band->stretches.count; i++) {
        stretch *part = &band->stretches.items[i];
        vec3 point = section_middle(part->sections.items);
        bool is_made = even_out_sections(b, band, part);
        if (is_made && !find_simple_stretch(b, band, part))
            is_made = (!band->guide.is_closed || band->stretches.count > 1 || halve_ring(b, band)) &&
                      fit_spline_stretch(b, band, &band->stretches.items[i]);
        if (!is_made)
            return blend_fails(b, ribbon_number(b, band), point,
                               "the faces are too uneven for a blend to follow");
    }
    return true;
}

static void add_stretch_face(blender *b, ribbon *band, uint32_t index)
{
    stretch *part = &band->stretches.items[index];
    part->inside = box2_empty();
    part->box = box3_empty();
    double widest = 0;
    for (uint32_t i = 0; i < 2 * part->sections.count; i++) {
        const trim_sample *mark = &part->marks[i % 2][i / 2];
        part->inside = box2_with(part->inside, mark->uv);
        part->box = box3_with(part->box, mark->point);
        widest = greater(widest, section_width(&part->sections.items[i / 2]));
    }
    part->box = box3_grown(part->box, STRETCH_BULGE_FRACTION * box3_diagonal(part->box) + widest / 2);
    uint32_t middle = part->sections.count / 2;
    const cross_section *at = &part->sections.items[middle];
    uint32_t like = part->supports[!b->faces.items[part->supports[0]].shape.attributes ||
                                   !b->faces.items[part->supports[0]].shape.attributes->colour.is_set];
    part->face = add_blend_face(b, like, band->source, ribbon_number(b, band));
    shape_blend_face(b, part->face, part->surface, part->inside,
                     v2_lerp(part->marks[0][middle].uv, part->marks[1][middle].uv, 0.5),
                     v3_cross(v3_sub(at->points[1], at->points[0]), at->ahead));
    b->faces.items[part->face].ribbon = ribbon_number(b, band);
    b->faces.items[part->face].stretch = index;
}

static void add_rail(blender *b, const ribbon *band, stretch *part, int side, const uint32_t ends[2])
{
    arena *scratch = b->work->scratch;
    uint32_t count = part->sections.count;
    const trim_sample *marks = part->marks[side];
    trim_sample *seeds = COPY_ARRAY(scratch, trim_sample, marks, count);
    for (uint32_t i = 0; i < count; i++)
        seeds[i].uv = part->sections.items[i].uv[side];
    part->rails[side] = add_link(b, (curve_span){part->rail_curves[side], marks->t, marks[count - 1].t},
                                 ends[0], ends[1], UNDECIDED, ribbon_number(b, band));
    blend_link *rail = &b->links.items[part->rails[side]];
    rail->widest_angle = band->rule == BY_DISTANCE || part->cliffs[side] != NONE ? 0 : RAIL_ANGLE;
    PUSH(scratch, rail->uses, (link_use){part->supports[side], side == 0, seeds, count});
    PUSH(scratch, rail->uses, (link_use){part->face, side == 1, marks, count});
}

static void add_joint(blender *b, const ribbon *band, const stretch *before, stretch *after,
                      const uint32_t ends[2])
{
    uint32_t last = before->sections.count - 1;
    vec2 from = before->marks[0][last].uv, to = before->marks[1][last].uv, early = v2_lerp(from, to, 0.5),
         late = v2_lerp(after->marks[0]->uv, after->marks[1]->uv, 0.5);
    after->joint = add_link(b, span_across_face(b, before->face, from, to), ends[0], ends[1], UNDECIDED,
                            ribbon_number(b, band));
    add_link_use(b, after->joint, before->face, false, &early);
    add_link_use(b, after->joint, after->face, true, &late);
    for (int side = 0; side < 2; side++)
        if (before->crossed[side] != NONE)
            PUSH(b->work->scratch, b->pending, (pending_cut){ends[side], before->crossed[side], side == 0});
}

void lay_ribbon(blender *b, ribbon *band)
{
    uint32_t count = band->stretches.count;
    stretch *parts = band->stretches.items;
    uint32_t *ends = NEW_ARRAY(b->work->scratch, uint32_t, 2 * ((size_t)count + 1));
    for (uint32_t i = 0; i < count; i++)
        add_stretch_face(b, band, i);
    for (uint32_t i = 2 * count + 2; i-- > 0;) {
        uint32_t index = i / 2, side = i % 2;
        const stretch *part = &parts[index - (index > 0)];
        vec3 point = part->marks[side][index ? part->sections.count - 1 : 0].point;
        bool is_end = !band->guide.is_closed && (index == 0 || index == count);
        uint32_t tip = is_end ? band->tips[index > 0][side] : index ? NONE : ends[2 * count + side];
        ends[i] = tip != NONE ? tip : add_junction(b, point, is_end ? DROPPED : UNDECIDED);
        b->junctions.items[ends[i]].fate = is_end && tip != NONE ? KEPT : b->junctions.items[ends[i]].fate;
    }
    for (uint32_t i = 0; i < count; i++) {
        for (int side = 0; side < 2; side++)
            add_rail(b, band, &parts[i], side,
                     (uint32_t[]){ends[2 * i + (uint32_t)side], ends[2 * i + 2 + (uint32_t)side]});
        parts[i].joint = NONE;
        if (i > 0 || band->guide.is_closed)
            add_joint(b, band, &parts[(i ? i : count) - 1], &parts[i], &ends[2 * i]);
    }
}
