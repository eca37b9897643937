/* Triangulates one triangle round the points and segments where others meet it, by edge flips in its
 * projection.
 *
 * Validity rests on exact_turn alone. The circle test only picks well-shaped triangles, so it may use rounded
 * coordinates. Triangle t owns the sides 3t, 3t+1 and 3t+2; the outer sides have no twin. */
#include "kernel/math/box_tree.h"
#include "kernel/mesh/grid_mesh.h"
#include "kernel/mesh/triangulate/triangulation.h"

/* Well above the rounding of the circle test, so that no flip is ever undone. */
#define CIRCLE_MARGIN 1e-10

typedef struct corner {
    exact_point point;
    uint32_t number, side; /* the caller's number, and a side that leaves it */
} corner;

typedef struct side {
    uint32_t from, twin;
    const cut *along; /* the cut that it is a part of, or null */
} side;

typedef struct corner_pair {
    uint32_t from, to;
} corner_pair;

typedef struct divider {
    job *work;
    const grid_mesh *grid;
    grid_plane plane;
    int axis, facing;
    ARRAY(corner) corners;
    ARRAY(side) sides;
    index_array doubtful; /* sides that may want a flip */
    ARRAY(corner_pair) crossed;
    uint32_t random;
    subdivision result;
} divider;

static inline uint32_t tail(const divider *d, uint32_t h)
{
    return d->sides.items[h].from;
}

static int turn(const divider *d, uint32_t a, uint32_t b, uint32_t c)
{
    const corner *at = d->corners.items;
    if (a == b || b == c || c == a)
        return 0;
    return d->facing * exact_turn(&at[a].point, &at[b].point, &at[c].point, d->axis);
}

static void set_side(divider *d, uint32_t h, side this_side)
{
    d->sides.items[h] = this_side;
    d->corners.items[this_side.from].side = h;
    if (this_side.twin != NONE)
        d->sides.items[this_side.twin].twin = h;
}

static uint32_t add_triangle(divider *d)
{
    RESERVE(d->work->scratch, d->sides, 3);
    d->sides.count += 3;
    return d->sides.count - 3;
}

static bool can_flip(const divider *d, uint32_t h)
{
    uint32_t twin = d->sides.items[h].twin, left = tail(d, previous_edge(h)),
             right = tail(d, previous_edge(twin));
    return turn(d, left, tail(d, h), right) > 0 && turn(d, right, tail(d, twin), left) > 0;
}

/* The four sides round the new edge become doubtful. */
static void flip(divider *d, uint32_t h)
{
    uint32_t twin = d->sides.items[h].twin, left = tail(d, previous_edge(h)),
             right = tail(d, previous_edge(twin));
    side own_next = d->sides.items[next_edge(h)], twin_next = d->sides.items[next_edge(twin)];
    set_side(d, h, twin_next);
    set_side(d, twin, own_next);
    set_side(d, next_edge(h), (side){right, next_edge(twin), NULL});
    set_side(d, next_edge(twin), (side){left, next_edge(h), NULL});
    const uint32_t rim[] = {h, previous_edge(h), twin, previous_edge(twin)};
    for (size_t i = 0; i < COUNT_OF(rim); i++)
        PUSH(d->work->scratch, d->doubtful, rim[i]);
}

static bool wants_flip(const divider *d, uint32_t h)
{
    const side *this_side = &d->sides.items[h];
    if (this_side->twin == NONE || this_side->along)
        return false;
    const uint32_t ring[] = {this_side->from, tail(d, this_side->twin), tail(d, previous_edge(h))};
    vec2 offsets[3];
    for (int i = 0; i < 3; i++) {
        vec3 offset = v3_sub(d->corners.items[ring[i]].point.near,
                             d->corners.items[tail(d, previous_edge(this_side->twin))].point.near);
        offsets[i] = v2(offset.at[(d->axis + 1) % 3], offset.at[(d->axis + 2) % 3]);
    }
    double sum = 0, size = 0;
    for (int i = 0; i < 3; i++) {
        vec2 next = offsets[(i + 1) % 3], last = offsets[(i + 2) % 3];
        sum += v2_dot(offsets[i], offsets[i]) * v2_cross(next, last);
        size += v2_dot(offsets[i], offsets[i]) * (fabs(next.u * last.v) + fabs(next.v * last.u));
    }
    return sum * d->facing > CIRCLE_MARGIN * size && can_flip(d, h);
}

