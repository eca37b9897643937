/* Each section is matched to its neighbour, starting from one with the most joints. Sections with equally
 * many joints match joint to joint. Otherwise places agree by length, from the start that makes the two
 * shapes most alike, and a joint is drawn to a mark that is near. */
#include "kernel/construct/sections.h"

#include "kernel/construct/skin.h"

/* Of a section's length: a joint this near a mark joins it. */
#define SNAPPING_FRACTION 0.04
/* The cosine below which a section is seen edge-on from its neighbour. */
#define EDGE_ON_COSINE 0.2

enum { SHAPE_SAMPLES = 96, START_STEPS = 36 };

/* Places on the neighbour, in u, and on the new section, in v. Both rise. */
typedef ARRAY(vec2) place_pairs;

static uint32_t piece_at(const section *cut, double at, double *t)
{
    uint32_t i = find_interval(cut->joints.items, cut->joints.count, at);
    const length_table *table = cut->tables[i];
    double fraction = (at - cut->joints.items[i]) / (cut->joints.items[i + 1] - cut->joints.items[i]);
    *t = parameter_at_length(table, clamp(fraction, 0, 1) * total_length(table));
    return i;
}

vec3 section_point(const section *cut, double at)
{
    double t = 0;
    if (!cut->links.pieces.count)
        return cut->centre;
    uint32_t i = piece_at(cut, cut->links.is_closed ? at - floor(at) : at, &t);
    return curve_point(cut->tables[i]->path, t);
}

curve_span section_stretch(arena *memory, const section *cut, double from, double to)
{
    double laps = cut->links.is_closed ? floor((from + to) / 2) : 0, ends[] = {from - laps, to - laps};
    uint32_t i = piece_at(cut, (ends[0] + ends[1]) / 2, &(double){0});
    const length_table *table = cut->tables[i];
    const curve *path = table->path;
    for (int end = 0; end < 2; end++) {
        double fraction =
            (ends[end] - cut->joints.items[i]) / (cut->joints.items[i + 1] - cut->joints.items[i]);
        if (curve_is_circle(path))
            ends[end] = lerp(path->start, path->end, fraction);
        else if (fabs(fraction - 0.5) > 0.5 + COINCIDENT_FRACTION)
            return (curve_span){NULL, 0, 0};
        else if (fabs(fraction - end) <= ROUNDING_FRACTION)
            ends[end] = end ? path->end : path->start;
        else
            ends[end] = parameter_at_length(table, clamp(fraction, 0, 1) * total_length(table));
    }
    return curve_whole(curve_with_range(memory, path, ends[0], ends[1]));
}

section section_make(job *work, chain links)
{
    arena *scratch = work->scratch;
    chain_samples samples = sample_chain(scratch, &links);
    section cut = {.normal = v3_unit(samples_area_vector(samples)),
                   .size = box3_diagonal(samples_box(samples))};
    chain_cut_kinks(work, &links, REACH_FRACTION);
    chain_merge_pieces(work, &links, COINCIDENT_FRACTION * cut.size);
    cut.links = links;
    cut.tables = NEW_ARRAY(scratch, const length_table *, links.pieces.count);
    double length = 0;
    for (uint32_t i = 0; i < links.pieces.count; i++) {
        cut.tables[i] = length_table_make(scratch, curve_of_span(scratch, links.pieces.items[i]));
        PUSH(scratch, cut.joints, length);
        length += total_length(cut.tables[i]);
    }
    PUSH(scratch, cut.joints, length);
    for (uint32_t i = 0; i < cut.joints.count; i++)
        cut.joints.items[i] /= length;
    vec3 sum = v3(0, 0, 0);
    for (int i = 0; i < SHAPE_SAMPLES; i++)
        sum = v3_add(sum, section_point(&cut, (i + 0.5) / SHAPE_SAMPLES));
    cut.centre = v3_scale(sum, 1.0 / SHAPE_SAMPLES);
    return cut;
}

/* The start of an open section counts; that of a smooth closed curve does not. */
static uint32_t joint_count(const section *cut)
{
    curve_span_array pieces = cut->links.pieces;
    bool is_smooth =
        pieces.count == 1 && cut->links.is_closed &&
        v3_angle(span_tangent(pieces.items[0], 0), span_tangent(pieces.items[0], 1)) <= REACH_FRACTION;
    return is_smooth ? 0 : pieces.count;
}

