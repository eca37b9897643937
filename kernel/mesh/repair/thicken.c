/* Triangles that continue each other smoothly form a slab: a copy in front, a copy behind and a wall round
 * them. */
#include "kernel/mesh/repair/thicken.h"

#include <float.h>

#include "kernel/math/tolerances.h"

/* Half the thickness is at least so many steps of a float, so that rounding leaves it whole. */
#define LEAST_STEPS 32
#define SMOOTH_ANGLE (60 * DEGREE)

/* By side: whether another triangle continues its own there. Unites the corners that meet at such sides. */
static bool *join_smooth_sides(arena *memory, const soup *mesh, disjoint_sets *corners)
{
    edge_table edges = soup_edges(memory, mesh, NULL);
    bool *is_joined = NEW_ZEROED(memory, bool, 3 * (size_t)mesh->triangles.count);
    for (uint32_t i = 0; i < edges.count; i++) {
        const uint32_t *sides = edge_sides(&edges, i);
        if (edge_use_count(&edges, i) != 2 || edge_balance(mesh, &edges, i) ||
            v3_angle(area_vector(mesh, sides[0] / 3), area_vector(mesh, sides[1] / 3)) > SMOOTH_ANGLE)
            continue;
        for (int k = 0; k < 2; k++) {
            is_joined[sides[k]] = true;
            sets_unite(corners, sides[k], next_side(sides[!k]), false);
        }
    }
    return is_joined;
}

static double half_thickness(box3 box)
{
    return greater(NEARLY_COINCIDENT_FRACTION / 2 * box3_diagonal(box),
                   LEAST_STEPS * FLT_EPSILON * box_reach(box));
}

/* Point 2n is in front of the nth set of corners, and the next is behind it. The border also moves out, so
 * that slabs which meet at a crease overlap there. */
static void place_copies(arena *memory, const soup *sheets, const uint32_t *labels, uint32_t count,
                         const bool *is_joined, soup *slabs)
{
    vec3 *normals = NEW_ZEROED(memory, vec3, count), *outward = NEW_ZEROED(memory, vec3, count);
    for (uint32_t side = 0; side < 3 * sheets->triangles.count; side++) {
        vec3 from = side_point(sheets, side, 0), along = v3_sub(side_point(sheets, side, 1), from),
             normal = v3_unit(area_vector(sheets, side / 3));
        normals[labels[side]] = v3_add_scaled(normals[labels[side]], normal,
                                              v3_angle(along, v3_sub(side_point(sheets, side, 2), from)));
        for (int k = 0; k < 2 && !is_joined[side]; k++) {
            vec3 *sum = &outward[labels[k ? next_side(side) : side]];
            *sum = v3_add(*sum, v3_unit(v3_cross(along, normal)));
        }
    }
    double half = half_thickness(soup_box(sheets));
    ADD_ITEMS(memory, slabs->points, 2 * count);
    for (uint32_t side = 0; side < 3 * sheets->triangles.count; side++) {
        uint32_t n = labels[side];
        vec3 middle = v3_add_scaled(side_point(sheets, side, 0), v3_unit(outward[n]), half);
        slabs->points.items[2 * n] = v3_add_scaled(middle, v3_unit(normals[n]), half);
        slabs->points.items[2 * n + 1] = v3_add_scaled(middle, v3_unit(normals[n]), -half);
    }
}

soup thicken_sheets(job *work, soup *sheets)
{
    arena *scratch = work->scratch;
    soup_weld(scratch, sheets);
    soup_compact(scratch, sheets);
    disjoint_sets corners = sets_make(scratch, 3 * sheets->triangles.count);
    const bool *is_joined = join_smooth_sides(scratch, sheets, &corners);
    uint32_t *labels = NULL, count = sets_number(scratch, &corners, &labels);
    soup slabs = {0};
    place_copies(scratch, sheets, labels, count, is_joined, &slabs);
    for (uint32_t i = 0; i < sheets->triangles.count; i++) {
        const uint32_t at[] = {2 * labels[3 * i], 2 * labels[3 * i + 1], 2 * labels[3 * i + 2]},
                       origin = sheets->origins.items[i];
        soup_add(scratch, &slabs, (triangle){{at[0], at[1], at[2]}}, origin);
        soup_add(scratch, &slabs, (triangle){{at[0] + 1, at[2] + 1, at[1] + 1}}, origin);
        for (uint32_t k = 0; k < 3; k++) {
            uint32_t from = at[k], to = at[(k + 1) % 3];
            if (is_joined[3 * i + k])
                continue;
            soup_add(scratch, &slabs, (triangle){{to, from, from + 1}}, origin);
            soup_add(scratch, &slabs, (triangle){{to, from + 1, to + 1}}, origin);
        }
    }
    return slabs;
}
