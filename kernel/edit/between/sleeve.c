/* The surface of a blend. Where one circular section only slides or turns, it is a cylinder or a torus. Any
 * other is a spline through the control points of its sections, with the place as its parameter. */
#include "kernel/edit/between/between.h"
#include "kernel/edit/extended_face.h"
#include "kernel/geometry/interpolate.h"
#include "kernel/geometry/spline_fit.h"

/* Radians: the most that one rational arc of a section turns. */
#define SLEEVE_ARC_ANGLE (FULL_TURN / 3)
/* A torus must be this much wider than its tube; otherwise the arc is turned about the axis. */
#define SLEEVE_RING_RATIO 1.001

enum { FIRST_SLEEVE_STEPS = 8, MOST_SLEEVE_SITES = 3000, SLEEVE_ROUNDS = 12, SLEEVE_DEGREE = 3 };
enum { SLEEVE_CHECKS = 193, CHECKS_ACROSS = 8, ALLOWED_TOLERANCES = 4 };

/* centre + x cos t + y sin t, from the first rail at 0 to the second at `angle`. */
typedef struct section_arc {
    vec3 centre, x, y;
    double angle;
} section_arc;

typedef struct sleeve_fit {
    loose_blender *b;
    const course *path;
    place_range range;
    knot_vector across;
} sleeve_fit;

static vec3 arc_at(const section_arc *arc, double t, double stretch)
{
    return v3_add_scaled(v3_add_scaled(arc->centre, arc->x, stretch * cos(t)), arc->y, stretch * sin(t));
}

static section_arc arc_of_section(const cross_section *at, ik_blend_arc kind)
{
    weighted_point points[MOST_PROFILE_POINTS];
    profile_points((profile){.arcs = 2}, at, NULL, 1, points);
    vec3 middle = section_middle(at), rise = v3_sub(unweighted(points[2]), middle);
    double half = section_width(at) / 2, height = v3_length(rise);
    double radius = (square(half) + square(height)) / (2 * height), angle = 4 * atan2(height, half);
    rise = v3_scale(rise, (kind == IK_ARC_MIRRORED ? -1 : 1) / height);
    vec3 centre = v3_add_scaled(middle, rise, height - radius), x = v3_sub(at->points[0], centre);
    vec3 y = v3_cross(v3_unit(v3_cross(x, rise)), x);
    return kind == IK_ARC_COMPLEMENTARY ? (section_arc){centre, x, v3_scale(y, -1), FULL_TURN - angle}
                                        : (section_arc){centre, x, y, angle};
}

static bool section_at(const sleeve_fit *fit, double place, cross_section *at)
{
    return course_section(fit->b, fit->path, place, at) ||
           between_fails(fit->b, section_middle(at), "the ball does not fit");
}

static double checked_place(const sleeve_fit *fit, int index)
{
    return lerp(fit->range.ends[0], fit->range.ends[1], (double)index / SLEEVE_CHECKS);
}

static void control_points(const sleeve_fit *fit, const cross_section *at, weighted_point *points)
{
    const ik_between_options *asked = fit->b->asked;
    if (asked->section != IK_SECTION_CIRCLE) {
        profile_points((profile){.section = asked->section, .arcs = 1}, at, fit->path->sides, 1, points);
        return;
    }
    section_arc arc = arc_of_section(at, asked->arc);
    double step = arc.angle / (fit->across.count - 1);
    for (uint32_t i = 0; i < fit->across.count; i++) {
        double weight = i % 2 ? cos(step) : 1;
        points[i] = weighted(arc_at(&arc, i * step, 1 / weight), weight);
    }
}

static vec3 point_across(const sleeve_fit *fit, const weighted_point *points, double fraction)
{
    return nurbs_curve_evaluate(&(nurbs_curve){fit->across, points}, fraction, &(vec3){{0}});
}

static knot_vector basis_across(const sleeve_fit *fit, const cross_section *sections)
{
    static const double THREE_ARCS[] = {0, 0, 0, 1.0 / 3, 1.0 / 3, 2.0 / 3, 2.0 / 3, 1, 1, 1};
    if (fit->b->asked->arc == IK_ARC_COMPLEMENTARY)
        return (knot_vector){THREE_ARCS, 2, COUNT_OF(THREE_ARCS) - 3};
    profile form = {.section = fit->b->asked->section, .arcs = 1};
    for (int i = 0; i <= SLEEVE_CHECKS; i++)
        form.arcs =
            v3_angle(sections[i].normals[0], sections[i].normals[1]) > SLEEVE_ARC_ANGLE ? 2 : form.arcs;
    return profile_basis(fit->b->work->keep, form);
}

