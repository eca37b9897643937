#include "kernel/edit/blend/cutter.h"

#include "kernel/boolean/boolean.h"
#include "kernel/construct/construct.h"
#include "kernel/edit/check.h"
#include "kernel/geometry/interpolate.h"
#include "kernel/geometry/recognise.h"
#include "kernel/heal/repair.h"
#include "kernel/query/measure/regions.h"

/* Of its width: how far a chamfer goes on past each rail, so that it crosses the face there. */
#define OVERSHOOT_FRACTION 0.1
/* Of the gap between two edges: how far the second may begin from where the first would go on. */
#define IN_LINE_FRACTION 0.1

enum { MOST_CUTTER_HALVINGS = 2, CUBIC = 3 };

/* Of a rail's distance from the edge: how far the apex lies beyond the edge. High walls fold where the edge
 * curves, and low ones cross a blend that twists, so each is tried. */
static const double APEX_FRACTIONS[] = {0.5, 0.2, 1.2};

const attributes CUTTER_WALL = {0};

static vec3 apex_of(const ribbon *band, const cross_section *at)
{
    vec3 middle = section_middle(at), edge_point = guide_at(&band->guide, at->place).point,
         towards = edge_point;
    if (band->rule != BY_DISTANCE) {
        weighted_point points[MOST_PROFILE_POINTS];
        profile_points((profile){.arcs = 2}, at, NULL, band->sense, points);
        towards = unweighted(points[2]);
    }
    vec3 way = v3_unit(v3_sub(towards, middle));
    return v3_add_scaled(middle, way,
                         v3_dot(v3_sub(edge_point, middle), way) +
                             band->apex * v3_distance(at->points[0], edge_point));
}

static curve_span apex_span(blender *b, const ribbon *band, const stretch *part)
{
    arena *scratch = b->work->scratch;
    uint32_t count = part->sections.count;
    vec3 *points = NEW_ARRAY(scratch, vec3, count);
    weighted_point *values = NEW_ARRAY(scratch, weighted_point, count);
    real_array sites = {0};
    for (uint32_t i = 0; i < count; i++) {
        points[i] = apex_of(band, &part->sections.items[i]);
        values[i] = weighted(points[i], 1);
        PUSH(scratch, sites, part->marks[0][i].t);
    }
    curve_span simple = recognise_curve(b->work->keep, points, count, b->tolerance / 2, &(double){0});
    if (simple.curve && simple.curve->kind == part->rail_curves[0]->kind)
        return simple;
    nurbs_curve spline =
        strip_curve(strip_through(b->work->keep, &(interpolation){sites, values, 1, CUBIC, {0}}));
    return curve_whole(curve_nurbs(b->work->keep, spline, sites.items[0], LAST(sites)));
}

static curve_span line_between(blender *b, vec3 from, vec3 to)
{
    return curve_whole(curve_line(b->work->keep, from, to));
}

static void add_wall(blender *b, curve_span rail, curve_span apex, loose_body *faces)
{
    loose_face wall = {0};
    bool is_straight = rail.curve->kind == CURVE_LINE && apex.curve->kind == CURVE_LINE &&
                       v3_distance(span_point(rail, 0), span_point(apex, 0)) > b->near &&
                       v3_distance(span_point(rail, 1), span_point(apex, 1)) > b->near;
    if (!is_straight ||
        flat_face(b->work,
                  (curve_span[]){rail, line_between(b, span_point(rail, 1), span_point(apex, 1)),
                                 span_reversed(apex),
                                 line_between(b, span_point(apex, 0), span_point(rail, 0))},
                  4, &wall))
        wall = (loose_face){.surface = surface_ruled(b->work->keep, rail, apex), .bounded_by_range = true};
    wall.attributes = &CUTTER_WALL;
    PUSH(b->work->scratch, faces->faces, wall);
}

static void add_stretch(blender *b, const ribbon *band, const stretch *part, loose_body *faces)
{
    const face *shape = &b->faces.items[part->face].shape;
    PUSH(b->work->scratch, faces->faces,
         (loose_face){.surface = surface_with_range(b->work->keep, part->surface, part->inside),
                      .bounded_by_range = true,
                      .attributes = shape->attributes,
                      .identity = shape->identity});
    curve_span apex = apex_span(b, band, part);
    for (int side = 0; side < 2; side++)
        add_wall(b, b->links.items[part->rails[side]].span, apex, faces);
}

static void add_end(blender *b, const ribbon *band, const stretch *part, int end, loose_body *faces)
{
    uint32_t index = end ? part->sections.count - 1 : 0;
    curve_span across = span_across_face(b, part->face, part->marks[0][index].uv, part->marks[1][index].uv);
    if (!across.curve)
        return;
    vec3 apex = apex_of(band, &part->sections.items[index]);
    loose_face cap;
    if (flat_face(b->work,
                  (curve_span[]){across, line_between(b, span_point(across, 1), apex),
                                 line_between(b, apex, span_point(across, 0))},
                  3, &cap))
        return;
    cap.attributes = &CUTTER_WALL;
    PUSH(b->work->scratch, faces->faces, cap);
}

