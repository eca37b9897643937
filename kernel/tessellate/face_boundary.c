/* A face's boundary as polygons in its chart, through the points of its edges. */
#include "kernel/base/parallel.h"
#include "kernel/math/tolerances.h"
#include "kernel/tessellate/face_mesher.h"

/* Fractions of the chart: a degenerate edge shorter than this is one node, and two uses of an edge this near
 * each other are a slit, not a seam. */
#define POLE_EDGE_FRACTION 1e-2
#define SLIT_FRACTION 1e-2
/* Of the shortest side: across a gap this narrow, the other face's point serves as this one's. */
#define NO_GAP_FRACTION 0.1

static void place_on_plane(const face_mesher *m, mesh_node *node)
{
    node->point = transform_point(&m->chart->surface->frame, v3(node->uv.u, node->uv.v, 0));
    node->normal = m->chart->surface->frame.z;
}

mesh_node mesher_node(const face_mesher *m, vec2 uv)
{
    mesh_node node = {.uv = box2_clamp(m->chart->bounds, uv), .name = FACE_POINT, .free_axis = -1};
    if (m->chart->is_flat)
        place_on_plane(m, &node);
    else
        node.point = surface_point_and_normal(m->chart->surface, node.uv, &node.normal);
    node.output = node.point;
    return node;
}

static mesh_node *node_after(mesh_node *node, size_t bytes)
{
    return (mesh_node *)(void *)((char *)node + bytes);
}

/* Gives a point and a normal to `count` nodes that lie `stride` bytes apart. */
static void place_nodes(const face_mesher *m, mesh_node *nodes, size_t count, size_t stride)
{
    for (size_t i = 0; i < count && m->chart->is_flat; i++)
        place_on_plane(m, node_after(nodes, i * stride));
    for (size_t first = 0, taken = 0; first < count && !m->chart->is_flat; first += taken) {
        vec2 parameters[SAMPLES_AT_ONCE];
        oriented_point samples[SAMPLES_AT_ONCE];
        for (taken = 0; taken < SAMPLES_AT_ONCE && first + taken < count; taken++)
            parameters[taken] = node_after(nodes, (first + taken) * stride)->uv;
        surface_sample(m->chart->surface, parameters, taken, samples);
        for (size_t i = 0; i < taken; i++) {
            mesh_node *node = node_after(nodes, (first + i) * stride);
            node->point = samples[i].point;
            node->normal = samples[i].normal;
        }
    }
}

void mesher_place_nodes(const face_mesher *m, uint32_t first, uint32_t end)
{
    place_nodes(m, m->nodes.items + first, end - first, sizeof(mesh_node));
    for (mesh_node *node = m->nodes.items + first; node < m->nodes.items + end; node++)
        node->output = node->point;
}

/* Walks along a trim to the parameter at a rising fraction of its length. */
typedef struct trim_walk {
    const trim *path;
    double length, passed;
    uint32_t stretch;
} trim_walk;

static double walk_to(trim_walk *walk, double fraction)
{
    for (;; walk->stretch++) {
        const trim_sample *a = &walk->path->samples[walk->stretch], *b = a + 1;
        double length = v3_distance(a->point, b->point), left = fraction * walk->length - walk->passed;
        if (left <= length || walk->stretch + 2 == walk->path->count)
            return lerp(a->t, b->t, clamp(left / length, 0, 1));
        walk->passed += length;
    }
}

/* As in a B-rep, whose faces share their curves. */
static bool lies_on_trim(const edge *shared, const trim *path)
{
    curve_span span = trim_span(path);
    return span.curve == shared->span.curve &&
           lesser(span.from, span.to) == lesser(shared->span.from, shared->span.to) &&
           greater(span.from, span.to) == greater(shared->span.from, shared->span.to);
}

/* The face's own (u,v) for a point of the edge: that of the nearest point of its own curve, so that the
 * polygon follows the face's own loop however wide the gap is. */
static vec2 own_parameters(const face_mesher *m, const coedge *use, const edge_point *at, trim_walk *walk)
{
    const body *solid = m->mesh->body;
    const edge *shared = &solid->edges.items[use->edge];
    if (m->chart->is_flat)
        return chart_flatten(m->chart, at->point);
    if (&solid->coedges.items[shared->coedge] == use || lies_on_trim(shared, &use->trim))
        return trim_at(&use->trim, m->chart->surface, at->t).uv;
    vec3 point = at->point;
    for (int end = 0; end < 2; end++) {
        vec3 gap = v3_sub(trim_end(&use->trim, end ^ use->reversed)->point,
                          solid->vertices.items[shared->vertices[end]].point);
        point = v3_add_scaled(point, gap, end ? at->fraction : 1 - at->fraction);
    }
    double seed = walk_to(walk, use->reversed ? 1 - at->fraction : at->fraction);
    if (use->trim.curve->kind != CURVE_ON_SURFACE &&
        shared->tolerance <= NO_GAP_FRACTION * m->limits->min_edge)
        return trim_parameters_of(&use->trim, m->chart->surface, point, seed);
    return trim_at(&use->trim, m->chart->surface, curve_nearest_from(trim_span(&use->trim), point, seed)).uv;
}

