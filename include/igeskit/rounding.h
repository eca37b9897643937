/* Mesh files hold 32-bit floats, which have about seven digits. Far from the origin that is too few. */
#ifndef IGESKIT_ROUNDING_H
#define IGESKIT_ROUNDING_H

#include "igeskit/mesh.h"
#include "igeskit/units.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ik_rounding_options {
    size_t size;
    ik_unit unit;      /* that the file is in; IK_UNIT_NONE means millimetres */
    double origin[3];  /* the point of the model that becomes 0, 0, 0 */
    bool finds_origin; /* takes a point with round coordinates near the model's centre instead */
    /* The file stores a repeated body once, in its own coordinates, as 3MF and glTF do. */
    bool keeps_instances;
    /* The mesh was made here, by meshing or a boolean, so what crosses in it is resolved. Without this, as
     * for a mesh that was read, crossings are neither looked for nor mended. */
    bool mends;
    /* The aspect limit that the mesh was made with, or 0. Triangles that miss it only once they are placed
     * and rounded get a `limit-missed` warning. */
    double max_aspect;
} ik_rounding_options;

typedef struct ik_rounding_result {
    size_t size;
    double origin[3];             /* that was taken from every point, in millimetres */
    double max_error;             /* no point is rounded by more millimetres than this */
    uint64_t collapsed_triangles; /* that rounding gives two equal corners; they are taken out */
    uint64_t crossing_triangles;  /* of closed bodies: those that still cross another, or have no area */
    /* Bodies that have such triangles, or that rounding moves by more than their chord, or changes in volume
     * by over 1%; and how many of them are closed. */
    uint64_t damaged_bodies, damaged_closed_bodies;
} ik_rounding_result;

IK_API void ik_rounding_options_init(ik_rounding_options *options, size_t size);

/* The last step before a mesh is written. It moves the mesh to the origin asked for, and replaces each body
 * that rounding harms by its rounded form, so that ik_mesh_get_facts describes the file. Damage by rounding
 * is told to the handler as a warning. Views of the bodies must be fetched again. `options` and `result` may
 * be null; the caller sets result->size. */
IK_API ik_status ik_mesh_round(const ik_context *context, ik_mesh *mesh, const ik_rounding_options *options,
                               ik_rounding_result *result);

#ifdef __cplusplus
}
#endif
#endif
