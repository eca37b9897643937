/* From a body to the public facts about it. Those speak of a face's outward normal, not of its surface's. */
#include "kernel/geometry/recognise.h"
#include "kernel/geometry/spline_fit.h"
#include "kernel/geometry/types.h"
#include "kernel/math/tolerances.h"
#include "kernel/query/analytic.h"
#include "kernel/query/answers.h"
#include "kernel/query/convexity.h"
#include "kernel/query/walk/topology.h"

enum { MOST_SPOT_ATTEMPTS = 8, RECOGNISED_STEPS = 24 };

typedef struct description {
    ik_topology *topology;
    uint32_t number;
    const walked_part *part;
    const body *solid;
    index_array *vertex_ends; /* by vertex: 2 * edge + end */
} description;

static ik_id id_of(const description *d, topology_kind kind, uint32_t index)
{
    return body_identity(d->solid, kind, index)->id;
}

static ik_coedge public_coedge(const description *d, uint32_t index)
{
    const coedge *use = &d->solid->coedges.items[index];
    uint32_t face_index = coedge_face(d->solid, index);
    return (ik_coedge){id_of(d, OF_EDGE, use->edge), id_of(d, OF_FACE, face_index),
                       use->reversed != d->solid->faces.items[face_index].reversed};
}

static void describe_loop(job *work, const description *d, uint32_t index)
{
    const body *solid = d->solid;
    const loop *cycle = &solid->loops.items[index];
    ARRAY(ik_coedge) uses = {0};
    uint32_t at = cycle->coedge;
    do {
        PUSH(work->keep, uses, public_coedge(d, at));
        at = solid->faces.items[cycle->face].reversed ? solid->coedges.items[at].previous
                                                      : solid->coedges.items[at].next;
    } while (at != cycle->coedge);
    d->topology->loops.items[d->part->first_loop + index] = (ik_face_loop){
        sizeof(ik_face_loop), id_of(d, OF_FACE, cycle->face), cycle->is_outer, uses.items, uses.count};
}

static void list_neighbours(job *work, const description *d, uint32_t index, ik_face *facts)
{
    real_array all = {0};
    FOR_EACH_COEDGE_OF_FACE (use, d->solid, index)
        FOR_EACH_COEDGE_OF_EDGE (mate, d->solid, d->solid->coedges.items[use].edge)
            if (coedge_face(d->solid, mate) != index)
                PUSH(work->scratch, all, id_of(d, OF_FACE, coedge_face(d->solid, mate)));
    sort_reals(&all);
    index_array distinct = {0};
    for (uint32_t i = 0; i < all.count; i++)
        if (i == 0 || all.items[i] != all.items[i - 1])
            PUSH(work->keep, distinct, (ik_id)all.items[i]);
    facts->neighbours = distinct.items;
    facts->neighbour_count = distinct.count;
}

static void describe_surface(const face_region *region, vec3 normal, ik_face *facts)
{
    analytic form = recognise_analytic(&region->patch, COINCIDENT_FRACTION * box3_diagonal(region->box));
    facts->type = surface_type(region->patch.surface);
    facts->shape = analytic_type(form.kind);
    if (form.kind == ANALYTIC_NONE)
        return;
    if (form.kind == ANALYTIC_CONE &&
        v3_dot(v3_sub(v3(facts->point[0], facts->point[1], facts->point[2]), form.origin), form.axis) < 0)
        form.axis = v3_scale(form.axis, -1);
    put_vector(facts->origin, form.origin);
    put_vector(facts->axis, form.kind == ANALYTIC_PLANE    ? normal
                            : form.kind == ANALYTIC_SPHERE ? v3(0, 0, 0)
                                                           : form.axis);
    facts->radius = form.kind == ANALYTIC_CONE ? 0 : fabs(form.radius);
    facts->tube_radius = form.kind == ANALYTIC_TORUS ? form.tube : 0;
    facts->half_angle = form.kind == ANALYTIC_CONE ? atan(fabs(form.slope)) / DEGREE : 0;
}

