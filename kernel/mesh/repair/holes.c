/* The sides that nothing balances form rings. A flat ring is filled together with the islands in it, by a
 * constrained Delaunay triangulation; any other by the triangles of least area (Barequet and Sharir). */
#include "kernel/mesh/repair/holes.h"

#include <string.h>

#include "kernel/math/box_tree.h"
#include "kernel/math/tolerances.h"
#include "kernel/mesh/bodies.h"
#include "kernel/mesh/triangulate/triangulation.h"

/* Least area takes cubic time, so a longer ring is first cut at its waist. */
enum { LONGEST_SPANNED = 160, WAIST_SAMPLES = 96, SMALL_RING = 4 };

/* How much the squares of a triangle's sides count beside its area: enough to prefer good shapes in a plane.
 */
#define SHAPE_WEIGHT 1e-3
/* A ring is flat if it is thinner than this fraction of its size. */
#define FLAT_RING_FRACTION 1e-3

typedef struct ring {
    index_array points; /* as the filling runs */
    uint32_t origin;
    vec3 area; /* twice its vector area */
    box3 box;
    bool is_flat, is_island;
    index_array islands;
} ring;

typedef ARRAY(ring) ring_array;

static double triangle_cost(const vec3 *points, uint32_t a, uint32_t b, uint32_t c)
{
    return v3_length(v3_cross(v3_sub(points[b], points[a]), v3_sub(points[c], points[a]))) +
           SHAPE_WEIGHT * (v3_distance2(points[a], points[b]) + v3_distance2(points[b], points[c]) +
                           v3_distance2(points[c], points[a]));
}

static void add_span(arena *memory, soup *mesh, const uint32_t *ring, const uint32_t *apexes, uint32_t count,
                     uint32_t from, uint32_t to, uint32_t origin)
{
    if (to - from < 2)
        return;
    uint32_t apex = apexes[from * count + to];
    add_span(memory, mesh, ring, apexes, count, from, apex, origin);
    soup_add(memory, mesh, (triangle){{ring[from], ring[apex], ring[to]}}, origin);
    add_span(memory, mesh, ring, apexes, count, apex, to, origin);
}

static void span_least_area(arena *memory, soup *mesh, const uint32_t *ring, uint32_t count, uint32_t origin)
{
    RESERVE(memory, mesh->triangles, count);
    RESERVE(memory, mesh->origins, count);
    arena_mark mark = arena_save(memory);
    double *costs = NEW_ZEROED(memory, double, count *count);
    uint32_t *apexes = NEW_ARRAY(memory, uint32_t, count * count);
    for (uint32_t length = 2; length < count; length++) {
        for (uint32_t from = 0, to = length; to < count; from++, to++) {
            for (uint32_t apex = from + 1; apex < to; apex++) {
                double cost = costs[from * count + apex] + costs[apex * count + to] +
                              triangle_cost(mesh->points.items, ring[from], ring[apex], ring[to]);
                if (apex == from + 1 || cost < costs[from * count + to]) {
                    costs[from * count + to] = cost;
                    apexes[from * count + to] = apex;
                }
            }
        }
    }
    add_span(memory, mesh, ring, apexes, count, 0, count - 1, origin);
    arena_rewind(memory, mark);
}

void span_ring(arena *memory, soup *mesh, const uint32_t *ring, uint32_t count, uint32_t origin)
{
    if (count == 3) {
        soup_add(memory, mesh, (triangle){{ring[0], ring[1], ring[2]}}, origin);
        return;
    }
    if (count <= LONGEST_SPANNED) {
        span_least_area(memory, mesh, ring, count, origin);
        return;
    }
    uint32_t step = count / WAIST_SAMPLES, first = 0, last = count / 2;
    double least = INFINITY;
    for (uint32_t from = 0; from < count; from += step) {
        for (uint32_t to = from + count / 4; to < count && to - from <= count - count / 4; to += step) {
            double cost = v3_distance2(mesh->points.items[ring[from]], mesh->points.items[ring[to]]) /
                          ((double)(to - from) * (count - (to - from)));
            if (cost < least) {
                least = cost;
                first = from;
                last = to;
            }
        }
    }
    uint32_t rest_count = count - (last - first) + 1, *rest = NEW_ARRAY(memory, uint32_t, rest_count);
    for (uint32_t i = 0; i < rest_count; i++)
        rest[i] = ring[(last + i) % count];
    span_ring(memory, mesh, ring + first, last - first + 1, origin);
    span_ring(memory, mesh, rest, rest_count, origin);
}

