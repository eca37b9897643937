/* From the faces' first meshes to even ones. Faces that share an edge or a solid are one piece; each piece
 * becomes a guide, is meshed anew on it, and is dealt back to its faces. */
#pragma once

#include "kernel/tessellate/even/remesher.h"
#include "kernel/tessellate/face_choices.h"
#include "kernel/tessellate/mesher.h"

/* Of an equilateral triangle with sides of 1. */
#define EQUILATERAL_AREA 0.433
/* Sizes are this fraction of the longest side that would do, since sides vary about them. */
#define CURVED_SIZE_FRACTION 0.85

/* An equilateral triangle with sides h on a sphere of radius r tilts by h / (r root 3). */
static inline double size_for_angle(double angle, double curvature)
{
    return CURVED_SIZE_FRACTION * sqrt(3) * angle / curvature;
}

/* Some parts of a model that follow each other. */
typedef struct part_range {
    const ik_model *model;
    body_mesh *meshes; /* of all its parts */
    uint32_t first, end;
} part_range;

enum { EVEN_TRIES = 5 };

/* Replaces the faces' meshes of each part, in work->keep. They must have normals and parameters.
 *
 * Triangles seldom cross, so the first call does not look for that. A second, after the parts have been
 * shaped, does those pieces again in which some did. Later ones narrow the chord where a wall is still
 * pierced, and the last settles for what there is. */
void even_faces(job *work, const part_range *parts, const face_choices *choices, double eye_reach, int tries);

/* What the pieces of one part share. */
typedef struct even_part {
    const part *source;
    body_mesh *mesh;
    const face_choices *choices;
    ARRAY(const instance *) instances;
    const bool *is_reversed; /* these by face */
    double *sizes;           /* infinite unless the mesh is even */
    uint32_t *places;        /* in its piece */
    double eye_reach;        /* the distance from the eye within which the sizes hold; 0 if there is no eye */
} even_part;

/* In the model, by the part's first instance. */
static inline vec3 placed_point(const even_part *owner, vec3 point)
{
    return owner->instances.count ? transform_point(&owner->instances.items[0]->placement, point) : point;
}

typedef struct even_piece {
    const even_part *owner;
    index_array faces;
    double chord;
    even_limits limits;
    uint32_t point_count;
    bool is_uncrossed; /* as in the limits */
} even_piece;

/* even_sizes.c */
double find_eye_reach(const ik_model *model, const body_mesh *meshes, const ik_tessellate_options *options);
double least_eye_reach(const even_part *owner);
void set_even_limits(job *work, even_piece *piece);
/* How many times the sizes and the chord have grown at a point, by its distance from the eye. */
double eye_coarsening(const even_part *owner, vec3 point);

/* make_guide.c: in scratch. */
guide guide_of_piece(job *work, const even_piece *piece);
/* slender_faces.c: lowers their finest bend. */
void find_slender_faces(job *work, const even_piece *piece, guide *g);
/* deal_triangles.c */
void deal_triangles(job *work, const even_piece *piece, const remesher *r);
