/* The guide of a piece, from its faces' first meshes: their triangles facing outward and joined, the sides on
 * each edge linked to its curve, and at each corner the size that the curvature allows. */
#include <float.h>

#include "kernel/tessellate/even_faces.h"

/* An edge is soft up to the first angle between its faces, and beside a narrow face up to the second. */
#define SMOOTH_KINK (4 * DEGREE)
#define NARROW_KINK (20 * DEGREE)
/* Widths: of a narrow face as a fraction of the size, and of a slight one in chords. */
#define NARROW_SIZE_FRACTION 0.3
#define SLIGHT_CHORDS 1.5
/* The turn of the normal over a side shorter than this fraction of the finest bend is noise. */
#define NOISY_SIDE_FRACTION 0.02
/* Of a side on an edge: how far a point may lie from where its parameter says, if that is to stand for
 * length. */
#define UNIFORM_FRACTION 0.025

typedef struct guide_builder {
    job *work;
    const even_piece *piece;
    const body_mesh *mesh;
    guide g;
    key_table names, pairs;    /* of the points that faces share, and of the ends of sides */
    index_array named, firsts; /* the point of each name, and a side for each pair */
    double *widths;            /* of each face */
} guide_builder;

/* An equilateral triangle with sides h on a sphere of radius r sags by h^2 / 6r, on a cylinder by h^2 / 8r.
 */
static double size_for_curvature(const guide_builder *b, const face_mesh *facets, vec3 point,
                                 double curvature)
{
    double chord = lesser(facets->limits.chord, b->piece->chord) * eye_coarsening(b->piece->owner, point);
    return lesser(CURVED_SIZE_FRACTION * sqrt(7 * chord / curvature),
                  size_for_angle(facets->limits.angle, curvature));
}

/* Sizes are interpolated, so one that is too large to matter must not be much larger than that. */
static double largest_size(const guide_builder *b, uint32_t face_index, vec3 point)
{
    return 1.25 * b->piece->limits.at(b->piece, point, face_index).size;
}

static uint32_t add_point(guide_builder *b, point_name name, vec3 at)
{
    arena *scratch = b->work->scratch;
    uint32_t index =
        name.index == NONE ? NONE : key_table_add(scratch, &b->names, pair_key(name.edge, name.index));
    if (index < b->named.count)
        return b->named.items[index];
    if (index != NONE)
        PUSH(scratch, b->named, b->g.points.count);
    return PUSH(scratch, b->g.points, (guide_point){at, name.edge == NONE ? name.index : NONE, false});
}

static double *find_curvatures(const guide_builder *b, const face_mesh *facets)
{
    double *curvatures = NEW_ZEROED(b->work->scratch, double, facets->point_count);
    for (uint32_t h = 0; h < 3 * facets->triangle_count && !facets->chart.is_flat; h++) {
        uint32_t from = facets->triangles[h / 3].corners[h % 3],
                 to = facets->triangles[h / 3].corners[(h + 1) % 3];
        double length = v3_distance(facets->points[from], facets->points[to]),
               curvature = v3_distance(widened(facets->normals[from]), widened(facets->normals[to])) / length;
        if (length > NOISY_SIDE_FRACTION * b->piece->limits.finest_bend) {
            curvatures[from] = greater(curvature, curvatures[from]);
            curvatures[to] = greater(curvature, curvatures[to]);
        }
    }
    return curvatures;
}

static double width_of(const guide_builder *b, uint32_t face_index)
{
    const face_mesh *facets = &b->mesh->faces[face_index];
    const body *solid = b->mesh->body;
    double twice_area = 0, perimeter = 0;
    for (const triangle *at = facets->triangles; at < facets->triangles + facets->triangle_count; at++)
        twice_area +=
            v3_length(v3_cross(v3_sub(facets->points[at->corners[1]], facets->points[at->corners[0]]),
                               v3_sub(facets->points[at->corners[2]], facets->points[at->corners[0]])));
    FOR_EACH_COEDGE_OF_FACE (use, solid, face_index)
        perimeter += trim_length(&solid->coedges.items[use].trim);
    return twice_area / perimeter;
}

