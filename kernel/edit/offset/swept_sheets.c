/* The sheets that are swept along an edge: pipes, and walls of normals. Lines and circles give cylinders,
 * tori and planes. Any other is a spline that is exact across the edge, and fitted along it with the edge's
 * own parameter as u. */
#include "kernel/edit/offset/offsetter.h"
#include "kernel/geometry/extend.h"
#include "kernel/geometry/interpolate.h"
#include "kernel/geometry/point_inversion.h"
#include "kernel/geometry/recognise.h"
#include "kernel/geometry/spline_fit.h"

/* Radians that a pipe reaches beyond its rails. */
#define PIPE_MARGIN 0.15
/* Where the normals differ by less than about this, the edge's tangent tells the way across. */
#define ACROSS_WEIGHT 0.01
/* In distances: how far a wall reaches beyond the layer, and a spline beyond the ends of its edge. */
#define WALL_MARGIN 0.25
#define END_EXTENSION 2
#define SLIDING_WEIGHT 0.03

enum { PIPE_ROWS = 5, FEWEST_SECTIONS = 9, MOST_SECTIONS = 500, MOST_SECTION_ROUNDS = 7, CUBIC = 3 };

typedef struct sweep {
    const offsetter *o;
    const joint *along;
    uint32_t rows;
    void (*row)(const struct sweep *way, double t, weighted_point *out);
    int side;
    double from, to; /* a wall's heights, or a pipe's angles */
} sweep;

static double sample_parameter(const offsetter *o, const joint *along, uint32_t sample)
{
    return o->mesh.edges[along->edge].items[sample].t;
}

static real_array first_sites(const offsetter *o, const joint *along)
{
    real_array sites = {0};
    for (uint32_t i = 0; i < o->mesh.edges[along->edge].count; i++)
        PUSH(o->work->scratch, sites, sample_parameter(o, along, i));
    sort_reals(&sites);
    do
        sites = halve_intervals(o->work->scratch, sites, NULL);
    while (sites.count < FEWEST_SECTIONS);
    return sites;
}

/* A pipe's section may slide on the pipe, so noise in the normals costs it little. */
static double row_error(const sweep *way, const weighted_point *exact, uint32_t index, vec3 fitted)
{
    vec3 miss = v3_sub(fitted, unweighted(exact[index]));
    if (way->rows != PIPE_ROWS)
        return v3_length(miss);
    vec3 outward = v3_unit(v3_sub(unweighted(exact[index]), unweighted(exact[PIPE_ROWS])));
    return fabs(v3_dot(miss, outward)) + SLIDING_WEIGHT * v3_length(miss);
}

static spline_strip fit_rows(const sweep *way)
{
    arena *scratch = way->o->work->scratch;
    real_array sites = first_sites(way->o, way->along);
    for (int round = 0;; round++) {
        weighted_point *values = NEW_ARRAY(scratch, weighted_point, (size_t)sites.count * way->rows + 1);
        for (uint32_t i = 0; i < sites.count; i++)
            way->row(way, sites.items[i], values + (size_t)i * way->rows);
        spline_strip strip = strip_through(
            scratch, &(interpolation){.sites = sites, .values = values, .rows = way->rows, .degree = CUBIC});
        bool *fails = NEW_ZEROED(scratch, bool, sites.count), any_fails = false;
        for (uint32_t i = 0;
             i + 1 < sites.count && round < MOST_SECTION_ROUNDS && sites.count < MOST_SECTIONS; i++) {
            double t = (sites.items[i] + sites.items[i + 1]) / 2;
            weighted_point exact[PIPE_ROWS + 1];
            way->row(way, t, exact);
            const weighted_point *fitted = strip_row_points(scratch, &strip, t);
            for (uint32_t k = 0; k < way->rows; k++)
                fails[i] |=
                    row_error(way, exact, k, unweighted(fitted[k])) > fit_accuracy(way->o, sites.count);
            any_fails |= fails[i];
        }
        if (!any_fails)
            return strip;
        sites = halve_intervals(scratch, sites, fails);
    }
}

