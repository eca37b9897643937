/* STL files. */
#ifndef IGESKIT_STL_H
#define IGESKIT_STL_H

#include "igeskit/document.h"
#include "igeskit/mesh.h"
#include "igeskit/sink.h"
#include "igeskit/units.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The two ways in which binary STL holds a colour for each facet. */
typedef enum ik_stl_colors {
    IK_STL_COLORS_NONE = 0,
    IK_STL_COLORS_VISCAM = 1,     /* also SolidView's */
    IK_STL_COLORS_MATERIALISE = 2 /* with COLOR= and a default in the header */
} ik_stl_colors;

/* What an STL file says of itself. */
typedef struct ik_stl_facts {
    size_t size;
    bool ascii, has_colors;
    uint64_t solids, facets;   /* as the file has them */
    uint64_t collapsed_facets; /* with two equal corners; they are left out */
    char title[128];           /* its header, or the name of its first solid; UTF-8 */
    ik_stl_colors colors;
} ik_stl_facts;

/* Both read text or binary, told by content, plain or in gzip; "-" is standard input. Equal points are
 * joined, and each connected piece is a body. The corners' order gives a facet's side, so normals are not
 * read. Damage that costs some facets is told to the handler as an error, and the call succeeds. `unit` is
 * that of the coordinates; IK_UNIT_NONE means millimetres. `facts` may be null; the caller sets its size. */
IK_API ik_status ik_mesh_read_stl(const ik_context *context, const char *path, ik_unit unit, ik_mesh **mesh,
                                  ik_stl_facts *facts);
IK_API ik_status ik_mesh_read_stl_memory(const ik_context *context, const void *bytes, size_t length,
                                         ik_unit unit, ik_mesh **mesh, ik_stl_facts *facts);

/* Both read IGES or STL, whichever is there: they set `*document` or `*mesh`, and the other to null. */
IK_API ik_status ik_read_file(const ik_context *context, const char *path, const ik_read_options *options,
                              ik_document **document, ik_mesh **mesh, ik_stl_facts *facts);
IK_API ik_status ik_read_memory(const ik_context *context, const void *bytes, size_t length,
                                const ik_read_options *options, ik_document **document, ik_mesh **mesh,
                                ik_stl_facts *facts);

typedef struct ik_stl_options {
    size_t size;
    bool ascii;
    ik_unit unit;                  /* of the coordinates written; IK_UNIT_NONE means millimetres */
    size_t first_body, body_count; /* a count of 0 takes all from the first */
    const char *name;              /* for the header; may be null */
    ik_stl_colors colors;          /* for binary */
    /* For text: a solid for each name of a patch, or of a body that has no patches. `name` is for what has
     * none. */
    bool named_solids;
} ik_stl_options;

IK_API void ik_stl_options_init(ik_stl_options *options, size_t size);

/* Writes the placed bodies in model space, whole or not at all; "-" is standard output. A triangle with two
 * equal corners after rounding to 32 bits is left out. `options` may be null. */
IK_API ik_status ik_mesh_write_stl(const ik_context *context, const ik_mesh *mesh, const char *path,
                                   const ik_stl_options *options);
IK_API ik_status ik_mesh_write_stl_to(const ik_context *context, const ik_mesh *mesh, ik_sink *sink,
                                      const ik_stl_options *options);

#ifdef __cplusplus
}
#endif
#endif
