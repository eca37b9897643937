#include "kernel/mesh/soup.h"

#include <string.h>

enum { LONGEST_INSERTION_SORT = 24, POINTS_AHEAD = 16 };

soup soup_with_room(arena *memory, size_t points, size_t triangles)
{
    soup mesh = {0};
    RESERVE(memory, mesh.points, points);
    RESERVE(memory, mesh.triangles, triangles);
    RESERVE(memory, mesh.origins, triangles);
    return mesh;
}

void soup_append(arena *memory, soup *mesh, const soup *more)
{
    uint32_t first = mesh->points.count;
    RESERVE(memory, mesh->points, more->points.count);
    RESERVE(memory, mesh->triangles, more->triangles.count);
    RESERVE(memory, mesh->origins, more->triangles.count);
    for (uint32_t i = 0; i < more->points.count; i++)
        PUSH(memory, mesh->points, more->points.items[i]);
    for (uint32_t i = 0; i < more->triangles.count; i++) {
        const uint32_t *at = more->triangles.items[i].corners;
        soup_add(memory, mesh, (triangle){{first + at[0], first + at[1], first + at[2]}},
                 more->origins.items[i]);
    }
}

void soup_add_loose(arena *memory, soup *mesh, const soup *from, uint32_t index)
{
    triangle loose;
    for (uint32_t k = 0; k < 3; k++)
        loose.corners[k] = PUSH(memory, mesh->points, corner_point(from, index, k));
    soup_add(memory, mesh, loose, from->origins.items[index]);
}

soup soup_take(arena *memory, soup *mesh, const bool *is_taken)
{
    soup taken = {0};
    for (uint32_t i = 0; i < mesh->triangles.count; i++) {
        if (is_taken[i]) {
            soup_add(memory, &taken, mesh->triangles.items[i], mesh->origins.items[i]);
            soup_remove(mesh, i);
        }
    }
    if (taken.triangles.count) {
        taken.points = mesh->points;
        KEEP_ARRAY(memory, taken.points);
        soup_compact(memory, &taken);
        soup_compact(memory, mesh);
    }
    return taken;
}

void soup_split_side(arena *memory, soup *mesh, uint32_t side, uint32_t point)
{
    triangle later = {{point, side_corner(mesh, side, 1), side_corner(mesh, side, 2)}};
    mesh->triangles.items[side / 3].corners[(side + 1) % 3] = point;
    soup_add(memory, mesh, later, mesh->origins.items[side / 3]);
}

double soup_area(const soup *mesh)
{
    double area = 0;
    for (uint32_t i = 0; i < mesh->triangles.count; i++)
        area += triangle_area(mesh, i);
    return area;
}

box3 soup_box(const soup *mesh)
{
    box3 box = box3_empty();
    for (uint32_t i = 0; i < mesh->points.count; i++)
        box = box3_with(box, mesh->points.items[i]);
    return box;
}

double box_reach(box3 box)
{
    double reach = 0;
    for (int axis = 0; axis < 3; axis++)
        reach = greater(reach, greater(-box.low.at[axis], box.high.at[axis]));
    return reach;
}

static void renumber_corners(soup *mesh, const uint32_t *numbers)
{
    for (uint32_t i = 0; i < mesh->triangles.count; i++)
        for (int k = 0; k < 3; k++)
            mesh->triangles.items[i].corners[k] = numbers[mesh->triangles.items[i].corners[k]];
}

void soup_merge_points(arena *scratch, soup *mesh, disjoint_sets *sets)
{
    uint32_t *firsts = NEW_ARRAY(scratch, uint32_t, mesh->points.count);
    for (uint32_t i = mesh->points.count; i--;)
        firsts[sets_find(sets, i)] = i;
    for (uint32_t i = 0; i < mesh->points.count; i++)
        firsts[i] = firsts[sets_find(sets, i)];
    renumber_corners(mesh, firsts);
}

uint32_t soup_drop_collapsed(soup *mesh)
{
    uint32_t before = mesh->triangles.count, kept = 0;
    for (uint32_t i = 0; i < before; i++) {
        if (is_collapsed(mesh->triangles.items[i]))
            continue;
        mesh->origins.items[kept] = mesh->origins.items[i];
        mesh->triangles.items[kept++] = mesh->triangles.items[i];
    }
    mesh->triangles.count = mesh->origins.count = kept;
    return before - kept;
}

