/* Mesh files other than STL. Each appears whole or not at all; "-" is standard output; `options` may be null.
 */
#ifndef IGESKIT_MESH_FILES_H
#define IGESKIT_MESH_FILES_H

#include "igeskit/mesh.h"
#include "igeskit/units.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ik_mesh_file_options {
    size_t size;
    ik_unit unit; /* of the coordinates written; IK_UNIT_NONE means millimetres. glTF is always in metres */
    const char *name; /* of the whole, and of bodies that have none; may be null */
    bool ascii;       /* PLY as text */
} ik_mesh_file_options;

IK_API void ik_mesh_file_options_init(ik_mesh_file_options *options, size_t size);

/* Unit, names, colours and instances. The unit is um, mm, cm, m, in or ft. Loads libxml2 and minizip. */
IK_API ik_status ik_mesh_write_3mf(const ik_context *context, const ik_mesh *mesh, const char *path,
                                   const ik_mesh_file_options *options);
/* Binary glTF 2.0, in metres with Y up: names, colours, instances, and normals where the mesh has them. */
IK_API ik_status ik_mesh_write_glb(const ik_context *context, const ik_mesh *mesh, const char *path,
                                   const ik_mesh_file_options *options);
/* Names and normals. Colours go to a second file, whose extension is .mtl, if `path` ends in .obj. */
IK_API ik_status ik_mesh_write_obj(const ik_context *context, const ik_mesh *mesh, const char *path,
                                   const ik_mesh_file_options *options);
/* Colours by face. */
IK_API ik_status ik_mesh_write_ply(const ik_context *context, const ik_mesh *mesh, const char *path,
                                   const ik_mesh_file_options *options);

#ifdef __cplusplus
}
#endif
#endif
