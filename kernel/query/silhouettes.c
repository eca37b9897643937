/* A face's silhouette is where its normal is at right angles to the view, and is marched like an
 * intersection. An edge is part of the silhouette where one of its faces looks at the eye and the other does
 * not. */
#include "kernel/query/silhouettes.h"

#include "kernel/geometry/curvature.h"
#include "kernel/geometry/poles.h"
#include "kernel/geometry/spline_fit.h"
#include "kernel/math/tolerances.h"
#include "kernel/query/answers.h"

/* A face whose normal leans to the view by less than this is seen edge on. */
#define EDGE_ON 1e-7
/* Of a stride: how far past a corner its track is looked for. */
#define CORNER_REACH_FRACTION 0.02

enum {
    MOST_SETTLING_STEPS = 14,
    BISECTIONS = 40,
    SEED_BISECTIONS = 4,
    MOST_QUARTERINGS = 2,
    MOST_TRACK_CORNERS = 100
};

static double facing(const marcher *m, vec2 uv)
{
    spot at = element_at(m->patches[0], uv);
    return v3_dot(spot_normal(&at), toward_eye(m->condition, at.point));
}

/* Of `facing`, in the tangent plane. On the silhouette, the turning of the line of sight adds nothing to it.
 */
static vec3 facing_gradient(const marcher *m, const spot *at, vec3 view)
{
    series point, normals;
    element_series(m->patches[0], at->uv, 2, &point);
    series_normal(&normals, &point);
    vec2 slopes = v2(v3_dot(normals.terms[1], view), v3_dot(normals.terms[2], view));
    vec3 normal = v3_cross(at->by[0], at->by[1]);
    vec3 turned = v3_add_scaled(v3_scale(at->by[1], slopes.u), at->by[0], -slopes.v);
    return v3_scale(v3_cross(turned, normal), 1 / v3_dot(normal, normal));
}

static bool settle_on_silhouette(const marcher *m, track_sample *this_station, vec3 aim, vec3 across)
{
    for (int i = 0; i < MOST_SETTLING_STEPS; i++) {
        spot at = element_at(m->patches[0], this_station->uv[0]);
        vec3 view = toward_eye(m->condition, at.point);
        vec3 gradient = facing_gradient(m, &at, view), normal = spot_normal(&at);
        vec3 move = v3_scale(gradient, -v3_dot(normal, view) / v3_dot(gradient, gradient));
        this_station->tangent = v3_unit(v3_cross(normal, gradient));
        if (v3_dot(across, across) > 0)
            move = v3_add_scaled(move, this_station->tangent,
                                 v3_dot(v3_sub(aim, v3_add(at.point, move)), across) /
                                     v3_dot(this_station->tangent, across));
        if (!(v3_length(move) < box3_diagonal(m->patches[0]->box)))
            return false;
        this_station->uv[0] = v2_add(this_station->uv[0], parameter_change(at.by, move));
        this_station->point = v3_add(at.point, move);
        this_station->steepness = 1;
        if (v3_length(move) <= m->accuracy / 4)
            return true;
    }
    return false;
}

typedef struct facing_probe {
    vec2 uv;
    double value;
} facing_probe;

static facing_probe probe_facing(const marcher *m, vec2 uv)
{
    /* Beyond this the patch only goes on flat, and shows nothing of the face. */
    uv = box2_clamp(m->patches[0]->smooth, uv);
    return (facing_probe){uv, facing(m, uv)};
}

