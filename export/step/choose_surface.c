/* Chooses the entity for a face's surface. Whatever is a plane, quadric or torus is written as one, however
 * it was defined. ISO 10303-42 gives these the parameters that surface.h does, and a turned or extruded line
 * or arc has the same ones up to an affine map. That map is read off the derivatives at one point, and
 * checked over the face. */
#include "export/step/writer.h"
#include "kernel/geometry/analytic.h"

/* Of the tolerance of fitting. The uncertainty is never below this much of it. */
#define SAME_SURFACE_FRACTION 0.1

enum { CHECKED_STEPS = 5 };

static vec2 outline_middle(const surface_task *task)
{
    return v2_lerp(task->outline.low, task->outline.high, 0.5);
}

/* A flat surface may fold over outside the face, where its normal says nothing of the face's. */
static bool boundary_looks_along(const surface_task *task, vec3 normal)
{
    const body *solid = &task->owner->body;
    FOR_EACH_COEDGE_OF_FACE (use, solid, task->face) {
        const trim *path = &solid->coedges.items[use].trim;
        vec3 there;
        surface_point_and_normal(task->support, path->samples[path->count / 2].uv, &there);
        if (!path->is_degenerate && v3_dot(there, normal) < 0)
            return false;
    }
    return true;
}

/* A reader projects onto a plane exactly, so it needs no parameter curves. */
static bool try_plane(const surface_task *task, analytic form, double tolerance, prepared_surface *result)
{
    const nurbs_surface *net = surface_spline(task->support);
    vec3 normal, point = surface_point_and_normal(task->support, outline_middle(task), &normal);
    if (!(v3_length(normal) > 0) ||
        (form.kind != ANALYTIC_PLANE && !(net && nurbs_surface_is_flat(net, point, normal, tolerance))) ||
        !boundary_looks_along(task, normal))
        return false;
    *result = (prepared_surface){
        .kind = PREPARED_PLANE, .frame = transform_frame(point, normal, v3(1, 0, 0)), .is_bare = true};
    return true;
}

/* The surface through `point`, which gets u = 0 and the v that is given back. */
static double describe_round(analytic form, vec3 point, prepared_surface *result)
{
    vec3 offset = v3_sub(point, form.origin);
    double height = v3_dot(offset, form.axis), reach = v3_length(v3_cross(offset, form.axis));
    *result = (prepared_surface){
        .frame = transform_frame(form.origin, form.axis, offset), .radius = form.radius, .second = form.tube};
    if (form.kind == ANALYTIC_SPHERE || form.kind == ANALYTIC_TORUS) {
        result->kind = form.kind == ANALYTIC_SPHERE ? PREPARED_SPHERE : PREPARED_TORUS;
        return atan2(height, form.kind == ANALYTIC_SPHERE ? reach : reach - form.radius);
    }
    result->kind = form.kind == ANALYTIC_CONE ? PREPARED_CONE : PREPARED_CYLINDER;
    if (form.kind == ANALYTIC_CONE) {
        result->frame = transform_frame(form.origin, v3_scale(form.axis, copysign(1, height)), offset);
        result->radius = reach;
        result->second = atan(form.slope);
    }
    result->frame.origin = v3_add_scaled(form.origin, form.axis, height);
    return 0;
}

static const surface *round_surface(arena *memory, const prepared_surface *form)
{
    switch (form->kind) {
    case PREPARED_CYLINDER:
        return surface_cylinder(memory, &form->frame, form->radius);
    case PREPARED_CONE:
        return surface_cone(memory, &form->frame, form->radius, form->second);
    case PREPARED_SPHERE:
        return surface_sphere(memory, &form->frame, form->radius);
    default:
        return surface_torus(memory, &form->frame, form->radius, form->second);
    }
}

/* The derivatives of `target` are perpendicular. */
static transform matching_map(const surface *support, vec2 uv, const surface *target, vec2 there)
{
    vec3 from[2], to[2];
    surface_evaluate(support, uv, from);
    surface_evaluate(target, there, to);
    transform map = {.z = v3(0, 0, 1)};
    for (int axis = 0; axis < 2; axis++) {
        map.x.at[axis] = v3_dot(from[0], to[axis]) / v3_dot(to[axis], to[axis]);
        map.y.at[axis] = v3_dot(from[1], to[axis]) / v3_dot(to[axis], to[axis]);
        map.origin.at[axis] = there.at[axis] - map.x.at[axis] * uv.u - map.y.at[axis] * uv.v;
    }
    return map;
}

