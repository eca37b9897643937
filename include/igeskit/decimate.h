/* Fewer triangles, by quadric edge collapse. What is closed stays closed. No triangles come to cross. Borders
 * and the lines between colours or patches lose only points along their length. */
#ifndef IGESKIT_DECIMATE_H
#define IGESKIT_DECIMATE_H

#include "igeskit/mesh.h"

#ifdef __cplusplus
extern "C" {
#endif

/* 0 leaves a limit out. At least one of the first three is needed, and the work stops at the first it
 * reaches. */
typedef struct ik_decimate_options {
    size_t size;
    uint64_t triangles; /* to keep, of all placed bodies */
    double share;       /* the same, as a fraction of what there is, up to 1 */
    double max_error;   /* how far a point may lie from the plane of any triangle that it stands for */
    /* Edges whose normals differ by more degrees, up to 180, keep their corners whatever that costs
     * elsewhere. With 0 they are weighed with the rest. */
    double sharp_angle;
} ik_decimate_options;

IK_API void ik_decimate_options_init(ik_decimate_options *options, size_t size);

/* The surface moves by at most `max_error`, or without that by a fiftieth of each body's diagonal, and the
 * volume then by a twentieth, with a warning if the count is not reached. Thinner walls keep about half their
 * thickness or more. Instances stay instances, and normals are dropped. `error`, which may be null, gets the
 * distance between the two meshes, measured both ways at samples. The result does not refer to the given
 * mesh. */
IK_API ik_status ik_mesh_decimate(const ik_context *context, const ik_mesh *mesh,
                                  const ik_decimate_options *options, ik_mesh **result, double *error);

#ifdef __cplusplus
}
#endif
#endif
