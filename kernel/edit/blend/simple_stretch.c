/* A stretch whose rails are lines, or circles round one axis, lies on a plane, cylinder, cone, sphere or
 * torus. Its frame is laid so that the rails and the sections are lines of constant u or v. */
#include "kernel/edit/blend/blender.h"
#include "kernel/geometry/point_inversion.h"
#include "kernel/geometry/recognise.h"

/* Of the width: the most that a gap between the faces excuses. */
#define EXCUSED_GAP_FRACTION 0.005
/* A torus must be this much wider than its tube; otherwise the arc is turned about the axis. */
#define LEAST_RING_RATIO 1.001

typedef struct simple_fit {
    blender *b;
    const ribbon *band;
    const cross_section *first, *last; /* of those that must fit */
    double tolerance;
    const curve *rails[2];
    vec2 seed; /* of the middle of the first section */
} simple_fit;

static vec3 profile_middle(const simple_fit *fit, const cross_section *at)
{
    if (fit->band->rule == BY_DISTANCE)
        return section_middle(at);
    weighted_point points[MOST_PROFILE_POINTS];
    profile_points((profile){.arcs = 2}, at, NULL, fit->band->sense, points);
    return unweighted(points[2]);
}

static bool recognise_rails(simple_fit *fit)
{
    uint32_t count = (uint32_t)(fit->last - fit->first) + 1;
    vec3 *points = NEW_ARRAY(fit->b->work->scratch, vec3, count);
    for (int side = 0; side < 2; side++) {
        box3 box = box3_empty();
        for (uint32_t i = 0; i < count; i++)
            box = box3_with(box, points[i] = fit->first[i].points[side]);
        bool stands_still = box3_diagonal(box) <= fit->tolerance;
        fit->rails[side] =
            stands_still
                ? NULL
                : recognise_curve(fit->b->work->keep, points, count, fit->tolerance, &(double){0}).curve;
        if (!stands_still && !fit->rails[side])
            return false;
    }
    return fit->rails[0] && fit->rails[1]
               ? fit->rails[0]->kind == fit->rails[1]->kind
               : fit->rails[0] != fit->rails[1] && curve_is_circle(fit->rails[!fit->rails[0]]);
}

static const surface *straight_surface(simple_fit *fit)
{
    arena *keep = fit->b->work->keep;
    const cross_section *middle = fit->first + (fit->last - fit->first) / 2;
    if (fit->band->rule == BY_DISTANCE) {
        vec3 along = v3_sub(section_middle(fit->last), section_middle(fit->first));
        transform frame = transform_frame(
            fit->first->points[0], v3_cross(v3_sub(middle->points[1], middle->points[0]), along), along);
        return fabs(section_width(fit->first) - section_width(fit->last)) <= fit->tolerance
                   ? surface_plane(keep, &frame)
                   : NULL;
    }
    const cross_section *narrow = fit->first, *wide = fit->last;
    if (wide->radius < narrow->radius - fit->tolerance) {
        narrow = fit->last;
        wide = fit->first;
    }
    vec3 origin = section_centre(narrow, fit->band->sense),
         axis = v3_sub(section_centre(wide, fit->band->sense), origin);
    double growth = wide->radius - narrow->radius;
    transform frame = transform_frame(
        origin, axis, v3_sub(section_centre(middle, fit->band->sense), profile_middle(fit, middle)));
    fit->seed = v2(PI, 0);
    if (growth <= fit->tolerance)
        return surface_cylinder(keep, &frame, middle->radius);
    if (!(growth < v3_length(axis)))
        return NULL;
    double half_angle = asin(growth / v3_length(axis));
    frame.origin = v3_add(origin, axis);
    return surface_cone(keep, &frame, wide->radius / cos(half_angle), half_angle);
}

static const surface *turned_profile(simple_fit *fit, const curve *across, const transform *frame)
{
    fit->seed = v2((across->start + across->end) / 2, 0);
    return surface_revolution(fit->b->work->keep, across, frame->origin, frame->z, 0, FULL_TURN);
}

static const surface *turned_chamfer(simple_fit *fit, transform frame)
{
    arena *keep = fit->b->work->keep;
    vec3 middle = section_middle(fit->first), across = v3_sub(fit->first->points[1], fit->first->points[0]);
    double outward = v3_dot(across, frame.x), upward = v3_dot(across, frame.z);
    if (fabs(upward) <= STALLED_FRACTION * fabs(outward))
        return turned_profile(fit, curve_line(keep, fit->first->points[0], fit->first->points[1]), &frame);
    frame =
        transform_frame(v3_add_scaled(frame.origin, frame.z, v3_dot(v3_sub(middle, frame.origin), frame.z)),
                        v3_scale(frame.z, outward * upward < 0 ? -1 : 1), frame.x);
    double radius = v3_distance(middle, frame.origin);
    return fabs(outward) <= fit->tolerance ? surface_cylinder(keep, &frame, radius)
                                           : surface_cone(keep, &frame, radius, atan(fabs(outward / upward)));
}

static const surface *turned_fillet(simple_fit *fit, transform frame)
{
    arena *keep = fit->b->work->keep;
    const cross_section *at = fit->first;
    vec3 centre = section_centre(at, fit->band->sense);
    frame.origin = v3_add_scaled(frame.origin, frame.z, v3_dot(v3_sub(centre, frame.origin), frame.z));
    double ring = v3_dot(v3_sub(centre, frame.origin), frame.x);
    if (fabs(ring) <= fit->tolerance)
        return surface_sphere(keep, &frame, at->radius);
    vec3 out = v3_sub(profile_middle(fit, at), centre);
    fit->seed = v2(0, atan2(v3_dot(out, frame.z), v3_dot(out, frame.x)));
    fit->seed.v += fit->seed.v < -PI / 4 ? FULL_TURN : 0;
    if (ring > LEAST_RING_RATIO * at->radius)
        return surface_torus(keep, &frame, ring, at->radius);
    vec3 x = v3_sub(at->points[0], centre), to = v3_sub(at->points[1], centre);
    return turned_profile(fit,
                          curve_conic(keep, CURVE_ELLIPSE, centre, x, v3_cross(v3_unit(v3_cross(x, to)), x),
                                      0, v3_angle(x, to)),
                          &frame);
}

