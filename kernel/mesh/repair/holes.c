/* The sides that nothing balances form rings, and each ring is split into its planar runs. A flat ring is
 * filled together with the islands in it, by a constrained Delaunay triangulation; any other is spanned. */
#include "kernel/mesh/repair/holes.h"

#include <float.h>
#include <string.h>

#include "kernel/math/box_tree.h"
#include "kernel/math/planar_runs.h"
#include "kernel/math/tolerances.h"
#include "kernel/mesh/bodies.h"
#include "kernel/mesh/repair/bridge.h"
#include "kernel/mesh/repair/smooth_cap.h"
#include "kernel/mesh/triangulate/triangulation.h"

enum { SMALL_RING = 4, MOST_BRIDGED_RINGS = 64 };

/* A ring is flat if it is thinner than this fraction of its size. */
#define FLAT_RING_FRACTION 1e-3

typedef struct ring {
    index_array points;  /* as the filling runs */
    const vec3 *normals; /* of the triangle beside each side; may be null */
    double depth;        /* how far the triangles beside it reach from it, in the mean */
    uint32_t origin;
    vec3 area; /* twice its vector area */
    box3 box;
    bool is_flat, is_island;
    bool is_remainder; /* of a hole that another ring counts for */
    index_array islands;
} ring;

typedef ARRAY(ring) ring_array;

/* How far the points of a face may lie from its plane. */
static double plane_tolerance(box3 box)
{
    return NEARLY_COINCIDENT_FRACTION / 4 * box3_diagonal(box) + 4 * FLT_EPSILON * box_reach(box);
}

/* By piece: whether all of it lies in one plane, so that it describes no body. */
static bool *find_flat_pieces(job *work, const soup *mesh, const soup_pieces *pieces)
{
    const uint32_t *labels = label_by_piece(work->scratch, mesh, pieces);
    const soup_shell *shells = measure_shells(work, mesh, labels, pieces->count);
    bool *is_flat = memset(NEW_ARRAY(work->scratch, bool, pieces->count), true, pieces->count);
    for (uint32_t i = 0; i < mesh->points.count; i++) {
        const soup_shell *this_shell = &shells[pieces->of_point[i]];
        if (this_shell->largest_triangle == NONE)
            continue;
        double height =
            v3_dot(v3_sub(mesh->points.items[i], corner_point(mesh, this_shell->largest_triangle, 0)),
                   v3_unit(area_vector(mesh, this_shell->largest_triangle)));
        is_flat[pieces->of_point[i]] &= fabs(height) <= plane_tolerance(this_shell->box);
    }
    return is_flat;
}

/* A side of the filling, in a list of those that leave one point. */
typedef struct rim_side {
    uint32_t from, to, beside, next;
    double patch_area; /* of the patch whose border it is; 0 if its edge has more triangles */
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

/* Patches that meet others may be walls or fins on a surface that is whole. So a ring round those is a hole
 * only if it borders one that is larger than the cap would be. */
static void add_ring(arena *memory, const soup *mesh, const rim_side *sides, const uint32_t *path,
                     uint32_t count, ring_array *rings)
{
    vec3 *normals = NEW_ARRAY(memory, vec3, count);
    ring made = {.normals = normals, .origin = mesh->origins.items[sides[path[0]].beside]};
    double patch_area = 0, length = 0;
    for (uint32_t i = 0; i < count; i++) {
        PUSH(memory, made.points, sides[path[i]].from);
        normals[i] = v3_unit(area_vector(mesh, sides[path[i]].beside));
        patch_area = greater(patch_area, sides[path[i]].patch_area);
        length += v3_distance(mesh->points.items[sides[path[i]].from], mesh->points.items[sides[path[i]].to]);
        made.depth += 2 * triangle_area(mesh, sides[path[i]].beside);
    }
    made.depth /= length;
    measure_ring(mesh, &made);
    if (patch_area > v3_length(made.area) / 2)
        PUSH(memory, *rings, made);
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
            PUSH(memory, path, leaving[at]);
            leaving[at] = side->next;
            is_on_path[at] = true;
            at = side->to;
            if (!is_on_path[at])
                continue;
            uint32_t end = path.count;
            while (is_on_path[at])
                is_on_path[sides[path.items[--path.count]].from] = false;
            add_ring(memory, mesh, sides, path.items + path.count, end - path.count, &rings);
        }
    }
    return rings;
}

/* By patch: its area, or infinity if it has no edge of more than two triangles. */
static double *measure_patches(arena *memory, const soup *mesh, const edge_table *edges,
                               const uint32_t *labels, uint32_t count)
{
    double *areas = NEW_ARRAY(memory, double, count);
    for (uint32_t i = 0; i < count; i++)
        areas[i] = INFINITY;
    for (uint32_t i = 0; i < edges->count; i++)
        for (uint32_t k = 0; edge_use_count(edges, i) > 2 && k < edge_use_count(edges, i); k++)
            areas[labels[edge_sides(edges, i)[k] / 3]] = 0;
    for (uint32_t i = 0; i < mesh->triangles.count; i++)
        areas[labels[i]] += triangle_area(mesh, i);
    return areas;
}