static void improve_shapes(divider *d)
{
    while (d->doubtful.count) {
        uint32_t h = d->doubtful.items[--d->doubtful.count];
        if (wants_flip(d, h))
            flip(d, h);
    }
}

/* Cuts the triangle of `h` from a corner on `h` to the one opposite. Gives the later half of `h`. */
static uint32_t split_at_side(divider *d, uint32_t h, uint32_t middle)
{
    uint32_t added = add_triangle(d), opposite = tail(d, previous_edge(h));
    set_side(d, added + 1, d->sides.items[next_edge(h)]);
    set_side(d, added, (side){middle, NONE, d->sides.items[h].along});
    set_side(d, added + 2, (side){opposite, next_edge(h), NULL});
    set_side(d, next_edge(h), (side){middle, added + 2, NULL});
    PUSH(d->work->scratch, d->doubtful, added + 1);
    PUSH(d->work->scratch, d->doubtful, previous_edge(h));
    return added;
}

static void split_edge(divider *d, uint32_t h, uint32_t middle)
{
    uint32_t twin = d->sides.items[h].twin, later = split_at_side(d, h, middle);
    if (twin == NONE)
        return;
    uint32_t twin_later = split_at_side(d, twin, middle);
    side *sides = d->sides.items;
    sides[h].twin = twin_later;
    sides[twin_later].twin = h;
    sides[twin].twin = later;
    sides[later].twin = twin;
}

static void split_triangle(divider *d, uint32_t first, uint32_t middle)
{
    side rim[3];
    uint32_t slots[3];
    for (uint32_t i = 0; i < 3; i++) {
        rim[i] = d->sides.items[first + i];
        slots[i] = i ? add_triangle(d) : first;
    }
    for (int i = 0; i < 3; i++) {
        set_side(d, slots[i], rim[i]);
        set_side(d, slots[i] + 1, (side){rim[(i + 1) % 3].from, slots[(i + 1) % 3] + 2, NULL});
        set_side(d, slots[i] + 2, (side){middle, slots[(i + 2) % 3] + 1, NULL});
        PUSH(d->work->scratch, d->doubtful, slots[i]);
    }
}

/* Walks from the corner before it. Chance picks the side to try first, so the walk cannot circle. */
static void insert_corner(divider *d, uint32_t index)
{
    uint32_t h = d->corners.items[index - 1].side, on_side = NONE;
    for (int tried = 0; tried < 3;) {
        int way = turn(d, tail(d, h), tail(d, next_edge(h)), index);
        on_side = way ? on_side : h;
        h = way < 0 ? d->sides.items[h].twin : h;
        if (way < 0) {
            on_side = NONE;
            tried = 0;
            d->random = d->random * 1103515245U + 12345U;
        }
        h = d->random >> 31 ? next_edge(h) : previous_edge(h);
        tried++;
    }
    if (on_side == NONE)
        split_triangle(d, h - h % 3, index);
    else
        split_edge(d, on_side, index);
    improve_shapes(d);
}

/* The side from `from` whose triangle has the direction of `to` in its corner, borders included. */
static uint32_t side_toward(const divider *d, uint32_t from, uint32_t to)
{
    const side *sides = d->sides.items;
    bool is_returning = false;
    for (uint32_t h = d->corners.items[from].side;;) {
        if (turn(d, from, tail(d, next_edge(h)), to) >= 0 &&
            turn(d, from, tail(d, previous_edge(h)), to) <= 0)
            return h;
        is_returning |= sides[previous_edge(h)].twin == NONE;
        h = is_returning ? next_edge(sides[h].twin) : sides[previous_edge(h)].twin;
    }
}

