/* A soup is the working form of a mesh: indexed triangles in model space, with no rule on how they meet. It
 * is closed if every edge is used as often one way as the other. */
#pragma once

#include "kernel/base/hash.h"
#include "kernel/math/disjoint_sets.h"
#include "kernel/mesh/mesh.h"

typedef ARRAY(vec3) point_array;

typedef struct soup {
    point_array points;
    ARRAY(triangle) triangles;
    index_array origins; /* for each triangle, the input triangle that it takes its attributes from */
} soup;

/* A side is 3 * triangle + k, and runs from corner k to the next. */
static inline uint32_t side_corner(const soup *mesh, uint32_t side, uint32_t step)
{
    return mesh->triangles.items[side / 3].corners[(side % 3 + step) % 3];
}

static inline uint32_t next_side(uint32_t side)
{
    return side - side % 3 + (side + 1) % 3;
}

static inline vec3 side_point(const soup *mesh, uint32_t side, uint32_t step)
{
    return mesh->points.items[side_corner(mesh, side, step)];
}

static inline vec3 corner_point(const soup *mesh, uint32_t index, uint32_t corner)
{
    return mesh->points.items[mesh->triangles.items[index].corners[corner]];
}

/* Twice as long as the triangle's area. */
static inline vec3 area_vector(const soup *mesh, uint32_t index)
{
    vec3 first = corner_point(mesh, index, 0);
    return v3_cross(v3_sub(corner_point(mesh, index, 1), first), v3_sub(corner_point(mesh, index, 2), first));
}

static inline double triangle_area(const soup *mesh, uint32_t index)
{
    return v3_length(area_vector(mesh, index)) / 2;
}

static inline vec3 triangle_centre(const soup *mesh, uint32_t index)
{
    return v3_lerp(v3_lerp(corner_point(mesh, index, 0), corner_point(mesh, index, 1), 0.5),
                   corner_point(mesh, index, 2), 1.0 / 3);
}

static inline double triangle_length(const soup *mesh, uint32_t index)
{
    vec3 a = corner_point(mesh, index, 0), b = corner_point(mesh, index, 1), c = corner_point(mesh, index, 2);
    return sqrt(greater(v3_distance2(a, b), greater(v3_distance2(b, c), v3_distance2(c, a))));
}

static inline triangle triangle_turned(triangle this_triangle)
{
    return (triangle){{this_triangle.corners[0], this_triangle.corners[2], this_triangle.corners[1]}};
}

static inline bool is_collapsed(triangle this_triangle)
{
    return this_triangle.corners[0] == this_triangle.corners[1] ||
           this_triangle.corners[1] == this_triangle.corners[2] ||
           this_triangle.corners[2] == this_triangle.corners[0];
}

static inline void mark_corners(bool *marks, triangle this_triangle)
{
    marks[this_triangle.corners[0]] = marks[this_triangle.corners[1]] = marks[this_triangle.corners[2]] =
        true;
}

static inline int count_marks(const bool *marks, triangle this_triangle)
{
    return marks[this_triangle.corners[0]] + marks[this_triangle.corners[1]] +
           marks[this_triangle.corners[2]];
}

static inline void soup_add(arena *memory, soup *mesh, triangle this_triangle, uint32_t origin)
{
    PUSH(memory, mesh->triangles, this_triangle);
    PUSH(memory, mesh->origins, origin);
}

/* Collapses it, for soup_compact to take out. */
static inline void soup_remove(soup *mesh, uint32_t index)
{
    mesh->triangles.items[index].corners[1] = mesh->triangles.items[index].corners[0];
}

soup soup_with_room(arena *memory, size_t points, size_t triangles);
void soup_append(arena *memory, soup *mesh, const soup *more);
/* Adds a triangle of another soup, with points of its own. */
void soup_add_loose(arena *memory, soup *mesh, const soup *from, uint32_t index);
/* Moves the marked triangles to a soup of their own. Both are compact if there are any. */
soup soup_take(arena *memory, soup *mesh, const bool *is_taken);
/* Replaces a triangle by two that meet at a point of one side. The new one holds the side's later half. */
void soup_split_side(arena *memory, soup *mesh, uint32_t side, uint32_t point);
double soup_area(const soup *mesh);
box3 soup_box(const soup *mesh);
/* The largest size of any coordinate. */
double box_reach(box3 box);

