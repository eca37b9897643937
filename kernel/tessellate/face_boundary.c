/* A face's boundary as polygons in its chart, through the points of its edges. */
#include "kernel/math/tolerances.h"
#include "kernel/tessellate/face_mesher.h"

/* Shares of the chart: a degenerate edge shorter than this is one node, and two uses of an edge this near
 * each other are a slit, not a seam. */
#define POLE_LENGTH_SHARE 1e-2
#define SLIT_SHARE 1e-2

mesh_node mesher_node(const face_mesher *m, vec2 uv)
{
    mesh_node node = {.uv = box2_clamp(m->chart->bounds, uv), .name = FACE_POINT, .free_axis = -1};
    if (m->chart->is_flat) {
        node.point = transform_point(&m->chart->surface->frame, v3(uv.u, uv.v, 0));
        node.normal = m->chart->surface->frame.z;
    } else {
        node.point = surface_point_and_normal(m->chart->surface, node.uv, &node.normal);
    }
    node.output = node.point;
    return node;
}

void mesher_place_nodes(const face_mesher *m, uint32_t first, uint32_t end)
{
    for (uint32_t count = 0; first < end; first += count) {
        mesh_node *nodes = m->nodes.items + first;
        vec2 parameters[SAMPLES_AT_ONCE];
        oriented_point samples[SAMPLES_AT_ONCE];
        for (count = 0; count < SAMPLES_AT_ONCE && first + count < end; count++)
            parameters[count] = nodes[count].uv;
        surface_sample(m->chart->surface, parameters, count, samples);
        for (uint32_t i = 0; i < count; i++) {
            nodes[i].point = nodes[i].output = samples[i].point;
            nodes[i].normal = samples[i].normal;
        }
    }
}

/* Walks along a trim to the parameter at a rising share of its length. */
typedef struct trim_walk {
    const trim *path;
    double length, passed;
    uint32_t stretch;
} trim_walk;

static double walk_to(trim_walk *walk, double share)
{
    for (;; walk->stretch++) {
        const trim_sample *a = &walk->path->samples[walk->stretch], *b = a + 1;
        double length = v3_distance(a->point, b->point), left = share * walk->length - walk->passed;
        if (left <= length || walk->stretch + 2 == walk->path->count)
            return lerp(a->t, b->t, clamp(left / length, 0, 1));
        walk->passed += length;
    }
}

/* The face's own (u,v) for a point of the edge: that of the nearest point of its own curve, so that the
 * polygon follows the face's own loop however wide the gap is. */
static vec2 own_parameters(const face_mesher *m, const coedge *use, const edge_point *at, trim_walk *walk)
{
    const body *solid = m->mesh->body;
    const edge *shared = &solid->edges.items[use->edge];
    if (m->chart->is_flat)
        return chart_flatten(m->chart, at->point);
    if (&solid->coedges.items[shared->coedge] == use)
        return trim_at(&use->trim, m->chart->surface, at->t).uv;
    vec3 point = at->point;
    for (int end = 0; end < 2; end++) {
        vec3 gap = v3_sub(trim_end(&use->trim, end ^ use->reversed)->point,
                          solid->vertices.items[shared->vertices[end]].point);
        point = v3_add_scaled(point, gap, end ? at->share : 1 - at->share);
    }
    double seed = walk_to(walk, use->reversed ? 1 - at->share : at->share);
    return trim_at(&use->trim, m->chart->surface, curve_nearest_from(trim_span(&use->trim), point, seed)).uv;
}

vec2 parameters_on_coedge(const face_mesher *m, uint32_t use_index, const edge_point *at)
{
    const coedge *use = &m->mesh->body->coedges.items[use_index];
    return own_parameters(m, use, at, &(trim_walk){&use->trim, trim_length(&use->trim), 0, 0});
}

static void add_node(face_mesher *m, vec2 uv, vec3 output, point_name name, uint32_t use, uint32_t segment)
{
    boundary_node added = {.node = mesher_node(m, uv),
                           .next = m->boundary.count + 1,
                           .coedge = use,
                           .segment = segment,
                           .requested = {NONE, NONE}};
    added.node.output = output;
    added.node.name = name;
    added.place = chart_place(m->chart, added.node.uv);
    PUSH(m->work->scratch, m->boundary, added);
}

static void add_edge_nodes(face_mesher *m, uint32_t use_index)
{
    const body *solid = m->mesh->body;
    const coedge *use = &solid->coedges.items[use_index];
    const edge_points *points = &m->mesh->edges[use->edge];
    uint32_t segments = points->count - 1;
    trim_walk walk = {&use->trim, m->chart->is_flat || segments == 1 ? 0 : trim_length(&use->trim), 0, 0};
    for (uint32_t n = 0; n < segments; n++) {
        uint32_t i = use->reversed ? segments - n : n;
        const edge_point *at = &points->items[i];
        vec2 uv = n > 0 || m->chart->is_flat ? own_parameters(m, use, at, &walk) : use->trim.samples[0].uv;
        point_name name = n > 0 ? (point_name){use->edge, at->number}
                                : (point_name){NONE, coedge_vertex(solid, use_index, 0)};
        add_node(m, uv, at->point, name, use_index, use->reversed ? i - 1 : i);
    }
}

