/* The skin is a level set of the distance to the soup, interpolated linearly in a lattice of tetrahedra (Doi
 * and Koide's marching tetrahedra), and then decimated where it is flat.
 *
 * For a wrap, cubes have the side h, and the level is at h too. Interpolating a distance errs by at most the
 * radius of a cube, 0.87 h. So the skin lies between 0.13 h and 1.87 h from the soup, and decimation may take
 * the rest of 2 h. */
#include "kernel/mesh/repair/wrap.h"

#include "kernel/base/parallel.h"
#include "kernel/mesh/bodies.h"
#include "kernel/mesh/decimate/collapse.h"
#include "kernel/mesh/nearness.h"

enum { AXIS_BITS = 20, MOST_CUBES = 1500000, BLOCK_CUBES = 4 };

#define COARSENING_FACTOR 1.5

#define CUBE_RADIUS 0.8660254037844387
/* In cubes. */
#define DECIMATION_ERROR 0.08
/* A node's distance is kept this far from the level, in cubes, so that no triangle is tiny. */
#define LEVEL_MARGIN 0.02

typedef struct lattice {
    job *work;
    indexed_soup given;
    vec3 origin;
    double side, level;    /* the level is in cubes */
    ARRAY(uint64_t) cubes; /* by their lowest nodes */
    key_table nodes, edges;
    double *heights; /* by node: above the level, in cubes */
    uint32_t *nearest;
    soup skin;
} lattice;

/* A node's key holds its three coordinates. Gives the step to a corner of a cube, whose bits are the axes. */
static uint64_t corner_step(uint32_t corner)
{
    return (corner & 1) | (uint64_t)(corner >> 1 & 1) << AXIS_BITS | (uint64_t)(corner >> 2) << 2 * AXIS_BITS;
}

static vec3 node_point(const lattice *l, uint64_t key)
{
    const uint64_t mask = (1U << AXIS_BITS) - 1;
    return v3_add_scaled(
        l->origin,
        v3((double)(key & mask), (double)(key >> AXIS_BITS & mask), (double)(key >> 2 * AXIS_BITS)), l->side);
}

/* Lists the blocks of `least` cubes a side, within a block, that the level may pass through. It stops once
 * there are too many. */
static void find_cubes(lattice *l, uint64_t key, uint32_t size, uint32_t least)
{
    if (l->cubes.count > MOST_CUBES)
        return;
    double radius = CUBE_RADIUS * size + LEVEL_MARGIN;
    vec3 centre = v3_add_scaled(node_point(l, key), v3(1, 1, 1), l->side * size / 2);
    nearest_triangle found = find_nearest_triangle(&l->given, centre, (l->level + radius) * l->side);
    if (found.index == NONE || found.distance < (l->level - radius) * l->side)
        return;
    if (size <= least)
        PUSH(l->work->scratch, l->cubes, key);
    if (size == 16)
        job_poll(l->work);
    for (uint32_t corner = 0; size > least && corner < 8; corner++)
        find_cubes(l, key + size / 2 * corner_step(corner), size / 2, least);
}

static void measure_nodes(job *work, void *data, uint32_t first, uint32_t end)
{
    (void)work;
    const lattice *l = data;
    for (uint32_t i = first; i < end; i++) {
        nearest_triangle found =
            find_nearest_triangle(&l->given, node_point(l, l->nodes.keys.items[i]), (l->level + 2) * l->side);
        double height = found.distance / l->side - l->level;
        l->heights[i] = copysign(greater(fabs(height), LEVEL_MARGIN), height);
        l->nearest[i] = found.index;
    }
}

static uint32_t point_between(lattice *l, uint32_t inner, uint32_t outer)
{
    uint32_t number = key_table_add(l->work->scratch, &l->edges, pair_key(inner, outer));
    if (number == l->skin.points.count)
        PUSH(l->work->scratch, l->skin.points,
             v3_lerp(node_point(l, l->nodes.keys.items[inner]), node_point(l, l->nodes.keys.items[outer]),
                     l->heights[inner] / (l->heights[inner] - l->heights[outer])));
    return number;
}

/* The level cuts a triangle or a quadrilateral, whose corners are on the edges from inner to outer nodes. */
static void cut_tetrahedron(lattice *l, const uint32_t nodes[4])
{
    uint32_t inner[4], outer[4], inner_count = 0, outer_count = 0, ring[4], count = 0;
    for (int k = 0; k < 4; k++)
        *(l->heights[nodes[k]] < 0 ? &inner[inner_count++] : &outer[outer_count++]) = nodes[k];
    for (uint32_t i = 0; i < inner_count; i++)
        for (uint32_t k = 0; k < outer_count; k++)
            ring[count++] = point_between(l, inner[i], outer[i % 2 ? outer_count - 1 - k : k]);
    for (uint32_t k = 2; k < count; k++) {
        soup_add(l->work->scratch, &l->skin, (triangle){{ring[0], ring[k - 1], ring[k]}},
                 l->given.mesh->origins.items[l->nearest[inner[0]]]);
        vec3 outward = v3_sub(node_point(l, l->nodes.keys.items[outer[0]]),
                              node_point(l, l->nodes.keys.items[inner[0]]));
        if (v3_dot(area_vector(&l->skin, l->skin.triangles.count - 1), outward) < 0)
            LAST(l->skin.triangles) = triangle_turned(LAST(l->skin.triangles));
    }
}

