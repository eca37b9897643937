/* Where the rails at a corner cross each other, or the edges that stay. */
#include <float.h>

#include "kernel/edit/blend/corner.h"

/* Of the size: how far apart two curves on one face may pass and still cross, besides the gaps. */
#define CROSSING_MISS_FRACTION 0.01
/* The least sine of the angle at which rails cross. */
#define LEAST_RAIL_SINE 2e-3
/* Of two chords' lengths: how far apart they may be when their curves cross. */
#define CHORD_SLACK_FRACTION 0.06

enum { MOST_APPROACH_STEPS = 30 };

/* Newton's method for where two curves come nearest. Gives their distance there. */
static double approach(const curve *const paths[2], double t[2], vec3 tangents[2])
{
    double distance = INFINITY;
    for (int step = 0; step < MOST_APPROACH_STEPS; step++) {
        vec3 apart = v3_sub(curve_evaluate(paths[1], t[1], &tangents[1]),
                            curve_evaluate(paths[0], t[0], &tangents[0]));
        vec3 normal = v3_cross(tangents[0], tangents[1]);
        double moved = 0;
        distance = v3_length(apart);
        for (int i = 0; i < 2 && v3_dot(normal, normal) > 0; i++) {
            double next = clamp(t[i] + v3_dot(v3_cross(apart, tangents[!i]), normal) / v3_dot(normal, normal),
                                paths[i]->start, paths[i]->end);
            moved += fabs(next - t[i]) / (paths[i]->end - paths[i]->start);
            t[i] = next;
        }
        if (moved < 16 * DBL_EPSILON)
            break;
    }
    return distance;
}

/* Where the chords come nearest, as a fraction of each; false if that is too far for their curves to cross.
 */
static bool chords_may_cross(const trim_sample *a, const trim_sample *c, double slack, double fractions[2])
{
    vec3 u = v3_sub(a[1].point, a->point), v = v3_sub(c[1].point, c->point), normal = v3_cross(u, v);
    double area2 = v3_dot(normal, normal);
    fractions[0] =
        area2 > 0 ? clamp(v3_dot(v3_cross(v3_sub(c->point, a->point), v), normal) / area2, 0, 1) : 0.5;
    fractions[1] =
        segment_nearest_fraction(c->point, c[1].point, v3_lerp(a->point, a[1].point, fractions[0]));
    vec3 point = v3_lerp(c->point, c[1].point, fractions[1]);
    fractions[0] = segment_nearest_fraction(a->point, a[1].point, point);
    return v3_distance(v3_lerp(a->point, a[1].point, fractions[0]), point) <=
           slack + CHORD_SLACK_FRACTION * (v3_length(u) + v3_length(v));
}

typedef struct crossing_search {
    blender *b;
    ribbon_end *tips[2];
    double reach, least_setback;
} crossing_search;

static void try_crossing(crossing_search *search, const uint32_t indices[2], double t[2], vec3 normal)
{
    const curve *rails[2];
    for (int hand = 0; hand < 2; hand++)
        rails[hand] = search->tips[hand]->band->stretches.items[indices[hand]].rail_curves[rail_side(
            search->tips[hand], hand)];
    vec3 tangents[2];
    double miss = approach(rails, t, tangents), setback = 0;
    rail_spot spots[2];
    for (int hand = 0; hand < 2; hand++) {
        spots[hand] = rail_at_parameter(search->tips[hand]->band, indices[hand],
                                        rail_side(search->tips[hand], hand), t[hand]);
        setback += setback_of(search->tips[hand], spots[hand].place);
    }
    /* Leaving the corner, rails part where they cross before it, and close in where they cross behind it. */
    double sine = v3_dot(v3_cross(v3_unit(tangents[0]), v3_unit(tangents[1])), normal) *
                  (search->tips[0]->end == search->tips[1]->end ? 1 : -1);
    double rank = fabs(setback) + miss / greater(fabs(sine), LEAST_RAIL_SINE);
    bool is_itself = search->tips[0]->band == search->tips[1]->band &&
                     fabs(spots[0].place - spots[1].place) < search->b->size;
    /* Two ribbons may meet at both their ends. */
    bool is_at_far_end = true;
    for (int hand = 0; hand < 2; hand++)
        is_at_far_end &= setback_of(search->tips[hand], spots[hand].place) >
                         search->tips[hand]->band->guide.length + search->b->near;
    is_at_far_end &= setback > LONGEST_COVER_SIZES * search->b->size;
    if (!is_at_far_end && miss <= search->reach && fabs(sine) > LEAST_RAIL_SINE &&
        (sine > 0 || setback < search->b->size) && !is_itself && rank < search->least_setback) {
        search->least_setback = rank;
        search->tips[0]->spots[LEFT] = spots[0];
        search->tips[1]->spots[RIGHT] = spots[1];
    }
}

