#include "kernel/topology/trim.h"

#include <string.h>

#include "kernel/geometry/point_inversion.h"
#include "kernel/geometry/poles.h"
#include "kernel/math/tolerances.h"

/* Between two samples a curve turns so little that it stays within this fraction of their distance. */
#define SLACK_FRACTION 0.15

/* The sample that begins the stretch where `t` lies. */
static uint32_t find_stretch(const trim *path, double t)
{
    double direction = trim_end(path, 1)->t >= trim_end(path, 0)->t ? 1 : -1;
    uint32_t low = 0;
    for (uint32_t length = path->count - 1; length > 1;) {
        uint32_t half = length / 2;
        low += (t - path->samples[low + half].t) * direction >= 0 ? half : 0;
        length -= half;
    }
    return low;
}

static trim_sample sample_on_surface(const curve *path, double t)
{
    vec3 at = curve_point(path->on_surface.parameters, t);
    vec2 uv = v2(at.x, at.y);
    return (trim_sample){t, uv, surface_point(path->on_surface.support, uv)};
}

/* Where a curve is no farther from a pole than from its surface, the parameter round the pole is noise. A
 * stretch that leads there has one value of it at both ends, and keeps that wherever it serves. */
static vec2 held_round_pole(const trim *path, const surface *support, const trim_sample ends[2],
                            trim_sample found)
{
    for (int axis = 0; axis < 2; axis++) {
        double period = support->period.at[axis];
        vec2 held = found.uv;
        held.at[axis] = ends[0].uv.at[axis];
        if (period > 0 && held.at[axis] == ends[1].uv.at[axis] &&
            fabs(found.uv.at[axis] - held.at[axis]) > COINCIDENT_FRACTION * period &&
            v3_distance(surface_point(support, held), found.point) <= 2 * path->deviation)
            return held;
    }
    return found.uv;
}

static trim_sample locate_in_stretch(const trim *path, const surface *support, const trim_sample ends[2],
                                     double t, vec3 point)
{
    vec2 seed = v2_lerp(ends[0].uv, ends[1].uv, (t - ends[0].t) / (ends[1].t - ends[0].t));
    trim_sample found = {t, surface_nearest_from(support, point, seed).uv, point};
    found.uv = held_round_pole(path, support, ends, found);
    return found;
}

trim_sample trim_at(const trim *path, const surface *support, double t)
{
    const trim_sample *a = &path->samples[find_stretch(path, t)], *b = a + 1;
    if (t == a->t || t == b->t)
        return t == a->t ? *a : *b;
    if (path->curve->kind != CURVE_ON_SURFACE)
        return locate_in_stretch(path, support, a, t, curve_point(path->curve, t));
    trim_sample exact = sample_on_surface(path->curve, t);
    exact.uv = surface_unwrap(support, exact.uv, v2_lerp(a->uv, b->uv, (t - a->t) / (b->t - a->t)));
    return exact;
}

vec2 trim_parameters_of(const trim *path, const surface *support, vec3 point, double near)
{
    return locate_in_stretch(path, support, &path->samples[find_stretch(path, near)], near, point).uv;
}

/* Where to seek the nearest point, by the polyline: a span of three stretches, and a parameter in it. */
static double seed_for_nearest(const trim *path, vec3 point, curve_span *around)
{
    const trim_sample *samples = path->samples;
    uint32_t best = 0;
    double best_distance2 = INFINITY;
    for (uint32_t i = 0; i + 1 < path->count && path->count > 2; i++) {
        double distance2 = segment_distance2(samples[i].point, samples[i + 1].point, point);
        best = distance2 < best_distance2 ? i : best;
        best_distance2 = lesser(distance2, best_distance2);
    }
    *around = (curve_span){path->curve, samples[best ? best - 1 : 0].t,
                           samples[best + 2 < path->count ? best + 2 : best + 1].t};
    return lerp(samples[best].t, samples[best + 1].t,
                segment_nearest_fraction(samples[best].point, samples[best + 1].point, point));
}

static trim_foot foot_at(const trim *path, vec3 point, double t)
{
    vec3 nearest = curve_point(path->curve, t);
    return (trim_foot){t, v3_distance(nearest, point), nearest};
}

trim_foot trim_nearest(const trim *path, vec3 point)
{
    curve_span around;
    double seed = seed_for_nearest(path, point, &around);
    return foot_at(path, point, curve_nearest_from(around, point, seed));
}

/* The nearest point is about as far from the seed as the point lies ahead of it, and the distance cannot fall
 * by more than the way gone. Twice that way leaves room for the curve's bend. */
