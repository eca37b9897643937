/* Analytic pairs that meet in lines and conics. Most reduce to lines and circles in a plane: the meridians of
 * surfaces with one axis, or the cross sections of parallel ones. */
#include "kernel/math/tolerances.h"
#include "kernel/query/analytic.h"
#include "kernel/query/surface_intersection.h"

/* A conic that is this much longer than wide is better marched. */
#define LONGEST_CONIC 30

typedef struct analytic_pair {
    arena *memory;
    analytic a, b; /* in the order of their kinds */
    vec3 centre;   /* the patches can meet only within `reach` of it */
    double reach, tolerance;
    bool wants_tangents;
    surface_meeting *found;
} analytic_pair;

/* A circle, or with no radius a line. */
typedef struct trace {
    vec2 point, direction;
    double radius;
} trace;

typedef struct trace_meeting {
    vec2 points[2];
    int count;
    bool is_tangent, is_coincident;
} trace_meeting;

static vec2 v2_along(vec2 from, vec2 direction, double length)
{
    return v2(from.u + direction.u * length, from.v + direction.v * length);
}

/* The two points on a line that lie at the root of `half2` from its point. */
static trace_meeting chord_ends(trace line, double half2, bool is_tangent)
{
    if (is_tangent)
        return (trace_meeting){{line.point}, 1, true, false};
    if (half2 <= 0)
        return (trace_meeting){0};
    return (trace_meeting){.points = {v2_along(line.point, line.direction, -sqrt(half2)),
                                      v2_along(line.point, line.direction, sqrt(half2))},
                           .count = 2};
}

static trace_meeting meet_traces(const analytic_pair *pair, trace a, trace b)
{
    if (a.radius > 0 && b.radius == 0)
        return meet_traces(pair, b, a);
    vec2 offset = v2_sub(b.point, a.point);
    if (b.radius == 0) {
        double sine = v2_cross(a.direction, b.direction);
        if (fabs(sine) * pair->reach <= pair->tolerance)
            return (trace_meeting){.is_coincident = fabs(v2_cross(a.direction, offset)) <= pair->tolerance};
        return (trace_meeting){
            .points = {v2_along(a.point, a.direction, v2_cross(offset, b.direction) / sine)}, .count = 1};
    }
    if (a.radius == 0) {
        double away = fabs(v2_cross(a.direction, offset));
        a.point = v2_along(a.point, a.direction, v2_dot(offset, a.direction));
        return chord_ends(a, square(b.radius) - square(away), fabs(away - b.radius) <= pair->tolerance);
    }
    double apart = hypot(offset.u, offset.v), difference = fabs(a.radius - b.radius);
    if (apart <= pair->tolerance)
        return (trace_meeting){.is_coincident = difference <= pair->tolerance};
    double along = (square(apart) + square(a.radius) - square(b.radius)) / (2 * apart);
    trace chord = {v2_along(a.point, offset, along / apart), v2(-offset.v / apart, offset.u / apart), 0};
    return chord_ends(chord, square(a.radius) - square(along),
                      lesser(fabs(apart - a.radius - b.radius), fabs(apart - difference)) <= pair->tolerance);
}

static void add_conic(analytic_pair *pair, curve_kind kind, const vec3 frame[3], double reach,
                      bool is_tangent)
{
    bool is_closed = kind == CURVE_ELLIPSE;
    if (pair->wants_tangents || !is_tangent)
        PUSH(pair->memory, pair->found->curves,
             (meeting_curve){curve_conic(pair->memory, kind, frame[0], frame[1], frame[2],
                                         is_closed ? 0 : -reach, is_closed ? FULL_TURN : reach),
                             0, is_tangent});
}

static void add_line(analytic_pair *pair, vec3 point, vec3 direction, bool is_tangent)
{
    point = v3_add_scaled(point, direction, v3_dot(v3_sub(pair->centre, point), direction));
    add_conic(pair, CURVE_LINE, (vec3[]){point, direction, v3(0, 0, 0)}, pair->reach, is_tangent);
}

static void add_ellipse(analytic_pair *pair, vec3 centre, vec3 x, vec3 y, bool is_tangent)
{
    add_conic(pair, CURVE_ELLIPSE, (vec3[]){centre, x, y}, 0, is_tangent);
}

