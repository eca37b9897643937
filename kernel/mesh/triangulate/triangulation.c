#include "kernel/mesh/triangulate/triangulation.h"

#include <math.h>

/* Above the rounding error of the in-circle determinant, so that a flip is never undone. Four points that are
 * this nearly on one circle, as those of a grid are, stay as they are. */
#define IN_CIRCLE_MARGIN 1e-7

static inline site site_at(const triangulation *t, uint32_t h)
{
    return t->sites.items[t->edges.items[h].from];
}

static inline bool is_in_circle(site a, site b, site c, site d)
{
    double ax = a.x - d.x, ay = a.y - d.y, bx = b.x - d.x, by = b.y - d.y, cx = c.x - d.x, cy = c.y - d.y;
    double first = (ax * ax + ay * ay) * (double)orientation(d, b, c),
           second = (bx * bx + by * by) * (double)orientation(d, c, a),
           third = (cx * cx + cy * cy) * (double)orientation(d, a, b);
    return first + second + third > IN_CIRCLE_MARGIN * (fabs(first) + fabs(second) + fabs(third));
}

/* Puts an edge in slot `h`, and tells its twin and its site. */
static inline void put(triangulation *t, uint32_t h, half_edge e)
{
    t->edges.items[h] = e;
    t->outgoing.items[e.from] = h;
    if (e.twin != NONE)
        t->edges.items[e.twin].twin = h;
}

static uint32_t add_triangle(triangulation *t, int32_t winding)
{
    RESERVE(t->memory, t->edges, 3);
    t->edges.count += 3;
    return 3 * PUSH(t->memory, t->windings, winding);
}

static uint32_t add_site(triangulation *t, site point)
{
    PUSH(t->memory, t->outgoing, NONE);
    return PUSH(t->memory, t->sites, point);
}

triangulation triangulation_make(arena *memory, uint32_t expected_sites)
{
    triangulation t = {.memory = memory};
    size_t sites = (size_t)expected_sites + FRAME_SITES;
    RESERVE(memory, t.sites, sites);
    RESERVE(memory, t.outgoing, sites);
    RESERVE(memory, t.edges, 6 * sites);
    RESERVE(memory, t.windings, 2 * sites);
    const int32_t low = -SITE_RANGE, high = 2 * SITE_RANGE;
    const site corners[FRAME_SITES] = {{low, low}, {high, low}, {high, high}, {low, high}};
    static const half_edge edges[] = {{0, NONE, NONE}, {1, NONE, NONE}, {2, 3, NONE},
                                      {0, 2, NONE},    {2, NONE, NONE}, {3, NONE, NONE}};
    for (int i = 0; i < FRAME_SITES; i++)
        add_site(&t, corners[i]);
    add_triangle(&t, 0);
    add_triangle(&t, 0);
    for (uint32_t h = 0; h < COUNT_OF(edges); h++)
        put(&t, h, edges[h]);
    return t;
}

triangulation triangulation_part(const triangulation *whole, arena *memory, uint32_t triangle_count)
{
    triangulation t = *whole;
    t.memory = memory;
    t.touched = t.suspects = (index_array){0};
    t.windings.count = triangle_count;
    t.edges.count = 3 * triangle_count;
    t.outgoing.items = NEW_ARRAY(memory, uint32_t, t.outgoing.capacity);
    return t;
}

bool triangulation_can_flip(const triangulation *t, uint32_t h)
{
    if (is_fixed(t, h))
        return false;
    uint32_t twin = t->edges.items[h].twin;
    site left = site_at(t, previous_edge(h)), right = site_at(t, previous_edge(twin));
    return orientation(left, site_at(t, h), right) > 0 && orientation(right, site_at(t, twin), left) > 0;
}

