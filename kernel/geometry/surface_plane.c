#include "kernel/geometry/surface_kind.h"

static vec3 plane_evaluate(const surface *support, vec2 uv, vec3 derivatives[2])
{
    derivatives[0] = support->frame.x;
    derivatives[1] = support->frame.y;
    return transform_point(&support->frame, v3(uv.u, uv.v, 0));
}

static void plane_series(const surface *support, vec2 uv, int order, series *out)
{
    series_constant(out, order, v3(0, 0, 0));
    out->terms[0] = plane_evaluate(support, uv, &out->terms[1]);
}

static vec3 plane_normal(const surface *support)
{
    return v3_unit(v3_cross(support->frame.x, support->frame.y));
}

static const surface *plane_offset(arena *memory, const surface *base, double distance)
{
    surface moved = *base;
    moved.frame.origin = v3_add_scaled(base->frame.origin, plane_normal(base), distance);
    return surface_store(memory, moved);
}

static parameter_path plane_path(const surface *support, int axis)
{
    (void)support, (void)axis;
    return PATH_STRAIGHT;
}

static bool plane_to_nurbs(const conversion *c, const surface *support, converted_surface *result)
{
    box2 bounds = result->bounds;
    weighted_point *corners = NEW_ARRAY(c->memory, weighted_point, 4);
    for (int i = 0; i < 4; i++)
        corners[i] = weighted(surface_point(support, v2(i % 2 ? bounds.high.u : bounds.low.u,
                                                        i / 2 ? bounds.high.v : bounds.low.v)),
                              1);
    result->spline = (nurbs_surface){{bezier_basis(c->memory, 1, bounds.low.u, bounds.high.u),
                                      bezier_basis(c->memory, 1, bounds.low.v, bounds.high.v)},
                                     corners};
    return true;
}

static analytic plane_analytic(const surface *support, double tolerance)
{
    (void)tolerance;
    return (analytic){ANALYTIC_PLANE, support->frame.origin, plane_normal(support),
                      .has_standard_parameters = true};
}

static const surface_kind PLANE = {.type = IK_SURFACE_PLANE,
                                   .is_plane = true,
                                   .is_elementary = true,
                                   .series = plane_series,
                                   .evaluate = plane_evaluate,
                                   .offset = plane_offset,
                                   .path = plane_path,
                                   .to_nurbs = plane_to_nurbs,
                                   .analytic = plane_analytic};

const surface *surface_plane(arena *memory, const transform *frame)
{
    box2 all = parameter_box(-INFINITY, INFINITY, -INFINITY, INFINITY);
    return surface_store(memory, (surface){.kind = &PLANE, .domain = all, .range = all, .frame = *frame});
}
