/* Changes to the pieces of a chain. */
#include "kernel/construct/chain.h"

#include "kernel/geometry/recognise.h"
#include "kernel/geometry/spline_fit.h"
#include "kernel/geometry/to_nurbs.h"

enum { LEAST_PIECE_SITES = 9 };

void add_smooth_pieces(job *work, curve_span whole, double angle, curve_span_array *pieces)
{
    const curve *path = whole.curve;
    double low = lesser(whole.from, whole.to), high = greater(whole.from, whole.to);
    if (path->kind == CURVE_COMPOSITE) {
        for (uint32_t i = 0; i < path->composite.count; i++) {
            curve_span span = curve_whole(path->composite.pieces[i]);
            span.from += greater(0, low - path->composite.joints[i]);
            span.to -= greater(0, path->composite.joints[i + 1] - high);
            if (span.from < span.to)
                add_smooth_pieces(work, span, angle, pieces);
        }
        return;
    }
    bool is_polyline = path->kind == CURVE_NURBS && path->nurbs.basis.degree == 1;
    real_array cuts = {0};
    PUSH(work->scratch, cuts, low);
    curve_kinks(work->scratch, path, low, high, is_polyline ? ROUNDING_FRACTION : angle, &cuts);
    PUSH(work->scratch, cuts, high);
    for (uint32_t i = 0; i + 1 < cuts.count; i++) {
        curve_span span = {path, cuts.items[i], cuts.items[i + 1]};
        vec3 start = span_point(span, 0);
        if (v3_distance(start, span_point(span, 0.5)) > ROUNDING_FRACTION * v3_length(start))
            PUSH(work->scratch, *pieces,
                 is_polyline ? curve_whole(curve_line(work->keep, start, span_point(span, 1))) : span);
    }
}

static real_array piece_sites(arena *memory, curve_span piece)
{
    real_array sites =
        curve_sites(memory, piece.curve, lesser(piece.from, piece.to), greater(piece.from, piece.to));
    while (piece.curve->kind != CURVE_LINE && sites.count < LEAST_PIECE_SITES)
        sites = halve_intervals(memory, sites, NULL);
    return sites;
}

curve_span plain_piece(job *work, curve_span piece)
{
    if (piece.curve->kind == CURVE_LINE || curve_is_circle(piece.curve))
        return piece;
    real_array sites = halve_intervals(work->scratch, piece_sites(work->scratch, piece), NULL);
    vec3 *points = NEW_ARRAY(work->scratch, vec3, sites.count);
    box3 box = box3_empty();
    for (uint32_t i = 0; i < sites.count; i++) {
        points[i] = curve_point(piece.curve, sites.items[piece.from < piece.to ? i : sites.count - 1 - i]);
        box = box3_with(box, points[i]);
    }
    double error = 0;
    curve_span plain = recognise_curve(work->keep, points, sites.count,
                                       COINCIDENT_FRACTION / 4 * box3_diagonal(box), &error);
    return plain.curve ? plain : piece;
}

vec3 span_tangent(curve_span span, double fraction)
{
    double range = span.to - span.from, inward = fraction < 0.5 ? range : -range;
    double t = joint_side(lerp(span.from, span.to, fraction), inward > 0 ? 1 : -1, fabs(range));
    vec3 slope, point = curve_evaluate(span.curve, t, &slope);
    if (v3_length(slope) * fabs(range) <=
        ROUNDING_FRACTION * v3_distance(point, curve_point(span.curve, t + TESTED_FRACTION * inward)))
        curve_evaluate(span.curve, t + PARAMETER_STEP_FRACTION * inward, &slope);
    return v3_unit(v3_scale(slope, range));
}

curve_span span_moved(arena *memory, curve_span span, const transform *map)
{
    return (curve_span){curve_transformed(memory, span.curve, map), span.from, span.to};
}

/* The similarity that keeps one end of an arc, and takes the other to the point. */
static curve_span arc_with_end(arena *keep, curve_span arc, int end, vec3 point)
{
    vec3 fixed = span_point(arc, !end), chord = v3_sub(span_point(arc, end), fixed);
    vec3 axis = v3_cross(arc.curve->conic.x, arc.curve->conic.y);
    transform from = transform_frame(fixed, chord, axis),
              to = transform_frame(fixed, v3_sub(point, fixed), axis);
    transform scaling = transform_scaling(v3_distance(point, fixed) / v3_length(chord));
    from = transform_inverse(&from);
    from = transform_compose(&scaling, &from);
    to = transform_compose(&to, &from);
    return span_moved(keep, arc, &to);
}

