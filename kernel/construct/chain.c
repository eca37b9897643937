/* The ends of the pieces are gathered into nodes, first those that are plainly one point and then, in rounds,
 * the nearest free ones within a reach that follows from what is joined so far. A chain runs through the
 * nodes that have two ends. */
#include "kernel/construct/chain.h"

#include "kernel/base/hash.h"
#include "kernel/geometry/copy.h"

enum { CHAINING_ROUNDS = 4 };

/* End 2n is the start of piece n, and the next is its end. */
typedef struct chainer {
    job *work;
    curve_span_array pieces;
    ARRAY(const attributes *) origins;
    vec3 *ends;
    box3 *boxes;
    bool *is_taken;
    disjoint_sets nodes;
    double nearness;        /* of a piece's size: within that, ends are one node and curves are twins */
    index_array near_twins; /* pairs of pieces that count as one, though they are distinct */
    index_array twins;      /* the other such pairs */
} chainer;

void unite_near_points(arena *memory, const vec3 *points, const double *reaches, disjoint_sets *sets)
{
    box3 *boxes = NEW_ARRAY(memory, box3, sets->count);
    for (uint32_t i = 0; i < sets->count; i++)
        boxes[i] = box3_grown((box3){points[i], points[i]}, reaches[i]);
    box_tree tree = box_tree_make(memory, boxes, sets->count);
    for (uint32_t i = 0; i < sets->count; i++)
        FOR_EACH_OVERLAP (k, &tree, &boxes[i])
            if (k > i && v3_distance(points[i], points[k]) <= lesser(reaches[i], reaches[k]))
                sets_unite(sets, i, k, false);
}

static void add_curve(chainer *c, curve_span span, const transform *placement, const attributes *origin)
{
    job *work = c->work;
    attributes *kept = NEW(work->keep, attributes);
    if (origin)
        *kept = (attributes){.colour = origin->colour, .level = origin->level};
    span.curve = curve_copy(work->keep, span.curve);
    add_smooth_pieces(work, span_moved(work->keep, span, placement), CREASE_ANGLE, &c->pieces);
    for (uint32_t i = c->origins.count; i < c->pieces.count; i++) {
        c->pieces.items[i] = plain_piece(work, c->pieces.items[i]);
        PUSH(work->scratch, c->origins, kept);
    }
}

static void find_nodes(chainer *c, double tolerance)
{
    arena *scratch = c->work->scratch;
    uint32_t count = c->pieces.count;
    double *reaches = NEW_ARRAY(scratch, double, 2 * (size_t)count);
    c->ends = NEW_ARRAY(scratch, vec3, 2 * (size_t)count);
    c->boxes = NEW_ARRAY(scratch, box3, count);
    c->is_taken = NEW_ZEROED(scratch, bool, count);
    c->nodes = sets_make(scratch, 2 * count);
    for (uint32_t i = 0; i < count; i++) {
        c->boxes[i] = samples_box(sample_chain(scratch, &(chain){.pieces = {&c->pieces.items[i], 1, 1}}));
        if (!isfinite(square(box3_diagonal(c->boxes[i]))))
            job_fail(c->work, IK_ERROR_GEOMETRY, "bad-shape", NOWHERE, "a curve is not finite");
        for (uint32_t end = 0; end < 2; end++) {
            c->ends[2 * i + end] = span_point(c->pieces.items[i], end);
            reaches[2 * i + end] =
                lesser(c->nearness * box3_diagonal(c->boxes[i]), tolerance > 0 ? tolerance : INFINITY);
        }
    }
    unite_near_points(scratch, c->ends, reaches, &c->nodes);
}

/* `least` falls to the narrowest gap that is seen. */
static bool lies_on(chainer *c, uint32_t piece, uint32_t other, double *least)
{
    for (int i = 1; i < 4; i++) {
        double gap = distance_to_span(c->work->scratch, c->pieces.items[other],
                                      span_point(c->pieces.items[piece], TESTED_FRACTION * i / 2));
        if (gap > c->nearness * box3_diagonal(c->boxes[piece]))
            return false;
        *least = lesser(*least, gap);
    }
    return true;
}