/* Every point of a section must move forward, or the surface folds. */
static bool check_advance(const sleeve_fit *fit, const cross_section *sections)
{
    vec3 last[CHECKS_ACROSS + 1] = {{{0}}};
    for (int i = 0; i <= SLEEVE_CHECKS; i++) {
        weighted_point points[MOST_PROFILE_POINTS];
        control_points(fit, &sections[i], points);
        for (int k = 0; k <= CHECKS_ACROSS; k++) {
            vec3 point = point_across(fit, points, (double)k / CHECKS_ACROSS);
            if (i && !(v3_dot(v3_sub(point, last[k]), sections[i].ahead) > 0))
                return between_fails(fit->b, point,
                                     "the blend would fold, as it turns too tightly for its radius");
            last[k] = point;
        }
    }
    return true;
}

static sleeve slid_arc(const sleeve_fit *fit, const section_arc *arc, vec3 ahead)
{
    vec3 axis = v3_cross(arc->x, arc->y);
    transform frame = transform_frame(arc->centre, axis, arc->x);
    return (sleeve){surface_cylinder(fit->b->work->keep, &frame, v3_length(arc->x)),
                    1,
                    fit->range.ends[0],
                    v3_dot(axis, ahead) > 0 ? 1 : -1,
                    {0, arc->angle}};
}

static sleeve turned_arc(const sleeve_fit *fit, const section_arc *arc)
{
    arena *keep = fit->b->work->keep;
    const curve *spine = fit->path->spine;
    vec3 axis = v3_unit(v3_cross(spine->conic.x, spine->conic.y)), hub = spine->conic.origin;
    vec3 out = v3_sub(
        section_middle(&(cross_section){.points = {arc_at(arc, 0, 1), arc_at(arc, arc->angle, 1)}}), hub);
    transform frame =
        transform_frame(v3_add_scaled(hub, axis, v3_dot(v3_sub(arc->centre, hub), axis)), axis, out);
    double ring = v3_dot(v3_sub(arc->centre, hub), frame.x), tube = v3_length(arc->x);
    sleeve made = {NULL, 1, fit->range.ends[0], 1 / v3_length(spine->conic.x), {0, arc->angle}};
    if (!(ring > SLEEVE_RING_RATIO * tube)) {
        made.surface = surface_revolution(
            keep, curve_conic(keep, CURVE_ELLIPSE, arc->centre, arc->x, arc->y, 0, arc->angle), hub, axis, 0,
            FULL_TURN);
        return made;
    }
    double start = atan2(v3_dot(arc->x, frame.z), v3_dot(arc->x, frame.x));
    double turn = v3_dot(v3_cross(arc->x, arc->y), frame.y) < 0 ? arc->angle : -arc->angle;
    start += lesser(start, start + turn) < -COINCIDENT_FRACTION ? FULL_TURN : 0;
    return (sleeve){
        surface_torus(keep, &frame, ring, tube), 0, made.origin, made.pace, {start, start + turn}};
}

static bool find_simple_sleeve(const sleeve_fit *fit, const cross_section *sections, sleeve *made)
{
    loose_blender *b = fit->b;
    const curve *spine = fit->path->spine;
    if (b->asked->section != IK_SECTION_CIRCLE || fit->path->law.count ||
        !(spine->kind == CURVE_LINE || curve_is_circle(spine)))
        return false;
    section_arc arc = arc_of_section(sections, b->asked->arc);
    *made = spine->kind == CURVE_LINE ? slid_arc(fit, &arc, sections->ahead) : turned_arc(fit, &arc);
    for (int i = 0; i <= SLEEVE_CHECKS; i++)
        for (int side = 0; side < 2; side++)
            if (!(v3_distance(surface_point(made->surface, sleeve_uv(made, sections[i].place, side)),
                              sections[i].points[side]) <= b->tolerance))
                return false;
    return true;
}

/* The weights are interpolated as rows of their own, since the interpolation takes none. */
static bool interpolate_sections(const sleeve_fit *fit, real_array sites, nurbs_surface *net)
{
    arena *scratch = fit->b->work->scratch;
    size_t rows = fit->across.count;
    weighted_point *values = NEW_ARRAY(scratch, weighted_point, 2 * rows * sites.count);
    for (size_t i = 0; i < sites.count; i++) {
        cross_section at;
        weighted_point points[MOST_PROFILE_POINTS];
        if (!section_at(fit, sites.items[fit->range.is_whole && i + 1 == sites.count ? 0 : i], &at))
            return false;
        control_points(fit, &at, points);
        for (size_t k = 0; k < rows; k++) {
            values[2 * (i * rows + k)] = (weighted_point){points[k].x, points[k].y, points[k].z, 1};
            values[2 * (i * rows + k) + 1] = (weighted_point){points[k].w, 0, 0, 1};
        }
    }
    interpolation given = {sites, values, (uint32_t)(2 * rows), SLEEVE_DEGREE, {0}};
    spline_strip strip = fit->range.is_whole ? strip_cut(scratch, periodic_strip_through(scratch, &given),
                                                         sites.items[0], LAST(sites))
                                             : strip_through(scratch, &given);
    size_t count = strip.basis.count;
    weighted_point *points = NEW_ARRAY(scratch, weighted_point, rows * count);
    for (size_t i = 0; i < count * rows; i++) {
        const weighted_point *pair = &strip.points[2 * i];
        bool is_plain = fit->across.degree != 2 || i % rows % 2 == 0;
        points[i % rows * count + i / rows] =
            (weighted_point){pair->x, pair->y, pair->z, is_plain ? 1 : pair[1].x};
    }
    *net = (nurbs_surface){{strip.basis, fit->across}, points};
    return true;
}

