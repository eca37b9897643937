/* Chooses the entity for a face's surface. The standard allows 190 to 198 only under a B-rep face; elsewhere
 * they become a 120, or for a plane a 128. A 120 also stands in where receivers disagree on v: Open CASCADE
 * takes that of a cone along its slant, and that of a cylinder in millimetres whatever the file's unit. */
#include "iges/export/prepared.h"
#include "kernel/geometry/analytic.h"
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

/* file[to] = scale * (own[from] - zero) */
static void map_axis(transform *map, int from, int to, double scale, double zero)
{
    (from ? &map->y : &map->x)->at[to] = scale;
    map->origin.at[to] = -scale * zero;
}

static void prepare_plane(const surface *plane, box2 bounds, prepared_surface *result, transform *to_file)
{
    vec2 middle = v2_lerp(bounds.low, bounds.high, 0.5);
    result->type = 190;
    result->frame = transform_frame(surface_point(plane, middle), v3_cross(plane->frame.x, plane->frame.y),
                                    plane->frame.x);
    transform to_local = transform_inverse(&result->frame);
    *to_file = transform_compose(&to_local, &plane->frame);
    to_file->x.z = to_file->y.z = to_file->origin.z = 0;
    to_file->z = v3(0, 0, 1);
}

/* The surface's frame, turned about its z. */
static transform turned_frame(const surface *support, double angle)
{
    transform turn = transform_rotation(v3(0, 0, 0), v3(0, 0, 1), angle);
    return transform_compose(&support->frame, &turn);
}

/* The right-handed frame in which the angle about z grows as it does in `turned`. */
static transform unit_frame(const transform *turned)
{
    return transform_frame(turned->origin, v3_cross(turned->x, turned->y), turned->x);
}

static void prepare_round(const surface *support, analytic form, box2 bounds, box2 outline,
                          prepared_surface *result, transform *to_file)
{
    double scale = v3_length(support->frame.x), up = transform_determinant(&support->frame) > 0 ? 1 : -1;
    bool is_torus = form.kind == ANALYTIC_TORUS;
    double zero = is_torus ? bounds.high.u : bounds.low.u;
    transform turned = turned_frame(support, zero);
    *result = (prepared_surface){.type = is_torus                       ? 198
                                         : form.kind == ANALYTIC_SPHERE ? 196
                                                                        : 192,
                                 .frame = unit_frame(&turned),
                                 .radius = form.radius,
                                 .second = form.tube};
    if (is_torus) {
        double middle = up * (outline.low.v + outline.high.v) / 2;
        map_axis(to_file, 0, 1, -1 / DEGREE, zero);
        map_axis(to_file, 1, 0, up / DEGREE, up * FULL_TURN * floor(middle / FULL_TURN));
    } else {
        map_axis(to_file, 0, 0, 1 / DEGREE, zero);
        map_axis(to_file, 1, 1, form.kind == ANALYTIC_SPHERE ? up / DEGREE : up * scale, 0);
    }
}

/* A 198's angle round the tube runs from 0 to 360 (4.54), and no choice of axes moves its zero off the outer
 * equator. So it cannot carry a face that lies across there. */
static bool crosses_outer_equator(box2 outline)
{
    double slack = NEARLY_COINCIDENT_FRACTION * box2_extent(outline, 1);
    return floor((outline.low.v + slack) / FULL_TURN) != floor((outline.high.v - slack) / FULL_TURN);
}

static void prepare_revolution(job *work, const surface *support, meridian profile, box2 bounds, bool flip,
                               prepared_surface *result, transform *to_file)
{
    int along = profile.axis, around = !along;
    transform turned = turned_frame(support, bounds.low.at[around]);
    curve_span span = {curve_transformed(work->scratch, profile.curve, &turned), bounds.low.at[along],
                       bounds.high.at[along]};
    /* Exchanging u and v turns the normal over, and so does reversing the generatrix. */
    if (along != flip)
        span = span_reversed(span);
    *result = (prepared_surface){.type = 120,
                                 .frame = unit_frame(&turned),
                                 .second = lesser(box2_extent(bounds, around), FULL_TURN),
                                 .generatrix = plain_curve(work, span, false, 0, NOWHERE)};
    double run = span.to - span.from;
    map_axis(to_file, along, 0, profile.curve->kind == CURVE_LINE ? 1 / run : copysign(1, run), span.from);
    map_axis(to_file, around, 1, 1, bounds.low.at[around]);
}

static void prepare_spline(job *work, const prepared_part *owner, const face *f, box2 bounds, bool flip,
                           prepared_surface *result, parameter_map *parameters)
{
    arena *scratch = work->scratch;
    double error = 0;
    parameters->converted = surface_to_nurbs(scratch, parameters->measured, bounds, owner->tolerance, &error);
    report_poor_fit(work, f->attributes->source, error, owner->tolerance);
    nurbs_surface spline = parameters->converted.spline;
    parameters->measured = surface_nurbs(scratch, spline, bounds);
    map_axis(&parameters->to_file, 0, 0, 1, 0);
    map_axis(&parameters->to_file, 1, 1, flip ? -1 : 1, flip ? bounds.low.v + bounds.high.v : 0);
    if (flip)
        spline = strip_surface(
            scratch, strip_over(scratch, surface_strip(scratch, &spline, 1), bounds.high.v, bounds.low.v), 1,
            spline.basis[0]);
    *result = (prepared_surface){.type = 128, .spline = nurbs_surface_copy(work->keep, spline)};
}

prepared_surface prepare_surface(job *work, const prepared_part *owner, const face *f, bool flip,
                                 parameter_map *parameters)
{
    const surface *support = surface_transformed(work->scratch, f->surface, &owner->map);
    meridian profile = surface_meridian(work->scratch, support);
    box2 bounds = bounds_with_margin(f);
    box2 outline = face_parameter_box(&owner->body, (uint32_t)(f - owner->body.faces.items));
    *parameters = (parameter_map){.measured = support, .to_file.z = v3(0, 0, 1)};
    bool may_be_analytic = !owner->nurbs_only && owner->form == IK_FORM_BREP;
    bool is_simple_revolution = !owner->nurbs_only && profile.curve &&
                                transform_is_similarity(&support->frame) &&
                                (profile.curve->kind == CURVE_LINE || curve_is_circle(profile.curve));
    analytic form = surface_analytic(support, 0);
    bool has_own_type =
        form.has_standard_parameters &&
        ((form.kind == ANALYTIC_CYLINDER && owner->is_in_millimetres) || form.kind == ANALYTIC_SPHERE ||
         (form.kind == ANALYTIC_TORUS && !crosses_outer_equator(outline)));
    prepared_surface result = {0};
    if (may_be_analytic && surface_is_plane(support))
        prepare_plane(support, bounds, &result, &parameters->to_file);
    else if (may_be_analytic && is_simple_revolution && has_own_type)
        prepare_round(support, form, bounds, outline, &result, &parameters->to_file);
    else if (is_simple_revolution)
        prepare_revolution(work, support, profile, bounds, flip, &result, &parameters->to_file);
    else
        prepare_spline(work, owner, f, bounds, flip, &result, parameters);
    parameters->from_file = transform_inverse(&parameters->to_file);
    result.is_flipped = transform_determinant(&parameters->to_file) < 0;
    return result;
}
