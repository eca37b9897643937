/* Cones, and cylinders, which are cones of no slope. */
#include "kernel/geometry/surface_turning.h"
#include "kernel/math/tolerances.h"

static vec3 cone_evaluate(const surface *support, vec2 uv, vec3 derivatives[2])
{
    double slope = support->cone.slope;
    return revolve(&support->frame, v3(support->cone.radius + uv.v * slope, 0, uv.v), v3(slope, 0, 1), uv.u,
                   &derivatives[1], &derivatives[0]);
}

static curve generator(const surface *support)
{
    return (curve){CURVE_LINE, support->domain.low.v, support->domain.high.v,
                   .conic = {v3(support->cone.radius, 0, 0), v3(support->cone.slope, 0, 1), v3(0, 0, 0)}};
}

static void cone_series(const surface *support, vec2 uv, int order, series *out)
{
    curve line = generator(support);
    turning_series(support, (meridian){&line, 1}, uv, order, out);
}

static meridian cone_meridian(arena *memory, const surface *support)
{
    curve line = generator(support);
    return (meridian){COPY_ARRAY(memory, curve, &line, 1), 1};
}

static box2 cone_domain(double radius, double slope)
{
    return parameter_box(0, FULL_TURN, slope > 0 ? -radius / slope : -INFINITY,
                         slope < 0 ? -radius / slope : INFINITY);
}

/* A frame that stretches the axis alone leaves a cone, of slope m in space. Its unit normal is
 * (radial - m axis) / sqrt(1 + m^2), so an offset widens it and slides it along its axis. */
static const surface *cone_offset(arena *memory, const surface *base, double distance)
{
    surface moved = *base;
    transform even = base->frame;
    double width = v3_length(even.x), slope = base->cone.slope * width / v3_length(even.z);
    even.z = v3_scale(v3_unit(even.z), width);
    if (!transform_is_similarity(&even))
        return NULL;
    double growth = (transform_determinant(&even) < 0 ? -distance : distance) / (width * hypot(1, slope));
    moved.cone.radius += growth;
    moved.frame.origin = v3_add_scaled(even.origin, even.z, -growth * slope);
    if (slope == 0 && fabs(moved.cone.radius) <= ROUNDING_FRACTION * base->cone.radius)
        return NULL;
    if (slope == 0 && moved.cone.radius < 0) {
        moved.cone.radius = -moved.cone.radius;
        moved.frame.x = v3_scale(even.x, -1);
        moved.frame.y = v3_scale(even.y, -1);
    }
    moved.domain = cone_domain(moved.cone.radius, moved.cone.slope);
    moved.range.low.v = greater(base->range.low.v, moved.domain.low.v);
    moved.range.high.v = lesser(base->range.high.v, moved.domain.high.v);
    /* A range that lies wholly beyond the new apex is on the other half. */
    return moved.range.low.v < moved.range.high.v ? surface_store(memory, moved) : NULL;
}

static parameter_path cone_path(const surface *support, int axis)
{
    (void)support;
    return axis ? PATH_STRAIGHT : PATH_ANGLE;
}

static void cone_poles(arena *scratch, const surface *support, pole_set *poles)
{
    (void)scratch;
    if (support->cone.slope != 0)
        add_pole(poles, support, 1, -support->cone.radius / support->cone.slope, 0);
}

static vec2 cone_nearest(const surface *support, vec3 point)
{
    vec3 at = cylindrical_coordinates(support, point);
    double slope = support->cone.slope;
    return v2(at.y, (at.z + slope * (at.x - support->cone.radius)) / (1 + slope * slope));
}

static analytic cone_analytic(const surface *support, double tolerance)
{
    (void)tolerance;
    analytic form = straight_meridian_form(support->cone.radius, 0, support->cone.slope);
    form.has_standard_parameters = true;
    return placed_form(support, form);
}

#define CONE_OPERATIONS                                                                                      \
    .is_elementary = true, .series = cone_series, .evaluate = cone_evaluate, .offset = cone_offset,          \
    .path = cone_path, .poles = cone_poles, .nearest = cone_nearest, .to_nurbs = turning_to_nurbs,           \
    .isocurve = turning_isocurve, .meridian = cone_meridian, .analytic = cone_analytic

static const surface_kind CYLINDER = {.type = IK_SURFACE_CYLINDER, CONE_OPERATIONS};
static const surface_kind CONE = {.type = IK_SURFACE_CONE, CONE_OPERATIONS};

const surface *surface_cone(arena *memory, const transform *frame, double radius, double half_angle)
{
    double slope = tan(half_angle);
    box2 domain = cone_domain(radius, slope);
    return surface_store(memory, (surface){slope == 0 ? &CYLINDER : &CONE, domain, domain, v2(FULL_TURN, 0),
                                           *frame, .cone = {radius, slope}});
}

const surface *surface_cylinder(arena *memory, const transform *frame, double radius)
{
    return surface_cone(memory, frame, radius, 0);
}