static void drop_if_twin(chainer *c, uint32_t piece, uint32_t earlier, double tolerance)
{
    double gap = INFINITY;
    if (!lies_on(c, piece, earlier, &gap) || !lies_on(c, earlier, piece, &gap))
        return;
    c->is_taken[piece] = true;
    index_array *pairs = gap > greater(DISTINCT_FRACTION * box3_diagonal(c->boxes[piece]), tolerance)
                             ? &c->near_twins
                             : &c->twins;
    PUSH(c->work->scratch, *pairs, piece);
    PUSH(c->work->scratch, *pairs, earlier);
}

static void drop_twins(chainer *c, double tolerance)
{
    box3 *boxes = NEW_ARRAY(c->work->scratch, box3, c->pieces.count);
    uint64_t *keys = NEW_ARRAY(c->work->scratch, uint64_t, c->pieces.count);
    for (uint32_t i = 0; i < c->pieces.count; i++) {
        uint32_t from = sets_find(&c->nodes, 2 * i), to = sets_find(&c->nodes, 2 * i + 1);
        /* Two closed curves may be the same and start at different points. */
        keys[i] = from == to ? UINT64_MAX : from < to ? pair_key(from, to) : pair_key(to, from);
        vec3 centre =
            from == to ? v3_lerp(c->boxes[i].low, c->boxes[i].high, 0.5) : c->ends[from < to ? from : to];
        boxes[i] = box3_grown((box3){centre, centre}, from == to ? box3_diagonal(c->boxes[i]) / 8 : 0);
    }
    box_tree tree = box_tree_make(c->work->scratch, boxes, c->pieces.count);
    for (uint32_t i = 0; i < c->pieces.count; i++)
        FOR_EACH_OVERLAP (k, &tree, &boxes[i])
            if (k < i && keys[k] == keys[i])
                drop_if_twin(c, i, k, tolerance);
}

/* By end: the only other end at its node; itself if it is free, and NONE at a branch. */
static uint32_t *find_mates(chainer *c)
{
    uint32_t count = c->nodes.count, *mates = NEW_ARRAY(c->work->scratch, uint32_t, count);
    uint32_t *degrees = NEW_ZEROED(c->work->scratch, uint32_t, count),
             *sums = NEW_ZEROED(c->work->scratch, uint32_t, count);
    for (uint32_t end = 0; end < count; end++) {
        degrees[sets_find(&c->nodes, end)] += !c->is_taken[end / 2];
        sums[sets_find(&c->nodes, end)] ^= c->is_taken[end / 2] ? 0 : end;
    }
    for (uint32_t end = 0; end < count; end++) {
        uint32_t node = sets_find(&c->nodes, end);
        mates[end] = c->is_taken[end / 2] || degrees[node] > 2 ? NONE
                     : degrees[node] == 1                      ? end
                                                               : sums[node] ^ end;
    }
    return mates;
}

/* By end: how far it may go to meet another; negative if it is not free. */
static double *free_reaches(chainer *c, double tolerance)
{
    arena *scratch = c->work->scratch;
    const uint32_t *mates = find_mates(c);
    disjoint_sets joined = sets_make(scratch, c->pieces.count);
    for (uint32_t end = 0; end < c->nodes.count; end++)
        sets_unite(&joined, end / 2, sets_find(&c->nodes, end) / 2, false);
    box3 *boxes = COPY_ARRAY(scratch, box3, c->boxes, c->pieces.count);
    for (uint32_t i = 0; i < c->pieces.count; i++)
        boxes[sets_find(&joined, i)] = box3_union(boxes[sets_find(&joined, i)], c->boxes[i]);
    double *reaches = NEW_ARRAY(scratch, double, c->nodes.count);
    for (uint32_t end = 0; end < c->nodes.count; end++)
        reaches[end] = mates[end] != end ? -1
                       : tolerance > 0   ? tolerance
                                         : REACH_FRACTION * box3_diagonal(boxes[sets_find(&joined, end / 2)]);
    return reaches;
}