/* How far apart two parameters lie, in shares of the chart, along the axis where that is more. */
static double chart_distance(const chart *map, vec2 a, vec2 b, int *axis)
{
    vec2 step = v2_sub(chart_place(map, b), chart_place(map, a));
    for (int i = 0; i < 2; i++)
        step.at[i] = fabs(step.at[i]) / map->axes[i].places[map->axes[i].count - 1];
    *axis = step.v > step.u;
    return step.at[*axis];
}

/* A pole gets a node at each grid line, all with one name. Gives the parameter that runs along it, or -1. */
static int add_pole_nodes(face_mesher *m, uint32_t use_index)
{
    const body *solid = m->mesh->body;
    const trim *path = &solid->coedges.items[use_index].trim;
    vec2 from = trim_end(path, 0)->uv, to = trim_end(path, 1)->uv;
    int axis = 0;
    if (m->chart->is_flat || chart_distance(m->chart, from, to, &axis) < POLE_LENGTH_SHARE)
        return -1;
    from = chart_place(m->chart, from);
    to = chart_place(m->chart, to);
    uint32_t corner = coedge_vertex(solid, use_index, 0);
    uint32_t steps = (uint32_t)clamp(round(fabs(to.at[axis] - from.at[axis])), 1,
                                     isfinite(m->limits->max_aspect) ? 1 : m->chart->axes[axis].cells);
    for (uint32_t i = 0; i < steps; i++) {
        vec2 uv = chart_parameters(m->chart, v2_lerp(from, to, (double)i / steps));
        add_node(m, uv, solid->vertices.items[corner].point, (point_name){NONE, corner}, NONE, 0);
        LAST(m->boundary).node.free_axis = axis;
    }
    return axis;
}

/* An edge with this face on both sides, and no distance between them in the chart, bounds nothing. */
static bool is_slit(const face_mesher *m, uint32_t use_index, coedge_range own)
{
    const body *solid = m->mesh->body;
    const coedge *use = &solid->coedges.items[use_index], *mate = &solid->coedges.items[use->radial];
    if (!coedge_meets_own_face(solid, use_index, own) || mate->radial != use_index ||
        use->reversed == mate->reversed)
        return false;
    int axis = 0;
    return m->chart->is_flat || (chart_distance(m->chart, trim_end(&use->trim, 0)->uv,
                                                trim_end(&mate->trim, 1)->uv, &axis) < SLIT_SHARE &&
                                 chart_distance(m->chart, trim_end(&use->trim, 1)->uv,
                                                trim_end(&mate->trim, 0)->uv, &axis) < SLIT_SHARE);
}

/* Follows one polygon from `first`. */
static void add_polygon(face_mesher *m, uint32_t first, coedge_range own, bool *is_done)
{
    const body *solid = m->mesh->body;
    uint32_t start = m->boundary.count;
    int free_axis = -1;
    for (uint32_t use = first; !is_done[use - own.first];) {
        is_done[use - own.first] = true;
        uint32_t added = m->boundary.count;
        if (solid->coedges.items[use].trim.is_degenerate) {
            int axis = add_pole_nodes(m, use);
            free_axis = axis >= 0 ? axis : free_axis;
        } else {
            add_edge_nodes(m, use);
            m->boundary.items[added].node.free_axis = free_axis;
            free_axis = -1;
        }
        use = solid->coedges.items[use].next;
        while (is_slit(m, use, own))
            use = solid->coedges.items[solid->coedges.items[use].radial].next;
    }
    if (m->boundary.count == start)
        return;
    if (free_axis >= 0)
        m->boundary.items[start].node.free_axis = free_axis;
    LAST(m->boundary).next = start;
    for (uint32_t i = start; i < m->boundary.count; i++)
        m->boundary.items[m->boundary.items[i].next].previous = i;
}

void gather_boundary(face_mesher *m)
{
    const body *solid = m->mesh->body;
    coedge_range own = face_coedge_range(solid, m->face);
    size_t nodes = 0;
    FOR_EACH_COEDGE_OF_FACE (use, solid, m->face)
        nodes += m->mesh->edges[solid->coedges.items[use].edge].count;
    RESERVE(m->work->scratch, m->boundary, nodes);
    bool *is_done = NEW_ZEROED(m->work->scratch, bool, (size_t)own.last - own.first + 1);
    FOR_EACH_COEDGE_OF_FACE (use, solid, m->face)
        if (!is_done[use - own.first] && !is_slit(m, use, own))
            add_polygon(m, use, own, is_done);

    box2 box = box2_empty();
    for (uint32_t i = 0; i < m->boundary.count; i++)
        box = box2_with(box, m->boundary.items[i].place);
    /* Room all round, for nodes that untangling moves. */
    const double margin = 0.05;
    double extent = greater(greater(box2_extent(box, 0), box2_extent(box, 1)), ROUNDING_SHARE);
    m->origin = v2(box.low.u - margin * extent, box.low.v - margin * extent);
    m->scale = SITE_RANGE / ((1 + 2 * margin) * extent);
    for (uint32_t i = 0; i < m->boundary.count; i++)
        m->boundary.items[i].site = mesher_site(m, m->boundary.items[i].place);
}
