/* Samples an edge finely enough for its own curve and for the chart of every face on it. Each stretch of its
 * trim has a cost in segments; the points divide the total cost evenly. */
#include "kernel/math/tolerances.h"
#include "kernel/tessellate/mesher.h"

/* A cost this little above a whole number is rounding, as when an edge runs the whole length of a grid. */
#define COST_ROUNDING 0.02
/* Detail finer than a few times the edge's tolerance is the noise of the gap. */
#define TOLERANCES_PER_SEGMENT 2

enum { MOST_BISECTIONS = 12, FEWEST_CLOSED_SEGMENTS = 3 };

static mesh_limits strictest_limits(const body_mesh *mesh, const edge *this_edge)
{
    mesh_limits limits = mesh->faces[coedge_face(mesh->body, this_edge->coedge)].limits;
    for (uint32_t use = mesh->body->coedges.items[this_edge->coedge].radial; use != this_edge->coedge;
         use = mesh->body->coedges.items[use].radial) {
        const mesh_limits *other = &mesh->faces[coedge_face(mesh->body, use)].limits;
        limits.chord = lesser(limits.chord, other->chord);
        limits.angle = lesser(limits.angle, other->angle);
    }
    return limits;
}

double shortest_segment(const body_mesh *mesh, uint32_t edge_index)
{
    const edge *this_edge = &mesh->body->edges.items[edge_index];
    const mesh_limits *limits = &mesh->faces[coedge_face(mesh->body, this_edge->coedge)].limits;
    return greater(limits->min_edge, lesser(TOLERANCES_PER_SEGMENT * this_edge->tolerance,
                                            lesser(limits->chord, limits->max_edge / 4)));
}

/* The curve is moved, more near each end, so that it passes through its vertices. */
static vec3 fitted(const body *solid, const edge *this_edge, vec3 point, double fraction)
{
    const trim *path = &solid->coedges.items[this_edge->coedge].trim;

    for (int end = 0; end < 2; end++)
        point = v3_add_scaled(
            point, v3_sub(solid->vertices.items[this_edge->vertices[end]].point, trim_end(path, end)->point),
            end ? fraction : 1 - fraction);
    return point;
}

static edge_point point_at(const body *solid, const edge *this_edge, double t, double fraction)
{
    return (edge_point){t, fraction,
                        .point = fitted(solid, this_edge, curve_point(this_edge->span.curve, t), fraction)};
}

edge_point edge_point_between(const body_mesh *mesh, uint32_t edge_index, const edge_point *a,
                              const edge_point *b, double fraction)
{
    const edge *this_edge = &mesh->body->edges.items[edge_index];
    edge_point guess =
        point_at(mesh->body, this_edge, lerp(a->t, b->t, fraction), lerp(a->fraction, b->fraction, fraction));
    /* One correction for a parameter that runs unevenly. */
    double reached = segment_nearest_fraction(a->point, b->point, guess.point);
    const double near_enough = 0.05, farthest_correction = 0.8;
    if (fabs(reached - fraction) < near_enough)
        return guess;
    const edge_point *towards = reached < fraction ? b : a;
    double step =
        lesser(fabs(fraction - reached) / (reached < fraction ? 1 - reached : reached), farthest_correction);
    return point_at(mesh->body, this_edge, lerp(guess.t, towards->t, step), guess.fraction);
}

/* The fraction of the length at each sample of a trim. */
static double *length_fractions(arena *scratch, const trim *path)
{
    double *fractions = NEW_ARRAY(scratch, double, path->count);
    fractions[0] = 0;
    for (uint32_t i = 1; i < path->count; i++)
        fractions[i] = fractions[i - 1] + v3_distance(path->samples[i - 1].point, path->samples[i].point);
    double length = fractions[path->count - 1];
    for (uint32_t i = 1; i < path->count; i++)
        fractions[i] = length > 0 ? fractions[i] / length : (double)i / (path->count - 1);
    return fractions;
}

