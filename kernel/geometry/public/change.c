/* The operations that make a public curve or surface from one of any kind. */
#include "kernel/geometry/continuity.h"
#include "kernel/geometry/extend.h"
#include "kernel/geometry/public/arguments.h"
#include "kernel/geometry/spline_fit.h"
#include "kernel/geometry/to_nurbs.h"

/* Radians. An offset would tear at a sharper corner by more than a ten-thousandth of its distance. */
#define TEARING_ANGLE NEARLY_COINCIDENT_FRACTION

/* Of a range: where an offset is tested for having collapsed. */
static const double COLLAPSE_FRACTIONS[] = {0.13, 0.47, 0.83};

typedef struct change {
    const ik_curve *curve;
    const ik_surface *surface;
    const double *matrix, *point, *normal;
    size_t choice; /* an axis, an end or a side */
    double amount; /* a tolerance, a parameter, a length or a distance */
    bool is_after;
} change;

static const curve *source_curve(job *work, const change *c)
{
    REQUIRE_GIVEN(work, c->curve);
    return c->curve->curve;
}

static const surface *source_surface(job *work, const change *c)
{
    REQUIRE_GIVEN(work, c->surface);
    return c->surface->surface;
}

static void check_fit(job *work, double error, double tolerance)
{
    if (!(error <= tolerance))
        job_fail(work, IK_ERROR_GEOMETRY, "poor-fit", NOWHERE,
                 "the best spline that was found is off by %.3g mm, more than the tolerance of %g", error,
                 tolerance);
}

static const curve *convert_curve(job *work, const void *data)
{
    const change *c = data;
    const curve *path = source_curve(work, c);
    double error = 0;
    check_tolerance(work, c->amount);
    nurbs_curve spline = curve_to_nurbs(work->scratch, path, path->start, path->end, c->amount, &error);
    check_fit(work, error, c->amount);
    return curve_nurbs(work->scratch, spline, -INFINITY, INFINITY);
}

static const surface *convert_surface(job *work, const void *data)
{
    const change *c = data;
    const surface *support = source_surface(work, c);
    double error = 0;
    check_tolerance(work, c->amount);
    nurbs_surface spline = surface_to_nurbs(work->scratch, support, support->range, c->amount, &error).spline;
    check_fit(work, error, c->amount);
    return surface_nurbs(work->scratch, spline, box2_empty());
}

ik_status ik_curve_to_nurbs(const ik_context *context, const ik_curve *curve, double tolerance,
                            ik_curve **result)
{
    return curve_handle_make(context, convert_curve, &(change){.curve = curve, .amount = tolerance}, result);
}

ik_status ik_surface_to_nurbs(const ik_context *context, const ik_surface *surface, double tolerance,
                              ik_surface **result)
{
    return surface_handle_make(context, convert_surface, &(change){.surface = surface, .amount = tolerance},
                               result);
}

static vec3 checked_normal(job *work, const change *c)
{
    vec3 normal = v3_unit(checked_point(work, c->normal, "the normal"));
    REQUIRE_ARGUMENT(work, v3_length(normal) > 0, "the normal is zero");
    return normal;
}

/* The matrix, or else the mirror. */
static transform checked_map(job *work, const change *c)
{
    if (!c->point) {
        REQUIRE_GIVEN(work, c->matrix);
        transform map = transform_of_rows(c->matrix);
        double most = v3_length(map.x) * v3_length(map.y) * v3_length(map.z);
        REQUIRE_ARGUMENT(
            work, v3_is_finite(map.origin) && fabs(transform_determinant(&map)) > ROUNDING_FRACTION * most,
            "the matrix is singular or not finite");
        return map;
    }
    vec3 normal = checked_normal(work, c), point = checked_point(work, c->point, "the point");
    transform map = transform_translation(v3_scale(normal, 2 * v3_dot(point, normal)));
    map.x = v3_add_scaled(map.x, normal, -2 * normal.x);
    map.y = v3_add_scaled(map.y, normal, -2 * normal.y);
    map.z = v3_add_scaled(map.z, normal, -2 * normal.z);
    return map;
}

static const curve *move_curve(job *work, const void *data)
{
    transform map = checked_map(work, data);
    return curve_transformed(work->scratch, source_curve(work, data), &map);
}

static const surface *move_surface(job *work, const void *data)
{
    transform map = checked_map(work, data);
    return surface_transformed(work->scratch, source_surface(work, data), &map);
}

ik_status ik_curve_transform(const ik_context *context, const ik_curve *curve, const double matrix[12],
                             ik_curve **result)
{
    return curve_handle_make(context, move_curve, &(change){.curve = curve, .matrix = matrix}, result);
}

ik_status ik_surface_transform(const ik_context *context, const ik_surface *surface, const double matrix[12],
                               ik_surface **result)
{
    return surface_handle_make(context, move_surface, &(change){.surface = surface, .matrix = matrix},
                               result);
}

