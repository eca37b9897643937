/* Surfaces in their own form and parameters. Like curves they never change once made. The normal is
 * dS/du x dS/dv; axis 0 is u and axis 1 is v; angles are radians. */
#pragma once

#include "kernel/geometry/curve.h"

/* The first five are given in `frame`, which may be any affine map. */
typedef enum surface_kind {
    SURFACE_PLANE,      /* (u, v, 0) */
    SURFACE_CYLINDER,   /* (r cos u, r sin u, v) */
    SURFACE_CONE,       /* as a cylinder of radius r + v slope */
    SURFACE_SPHERE,     /* r (cos v cos u, cos v sin u, sin v) */
    SURFACE_TORUS,      /* ((r + tube cos v) cos u, (r + tube cos v) sin u, tube sin v) */
    SURFACE_REVOLUTION, /* profile(u), given in `frame`, turned by v about its z */
    SURFACE_EXTRUSION,  /* profile(u) + v direction */
    SURFACE_RULED,      /* from rail 0 at v = 0 to rail 1 at v = 1; u is the fraction 0..1 of each span */
    SURFACE_OFFSET,     /* base + distance * unit normal, then `frame` */
    SURFACE_NURBS
} surface_kind;

struct surface {
    surface_kind kind;
    box2 domain; /* where it is defined; infinite sides for a plane, cylinder or cone */
    box2 range;  /* what an untrimmed face covers */
    vec2 period; /* 0 in a direction that does not close; otherwise any parameter is valid */
    transform frame;
    union {
        struct {
            double radius, slope, tube;
        } round; /* cylinder, cone, sphere, torus */
        struct {
            const curve *profile;
            vec3 direction;
        } swept; /* revolution, extrusion */
        curve_span rails[2];
        struct {
            const surface *base;
            double distance;
        } offset;
        struct {
            nurbs_surface nurbs;
            const double *turns[2]; /* null, or what nurbs_turns gives along each axis */
        };
    };
};

const surface *surface_plane(arena *memory, const transform *frame);
const surface *surface_cylinder(arena *memory, const transform *frame, double radius);
/* Only the half on the side of v = 0, where the radius is not negative. */
const surface *surface_cone(arena *memory, const transform *frame, double radius, double half_angle);
const surface *surface_sphere(arena *memory, const transform *frame, double radius);
const surface *surface_torus(arena *memory, const transform *frame, double radius, double tube);
/* `profile` is in model space; the turn is right-handed about `axis`; start_angle < end_angle. */
const surface *surface_revolution(arena *memory, const curve *profile, vec3 axis_point, vec3 axis,
                                  double start_angle, double end_angle);
const surface *surface_extrusion(arena *memory, const curve *profile, vec3 direction); /* v in 0..1 */
const surface *surface_ruled(arena *memory, curve_span first, curve_span second);
const surface *surface_offset(arena *memory, const surface *base, double distance);
/* The range is cut to the valid span of the knots; an empty side becomes all of it. */
const surface *surface_nurbs(arena *memory, nurbs_surface spline, box2 range);
/* The same in work->keep, with what makes the samples of a large net quick to find. */
const surface *surface_nurbs_surveyed(job *work, nurbs_surface spline, box2 range);
/* Keeps the parameters, so a mirror turns the normal inside out. The identity gives `support` itself. */
const surface *surface_transformed(arena *memory, const surface *support, const transform *map);

vec3 surface_evaluate(const surface *support, vec2 uv, vec3 derivatives[2]);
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
