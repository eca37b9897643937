/* The operators on edges. */
#include "kernel/topology/editor.h"

void editor_join_edges(editor *edit, uint32_t kept, uint32_t other, bool opposite, double gap)
{
    edge *target = &edit->body.edges.items[kept], *source = &edit->body.edges.items[other];
    coedge *uses = edit->body.coedges.items;
    assert(kept != other && target->coedge != NONE && source->coedge != NONE);
    for (int end = 0; end < 2; end++)
        sets_unite(&edit->vertices, target->vertices[end], source->vertices[end ^ opposite], false);
    FOR_EACH_COEDGE_OF_EDGE (use, &edit->body, other) {
        uses[use].edge = kept;
        uses[use].reversed ^= opposite;
    }
    uint32_t after = uses[target->coedge].radial;
    uses[target->coedge].radial = uses[source->coedge].radial;
    uses[source->coedge].radial = after;
    target->tolerance = greater(target->tolerance, gap + source->tolerance);
    target->identity = identity_merged(edit->work->keep, target->identity, source->identity, OF_EDGE);
    source->coedge = NONE;
}

void editor_follow_coedge(editor *edit, uint32_t first)
{
    body *solid = &edit->body;
    const coedge *leader = &solid->coedges.items[first];
    edge *line = &solid->edges.items[leader->edge];
    uint32_t start = coedge_vertex(solid, first, 0), end = coedge_vertex(solid, first, 1);
    bool turns = leader->reversed;
    line->span = line->span.curve ? trim_span(&leader->trim) : line->span;
    line->vertices[0] = start;
    line->vertices[1] = end;
    line->coedge = first;
    FOR_EACH_COEDGE_OF_EDGE (use, solid, leader->edge)
        solid->coedges.items[use].reversed ^= turns;
}

static const surface *surface_of(const body *solid, uint32_t use)
{
    return solid->faces.items[coedge_face(solid, use)].surface;
}

/* Gives the new coedge, which takes the later part of the edge. */
static uint32_t split_coedge(editor *edit, uint32_t use, double t)
{
    body *solid = &edit->body;
    uint32_t added = PUSH(edit->work->scratch, solid->coedges, solid->coedges.items[use]);
    coedge *uses = solid->coedges.items;
    uint32_t head = uses[use].reversed ? added : use, tail = uses[use].reversed ? use : added;
    uses[tail].trim = trim_split(edit->work->keep, &uses[head].trim, surface_of(solid, use), t);
    uint32_t before = uses[use].previous == use ? tail : uses[use].previous,
             after = uses[use].next == use ? head : uses[use].next;
    uses[before].next = uses[tail].previous = head;
    uses[after].previous = uses[head].next = tail;
    uses[head].previous = before;
    uses[tail].next = after;
    return added;
}

uint32_t editor_split_edge(editor *edit, uint32_t edge_index, double t)
{
    body *solid = &edit->body;
    arena *scratch = edit->work->scratch;
    edge later = solid->edges.items[edge_index];
    assert(later.coedge != NONE && (t - later.span.from) * (later.span.to - t) >= 0);
    vec3 point = curve_point(later.span.curve, t);
    later.coedge = solid->coedges.count;
    FOR_EACH_COEDGE_OF_EDGE (use, solid, edge_index) {
        bool is_first = use == solid->edges.items[edge_index].coedge &&
                        solid->coedges.items[use].trim.curve == later.span.curve;
        uint32_t added =
            split_coedge(edit, use, is_first ? t : trim_nearest(&solid->coedges.items[use].trim, point).t);
        solid->coedges.items[added].edge = solid->edges.count;
        solid->coedges.items[added].radial = added + 1;
    }
    LAST(solid->coedges).radial = later.coedge;
    edge *earlier = &solid->edges.items[edge_index];
    earlier->vertices[1] = later.vertices[0] = editor_add_vertex(edit, (vertex){.point = point});
    earlier->span.to = later.span.from = t;
    return PUSH(scratch, solid->edges, later);
}

void editor_move_edge(editor *edit, uint32_t edge_index, curve_span span)
{
    body *solid = &edit->body;
    edge *this_edge = &solid->edges.items[edge_index];
    this_edge->span = span = span_in_space(edit->work->keep, span);
    this_edge->tolerance = 0;
    FOR_EACH_COEDGE_OF_EDGE (use, solid, edge_index) {
        coedge *moved = &solid->coedges.items[use];
        moved->trim = trim_moved(edit->work->keep, &moved->trim, surface_of(solid, use),
                                 moved->reversed ? span_reversed(span) : span);
        this_edge->tolerance = greater(this_edge->tolerance, moved->trim.deviation);
    }
}

void editor_merge_edges(editor *edit, uint32_t use, curve_span span)
{
    body *solid = &edit->body;
    coedge *uses = solid->coedges.items;
    editor_follow_coedge(edit, use);
    uint32_t kept = uses[use].edge, dropped = uses[uses[use].next].edge;
    solid->edges.items[kept].vertices[1] = coedge_vertex(solid, uses[use].next, 1);
    assert(kept != dropped);
    solid->edges.items[kept].identity = identity_merged(edit->work->keep, solid->edges.items[kept].identity,
                                                        solid->edges.items[dropped].identity, OF_EDGE);
    solid->edges.items[dropped].coedge = NONE;
    FOR_EACH_COEDGE_OF_EDGE (at, solid, kept) {
        coedge *this_use = &uses[at];
        uint32_t gone = this_use->reversed ? this_use->previous : this_use->next;
        const coedge *other = &uses[gone];
        this_use->trim = trim_joined(edit->work->scratch, this_use->reversed ? &other->trim : &this_use->trim,
                                     this_use->reversed ? &this_use->trim : &other->trim);
        uses[other->previous].next = other->next;
        uses[other->next].previous = other->previous;
        if (solid->loops.items[this_use->loop].coedge == gone)
            solid->loops.items[this_use->loop].coedge = at;
    }
    editor_move_edge(edit, kept, span);
}

void editor_collapse_edge(editor *edit, uint32_t edge_index)
{
    body *solid = &edit->body;
    edge point = solid->edges.items[edge_index];
    sets_unite(&edit->vertices, point.vertices[0], point.vertices[1], false);
    point.span = (curve_span){NULL, 0, 0};
    solid->edges.items[edge_index].coedge = NONE;
    uint32_t first = point.coedge;
    do {
        coedge *use = &solid->coedges.items[point.coedge];
        uint32_t next = use->radial;
        use->trim.is_degenerate = true;
        use->reversed = false;
        use->radial = point.coedge;
        use->edge = PUSH(edit->work->scratch, solid->edges, point);
        point.coedge = next;
    } while (point.coedge != first);
}

void editor_remove_stray(editor *edit, topology_kind kind, uint32_t index)
{
    assert(kind == OF_VERTEX || (kind == OF_EDGE && edit->body.edges.items[index].coedge == NONE));
    if (kind == OF_EDGE)
        edit->body.edges.items[index].attributes = NULL;
    else
        edit->body.vertices.items[index].attributes = NULL;
}