/* Either side of an edge that exists. */
static uint32_t side_between(const divider *d, uint32_t from, uint32_t to)
{
    const side *sides = d->sides.items;
    for (uint32_t h = d->corners.items[from].side; h != NONE; h = sides[previous_edge(h)].twin) {
        if (tail(d, next_edge(h)) == to)
            return h;
        if (tail(d, previous_edge(h)) == to)
            return previous_edge(h);
    }
    uint32_t h = d->corners.items[from].side;
    while (tail(d, next_edge(h)) != to)
        h = next_edge(sides[h].twin);
    return h;
}

static grid_plane plane_of_cut(const divider *d, const cut *this_cut)
{
    if (this_cut->side < 0)
        return triangle_plane(d->grid, this_cut->other);
    return upright_plane(grid_corner(d->grid, this_cut->other, this_cut->side),
                         grid_corner(d->grid, this_cut->other, (this_cut->side + 1) % 3), d->axis);
}

static uint32_t add_crossing(divider *d, uint32_t h, const cut *this_cut)
{
    grid_plane first = plane_of_cut(d, this_cut), second = plane_of_cut(d, d->sides.items[h].along);
    exact_point point = point_on_planes(d->work->keep, &d->plane, &first, &second);
    uint32_t number = OWN_CROSSING | PUSH(d->work->keep, d->result.crossings, point);
    uint32_t index = PUSH(d->work->scratch, d->corners, (corner){point, number, NONE});
    split_edge(d, h, index);
    return index;
}

/* Lists the edges that the way to `to` crosses, as far as the first corner on it, which it gives. Where it
 * crosses another cut it makes a corner, and the list is then out of date. */
static uint32_t trace(divider *d, uint32_t from, uint32_t to, const cut *this_cut)
{
    uint32_t h = next_edge(side_toward(d, from, to));
    d->crossed.count = 0;
    if (!turn(d, from, tail(d, h), to))
        return tail(d, h);
    if (!turn(d, from, tail(d, next_edge(h)), to))
        return tail(d, next_edge(h));
    for (;;) {
        if (d->sides.items[h].along)
            return trace(d, from, add_crossing(d, h, this_cut), this_cut);
        uint32_t twin = d->sides.items[h].twin, reached = tail(d, previous_edge(twin));
        PUSH(d->work->scratch, d->crossed, (corner_pair){tail(d, h), tail(d, twin)});
        int way = turn(d, from, to, reached);
        if (!way)
            return reached;
        h = way > 0 ? next_edge(twin) : previous_edge(twin);
    }
}

/* Sloan's method: an edge that cannot flip yet, or that still crosses, waits for the next pass. */
static void clear_crossed(divider *d, uint32_t from, uint32_t to)
{
    while (d->crossed.count) {
        uint32_t left = 0;
        for (uint32_t i = 0; i < d->crossed.count; i++) {
            corner_pair ends = d->crossed.items[i];
            uint32_t h = side_between(d, ends.from, ends.to);
            if (can_flip(d, h)) {
                flip(d, h);
                ends = (corner_pair){tail(d, next_edge(h)), tail(d, previous_edge(h))};
                PUSH(d->work->scratch, d->doubtful, next_edge(h));
            }
            if (turn(d, from, to, ends.from) * turn(d, from, to, ends.to) < 0)
                d->crossed.items[left++] = ends;
        }
        d->crossed.count = left;
    }
}

static void insert_cut(divider *d, uint32_t from, uint32_t to, const cut *this_cut)
{
    while (from != to) {
        uint32_t reached = trace(d, from, to, this_cut);
        clear_crossed(d, from, reached);
        side *made = &d->sides.items[side_between(d, from, reached)];
        made->along = this_cut;
        if (made->twin != NONE)
            d->sides.items[made->twin].along = this_cut;
        improve_shapes(d);
        from = reached;
    }
}

