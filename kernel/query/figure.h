/* A body made ready for searching: its faces and edges as elements, in box trees. */
#pragma once

#include "kernel/query/contacts.h"
#include "kernel/query/face_region.h"

typedef struct figure {
    const body *body;
    face_region *faces;
    element *edges; /* a degenerate one has no cells */
    box_tree face_tree, edge_tree;
    box3 box;
} figure;

/* It lives in work->keep, and refers to the body. */
figure figure_make(job *work, const body *solid);
/* The same figure, of which searches find only some faces and no edges. */
figure figure_of_faces(arena *memory, const figure *whole, uint32_t first, uint32_t count);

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
