/* The offset bounds the points within the distance of the curves, and with sharp corners those in the kites
 * that the extended pieces add at each corner. Every chain is turned so that the offset is on its right; an
 * open one is followed there and back. Each piece and each corner that opens then gives strokes, which
 * trim_loops cuts back. Where a piece bends more tightly than the distance, its offset runs backwards and
 * bounds nothing, so it is left out. */
#include "kernel/edit/outline/offset_outline.h"

#include "kernel/edit/outline/trim_loops.h"
#include "kernel/geometry/curvature.h"
#include "kernel/geometry/spline_fit.h"
#include "kernel/query/contacts.h"

#define PLANE_NORMAL v3(0, 0, 1)
/* A sharp corner that would reach farther than this many distances is cut off square. */
#define MITRE_LIMIT 20
/* Of the tolerance: the error of a fitted offset. */
#define OFFSET_FIT_FRACTION 0.1

enum { CUSP_BISECTIONS = 48, CUSP_HALVINGS = 3, CUSP_STROKES = 7 };

typedef struct outline_offsetter {
    job *work;
    const drawing *sheet;
    outline_offset how;
    double distance, tolerance; /* both positive */
    bool is_closed;             /* which chains it takes */
    stroke_array strokes;
    curve_span_array sources;
    ARRAY(box3) boxes; /* of the sources, and then of the kites */
    ARRAY(plane_chain) kites;
    box_tree tree;
} outline_offsetter;

static vec3 right_of(vec3 tangent)
{
    return v3_cross(tangent, PLANE_NORMAL);
}

/* The speed of the offset, as a multiple of the piece's. */
static double offset_pace(const outline_offsetter *o, curve_span piece, double t)
{
    vec3 tangent = span_tangent(piece, (t - piece.from) / (piece.to - piece.from));
    return 1 - o->distance * v3_dot(curve_curvature(piece, t), right_of(tangent));
}

static double find_cusp(const outline_offsetter *o, curve_span piece, double low, double high)
{
    bool is_forward = offset_pace(o, piece, low) > 0;
    for (int i = 0; i < CUSP_BISECTIONS; i++)
        *((offset_pace(o, piece, (low + high) / 2) > 0) == is_forward ? &low : &high) = (low + high) / 2;
    return is_forward ? low : high;
}

typedef struct offset_piece {
    curve_span piece;
    double distance;
} offset_piece;

static vec3 offset_point(const void *data, double t)
{
    const offset_piece *at = data;
    vec3 tangent = span_tangent(at->piece, (t - at->piece.from) / (at->piece.to - at->piece.from));
    return v3_add_scaled(curve_point(at->piece.curve, t), right_of(tangent), at->distance);
}

static void add_fitted(outline_offsetter *o, curve_span piece, double from, double to, stroke like)
{
    enum { MOST_OFFSET_SITES = 1 << 14 };
    job *work = o->work;
    offset_piece exact = {piece, o->distance};
    curve_fit fit = {offset_point, NULL, &exact, OFFSET_FIT_FRACTION * o->tolerance, MOST_OFFSET_SITES};
    if (to - from <= ROUNDING_FRACTION * (piece.to - piece.from))
        return;
    double error = 0;
    nurbs_curve spline =
        fit_curve(work->scratch, &fit, curve_sites(work->scratch, piece.curve, from, to), &error);
    vec3 start = transform_point(&o->sheet->frame, curve_point(piece.curve, from));
    if (!(error <= o->tolerance * NEARLY_COINCIDENT_FRACTION / COINCIDENT_FRACTION))
        FAIL_AT(work, "offset-failed", start,
                "no spline follows the offset of the curve that goes on from the point");
    spline.basis = knots_copy(work->keep, spline.basis);
    spline.points = COPY_ARRAY(work->keep, weighted_point, spline.points, spline.basis.count);
    like.span = curve_whole(curve_nurbs(work->keep, spline, from, to));
    /* The curve comes to a stand at a cusp. Strokes that shrink towards it each keep a fairly even pace,
     * which the search for crossings needs; trim_loops joins them again. */
    real_array cuts = {0};
    PUSH(work->scratch, cuts, to);
    for (int i = 0; i < CUSP_STROKES; i++) {
        if (from > piece.from)
            PUSH(work->scratch, cuts, from + ldexp(to - from, -2 - i));
        if (to < piece.to)
            PUSH(work->scratch, cuts, to - ldexp(to - from, -2 - i));
    }
    sort_reals(&cuts);
    for (uint32_t i = 0; i < cuts.count; i++) {
        like.span = (curve_span){like.span.curve, i ? cuts.items[i - 1] : from, cuts.items[i]};
        PUSH(work->scratch, o->strokes, like);
    }
}

