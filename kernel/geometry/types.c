#include "kernel/geometry/types.h"

#include "kernel/geometry/surface_kind.h"

ik_curve_type curve_type(const curve *path)
{
    static const ik_curve_type TYPES[] = {[CURVE_LINE] = IK_CURVE_LINE,
                                          [CURVE_ELLIPSE] = IK_CURVE_ELLIPSE,
                                          [CURVE_PARABOLA] = IK_CURVE_PARABOLA,
                                          [CURVE_HYPERBOLA] = IK_CURVE_HYPERBOLA,
                                          [CURVE_NURBS] = IK_CURVE_NURBS,
                                          [CURVE_COMPOSITE] = IK_CURVE_COMPOSITE,
                                          [CURVE_OFFSET] = IK_CURVE_OFFSET,
                                          [CURVE_BY_LENGTH] = IK_CURVE_OTHER,
                                          [CURVE_ON_SURFACE] = IK_CURVE_ON_SURFACE};
    return curve_is_circle(path) ? IK_CURVE_CIRCLE : TYPES[path->kind];
}

ik_surface_type surface_type(const surface *support)
{
    return support->kind->type;
}

ik_surface_type analytic_type(analytic_kind kind)
{
    static const ik_surface_type SHAPES[] = {
        [ANALYTIC_NONE] = IK_SURFACE_OTHER,        [ANALYTIC_PLANE] = IK_SURFACE_PLANE,
        [ANALYTIC_CYLINDER] = IK_SURFACE_CYLINDER, [ANALYTIC_CONE] = IK_SURFACE_CONE,
        [ANALYTIC_SPHERE] = IK_SURFACE_SPHERE,     [ANALYTIC_TORUS] = IK_SURFACE_TORUS};
    return SHAPES[kind];
}
