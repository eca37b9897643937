/* The excess of a point is its distance from the target less the wanted one. It changes no faster than the
 * point moves, so a cell whose excess is above its size holds no answer. On a curve the rest is bisected. On
 * a face it seeds tracks, which are marched like an intersection and end where the nearest place jumps. */
#include "kernel/geometry/curvature.h"
#include "kernel/math/tolerances.h"
#include "kernel/query/answers.h"
#include "kernel/query/march.h"
#include "kernel/query/mosaic/mosaic.h"

/* Seeds and samples lie this fraction of the wanted distance apart, which is the size of the level's
 * features. */
#define SEED_SPACING_FRACTION 0.25
/* Below this slope the excess shows no direction. */
#define LEVEL_SLOPE 1e-6

enum {
    FEWEST_LEVEL_HALVINGS = 2,
    MOST_LEVEL_HALVINGS = 14,
    LEVEL_STEPS = 16,
    LEVEL_BISECTIONS = 50,
    AREA_PROBES = 6
};

typedef struct level_search {
    query *q;
    mosaic target;
} level_search;

typedef struct level_probe {
    spot at;
    figure_place nearest;
    double excess;
    vec3 away; /* the gradient of the excess */
} level_probe;

typedef ARRAY(level_probe) level_probe_array;

static level_probe probe_level(const level_search *s, spot at)
{
    nearest_place found = mosaic_nearest(&s->target, at.point, NONE);
    return (level_probe){at, found.place, found.distance - s->q->distance,
                         v3_unit(v3_sub(at.point, found.place.at.point))};
}

static answer *add_level_point(const level_search *s, ik_relation relation, int dimension, uint32_t index,
                               const level_probe *found)
{
    answer *added =
        add_answer(s->q, relation, (figure_place[]){{dimension, index, found->at}, found->nearest});
    added->facts.value = s->q->distance;
    return added;
}

static double slope_along(const level_probe *probe)
{
    return v3_dot(probe->away, v3_unit(probe->at.by[0]));
}

static double excess_of(const level_probe *probe)
{
    return probe->excess;
}

/* Where `measure` passes the level; the result is on the side of `low`. */
static level_probe bisect_level(const level_search *s, const element *path, level_probe low, level_probe high,
                                double (*measure)(const level_probe *), double level)
{
    for (int i = 0; i < LEVEL_BISECTIONS; i++) {
        level_probe middle = probe_level(s, element_at(path, v2_lerp(low.at.uv, high.at.uv, 0.5)));
        *((measure(&middle) > level) == (measure(&low) > level) ? &low : &high) = middle;
    }
    return low;
}

/* Appends probes up to `b`, such that the excess only rises or only falls between two that are near the
 * level. */
static void sample_level(const level_search *s, const element *path, level_probe a, level_probe b, int depth,
                         level_probe_array *probes)
{
    double length = v3_distance(a.at.point, b.at.point), tolerance = s->q->tolerance;
    bool is_clear = fabs(a.excess + b.excess) > 2 * (length + tolerance);
    if (!is_clear && depth < MOST_LEVEL_HALVINGS &&
        (depth < FEWEST_LEVEL_HALVINGS || length > SEED_SPACING_FRACTION * s->q->distance)) {
        level_probe middle = probe_level(s, element_at(path, v2_lerp(a.at.uv, b.at.uv, 0.5)));
        sample_level(s, path, a, middle, depth + 1, probes);
        sample_level(s, path, middle, b, depth + 1, probes);
        return;
    }
    if (!is_clear && slope_along(&a) * slope_along(&b) < -square(LEVEL_SLOPE))
        PUSH(s->q->work->scratch, *probes, bisect_level(s, path, a, b, slope_along, 0));
    PUSH(s->q->work->scratch, *probes, b);
}

