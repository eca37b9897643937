#include "kernel/edit/outline/trim_loops.h"

#include "kernel/query/contacts.h"

typedef struct stroke_cut {
    uint32_t stroke, point;
    double order, t; /* `order` rises along the stroke */
} stroke_cut;

typedef enum part_state { PART_FREE, PART_ON_PATH, PART_IN_LOOP, PART_LEFT } part_state;

typedef struct stroke_part {
    stroke stroke;
    uint32_t nodes[2];
    uint32_t next_out; /* of the same first node */
    double clearance;
    part_state state;
} stroke_part;

typedef struct trimmer {
    job *work;
    const plane_region *area;
    stroke_array strokes;
    ARRAY(stroke_cut) cuts;
    ARRAY(vec3) points;
    disjoint_sets nodes; /* of the points */
    ARRAY(stroke_part) parts;
    box_tree tree;       /* of the parts */
    uint32_t *first_out; /* by node */
    chain_array result;
} trimmer;

static double node_reach(const trimmer *t)
{
    return SAME_SOLUTION_TOLERANCES * t->area->tolerance;
}

static uint32_t add_cut(trimmer *t, uint32_t index, double at)
{
    curve_span span = t->strokes.items[index].span;
    uint32_t point = PUSH(t->work->scratch, t->points, curve_point(span.curve, at));
    sets_add(t->work->scratch, &t->nodes);
    PUSH(t->work->scratch, t->cuts, (stroke_cut){index, point, span.from < span.to ? at : -at, at});
    return point;
}

static void cut_both(trimmer *t, uint32_t first, uint32_t second, const element *other,
                     const contact_place *at)
{
    /* On a closed curve, the parameter may have left the bounds by a period. */
    double u = at->uv.u, period = box2_extent(other->bounds, 0);
    if (other->wraps[0])
        u -= period * floor((u - other->bounds.low.u) / period);
    uint32_t point = add_cut(t, first, at->t);
    sets_unite(&t->nodes, point, add_cut(t, second, clamp(u, other->bounds.low.u, other->bounds.high.u)),
               false);
}

static void find_cuts(trimmer *t)
{
    arena *scratch = t->work->scratch;
    element *shapes = NEW_ARRAY(scratch, element, t->strokes.count);
    box3 *boxes = NEW_ARRAY(scratch, box3, t->strokes.count);
    for (uint32_t i = 0; i < t->strokes.count; i++) {
        shapes[i] = element_of_curve(scratch, t->strokes.items[i].span);
        boxes[i] = box3_grown(shapes[i].box, t->area->tolerance);
        add_cut(t, i, t->strokes.items[i].span.from);
        add_cut(t, i, t->strokes.items[i].span.to);
    }
    box_tree tree = box_tree_make(scratch, boxes, t->strokes.count);
    for (uint32_t i = 0; i < t->strokes.count; i++) {
        job_poll(t->work);
        FOR_EACH_OVERLAP (k, &tree, &boxes[i]) {
            if (k < i || (k == i && shapes[i].curve->kind != CURVE_NURBS))
                continue;
            contact_array met = k == i ? find_self_contacts(scratch, &shapes[i], t->area->tolerance)
                                       : find_contacts(scratch, &shapes[i], &shapes[k], t->area->tolerance);
            for (const contact *at = met.items; at < met.items + met.count; at++)
                for (int end = 0; end <= (at->kind == CONTACT_COINCIDENT); end++)
                    cut_both(t, i, k, &shapes[k], at->kind == CONTACT_COINCIDENT ? &at->ends[end] : &at->at);
        }
    }
    double *reaches = NEW_ARRAY(scratch, double, t->points.count);
    for (uint32_t i = 0; i < t->points.count; i++)
        reaches[i] = node_reach(t);
    unite_near_points(scratch, t->points.items, reaches, &t->nodes);
}

static int compare_cuts(const void *first, const void *second)
{
    const stroke_cut *a = first, *b = second;
    return a->stroke != b->stroke ? COMPARE(a->stroke, b->stroke)
           : a->order != b->order ? COMPARE(a->order, b->order)
                                  : COMPARE(a->point, b->point);
}

static double clearance_beside(const trimmer *t, curve_span span, double fraction)
{
    vec3 right = v3_cross(span_tangent(span, fraction), v3(0, 0, 1));
    return t->area->clearance(t->area->data,
                              v3_add_scaled(span_point(span, fraction), right, t->area->tolerance));
}

