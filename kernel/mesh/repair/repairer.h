/* The steps of mesh repair. Each leaves the soup compact, in scratch. */
#pragma once

#include "igeskit/repair.h"
#include "kernel/mesh/bodies.h"

typedef struct repairer {
    job *work;
    soup mesh;
    ik_repair_options options;
    ik_repair_result result;
    /* By origin, of a triangle that stands for duplicates: how many more were turned its way than the other.
     */
    int32_t *votes;
    bool *is_duplicated, *is_turned;
} repairer;

static inline bool takes_step(const repairer *r, ik_repair_step step)
{
    return !(r->options.skipped_steps & step);
}

/* cracks.c */
void close_cracks(repairer *r);

/* orient.c. A patch is a set of triangles that hang together by edges of two. */

/* For each triangle, the first with the same corners. */
uint32_t *find_duplicates(arena *memory, const soup *mesh, const edge_table *edges);
void remove_duplicates(repairer *r);
/* Turns triangles to agree within each patch, and turns or drops patches to agree where several meet. */
void orient_patches(repairer *r);

typedef struct shell_set {
    uint32_t *labels; /* by triangle */
    soup_shell *shells;
    uint32_t count;
} shell_set;

/* A patch that is closed is a shell; the others form shells where they meet. */
shell_set find_shells(job *work, const soup *mesh);
/* By shell: whether it must be turned to face away from the material. */
bool *find_inverted_shells(job *work, const soup *mesh, const shell_set *set);

/* part_edges.c: gives the points that it made, or null if no edge of the closed soup has more than two sides.
 */
const bool *part_edges(repairer *r, soup *mesh);