typedef struct comparison {
    const section *cut;
    vec3 arms[SHAPE_SAMPLES]; /* of the neighbour, from its centre, turned into the plane of `cut` */
} comparison;

static transform turn_into_plane(const section *known, const section *cut)
{
    return cut->links.is_closed ? turn_between(v3(0, 0, 0), known->normal, cut->normal)
                                : transform_identity();
}

static comparison compare_with(const section *known, const section *cut)
{
    comparison c = {.cut = cut};
    transform turn = turn_into_plane(known, cut);
    for (int i = 0; i < SHAPE_SAMPLES; i++)
        c.arms[i] =
            transform_vector(&turn, v3_sub(section_point(known, (i + 0.5) / SHAPE_SAMPLES), known->centre));
    return c;
}

/* Greatest where the sum of squared distances between the centred shapes is least. */
static double likeness(const comparison *c, double shift, double sense)
{
    double sum = 0;
    for (int i = 0; i < SHAPE_SAMPLES; i++)
        sum += v3_dot(c->arms[i], v3_sub(section_point(c->cut, shift + sense * (i + 0.5) / SHAPE_SAMPLES),
                                         c->cut->centre));
    return sum;
}

static bool runs_against(const section *known, const section *cut)
{
    if (!cut->links.is_closed) {
        comparison c = compare_with(known, cut);
        return likeness(&c, 1, -1) > likeness(&c, 0, 1);
    }
    vec3 travel = v3_unit(v3_sub(cut->centre, known->centre));
    double facing[] = {v3_dot(known->normal, travel), v3_dot(cut->normal, travel)};
    return lesser(fabs(facing[0]), fabs(facing[1])) > EDGE_ON_COSINE ? facing[0] * facing[1] < 0
                                                                     : v3_dot(known->normal, cut->normal) < 0;
}

static double best_shift(const section *known, const section *cut)
{
    comparison c = compare_with(known, cut);
    double best = 0, most = -INFINITY, step = 1.0 / SHAPE_SAMPLES;
    for (int i = 0; i < SHAPE_SAMPLES; i++) {
        double value = likeness(&c, i * step, 1);
        best = value > most ? i * step : best;
        most = greater(value, most);
    }
    /* Bisects on the slope, which keeps the digits that the flat top of the maximum would lose. */
    for (int i = 0; i < START_STEPS; i++) {
        double half = 0.5 / SHAPE_SAMPLES;
        step /= 2;
        best += likeness(&c, best + half, 1) > likeness(&c, best - half, 1) ? step : -step;
    }
    return best;
}

static place_pairs pair_joints(arena *scratch, const section *known, const section *cut)
{
    uint32_t count = joint_count(cut), best = 0;
    transform turn = turn_into_plane(known, cut);
    vec3 *arms = NEW_ARRAY(scratch, vec3, 2 * (size_t)count);
    for (uint32_t i = 0; i < count; i++) {
        arms[i] = transform_vector(&turn, v3_sub(span_point(known->links.pieces.items[i], 0), known->centre));
        arms[count + i] = v3_sub(span_point(cut->links.pieces.items[i], 0), cut->centre);
    }
    double most = -INFINITY;
    for (uint32_t shift = 0; cut->links.is_closed && shift < count; shift++) {
        double value = 0;
        for (uint32_t i = 0; i < count; i++)
            value += v3_dot(arms[i], arms[count + (i + shift) % count]);
        best = value > most ? shift : best;
        most = greater(value, most);
    }
    place_pairs pairs = {0};
    for (uint32_t i = 0; i < count; i++)
        PUSH(scratch, pairs,
             v2(known->joints.items[i], cut->joints.items[(i + best) % count] + (i + best >= count)));
    return pairs;
}

/* From a place to the nearest of some rising ones, of which the last is a lap after the first. */
static double step_to_nearest(real_array places, double at)
{
    at -= floor(at - places.items[0]);
    const double *before = &places.items[find_interval(places.items, places.count, at)];
    return (at - before[0] <= before[1] - at ? before[0] : before[1]) - at;
}

