/* STL files. */
#ifndef IGESKIT_STL_H
#define IGESKIT_STL_H

#include "igeskit/mesh.h"
#include "igeskit/units.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ik_stl_options {
    size_t size;
    bool ascii;
    ik_unit unit;                  /* of the coordinates written; IK_UNIT_NONE means millimetres */
    size_t first_body, body_count; /* a count of 0 takes all from the first */
    const char *name;              /* for the header; may be null */
} ik_stl_options;

IK_API void ik_stl_options_init(ik_stl_options *options, size_t size);

/* Writes the placed bodies in model space, whole or not at all; "-" is standard output. A triangle with two
 * equal corners after rounding to 32 bits is left out. `options` may be null. */
IK_API ik_status ik_mesh_write_stl(const ik_context *context, const ik_mesh *mesh, const char *path,
                                   const ik_stl_options *options);

#ifdef __cplusplus
}
#endif
#endif