ik_status ik_curve_mirror(const ik_context *context, const ik_curve *curve, const double point[3],
                          const double normal[3], ik_curve **result)
{
    return curve_handle_make(context, move_curve, &(change){.curve = curve, .point = point, .normal = normal},
                             result);
}

ik_status ik_surface_mirror(const ik_context *context, const ik_surface *surface, const double point[3],
                            const double normal[3], ik_surface **result)
{
    return surface_handle_make(context, move_surface,
                               &(change){.surface = surface, .point = point, .normal = normal}, result);
}

static const curve *reverse_curve(job *work, const void *data)
{
    return curve_reversed(work->scratch, source_curve(work, data));
}

ik_status ik_curve_reverse(const ik_context *context, const ik_curve *curve, ik_curve **result)
{
    return curve_handle_make(context, reverse_curve, &(change){.curve = curve}, result);
}

static const curve *part_of_curve(job *work, const void *data)
{
    const change *c = data;
    const curve *path = source_curve(work, c);
    check_inside(work, c->amount, path->start, path->end);
    return curve_with_range(work->scratch, path, c->is_after ? c->amount : path->start,
                            c->is_after ? path->end : c->amount);
}

/* A NURBS is cut to its range, so that what is read back is all that there is. */
static const surface *over_range(job *work, const surface *support, box2 range)
{
    double error = 0;
    if (!surface_spline(support))
        return surface_with_range(work->scratch, support, range);
    nurbs_surface spline = surface_to_nurbs(work->scratch, support, range, INFINITY, &error).spline;
    return error == 0 ? surface_nurbs(work->scratch, spline, box2_empty())
                      : surface_with_range(work->scratch, support, range);
}

static const surface *part_of_surface(job *work, const void *data)
{
    const change *c = data;
    const surface *support = source_surface(work, c);
    int axis = checked_axis(work, c->choice);
    box2 range = support->range;
    check_inside(work, c->amount, range.low.at[axis], range.high.at[axis]);
    (c->is_after ? &range.low : &range.high)->at[axis] = c->amount;
    return over_range(work, support, range);
}

ik_status ik_curve_split(const ik_context *context, const ik_curve *curve, double t, ik_curve **before,
                         ik_curve **after)
{
    change c = {.curve = curve, .amount = t};
    ik_curve *first = NULL;
    ik_status status = curve_handle_make(context, part_of_curve, &c, &first);
    c.is_after = true;
    if (status == IK_OK && after)
        status = curve_handle_make(context, part_of_curve, &c, after);
    if (status == IK_OK && before)
        *before = first;
    else
        ik_curve_destroy(first);
    return status;
}

ik_status ik_surface_split(const ik_context *context, const ik_surface *surface, size_t axis, double t,
                           ik_surface **before, ik_surface **after)
{
    change c = {.surface = surface, .choice = axis, .amount = t};
    ik_surface *first = NULL;
    ik_status status = surface_handle_make(context, part_of_surface, &c, &first);
    c.is_after = true;
    if (status == IK_OK && after)
        status = surface_handle_make(context, part_of_surface, &c, after);
    if (status == IK_OK && before)
        *before = first;
    else
        ik_surface_destroy(first);
    return status;
}

static double checked_length(job *work, const change *c)
{
    REQUIRE_ARGUMENT(work, c->amount > 0 && isfinite(square(c->amount)),
                     "the length is %g, not a positive number", c->amount);
    return c->amount;
}

static const curve *extend_curve(job *work, const void *data)
{
    const change *c = data;
    const curve *path = source_curve(work, c);
    const curve *longer =
        curve_lengthened(work->scratch, path, checked_end(work, c->choice), checked_length(work, c));
    if (!(longer->end - longer->start > path->end - path->start))
        job_fail(work, IK_ERROR_GEOMETRY, "no-room", NOWHERE,
                 "the curve cannot go on: it is a whole ellipse, or has no direction at that end");
    return longer;
}

static const surface *extend_surface(job *work, const void *data)
{
    const change *c = data;
    const surface *support = source_surface(work, c);
    int side = checked_side(work, c->choice);
    box2 range = support->range;
    const surface *longer =
        surface_lengthened(work->scratch, support, &range, side / 2, side % 2, checked_length(work, c));
    if (!(box2_extent(range, side / 2) > box2_extent(support->range, side / 2)))
        job_fail(work, IK_ERROR_GEOMETRY, "no-room", NOWHERE,
                 "the surface cannot go on: it is closed there, or that side is a point");
    return over_range(work, longer, range);
}

ik_status ik_curve_extend(const ik_context *context, const ik_curve *curve, ik_end end, double length,
                          ik_curve **result)
{
    return curve_handle_make(context, extend_curve,
                             &(change){.curve = curve, .choice = end, .amount = length}, result);
}

