/* The forms of surface that every format has. */
#include "kernel/exchange/prepared.h"
#include "kernel/geometry/spline_strip.h"
#include "kernel/math/tolerances.h"

/* Of a face's extent: the room left round it, and the least that gets a spline surface uncut. */
#define SURFACE_MARGIN_FRACTION 0.05
#define UNCUT_FRACTION 0.25

static box2 bounds_with_margin(const face *f)
{
    const surface *support = f->surface;
    box2 bounds = f->bounds;
    for (int axis = 0; axis < 2; axis++) {
        double *low = &bounds.low.at[axis], *high = &bounds.high.at[axis], period = support->period.at[axis];
        double extent = *high - *low, margin = SURFACE_MARGIN_FRACTION * extent,
               slack = NEARLY_COINCIDENT_FRACTION * extent;
        double start = support->domain.low.at[axis], end = support->domain.high.at[axis];
        double shift = period > 0 ? period * floor((*low + slack - start) / period) : 0;
        if (period > 0 && *high - slack > end + shift) {
            margin = clamp((period - extent) / 4, 0, margin);
            *low -= margin;
            *high += margin;
            continue;
        }
        if (!(extent > 0) || (surface_spline(support) && extent >= UNCUT_FRACTION * (end - start)))
            margin = isfinite(end - start) ? end - start : 1;
        *low = greater(lesser(*low - margin, end + shift - margin), start + shift);
        *high = lesser(greater(*high + margin, start + shift + margin), end + shift);
    }
    return bounds;
}

prepared_surface prepare_plane(surface_task *task)
{
    const surface *plane = task->support;
    vec2 middle = v2_lerp(task->bounds.low, task->bounds.high, 0.5);
    transform frame = transform_frame(surface_point(plane, middle), v3_cross(plane->frame.x, plane->frame.y),
                                      plane->frame.x);
    transform to_local = transform_inverse(&frame), *to_file = &task->parameters.to_file;
    *to_file = transform_compose(&to_local, &plane->frame);
    to_file->x.z = to_file->y.z = to_file->origin.z = 0;
    to_file->z = v3(0, 0, 1);
    return (prepared_surface){.kind = PREPARED_PLANE, .frame = frame};
}

/* The surface's frame, turned about its z. */
static transform turned_frame(const surface *support, double angle)
{
    transform turn = transform_rotation(v3(0, 0, 0), v3(0, 0, 1), angle);
    return transform_compose(&support->frame, &turn);
}

transform frame_at_angle(const surface *support, double angle)
{
    transform turned = turned_frame(support, angle);
    return transform_frame(turned.origin, v3_cross(turned.x, turned.y), turned.x);
}

prepared_surface prepare_revolution(job *work, surface_task *task, meridian profile)
{
    int along = profile.axis, around = !along;
    box2 bounds = task->bounds;
    transform turned = turned_frame(task->support, bounds.low.at[around]);
    curve_span span = {curve_transformed(work->scratch, profile.curve, &turned), bounds.low.at[along],
                       bounds.high.at[along]};
    /* Exchanging u and v turns the normal over, and so does reversing the generatrix. */
    if (along != task->flip)
        span = span_reversed(span);
    const curve *generatrix = plain_curve(work, span, false, 0, NOWHERE);
    double run = span.to - span.from;
    map_axis(&task->parameters.to_file, along, 0,
             generatrix->kind == CURVE_ELLIPSE ? copysign(1, run) : generatrix->end / run, span.from);
    map_axis(&task->parameters.to_file, around, 1, 1, bounds.low.at[around]);
    return (prepared_surface){.kind = PREPARED_REVOLUTION,
                              .frame = frame_at_angle(task->support, bounds.low.at[around]),
                              .second = lesser(box2_extent(bounds, around), FULL_TURN),
                              .generatrix = generatrix};
}

prepared_surface prepare_spline(job *work, surface_task *task)
{
    arena *scratch = work->scratch;
    parameter_map *parameters = &task->parameters;
    box2 bounds = task->bounds;
    double error = 0, tolerance = task->owner->tolerance;
    parameters->converted = surface_to_nurbs(scratch, task->support, bounds, tolerance, &error);
    report_poor_fit(work, face_source(&task->owner->body, task->face), error, tolerance);
    nurbs_surface spline = parameters->converted.spline;
    parameters->measured = surface_nurbs(scratch, spline, bounds);
    map_axis(&parameters->to_file, 0, 0, 1, 0);
    map_axis(&parameters->to_file, 1, 1, task->flip ? -1 : 1, task->flip ? bounds.low.v + bounds.high.v : 0);
    if (task->flip)
        spline = strip_surface(
            scratch, strip_over(scratch, surface_strip(scratch, &spline, 1), bounds.high.v, bounds.low.v), 1,
            spline.basis[0]);
    return (prepared_surface){.kind = PREPARED_SPLINE, .spline = nurbs_surface_copy(work->keep, spline)};
}

prepared_surface prepare_surface(job *work, const prepared_part *owner, const face *f, bool flip,
                                 parameter_map *parameters)
{
    uint32_t index = (uint32_t)(f - owner->body.faces.items);
    const surface *support = surface_transformed(work->scratch, f->surface, &owner->map);
    surface_task task = {.owner = owner,
                         .face = index,
                         .support = support,
                         .outline = face_parameter_box(&owner->body, index),
                         .bounds = bounds_with_margin(f),
                         .flip = flip,
                         .parameters = {.measured = support, .to_file.z = v3(0, 0, 1)}};
    prepared_surface result = owner->choose_surface(work, &task);
    *parameters = task.parameters;
    if (!result.is_bare) {
        parameters->from_file = transform_inverse(&parameters->to_file);
        result.is_flipped = transform_determinant(&parameters->to_file) < 0;
    }
    return result;
}