/* Whether the map holds all over the face, without passing a pole or apex. Gives the least v. */
static bool map_holds(const surface_task *task, const surface *target, const transform *map, double tolerance,
                      double *least)
{
    box2 box = task->outline;
    *least = INFINITY;
    for (int row = 0; row <= CHECKED_STEPS; row++) {
        for (int column = 0; column <= CHECKED_STEPS; column++) {
            vec2 uv = v2(lerp(box.low.u, box.high.u, (double)column / CHECKED_STEPS),
                         lerp(box.low.v, box.high.v, (double)row / CHECKED_STEPS));
            vec3 there = transform_point(map, v3(uv.u, uv.v, 0));
            double v =
                target->period.v > 0 ? there.y : clamp(there.y, target->domain.low.v, target->domain.high.v);
            if (!(v3_distance(surface_point(task->support, uv), surface_point(target, v2(there.x, v))) <=
                  tolerance))
                return false;
            *least = lesser(*least, there.y);
        }
    }
    return true;
}

static bool try_round(job *work, surface_task *task, analytic form, double tolerance,
                      prepared_surface *result)
{
    if (form.kind == ANALYTIC_NONE || form.kind == ANALYTIC_PLANE ||
        (form.kind == ANALYTIC_TORUS && !(form.tube < form.radius)))
        return false;
    vec2 middle = outline_middle(task);
    double least = 0, v = describe_round(form, surface_point(task->support, middle), result);
    const surface *target = round_surface(work->scratch, result);
    transform map = matching_map(task->support, middle, target, v2(0, v));
    if (!(result->radius > 0) || !map_holds(task, target, &map, tolerance, &least))
        return false;
    /* A reader's seam is then the face's own, or as far from the face as it can be. */
    result->frame = frame_at_angle(target, -PI);
    map.origin.x += PI;
    if (form.kind == ANALYTIC_TORUS)
        map.origin.y -= FULL_TURN * floor(least / FULL_TURN + COINCIDENT_FRACTION);
    task->parameters.to_file = map;
    return true;
}

/* STEP has the angle first. */
static prepared_surface prepare_step_revolution(job *work, surface_task *task, meridian profile)
{
    static const transform EXCHANGE = {.x.y = 1, .y.x = 1, .z.z = 1};
    prepared_surface result = prepare_revolution(work, task, profile);
    task->parameters.to_file = transform_compose(&EXCHANGE, &task->parameters.to_file);
    return result;
}

/* STEP has no edge for a pole, and a reader looks for poles only where a surface ends. So a turned surface is
 * cut off at each pole of the face. Tells whether there is one. */
static bool end_at_poles(surface_task *task, int along)
{
    const body *solid = &task->owner->body;
    bool has_pole = false;
    FOR_EACH_COEDGE_OF_FACE (use, solid, task->face) {
        const trim *path = &solid->coedges.items[use].trim;
        if (!path->is_degenerate)
            continue;
        has_pole = true;
        if (trim_end(path, 0)->uv.at[along] < outline_middle(task).at[along])
            task->bounds.low.at[along] = task->outline.low.at[along];
        else
            task->bounds.high.at[along] = task->outline.high.at[along];
    }
    return has_pole;
}

/* A line or circle is written whole, so it cannot end at a pole. */
static bool suits_revolution(const surface_task *task, meridian profile, bool has_pole)
{
    if (!profile.curve || !transform_is_similarity(&task->support->frame))
        return false;
    if (profile.curve->kind == CURVE_NURBS)
        return task->bounds.low.at[profile.axis] >= profile.curve->start &&
               task->bounds.high.at[profile.axis] <= profile.curve->end;
    return !has_pole && (profile.curve->kind == CURVE_LINE || curve_is_circle(profile.curve));
}

prepared_surface choose_step_surface(job *work, surface_task *task)
{
    meridian profile = surface_meridian(work->scratch, task->support);
    bool has_pole = profile.curve && end_at_poles(task, profile.axis);
    if (task->owner->nurbs_only)
        return prepare_spline(work, task);
    double tolerance = SAME_SURFACE_FRACTION * task->owner->tolerance;
    analytic form = surface_analytic(task->support, tolerance);
    prepared_surface result;
    if (try_plane(task, form, tolerance, &result) || try_round(work, task, form, tolerance, &result))
        return result;
    if (suits_revolution(task, profile, has_pole))
        return prepare_step_revolution(work, task, profile);
    return prepare_spline(work, task);
}
