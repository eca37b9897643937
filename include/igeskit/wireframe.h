/* A model's curves, points and the edges of its faces, as polylines in OBJ, SVG or DXF. */
#ifndef IGESKIT_WIREFRAME_H
#define IGESKIT_WIREFRAME_H

#include "igeskit/model.h"
#include "igeskit/sink.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The limits are as for tessellation: 0 leaves one out, and with none of the first three, relative is 0.0005
 * and angle 15. */
typedef struct ik_wireframe_options {
    size_t size;
    double chord;    /* distance between polyline and curve */
    double relative; /* the same, as a fraction of the part's diagonal */
    double angle;    /* between a segment and the curve's tangent, below 90 */
    double max_edge; /* longest segment */
    ik_unit unit;    /* of the coordinates written; IK_UNIT_NONE means millimetres */
    /* SVG: from the model toward the eye, with z up, or y up when looking along z. All zero looks straight at
     * a model that is flat along an axis, and at any other from (1, -1, 1). DXF is flattened likewise, but
     * all zero keeps it in space. */
    double view[3];
} ik_wireframe_options;

IK_API void ik_wireframe_options_init(ik_wireframe_options *options, size_t size);

/* All write whole or not at all; "-" is standard output. `options` may be null. */
IK_API ik_status ik_model_write_obj_wireframe(const ik_context *context, const ik_model *model,
                                              const char *path, const ik_wireframe_options *options);
IK_API ik_status ik_model_write_obj_wireframe_to(const ik_context *context, const ik_model *model,
                                                 ik_sink *sink, const ik_wireframe_options *options);
/* At full size, with no line hidden. */
IK_API ik_status ik_model_write_svg(const ik_context *context, const ik_model *model, const char *path,
                                    const ik_wireframe_options *options);
IK_API ik_status ik_model_write_svg_to(const ik_context *context, const ik_model *model, ik_sink *sink,
                                       const ik_wireframe_options *options);
/* Release 12, with a layer for each level. Lines, and arcs that lie level, stay exact. */
IK_API ik_status ik_model_write_dxf(const ik_context *context, const ik_model *model, const char *path,
                                    const ik_wireframe_options *options);
IK_API ik_status ik_model_write_dxf_to(const ik_context *context, const ik_model *model, ik_sink *sink,
                                       const ik_wireframe_options *options);

#ifdef __cplusplus
}
#endif
#endif
