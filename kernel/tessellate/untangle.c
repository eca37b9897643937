/* Triangulates a face's boundary, whatever state it is in.
 *
 * Where the polygons cross, the cause is usually chords that cut corners, and finer edges cure it. Where the
 * curves themselves cross, a node is moved in the chart, though not in space. What still crosses is taken out
 * as an ear, node by node. Every step keeps each boundary segment in exactly one triangle, so the mesh stays
 * closed. */
#include "kernel/tessellate/face_mesher.h"

/* A segment is worth splitting if its curve leaves it by this fraction of the depth of the crossing. */
#define HELPFUL_SAG_FRACTION 0.3
/* A node is moved beyond the segment by this fraction of the way, and by a few sites at least. */
#define NODE_OVERSHOOT_FRACTION 0.2
#define LEAST_OVERSHOOT 4
/* A crossing this many times deeper than the chord or the gaps is a fault of the face. */
#define EXCUSABLE_DEPTH 2

enum { NUDGING_PASSES = 24, CLIPPING_PASSES = 100 };

/* Node `node` lies on, or on the wrong side of, segment `segment`; `other` is the node's crossing segment. */
typedef struct crossing {
    uint32_t node, segment, other;
    double depth; /* in sites */
} crossing;

typedef ARRAY(crossing) crossing_array;

static vec3 lifted(site at)
{
    return v3(at.x, at.y, 0);
}

static double distance_to_segment(const face_mesher *m, uint32_t segment, vec3 point)
{
    const boundary_node *from = &m->boundary.items[segment];
    return sqrt(segment_distance2(lifted(from->site), lifted(m->boundary.items[from->next].site), point));
}

/* Of the four ends of two crossing segments, the one that is the least way out of the face. */
static crossing describe_crossing(const face_mesher *m, uint32_t first, uint32_t second)
{
    const boundary_node *nodes = m->boundary.items;
    crossing best = {first, second, first, INFINITY};
    for (int i = 0; i < 4; i++) {
        uint32_t subject = i < 2 ? first : second, segment = i < 2 ? second : first,
                 node = i % 2 ? nodes[subject].next : subject;
        double depth = distance_to_segment(m, segment, lifted(nodes[node].site));
        if (orientation(nodes[segment].site, nodes[nodes[segment].next].site, nodes[node].site) <= 0 &&
            depth < best.depth)
            best = (crossing){node, segment, subject, depth};
    }
    return best;
}

static crossing_array try_triangulation(face_mesher *m, uint32_t expected_sites)
{
    arena *scratch = m->work->scratch;
    boundary_sites found = insert_boundary(m, expected_sites);
    const uint32_t *sites = found.sites, *owners = found.owners.items;
    crossing_array crossings = {0};
    for (const uint32_t *i = found.repeats.items; i < found.repeats.items + found.repeats.count; i++)
        if (!is_same_point(m->boundary.items[*i].node.name, m->boundary.items[owners[sites[*i]]].node.name))
            PUSH(scratch, crossings, (crossing){*i, owners[sites[*i]], *i, 0});
    for (uint32_t n = 0; n < found.loose_segments.count; n++) {
        uint32_t i = found.loose_segments.items[n], next = m->boundary.items[i].next;
        obstacle way;
        if (next == NONE || sites[i] == sites[next] ||
            triangulation_constrain(&m->plane, sites[i], sites[next], i, &way))
            continue;
        if (way.site != NONE)
            PUSH(scratch, crossings, (crossing){owners[way.site], i, owners[way.site], 0});
        else
            PUSH(scratch, crossings, describe_crossing(m, i, way.constraint));
    }
    if (crossings.count)
        return crossings;
    triangulation_find_windings(&m->plane);
    make_boundary_nodes(m, &found, expected_sites);
    return crossings;
}

static double sag_of(const face_mesher *m, uint32_t segment)
{
    return distance_to_segment(m, segment, lifted(mesher_site(m, boundary_middle(m, segment))));
}

static void request_finer_edges(face_mesher *m, crossing_array crossings)
{
    for (const crossing *c = crossings.items; c < crossings.items + crossings.count; c++) {
        uint32_t segments[] = {c->segment, c->other};
        double sags[] = {sag_of(m, c->segment), sag_of(m, c->other)};
        for (int i = 0; i < 2; i++)
            if (sags[i] > HELPFUL_SAG_FRACTION * c->depth + LEAST_OVERSHOOT && 2 * sags[i] > sags[!i])
                request_split(m, segments[i], 0.5);
    }
}