static ring_array find_rings(job *work, const soup *mesh)
{
    edge_table edges = soup_edges(work->scratch, mesh, NULL);
    soup_pieces pieces = soup_find_pieces(work->scratch, mesh, NULL);
    const bool *is_flat = find_flat_pieces(work, mesh, &pieces);
    uint32_t *patches = NULL, patch_count = soup_find_patches(work->scratch, mesh, &edges, &patches);
    const double *areas = measure_patches(work->scratch, mesh, &edges, patches, patch_count);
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
            rim_side this_side = {from, side_corner(mesh, *side, 0), *side / 3, leaving[from],
                                  edge_use_count(&edges, i) == 1 ? areas[patches[*side / 3]] : 0};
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

/* `indices` count through the points of `whole`, and then the apex. */
static ring part_of_ring(arena *memory, const soup *mesh, const ring *whole, index_array indices,
                         uint32_t apex)
{
    vec3 *normals = NEW_ZEROED(memory, vec3, indices.count);
    ring part = {.normals = normals, .origin = whole->origin, .is_remainder = true};
    for (uint32_t i = 0, count = whole->points.count; i < indices.count; i++) {
        uint32_t index = indices.items[i];
        PUSH(memory, part.points, index < count ? whole->points.items[index] : apex);
        if (index < count && (index + 1) % count == indices.items[(i + 1) % indices.count])
            normals[i] = whole->normals[index];
    }
    measure_ring(mesh, &part);
    return part;
}

static void split_into_runs(arena *memory, soup *mesh, ring_array *rings, uint32_t index)
{
    const ring whole = rings->items[index];
    vec3 *points = NEW_ARRAY(memory, vec3, whole.points.count);
    for (uint32_t i = 0; i < whole.points.count; i++)
        points[i] = mesh->points.items[whole.points.items[i]];
    planar_runs found =
        find_planar_runs(memory, points, whole.normals, whole.points.count, plane_tolerance(whole.box));
    uint32_t apex = found.has_apex ? PUSH(memory, mesh->points, found.apex) : NONE;
    if (found.rest.count)
        PUSH(memory, found.caps, found.rest);
    rings->items[index] = part_of_ring(memory, mesh, &whole, found.caps.items[0], apex);
    rings->items[index].is_remainder = false;
    for (uint32_t i = 1; i < found.caps.count; i++)
        PUSH(memory, *rings, part_of_ring(memory, mesh, &whole, found.caps.items[i], apex));
}

/* Bridges the bands among the largest rings, and takes their rings out. Gives the number of bands. */
static uint32_t fill_bands(job *work, soup *mesh, ring_array *rings, uint32_t first_cap,
                           repair_doubts *doubts)
{
    ring_array sorted = *rings;
    KEEP_ARRAY(work->scratch, sorted);
    find_islands(work->scratch, mesh, sorted);
    hole_rim rims[MOST_BRIDGED_RINGS];
    uint32_t count = 0, kept = 0;
    for (uint32_t i = 0; i < sorted.count && count < MOST_BRIDGED_RINGS; i++) {
        const ring *at = &sorted.items[i];
        if (at->points.count >= SMALL_RING && !at->is_island && !at->islands.count)
            rims[count++] = (hole_rim){{at->points.items, at->normals, at->points.count},
                                       at->area,
                                       at->origin + first_cap,
                                       at->is_flat,
                                       at->depth,
                                       false};
    }
    bridge_rims(work, mesh, rims, count, doubts);
    for (uint32_t i = 0; i < rings->count; i++) {
        bool is_bridged = false;
        for (uint32_t k = 0; k < count; k++)
            is_bridged |= rims[k].is_bridged && rims[k].ring.points == rings->items[i].points.items;
        if (!is_bridged)
            rings->items[kept++] = rings->items[i];
    }
    uint32_t bands = (rings->count - kept) / 2;
    rings->count = kept;
    return bands;
}

uint32_t fill_holes(job *work, soup *mesh, uint32_t first_cap, repair_doubts *doubts)
{
    if (soup_is_closed(mesh))
        return 0;
    ring_array rings = find_rings(work, mesh);
    uint32_t count = rings.count > 1 ? fill_bands(work, mesh, &rings, first_cap, doubts) : 0;
    for (uint32_t i = rings.count; i--;) {
        rings.items[i].origin += first_cap;
        if (!rings.items[i].is_flat && rings.items[i].points.count > SMALL_RING)
            split_into_runs(work->scratch, mesh, &rings, i);
    }
    find_islands(work->scratch, mesh, rings);
    for (const ring *this_ring = rings.items; this_ring < rings.items + rings.count; this_ring++) {
        job_poll(work);
        count += !this_ring->is_island && !this_ring->is_remainder;
        bool is_simple = !this_ring->islands.count && this_ring->points.count <= SMALL_RING;
        if (this_ring->is_island ||
            (this_ring->is_flat && !is_simple && fill_flat(work->scratch, mesh, rings.items, this_ring)))
            continue;
        for (uint32_t n = 0; n <= this_ring->islands.count; n++) {
            const ring *part = n ? &rings.items[this_ring->islands.items[n - 1]] : this_ring;
            span_ring_smoothly(work->scratch, mesh,
                               (rim){part->points.items, part->normals, part->points.count}, part->origin);
        }
    }
    return count;
}