/* Joins the free ends that are each other's nearest. */
static bool join_free_ends(chainer *c, double tolerance)
{
    const double *reaches = free_reaches(c, tolerance);
    box3 *boxes = NEW_ARRAY(c->work->scratch, box3, c->nodes.count);
    uint32_t *nearest = NEW_ARRAY(c->work->scratch, uint32_t, c->nodes.count);
    for (uint32_t end = 0; end < c->nodes.count; end++)
        boxes[end] = box3_grown((box3){c->ends[end], c->ends[end]}, greater(reaches[end], 0));
    box_tree tree = box_tree_make(c->work->scratch, boxes, c->nodes.count);
    bool has_joined = false;
    for (uint32_t end = 0; end < c->nodes.count; end++) {
        double least = INFINITY;
        nearest[end] = NONE;
        FOR_EACH_OVERLAP (other, &tree, &boxes[end]) {
            double gap = v3_distance(c->ends[end], c->ends[other]);
            bool would_collapse = other / 2 == end / 2 && gap > box3_diagonal(c->boxes[end / 2]) / 2;
            if (other != end && !would_collapse && gap < least &&
                gap <= lesser(reaches[end], reaches[other])) {
                least = gap;
                nearest[end] = other;
            }
        }
        if (nearest[end] < end && nearest[nearest[end]] == end) {
            sets_unite(&c->nodes, end, nearest[end], false);
            has_joined = true;
        }
    }
    return has_joined;
}

static void note_widest_gap(chain *links)
{
    for (uint32_t i = 0; i + !links->is_closed < links->pieces.count; i++) {
        vec3 end = span_point(links->pieces.items[i], 1);
        double gap = v3_distance(end, span_point(links->pieces.items[(i + 1) % links->pieces.count], 0));
        if (gap > links->widest_gap) {
            links->widest_gap = gap;
            links->gap_place = end;
        }
    }
}

static chain follow_chain(chainer *c, const uint32_t *mates, uint32_t first)
{
    uint32_t start = 2 * first, end = start;
    while (mates[start] != NONE && mates[start] != start && mates[start] / 2 != first)
        start = mates[start] ^ 1;
    start = mates[start] == 2 * first + 1 ? 2 * first : start;
    chain links = {.attributes = c->origins.items[first]};
    for (uint32_t at = start; at != NONE && !c->is_taken[at / 2]; at = mates[end]) {
        curve_span piece = c->pieces.items[at / 2];
        PUSH(c->work->scratch, links.pieces, at % 2 ? span_reversed(piece) : piece);
        c->is_taken[at / 2] = true;
        end = at ^ 1;
    }
    links.is_closed = sets_find(&c->nodes, start) == sets_find(&c->nodes, end);
    links.joins_branches = !links.is_closed && mates[start] == NONE && mates[end] == NONE;
    note_widest_gap(&links);
    chain_close_gaps(c->work, &links);
    return links;
}

static void gather_ends(chainer *c, double nearness, double tolerance)
{
    c->nearness = nearness;
    find_nodes(c, tolerance);
    drop_twins(c, tolerance);
    /* A line within one node is shorter than the gap that the node closes. */
    for (uint32_t i = 0; i < c->pieces.count; i++)
        c->is_taken[i] |= c->pieces.items[i].curve->kind == CURVE_LINE &&
                          sets_find(&c->nodes, 2 * i) == sets_find(&c->nodes, 2 * i + 1);
}

/* Near twins are the sides of a thin wall if, on a closer look, each goes on at both ends. */
static void part_near_twins(chainer *c, double tolerance)
{
    chainer fine = *c;
    fine.near_twins = fine.twins = (index_array){0};
    gather_ends(&fine, DISTINCT_FRACTION, tolerance);
    const uint32_t *mates = find_mates(&fine);
    for (uint32_t i = 0; i < 2 * c->near_twins.count; i++) {
        uint32_t end = 2 * c->near_twins.items[i / 2] + i % 2;
        if (!fine.is_taken[end / 2] && (mates[end] == NONE || mates[end] == end)) {
            vec3 point = span_point(c->pieces.items[end / 2], 0.5);
            job_report(c->work, IK_SEVERITY_WARNING, "curves-merged", NOWHERE,
                       "two curves that nearly coincide count as one, at (%.6g, %.6g, %.6g)", point.x,
                       point.y, point.z);
            return;
        }
    }
    *c = fine;
}

