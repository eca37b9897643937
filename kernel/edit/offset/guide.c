/* The guide: each face's mesh moved along the normals, with what opens between them filled.
 *
 * Where offsets cross, and wherever else that leaves a side open, fillers lead back to the body. So the guide
 * is the sum of closed pieces of the layer, and its outside is the layer's. */
#include "kernel/edit/offset/offsetter.h"
#include "kernel/query/figure.h"

/* The guide grows this much more, so that what would just touch overlaps. */
#define OVERGROWTH 1e-6

enum { JITTER_DIRECTIONS = 997 };

uint32_t add_guide_point(offsetter *o, vec3 point, uint32_t root)
{
    PUSH(o->work->scratch, o->feet, root == NONE ? point : o->feet.items[root]);
    PUSH(o->work->scratch, o->roots, root == NONE ? o->guide.points.count : root);
    return PUSH(o->work->scratch, o->guide.points, point);
}

vec3 guide_offset(const offsetter *o, oriented_point from, double distance)
{
    return v3_add_scaled(from.point, from.normal, distance * (1 + OVERGROWTH + o->limits.overgrowth));
}

void add_guide_facet(offsetter *o, uint32_t sheet_index, peg a, peg b, peg c)
{
    triangle corners = {{a.point, b.point, c.point}};
    if (is_collapsed(corners))
        return;
    soup_add(o->work->scratch, &o->guide, corners, o->facets.count);
    PUSH(o->work->scratch, o->facets, (guide_facet){sheet_index, {a.uv, b.uv, c.uv}});
}

void add_guide_quad(offsetter *o, uint32_t sheet_index, peg a, peg b, peg c, peg d)
{
    add_guide_facet(o, sheet_index, a, b, c);
    add_guide_facet(o, sheet_index, a, c, d);
}

void bridge_rows(offsetter *o, uint32_t sheet_index, peg_array left, peg_array right)
{
    for (uint32_t i = 0, k = 0; i + 1 < left.count || k + 1 < right.count;) {
        if (k + 1 == right.count ||
            (i + 1 < left.count && (2.0 * i + 1) * (right.count - 1) <= (2.0 * k + 1) * (left.count - 1))) {
            add_guide_facet(o, sheet_index, left.items[i], left.items[i + 1], right.items[k]);
            i++;
        } else {
            add_guide_facet(o, sheet_index, left.items[i], right.items[k + 1], right.items[k]);
            k++;
        }
    }
}

peg peg_near(const offsetter *o, uint32_t sheet_index, uint32_t point, vec2 seed)
{
    return (peg){point, sheet_foot(o, &o->sheets.items[sheet_index], guide_point(o, point), seed)};
}

/* The points of one face's boundary, by their names in its mesh. A seam or a pole has several of one name. */
typedef struct boundary_pegs {
    key_table names;
    ARRAY(peg_array) pegs;
} boundary_pegs;

static void add_boundary_peg(const offsetter *o, boundary_pegs *known, point_name name, peg this_peg)
{
    uint32_t index = key_table_add(o->work->scratch, &known->names, pair_key(name.edge, name.index));
    if (index == known->pegs.count)
        PUSH(o->work->scratch, known->pegs, (peg_array){0});
    PUSH(o->work->scratch, known->pegs.items[index], this_peg);
}

static boundary_pegs list_boundary_pegs(const offsetter *o, uint32_t use)
{
    boundary_pegs known = {0};
    FOR_EACH_COEDGE_OF_FACE (at, o->body, use / 2) {
        uint32_t edge_index = o->body->coedges.items[at].edge;
        const uint32_t *vertices = o->body->edges.items[edge_index].vertices;
        const half *this_half = &o->halves[2 * at + use % 2];
        for (uint32_t i = 0; i < this_half->count; i++) {
            point_name name = {NONE, vertices[i > 0]};
            if (this_half->joint != NONE && i > 0 && i + 1 < this_half->count)
                name = (point_name){edge_index, o->mesh.edges[edge_index].items[i].number};
            add_boundary_peg(o, &known, name, this_half->points[i].rail);
        }
    }
    return known;
}

static peg boundary_peg(const peg_array *pegs, box2 box, vec2 uv, bool is_pole)
{
    peg best = pegs->items[0];
    double least = INFINITY;
    for (const peg *at = pegs->items; at < pegs->items + pegs->count; at++) {
        double distance =
            hypot((at->uv.u - uv.u) / box2_extent(box, 0), (at->uv.v - uv.v) / box2_extent(box, 1));
        if (distance < least) {
            least = distance;
            best = *at;
        }
    }
    /* Along a pole the mesh knows better. */
    return is_pole && least > REACH_FRACTION ? (peg){best.point, uv} : best;
}

