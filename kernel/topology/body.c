#include "kernel/topology/body.h"

#include "kernel/base/parallel.h"
#include "kernel/geometry/curvature.h"
#include "kernel/math/tolerances.h"

/* Faces are compared this far from an edge, as a fraction of its length, which tells tangent ones apart. */
#define OFFSET_FRACTION 2e-3

void body_add_wire(arena *memory, body *solid, curve_span span, const attributes *origin)
{
    uint32_t start = PUSH(memory, solid->vertices, (vertex){.point = curve_point(span.curve, span.from)});
    uint32_t end = PUSH(memory, solid->vertices, (vertex){.point = curve_point(span.curve, span.to)});
    PUSH(memory, solid->edges, (edge){span, {start, end}, NONE, .attributes = origin});
}

void body_add_point(arena *memory, body *solid, vec3 point, const attributes *origin)
{
    PUSH(memory, solid->vertices, (vertex){.point = point, .attributes = origin});
}

box2 face_parameter_box(const body *solid, uint32_t face_index)
{
    box2 box = box2_empty();
    FOR_EACH_COEDGE_OF_FACE (use, solid, face_index)
        for (uint32_t i = 0; i < solid->coedges.items[use].trim.count; i++)
            box = box2_with(box, solid->coedges.items[use].trim.samples[i].uv);
    return box;
}

coedge_range face_coedge_range(const body *solid, uint32_t face_index)
{
    coedge_range range = {NONE, 0};
    FOR_EACH_COEDGE_OF_FACE (use, solid, face_index)
        range = (coedge_range){use < range.first ? use : range.first, use > range.last ? use : range.last};
    return range;
}

bool face_has_seam_or_pole(const body *solid, uint32_t face_index)
{
    FOR_EACH_COEDGE_OF_FACE (use, solid, face_index) {
        const coedge *side = &solid->coedges.items[use];
        if (side->trim.is_degenerate ||
            (side->radial != use && coedge_face(solid, side->radial) == face_index))
            return true;
    }
    return false;
}

box3 face_rough_box(const body *solid, uint32_t face_index)
{
    box3 box = box3_empty();
    bool may_bulge = false;
    coedge_range range = face_coedge_range(solid, face_index);
    bool is_plane = surface_is_plane(solid->faces.items[face_index].surface);
    FOR_EACH_COEDGE_OF_FACE (use, solid, face_index) {
        const coedge *c = &solid->coedges.items[use];
        if (is_plane && !solid->loops.items[c->loop].is_outer)
            break;
        box = box3_union(box, trim_box(&c->trim));
        may_bulge |= c->trim.is_degenerate || coedge_meets_own_face(solid, use, range);
    }
    /* Only a face that closes on itself can be much larger than its boundary. */
    const int steps = 4;
    box2 parameters = may_bulge ? face_parameter_box(solid, face_index) : box2_empty();
    for (int i = 0; i < steps * (steps + 1) && may_bulge; i++) {
        int row = i / steps;
        vec2 uv = v2(lerp(parameters.low.u, parameters.high.u, (double)(i % steps) / steps),
                     lerp(parameters.low.v, parameters.high.v, (double)row / steps));
        box = box3_with(box, surface_point(solid->faces.items[face_index].surface, uv));
    }
    return box;
}

box3 faces_rough_box(const body *solid)
{
    box3 box = box3_empty();
    for (uint32_t i = 0; i < solid->faces.count; i++)
        box = box3_union(box, face_rough_box(solid, i));
    return box;
}

typedef struct face_boxing {
    const body *solid;
    box3 *boxes;
} face_boxing;

static void box_faces(job *work, void *data, uint32_t first, uint32_t end)
{
    const face_boxing *task = data;
    (void)work;
    for (uint32_t i = first; i < end; i++)
        task->boxes[i] = face_rough_box(task->solid, i);
}

box3 *face_rough_boxes(job *work, const body *solid, box3 *whole)
{
    face_boxing task = {solid, NEW_ARRAY(work->scratch, box3, solid->faces.count)};
    job_for_ranges(work, solid->faces.count, box_faces, &task);
    *whole = box3_empty();
    for (uint32_t i = 0; i < solid->faces.count; i++)
        *whole = box3_union(*whole, task.boxes[i]);
    return task.boxes;
}

box3 body_rough_box(const body *solid)
{
    box3 box = faces_rough_box(solid);
    for (uint32_t i = 0; i < solid->vertices.count; i++)
        box = box3_with(box, solid->vertices.items[i].point);
    for (const edge *wire = solid->edges.items; wire < solid->edges.items + solid->edges.count; wire++)
        for (int k = 1; k < 4 && wire->coedge == NONE; k++)
            box =
                box3_with(box, curve_point(wire->span.curve, lerp(wire->span.from, wire->span.to, k / 4.0)));
    return box;
}

bool body_has_solid(const body *solid)
{
    for (uint32_t i = 0; i < solid->regions.count; i++)
        if (solid->regions.items[i].is_solid)
            return true;
    return false;
}

uint32_t body_free_edge_count(const body *solid)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < solid->edges.count; i++)
        count += edge_is_free(solid, i);
    return count;
}

typedef struct face_link {
    uint32_t faces[2]; /* the first is NONE where a coedge links nothing */
    bool differ;
} face_link;

typedef struct link_listing {
    const body *solid;
    face_link *links;
} link_listing;

