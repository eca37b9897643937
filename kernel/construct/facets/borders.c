#include "kernel/construct/facets/borders.h"

#include "kernel/geometry/interpolate.h"

enum { BORDER_STEPS = 4, PARTS_PER_STEP = 3, LEAST_ARC_STEPS = 3 };

/* Surfaces whose normals differ by less than this sine touch, so that they do not say where they meet. */
#define TOUCHING_SINE 0.05
/* A curve may lie this many tolerances off its faces. */
#define BORDER_TOLERANCES 4
/* Of a step's length: more than any arc bulges that a mesher would leave undivided. */
#define MOST_BULGE 0.15
#define LEANING_COSINE 0.8

vec3 seam_direction(vec3 axis)
{
    return transform_frame(v3(0, 0, 0), axis, fabs(axis.x) < LEANING_COSINE ? v3(1, 0, 0) : v3(0, 1, 0)).x;
}

static double off_sides(const border *run, vec3 point)
{
    vec3 normal;
    return greater(fabs(shape_distance(run->sides[0], point, &normal)),
                   run->sides[1] ? fabs(shape_distance(run->sides[1], point, &normal)) : 0);
}

/* Newton's method for the nearest point that is on both sides. */
static vec3 onto_sides(const border *run, vec3 point)
{
    for (int step = 0; step < BORDER_STEPS; step++) {
        vec3 a, b;
        double first = shape_distance(run->sides[0], point, &a),
               second = shape_distance(run->sides[run->sides[1] != NULL], point, &b);
        double cosine = v3_dot(a, b), sine2 = 1 - square(cosine);
        double along_a = sine2 > square(TOUCHING_SINE) ? (first - cosine * second) / sine2 : first / 2,
               along_b = sine2 > square(TOUCHING_SINE) ? (second - cosine * first) / sine2 : second / 2;
        point = v3_add_scaled(v3_add_scaled(point, a, -along_a), b, -along_b);
    }
    return point;
}

/* The lesser of the turns at the ends of a step; 0 if the border has no other. */
static double turn_beside(const border *run, uint32_t step)
{
    const vec3 *at = run->points + step;
    vec3 along = v3_sub(at[1], at[0]);
    double turn = lesser(step ? v3_angle(v3_sub(at[0], at[-1]), along) : INFINITY,
                         step + 2 < run->count ? v3_angle(along, v3_sub(at[2], at[1])) : INFINITY);
    return isfinite(turn) ? turn : 0;
}

/* Takes in a point of the curve beside a step of the border. False if the curve is no good there. Unless
 * the points make it `sure`, it bulges no more than the mesh's facets sag. */
static bool check_point(const border *run, uint32_t step, vec3 point, bool is_sure, double *bulge)
{
    vec3 from = run->points[step], to = run->points[step + 1];
    double distance = sqrt(segment_distance2(from, to, point)), slack = BORDER_TOLERANCES * run->tolerance;
    *bulge = greater(*bulge, distance);
    double length = v3_distance(from, to), likely = greater(run->sag, length * turn_beside(run, step) / 8);
    if (!is_sure && run->sides[1])
        likely = lesser(likely, greater(run->sag, run->all->usual_sag));
    return distance <=
               lesser(run->all->most_sag, lesser(MOST_BULGE * length, SWING_RATIO * likely) + slack) &&
           off_sides(run, point) <= slack;
}

static bool has_curved_side(const border *run)
{
    return run->sides[0]->kind != ANALYTIC_PLANE || (run->sides[1] && run->sides[1]->kind != ANALYTIC_PLANE);
}

static bool is_line(const border *run, double *bulge)
{
    vec3 from = run->points[0], to = run->points[run->count - 1];
    double tolerance = has_curved_side(run) ? run->tolerance : run->all->map->tolerance;
    *bulge = 0;
    for (uint32_t i = 1; i + 1 < run->count && *bulge <= tolerance; i++)
        *bulge = greater(*bulge, sqrt(segment_distance2(from, to, run->points[i])));
    return *bulge <= tolerance && v3_distance(from, to) > 0;
}

/* The circle through three of the points, with the angle of each point found afresh. */
static curve_span fit_arc(const border *run, arena *memory, double *bulge)
{
    const vec3 *points = run->points;
    uint32_t last = run->count - 1;
    bool is_closed = v3_distance2(points[0], points[last]) == 0;
    vec3 a = v3_sub(points[is_closed ? last / 3 : last / 2], points[0]),
         b = v3_sub(points[is_closed ? 2 * last / 3 : last], points[0]), normal = v3_cross(a, b);
    vec3 x = v3_scale(v3_cross(normal, v3_sub(v3_scale(a, v3_dot(b, b)), v3_scale(b, v3_dot(a, a)))),
                      -0.5 / v3_dot(normal, normal)),
         centre = v3_sub(points[0], x);
    double radius = v3_length(x), angle = 0;
    normal = v3_unit(normal);
    *bulge = 0;
    for (uint32_t i = 0; i < last; i++) {
        vec3 from = v3_sub(points[i], centre), to = v3_sub(points[i + 1], centre);
        double turn = atan2(v3_dot(v3_cross(from, to), normal), v3_dot(from, to));
        if (!(turn > 0 && turn <= run->all->facet_angle &&
              square(v3_length(to) - radius) + square(v3_dot(to, normal)) <= square(run->tolerance)) ||
            !check_point(run, i, v3_add_scaled(centre, v3_unit(v3_add(from, to)), radius),
                         last > LEAST_ARC_STEPS, bulge))
            return (curve_span){NULL, 0, 0};
        angle += turn;
    }
    if (is_closed)
        x = v3_scale(seam_direction(normal), radius);
    return curve_whole(
        curve_conic(memory, CURVE_ELLIPSE, centre, x, v3_cross(normal, x), 0, is_closed ? FULL_TURN : angle));
}

