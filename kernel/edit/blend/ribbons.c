/* Gathers the blended edges into ribbons, and gives a ribbon's section at any place. */
#include "kernel/edit/blend/blender.h"
#include "kernel/edit/extended_face.h"
#include "kernel/edit/law.h"

/* In breadths of a ribbon: how far it is made beyond its ends, and its faces beyond their bounds. In sizes:
 * the length over which it tapers to a pinched end. */
#define MARGIN_BREADTHS 4
#define TAPER_SIZES 3
/* Radians. Where faces meet more sharply, they are taken to meet like this for the size of margins. */
#define SHARPEST_ANGLE (PI - 0.02)

static bool is_extension_of(const void *items, uint32_t index, const void *key)
{
    const extension *known = (const extension *)items + index;
    const face *shape = key;
    bool is_same = known->surface == shape->surface;
    for (int axis = 0; axis < 2; axis++)
        is_same &= known->bounds.low.at[axis] == shape->bounds.low.at[axis] &&
                   known->bounds.high.at[axis] == shape->bounds.high.at[axis];
    return is_same;
}

/* Extending a large spline takes longer than a try does, so each is extended once. */
static const element *extension_of(blender *b, const face *shape)
{
    arena *keep = b->work->keep;
    blend_effort *effort = b->shape->effort;
    uint32_t index =
        hash_table_add(keep, &effort->extension_index, hash_finish(hash_mix(0, (uintptr_t)shape->surface)),
                       is_extension_of, effort->extensions.items, shape, effort->extensions.count);
    if (index == effort->extensions.count) {
        element patch = extended_face(keep, shape, MARGIN_BREADTHS * b->size);
        PUSH(keep, effort->extensions,
             (extension){shape->surface, shape->bounds, COPY_ARRAY(keep, element, &patch, 1)});
    }
    return effort->extensions.items[index].patch;
}

footing footing_on(blender *b, uint32_t face_index)
{
    blend_face *ground = &b->faces.items[face_index];
    if (!ground->patch)
        ground->patch = extension_of(b, &ground->shape);
    return (footing){ground->patch, .sign = ground->shape.reversed ? -1 : 1};
}

static double size_by_law(const ribbon *band, double place, double *slope)
{
    uint32_t steps = band->sizes.count - 1;
    double fraction = place / band->guide.length;
    fraction = band->guide.is_closed ? fraction - floor(fraction) : fraction;
    law_point at = law_at(band->sizes, band->guide.is_closed, fraction * steps);
    *slope = at.rate * steps / band->guide.length;
    return greater(at.value + at.rate * at.beyond, at.value / 4);
}

/* Where the faces become tangent, the size falls to nothing at the very end. */
static double taper(const blender *b, const ribbon *band, double place)
{
    double factor = 1, length = lesser(TAPER_SIZES * b->size, band->guide.length / 2);
    for (int end = 0; end < 2; end++) {
        bool falls_by_law =
            band->rule != BY_DISTANCE && band->sizes.items[end ? band->sizes.count - 1 : 0] == 0;
        double left = clamp(1 - (end ? band->guide.length - place : place) / length, 0, 1);
        if (band->is_pinched[end] && !falls_by_law)
            factor *= 1 - left * left * left;
    }
    return factor;
}