static bool has_pole(const body *solid, uint32_t face_index, uint32_t vertex_index)
{
    FOR_EACH_COEDGE_OF_FACE (use, solid, face_index)
        if (solid->coedges.items[use].trim.is_degenerate && coedge_vertex(solid, use, 0) == vertex_index)
            return true;
    return false;
}

/* Facets that pass through one focus would meet there in points that only slow arithmetic tells apart. */
static vec3 jitter(const offsetter *o, vec3 normal, uint32_t number)
{
    return v3_scale(v3_cross(normal, skew_direction((int)(number % JITTER_DIRECTIONS))), o->accuracy / 2);
}

static void add_face_facets(offsetter *o, uint32_t use)
{
    const face_mesh *facets = &o->mesh.faces[use / 2];
    boundary_pegs known = list_boundary_pegs(o, use);
    bool may_have_poles = !o->supports[use / 2].is_flat && face_has_seam_or_pole(o->body, use / 2);
    peg *pegs = NEW_ARRAY(o->work->scratch, peg, facets->point_count);
    for (uint32_t i = 0; i < facets->point_count; i++) {
        point_name name = facets->names[i];
        vec2 uv = support_parameters(o, use / 2, facets->parameters[i]);
        uint32_t index = key_table_find(&known.names, pair_key(name.edge, name.index));
        if (index != NONE) {
            pegs[i] =
                boundary_peg(&known.pegs.items[index], o->supports[use / 2].box, uv,
                             name.edge == NONE && may_have_poles && has_pole(o->body, use / 2, name.index));
            continue;
        }
        oriented_point at = use_point(o, use, uv);
        vec3 point = v3_add(guide_offset(o, at, o->request->distances[use]), jitter(o, at.normal, i));
        pegs[i] = (peg){add_guide_point(o, point, NONE), uv};
        LAST(o->feet) = at.point;
    }
    for (const triangle *at = facets->triangles; at < facets->triangles + facets->triangle_count; at++)
        add_guide_facet(o, o->use_sheets[use], pegs[at->corners[0]], pegs[at->corners[1 + use % 2]],
                        pegs[at->corners[2 - use % 2]]);
}

static void add_fillers(offsetter *o)
{
    edge_table edges = soup_edges(o->work->scratch, &o->guide, NULL);
    for (uint32_t i = 0; i < edges.count; i++) {
        uint32_t side = edge_sides(&edges, i)[0];
        int balance = edge_balance(&o->guide, &edges, i) * side_direction(&o->guide, side);
        uint32_t from = side_corner(&o->guide, side, balance < 0),
                 to = side_corner(&o->guide, side, balance > 0);
        for (int n = balance < 0 ? -balance : balance; n > 0; n--)
            add_guide_quad(o, NONE, (peg){.point = to}, (peg){.point = from},
                           (peg){.point = o->roots.items[from]}, (peg){.point = o->roots.items[to]});
    }
}

static void add_roots(offsetter *o)
{
    for (uint32_t i = 0; i < o->body->vertices.count; i++)
        add_guide_point(o, o->body->vertices.items[i].point, NONE);
    uint32_t **by_edge = NEW_ZEROED(o->work->scratch, uint32_t *, o->body->edges.count);
    for (joint *along = o->joints.items; along < o->joints.items + o->joints.count; along++) {
        const edge_points *points = &o->mesh.edges[along->edge];
        if (!by_edge[along->edge]) {
            by_edge[along->edge] = NEW_ARRAY(o->work->scratch, uint32_t, points->count);
            for (uint32_t i = 0; i < points->count; i++)
                by_edge[along->edge][i] = i == 0 || i + 1 == points->count
                                              ? o->body->edges.items[along->edge].vertices[i > 0]
                                              : add_guide_point(o, points->items[i].point, NONE);
        }
        along->roots = by_edge[along->edge];
    }
}

void make_guide(offsetter *o)
{
    add_roots(o);
    for (uint32_t i = 0; i < o->joints.count; i++)
        add_rail_points(o, &o->joints.items[i]);
    add_corners(o);
    for (uint32_t i = 0; i < o->joints.count; i++) {
        add_joint_facets(o, &o->joints.items[i]);
        job_poll(o->work);
    }
    for (uint32_t use = 0; use < 2 * o->body->faces.count; use++)
        if (o->use_sheets[use] != NONE)
            add_face_facets(o, use);
    stop_at_axes(o);
    add_fillers(o);
    for (uint32_t i = 0; i < o->guide.points.count; i++)
        if (!v3_is_finite(guide_point(o, i)))
            note_flaw(o, NONE, guide_point(o, o->roots.items[i]), "a face has no normal");
    if (!soup_is_closed(&o->guide))
        note_flaw(o, NONE, guide_point(o, 0), "the faces do not hang together");
}
