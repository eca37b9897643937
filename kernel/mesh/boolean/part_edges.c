/* The sides of a crowded edge are paired across the material between them. The triangles at one of its ends
 * then form several fans, and each fan gets a point of its own. Pairs that still share both ends get a point
 * in the middle. */
#include "kernel/mesh/boolean/part_edges.h"

#include <string.h>

typedef struct radial_side {
    double angle;
    uint32_t side;
} radial_side;

typedef struct parter {
    arena *memory;
    soup *mesh;
    mark_array *marks;
    index_array mates; /* by side */
} parter;

static int compare_angles(const void *first, const void *second)
{
    const radial_side *a = first, *b = second;
    return a->angle != b->angle ? COMPARE(a->angle, b->angle) : COMPARE(a->side, b->side);
}

static void set_mates(parter *p, uint32_t a, uint32_t b)
{
    p->mates.items[a] = b;
    if (b != NONE)
        p->mates.items[b] = a;
}

/* About the edge from its lower point, a side that runs backward has the material at greater angles. Sides
 * are matched as brackets are, so that an order which rounding has spoiled still pairs them all. */
static void pair_sides(parter *p, const uint32_t *sides, uint32_t count)
{
    const soup *mesh = p->mesh;
    arena_mark mark = arena_save(p->memory);
    vec3 from = side_point(mesh, sides[0], 0),
         along =
             v3_unit(v3_scale(v3_sub(side_point(mesh, sides[0], 1), from), side_direction(mesh, sides[0]))),
         x = v3_perpendicular(along), y = v3_cross(along, x);
    radial_side *ring = NEW_ARRAY(p->memory, radial_side, count);
    for (uint32_t k = 0; k < count; k++) {
        vec3 out = v3_sub(side_point(mesh, sides[k], 2), from);
        ring[k] = (radial_side){atan2(v3_dot(out, y), v3_dot(out, x)), sides[k]};
    }
    sort_items(ring, count, sizeof *ring, compare_angles);
    index_array open = {0};
    for (uint32_t k = 0; k < 2 * count; k++) {
        uint32_t side = ring[k % count].side;
        if (side_direction(mesh, side) < 0 && k < count)
            PUSH(p->memory, open, side);
        else if (side_direction(mesh, side) > 0 && open.count && p->mates.items[side] == NONE)
            set_mates(p, side, open.items[--open.count]);
    }
    arena_rewind(p->memory, mark);
}

static uint32_t add_point(parter *p, vec3 point)
{
    PUSH(p->memory, *p->marks, true);
    return PUSH(p->memory, p->mesh->points, point);
}

/* A corner is named by the side that leaves it. */
static void split_fans(parter *p, const bool *is_end)
{
    soup *mesh = p->mesh;
    bool *is_taken = NEW_ZEROED(p->memory, bool, mesh->points.count),
         *is_done = NEW_ZEROED(p->memory, bool, p->mates.count);
    for (uint32_t first = 0; first < p->mates.count; first++) {
        uint32_t point = side_corner(mesh, first, 0);
        if (is_done[first] || !is_end[point] || is_collapsed(mesh->triangles.items[first / 3]))
            continue;
        uint32_t copy = is_taken[point] ? add_point(p, mesh->points.items[point]) : point;
        is_taken[point] = true;
        for (uint32_t side = first; !is_done[side]; side = next_side(p->mates.items[side])) {
            mesh->triangles.items[side / 3].corners[side % 3] = copy;
            is_done[side] = true;
        }
    }
}

/* The side after the one that is split moves to the new triangle. */
static void split_side(parter *p, uint32_t side, uint32_t middle)
{
    soup_split_side(p->memory, p->mesh, side, middle);
    for (int k = 0; k < 3; k++)
        PUSH(p->memory, p->mates, NONE);
    set_mates(p, p->mates.count - 2, p->mates.items[next_side(side)]);
    p->mates.items[next_side(side)] = NONE;
}

/* Both ends of a crowded edge are marked, and so are their copies. */
static void split_shared_edges(parter *p)
{
    soup *mesh = p->mesh;
    key_table seen = {0};
    for (uint32_t side = 0; side < p->mates.count; side++) {
        uint32_t mate = p->mates.items[side], count = seen.keys.count;
        if (mate == NONE || mate < side)
            continue;
        uint32_t from = side_corner(mesh, side, 0), to = side_corner(mesh, side, 1);
        if (!p->marks->items[from] || !p->marks->items[to])
            continue;
        if (key_table_add(p->memory, &seen, from < to ? pair_key(from, to) : pair_key(to, from)) == count)
            continue;
        uint32_t middle = add_point(p, v3_lerp(mesh->points.items[from], mesh->points.items[to], 0.5));
        split_side(p, side, middle);
        split_side(p, mate, middle);
    }
}

static void cancel_at_edge(soup *mesh, const uint32_t *sides, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        for (uint32_t k = 0; k < i && !is_collapsed(mesh->triangles.items[sides[i] / 3]); k++) {
            if (side_corner(mesh, sides[i], 2) == side_corner(mesh, sides[k], 2) &&
                side_corner(mesh, sides[i], 0) == side_corner(mesh, sides[k], 1) &&
                !is_collapsed(mesh->triangles.items[sides[k] / 3])) {
                soup_remove(mesh, sides[i] / 3);
                soup_remove(mesh, sides[k] / 3);
            }
        }
    }
}

bool cancel_opposites(arena *scratch, soup *mesh, const bool *among)
{
    arena_mark mark = arena_save(scratch);
    edge_table edges = soup_edges(scratch, mesh, among);
    bool is_crowded = false;
    for (uint32_t i = 0; i < edges.count; i++) {
        cancel_at_edge(mesh, edge_sides(&edges, i), edge_use_count(&edges, i));
        is_crowded |= edge_use_count(&edges, i) > 2;
    }
    arena_rewind(scratch, mark);
    return is_crowded;
}

uint32_t part_edges(arena *scratch, soup *mesh, mark_array *marks)
{
    edge_table edges = soup_edges(scratch, mesh, NULL);
    parter p = {scratch, mesh, marks, {0}};
    ADD_ITEMS(scratch, p.mates, 3 * mesh->triangles.count);
    memset(p.mates.items, UINT8_MAX, p.mates.count * sizeof(uint32_t));
    bool *is_end = NEW_ZEROED(scratch, bool, mesh->points.count),
         *is_open = NEW_ZEROED(scratch, bool, mesh->points.count);
    uint32_t parted = 0;
    for (uint32_t i = 0; i < edges.count; i++) {
        const uint32_t *sides = edge_sides(&edges, i), from = side_corner(mesh, sides[0], 0),
                       to = side_corner(mesh, sides[0], 1);
        if (edge_balance(mesh, &edges, i)) {
            is_open[from] = is_open[to] = true;
        } else if (edge_use_count(&edges, i) == 2) {
            set_mates(&p, sides[0], sides[1]);
        } else {
            pair_sides(&p, sides, edge_use_count(&edges, i));
            is_end[from] = is_end[to] = marks->items[from] = marks->items[to] = true;
            parted++;
        }
    }
    for (uint32_t i = 0; i < mesh->points.count; i++)
        is_end[i] &= !is_open[i];
    split_fans(&p, is_end);
    split_shared_edges(&p);
    return parted;
}