vec2 parameters_on_coedge(const face_mesher *m, uint32_t use_index, const edge_point *at)
{
    const coedge *use = &m->mesh->body->coedges.items[use_index];
    return own_parameters(m, use, at, &(trim_walk){&use->trim, trim_length(&use->trim), 0, 0});
}

/* The nodes of one coedge. */
typedef struct node_run {
    uint32_t use, first, count;
    int pole_axis; /* of all, or -1 if the coedge is no pole */
    int free_axis; /* of the first, which may end a pole */
    box2 box;      /* in the chart */
} node_run;

typedef struct polygon {
    uint32_t first, last; /* nodes */
} polygon;

typedef struct boundary_plan {
    face_mesher *m;
    ARRAY(node_run) runs;
    ARRAY(polygon) polygons;
    size_t node_count;
} boundary_plan;

static boundary_node *set_node(const face_mesher *m, node_run *run, uint32_t n, vec2 uv, vec3 output,
                               point_name name)
{
    uint32_t index = run->first + n;
    boundary_node *node = &m->boundary.items[index];
    *node = (boundary_node){.node = {box2_clamp(m->chart->bounds, uv), .output = output, name, -1},
                            .next = index + 1,
                            .previous = index - 1,
                            .coedge = NONE,
                            .requested = {NONE, NONE}};
    node->place = chart_place(m->chart, node->node.uv);
    run->box = box2_with(run->box, node->place);
    return node;
}

static void set_edge_nodes(const face_mesher *m, node_run *run)
{
    const body *solid = m->mesh->body;
    const coedge *use = &solid->coedges.items[run->use];
    const edge_points *points = &m->mesh->edges[use->edge];
    trim_walk walk = {&use->trim, m->chart->is_flat || run->count == 1 ? 0 : trim_length(&use->trim), 0, 0};
    for (uint32_t n = 0; n < run->count; n++) {
        uint32_t i = use->reversed ? run->count - n : n;
        const edge_point *at = &points->items[i];
        vec2 uv = n > 0 || m->chart->is_flat ? own_parameters(m, use, at, &walk) : use->trim.samples[0].uv;
        point_name name = n > 0 ? (point_name){use->edge, at->number}
                                : (point_name){NONE, coedge_vertex(solid, run->use, 0)};
        boundary_node *node = set_node(m, run, n, uv, at->point, name);
        node->coedge = run->use;
        node->segment = use->reversed ? i - 1 : i;
    }
}

/* How far apart two parameters lie, in fractions of the chart, along the axis where that is more. */
static double chart_distance(const chart *map, vec2 a, vec2 b, int *axis)
{
    vec2 step = v2_sub(chart_place(map, b), chart_place(map, a));
    for (int i = 0; i < 2; i++)
        step.at[i] = fabs(step.at[i]) / map->axes[i].places[map->axes[i].count - 1];
    *axis = step.v > step.u;
    return step.at[*axis];
}

/* A pole gets a node at each grid line, all with one name. Gives their number, and the parameter that runs
 * along it. */
static uint32_t count_pole_nodes(const face_mesher *m, const trim *path, int *axis)
{
    vec2 from = trim_end(path, 0)->uv, to = trim_end(path, 1)->uv;
    if (m->chart->is_flat || chart_distance(m->chart, from, to, axis) < POLE_EDGE_FRACTION)
        return 0;
    double cells = fabs(chart_place(m->chart, to).at[*axis] - chart_place(m->chart, from).at[*axis]);
    return (uint32_t)clamp(round(cells), 1, m->chart->axes[*axis].cells);
}

static void set_pole_nodes(const face_mesher *m, node_run *run)
{
    const body *solid = m->mesh->body;
    const trim *path = &solid->coedges.items[run->use].trim;
    vec2 from = chart_place(m->chart, trim_end(path, 0)->uv),
         to = chart_place(m->chart, trim_end(path, 1)->uv);
    uint32_t corner = coedge_vertex(solid, run->use, 0);
    for (uint32_t i = 0; i < run->count; i++) {
        vec2 uv = chart_parameters(m->chart, v2_lerp(from, to, (double)i / run->count));
        set_node(m, run, i, uv, solid->vertices.items[corner].point, (point_name){NONE, corner})
            ->node.free_axis = run->pole_axis;
    }
}

