/* Primitives and sweeps as B-reps. Every primitive is the sweep of a flat profile, and a sweep gives each
 * side the simplest surface that holds it: plane, cylinder, cone, sphere or torus before the general ones.
 *
 * The bodies are sewn and live in work->keep. As with imported ones, their regions are yet to be found. */
#pragma once

#include "kernel/faces/build_faces.h"
#include "kernel/topology/model.h"

typedef struct sweep {
    vec3 direction;  /* the whole shift, or the unit axis of a turn */
    vec3 axis_point; /* of a turn */
    double angle;    /* radians, up to FULL_TURN; 0 for a shift */
} sweep;

/* Where a body goes once it is made, and what its faces say of themselves. */
typedef struct construction {
    job *work;
    transform placement;          /* any affine map that is not singular */
    const attributes *attributes; /* in work->keep */
} construction;

/* Functions that give text give null on success, and otherwise what is wrong with their input. */

/* The path of a point; null if it does not move. */
const curve *sweep_point(arena *memory, const sweep *motion, vec3 point);
const char *sweep_wire(const construction *site, const sweep *motion, curve_span wire, body *result);
/* Only the surface of `profile` and its loops in space are read. */
const char *sweep_face(const construction *site, const sweep *motion, const loose_face *profile,
                       body *result);

/* Adds the face that a smooth piece sweeps, unless it has no area. */
void add_swept_side(job *work, const sweep *motion, curve_span piece, loose_body *faces);
/* The widest gap that a piece leaves in a turn of over a half that is not full; otherwise infinite. */
double sweep_slit_width(const sweep *motion, curve_span piece);
/* A placed face as a profile, with its geometry copied to work->keep. */
loose_face profile_of_face(job *work, const body *source, uint32_t index, const instance *placed);
/* Gives it loops of its own. */
void move_loose_face(job *work, loose_face *loose, const transform *map);

/* The face that curves in one plane bound, in any order; a closed chain inside another is a hole. */
const char *flat_face(job *work, const curve_span *outline, uint32_t count, loose_face *result);
/* Builds loose faces, which it moves by the placement, and sews them. */
const char *construct_body(const construction *site, loose_body faces);
/* The same, but sews no gap that is wider than `tolerance`, unless that is 0. */
const char *construct_body_within(const construction *site, loose_body faces, double tolerance);

typedef enum primitive_kind {
    PRIMITIVE_WEDGE,    /* x, y, z, and the length along x at the far y: a block if that is x */
    PRIMITIVE_CONE,     /* height along z, base radius, top radius: a cylinder if they are equal */
    PRIMITIVE_TORUS,    /* major and minor radius, about z */
    PRIMITIVE_ELLIPSOID /* three radii: a sphere if they are equal */
} primitive_kind;

typedef struct primitive {
    primitive_kind kind;
    double sizes[4];
} primitive;

const char *make_primitive(const construction *site, primitive shape, body *result);
/* A frame from a z axis and an x axis, which may be zero. */
const char *make_frame(vec3 origin, vec3 z_axis, vec3 x_axis, transform *frame);
