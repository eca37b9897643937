/* A new edge is a chain of rays. Two are tied either back to back, by the spoke or cut that both leave, or
 * tip to tip. A ray may end behind its origin, so lengths along a chain are signed. */
#include "kernel/edit/remove/surgery.h"

/* Points of a chain keep this fraction of its length apart. */
#define POINT_SPACING_FRACTION 2e-3

typedef struct strand {
    const ray *ray;
    uint32_t wound;
    uint32_t ties[2];  /* the strands at its back and its tip, */
    uint32_t nodes[2]; /* or else the nodes there */
    double back;       /* the length on its trail at which it begins */
    bool is_used;
} strand;

typedef struct chain {
    new_edge edge;
    point_array points;
    bool is_closed;
} chain;

typedef struct stringing {
    surgery *s;
    ARRAY(strand) strands;
    point_array corners;
    ARRAY(chain) chains;
} stringing;

static uint32_t offset_index(uint32_t index, uint32_t offset)
{
    return index == NONE ? NONE : index + offset;
}

static void list_strands(stringing *all)
{
    surgery *s = all->s;
    for (uint32_t w = 0; w < s->wound_count; w++) {
        const wound *cut = s->wounds[w];
        uint32_t first = all->strands.count, node = s->subject.solid->vertices.count + all->corners.count;
        for (const ray *path = cut->rays.items; path < cut->rays.items + cut->rays.count; path++)
            PUSH(s->work->scratch, all->strands,
                 (strand){path,
                          w,
                          {offset_index(path->twin, first), offset_index(path->partner, first)},
                          {offset_index(path->source, node), offset_index(path->corner, node)},
                          0,
                          false});
        for (uint32_t i = 0; i < cut->corners.count; i++)
            PUSH(s->work->scratch, all->corners, cut->corners.items[i]);
    }
}

/* A spoke with a ray at each end is shared out in the middle. */
static void tie_spokes(stringing *all)
{
    const body *solid = all->s->subject.solid;
    uint32_t *first_strands = NEW_ARRAY(all->s->work->scratch, uint32_t, solid->edges.count);
    for (uint32_t i = 0; i < all->strands.count; i++) {
        strand *here = &all->strands.items[i];
        if (here->ray->spoke == NONE)
            continue;
        uint32_t line = solid->coedges.items[here->ray->spoke].edge;
        here->back = here->ray->trail.points.items->length;
        if (!all->s->is_spoke[line]) {
            all->s->is_spoke[line] = true;
            first_strands[line] = i;
            here->nodes[0] = outward_vertex(solid, here->ray->spoke, 1);
            continue;
        }
        strand *other = &all->strands.items[first_strands[line]];
        here->ties[0] = first_strands[line];
        other->ties[0] = i;
        other->nodes[0] = NONE;
        here->back /= 2;
        other->back /= 2;
    }
}

static vec3 end_point(const stringing *all, const strand *part, int end)
{
    uint32_t vertices = all->s->subject.solid->vertices.count, node = part->nodes[end];
    if (node != NONE && node >= vertices)
        return all->corners.items[node - vertices];
    return trail_at(&part->ray->trail, end ? part->ray->length : part->back).point;
}

typedef struct chain_point {
    vec3 point;
    double length;
} chain_point;

typedef ARRAY(chain_point) chain_point_array;

/* Those of its trail, from the end `entry` on. `passed` is the length of the chain before it. */
static void add_strand_points(arena *scratch, const strand *part, int entry, double passed,
                              chain_point_array *points)
{
    const trail *path = &part->ray->trail;
    for (uint32_t i = 0; i < path->points.count; i++) {
        const trail_point *at = &path->points.items[entry ? path->points.count - 1 - i : i];
        if (at->length >= part->back && at->length <= part->ray->length)
            PUSH(scratch, *points,
                 (chain_point){at->at.point,
                               passed + (entry ? part->ray->length - at->length : at->length - part->back)});
    }
}

