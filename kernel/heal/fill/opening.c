#include "kernel/heal/fill/opening.h"

/* Fractions of the sheet's size: a rim is flat within the first, or within its vertices' tolerances, and no
 * cap passes farther from it than the second. */
#define FLAT_HOLE_FRACTION 1e-5
#define CAP_REACH_FRACTION 1e-3

enum { RIM_POINTS = 600, FEWEST_POINTS_PER_EDGE = 4, LENGTH_STEPS = 3 };

/* A step is twice an edge, plus 1 where it runs against the edge. */
static uint32_t start_of(const body *solid, uint32_t step)
{
    return solid->edges.items[step / 2].vertices[step % 2];
}

static opening opening_along(arena *scratch, const body *solid, const uint32_t *steps, uint32_t count)
{
    opening hole = {.box = box3_empty()};
    for (uint32_t i = 0; i < count; i++) {
        const edge *line = &solid->edges.items[steps[i] / 2];
        PUSH(scratch, hole.sides,
             (opening_side){.span = steps[i] % 2 ? span_reversed(line->span) : line->span,
                            .coedge = line->coedge});
        hole.tolerance =
            greater(hole.tolerance, 2 * solid->vertices.items[start_of(solid, steps[i])].tolerance);
    }
    return hole;
}

/* Walks along free edges, and takes a cycle off the path whenever it meets itself. */
static opening_array find_cycles(arena *scratch, const body *solid)
{
    index_array *leaving = NEW_ZEROED(scratch, index_array, solid->vertices.count), path = {0};
    uint32_t *places = NEW_ZEROED(scratch, uint32_t, solid->vertices.count); /* on the path, from 1 */
    bool *is_walked = NEW_ZEROED(scratch, bool, solid->edges.count);
    for (uint32_t step = 0; step < 2 * solid->edges.count; step++)
        if (edge_is_free(solid, step / 2))
            PUSH(scratch, leaving[start_of(solid, step)], step);
    opening_array holes = {0};
    for (uint32_t first = 0; first < solid->vertices.count; first++) {
        for (uint32_t at = first; leaving[at].count;) {
            uint32_t step = leaving[at].items[--leaving[at].count];
            if (is_walked[step / 2])
                continue;
            is_walked[step / 2] = true;
            places[at] = 1 + PUSH(scratch, path, step);
            at = start_of(solid, step ^ 1);
            if (!places[at])
                continue;
            uint32_t kept = places[at] - 1;
            PUSH(scratch, holes, opening_along(scratch, solid, path.items + kept, path.count - kept));
            while (path.count > kept)
                places[start_of(solid, path.items[--path.count])] = 0;
        }
        while (path.count)
            places[start_of(solid, path.items[--path.count])] = 0;
    }
    return holes;
}

static void sample_side(arena *scratch, const body *solid, opening *hole, uint32_t index, double rough_length)
{
    opening_side *side = &hole->sides.items[index];
    const trim *path = &solid->coedges.items[side->coedge].trim;
    curve_span span = side->span;
    bool is_reversed = (span.from < span.to) != (trim_end(path, 0)->t < trim_end(path, 1)->t);
    int count =
        FEWEST_POINTS_PER_EDGE + (int)clamp(RIM_POINTS * trim_length(path) / rough_length, 0, RIM_POINTS);
    vec3 start = curve_point(span.curve, span.from), end = curve_point(span.curve, span.to);
    side->first_sample = hole->samples.count;
    side->is_straight = true;
    double t = span.from;
    for (int k = 1; k <= count; k++) {
        double next = trim_parameter_at_fraction(path, (double)(is_reversed ? count - k : k) / count);
        vec3 tangent, middle = curve_evaluate(span.curve, (t + next) / 2, &tangent);
        vec3 point = curve_point(span.curve, t);
        PUSH(scratch, hole->samples,
             (opening_sample){point, v3_unit(v3_scale(tangent, span.to - span.from)),
                              coedge_inward(solid, side->coedge, middle), hole->length, t, index});
        hole->length += curve_length(span.curve, lesser(t, next), greater(t, next));
        hole->box = box3_with(hole->box, point);
        hole->centre = v3_lerp(hole->centre, point, 1.0 / hole->samples.count);
        side->is_straight &= segment_distance2(start, end, point) <= square(hole->tolerance);
        t = next;
    }
}

