/* Copies of a mesh. Neither refers to the original. */
#ifndef IGESKIT_MESH_COPIES_H
#define IGESKIT_MESH_COPIES_H

#include "igeskit/mesh.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Instances stay instances. */
IK_API ik_status ik_mesh_copy(const ik_context *context, const ik_mesh *mesh, ik_mesh **copy);

/* One body in model space, for callers that want one array of points and one of triangles. Those of each body
 * follow those of the last, and none are joined. A mirrored body's triangles are turned, so that all face
 * outward. Each triangle keeps its entity and face id, and nothing else. */
IK_API ik_status ik_mesh_flatten(const ik_context *context, const ik_mesh *mesh, ik_mesh **result);

#ifdef __cplusplus
}
#endif
#endif
