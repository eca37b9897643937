/* Which curves of a figure are drawn. A smooth edge is part of the outline where its faces are seen edge on,
 * or one looks at the eye and the other does not. */
#include "kernel/geometry/copy.h"
#include "kernel/geometry/curvature.h"
#include "kernel/geometry/spline_fit.h"
#include "kernel/math/tolerances.h"
#include "kernel/query/drawing/traces.h"
#include "kernel/query/silhouettes.h"

/* At an edge, a normal that leans to the view by less than this is seen edge on. */
#define EDGE_ON_AT_EDGE 2e-4
/* Curvature jumps if it changes by this fraction of itself, and by enough to bend the figure by the second.
 */
#define CURVATURE_JUMP_FRACTION 0.25
#define SLIGHTEST_BEND 0.1

enum { JOINT_PROBES = 5, FACING_BISECTIONS = 30 };

/* How the two faces of an edge meet. */
typedef enum joint { JOINT_SEAMLESS, JOINT_TANGENT, JOINT_SHARP } joint;

typedef struct edge_side {
    const face *face;
    vec2 uv;
    vec3 normal;
} edge_side;

/* The second normal is turned to agree with the first, whichever way the faces were oriented. */
static void find_sides(const body *solid, const edge *line, vec3 point, edge_side sides[2])
{
    const coedge *uses[2] = {&solid->coedges.items[line->coedge], NULL};
    uses[1] = &solid->coedges.items[uses[0]->radial];
    for (int i = 0; i < 2; i++) {
        const face *side = &solid->faces.items[solid->loops.items[uses[i]->loop].face];
        const trim *path = &uses[i]->trim;
        vec2 uv = surface_is_plane(side->surface)
                      ? path->samples[0].uv
                      : trim_at(path, side->surface, trim_nearest(path, point).t).uv;
        sides[i] = (edge_side){side, box2_clamp(side->bounds, uv), v3(0, 0, 0)};
        surface_point_and_normal(side->surface, sides[i].uv, &sides[i].normal);
    }
    /* Faces that agree run opposite ways along their edge. */
    sides[1].normal = v3_scale(sides[1].normal, uses[0]->reversed == uses[1]->reversed ? -1 : 1);
}

static bool curvature_jumps(const tracer *pen, vec3 point, const edge_side sides[2])
{
    transform frame = transform_frame(point, sides[0].normal, v3(0, 0, 0));
    vec3 forms[2];
    for (int i = 0; i < 2; i++) {
        bending form = surface_bending(sides[i].face->surface, sides[i].face->bounds, sides[i].uv, &frame);
        forms[i] = v3(form.xx, sqrt(2) * form.xy, form.yy);
    }
    return v3_distance(forms[0], forms[1]) >
           greater(CURVATURE_JUMP_FRACTION * greater(v3_length(forms[0]), v3_length(forms[1])),
                   SLIGHTEST_BEND / box3_diagonal(pen->shape->whole.box));
}

static joint classify_joint(const tracer *pen, uint32_t index)
{
    const body *solid = &pen->shape->body;
    const edge *line = &solid->edges.items[index];
    if (line->coedge == NONE || edge_is_free(solid, index) || edge_is_non_manifold(solid, index))
        return JOINT_SHARP;
    int jumps = 0;
    for (int i = 0; i < JOINT_PROBES; i++) {
        vec3 point = span_point(line->span, (i + TESTED_FRACTION) / JOINT_PROBES);
        edge_side sides[2];
        find_sides(solid, line, point, sides);
        if (!(v3_angle(sides[0].normal, sides[1].normal) <= pen->crease_angle))
            return JOINT_SHARP;
        jumps += pen->edges == IK_DRAW_TANGENT_EDGES && sides[0].face != sides[1].face &&
                 curvature_jumps(pen, point, sides);
    }
    return 2 * jumps > JOINT_PROBES ? JOINT_TANGENT : JOINT_SEAMLESS;
}

/* How each face leans to the eye. */
static vec2 facings_at(const tracer *pen, const edge *line, double t)
{
    vec3 point = curve_point(line->span.curve, t), view = toward_eye(&pen->view, point);
    edge_side sides[2];
    find_sides(&pen->shape->body, line, point, sides);
    return v2(v3_dot(sides[0].normal, view), v3_dot(sides[1].normal, view));
}

static bool is_outline(vec2 facings)
{
    return facings.u * facings.v < 0 || lesser(fabs(facings.u), fabs(facings.v)) <= EDGE_ON_AT_EDGE;
}

