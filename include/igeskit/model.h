/* A model: parts, each a boundary representation, and placed instances of them. */
#ifndef IGESKIT_MODEL_H
#define IGESKIT_MODEL_H

#include "igeskit/core.h"
#include "igeskit/units.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ik_model ik_model;

/* Faces, wires and points count a part once, however often it is placed. */
typedef struct ik_model_facts {
    size_t size;
    uint64_t parts, instances;
    uint64_t faces, wires, points;
    uint64_t lost_faces; /* in the input, but not built */
    /* Entities that stood in the input and were passed over: blanked ones; curves and points that were not
     * asked for; and annotation, views and the like. */
    uint64_t blanked_entities, skipped_wires, other_entities;
    ik_unit unit;                   /* of the input; the model itself is in millimetres */
    uint64_t construction_entities; /* passed over too: construction geometry */
} ik_model_facts;

/* The caller sets facts->size. */
IK_API ik_status ik_model_get_facts(const ik_model *model, ik_model_facts *facts);
IK_API void ik_model_destroy(ik_model *model);

#ifdef __cplusplus
}
#endif
#endif