static place_pairs pair_by_length(arena *scratch, const section *known, const section *cut)
{
    double shift = cut->links.is_closed ? best_shift(known, cut) : 0, first = known->marks.items[0];
    place_pairs pairs = {0};
    /* Two smooth splines that start at about the same place were meant to. */
    bool snaps = joint_count(cut) || (!curve_is_circle(cut->tables[0]->path) && known->marks.count == 2);
    for (uint32_t i = 0; snaps && i + 1 < known->marks.count; i++) {
        double mark = known->marks.items[i], step = step_to_nearest(cut->joints, mark + shift);
        if (fabs(step) <= SNAPPING_FRACTION / (joint_count(cut) ? 1 : 8) &&
            fabs(step_to_nearest(known->marks, mark + step) + step) <= ROUNDING_FRACTION)
            PUSH(scratch, pairs, v2(mark, mark + shift + step));
    }
    if (!pairs.count)
        PUSH(scratch, pairs, v2(first, first + shift));
    return pairs;
}

static void carry_marks(arena *scratch, const section *known, place_pairs pairs, section *cut)
{
    real_array from = {0};
    vec2 lap = v2_add(pairs.items[0], v2(1, 1));
    PUSH(scratch, pairs, lap);
    for (uint32_t i = 0; i < pairs.count; i++)
        PUSH(scratch, from, pairs.items[i].u);
    for (uint32_t i = 0; i < known->marks.count; i++) {
        double laps = floor(known->marks.items[i] - from.items[0]), at = known->marks.items[i] - laps;
        const vec2 *before = &pairs.items[find_interval(from.items, from.count, at)];
        PUSH(scratch, cut->marks,
             laps + lerp(before[0].v, before[1].v, (at - before[0].u) / (before[1].u - before[0].u)));
    }
}

/* Makes a mark of each joint of `cut` that is at none, on all the sections that have marks. */
static void mark_joints(arena *scratch, section_array sections, const section *cut)
{
    real_array places = {0}; /* as indices of marks, with a fraction */
    for (uint32_t i = 0; i < cut->marks.count; i++)
        PUSH(scratch, places, i);
    for (uint32_t i = 0; i < joint_count(cut); i++) {
        double at = cut->joints.items[i] - floor(cut->joints.items[i] - cut->marks.items[0]);
        uint32_t k = find_interval(cut->marks.items, cut->marks.count, at);
        if (fabs(step_to_nearest(cut->marks, at)) > 4 * ROUNDING_FRACTION)
            PUSH(scratch, places,
                 k + (at - cut->marks.items[k]) / (cut->marks.items[k + 1] - cut->marks.items[k]));
    }
    sort_reals(&places);
    for (section *each = sections.items; each < sections.items + sections.count; each++) {
        real_array old = each->marks;
        each->marks = (real_array){0};
        for (uint32_t i = 0; old.count && i < places.count; i++) {
            uint32_t k = (uint32_t)lesser(places.items[i], old.count - 2);
            PUSH(scratch, each->marks, lerp(old.items[k], old.items[k + 1], places.items[i] - k));
        }
    }
}

static void match_to(job *work, section_array sections, const section *known, section *cut)
{
    arena *scratch = work->scratch;
    job_poll(work);
    if (!cut->links.pieces.count)
        return;
    if (runs_against(known, cut))
        *cut = section_make(work, chain_reversed(scratch, &cut->links));
    bool is_alike = joint_count(cut) && joint_count(cut) == joint_count(known);
    carry_marks(scratch, known,
                is_alike ? pair_joints(scratch, known, cut) : pair_by_length(scratch, known, cut), cut);
    mark_joints(scratch, sections, cut);
}

void match_sections(job *work, section_array sections)
{
    section *first = sections.items, *end = first + sections.count,
            *lead = first + !first->links.pieces.count;
    for (section *cut = lead; cut < end; cut++)
        lead = joint_count(cut) > joint_count(lead) ? cut : lead;
    lead->marks = lead->joints;
    for (section *cut = lead + 1; cut < end; cut++)
        match_to(work, sections, cut - 1, cut);
    for (section *cut = lead; cut > first; cut--)
        match_to(work, sections, cut, cut - 1);
}
