#include "kernel/edit/blend/guide.h"

#include <float.h>
#include <string.h>

#include "kernel/geometry/extend.h"
#include "kernel/geometry/recognise.h"
#include "kernel/geometry/simple_span.h"
#include "kernel/geometry/spline_fit.h"

/* Radians. A lesser kink moves no section by more than rounding. */
#define GUIDE_KINK_ANGLE 1e-5

static curve_span simplest_span(arena *memory, curve_span span, double tolerance)
{
    span = span_simplified(memory, span);
    if (span.curve->kind == CURVE_LINE || curve_is_circle(span.curve))
        return span;
    const curve *path = curve_of_span(memory, span);
    real_array sites = curve_sites(memory, path, path->start, path->end);
    for (int i = 0; i < 3 && (i == 0 || sites.count < 16); i++)
        sites = halve_intervals(memory, sites, NULL);
    vec3 *points = NEW_ARRAY(memory, vec3, sites.count);
    for (uint32_t i = 0; i < sites.count; i++)
        points[i] = curve_point(path, sites.items[i]);
    curve_span simple = recognise_curve(memory, points, sites.count, tolerance, &(double){0});
    return simple.curve ? simple : span;
}

static guide_piece make_piece(arena *memory, const curve *whole, double from, double to, double gap)
{
    guide_piece piece = {.curve = curve_with_range(memory, whole, from, to), .gap = gap};
    if (whole->kind != CURVE_LINE && !curve_is_circle(whole))
        piece.table = length_table_make(memory, piece.curve);
    piece.length = piece.table ? total_length(piece.table) : curve_length(whole, from, to);
    return piece;
}

static void add_sites(arena *memory, guide *path, const guide_piece *piece)
{
    const curve *shape = piece->curve;
    real_array sites = curve_sites(memory, shape, shape->start, shape->end);
    for (const double *t = sites.items; t < sites.items + sites.count; t++)
        PUSH(memory, path->sites,
             piece->start + (piece->table
                                 ? length_at(piece->table, *t)
                                 : piece->length * (*t - shape->start) / (shape->end - shape->start)));
}

void guide_add_edge(arena *memory, guide *path, curve_span span, double gap, double tolerance)
{
    const curve *whole = curve_of_span(memory, simplest_span(memory, span, tolerance));
    real_array ends = {0};
    curve_kinks(memory, whole, whole->start, whole->end, GUIDE_KINK_ANGLE, &ends);
    PUSH(memory, ends, whole->end);
    PUSH(memory, path->joints, path->length);
    for (uint32_t i = 0; i < ends.count; i++) {
        guide_piece piece =
            make_piece(memory, whole, i ? ends.items[i - 1] : whole->start, ends.items[i], gap);
        if (!(piece.length > 0) && path->pieces.count)
            continue;
        piece.start = path->length;
        path->length += piece.length;
        PUSH(memory, path->pieces, piece);
        add_sites(memory, path, &piece);
    }
}

static guide_spot piece_at(const guide_piece *piece, double length)
{
    const curve *shape = piece->curve;
    double range = shape->end - shape->start, held = clamp(length, 0, piece->length);
    double t = piece->table ? parameter_at_length(piece->table, held)
                            : shape->start + range * held / greater(piece->length, DBL_MIN);
    t = clamp(t, joint_side(shape->start, 1, range), joint_side(shape->end, -1, range));
    guide_spot at = {.gap = piece->gap};
    at.point = curve_evaluate(shape, t, &at.tangent);
    if (v3_length(at.tangent) * range < STALLED_FRACTION * piece->length)
        at.tangent = v3_sub(curve_point(shape, lesser(t + STALLED_FRACTION * range, shape->end)),
                            curve_point(shape, greater(t - STALLED_FRACTION * range, shape->start)));
    at.tangent = v3_unit(at.tangent);
    at.point = v3_add_scaled(at.point, at.tangent, length - held);
    return at;
}

static void meet_half_way(guide_piece *before, guide_piece *after)
{
    guide_spot end = piece_at(before, before->length), start = piece_at(after, 0);
    before->shifts[1] = v3_scale(v3_sub(start.point, end.point), 0.5);
    after->shifts[0] = v3_scale(before->shifts[1], -1);
    before->tilts[1] = v3_scale(v3_sub(start.tangent, end.tangent), 0.5);
    after->tilts[0] = v3_scale(before->tilts[1], -1);
}

/* A curve is trusted to go on for no longer than it is, a circle for a radian too. */
static void extend_guide(arena *memory, guide *path, int end, double margin)
{
    guide_piece outer = path->pieces.items[end ? path->pieces.count - 1 : 0];
    const curve *shape = outer.curve;
    if (shape->kind == CURVE_LINE || !(outer.length > 0))
        return;
    double trusted = outer.table ? outer.length : outer.length / (shape->end - shape->start);
    const curve *longer = curve_lengthened(memory, shape, end, lesser(margin, trusted));
    double from = end ? shape->end : longer->start, to = end ? longer->end : shape->start;
    if (!(from < to))
        return;
    guide_piece piece = make_piece(memory, longer, from, to, outer.gap);
    piece.start = end ? path->length : -piece.length;
    PUSH(memory, path->pieces, piece);
    if (!end) {
        memmove(path->pieces.items + 1, path->pieces.items, (path->pieces.count - 1) * sizeof piece);
        path->pieces.items[0] = piece;
    }
}

void guide_finish(arena *memory, guide *path, bool is_closed, double spread, double margin)
{
    PUSH(memory, path->joints, path->length);
    path->is_closed = is_closed;
    path->spread = spread;
    for (uint32_t i = !is_closed; i < path->pieces.count; i++)
        meet_half_way(&path->pieces.items[(i ? i : path->pieces.count) - 1], &path->pieces.items[i]);
    for (int end = 0; end < 2 && !is_closed && margin > 0; end++)
        extend_guide(memory, path, end, margin);
    sort_reals(&path->sites);
}

static double place_within(const guide *path, double place)
{
    return path->is_closed ? place - path->length * floor(place / path->length) : place;
}

guide_spot guide_at(const guide *path, double place)
{
    place = place_within(path, place);
    const guide_piece *piece = path->pieces.items;
    for (uint32_t left = path->pieces.count; left > 1;) {
        uint32_t half = left / 2;
        piece += piece[half].start <= place ? half : 0;
        left -= half;
    }
    double length = place - piece->start, spread = lesser(path->spread, piece->length);
    guide_spot at = piece_at(piece, length);
    for (int end = 0; end < 2; end++) {
        double weight = clamp(1 - (end ? piece->length - length : length) / spread, 0, 1);
        at.point = v3_add_scaled(at.point, piece->shifts[end], weight);
        at.tangent = v3_add_scaled(at.tangent, piece->tilts[end], weight);
    }
    at.tangent = v3_unit(at.tangent);
    return at;
}

double guide_next_site(const guide *path, double place, double direction)
{
    const real_array *sites = &path->sites;
    double held = place_within(path, place + direction * COINCIDENT_FRACTION * path->length);
    double turns = path->is_closed ? round((place - held) / path->length) * path->length : 0;
    if (direction > 0 ? held >= LAST(*sites) : held <= sites->items[0])
        return direction * INFINITY;
    if (held < sites->items[0] || held > LAST(*sites))
        return direction > 0 ? sites->items[0] : LAST(*sites);
    return turns + sites->items[find_interval(sites->items, sites->count, held) + (direction > 0)];
}
