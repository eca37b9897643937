/* Removing faces from a solid. Their neighbours are extended until they meet again, so no new surface is
 * made. Holes and fillets can be found by size, whatever kind of surface they were written as. */
#ifndef IGESKIT_DEFEATURE_H
#define IGESKIT_DEFEATURE_H

#include "igeskit/body.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef enum ik_feature_kind {
    IK_FEATURE_CHOSEN, /* given faces that hang together */
    IK_FEATURE_HOLE,   /* with its floor or tip, its narrower steps, and the countersinks at its mouths */
    IK_FEATURE_FILLET  /* a chain of fillets that continue each other, with its corner faces */
} ik_feature_kind;

/* It lasts for one call of the handler. A part that is placed several times tells of its features once. */
typedef struct ik_feature {
    size_t size;
    ik_feature_kind kind;
    int is_removed;
    double measure;     /* a hole's diameter or a fillet's radius, in millimetres; otherwise 0 */
    double point[3];    /* where it is, in model space */
    const ik_id *faces; /* in the given model */
    size_t face_count;
    const char *reason; /* why it stays, and where; null if it went or was not tried */
} ik_feature;

typedef void ik_feature_handler(const ik_feature *feature, void *data);

/* At least one of the faces, the diameter and the radius is needed. */
typedef struct ik_defeature_options {
    size_t size;
    const ik_id *faces; /* a curved one brings its neighbours on the same surface */
    size_t face_count;
    double hole_diameter;        /* round holes up to this; 0 for none */
    double fillet_radius;        /* fillets and rounds up to this; 0 for none */
    ik_feature_handler *handler; /* hears of each feature, on the calling thread; may be null */
    void *handler_data;
    int only_finds; /* nothing is removed, and the result is a copy */
} ik_defeature_options;

IK_API void ik_defeature_options_init(ik_defeature_options *options, size_t size);

/* The model should be healed. If the given faces cannot all go, that is IK_ERROR_GEOMETRY, and the diagnostic
 * names the place. A hole or fillet that cannot go stays, with the warning `feature-kept`. Faces that are
 * extended keep their ids, and those that come to meet on one surface become one. The result does not refer
 * to the given model. */
IK_API ik_status ik_model_defeature(const ik_context *context, const ik_model *model,
                                    const ik_defeature_options *options, ik_model **result);

#ifdef __cplusplus
}
#endif
#endif