static const surface *swept_spline(const offsetter *o, spline_strip strip, knot_vector across)
{
    arena *keep = o->work->keep;
    box2 box = {v2(knots_start(&strip.basis), knots_start(&across)),
                v2(knots_end(&strip.basis), knots_end(&across))};
    const surface *swept =
        surface_nurbs(keep, nurbs_surface_copy(keep, strip_surface(o->work->scratch, strip, 0, across)), box);
    for (int end = 0; end < 2 && swept->period.u == 0; end++)
        swept = surface_lengthened(keep, swept, &box, 0, end, END_EXTENSION * o->reach);
    return swept;
}

static vec3 section_centre(const section *cut)
{
    return v3_lerp(cut->sides[0].point, cut->sides[1].point, 0.5);
}

/* x is halfway between the normals, and y leads towards the second. */
static transform section_frame(const section *cut)
{
    vec3 x = section_direction(cut, 0.5), along_edge = v3_cross(cut->tangent, x);
    vec3 y =
        v3_add_scaled(v3_scale(v3_sub(cut->sides[1].normal, cut->sides[0].normal), cut->angle < 0 ? -1 : 1),
                      along_edge, ACROSS_WEIGHT);
    y = v3_unit(v3_add_scaled(y, x, -v3_dot(x, y)));
    return (transform){x, y, v3_cross(x, y), section_centre(cut)};
}

/* Two arcs, with the control points between their ends not yet weighted; then their centre. */
static void pipe_row(const sweep *way, double t, weighted_point *out)
{
    section cut = joint_section(way->o, way->along, t);
    transform frame = section_frame(&cut);
    double radius = half_distance(way->o, way->along->halves[0]);
    out[PIPE_ROWS] = weighted(frame.origin, 1);
    for (int k = 0; k < PIPE_ROWS; k++) {
        double angle = lerp(way->from, way->to, k / (PIPE_ROWS - 1.0)),
               out_by = k % 2 ? radius / cos(way->to / 2) : radius;
        out[k] = weighted(transform_point(&frame, v3(out_by * cos(angle), out_by * sin(angle), 0)), 1);
    }
}

static const surface *spline_pipe(const offsetter *o, const joint *along, double half_angle)
{
    static const double KNOTS[] = {-1, -1, -1, 0, 0, 1, 1, 1};
    spline_strip strip = fit_rows(&(sweep){o, along, PIPE_ROWS, pipe_row, 0, -half_angle, half_angle});
    size_t count = (size_t)strip.basis.count * PIPE_ROWS;
    weighted_point *points = NEW_ARRAY(o->work->scratch, weighted_point, count);
    for (size_t i = 0; i < count; i++)
        points[i] = weighted(unweighted(strip.points[i]), i % PIPE_ROWS % 2 ? cos(half_angle / 2) : 1);
    strip.points = points;
    return swept_spline(o, strip, (knot_vector){KNOTS, 2, PIPE_ROWS});
}

/* A line or a circle, or no curve. */
static const curve *simple_spine(const offsetter *o, const joint *along)
{
    real_array sites = first_sites(o, along);
    vec3 *centres = NEW_ARRAY(o->work->scratch, vec3, sites.count);
    bool falls = sample_parameter(o, along, 1) < sample_parameter(o, along, 0);
    for (uint32_t i = 0; i < sites.count; i++) {
        section cut = joint_section(o, along, sites.items[falls ? sites.count - 1 - i : i]);
        centres[i] = section_centre(&cut);
    }
    double error;
    return recognise_curve(o->work->scratch, centres, sites.count, o->accuracy, &error).curve;
}

static vec3 in_frame(const transform *frame, vec3 direction)
{
    return v3(v3_dot(direction, frame->x), v3_dot(direction, frame->y), v3_dot(direction, frame->z));
}

/* A cylinder's axis and a torus's u run with the edge. */
static vec2 elementary_middle(const surface *support, const section *cut, vec2 near)
{
    vec3 centre = in_frame(&support->frame, v3_sub(section_centre(cut), support->frame.origin)),
         middle = in_frame(&support->frame, section_direction(cut, 0.5));
    if (surface_is_straight(support, 1))
        return surface_unwrap(support, v2(atan2(middle.y, middle.x), centre.z), near);
    double u = atan2(centre.y, centre.x);
    return surface_unwrap(support, v2(u, atan2(middle.z, middle.x * cos(u) + middle.y * sin(u))), near);
}

