/* Special points of curves. Each is where some measure changes sign, between two samples of a cell. */
#include "kernel/geometry/curvature.h"
#include "kernel/geometry/spline_fit.h"
#include "kernel/math/tolerances.h"
#include "kernel/query/answers.h"

/* Less than this fraction of the curvature, or of one over the curve's size, is noise. */
#define NOISE_FRACTION 1e-7

enum { SAMPLES_PER_CELL = 8, FEATURE_BISECTIONS = 44 };

typedef struct feature_search {
    query *q;
    uint32_t edge;
    curve_span span;
    double noise; /* of the curvature */
} feature_search;

static vec3 unit_tangent(const feature_search *s, double t)
{
    vec3 slope;
    curve_evaluate(s->span.curve, t, &slope);
    return v3_unit(slope);
}

/* A vector that turns round at a feature; zero where it is lost in noise, unless `is_exact`. */
static vec3 measure(const feature_search *s, double t, bool is_exact)
{
    if (s->q->kind == IK_FEATURE_INFLECTION) {
        vec3 bend = curve_curvature(s->span, t);
        return is_exact || v3_length(bend) > s->noise ? bend : v3(0, 0, 0);
    }
    if (s->q->kind == IK_FEATURE_TANGENT) {
        vec3 across = v3_cross(unit_tangent(s, t), s->q->direction);
        return is_exact || v3_length(across) > ROUNDING_FRACTION ? across : v3(0, 0, 0);
    }
    double rise = curve_curvature_slope(s->span, t) * (s->span.to - s->span.from);
    double level = NEARLY_COINCIDENT_FRACTION * greater(v3_length(curve_curvature(s->span, t)), s->noise);
    return v3(is_exact || fabs(rise) > greater(level, s->noise) ? rise : 0, 0, 0);
}

static void add_feature(feature_search *s, double t)
{
    figure_place places[2] = {place_on_edge(s->q->figures[0], s->edge, t), NO_PLACE};
    add_answer(s->q, IK_RELATION_PLAIN, places)->facts.value = v3_length(curve_curvature(s->span, t));
}

static void search_between(feature_search *s, double low, double high)
{
    vec3 first = measure(s, low, true), last = measure(s, high, true);
    double bend =
        greater(v3_length(curve_curvature(s->span, low)), v3_length(curve_curvature(s->span, high)));
    for (int i = 0; i < FEATURE_BISECTIONS; i++) {
        double middle = (low + high) / 2;
        *(v3_dot(measure(s, middle, true), first) > 0 ? &low : &high) = middle;
    }
    /* In space a vector can swing round without passing through zero. */
    bool vanishes = v3_length(measure(s, low, true)) <=
                    NEARLY_COINCIDENT_FRACTION * greater(v3_length(first), v3_length(last));
    if (s->q->kind == IK_FEATURE_EXTREME_CURVATURE
            ? v3_length(curve_curvature(s->span, low)) > CREASE_ANGLE * bend
            : vanishes)
        add_feature(s, (low + high) / 2);
}

/* A run of samples with no measure: a straight stretch along the direction, or one sample right on a feature.
 */
static void add_level_run(feature_search *s, double from, double to)
{
    if (from == to) {
        add_feature(s, from);
        return;
    }
    figure_place places[2] = {place_on_edge(s->q->figures[0], s->edge, lerp(from, to, TESTED_FRACTION)),
                              NO_PLACE};
    add_curve_answer(s->q, IK_RELATION_COINCIDENT, (curve_span){s->span.curve, from, to}, places);
}

static real_array sample_places(arena *memory, const element *path)
{
    real_array places = {0};
    for (const cell *this_cell = path->cells.items; this_cell < path->cells.items + path->cells.count;
         this_cell++)
        PUSH(memory, places, this_cell->bounds.low.u);
    PUSH(memory, places, path->bounds.high.u);
    curve_joints(memory, path->curve, path->bounds.low.u, path->bounds.high.u, &places);
    sort_reals(&places);
    for (int count = 1; count < SAMPLES_PER_CELL; count *= 2)
        places = halve_intervals(memory, places, NULL);
    return places;
}

static void search_curve(feature_search *s, const element *path)
{
    real_array places = sample_places(s->q->work->scratch, path);
    bool is_closed =
        curve_is_closed(path->curve) && s->span.from == path->curve->start && s->span.to == path->curve->end;
    uint32_t last = NONE, first = NONE; /* samples that have a measure */
    for (uint32_t i = 0; i <= places.count; i++) {
        vec3 measured = i < places.count ? measure(s, places.items[i], false) : v3(0, 0, 0);
        if (i < places.count && v3_dot(measured, measured) == 0)
            continue;
        bool is_repeat = is_closed && i == places.count && last + 2 == i && first > 0;
        if (s->q->kind == IK_FEATURE_TANGENT && last + 1 < i && !is_repeat)
            add_level_run(s, places.items[last + 1], places.items[i - 1]);
        else if (last != NONE && v3_dot(measured, measure(s, places.items[last], false)) < 0)
            search_between(s, places.items[last], places.items[i]);
        first = first == NONE && i < places.count ? i : first;
        last = i < places.count ? i : last;
    }
    if (is_closed && s->q->kind != IK_FEATURE_TANGENT && last != NONE) {
        /* The ends themselves have a slope on one side only. */
        double before = places.items[places.count - 2], after = places.items[1];
        if (v3_dot(measure(s, before, false), measure(s, after, false)) < 0)
            add_feature(s, s->span.from);
    }
}

void find_curve_features(query *q)
{
    const ik_figure *shape = q->figures[0];
    for (uint32_t i = 0; i < shape->body.edges.count; i++) {
        const element *path = &shape->whole.edges[i];
        if (shape->body.edges.items[i].coedge == NONE)
            search_curve(
                &(feature_search){q, i, element_span(path), NOISE_FRACTION / box3_diagonal(path->box)}, path);
    }
}
