/* Public curves and surfaces through their user's points. */
#include "kernel/geometry/interpolate.h"
#include "kernel/geometry/public/arguments.h"

/* Above the most, an interpolant swings far from its points. */
enum { USUAL_DEGREE = 3, MOST_INTERPOLATED_DEGREE = 9 };

void ik_interpolation_options_init(ik_interpolation_options *options, size_t size)
{
    init_sized_struct(options, size);
    if (options && size >= sizeof size)
        copy_sized_struct(options,
                          &(ik_interpolation_options){.size = sizeof *options, .degree = USUAL_DEGREE});
}

typedef struct point_grid {
    const double *points;
    size_t counts[2];
    const ik_interpolation_options *options[2];
} point_grid;

/* Between two sites, over the rows. */
static double mean_distance(const interpolation *plan, size_t first, size_t second)
{
    double sum = 0;
    for (size_t row = 0; row < plan->rows; row++)
        sum += v3_distance(unweighted(plan->values[first * plan->rows + row]),
                           unweighted(plan->values[second * plan->rows + row]));
    return sum / plan->rows;
}

static void choose_sites(job *work, const char *where, const ik_interpolation_options *options, size_t count,
                         interpolation *plan)
{
    double length = 0;
    for (size_t i = 0; i < count; i++) {
        length += i ? mean_distance(plan, i - 1, i) : 0;
        PUSH(work->scratch, plan->sites, options->parameters ? options->parameters[i] : length);
        REQUIRE_ARGUMENT(work, isfinite(square(LAST(plan->sites))), "%sparameter %zu is not finite", where,
                         i);
    }
    const double *sites = plan->sites.items;
    for (size_t i = 1; i < count; i++)
        REQUIRE_ARGUMENT(work,
                         sites[i] - sites[i - 1] > ROUNDING_FRACTION * fabs(sites[count - 1] - sites[0]),
                         options->parameters ? "%sparameter %zu is not above parameter %zu"
                                             : "%spoint %zu is the same as point %zu",
                         where, i, i - 1);
    REQUIRE_ARGUMENT(work,
                     !options->is_periodic ||
                         (count > 3 && mean_distance(plan, 0, count - 1) <= COINCIDENT_FRACTION * length),
                     "%sa periodic spline needs at least four points, of which the last repeats the first",
                     where);
}

static const vec3 *checked_derivatives(job *work, const double *given, size_t rows)
{
    vec3 *derivatives = given ? NEW_ARRAY(work->scratch, vec3, rows) : NULL;
    for (size_t row = 0; given && row < rows; row++)
        derivatives[row] = checked_point(work, given + 3 * row, "a derivative");
    return derivatives;
}

typedef struct axis_plan {
    interpolation spline;
    bool is_periodic;
} axis_plan;

/* `where` opens each message. */
static axis_plan plan_axis(job *work, const char *where, const ik_interpolation_options *given,
                           spline_strip points)
{
    ik_interpolation_options options;
    ik_interpolation_options_init(&options, sizeof options);
    if (given)
        copy_sized_struct(&options, given);
    size_t count = points.basis.count,
           ends = (size_t)(options.start_derivative != NULL) + (options.end_derivative != NULL);
    REQUIRE_ARGUMENT(work, options.degree >= 1 && options.degree <= MOST_INTERPOLATED_DEGREE,
                     "%sthe degree is %zu, not 1 to %d", where, options.degree, MOST_INTERPOLATED_DEGREE);
    REQUIRE_ARGUMENT(work, !ends || (options.degree > 1 && !options.is_periodic),
                     "%sa spline that is periodic or of degree 1 takes no derivatives", where);
    interpolation plan = {.values = points.points,
                          .rows = points.rows,
                          .degree = (uint32_t)(options.is_periodic || options.degree < count + ends
                                                   ? options.degree
                                                   : count + ends - 1),
                          .derivatives = {checked_derivatives(work, options.start_derivative, points.rows),
                                          checked_derivatives(work, options.end_derivative, points.rows)}};
    choose_sites(work, where, &options, count, &plan);
    return (axis_plan){plan, options.is_periodic};
}

static spline_strip carry_out(arena *memory, const axis_plan *plan)
{
    return (plan->is_periodic ? periodic_strip_through : strip_through)(memory, &plan->spline);
}

