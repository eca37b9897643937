/* Copying, moving and assembling models. A matrix is three rows of R1 R2 R3 T, and must not be singular. */
#ifndef IGESKIT_ASSEMBLY_H
#define IGESKIT_ASSEMBLY_H

#include "igeskit/model.h"

#ifdef __cplusplus
extern "C" {
#endif

/* A model with nothing in it, for ik_model_add. */
IK_API ik_status ik_model_create(const ik_context *context, ik_model **model);
/* With the same ids and history. It does not refer to the original. */
IK_API ik_status ik_model_copy(const ik_context *context, const ik_model *model, ik_model **copy);

/* Parts that lie in model space itself move; those of subassemblies get new placements. A mirror leaves each
 * solid's normals outward. */
IK_API ik_status ik_model_transform(const ik_context *context, ik_model *model, const double rows[12]);

/* Adds one copy of `component` as a subassembly, placed by each of `count` matrices. With a count of 0 it
 * stays where it is. `name` may be null. Its ids of each kind are raised by the highest that `model` has
 * given, and its history leads to the old ones (body.h). Nothing is sewn or united. */
IK_API ik_status ik_model_add(const ik_context *context, ik_model *model, const ik_model *component,
                              const double *placements, size_t count, const char *name);

#ifdef __cplusplus
}
#endif
#endif
