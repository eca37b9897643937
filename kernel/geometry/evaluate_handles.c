/* What can be asked of a public curve or surface. */
#include <string.h>

#include "kernel/geometry/handles.h"

ik_status ik_curve_evaluate(const ik_context *context, const ik_curve *curve, double t, size_t order,
                            double *values)
{
    if (!curve || !values || order > 1 || !(t >= curve->curve->start && t <= curve->curve->end))
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument",
                            "an argument is null or out of range");
    vec3 found[2];
    found[0] = curve_evaluate(curve->curve, t, &found[1]);
    memcpy(values, found, (order + 1) * sizeof *found);
    return IK_OK;
}

ik_status ik_surface_evaluate(const ik_context *context, const ik_surface *surface, double u, double v,
                              size_t order, double *values)
{
    if (!surface || !values || order > 1 || !isfinite(u + v))
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument",
                            "an argument is null or out of range");
    vec3 found[3];
    found[0] = surface_evaluate(surface->surface, v2(u, v), &found[1]);
    memcpy(values, found, (2 * order + 1) * sizeof *found);
    return IK_OK;
}