trim_foot trim_nearest_within(const trim *path, vec3 point, double reach)
{
    curve_span around;
    double seed = seed_for_nearest(path, point, &around);
    vec3 slope, start = curve_evaluate(path->curve, seed, &slope);
    double distance = v3_distance(start, point), speed = v3_length(slope),
           ahead = v3_dot(v3_sub(point, start), slope) / speed, step = ahead / speed;
    if (path->curve->kind == CURVE_LINE || distance - 2 * fabs(ahead) > 2 * reach)
        return (trim_foot){seed, distance, start};
    /* That was the descent's first step, if it is short. */
    seed += fabs(step) < SLACK_FRACTION * fabs(around.to - around.from) ? step : 0;
    return foot_at(path, point, curve_nearest_from(around, point, seed));
}

static double stretch_length(const trim *path, uint32_t i)
{
    return v3_distance(path->samples[i].point, path->samples[i + 1].point);
}

double trim_length(const trim *path)
{
    double length = 0;
    for (uint32_t i = 0; i + 1 < path->count; i++)
        length += stretch_length(path, i);
    return length;
}

box3 trim_box(const trim *path)
{
    box3 box = box3_empty();
    for (uint32_t i = 0; i < path->count; i++)
        box = box3_with(box, path->samples[i].point);
    return box;
}

double trim_slack(const trim *path)
{
    double longest2 = 0;
    for (uint32_t i = 0; i + 1 < path->count && path->curve->kind != CURVE_LINE; i++)
        longest2 = greater(longest2, v3_distance2(path->samples[i].point, path->samples[i + 1].point));
    return SLACK_FRACTION * sqrt(longest2);
}

bool trim_may_pass(const trim *path, vec3 point, double reach)
{
    double slack = path->curve->kind == CURVE_LINE ? 0 : SLACK_FRACTION;
    for (const trim_sample *at = path->samples; at < trim_end(path, 1); at++) {
        double length2 = v3_distance2(at[0].point, at[1].point);
        /* (a + b)^2 <= 2 (a^2 + b^2) rules out most stretches with no root and no division. */
        if (v3_distance2(v3_lerp(at[0].point, at[1].point, 0.5), point) <=
                2 * (square(reach) + square(0.5 + slack) * length2) &&
            segment_distance2(at[0].point, at[1].point, point) <= square(reach + slack * sqrt(length2)))
            return true;
    }
    return false;
}

/* Mates are mostly copies of one curve, so a sample settles it. */
bool trim_is_within(const trim *path, vec3 point, double reach)
{
    for (uint32_t i = 0; i < path->count; i++)
        if (v3_distance2(path->samples[i].point, point) <= square(reach))
            return true;
    return trim_may_pass(path, point, reach) &&
           (path->curve->kind == CURVE_LINE || trim_nearest_within(path, point, reach).distance <= reach);
}

vec3 trim_middle(const trim *path)
{
    return path->count > 2 ? path->samples[path->count / 2].point
                           : curve_point(path->curve, trim_parameter_at_fraction(path, 0.5));
}

double trim_parameter_at_fraction(const trim *path, double fraction)
{
    double left = fraction * trim_length(path);
    for (uint32_t i = 0; i + 1 < path->count; i++) {
        double length = stretch_length(path, i);
        if (left < length)
            return lerp(path->samples[i].t, path->samples[i + 1].t, left / length);
        left -= length;
    }
    return trim_end(path, 1)->t;
}

trim trim_from_parameters(arena *keep, arena *scratch, const surface *support, curve_span parameters)
{
    const curve *path = curve_on_surface(keep, parameters.curve, support);
    double low = lesser(parameters.from, parameters.to), high = greater(parameters.from, parameters.to);
    real_array samples = {0};
    PUSH(scratch, samples, low);
    curve_sample_parameters(scratch, path, low, high, &samples);
    if (samples.count == 1)
        PUSH(scratch, samples, (low + high) / 2);
    PUSH(scratch, samples, high);
    trim result = {path, NEW_ARRAY(scratch, trim_sample, samples.count), samples.count, false, 0};
    for (uint32_t i = 0; i < samples.count; i++)
        result.samples[i] = sample_on_surface(path, samples.items[i]);
    if (result.count == 3)
        trim_refine(scratch, &result, support);
    if (parameters.from > parameters.to)
        trim_reverse(&result);
    return result;
}

