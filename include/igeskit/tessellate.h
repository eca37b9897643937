/* From a model to triangles. Faces that share an edge share its vertices, so a closed shell gives a closed
 * mesh, facing outward. */
#ifndef IGESKIT_TESSELLATE_H
#define IGESKIT_TESSELLATE_H

#include "igeskit/mesh.h"
#include "igeskit/model.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef enum ik_mesh_extra {
    IK_MESH_POINT_IDS = 1 /* `edge_ids` and `vertex_ids` of ik_mesh_body */
} ik_mesh_extra;

/* 0 leaves a limit out, and the strictest one wins. With none of the first three: relative 0.0005, angle 15.
 */
typedef struct ik_tessellate_options {
    size_t size;
    double chord;      /* distance between mesh and surface */
    double relative;   /* the same, as a fraction of the body's diagonal */
    double angle;      /* between a facet's normal and the surface's, below 90 */
    double max_edge;   /* longest side of a triangle */
    double min_edge;   /* nothing is divided into sides shorter than this, whatever the other limits ask */
    double max_aspect; /* a triangle's longest side over the height on it; 4 or more */
    bool normals;      /* keep the true normal at each corner */
    uint64_t extras;   /* a sum of ik_mesh_extra */
} ik_tessellate_options;

IK_API void ik_tessellate_options_init(ik_tessellate_options *options, size_t size);

/* CSG trees are evaluated on the meshes of their operands. `options` may be null. The mesh does not refer to
 * the model. A model with no face is IK_ERROR_EMPTY. */
IK_API ik_status ik_model_tessellate(const ik_context *context, const ik_model *model,
                                     const ik_tessellate_options *options, ik_mesh **mesh);

#ifdef __cplusplus
}
#endif
#endif
