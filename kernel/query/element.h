/* What the solvers work on. An element is a point, a stretch of a curve or a patch of a surface, covered by
 * cells in which it is nearly straight or flat. Every solver finds the cells that matter in their box trees,
 * and refines there by Newton's method. A curve's parameter is u. */
#pragma once

#include "kernel/geometry/surface.h"
#include "kernel/math/box_tree.h"

/* A box along the element, which holds it. It is sized from points and derivatives, not from control points.
 */
typedef struct cell {
    box2 bounds;
    vec3 centre, axes[3], half; /* axes[0] runs along a curve; axes[2] is a surface's normal */
    double spread;              /* the widest angle between that axis and the tangent or normal */
    int bent_axis;              /* the parameter along which it turns most */
} cell;

typedef struct element {
    int dimension;
    vec3 point;
    const curve *curve;
    const surface *surface;
    box2 bounds;
    box2 smooth;   /* beyond this, a surface is continued along its tangents */
    bool wraps[2]; /* the bounds are one smooth period, and parameters may leave them */
    ARRAY(cell) cells;
    box_tree tree;
    box3 box;
    vec2 stride;       /* the mean width of the cells in each parameter */
    const vec3 *shift; /* null, or what moves a copy for element_at; its cells stay where they were */
} element;

element element_of_point(arena *memory, vec3 point);
element element_of_curve(arena *memory, curve_span span);
/* `bounds` are finite; no crease lies inside `smooth`. */
element element_of_surface(arena *memory, const surface *support, box2 bounds, box2 smooth);

static inline curve_span element_span(const element *path)
{
    return (curve_span){path->curve, path->bounds.low.u, path->bounds.high.u};
}

static inline vec3 span_point(curve_span span, double fraction)
{
    return curve_point(span.curve, lerp(span.from, span.to, fraction));
}

/* Where a stretch of curve is tested: near its middle, but at no simple fraction that symmetry could spoil.
 */
#define TESTED_FRACTION 0.4721

static inline double distance_to_span(arena *scratch, curve_span span, vec3 point)
{
    return v3_distance(curve_point(span.curve, curve_nearest(scratch, span, point)), point);
}

/* A place on an element. The derivatives that it lacks are zero. */
typedef struct spot {
    vec2 uv;
    vec3 point, by[2];
} spot;

spot element_at(const element *shape, vec2 uv);
/* Exact derivatives; beyond the smooth part, those at its side. */
void element_series(const element *shape, vec2 uv, int order, series *out);
vec2 element_clamp(const element *shape, vec2 uv);
/* The nearest place that descent from `seed` reaches. It is quick for a point on or near the element. */
spot element_foot(const element *shape, vec3 point, vec2 seed);
/* The nearest place of all, if that is within `reach`. */
bool element_locate(const element *shape, vec3 point, double reach, spot *found);

static inline vec3 spot_normal(const spot *at)
{
    return v3_unit(v3_cross(at->by[0], at->by[1]));
}

cell cell_make(const element *shape, box2 bounds);
void cell_halve(const element *shape, const cell *whole, int axis, cell halves[2]);
box3 cell_box(const cell *this_cell);
/* The point of its box that is nearest. */
vec3 cell_clamp(const cell *this_cell, vec3 point);
/* How far the box reaches from its centre along a unit vector. */
double cell_reach(const cell *this_cell, vec3 direction);
/* No more than the distance between the two. */
double cell_gap(const cell *a, const cell *b);

static inline vec2 cell_middle(const cell *this_cell)
{
    return v2_lerp(this_cell->bounds.low, this_cell->bounds.high, 0.5);
}

/* Gives the next item of a tree whose box may come within `reach` of the cell, or NONE. */
uint32_t next_box_near_cell(const box_tree *tree, const cell *this_cell, double reach, uint32_t *cursor);

#define FOR_EACH_NEAR_CELL(item, tree, this_cell, reach)                                                     \
    for (uint32_t item##_cursor = 0, item;                                                                   \
         ((item) = next_box_near_cell(tree, this_cell, reach, &item##_cursor)) != NONE;)

typedef void cell_pair_visitor(void *data, const cell *first, const cell *second);
/* Visits each pair of cells that may come within `reach` of each other. */
void visit_near_cells(const element *first, const element *second, double reach, cell_pair_visitor *visit,
                      void *data);
