/* A stretch as a spline: cubic along it, through the control points of its sections. The parameter is the way
 * that the rails have come, which is smooth where the guide's own is not. */
#include "kernel/edit/blend/blender.h"
#include "kernel/geometry/interpolate.h"
#include "kernel/geometry/point_inversion.h"

/* Radians. A section that turns by more takes two arcs; and sections that differ by less than the second may
 * be left out, down to a spacing of this fraction of the stretch. */
#define WIDEST_ARC_ANGLE (FULL_TURN / 3)
#define NEEDLESS_SECTION_ANGLE 0.1
#define SECTION_SPACING_FRACTION 0.12
/* Of the size: intervals are not halved below the first, and a spline that strays by the second fails. */
#define FINEST_INTERVAL_FRACTION 0.01
#define ASTRAY_SPLINE_FRACTION 0.02

enum { FEWEST_STRETCH_SECTIONS = 5, MOST_STRETCH_SECTIONS = 1500, MOST_REFINEMENTS = 12, CUBIC = 3 };

static bool section_between(blender *b, const ribbon *band, const stretch *part, const cross_section ends[2],
                            cross_section *found)
{
    *found = ends[0];
    for (int side = 0; side < 2; side++)
        found->uv[side] = v2_lerp(ends[0].uv[side], ends[1].uv[side], 0.5);
    return ribbon_section(b, band, part->supports, part->cliffs, (ends[0].place + ends[1].place) / 2, 1,
                          found);
}

static bool is_needless(const cross_section *kept, const cross_section *at, double spacing)
{
    return at->place - kept->place < (at[1].place - at->place) / 4 ||
           (at[1].place - kept->place < spacing &&
            v3_angle(kept->ahead, at[1].ahead) < NEEDLESS_SECTION_ANGLE &&
            v3_angle(kept->normals[0], at[1].normals[0]) < NEEDLESS_SECTION_ANGLE &&
            v3_angle(kept->normals[1], at[1].normals[1]) < NEEDLESS_SECTION_ANGLE);
}

bool even_out_sections(blender *b, const ribbon *band, stretch *part)
{
    cross_section *all = part->sections.items, last = LAST(part->sections);
    if (!(last.place > all->place))
        return false;
    uint32_t kept = 1;
    for (uint32_t i = 1; i + 1 < part->sections.count; i++)
        if (!is_needless(&all[kept - 1], &all[i], SECTION_SPACING_FRACTION * (last.place - all->place)))
            all[kept++] = all[i];
    while (kept > 1 && last.place - all[kept - 1].place < (all[kept - 1].place - all[kept - 2].place) / 4)
        kept--;
    all[kept] = last;
    part->sections.count = kept + 1;
    while (part->sections.count < FEWEST_STRETCH_SECTIONS) {
        uint32_t count = part->sections.count;
        ADD_ITEMS(b->work->scratch, part->sections, count - 1);
        all = part->sections.items;
        for (uint32_t i = count - 1; i > 0; i--) {
            cross_section ends[] = {all[i - 1], all[i]};
            all[2 * i] = ends[1];
            if (!section_between(b, band, part, ends, &all[2 * i - 1]))
                return false;
        }
    }
    return true;
}

/* A section with its control points, and the same half way to the next. */
typedef struct fitted_section {
    cross_section at;
    weighted_point points[MOST_PROFILE_POINTS];
} fitted_section;

typedef struct interval {
    fitted_section start, middle;
    bool has_middle;
} interval;

typedef struct stretch_fit {
    blender *b;
    const ribbon *band;
    stretch *part;
    profile form;
    knot_vector across;
    ARRAY(interval) intervals; /* the last holds only the end */
    real_array sites;
    nurbs_surface net;
} stretch_fit;

