/* A soup cut exactly where its triangles meet, into pieces that share only points and edges (Zhou et al.,
 * "Mesh arrangements for solid geometry"). Where triangles overlap in a plane, the first stands for all. */
#pragma once

#include "kernel/mesh/boolean/resolve.h"
#include "kernel/mesh/grid_mesh.h"

typedef struct cut_triangle {
    uint32_t first_cut, cut_count;
    subdivision divided;
} cut_triangle;

/* Points are numbered as the input's, and then the crossings. */
typedef struct arrangement {
    job *work;
    const soup *input;
    grid_mesh grid;
    contacts found;
    bool *is_marked;   /* by point: it is a suspect, or near a cut */
    uint32_t *numbers; /* by input point: the first marked one at its place */
    ARRAY(exact_point) crossings;
    hash_table numbered; /* the marked points and the crossings */
    ARRAY(cut_triangle) cut_triangles;
    /* Of the triangles with two marked points, in order. `origins` are those, and it has no coordinates. */
    soup pieces;
} arrangement;

/* In scratch. Of `how` it uses the groups and the points. */
arrangement arrange(job *work, const soup *input, const grid_mesh *grid, const resolution *how);

static inline exact_point arranged_point(const arrangement *a, uint32_t number)
{
    uint32_t first = a->input->points.count;
    return number < first ? (exact_point){a->grid.mesh.points.items[number], NULL}
                          : a->crossings.items[number - first];
}

static inline triangle renumbered(const arrangement *a, triangle this_triangle)
{
    return (triangle){{a->numbers[this_triangle.corners[0]], a->numbers[this_triangle.corners[1]],
                       a->numbers[this_triangle.corners[2]]}};
}

/* All the points, in the input's coordinates. */
point_array place_points(const arrangement *a);
/* By point: whether it is a crossing, or a corner of a triangle that met another. */
bool *find_disturbed_points(const arrangement *a);
