/* Exact measures of a model's bodies, by quadrature over its curves and surfaces. Heal the model first:
 * only a closed shell has a volume. */
#ifndef IGESKIT_MEASURE_H
#define IGESKIT_MEASURE_H

#include "igeskit/model.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ik_measurement ik_measurement;

typedef enum ik_body_kind {
    IK_BODY_WIRES = 1, /* all the curves and points of a part that stand alone */
    IK_BODY_SHEET = 2, /* connected faces that enclose nothing */
    IK_BODY_SOLID = 3  /* with its cavities */
} ik_body_kind;

/* Of one placed body, in model space. */
typedef struct ik_measures {
    size_t size;
    ik_body_kind kind;
    const char *name; /* empty where there is none; lives as long as the measurement */
    int32_t entity;   /* the DE number of its first face, curve or point */
    uint64_t faces;
    double low[3], high[3];
    double length; /* of its wires or edges, seams left out */
    double area, volume;
    /* At unit density: over a solid's volume, a sheet's area, or the length of wires. */
    double centroid[3];
    double inertia[6]; /* the tensor about the centroid: xx, yy, zz, xy, yz, zx; xy is minus the integral */
} ik_measures;

/* The measurement does not refer to the model. */
IK_API ik_status ik_model_measure(const ik_context *context, const ik_model *model,
                                  ik_measurement **measurement);

IK_API size_t ik_measurement_body_count(const ik_measurement *measurement);
/* For both, the caller sets `size`. The total's kind, centroid and inertia are those of the bodies of the
 * highest kind there is; its other fields cover all bodies. */
IK_API ik_status ik_measurement_get_body(const ik_measurement *measurement, size_t index, ik_measures *body);
IK_API ik_status ik_measurement_get_total(const ik_measurement *measurement, ik_measures *total);
IK_API void ik_measurement_destroy(ik_measurement *measurement);

/* The tight box of the whole model. It is far quicker than measuring, and needs no healing. */
IK_API ik_status ik_model_get_box(const ik_context *context, const ik_model *model, double low[3],
                                  double high[3]);

#ifdef __cplusplus
}
#endif
#endif