/* The probes first..last are all at the level. */
static void add_level_run(const level_search *s, uint32_t index, const level_probe_array *probes,
                          uint32_t first, uint32_t last)
{
    const element *path = &s->q->figures[0]->whole.edges[index];
    const level_probe *at = probes->items, *best = &at[first];
    double tolerance = s->q->tolerance,
           length = v3_distance(at[first].at.point, at[(first + last + 1) / 2].at.point);
    if (length <= SAME_SOLUTION_TOLERANCES * sqrt(tolerance * s->q->distance) &&
        last - first + 1 < probes->count) {
        for (uint32_t i = first; i <= last; i++)
            best = fabs(slope_along(&at[i])) < fabs(slope_along(best)) ? &at[i] : best;
        bool turns_back =
            first > 0 && last + 1 < probes->count && at[first - 1].excess * at[last + 1].excess > 0;
        add_level_point(s, turns_back ? IK_RELATION_TANGENT : IK_RELATION_PLAIN, 1, index, best);
        return;
    }
    /* It ends where it leaves the level by more than it wavers along it. */
    double waver = ROUNDING_FRACTION * tolerance / COINCIDENT_FRACTION, ends[2];
    for (uint32_t i = first + 1; i < last; i++)
        waver = greater(2 * fabs(at[i].excess), waver);
    for (uint32_t end = 0; end < 2; end++) {
        uint32_t inner = end ? last : first, outer = end ? last + 1 : first - 1;
        ends[end] =
            outer >= probes->count || fabs(at[inner].excess) > waver
                ? at[inner].at.uv.u
                : bisect_level(s, path, at[inner], at[outer], excess_of, copysign(waver, at[outer].excess))
                      .at.uv.u;
    }
    best = &at[(first + last) / 2];
    add_curve_answer(s->q, IK_RELATION_COINCIDENT, (curve_span){path->curve, ends[0], ends[1]},
                     (figure_place[]){{1, index, best->at}, NO_PLACE});
}

static void search_wire(const level_search *s, uint32_t index)
{
    const element *path = &s->q->figures[0]->whole.edges[index];
    level_probe_array probes = {0};
    PUSH(s->q->work->scratch, probes, probe_level(s, element_at(path, path->bounds.low)));
    for (uint32_t i = 0; i < path->cells.count; i++)
        sample_level(s, path, LAST(probes),
                     probe_level(s, element_at(path, path->cells.items[i].bounds.high)), 0, &probes);
    const level_probe *at = probes.items;
    double tolerance = s->q->tolerance;
    bool is_closed = v3_distance(at[0].at.point, LAST(probes).at.point) <= tolerance;
    for (uint32_t i = 0; i < probes.count; i++) {
        uint32_t first = i;
        if (fabs(at[i].excess) <= tolerance) {
            while (i + 1 < probes.count && fabs(at[i + 1].excess) <= tolerance)
                i++;
            if (!(is_closed && first + 1 == probes.count))
                add_level_run(s, index, &probes, first, i);
        } else if (i + 1 < probes.count && fabs(at[i + 1].excess) > tolerance &&
                   at[i].excess * at[i + 1].excess < 0) {
            level_probe root = bisect_level(s, path, at[i], at[i + 1], excess_of, 0);
            add_level_point(s, IK_RELATION_PLAIN, 1, index, &root);
        }
    }
}

static bool settle_on_level(const marcher *m, track_sample *sample, vec3 aim, vec3 across)
{
    for (int i = 0; i < LEVEL_STEPS; i++) {
        level_probe probe = probe_level(m->condition, element_at(m->patches[0], sample->uv[0]));
        vec3 normal = spot_normal(&probe.at), level = v3_cross(normal, probe.away),
             gradient = v3_cross(level, normal);
        vec3 move = v3_scale(gradient, -probe.excess / v3_dot(gradient, gradient));
        sample->tangent = v3_unit(level);
        sample->steepness = v3_length(level);
        if (v3_dot(across, across) > 0)
            move = v3_add_scaled(move, sample->tangent,
                                 v3_dot(v3_sub(aim, v3_add(probe.at.point, move)), across) /
                                     v3_dot(sample->tangent, across));
        if (!(v3_length(move) < box3_diagonal(m->patches[0]->box)) || sample->steepness < LEVEL_SLOPE)
            return false;
        sample->uv[0] = v2_add(sample->uv[0], parameter_change(probe.at.by, move));
        sample->point = v3_add(probe.at.point, move);
        if (v3_length(move) <= m->accuracy / 4)
            return true;
    }
    return false;
}

