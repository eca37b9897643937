/* What users call each kind of curve and surface. These are only to tell them: no algorithm goes by them. */
#pragma once

#include "igeskit/nurbs.h"
#include "kernel/geometry/analytic.h"

ik_curve_type curve_type(const curve *path);
ik_surface_type surface_type(const surface *support);
ik_surface_type analytic_type(analytic_kind kind);