static void list_links(job *work, void *data, uint32_t first, uint32_t end)
{
    const link_listing *list = data;
    const body *solid = list->solid;
    (void)work;
    for (uint32_t i = first; i < end; i++) {
        const coedge *use = &solid->coedges.items[i], *mate = &solid->coedges.items[use->radial];
        list->links[i] = use->radial > i && mate->radial == i
                             ? (face_link){{coedge_face(solid, i), coedge_face(solid, use->radial)},
                                           use->reversed == mate->reversed}
                             : (face_link){{NONE, NONE}, false};
    }
}

/* In a large body the mates are far from the cache, so all threads look them up before one unites them. */
disjoint_sets body_sheets(job *work, const body *solid)
{
    disjoint_sets sheets = sets_make(work->scratch, solid->faces.count);
    arena_mark mark = arena_save(work->scratch);
    link_listing list = {solid, NEW_ARRAY(work->scratch, face_link, solid->coedges.count)};
    job_for_rows(work, solid->coedges.count, 0, list_links, &list);
    for (const face_link *link = list.links; link < list.links + solid->coedges.count; link++)
        if (link->faces[0] != NONE)
            sets_unite(&sheets, link->faces[0], link->faces[1], link->differ);
    job_rewind_scratch(work, mark);
    return sheets;
}

/* It visits the ends of coedges, 2 * coedge + end: across each face's corner, and then round the next edge.
 */
index_array edges_round_vertex(arena *memory, const body *solid, uint32_t use)
{
    index_array edges = {0}, seen = {0}, waiting = {0};
    PUSH(memory, waiting, 2 * use);
    while (waiting.count) {
        uint32_t at = waiting.items[--waiting.count], end = at % 2;
        if (has_index(&seen, at))
            continue;
        PUSH(memory, seen, at);
        const coedge *side = &solid->coedges.items[at / 2];
        if (!side->trim.is_degenerate && !has_index(&edges, side->edge))
            PUSH(memory, edges, side->edge);
        PUSH(memory, waiting,
             side->trim.is_degenerate
                 ? at ^ 1
                 : 2 * side->radial +
                       (end ^ (side->reversed != solid->coedges.items[side->radial].reversed)));
        PUSH(memory, waiting, end ? 2 * side->next : 2 * side->previous + 1);
    }
    return edges;
}

double cycle_parameter_area(const body *solid, uint32_t start)
{
    vec2 origin = solid->coedges.items[start].trim.samples->uv, last = v2(0, 0);
    double twice = 0;
    FOR_EACH_COEDGE_OF_CYCLE (use, solid, start) {
        const trim *path = &solid->coedges.items[use].trim;
        for (uint32_t i = 0; i < path->count; i++) {
            vec2 at = v2_sub(path->samples[i].uv, origin);
            twice += v2_cross(last, at);
            last = at;
        }
    }
    return twice / 2;
}

vec3 coedge_inward(const body *solid, uint32_t use, vec3 point)
{
    const trim *path = &solid->coedges.items[use].trim;
    const face *this_face = &solid->faces.items[coedge_face(solid, use)];
    double t = trim_nearest(path, point).t;
    /* A hair inside the bounds, since the edge may lie on a crease. */
    vec2 uv = v2_lerp(box2_clamp(this_face->bounds, trim_at(path, this_face->surface, t).uv),
                      v2_lerp(this_face->bounds.low, this_face->bounds.high, 0.5), PARAMETER_STEP_FRACTION);
    vec3 normal, tangent;
    surface_point_and_normal(this_face->surface, uv, &normal);
    curve_evaluate(path->curve, t, &tangent);
    return v3_unit(v3_scale(v3_cross(normal, tangent), trim_end(path, 1)->t - trim_end(path, 0)->t));
}

uint32_t *body_closed_sheets(job *work, const body *solid)
{
    arena *memory = work->scratch;
    disjoint_sets sheets = body_sheets(work, solid);
    bool *is_open = NEW_ZEROED(memory, bool, solid->faces.count);
    for (uint32_t i = 0; i < solid->edges.count; i++)
        if (edge_is_free(solid, i))
            is_open[sets_find(&sheets, coedge_face(solid, solid->edges.items[i].coedge))] = true;
    uint32_t *roots = NEW_ARRAY(memory, uint32_t, solid->faces.count);
    for (uint32_t i = 0; i < solid->faces.count; i++)
        roots[i] = is_open[sets_find(&sheets, i)] ? NONE : sets_find(&sheets, i);
    return roots;
}

double body_free_length(const body *solid)
{
    double length = 0;
    for (uint32_t i = 0; i < solid->edges.count; i++)
        length += edge_is_free(solid, i)
                      ? trim_length(&solid->coedges.items[solid->edges.items[i].coedge].trim)
                      : 0;
    return length;
}

double coedge_radial_angle(const body *solid, uint32_t use, curve_span span)
{
    const trim *path = &solid->coedges.items[use].trim;
    const face *this_face = &solid->faces.items[coedge_face(solid, use)];
    vec3 tangent, by[2],
        point = curve_evaluate(span.curve, lerp(span.from, span.to, SKEW_DIRECTION.x), &tangent);
    transform frame = transform_frame(point, v3_scale(tangent, span.to - span.from), v3(0, 0, 0));
    vec2 uv = v2_lerp(
        box2_clamp(this_face->bounds, trim_at(path, this_face->surface, trim_nearest(path, point).t).uv),
        v2_lerp(this_face->bounds.low, this_face->bounds.high, 0.5), ROUNDING_FRACTION);
    vec3 start = surface_evaluate(this_face->surface, uv, by),
         way = v3_scale(coedge_inward(solid, use, point), OFFSET_FRACTION * trim_length(path));
    way = v3_sub(surface_point(this_face->surface, v2_add(uv, parameter_change(by, way))), start);
    return greater(atan2(v3_dot(way, frame.y), v3_dot(way, frame.x)), -PI);
}
