/* A rail may run along an edge of its own face, or along another rail, so that nothing of the face is left
 * between them. Such strands become one edge later, for which they must first be cut alike. */
#include "kernel/edit/blend/blender.h"

/* The least cosine between two strands that lie along each other. */
#define COINCIDENT_COSINE 0.999

enum { STRAND_BOX_STEPS = 8 };

typedef struct listed_strand {
    uint32_t face, strand;
} listed_strand;

typedef ARRAY(listed_strand) strand_list;

static box3 strand_box(const blender *b, const strand *part)
{
    box3 box = box3_empty();
    for (int i = 0; i <= STRAND_BOX_STEPS; i++)
        box = box3_with(box, span_point(part->span, (double)i / STRAND_BOX_STEPS));
    return box3_grown(box,
                      strand_reach(b, part->link) +
                          (part->span.curve->kind == CURVE_LINE ? 0 : box3_diagonal(box) / STRAND_BOX_STEPS));
}

static int compare_listed(const void *first, const void *second)
{
    const listed_strand *a = first, *b = second;
    return a->face != b->face ? COMPARE(a->face, b->face) : COMPARE(a->strand, b->strand);
}

static strand_list list_by_old_face(const blender *b, const strand_array *strands)
{
    strand_list list = {0};
    for (uint32_t i = 0; i < strands->count; i++) {
        uint32_t index = strands->items[i].link;
        const blend_link *link = &b->links.items[index];
        for (uint32_t k = 0; k < link->uses.count; k++)
            if (link->uses.items[k].face < b->old->faces.count)
                PUSH(b->work->scratch, list, (listed_strand){link->uses.items[k].face, i});
        if (index < b->old->edges.count && link->span.curve)
            FOR_EACH_COEDGE_OF_EDGE (use, b->old, index)
                PUSH(b->work->scratch, list, (listed_strand){coedge_face(b->old, use), i});
    }
    SORT(list, compare_listed);
    return list;
}

/* Where one strand is to be cut by an end of another. */
typedef struct touch_point {
    uint32_t strand, junction;
    double t, fraction;
} touch_point;

typedef ARRAY(touch_point) touch_array;

static int compare_touches(const void *first, const void *second)
{
    const touch_point *a = first, *b = second;
    return a->strand != b->strand       ? COMPARE(a->strand, b->strand)
           : a->fraction != b->fraction ? COMPARE(a->fraction, b->fraction)
                                        : COMPARE(a->junction, b->junction);
}

static void find_touches(blender *b, const strand *ending, const strand_array *strands, uint32_t index,
                         box3 box, touch_array *found)
{
    const strand *along = &strands->items[index];
    double reach = strand_reach(b, ending->link) + strand_reach(b, along->link);
    for (int end = 0; end < 2; end++) {
        vec3 ways[2],
            point = curve_evaluate(ending->span.curve, end ? ending->span.to : ending->span.from, &ways[0]);
        uint32_t at = sets_find(&b->same_junctions, ending->ends[end]);
        if (!box3_overlap(box, box3_grown((box3){point, point}, reach)) ||
            at == sets_find(&b->same_junctions, along->ends[0]) ||
            at == sets_find(&b->same_junctions, along->ends[1]))
            continue;
        double t = curve_nearest(b->work->scratch, along->span, point);
        if (v3_distance(curve_evaluate(along->span.curve, t, &ways[1]), point) <= reach &&
            fabs(v3_dot(v3_unit(ways[0]), v3_unit(ways[1]))) > COINCIDENT_COSINE)
            PUSH(b->work->scratch, *found,
                 (touch_point){index, at, t, (t - along->span.from) / (along->span.to - along->span.from)});
    }
}

/* What is left of the strand keeps its place in the list. */
static void split_at_touch(blender *b, strand_array *strands, const touch_point *touch)
{
    strand *rest = &strands->items[touch->strand], head = *rest;
    vec3 point = curve_point(rest->span.curve, touch->t);
    for (int end = 0; end < 2; end++) {
        if (v3_distance(point, span_point(rest->span, end)) <= 2 * strand_reach(b, rest->link)) {
            sets_unite(&b->same_junctions, rest->ends[end], touch->junction, false);
            return;
        }
    }
    head.span.to = rest->span.from = touch->t;
    head.ends[1] = rest->ends[0] = touch->junction;
    head.is_cut[1] = rest->is_cut[0] = true;
    PUSH(b->work->scratch, *strands, head);
}

void split_coincident_strands(blender *b, strand_array *strands)
{
    strand_list list = list_by_old_face(b, strands);
    box3 *boxes = NEW_ARRAY(b->work->scratch, box3, list.count);
    for (uint32_t i = 0; i < list.count; i++)
        boxes[i] = strand_box(b, &strands->items[list.items[i].strand]);
    box_tree tree = box_tree_make(b->work->scratch, boxes, list.count);
    touch_array touches = {0};
    for (uint32_t i = 0; i < list.count; i++) {
        const strand *ending = &strands->items[list.items[i].strand];
        FOR_EACH_OVERLAP (k, &tree, &boxes[i]) {
            uint32_t other = list.items[k].strand;
            if (list.items[k].face == list.items[i].face && other != list.items[i].strand &&
                (ending->link >= b->old->edges.count || strands->items[other].link >= b->old->edges.count))
                find_touches(b, ending, strands, other, boxes[k], &touches);
        }
    }
    SORT(touches, compare_touches);
    for (uint32_t i = 0; i < touches.count; i++)
        split_at_touch(b, strands, &touches.items[i]);
}
