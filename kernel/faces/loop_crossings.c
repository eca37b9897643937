/* Spikes and self-crossings of one contour. The edges of a B-rep are left alone: its topology says what is
 * meant, and what looks like a crossing there is the noise of a tangent corner. */
#include <string.h>

#include "kernel/faces/contour.h"
#include "kernel/math/tolerances.h"

/* Fractions of the loop's size: the two sides of a spike lie this near; an overshoot this short is a vertex's
 * noise. */
#define SPIKE_WIDTH_FRACTION 1e-5
#define CORNER_OVERSHOOT_FRACTION 1e-3
/* Radians. Curves that cross at less are tangent. */
#define CROSSING_ANGLE 0.1
/* The part that a crossing cuts off is a flaw if it has less than this fraction of the area; otherwise a
 * face.
 */
#define CURL_AREA_FRACTION 0.05

enum { HALVINGS = 30, MOST_SEARCHED_PIECES = 2048, MOST_SEARCHED_SAMPLES = 512, MOST_CROSSINGS = 64 };

static void remove_piece(piece_array *pieces, uint32_t index)
{
    memmove(pieces->items + index, pieces->items + index + 1,
            (--pieces->count - index) * sizeof *pieces->items);
}

static bool doubles_back(const piece *in, const piece *out)
{
    const trim_sample *tip = trim_end(&in->trim, 1);
    vec3 arriving = v3_sub(tip->point, tip[-1].point),
         leaving = v3_sub(out->trim.samples[1].point, out->trim.samples[0].point);
    return v3_dot(arriving, leaving) < 0 && !in->trim.is_degenerate && !out->trim.is_degenerate && !in->key &&
           !out->key;
}

static bool cut_spike(face_builder *builder, piece_array *pieces, uint32_t index)
{
    uint32_t next = (index + 1) % pieces->count;
    trim *in = &pieces->items[index].trim, *out = &pieces->items[next].trim;
    bool in_is_shorter = trim_length(in) < trim_length(out);
    trim *shorter = in_is_shorter ? in : out, *longer = in_is_shorter ? out : in;
    double width = SPIKE_WIDTH_FRACTION * builder->size, length = trim_length(shorter);
    trim_foot base = trim_nearest(longer, trim_end(shorter, !in_is_shorter)->point);
    if (base.distance > width || length < CORNER_OVERSHOOT_FRACTION * builder->size ||
        trim_nearest(longer, curve_point(shorter->curve, trim_parameter_at_fraction(shorter, 0.5))).distance >
            width)
        return false;
    /* A thin triangle is no spike of anything. */
    if (pieces->count == 3 && trim_length(&pieces->items[(next + 1) % 3].trim) <= 2 * width)
        return false;
    builder_note(builder, DEFECT_SPIKE, trim_end(in, 1)->point, length);
    if (v3_distance(base.point, trim_end(longer, in_is_shorter)->point) <= 2 * width) {
        remove_piece(pieces, index > next ? index : next);
        remove_piece(pieces, index > next ? next : index);
        return true;
    }
    trim rest = trim_split(builder->work->scratch, longer, builder->support, base.t);
    *longer = in_is_shorter ? rest : *longer;
    remove_piece(pieces, in_is_shorter ? index : next);
    return true;
}

static bool cut_spikes(face_builder *builder, piece_array *pieces)
{
    uint32_t given = pieces->count;
    for (uint32_t i = 0; i < pieces->count && pieces->count > 2;) {
        bool is_cut = doubles_back(&pieces->items[i], &pieces->items[(i + 1) % pieces->count]) &&
                      cut_spike(builder, pieces, i);
        i = !is_cut ? i + 1 : i > 1 ? i - 2 : 0;
    }
    return pieces->count < given;
}

/* Two samples of a trim. */
typedef struct stretch {
    trim_sample ends[2];
} stretch;

static bool straddles(vec2 a, vec2 b, vec2 c, vec2 d)
{
    return (v2_cross(v2_sub(b, a), v2_sub(c, a)) > 0) != (v2_cross(v2_sub(b, a), v2_sub(d, a)) > 0);
}

static bool chords_cross(const trim_sample *a, const trim_sample *b)
{
    return straddles(a[0].uv, a[1].uv, b[0].uv, b[1].uv) && straddles(b[0].uv, b[1].uv, a[0].uv, a[1].uv);
}

/* Halves both stretches for as long as two halves still cross; chords that merely cut corners soon do not. */
static bool close_in(const face_builder *builder, const trim *const paths[2], stretch found[2])
{
    for (int step = 0; step < HALVINGS; step++) {
        trim_sample thirds[2][3];
        for (int i = 0; i < 2; i++) {
            thirds[i][0] = found[i].ends[0];
            thirds[i][1] = trim_at(paths[i], builder->support, (found[i].ends[0].t + found[i].ends[1].t) / 2);
            thirds[i][2] = found[i].ends[1];
        }
        int pair = 0;
        while (pair < 4 && !chords_cross(&thirds[0][pair % 2], &thirds[1][pair / 2]))
            pair++;
        if (pair == 4)
            return step > HALVINGS / 2;
        memcpy(found[0].ends, &thirds[0][pair % 2], sizeof found[0].ends);
        memcpy(found[1].ends, &thirds[1][pair / 2], sizeof found[1].ends);
    }
    return true;
}