uint32_t soup_compact(arena *scratch, soup *mesh)
{
    arena_mark mark = arena_save(scratch);
    uint32_t *numbers = NEW_ZEROED(scratch, uint32_t, mesh->points.count),
             dropped = soup_drop_collapsed(mesh);
    for (uint32_t i = 0; i < mesh->triangles.count; i++)
        for (int k = 0; k < 3; k++)
            numbers[mesh->triangles.items[i].corners[k]] = 1;
    uint32_t used = 0;
    for (uint32_t i = 0; i < mesh->points.count; i++) {
        if (numbers[i]) {
            mesh->points.items[used] = mesh->points.items[i];
            numbers[i] = used++;
        }
    }
    if (used < mesh->points.count)
        renumber_corners(mesh, numbers);
    mesh->points.count = used;
    arena_rewind(scratch, mark);
    return dropped;
}

static inline bool is_point(const void *points, uint32_t index, const void *key)
{
    const vec3 *held = (const vec3 *)points + index, *point = key;
    return held->x == point->x && held->y == point->y && held->z == point->z;
}

void welder_reserve(arena *memory, welder *table, size_t count)
{
    RESERVE(memory, table->points, count - table->points.count);
    hash_table_reserve(memory, &table->index, count);
}

uint32_t welder_add(arena *memory, welder *table, vec3 point)
{
    uint32_t number = hash_table_add(memory, &table->index, hash_point(point), is_point, table->points.items,
                                     &point, table->points.count);
    return number < table->points.count ? number : PUSH(memory, table->points, point);
}

uint32_t welder_find(const welder *table, vec3 point)
{
    return hash_table_find(&table->index, hash_point(point), is_point, table->points.items, &point);
}

void soup_weld(arena *scratch, soup *mesh)
{
    arena_mark mark = arena_save(scratch);
    welder table = {0};
    uint32_t *numbers = NEW_ARRAY(scratch, uint32_t, mesh->points.count);
    welder_reserve(scratch, &table, mesh->points.count);
    for (uint32_t i = 0; i < mesh->points.count; i++) {
        welder_expect(&table,
                      mesh->points.items[i + POINTS_AHEAD < mesh->points.count ? i + POINTS_AHEAD : i]);
        numbers[i] = welder_add(scratch, &table, mesh->points.items[i]);
    }
    renumber_corners(mesh, numbers);
    for (uint32_t i = 0; i < table.points.count; i++)
        mesh->points.items[i] = table.points.items[i];
    mesh->points.count = table.points.count;
    arena_rewind(scratch, mark);
}

static void sort_keys(uint64_t *keys, uint32_t count)
{
    if (count > LONGEST_INSERTION_SORT) {
        sort_items(keys, count, sizeof *keys, compare_uint64s);
        return;
    }
    for (uint32_t i = 1; i < count; i++) {
        uint64_t held = keys[i];
        uint32_t at = i;
        for (; at && keys[at - 1] > held; at--)
            keys[at] = keys[at - 1];
        keys[at] = held;
    }
}

/* Counts the sides at each lower point, or with `keys`, deals them out as the higher point and the side. */
static inline void deal_sides(const soup *mesh, const bool *among, uint32_t *places, uint64_t *keys)
{
    for (uint32_t i = 0; i < mesh->triangles.count; i++) {
        triangle this_triangle = mesh->triangles.items[i];
        for (uint32_t k = 0; k < 3 && !is_collapsed(this_triangle); k++) {
            uint32_t from = this_triangle.corners[k], to = this_triangle.corners[(k + 1) % 3];
            if (among && !(among[from] && among[to]))
                continue;
            uint32_t at = places[from < to ? from : to]++;
            if (keys)
                keys[at] = (uint64_t)(from < to ? to : from) << 32 | (3 * i + k);
        }
    }
}

