/* Chooses the entity for a face's surface. The standard allows 190 to 198 only under a B-rep face; elsewhere
 * they become a 120, or for a plane a 128. A 120 also stands in where receivers disagree on v: Open CASCADE
 * takes that of a cone along its slant, and that of a cylinder in millimetres whatever the file's unit. */
#include "iges/export/emitter.h"
#include "kernel/geometry/analytic.h"
#include "kernel/math/tolerances.h"

static prepared_surface prepare_round(surface_task *task, analytic form)
{
    const surface *support = task->support;
    transform *to_file = &task->parameters.to_file;
    double scale = v3_length(support->frame.x), up = transform_determinant(&support->frame) > 0 ? 1 : -1;
    bool is_torus = form.kind == ANALYTIC_TORUS;
    double zero = is_torus ? task->bounds.high.u : task->bounds.low.u;
    if (is_torus) {
        double middle = up * (task->outline.low.v + task->outline.high.v) / 2;
        map_axis(to_file, 0, 1, -1 / DEGREE, zero);
        map_axis(to_file, 1, 0, up / DEGREE, up * FULL_TURN * floor(middle / FULL_TURN));
    } else {
        map_axis(to_file, 0, 0, 1 / DEGREE, zero);
        map_axis(to_file, 1, 1, form.kind == ANALYTIC_SPHERE ? up / DEGREE : up * scale, 0);
    }
    return (prepared_surface){.kind = is_torus                       ? PREPARED_TORUS
                                      : form.kind == ANALYTIC_SPHERE ? PREPARED_SPHERE
                                                                     : PREPARED_CYLINDER,
                              .frame = frame_at_angle(support, zero),
                              .radius = form.radius,
                              .second = form.tube};
}

/* A 198's angle round the tube runs from 0 to 360 (4.54), and no choice of axes moves its zero off the outer
 * equator. So it cannot carry a face that lies across there. */
static bool crosses_outer_equator(box2 outline)
{
    double slack = NEARLY_COINCIDENT_FRACTION * box2_extent(outline, 1);
    return floor((outline.low.v + slack) / FULL_TURN) != floor((outline.high.v - slack) / FULL_TURN);
}

/* A 110 runs from 0 to 1, whatever its length. */
static prepared_surface prepare_120(job *work, surface_task *task, meridian profile)
{
    prepared_surface result = prepare_revolution(work, task, profile);
    if (result.generatrix->kind == CURVE_LINE) {
        transform shrink = transform_identity();
        shrink.x.x = 1 / result.generatrix->end;
        task->parameters.to_file = transform_compose(&shrink, &task->parameters.to_file);
    }
    return result;
}

prepared_surface choose_iges_surface(job *work, surface_task *task)
{
    const prepared_part *owner = task->owner;
    const surface *support = task->support;
    meridian profile = surface_meridian(work->scratch, support);
    bool may_be_analytic = !owner->nurbs_only && owner->form == IK_FORM_BREP;
    bool is_simple_revolution = !owner->nurbs_only && profile.curve &&
                                transform_is_similarity(&support->frame) &&
                                (profile.curve->kind == CURVE_LINE || curve_is_circle(profile.curve));
    analytic form = surface_analytic(support, 0);
    bool has_own_type =
        form.has_standard_parameters &&
        ((form.kind == ANALYTIC_CYLINDER && owner->is_in_millimetres) || form.kind == ANALYTIC_SPHERE ||
         (form.kind == ANALYTIC_TORUS && !crosses_outer_equator(task->outline)));
    if (may_be_analytic && surface_is_plane(support))
        return prepare_plane(task);
    if (may_be_analytic && is_simple_revolution && has_own_type)
        return prepare_round(task, form);
    return is_simple_revolution ? prepare_120(work, task, profile) : prepare_spline(work, task);
}