ik_status ik_surface_extend(const ik_context *context, const ik_surface *surface, ik_side side, double length,
                            ik_surface **result)
{
    return surface_handle_make(context, extend_surface,
                               &(change){.surface = surface, .choice = side, .amount = length}, result);
}

static double checked_distance(job *work, const change *c)
{
    REQUIRE_ARGUMENT(work, isfinite(square(c->amount)), "the distance is not finite");
    return c->amount;
}

static void check_curve_offset(job *work, const curve *path, vec3 normal)
{
    real_array joints = {0}, sites = curve_sites(work->scratch, path, path->start, path->end);
    curve_joints(work->scratch, path, path->start, path->end, &joints);
    for (const double *t = joints.items; t < joints.items + joints.count; t++)
        if (span_continuity((curve_span){path, path->start, *t}, (curve_span){path, *t, path->end}, INFINITY)
                .angle > TEARING_ANGLE)
            job_fail(work, IK_ERROR_GEOMETRY, "offset-tears", NOWHERE,
                     "the curve has a corner at t = %.15g; split it there", *t);
    for (const double *t = sites.items; t < sites.items + sites.count; t++) {
        vec3 tangent;
        curve_evaluate(path, *t, &tangent);
        if (v3_length(v3_cross(normal, tangent)) < COINCIDENT_FRACTION * v3_length(tangent))
            job_fail(work, IK_ERROR_GEOMETRY, "bad-offset", NOWHERE,
                     "the curve runs along the normal at t = %.15g", *t);
    }
}

static double sampled_speed(const curve *path)
{
    double speed = 0;
    for (size_t i = 0; i < COUNT_OF(COLLAPSE_FRACTIONS); i++) {
        vec3 tangent;
        curve_evaluate(path, lerp(path->start, path->end, COLLAPSE_FRACTIONS[i]), &tangent);
        speed += v3_length(tangent);
    }
    return speed;
}

static const curve *offset_curve(job *work, const void *data)
{
    const change *c = data;
    const curve *path = source_curve(work, c);
    vec3 normal = checked_normal(work, c), distance = v3(checked_distance(work, c), 0, 0);
    check_curve_offset(work, path, normal);
    const curve *moved = curve_offset_alike(work->scratch, path, normal, distance.x);
    if (!moved)
        moved = curve_offset(work->scratch, path, normal,
                             (offset_law){curve_line(work->scratch, distance, distance), 0, false},
                             path->start, path->end);
    if (sampled_speed(moved) <= ROUNDING_FRACTION * sampled_speed(path))
        job_fail(work, IK_ERROR_GEOMETRY, "offset-collapses", NOWHERE, "the offset is a single point");
    return moved;
}

static void check_no_crease(job *work, const surface *support, int axis)
{
    real_array joints = {0};
    surface_joints(work->scratch, support, axis, support->range.low.at[axis], support->range.high.at[axis],
                   &joints);
    for (const double *t = joints.items; t < joints.items + joints.count; t++) {
        arena_mark mark = arena_save(work->scratch);
        patch_side before = {support, support->range, axis, 1}, after = {support, support->range, axis, 0};
        before.bounds.high.at[axis] = after.bounds.low.at[axis] = *t;
        if (side_continuity(work->scratch, before, after, INFINITY).angle > TEARING_ANGLE)
            job_fail(work, IK_ERROR_GEOMETRY, "offset-tears", NOWHERE,
                     "the surface has a crease at %c = %.15g; split it there", "uv"[axis], *t);
        job_rewind_scratch(work, mark);
    }
}

/* Of the rectangle that its derivatives span, summed along the diagonal of the range. */
static double sampled_area(const surface *support)
{
    double area = 0;
    for (size_t i = 0; i < COUNT_OF(COLLAPSE_FRACTIONS); i++) {
        vec3 by[2];
        surface_evaluate(support, v2_lerp(support->range.low, support->range.high, COLLAPSE_FRACTIONS[i]),
                         by);
        area += v3_length(v3_cross(by[0], by[1]));
    }
    return area;
}

static const surface *offset_surface(job *work, const void *data)
{
    const surface *support = source_surface(work, data);
    const surface *moved = surface_offset(work->scratch, support, checked_distance(work, data));
    check_no_crease(work, support, 0);
    check_no_crease(work, support, 1);
    if (sampled_area(moved) <= ROUNDING_FRACTION * sampled_area(support))
        job_fail(work, IK_ERROR_GEOMETRY, "offset-collapses", NOWHERE, "the offset has no area");
    return moved;
}

ik_status ik_curve_offset(const ik_context *context, const ik_curve *curve, const double normal[3],
                          double distance, ik_curve **result)
{
    return curve_handle_make(context, offset_curve,
                             &(change){.curve = curve, .normal = normal, .amount = distance}, result);
}

ik_status ik_surface_offset(const ik_context *context, const ik_surface *surface, double distance,
                            ik_surface **result)
{
    return surface_handle_make(context, offset_surface, &(change){.surface = surface, .amount = distance},
                               result);
}
