/* Cuts edges into segments at their nodes, and finds those that coincide or lie in a face of the other. */
#include "kernel/boolean/imprint.h"

/* A segment from a node back to it is a point if it stays within this many of the node's tolerances. */
#define POINT_REACHES 3
/* Two curves may each be a tolerance from a third. */
#define MATCH_REACHES 2

static const double TESTED_FRACTIONS[] = {TESTED_FRACTION, 0.19, 0.83};

static int compare_cuts(const void *first, const void *second)
{
    const cut *a = first, *b = second;
    return a->t != b->t ? COMPARE(a->t, b->t) : COMPARE(a->node, b->node);
}

static void cut_edge(imprinter *im, uint32_t index)
{
    const edge *line = &im->both->edges.items[index];
    cut_array *cuts = &im->cuts[index];
    cut last = cuts->items[1], from = cuts->items[0];
    sort_items(cuts->items + 2, cuts->count - 2, sizeof(cut), compare_cuts);
    for (uint32_t i = 2; i <= cuts->count && line->span.curve; i++) {
        cut to =
            i == cuts->count ? last : cuts->items[line->span.from < line->span.to ? i : cuts->count + 1 - i];
        segment this_segment = {{line->span.curve, from.t, to.t},
                                {sets_find(&im->same_nodes, from.node), sets_find(&im->same_nodes, to.node)},
                                line->tolerance,
                                index,
                                {NONE, NONE},
                                im->segments.count,
                                false,
                                1U << operand_of(im, 1, index)};
        const node *start = &im->nodes.items[this_segment.nodes[0]];
        if (this_segment.nodes[0] == this_segment.nodes[1] && start->operands == BOTH_OPERANDS &&
            v3_distance(span_point(this_segment.span, 0.5), start->point) <=
                POINT_REACHES * (im->near.base + start->tolerance))
            this_segment.master = NONE;
        PUSH(im->work->keep, im->segments, this_segment);
        from = to;
    }
}

static bool has_shared_ends(const imprinter *im, const segment *this_segment)
{
    return this_segment->master != NONE &&
           im->nodes.items[this_segment->nodes[0]].operands == BOTH_OPERANDS &&
           im->nodes.items[this_segment->nodes[1]].operands == BOTH_OPERANDS;
}

static void match_segments(imprinter *im, segment *master, segment *other)
{
    arena *scratch = im->work->scratch;
    double gap = 0, reach = master->operands == other->operands
                                ? im->near.base
                                : MATCH_REACHES * reach_of(im, master->tolerance + other->tolerance);
    for (size_t i = 0; i < COUNT_OF(TESTED_FRACTIONS) && gap <= reach; i++)
        gap = greater(distance_to_span(scratch, master->span, span_point(other->span, TESTED_FRACTIONS[i])),
                      gap);
    if (gap > reach)
        return;
    other->master = master->master;
    other->opposes_master = other->nodes[0] != master->nodes[0];
    if (other->nodes[0] == other->nodes[1]) {
        vec3 slopes[2],
            point = curve_evaluate(other->span.curve, (other->span.from + other->span.to) / 2, &slopes[0]);
        curve_evaluate(master->span.curve, curve_nearest(scratch, master->span, point), &slopes[1]);
        other->opposes_master = v3_dot(slopes[0], slopes[1]) * (other->span.to - other->span.from) *
                                    (master->span.to - master->span.from) <
                                0;
    }
    master->operands |= other->operands;
    master->tolerance += other->tolerance + gap;
}

static void find_masters(imprinter *im)
{
    arena *scratch = im->work->scratch;
    index_array *from_node = NEW_ZEROED(scratch, index_array, im->nodes.count);
    for (uint32_t i = 0; i < im->segments.count; i++) {
        segment *this_segment = &im->segments.items[i];
        if (!has_shared_ends(im, this_segment))
            continue;
        index_array *rivals =
            &from_node[this_segment->nodes[this_segment->nodes[1] < this_segment->nodes[0]]];
        for (uint32_t k = 0; k < rivals->count && this_segment->master == i; k++) {
            segment *rival = &im->segments.items[rivals->items[k]];
            if (rival->nodes[0] + rival->nodes[1] == this_segment->nodes[0] + this_segment->nodes[1])
                match_segments(im, rival, this_segment);
        }
        if (this_segment->master == i)
            PUSH(scratch, *rivals, i);
    }
}

