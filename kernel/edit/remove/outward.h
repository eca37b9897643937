/* Loops as seen from outside the solid, where every face lies left of its coedges whichever way its surface
 * looks. */
#pragma once

#include "kernel/topology/body.h"

static inline bool coedge_is_turned(const body *solid, uint32_t use)
{
    return solid->faces.items[coedge_face(solid, use)].reversed;
}

/* The face on the other side of the edge; its own at a seam, a pole or a free edge. */
static inline uint32_t face_beyond(const body *solid, uint32_t use)
{
    return coedge_face(solid, solid->coedges.items[use].radial);
}

static inline bool coedge_is_pole(const body *solid, uint32_t use)
{
    return solid->coedges.items[use].trim.is_degenerate;
}

/* Poles are passed over. */
static inline uint32_t outward_next(const body *solid, uint32_t use)
{
    bool is_turned = coedge_is_turned(solid, use);
    do
        use = is_turned ? solid->coedges.items[use].previous : solid->coedges.items[use].next;
    while (coedge_is_pole(solid, use));
    return use;
}

static inline uint32_t outward_vertex(const body *solid, uint32_t use, int end)
{
    return coedge_vertex(solid, use, end ^ coedge_is_turned(solid, use));
}

static inline curve_span outward_span(const body *solid, uint32_t use)
{
    curve_span span = trim_span(&solid->coedges.items[use].trim);
    return coedge_is_turned(solid, use) ? span_reversed(span) : span;
}

/* The unit tangent, the way the span runs. */
static inline vec3 span_direction(curve_span span, double t)
{
    vec3 derivative;
    curve_evaluate(span.curve, t, &derivative);
    return v3_unit(v3_scale(derivative, span.to - span.from));
}

/* A point of a coedge, and the way that it runs there. */
typedef struct heading {
    vec3 point, direction;
} heading;

static inline heading outward_heading(const body *solid, uint32_t use, double t)
{
    curve_span span = outward_span(solid, use);
    return (heading){curve_point(span.curve, t), span_direction(span, t)};
}

/* At a fraction of its length. */
static inline heading heading_along(const body *solid, uint32_t use, double fraction)
{
    return outward_heading(solid, use, trim_parameter_at_fraction(&solid->coedges.items[use].trim, fraction));
}

/* The widest tolerance of its edge and vertices. */
static inline double coedge_slack(const body *solid, uint32_t use)
{
    const edge *line = &solid->edges.items[solid->coedges.items[use].edge];
    return greater(line->tolerance, greater(solid->vertices.items[line->vertices[0]].tolerance,
                                            solid->vertices.items[line->vertices[1]].tolerance));
}