/* If the face turns away between the two. */
static void seed_between(marcher *m, facing_probe a, facing_probe b)
{
    if ((a.value > EDGE_ON) == (b.value > EDGE_ON) || fabs(a.value - b.value) <= 2 * EDGE_ON)
        return;
    for (int i = 0; i < SEED_BISECTIONS; i++) {
        facing_probe middle = probe_facing(m, v2_lerp(a.uv, b.uv, 0.5));
        *((middle.value > EDGE_ON) == (a.value > EDGE_ON) ? &a : &b) = middle;
    }
    track_sample seed = {.uv = {v2_lerp(a.uv, b.uv, clamp(a.value / (a.value - b.value), 0, 1))}};
    /* At a pole the parameters give no direction; tracks from elsewhere end there. */
    if (settle_on_silhouette(m, &seed, v3(0, 0, 0), v3(0, 0, 0)) &&
        !is_at_pole(m->patches[0]->surface, m->patches[0]->bounds, seed.uv[0]))
        follow_track(m, seed);
}

/* From each side and each half diagonal. A box that shows no turn but comes near one is quartered. */
static void seed_box(marcher *m, box2 box, int quarterings)
{
    enum { CENTRE = 4 };
    vec2 places[] = {box.low, v2(box.high.u, box.low.v), box.high, v2(box.low.u, box.high.v),
                     v2_lerp(box.low, box.high, 0.5)};
    facing_probe probes[COUNT_OF(places)];
    double least = INFINITY, most = -INFINITY;
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        probes[i] = probe_facing(m, places[i]);
        least = lesser(probes[i].value, least);
        most = greater(probes[i].value, most);
    }
    for (int i = 0; i < 2 * CENTRE; i++)
        seed_between(m, probes[i % CENTRE], probes[i < CENTRE ? (i + 1) % CENTRE : CENTRE]);
    bool comes_near = (least > EDGE_ON) == (most > EDGE_ON) && most - least > 2 * EDGE_ON &&
                      lesser(fabs(least), fabs(most)) < (most - least) / 2;
    for (int i = 0; i < CENTRE && quarterings && comes_near; i++)
        seed_box(m, box2_with((box2){places[CENTRE], places[CENTRE]}, places[i]), quarterings - 1);
}

/* A silhouette may cut a corner of the face, or run close beside its boundary. */
static void seed_rims(marcher *m, const rim_array *rims)
{
    for (const rim *side = rims->items; side < rims->items + rims->count; side++) {
        facing_probe last = probe_facing(m, side->trim.samples[0].uv);
        for (uint32_t i = 1; i < side->trim.count && !side->trim.is_degenerate; i++) {
            facing_probe next = probe_facing(m, side->trim.samples[i].uv);
            seed_between(m, last, next);
            last = next;
        }
    }
}

/* Where the curvature jumps, a silhouette has a corner at which its track stops. It goes on from just beyond.
 */
static void seed_past_corners(marcher *m)
{
    const element *patch = m->patches[0];
    vec2 reach = v2(CORNER_REACH_FRACTION * patch->stride.u, CORNER_REACH_FRACTION * patch->stride.v);
    for (uint32_t i = 0; i < 2 * m->tracks.count && i < 2 * MOST_TRACK_CORNERS; i++) {
        track_sample_array samples = m->tracks.items[i / 2].samples;
        const track_sample *end = i % 2 ? &LAST(samples) : samples.items;
        if (end->steepness > 0 && is_within_bounds(m, end) &&
            v3_distance2(samples.items[0].point, LAST(samples).point) > 0)
            seed_box(m, (box2){v2_sub(end->uv[0], reach), v2_add(end->uv[0], reach)}, 0);
    }
}

marcher march_silhouettes(arena *memory, const face_region *region, const viewpoint *view, double tolerance,
                          bool is_hasty)
{
    const element *patch = &region->patch;
    bool may_turn = false;
    marcher m = {.memory = memory,
                 .patches = {patch},
                 .settle = settle_on_silhouette,
                 .condition = view,
                 .tolerance = tolerance,
                 .accuracy = tolerance / 4,
                 .is_hasty = is_hasty};
    add_pole_stops(&m);
    for (const cell *this_cell = patch->cells.items; this_cell < patch->cells.items + patch->cells.count;
         this_cell++) {
        /* Seen from nearby, the line of sight turns across the cell too. */
        double swing = is_perspective(view)
                           ? v3_length(this_cell->half) / v3_distance(viewpoint_eye(view), this_cell->centre)
                           : 0;
        if (this_cell->spread > EDGE_ON &&
            fabs(v3_dot(this_cell->axes[2], toward_eye(view, this_cell->centre))) <=
                2 * (this_cell->spread + swing)) {
            seed_box(&m, this_cell->bounds, MOST_QUARTERINGS);
            may_turn = true;
        }
    }
    if (may_turn)
        seed_rims(&m, &region->rims);
    seed_past_corners(&m);
    return m;
}