static double spline_error(const sleeve_fit *fit, const nurbs_surface *net, const cross_section *at)
{
    weighted_point points[MOST_PROFILE_POINTS];
    control_points(fit, at, points);
    double error = 0;
    for (int k = 0; k <= 4; k++) {
        vec3 by[2], fitted = nurbs_surface_evaluate(net, v2(at->place, k / 4.0), by);
        double distance = v3_distance(fitted, point_across(fit, points, k / 4.0));
        error = distance <= error ? error : distance;
    }
    return error;
}

static bool fit_spline_sleeve(const sleeve_fit *fit, sleeve *made)
{
    loose_blender *b = fit->b;
    real_array sites = {0};
    for (int i = 0; i <= FIRST_SLEEVE_STEPS; i++)
        PUSH(b->work->scratch, sites,
             lerp(fit->range.ends[0], fit->range.ends[1], (double)i / FIRST_SLEEVE_STEPS));
    nurbs_surface net;
    double worst = INFINITY;
    vec3 where = v3(0, 0, 0);
    for (int round = 0; round < SLEEVE_ROUNDS && sites.count < MOST_SLEEVE_SITES && !(worst <= b->tolerance);
         round++) {
        job_poll(b->work);
        if (!interpolate_sections(fit, sites, &net))
            return false;
        bool *strays = NEW_ZEROED(b->work->scratch, bool, sites.count);
        worst = 0;
        for (uint32_t i = 0; i < 2 * (sites.count - 1); i++) {
            cross_section at;
            if (!section_at(fit, lerp(sites.items[i / 2], sites.items[i / 2 + 1], (1 + i % 2) / 3.0), &at))
                return false;
            double error = spline_error(fit, &net, &at);
            strays[i / 2] |= !(error <= b->tolerance / 2);
            where = error <= worst ? where : section_middle(&at);
            worst = error <= worst ? worst : error;
        }
        sites = halve_intervals(b->work->scratch, sites, strays);
    }
    if (!(worst <= ALLOWED_TOLERANCES * b->tolerance))
        return between_fails(b, where, "no spline follows the blend within the tolerance");
    b->facts.deviation = worst;
    box2 range = {v2(fit->range.ends[0], 0), v2(fit->range.ends[1], 1)};
    *made = (sleeve){
        surface_nurbs(b->work->keep, nurbs_surface_copy(b->work->keep, net), range), 0, 0, 1, {0, 1}};
    return true;
}

/* Against the faces themselves, at places that the fit did not use. */
static bool check_rails(const sleeve_fit *fit, const cross_section *sections, const sleeve *tube)
{
    loose_blender *b = fit->b;
    for (int i = 0; i < 2 * (SLEEVE_CHECKS + 1); i++) {
        const cross_section *at = &sections[i / 2];
        const element *patch = fit->path->sides[i % 2].patch;
        vec3 normal,
            point = surface_point_and_normal(tube->surface, sleeve_uv(tube, at->place, i % 2), &normal);
        spot below = extended_foot(patch, point, at->uv[i % 2]);
        double angle = v3_angle(normal, extended_normal(patch, &below)),
               gap = v3_distance(point, below.point);
        angle = lesser(angle, PI - angle);
        if (!(gap <= ALLOWED_TOLERANCES * b->tolerance))
            return between_fails(b, point, "a rail would stray from its face");
        if (!(angle <= CREASE_ANGLE) && b->asked->arc != IK_ARC_MIRRORED)
            return between_fails(b, point, "the blend would not be tangent to its face");
        b->facts.deviation = greater(b->facts.deviation, gap);
        b->facts.worst_angle = greater(b->facts.worst_angle, angle / DEGREE);
    }
    return true;
}

bool make_sleeve(loose_blender *b, const course *path, place_range range, sleeve *made)
{
    sleeve_fit fit = {b, path, range, {0}};
    cross_section *sections = NEW_ARRAY(b->work->scratch, cross_section, SLEEVE_CHECKS + 1);
    for (int i = 0; i <= SLEEVE_CHECKS; i++)
        if (!section_at(&fit, checked_place(&fit, i), &sections[i]))
            return false;
    fit.across = basis_across(&fit, sections);
    return check_advance(&fit, sections) &&
           (find_simple_sleeve(&fit, sections, made) || fit_spline_sleeve(&fit, made)) &&
           check_rails(&fit, sections, made);
}