/* a-b between c and d becomes c-d. Afterwards `h` holds a-d, and the edge after its old twin holds d-b. */
static inline void flip(triangulation *t, uint32_t h)
{
    const half_edge *edges = t->edges.items;
    uint32_t g = edges[h].twin, h_next = next_edge(h), g_next = next_edge(g);
    half_edge b_c = edges[h_next], a_d = edges[g_next];
    uint32_t c = edges[previous_edge(h)].from, d = edges[previous_edge(g)].from;
    put(t, h, a_d);
    put(t, g, b_c);
    put(t, h_next, (half_edge){d, g_next, NONE});
    put(t, g_next, (half_edge){c, h_next, NONE});
}

static inline void touch(triangulation *t, uint32_t h)
{
    if (t->windings.items[h / 3])
        PUSH(t->memory, t->touched, h / 3);
}

void triangulation_flip(triangulation *t, uint32_t h)
{
    touch(t, h);
    touch(t, t->edges.items[h].twin);
    flip(t, h);
}

static inline bool wants_flip(const triangulation *t, uint32_t h)
{
    uint32_t g = t->edges.items[h].twin;
    return !is_fixed(t, h) && is_in_circle(site_at(t, h), site_at(t, g), site_at(t, previous_edge(h)),
                                           site_at(t, previous_edge(g)));
}

/* After an insertion each suspect faces the new site, and only the two edges behind it need a look. */
static void restore_delaunay(triangulation *t, bool all_round)
{
    while (t->suspects.count) {
        uint32_t h = t->suspects.items[--t->suspects.count], g = t->edges.items[h].twin;
        if (!wants_flip(t, h))
            continue;
        if (all_round)
            touch(t, h);
        touch(t, g);
        flip(t, h);
        PUSH(t->memory, t->suspects, h);
        PUSH(t->memory, t->suspects, previous_edge(g));
        if (all_round) {
            PUSH(t->memory, t->suspects, g);
            PUSH(t->memory, t->suspects, previous_edge(h));
        }
    }
}

void triangulation_relax_from(triangulation *t, index_array edges)
{
    for (uint32_t i = 0; i < edges.count; i++)
        PUSH(t->memory, t->suspects, edges.items[i]);
    restore_delaunay(t, true);
}

/* Makes a fan of triangles from `centre` to the edges of a rim, in the given slots. */
static void make_fan(triangulation *t, uint32_t centre, const half_edge *rim, const uint32_t *slots,
                     int count)
{
    for (int i = 0; i < count; i++) {
        int next = i + 1 == count ? 0 : i + 1;
        put(t, slots[i], rim[i]);
        put(t, slots[i] + 1, (half_edge){rim[next].from, slots[next] + 2, NONE});
        put(t, slots[next] + 2, (half_edge){centre, slots[i] + 1, NONE});
        PUSH(t->memory, t->suspects, slots[i]);
        touch(t, slots[i]);
    }
}

static uint32_t split_triangle(triangulation *t, uint32_t first, site point)
{
    int32_t winding = t->windings.items[first / 3];
    half_edge rim[] = {t->edges.items[first], t->edges.items[first + 1], t->edges.items[first + 2]};
    uint32_t slots[3] = {first}, centre = add_site(t, point);
    slots[1] = add_triangle(t, winding);
    slots[2] = add_triangle(t, winding);
    make_fan(t, centre, rim, slots, 3);
    restore_delaunay(t, false);
    return centre;
}

static uint32_t split_edge(triangulation *t, uint32_t h, site point, uint32_t later_constraint)
{
    const half_edge *edges = t->edges.items;
    uint32_t g = edges[h].twin;
    half_edge rim[] = {edges[next_edge(h)], edges[previous_edge(h)], edges[next_edge(g)],
                       edges[previous_edge(g)]};
    for (int i = 0; i < 4; i++)
        if (orientation(t->sites.items[rim[i].from], t->sites.items[rim[(i + 1) % 4].from], point) <= 0)
            return NONE;
    uint32_t constraint = edges[h].constraint, centre = add_site(t, point);
    uint32_t slots[4] = {h - h % 3, add_triangle(t, t->windings.items[h / 3]), g - g % 3};
    slots[3] = add_triangle(t, t->windings.items[g / 3]);
    make_fan(t, centre, rim, slots, 4);
    t->edges.items[slots[1] + 1].constraint = constraint;
    t->edges.items[slots[0] + 2].constraint = later_constraint;
    restore_delaunay(t, false);
    return centre;
}

