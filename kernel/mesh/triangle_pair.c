#include "kernel/mesh/triangle_pair.h"

/* Borders included; the point is in its plane. */
static bool holds_point(const facet *this_facet, const vec3 *point)
{
    int axis = plane_axis(&this_facet->plane), facing = sign_of(this_facet->plane.normal[axis]);
    for (int k = 0; k < 3; k++)
        if (grid_turn(this_facet->corners[k], this_facet->corners[(k + 1) % 3], point, axis) == -facing)
            return false;
    return true;
}

static bool is_pierced(const facet *this_facet, const vec3 *from, const vec3 *to)
{
    bool passes_left = false, passes_right = false;
    for (int k = 0; k < 3 && !(passes_left && passes_right); k++) {
        grid_plane fin = plane_through(from, to, this_facet->corners[k]);
        wide_integer height = plane_height(&fin, this_facet->corners[(k + 1) % 3]);
        passes_left |= height > 0;
        passes_right |= height < 0;
    }
    return !(passes_left && passes_right);
}

bool corner_touches(const facet *this_facet, int k, const facet *other)
{
    return !this_facet->sides[k] && !this_facet->is_shared[k] && holds_point(other, this_facet->corners[k]);
}

bool side_pierces(const facet *this_facet, int k, const facet *other)
{
    return this_facet->sides[k] * this_facet->sides[(k + 1) % 3] < 0 &&
           is_pierced(other, this_facet->corners[k], this_facet->corners[(k + 1) % 3]);
}

static bool has_border_point(const facet *this_facet, const facet *other)
{
    for (int k = 0; k < 3; k++)
        if (corner_touches(this_facet, k, other) || side_pierces(this_facet, k, other))
            return true;
    return false;
}

static bool has_parting_side(const facet *this_facet, const facet *other, int axis)
{
    int outward = -sign_of(this_facet->plane.normal[axis]);
    for (int i = 0; i < 3; i++) {
        int k = 0;
        while (k < 3 && grid_turn(this_facet->corners[i], this_facet->corners[(i + 1) % 3], other->corners[k],
                                  axis) == outward)
            k++;
        if (k == 3)
            return true;
    }
    return false;
}

/* The first corner that is shared, or the first that is not. */
static int find_corner(const facet *this_facet, bool is_shared)
{
    return this_facet->is_shared[0] == is_shared ? 0 : this_facet->is_shared[1] == is_shared ? 1 : 2;
}

/* At their one common corner: whether a side of either leaves it within the angle of the other. */
static bool angles_overlap(const facet *a, const facet *b, int axis)
{
    int at_a = find_corner(a, true), at_b = find_corner(b, true), facing_a = sign_of(a->plane.normal[axis]),
        facing_b = sign_of(b->plane.normal[axis]), turns[2][2];
    for (int i = 0; i < 2; i++)
        for (int k = 0; k < 2; k++)
            turns[i][k] = grid_turn(a->corners[at_a], a->corners[(at_a + 1 + i) % 3],
                                    b->corners[(at_b + 1 + k) % 3], axis);
    for (int k = 0; k < 2; k++)
        if ((facing_a * turns[0][k] >= 0 && facing_a * turns[1][k] <= 0) ||
            (facing_b * turns[k][0] <= 0 && facing_b * turns[k][1] >= 0))
            return true;
    return false;
}

static bool meet_in_plane(const facet *a, const facet *b)
{
    int axis = plane_axis(&a->plane), shared = a->is_shared[0] + a->is_shared[1] + a->is_shared[2];
    if (shared == 0)
        return !has_parting_side(a, b, axis) && !has_parting_side(b, a, axis);
    if (shared == 1)
        return angles_overlap(a, b, axis);
    int apex = find_corner(a, false);
    return shared == 3 ||
           grid_turn(a->corners[(apex + 1) % 3], a->corners[(apex + 2) % 3],
                     b->corners[find_corner(b, false)], axis) == sign_of(a->plane.normal[axis]);
}

bool facets_meet(facet *a, facet *b)
{
    if (!reaches_plane(a, b) || !reaches_plane(b, a))
        return false;
    if (a->sides[0] || a->sides[1] || a->sides[2])
        return has_border_point(a, b) || has_border_point(b, a);
    return meet_in_plane(a, b);
}

bool triangles_cross(const vec3 *const first[3], const vec3 *const second[3])
{
    const vec3 points[] = {*first[0], *first[1], *first[2], *second[0], *second[1], *second[2]};
    triangle pair[] = {{{0, 1, 2}}, {{3, 4, 5}}};
    for (uint32_t i = 0; i < 3; i++)
        for (int k = 0; k < 3; k++)
            if (v3_distance2(*first[i], *second[k]) == 0)
                pair[1].corners[k] = i;
    facet a = facet_of(points, &pair[0], 0), b = facet_of(points, &pair[1], 1);
    return facets_meet(&a, &b);
}
