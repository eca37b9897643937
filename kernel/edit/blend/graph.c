/* Adding to the graph of links. */
#include "kernel/edit/blend/blender.h"
#include "kernel/edit/extended_face.h"
#include "kernel/geometry/extend.h"
#include "kernel/geometry/recognise.h"
#include "kernel/geometry/simple_span.h"
#include "kernel/geometry/spline_fit.h"

/* In sizes: how far an edge may have to be lengthened. */
#define LENGTHENING_SIZES 6
/* Of the tolerance: how true a line or circle must be to stand for a curve. */
#define SIMPLE_CURVE_FRACTION 0.1

enum { ACROSS_POINTS = 9, MOST_ACROSS_SITES = 200 };

static uint32_t nearest_ribbon(const blender *b, vec3 point)
{
    uint32_t nearest = NONE;
    double least = INFINITY;
    for (uint32_t i = 0; i < b->ribbons.count; i++) {
        index_array halves = b->ribbons.items[i].halves;
        for (uint32_t k = 0; k < halves.count; k++) {
            double distance = trim_nearest(&b->old->coedges.items[halves.items[k]].trim, point).distance;
            nearest = distance < least ? i : nearest;
            least = lesser(distance, least);
        }
    }
    return nearest;
}

bool blend_fails(blender *b, uint32_t owner, vec3 point, const char *what)
{
    if (owner == NONE || !b->ribbons.items[owner].halves.count)
        owner = nearest_ribbon(b, point);
    for (uint32_t i = 0; i < b->failures.count; i++)
        if (b->failures.items[i].owner == owner)
            return false;
    PUSH(b->work->scratch, b->failures, (blend_failure){{what, .point = point}, .owner = owner});
    return false;
}

bool blend_overlaps(blender *b, uint32_t owner, vec3 point)
{
    return blend_fails(b, owner, point, "the blend runs into another, or off its faces");
}

void begin_graph(blender *b)
{
    const body *old = b->old;
    arena *scratch = b->work->scratch;
    for (uint32_t i = 0; i < old->vertices.count; i++)
        add_junction(b, old->vertices.items[i].point, UNDECIDED);
    for (uint32_t i = 0; i < old->edges.count; i++) {
        const edge *line = &old->edges.items[i];
        add_link(b, line->span, line->vertices[0], line->vertices[1],
                 b->choice->roles.items[i] >= EDGE_BLENDED ? DROPPED : UNDECIDED, NONE);
    }
    for (uint32_t i = 0; i < old->faces.count; i++)
        PUSH(scratch, b->faces, (blend_face){old->faces.items[i], NULL, NONE, NONE, NONE});
    b->half_boxes = NEW_ARRAY(scratch, box3, old->coedges.count);
    for (uint32_t i = 0; i < old->coedges.count; i++) {
        const trim *path = &old->coedges.items[i].trim;
        b->half_boxes[i] = box3_grown(trim_box(path), trim_slack(path));
    }
}

uint32_t add_junction(blender *b, vec3 point, fate state)
{
    sets_add(b->work->scratch, &b->same_junctions);
    return PUSH(b->work->scratch, b->junctions, (junction){point, state});
}

uint32_t add_link(blender *b, curve_span span, uint32_t from, uint32_t to, fate state, uint32_t owner)
{
    return PUSH(b->work->scratch, b->links, (blend_link){span, {from, to}, .fate = state, .owner = owner});
}

void add_link_use(blender *b, uint32_t link, uint32_t face_index, bool is_left, const vec2 *middle)
{
    arena *scratch = b->work->scratch;
    PUSH(scratch, b->links.items[link].uses,
         (link_use){face_index, is_left,
                    middle ? COPY_ARRAY(scratch, trim_sample, &(trim_sample){.uv = *middle}, 1) : NULL,
                    middle != NULL});
}

uint32_t add_blend_face(blender *b, uint32_t like, uint32_t source, uint32_t owner)
{
    const face *neighbour = &b->faces.items[like].shape;
    attributes *origin = NEW(b->work->keep, attributes);
    if (neighbour->attributes)
        *origin =
            (attributes){.colour = neighbour->attributes->colour, .level = neighbour->attributes->level};
    face shape = {.group = neighbour->group,
                  .is_of_declared_solid = neighbour->is_of_declared_solid,
                  .attributes = origin,
                  .identity =
                      identity_as_source(b->work->keep, b->old->edges.items[source].identity, OF_EDGE, 0)};
    return PUSH(b->work->scratch, b->faces, (blend_face){shape, NULL, NONE, NONE, owner});
}