pipe make_pipe(offsetter *o, const joint *along)
{
    uint32_t count = o->mesh.edges[along->edge].count;
    double radius = half_distance(o, along->halves[0]), widest = 0;
    pipe tube = {.joint = along, .middles = NEW_ARRAY(o->work->scratch, vec2, count)};
    const curve *spine = simple_spine(o, along);
    const surface *support;
    section first = sample_section(o, along, 0);
    if (!spine) {
        for (uint32_t i = 0; i < count; i++)
            widest = greater(widest, along->angles[i]);
        tube.half_angle = widest / 2 + PIPE_MARGIN;
        support = spline_pipe(o, along, tube.half_angle);
    } else if (spine->kind == CURVE_LINE) {
        transform frame = transform_frame(spine->conic.origin, spine->conic.x,
                                          v3_scale(section_direction(&first, 0.5), -1));
        support = surface_cylinder(o->work->keep, &frame, radius);
    } else {
        transform frame =
            transform_frame(spine->conic.origin, v3_cross(spine->conic.x, spine->conic.y), spine->conic.x);
        support = surface_torus(o->work->keep, &frame, v3_length(spine->conic.x), radius);
    }
    vec2 near = spine && spine->kind == CURVE_LINE ? v2(PI, 0) : v2(0, PI);
    for (uint32_t i = 0; i < count; i++) {
        section cut = sample_section(o, along, i);
        near = tube.middles[i] =
            spine ? elementary_middle(support, &cut, near) : v2(sample_parameter(o, along, i), 0);
    }
    tube.sheet = add_sheet(o, SHEET_PIPE, support, along->halves[0]);
    return tube;
}

vec2 pipe_parameters(const offsetter *o, const pipe *tube, uint32_t sample, double turn)
{
    vec2 uv = tube->middles[sample];
    if (tube->half_angle > 0) {
        /* On a rational arc, the tangent of half the angle from its middle is linear in the parameter. */
        double part = tan((fabs(turn) - tube->half_angle / 2) / 2) / tan(tube->half_angle / 4);
        return v2(uv.u, copysign((1 + part) / 2, turn));
    }
    return surface_is_straight(o->sheets.items[tube->sheet].base, 1) ? v2(uv.u + turn, uv.v)
                                                                     : v2(uv.u, uv.v - turn);
}

static void wall_row(const sweep *way, double t, weighted_point *out)
{
    oriented_point at = joint_section(way->o, way->along, t).sides[way->side];
    out[0] = weighted(v3_add_scaled(at.point, at.normal, way->from), 1);
    out[1] = weighted(v3_add_scaled(at.point, at.normal, way->to), 1);
}

uint32_t wall_of_half(offsetter *o, uint32_t half_index)
{
    half *this_half = &o->halves[half_index];
    if (this_half->wall != NONE)
        return this_half->wall;
    const joint *along = &o->joints.items[this_half->joint];
    int side = along->halves[1] == half_index;
    double margin = WALL_MARGIN * o->reach,
           behind = along->kind == JOINT_RIM ? half_distance(o, along->halves[!side]) : 0;
    sweep way = {o, along, 2, wall_row, side, -behind - margin, half_distance(o, half_index) + margin};
    spline_strip strip = fit_rows(&way);
    knot_vector across = bezier_basis(o->work->scratch, 1, way.from, way.to);
    nurbs_surface net = strip_surface(o->work->scratch, strip, 0, across);
    section cut = sample_section(o, along, 0);
    transform frame = transform_frame(cut.sides[side].point, section_outward(&cut, side), cut.tangent);
    const surface *support = nurbs_surface_is_flat(&net, frame.origin, frame.z, o->accuracy)
                                 ? surface_plane(o->work->keep, &frame)
                                 : swept_spline(o, strip, across);
    return this_half->wall =
               add_sheet(o, along->kind == JOINT_STEP ? SHEET_STEP : SHEET_WALL, support, half_index);
}

peg wall_peg(const offsetter *o, uint32_t half_index, uint32_t sample, uint32_t point)
{
    const half *this_half = &o->halves[half_index];
    const rail_point *at = &this_half->points[sample];
    vec2 uv = v2(sample_parameter(o, &o->joints.items[this_half->joint], sample),
                 v3_dot(v3_sub(guide_point(o, point), at->foot), at->normal));
    return surface_is_plane(o->sheets.items[this_half->wall].base) ? peg_near(o, this_half->wall, point, uv)
                                                                   : (peg){point, uv};
}
