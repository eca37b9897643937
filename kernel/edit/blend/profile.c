/* The control points of the curve across a blend. */
#include "kernel/edit/blend/section.h"
#include "kernel/edit/extended_face.h"

/* Of the way from a rail to where the two tangents meet: how far the control points that a face sets reach.
 */
#define EASING_FRACTION 0.8
/* Of the width: the step by which a face's curvature is measured. */
#define CURVATURE_STEP_FRACTION 0.02
/* Radians. A flatter arc is as good as a parabola. */
#define FLATTEST_ARC_ANGLE 1e-4

/* The circle through both contacts. For a ball that grows, it is where the ball touches its own envelope. */
typedef struct contact_arc {
    vec3 middle, across, bulge; /* of the chord; and unit vectors */
    double half_width, half_angle;
} contact_arc;

static contact_arc find_arc(const cross_section *at, double sense)
{
    vec3 sum = v3_add(at->normals[0], at->normals[1]), up = v3_unit(sum);
    contact_arc arc = {section_middle(at), v3_unit(v3_sub(at->points[1], at->points[0])),
                       .half_width = section_width(at) / 2};
    vec3 along = v3_unit(v3_cross(up, arc.across));
    vec3 axis = v3_unit(v3_add_scaled(along, up, 2 * sense * at->slope / v3_length(sum)));
    up = v3_cross(arc.across, axis);
    arc.bulge = v3_scale(up, -sense);
    arc.half_angle =
        greater(atan2(v3_distance(at->normals[0], at->normals[1]), v3_dot(sum, up)), FLATTEST_ARC_ANGLE);
    return arc;
}

/* At an angle from its middle, and `stretch` times as far from its centre. */
static vec3 arc_point(const contact_arc *arc, double angle, double stretch)
{
    double radius = arc->half_width / sin(arc->half_angle);
    return v3_add_scaled(v3_add_scaled(arc->middle, arc->across, radius * stretch * sin(angle)), arc->bulge,
                         radius * (stretch * cos(angle) - cos(arc->half_angle)));
}

static uint32_t profile_degree(profile form)
{
    return form.is_straight ? 1 : form.section == IK_SECTION_CIRCLE ? 2 : 2 * (uint32_t)form.section + 3;
}

knot_vector profile_basis(arena *memory, profile form)
{
    static const double TWO_ARCS[] = {0, 0, 0, 0.5, 0.5, 1, 1, 1};
    if (profile_degree(form) == 2 && form.arcs == 2)
        return knots_copy(memory, (knot_vector){TWO_ARCS, 2, 5});
    return bezier_basis(memory, profile_degree(form), 0, 1);
}

/* The face's height over its tangent in the section's plane is terms[0] x^2 + terms[1] x^3. */
static void measure_bend(const footing *side, vec2 uv, const vec3 frame[3], double step, double terms[2])
{
    double heights[5];
    for (int i = 0; i < 5; i++) {
        vec3 point = v3_add_scaled(frame[0], frame[1], (i - 2) * step);
        spot below = extended_foot(side->patch, point, uv);
        vec3 normal = extended_normal(side->patch, &below);
        heights[i] = v3_dot(v3_sub(below.point, point), normal) / v3_dot(frame[2], normal);
    }
    terms[0] =
        (16 * (heights[1] + heights[3]) - heights[0] - heights[4] - 30 * heights[2]) / (24 * square(step));
    terms[1] = (heights[4] - heights[0] - 2 * (heights[3] - heights[1])) / (12 * step * square(step));
}

/* A Bezier curve that starts at each end as the Taylor polynomial of the face does, at an even pace. */
static void ease_into_sides(uint32_t degree, const contact_arc *arc, const cross_section *at,
                            const footing sides[2], weighted_point *points)
{
    vec3 apex = arc_point(arc, 0, 1 / cos(arc->half_angle));
    uint32_t order = degree / 2;
    double n = degree;
    for (int side = 0; side < 2; side++) {
        vec3 start = at->points[side], tangent = v3_unit(v3_sub(apex, start));
        vec3 up = v3_cross(tangent, v3_cross(arc->across, arc->bulge));
        double pace = EASING_FRACTION * v3_distance(apex, start) * n / order, terms[2] = {0, 0};
        if (arc->half_width > 0 && !sides[side].cliff.curve)
            measure_bend(&sides[side], at->uv[side], (vec3[]){start, tangent, up},
                         2 * CURVATURE_STEP_FRACTION * arc->half_width, terms);
        for (uint32_t i = 0; i <= order; i++) {
            double second = i * (i - 1.0) / (n * (n - 1)), third = second * (i - 2.0) / (n - 2);
            double height = square(pace) * (terms[0] * second + terms[1] * pace * third);
            points[side ? degree - i : i] =
                weighted(v3_add_scaled(v3_add_scaled(start, tangent, pace * i / n), up, height), 1);
        }
    }
}

void profile_points(profile form, const cross_section *at, const footing sides[2], double sense,
                    weighted_point points[MOST_PROFILE_POINTS])
{
    uint32_t degree = profile_degree(form);
    if (degree == 1) {
        points[0] = weighted(at->points[0], 1);
        points[1] = weighted(at->points[1], 1);
        return;
    }
    contact_arc arc = find_arc(at, sense);
    if (!(arc.half_width > 0))
        arc = (contact_arc){.middle = arc.middle,
                            .half_angle =
                                greater(v3_angle(at->normals[0], at->normals[1]) / 2, FLATTEST_ARC_ANGLE)};
    if (degree > 2) {
        ease_into_sides(degree, &arc, at, sides, points);
        return;
    }
    double step = arc.half_angle / form.arcs;
    for (uint32_t i = 0; i <= 2 * form.arcs; i++) {
        double weight = i % 2 ? cos(step) : 1;
        points[i] = weighted(arc_point(&arc, i * step - arc.half_angle, 1 / weight), weight);
    }
}
