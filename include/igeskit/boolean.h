/* Booleans on the exact faces of models: solids, sheets, wires and points in any mix. Heal the models first.
 *
 * A result is checked before it is given out. If it is not sound the call gives IK_ERROR_GEOMETRY, and the
 * handler is told which faces are at fault. */
#ifndef IGESKIT_BOOLEAN_H
#define IGESKIT_BOOLEAN_H

#include "igeskit/model.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef enum ik_boolean_operation {
    IK_BOOLEAN_UNION = 1,
    IK_BOOLEAN_INTERSECT = 2,
    IK_BOOLEAN_SUBTRACT = 3,
    IK_BOOLEAN_XOR = 4,
    IK_BOOLEAN_MERGE = 5,   /* keeps everything, as one non-manifold part with regions */
    IK_BOOLEAN_IMPRINT = 6, /* the first, with edges where the second meets it */
    IK_BOOLEAN_SLICE = 7,   /* the first, cut by the faces of the second: a part for each piece */
    IK_BOOLEAN_SEPARATE = 8 /* a part for each region of the merge */
} ik_boolean_operation;

typedef struct ik_boolean_options {
    size_t size;
    /* What is this near is the same, besides the gaps that the models have; 0 is a millionth of the smaller
     * operand's size. */
    double tolerance;
    bool keeps_splits; /* faces that lie on one surface are not joined again */
} ik_boolean_options;

IK_API void ik_boolean_options_init(ik_boolean_options *options, size_t size);

/* Colours and names follow their faces. A result with nothing in it is IK_ERROR_EMPTY. `options` may be null.
 * So may `second`, to unite, merge or separate the bodies of `first`. The result refers to neither operand.
 */
IK_API ik_status ik_model_boolean(const ik_context *context, ik_boolean_operation operation,
                                  const ik_model *first, const ik_model *second,
                                  const ik_boolean_options *options, ik_model **result);

/* Cuts by the whole plane through a point. With `keeps_both` that is IK_BOOLEAN_SLICE; otherwise only what
 * lies behind the plane is kept, on the side that `normal` points away from. */
IK_API ik_status ik_model_slice(const ik_context *context, const ik_model *model, const double point[3],
                                const double normal[3], bool keeps_both, const ik_boolean_options *options,
                                ik_model **result);

/* Turns each CSG tree into exact faces, which exporting and measuring need. A tree that gives no sound result
 * is told to the handler as an error and left out; the call fails only if that leaves nothing. */
IK_API ik_status ik_model_evaluate_trees(const ik_context *context, ik_model *model,
                                         const ik_boolean_options *options);

#ifdef __cplusplus
}
#endif
#endif