/* Gives their number. The points keep theirs. */
uint32_t soup_drop_collapsed(soup *mesh);
/* Takes out collapsed triangles, whose number it gives, and unused points. The order of the rest stays. */
uint32_t soup_compact(arena *scratch, soup *mesh);
/* Keeps the first of equal points. */
void soup_weld(arena *scratch, soup *mesh);

/* Makes every triangle use the first point of each set. */
void soup_merge_points(arena *scratch, soup *mesh, disjoint_sets *sets);

/* Finds equal points as they are added. Starts all zero. */
typedef struct welder {
    point_array points;
    hash_table index;
} welder;

static inline uint32_t hash_point(vec3 point)
{
    union {
        vec3 point;
        uint64_t words[3];
    } bits = {v3(point.x + 0.0, point.y + 0.0, point.z + 0.0)};
    uint64_t hash = 0;
    for (int i = 0; i < 3; i++)
        hash = hash_mix(hash, bits.words[i]);
    return hash_finish(hash);
}

/* Fetches the place of a point that is about to be added. */
HASH_INLINE void welder_expect(const welder *table, vec3 point)
{
    hash_table_expect(&table->index, hash_point(point));
}

void welder_reserve(arena *memory, welder *table, size_t count);
uint32_t welder_add(arena *memory, welder *table, vec3 point);
/* NONE if it is not there. */
uint32_t welder_find(const welder *table, vec3 point);

/* The sides of all triangles, grouped by edge: those of edge e are from starts[e] to before starts[e + 1]. */
typedef struct edge_table {
    uint32_t *sides, *starts;
    uint32_t count;
} edge_table;

/* With `among`, only edges between two points that it marks. Collapsed triangles have no edges. */
edge_table soup_edges(arena *memory, const soup *mesh, const bool *among);

static inline uint32_t edge_use_count(const edge_table *edges, uint32_t index)
{
    return edges->starts[index + 1] - edges->starts[index];
}

static inline const uint32_t *edge_sides(const edge_table *edges, uint32_t index)
{
    return edges->sides + edges->starts[index];
}

/* 1 if the side runs from the lower point to the higher, and otherwise -1. */
static inline int side_direction(const soup *mesh, uint32_t side)
{
    return side_corner(mesh, side, 0) < side_corner(mesh, side, 1) ? 1 : -1;
}

static inline uint64_t scramble(uint64_t number)
{
    number = (number + 1) * HASH_MULTIPLIER;
    number = (number ^ number >> 32) * 0xD6E8FEB86659FD93U;
    return number ^ number >> 32;
}

/* Each side adds a 64-bit hash that its opposite takes away again, which is much quicker than pairing them.
 */
static inline uint64_t border_hash(triangle this_triangle)
{
    const uint32_t *at = this_triangle.corners;
    uint64_t sum = 0;
    for (int k = 0, before = 2; k < 3; before = k++)
        sum += scramble(pair_key(at[before], at[k])) - scramble(pair_key(at[k], at[before]));
    return sum;
}

/* The sum of the directions of its sides. */
int edge_balance(const soup *mesh, const edge_table *edges, uint32_t index);
bool soup_is_closed(const soup *mesh);
uint32_t soup_open_edge_count(arena *scratch, const soup *mesh);

/* Numbers the patches: the sets of triangles that hang together by edges of two. Gives their count. */
uint32_t soup_find_patches(arena *memory, const soup *mesh, const edge_table *edges, uint32_t **labels);

/* Numbers the pieces that hang together by points, in the order of their first points. */
typedef struct soup_pieces {
    uint32_t *of_point;
    uint32_t count;
} soup_pieces;

/* With `cut`, the points that it marks join nothing, and belong to no piece. */
soup_pieces soup_find_pieces(arena *memory, const soup *mesh, const bool *cut);

static inline uint32_t piece_of_triangle(const soup *mesh, const soup_pieces *pieces, uint32_t index)
{
    return pieces->of_point[mesh->triangles.items[index].corners[0]];
}

/* By triangle. */
uint32_t *label_by_piece(arena *memory, const soup *mesh, const soup_pieces *pieces);