/* At the samples from `first` on, a hair inside a stretch, since the trim may end at a kink. */
static void evaluate_beside_samples(const trim *path, uint32_t first, curve_jet jets[BATCH_SIZE])
{
    double t[BATCH_SIZE];
    size_t count = 0;
    for (uint32_t k = 0; k < BATCH_SIZE; k++) {
        count += first + k < path->count;
        const trim_sample *sample = &path->samples[first + count - 1];
        t[k] = lerp(sample->t, sample[sample == path->samples ? 1 : -1].t, PARAMETER_STEP_FRACTION);
    }
    curve_evaluate_batch(path->curve, t, count, jets);
}

static void add_curve_costs(const trim *path, const mesh_limits *limits, double *costs)
{
    vec3 tangents[2] = {v3(0, 0, 0), v3(0, 0, 0)};
    curve_jet jets[BATCH_SIZE];
    for (uint32_t i = 0; i < path->count; i++) {
        if (i % BATCH_SIZE == 0)
            evaluate_beside_samples(path, i, jets);
        tangents[0] = tangents[1];
        tangents[1] = v3_unit(jets[i % BATCH_SIZE].derivative);
        if (i == 0)
            continue;
        vec3 step = v3_sub(path->samples[i].point, path->samples[i - 1].point), along = v3_unit(step);
        vec3 rise = v3_cross(along, tangents[0]), fall = v3_cross(tangents[1], along);
        double bend = v3_length(v3_sub(v3_scale(rise, 2), fall)) + v3_length(v3_sub(v3_scale(fall, 2), rise));
        double turn = v3_length(rise) + v3_length(fall), arc_over_chord = 1 + square(turn) / 24;
        double for_chord = sqrt(bend * v3_length(step) / (8 * PLANNED_CHORD_FRACTION * limits->chord));
        double for_length = v3_length(step) / (PLANNED_EDGE_FRACTION * limits->max_edge);
        costs[i - 1] = arc_over_chord * greater(greater(for_chord, for_length), turn / (2 * limits->angle));
    }
}

/* Raises the costs to the number of cells that the coedge crosses in its face's chart. */
static void add_chart_costs(job *work, const body_mesh *mesh, uint32_t use_index, const double *fractions,
                            uint32_t count, double *costs)
{
    const coedge *use = &mesh->body->coedges.items[use_index];
    const trim *path = &use->trim;
    const chart *map = &mesh->faces[coedge_face(mesh->body, use_index)].chart;
    if (map->is_flat && map->axes[0].cells * map->axes[1].cells == 1)
        return;
    double *own_fractions = length_fractions(work->scratch, path),
           *crossed = NEW_ZEROED(work->scratch, double, path->count);
    vec2 last = v2(0, 0);
    for (uint32_t i = 0; i < path->count; i++) {
        vec2 place =
            chart_place(map, map->is_flat ? chart_flatten(map, path->samples[i].point) : path->samples[i].uv);
        if (i > 0)
            crossed[i] = crossed[i - 1] + greater(fabs(place.u - last.u), fabs(place.v - last.v));
        last = place;
    }
    double before = 0;
    for (uint32_t i = 0; i < count; i++) {
        double fraction = use->reversed ? 1 - fractions[i] : fractions[i];
        uint32_t k = find_interval(own_fractions, path->count, fraction);
        double reached =
            lerp(crossed[k], crossed[k + 1],
                 clamp((fraction - own_fractions[k]) / (own_fractions[k + 1] - own_fractions[k]), 0, 1));
        if (i > 0)
            costs[i - 1] = greater(fabs(reached - before), costs[i - 1]);
        before = reached;
    }
}

typedef struct sampler {
    arena *scratch;
    const body *body;
    const edge *edge;
    double chord, shortest;
    edge_points points;
} sampler;

