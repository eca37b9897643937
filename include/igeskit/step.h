/* STEP output: ISO 10303-21 text in the schema of AP214. STEP is not read. */
#ifndef IGESKIT_STEP_H
#define IGESKIT_STEP_H

#include "igeskit/model.h"
#include "igeskit/sink.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ik_step_file_options {
    size_t size;
    ik_unit unit;                      /* IK_UNIT_NONE keeps the unit of the input */
    bool nurbs;                        /* every curve and surface as a B-spline */
    bool flatten;                      /* a copy in model space for each instance */
    double tolerance;                  /* of what has to be fitted; 0 is a millionth of each part's size */
    const char *name;                  /* of the top product, where the model gives it none; may be null */
    const char *author, *organization; /* for the header; may be null */
} ik_step_file_options;

IK_API void ik_step_file_options_init(ik_step_file_options *options, size_t size);

/* Solids with their voids, open sheets, wires and points, with assemblies, names, colours and levels. Faces
 * are written as they are joined, so heal the model first. The file appears whole or not at all; "-" is
 * standard output; `options` may be null. A model with no shapes gives IK_ERROR_EMPTY. */
IK_API ik_status ik_model_write_step(const ik_context *context, const ik_model *model, const char *path,
                                     const ik_step_file_options *options);
IK_API ik_status ik_model_write_step_to(const ik_context *context, const ik_model *model, ik_sink *sink,
                                        const ik_step_file_options *options);

#ifdef __cplusplus
}
#endif
#endif