/* Without any crossing, chords can still put a hole outside its face or turn a crescent inside out. */
static void request_round_inversion(face_mesher *m)
{
    const triangulation *plane = &m->plane;
    for (uint32_t h = 0; h < plane->edges.count; h++) {
        uint32_t segment = plane->edges.items[h].constraint;
        if (segment == NONE || plane->windings.items[h / 3] == 1)
            continue;
        for (uint32_t other = 0; other < m->boundary.count; other++) {
            double sag = sag_of(m, other);
            if (sag > LEAST_OVERSHOOT &&
                distance_to_segment(m, other, lifted(m->boundary.items[segment].site)) <= 2 * sag)
                request_split(m, other, 0.5);
        }
        return;
    }
}

static bool is_excusable(const face_mesher *m, const crossing *c)
{
    const body *solid = m->mesh->body;
    const boundary_node *node = &m->boundary.items[c->node], *from = &m->boundary.items[c->segment];
    vec3 a = from->node.point, b = m->boundary.items[from->next].node.point;
    double excuse = isfinite(m->limits->chord) ? m->limits->chord : v3_distance(a, b);
    for (int end = 0; end < 2 && node->coedge != NONE; end++)
        excuse = greater(excuse, solid->vertices.items[coedge_vertex(solid, node->coedge, end)].tolerance);
    return segment_distance2(a, b, node->node.point) <= square(EXCUSABLE_DEPTH * excuse);
}

static void nudge(face_mesher *m, const crossing *c, int pass)
{
    boundary_node *node = &m->boundary.items[c->node];
    const boundary_node *from = &m->boundary.items[c->segment], *to = &m->boundary.items[from->next];
    /* Loops that touch at a vertex should have it in one place. */
    const boundary_node *twin = is_same_point(node->node.name, from->node.name) ? from : to;
    if (is_same_point(node->node.name, twin->node.name) && pass < NUDGING_PASSES / 2 && c->depth > 0 &&
        v3_distance(lifted(twin->site), lifted(node->site)) <= 2 * c->depth) {
        node->site = twin->site;
        return;
    }
    vec3 a = lifted(from->site), b = lifted(to->site), along = v3_unit(v3_sub(b, a));
    vec3 target = v3_lerp(a, b, segment_nearest_fraction(a, b, lifted(node->site)));
    double overshoot =
        (NODE_OVERSHOOT_FRACTION * lesser(c->depth, v3_distance(a, b)) + LEAST_OVERSHOOT) * (1 + pass);
    target = v3_add_scaled(target, v3(-along.y, along.x, 0), overshoot);
    node->site = (site){(int32_t)clamp(target.x, 0, SITE_RANGE), (int32_t)clamp(target.y, 0, SITE_RANGE)};
}

static void clip_ear(face_mesher *m, uint32_t index)
{
    boundary_node *nodes = m->boundary.items, subject = nodes[index];
    PUSH(m->work->scratch, m->ears, (triangle){{subject.previous, index, subject.next}});
    nodes[subject.previous].next = subject.next;
    nodes[subject.previous].coedge = NONE;
    nodes[subject.next].previous = subject.previous;
    nodes[index].next = NONE;
}

static void resolve(face_mesher *m, crossing_array crossings, int pass)
{
    for (const crossing *c = crossings.items; c < crossings.items + crossings.count; c++) {
        if (m->boundary.items[c->node].next == NONE || m->boundary.items[c->segment].next == NONE)
            continue;
        m->result->is_tangled |= pass == 0 && !is_excusable(m, c);
        if (pass < NUDGING_PASSES)
            nudge(m, c, pass);
        else
            clip_ear(m, c->node);
    }
    for (uint32_t i = 0; i < m->boundary.count && pass >= NUDGING_PASSES + CLIPPING_PASSES; i++) {
        m->result->is_tangled = true;
        if (m->boundary.items[i].next != NONE)
            clip_ear(m, i);
    }
}

bool triangulate_boundary(face_mesher *m, bool may_request)
{
    arena *scratch = m->work->scratch;
    double grid = (m->chart->axes[0].cells - 1) * (m->chart->axes[1].cells - 1);
    /* With room for refinement and for the numbers that stay unused, since growing would copy all. */
    uint32_t expected_sites = (uint32_t)lesser(1.1 * m->boundary.count + 1.75 * grid, INT32_MAX);
    RESERVE(scratch, m->ears, m->boundary.count);
    for (int pass = 0;; pass++) {
        arena_mark mark = arena_save(scratch);
        crossing_array crossings = try_triangulation(m, expected_sites);
        if (may_request && pass == 0) {
            if (crossings.count)
                request_finer_edges(m, crossings);
            else
                request_round_inversion(m);
            if (m->requests.count)
                return false;
        }
        if (!crossings.count)
            return true;
        resolve(m, crossings, pass);
        arena_rewind(scratch, mark);
    }
}
