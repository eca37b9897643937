/* Healing: joins a model's loose faces into shells. */
#ifndef IGESKIT_HEAL_H
#define IGESKIT_HEAL_H

#include "igeskit/model.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ik_heal_options {
    size_t size;
    double tolerance;     /* every gap up to this is sewn, and no wider one; 0: measured from the model */
    double max_tolerance; /* no gap wider than this is sewn; 0: a share of each part's size */
} ik_heal_options;

/* Counts take a part once, however often it is placed. */
typedef struct ik_heal_result {
    size_t size;
    uint64_t free_edges_before, free_edges; /* edges with one face only */
    uint64_t sewn_edges, split_edges, collapsed_edges;
    uint64_t removed_faces; /* duplicates and slivers */
    double widest_gap;      /* that was sewn */
} ik_heal_result;

IK_API void ik_heal_options_init(ik_heal_options *options, size_t size);

/* `options` and `result` may be null; the caller sets result->size. On failure the model is unchanged. */
IK_API ik_status ik_model_heal(const ik_context *context, ik_model *model, const ik_heal_options *options,
                               ik_heal_result *result);

#ifdef __cplusplus
}
#endif
#endif