static point_array spaced_points(arena *scratch, chain_point_array found, const vec3 ends[2], double length,
                                 double spacing)
{
    point_array points = {0};
    PUSH(scratch, points, ends[0]);
    double last = 0;
    for (const chain_point *at = found.items; at < found.items + found.count; at++) {
        if (at->length > last + spacing && at->length < length - spacing) {
            PUSH(scratch, points, at->point);
            last = at->length;
        }
    }
    PUSH(scratch, points, ends[1]);
    return points;
}

static void follow_chain(stringing *all, uint32_t first, int entry)
{
    surgery *s = all->s;
    const body *solid = s->subject.solid;
    strand *part = &all->strands.items[first];
    chain made = {{.faces = {part->ray->faces[entry], part->ray->faces[!entry]},
                   .nodes = {part->nodes[entry]},
                   .wound = part->wound},
                  .is_closed = part->nodes[entry] == NONE};
    vec3 ends[2] = {end_point(all, part, entry)};
    chain_point_array found = {0};
    double length = 0, tolerance = s->wounds[part->wound]->tolerance;
    for (;; entry = !entry) {
        part->is_used = true;
        add_strand_points(s->work->scratch, part, entry, length, &found);
        length += part->ray->length - part->back;
        if (part->ray->spoke != NONE)
            made.edge.identity = identity_merged(
                s->work->keep, made.edge.identity,
                solid->edges.items[solid->coedges.items[part->ray->spoke].edge].identity, OF_EDGE);
        if (part->ties[!entry] == NONE || all->strands.items[part->ties[!entry]].is_used)
            break;
        part = &all->strands.items[part->ties[!entry]];
    }
    ends[1] = made.is_closed ? ends[0] : end_point(all, part, !entry);
    made.edge.nodes[1] = part->nodes[!entry];
    if (made.is_closed)
        made.edge.nodes[0] = made.edge.nodes[1] = sets_add(s->work->scratch, &s->nodes);
    made.points = spaced_points(s->work->scratch, found, ends, length,
                                greater(POINT_SPACING_FRACTION * length, 2 * tolerance));
    if (length > tolerance)
        PUSH(s->work->scratch, all->chains, made);
    else if (length >= -tolerance && !made.is_closed)
        sets_unite(&s->nodes, made.edge.nodes[0], made.edge.nodes[1], false);
    else
        blame_wound(s, made.edge.wound, (setback){"a face beside it would vanish", ends[0]});
}

static void fit_chain(job *work, void *data, uint32_t index)
{
    const stringing *all = data;
    chain *made = &all->chains.items[index];
    const carrier *carriers = all->s->subject.carriers,
                  *sides[] = {&carriers[made->edge.faces[0]], &carriers[made->edge.faces[1]]};
    made->edge.span = curve_between(work, sides, made->points, made->is_closed,
                                    all->s->wounds[made->edge.wound]->tolerance);
}

void make_new_edges(surgery *s)
{
    stringing all = {.s = s};
    s->is_spoke = NEW_ZEROED(s->work->scratch, bool, s->subject.solid->edges.count);
    list_strands(&all);
    tie_spokes(&all);
    s->nodes = sets_make(s->work->scratch, s->subject.solid->vertices.count + all.corners.count);
    for (uint32_t i = 0; i < 2 * all.strands.count; i++)
        if (!all.strands.items[i / 2].is_used && all.strands.items[i / 2].nodes[i % 2] != NONE)
            follow_chain(&all, i / 2, (int)(i % 2));
    for (uint32_t i = 0; i < all.strands.count; i++)
        if (!all.strands.items[i].is_used)
            follow_chain(&all, i, 0);
    job_for_each(s->work, all.chains.count, fit_chain, &all);
    for (const chain *made = all.chains.items; made < all.chains.items + all.chains.count; made++) {
        if (made->edge.span.curve)
            PUSH(s->work->scratch, s->edges, made->edge);
        else
            blame_wound(s, made->edge.wound,
                        (setback){"the faces round it do not meet along a whole edge",
                                  made->points.items[made->points.count / 2]});
    }
}