bool ribbon_section(blender *b, const ribbon *band, const uint32_t supports[2], const uint32_t cliffs[2],
                    double place, double growth, cross_section *found)
{
    section_request request = {guide_at(&band->guide, place),
                               {footing_on(b, supports[0]), footing_on(b, supports[1])},
                               band->sense,
                               band->rule,
                               {band->sizes.items[0], LAST(band->sizes)},
                               0};
    if (band->rule != BY_DISTANCE && band->sizes.count > 1)
        request.sizes[0] = greater(size_by_law(band, place, &request.slope), 0);
    for (int side = 0; side < 2; side++)
        request.sizes[side] *= growth * taper(b, band, place);
    found->place = place;
    b->shape->effort->spent++;
    vec2 seeds[] = {found->uv[0], found->uv[1]};
    for (int side = 0; side < 2; side++) {
        if (cliffs[side] == NONE)
            continue;
        request.sides[side].cliff = longer_edge(b, half_edge(b->old, cliffs[side]));
        request.sides[side].lean = found->normals[side];
        found->uv[side] = v2(edge_parameter_near(b, half_edge(b->old, cliffs[side]), found->points[side]), 0);
    }
    bool is_solved = solve_cross_section(&request, found);
    for (int side = 0; side < 2 && is_solved; side++)
        if (cliffs[side] != NONE)
            found->uv[side] = extended_foot(request.sides[side].patch, found->points[side], seeds[side]).uv;
    if (band->overshoot > 0)
        widen_section(found, band->overshoot);
    return is_solved;
}

static uint32_t next_blended_half(blender *b, uint32_t half, int end)
{
    uint32_t next = continuing_half(b->choice, half, end);
    return next != NONE && b->choice->roles.items[half_edge(b->old, next)] == EDGE_BLENDED &&
                   continuing_half(b->choice, next, !end) == half
               ? next
               : NONE;
}

static bool lists_face(const blend_shape *shape, ik_id id)
{
    for (size_t i = 0; i < shape->first_face_count; i++)
        if (shape->first_faces[i] == id)
            return true;
    return false;
}

static bool is_left_face_first(const blender *b, const ribbon *band, uint32_t chosen)
{
    for (uint32_t i = 0; i <= band->halves.count; i++) {
        uint32_t half = i < band->halves.count ? band->halves.items[i] : chosen;
        ik_id left = b->old->faces.items[coedge_face(b->old, half)].identity.id,
              right = b->old->faces.items[coedge_face(b->old, half_mate(b->old, half))].identity.id;
        if (lists_face(b->shape, left) != lists_face(b->shape, right))
            return lists_face(b->shape, left);
        if (i == band->halves.count)
            return left <= right;
    }
    return true;
}

static void set_sizes(blender *b, ribbon *band, uint32_t chosen, bool is_closed)
{
    const blend_shape *shape = b->shape;
    bool is_swapped = shape->rule == BY_DISTANCE && !is_left_face_first(b, band, chosen);
    for (uint32_t i = 0; i < shape->size_count; i++)
        PUSH(b->work->scratch, band->sizes, shape->scale * shape->sizes[is_swapped ? 1 - i : i]);
    double first = band->sizes.items[0];
    if (is_closed && shape->rule != BY_DISTANCE && LAST(band->sizes) != first)
        PUSH(b->work->scratch, band->sizes, first);
}

double blend_breadth(const blend_shape *shape, double angle)
{
    double half = lesser(fabs(angle), SHARPEST_ANGLE) / 2;
    return largest_blend_size(shape) * (shape->rule == BY_RADIUS  ? tan(half)
                                        : shape->rule == BY_WIDTH ? 0.5 / cos(half)
                                                                  : 1);
}

/* The widest angle between the faces of the other chosen edges at one end of a half edge. */
static double sharpest_neighbour(blender *b, uint32_t half, int end)
{
    const body *old = b->old;
    uint32_t corner = half_vertex(old, half, end);
    index_array edges = edges_round_vertex(
        b->work->scratch, old, end != half_is_turned(old, half) ? old->coedges.items[half].next : half);
    double sharpest = 0;
    for (uint32_t i = 0; i < edges.count; i++) {
        uint32_t other = old->edges.items[edges.items[i]].coedge;
        if (edges.items[i] != half_edge(old, half) && b->choice->roles.items[edges.items[i]] >= EDGE_BLENDED)
            sharpest =
                greater(sharpest, fabs(angle_near_end(old, other, half_vertex(old, other, 1) == corner, 0)));
    }
    return sharpest;
}