trim trim_line(arena *keep, arena *scratch, const surface *support, vec2 from, vec2 to)
{
    return trim_from_parameters(keep, scratch, support,
                                curve_whole(curve_line(keep, v3(from.u, from.v, 0), v3(to.u, to.v, 0))));
}

void trim_reverse(trim *path)
{
    for (uint32_t i = 0, j = path->count - 1; i < j; i++, j--) {
        trim_sample held = path->samples[i];
        path->samples[i] = path->samples[j];
        path->samples[j] = held;
    }
}

void trim_shift(trim *path, vec2 shift)
{
    for (uint32_t i = 0; i < path->count; i++)
        path->samples[i].uv = v2_add(path->samples[i].uv, shift);
}

trim trim_split(arena *memory, trim *path, const surface *support, double t)
{
    trim_sample cut = trim_at(path, support, t);
    uint32_t stretch = find_stretch(path, t), before = stretch + 1, after = stretch + 1;
    /* A sample right beside the cut would give a stretch with no direction. */
    double margin =
        NEARLY_COINCIDENT_FRACTION * fabs(path->samples[stretch + 1].t - path->samples[stretch].t);
    before -= stretch > 0 && fabs(t - path->samples[stretch].t) <= margin;
    after += after + 1 < path->count && fabs(t - path->samples[after].t) <= margin;

    trim rest = *path;
    rest.count = path->count - after + 1;
    rest.samples = NEW_ARRAY(memory, trim_sample, rest.count);
    rest.samples[0] = cut;
    memcpy(rest.samples + 1, path->samples + after, (rest.count - 1) * sizeof cut);
    path->samples = COPY_ARRAY(memory, trim_sample, path->samples, before + 1);
    path->samples[before] = cut;
    path->count = before + 1;
    return rest;
}

void trim_refine(arena *memory, trim *path, const surface *support)
{
    trim_sample *samples = NEW_ARRAY(memory, trim_sample, 2 * (size_t)path->count - 1), *next = samples;
    *next++ = path->samples[0];
    for (uint32_t i = 1; i < path->count; i++) {
        *next++ = trim_at(path, support, (path->samples[i - 1].t + path->samples[i].t) / 2);
        *next++ = path->samples[i];
    }
    path->samples = samples;
    path->count = 2 * path->count - 1;
}

trim trim_joined(arena *memory, const trim *first, const trim *second)
{
    trim both = {first->curve, NEW_ARRAY(memory, trim_sample, (size_t)first->count + second->count - 1),
                 first->count + second->count - 1, false, 0};
    memcpy(both.samples, first->samples, first->count * sizeof *both.samples);
    memcpy(both.samples + first->count, second->samples + 1, (second->count - 1) * sizeof *both.samples);
    return both;
}

trim trim_moved(arena *memory, const trim *path, const surface *support, curve_span span)
{
    trim moved = {span.curve, NEW_ARRAY(memory, trim_sample, path->count), 0, false, 0};
    double length = trim_length(path), passed = 0;
    for (uint32_t i = 0; i < path->count; i++) {
        const trim_sample *old = &path->samples[i];
        double t = i ? span.to : span.from, last = i ? moved.samples[moved.count - 1].t : t;
        if (i > 0 && i + 1 < path->count) {
            double step = stretch_length(path, i - 1), seed = lerp(last, span.to, step / (length - passed));
            passed += step;
            t = curve_nearest_from((curve_span){span.curve, last, span.to}, old->point, seed);
            if (lesser(fabs(t - last), fabs(t - span.to)) <=
                PARAMETER_STEP_FRACTION * fabs(span.to - span.from))
                continue;
        }
        vec3 point = curve_point(span.curve, t);
        foot nearest = surface_nearest_from(support, point, old->uv);
        /* At a pole any parameter is nearest, and the one that the trim arrives with must stay. */
        if ((i == 0 || i + 1 == path->count) && is_at_pole(support, support->domain, old->uv))
            nearest = (foot){old->uv, v3_distance(surface_point(support, old->uv), point)};
        moved.deviation = greater(moved.deviation, nearest.distance);
        moved.samples[moved.count++] = (trim_sample){t, nearest.uv, point};
    }
    return moved;
}

curve_span span_in_space(arena *memory, curve_span span)
{
    if (span.curve->kind != CURVE_ON_SURFACE)
        return span;
    const curve *wrapped = curve_composite(memory, COPY_ARRAY(memory, const curve *, &span.curve, 1), 1);
    return (curve_span){wrapped, span.from - span.curve->start, span.to - span.curve->start};
}