curve_span span_with_end(job *work, curve_span span, int end, vec3 point)
{
    if (span.curve->kind == CURVE_LINE)
        return curve_whole(
            curve_line(work->keep, end ? span_point(span, 0) : point, end ? point : span_point(span, 1)));
    if (curve_is_circle(span.curve)) {
        /* First along the circle, which keeps its centre. */
        vec3 slope, old = curve_evaluate(span.curve, end ? span.to : span.from, &slope);
        double step = v3_dot(v3_sub(point, old), slope) / v3_dot(slope, slope),
               turn = fabs(span.to - span.from);
        *(end ? &span.to : &span.from) += clamp(step, -turn / 2, turn / 2);
        span.curve =
            curve_with_range(work->keep, span.curve, lesser(span.from, span.to), greater(span.from, span.to));
        if (turn < FULL_TURN - CREASE_ANGLE)
            return arc_with_end(work->keep, span, end, point);
        if (v3_distance(span_point(span, end), point) <= COINCIDENT_FRACTION * v3_length(slope))
            return span;
    }
    double low = lesser(span.from, span.to), high = greater(span.from, span.to), error = 0;
    double size = v3_distance(span_point(span, 0), span_point(span, TESTED_FRACTION));
    nurbs_curve spline =
        curve_to_nurbs(work->keep, span.curve, low, high, COINCIDENT_FRACTION * size, &error);
    weighted_point *points = COPY_ARRAY(work->keep, weighted_point, spline.points, spline.basis.count);
    weighted_point *moved = &points[(span.from < span.to) == (end == 1) ? spline.basis.count - 1 : 0];
    *moved = weighted(point, moved->w);
    spline.points = points;
    return (curve_span){curve_nurbs(work->keep, spline, low, high), span.from, span.to};
}

static int stiffness(curve_span piece)
{
    return piece.curve->kind == CURVE_LINE ? 0 : curve_is_circle(piece.curve) ? 2 : 1;
}

/* Closing a gap would turn round a piece that is no longer than it. */
static void drop_crumbs(chain *links)
{
    curve_span *pieces = links->pieces.items;
    uint32_t count = links->pieces.count, kept = 0;
    for (uint32_t i = 0; i < count; i++) {
        vec3 start = span_point(pieces[i], 0), middle = span_point(pieces[i], 0.5),
             end = span_point(pieces[i], 1);
        double before = kept || links->is_closed
                            ? v3_distance(start, span_point(pieces[(kept ? kept : count) - 1], 1))
                            : 0;
        double after =
            i + 1 < count || links->is_closed ? v3_distance(end, span_point(pieces[(i + 1) % count], 0)) : 0;
        if (v3_distance(start, middle) + v3_distance(middle, end) > 2 * greater(before, after) ||
            (!kept && i + 1 == count))
            pieces[kept++] = pieces[i];
    }
    links->pieces.count = kept;
}

void chain_close_gaps(job *work, chain *links)
{
    drop_crumbs(links);
    uint32_t count = links->pieces.count;
    for (uint32_t i = 0; i + !links->is_closed < count; i++) {
        curve_span *before = &links->pieces.items[i], *after = &links->pieces.items[(i + 1) % count];
        vec3 end = span_point(*before, 1), start = span_point(*after, 0);
        if (v3_distance(end, start) <= ROUNDING_FRACTION * v3_distance(end, span_point(*before, 0.5)))
            continue;
        /* Of two alike, the one that leads towards the other's end keeps its direction best. */
        vec3 gap = v3_sub(start, end);
        bool moves_first =
            stiffness(*before) != stiffness(*after)
                ? stiffness(*before) < stiffness(*after)
                : fabs(v3_dot(gap, span_tangent(*before, 1))) >= fabs(v3_dot(gap, span_tangent(*after, 0)));
        if (moves_first)
            *before = span_with_end(work, *before, 1, start);
        else
            *after = span_with_end(work, *after, 0, end);
    }
}