/* Six tetrahedra round the diagonal, one for each path along the axes. */
static void cut_cube(lattice *l, uint64_t key)
{
    static const uint8_t paths[6][2] = {{1, 3}, {1, 5}, {2, 3}, {2, 6}, {4, 5}, {4, 6}};
    uint32_t nodes[8];
    for (uint32_t corner = 0; corner < 8; corner++)
        nodes[corner] = key_table_find(&l->nodes, key + corner_step(corner));
    for (int i = 0; i < 6; i++)
        cut_tetrahedron(l, (uint32_t[]){nodes[0], nodes[paths[i][0]], nodes[paths[i][1]], nodes[7]});
}

static void keep_outermost(job *work, soup *skin)
{
    soup_pieces pieces = soup_find_pieces(work->scratch, skin, NULL);
    const uint32_t *labels = label_by_piece(work->scratch, skin, &pieces);
    soup_shell *shells = measure_shells(work, skin, labels, pieces.count);
    find_containers(work, skin, labels, shells, pieces.count, false);
    for (uint32_t i = 0; i < skin->triangles.count; i++)
        if (shells[labels[i]].container != NONE)
            soup_remove(skin, i);
    soup_compact(work->scratch, skin);
}

static void decimate_skin(job *work, soup *skin, double error)
{
    collapse_task task = {.mesh = *skin,
                          .labels = NEW_ZEROED(work->scratch, uint64_t, skin->triangles.count),
                          .shape_of = NEW_ZEROED(work->scratch, uint32_t, skin->points.count),
                          .shapes = &(placed_shape){.scale = 1, .copies = 1},
                          .count = skin->triangles.count,
                          .is_unguarded = true,
                          .max_error = error,
                          .sharp_cosine = -1};
    collapse_edges(work, &task);
    *skin = task.mesh;
    soup_compact(work->scratch, skin);
}

/* False if they are too many. */
static bool list_cubes(lattice *l, uint32_t least)
{
    box3 box = box3_grown(soup_box(l->given.mesh), (l->level + 1) * l->side);
    l->origin = box.low;
    l->cubes.count = 0;
    uint32_t size = 1;
    while (size * l->side < box3_diagonal(box))
        if ((size *= 2) >> AXIS_BITS)
            return false;
    find_cubes(l, 0, size, least);
    return l->cubes.count <= MOST_CUBES;
}

/* Once its cubes are listed. */
static soup trace_level(lattice l)
{
    job *work = l.work;
    for (uint32_t i = 0; i < 8 * l.cubes.count; i++)
        key_table_add(work->scratch, &l.nodes, l.cubes.items[i / 8] + corner_step(i % 8));
    l.heights = NEW_ARRAY(work->scratch, double, l.nodes.keys.count);
    l.nearest = NEW_ARRAY(work->scratch, uint32_t, l.nodes.keys.count);
    job_for_ranges(work, l.nodes.keys.count, measure_nodes, &l);
    for (uint32_t i = 0; i < l.cubes.count; i++)
        cut_cube(&l, l.cubes.items[i]);
    return l.skin;
}

soup wrap_soup(job *work, const soup *mesh, double distance)
{
    lattice l = {.work = work, .given = index_soup(work, mesh), .side = distance / 2, .level = 1};
    if (!list_cubes(&l, 1))
        job_fail(work, IK_ERROR_LIMIT, "too-many-triangles", NOWHERE,
                 "a skin within %g mm would have too many triangles; allow a greater distance", distance);
    soup skin = trace_level(l);
    keep_outermost(work, &skin);
    decimate_skin(work, &skin, DECIMATION_ERROR * distance / 2);
    return skin;
}

soup pad_soup(job *work, const soup *mesh, double *radius, double spacing)
{
    lattice l = {.work = work, .given = index_soup(work, mesh), .side = spacing, .level = *radius / spacing};
    /* The blocks are quick to count, and a level passes through about a layer of the cubes in each. */
    while (!list_cubes(&l, BLOCK_CUBES) || l.cubes.count > 2 * MOST_CUBES / (BLOCK_CUBES * BLOCK_CUBES) ||
           !list_cubes(&l, 1)) {
        l.side *= COARSENING_FACTOR;
        *radius = greater(*radius, l.side);
        l.level = *radius / l.side;
    }
    soup skin = trace_level(l);
    decimate_skin(work, &skin, DECIMATION_ERROR * l.side);
    return skin;
}
