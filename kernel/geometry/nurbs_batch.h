/* B-splines on the portable path or the vector path. At four parameters at once the two agree to rounding,
 * and at one they agree exactly. */
#pragma once

#include <stdatomic.h>

#include "kernel/geometry/nurbs.h"

enum { BATCH_SIZE = 4 };

typedef struct curve_jet {
    vec3 point, derivative;
} curve_jet;

typedef struct surface_jet {
    vec3 point, derivatives[2];
} surface_jet;

typedef struct nurbs_batches {
    void (*curve)(const nurbs_curve *spline, const double t[BATCH_SIZE], curve_jet out[BATCH_SIZE]);
    void (*surface)(const nurbs_surface *spline, const vec2 uv[BATCH_SIZE], surface_jet out[BATCH_SIZE]);
    vec3 (*curve_at)(const nurbs_curve *spline, double t, vec3 *derivative);
    vec3 (*surface_at)(const nurbs_surface *spline, vec2 uv, vec3 derivatives[2]);
} nurbs_batches;

extern const nurbs_batches PORTABLE_BATCHES;
/* Null unless the processor has AVX2 and FMA. */
const nurbs_batches *vector_batches(void);

/* For chosen_batches alone. */
extern const nurbs_batches *_Atomic known_batches;
const nurbs_batches *choose_batches(void);

/* The vector path where there is one, unless the environment has IGESKIT_PORTABLE=1. */
static inline const nurbs_batches *chosen_batches(void)
{
    const nurbs_batches *path = atomic_load_explicit(&known_batches, memory_order_relaxed);
    return path ? path : choose_batches();
}
