/* A body made ready for searching: its faces and edges as elements, in box trees. */
#pragma once

#include "kernel/query/contacts.h"
#include "kernel/query/face_region.h"

typedef struct figure {
    const body *body;
    face_region *faces;
    element *edges;         /* a degenerate one has no cells */
    body_counts first, end; /* of what belongs to the figure */
    box_tree face_tree, edge_tree;
    box3 box;
} figure;

/* It lives in work->keep, and refers to the body. */
figure figure_make(job *work, const body *solid);
/* One of the bodies that were appended to make the whole. */
figure figure_part(arena *memory, const figure *whole, body_counts first, body_counts end);

/* Prepares only the listed faces of `whole` and their edges, which then make a figure together. `whole`
 * starts as figure_unprepared. The lists of several calls have no edge in common. */
figure figure_unprepared(arena *memory, const body *solid);
figure figure_of_faces(job *work, const figure *whole, index_array faces);

/* Of faces and edges that are prepared already. */
figure figure_of_members(arena *memory, const figure *whole, index_array edges, index_array faces);
/* The faces and edges of a figure whose boxes overlap `box`. */
figure figure_near_box(arena *memory, const figure *shape, box3 box);

/* What is this near is the same: it follows the smaller of two figures, as far as the digits of both allow.
 */
double default_tolerance(box3 first, box3 second);

/* Unit vectors that are spread over all directions and line up with no design. */
vec3 skew_direction(int number);

/* That of rays which tell which side of faces something is on: as fine as the box's coordinates allow. */
double classifying_tolerance(box3 box);

typedef struct ray_hit {
    double distance;
    uint32_t face;
    spot at;
    contact_kind kind;
    bool is_on_edge; /* or so near it that a gap could matter */
    bool is_in_face;
} ray_hit;

typedef ARRAY(ray_hit) ray_hit_array;

/* All the hits, nearest first; `direction` is a unit vector. */
ray_hit_array figure_cast_ray(arena *memory, const figure *target, vec3 origin, vec3 direction,
                              double tolerance);
/* Whether a point that lies on no face is in a solid region. The body's regions must have been found. */
bool figure_encloses(arena *scratch, const figure *target, vec3 point);
/* A face that comes within `tolerance` of the point, or NONE. */
uint32_t figure_face_at(const figure *target, vec3 point, double tolerance, spot *found);