edge_table soup_edges(arena *memory, const soup *mesh, const bool *among)
{
    size_t most = 3 * (size_t)mesh->triangles.count;
    edge_table edges = {NEW_ARRAY(memory, uint32_t, most), NEW_ARRAY(memory, uint32_t, most + 1), 0};
    arena_mark mark = arena_save(memory);
    uint32_t *ends = NEW_ZEROED(memory, uint32_t, (size_t)mesh->points.count + 1);
    deal_sides(mesh, among, ends + 1, NULL);
    for (uint32_t i = 0; i < mesh->points.count; i++)
        ends[i + 1] += ends[i];
    uint32_t total = ends[mesh->points.count];
    uint64_t *keys = NEW_ARRAY(memory, uint64_t, total);
    deal_sides(mesh, among, ends, keys);
    for (uint32_t point = 0, first = 0; point < mesh->points.count; first = ends[point++]) {
        sort_keys(keys + first, ends[point] - first);
        for (uint32_t i = first; i < ends[point]; i++) {
            if (i == first || keys[i] >> 32 != keys[i - 1] >> 32)
                edges.starts[edges.count++] = i;
            edges.sides[i] = (uint32_t)keys[i];
        }
    }
    edges.starts[edges.count] = total;
    arena_rewind(memory, mark);
    return edges;
}

int edge_balance(const soup *mesh, const edge_table *edges, uint32_t index)
{
    int balance = 0;
    for (uint32_t i = edges->starts[index]; i < edges->starts[index + 1]; i++)
        balance += side_direction(mesh, edges->sides[i]);
    return balance;
}

bool soup_is_closed(const soup *mesh)
{
    uint64_t sum = 0;
    for (uint32_t i = 0; i < mesh->triangles.count; i++)
        sum += border_hash(mesh->triangles.items[i]);
    return sum == 0;
}

uint32_t soup_open_edge_count(arena *scratch, const soup *mesh)
{
    if (soup_is_closed(mesh))
        return 0;
    arena_mark mark = arena_save(scratch);
    edge_table edges = soup_edges(scratch, mesh, NULL);
    uint32_t count = 0;
    for (uint32_t i = 0; i < edges.count; i++)
        count += edge_balance(mesh, &edges, i) != 0;
    arena_rewind(scratch, mark);
    return count;
}

uint32_t soup_find_patches(arena *memory, const soup *mesh, const edge_table *edges, uint32_t **labels)
{
    disjoint_sets patches = sets_make(memory, mesh->triangles.count);
    for (uint32_t i = 0; i < edges->count; i++)
        if (edge_use_count(edges, i) == 2)
            sets_unite(&patches, edge_sides(edges, i)[0] / 3, edge_sides(edges, i)[1] / 3, false);
    return sets_number(memory, &patches, labels);
}

static inline uint32_t find_root(uint32_t *parents, uint32_t point)
{
    while (parents[point] != point)
        point = parents[point] = parents[parents[point]];
    return point;
}

/* A leaner union-find than disjoint_sets, since it visits every triangle. A parent is never the later point,
 * so one pass in order turns parents into numbers. */
soup_pieces soup_find_pieces(arena *memory, const soup *mesh, const bool *cut)
{
    uint32_t *parents = NEW_ARRAY(memory, uint32_t, mesh->points.count), count = 0;
    for (uint32_t i = 0; i < mesh->points.count; i++)
        parents[i] = i;
    for (uint32_t i = 0; i < mesh->triangles.count; i++) {
        uint32_t root = NONE;
        for (int k = 0; k < 3; k++) {
            uint32_t point = mesh->triangles.items[i].corners[k];
            if (cut && cut[point])
                continue;
            uint32_t other = find_root(parents, point);
            if (root != NONE && root != other)
                parents[root < other ? other : root] = root < other ? root : other;
            root = root < other ? root : other;
        }
    }
    for (uint32_t i = 0; i < mesh->points.count; i++)
        parents[i] = cut && cut[i] ? NONE : parents[i] == i ? count++ : parents[parents[i]];
    return (soup_pieces){parents, count};
}

uint32_t *label_by_piece(arena *memory, const soup *mesh, const soup_pieces *pieces)
{
    uint32_t *labels = NEW_ARRAY(memory, uint32_t, mesh->triangles.count);
    for (uint32_t i = 0; i < mesh->triangles.count; i++)
        labels[i] = piece_of_triangle(mesh, pieces, i);
    return labels;
}
