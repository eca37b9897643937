/* Chains that share a plane, in that plane's coordinates, and which of them lie inside which. */
#pragma once

#include "kernel/construct/chain.h"
#include "kernel/faces/build_faces.h"

typedef struct plane_chain {
    chain links; /* at z = 0 */
    chain_samples samples;
    box3 box;
    uint32_t container; /* the smallest closed chain round it, or NONE */
    bool is_hole;
    uint32_t number; /* among the chains that were sorted */
} plane_chain;

typedef struct drawing {
    transform frame; /* from the plane to model space */
    ARRAY(plane_chain) chains;
    bool has_contact; /* of two closed chains: they cross, or run along each other */
    vec3 contact;     /* in model space */
} drawing;

typedef ARRAY(drawing) drawing_array;

typedef enum flatness { IS_STRAIGHT, IS_FLAT, IS_WARPED } flatness;

/* The plane that the samples come nearest to; for IS_WARPED, its origin is the sample farthest from it. */
flatness fit_plane(chain_samples samples, transform *frame);

/* Sorts chains by plane, and fails the job for one that has none. Normals lean towards `up`, which also
 * settles the plane of a straight line; if it is zero, towards z, or else y, or else x. */
drawing_array sort_into_planes(job *work, chain_array chains, vec3 up);
/* Finds the containers of the closed chains, and turns each to have the material on its left. Chains that
 * cross do not contain each other. Fails the job for one that crosses itself or encloses nothing. */
void nest_chains(job *work, drawing *sheet);
/* How often a closed chain runs counter-clockwise round a point that is not on it. */
int chain_winding(const plane_chain *ring, vec3 point);
/* In model space, the faces that nested chains bound. Fails the job if any is open, or two cross. */
void add_drawing_faces(job *work, const drawing *sheet, loose_body *faces);
