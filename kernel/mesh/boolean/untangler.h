/* What the parts of untangling share. A point's star is the triangles that have it, and its rim is their
 * other points. */
#pragma once

#include "kernel/mesh/boolean/untangle.h"
#include "kernel/mesh/grid_mesh.h"

enum { MOST_GUIDES = 4 };

typedef struct neighbour {
    facet shape;
    float_box box;
    bool is_flat;
} neighbour;

typedef ARRAY(neighbour) neighbour_array;

/* A new state of the triangles round a point. */
typedef struct change {
    triangle *triangles; /* for each of the star; collapsed if it goes */
    bool *is_changed;
    uint32_t cancelled[2]; /* triangles beyond the star that go too, or NONE */
    vec3 position;
} change;

typedef struct untangler {
    job *work;
    untangling how;
    soup mesh;         /* on the grid */
    double farthest;   /* that anything may move */
    double effort;     /* that is left, in tests of pairs */
    const vec3 *homes; /* where the points were */
    triangle_tree tree;
    bundle *bundles;
    uint32_t *places;   /* by triangle: where it is in the tree's order */
    index_array *stars; /* by point: its triangles, and some that were */
    bool *is_marked, *is_waiting;
    index_array waiting;
    uint64_t random;
    /* Of the point at hand. */
    uint32_t point;
    index_array star;
    neighbour_array near;
    bool is_crowded;
    neighbour *trial;
    uint32_t *flaws;          /* for each of the star */
    vec3 guides[MOST_GUIDES]; /* directions to nudge it in: its normal, and those of triangles that meet */
    uint32_t guide_count;
    double tolerance;
    change next, best;
    int64_t best_gain, best_flaws;
} untangler;

static inline int corner_of(triangle this_triangle, uint32_t point)
{
    return this_triangle.corners[0] == point   ? 0
           : this_triangle.corners[1] == point ? 1
           : this_triangle.corners[2] == point ? 2
                                               : -1;
}

/* The corner so many after the point at hand, in a triangle of its star. */
static inline uint32_t rim_point(const untangler *u, uint32_t member, int step)
{
    triangle this_triangle = u->mesh.triangles.items[u->star.items[member]];
    return this_triangle.corners[(corner_of(this_triangle, u->point) + step) % 3];
}

/* star_flaws.c */

index_array star_of(untangler *u, uint32_t point);
/* Finds what is near the star, whose box is given, and counts each triangle's flaws. False if there are none.
 */
bool survey_star(untangler *u, box3 box);
/* The flaws of the triangles that u->next changes, as they are or as they would be; or some number above
 * `most`. */
int64_t count_star_flaws(untangler *u, bool is_after, int64_t most);

/* star_changes.c: sets u->best, unless u->best_gain is 0. */
void choose_change(untangler *u);