static uint32_t checked_count(job *work, const char *where, size_t count)
{
    REQUIRE_ARGUMENT(work, count >= 2 && count <= MOST_CONTROL_POINTS, "%sthere are %zu points, not 2 to %d",
                     where, count, MOST_CONTROL_POINTS);
    return (uint32_t)count;
}

static const curve *curve_through(job *work, const void *data)
{
    const point_grid *grid = data;
    nurbs_curve points = {.basis.count = checked_count(work, "", grid->counts[0])};
    points.points = checked_points(work, grid->points, NULL, grid->counts[0]);
    axis_plan plan = plan_axis(work, "", grid->options[0], curve_strip(points));
    return curve_nurbs(work->scratch, strip_curve(carry_out(work->scratch, &plan)), -INFINITY, INFINITY);
}

/* The derivatives by u along a side, as the control points along v that give them. At the corners they change
 * as a spline with no derivatives of its own would have them: that is the twist. */
static const vec3 *side_controls(arena *memory, const axis_plan *along_v, const vec3 *derivatives)
{
    axis_plan side = *along_v;
    uint32_t count = side.spline.sites.count;
    weighted_point *values = NEW_ARRAY(memory, weighted_point, count);
    vec3 twists[2];
    for (uint32_t i = 0; i < count; i++)
        values[i] = weighted(derivatives[i], 1);
    interpolation free = {side.spline.sites,
                          values,
                          1,
                          side.spline.degree < count ? side.spline.degree : count - 1,
                          {NULL, NULL}};
    nurbs_curve loose = strip_curve(strip_through(memory, &free));
    for (int end = 0; end < 2; end++) {
        nurbs_curve_evaluate(&loose, end ? knots_end(&loose.basis) : knots_start(&loose.basis), &twists[end]);
        side.spline.derivatives[end] = side.spline.derivatives[end] ? &twists[end] : NULL;
    }
    side.spline.values = values;
    side.spline.rows = 1;
    spline_strip strip = carry_out(memory, &side);
    vec3 *controls = NEW_ARRAY(memory, vec3, strip.basis.count);
    for (uint32_t i = 0; i < strip.basis.count; i++)
        controls[i] = unweighted(strip.points[i]);
    return controls;
}

/* First each line of points along v becomes control points, and then each line of those along u. */
static const surface *surface_through(job *work, const void *data)
{
    static const char *const WHERE[] = {"along u, ", "along v, "};
    const point_grid *grid = data;
    arena *memory = work->scratch;
    nurbs_surface net = {0};
    axis_plan plans[2];
    for (int axis = 0; axis < 2; axis++)
        net.basis[axis].count = checked_count(work, WHERE[axis], grid->counts[axis]);
    net.points = checked_points(work, grid->points, NULL, nurbs_point_count(&net));
    for (int axis = 0; axis < 2; axis++)
        plans[axis] = plan_axis(work, WHERE[axis], grid->options[axis], surface_strip(memory, &net, axis));
    net = strip_surface(memory, carry_out(memory, &plans[1]), 1, net.basis[0]);
    interpolation *along_u = &plans[0].spline;
    along_u->values = surface_strip(memory, &net, 0).points;
    along_u->rows = net.basis[1].count;
    for (int end = 0; end < 2; end++)
        if (along_u->derivatives[end])
            along_u->derivatives[end] = side_controls(memory, &plans[1], along_u->derivatives[end]);
    return surface_nurbs(memory, strip_surface(memory, carry_out(memory, &plans[0]), 0, net.basis[1]),
                         box2_empty());
}

ik_status ik_curve_interpolate(const ik_context *context, const double *points, size_t point_count,
                               const ik_interpolation_options *options, ik_curve **curve)
{
    return curve_handle_make(context, curve_through, &(point_grid){points, {point_count, 1}, {options, NULL}},
                             curve);
}

ik_status ik_surface_interpolate(const ik_context *context, const double *points, size_t u_count,
                                 size_t v_count, const ik_interpolation_options *along_u,
                                 const ik_interpolation_options *along_v, ik_surface **surface)
{
    return surface_handle_make(context, surface_through,
                               &(point_grid){points, {u_count, v_count}, {along_u, along_v}}, surface);
}
