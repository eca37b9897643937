/* Cutting curves where they meet edges, so that each piece is all inside a face or all outside. */
#include "kernel/query/answers.h"

/* A piece is known if it is within this many tolerances of known curves. */
#define SAME_CURVE 3

void add_contact_cuts(arena *memory, const element *path, const element *other, double tolerance,
                      real_array *cuts)
{
    contact_array met = find_contacts(memory, path, other, tolerance);
    for (const contact *this_contact = met.items; this_contact < met.items + met.count; this_contact++) {
        for (int end = 0; end <= (this_contact->kind == CONTACT_COINCIDENT); end++) {
            double t =
                this_contact->kind == CONTACT_COINCIDENT ? this_contact->ends[end].t : this_contact->at.t;
            /* A stretch runs on past the end of the other curve by the tolerance. */
            if (this_contact->kind == CONTACT_COINCIDENT && other->dimension == 1)
                t = element_foot(path, element_at(other, this_contact->ends[end].uv).point, v2(t, 0)).uv.u;
            PUSH(memory, *cuts, t);
        }
    }
}

void add_face_cuts(arena *memory, const element *path, const figure *shape, uint32_t face_index,
                   double tolerance, real_array *cuts)
{
    FOR_EACH_COEDGE_OF_FACE (use, shape->body, face_index) {
        uint32_t index = shape->body->coedges.items[use].edge;
        double reach = tolerance + shape->body->edges.items[index].tolerance;
        if (shape->edges[index].curve && box3_overlap(box3_grown(shape->edges[index].box, reach), path->box))
            add_contact_cuts(memory, path, &shape->edges[index], reach, cuts);
    }
}

curve_span_array spans_between(arena *memory, const element *path, real_array cuts, double tolerance)
{
    curve_span_array spans = {0};
    curve_span span = {path->curve, path->bounds.low.u, 0};
    PUSH(memory, cuts, path->bounds.high.u);
    sort_reals(&cuts);
    for (uint32_t i = 0; i < cuts.count; i++) {
        span.to = cuts.items[i];
        if (v3_distance(span_point(span, 0), span_point(span, TESTED_FRACTION)) > tolerance) {
            PUSH(memory, spans, span);
            span.from = span.to;
        }
    }
    if (spans.count)
        LAST(spans).to = path->bounds.high.u;
    return spans;
}

static bool is_face(const figure_place *at)
{
    return at->index != NONE && at->dimension == 2;
}

/* Moves the places onto the piece. */
static bool is_new_piece(const query *q, curve_span span, double tolerance, figure_place places[2])
{
    double t = lerp(span.from, span.to, TESTED_FRACTION), gaps = 0;
    for (int side = 0; side < 2; side++) {
        if (is_face(&places[side])) {
            const face_region *region = &q->figures[side]->whole.faces[places[side].index];
            if (region_locate(region, curve_point(span.curve, t), tolerance, &places[side].at) == OUTSIDE)
                return false;
            gaps += region->tolerance;
        } else if (places[side].index != NONE) {
            places[side] = place_on_edge(q->figures[side], places[side].index, t);
        }
    }
    double reach = SAME_CURVE * (tolerance + gaps);
    return !is_on_found_curve(q, curve_point(span.curve, t), reach) ||
           !is_on_found_curve(q, span_point(span, TESTED_FRACTION / 4), reach) ||
           !is_on_found_curve(q, span_point(span, 1 - TESTED_FRACTION / 4), reach);
}

void add_clipped_curve(query *q, ik_relation relation, curve_span span, double error,
                       const figure_place places[2])
{
    arena *scratch = q->work->scratch;
    double tolerance = q->tolerance + error;
    element path = element_of_curve(scratch, span);
    real_array cuts = {0};
    for (int side = 0; side < 2; side++)
        if (is_face(&places[side]))
            add_face_cuts(scratch, &path, &q->figures[side]->whole, places[side].index, tolerance, &cuts);
    /* A whole ellipse starts again at a cut, so that its own start divides nothing. */
    if (cuts.count && span.curve->kind == CURVE_ELLIPSE && span.to - span.from == FULL_TURN &&
        is_face(&places[0])) {
        sort_reals(&cuts);
        path.bounds.low.u = cuts.items[0];
        path.bounds.high.u = cuts.items[0] + FULL_TURN;
    }
    curve_span_array pieces = spans_between(scratch, &path, cuts, tolerance);
    for (uint32_t i = 0; i < pieces.count; i++) {
        figure_place moved[2] = {places[0], places[1]};
        if (is_new_piece(q, pieces.items[i], tolerance, moved))
            add_curve_answer(q, relation, pieces.items[i], moved)->facts.error += error;
    }
}
