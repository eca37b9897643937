/* The last changes for the aspect limit. What the rounds leave thin lies at detail finer than the chord: a
 * gap between faces, a sliver of a face, a fold of a surface. The surfaces are no guide there, so these
 * changes see only the triangles, and replace a few at a time by others that lie within the chord.
 *
 * They need no manifold: each point has a list of its corners, and twins are no longer kept. */
#pragma once

#include "kernel/tessellate/even/remesher.h"

typedef struct replaced_triangle {
    uint32_t index, points[3];
} replaced_triangle;

typedef struct patcher {
    remesher *r;
    index_array first_corners; /* by point */
    index_array next_corners;  /* by side; those of triangles that are gone stay listed */
    real_array drifts;         /* by point: how far it has left the triangles that the rounds made */
    ARRAY(replaced_triangle) replaced;
    uint32_t first_new_point;
    bool *is_witnessed; /* by triangle, below `first_new_triangle` */
    uint32_t first_new_triangle;
    uint32_t spare;   /* a point that no triangle has yet, for the patch at hand */
    double tolerance; /* in chords: how far one patch may lie from what it replaces */
} patcher;

#define FOR_EACH_CORNER(h, p, at)                                                                            \
    for (uint32_t h = (p)->first_corners.items[at]; h != NONE; (h) = (p)->next_corners.items[h])             \
        if ((p)->r->sides.items[h].point != NONE)

typedef struct patch_triangle {
    even_side sides[3];
    vec3 facing; /* as what it stands for did */
} patch_triangle;

/* Triangles that are to take the place of others. */
typedef struct mesh_patch {
    uint32_t old[MOST_STAR_SIDES], old_count;
    patch_triangle made[MOST_STAR_SIDES];
    uint32_t made_count;
    uint32_t going; /* the point that it leaves out, or NONE */
    bool has_spare;
} mesh_patch;

static inline trial_facet patch_facet(const remesher *r, const patch_triangle *made)
{
    trial_facet f;
    for (int k = 0; k < 3; k++) {
        f.points[k] = &r->points.items[made->sides[k].point];
        f.wedges[k] = &r->wedges.items[made->sides[k].wedge];
    }
    return f;
}

/* patches.c */
patcher make_patcher(remesher *r);
/* The sides between two points, either way round. Gives their count. */
uint32_t find_sides_between(const patcher *p, uint32_t a, uint32_t b, uint32_t sides[MOST_STAR_SIDES]);
bool is_on_rim_or_branch(const patcher *p, uint32_t point);
/* These plan a patch. They give false if it would alter the topology, or have too many triangles. */
bool plan_join(const patcher *p, uint32_t going, uint32_t kept, mesh_patch *patch);
bool plan_flip(const patcher *p, uint32_t h, mesh_patch *patch);
/* These two put the spare point in place. */
bool plan_shift(const patcher *p, uint32_t point, mesh_patch *patch);
bool plan_split(const patcher *p, uint32_t h, double fraction, mesh_patch *patch);
void apply_patch(patcher *p, const mesh_patch *patch);

typedef struct patch_mark {
    uint32_t replaced, sides;
} patch_mark;

static inline patch_mark mark_patches(const patcher *p)
{
    return (patch_mark){p->replaced.count, p->r->sides.count};
}

/* It does not restore the witnesses, so no patch may follow. */
void undo_patches(const patcher *p, patch_mark mark);

/* patch_checks.c */
/* Whether no triangle turns over or grows too long, and the patch is within the tolerance of the old. */
bool is_patch_near(const patcher *p, const mesh_patch *patch);
/* The dearer checks: whether it is within the chord of the shape, and adds no crossing round it. */
bool is_patch_sound(patcher *p, const mesh_patch *patch);
/* That the spare point would have. */
double spare_drift(const patcher *p, const mesh_patch *patch);
