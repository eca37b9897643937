/* Exact tests of two triangles whose corners are points of the grid of exact.h. Both must have area. */
#pragma once

#include "kernel/mesh/exact.h"
#include "kernel/mesh/mesh.h"

/* A triangle of grid points, made ready to be tested against others. */
typedef struct facet {
    uint32_t index;
    const uint32_t *numbers;
    const vec3 *corners[3];
    grid_plane plane;
    /* Of the other facet of a pair: whether it has each corner too, and the side of its plane that each is
     * on. */
    bool is_shared[3];
    int sides[3];
} facet;

static inline facet facet_of(const vec3 *points, const triangle *corners, uint32_t index)
{
    const uint32_t *at = corners->corners;
    return (facet){.index = index,
                   .numbers = at,
                   .corners = {&points[at[0]], &points[at[1]], &points[at[2]]},
                   .plane = plane_through(&points[at[0]], &points[at[1]], &points[at[2]])};
}

static inline int grid_turn(const vec3 *a, const vec3 *b, const vec3 *c, int axis)
{
    return sign_of(projected_area(a, b, c, axis));
}

/* Sets `is_shared` and `sides`. False if all that is not shared lies strictly on one side of the other's
 * plane. */
static inline bool reaches_plane(facet *this_facet, const facet *other)
{
    int sum = 0, count = 0;
    for (int k = 0; k < 3; k++) {
        uint32_t number = this_facet->numbers[k];
        this_facet->is_shared[k] =
            number == other->numbers[0] || number == other->numbers[1] || number == other->numbers[2];
        this_facet->sides[k] =
            this_facet->is_shared[k] ? 0 : sign_of(plane_height(&other->plane, this_facet->corners[k]));
        sum += this_facet->sides[k];
        count += !this_facet->is_shared[k];
    }
    return !count || (sum != count && sum != -count);
}

/* These two need reaches_plane first. Whether corner k, unless it is shared, lies on the other facet. */
bool corner_touches(const facet *this_facet, int k, const facet *other);
/* Whether the side from corner k passes through it, from one side of its plane to the other. */
bool side_pierces(const facet *this_facet, int k, const facet *other);

/* Other than at the points and edges that they share by number. */
bool facets_meet(facet *a, facet *b);
/* The same, where corners that are equal are shared. */
bool triangles_cross(const vec3 *const first[3], const vec3 *const second[3]);
