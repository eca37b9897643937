/* A chart maps a face's (u,v) to a plane where a unit square is about the largest patch that two triangles
 * can cover within the limits. Each parameter is stretched on its own, so the integer points form a grid
 * along the surface's own lines, and a direction with no curvature needs no inner line at all. */
#pragma once

#include "kernel/tessellate/limits.h"
#include "kernel/topology/body.h"

typedef struct chart_axis {
    const double *parameters, *places; /* both rise; straight between and beyond them */
    uint32_t count;
    double cells; /* of the grid: a whole number, 1 or more */
} chart_axis;

typedef struct chart {
    /* For a flat face this is a plane of its own with true lengths, and the trims' (u,v) mean nothing on it.
     */
    const surface *surface;
    bool is_flat, has_neighbours;
    bool is_rationed; /* the surface folds, and the grid is coarser than the limits ask */
    box2 bounds;      /* where the surface may be evaluated */
    chart_axis axes[2];
} chart;

/* Raises the finest feature of a face that would take more cells than a ball of its size. */
chart chart_make(job *work, const body *solid, uint32_t face_index, mesh_limits *limits);

vec2 chart_place(const chart *map, vec2 uv);
vec2 chart_parameters(const chart *map, vec2 place);

/* The (u,v) of a point on a flat face. */
static inline vec2 chart_flatten(const chart *map, vec3 point)
{
    const transform *frame = &map->surface->frame;
    vec3 offset = v3_sub(point, frame->origin);
    return v2(v3_dot(offset, frame->x), v3_dot(offset, frame->y));
}
