/* A patch is a connected set of flats that stand for one curved surface.
 *
 * A mesher puts its points on the surface and lets the triangles sag between them. So there are two limits:
 * a tight one for the points, which is the evidence, and a wide one for the sag. A flat goes into a patch
 * whole or not at all, which keeps a fillet out of the plane that it touches. */
#pragma once

#include "kernel/construct/facets/flats.h"
#include "kernel/construct/facets/shape_fit.h"

enum { LEAST_SURE_FLATS = 24 };

/* A surface or curve may sag this many times as much as the angles of its mesh suggest. */
#define SWING_RATIO 3
/* Facets that a mesher meant to be alike sag the same to within this ratio. */
#define EVEN_SAG_RATIO 1.25

typedef struct patch {
    fitted_shape shape;
    index_array flats; /* none once it is given up */
    double area, sag;
    double found_sag; /* before it took in slivers */
    double residual;  /* the farthest of its points from the shape */
    double tolerance; /* under which it was found */
    bool is_reversed; /* the facets look against the shape's normal */
    /* Its points lie much nearer than they need to. Any smooth surface is nearly a torus for a while, but
     * such a patch ends where the tolerance is used up. */
    bool is_exact;
} patch;

typedef struct patch_map {
    const flat_map *map;
    double tolerance; /* of the search at hand */
    double most_sag;
    double usual_sag;   /* that the angles of the mesh suggest; few of its ridges suggest more */
    double facet_angle; /* radians; flats that meet more sharply have an edge between them */
    uint32_t *patch_of; /* by flat, or NONE */
    ARRAY(patch) patches;
    bool *is_corner;    /* by point: three flats meet there, or it is on an open border */
    bool *is_witness;   /* by corner of a triangle: it must lie on the surface; a point that was cut into a
                           facet need not */
    uint32_t *valences; /* by point: the flats that meet there */
    uint32_t *places;   /* by flat: for any function's own use */
    uint32_t *flat_visits, *point_visits, visit;
} patch_map;

/* patches.c */

/* With no patches yet. In scratch. */
patch_map patch_map_make(const flat_map *map, double tolerance, double most_sag, double facet_angle);
/* The flat across a side, if it goes on smoothly and in the same colour; otherwise NONE. */
uint32_t smooth_neighbour(const patch_map *all, uint32_t side);
/* How far the flat lies from the patch's shape; infinite if it is no facet of that. */
double flat_sag(const patch_map *all, const patch *candidate, uint32_t index);
/* The distinct witnesses of at most `most` of the flats, evenly picked. */
void collect_points(patch_map *all, index_array flats, uint32_t most, point_array *points);
/* Takes the flats from any other patch that has them. */
void add_patch(patch_map *all, patch found);
void give_up_patch(patch_map *all, uint32_t index);
/* Gives a patch the slivers in it, whose normals mean nothing. */
void absorb_slivers(patch_map *all);
/* A very narrow ring is several flats, since rounding tilts its triangles, and is then found as a cone. */
void flatten_level_cones(patch_map *all);

/* evidence.c */

/* What is nearer to a patch than this cannot be told from it. */
static inline double patch_noise(const patch_map *all, const patch *found)
{
    return 2 * found->residual + all->map->tolerance;
}

double usual_sag_of(const patch_map *all);
/* False if it sags much more than the angles between its facets say, and so swings between the points. Unless
 * it is `sure`, only its inner ridges count, and it must be like the whole mesh. */
bool has_likely_sag(patch_map *all, const patch *found, bool is_sure);
/* Whether its flats go round in a polygon with sharp corners, as those of a pyramid do. */
bool is_polygonal(patch_map *all, const patch *found);
/* The most that its flats sag, but for any that are meant to be flat. `sags` is in the order of the flats. */
double sag_of_facets(patch_map *all, const patch *found, const double *sags);

/* round_patches.c: cylinders, cones, spheres and tori. */
void find_round_patches(patch_map *all);
/* freeform_patches.c: splines, for the smooth regions that those leave. */
void find_freeform_patches(patch_map *all);