static void keep_parts(trimmer *t)
{
    arena *scratch = t->work->scratch;
    ARRAY(box3) boxes = {0};
    SORT(t->cuts, compare_cuts);
    t->first_out = NEW_ARRAY(scratch, uint32_t, t->points.count);
    for (uint32_t i = 0; i < t->points.count; i++)
        t->first_out[i] = NONE;
    for (const stroke_cut *to = t->cuts.items + 1; to < t->cuts.items + t->cuts.count; to++) {
        const stroke_cut *from = to - 1;
        stroke_part piece = {.stroke = t->strokes.items[to->stroke],
                             .nodes = {sets_find(&t->nodes, from->point), sets_find(&t->nodes, to->point)}};
        curve_span span = piece.stroke.span = (curve_span){piece.stroke.span.curve, from->t, to->t};
        if (from->stroke != to->stroke ||
            (piece.nodes[0] == piece.nodes[1] &&
             v3_distance(span_point(span, 0), span_point(span, TESTED_FRACTION)) <= 4 * node_reach(t)))
            continue;
        job_poll(t->work);
        if ((piece.clearance = clearance_beside(t, span, TESTED_FRACTION)) < 0)
            continue;
        piece.next_out = t->first_out[piece.nodes[0]];
        t->first_out[piece.nodes[0]] = PUSH(scratch, t->parts, piece);
        PUSH(scratch, boxes, box3_grown(element_of_curve(scratch, span).box, node_reach(t)));
    }
    t->tree = box_tree_make(scratch, boxes.items, boxes.count);
}

/* Strokes that coincide, or cross at a very small angle, leave parts that only repeat a loop. */
static bool repeats_loop(const trimmer *t, uint32_t index)
{
    vec3 point = span_point(t->parts.items[index].stroke.span, TESTED_FRACTION);
    box3 box = {point, point};
    FOR_EACH_OVERLAP (k, &t->tree, &box)
        if (t->parts.items[k].state == PART_IN_LOOP &&
            distance_to_span(t->work->scratch, t->parts.items[k].stroke.span, point) <= 2 * node_reach(t))
            return true;
    return false;
}

static void add_chain(trimmer *t, chain links)
{
    if (!links.pieces.count)
        return;
    chain_merge_pieces(t->work, &links, t->area->tolerance);
    chain_close_gaps(t->work, &links);
    PUSH(t->work->scratch, t->result, links);
}

static void take_loop(trimmer *t, const uint32_t *members, uint32_t count)
{
    bool is_new = false;
    uint32_t hidden = NONE;
    for (uint32_t i = 0; i < count; i++) {
        is_new = is_new || !repeats_loop(t, members[i]);
        hidden = t->parts.items[members[i]].stroke.is_hidden ? i : hidden;
    }
    chain links = {.is_closed = hidden == NONE};
    for (uint32_t i = 0; i < count; i++) {
        stroke_part *piece = &t->parts.items[members[(hidden + 1 + i) % count]];
        piece->state = is_new ? PART_IN_LOOP : PART_LEFT;
        if (piece->stroke.is_hidden) {
            add_chain(t, links);
            links = (chain){0};
        } else if (is_new) {
            links.attributes = links.attributes ? links.attributes : piece->stroke.attributes;
            PUSH(t->work->scratch, links.pieces, piece->stroke.span);
        }
    }
    add_chain(t, links);
}

static uint32_t clearest_way_out(const trimmer *t, uint32_t node)
{
    uint32_t best = NONE;
    for (uint32_t i = t->first_out[node]; i != NONE; i = t->parts.items[i].next_out)
        if (t->parts.items[i].state == PART_FREE &&
            (best == NONE || t->parts.items[i].clearance > t->parts.items[best].clearance))
            best = i;
    return best;
}

/* Depth first: a path that comes back to one of its nodes gives a loop, and a dead end is left. */
static void trace_loops(trimmer *t)
{
    index_array path = {0};
    uint32_t *depths = NEW_ZEROED(t->work->scratch, uint32_t, t->points.count); /* from 1, on the path */
    for (uint32_t first = 0; first < t->parts.count;) {
        uint32_t node = path.count ? t->parts.items[LAST(path)].nodes[1] : t->parts.items[first].nodes[0];
        uint32_t next = clearest_way_out(t, node), kept = depths[node] ? depths[node] - 1 : path.count - 1;
        if (!depths[node] && next != NONE) {
            t->parts.items[next].state = PART_ON_PATH;
            depths[node] = 1 + PUSH(t->work->scratch, path, next);
            continue;
        }
        if (!path.count) {
            first++;
            continue;
        }
        if (depths[node])
            take_loop(t, path.items + kept, path.count - kept);
        else
            t->parts.items[LAST(path)].state = PART_LEFT;
        for (; path.count > kept; path.count--)
            depths[t->parts.items[LAST(path)].nodes[0]] = 0;
    }
}

chain_array trim_loops(job *work, stroke_array strokes, const plane_region *area)
{
    trimmer t = {.work = work, .area = area, .strokes = strokes};
    if (!strokes.count)
        return t.result;
    find_cuts(&t);
    keep_parts(&t);
    trace_loops(&t);
    for (uint32_t i = 0; i < t.parts.count; i++) {
        curve_span span = t.parts.items[i].stroke.span;
        vec3 where = transform_point(area->frame, span_point(span, 1));
        if (t.parts.items[i].state == PART_LEFT && !repeats_loop(&t, i) &&
            v3_distance(span_point(span, 0), span_point(span, 0.5)) > 4 * node_reach(&t))
            FAIL_AT(work, "offset-failed", where, "the offset outline does not close");
    }
    return t.result;
}
