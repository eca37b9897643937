/* Mesh files other than STL. Each appears whole or not at all; "-" is standard output; `options` may be null.
 */
#ifndef IGESKIT_MESH_FILES_H
#define IGESKIT_MESH_FILES_H

#include "igeskit/mesh.h"
#include "igeskit/sink.h"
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

/* Unit, names, colours and instances. The unit is um, mm, cm, m, in or ft. Loads libxml2 and minizip. A
 * body that is no sound solid is written as it is, with a warning. */
IK_API ik_status ik_mesh_write_3mf(const ik_context *context, const ik_mesh *mesh, const char *path,
                                   const ik_mesh_file_options *options);
IK_API ik_status ik_mesh_write_3mf_to(const ik_context *context, const ik_mesh *mesh, ik_sink *sink,
                                      const ik_mesh_file_options *options);
/* Binary glTF 2.0, in metres with Y up: names, colours, instances, and normals where the mesh has them. */
IK_API ik_status ik_mesh_write_glb(const ik_context *context, const ik_mesh *mesh, const char *path,
                                   const ik_mesh_file_options *options);
IK_API ik_status ik_mesh_write_glb_to(const ik_context *context, const ik_mesh *mesh, ik_sink *sink,
                                      const ik_mesh_file_options *options);
/* Names and normals. Colours go to a second file, whose extension is .mtl, if `path` ends in .obj. Both
 * appear, or neither. */
IK_API ik_status ik_mesh_write_obj(const ik_context *context, const ik_mesh *mesh, const char *path,
                                   const ik_mesh_file_options *options);
/* The same. Where the mesh has colours they go to `materials`, unless that is null, and the OBJ refers to it
 * by its name less any folders, which must be one word. Otherwise `materials` is left alone. */
IK_API ik_status ik_mesh_write_obj_to(const ik_context *context, const ik_mesh *mesh, ik_sink *sink,
                                      ik_sink *materials, const ik_mesh_file_options *options);
/* The path of the second file that ik_mesh_write_obj would write. Fills `buffer` and gives the length as
 * snprintf does; 0 if there is to be no such file. */
IK_API size_t ik_mesh_obj_materials_path(const ik_mesh *mesh, const char *path, char *buffer, size_t size);
/* Colours by face. */
IK_API ik_status ik_mesh_write_ply(const ik_context *context, const ik_mesh *mesh, const char *path,
                                   const ik_mesh_file_options *options);
IK_API ik_status ik_mesh_write_ply_to(const ik_context *context, const ik_mesh *mesh, ik_sink *sink,
                                      const ik_mesh_file_options *options);

#ifdef __cplusplus
}
#endif
#endif