/* How far apart neighbouring stretches may end. */
static double widest_joint(const ribbon *band)
{
    double gap = 0;
    for (uint32_t i = !band->guide.is_closed; i < band->stretches.count; i++) {
        const stretch *after = &band->stretches.items[i], *before = i ? after - 1 : &LAST(band->stretches);
        for (int side = 0; side < 2; side++)
            gap = greater(gap, v3_distance(before->marks[side][before->sections.count - 1].point,
                                           after->marks[side]->point));
        gap = greater(
            gap, v3_distance(apex_of(band, &LAST(before->sections)), apex_of(band, after->sections.items)));
    }
    return gap;
}

static bool solid_of_stretches(blender *b, const ribbon *band, uint32_t first, uint32_t end, body *result)
{
    body loose = {0};
    loose_body faces = {.result = &loose, .is_quiet = true};
    const stretch *parts = band->stretches.items;
    for (uint32_t i = first; i < end; i++)
        add_stretch(b, band, &parts[i], &faces);
    if (!band->guide.is_closed || end - first < band->stretches.count) {
        add_end(b, band, &parts[first], 0, &faces);
        add_end(b, band, &parts[end - 1], 1, &faces);
    }
    if (build_faces(b->work, &faces, 1))
        return false;
    ik_heal_options options = {.size = sizeof options, .tolerance = 2 * (b->near + widest_joint(band))};
    body sewn = sew_body(b->work, &loose, &options, &(ik_heal_result){0});
    flaw found = {0};
    *result = checked_body(b->work, &sewn, (expectation){b->size, true, false}, &found);
    return !found.what && body_has_solid(result);
}

/* The joint that is nearest to half way. */
static uint32_t middle_joint(const ribbon *band, uint32_t first, uint32_t end)
{
    const stretch *parts = band->stretches.items;
    double middle = (parts[first].sections.items->place + LAST(parts[end - 1].sections).place) / 2;
    uint32_t best = first + 1;
    for (uint32_t i = best; i < end; i++)
        if (fabs(parts[i].sections.items->place - middle) < fabs(parts[best].sections.items->place - middle))
            best = i;
    return best;
}

static bool add_pieces(blender *b, cutter *tool, uint32_t first, uint32_t end, int halvings)
{
    body piece;
    if (solid_of_stretches(b, tool->band, first, end, &piece)) {
        PUSH(b->work->scratch, tool->pieces, piece);
        return true;
    }
    if (end - first < 2 || halvings == MOST_CUTTER_HALVINGS)
        return false;
    uint32_t middle = middle_joint(tool->band, first, end);
    return add_pieces(b, tool, first, middle, halvings + 1) && add_pieces(b, tool, middle, end, halvings + 1);
}

/* The one face at which a ribbon ends, or NONE. It `is_wall` where a ridge runs into material there, or
 * a valley into the air. */
static uint32_t find_end_face(const blender *b, const ribbon *band, int end, bool *is_wall)
{
    const body *old = b->old;
    uint32_t half = band->halves.items[end ? band->halves.count - 1 : 0];
    uint32_t left = half_beside(old, half, end), right = half_beside(old, half_mate(old, half), !end),
             beyond = coedge_face(old, half_mate(old, left));
    if (band->is_settled[end] || beyond != coedge_face(old, half_mate(old, right)))
        return NONE;
    double turns[] = {band->sense * angle_near_end(old, left, !end, 0),
                      band->sense * angle_near_end(old, right, end, 0)};
    *is_wall = turns[0] > 0;
    return turns[0] * turns[1] > 0 && lesser(fabs(turns[0]), fabs(turns[1])) > CREASE_ANGLE ? beyond : NONE;
}

/* How far past an end the next edge between the same two faces begins, if it lies in line and is blended too;
 * or else 0. */
static double gap_to_next_edge(const blender *b, const ribbon *band, int end)
{
    const body *old = b->old;
    uint32_t last = band->halves.items[end ? band->halves.count - 1 : 0], next = NONE;
    guide_spot corner = guide_at(&band->guide, end ? band->guide.length : 0);
    double least = band->margins[end];
    FOR_EACH_COEDGE_OF_FACE (half, old, coedge_face(old, last)) {
        if (coedge_face(old, half_mate(old, half)) != coedge_face(old, half_mate(old, last)))
            continue;
        vec3 start = old->vertices.items[half_vertex(old, half, !end)].point;
        double gap = v3_distance(start, corner.point);
        if (gap < least && gap > b->near &&
            v3_distance(guide_at(&band->guide, end ? band->guide.length + gap : -gap).point, start) <
                IN_LINE_FRACTION * gap) {
            least = gap;
            next = half_edge(old, half);
        }
    }
    return next != NONE && b->choice->roles.items[next] == EDGE_BLENDED ? least : 0;
}