bool *find_flat_pieces(job *work, const soup *mesh, const soup_pieces *pieces)
{
    uint32_t *labels = NEW_ARRAY(work->scratch, uint32_t, mesh->triangles.count);
    for (uint32_t i = 0; i < mesh->triangles.count; i++)
        labels[i] = piece_of_triangle(mesh, pieces, i);
    const soup_shell *shells = measure_shells(work, mesh, labels, pieces->count);
    bool *is_flat = memset(NEW_ARRAY(work->scratch, bool, pieces->count), true, pieces->count);
    for (uint32_t i = 0; i < mesh->points.count; i++) {
        const soup_shell *this_shell = &shells[pieces->of_point[i]];
        if (this_shell->largest_triangle == NONE)
            continue;
        double height =
            v3_dot(v3_sub(mesh->points.items[i], corner_point(mesh, this_shell->largest_triangle, 0)),
                   v3_unit(area_vector(mesh, this_shell->largest_triangle)));
        is_flat[pieces->of_point[i]] &=
            fabs(height) <=
            COINCIDENT_FRACTION * (box3_diagonal(this_shell->box) + box_reach(this_shell->box));
    }
    return is_flat;
}

/* A side of the filling, in a list of those that leave one point. */
typedef struct rim_side {
    uint32_t to, origin, next;
} rim_side;

static void measure_ring(const soup *mesh, ring *this_ring)
{
    const vec3 *points = mesh->points.items, start = points[this_ring->points.items[0]];
    this_ring->box = box3_empty();
    for (uint32_t i = 0; i < this_ring->points.count; i++) {
        vec3 point = points[this_ring->points.items[i]],
             next = points[this_ring->points.items[(i + 1) % this_ring->points.count]];
        this_ring->area = v3_add(this_ring->area, v3_cross(v3_sub(point, start), v3_sub(next, start)));
        this_ring->box = box3_with(this_ring->box, point);
    }
    this_ring->is_flat =
        v3_length(this_ring->area) > ROUNDING_FRACTION * square(box3_diagonal(this_ring->box));
    for (uint32_t i = 0; i < this_ring->points.count; i++)
        this_ring->is_flat &=
            fabs(v3_dot(v3_sub(points[this_ring->points.items[i]], start), v3_unit(this_ring->area))) <=
            FLAT_RING_FRACTION * box3_diagonal(this_ring->box);
}

/* As many sides leave each point as reach it, so a walk ends only by meeting itself; that stretch is a ring.
 */
static ring_array trace_rings(arena *memory, const soup *mesh, uint32_t *leaving, const rim_side *sides)
{
    ring_array rings = {0};
    index_array path = {0};
    bool *is_on_path = NEW_ZEROED(memory, bool, mesh->points.count);
    for (uint32_t start = 0; start < mesh->points.count; start++) {
        for (uint32_t at = start; leaving[at] != NONE;) {
            const rim_side *side = &sides[leaving[at]];
            leaving[at] = side->next;
            is_on_path[at] = true;
            PUSH(memory, path, at);
            at = side->to;
            if (!is_on_path[at])
                continue;
            uint32_t end = path.count;
            while (is_on_path[at])
                is_on_path[path.items[--path.count]] = false;
            uint32_t count = end - path.count;
            PUSH(memory, rings,
                 (ring){{COPY_ARRAY(memory, uint32_t, path.items + path.count, count), count, count},
                        .origin = side->origin});
            measure_ring(mesh, &LAST(rings));
        }
    }
    return rings;
}

static ring_array find_rings(job *work, const soup *mesh)
{
    edge_table edges = soup_edges(work->scratch, mesh, NULL);
    soup_pieces pieces = soup_find_pieces(work->scratch, mesh, NULL);
    const bool *is_flat = find_flat_pieces(work, mesh, &pieces);
    uint32_t *leaving = NEW_ARRAY(work->scratch, uint32_t, mesh->points.count);
    memset(leaving, UINT8_MAX, mesh->points.count * sizeof *leaving);
    ARRAY(rim_side) sides = {0};
    for (uint32_t i = 0; i < edges.count; i++) {
        int balance = edge_balance(mesh, &edges, i);
        for (const uint32_t *side = edge_sides(&edges, i);
             balance && !is_flat[piece_of_triangle(mesh, &pieces, *side / 3)]; side++) {
            if (side_direction(mesh, *side) * balance < 0)
                continue;
            uint32_t from = side_corner(mesh, *side, 1);
            rim_side this_side = {side_corner(mesh, *side, 0), mesh->origins.items[*side / 3], leaving[from]};
            leaving[from] = PUSH(work->scratch, sides, this_side);
            balance -= side_direction(mesh, *side);
        }
    }
    return trace_rings(work->scratch, mesh, leaving, sides.items);
}

static transform frame_of_ring(const ring *this_ring)
{
    transform frame =
        transform_frame(v3_lerp(this_ring->box.low, this_ring->box.high, 0.5), this_ring->area, v3(0, 0, 0));
    return transform_inverse(&frame);
}

static bool is_island_of(const soup *mesh, const ring *outer, const ring *inner)
{
    const vec3 *points = mesh->points.items;
    transform to_plane = frame_of_ring(outer);
    double level = transform_point(&to_plane, points[outer->points.items[0]]).z;
    for (uint32_t i = 0; i < inner->points.count; i++)
        if (fabs(transform_point(&to_plane, points[inner->points.items[i]]).z - level) >
            FLAT_RING_FRACTION * box3_diagonal(outer->box))
            return false;
    vec3 probe = transform_point(&to_plane, points[inner->points.items[0]]);
    bool is_inside = false;
    for (uint32_t i = 0; i < outer->points.count; i++) {
        vec3 a = transform_point(&to_plane, points[outer->points.items[i]]),
             b = transform_point(&to_plane, points[outer->points.items[(i + 1) % outer->points.count]]);
        is_inside ^=
            (a.y > probe.y) != (b.y > probe.y) && lerp(a.x, b.x, (probe.y - a.y) / (b.y - a.y)) > probe.x;
    }
    return is_inside;
}

