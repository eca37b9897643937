#include "kernel/construct/plane_chains.h"

#include "kernel/base/hash.h"
#include "kernel/query/contacts.h"

enum { MOST_WINDING_HALVINGS = 48 };

/* The part of an offset from `start` that is across `along`, where that is greatest. */
static vec3 farthest_across(chain_samples samples, vec3 start, vec3 along)
{
    vec3 best = v3(0, 0, 0);
    for (uint32_t i = 0; i < samples.count; i++) {
        vec3 offset = v3_sub(samples.items[i].point, start);
        offset = v3_add_scaled(offset, along, -v3_dot(offset, along));
        best = v3_dot(offset, offset) > v3_dot(best, best) ? offset : best;
    }
    return best;
}

static bool is_in_plane(chain_samples samples, const transform *frame, vec3 *farthest)
{
    double most = -1;
    for (uint32_t i = 0; i < samples.count; i++) {
        double height = fabs(v3_dot(v3_sub(samples.items[i].point, frame->origin), frame->z));
        *farthest = height > most ? samples.items[i].point : *farthest;
        most = greater(height, most);
    }
    return most <= NEARLY_COINCIDENT_FRACTION * box3_diagonal(samples_box(samples));
}

flatness fit_plane(chain_samples samples, transform *frame)
{
    vec3 start = samples.items[0].point, along = farthest_across(samples, start, v3(0, 0, 0)),
         farthest = start;
    vec3 across = farthest_across(samples, start, v3_unit(along));
    bool is_straight = v3_length(across) <= COINCIDENT_FRACTION * v3_length(along);
    *frame = transform_frame(start, is_straight ? v3_perpendicular(along) : v3_cross(along, across), along);
    if (is_straight || is_in_plane(samples, frame, &farthest))
        return is_straight ? IS_STRAIGHT : IS_FLAT;
    frame->origin = farthest;
    return IS_WARPED;
}

/* The first of `up`, z, y and x that has a part along `direction`, or with `is_across` a part across it. */
static vec3 leaning(vec3 up, vec3 direction, bool is_across)
{
    const vec3 choices[] = {v3_unit(up), v3(0, 0, 1), v3(0, 1, 0), v3(1, 0, 0)};
    vec3 share = direction;
    for (size_t i = 0; i < COUNT_OF(choices); i++) {
        share = v3_scale(direction, v3_dot(choices[i], direction));
        share = is_across ? v3_sub(choices[i], share) : share;
        if (v3_length(share) > NEARLY_COINCIDENT_FRACTION)
            break;
    }
    return v3_unit(share);
}

static curve_span flattened(arena *keep, curve_span piece, const transform *to_plane)
{
    transform flat = *to_plane;
    flat.x.z = flat.y.z = flat.z.z = flat.origin.z = 0;
    curve_span result = span_moved(keep, piece, &flat);
    if (!curve_is_circle(piece.curve))
        return result;
    vec3 x = result.curve->conic.x, y = v3(-x.y, x.x, 0);
    result.curve = curve_conic(keep, CURVE_ELLIPSE, result.curve->conic.origin, x,
                               v3_scale(y, v3_dot(y, result.curve->conic.y) < 0 ? -1 : 1), piece.curve->start,
                               piece.curve->end);
    return result;
}

static void add_to_drawing(job *work, drawing *sheet, chain links, uint32_t number)
{
    transform to_plane = transform_inverse(&sheet->frame);
    KEEP_ARRAY(work->scratch, links.pieces);
    for (uint32_t i = 0; i < links.pieces.count; i++)
        links.pieces.items[i] = flattened(work->keep, links.pieces.items[i], &to_plane);
    chain_close_gaps(work, &links);
    chain_samples samples = sample_chain(work->scratch, &links);
    PUSH(work->scratch, sheet->chains,
         (plane_chain){links, samples, samples_box(samples), NONE, false, number});
}

static void add_drawing(job *work, drawing_array *sheets, const transform *fitted, bool is_straight, vec3 up)
{
    vec3 normal = leaning(up, is_straight ? fitted->x : fitted->z, is_straight);
    transform frame = transform_frame(v3_scale(normal, v3_dot(normal, fitted->origin)), normal,
                                      fabs(normal.x) > M_SQRT1_2 ? v3(0, 1, 0) : v3(1, 0, 0));
    PUSH(work->scratch, *sheets, (drawing){.frame = frame});
}