static real_array fine_sites(arena *scratch, curve_span piece)
{
    real_array sites =
        curve_sites(scratch, piece.curve, lesser(piece.from, piece.to), greater(piece.from, piece.to));
    for (int i = 0; i < CUSP_HALVINGS; i++)
        sites = halve_intervals(scratch, sites, NULL);
    return sites;
}

/* Near a centre of curvature the distance has minima close together, so a spline is searched in short parts.
 */
static void add_source(outline_offsetter *o, curve_span piece)
{
    arena *scratch = o->work->scratch;
    if (piece.curve->kind == CURVE_LINE || curve_is_circle(piece.curve)) {
        PUSH(scratch, o->sources, piece);
        PUSH(scratch, o->boxes, element_of_curve(scratch, piece).box);
        return;
    }
    real_array sites = fine_sites(scratch, piece);
    for (uint32_t i = 1; i < sites.count; i++) {
        curve_span stretch = {piece.curve, sites.items[i - (piece.from < piece.to)],
                              sites.items[i - (piece.from > piece.to)]};
        vec3 from = span_point(stretch, 0), to = span_point(stretch, 1);
        PUSH(scratch, o->sources, stretch);
        PUSH(scratch, o->boxes, box3_grown(box3_with((box3){from, from}, to), v3_distance(from, to) / 4));
    }
}

static void add_piece(outline_offsetter *o, stroke given)
{
    job *work = o->work;
    curve_span piece = curve_whole(curve_of_span(work->keep, given.span));
    if (piece.curve->kind == CURVE_LINE || curve_is_circle(piece.curve)) {
        given.span = piece;
        given.span.curve = curve_offset_alike(work->keep, piece.curve, PLANE_NORMAL, -o->distance);
        if (given.span.curve && offset_pace(o, piece, piece.from) > 0)
            PUSH(work->scratch, o->strokes, given);
        return;
    }
    real_array sites = fine_sites(work->scratch, piece);
    double start = piece.from;
    bool is_forward = offset_pace(o, piece, start) > 0;
    for (uint32_t i = 1; i < sites.count; i++) {
        if ((offset_pace(o, piece, sites.items[i]) > 0) == is_forward)
            continue;
        double cusp = find_cusp(o, piece, sites.items[i - 1], sites.items[i]);
        if (is_forward)
            add_fitted(o, piece, start, cusp, given);
        start = cusp;
        is_forward = !is_forward;
    }
    if (is_forward)
        add_fitted(o, piece, start, piece.to, given);
}

/* How the offset of a piece would go on beyond its end: round its circle, or else along its tangent. */
static curve_span continuation(const outline_offsetter *o, curve_span piece, vec3 start)
{
    vec3 tangent = span_tangent(piece, 1);
    double reach = MITRE_LIMIT * o->distance;
    vec3 spoke = v3_sub(start, piece.curve->conic.origin);
    if (!curve_is_circle(piece.curve) || v3_length(spoke) <= o->tolerance ||
        v3_dot(spoke, v3_sub(span_point(piece, 1), piece.curve->conic.origin)) <= 0)
        return curve_whole(curve_line(o->work->keep, start, v3_add_scaled(start, tangent, reach)));
    return curve_whole(curve_conic(o->work->keep, CURVE_ELLIPSE, piece.curve->conic.origin, spoke,
                                   v3_scale(tangent, v3_length(spoke)), 0,
                                   lesser(reach / v3_length(spoke), PI / 2)));
}

/* The outer sides of the kite between two offset points. */
static curve_span_array sharp_corner(outline_offsetter *o, const curve_span pieces[2], const vec3 ends[2],
                                     double turn)
{
    arena *scratch = o->work->scratch, *keep = o->work->keep;
    curve_span_array sides = {0};
    curve_span onward = continuation(o, pieces[0], ends[0]),
               back = continuation(o, span_reversed(pieces[1]), ends[1]);
    if (turn > CREASE_ANGLE && (onward.curve->kind != CURVE_LINE || back.curve->kind != CURVE_LINE)) {
        element shapes[] = {element_of_curve(scratch, onward), element_of_curve(scratch, back)};
        contact_array met = find_contacts(scratch, &shapes[0], &shapes[1], o->tolerance);
        if (met.count && met.items->kind == CONTACT_CROSSING) {
            PUSH(scratch, sides, (curve_span){onward.curve, 0, met.items->at.t});
            PUSH(scratch, sides, (curve_span){back.curve, met.items->at.uv.u, 0});
            return sides;
        }
    }
    bool is_cut_off = cos(turn / 2) * MITRE_LIMIT < 1;
    double length = o->distance * tan(turn / (is_cut_off ? 4 : 2));
    vec3 first = v3_add_scaled(ends[0], span_tangent(pieces[0], 1), length);
    vec3 second = is_cut_off ? v3_add_scaled(ends[1], span_tangent(pieces[1], 0), -length) : first;
    PUSH(scratch, sides, curve_whole(curve_line(keep, ends[0], first)));
    if (is_cut_off)
        PUSH(scratch, sides, curve_whole(curve_line(keep, first, second)));
    PUSH(scratch, sides, curve_whole(curve_line(keep, second, ends[1])));
    return sides;
}