bool face_has_segment(const imprinter *im, uint32_t face_index, uint32_t master)
{
    FOR_EACH_COEDGE_OF_FACE (use, im->both, face_index) {
        uint32_t index = im->both->coedges.items[use].edge;
        for (uint32_t i = im->first_segments[index]; i < im->first_segments[index + 1]; i++)
            if (im->segments.items[i].master == master)
                return true;
    }
    return has_index(&im->inner_segments[face_index], master);
}

index_array shared_segments(const imprinter *im, uint32_t face_index)
{
    index_array shared = {0};
    FOR_EACH_COEDGE_OF_FACE (use, im->both, face_index) {
        uint32_t index = im->both->coedges.items[use].edge;
        for (uint32_t i = im->first_segments[index]; i < im->first_segments[index + 1]; i++) {
            uint32_t master = im->segments.items[i].master;
            if (master != NONE && im->segments.items[master].operands == BOTH_OPERANDS)
                PUSH(im->work->scratch, shared, master);
        }
    }
    for (uint32_t i = 0; i < im->inner_segments[face_index].count; i++)
        PUSH(im->work->scratch, shared, im->inner_segments[face_index].items[i]);
    return shared;
}

static bool lies_in_face(const segment *this_segment, const face_region *target, double reach)
{
    spot found;
    for (size_t i = COUNT_OF(TESTED_FRACTIONS); i--;)
        if (!element_locate(&target->patch, span_point(this_segment->span, TESTED_FRACTIONS[i]), reach,
                            &found))
            return false;
    return region_contains(target, found.uv);
}

/* In a face of the other operand; or, for one that is shared already, in any that a body touches itself with.
 */
static void find_faces_round(imprinter *im, uint32_t index)
{
    segment *this_segment = &im->segments.items[index];
    const index_array *faces = &im->nodes.items[this_segment->nodes[0]].faces;
    for (const uint32_t *f = faces->items; f < faces->items + faces->count; f++) {
        bool is_shared = this_segment->operands == BOTH_OPERANDS;
        if ((is_shared || operand_of(im, 2, *f) != operand_of(im, 1, this_segment->edge)) &&
            has_index(&im->nodes.items[this_segment->nodes[1]].faces, *f) &&
            !face_has_segment(im, *f, index) &&
            lies_in_face(this_segment, &im->whole->faces[*f],
                         is_shared ? im->near.base : MATCH_REACHES * reach_of(im, this_segment->tolerance)) &&
            (!is_shared ||
             region_locate(&im->whole->faces[*f], span_point(this_segment->span, TESTED_FRACTION),
                           im->near.base, &(spot){0}) == INSIDE)) {
            PUSH(im->work->keep, im->inner_segments[*f], index);
            this_segment->operands = BOTH_OPERANDS;
        }
    }
}

static void find_inner_segments(imprinter *im)
{
    im->inner_segments = NEW_ZEROED(im->work->keep, index_array, im->both->faces.count);
    for (uint32_t i = 0; i < im->segments.count; i++) {
        const segment *this_segment = &im->segments.items[i];
        if (this_segment->master != i || !has_shared_ends(im, this_segment))
            continue;
        if (this_segment->operands != BOTH_OPERANDS)
            find_faces_round(im, i);
        if (this_segment->operands == BOTH_OPERANDS)
            find_faces_round(im, i);
    }
}

void find_segments(imprinter *im)
{
    uint32_t count = im->both->edges.count;
    im->first_segments = NEW_ARRAY(im->work->keep, uint32_t, (size_t)count + 1);
    for (uint32_t i = 0; i < count; i++) {
        im->first_segments[i] = im->segments.count;
        cut_edge(im, i);
    }
    im->first_segments[count] = im->segments.count;
    find_masters(im);
    find_inner_segments(im);
}
