/* A soup on the integer grid of exact.h, and the exact questions that are asked of it. */
#pragma once

#include "kernel/mesh/bundles.h"
#include "kernel/mesh/triangle_pair.h"

typedef struct grid_mesh {
    soup mesh;    /* numbered as the original; a triangle with no area is collapsed */
    double scale; /* a power of two, so 32-bit floats lose nothing unless they are tiny beside the largest */
    index_array flat_triangles; /* those with no area */
    triangle_tree tree;
    const bundle *bundles;
} grid_mesh;

double grid_scale(const soup *original);
/* In scratch. */
grid_mesh grid_mesh_make(job *work, const soup *original);

static inline const vec3 *grid_corner(const grid_mesh *grid, uint32_t index, int corner)
{
    return &grid->mesh.points.items[grid->mesh.triangles.items[index].corners[corner]];
}

static inline grid_plane triangle_plane(const grid_mesh *grid, uint32_t index)
{
    return plane_through(grid_corner(grid, index, 0), grid_corner(grid, index, 1),
                         grid_corner(grid, index, 2));
}

/* What a triangle adds to the winding numbers just before and just behind a probe. */
typedef struct ray_hit {
    uint32_t label; /* of the triangle */
    int32_t before, behind;
} ray_hit;

typedef ARRAY(ray_hit) ray_hit_array;

/* The probe is a + e (b - a) + e^2 (c - a) for a vanishing e: inside the given corners, which lie in triangle
 * `index`, and on no line. Gives the sums for each label that is hit, in order. It first turns the corners
 * round so that `a` is on the shortest side, away from the hub of a fan. */
ray_hit_array cast_ray(arena *memory, const grid_mesh *grid, const uint32_t *labels, uint32_t index,
                       exact_point corners[3]);

/* Whether the ray of a probe, along an axis, passes through a triangle that turns as `facing` says. */
bool covers_probe(const exact_point rim[3], int facing, const exact_point corners[3], int axis);

/* Where another triangle meets one: a segment, or a point if its ends are the same. */
typedef struct cut {
    uint32_t triangle, other;
    int8_t side;    /* of `other`, if the two lie in one plane; otherwise -1 */
    bool is_hidden; /* `other` lies in the same plane and comes first, so it stands for both where they
                       overlap */
    exact_point ends[2];
    uint32_t points[2]; /* for the caller, to number the ends */
} cut;

typedef ARRAY(cut) cut_array;

typedef struct contacts {
    cut_array cuts; /* by triangle */
    uint64_t pair_count;
    index_array meeting; /* where they are only counted: the triangles of the pairs, some more than once */
    bool has_overlaps;   /* that were passed over */
} contacts;

typedef struct contact_query {
    const uint32_t *groups; /* these two as in a pair_search */
    const bool *suspects;
    /* Passes over triangles of two groups that lie in one plane. The walls round a flat region cut out its
     * outline anyway, and crossing its inner edges with another's can take quadratic time. */
    bool skips_overlaps;
    bool only_counts;
} contact_query;

/* Finds where triangles meet other than at the points and edges that they share by number. */
contacts find_triangle_contacts(job *work, const grid_mesh *grid, contact_query query);
/* Gives each end that lies on an edge to the other triangles there, as the overlaps would have. `among` marks
 * the corners of those that are cut. */
void share_edge_points(job *work, const grid_mesh *grid, const bool *among, contacts *found);

/* In the corners of a subdivision, marks a number as one of its own crossings. */
#define OWN_CROSSING 0x80000000U

typedef struct subdivision {
    ARRAY(triangle) triangles; /* turned as their parent */
    ARRAY(exact_point) crossings;
} subdivision;

/* Triangulates a triangle so that its numbered cuts are edges, less the parts that others hide. In
 * work->keep. */
subdivision subdivide_triangle(job *work, const grid_mesh *grid, triangle numbered, const cut *cuts,
                               uint32_t count);
