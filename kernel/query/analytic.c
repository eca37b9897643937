#include "kernel/query/analytic.h"

#include "kernel/math/tolerances.h"

static const analytic FREEFORM = {.kind = SURFACE_NURBS};

static analytic as_plane(const element *patch, double tolerance)
{
    const cell *first = &patch->cells.items[patch->cells.count / 2];
    vec3 normal = first->axes[2];
    for (const cell *this_cell = patch->cells.items; this_cell < patch->cells.items + patch->cells.count;
         this_cell++)
        if (!(fabs(v3_dot(v3_sub(this_cell->centre, first->centre), normal)) +
                  cell_reach(this_cell, normal) <=
              tolerance))
            return FREEFORM;
    return (analytic){.kind = SURFACE_PLANE, .origin = first->centre, .axis = normal};
}

/* In the surface's frame, the straight meridian through a radius and a height. */
static analytic as_cone(double radius, double height, double slope)
{
    if (fabs(slope) <= ROUNDING_FRACTION)
        return (analytic){.kind = SURFACE_CYLINDER, .radius = radius};
    if (fabs(slope) < NEARLY_COINCIDENT_FRACTION)
        return FREEFORM; /* the apex is too far off to work from */
    return (analytic){
        .kind = SURFACE_CONE, .origin = v3(0, 0, height - radius / slope), .slope = fabs(slope)};
}

static bool is_round(const curve *path, double tolerance)
{
    vec3 x = path->conic.x, y = path->conic.y;
    return path->kind == CURVE_ELLIPSE &&
           fabs(v3_length(x) - v3_length(y)) + fabs(v3_dot(v3_unit(x), y)) <= tolerance;
}

static analytic as_revolved(const curve *profile, double tolerance)
{
    if (profile->kind == CURVE_LINE) {
        vec3 a = curve_point(profile, profile->start), b = curve_point(profile, profile->end);
        vec2 from = v2(a.x, a.y), to = v2(b.x, b.y), far = v2_dot(from, from) > v2_dot(to, to) ? from : to;
        double reach = hypot(far.u, far.v), near = v2_dot(from, far) / reach;
        if (!(fabs(v2_cross(from, to)) <= tolerance * reach) || a.z == b.z)
            return FREEFORM;
        return as_cone(near, a.z, (v2_dot(to, far) / reach - near) / (b.z - a.z));
    }
    if (!is_round(profile, tolerance))
        return FREEFORM;
    vec3 centre = profile->conic.origin, normal = v3_unit(v3_cross(profile->conic.x, profile->conic.y));
    double tube = v3_length(profile->conic.x), radius = hypot(centre.x, centre.y);
    if (radius <= tolerance)
        return (analytic){.kind = SURFACE_SPHERE, .origin = v3(0, 0, centre.z), .radius = tube};
    if (fabs(normal.z) * tube + fabs(normal.x * centre.x + normal.y * centre.y) > tolerance || radius < tube)
        return FREEFORM;
    return (analytic){.kind = SURFACE_TORUS, .origin = v3(0, 0, centre.z), .radius = radius, .tube = tube};
}

static analytic as_extruded(const surface *support, double tolerance)
{
    const curve *profile = support->swept.profile;
    vec3 axis = v3_unit(support->swept.direction);
    if (!is_round(profile, tolerance) ||
        fabs(v3_dot(profile->conic.x, axis)) + fabs(v3_dot(profile->conic.y, axis)) > tolerance)
        return FREEFORM;
    return (analytic){.kind = SURFACE_CYLINDER,
                      .origin = profile->conic.origin,
                      .axis = axis,
                      .radius = v3_length(profile->conic.x)};
}

analytic recognise_analytic(const element *patch, double tolerance)
{
    const surface *support = patch->surface;
    analytic form = as_plane(patch, tolerance);
    if (form.kind == SURFACE_PLANE)
        return form;
    if (support->kind == SURFACE_EXTRUSION)
        return as_extruded(support, tolerance);
    if (support->kind > SURFACE_REVOLUTION || !transform_is_similarity(&support->frame))
        return FREEFORM;
    double scale = v3_length(support->frame.x);
    if (support->kind == SURFACE_REVOLUTION)
        form = as_revolved(support->swept.profile, tolerance / scale);
    else if (support->kind == SURFACE_CYLINDER || support->kind == SURFACE_CONE)
        form = as_cone(support->round.radius, 0, support->round.slope);
    else if (support->kind != SURFACE_TORUS || support->round.tube < support->round.radius)
        form =
            (analytic){.kind = support->kind, .radius = support->round.radius, .tube = support->round.tube};
    form.origin = transform_point(&support->frame, form.origin);
    form.axis = v3_unit(support->frame.z);
    form.radius *= scale;
    form.tube *= scale;
    return form;
}