drawing_array sort_into_planes(job *work, chain_array chains, vec3 up)
{
    drawing_array sheets = {0};
    chain_samples all = {0}, *samples = NEW_ARRAY(work->scratch, chain_samples, chains.count);
    for (uint32_t i = 0; i < chains.count; i++) {
        samples[i] = sample_chain(work->scratch, &chains.items[i]);
        for (uint32_t k = 0; k < samples[i].count; k++)
            PUSH(work->scratch, all, samples[i].items[k]);
    }
    transform frame;
    if (all.count && fit_plane(all, &frame) == IS_FLAT)
        add_drawing(work, &sheets, &frame, false, up);
    /* Straight chains come last, to lie in a plane that others have settled. */
    for (uint32_t turn = 0; turn < 2 * chains.count; turn++) {
        uint32_t i = turn % chains.count, home = 0;
        flatness kind = fit_plane(samples[i], &frame);
        vec3 farthest;
        if (kind == IS_WARPED)
            FAIL_AT(work, "not-flat", frame.origin, "an outline does not lie in one plane: it leaves it");
        if ((kind == IS_STRAIGHT) != (turn >= chains.count))
            continue;
        while (home < sheets.count && !is_in_plane(samples[i], &sheets.items[home].frame, &farthest))
            home++;
        if (home == sheets.count)
            add_drawing(work, &sheets, &frame, kind == IS_STRAIGHT, up);
        add_to_drawing(work, &sheets.items[home], chains.items[i], i);
    }
    return sheets;
}

/* The angle under which a stretch is seen. It is halved until the point is clear of its chord. */
static double seen_angle(const curve *path, chain_sample from, chain_sample to, vec3 point, int depth)
{
    vec3 a = v3_sub(from.point, point), b = v3_sub(to.point, point);
    if (path->kind == CURVE_LINE || depth == MOST_WINDING_HALVINGS ||
        v3_length(v3_add(a, b)) > 2 * v3_distance(a, b))
        return atan2(v3_cross(a, b).z, v3_dot(a, b));
    chain_sample middle = {curve_point(path, (from.t + to.t) / 2), (from.t + to.t) / 2, from.piece};
    return seen_angle(path, from, middle, point, depth + 1) + seen_angle(path, middle, to, point, depth + 1);
}

int chain_winding(const plane_chain *ring, vec3 point)
{
    double angle = 0;
    if (!box3_overlap(box3_grown(ring->box, box3_diagonal(ring->box) / 8), (box3){point, point}))
        return 0;
    for (const chain_sample *at = ring->samples.items + 1; at < ring->samples.items + ring->samples.count;
         at++)
        if (at->piece == at[-1].piece)
            angle += seen_angle(ring->links.pieces.items[at->piece].curve, at[-1], *at, point, 0);
    return (int)lround(angle / FULL_TURN);
}

typedef struct ring_piece {
    element shape;
    uint32_t ring, number;
} ring_piece;

/* What is known of two closed chains that meet, the second seen from the first. */
enum { MEETS_INSIDE = 1, MEETS_OUTSIDE = 2, RUNS_ALONG = 4 };

typedef struct nesting {
    job *work;
    drawing *sheet;
    key_table pairs;
    index_array sides; /* by pair */
} nesting;

static double ring_tolerance(const plane_chain *ring)
{
    return COINCIDENT_FRACTION * box3_diagonal(ring->box);
}