static void shape_ribbon(blender *b, ribbon *band, bool is_closed)
{
    const body *old = b->old;
    double sharpest = 0;
    for (uint32_t i = 0; i < band->halves.count; i++) {
        uint32_t half = band->halves.items[i];
        double gap = old->edges.items[half_edge(old, half)].tolerance;
        guide_add_edge(b->work->scratch, &band->guide, half_span(old, half), gap, b->tolerance);
        double angle = angle_near_end(old, half, 0, INFINITY);
        sharpest = fabs(angle) > fabs(sharpest) ? angle : sharpest;
    }
    band->sense = sharpest > 0 ? -1 : 1;
    band->breadth = blend_breadth(b->shape, sharpest);
    for (int end = 0; end < 2; end++) {
        uint32_t half = band->halves.items[end ? band->halves.count - 1 : 0];
        double angle =
            is_closed ? 0
                      : greater(fabs(angle_near_end(old, half, end, 0)), sharpest_neighbour(b, half, end));
        band->is_pinched[end] =
            !is_closed && (band->sizes.items[end ? band->sizes.count - 1 : 0] == 0 || angle <= CREASE_ANGLE);
        band->is_settled[end] = is_closed || band->is_pinched[end];
        band->margins[end] =
            band->is_settled[end] ? 0 : MARGIN_BREADTHS * greater(b->size, blend_breadth(b->shape, angle));
        band->limits[end][0] = band->limits[end][1] = end ? INFINITY : -INFINITY;
        band->tips[end][0] = band->tips[end][1] = band->is_pinched[end] ? half_vertex(old, half, end) : NONE;
    }
    guide_finish(b->work->scratch, &band->guide, is_closed, 2 * MARGIN_BREADTHS * b->size,
                 greater(band->margins[0], band->margins[1]));
    b->shape->effort->overhead += band->guide.sites.count;
}

static void add_ribbon(blender *b, uint32_t chosen)
{
    uint32_t first = chosen;
    bool is_closed = false;
    for (uint32_t before; !is_closed && (before = next_blended_half(b, first, 0)) != NONE; first = before)
        is_closed = before == chosen;
    ribbon band = {.rule = b->shape->rule, .source = half_edge(b->old, chosen)};
    for (uint32_t half = first; half != NONE && b->edge_ribbons[half_edge(b->old, half)] == NONE;
         half = next_blended_half(b, half, 1)) {
        PUSH(b->work->scratch, band.halves, half);
        b->edge_ribbons[half_edge(b->old, half)] = b->ribbons.count;
    }
    set_sizes(b, &band, chosen, is_closed);
    /* A ring whose size falls to nothing is open there. */
    shape_ribbon(b, &band, is_closed && band.sizes.items[0] > 0);
    PUSH(b->work->scratch, b->ribbons, band);
}

void find_ribbons(blender *b)
{
    const body *old = b->old;
    b->edge_ribbons = NEW_ARRAY(b->work->scratch, uint32_t, old->edges.count);
    for (uint32_t i = 0; i < old->edges.count; i++)
        b->edge_ribbons[i] = NONE;
    for (uint32_t i = 0; i < b->choice->order.count; i++) {
        uint32_t edge_index = b->choice->order.items[i], half = old->edges.items[edge_index].coedge;
        if (b->choice->roles.items[edge_index] == EDGE_BLENDED && b->edge_ribbons[edge_index] == NONE)
            add_ribbon(b, half_opposes_edge(old, half) ? half_mate(old, half) : half);
    }
}

void cover_ribbon(blender *b, const ribbon *band)
{
    if (band->guide.length > LONGEST_COVER_SIZES * b->size || band->guide.is_closed)
        return;
    for (uint32_t i = 0; i < band->halves.count; i++) {
        curve_span span = half_span(b->old, band->halves.items[i]);
        PUSH(b->work->scratch, b->covers,
             (cover){band->halves.items[i], {span_point(span, 0), span_point(span, 1)}});
    }
}