/* `before` is the last stroke of the first piece, or NONE. */
static void add_corner(outline_offsetter *o, const curve_span pieces[2], uint32_t before, stroke like)
{
    job *work = o->work;
    vec3 corner = span_point(pieces[0], 1), in = span_tangent(pieces[0], 1), out = span_tangent(pieces[1], 0);
    vec3 ends[] = {v3_add_scaled(corner, right_of(in), o->distance),
                   v3_add_scaled(corner, right_of(out), o->distance)};
    double turn = atan2(v3_cross(in, out).z, v3_dot(in, out));
    /* A cusp may open on either side, and a stroke too many does no harm. */
    turn = turn < -PI + NEARLY_COINCIDENT_FRACTION ? turn + FULL_TURN : turn;
    if (turn * o->distance <= o->tolerance)
        return;
    /* Where the turn is too slight to tell an arc from a tangent, the stroke before it goes on. */
    curve_span *last = before == NONE ? NULL : &o->strokes.items[before].span;
    if (last && square(turn) * o->distance < o->tolerance / 4 && last->curve->kind != CURVE_NURBS &&
        turn * o->distance < REACH_FRACTION * v3_distance(span_point(*last, 0), span_point(*last, 0.5)) &&
        v3_distance(span_point(*last, 1), ends[0]) <= o->tolerance) {
        *last = span_with_end(work, *last, 1, ends[1]);
        return;
    }
    if (!o->how.has_sharp_corners || like.is_hidden) {
        like.span = curve_whole(curve_conic(work->keep, CURVE_ELLIPSE, corner, v3_sub(ends[0], corner),
                                            v3_scale(in, o->distance), 0, turn));
        PUSH(work->scratch, o->strokes, like);
        return;
    }
    plane_chain kite = {.links = {sharp_corner(o, pieces, ends, turn), .is_closed = true}};
    for (uint32_t i = 0; i < kite.links.pieces.count; i++) {
        like.span = kite.links.pieces.items[i];
        PUSH(work->scratch, o->strokes, like);
    }
    PUSH(work->scratch, kite.links.pieces, curve_whole(curve_line(work->keep, ends[1], corner)));
    PUSH(work->scratch, kite.links.pieces, curve_whole(curve_line(work->keep, corner, ends[0])));
    kite.samples = sample_chain(work->scratch, &kite.links);
    kite.box = samples_box(kite.samples);
    PUSH(work->scratch, o->kites, kite);
}

static void add_chain_strokes(outline_offsetter *o, chain links)
{
    job *work = o->work;
    chain_cut_kinks(work, &links, OFFSET_FIT_FRACTION * o->tolerance / o->distance);
    chain back = chain_reversed(work->scratch, &links);
    chain cycle = o->how.distance > 0 ? links : back;
    uint32_t count = links.pieces.count;
    for (uint32_t i = 0; i < count; i++) {
        add_source(o, links.pieces.items[i]);
        if (!links.is_closed)
            PUSH(work->scratch, cycle.pieces, (o->how.distance > 0 ? back : links).pieces.items[i]);
    }
    bool hides_back = !links.is_closed && !o->how.goes_round_open_chains;
    for (uint32_t i = 0; i < cycle.pieces.count; i++) {
        const curve_span pair[] = {cycle.pieces.items[i], cycle.pieces.items[(i + 1) % cycle.pieces.count]};
        uint32_t earlier = o->strokes.count;
        add_piece(o, (stroke){pair[0], links.attributes, hides_back && i >= count});
        add_corner(o, pair, o->strokes.count > earlier ? o->strokes.count - 1 : NONE,
                   (stroke){.attributes = links.attributes, .is_hidden = hides_back && i + 1 >= count});
    }
}

static double box_distance(box3 box, vec3 point)
{
    return v3_distance(point,
                       v3(clamp(point.x, box.low.x, box.high.x), clamp(point.y, box.low.y, box.high.y), 0));
}