static void describe_face(job *work, void *data, uint32_t index)
{
    const description *d = data;
    const face *shape = &d->solid->faces.items[index];
    const face_region *region = &d->part->whole.faces[index];
    attributes origin = shape->attributes ? *shape->attributes : (attributes){0};
    box2 box = face_parameter_box(d->solid, index);
    ik_face facts = {.size = sizeof facts,
                     .part = d->number,
                     .entity = origin.source.entity,
                     .level = origin.level,
                     .name = attributes_title(&origin),
                     .has_color = origin.colour.is_set,
                     .color = {origin.colour.red, origin.colour.green, origin.colour.blue},
                     .is_reversed = shape->reversed,
                     .low = {box.low.u, box.low.v},
                     .high = {box.high.u, box.high.v},
                     .shells = {d->part->first_shell + shape->shells[shape->reversed],
                                d->part->first_shell + shape->shells[!shape->reversed]},
                     .first_loop = d->part->first_loop + shape->first_loop,
                     .loop_count = shape->loop_count};
    spot inner = {.uv = region->rims.items->trim.samples->uv};
    for (int attempt = 0; attempt < MOST_SPOT_ATTEMPTS && !region_inner_spot(region, attempt, &inner);)
        attempt++;
    vec3 normal;
    put_vector(facts.point, surface_point_and_normal(shape->surface, inner.uv, &normal));
    normal = v3_scale(normal, shape->reversed ? -1 : 1);
    put_vector(facts.normal, normal);
    describe_surface(region, normal, &facts);
    list_neighbours(work, d, index, &facts);
    for (uint32_t i = 0; i < shape->loop_count; i++)
        describe_loop(work, d, shape->first_loop + i);
    d->topology->faces[d->part->first.at[OF_FACE] + index] = facts;
}

static void describe_curve(arena *scratch, curve_span span, ik_edge *facts)
{
    double low = lesser(span.from, span.to), high = greater(span.from, span.to), error = 0;
    real_array places = curve_sites(scratch, span.curve, low, high);
    for (int i = 1; i < RECOGNISED_STEPS; i++)
        PUSH(scratch, places, lerp(low, high, (i + SKEW_DIRECTION.x - 0.5) / RECOGNISED_STEPS));
    sort_reals(&places);
    vec3 *points = NEW_ARRAY(scratch, vec3, places.count);
    for (uint32_t i = 0; i < places.count; i++)
        points[span.from < span.to ? i : places.count - 1 - i] = curve_point(span.curve, places.items[i]);
    facts->length = curve_length(span.curve, low, high);
    put_vector(facts->middle, span_point(span, 0.5));
    curve_span simple =
        recognise_curve(scratch, points, places.count, COINCIDENT_FRACTION * facts->length, &error);
    facts->type = curve_type(span.curve);
    facts->shape = !simple.curve                      ? IK_CURVE_OTHER
                   : simple.curve->kind == CURVE_LINE ? IK_CURVE_LINE
                                                      : IK_CURVE_CIRCLE;
    if (!simple.curve)
        return;
    vec3 x = simple.curve->conic.x,
         direction = facts->shape == IK_CURVE_LINE ? x : v3_cross(x, simple.curve->conic.y);
    put_vector(facts->origin, facts->shape == IK_CURVE_LINE ? points[0] : simple.curve->conic.origin);
    put_vector(facts->axis, v3_unit(v3_scale(direction, simple.to - simple.from)));
    facts->radius = facts->shape == IK_CURVE_LINE ? 0 : v3_length(x);
}

static void describe_edge(job *work, void *data, uint32_t index)
{
    const description *d = data;
    const edge *line = &d->solid->edges.items[index];
    convexity meeting = edge_convexity(d->solid, index);
    ARRAY(ik_coedge) uses = {0};
    FOR_EACH_COEDGE_OF_EDGE (use, d->solid, index)
        PUSH(work->keep, uses, public_coedge(d, use));
    ik_edge facts = {
        .size = sizeof facts,
        .part = d->number,
        .vertices = {id_of(d, OF_VERTEX, line->vertices[0]), id_of(d, OF_VERTEX, line->vertices[1])},
        .is_pole = !line->span.curve,
        .tolerance = line->tolerance,
        .convexity = meeting.kind,
        .angle = meeting.sharpest / DEGREE,
        .uses = uses.items,
        .use_count = uses.count};
    if (line->span.curve)
        describe_curve(work->scratch, line->span, &facts);
    else
        put_vector(facts.middle, d->solid->vertices.items[line->vertices[0]].point);
    d->topology->edges[d->part->first.at[OF_EDGE] + index] = facts;
}