void shape_blend_face(blender *b, uint32_t index, const surface *support, box2 bounds, vec2 uv, vec3 outward)
{
    blend_face *made = &b->faces.items[index];
    element patch = whole_surface(support);
    patch.bounds = bounds;
    vec3 normal;
    surface_point_and_normal(support, uv, &normal);
    made->patch = COPY_ARRAY(b->work->scratch, element, &patch, 1);
    made->shape.surface = support;
    made->shape.bounds = bounds;
    made->shape.reversed = v3_dot(normal, outward) < 0;
}

typedef struct line_on_patch {
    const element *patch;
    vec2 ends[2];
} line_on_patch;

static vec3 point_on_patch(const void *data, double t)
{
    const line_on_patch *line = data;
    return element_at(line->patch, v2_lerp(line->ends[0], line->ends[1], t)).point;
}

curve_span span_across_face(blender *b, uint32_t face_index, vec2 from, vec2 to)
{
    line_on_patch line = {footing_on(b, face_index).patch, {from, to}};
    vec3 points[ACROSS_POINTS];
    real_array sites = {0};
    for (int i = 0; i < ACROSS_POINTS; i++) {
        PUSH(b->work->scratch, sites, i / (ACROSS_POINTS - 1.0));
        points[i] = point_on_patch(&line, LAST(sites));
    }
    double error = 0;
    if (v3_distance(points[0], points[ACROSS_POINTS - 1]) <= SIMPLE_CURVE_FRACTION * b->tolerance)
        return (curve_span){NULL, 0, 1};
    curve_span simple =
        recognise_curve(b->work->keep, points, ACROSS_POINTS, SIMPLE_CURVE_FRACTION * b->tolerance, &error);
    if (simple.curve)
        return simple;
    curve_fit fit = {point_on_patch, NULL, &line, b->tolerance / 2, MOST_ACROSS_SITES};
    return curve_whole(curve_nurbs(b->work->keep, fit_curve(b->work->keep, &fit, sites, &error), 0, 1));
}

curve_span longer_edge(blender *b, uint32_t edge_index)
{
    blend_link *link = &b->links.items[edge_index];
    if (link->longer.curve)
        return link->longer;
    arena *keep = b->work->keep;
    curve_span span = link->span;
    const curve *path =
        curve_with_range(keep, span.curve, lesser(span.from, span.to), greater(span.from, span.to));
    double length = LENGTHENING_SIZES * b->size;
    if (curve_is_circle(path))
        length = lesser(length, v3_length(path->conic.x) * (FULL_TURN - path->end + path->start) / 3);
    else if (path->kind != CURVE_LINE)
        length = lesser(length, span_length(b->work->scratch, span));
    for (int end = 0; end < 2 && link->ends[0] != link->ends[1] && length > 0; end++)
        path = curve_lengthened(keep, path, end, length);
    return link->longer = span.from < span.to ? curve_whole(path) : span_reversed(curve_whole(path));
}

/* A point beyond the edge's end cuts its extension. */
double edge_parameter_near(blender *b, uint32_t edge_index, vec3 point)
{
    curve_span span = b->links.items[edge_index].span;
    double t = curve_nearest(b->work->scratch, span, point);
    if (lesser(fabs(t - span.from), fabs(t - span.to)) > PARAMETER_STEP_FRACTION * fabs(span.to - span.from))
        return t;
    return curve_nearest_from(longer_edge(b, edge_index), point, t);
}

void cut_half_edge(blender *b, uint32_t half, uint32_t junction_index, bool keeps_following)
{
    uint32_t edge_index = half_edge(b->old, half);
    double t = edge_parameter_near(b, edge_index, b->junctions.items[junction_index].point);
    PUSH(b->work->scratch, b->links.items[edge_index].cuts,
         (link_cut){t, junction_index, keeps_following != half_opposes_edge(b->old, half)});
}
