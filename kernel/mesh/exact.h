/* Exact geometry for mesh booleans.
 *
 * Vertices lie on an integer grid, held in doubles, and tests on vertices alone fit 128 bits. A point where
 * triangles cross is never rounded: it is the ratio of long integers that its parents give. Its approximate
 * coordinates settle most tests, and the ratio the rest. */
#pragma once

#include "kernel/base/array.h"
#include "kernel/math/vector.h"

/* Grid coordinates lie within plus and minus 2^GRID_BITS. */
enum { GRID_BITS = 40 };

typedef __int128 wide_integer;

typedef struct grid_plane {
    wide_integer normal[3], offset; /* normal . p = offset */
} grid_plane;

typedef struct point_ratio point_ratio;

typedef struct exact_point {
    vec3 near;                /* floor(2 near) is the same for equal points */
    const point_ratio *ratio; /* null where `near` is a grid point, and exact */
} exact_point;

/* Twice the area of a triangle of grid points, seen from the positive end of an axis. */
static inline wide_integer projected_area(const vec3 *a, const vec3 *b, const vec3 *c, int axis)
{
    int u = axis == 2 ? 0 : axis + 1, v = axis == 0 ? 2 : axis - 1;
    return (wide_integer)(int64_t)(b->at[u] - a->at[u]) * (int64_t)(c->at[v] - a->at[v]) -
           (wide_integer)(int64_t)(b->at[v] - a->at[v]) * (int64_t)(c->at[u] - a->at[u]);
}

static inline wide_integer plane_height(const grid_plane *plane, const vec3 *p)
{
    return plane->normal[0] * (int64_t)p->x + plane->normal[1] * (int64_t)p->y +
           plane->normal[2] * (int64_t)p->z - plane->offset;
}

static inline grid_plane plane_through(const vec3 *a, const vec3 *b, const vec3 *c)
{
    grid_plane plane = {{projected_area(a, b, c, 0), projected_area(a, b, c, 1), projected_area(a, b, c, 2)},
                        0};
    plane.offset = plane_height(&plane, a);
    return plane;
}

/* Through two points, and along an axis. */
static inline grid_plane upright_plane(const vec3 *a, const vec3 *b, int axis)
{
    vec3 above = *a;
    above.at[axis]++;
    return plane_through(a, b, &above);
}

static inline int sign_of(wide_integer value)
{
    return (value > 0) - (value < 0);
}

/* The axis that the normal is nearest to. */
int plane_axis(const grid_plane *plane);

/* The line must cross the plane, and the three planes must meet in one point. */
exact_point point_on_line(arena *memory, const vec3 *from, const vec3 *to, const grid_plane *plane);
exact_point point_on_planes(arena *memory, const grid_plane *a, const grid_plane *b, const grid_plane *c);

bool points_are_equal(const exact_point *a, const exact_point *b);
/* The signs of projected_area and of plane_height. */
int exact_turn(const exact_point *a, const exact_point *b, const exact_point *c, int axis);
int exact_side(const grid_plane *plane, const exact_point *point);