static int compare_areas(const void *first, const void *second)
{
    const ring *a = first, *b = second;
    double larger = v3_dot(b->area, b->area) - v3_dot(a->area, a->area);
    return larger != 0 ? COMPARE(larger, 0) : COMPARE(a->points.items[0], b->points.items[0]);
}

static void find_islands(arena *memory, const soup *mesh, ring_array rings)
{
    SORT(rings, compare_areas);
    box3 *boxes = NEW_ARRAY(memory, box3, rings.count);
    for (uint32_t i = 0; i < rings.count; i++)
        boxes[i] = box3_grown(rings.items[i].box, FLAT_RING_FRACTION * box3_diagonal(rings.items[i].box));
    box_tree tree = box_tree_make(memory, boxes, rings.count);
    for (uint32_t i = 0; i < rings.count; i++) {
        ring *this_ring = &rings.items[i];
        uint32_t smallest = NONE;
        FOR_EACH_OVERLAP (k, &tree, &this_ring->box)
            if (k < i && (smallest == NONE || k > smallest) && rings.items[k].is_flat &&
                is_island_of(mesh, &rings.items[k], this_ring))
                smallest = k;
        this_ring->is_island = smallest != NONE && !rings.items[smallest].is_island &&
                               v3_dot(this_ring->area, rings.items[smallest].area) < 0;
        if (this_ring->is_island)
            PUSH(memory, rings.items[smallest].islands, i);
    }
}

/* False, with nothing added, if the rings touch or cross in their plane. */
static bool fill_flat(arena *memory, soup *mesh, const ring *rings, const ring *outer)
{
    transform to_plane = frame_of_ring(outer);
    double scale = (double)SITE_RANGE / (2 * box3_diagonal(outer->box));
    triangulation plane = triangulation_make(memory, outer->points.count);
    index_array points = {0};
    for (uint32_t n = 0; n <= outer->islands.count; n++) {
        const index_array *ring_points = n ? &rings[outer->islands.items[n - 1]].points : &outer->points;
        for (uint32_t i = 0; i < ring_points->count; i++) {
            vec3 at = v3_scale(transform_point(&to_plane, mesh->points.items[ring_points->items[i]]), scale);
            site place = {(int32_t)clamp(at.x + SITE_RANGE / 2.0, 0, SITE_RANGE),
                          (int32_t)clamp(at.y + SITE_RANGE / 2.0, 0, SITE_RANGE)};
            if (triangulation_insert(&plane, place, plane.sites.count - 1) != FRAME_SITES + points.count)
                return false;
            PUSH(memory, points, ring_points->items[i]);
        }
    }
    for (uint32_t n = 0, first = FRAME_SITES; n <= outer->islands.count; n++) {
        uint32_t count = n ? rings[outer->islands.items[n - 1]].points.count : outer->points.count;
        obstacle found;
        for (uint32_t i = 0; i < count; i++)
            if (!triangulation_constrain(&plane, first + i, first + (i + 1) % count, first + i, &found))
                return false;
        first += count;
    }
    triangulation_find_windings(&plane);
    for (uint32_t i = 0; i < plane.windings.count; i++) {
        triangle this_triangle;
        for (uint32_t k = 0; k < 3 && plane.windings.items[i]; k++)
            this_triangle.corners[k] = points.items[plane.edges.items[3 * i + k].from - FRAME_SITES];
        for (int32_t left = plane.windings.items[i]; left; left -= COMPARE(left, 0))
            soup_add(memory, mesh, left > 0 ? this_triangle : triangle_turned(this_triangle), outer->origin);
    }
    return true;
}

uint32_t fill_holes(job *work, soup *mesh)
{
    if (soup_is_closed(mesh))
        return 0;
    ring_array rings = find_rings(work, mesh);
    uint32_t count = 0;
    find_islands(work->scratch, mesh, rings);
    for (const ring *this_ring = rings.items; this_ring < rings.items + rings.count; this_ring++) {
        count += !this_ring->is_island;
        bool is_simple = !this_ring->islands.count && this_ring->points.count <= SMALL_RING;
        if (this_ring->is_island ||
            (this_ring->is_flat && !is_simple && fill_flat(work->scratch, mesh, rings.items, this_ring)))
            continue;
        for (uint32_t n = 0; n <= this_ring->islands.count; n++) {
            const ring *part = n ? &rings.items[this_ring->islands.items[n - 1]] : this_ring;
            span_ring(work->scratch, mesh, part->points.items, part->points.count, part->origin);
        }
    }
    return count;
}
