/* The cap is refined by halving its long edges and flipping to Delaunay ones, and each inner point is drawn
 * to the level of its neighbours (after Liepa, "Filling holes in meshes"). Points move only along the cap's
 * normal, so they stay within a rim that is not convex. */
#include "kernel/mesh/repair/smooth_cap.h"

/* A cap is at most CELLS_ACROSS cells wide, and is refined only if it has room for FEWEST_CELLS. */
enum { CELLS_ACROSS = 12, FEWEST_CELLS = 8, ROUNDS = 6, FLIP_PASSES = 4, RELAXING_PASSES = 12 };

/* Only triangles that bend by less than this are flipped, so that no flip folds the cap. */
#define FLIP_BEND (45 * DEGREE)

static double angle_opposite(const soup *cap, uint32_t side)
{
    return v3_angle(v3_sub(side_point(cap, side, 0), side_point(cap, side, 2)),
                    v3_sub(side_point(cap, side, 1), side_point(cap, side, 2)));
}

static bool has_edge(const soup *cap, uint32_t from, uint32_t to)
{
    for (uint32_t side = 0; side < 3 * cap->triangles.count; side++)
        if (side_corner(cap, side, 0) == from && side_corner(cap, side, 1) == to)
            return true;
    return false;
}

static bool flip_if_better(soup *cap, const uint32_t sides[2])
{
    uint32_t left = side_corner(cap, sides[0], 2), right = side_corner(cap, sides[1], 2);
    if (angle_opposite(cap, sides[0]) + angle_opposite(cap, sides[1]) <= PI + DEGREE ||
        v3_angle(area_vector(cap, sides[0] / 3), area_vector(cap, sides[1] / 3)) > FLIP_BEND ||
        has_edge(cap, left, right) || has_edge(cap, right, left))
        return false;
    cap->triangles.items[sides[0] / 3].corners[(sides[0] + 1) % 3] = right;
    cap->triangles.items[sides[1] / 3].corners[(sides[1] + 1) % 3] = left;
    return true;
}

static bool split_if_long(arena *memory, soup *cap, const uint32_t sides[2], double longest)
{
    vec3 from = side_point(cap, sides[0], 0), to = side_point(cap, sides[0], 1);
    if (v3_distance(from, to) <= longest)
        return false;
    uint32_t middle = PUSH(memory, cap->points, v3_lerp(from, to, 0.5));
    soup_split_side(memory, cap, sides[0], middle);
    soup_split_side(memory, cap, sides[1], middle);
    return true;
}

/* Splits the inner edges that are longer than `longest`, or if that is 0 flips; each triangle once at most.
 */
static void change_edges(arena *memory, soup *cap, double longest)
{
    RESERVE(memory, cap->points, cap->triangles.count);
    RESERVE(memory, cap->triangles, cap->triangles.count);
    RESERVE(memory, cap->origins, cap->triangles.count);
    arena_mark mark = arena_save(memory);
    edge_table edges = soup_edges(memory, cap, NULL);
    bool *is_changed = NEW_ZEROED(memory, bool, cap->triangles.count);
    for (uint32_t i = 0; i < edges.count; i++) {
        const uint32_t *sides = edge_sides(&edges, i);
        if (edge_use_count(&edges, i) == 2 && !is_changed[sides[0] / 3] && !is_changed[sides[1] / 3])
            is_changed[sides[0] / 3] = is_changed[sides[1] / 3] =
                longest > 0 ? split_if_long(memory, cap, sides, longest) : flip_if_better(cap, sides);
    }
    arena_rewind(memory, mark);
}

static void relax(arena *memory, soup *cap, uint32_t first_inner)
{
    arena_mark mark = arena_save(memory);
    vec3 *normals = NEW_ZEROED(memory, vec3, cap->points.count),
         *pulls = NEW_ZEROED(memory, vec3, cap->points.count);
    double *weights = NEW_ZEROED(memory, double, cap->points.count);
    for (uint32_t side = 0; side < 3 * cap->triangles.count; side++) {
        uint32_t point = side_corner(cap, side, 0);
        vec3 along = v3_sub(side_point(cap, side, 1), side_point(cap, side, 0));
        normals[point] = v3_add(normals[point], area_vector(cap, side / 3));
        pulls[point] = v3_add(pulls[point], v3_unit(along));
        weights[point] += 1 / v3_length(along);
    }
    for (uint32_t i = first_inner; i < cap->points.count; i++) {
        vec3 normal = v3_unit(normals[i]);
        if (isnormal(weights[i]))
            cap->points.items[i] =
                v3_add_scaled(cap->points.items[i], normal, v3_dot(pulls[i], normal) / weights[i]);
    }
    arena_rewind(memory, mark);
}

void span_ring_smoothly(arena *memory, soup *mesh, rim ring, uint32_t origin)
{
    soup cap = {0};
    uint32_t *numbers = NEW_ARRAY(memory, uint32_t, ring.count);
    double length = 0;
    for (uint32_t i = 0; i < ring.count; i++) {
        numbers[i] = PUSH(memory, cap.points, mesh->points.items[ring.points[i]]);
        length += v3_distance(cap.points.items[i], mesh->points.items[ring.points[(i + 1) % ring.count]]);
    }
    span_ring(memory, &cap, (rim){numbers, ring.normals, ring.count}, origin);
    double spacing = greater(length / ring.count, box3_diagonal(soup_box(&cap)) / CELLS_ACROSS),
           area = soup_area(&cap);
    /* A slit has area too, but is not as wide as a cell. */
    for (int round = 0; round < ROUNDS && area > spacing * greater(FEWEST_CELLS * spacing, length / 2);
         round++) {
        change_edges(memory, &cap, 1.5 * spacing);
        for (int pass = 0; pass < FLIP_PASSES; pass++)
            change_edges(memory, &cap, 0);
        for (int pass = 0; pass < RELAXING_PASSES; pass++)
            relax(memory, &cap, ring.count);
    }
    uint32_t first = mesh->points.count;
    for (uint32_t i = ring.count; i < cap.points.count; i++)
        PUSH(memory, mesh->points, cap.points.items[i]);
    for (uint32_t i = 0; i < cap.triangles.count; i++) {
        triangle made = cap.triangles.items[i];
        for (uint32_t *at = made.corners; at < made.corners + 3; at++)
            *at = *at < ring.count ? ring.points[*at] : first + (*at - ring.count);
        soup_add(memory, mesh, made, origin);
    }
}