uint32_t triangulation_split(triangulation *t, uint32_t h, site point)
{
    return split_edge(t, h, point, NONE);
}

uint32_t triangulation_split_constraint(triangulation *t, uint32_t h, site point, uint32_t number)
{
    return t->edges.items[t->edges.items[h].twin].constraint == NONE ? split_edge(t, h, point, number) : NONE;
}

/* Chance picks the way, so the walk cannot circle. */
uint32_t triangulation_locate(triangulation *t, site point, uint32_t h)
{
    if (orientation(site_at(t, h), site_at(t, next_edge(h)), point) < 0)
        h = t->edges.items[h].twin;
    while (h != NONE) {
        t->random = t->random * 1664525U + 1013904223U;
        uint32_t first = t->random >> 31 ? next_edge(h) : previous_edge(h),
                 second = 3 * (h - h % 3) + 3 - h - first;
        if (orientation(site_at(t, first), site_at(t, next_edge(first)), point) < 0)
            h = t->edges.items[first].twin;
        else if (orientation(site_at(t, second), site_at(t, next_edge(second)), point) < 0)
            h = t->edges.items[second].twin;
        else
            break;
    }
    return h;
}

uint32_t triangulation_insert(triangulation *t, site point, uint32_t near)
{
    uint32_t first = triangulation_locate(t, point, t->outgoing.items[near]), on_edge = NONE;
    if (first == NONE)
        return NONE;
    first -= first % 3;
    for (uint32_t h = first; h < first + 3; h++) {
        site corner = site_at(t, h);
        if (corner.x == point.x && corner.y == point.y)
            return t->edges.items[h].from;
        if (orientation(corner, site_at(t, next_edge(h)), point) == 0)
            on_edge = h;
    }
    if (on_edge == NONE)
        return split_triangle(t, first, point);
    return is_fixed(t, on_edge) ? NONE : triangulation_split(t, on_edge, point);
}

/* The next half-edge that leaves the same site, counter-clockwise. */
static inline uint32_t turn(const triangulation *t, uint32_t h)
{
    return t->edges.items[previous_edge(h)].twin;
}

uint32_t triangulation_find_edge(const triangulation *t, uint32_t from, uint32_t to)
{
    /* Only sites inside the frame have a full circle of triangles. */
    bool swapped = from < FRAME_SITES;
    uint32_t first = t->outgoing.items[swapped ? to : from], h = first;
    do {
        if (t->edges.items[next_edge(h)].from == (swapped ? from : to))
            return swapped ? t->edges.items[h].twin : h;
        h = turn(t, h);
    } while (h != first);
    return NONE;
}

/* Lists the ends of the edges that the segment crosses. */
static bool list_crossings(triangulation *t, uint32_t from, uint32_t to, index_array *ends, obstacle *found)
{
    site a = t->sites.items[from], b = t->sites.items[to];
    uint32_t h = t->outgoing.items[from];
    while (orientation(a, site_at(t, next_edge(h)), b) < 0 ||
           orientation(a, site_at(t, previous_edge(h)), b) >= 0)
        h = turn(t, h);
    h = next_edge(h);
    for (uint32_t reached = t->edges.items[h].from; reached != to;) {
        const half_edge *e = &t->edges.items[h];
        if (orientation(a, b, t->sites.items[reached]) == 0) {
            *found = (obstacle){NONE, reached};
            return false;
        }
        if (is_fixed(t, h)) {
            *found =
                (obstacle){e->constraint != NONE ? e->constraint : t->edges.items[e->twin].constraint, NONE};
            return false;
        }
        PUSH(t->memory, *ends, e->from);
        PUSH(t->memory, *ends, t->edges.items[e->twin].from);
        reached = t->edges.items[previous_edge(e->twin)].from;
        h = orientation(a, b, t->sites.items[reached]) > 0 ? next_edge(e->twin) : previous_edge(e->twin);
    }
    return true;
}