static guide_side corner_at(guide_builder *b, uint32_t face_index, uint32_t i, double curvature)
{
    const face_mesh *facets = &b->mesh->faces[face_index];
    const guide_face *over = &LAST(b->g.faces);
    vec3 at = facets->points[i], normal = v3_scale(widened(facets->normals[i]), over->sign);
    double size = over->is_flat ? FLT_MAX : largest_size(b, face_index, at), gap = 0;
    if (curvature > 0)
        size = lesser(size, size_for_curvature(b, facets, at, curvature));
    if (facets->names[i].index != NONE)
        gap = v3_dot(v3_sub(surface_point(over->surface, facets->parameters[i]), at), normal);
    return (guide_side){add_point(b, facets->names[i], at),
                        NONE,
                        NONE,
                        (float)size,
                        (float)gap,
                        facets->parameters[i],
                        narrowed(normal),
                        false};
}

static void add_face(guide_builder *b, uint32_t face_index)
{
    arena *scratch = b->work->scratch;
    const face_mesh *facets = &b->mesh->faces[face_index];
    bool is_reversed = b->piece->owner->is_reversed[face_index];
    double width = b->widths[b->g.faces.count] = width_of(b, face_index);
    bool is_slight = !facets->chart.is_flat &&
                     width < SLIGHT_CHORDS * lesser(b->piece->chord, b->piece->limits.finest_bend);
    uint32_t place =
        PUSH(scratch, b->g.faces,
             (guide_face){facets->chart.surface, facets->chart.bounds, is_reversed ? -1 : 1,
                          b->piece->limits.finest_bend, face_index,
                          .is_folded = facets->misses > facets->excused, .is_flat = facets->chart.is_flat,
                          .is_fenced = true, .is_crossed = facets->crossings > 0, .is_slight = is_slight});
    const double *curvatures = find_curvatures(b, facets);
    guide_side *corners = NEW_ZEROED(scratch, guide_side, facets->point_count);
    for (const triangle *at = facets->triangles; at < facets->triangles + facets->triangle_count; at++) {
        for (int k = 0; k < 3; k++) {
            uint32_t i = at->corners[is_reversed ? (3 - k) % 3 : k];
            if (corners[i].twin != NONE)
                corners[i] = corner_at(b, face_index, i, curvatures[i]);
            PUSH(scratch, b->g.sides, corners[i]);
        }
        PUSH(scratch, b->g.triangle_faces, place);
    }
}

static void ignore_slight_bends(guide_builder *b)
{
    for (uint32_t h = 0; h < b->g.sides.count; h++) {
        const guide_face *over = guide_face_of(&b->g, h / 3);
        if (over->is_slight)
            b->g.sides.items[h].size = (float)largest_size(b, over->index, guide_corner(&b->g, h));
    }
}

static uint64_t ends_key(uint32_t a, uint32_t b)
{
    return a < b ? pair_key(a, b) : pair_key(b, a);
}

static void join_sides(guide_builder *b)
{
    guide_side *sides = b->g.sides.items;
    for (uint32_t h = 0; h < b->g.sides.count; h++) {
        uint32_t pair =
            key_table_add(b->work->scratch, &b->pairs, ends_key(sides[h].point, sides[side_after(h)].point));
        if (pair == b->firsts.count) {
            PUSH(b->work->scratch, b->firsts, h);
            continue;
        }
        uint32_t first = b->firsts.items[pair];
        sides[h].twin = sides[first].twin == NONE ? first : sides[first].twin;
        sides[first].twin = h;
    }
}

