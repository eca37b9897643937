/* Receivers tell the direction of a parameter curve from its ends. On a closed edge with a gap that is a toss
 * of a coin, so such an edge is written in two halves. */
#include "iges/export/prepared.h"
#include "kernel/math/tolerances.h"

static bool needs_halving(const body *solid, const edge *line)
{
    if (!line->span.curve || line->coedge == NONE || line->vertices[0] != line->vertices[1])
        return false;
    const vertex *end = &solid->vertices.items[line->vertices[0]];
    double gap = greater(line->tolerance, end->tolerance),
           length = trim_length(&solid->coedges.items[line->coedge].trim);
    return gap > ROUNDING_FRACTION * length && gap < length;
}

/* Gives the new coedge, which is the one on the edge `later`. */
static uint32_t halve_coedge(arena *keep, body *solid, uint32_t use, vec3 middle, uint32_t later)
{
    uint32_t added = PUSH(keep, solid->coedges, solid->coedges.items[use]);
    coedge *coedges = solid->coedges.items, *kept = &coedges[use], *fresh = &coedges[added];
    trim head = kept->trim;
    trim tail = trim_split(keep, &head, solid->faces.items[coedge_face(solid, use)].surface,
                           trim_nearest(&head, middle).t);
    kept->trim = kept->reversed ? tail : head;
    fresh->trim = kept->reversed ? head : tail;
    fresh->edge = later;
    *(kept->reversed ? &fresh->next : &fresh->previous) = use;
    coedges[fresh->previous].next = coedges[fresh->next].previous = added;
    return added;
}

static void halve_edge(arena *keep, body *solid, uint32_t index)
{
    edge later = solid->edges.items[index];
    later.span.from = (later.span.from + later.span.to) / 2;
    vec3 middle = curve_point(later.span.curve, later.span.from);
    later.vertices[0] = PUSH(keep, solid->vertices, (vertex){middle, later.tolerance, NULL});
    uint32_t first = later.coedge, use = first;
    later.coedge = solid->coedges.count;
    do {
        uint32_t added = halve_coedge(keep, solid, use, middle, solid->edges.count);
        use = solid->coedges.items[use].radial;
        solid->coedges.items[added].radial = use == first ? later.coedge : added + 1;
    } while (use != first);
    solid->edges.items[index].span.to = later.span.from;
    solid->edges.items[index].vertices[1] = later.vertices[0];
    PUSH(keep, solid->edges, later);
}

#define OWN_COPY(memory, array) ((array).capacity = (array).count, RESERVE(memory, array, 1))

void halve_closed_edges(arena *keep, body *solid)
{
    /* An array that is full moves when it grows, and is then this body's alone. */
    OWN_COPY(keep, solid->vertices);
    OWN_COPY(keep, solid->edges);
    OWN_COPY(keep, solid->coedges);
    for (uint32_t i = 0, count = solid->edges.count; i < count; i++)
        if (needs_halving(solid, &solid->edges.items[i]))
            halve_edge(keep, solid, i);
}