static nurbs_curve spline_through(arena *memory, real_array sites, const vec3 *points)
{
    weighted_point *values = NEW_ARRAY(memory, weighted_point, sites.count);
    for (uint32_t i = 0; i < sites.count; i++)
        values[i] = weighted(points[i], 1);
    return strip_curve(strip_through(
        memory, &(interpolation){.sites = sites, values, 1, sites.count > 3 ? 3 : sites.count - 1}));
}

/* A first spline through the mesh's points says where to look for more, on both sides. */
static curve_span fit_spline(const border *run, double *bulge)
{
    job *work = run->all->map->work;
    real_array coarse = {0}, fine = {0};
    point_array points = {0};
    PUSH(work->scratch, coarse, 0);
    for (uint32_t i = 1; i < run->count; i++) {
        double reached = LAST(coarse) + v3_distance(run->points[i - 1], run->points[i]);
        if (!(reached > LAST(coarse)))
            return (curve_span){NULL, 0, 0};
        PUSH(work->scratch, coarse, reached);
    }
    nurbs_curve spline = spline_through(work->scratch, coarse, run->points);
    vec3 slope;
    for (uint32_t i = 0; i <= PARTS_PER_STEP * (run->count - 1); i++) {
        uint32_t step = i / PARTS_PER_STEP, part = i % PARTS_PER_STEP;
        PUSH(work->scratch, fine,
             part ? lerp(coarse.items[step], coarse.items[step + 1], (double)part / PARTS_PER_STEP)
                  : coarse.items[step]);
        PUSH(work->scratch, points,
             part ? onto_sides(run, nurbs_curve_evaluate(&spline, LAST(fine), &slope)) : run->points[step]);
    }
    spline = spline_through(work->scratch, fine, points.items);
    *bulge = 0;
    for (uint32_t i = 0; i + 1 < fine.count; i++)
        if (!check_point(run, i / PARTS_PER_STEP,
                         nurbs_curve_evaluate(&spline, (fine.items[i] + fine.items[i + 1]) / 2, &slope),
                         false, bulge))
            return (curve_span){NULL, 0, 0};
    spline = (nurbs_curve){knots_copy(work->keep, spline.basis),
                           COPY_ARRAY(work->keep, weighted_point, spline.points, spline.basis.count)};
    return curve_whole(curve_nurbs(work->keep, spline, 0, 0));
}

static border_curve fit_whole(const border *run, arena *memory, bool may_be_spline)
{
    border_curve result = {.steps = run->count - 1};
    vec3 from = run->points[0], to = run->points[result.steps];
    bool is_curved = has_curved_side(run);
    if (is_line(run, &result.bulge) &&
        off_sides(run, v3_lerp(from, to, 0.5)) <= BORDER_TOLERANCES * run->tolerance)
        result.span = curve_whole(curve_line(memory, from, to));
    else if (is_curved ? result.steps > 1 : !run->sides[1] && result.steps >= LEAST_ARC_STEPS)
        result.span = fit_arc(run, memory, &result.bulge);
    if (!result.span.curve && is_curved && may_be_spline)
        result.span = fit_spline(run, &result.bulge);
    return result;
}

border_curve fit_border(border run)
{
    job *work = run.all->map->work;
    arena_mark mark = arena_save(work->scratch);
    bool is_closed = v3_distance2(run.points[0], run.points[run.count - 1]) == 0;
    border_curve result = fit_whole(&run, work->keep, !is_closed);
    /* A spline has a kink where its ends meet, and a seam would cut it into two pieces with the same ends. */
    if (is_closed && !result.span.curve && has_curved_side(&run)) {
        run.count = run.count / 2 + 1;
        result = fit_whole(&run, work->keep, true);
    }
    /* The longest line or arc: `good` points are known to make one, and `bad` not to. */
    uint32_t good = 2, bad = result.span.curve ? good : run.count;
    for (uint32_t reach = LEAST_ARC_STEPS + 1; good + 1 < bad; reach *= 2) {
        run.count = reach < bad ? reach : (good + bad) / 2;
        reach = reach < bad ? reach : bad;
        *(fit_whole(&run, work->scratch, false).span.curve ? &good : &bad) = run.count;
    }
    if (!result.span.curve) {
        run.count = good;
        result = fit_whole(&run, work->keep, true);
    }
    if (!result.span.curve)
        result = (border_curve){curve_whole(curve_line(work->keep, run.points[0], run.points[1])), 1, 0};
    job_rewind_scratch(work, mark);
    return result;
}