static fitted_section with_points(const stretch_fit *fit, const cross_section *at)
{
    fitted_section result = {.at = *at};
    footing sides[] = {footing_on(fit->b, fit->part->supports[0]),
                       footing_on(fit->b, fit->part->supports[1])};
    for (int side = 0; side < 2; side++)
        if (fit->part->cliffs[side] != NONE)
            sides[side].cliff = half_span(fit->b->old, fit->part->cliffs[side]);
    profile_points(fit->form, at, sides, fit->band->sense, result.points);
    return result;
}

static interval interval_from(const stretch_fit *fit, const fitted_section *start, const cross_section *end)
{
    interval made = {.start = *start};
    cross_section middle;
    made.has_middle =
        end && section_between(fit->b, fit->band, fit->part, (cross_section[]){start->at, *end}, &middle);
    if (made.has_middle)
        made.middle = with_points(fit, &middle);
    return made;
}

static double way_between(const cross_section *from, const cross_section *to)
{
    return greater(
        sqrt((v3_distance2(from->points[0], to->points[0]) + v3_distance2(from->points[1], to->points[1])) /
             2),
        STALLED_FRACTION * (to->place - from->place));
}

/* The weights are interpolated as rows of their own, since the interpolation takes none. */
static void interpolate_net(stretch_fit *fit)
{
    arena *scratch = fit->b->work->scratch;
    size_t count = fit->intervals.count, rows = fit->across.count;
    weighted_point *values = NEW_ARRAY(scratch, weighted_point, 2 * rows * count),
                   *points = NEW_ARRAY(scratch, weighted_point, rows * count);
    fit->sites = (real_array){0};
    for (size_t i = 0; i < count; i++) {
        const interval *at = &fit->intervals.items[i];
        double site = i ? LAST(fit->sites) + way_between(&at[-1].start.at, &at->start.at) : 0;
        PUSH(scratch, fit->sites, site);
        for (size_t k = 0; k < rows; k++) {
            weighted_point p = at->start.points[k];
            values[2 * (i * rows + k)] = (weighted_point){p.x, p.y, p.z, 1};
            values[2 * (i * rows + k) + 1] = (weighted_point){p.w, 0, 0, 1};
        }
    }
    spline_strip strip =
        strip_through(scratch, &(interpolation){fit->sites, values, (uint32_t)(2 * rows), CUBIC, {0}});
    for (size_t i = 0; i < count; i++) {
        for (size_t k = 0; k < rows; k++) {
            const weighted_point *pair = &strip.points[2 * (i * rows + k)];
            bool is_plain = fit->across.degree != 2 || k % 2 == 0;
            points[k * count + i] = (weighted_point){pair->x, pair->y, pair->z, is_plain ? 1 : pair[1].x};
        }
    }
    fit->net = (nurbs_surface){{strip.basis, fit->across}, points};
}

/* How far the rails and the middle of a true section lie from the same lines of the spline. */
static double interval_error(const stretch_fit *fit, uint32_t index)
{
    const interval *span = &fit->intervals.items[index];
    double error = 0;
    for (int line = 0; line < 3 && span->has_middle; line++) {
        vec3 by[2],
            exact = nurbs_curve_evaluate(&(nurbs_curve){fit->across, span->middle.points}, line / 2.0, by),
            off = exact;
        vec2 uv = v2((fit->sites.items[index] + fit->sites.items[index + 1]) / 2, line / 2.0);
        for (int step = 0; step < CUBIC; step++) {
            off = v3_sub(exact, nurbs_surface_evaluate(&fit->net, uv, by));
            double along = v3_dot(by[0], by[0]) > square(STALLED_FRACTION)
                               ? v3_dot(off, by[0]) / v3_dot(by[0], by[0])
                               : 0;
            off = v3_add_scaled(off, by[0], -along);
            uv.u = clamp(uv.u + along, fit->sites.items[index], fit->sites.items[index + 1]);
        }
        error = v3_length(off) <= error ? error : v3_length(off);
    }
    return error;
}

