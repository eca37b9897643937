/* Surfaces in their own form and parameters. Like curves they never change once made. The normal is
 * dS/du x dS/dv; axis 0 is u and axis 1 is v; angles are radians. */
#pragma once

#include "kernel/geometry/curve.h"

/* What depends on the kind is in a table (surface_kind.h). Other code asks the questions below. */
typedef struct surface_kind surface_kind;

struct surface {
    const surface_kind *kind;
    box2 domain; /* where it is defined; infinite sides for a plane, cylinder or cone */
    box2 range;  /* what an untrimmed face covers */
    vec2 period; /* 0 in a direction that does not close; otherwise any parameter is valid */
    transform frame;
    union { /* each is for the file of its kind alone */
        struct {
            double radius, slope;
        } cone;
        struct {
            double radius, tube;
        } torus;
        struct {
            const curve *profile;
            vec3 direction;
        } swept;
        curve_span rails[2];
        struct {
            const surface *base;
            double distance;
        } offset;
        struct {
            nurbs_surface net;
            const double *turns[2]; /* null, or what nurbs_turns gives along each axis */
        } spline;
        const void *data; /* of any other kind */
    };
};

/* The elementary surfaces. Each is given in `frame`, which may be any affine map. */
/* (u, v, 0) */
const surface *surface_plane(arena *memory, const transform *frame);
/* (r cos u, r sin u, v) */
const surface *surface_cylinder(arena *memory, const transform *frame, double radius);
/* As a cylinder of radius r + v tan half_angle, but only the half where that is not negative. */
const surface *surface_cone(arena *memory, const transform *frame, double radius, double half_angle);
/* r (cos v cos u, cos v sin u, sin v) */
const surface *surface_sphere(arena *memory, const transform *frame, double radius);
/* ((r + tube cos v) cos u, (r + tube cos v) sin u, tube sin v) */
const surface *surface_torus(arena *memory, const transform *frame, double radius, double tube);

/* profile(u), which is in model space, turned right-handed by v about `axis`; start_angle < end_angle. */
const surface *surface_revolution(arena *memory, const curve *profile, vec3 axis_point, vec3 axis,
                                  double start_angle, double end_angle);
/* profile(u) + v direction, for v in 0..1 */
const surface *surface_extrusion(arena *memory, const curve *profile, vec3 direction);
/* From the first rail at v = 0 to the second at v = 1; u is the fraction 0..1 of each span. */
const surface *surface_ruled(arena *memory, curve_span first, curve_span second);
/* base + distance * unit normal, at the same (u,v). An elementary surface, a flat spline, and a line or arc
 * that is turned or extruded keep their kind, unless the frame distorts them, they collapse, or their range
 * crosses their axis. A cone loses what passes its new apex. */
const surface *surface_offset(arena *memory, const surface *base, double distance);
/* The range is cut to the valid span of the knots; an empty side becomes all of it. */
const surface *surface_nurbs(arena *memory, nurbs_surface spline, box2 range);
/* The same in work->keep, with what makes the samples of a large net quick to find. */
const surface *surface_nurbs_surveyed(job *work, nurbs_surface spline, box2 range);
/* Keeps the parameters, so a mirror turns the normal inside out. The identity gives `support` itself. */
const surface *surface_transformed(arena *memory, const surface *support, const transform *map);
const surface *surface_with_range(arena *memory, const surface *support, box2 range);
/* With a domain along an open axis that reaches from..to too, as far as it can; see extend.h. */
const surface *surface_with_domain(arena *memory, const surface *support, int axis, double from, double to);

/* Whether it is frame.origin + u frame.x + v frame.y. A surface of another kind may be flat too. */
bool surface_is_plane(const surface *support);
/* Whether it is one of the five above, whose one formula is smooth at every parameter. */
bool surface_is_elementary(const surface *support);
/* Whether the point moves in a straight line as this parameter changes. */
bool surface_is_straight(const surface *support, int axis);
/* Whether this parameter is an angle, so that a full turn comes back to the same point. */
bool surface_is_angle(const surface *support, int axis);
/* Its control net; null if it has none. */
const nurbs_surface *surface_spline(const surface *support);
/* The middle of its range; where that has no end, near what end there is. */
vec2 surface_middle(const surface *support);

/* The curve, in the surface's frame, that sweeps the surface as it turns about z. */
typedef struct meridian {
    const curve *curve; /* null if the surface is not made so */
    int axis;           /* the parameter that runs along it */
} meridian;

meridian surface_meridian(arena *memory, const surface *support);
/* The line, conic or spline from `from`, in the domain, along `axis` to the parameter `to`; or no curve. */
curve_span surface_isocurve(arena *memory, const surface *support, int axis, vec2 from, double to);

vec3 surface_evaluate(const surface *support, vec2 uv, vec3 derivatives[2]);
/* Exact derivatives, as curve_series gives them. */
void surface_series(const surface *support, vec2 uv, int order, series *out);
/* The point, and the unit normal; at a pole, the normal's limit along the line of constant parameter. */
vec3 surface_point_and_normal(const surface *support, vec2 uv, vec3 *normal);

typedef struct oriented_point {
    vec3 point, normal;
} oriented_point;

/* Enough for surface_sample to gain all that it can, and few enough for the stack. */
enum { SAMPLES_AT_ONCE = 64 };

/* The same at many parameters, which is faster on a B-spline. */
void surface_sample(const surface *support, const vec2 *uv, size_t count, oriented_point *out);

static inline vec3 surface_point(const surface *support, vec2 uv)
{
    vec3 derivatives[2];
    return surface_evaluate(support, uv, derivatives);
}

/* As for curves (curve.h), along one axis; a crease is a line of kinks. */
void surface_joints(arena *memory, const surface *support, int axis, double from, double to,
                    real_array *found);
void surface_creases(arena *memory, const surface *support, int axis, double from, double to,
                     real_array *found);
void surface_sample_parameters(arena *memory, const surface *support, int axis, double from, double to,
                               real_array *found);