static bool is_clear_of_ends(const trim *path, vec3 point, double margin)
{
    return v3_distance(point, trim_end(path, 0)->point) > margin &&
           v3_distance(point, trim_end(path, 1)->point) > margin;
}

static bool find_crossing(const face_builder *builder, const trim *first, const trim *second,
                          double parameters[2])
{
    const trim *const paths[2] = {first, second};
    double margin = CORNER_OVERSHOOT_FRACTION * builder->size + 2 * (first->deviation + second->deviation);
    for (uint32_t i = 0; i + 1 < first->count; i++) {
        for (uint32_t k = first == second ? i + 2 : 0; k + 1 < second->count; k++) {
            const trim_sample *a = &first->samples[i], *b = &second->samples[k];
            bool meet_at_corner =
                (i + 2 == first->count && k == 0 && v3_distance(a[1].point, b->point) < margin) ||
                (i == 0 && k + 2 == second->count && v3_distance(b[1].point, a->point) < margin);
            if (meet_at_corner || !chords_cross(a, b))
                continue;
            stretch found[2] = {{{a[0], a[1]}}, {{b[0], b[1]}}};
            if (!close_in(builder, paths, found))
                continue;
            vec3 tangents[2],
                point = curve_evaluate(first->curve, parameters[0] = found[0].ends[0].t, &tangents[0]);
            curve_evaluate(second->curve, parameters[1] = found[1].ends[0].t, &tangents[1]);
            if ((is_clear_of_ends(first, point, margin) || is_clear_of_ends(second, point, margin)) &&
                v3_length(v3_cross(v3_unit(tangents[0]), v3_unit(tangents[1]))) > CROSSING_ANGLE)
                return true;
        }
    }
    return false;
}

static void add_unless_empty(face_builder *builder, contour *boundary, piece part)
{
    if (part.trim.is_degenerate || trim_length(&part.trim) > COINCIDENT_FRACTION * builder->size)
        PUSH(builder->work->scratch, boundary->pieces, part);
}

/* parts[1] runs from the crossing round to the crossing; parts[0] is the rest. */
static void split_contour(face_builder *builder, const contour *whole, uint32_t first, uint32_t second,
                          const double parameters[2], contour parts[2])
{
    parts[0] = parts[1] = (contour){.is_outer = whole->is_outer};
    int side = 0;
    for (uint32_t i = 0; i < whole->pieces.count; i++) {
        piece rest = whole->pieces.items[i];
        while (i == (side ? second : first) && first != NONE) {
            piece head = rest;
            rest.trim = trim_split(builder->work->scratch, &head.trim, builder->support, parameters[side]);
            add_unless_empty(builder, &parts[side], head);
            first = side ? NONE : first;
            side = !side;
        }
        add_unless_empty(builder, &parts[side], rest);
    }
    for (side = 0; side < 2; side++)
        if (parts[side].pieces.count)
            contour_measure(builder, &parts[side]);
}

static bool box2_overlap(box2 a, box2 b)
{
    return a.low.u <= b.high.u && b.low.u <= a.high.u && a.low.v <= b.high.v && b.low.v <= a.high.v;
}

static bool cut_at_crossing(face_builder *builder, const contour *whole, contour parts[2])
{
    const piece *pieces = whole->pieces.items;
    box2 *boxes = NEW_ARRAY(builder->work->scratch, box2, whole->pieces.count);
    for (uint32_t i = 0; i < whole->pieces.count; i++) {
        bool is_searched =
            !pieces[i].key && !pieces[i].trim.is_degenerate && pieces[i].trim.count <= MOST_SEARCHED_SAMPLES;
        boxes[i] = is_searched ? pieces_box(&(piece_array){whole->pieces.items + i, 1, 1}) : box2_empty();
        /* A line or a conic does not cross itself. */
        for (uint32_t k = 0; k < i + (pieces[i].trim.curve->kind > CURVE_HYPERBOLA); k++) {
            double parameters[2];
            if (box2_overlap(boxes[k], boxes[i]) &&
                find_crossing(builder, &pieces[k].trim, &pieces[i].trim, parameters)) {
                split_contour(builder, whole, k, i, parameters, parts);
                const contour *smaller = &parts[fabs(parts[1].area) < fabs(parts[0].area)];
                builder_note(builder, DEFECT_CROSSING_LOOP, curve_point(pieces[k].trim.curve, parameters[0]),
                             pieces_size(smaller->pieces));
                return true;
            }
        }
    }
    return false;
}

void uncross_contour(face_builder *builder, contour_array *contours, uint32_t index)
{
    if (cut_spikes(builder, &contours->items[index].pieces))
        contour_measure(builder, &contours->items[index]);
    if (contour_is_ring(&contours->items[index]) ||
        contours->items[index].pieces.count > MOST_SEARCHED_PIECES)
        return;
    contour parts[2];
    for (int cuts = 0; cuts < MOST_CROSSINGS && contours->count - index < MOST_CROSSINGS &&
                       cut_at_crossing(builder, &contours->items[index], parts);
         cuts++) {
        int larger = fabs(parts[1].area) > fabs(parts[0].area);
        if (!parts[larger].pieces.count)
            return;
        contours->items[index] = parts[larger];
        if (fabs(parts[!larger].area) > CURL_AREA_FRACTION * fabs(parts[larger].area))
            uncross_contour(builder, contours, PUSH(builder->work->scratch, *contours, parts[!larger]));
    }
}