static void add_point(analytic_pair *pair, vec3 point, bool is_branch)
{
    if (pair->wants_tangents || is_branch)
        PUSH(pair->memory, pair->found->points, (meeting_point){point, is_branch});
}

static bool are_parallel(const analytic_pair *pair, vec3 a, vec3 b)
{
    return v3_length(v3_cross(a, b)) * 2 * pair->reach <= pair->tolerance;
}

static vec3 nearest_on_axis(const analytic *form, vec3 point)
{
    return v3_add_scaled(form->origin, form->axis, v3_dot(v3_sub(point, form->origin), form->axis));
}

static bool meet_planes(analytic_pair *pair)
{
    const analytic *a = &pair->a, *b = &pair->b;
    vec3 start = v3_add_scaled(pair->centre, a->axis, v3_dot(v3_sub(a->origin, pair->centre), a->axis));
    double height = v3_dot(v3_sub(b->origin, start), b->axis);
    if (are_parallel(pair, a->axis, b->axis)) {
        pair->found->is_coincident = fabs(height) <= pair->tolerance;
        return true;
    }
    vec3 along = v3_unit(v3_cross(a->axis, b->axis)), across = v3_cross(along, a->axis);
    add_line(pair, v3_add_scaled(start, across, height / v3_dot(across, b->axis)), along, false);
    return true;
}

/* As (radius, height). A cone has two, told by `side`. */
static trace meridian_of(const analytic *form, const transform *frame, double side)
{
    double height = v3_dot(v3_sub(form->origin, frame->origin), frame->z), length = hypot(1, form->slope);
    switch (form->kind) {
    case ANALYTIC_PLANE:
        return (trace){
            v2(0, v3_dot(v3_sub(form->origin, frame->origin), form->axis) / v3_dot(frame->z, form->axis)),
            v2(1, 0), 0};
    case ANALYTIC_SPHERE:
        return (trace){.point = v2(0, height), .radius = form->radius};
    case ANALYTIC_TORUS:
        return (trace){.point = v2(form->radius, height), .radius = form->tube};
    default:
        return (trace){v2(form->radius, height), v2(side * form->slope / length, 1 / length), 0};
    }
}

static bool has_axis(const analytic_pair *pair, const analytic *form, const analytic *line)
{
    vec3 near = form->kind == ANALYTIC_CYLINDER ? nearest_on_axis(form, pair->centre) : form->origin;
    return (form->kind == ANALYTIC_SPHERE || are_parallel(pair, form->axis, line->axis)) &&
           (form->kind == ANALYTIC_PLANE ||
            v3_distance(near, nearest_on_axis(line, near)) <= pair->tolerance);
}

static bool meet_coaxial(analytic_pair *pair)
{
    const analytic *a = &pair->a, *b = &pair->b;
    analytic line = b->kind == ANALYTIC_SPHERE && a->kind != ANALYTIC_PLANE ? *a : *b;
    if (b->kind == ANALYTIC_SPHERE && a->kind == ANALYTIC_PLANE)
        line.axis = a->axis;
    if (b->kind == ANALYTIC_SPHERE && a->kind == ANALYTIC_SPHERE && v3_distance(a->origin, b->origin) > 0)
        line.axis = v3_unit(v3_sub(b->origin, a->origin));
    if (!has_axis(pair, a, &line) || !has_axis(pair, b, &line))
        return false;
    transform frame = transform_frame(line.origin, line.axis, v3(0, 0, 0));
    for (int sides = 0; sides < 4; sides++) {
        if ((sides % 2 && a->kind != ANALYTIC_CONE) || (sides / 2 && b->kind != ANALYTIC_CONE))
            continue;
        trace_meeting met = meet_traces(pair, meridian_of(a, &frame, sides % 2 ? -1 : 1),
                                        meridian_of(b, &frame, sides / 2 ? -1 : 1));
        pair->found->is_coincident |= met.is_coincident;
        for (const vec2 *at = met.points; at < met.points + met.count; at++) {
            vec3 centre = v3_add_scaled(frame.origin, frame.z, at->v);
            if (at->u > pair->tolerance)
                add_ellipse(pair, centre, v3_scale(frame.x, at->u), v3_scale(frame.y, at->u), met.is_tangent);
            else if (at->u >= -pair->tolerance && sides == 0)
                add_point(pair, centre, false);
        }
    }
    return true;
}

