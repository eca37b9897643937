/* Public curves and surfaces from their user's numbers, which are checked here. */
#include "kernel/geometry/public/arguments.h"

void ik_nurbs_curve_init(ik_nurbs_curve *spline, size_t size)
{
    init_sized_struct(spline, size);
}

void ik_nurbs_surface_init(ik_nurbs_surface *spline, size_t size)
{
    init_sized_struct(spline, size);
}

/* `where` opens each message. */
static knot_vector checked_basis(job *work, const char *where, size_t degree, size_t count,
                                 const double *knots, size_t knot_count)
{
    REQUIRE_ARGUMENT(work, degree >= 1 && degree <= NURBS_MOST_DEGREE, "%sthe degree is %zu, not 1 to %d",
                     where, degree, NURBS_MOST_DEGREE);
    REQUIRE_ARGUMENT(work, count > degree, "%sdegree %zu needs at least %zu control points, not %zu", where,
                     degree, degree + 1, count);
    REQUIRE_ARGUMENT(work, count <= MOST_CONTROL_POINTS, "%s%zu control points are too many", where, count);
    REQUIRE_ARGUMENT(work, knots && knot_count == count + degree + 1,
                     "%s%zu control points of degree %zu need %zu knots, not %zu", where, count, degree,
                     count + degree + 1, knots ? knot_count : 0);
    for (size_t i = 0; i < knot_count; i++) {
        REQUIRE_ARGUMENT(work, isfinite(square(knots[i])), "%sknot %zu is not finite", where, i);
        REQUIRE_ARGUMENT(work, !i || knots[i] >= knots[i - 1], "%sknot %zu is %g, below the %g before it",
                         where, i, knots[i], knots[i - 1]);
    }
    REQUIRE_ARGUMENT(work, knots[degree] < knots[count],
                     "%sknots %zu and %zu are equal, so they span nothing", where, degree, count);
    for (size_t i = degree + 1; i + degree < count; i++)
        REQUIRE_ARGUMENT(
            work, knots[i] < knots[i + degree] || knots[i] == knots[degree] || knots[i] == knots[count],
            "%sthe inner knot %g stands more often than the degree, which breaks the spline in two", where,
            knots[i]);
    return (knot_vector){knots, (uint32_t)degree, (uint32_t)count};
}

static const curve *make_nurbs_curve(job *work, const void *data)
{
    ik_nurbs_curve given = {.size = sizeof given};
    REQUIRE_GIVEN(work, data);
    copy_sized_struct(&given, data);
    nurbs_curve spline = {
        .basis = checked_basis(work, "", given.degree, given.point_count, given.knots, given.knot_count)};
    spline.points = checked_points(work, given.points, given.weights, given.point_count);
    return curve_nurbs(work->scratch, spline, -INFINITY, INFINITY);
}

ik_status ik_curve_of_nurbs(const ik_context *context, const ik_nurbs_curve *spline, ik_curve **curve)
{
    return curve_handle_make(context, make_nurbs_curve, spline, curve);
}

static const surface *make_nurbs_surface(job *work, const void *data)
{
    ik_nurbs_surface given = {.size = sizeof given};
    REQUIRE_GIVEN(work, data);
    copy_sized_struct(&given, data);
    nurbs_surface spline;
    for (int axis = 0; axis < 2; axis++)
        spline.basis[axis] =
            checked_basis(work, axis ? "along v, " : "along u, ", given.degree[axis], given.point_count[axis],
                          axis ? given.v_knots : given.u_knots, given.knot_count[axis]);
    spline.points =
        checked_points(work, given.points, given.weights, given.point_count[0] * given.point_count[1]);
    return surface_nurbs(work->scratch, spline, box2_empty());
}

ik_status ik_surface_of_nurbs(const ik_context *context, const ik_nurbs_surface *spline, ik_surface **surface)
{
    return surface_handle_make(context, make_nurbs_surface, spline, surface);
}