static double material_clearance(const void *data, vec3 point)
{
    const drawing *sheet = data;
    int winding = 0;
    for (uint32_t i = 0; i < sheet->chains.count; i++)
        winding += sheet->chains.items[i].links.is_closed ? chain_winding(&sheet->chains.items[i], point) : 0;
    return winding > 0 ? -1 : 1;
}

/* A kite may reach across a gap and far into other material, where its sides bound nothing. */
static bool is_behind_source(const outline_offsetter *o, uint32_t source, vec3 point)
{
    curve_span piece = o->sources.items[source];
    vec3 slope, foot = curve_evaluate(piece.curve, curve_nearest(o->work->scratch, piece, point), &slope);
    double lean = v3_dot(v3_sub(point, foot), right_of(slope)) * o->how.distance * (piece.to - piece.from);
    return lean < 0 && material_clearance(o->sheet, point) * o->how.distance < 0;
}

static double offset_clearance(const void *data, vec3 point)
{
    const outline_offsetter *o = data;
    bool minds_sides = o->kites.count && o->is_closed;
    double least = (minds_sides ? MITRE_LIMIT : 1) * o->distance + 2 * o->tolerance;
    uint32_t nearest = NONE;
    for (uint32_t at = 0; at < o->tree.count && least >= o->distance;) {
        const box_node *node = &o->tree.nodes[at];
        at = box_distance(node->box, point) > least ? node->skip : at + 1;
        if (node->item == NONE || box_distance(node->box, point) > least)
            continue;
        double distance = node->item < o->sources.count
                              ? distance_to_span(o->work->scratch, o->sources.items[node->item], point)
                          : chain_winding(&o->kites.items[node->item - o->sources.count], point) ? 0
                                                                                                 : INFINITY;
        nearest = distance < least ? node->item : nearest;
        least = lesser(distance, least);
    }
    if (minds_sides && least >= o->distance && nearest != NONE && is_behind_source(o, nearest, point))
        return -1;
    return lesser(least - o->distance, 2 * o->tolerance);
}

/* The chains, with the closed ones that overlap united. */
static chain_array united_chains(job *work, const drawing *sheet, double tolerance)
{
    stroke_array strokes = {0};
    for (uint32_t i = 0; sheet->has_contact && i < sheet->chains.count; i++) {
        const chain *links = &sheet->chains.items[i].links;
        for (uint32_t k = 0; links->is_closed && k < links->pieces.count; k++)
            PUSH(work->scratch, strokes, (stroke){links->pieces.items[k], links->attributes, false});
    }
    chain_array chains =
        trim_loops(work, strokes, &(plane_region){material_clearance, sheet, tolerance, &sheet->frame});
    for (uint32_t i = 0; i < sheet->chains.count; i++)
        if (!sheet->has_contact || !sheet->chains.items[i].links.is_closed)
            PUSH(work->scratch, chains, sheet->chains.items[i].links);
    return chains;
}

static chain_array offset_chains(outline_offsetter o, chain_array chains)
{
    job *work = o.work;
    for (uint32_t i = 0; i < chains.count; i++)
        if (chains.items[i].is_closed == o.is_closed)
            add_chain_strokes(&o, chains.items[i]);
    for (uint32_t i = 0; i < o.kites.count; i++)
        PUSH(work->scratch, o.boxes, o.kites.items[i].box);
    o.tree = box_tree_make(work->scratch, o.boxes.items, o.boxes.count);
    return trim_loops(work, o.strokes, &(plane_region){offset_clearance, &o, o.tolerance, &o.sheet->frame});
}

chain_array offset_drawing(job *work, const drawing *sheet, outline_offset how)
{
    /* The smallest chain sets the tolerance, so that what lies far away changes nothing. */
    double smallest = INFINITY, distance = fabs(how.distance);
    for (uint32_t i = 0; i < sheet->chains.count; i++)
        smallest = lesser(box3_diagonal(sheet->chains.items[i].box), smallest);
    outline_offsetter o = {
        work, sheet, how, distance,
        .tolerance = lesser(COINCIDENT_FRACTION / 4 * (smallest + distance), REACH_FRACTION * distance)};
    chain_array chains = united_chains(work, sheet, o.tolerance), result = {0};
    /* Open chains bound no material, so they and the closed ones do not trim each other. */
    for (int turn = 0; turn < 2; turn++) {
        o.is_closed = !turn;
        chain_array offsets = offset_chains(o, chains);
        for (uint32_t i = 0; i < offsets.count; i++)
            PUSH(work->scratch, result,
                 how.distance < 0 ? chain_reversed(work->scratch, &offsets.items[i]) : offsets.items[i]);
    }
    return result;
}