static void describe_vertex(job *work, void *data, uint32_t index)
{
    const description *d = data;
    const body *solid = d->solid;
    index_array ids = {0}, ends = d->vertex_ends[index];
    for (uint32_t i = 0; i < ends.count; i++) {
        uint32_t edge_index = ends.items[i] / 2, use = solid->edges.items[edge_index].coedge;
        if (has_index(&ids, id_of(d, OF_EDGE, edge_index)))
            continue;
        index_array fan = {&edge_index, 1, 1};
        if (use != NONE)
            fan = edges_round_vertex(work->scratch, solid,
                                     ends.items[i] % 2 ? solid->coedges.items[use].next : use);
        for (uint32_t k = 0; k < fan.count; k++)
            if (!has_index(&ids, id_of(d, OF_EDGE, fan.items[k])))
                PUSH(work->keep, ids, id_of(d, OF_EDGE, fan.items[k]));
    }
    const vertex *corner = &solid->vertices.items[index];
    d->topology->vertices[d->part->first.at[OF_VERTEX] + index] =
        (ik_vertex){sizeof(ik_vertex), d->number, {corner->point.x, corner->point.y, corner->point.z},
                    corner->tolerance, ids.items, ids.count};
}

static void describe_regions(job *work, const description *d)
{
    const body *solid = d->solid;
    typedef ARRAY(ik_face_use) use_list;
    typedef ARRAY(size_t) shell_list;
    use_list *uses = NEW_ZEROED(work->scratch, use_list, solid->shells.count);
    shell_list *shells = NEW_ZEROED(work->scratch, shell_list, solid->regions.count);
    for (uint32_t use = 0; use < 2 * solid->faces.count; use++) {
        const face *shape = &solid->faces.items[use / 2];
        PUSH(work->keep, uses[shape->shells[use % 2]],
             (ik_face_use){shape->identity.id, use % 2 != shape->reversed});
    }
    for (uint32_t i = 0; i < solid->shells.count; i++) {
        const shell *wall = &solid->shells.items[i];
        shell_list *list = &shells[wall->region];
        PUSH(work->keep, *list, d->part->first_shell + i);
        if (wall->is_outer) {
            LAST(*list) = list->items[0];
            list->items[0] = d->part->first_shell + i;
        }
        d->topology->shells.items[d->part->first_shell + i] =
            (ik_shell){sizeof(ik_shell), d->part->facts.first_region + wall->region,
                       wall->is_outer,   wall->is_closed,
                       uses[i].items,    uses[i].count};
    }
    for (uint32_t i = 0; i < solid->regions.count; i++)
        d->topology->regions.items[d->part->facts.first_region + i] = (ik_region){
            sizeof(ik_region), d->number, solid->regions.items[i].is_solid, shells[i].items, shells[i].count};
}

void describe_part(job *work, ik_topology *topology, uint32_t part_index)
{
    const walked_part *walked = &topology->parts.items[part_index];
    const body *solid = &walked->body;
    description d = {topology, part_index, walked, solid,
                     NEW_ZEROED(work->scratch, index_array, solid->vertices.count)};
    for (uint32_t end = 0; end < 2 * solid->edges.count; end++)
        if (solid->edges.items[end / 2].span.curve)
            PUSH(work->scratch, d.vertex_ends[solid->edges.items[end / 2].vertices[end % 2]], end);
    job_for_each(work, solid->faces.count, describe_face, &d);
    job_for_each(work, solid->edges.count, describe_edge, &d);
    job_for_each(work, solid->vertices.count, describe_vertex, &d);
    describe_regions(work, &d);
}