static void search_stretches(crossing_search *search, const uint32_t indices[2])
{
    const stretch *first = &search->tips[0]->band->stretches.items[indices[0]],
                  *second = &search->tips[1]->band->stretches.items[indices[1]];
    int sides[] = {rail_side(search->tips[0], LEFT), rail_side(search->tips[1], RIGHT)};
    if (!first->rail_curves[sides[0]] || !second->rail_curves[sides[1]] ||
        !box3_overlap(first->box, second->box))
        return;
    for (uint32_t i = 0; i + 1 < first->sections.count; i++) {
        for (uint32_t k = 0; k + 1 < second->sections.count; k++) {
            const trim_sample *a = &first->marks[sides[0]][i], *c = &second->marks[sides[1]][k];
            vec3 normal = first->sections.items[i].normals[sides[0]];
            double fractions[2];
            if (v3_dot(normal, second->sections.items[k].normals[sides[1]]) > 0 &&
                chords_may_cross(a, c, search->reach, fractions))
                try_crossing(search, indices,
                             (double[]){lerp(a->t, a[1].t, fractions[0]), lerp(c->t, c[1].t, fractions[1])},
                             normal);
        }
    }
}

static double gap_at(const blender *b, const ribbon_end *tip)
{
    return b->old->edges.items[half_edge(b->old, tip->half)].tolerance;
}

bool find_rail_crossing(blender *b, ribbon_end *first, ribbon_end *second)
{
    crossing_search search = {b,
                              {first, second},
                              CROSSING_MISS_FRACTION * b->size + 2 * (gap_at(b, first) + gap_at(b, second)),
                              INFINITY};
    for (uint32_t i = 0; i < first->band->stretches.count; i++)
        for (uint32_t k = 0; k < second->band->stretches.count; k++)
            search_stretches(&search, (uint32_t[]){i, k});
    return search.least_setback < INFINITY;
}

/* Where the spoke, going on backward through the corner, crosses the rail nearer than `limit`. */
static bool add_exit_over_extension(blender *b, ribbon_end *tip, int hand, uint32_t spoke, double limit)
{
    ribbon *band = tip->band;
    int side = rail_side(tip, hand);
    curve_span longer = longer_edge(b, half_edge(b->old, spoke));
    double start = half_span(b->old, spoke).from, least = INFINITY;
    double reach = CROSSING_MISS_FRACTION * b->size +
                   2 * (gap_at(b, tip) + b->old->edges.items[half_edge(b->old, spoke)].tolerance);
    uint32_t half = hand == LEFT ? half_mate(b->old, spoke) : spoke;
    rail_spot best = {0};
    for (uint32_t i = 0; i < band->stretches.count; i++) {
        const curve *paths[] = {band->stretches.items[i].rail_curves[side], longer.curve};
        double t[] = {rail_on_stretch(band, i, side, setback_of(tip, 0)).t, start};
        if (!paths[0] || band->stretches.items[i].supports[side] != coedge_face(b->old, half) ||
            approach(paths, t, (vec3[2]){0}) > reach)
            continue;
        rail_spot at = rail_at_parameter(band, i, side, t[0]);
        best = fabs(setback_of(tip, at.place)) < least ? at : best;
        least = lesser(fabs(setback_of(tip, at.place)), least);
    }
    if (!(least < limit))
        return false;
    PUSH(b->work->scratch, band->overruns,
         (overrun){best.place, best.point, side, half, tip->end == 0, NONE, false, true});
    return true;
}

overrun *find_rail_exit(blender *b, ribbon_end *tip, int hand, uint32_t spoke)
{
    ribbon *band = tip->band;
    int side = rail_side(tip, hand);
    bool is_outside = rail_is_outside(band, side, setback_of(tip, 0));
    uint32_t best = NONE;
    double least = INFINITY;
    for (uint32_t i = 0; i < band->overruns.count; i++) {
        const overrun *over = &band->overruns.items[i];
        double setback = setback_of(tip, over->place);
        if (over->side == side && over->is_return == (tip->end == 0) && !over->is_on_extension &&
            (is_outside ? setback >= 0 : setback <= 0) && fabs(setback) < least) {
            best = i;
            least = fabs(setback);
        }
    }
    if (!is_outside &&
        (best == NONE || half_edge(b->old, band->overruns.items[best].half) != half_edge(b->old, spoke)) &&
        add_exit_over_extension(b, tip, hand, spoke, least))
        return &LAST(band->overruns);
    return best == NONE ? NULL : &band->overruns.items[best];
}
