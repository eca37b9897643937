/* The steps of mesh repair. Each leaves the soup compact, in scratch. */
#pragma once

#include "igeskit/repair.h"
#include "kernel/mesh/bodies.h"

/* What is known of a triangle of the input. */
typedef struct origin_facts {
    int32_t votes; /* of its duplicates: how many more were turned its way than the other */
    bool is_duplicated, is_two_sided, is_turned;
    bool is_stray; /* one of a facet or two that hang from an edge of the rest */
    uint32_t skin; /* the same for all layers that repeat one surface; 0 if it is in none */
    double patch_area;
} origin_facts;

/* How a try at repair differs from the first, after one that made something worse. */
typedef struct repair_care {
    bool joins_open_shells;
    bool thickens_sheets;       /* small ones though holes are not filled, and all if they are */
    bool keeps_doubled_borders; /* duplicates stay where a border would open without them */
    point_array pins;           /* no crack is closed within `pin_reach` of these */
    double pin_reach;
    int pin_rounds;
} repair_care;

/* What could have been meant another way. */
typedef struct repair_doubts {
    bool has_thin_walls;                  /* hardly thicker than the cracks are wide */
    uint32_t layers;                      /* shells that were taken for a repeat of another */
    uint32_t hollow_layers;               /* shells with holes that were kept as the inside of a thin wall */
    uint32_t bridged_pairs, capped_pairs; /* of rims that face each other */
} repair_doubts;

typedef struct repairer {
    job *work;
    soup mesh;
    soup spare;  /* patches that seem to bound nothing; they are dropped only if that proves true */
    soup debris; /* fins, specks and the lids of pockets that were dropped */
    ik_repair_options options;
    ik_repair_result result;
    origin_facts *origins;
    uint32_t origin_count; /* a cap's origin is this plus that of a triangle beside it */
    repair_care care;
    repair_doubts doubts;
    uint32_t joined_shells;
    bool has_left_sheets; /* among the shells that it made solids of */
} repairer;

static inline bool takes_step(const repairer *r, ik_repair_step step)
{
    return !(r->options.skipped_steps & step);
}

static inline bool is_cap(const repairer *r, uint32_t origin)
{
    return origin >= r->origin_count;
}

static inline origin_facts *facts_of(const repairer *r, uint32_t origin)
{
    return &r->origins[origin % r->origin_count];
}

/* cracks.c. Gentle sewing takes short steps, collapses no side and leaves closed points alone. */
void sew_cracks(repairer *r, bool is_gentle);

/* thin_walls.c: sews in the way that suits the mesh. */
void close_cracks(repairer *r);

/* duplicates.c */

/* For each triangle, the first with the same corners. */
uint32_t *find_duplicates(arena *memory, const soup *mesh, const edge_table *edges);
void remove_duplicates(repairer *r);
/* For a mesh that stays open: drops the copies that orienting made, and puts back those that care asks for.
 */
void settle_duplicates(repairer *r);

/* orient.c. A patch is a set of triangles that hang together by edges of two. */

/* Turns triangles to agree within each patch. Where several patches meet, turns them to agree or makes them
 * spare. */
void orient_patches(repairer *r);

typedef struct shell_set {
    uint32_t *labels; /* by triangle */
    soup_shell *shells;
    bool *has_border; /* by shell: an edge of one triangle */
    uint32_t count;
} shell_set;

/* A patch that is closed is a shell; the others form shells where they meet. */
shell_set find_shells(job *work, const soup *mesh);
/* By shell: whether it must be turned to face away from the material. */
bool *find_inverted_shells(job *work, const soup *mesh, const shell_set *set);
/* By shell, whose containers must be set: whether it meets another. All false if none is nested. */
bool *find_touched_shells(job *work, const soup *mesh, const shell_set *set);

/* solids.c: replaces the mesh and the spare patches by the solids that they enclose, and the sheets that are
 * left. */
void enclose_shells(repairer *r);

/* debris.c. Both move what they drop to r->debris. */

/* Drops the shells of a closed soup that are crumbs of larger patches, and fills such cavities. */
void drop_specks(repairer *r, soup *solid);
/* Drops the sheets that hardly show beside the solid. If that `is_whole`, with nothing capped or cut, stray
 * facets that hang from it can be no part of it, and go too. */
void drop_fins(repairer *r, soup *sheets, const soup *solid, bool is_whole);

/* defects.c */

/* Of a welded, compact soup. The size is set. */
ik_mesh_defects count_defects(job *work, const soup *mesh);
uint64_t total_defects(const ik_mesh_defects *found);
/* By point: whether it is on a misoriented or non-manifold edge, or on a triangle that meets another. */
bool *mark_defects(job *work, const soup *mesh, bool of_edges, bool of_intersections);
/* Warns of each open part, and of the other defects. */
void report_defects(job *work, const soup *mesh, const ik_mesh_defects *found);
