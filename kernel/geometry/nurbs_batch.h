/* B-splines at four parameters at once. The two paths agree to rounding. */
#pragma once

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
} nurbs_batches;

extern const nurbs_batches PORTABLE_BATCHES;
/* Null unless the processor has AVX2 and FMA. */
const nurbs_batches *vector_batches(void);
/* The vector path where there is one, unless the environment has IGESKIT_PORTABLE=1. */
const nurbs_batches *chosen_batches(void);
