/* Coedges as they run when seen from outside, with their face on the left. That is against their loop where
 * the face is reversed. "Left" and "right" in this folder are always seen from outside. */
#pragma once

#include "kernel/topology/body.h"

static inline bool half_is_turned(const body *solid, uint32_t half)
{
    return solid->faces.items[coedge_face(solid, half)].reversed;
}

static inline uint32_t half_edge(const body *solid, uint32_t half)
{
    return solid->coedges.items[half].edge;
}

static inline bool half_opposes_edge(const body *solid, uint32_t half)
{
    return solid->coedges.items[half].reversed != half_is_turned(solid, half);
}

static inline uint32_t half_vertex(const body *solid, uint32_t half, int end)
{
    return coedge_vertex(solid, half, end ^ half_is_turned(solid, half));
}

/* Along its edge's curve. */
static inline curve_span half_span(const body *solid, uint32_t half)
{
    curve_span span = solid->edges.items[half_edge(solid, half)].span;
    return half_opposes_edge(solid, half) ? span_reversed(span) : span;
}

/* The one before (`end` 0) or after it in its loop, passing over poles. */
static inline uint32_t half_beside(const body *solid, uint32_t half, int end)
{
    bool goes_on = end != half_is_turned(solid, half);
    uint32_t at = half;
    do
        at = goes_on ? solid->coedges.items[at].next : solid->coedges.items[at].previous;
    while (at != half && solid->coedges.items[at].trim.is_degenerate);
    return at;
}

/* That of the face which the outside meets next across the edge; itself at a free edge. */
static inline uint32_t half_mate(const body *solid, uint32_t half)
{
    uint32_t mate = solid->coedges.items[half].radial;
    while (half_opposes_edge(solid, half) && solid->coedges.items[mate].radial != half)
        mate = solid->coedges.items[mate].radial;
    return mate;
}

/* Where its face has the point of it that is nearest. */
static inline vec2 half_parameters(const body *solid, uint32_t half, vec3 point)
{
    const trim *path = &solid->coedges.items[half].trim;
    return trim_at(path, solid->faces.items[coedge_face(solid, half)].surface, trim_nearest(path, point).t)
        .uv;
}
