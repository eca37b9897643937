/* What a blend may swallow: a boss or pit that lies wholly within it, and no edge that lies far from it. */
#include "kernel/edit/blend/blender.h"
#include "kernel/edit/extended_face.h"
#include "kernel/edit/parts.h"
#include "kernel/query/face_region.h"

/* In distances of a rail from its edge: how far away a swallowed edge may lie. */
#define SWALLOWING_REACH 1.5

enum { FEATURE_SAMPLES_ACROSS = 16, MOST_FEATURE_FACES = 256, SWALLOWED_EDGE_SAMPLES = 4 };

bool is_in_wedge(blender *b, const ribbon *band, vec3 point, double place)
{
    for (int side = 0; side < 2; side++) {
        rail_spot at = rail_at_place(band, side, place);
        footing ground = footing_on(b, band->stretches.items[at.stretch].supports[side]);
        spot below = extended_foot(ground.patch, point, rail_parameters(b, band, &at, true));
        if (band->sense * ground.sign *
                v3_dot(v3_sub(point, below.point), extended_normal(ground.patch, &below)) <
            -b->near - 2 * guide_at(&band->guide, place).gap)
            return false;
    }
    return true;
}

static bool lies_under_stretch(blender *b, const ribbon *band, const stretch *part, vec3 point)
{
    double place = 0;
    spot below = stretch_foot(b, part, point, &place);
    footing ground = footing_on(b, part->face);
    double height = ground.sign * v3_dot(v3_sub(point, below.point), extended_normal(ground.patch, &below));
    return band->sense * height < -b->near &&
           v3_distance(element_at(ground.patch, box2_clamp(part->inside, below.uv)).point, below.point) <=
               b->near &&
           place > greater(band->limits[0][0], band->limits[0][1]) &&
           place < lesser(band->limits[1][0], band->limits[1][1]) && is_in_wedge(b, band, point, place);
}

static bool lies_within(blender *b, const ribbon *band, vec3 point)
{
    for (const stretch *part = band->stretches.items; part < band->stretches.items + band->stretches.count;
         part++)
        if (box3_overlap(part->box, box3_grown((box3){point, point}, band->breadth)) &&
            lies_under_stretch(b, band, part, point))
            return true;
    return false;
}

static bool face_lies_within(blender *b, const ribbon *band, uint32_t index)
{
    const body *old = b->old;
    FOR_EACH_COEDGE_OF_FACE (use, old, index)
        for (int i = 0; i < FEATURE_SAMPLES_ACROSS; i++)
            if (!lies_within(
                    b, band,
                    span_point(trim_span(&old->coedges.items[use].trim), (double)i / FEATURE_SAMPLES_ACROSS)))
                return false;
    face_region region = face_region_make(b->work->scratch, old, index);
    box2 box = face_parameter_box(old, index);
    for (int i = 0; i < FEATURE_SAMPLES_ACROSS * FEATURE_SAMPLES_ACROSS; i++) {
        int row = i / FEATURE_SAMPLES_ACROSS;
        vec2 uv = v2(lerp(box.low.u, box.high.u, (i % FEATURE_SAMPLES_ACROSS + 0.5) / FEATURE_SAMPLES_ACROSS),
                     lerp(box.low.v, box.high.v, (row + 0.5) / FEATURE_SAMPLES_ACROSS));
        if (region_contains(&region, uv) && !lies_within(b, band, element_at(&region.patch, uv).point))
            return false;
    }
    return true;
}

/* Adds the neighbours of a face; false unless its edges are untouched, and lead out only through the loop. */
static bool add_neighbours(blender *b, uint32_t index, uint32_t loop_index, index_array *faces)
{
    const body *old = b->old;
    FOR_EACH_COEDGE_OF_FACE (use, old, index) {
        uint32_t mate = half_mate(old, use), next = coedge_face(old, mate), line = half_edge(old, use);
        if (b->links.items[line].cuts.count || b->choice->roles.items[line] >= EDGE_BLENDED ||
            edge_is_non_manifold(old, line))
            return false;
        if (old->coedges.items[mate].loop != loop_index && !has_index(faces, next))
            PUSH(b->work->scratch, *faces, next);
    }
    return true;
}

