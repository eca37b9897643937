/* The plane, quadric or torus that a surface is by its definition, in whatever parameters. To find one from
 * samples, see recognise.h. */
#pragma once

#include "kernel/geometry/surface.h"

typedef enum analytic_kind {
    ANALYTIC_NONE,
    ANALYTIC_PLANE,
    ANALYTIC_CYLINDER,
    ANALYTIC_CONE,
    ANALYTIC_SPHERE,
    ANALYTIC_TORUS /* one that does not cross its axis */
} analytic_kind;

typedef struct analytic {
    analytic_kind kind;
    vec3 origin, axis; /* a cone's apex; a plane's normal */
    double radius, tube, slope;
    bool has_standard_parameters; /* those that surface.h gives for the constructor of this shape */
} analytic;

/* A profile may miss its ideal by `tolerance`. */
analytic surface_analytic(const surface *support, double tolerance);
