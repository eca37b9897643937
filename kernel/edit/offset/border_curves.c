/* The curve of a border: a line, a circle, or a cubic through exact points, which get closer until it follows
 * them. The points are also the samples of its trims. */
#include "kernel/edit/offset/offsetter.h"
#include "kernel/geometry/interpolate.h"
#include "kernel/geometry/recognise.h"

/* Points of the guide are taken no closer than this fraction of the detail, so that its noise is passed over;
 * none is added between two that are closer than the second. */
#define SPACING_FRACTION 0.15
#define FINEST_SPACING_FRACTION 0.01
/* Where a normal swings round, the middle of a track's parameter lies near one end of a stretch, and says
 * nothing of the rest. A stretch is halved if it lies this far from the true middle. */
#define LOPSIDED_FRACTION 0.25
#define TURNING_BACK_COSINE (-0.95)

enum { CUBIC = 3, FEWEST_POINTS = 5, MOST_BORDER_POINTS = 1000, MOST_HALVING_ROUNDS = 7 };

static border_point settled(const offsetter *o, const border *line, border_point at, double reach)
{
    tie ties[3];
    border_ties(line, &at, ties);
    if (at.is_exact || (line->track == NONE && line->sheets[0] == line->sheets[1] && reach > 0 &&
                        settle_crease_point(o, &o->sheets.items[line->sheets[0]], &at, 2 * reach)))
        return at;
    if (line->track == NONE) {
        if (line->is_tangent)
            level_point(o, ties, &at.point);
        else
            settle_point(o, ties, 2, &at.point, reach);
        return (border_point){at.point, {ties[0].uv, ties[1].uv}, 0, false};
    }
    at.point = track_point(o, line->track, at.t);
    for (int side = 0; side < 2; side++)
        at.uv[side] = sheet_foot(o, &o->sheets.items[line->sheets[side]], at.point, at.uv[side]);
    return at;
}

static bool is_on_sheets(const offsetter *o, const border *line, const border_point *at)
{
    for (int side = 0; side < 2; side++)
        if (v3_distance(sheet_point(&o->sheets.items[line->sheets[side]], at->uv[side]).point, at->point) >
            o->accuracy)
            return false;
    return true;
}

/* `near` may be null. A border that turns far between the two, like the rim of a small lens, needs a longer
 * reach. That may lead astray where the sheets do not quite meet, so it counts only if it finds both. */
static border_point between(const offsetter *o, const border *line, const border_point pair[2],
                            const vec3 *near)
{
    border_point at = {
        v3(0, 0, 0),
        {v2_lerp(pair[0].uv[0], pair[1].uv[0], 0.5), v2_lerp(pair[0].uv[1], pair[1].uv[1], 0.5)},
        (pair[0].t + pair[1].t) / 2,
        false};
    at.point = near ? *near : v3_lerp(pair[0].point, pair[1].point, 0.5);
    double chord = v3_distance(pair[0].point, pair[1].point);
    border_point nearby = settled(o, line, at, chord / 4);
    if (line->track != NONE || line->is_tangent || line->sheets[0] == line->sheets[1] ||
        is_on_sheets(o, line, &nearby))
        return nearby;
    border_point farther = settled(o, line, at, chord);
    return is_on_sheets(o, line, &farther) ? farther : nearby;
}

/* The guide's points, well apart. */
static border_point_array thinned_out(const offsetter *o, const border *line, double spacing)
{
    border_point_array kept = {0};
    PUSH(o->work->scratch, kept, line->points.items[0]);
    for (const border_point *at = line->points.items + 1; at < &LAST(line->points); at++)
        if (at->is_exact || (v3_distance(at->point, LAST(kept).point) >= spacing &&
                             v3_distance(at->point, LAST(line->points).point) >= spacing))
            PUSH(o->work->scratch, kept, *at);
    PUSH(o->work->scratch, kept, LAST(line->points));
    return kept;
}

static bool turns_back(vec3 before, vec3 at, vec3 after)
{
    return v3_dot(v3_unit(v3_sub(at, before)), v3_unit(v3_sub(after, at))) < TURNING_BACK_COSINE;
}

/* Takes off the points that the border would go out to and come back from. */
static void append_onward(arena *scratch, border_point_array *points, border_point next)
{
    while (points->count > 1 &&
           turns_back(points->items[points->count - 2].point, LAST(*points).point, next.point))
        points->count--;
    PUSH(scratch, *points, next);
}