/* The sides of a triangle that hides are cuts, so a piece is under it wholly or not at all. */
static bool is_hidden_by(const divider *d, uint32_t first, uint32_t other)
{
    exact_point rim[3];
    for (int k = 0; k < 3; k++)
        rim[k] = (exact_point){*grid_corner(d->grid, other, k), NULL};
    int outward = -exact_turn(&rim[0], &rim[1], &rim[2], d->axis);
    for (uint32_t h = first; h < first + 3; h++)
        for (int k = 0; k < 3; k++)
            if (exact_turn(&rim[k], &rim[(k + 1) % 3], &d->corners.items[tail(d, h)].point, d->axis) ==
                outward)
                return false;
    return true;
}

static void keep_visible(divider *d, const cut *cuts, uint32_t count)
{
    index_array hiders = {0};
    for (uint32_t i = 0; i < count; i++)
        if (cuts[i].is_hidden && (!hiders.count || LAST(hiders) != cuts[i].other))
            PUSH(d->work->scratch, hiders, cuts[i].other);
    box3 *boxes = NEW_ARRAY(d->work->scratch, box3, hiders.count);
    for (uint32_t i = 0; i < hiders.count; i++)
        boxes[i] = box3_grown(triangle_box(&d->grid->mesh, hiders.items[i]), 1);
    box_tree tree = box_tree_make(d->work->scratch, boxes, hiders.count);
    const corner *corners = d->corners.items;
    for (uint32_t h = 0; h < d->sides.count; h += 3) {
        const corner *a = &corners[tail(d, h)], *b = &corners[tail(d, h + 1)], *c = &corners[tail(d, h + 2)];
        vec3 centre = v3_lerp(v3_lerp(a->point.near, b->point.near, 0.5), c->point.near, 1.0 / 3);
        box3 at = {centre, centre};
        bool is_hidden = false;
        FOR_EACH_OVERLAP (i, &tree, &at)
            is_hidden = is_hidden || is_hidden_by(d, h, hiders.items[i]);
        if (!is_hidden)
            PUSH(d->work->keep, d->result.triangles, (triangle){{a->number, b->number, c->number}});
    }
}

static uint32_t find_corner(divider *d, key_table *known, uint32_t number, exact_point point)
{
    uint32_t index = key_table_add(d->work->scratch, known, number);
    if (index == d->corners.count) {
        PUSH(d->work->scratch, d->corners, (corner){point, number, NONE});
        if (d->sides.count)
            insert_corner(d, index);
    }
    return index;
}

subdivision subdivide_triangle(job *work, const grid_mesh *grid, triangle numbered, const cut *cuts,
                               uint32_t count)
{
    divider d = {.work = work, .grid = grid, .plane = triangle_plane(grid, cuts->triangle)};
    d.axis = plane_axis(&d.plane);
    d.facing = sign_of(d.plane.normal[d.axis]);
    key_table known = {0};
    for (int k = 0; k < 3; k++)
        find_corner(&d, &known, numbered.corners[k],
                    (exact_point){*grid_corner(grid, cuts->triangle, k), NULL});
    add_triangle(&d);
    for (uint32_t h = 0; h < 3; h++)
        set_side(&d, h, (side){h, NONE, NULL});
    corner_pair *ends = NEW_ARRAY(work->scratch, corner_pair, count);
    for (uint32_t i = 0; i < count; i++) {
        ends[i].from = find_corner(&d, &known, cuts[i].points[0], cuts[i].ends[0]);
        ends[i].to = find_corner(&d, &known, cuts[i].points[1], cuts[i].ends[1]);
    }
    for (uint32_t i = 0; i < count; i++)
        insert_cut(&d, ends[i].from, ends[i].to, &cuts[i]);
    keep_visible(&d, cuts, count);
    return d.result;
}
