/* Sorts a guide's links into chains. A chain runs along one edge, and a hard one goes on into the next edge
 * where no third hard edge or sharp corner lies between, so that a vertex there can be left out. */
#include <float.h>

#include "kernel/math/tolerances.h"
#include "kernel/tessellate/even/guide.h"

#define SHARPEST_CHAIN_TURN (40 * DEGREE)

typedef struct chaining {
    arena *memory;
    guide *g;
    uint32_t *hard_counts, *link_counts; /* at each point */
    const chain_link *loose;             /* the links as they came */
    uint32_t *places;                    /* of each of those in the chains, or NONE */
} chaining;

static uint32_t fan_size(const guide *g, uint32_t first)
{
    uint32_t count = 1, h = first;
    for (; is_guide_side_paired(g, side_before(h)); count++)
        if ((h = g->sides.items[side_before(h)].twin) == first)
            return count;
    for (h = first; is_guide_side_paired(g, h); count++)
        h = side_after(g->sides.items[h].twin);
    return count;
}

static void lock_points(arena *memory, guide *g)
{
    uint32_t *corners = NEW_ZEROED(memory, uint32_t, g->points.count),
             *any = NEW_ARRAY(memory, uint32_t, g->points.count);
    const guide_side *sides = g->sides.items;
    for (uint32_t h = 0; h < g->sides.count; h++) {
        corners[sides[h].point]++;
        any[sides[h].point] = h;
        if (sides[h].twin != NONE && !is_guide_side_paired(g, h))
            g->points.items[sides[h].point].is_locked = true;
    }
    for (uint32_t i = 0; i < g->points.count; i++)
        g->points.items[i].is_locked |= corners[i] && fan_size(g, any[i]) != corners[i];
}

static void link_unpaired_sides(arena *memory, guide *g)
{
    guide_side *sides = g->sides.items;
    for (uint32_t h = 0; h < g->sides.count; h++) {
        if (is_guide_side_paired(g, h) || (sides[h].is_hard && sides[h].link != NONE))
            continue;
        uint32_t link = sides[h].link;
        if (link == NONE)
            link = PUSH(memory, g->links, (chain_link){.sizes = {FLT_MAX, FLT_MAX}, .side = h, .edge = NONE});
        for (uint32_t k = h; k != NONE && !(sides[k].is_hard && sides[k].link == link); k = sides[k].twin) {
            sides[k].link = link;
            sides[k].is_hard = true;
        }
    }
}

/* The side that follows `h` in its chain, or that comes before it; NONE at an end. */
static uint32_t chain_neighbour(const chaining *c, uint32_t h, bool is_forward)
{
    const guide *g = c->g;
    const guide_side *sides = g->sides.items;
    uint32_t joint = sides[is_forward ? side_after(h) : h].point, other = h;
    bool is_hard = sides[h].is_hard, is_vertex = g->points.items[joint].vertex != NONE;
    if (g->points.items[joint].is_locked || (is_vertex && !is_hard) ||
        (is_hard ? c->hard_counts[joint] != 2 : c->link_counts[joint] != 2 || c->hard_counts[joint]))
        return NONE;
    for (;; other = sides[other].twin) {
        other = is_forward ? side_after(other) : side_before(other);
        if (is_hard ? sides[other].is_hard : sides[other].link != NONE)
            break;
    }
    double turn = v3_angle(v3_sub(guide_corner(g, side_after(h)), guide_corner(g, h)),
                           v3_sub(guide_corner(g, side_after(other)), guide_corner(g, other)));
    return is_vertex && turn > SHARPEST_CHAIN_TURN ? NONE : other;
}

static chain_link link_along(const guide *g, chain_link link, uint32_t side)
{
    if (g->sides.items[link.side].point != g->sides.items[side].point)
        link = (chain_link){link.curve,
                            {link.t[1], link.t[0]},
                            {link.offsets[1], link.offsets[0]},
                            {link.sizes[1], link.sizes[0]},
                            .edge = link.edge,
                            .is_uniform = link.is_uniform};
    link.side = side;
    link.chain = g->chains.count;
    return link;
}

static void add_chain(chaining *c, uint32_t member)
{
    guide *g = c->g;
    uint32_t first = member, before = NONE;
    while ((before = chain_neighbour(c, first, false)) != NONE && before != member)
        first = before;
    guide_chain chain = {g->links.count, .is_closed = before != NONE,
                         .is_hard = g->sides.items[member].is_hard};
    for (uint32_t h = first; h != NONE && c->places[g->sides.items[h].link] == NONE;
         h = chain_neighbour(c, h, true), chain.count++)
        c->places[g->sides.items[h].link] =
            PUSH(c->memory, g->links, link_along(g, c->loose[g->sides.items[h].link], h));
    double *starts = NEW_ZEROED(c->memory, double, (size_t)chain.count + 1);
    for (uint32_t i = 0; i < chain.count; i++) {
        uint32_t h = g->links.items[chain.first + i].side;
        starts[i + 1] = starts[i] + greater(v3_distance(guide_corner(g, h), guide_corner(g, side_after(h))),
                                            ROUNDING_FRACTION * starts[i] + DBL_MIN);
    }
    chain.starts = starts;
    PUSH(c->memory, g->chains, chain);
}

void guide_make_chains(arena *memory, guide *g)
{
    lock_points(memory, g);
    link_unpaired_sides(memory, g);
    uint32_t count = g->links.count;
    chaining c = {memory,
                  g,
                  NEW_ZEROED(memory, uint32_t, g->points.count),
                  NEW_ZEROED(memory, uint32_t, g->points.count),
                  COPY_ARRAY(memory, chain_link, g->links.items, count),
                  NEW_ARRAY(memory, uint32_t, count)};
    for (uint32_t i = 0; i < count; i++) {
        uint32_t h = c.loose[i].side, ends[] = {g->sides.items[h].point, g->sides.items[side_after(h)].point};
        c.places[i] = NONE;
        for (int k = 0; k < 2; k++) {
            c.link_counts[ends[k]]++;
            c.hard_counts[ends[k]] += g->sides.items[h].is_hard;
        }
    }
    g->links.count = 0;
    for (uint32_t i = 0; i < count; i++)
        if (c.places[i] == NONE)
            add_chain(&c, c.loose[i].side);
    for (guide_side *side = g->sides.items; side < g->sides.items + g->sides.count; side++) {
        assert(side->link == NONE || c.places[side->link] != NONE);
        side->link = side->link == NONE ? NONE : c.places[side->link];
    }
}
