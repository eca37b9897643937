/* Receivers tell the direction of a parameter curve from its ends. On a closed edge with a gap that is a toss
 * of a coin, so such an edge is written in two halves. */
#include "kernel/exchange/prepared.h"
#include "kernel/math/tolerances.h"
#include "kernel/topology/editor.h"
#include "kernel/topology/shells.h"

static bool needs_halving(const body *solid, const edge *line)
{
    if (!line->span.curve || line->coedge == NONE || line->vertices[0] != line->vertices[1])
        return false;
    const vertex *end = &solid->vertices.items[line->vertices[0]];
    double gap = greater(line->tolerance, end->tolerance),
           length = trim_length(&solid->coedges.items[line->coedge].trim);
    return gap > ROUNDING_FRACTION * length && gap < length;
}

void halve_closed_edges(job *work, body *solid)
{
    index_array closed = {0};
    for (uint32_t i = 0; i < solid->edges.count; i++)
        if (needs_halving(solid, &solid->edges.items[i]))
            PUSH(work->scratch, closed, i);
    if (!closed.count)
        return;
    editor edit = editor_begin(work, solid);
    for (uint32_t i = 0; i < closed.count; i++) {
        curve_span span = solid->edges.items[closed.items[i]].span;
        editor_split_edge(&edit, closed.items[i], (span.from + span.to) / 2);
    }
    body halved = editor_finish(&edit);
    body_take_regions(&halved, solid);
    *solid = halved;
}