static bool ends_near(const chainer *c, uint32_t piece, vec3 point, double reach)
{
    return lesser(v3_distance(c->ends[2 * piece], point), v3_distance(c->ends[2 * piece + 1], point)) < reach;
}

/* Twins that a short curve leads from one to the other were drawn as two, and merging them would lose an
 * area. */
static void refuse_slivers(chainer *c)
{
    arena *scratch = c->work->scratch;
    index_array *crumbs = NEW_ZEROED(scratch, index_array, c->nodes.count); /* by node */
    for (uint32_t i = 0; i < c->pieces.count; i++)
        if (sets_find(&c->nodes, 2 * i) == sets_find(&c->nodes, 2 * i + 1))
            PUSH(scratch, crumbs[sets_find(&c->nodes, 2 * i)], 2 * i);
    for (uint32_t i = 0; i < c->twins.count; i++) {
        const uint32_t *pair = &c->twins.items[i - i % 2];
        const index_array *here = &crumbs[sets_find(&c->nodes, 2 * pair[0] + i % 2)];
        for (uint32_t k = 0; k < 2 * here->count; k++) {
            uint32_t end = here->items[k / 2] + k % 2;
            double width = v3_distance(c->ends[end], c->ends[end ^ 1]);
            if (end / 2 != pair[0] && end / 2 != pair[1] && ends_near(c, pair[0], c->ends[end], width / 4) &&
                ends_near(c, pair[1], c->ends[end ^ 1], width / 4))
                FAIL_AT(c->work, "bad-shape", c->ends[end],
                        "an outline is too thin for its length: its sides are only %.3g mm apart", width);
        }
    }
}

static chain_array chain_pieces(chainer *c, double tolerance)
{
    chain_array chains = {0};
    gather_ends(c, NEARLY_COINCIDENT_FRACTION, tolerance);
    if (c->near_twins.count)
        part_near_twins(c, tolerance);
    if (c->twins.count && tolerance == 0)
        refuse_slivers(c);
    for (int round = 0; round < CHAINING_ROUNDS && join_free_ends(c, tolerance); round++)
        job_poll(c->work);
    const uint32_t *mates = find_mates(c);
    for (uint32_t i = 0; i < c->pieces.count; i++)
        if (!c->is_taken[i])
            PUSH(c->work->scratch, chains, follow_chain(c, mates, i));
    return chains;
}

chain_array model_chains(job *work, const ik_model *model, double tolerance)
{
    chainer c = {.work = work};
    for (int takes_borders = 0; takes_borders < 2 && !c.pieces.count; takes_borders++) {
        for (uint32_t i = 0; i < model->instances.count; i++) {
            const instance *placed = &model->instances.items[i];
            const body *source = &model->parts.items[placed->part].body;
            for (uint32_t k = 0; k < source->edges.count; k++) {
                const edge *line = &source->edges.items[k];
                if (takes_borders ? edge_is_free(source, k) : edge_is_wire(line))
                    add_curve(&c, line->span, &placed->placement, edge_attributes(source, line));
            }
        }
    }
    return chain_pieces(&c, tolerance);
}

chain_array face_chains(job *work, const body *solid, uint32_t face_index, const transform *placement)
{
    chainer c = {.work = work};
    coedge_range range = face_coedge_range(solid, face_index);
    FOR_EACH_COEDGE_OF_FACE (use, solid, face_index)
        if (!solid->coedges.items[use].trim.is_degenerate && !coedge_meets_own_face(solid, use, range))
            add_curve(&c, trim_span(&solid->coedges.items[use].trim), placement,
                      solid->faces.items[face_index].attributes);
    return chain_pieces(&c, 0);
}