/* Exact points from end to end. The nodes may have moved past some of the guide's. */
static border_point_array first_points(const offsetter *o, const border *line)
{
    double reach = guide_reach(o),
           spacing = lesser((line->is_tangent ? 2 : 1) * (SPACING_FRACTION * o->detail + 2 * o->limits.chord),
                            line->length / (line->is_tangent ? CUBIC : FEWEST_POINTS));
    border_point_array rough = thinned_out(o, line, spacing), points = {0};
    border_point ends[2];
    for (int end = 0; end < 2; end++)
        ends[end] = settled(o, line, line->ends[end], 0);
    double moves[] = {v3_distance(ends[0].point, rough.items[0].point),
                      v3_distance(ends[1].point, LAST(rough).point)};
    PUSH(o->work->scratch, points, ends[0]);
    for (const border_point *at = rough.items + 1; at < &LAST(rough); at++) {
        border_point exact = *at;
        exact.point = border_seed(o, line, at);
        exact = settled(o, line, exact, reach);
        vec3 way = v3_unit(v3_sub(at[1].point, at[-1].point));
        bool is_near_end = v3_distance(exact.point, ends[1].point) < moves[1] + spacing &&
                           2 * (at - rough.items) + 2 >= rough.count;
        bool is_near_last =
            v3_distance(exact.point, LAST(points).point) < (points.count == 1 ? moves[0] : 0) + 2 * spacing;
        if (at->is_exact ||
            (!(is_near_last && v3_dot(v3_sub(exact.point, LAST(points).point), way) < spacing / 2) &&
             !(is_near_end && v3_dot(v3_sub(ends[1].point, exact.point), way) < spacing / 2)))
            append_onward(o->work->scratch, &points, exact);
    }
    append_onward(o->work->scratch, &points, ends[1]);
    return points;
}

static border_point_array doubled(const offsetter *o, const border *line, border_point_array points)
{
    border_point_array finer = {0};
    for (uint32_t i = 0; i < points.count; i++) {
        PUSH(o->work->scratch, finer, points.items[i]);
        if (i + 1 < points.count)
            PUSH(o->work->scratch, finer, between(o, line, points.items + i, NULL));
    }
    return finer;
}

/* A curve, with its parameter at each point. */
typedef struct fitted {
    const curve *curve;
    real_array sites;
} fitted;

static fitted simple_curve(const offsetter *o, border_point_array points)
{
    vec3 *places = NEW_ARRAY(o->work->scratch, vec3, points.count);
    for (uint32_t i = 0; i < points.count; i++)
        places[i] = points.items[i].point;
    double error;
    curve_span span = recognise_curve(o->work->keep, places, points.count, o->accuracy, &error);
    fitted result = {span.curve, {0}};
    for (uint32_t i = 0; i < points.count && span.curve; i++) {
        double t = i ? span.to : span.from;
        if (i > 0 && i + 1 < points.count) {
            double step = v3_distance(places[i - 1], places[i]) / v3_length(span.curve->conic.x);
            t = curve_nearest_from(span, places[i], LAST(result.sites) + step);
        }
        if (i > 0 && !(t > LAST(result.sites)))
            return (fitted){0};
        PUSH(o->work->scratch, result.sites, t);
    }
    return result;
}

static nurbs_curve cubic_through(arena *memory, const offsetter *o, border_point_array points,
                                 real_array *sites)
{
    weighted_point *values = NEW_ARRAY(o->work->scratch, weighted_point, points.count);
    sites->count = 0;
    for (uint32_t i = 0; i < points.count; i++) {
        values[i] = weighted(points.items[i].point, 1);
        double t = i ? LAST(*sites) + greater(v3_distance(points.items[i - 1].point, points.items[i].point),
                                              REACH_FRACTION * o->accuracy)
                     : 0;
        PUSH(o->work->scratch, *sites, t);
    }
    return strip_curve(strip_through(
        memory, &(interpolation){.sites = *sites, .values = values, .rows = 1, .degree = CUBIC}));
}

static fitted final_spline(const offsetter *o, border_point_array points)
{
    real_array sites = {0};
    nurbs_curve spline = cubic_through(o->work->keep, o, points, &sites);
    return (fitted){curve_nurbs(o->work->keep, spline, 0, LAST(sites)), sites};
}

