/* The changes of an even mesh's connections. They know nothing of shape. */
#include "kernel/tessellate/even/remesher.h"

bool find_star(const remesher *r, uint32_t point, star *found)
{
    const even_side *sides = r->sides.items;
    uint32_t first = r->points.items[point].side, h = first;
    found->count = 0;
    found->incoming = NONE;
    if (r->points.items[point].is_locked)
        return false;
    for (bool is_from_rim = false; found->count < MOST_STAR_SIDES;) {
        found->sides[found->count++] = h;
        uint32_t before = side_before(h);
        if ((h = sides[before].twin) == first)
            return true;
        if (h != NONE)
            continue;
        found->incoming = before;
        if (is_from_rim || sides[first].twin == NONE)
            return true;
        while (sides[first].twin != NONE)
            first = side_after(sides[first].twin);
        h = first;
        found->count = 0;
        is_from_rim = true;
    }
    return false;
}

/* Two locked points count as neighbours, since that cannot be ruled out. */
bool are_neighbours(const remesher *r, uint32_t first, uint32_t second)
{
    if (r->points.items[first].is_locked)
        return r->points.items[second].is_locked || are_neighbours(r, second, first);
    const even_side *sides = r->sides.items;
    uint32_t start = r->points.items[first].side, h = start;
    do {
        if (sides[side_before(h)].point == second)
            return true;
        h = sides[side_before(h)].twin;
    } while (h != start && h != NONE);
    for (uint32_t k = start; h == NONE; k = side_after(sides[k].twin)) {
        if (sides[side_after(k)].point == second)
            return true;
        if (sides[k].twin == NONE)
            break;
    }
    return false;
}

/* `side` is what was at `from`. */
static void move_side(remesher *r, uint32_t from, uint32_t to, even_side side)
{
    even_side *sides = r->sides.items;
    uint32_t before = side.twin;
    while (before != NONE && sides[before].twin != from)
        before = sides[before].twin;
    if (before != NONE)
        sides[before].twin = to;
    sides[to] = side;
    r->points.items[side.point].side = to;
}

void flip_side(remesher *r, uint32_t h)
{
    even_side *sides = r->sides.items;
    uint32_t twin = sides[h].twin;
    const uint32_t slots[] = {side_after(h), side_before(h), side_after(twin), side_before(twin)};
    const even_side old[] = {sides[slots[0]], sides[slots[1]], sides[slots[2]], sides[slots[3]]};
    for (int i = 0; i < 4; i++)
        move_side(r, slots[(i + 1) % 4], slots[i], old[(i + 1) % 4]);
    sides[h] = (even_side){old[3].point, old[3].wedge, twin, NONE};
    sides[twin] = (even_side){old[1].point, old[1].wedge, h, NONE};
    warm_triangle(r, h / 3);
    warm_triangle(r, twin / 3);
}

/* Gives the first side of the new triangle, which runs from the point to where `h` ended. */
static uint32_t split_triangle(remesher *r, uint32_t h, uint32_t point, uint32_t wedge_index)
{
    uint32_t first = r->sides.count, next = side_after(h);
    ADD_ITEMS(r->work->scratch, r->sides, 3);
    PUSH(r->work->scratch, r->first_witnesses, NONE);
    PUSH(r->work->scratch, r->dues, ALL_DUE);
    warm_triangle(r, h / 3);
    even_side *sides = r->sides.items, apex = sides[side_before(h)];
    move_side(r, next, first + 1, sides[next]);
    sides[first] = (even_side){point, wedge_index, NONE, sides[h].segment};
    sides[first + 2] = (even_side){apex.point, apex.wedge, next, NONE};
    sides[next] = (even_side){point, wedge_index, first + 2, NONE};
    r->points.items[point].side = first;
    if (r->first_witnesses.items[h / 3] != NONE) {
        change halving = {.old = {h / 3}, .old_count = 1};
        move_witnesses(r, &halving, (uint32_t[]){h / 3, first / 3}, 2);
    }
    return first;
}

void split_side_at(remesher *r, uint32_t h, uint32_t point, const uint32_t *wedges, double length)
{
    uint32_t halves[2][MOST_STAR_SIDES], count = 0, start = r->sides.items[h].point, added = NONE;
    if (segment_of(r, h)) {
        chain_segment rest = *segment_of(r, h);
        *segment_end(r, h, 1) = rest.ends[r->sides.items[h].segment & 1] = length;
        added = PUSH(r->work->scratch, r->segments, rest);
    }
    for (uint32_t k = h; k != NONE && (k != h || !count); k = r->sides.items[k].twin, count++) {
        bool is_along = r->sides.items[k].point == start;
        halves[!is_along][count] = k;
        halves[is_along][count] = split_triangle(r, k, point, wedges[count]);
    }
    even_side *sides = r->sides.items;
    for (uint32_t i = 0; i < count; i++) {
        for (int half = 0; half < 2 && count > 1; half++)
            sides[halves[half][i]].twin = halves[half][(i + 1) % count];
        if (added != NONE)
            sides[halves[1][i]].segment = 2 * added + (sides[halves[1][i]].segment & 1);
    }
}