/* An edge with this face on both sides, and no distance between them in the chart, bounds nothing. */
static bool is_slit(const face_mesher *m, uint32_t use_index, coedge_range range)
{
    const body *solid = m->mesh->body;
    const coedge *use = &solid->coedges.items[use_index], *mate = &solid->coedges.items[use->radial];
    if (!coedge_meets_own_face(solid, use_index, range) || mate->radial != use_index ||
        use->reversed == mate->reversed)
        return false;
    int axis = 0;
    return m->chart->is_flat || (chart_distance(m->chart, trim_end(&use->trim, 0)->uv,
                                                trim_end(&mate->trim, 1)->uv, &axis) < SLIT_FRACTION &&
                                 chart_distance(m->chart, trim_end(&use->trim, 1)->uv,
                                                trim_end(&mate->trim, 0)->uv, &axis) < SLIT_FRACTION);
}

/* Follows one polygon from `first`. */
static void plan_polygon(boundary_plan *plan, uint32_t first, coedge_range range, bool *is_done)
{
    const face_mesher *m = plan->m;
    const body *solid = m->mesh->body;
    uint32_t first_run = plan->runs.count;
    int last_pole_axis = -1;
    for (uint32_t use = first; !is_done[use - range.first];) {
        is_done[use - range.first] = true;
        const coedge *side = &solid->coedges.items[use];
        node_run run = {use, (uint32_t)plan->node_count, 0, -1, last_pole_axis, box2_empty()};
        if (side->trim.is_degenerate) {
            run.count = count_pole_nodes(m, &side->trim, &run.pole_axis);
            run.free_axis = run.pole_axis;
        } else {
            run.count = m->mesh->edges[side->edge].count - 1;
        }
        if (run.count) {
            PUSH(m->work->scratch, plan->runs, run);
            plan->node_count += run.count;
            last_pole_axis = run.pole_axis;
        }
        use = side->next;
        while (is_slit(m, use, range))
            use = solid->coedges.items[solid->coedges.items[use].radial].next;
    }
    if (plan->runs.count == first_run)
        return;
    if (last_pole_axis >= 0)
        plan->runs.items[first_run].free_axis = last_pole_axis;
    PUSH(m->work->scratch, plan->polygons,
         (polygon){plan->runs.items[first_run].first, (uint32_t)plan->node_count - 1});
}

static void set_runs(job *work, void *data, uint32_t first, uint32_t end)
{
    const boundary_plan *plan = data;
    (void)work;
    for (node_run *run = plan->runs.items + first; run < plan->runs.items + end; run++) {
        if (run->pole_axis >= 0)
            set_pole_nodes(plan->m, run);
        else
            set_edge_nodes(plan->m, run);
        plan->m->boundary.items[run->first].node.free_axis = run->free_axis;
    }
    const node_run *last = &plan->runs.items[end - 1];
    uint32_t first_node = plan->runs.items[first].first;
    place_nodes(plan->m, &plan->m->boundary.items[first_node].node, last->first + last->count - first_node,
                sizeof(boundary_node));
}

static void set_sites(job *work, void *data, uint32_t first, uint32_t end)
{
    const face_mesher *m = data;
    (void)work;
    for (boundary_node *node = m->boundary.items + first; node < m->boundary.items + end; node++)
        node->site = mesher_site(m, node->place);
}

void gather_boundary(face_mesher *m)
{
    const body *solid = m->mesh->body;
    coedge_range range = face_coedge_range(solid, m->face);
    boundary_plan plan = {.m = m};
    RESERVE(m->work->scratch, plan.runs, (size_t)range.last - range.first + 1);
    bool *is_done = NEW_ZEROED(m->work->scratch, bool, (size_t)range.last - range.first + 1);
    FOR_EACH_COEDGE_OF_FACE (use, solid, m->face)
        if (!is_done[use - range.first] && !is_slit(m, use, range))
            plan_polygon(&plan, use, range, is_done);
    ADD_ITEMS(m->work->scratch, m->boundary, plan.node_count);
    job_for_rows(m->work, plan.runs.count, plan.node_count / (plan.runs.count + 1), set_runs, &plan);
    for (const polygon *ring = plan.polygons.items; ring < plan.polygons.items + plan.polygons.count;
         ring++) {
        m->boundary.items[ring->last].next = ring->first;
        m->boundary.items[ring->first].previous = ring->last;
    }

    box2 box = box2_empty();
    for (uint32_t i = 0; i < plan.runs.count; i++)
        box = box2_with(box2_with(box, plan.runs.items[i].box.low), plan.runs.items[i].box.high);
    /* Room all round, for nodes that untangling moves. */
    const double margin = 0.05;
    double extent = greater(greater(box2_extent(box, 0), box2_extent(box, 1)), ROUNDING_FRACTION);
    m->origin = v2(box.low.u - margin * extent, box.low.v - margin * extent);
    m->scale = SITE_RANGE / ((1 + 2 * margin) * extent);
    job_for_rows(m->work, m->boundary.count, 0, set_sites, m);
}