/* Flips the crossing edges in turn; one that cannot flip yet, or still crosses, waits for the next pass. */
static void clear_the_way(triangulation *t, site a, site b, index_array ends)
{
    for (uint32_t crossing = ends.count, i = 0; crossing; i = i + 2 < crossing ? i + 2 : 0) {
        uint32_t *pair = ends.items + i, h = triangulation_find_edge(t, pair[0], pair[1]);
        if (!triangulation_can_flip(t, h))
            continue;
        uint32_t c = t->edges.items[previous_edge(h)].from,
                 d = t->edges.items[previous_edge(t->edges.items[h].twin)].from;
        flip(t, h);
        int64_t c_side = orientation(a, b, t->sites.items[c]), d_side = orientation(a, b, t->sites.items[d]);
        if (!((c_side < 0 && d_side > 0) || (c_side > 0 && d_side < 0))) {
            crossing -= 2;
            pair[0] = ends.items[crossing];
            pair[1] = ends.items[crossing + 1];
            pair = ends.items + crossing;
        }
        pair[0] = c;
        pair[1] = d;
    }
}

bool triangulation_constrain(triangulation *t, uint32_t from, uint32_t to, uint32_t number, obstacle *found)
{
    index_array ends = {0};
    uint32_t h = triangulation_find_edge(t, from, to);
    if (h == NONE) {
        if (!list_crossings(t, from, to, &ends, found))
            return false;
        clear_the_way(t, t->sites.items[from], t->sites.items[to], ends);
        h = triangulation_find_edge(t, from, to);
    }
    if (t->edges.items[h].constraint != NONE) {
        *found = (obstacle){t->edges.items[h].constraint, NONE};
        return false;
    }
    t->edges.items[h].constraint = number;
    for (uint32_t i = 0; i < ends.count; i += 2) {
        uint32_t made = ends.items[i] < FRAME_SITES && ends.items[i + 1] < FRAME_SITES
                            ? NONE
                            : triangulation_find_edge(t, ends.items[i], ends.items[i + 1]);
        if (made != NONE)
            PUSH(t->memory, t->suspects, made);
    }
    restore_delaunay(t, true);
    return true;
}

void triangulation_find_windings(triangulation *t)
{
    const int32_t unknown = INT32_MIN;
    for (uint32_t i = 0; i < t->windings.count; i++)
        t->windings.items[i] = unknown;
    /* Breadth first, so that one triangle need not wait for the memory of the last. */
    RESERVE(t->memory, t->suspects, t->windings.count);
    uint32_t *queue = t->suspects.items, reached = 1;
    int32_t *windings = t->windings.items;
    windings[queue[0] = t->outgoing.items[0] / 3] = 0;
    for (uint32_t next = 0; next < reached; next++) {
        uint32_t this_triangle = queue[next];
        for (uint32_t h = 3 * this_triangle; h < 3 * this_triangle + 3; h++) {
            const half_edge *e = &t->edges.items[h];
            if (e->twin == NONE || windings[e->twin / 3] != unknown)
                continue;
            windings[e->twin / 3] = windings[this_triangle] - (e->constraint != NONE) +
                                    (t->edges.items[e->twin].constraint != NONE);
            queue[reached++] = e->twin / 3;
        }
    }
    for (uint32_t i = 0; i < t->windings.count; i++)
        t->windings.items[i] = t->windings.items[i] == unknown ? 0 : t->windings.items[i];
}
