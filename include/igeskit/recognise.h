/* From a mesh back to the surfaces that it was made from. */
#ifndef IGESKIT_RECOGNISE_H
#define IGESKIT_RECOGNISE_H

#include "igeskit/mesh.h"
#include "igeskit/model.h"

#ifdef __cplusplus
extern "C" {
#endif

/* 0 gives each its default. */
typedef struct ik_recognise_options {
    size_t size;
    double tolerance;     /* how far points may lie from a surface; 1e-5, then 1e-4 of a body's diagonal */
    double max_deviation; /* how far the facets between them may; 0.005 of the diagonal */
    double facet_angle;   /* facets that meet at more degrees than this keep their edge, up to 75; 32 */
} ik_recognise_options;

typedef struct ik_recognise_result {
    size_t size;
    uint64_t planes, cylinders, cones, spheres, tori, splines; /* facets that stay count as planes */
    uint64_t left_faceted; /* surfaces that were found, but made no sound face */
    double deviation;      /* the farthest that a curved face or edge lies from its facets */
} ik_recognise_result;

IK_API void ik_recognise_options_init(ik_recognise_options *options, size_t size);

/* As ik_model_from_mesh, but facets that lie on a cylinder, cone, sphere, torus or gentle spline become one
 * face. Each face is checked against its facets; where it fails they are kept, with a warning. Repair the
 * mesh first. `options` and `result` may be null; the caller sets the size of `result`. */
IK_API ik_status ik_model_recognise_mesh(const ik_context *context, const ik_mesh *mesh,
                                         const ik_recognise_options *options, ik_model **model,
                                         ik_recognise_result *result);

#ifdef __cplusplus
}
#endif
#endif