bool is_across_tip(const remesher *r, uint32_t h)
{
    uint32_t out = side_after(h), in = side_before(h);
    return !is_hard_side(r, h) && is_hard_side(r, out) && is_hard_side(r, in) &&
           r->sides.items[out].twin != NONE && r->sides.items[in].twin != NONE;
}

bool may_join(const remesher *r, uint32_t h, const star *round, uint32_t kept)
{
    const even_side *sides = r->sides.items;
    star other;
    if (!find_star(r, kept, &other) ||
        (sides[h].twin != NONE && round->incoming != NONE && other.incoming != NONE) ||
        round->count + other.count <= (round->incoming == NONE && other.incoming == NONE ? 6U : 3U))
        return false;
    uint32_t shared = 0, dying = 0;
    for (uint32_t k = h; k != NONE && dying < 2; k = sides[k].twin, dying++)
        if (is_hard_side(r, side_after(k)) && is_hard_side(r, side_before(k)) && !is_across_tip(r, k))
            return false;
    for (uint32_t i = 0; i < round->count + (round->incoming != NONE); i++) {
        uint32_t neighbour = sides[i < round->count ? side_after(round->sides[i]) : round->incoming].point;
        for (uint32_t k = 0; k < other.count + (other.incoming != NONE); k++)
            shared += neighbour == sides[k < other.count ? side_after(other.sides[k]) : other.incoming].point;
    }
    return shared == dying;
}

uint32_t wedge_after_join(const remesher *r, uint32_t h, uint32_t kept, uint32_t old)
{
    const even_side *sides = r->sides.items;
    for (uint32_t k = h, n = 0; k != NONE && n < 2; k = sides[k].twin, n++) {
        bool starts_kept = sides[k].point == kept;
        if (sides[starts_kept ? side_after(k) : k].wedge == old)
            return sides[starts_kept ? k : side_after(k)].wedge;
    }
    return old;
}

/* Takes out the triangle of a side whose ends have become one, and makes twins of what lay beside it. */
static void remove_triangle(remesher *r, uint32_t h, bool starts_kept)
{
    even_side *sides = r->sides.items;
    uint32_t out = side_after(h), in = side_before(h), back = sides[out].twin, forth = sides[in].twin;
    uint32_t staying = starts_kept ? in : out, going = starts_kept ? out : in;
    bool is_zipping = is_hard_side(r, going) && is_hard_side(r, staying);
    uint32_t heir =
                 sides[staying].segment == NONE || (is_hard_side(r, going) && !is_zipping) ? going : staying,
             segment = sides[heir].segment;
    if (is_zipping)
        segment_of(r, heir)->is_zipped = true;
    if (back != NONE) {
        sides[back].twin = forth;
        sides[back].segment = segment == NONE ? NONE : segment ^ (heir == out);
    }
    if (forth != NONE) {
        sides[forth].twin = back;
        sides[forth].segment = segment == NONE ? NONE : segment ^ (heir == in);
    }
    side_start(r, in)->side = back != NONE ? back : side_after(forth);
    side_start(r, h)->side = forth != NONE ? forth : side_after(back);
    sides[h].point = sides[out].point = sides[in].point = NONE;
    r->dues.items[h / 3] = 0;
}

void join_ends(remesher *r, uint32_t h, const star *round, uint32_t kept)
{
    even_side *sides = r->sides.items;
    uint32_t wedges[MOST_STAR_SIDES], twin = sides[h].twin;
    bool starts_kept = sides[h].point == kept;
    side_start(r, round->sides[0])->side = NONE;
    for (uint32_t i = 0; i < round->count; i++)
        wedges[i] = wedge_after_join(r, h, kept, sides[round->sides[i]].wedge);
    for (uint32_t i = 0; i < round->count; i++) {
        sides[round->sides[i]].point = kept;
        sides[round->sides[i]].wedge = wedges[i];
        warm_triangle(r, round->sides[i] / 3);
    }
    remove_triangle(r, h, starts_kept);
    if (twin != NONE)
        remove_triangle(r, twin, !starts_kept);
}