static void require_simple(const nesting *n, const ring_piece *a, const ring_piece *b)
{
    const plane_chain *ring = &n->sheet->chains.items[a->ring];
    double tolerance = ring_tolerance(ring);
    contact_array met = a == b ? find_self_contacts(n->work->scratch, &a->shape, tolerance)
                               : find_contacts(n->work->scratch, &a->shape, &b->shape, tolerance);
    for (const contact *at = met.items; at < met.items + met.count; at++) {
        bool is_joint = false;
        for (uint32_t end = 0; end < 2; end++) {
            curve_span piece = ring->links.pieces.items[a->number];
            double t = end ? piece.to : piece.from;
            is_joint |=
                ((end ? a : b)->number + 1) % ring->links.pieces.count == (end ? b : a)->number &&
                (fabs(t - at->ends[0].t) <= ROUNDING_FRACTION * fabs(piece.to - piece.from) ||
                 fabs(t - at->ends[1].t) <= ROUNDING_FRACTION * fabs(piece.to - piece.from) ||
                 v3_distance(at->at.point, span_point(piece, end)) <= SAME_SOLUTION_TOLERANCES * tolerance);
        }
        vec3 where = transform_point(&n->sheet->frame, at->at.point);
        if (!is_joint)
            FAIL_AT(n->work, "outline-crosses", where, "an outline crosses itself");
    }
}

/* Looks along `a`, to both sides of each contact, for which side of the other chain it is on. */
static void note_contacts(nesting *n, const ring_piece *a, const ring_piece *b)
{
    const plane_chain *rings = n->sheet->chains.items;
    double tolerance = lesser(ring_tolerance(&rings[a->ring]), ring_tolerance(&rings[b->ring]));
    contact_array met = find_contacts(n->work->scratch, &a->shape, &b->shape, tolerance);
    for (uint32_t i = 0; met.count && i <= met.count; i++) {
        uint32_t pair = key_table_add(n->work->scratch, &n->pairs, pair_key(b->ring, a->ring));
        if (pair == n->sides.count)
            PUSH(n->work->scratch, n->sides, 0);
        double from = i ? met.items[i - 1].ends[1].t : a->shape.bounds.low.u;
        double to = i < met.count ? met.items[i].ends[0].t : a->shape.bounds.high.u;
        vec3 point = curve_point(a->shape.curve, lerp(from, to, TESTED_FRACTION));
        bool is_clear = true;
        for (uint32_t k = 0; k < rings[b->ring].links.pieces.count && is_clear; k++)
            is_clear = distance_to_span(n->work->scratch, rings[b->ring].links.pieces.items[k], point) >
                       2 * tolerance;
        uint32_t *sides = &n->sides.items[pair];
        if (is_clear)
            *sides |= chain_winding(&rings[b->ring], point) ? MEETS_INSIDE : MEETS_OUTSIDE;
        const contact *near = &met.items[i ? i - 1 : 0];
        if (near->kind == CONTACT_COINCIDENT &&
            v3_distance(near->ends[0].point, near->at.point) > SAME_SOLUTION_TOLERANCES * tolerance)
            *sides |= RUNS_ALONG;
        if (*sides > MEETS_OUTSIDE && !n->sheet->has_contact) {
            n->sheet->has_contact = true;
            n->sheet->contact = transform_point(&n->sheet->frame, near->at.point);
        }
    }
}

static void find_meetings(nesting *n)
{
    arena *scratch = n->work->scratch;
    ARRAY(ring_piece) pieces = {0};
    ARRAY(box3) boxes = {0};
    for (uint32_t i = 0; i < n->sheet->chains.count; i++) {
        const plane_chain *ring = &n->sheet->chains.items[i];
        for (uint32_t k = 0; ring->links.is_closed && k < ring->links.pieces.count; k++) {
            PUSH(scratch, pieces, (ring_piece){element_of_curve(scratch, ring->links.pieces.items[k]), i, k});
            PUSH(scratch, boxes, box3_grown(LAST(pieces).shape.box, ring_tolerance(ring)));
        }
    }
    box_tree tree = box_tree_make(scratch, boxes.items, boxes.count);
    for (uint32_t i = 0; i < pieces.count; i++) {
        job_poll(n->work);
        FOR_EACH_OVERLAP (k, &tree, &boxes.items[i]) {
            if (pieces.items[i].ring != pieces.items[k].ring)
                note_contacts(n, &pieces.items[i], &pieces.items[k]);
            else if (k >= i)
                require_simple(n, &pieces.items[i], &pieces.items[k]);
        }
    }
}