static bool meet_parallel(analytic_pair *pair)
{
    const analytic *a = &pair->a, *b = &pair->b;
    transform frame = transform_frame(nearest_on_axis(b, pair->centre), b->axis, v3(0, 0, 0));
    bool is_plane = a->kind == ANALYTIC_PLANE;
    vec3 near = is_plane ? v3_scale(a->axis, v3_dot(v3_sub(a->origin, frame.origin), a->axis))
                         : v3_sub(nearest_on_axis(a, frame.origin), frame.origin);
    trace section = {v2(v3_dot(near, frame.x), v3_dot(near, frame.y)),
                     v2(-v3_dot(a->axis, frame.y), v3_dot(a->axis, frame.x)), a->radius};
    trace_meeting met = meet_traces(pair, section, (trace){.radius = b->radius});
    pair->found->is_coincident = met.is_coincident;
    for (const vec2 *at = met.points; at < met.points + met.count; at++)
        add_line(pair, transform_point(&frame, v3(at->u, at->v, 0)), frame.z, met.is_tangent);
    return true;
}

static void add_cylinder_section(analytic_pair *pair, vec3 point, vec3 normal)
{
    const analytic *tube = &pair->b;
    double cosine = v3_dot(normal, tube->axis);
    vec3 minor = v3_unit(v3_cross(normal, tube->axis));
    add_ellipse(
        pair, v3_add_scaled(tube->origin, tube->axis, v3_dot(v3_sub(point, tube->origin), normal) / cosine),
        v3_scale(minor, tube->radius), v3_scale(v3_cross(normal, minor), tube->radius / cosine), false);
}

static bool meet_plane_and_cylinder(analytic_pair *pair)
{
    double cosine = fabs(v3_dot(pair->a.axis, pair->b.axis));
    if (cosine * 2 * pair->reach <= pair->tolerance)
        return meet_parallel(pair);
    if (cosine * LONGEST_CONIC < 1)
        return false;
    add_cylinder_section(pair, pair->a.origin, pair->a.axis);
    return true;
}

/* Equal cylinders whose axes cross meet in the planes that halve the angles between them. */
static bool meet_cylinders(analytic_pair *pair)
{
    const analytic *a = &pair->a, *b = &pair->b;
    if (are_parallel(pair, a->axis, b->axis))
        return meet_parallel(pair);
    vec3 across = v3_cross(a->axis, b->axis), offset = v3_sub(b->origin, a->origin);
    if (fabs(a->radius - b->radius) + fabs(v3_dot(offset, v3_unit(across))) > pair->tolerance ||
        v3_length(across) * LONGEST_CONIC < 2)
        return false;
    vec3 crossing =
        v3_add_scaled(a->origin, a->axis, v3_dot(v3_cross(offset, b->axis), across) / v3_dot(across, across));
    for (int sign = -1; sign <= 1; sign += 2) {
        add_cylinder_section(pair, crossing, v3_unit(v3_add_scaled(a->axis, b->axis, sign)));
        add_point(pair, v3_add_scaled(crossing, v3_unit(across), sign * a->radius), true);
    }
    return true;
}