bool drop_swallowed_feature(blender *b, const ribbon *band, uint32_t half)
{
    const body *old = b->old;
    index_array faces = {0};
    PUSH(b->work->scratch, faces, coedge_face(old, half_mate(old, half)));
    for (uint32_t i = 0; i < faces.count; i++)
        if (i == MOST_FEATURE_FACES || !face_lies_within(b, band, faces.items[i]) ||
            !add_neighbours(b, faces.items[i], old->coedges.items[half].loop, &faces))
            return false;
    for (uint32_t i = 0; i < faces.count; i++)
        FOR_EACH_COEDGE_OF_FACE (use, old, faces.items[i])
            b->links.items[half_edge(old, use)].fate = DROPPED;
    return true;
}

static bool is_near_stretch(const blender *b, const ribbon *band, const stretch *part, vec3 point)
{
    for (const cross_section *at = part->sections.items; at < &LAST(part->sections); at++) {
        vec3 from = guide_at(&band->guide, at->place).point, to = guide_at(&band->guide, at[1].place).point;
        double reach = b->size;
        for (int side = 0; side < 2; side++)
            reach = greater(
                reach, greater(v3_distance(from, at->points[side]), v3_distance(to, at[1].points[side])));
        vec3 middle = guide_at(&band->guide, (at->place + at[1].place) / 2).point;
        if (lesser(segment_distance2(from, middle, point), segment_distance2(middle, to, point)) <=
            square(SWALLOWING_REACH * reach + sqrt(segment_distance2(from, to, middle))))
            return true;
    }
    return false;
}

static bool is_near_blends(const blender *b, vec3 point)
{
    for (const ribbon *band = b->ribbons.items; band < b->ribbons.items + b->ribbons.count; band++) {
        box3 zone = box3_grown((box3){point, point}, 2 * SWALLOWING_REACH * greater(b->size, band->breadth));
        for (uint32_t i = 0; i < band->stretches.count; i++)
            if (box3_overlap(band->stretches.items[i].box, zone) &&
                is_near_stretch(b, band, &band->stretches.items[i], point))
                return true;
    }
    for (uint32_t i = 0; i < b->old->edges.count; i++)
        if (b->choice->roles.items[i] == EDGE_COVERED &&
            distance_to_span(b->work->scratch, b->old->edges.items[i].span, point) <=
                2 * SWALLOWING_REACH * b->size)
            return true;
    return false;
}

/* Where two faces of a faulty body overlap on one surface, one of them may do for both. */
static bool is_taken_over(const blender *b, uint32_t edge_index, const body *result)
{
    uint32_t half = b->old->edges.items[edge_index].coedge;
    ik_id ids[] = {b->old->faces.items[coedge_face(b->old, half)].identity.id,
                   b->old->faces.items[coedge_face(b->old, half_mate(b->old, half))].identity.id};
    return role_of_edge(b->choice, edge_index) == EDGE_SMOOTH &&
           (index_of_id(result, OF_FACE, ids[0]) == NONE) != (index_of_id(result, OF_FACE, ids[1]) == NONE);
}

void check_dropped_edges(const blender *b, const body *result, flaw *found)
{
    for (uint32_t i = 0; i < b->dropped_edges.count && !found->what; i++) {
        uint32_t index = b->dropped_edges.items[i];
        for (int k = 0; k <= SWALLOWED_EDGE_SAMPLES && !found->what; k++) {
            vec3 point = span_point(b->old->edges.items[index].span, (double)k / SWALLOWED_EDGE_SAMPLES);
            if (!is_near_blends(b, point) && !is_taken_over(b, index, result))
                *found = (flaw){"the blend would take away what lies outside it", .point = point};
        }
    }
}