/* Halves the intervals that stray; false if there is none. */
static bool refine(stretch_fit *fit, bool may_halve, double *worst)
{
    blender *b = fit->b;
    stretch_fit finer = {0};
    *worst = 0;
    for (uint32_t i = 0; i < fit->intervals.count; i++) {
        const interval *at = &fit->intervals.items[i];
        double error = interval_error(fit, i);
        *worst = error <= *worst ? *worst : error;
        if (may_halve && error > b->tolerance &&
            at[1].start.at.place - at->start.at.place > FINEST_INTERVAL_FRACTION * b->size) {
            PUSH(b->work->scratch, finer.intervals, interval_from(fit, &at->start, &at->middle.at));
            PUSH(b->work->scratch, finer.intervals, interval_from(fit, &at->middle, &at[1].start.at));
        } else {
            PUSH(b->work->scratch, finer.intervals, *at);
        }
    }
    bool has_grown = finer.intervals.count > fit->intervals.count;
    fit->intervals = finer.intervals;
    return has_grown;
}

static void keep_fit(const stretch_fit *fit)
{
    job *work = fit->b->work;
    stretch *part = fit->part;
    nurbs_surface net = nurbs_surface_copy(work->keep, fit->net);
    uint32_t count = fit->intervals.count;
    part->surface = surface_nurbs(work->keep, net, (box2){v2(0, 0), v2(LAST(fit->sites), 1)});
    part->sections.count = 0;
    for (uint32_t i = 0; i < count; i++)
        PUSH(work->scratch, part->sections, fit->intervals.items[i].start.at);
    for (int side = 0; side < 2; side++) {
        part->marks[side] = NEW_ARRAY(work->scratch, trim_sample, count);
        double way = 0;
        for (uint32_t i = 0; i < count; i++) {
            double t = fit->sites.items[i];
            part->marks[side][i] = (trim_sample){t, v2(t, side), part->sections.items[i].points[side]};
            way += i ? v3_distance(part->marks[side][i - 1].point, part->marks[side][i].point) : 0;
        }
        nurbs_curve rail = {net.basis[0], net.points + (side ? (size_t)count * (net.basis[1].count - 1) : 0)};
        part->rail_curves[side] =
            way > fit->b->tolerance ? curve_nurbs(work->keep, rail, 0, LAST(fit->sites)) : NULL;
    }
}

bool fit_spline_stretch(blender *b, const ribbon *band, stretch *part)
{
    stretch_fit fit = {b, band, part, .form = {band->rule == BY_DISTANCE, b->shape->section, 1}};
    const cross_section *all = part->sections.items;
    for (uint32_t i = 0; i < part->sections.count; i++)
        fit.form.arcs = v3_angle(all[i].normals[0], all[i].normals[1]) > WIDEST_ARC_ANGLE ? 2 : fit.form.arcs;
    fit.across = profile_basis(b->work->scratch, fit.form);
    for (uint32_t i = 0; i < part->sections.count; i++) {
        fitted_section start = with_points(&fit, &all[i]);
        PUSH(b->work->scratch, fit.intervals,
             interval_from(&fit, &start, i + 1 < part->sections.count ? &all[i + 1] : NULL));
    }
    double error = 0;
    for (int round = 0;; round++) {
        job_poll(b->work);
        interpolate_net(&fit);
        if (!refine(&fit, round < MOST_REFINEMENTS && fit.intervals.count < MOST_STRETCH_SECTIONS, &error))
            break;
    }
    for (size_t i = 0; i < nurbs_point_count(&fit.net); i++)
        error = fit.net.points[i].w > 0 && v3_is_finite(unweighted(fit.net.points[i])) ? error : INFINITY;
    if (!(error <= greater(ASTRAY_SPLINE_FRACTION * b->size, b->tolerance)))
        return false;
    b->facts.deviation = greater(b->facts.deviation, error);
    keep_fit(&fit);
    return true;
}
