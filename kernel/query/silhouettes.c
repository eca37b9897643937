/* A face's silhouette is where its normal is at right angles to the view, and is marched like an
 * intersection. An edge is part of the silhouette where one of its faces looks at the eye and the other does
 * not. */
#include "kernel/geometry/curvature.h"
#include "kernel/geometry/poles.h"
#include "kernel/geometry/spline_fit.h"
#include "kernel/math/tolerances.h"
#include "kernel/query/answers.h"
#include "kernel/query/march.h"

/* A face whose normal leans to the view by less than this is seen edge on. */
#define EDGE_ON 1e-7

enum { MOST_SETTLING_STEPS = 14, BISECTIONS = 40 };

static double facing(const marcher *m, vec2 uv)
{
    spot at = element_at(m->patches[0], uv);
    return v3_dot(spot_normal(&at), m->view);
}

/* Of `facing`, in the tangent plane. */
static vec3 facing_gradient(const marcher *m, const spot *at)
{
    series point, normals;
    element_series(m->patches[0], at->uv, 2, &point);
    series_normal(&normals, &point);
    vec2 slopes = v2(v3_dot(normals.terms[1], m->view), v3_dot(normals.terms[2], m->view));
    vec3 normal = v3_cross(at->by[0], at->by[1]);
    vec3 turned = v3_add_scaled(v3_scale(at->by[1], slopes.u), at->by[0], -slopes.v);
    return v3_scale(v3_cross(turned, normal), 1 / v3_dot(normal, normal));
}

static bool settle_on_silhouette(const marcher *m, track_sample *this_station, vec3 aim, vec3 across)
{
    for (int i = 0; i < MOST_SETTLING_STEPS; i++) {
        spot at = element_at(m->patches[0], this_station->uv[0]);
        vec3 gradient = facing_gradient(m, &at), normal = spot_normal(&at);
        vec3 move = v3_scale(gradient, -v3_dot(normal, m->view) / v3_dot(gradient, gradient));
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

/* From each side and each half diagonal of the cell along which the face turns away. */
static void seed_cell(marcher *m, const cell *this_cell)
{
    box2 box = this_cell->bounds;
    vec2 places[] = {box.low, v2(box.high.u, box.low.v), box.high, v2(box.low.u, box.high.v),
                     cell_middle(this_cell)};
    enum { CENTRE = 4 };
    double values[COUNT_OF(places)];
    for (size_t i = 0; i < COUNT_OF(places); i++)
        values[i] = facing(m, places[i]);
    for (int i = 0; i < 2 * CENTRE; i++) {
        int from = i % CENTRE, to = i < CENTRE ? (i + 1) % CENTRE : CENTRE;
        if ((values[from] > EDGE_ON) == (values[to] > EDGE_ON) ||
            fabs(values[from] - values[to]) <= 2 * EDGE_ON)
            continue;
        track_sample seed = {
            .uv = {v2_lerp(places[from], places[to], values[from] / (values[from] - values[to]))}};
        /* At a pole the parameters give no direction; tracks from elsewhere end there. */
        if (settle_on_silhouette(m, &seed, v3(0, 0, 0), v3(0, 0, 0)) &&
            !is_at_pole(m->patches[0]->surface, m->patches[0]->bounds, seed.uv[0]))
            follow_track(m, seed);
    }
}

static void add_face_silhouette(query *q, uint32_t index)
{
    const element *patch = &q->figures[0]->whole.faces[index].patch;
    marcher m = {.memory = q->work->scratch,
                 .patches = {patch},
                 .settle = settle_on_silhouette,
                 .view = q->direction,
                 .tolerance = q->tolerance,
                 .accuracy = q->tolerance / 4};
    add_pole_stops(&m);
    for (const cell *this_cell = patch->cells.items; this_cell < patch->cells.items + patch->cells.count;
         this_cell++)
        if (fabs(v3_dot(this_cell->axes[2], m.view)) <= 2 * this_cell->spread)
            seed_cell(&m, this_cell);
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
        seen += v3_dot(outward_normal(solid, index, uv), q->direction) > EDGE_ON;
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
