#include "kernel/topology/inherit.h"

#include "kernel/math/box_tree.h"

enum { BOX_STEPS = 8 };

static box3 span_bound(curve_span span)
{
    box3 box = box3_empty();
    for (int i = 0; i <= BOX_STEPS; i++)
        box = box3_with(box, curve_point(span.curve, lerp(span.from, span.to, (double)i / BOX_STEPS)));
    return box3_grown(box, box3_diagonal(box) / 2);
}

static void inherit_ends(body *made, const edge *heir, const body *source, const edge *line, double tolerance)
{
    for (int end = 0; end < 2; end++) {
        vertex *corner = &made->vertices.items[heir->vertices[end]];
        const vertex *ends[] = {&source->vertices.items[line->vertices[0]],
                                &source->vertices.items[line->vertices[1]]};
        const vertex *nearer =
            ends[v3_distance2(ends[1]->point, corner->point) < v3_distance2(ends[0]->point, corner->point)];
        if (v3_distance(nearer->point, corner->point) <= tolerance + nearer->tolerance + corner->tolerance)
            corner->identity = nearer->identity;
    }
}

void body_inherit_identities(arena *scratch, body *made, const body *source, index_array edges,
                             double tolerance)
{
    box3 *boxes = NEW_ARRAY(scratch, box3, edges.count);
    bool *is_taken = NEW_ZEROED(scratch, bool, edges.count);
    for (uint32_t i = 0; i < edges.count; i++)
        boxes[i] = box3_grown(span_bound(source->edges.items[edges.items[i]].span), tolerance);
    box_tree tree = box_tree_make(scratch, boxes, edges.count);
    for (edge *heir = made->edges.items; heir < made->edges.items + made->edges.count; heir++) {
        if (!heir->span.curve)
            continue;
        vec3 point = curve_point(heir->span.curve, lerp(heir->span.from, heir->span.to, SKEW_DIRECTION.x));
        uint32_t best = NONE;
        double least = INFINITY;
        FOR_EACH_OVERLAP (i, &tree, &((box3){point, point})) {
            const edge *line = &source->edges.items[edges.items[i]];
            double distance =
                v3_distance(curve_point(line->span.curve, curve_nearest(scratch, line->span, point)), point);
            /* Of edges that coincide, each goes to another heir. */
            double rank = distance + (is_taken[i] ? tolerance : 0);
            if (distance <= tolerance + 2 * line->tolerance && rank < least) {
                best = i;
                least = rank;
            }
        }
        if (best == NONE)
            continue;
        is_taken[best] = true;
        heir->identity = source->edges.items[edges.items[best]].identity;
        inherit_ends(made, heir, source, &source->edges.items[edges.items[best]], tolerance);
    }
}