static void add_face_silhouette(query *q, uint32_t index)
{
    marcher m =
        march_silhouettes(q->work->scratch, &q->figures[0]->whole.faces[index], q->view, q->tolerance, false);
    for (const track *path = m.tracks.items; path < m.tracks.items + m.tracks.count; path++)
        add_clipped_curve(q, IK_RELATION_TANGENT, curve_whole(path->curve), path->error,
                          (figure_place[]){{.dimension = 2, .index = index}, NO_PLACE});
}

static bool is_outline_at(const query *q, const edge *line, double t)
{
    const body *solid = &q->figures[0]->body;
    vec3 point = curve_point(line->span.curve, t);
    int uses = 0, seen = 0;
    for (uint32_t use = line->coedge; !uses || use != line->coedge;
         use = solid->coedges.items[use].radial, uses++) {
        const trim *path = &solid->coedges.items[use].trim;
        uint32_t index = coedge_face(solid, use);
        vec2 uv = trim_at(path, solid->faces.items[index].surface, trim_nearest(path, point).t).uv;
        seen += v3_dot(outward_normal(solid, index, uv), toward_eye(q->view, point)) > EDGE_ON;
    }
    return uses == 1 || (seen > 0 && seen < uses);
}

static void add_edge_silhouette(query *q, uint32_t index)
{
    arena *scratch = q->work->scratch;
    const edge *line = &q->figures[0]->body.edges.items[index];
    const element *path = &q->figures[0]->whole.edges[index];
    real_array sites = halve_intervals(
        scratch,
        halve_intervals(scratch, curve_sites(scratch, path->curve, path->bounds.low.u, path->bounds.high.u),
                        NULL),
        NULL);
    real_array cuts = {0};
    bool was_outline = is_outline_at(q, line, sites.items[0]);
    for (uint32_t i = 1; i < sites.count; i++) {
        double low = sites.items[i - 1], high = sites.items[i];
        if (is_outline_at(q, line, high) == was_outline)
            continue;
        for (int k = 0; k < BISECTIONS; k++) {
            double middle = (low + high) / 2;
            *(is_outline_at(q, line, middle) == was_outline ? &low : &high) = middle;
        }
        PUSH(scratch, cuts, high);
        was_outline = !was_outline;
    }
    curve_span_array pieces = spans_between(scratch, path, cuts, q->tolerance);
    for (const curve_span *span = pieces.items; span < pieces.items + pieces.count; span++)
        if (is_outline_at(q, line, lerp(span->from, span->to, TESTED_FRACTION)))
            add_clipped_curve(q, IK_RELATION_PLAIN, *span, 0,
                              (figure_place[]){{.dimension = 1, .index = index}, NO_PLACE});
}

void find_silhouette(query *q)
{
    const body *solid = &q->figures[0]->body;
    arena_mark mark = arena_save(q->work->scratch);
    for (uint32_t i = 0; i < solid->faces.count; i++) {
        add_face_silhouette(q, i);
        arena_rewind(q->work->scratch, mark);
    }
    for (uint32_t i = 0; i < solid->edges.count; i++) {
        if (solid->edges.items[i].span.curve && solid->edges.items[i].coedge != NONE)
            add_edge_silhouette(q, i);
        arena_rewind(q->work->scratch, mark);
    }
}