static bool merge_spans(arena *keep, curve_span *first, curve_span second, double tolerance)
{
    const curve *a = first->curve, *b = second.curve;
    double sense = first->to - first->from;
    /* A stretch between them that is too short to matter may have been left out. */
    if (a == b && sense * (second.to - second.from) > 0 && sense * (second.from - first->to) >= 0 &&
        v3_distance(curve_point(a, (first->to + second.from) / 2), span_point(second, 0)) <=
            square(SAME_SOLUTION_TOLERANCES) * tolerance) {
        first->to = second.to;
        return true;
    }
    if (v3_angle(span_tangent(*first, 1), span_tangent(second, 0)) > COINCIDENT_FRACTION)
        return false;
    if (a->kind == CURVE_LINE && b->kind == CURVE_LINE) {
        *first = curve_whole(curve_line(keep, span_point(*first, 0), span_point(second, 1)));
        return true;
    }
    if (!curve_is_circle(a) || !curve_is_circle(b) ||
        v3_distance(a->conic.origin, b->conic.origin) > tolerance)
        return false;
    double turn = fabs(first->to - first->from) + fabs(second.to - second.from);
    vec3 x = v3_sub(span_point(*first, 0), a->conic.origin);
    *first = curve_whole(curve_conic(keep, CURVE_ELLIPSE, a->conic.origin, x,
                                     v3_scale(span_tangent(*first, 0), v3_length(x)), 0,
                                     turn > FULL_TURN - COINCIDENT_FRACTION ? FULL_TURN : turn));
    return true;
}

void chain_merge_pieces(job *work, chain *links, double tolerance)
{
    curve_span_array merged = {0};
    for (uint32_t i = 0; i < links->pieces.count; i++)
        if (!i || !merge_spans(work->keep, &LAST(merged), links->pieces.items[i], tolerance))
            PUSH(work->scratch, merged, links->pieces.items[i]);
    if (links->is_closed && merged.count > 1 &&
        merge_spans(work->keep, &LAST(merged), merged.items[0], tolerance))
        merged.items[0] = merged.items[--merged.count];
    links->pieces = merged;
}

void chain_cut_kinks(job *work, chain *links, double angle)
{
    curve_span_array pieces = {0};
    for (const curve_span *whole = links->pieces.items; whole < links->pieces.items + links->pieces.count;
         whole++) {
        chain parts = {0};
        add_smooth_pieces(work, *whole, angle, &parts.pieces);
        parts = whole->from < whole->to ? parts : chain_reversed(work->scratch, &parts);
        for (uint32_t i = 0; i < parts.pieces.count; i++)
            PUSH(work->scratch, pieces, parts.pieces.items[i]);
    }
    links->pieces = pieces.count ? pieces : links->pieces;
}

chain chain_reversed(arena *scratch, const chain *links)
{
    chain result = *links;
    KEEP_ARRAY(scratch, result.pieces);
    for (uint32_t i = 0; i < links->pieces.count; i++)
        result.pieces.items[i] = span_reversed(links->pieces.items[links->pieces.count - 1 - i]);
    return result;
}

chain chain_moved(job *work, const chain *links, const transform *map)
{
    chain result = *links;
    KEEP_ARRAY(work->scratch, result.pieces);
    for (uint32_t i = 0; i < links->pieces.count; i++)
        result.pieces.items[i] = span_moved(work->keep, links->pieces.items[i], map);
    return result;
}

const curve *chain_curve(job *work, const chain *links)
{
    const curve **pieces = NEW_ARRAY(work->keep, const curve *, links->pieces.count);
    for (uint32_t i = 0; i < links->pieces.count; i++)
        pieces[i] = curve_of_span(work->keep, links->pieces.items[i]);
    return links->pieces.count == 1 ? pieces[0] : curve_composite(work->keep, pieces, links->pieces.count);
}

chain_samples sample_chain(arena *memory, const chain *links)
{
    chain_samples samples = {0};
    for (uint32_t i = 0; i < links->pieces.count; i++) {
        curve_span piece = links->pieces.items[i];
        real_array sites = piece_sites(memory, piece);
        for (uint32_t k = 0; k < sites.count; k++) {
            double t = sites.items[piece.from < piece.to ? k : sites.count - 1 - k];
            PUSH(memory, samples, (chain_sample){curve_point(piece.curve, t), t, i});
        }
    }
    return samples;
}

box3 samples_box(chain_samples samples)
{
    box3 box = box3_empty();
    for (uint32_t i = 0; i < samples.count; i++)
        box = box3_with(box, samples.items[i].point);
    return box;
}

vec3 samples_area_vector(chain_samples samples)
{
    vec3 sum = v3(0, 0, 0);
    for (uint32_t i = 2; i < samples.count; i++)
        sum = v3_add(sum, v3_cross(v3_sub(samples.items[i - 1].point, samples.items[0].point),
                                   v3_sub(samples.items[i].point, samples.items[0].point)));
    return sum;
}