static void add_outline_traces(job *work, const tracer *pen, trace pattern, trace_array *traces)
{
    const edge *line = &pen->shape->body.edges.items[pattern.index];
    const element *path = &pen->shape->whole.edges[pattern.index];
    real_array cuts = {0},
               sites = halve_intervals(
                   work->scratch,
                   curve_sites(work->scratch, path->curve, path->bounds.low.u, path->bounds.high.u), NULL);
    vec2 last = facings_at(pen, line, sites.items[0]);
    for (uint32_t i = 1; i < sites.count; i++) {
        vec2 next = facings_at(pen, line, sites.items[i]);
        /* Faces with one normal turn away at one point, and leave no stretch between. */
        bool are_apart = greater(fabs(next.u - next.v), fabs(last.u - last.v)) > EDGE_ON_AT_EDGE;
        for (int side = 0; side < 2 && are_apart; side++) {
            double low = sites.items[i - 1], high = sites.items[i];
            if (last.at[side] * next.at[side] > 0 || fabs(last.at[side] - next.at[side]) <= EDGE_ON_AT_EDGE)
                continue;
            for (int k = 0; k < FACING_BISECTIONS; k++) {
                double middle = (low + high) / 2;
                *(facings_at(pen, line, middle).at[side] * (next.at[side] - last.at[side]) < 0 ? &low
                                                                                               : &high) =
                    middle;
            }
            PUSH(work->scratch, cuts, high);
        }
        last = next;
    }
    curve_span_array pieces = spans_between(work->scratch, path, cuts, pen->tolerance);
    for (const curve_span *span = pieces.items; span < pieces.items + pieces.count; span++) {
        bool is_drawn = true;
        for (int i = 0; i < JOINT_PROBES && is_drawn; i++)
            is_drawn = is_outline(
                facings_at(pen, line, lerp(span->from, span->to, (i + TESTED_FRACTION) / JOINT_PROBES)));
        if (is_drawn)
            add_traces(work, pen, *span, pattern, traces);
    }
}

static void trace_edge(job *work, const tracer *pen, uint32_t index, trace_array *traces)
{
    const edge *line = &pen->shape->body.edges.items[index];
    if (!line->span.curve)
        return;
    joint kind = classify_joint(pen, index);
    trace pattern = {.kind = line->coedge == NONE  ? IK_LINE_WIRE
                             : kind == JOINT_SHARP ? IK_LINE_EDGE
                                                   : IK_LINE_SMOOTH_EDGE,
                     .dimension = 1,
                     .index = index,
                     .gap = line->tolerance};
    if (kind != JOINT_SEAMLESS || pen->edges == IK_DRAW_ALL_EDGES)
        add_traces(work, pen, line->span, pattern, traces);
    pattern.kind = IK_LINE_SILHOUETTE;
    if (kind != JOINT_SHARP)
        add_outline_traces(work, pen, pattern, traces);
}

static void trace_face(job *work, const tracer *pen, uint32_t index, trace_array *traces)
{
    arena *scratch = work->scratch;
    const figure *whole = &pen->shape->whole;
    const face_region *region = &whole->faces[index];
    marcher m = march_silhouettes(scratch, region, &pen->view, pen->tolerance, true);
    for (const track *path = m.tracks.items; path < m.tracks.items + m.tracks.count; path++) {
        /* A large error is that of one place, where branches cross, and says nothing of the rest. */
        double error = lesser(path->error, SAME_SOLUTION_TOLERANCES * pen->tolerance),
               tolerance = pen->tolerance + error;
        element along = element_of_curve(scratch, curve_whole(curve_copy(job_interim(work), path->curve)));
        real_array cuts = {0};
        add_face_cuts(scratch, &along, whole, index, tolerance, &cuts);
        curve_span_array pieces = spans_between(scratch, &along, cuts, tolerance), kept = {0};
        for (const curve_span *span = pieces.items; span < pieces.items + pieces.count; span++) {
            if (region_locate(region, span_point(*span, TESTED_FRACTION), tolerance, &(spot){0}) == OUTSIDE)
                continue;
            if (kept.count && LAST(kept).to == span->from)
                LAST(kept).to = span->to;
            else
                PUSH(scratch, kept, *span);
        }
        trace pattern = {
            .kind = IK_LINE_SILHOUETTE, .dimension = 2, .index = index, .gap = error + region->tolerance};
        for (uint32_t i = 0; i < kept.count; i++)
            add_traces(work, pen, kept.items[i], pattern, traces);
    }
}

static void trace_member(job *work, const void *data, uint32_t number, trace_array *traces)
{
    const tracer *pen = data;
    const body *solid = &pen->shape->body;
    uint32_t faces = solid->faces.count, edges = solid->edges.count;
    if (number < faces)
        trace_face(work, pen, number, traces);
    else if (number < faces + edges)
        trace_edge(work, pen, number - faces, traces);
    else if (solid->vertices.items[number - faces - edges].attributes)
        add_point_trace(work, pen, number - faces - edges, traces);
}

trace_array trace_figure(job *work, const tracer *pen)
{
    const body *solid = &pen->shape->body;
    return collect_traces(work, solid->faces.count + solid->edges.count + solid->vertices.count, trace_member,
                          pen);
}