static void measure_opening(arena *scratch, const body *solid, opening *hole)
{
    double rough_length = 0;
    for (uint32_t i = 0; i < hole->sides.count; i++)
        rough_length += trim_length(&solid->coedges.items[hole->sides.items[i].coedge].trim);
    for (uint32_t i = 0; i < hole->sides.count; i++)
        sample_side(scratch, solid, hole, i, rough_length);
    vec3 twice_area = v3(0, 0, 0);
    for (uint32_t i = 0; i < hole->samples.count; i++)
        twice_area =
            v3_add(twice_area, v3_cross(v3_sub(opening_sample_at(hole, i)->point, hole->centre),
                                        v3_sub(opening_sample_at(hole, i + 1)->point, hole->centre)));
    hole->normal = v3_unit(twice_area);
    hole->area = v3_length(twice_area) / 2;
    for (uint32_t i = 0; i < hole->samples.count; i++) {
        const opening_sample *at = &hole->samples.items[i];
        hole->covering += v3_dot(v3_unit(v3_cross(hole->normal, at->tangent)), at->inward) *
                          (opening_position(hole, i + 1) - at->position) / hole->length;
    }
}

opening_array find_openings(const repairer *r, const body *solid, disjoint_sets *sheets)
{
    arena *scratch = r->work->scratch;
    opening_array holes = find_cycles(scratch, solid);
    box3 whole, *boxes = face_rough_boxes(r->work, solid, &whole);
    for (uint32_t i = 0; i < solid->faces.count; i++)
        boxes[sets_find(sheets, i)] = box3_union(boxes[sets_find(sheets, i)], boxes[i]);
    for (opening *hole = holes.items; hole < holes.items + holes.count; hole++) {
        box3 box = box3_empty();
        for (uint32_t i = 0; i < hole->sides.count; i++)
            box = box3_union(box, boxes[sets_find(sheets, coedge_face(solid, hole->sides.items[i].coedge))]);
        hole->sheet_size = box3_diagonal(box);
        hole->reach = lesser(greater(CAP_REACH_FRACTION * hole->sheet_size, r->tolerance), r->reach);
        hole->tolerance =
            lesser(greater(hole->tolerance, FLAT_HOLE_FRACTION * hole->sheet_size), hole->reach);
        measure_opening(scratch, solid, hole);
    }
    return holes;
}

uint32_t opening_sample_before(const opening *hole, double position)
{
    uint32_t low = (uint32_t)(position / hole->length) * hole->samples.count;
    for (uint32_t high = low + hole->samples.count; high - low > 1;) {
        uint32_t middle = (low + high) / 2;
        *(opening_position(hole, middle) <= position ? &low : &high) = middle;
    }
    return low;
}

/* On the side of the sample before the position, by the secant method from that sample. */
static double parameter_at(const opening *hole, uint32_t sample, double position)
{
    const opening_sample *at = opening_sample_at(hole, sample), *next = opening_sample_at(hole, sample + 1);
    curve_span span = hole->sides.items[at->side].span;
    double end = next->side == at->side && next > at ? next->t : span.to, t = end;
    double wanted = position - opening_position(hole, sample),
           reached = opening_position(hole, sample + 1) - opening_position(hole, sample);
    for (int step = 0; step < LENGTH_STEPS && reached > 0; step++) {
        t = clamp(lerp(at->t, t, wanted / reached), lesser(at->t, end), greater(at->t, end));
        reached = curve_length(span.curve, lesser(at->t, t), greater(at->t, t));
    }
    return t;
}

vec3 opening_point(const opening *hole, double position)
{
    uint32_t sample = opening_sample_before(hole, position);
    return curve_point(hole->sides.items[opening_sample_at(hole, sample)->side].span.curve,
                       parameter_at(hole, sample, position));
}

double opening_height(const opening *hole, uint32_t first, uint32_t last, vec3 origin, vec3 normal)
{
    double height = 0;
    for (uint32_t i = first; i <= last; i++)
        height = greater(height, fabs(v3_dot(v3_sub(opening_sample_at(hole, i)->point, origin), normal)));
    return height;
}

void add_rim_to_loop(arena *scratch, const opening *hole, double from, double to, loose_loop *boundary)
{
    uint32_t first = opening_sample_before(hole, from);
    uint32_t side = opening_sample_at(hole, first)->side + first / hole->samples.count * hole->sides.count;
    for (;; side++) {
        double start = opening_position(hole, opening_first_sample(hole, side)),
               end = opening_position(hole, opening_first_sample(hole, side + 1)),
               snap = lesser(hole->tolerance, (end - start) / 2);
        if (start + snap >= to)
            return;
        if (end - snap <= from)
            continue;
        curve_span span = hole->sides.items[side % hole->sides.count].span;
        if (from > start + snap)
            span.from = parameter_at(hole, first, from);
        if (to < end - snap)
            span.to = parameter_at(hole, opening_sample_before(hole, to), to);
        PUSH(scratch, boundary->in_space, (loose_edge){span, 0});
    }
}
