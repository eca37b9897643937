#include "kernel/mesh/boolean/slivers.h"

#include <float.h>

enum { THINNING_PASSES = 8 };

typedef bool shortness_test(vec3 from, vec3 to, double limit);

static bool is_within_width(vec3 from, vec3 to, double width)
{
    return v3_distance2(from, to) <= square(width);
}

static bool is_within_float_step(vec3 from, vec3 to, double size)
{
    double sum = 0;
    for (int axis = 0; axis < 3; axis++)
        sum += square((to.at[axis] - from.at[axis]) / greater(fabs(from.at[axis]), greater(size, DBL_MIN)));
    return sum <= square(FLT_EPSILON);
}

static index_array triangles_with_marks(arena *scratch, const soup *mesh, const bool *is_marked)
{
    index_array near = {0};
    for (uint32_t i = 0; i < mesh->triangles.count; i++)
        if (count_marks(is_marked, mesh->triangles.items[i]) && !is_collapsed(mesh->triangles.items[i]))
            PUSH(scratch, near, i);
    return near;
}

/* The lowest point of each cluster stays, which favours the input's own over crossings. */
static void collapse_needles(arena *scratch, soup *mesh, index_array near, bool *is_marked,
                             shortness_test *is_short, const double *limits)
{
    disjoint_sets clusters = {0};
    for (uint32_t i = 0; i < 3 * near.count; i++) {
        uint32_t side = 3 * near.items[i / 3] + i % 3, from = side_corner(mesh, side, 0),
                 to = side_corner(mesh, side, 1);
        if (!is_short(mesh->points.items[from], mesh->points.items[to], lesser(limits[from], limits[to])))
            continue;
        if (!clusters.count)
            clusters = sets_make(scratch, mesh->points.count);
        sets_unite(&clusters, from, to, false);
        is_marked[from] = is_marked[to] = true;
    }
    if (clusters.count)
        soup_merge_points(scratch, mesh, &clusters);
}

void collapse_short_edges(arena *scratch, soup *mesh, bool *is_marked, const double *sizes)
{
    arena_mark mark = arena_save(scratch);
    collapse_needles(scratch, mesh, triangles_with_marks(scratch, mesh, is_marked), is_marked,
                     is_within_float_step, sizes);
    arena_rewind(scratch, mark);
}

/* The height of the triangle on this side, if its third corner lies over the side; otherwise infinite. */
static double height_over(const soup *mesh, uint32_t side)
{
    vec3 from = side_point(mesh, side, 0), to = side_point(mesh, side, 1), apex = side_point(mesh, side, 2);
    double fraction = segment_nearest_fraction(from, to, apex);
    return fraction > 0 && fraction < 1 ? v3_distance(v3_lerp(from, to, fraction), apex) : INFINITY;
}

/* The thin triangle goes, and the one across its long side is cut at its third corner. */
static bool flip_caps(arena *scratch, soup *mesh, index_array near, bool *is_marked, const double *widths)
{
    bool *is_end = NULL, is_changed = false;
    for (uint32_t i = 0; i < 3 * near.count; i++) {
        uint32_t side = 3 * near.items[i / 3] + i % 3;
        if (is_collapsed(mesh->triangles.items[side / 3]) ||
            height_over(mesh, side) > widths[side_corner(mesh, side, 2)])
            continue;
        is_end = is_end ? is_end : NEW_ZEROED(scratch, bool, mesh->points.count);
        is_end[side_corner(mesh, side, 0)] = is_end[side_corner(mesh, side, 1)] = true;
    }
    if (!is_end)
        return false;
    edge_table edges = soup_edges(scratch, mesh, is_end);
    bool *is_flipped = NEW_ZEROED(scratch, bool, mesh->triangles.count);
    for (uint32_t i = 0; i < edges.count; i++) {
        const uint32_t *sides = edge_sides(&edges, i);
        if (edge_use_count(&edges, i) != 2 || is_flipped[sides[0] / 3] || is_flipped[sides[1] / 3] ||
            edge_balance(mesh, &edges, i))
            continue;
        bool second_is_thinner = height_over(mesh, sides[1]) < height_over(mesh, sides[0]);
        uint32_t cap = sides[second_is_thinner], other = sides[!second_is_thinner];
        if (height_over(mesh, cap) > widths[side_corner(mesh, cap, 2)])
            continue;
        uint32_t apex = side_corner(mesh, cap, 2), far = side_corner(mesh, other, 2);
        mesh->triangles.items[cap / 3] = (triangle){{apex, side_corner(mesh, other, 1), far}};
        mesh->triangles.items[other / 3].corners[(other + 1) % 3] = apex;
        mesh->origins.items[cap / 3] = mesh->origins.items[other / 3];
        is_changed = is_marked[apex] = is_flipped[cap / 3] = is_flipped[other / 3] = true;
    }
    return is_changed;
}

void remove_thin_triangles(arena *scratch, soup *mesh, bool *is_marked, const double *widths)
{
    bool is_changed = true;
    for (int pass = 0; pass < THINNING_PASSES && is_changed; pass++) {
        arena_mark mark = arena_save(scratch);
        index_array near = triangles_with_marks(scratch, mesh, is_marked);
        collapse_needles(scratch, mesh, near, is_marked, is_within_width, widths);
        is_changed = flip_caps(scratch, mesh, near, is_marked, widths);
        arena_rewind(scratch, mark);
    }
}