/* From the foot of the apex, with x along the shadow of the axis: (c y)^2 = p x^2 + 2 q x + r. */
static bool meet_plane_and_cone(analytic_pair *pair)
{
    const analytic *cone = &pair->b;
    vec3 normal = pair->a.axis, y = v3_unit(v3_cross(normal, cone->axis)), x = v3_cross(y, normal);
    double depth = v3_dot(v3_sub(pair->a.origin, cone->origin), normal), c = 1 / hypot(1, cone->slope);
    double lean = v3_dot(cone->axis, x), rise = v3_dot(cone->axis, normal);
    double p = square(lean) - square(c), q = depth * rise * lean,
           r = square(depth) * (square(rise) - square(c));
    vec3 foot = v3_add_scaled(cone->origin, normal, depth);
    bool is_level = fabs(p) * pair->reach <=
                    NEARLY_COINCIDENT_FRACTION * pair->tolerance + ROUNDING_FRACTION * pair->reach;
    double reach = pair->reach + fabs(v3_dot(v3_sub(pair->centre, foot), y));
    if (fabs(depth) <= pair->tolerance) {
        for (int sign = -1; sign <= (is_level ? -1 : 1) && (is_level || p > 0); sign += 2)
            add_line(pair, foot, v3_unit(v3_add_scaled(x, y, is_level ? 0 : sign * sqrt(p) / c)), is_level);
        if (!is_level)
            add_point(pair, foot, p > 0);
        return true;
    }
    if (is_level) {
        add_conic(pair, CURVE_PARABOLA,
                  (vec3[]){v3_add_scaled(foot, x, -r / (2 * q)), y, v3_scale(x, square(c) / (2 * q))}, reach,
                  false);
        return true;
    }
    double rest = fabs(r - square(q) / p), long_half = sqrt(rest / fabs(p)), short_half = sqrt(rest) / c;
    vec3 centre = v3_add_scaled(foot, x, -q / p);
    if (long_half > LONGEST_CONIC * short_half || (p > 0 && 2 * reach > LONGEST_CONIC * short_half))
        return false;
    if (p < 0)
        add_ellipse(pair, centre, v3_scale(x, long_half), v3_scale(y, short_half), false);
    for (int sign = -1; sign <= 1 && p > 0; sign += 2)
        add_conic(pair, CURVE_HYPERBOLA,
                  (vec3[]){centre, v3_scale(x, sign * long_half), v3_scale(y, short_half)},
                  atan(reach / short_half), false);
    return true;
}

static bool meet_plane_and_torus(analytic_pair *pair)
{
    const analytic *plane = &pair->a, *ring = &pair->b;
    if (fabs(v3_dot(plane->axis, ring->axis)) * ring->tube +
            fabs(v3_dot(v3_sub(ring->origin, plane->origin), plane->axis)) >
        pair->tolerance)
        return false;
    vec3 out = v3_unit(v3_cross(plane->axis, ring->axis));
    for (int sign = -1; sign <= 1; sign += 2)
        add_ellipse(pair, v3_add_scaled(ring->origin, out, sign * ring->radius),
                    v3_scale(out, sign * ring->tube), v3_scale(ring->axis, ring->tube), false);
    return true;
}

static const struct {
    analytic_kind first, second;
    bool (*meet)(analytic_pair *pair);
} SPECIAL_PAIRS[] = {{ANALYTIC_PLANE, ANALYTIC_CYLINDER, meet_plane_and_cylinder},
                     {ANALYTIC_PLANE, ANALYTIC_CONE, meet_plane_and_cone},
                     {ANALYTIC_PLANE, ANALYTIC_TORUS, meet_plane_and_torus},
                     {ANALYTIC_CYLINDER, ANALYTIC_CYLINDER, meet_cylinders}};

bool intersect_in_closed_form(arena *memory, const meeting_request *request, surface_meeting *found)
{
    analytic first = recognise_analytic(request->patches[0], request->accuracy);
    analytic second =
        first.kind == ANALYTIC_NONE ? first : recognise_analytic(request->patches[1], request->accuracy);
    if (second.kind == ANALYTIC_NONE)
        return false;
    box3 box =
        request->patches[box3_diagonal(request->patches[1]->box) < box3_diagonal(request->patches[0]->box)]
            ->box;
    bool is_swapped = second.kind < first.kind;
    analytic_pair pair = {memory,
                          is_swapped ? second : first,
                          is_swapped ? first : second,
                          v3_lerp(box.low, box.high, 0.5),
                          box3_diagonal(box) / 2 + request->tolerance,
                          request->tolerance,
                          request->wants_tangents,
                          found};
    if (pair.b.kind == ANALYTIC_PLANE)
        return meet_planes(&pair);
    if (meet_coaxial(&pair))
        return true;
    for (size_t i = 0; i < COUNT_OF(SPECIAL_PAIRS); i++)
        if (SPECIAL_PAIRS[i].first == pair.a.kind && SPECIAL_PAIRS[i].second == pair.b.kind)
            return SPECIAL_PAIRS[i].meet(&pair);
    return false;
}
