/* A model: parts, each a boundary representation, and placed instances of them. */
#ifndef IGESKIT_MODEL_H
#define IGESKIT_MODEL_H

#include "igeskit/core.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ik_model ik_model;

IK_API void ik_model_destroy(ik_model *model);

#ifdef __cplusplus
}
#endif
#endif