/* NONE if no triangle has it. */
static uint32_t point_of_edge(const guide_builder *b, uint32_t edge_index, uint32_t i)
{
    const edge_points *points = &b->mesh->edges[edge_index];
    bool is_end = i == 0 || i + 1 == points->count;
    uint32_t index = key_table_find(
        &b->names, is_end ? pair_key(NONE, b->mesh->body->edges.items[edge_index].vertices[i > 0])
                          : pair_key(edge_index, points->items[i].number));
    return index == NONE ? NONE : b->named.items[index];
}

/* One of those from point `i` of the edge to the next, either way round; or NONE. */
static uint32_t side_of_edge(const guide_builder *b, uint32_t edge_index, uint32_t i)
{
    uint32_t pair = key_table_find(
        &b->pairs, ends_key(point_of_edge(b, edge_index, i), point_of_edge(b, edge_index, i + 1)));
    return pair == NONE ? NONE : b->firsts.items[pair];
}

/* The greatest angle between the faces along an edge; its vertices may be poles, and count only if they must.
 */
static double kink_of(const guide_builder *b, uint32_t edge_index)
{
    const guide_side *sides = b->g.sides.items;
    uint32_t count = b->mesh->edges[edge_index].count;
    double most = 0;
    for (uint32_t i = 0; i + 1 < count; i++) {
        uint32_t h = side_of_edge(b, edge_index, i);
        if (h == NONE || !is_guide_side_paired(&b->g, h))
            return PI;
        double kinks[2];
        for (int k = 0; k < 2; k++)
            kinks[k] = v3_angle(widened(sides[k ? side_after(h) : h].normal),
                                widened(sides[k ? sides[h].twin : side_after(sides[h].twin)].normal));
        bool is_at_vertex = count > 2 && (i == 0 || i + 2 == count);
        most = greater(most, is_at_vertex ? lesser(kinks[0], kinks[1]) : greater(kinks[0], kinks[1]));
    }
    return most;
}

static bool is_narrow(const guide_builder *b, uint32_t face_index)
{
    const even_part *owner = b->piece->owner;
    return b->widths[owner->places[face_index]] <
           NARROW_SIZE_FRACTION * lesser(owner->sizes[face_index], b->piece->limits.diagonal / 60);
}

static bool is_soft_edge(const guide_builder *b, uint32_t edge_index, const uint32_t faces[2])
{
    const even_part *owner = b->piece->owner;
    const face *all = b->mesh->body->faces.items;
    return kink_of(b, edge_index) <=
               (is_narrow(b, faces[0]) || is_narrow(b, faces[1]) ? NARROW_KINK : SMOOTH_KINK) &&
           may_share_triangles(owner->choices, owner->source, &all[faces[0]], &all[faces[1]]);
}

/* That the bend of the edge allows at one of its points. */
static double size_on_edge(const guide_builder *b, const edge_points *points, uint32_t i, uint32_t face_index)
{
    double largest = largest_size(b, face_index, points->items[i].point);
    if (points->count < 3)
        return largest;
    const edge_point *middle = &points->items[i == 0 ? 1 : i + 1 == points->count ? i - 1 : i];
    vec3 in = v3_sub(middle->point, middle[-1].point), out = v3_sub(middle[1].point, middle->point);
    double curvature = 2 * v3_angle(in, out) / (v3_length(in) + v3_length(out));
    return curvature > 0
               ? lesser(largest, size_for_curvature(b, &b->mesh->faces[face_index], middle->point, curvature))
               : largest;
}

static bool runs_uniformly(const curve *path, const edge_point ends[2])
{
    for (int third = 1; third < 3; third++) {
        vec3 point = curve_point(path, lerp(ends[0].t, ends[1].t, third / 3.0));
        if (!(fabs(segment_nearest_fraction(ends[0].point, ends[1].point, point) - third / 3.0) <
              UNIFORM_FRACTION))
            return false;
    }
    return true;
}