static bool strays(const sampler *s, const edge_point *a, const edge_point *b)
{
    enum { PROBES = 3 };
    double t[BATCH_SIZE];
    curve_jet probes[BATCH_SIZE];
    for (int i = 0; i < BATCH_SIZE; i++)
        t[i] = lerp(a->t, b->t, (i + 1.0) / (PROBES + 1));
    curve_evaluate_batch(s->edge->span.curve, t, PROBES, probes);
    for (int i = 0; i < PROBES; i++) {
        vec3 point = fitted(s->body, s->edge, probes[i].point,
                            lerp(a->fraction, b->fraction, (i + 1.0) / (PROBES + 1)));
        if (segment_distance2(a->point, b->point, point) > square(ACCEPTED_CHORD_FRACTION * s->chord))
            return true;
    }
    return false;
}

/* Costs are estimates; this is the measurement. */
static void append_checked(sampler *s, edge_point next, int depth)
{
    edge_point last = LAST(s->points);
    if (s->edge->span.curve->kind != CURVE_LINE && isfinite(s->chord) && depth < MOST_BISECTIONS &&
        v3_distance(last.point, next.point) > 2 * s->shortest && strays(s, &last, &next)) {
        append_checked(s,
                       point_at(s->body, s->edge, (last.t + next.t) / 2, (last.fraction + next.fraction) / 2),
                       depth + 1);
        append_checked(s, next, depth + 1);
    } else {
        next.number = s->points.count;
        PUSH(s->scratch, s->points, next);
    }
}

double sample_edge(job *work, body_mesh *mesh, uint32_t edge_index, double most)
{
    const body *solid = mesh->body;
    const edge *this_edge = &solid->edges.items[edge_index];
    if (!this_edge->span.curve || this_edge->coedge == NONE)
        return 0;
    const trim *path = &solid->coedges.items[this_edge->coedge].trim;
    mesh_limits limits = strictest_limits(mesh, this_edge);
    sampler s = {work->scratch, solid, this_edge, limits.chord, shortest_segment(mesh, edge_index), {0}};
    double *fractions = length_fractions(work->scratch, path),
           *costs = NEW_ZEROED(work->scratch, double, path->count);
    if (path->curve->kind != CURVE_LINE || isfinite(limits.max_edge))
        add_curve_costs(path, &limits, costs);
    uint32_t use = this_edge->coedge;
    do {
        add_chart_costs(work, mesh, use, fractions, path->count, costs);
        use = solid->coedges.items[use].radial;
    } while (use != this_edge->coedge);

    double total = 0, length = trim_length(path);
    for (uint32_t i = 0; i + 1 < path->count; i++)
        total += costs[i] =
            clamp(costs[i], 0, (fractions[i + 1] - fractions[i]) * length / s.shortest) + ROUNDING_FRACTION;
    double segments =
        lesser(ceil(total - (isfinite(limits.max_edge) ? 0 : COST_ROUNDING)), floor(length / s.shortest));
    segments =
        greater(segments, this_edge->vertices[0] == this_edge->vertices[1] ? FEWEST_CLOSED_SEGMENTS : 1);
    if (segments > most)
        return segments;

    PUSH(work->scratch, s.points,
         (edge_point){this_edge->span.from, 0, .point = solid->vertices.items[this_edge->vertices[0]].point});
    double spent = 0;
    for (uint32_t n = 1, i = 0; n < segments; n++) {
        double wanted = total * n / segments;
        while (i + 2 < path->count && spent + costs[i] < wanted)
            spent += costs[i++];
        double fraction = clamp((wanted - spent) / costs[i], 0, 1);
        append_checked(&s,
                       point_at(solid, this_edge, lerp(path->samples[i].t, path->samples[i + 1].t, fraction),
                                lerp(fractions[i], fractions[i + 1], fraction)),
                       0);
    }
    append_checked(
        &s, (edge_point){this_edge->span.to, 1, .point = solid->vertices.items[this_edge->vertices[1]].point},
        0);
    mesh->edges[edge_index] = (edge_points){
        COPY_ARRAY(work->keep, edge_point, s.points.items, s.points.count), s.points.count, s.points.count};
    return segments;
}