static void seed_level(const level_search *s, marcher *m, const cell *this_cell, int depth)
{
    level_probe probe = probe_level(s, element_at(m->patches[0], cell_middle(this_cell)));
    double radius = v3_length(this_cell->half) + v3_distance(probe.at.point, this_cell->centre);
    if (!(fabs(probe.excess) <= radius))
        return;
    if (depth < MOST_LEVEL_HALVINGS &&
        (depth < FEWEST_LEVEL_HALVINGS || radius > SEED_SPACING_FRACTION * s->q->distance)) {
        cell halves[2];
        cell_halve(m->patches[0], this_cell,
                   v3_length(probe.at.by[1]) * box2_extent(this_cell->bounds, 1) >
                       v3_length(probe.at.by[0]) * box2_extent(this_cell->bounds, 0),
                   halves);
        seed_level(s, m, &halves[0], depth + 1);
        seed_level(s, m, &halves[1], depth + 1);
        return;
    }
    track_sample seed = {.uv = {probe.at.uv}};
    /* The tolerance blurs a level that only touches the face over an angle of about this. */
    if (settle_on_level(m, &seed, v3(0, 0, 0), v3(0, 0, 0)) &&
        seed.steepness > sqrt(m->tolerance / s->q->distance))
        follow_track(m, seed);
}

static void search_face(const level_search *s, uint32_t index)
{
    query *q = s->q;
    const face_region *region = &q->figures[0]->whole.faces[index];
    level_probe level = {0};
    int count = 0;
    for (int attempt = 0; attempt < AREA_PROBES; attempt++) {
        spot inner;
        level_probe probe = region_inner_spot(region, attempt, &inner) ? probe_level(s, inner)
                                                                       : (level_probe){.excess = INFINITY};
        if (fabs(probe.excess) <= q->tolerance &&
            v3_length(v3_cross(probe.away, spot_normal(&probe.at))) < sqrt(LEVEL_SLOPE)) {
            level = probe;
            count++;
        }
    }
    if (count > 1)
        add_level_point(s, IK_RELATION_COINCIDENT, 2, index, &level)->facts.dimension = 2;
    marcher m = {.memory = q->work->scratch,
                 .patches = {&region->patch},
                 .settle = settle_on_level,
                 .condition = s,
                 .tolerance = q->tolerance,
                 .accuracy = q->tolerance / 4};
    for (uint32_t i = 0; i < region->patch.cells.count; i++)
        seed_level(s, &m, &region->patch.cells.items[i], 0);
    for (const track *path = m.tracks.items; path < m.tracks.items + m.tracks.count; path++)
        add_clipped_curve(q, IK_RELATION_PLAIN, curve_whole(path->curve), path->error,
                          (figure_place[]){{.dimension = 2, .index = index}, NO_PLACE});
}

/* Where the faces come just as near as the distance, no track runs. */
static void add_touching_points(const level_search *s)
{
    query *q = s->q;
    const figure *figures[2] = {&q->figures[0]->whole, &q->figures[1]->whole};
    double least = figure_nearest(q->work->scratch, figures, q->distance + q->tolerance).distance;
    if (fabs(least - q->distance) > q->tolerance)
        return;
    extremum_array found = find_extrema(q->work->scratch, figures, EXTREMA_NEAREST, q->tolerance);
    for (uint32_t i = 0; i < found.count; i++)
        add_answer(q, found.items[i].is_isolated ? IK_RELATION_TANGENT : IK_RELATION_COINCIDENT,
                   found.items[i].places)
            ->facts.value = q->distance;
}

static void find_at_distance(query *q)
{
    const body *solid = &q->figures[0]->body;
    level_search s = {q, mosaic_make(q->work, &q->figures[1]->whole, MOSAIC_ALL)};
    arena_mark mark = arena_save(q->work->scratch);
    for (uint32_t i = 0; i < solid->faces.count + solid->edges.count; i++) {
        job_poll(q->work);
        if (i < solid->faces.count)
            search_face(&s, i);
        else if (solid->edges.items[i - solid->faces.count].coedge == NONE)
            search_wire(&s, i - solid->faces.count);
        arena_rewind(q->work->scratch, mark);
    }
    for (uint32_t i = 0; i < solid->vertices.count; i++) {
        if (!solid->vertices.items[i].attributes)
            continue;
        level_probe probe = probe_level(&s, (spot){.point = solid->vertices.items[i].point});
        if (fabs(probe.excess) <= q->tolerance)
            add_level_point(&s, IK_RELATION_PLAIN, 0, i, &probe);
    }
    if (solid->faces.count && !q->result->items.count)
        add_touching_points(&s);
}

ik_status ik_find_at_distance(const ik_context *context, const ik_figure *subject, const ik_figure *target,
                              double distance, const ik_query_options *options, ik_answers **answers)
{
    if (!(distance > 0 && isfinite(distance)))
        return refuse_argument(context, "the distance must be above 0, and finite");
    return run_query(context, find_at_distance, (query){.figures = {subject, target}, .distance = distance},
                     2, options, answers);
}
