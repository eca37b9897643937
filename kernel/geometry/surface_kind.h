/* What a kind of surface provides. A new kind is one file with a table of these and a constructor; no other
 * code can name the table, so all of it asks through surface.h and the headers below. Only `series` and
 * `evaluate` are needed, and each other entry says what stands in for it when it is null. */
#pragma once

#include "igeskit/nurbs.h"
#include "kernel/geometry/analytic.h"
#include "kernel/geometry/landmarks.h"
#include "kernel/geometry/poles.h"
#include "kernel/geometry/to_nurbs.h"

/* What a parameter does while the other stands still. */
typedef enum parameter_path { PATH_FREE, PATH_STRAIGHT, PATH_ANGLE } parameter_path;

struct surface_kind {
    ik_surface_type type; /* only to tell the user */
    bool is_plane, is_elementary;

    void (*series)(const surface *support, vec2 uv, int order, series *out);
    /* The hot path; surface_evaluate_by_series will do. */
    vec3 (*evaluate)(const surface *support, vec2 uv, vec3 derivatives[2]);
    /* Null: one at a time. */
    void (*evaluate_batch)(const surface *support, const vec2 uv[BATCH_SIZE], surface_jet out[BATCH_SIZE]);

    /* These change a shallow copy in place. Null: it holds no pointer, and a map acts on `frame`. */
    void (*copy)(arena *memory, surface *copy);
    void (*transform)(arena *memory, surface *moved, const transform *map);
    /* Makes it valid over from..to, which hold its domain, or draws those in to what it could reach. Null:
     * its formula holds for any parameter. */
    void (*extend)(arena *memory, surface *longer, int axis, double *from, double *to);
    /* An offset in a simpler form, with the same parameters. Null, or a null result: the general offset. */
    const surface *(*offset)(arena *memory, const surface *base, double distance);

    /* Null: free. */
    parameter_path (*path)(const surface *support, int axis);
    /* Within one period, of a parameter that is no angle. Null: no joints, and a few even samples. */
    void (*landmarks)(const landmark_search *search, const surface *support, int axis, double from,
                      double to);
    /* Null: the sides of the domain that have no length. */
    void (*poles)(arena *scratch, const surface *support, pole_set *poles);
    /* A seed for point inversion that needs no search. Null: a lattice is searched. */
    vec2 (*nearest)(const surface *support, vec3 point);

    /* False, or null: it is fitted. */
    bool (*to_nurbs)(const conversion *c, const surface *support, converted_surface *result);
    /* As the functions of these names. Null: it has none. */
    curve_span (*isocurve)(arena *memory, const surface *support, int axis, vec2 from, double to);
    meridian (*meridian)(arena *memory, const surface *support);
    analytic (*analytic)(const surface *support, double tolerance);
    const nurbs_surface *(*spline)(const surface *support);
};

/* For the files of the kinds. */

static inline const surface *surface_store(arena *memory, surface support)
{
    return COPY_ARRAY(memory, surface, &support, 1);
}
/* The same, with a period along each axis where the sides of the domain meet. */
const surface *surface_store_with_periods(arena *memory, surface support);

static inline box2 parameter_box(double u0, double u1, double v0, double v1)
{
    return (box2){v2(u0, v0), v2(u1, v1)};
}

/* Into the domain, where the surface is closed. */
static inline double surface_wrapped(const surface *support, int axis, double t)
{
    double period = support->period.at[axis], low = support->domain.low.at[axis];
    if (period == 0 || (t >= low && t <= support->domain.high.at[axis]))
        return t;
    return t - period * floor((t - low) / period);
}

vec3 surface_evaluate_by_series(const surface *support, vec2 uv, vec3 derivatives[2]);
/* Whether the derivatives span a plane, with neither below `fraction` of the other over the domain. */
bool surface_is_regular(const surface *support, const vec3 derivatives[2], double fraction);
/* A small step from `uv` towards the middle of the domain, which leaves a pole. */
vec2 surface_step_inward(const surface *support, vec2 uv);
/* The isocurve along v of a surface that is linear in v. */
curve_span surface_ruling(arena *memory, const surface *support, vec2 from, double to);
void add_pole(pole_set *poles, const surface *support, int axis, double value, double spread);
void add_no_poles(arena *scratch, const surface *support, pole_set *poles);
void add_collapsed_sides(pole_set *poles, const surface *support, int axis);
