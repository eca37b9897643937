/* A carrier is the whole surface that a face is cut from: the plane, quadric or torus that it lies on,
 * however that was written, or else its own surface, extended. */
#pragma once

#include "kernel/geometry/analytic.h"
#include "kernel/geometry/recognise.h"
#include "kernel/topology/body.h"

/* Faces whose normals differ by less than this sine are tangent. */
#define SMOOTH_JOINT_SINE 0.04

typedef struct carrier {
    const surface *surface;  /* null until it is made */
    analytic form;           /* of no kind for a freeform face */
    double outward;          /* 1 if the surface's normal points out of the solid, else -1 */
    surface_samples samples; /* of the face, with outward normals */
    const vec2 *places;      /* of the samples, on the face's own surface */
    double size;             /* of the face */
    double tolerance;        /* how well the face is known */
} carrier;

/* It lives in work->keep. A freeform surface is extended by `extension` on each side. */
carrier carrier_of_face(job *work, const body *solid, uint32_t face_index, double body_size,
                        double extension);
/* Whether they are one surface, with the solid on the same side. */
bool carriers_agree(const carrier *a, const carrier *b);
/* The plane, quadric or torus that the face lies on to within a fraction of its size; or one of no kind. */
analytic carrier_rough_form(arena *scratch, const carrier *face_carrier, double fraction);

typedef struct probe {
    vec2 uv;
    vec3 normal;   /* outward */
    double height; /* of the point above the tangent plane at its foot */
    double miss;   /* how far the point lies beside that normal, as it does beyond the surface's end */
} probe;

/* Parameters from which to probe a point near the face. */
vec2 carrier_seed(const carrier *face_carrier, vec3 point);
probe carrier_probe(const carrier *face_carrier, vec3 point, vec2 seed);

/* A point where two carriers meet. */
typedef struct joint_point {
    vec3 point;
    vec2 uv[2];
    vec3 across; /* the cross product of their normals */
    double gap;  /* to the farther one */
} joint_point;

/* Moves a point to the curve in which two carriers meet, by the shortest way. Where they are tangent it only
 * moves along their normal. False if it leaves either. */
bool settle_on_both(const carrier *const sides[2], joint_point *at, double tolerance);
joint_point joint_point_near(const carrier *const sides[2], vec3 point);
