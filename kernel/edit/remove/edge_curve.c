/* The curve of a new edge: a line, a circle or an ellipse where it is one, and otherwise a spline through
 * points on both carriers, with more points wherever it strays from them. */
#include "kernel/edit/remove/wound.h"
#include "kernel/geometry/interpolate.h"

/* Of the wound's tolerance: how near a spline is brought to its carriers. */
#define EDGE_ACCURACY_FRACTION 0.1

enum { FEWEST_EDGE_POINTS = 9, MOST_EDGE_POINTS = 2000, MOST_EDGE_ROUNDS = 8, EDGE_DEGREE = 3 };

typedef ARRAY(joint_point) joint_point_array;

typedef struct edge_fit {
    job *work;
    const carrier *const *sides;
    joint_point_array points;
    bool is_closed;
    double tolerance, accuracy;
} edge_fit;

static joint_point settled(const edge_fit *fit, joint_point near, vec3 point)
{
    joint_point at = near;
    at.point = point;
    if (settle_on_both(fit->sides, &at, fit->tolerance))
        return at;
    near.point = point;
    near.gap = INFINITY;
    return near;
}

/* The ends stay where they are, so the curve need be no better than they. */
static void settle_points(edge_fit *fit, point_array given)
{
    for (uint32_t i = 0; i < given.count; i++) {
        joint_point at = settled(fit, joint_point_near(fit->sides, given.items[i]), given.items[i]);
        bool is_end = i == 0 || i + 1 == given.count;
        if (isfinite(at.gap))
            fit->accuracy =
                greater(fit->accuracy, 2 * (at.gap + (is_end ? v3_distance(at.point, given.items[i]) : 0)));
        at.point = is_end ? given.items[i] : at.point;
        if (is_end || isfinite(at.gap))
            PUSH(fit->work->scratch, fit->points, at);
    }
    fit->accuracy = lesser(fit->accuracy, fit->tolerance);
    while (fit->points.count < FEWEST_EDGE_POINTS) {
        joint_point_array finer = {0};
        for (const joint_point *at = fit->points.items; at < &LAST(fit->points); at++) {
            PUSH(fit->work->scratch, finer, *at);
            PUSH(fit->work->scratch, finer, settled(fit, *at, v3_lerp(at->point, at[1].point, 0.5)));
        }
        PUSH(fit->work->scratch, finer, LAST(fit->points));
        fit->points = finer;
    }
}

static curve_span as_line_or_circle(const edge_fit *fit)
{
    vec3 *points = NEW_ARRAY(fit->work->scratch, vec3, fit->points.count);
    for (uint32_t i = 0; i < fit->points.count; i++)
        points[i] = fit->points.items[i].point;
    double error = 0;
    return recognise_curve(fit->work->keep, points, fit->points.count, fit->accuracy, &error);
}

/* Where a plane cuts a cylinder aslant. */
static curve_span as_ellipse(const edge_fit *fit)
{
    bool is_swapped = fit->sides[0]->form.kind != ANALYTIC_PLANE;
    const analytic *plane = &fit->sides[is_swapped]->form, *tube = &fit->sides[!is_swapped]->form;
    double cosine = v3_dot(plane->axis, tube->axis);
    if (plane->kind != ANALYTIC_PLANE || tube->kind != ANALYTIC_CYLINDER || fabs(cosine) < SMOOTH_JOINT_SINE)
        return (curve_span){0};
    vec3 minor = v3_unit(v3_cross(plane->axis, tube->axis)), x = v3_scale(minor, tube->radius),
         y = v3_scale(v3_cross(plane->axis, minor), tube->radius / cosine),
         centre = v3_add_scaled(tube->origin, tube->axis,
                                v3_dot(v3_sub(plane->origin, tube->origin), plane->axis) / cosine);
    double first = 0, last = 0;
    for (uint32_t i = 0; i < fit->points.count; i++) {
        vec3 out = v3_sub(fit->points.items[i].point, centre);
        double angle = atan2(v3_dot(out, y) / v3_dot(y, y), v3_dot(out, x) / v3_dot(x, x));
        if (!(v3_distance(out, v3_add_scaled(v3_scale(x, cos(angle)), y, sin(angle))) <= fit->accuracy))
            return (curve_span){0};
        first = i ? first : angle;
        last = i ? last + remainder(angle - last, FULL_TURN) : angle;
    }
    double sense = last > first ? 1 : -1;
    return curve_whole(curve_conic(fit->work->keep, CURVE_ELLIPSE, centre, x, v3_scale(y, sense),
                                   sense * first, fit->is_closed ? sense * first + FULL_TURN : sense * last));
}

static const curve *spline_through(arena *memory, const edge_fit *fit, real_array *sites)
{
    weighted_point *values = NEW_ARRAY(memory, weighted_point, fit->points.count);
    *sites = (real_array){0};
    for (uint32_t i = 0; i < fit->points.count; i++) {
        const joint_point *at = &fit->points.items[i];
        double site = i ? LAST(*sites) + v3_distance(at[-1].point, at->point) : 0;
        if (i && !(site > LAST(*sites)))
            return NULL;
        PUSH(memory, *sites, site);
        values[i] = weighted(at->point, 1);
    }
    interpolation given = {.sites = *sites, .values = values, .rows = 1, .degree = EDGE_DEGREE};
    return curve_nurbs(memory, strip_curve(strip_through(memory, &given)), 0, LAST(*sites));
}

/* Adds a point wherever the spline strays, and gives the farthest that it did. */
static double refine_points(edge_fit *fit, const curve *spline, real_array sites)
{
    joint_point_array finer = {0};
    double worst = 0;
    for (uint32_t i = 0; i + 1 < fit->points.count; i++) {
        vec3 point = curve_point(spline, (sites.items[i] + sites.items[i + 1]) / 2);
        joint_point middle = settled(fit, fit->points.items[i], point);
        double error = isfinite(middle.gap) ? v3_distance(middle.point, point) : INFINITY;
        worst = greater(worst, error);
        PUSH(fit->work->scratch, finer, fit->points.items[i]);
        if (error > fit->accuracy && isfinite(error))
            PUSH(fit->work->scratch, finer, middle);
    }
    PUSH(fit->work->scratch, finer, LAST(fit->points));
    fit->points = finer;
    return worst;
}

curve_span curve_between(job *work, const carrier *const sides[2], point_array points, bool is_closed,
                         double tolerance)
{
    edge_fit fit = {
        .work = work, sides, .is_closed = is_closed, tolerance, EDGE_ACCURACY_FRACTION * tolerance};
    settle_points(&fit, points);
    curve_span exact = as_line_or_circle(&fit);
    exact = exact.curve ? exact : as_ellipse(&fit);
    if (exact.curve)
        return exact;
    real_array sites;
    double error = INFINITY;
    for (int round = 0; round < MOST_EDGE_ROUNDS && fit.points.count < MOST_EDGE_POINTS; round++) {
        uint32_t count = fit.points.count;
        const curve *spline = spline_through(work->scratch, &fit, &sites);
        error = spline ? refine_points(&fit, spline, sites) : INFINITY;
        if (fit.points.count == count)
            break;
    }
    const curve *spline = error <= tolerance ? spline_through(work->keep, &fit, &sites) : NULL;
    return spline ? curve_whole(spline) : (curve_span){0};
}