static bool contains(const nesting *n, uint32_t outer, uint32_t inner)
{
    const plane_chain *rings = n->sheet->chains.items;
    uint32_t pair = key_table_find(&n->pairs, pair_key(outer, inner));
    return pair == NONE ? chain_winding(&rings[outer], rings[inner].samples.items->point) != 0
                        : (n->sides.items[pair] & (MEETS_INSIDE | MEETS_OUTSIDE)) == MEETS_INSIDE;
}

void nest_chains(job *work, drawing *sheet)
{
    nesting n = {.work = work, .sheet = sheet};
    plane_chain *rings = sheet->chains.items;
    box3 *boxes = NEW_ARRAY(work->scratch, box3, sheet->chains.count);
    double *areas = NEW_ARRAY(work->scratch, double, sheet->chains.count);
    find_meetings(&n);
    for (uint32_t i = 0; i < sheet->chains.count; i++) {
        boxes[i] = box3_grown(rings[i].box, box3_diagonal(rings[i].box) / 8);
        areas[i] = samples_area_vector(rings[i].samples).z;
        vec3 where = transform_point(&sheet->frame, rings[i].samples.items->point);
        if (rings[i].links.is_closed &&
            fabs(areas[i]) <= ring_tolerance(&rings[i]) * box3_diagonal(rings[i].box))
            FAIL_AT(work, "bad-shape", where, "an outline encloses no area; it starts");
    }
    box_tree tree = box_tree_make(work->scratch, boxes, sheet->chains.count);
    for (uint32_t i = 0; i < sheet->chains.count; i++) {
        box3 start = {rings[i].samples.items->point, rings[i].samples.items->point};
        FOR_EACH_OVERLAP (k, &tree, &start)
            if (k != i && rings[i].links.is_closed && rings[k].links.is_closed && contains(&n, k, i) &&
                (rings[i].container == NONE || contains(&n, rings[i].container, k)))
                rings[i].container = k;
    }
    for (uint32_t i = 0; i < sheet->chains.count; i++) {
        for (uint32_t k = rings[i].container, depth = 0; k != NONE && depth < sheet->chains.count; depth++) {
            rings[i].is_hole = !rings[i].is_hole;
            k = rings[k].container;
        }
        /* An open chain has its hollow side on the left. */
        if ((rings[i].is_hole ? areas[i] : -areas[i]) >
            ring_tolerance(&rings[i]) * box3_diagonal(rings[i].box)) {
            rings[i].links = chain_reversed(work->scratch, &rings[i].links);
            rings[i].samples = sample_chain(work->scratch, &rings[i].links);
        }
    }
}

void add_drawing_faces(job *work, const drawing *sheet, loose_body *faces)
{
    if (sheet->has_contact)
        FAIL_AT(work, "outline-crosses", sheet->contact, "two outlines cross or overlap");
    uint32_t count = sheet->chains.count, *numbers = NEW_ARRAY(work->scratch, uint32_t, count);
    /* Outer loops come first. */
    for (uint32_t turn = 0; turn < 2 * count; turn++) {
        uint32_t i = turn < count ? turn : turn - count;
        const plane_chain *ring = &sheet->chains.items[i];
        if (ring->is_hole != (turn >= count))
            continue;
        chain placed = chain_moved(work, &ring->links, &sheet->frame);
        vec3 ends[] = {chain_end(&placed, 0), chain_end(&placed, 1)};
        if (!placed.is_closed)
            FAIL_AT(work, "open-outline", ends[1],
                    "an outline is open, or branches: it starts at (%.6g, %.6g, %.6g) and ends %.3g mm from "
                    "there,",
                    ends[0].x, ends[0].y, ends[0].z, v3_distance(ends[0], ends[1]));
        if (!ring->is_hole)
            numbers[i] = PUSH(work->scratch, faces->faces,
                              (loose_face){.surface = surface_plane(work->keep, &sheet->frame),
                                           .loops_are_directed = true,
                                           .attributes = placed.attributes});
        loose_loop boundary = {.is_outer = !ring->is_hole, .is_chained = true, .slack = ring_tolerance(ring)};
        for (uint32_t k = 0; k < placed.pieces.count; k++)
            PUSH(work->scratch, boundary.in_space, (loose_edge){placed.pieces.items[k], 0});
        PUSH(work->scratch, faces->faces.items[numbers[ring->is_hole ? ring->container : i]].loops, boundary);
    }
}