static fitted spline_curve(const offsetter *o, const border *line, border_point_array *points)
{
    real_array sites = {0};
    for (int round = 0; round < MOST_HALVING_ROUNDS && points->count < MOST_BORDER_POINTS; round++) {
        nurbs_curve spline = cubic_through(o->work->scratch, o, *points, &sites);
        const curve *path = curve_nurbs(o->work->scratch, spline, 0, LAST(sites));
        border_point_array finer = {0};
        for (uint32_t i = 0; i < points->count; i++) {
            PUSH(o->work->scratch, finer, points->items[i]);
            if (i + 1 == points->count ||
                sites.items[i + 1] - sites.items[i] < FINEST_SPACING_FRACTION * o->detail)
                continue;
            curve_span stretch = {path, sites.items[i], sites.items[i + 1]};
            double t = (stretch.from + stretch.to) / 2;
            vec3 near = curve_point(path, t);
            border_point exact = between(o, line, points->items + i, &near);
            double foot = curve_nearest_from(stretch, exact.point, t);
            if (v3_distance(curve_point(path, foot), exact.point) > fit_accuracy(o, points->count / 2) ||
                fabs(foot - t) > LOPSIDED_FRACTION * (stretch.to - stretch.from))
                PUSH(o->work->scratch, finer, exact);
        }
        if (finer.count == points->count)
            break;
        *points = finer;
    }
    return final_spline(o, *points);
}

/* Where sheets do not quite meet, the border is drawn evenly to its nodes, so that loops have no gaps. False
 * if it ends there already. */
static bool draw_to_nodes(const offsetter *o, const border *line, border_point_array points, real_array sites)
{
    vec3 misses[] = {v3_sub(line->ends[0].point, points.items[0].point),
                     v3_sub(line->ends[1].point, LAST(points).point)};
    if (greater(v3_length(misses[0]), v3_length(misses[1])) <= 2 * o->accuracy)
        return false;
    for (uint32_t i = 0; i < points.count; i++) {
        border_point *at = &points.items[i];
        at->point =
            v3_add(at->point, v3_lerp(misses[0], misses[1],
                                      (sites.items[i] - sites.items[0]) / (LAST(sites) - sites.items[0])));
        for (int side = 0; side < 2; side++)
            at->uv[side] = sheet_foot(o, &o->sheets.items[line->sheets[side]], at->point, at->uv[side]);
    }
    return true;
}

const trim_sample *find_hairpin(const offsetter *o, const trim *path)
{
    const trim_sample *first = path->samples, *last = trim_end(path, 1);
    for (const trim_sample *at = first + 1; at < last; at++) {
        const trim_sample *before = at - 1, *after = at + 1;
        double least = 2 * widest_fold(o);
        while (before > first && v3_distance(before->point, at->point) < least)
            before--;
        while (after < last && v3_distance(after->point, at->point) < least)
            after++;
        if (lesser(v3_distance(before->point, at->point), v3_distance(after->point, at->point)) >= least &&
            turns_back(before->point, at->point, after->point))
            return at;
    }
    return NULL;
}

void fit_offset_border(job *work, const offsetter *shared, const border *line, trim trims[2])
{
    offsetter o = *shared;
    o.work = work;
    border_point_array points = first_points(&o, line);
    while (points.count < FEWEST_POINTS)
        points = doubled(&o, line, points);
    fitted result = simple_curve(&o, points);
    if (result.curve && points.count < 2 * FEWEST_POINTS) {
        points = doubled(&o, line, points);
        result = simple_curve(&o, points);
    }
    if (!result.curve)
        result = spline_curve(&o, line, &points);
    if (draw_to_nodes(&o, line, points, result.sites)) {
        result = simple_curve(&o, points);
        result = result.curve ? result : final_spline(&o, points);
    }
    for (int side = 0; side < 2; side++) {
        trims[side] =
            (trim){result.curve, NEW_ARRAY(work->keep, trim_sample, points.count), points.count, false, 0};
        for (uint32_t i = 0; i < points.count; i++)
            trims[side].samples[i] = (trim_sample){result.sites.items[i], points.items[i].uv[side],
                                                   curve_point(result.curve, result.sites.items[i])};
    }
}
