/* Closer bounds for the nodes of a tree that hold needles. The boxes of the needles in a fan or a slanted
 * strip all overlap, so boxes alone would pair each with every other. */
#pragma once

#include "kernel/mesh/triangle_tree.h"

typedef struct bundle {
    /* A box that lies along the needles. */
    vec3 axes[3], centre, radii;
    /* A point that they all have, or NONE; and then a box round their unit directions from it. */
    uint32_t hub;
    box3 directions;
    vec3 area;      /* the sum of their area vectors, turned to agree */
    uint32_t plane; /* a triangle whose plane holds them all, or NONE */
} bundle;

/* By node, from the tree's first node of needles. The soup is on the grid of exact.h. */
bundle *find_bundles(arena *memory, const triangle_tree *tree, const soup *mesh);
bundle bundle_of_box(box3 box);
/* Holds the hull of some points, which lie about a plane with this normal, and all within `margin` of it. The
 * first point is numbered `hub`, and has no margin. */
bundle bundle_of_points(const vec3 *points, uint32_t count, vec3 normal, double margin, uint32_t hub);
/* Makes it hold a triangle too. */
void grow_bundle(bundle *this_bundle, const soup *mesh, uint32_t index);
/* Appends the triangles whose boxes overlap `box`, less some that lie apart from `query`. */
void search_bundles(arena *memory, const triangle_tree *tree, const bundle *bundles, const soup *mesh,
                    box3 box, const bundle *query, index_array *found);

/* Whether no triangles of the two come within `margin`; or if that is 0, meet anywhere but at their hub. */
bool bundles_are_apart(const bundle *a, const bundle *b, double margin);
/* The same for two fans with different hubs. It sees more where those are so close that the boxes overlap. */
bool fans_are_apart(const soup *mesh, const bundle *a, const bundle *b, double margin);
bool bundles_share_plane(const soup *mesh, const bundle *a, const bundle *b);
/* How far the one reaches from the middle plane of the other, whichever way round is less. */
double gap_between_bundles(const bundle *a, const bundle *b);