static void link_side(guide_builder *b, uint32_t edge_index, uint32_t i, uint32_t h, bool is_hard)
{
    const edge_points *points = &b->mesh->edges[edge_index];
    const curve *path = b->mesh->body->edges.items[edge_index].span.curve;
    const guide_face *over = guide_face_of(&b->g, h / 3);
    guide_side *sides = b->g.sides.items;
    bool is_against = sides[h].point != point_of_edge(b, edge_index, i);
    chain_link link = {.curve = path->kind == CURVE_LINE ? NULL : path, .side = h, .edge = edge_index};
    for (uint32_t k = 0; k < 2; k++) {
        const edge_point *at = &points->items[i + (k ^ is_against)];
        link.t[k] = at->t;
        link.offsets[k] = link.curve ? v3_sub(at->point, curve_point(path, at->t)) : v3(0, 0, 0);
        link.sizes[k] = link.curve && !over->is_slight
                            ? size_on_edge(b, points, i + (k ^ is_against), over->index)
                            : FLT_MAX;
    }
    link.is_uniform = link.curve && runs_uniformly(path, &points->items[i]);
    uint32_t index = PUSH(b->work->scratch, b->g.links, link);
    for (uint32_t k = h; k != NONE && sides[k].link == NONE; k = sides[k].twin) {
        sides[k].link = index;
        sides[k].is_hard = is_hard;
    }
}

static void link_edge(guide_builder *b, uint32_t use)
{
    const body *solid = b->mesh->body;
    uint32_t edge_index = solid->coedges.items[use].edge,
             faces[] = {coedge_face(solid, use), coedge_face(solid, solid->coedges.items[use].radial)};
    bool is_soft = is_soft_edge(b, edge_index, faces);
    for (uint32_t i = 0; i + 1 < b->mesh->edges[edge_index].count && !(is_soft && faces[0] == faces[1]);
         i++) {
        uint32_t h = side_of_edge(b, edge_index, i);
        if (h != NONE && b->g.sides.items[h].link == NONE)
            link_side(b, edge_index, i, h, !is_soft);
    }
}

static void find_regions(guide_builder *b)
{
    guide *g = &b->g;
    disjoint_sets regions = sets_make(b->work->scratch, g->faces.count);
    for (uint32_t h = 0; h < g->sides.count; h++) {
        uint32_t own = g->triangle_faces.items[h / 3];
        if (g->sides.items[h].is_hard || g->triangle_faces.items[g->sides.items[h].twin / 3] == own)
            continue;
        g->faces.items[own].is_fenced = false;
        sets_unite(&regions, own, g->triangle_faces.items[g->sides.items[h].twin / 3], false);
    }
    for (uint32_t i = 0; i < g->faces.count; i++)
        g->faces.items[i].region = sets_find(&regions, i);
}

guide guide_of_piece(job *work, const even_piece *piece)
{
    guide_builder b = {.work = work,
                       .piece = piece,
                       .mesh = piece->owner->mesh,
                       .widths = NEW_ARRAY(work->scratch, double, piece->faces.count)};
    const body *solid = b.mesh->body;
    size_t triangles = 0;
    for (uint32_t i = 0; i < piece->faces.count; i++)
        triangles += b.mesh->faces[piece->faces.items[i]].triangle_count;
    RESERVE(work->scratch, b.g.sides, 3 * triangles);
    for (uint32_t i = 0; i < piece->faces.count; i++, job_poll(work))
        add_face(&b, piece->faces.items[i]);
    find_slender_faces(work, piece, &b.g);
    ignore_slight_bends(&b);
    join_sides(&b);
    for (uint32_t i = 0; i < piece->faces.count; i++, job_poll(work))
        FOR_EACH_COEDGE_OF_FACE (use, solid, piece->faces.items[i])
            if (solid->edges.items[solid->coedges.items[use].edge].coedge == use)
                link_edge(&b, use);
    guide_make_chains(work->scratch, &b.g);
    guide_make_frames(work->scratch, &b.g);
    find_regions(&b);
    return b.g;
}
