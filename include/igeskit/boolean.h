/* Booleans on the exact faces of models: solids, sheets, wires and points in any mix. Heal the models first.
 *
 * A result is checked before it is given out. If it is not sound the call gives IK_ERROR_GEOMETRY, and the
 * handler is told which faces are at fault. */
#ifndef IGESKIT_BOOLEAN_H
#define IGESKIT_BOOLEAN_H

#include "igeskit/model.h"
#include "igeskit/operations.h"

#ifdef __cplusplus
extern "C" {
#endif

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
#ifdef IK_DETAIL_CHECK_OPERATION
#define ik_model_boolean(context, operation, ...)                                                            \
    ik_model_boolean(context,                                                                                \
                     (IK_DETAIL_CHECK_OPERATION(operation, ik_boolean_operation, ik_operation, "IK_",        \
                                                models_take_IK_BOOLEAN_UNION_and_the_like),                  \
                      operation),                                                                            \
                     __VA_ARGS__)
#endif

/* Cuts by the whole plane through a point. With `keeps_both` that is IK_BOOLEAN_SLICE; otherwise only what
 * lies behind the plane is kept, on the side that `normal` points away from. */
IK_API ik_status ik_model_slice(const ik_context *context, const ik_model *model, const double point[3],
                                const double normal[3], bool keeps_both, const ik_boolean_options *options,
                                ik_model **result);

/* Turns each CSG tree into exact faces, which exporting and measuring need. A tree that gives no sound result
 * is told to the handler as an error and left out; the call fails only if that leaves nothing. */
IK_API ik_status ik_model_evaluate_trees(const ik_context *context, ik_model *model,
                                         const ik_boolean_options *options);

/* Solids fit where a curved face of one lies on a face of another, as a pin does in its hole. Their meshes
 * differ there by up to the chord, so a boolean of the meshes leaves slits, and the exact one should come
 * first. This tells whether any two solids of the models fit, the operands of their trees included. */
IK_API ik_status ik_models_fit(const ik_context *context, const ik_model *const *models, size_t count,
                               bool *fit);
/* Before meshing: as ik_model_evaluate_trees, for the trees with operands that fit. One that gives no sound
 * result stays a tree, with a warning. */
IK_API ik_status ik_model_evaluate_fitting_trees(const ik_context *context, ik_model *model,
                                                 const ik_boolean_options *options);

#ifdef __cplusplus
}
#endif
#endif
