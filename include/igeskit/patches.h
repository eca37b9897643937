/* The patches of a mesh: named sets of triangles, as tessellate.h makes them and as text STL holds them. */
#ifndef IGESKIT_PATCHES_H
#define IGESKIT_PATCHES_H

#include "igeskit/mesh.h"

#ifdef __cplusplus
extern "C" {
#endif

/* A mesh with a body for what each body has of each patch, under the patch's name. Those of one patch come
 * together, in the order of the names. A body with no patches counts as one, under its own name. Points and
 * placements keep their values, so the pieces meet exactly in any file. They keep their colours and faces. */
IK_API ik_status ik_mesh_separate_patches(const ik_context *context, const ik_mesh *mesh, ik_mesh **result);

#ifdef __cplusplus
}
#endif
#endif