static const surface *turned_surface(simple_fit *fit)
{
    const curve *wider =
        fit->rails[!fit->rails[0] ||
                   (fit->rails[1] && v3_length(fit->rails[1]->conic.x) > v3_length(fit->rails[0]->conic.x))];
    transform frame =
        transform_frame(wider->conic.origin, v3_cross(wider->conic.x, wider->conic.y), wider->conic.x);
    return fit->band->rule == BY_DISTANCE ? turned_chamfer(fit, frame) : turned_fillet(fit, frame);
}

static double rail_parameter(const curve *rail, vec3 point, double near)
{
    if (!rail)
        return near;
    vec3 out = v3_sub(point, rail->conic.origin);
    if (rail->kind == CURVE_LINE)
        return v3_dot(out, rail->conic.x) / v3_dot(rail->conic.x, rail->conic.x);
    return near + remainder(atan2(v3_dot(out, rail->conic.y), v3_dot(out, rail->conic.x)) - near, FULL_TURN);
}

/* Marks one section, going on from the marks of the one beside it. At a pole the parameters are those of a
 * point a hair into the stretch. False if it should fit, and does not. */
static bool mark_section(simple_fit *fit, stretch *part, uint32_t index, uint32_t beside, vec2 *middle)
{
    const cross_section *at = &part->sections.items[index],
                        *inner = section_width(at) > 0 ? at : at + (index ? -1 : 1);
    vec3 centre = profile_middle(fit, at);
    foot found = surface_nearest_from(
        part->surface, v3_lerp(centre, profile_middle(fit, inner), PARAMETER_STEP_FRACTION), *middle);
    double error = found.distance;
    *middle = found.uv;
    for (int side = 0; side < 2; side++) {
        const curve *rail = fit->rails[side];
        double t =
            rail ? rail_parameter(rail, at->points[side], index == beside ? 0 : part->marks[side][beside].t)
                 : at->place;
        vec3 point = rail ? curve_point(rail, t) : at->points[side];
        found =
            surface_nearest_from(part->surface,
                                 inner != at ? v3_lerp(point, inner->points[side], PARAMETER_STEP_FRACTION)
                                 : rail      ? point
                                             : v3_lerp(point, centre, PARAMETER_STEP_FRACTION),
                                 *middle);
        part->marks[side][index] = (trim_sample){t, found.uv, point};
        error = greater(found.distance, error);
    }
    return error <= 2 * fit->tolerance || at < fit->first || at > fit->last;
}

static bool try_simple(simple_fit *fit, stretch *part)
{
    if (!recognise_rails(fit))
        return false;
    fit->seed = v2(0, 0);
    part->surface =
        fit->rails[0] && fit->rails[0]->kind == CURVE_LINE ? straight_surface(fit) : turned_surface(fit);
    if (!part->surface)
        return false;
    uint32_t count = part->sections.count, first = (uint32_t)(fit->first - part->sections.items);
    for (int side = 0; side < 2; side++)
        part->marks[side] = NEW_ARRAY(fit->b->work->scratch, trim_sample, count);
    vec2 middle = fit->seed;
    for (uint32_t i = first; i < count; i++)
        if (!mark_section(fit, part, i, i - (i > first), &middle))
            return false;
    middle = v2_lerp(part->marks[0][first].uv, part->marks[1][first].uv, 0.5);
    for (uint32_t i = first; i-- > 0;)
        mark_section(fit, part, i, i + 1, &middle);
    for (int side = 0; side < 2; side++) {
        const trim_sample *marks = part->marks[side];
        for (uint32_t i = 1; i < count; i++)
            if (!(marks[i].t > marks[i - 1].t))
                return false;
        part->rail_curves[side] = fit->rails[side] ? curve_with_range(fit->b->work->keep, fit->rails[side],
                                                                      marks->t, marks[count - 1].t)
                                                   : NULL;
    }
    return true;
}

/* A spline that stands for a cylinder strays from it beyond its face, so the sections along the edges may
 * decide alone if they are most of the stretch. */
bool find_simple_stretch(blender *b, const ribbon *band, stretch *part)
{
    if (band->rule != BY_DISTANCE && b->shape->section != IK_SECTION_CIRCLE)
        return false;
    simple_fit fit = {b, band, part->sections.items, &LAST(part->sections), .tolerance = b->tolerance};
    const cross_section *middle = &part->sections.items[part->sections.count / 2];
    fit.tolerance = greater(fit.tolerance, lesser(guide_at(&band->guide, middle->place).gap,
                                                  EXCUSED_GAP_FRACTION * section_width(middle)));
    if (try_simple(&fit, part))
        return true;
    double whole = fit.last->place - fit.first->place;
    while (!band->guide.is_closed && fit.first < fit.last && fit.first->place < 0)
        fit.first++;
    while (!band->guide.is_closed && fit.first < fit.last && fit.last->place > band->guide.length)
        fit.last--;
    double along = fit.last->place - fit.first->place;
    return fit.last - fit.first >= 4 && along < whole && along > whole / 2 && try_simple(&fit, part);
}
