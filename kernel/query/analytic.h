/* The plane, quadric or torus that a patch is part of, however it was written. */
#pragma once

#include "kernel/query/element.h"

typedef struct analytic {
    surface_kind kind; /* one of the first five, or SURFACE_NURBS for any other shape */
    vec3 origin, axis; /* a cone's apex; a plane's normal */
    double radius, tube, slope;
} analytic;

analytic recognise_analytic(const element *patch, double tolerance);