/* Cuts off what lies above the frame's xy plane. The new end is a part of the face `like`, or with null a
 * wall.
 */
static void cut_piece_off(blender *b, transform frame, double reach, const face *like, body *piece)
{
    frame.origin = transform_point(&frame, v3(-reach, -reach, 0));
    body block;
    if (make_primitive(&(construction){b->work, frame, &CUTTER_WALL},
                       (primitive){PRIMITIVE_WEDGE, {2 * reach, 2 * reach, reach, 2 * reach}}, &block))
        return;
    block = body_with_regions(b->work, &block, NULL);
    for (face *side = block.faces.items; side < block.faces.items + block.faces.count && like; side++) {
        const transform *flat = &side->surface->frame;
        if (fabs(v3_dot(v3_sub(flat->origin, frame.origin), frame.z)) < reach / 2 &&
            fabs(v3_dot(v3_unit(v3_cross(flat->x, flat->y)), frame.z)) > 0.5) {
            side->attributes = like->attributes;
            side->identity = like->identity;
        }
    }
    flaw found = {0};
    body cut = combine_bodies(b->work, IK_BOOLEAN_SUBTRACT, piece, &block, 0, &found);
    *piece = found.what ? *piece : cut;
}

/* False unless the face is a plane, or a spline that is flat. */
static bool find_plane_of(const blender *b, const face *shape, transform *plane)
{
    if (surface_is_plane(shape->surface)) {
        *plane = shape->surface->frame;
        return true;
    }
    const nurbs_surface *net = surface_spline(shape->surface);
    if (!net)
        return false;
    vec3 normal, point = surface_point_and_normal(
                     shape->surface, v2_lerp(shape->bounds.low, shape->bounds.high, 0.5), &normal);
    *plane = transform_frame(point, normal, v3_perpendicular(normal));
    return nurbs_surface_is_flat(net, point, plane->z, b->tolerance);
}

/* Cuts a piece off flush with the flat face at its end, so that it spares what lies in line with it. But a
 * valley runs on over a rib to the next blended edge, and so does a ridge across a notch. */
static void stop_at_face(blender *b, const ribbon *band, int end, body *piece)
{
    bool is_wall = false;
    uint32_t index = find_end_face(b, band, end, &is_wall);
    if (index == NONE)
        return;
    double reach = 2 * (band->margins[end] + band->breadth), sign = end ? 1 : -1,
           gap = is_wall ? 0 : gap_to_next_edge(b, band, end);
    guide_spot corner = guide_at(&band->guide, (end ? band->guide.length : 0) + sign * gap);
    if (gap > 0) {
        cut_piece_off(
            b,
            transform_frame(corner.point, v3_scale(corner.tangent, sign), v3_perpendicular(corner.tangent)),
            reach, NULL, piece);
        return;
    }
    const face *shape = &b->old->faces.items[index];
    transform plane;
    if (!find_plane_of(b, shape, &plane))
        return;
    vec3 normal = v3_unit(v3_cross(plane.x, plane.y)),
         foot = v3_add_scaled(corner.point, normal, v3_dot(v3_sub(plane.origin, corner.point), normal));
    cut_piece_off(b, transform_frame(foot, v3_scale(normal, sign * v3_dot(normal, corner.tangent)), plane.x),
                  reach, shape, piece);
}

static void overshoot_rails(ribbon *band)
{
    band->overshoot = OVERSHOOT_FRACTION;
    for (stretch *part = band->stretches.items; part < band->stretches.items + band->stretches.count; part++)
        for (uint32_t i = 0; i < part->sections.count; i++)
            widen_section(&part->sections.items[i], band->overshoot);
}

cutter make_cutter(blender *b, ribbon *band)
{
    cutter tool = {.band = band};
    if (band->rule == BY_DISTANCE)
        overshoot_rails(band);
    if (!surface_ribbon(b, band))
        return tool;
    for (const stretch *part = band->stretches.items; part < band->stretches.items + band->stretches.count;
         part++)
        if (!part->rail_curves[0] || !part->rail_curves[1])
            return tool;
    lay_ribbon(b, band);
    bool is_made = false;
    for (size_t i = 0; i < COUNT_OF(APEX_FRACTIONS) && !is_made; i++) {
        band->apex = APEX_FRACTIONS[i];
        tool.pieces.count = 0;
        is_made = add_pieces(b, &tool, 0, band->stretches.count, 0);
    }
    if (!is_made)
        return (cutter){.band = band};
    stop_at_face(b, band, 0, tool.pieces.items);
    stop_at_face(b, band, 1, &LAST(tool.pieces));
    return tool;
}
