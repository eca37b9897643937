/* Tori, and spheres, which are half a torus whose tube is centred on the axis. An offset can make the tube's
 * radius negative. */
#include "kernel/geometry/surface_turning.h"
#include "kernel/math/tolerances.h"

static vec3 torus_evaluate(const surface *support, vec2 uv, vec3 derivatives[2])
{
    vec2 section = circle_point(uv.v);
    double out = support->torus.tube * section.u, up = support->torus.tube * section.v;
    return revolve(&support->frame, v3(support->torus.radius + out, 0, up), v3(-up, 0, out), uv.u,
                   &derivatives[1], &derivatives[0]);
}

static curve section_of(const surface *support)
{
    double tube = support->torus.tube;
    return (curve){CURVE_ELLIPSE, support->domain.low.v, support->domain.high.v,
                   .conic = {v3(support->torus.radius, 0, 0), v3(tube, 0, 0), v3(0, 0, tube)}};
}

static void torus_series(const surface *support, vec2 uv, int order, series *out)
{
    curve circle = section_of(support);
    turning_series(support, (meridian){&circle, 1}, uv, order, out);
}

static meridian torus_meridian(arena *memory, const surface *support)
{
    curve circle = section_of(support);
    return (meridian){COPY_ARRAY(memory, curve, &circle, 1), 1};
}

/* Su x Sv is tube * (radius + tube cos v) times the direction in which the tube grows. So it turns over where
 * the surface crosses its axis, and no one torus is the offset of both sides. */
static bool grow_tube(surface *grown, double distance)
{
    curve circle = section_of(grown);
    double side = side_of_axis(&circle, v3(1, 0, 0), grown->range.low.v, grown->range.high.v);
    double tube = grown->torus.tube, sense = side * tube * transform_determinant(&grown->frame);
    grown->torus.tube += (sense < 0 ? -distance : distance) / v3_length(grown->frame.x);
    return side != 0 && transform_is_similarity(&grown->frame) &&
           fabs(grown->torus.tube) > ROUNDING_FRACTION * fabs(tube);
}

static const surface *torus_offset(arena *memory, const surface *base, double distance)
{
    surface grown = *base;
    return grow_tube(&grown, distance) ? surface_store(memory, grown) : NULL;
}

static const surface *sphere_offset(arena *memory, const surface *base, double distance)
{
    surface grown = *base;
    if (!grow_tube(&grown, distance))
        return NULL;
    if (grown.torus.tube < 0) {
        transform through_centre = transform_scaling(-1);
        grown.frame = transform_compose(&base->frame, &through_centre);
        grown.torus.tube = -grown.torus.tube;
    }
    return surface_store(memory, grown);
}

static parameter_path torus_path(const surface *support, int axis)
{
    (void)support, (void)axis;
    return PATH_ANGLE;
}

static void torus_poles(arena *scratch, const surface *support, pole_set *poles)
{
    (void)scratch;
    if (fabs(support->torus.tube) < support->torus.radius)
        return;
    double angle = acos(-support->torus.radius / support->torus.tube);
    add_pole(poles, support, 1, angle, 0);
    add_pole(poles, support, 1, FULL_TURN - angle, 0);
}

static vec2 torus_nearest(const surface *support, vec3 point)
{
    vec3 at = cylindrical_coordinates(support, point);
    return v2(at.y, atan2(at.z, at.x - support->torus.radius) + (support->torus.tube < 0 ? PI : 0));
}

static analytic torus_analytic(const surface *support, double tolerance)
{
    (void)tolerance;
    double radius = support->torus.radius, tube = support->torus.tube;
    return placed_form(support, (analytic){.kind = fabs(tube) < radius ? ANALYTIC_TORUS : ANALYTIC_NONE,
                                           .radius = radius,
                                           .tube = fabs(tube),
                                           .has_standard_parameters = tube > 0});
}

static analytic sphere_analytic(const surface *support, double tolerance)
{
    (void)tolerance;
    return placed_form(
        support,
        (analytic){.kind = ANALYTIC_SPHERE, .radius = support->torus.tube, .has_standard_parameters = true});
}

#define TORUS_OPERATIONS                                                                                     \
    .is_elementary = true, .series = torus_series, .evaluate = torus_evaluate, .path = torus_path,           \
    .nearest = torus_nearest, .to_nurbs = turning_to_nurbs, .isocurve = turning_isocurve,                    \
    .meridian = torus_meridian

static const surface_kind SPHERE = {
    .type = IK_SURFACE_SPHERE, TORUS_OPERATIONS, .offset = sphere_offset, .analytic = sphere_analytic};
static const surface_kind TORUS = {.type = IK_SURFACE_TORUS,
                                   TORUS_OPERATIONS,
                                   .offset = torus_offset,
                                   .poles = torus_poles,
                                   .analytic = torus_analytic};

const surface *surface_sphere(arena *memory, const transform *frame, double radius)
{
    box2 domain = parameter_box(0, FULL_TURN, -PI / 2, PI / 2);
    return surface_store(memory,
                         (surface){&SPHERE, domain, domain, v2(FULL_TURN, 0), *frame, .torus = {0, radius}});
}

const surface *surface_torus(arena *memory, const transform *frame, double radius, double tube)
{
    box2 domain = parameter_box(0, FULL_TURN, 0, FULL_TURN);
    return surface_store(
        memory, (surface){&TORUS, domain, domain, v2(FULL_TURN, FULL_TURN), *frame, .torus = {radius, tube}});
}
