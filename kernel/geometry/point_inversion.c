/* Gauss-Newton descent, which converges quadratically for the points that matter most: those on or very near
 * the geometry. A step that does not come nearer is shortened. */
#include "kernel/geometry/point_inversion.h"

#include "kernel/math/tolerances.h"

/* Descent ends with a step below this fraction of the parameter's range; the error left is about its square.
 */
#define LAST_STEP_FRACTION 1e-6
/* Keeps the equations solvable at a pole, where one derivative vanishes. */
#define POLE_DAMPING 1e-14
/* A longer step could leap to another fold of the surface. */
#define NEWTON_STEP_FRACTION 0.25
#define STEP_SHORTENING 0.25

enum { MOST_STEPS = 40, FEWEST_SEEDS = 8, SEEDS_TRIED = 6 };

double curve_nearest_from(curve_span span, vec3 point, double seed)
{
    double low = lesser(span.from, span.to), high = greater(span.from, span.to);
    double best = clamp(seed, low, high), best_distance2 = INFINITY, t = best;
    for (int i = 0; i < MOST_STEPS; i++) {
        vec3 slope, offset = v3_sub(point, curve_evaluate(span.curve, t, &slope));
        double distance2 = v3_dot(offset, offset);
        if (distance2 <= best_distance2) {
            best = t;
            best_distance2 = distance2;
            double speed2 = v3_dot(slope, slope);
            t = speed2 > 0 ? clamp(t + v3_dot(offset, slope) / speed2, low, high)
                           : lerp(t, (low + high) / 2, NEARLY_COINCIDENT_FRACTION);
            if (span.curve->kind == CURVE_LINE)
                return t;
        } else {
            t = lerp(best, t, STEP_SHORTENING);
        }
        if (fabs(t - best) <= LAST_STEP_FRACTION * (high - low))
            return t;
    }
    return best;
}

/* Both ends, the samples, and an even division. */
static void add_even_seeds(arena *scratch, real_array *seeds, double from, double to)
{
    for (int i = 0; i <= FEWEST_SEEDS; i++)
        PUSH(scratch, *seeds, lerp(from, to, (double)i / FEWEST_SEEDS));
    sort_reals(seeds);
}

double curve_nearest(arena *scratch, curve_span span, vec3 point)
{
    if (span.curve->kind == CURVE_LINE)
        return curve_nearest_from(span, point, span.from);
    arena_mark mark = arena_save(scratch);
    real_array seeds = {0};
    double low = lesser(span.from, span.to), high = greater(span.from, span.to);
    curve_sample_parameters(scratch, span.curve, low, high, &seeds);
    add_even_seeds(scratch, &seeds, low, high);
    double best = low, best_distance = INFINITY;
    vec3 start = curve_point(span.curve, low);
    for (uint32_t i = 1; i < seeds.count; i++) {
        vec3 end = curve_point(span.curve, seeds.items[i]);
        if (sqrt(segment_distance2(start, end, point)) - v3_distance(start, end) / 2 < best_distance) {
            curve_span stretch = {span.curve, seeds.items[i - 1], seeds.items[i]};
            double t = curve_nearest_from(
                stretch, point, lerp(stretch.from, stretch.to, segment_nearest_fraction(start, end, point)));
            double distance = v3_distance(curve_point(span.curve, t), point);
            if (distance < best_distance) {
                best = t;
                best_distance = distance;
            }
        }
        start = end;
    }
    arena_rewind(scratch, mark);
    return best;
}

vec2 surface_unwrap(const surface *support, vec2 uv, vec2 near)
{
    for (int axis = 0; axis < 2; axis++) {
        double period = support->period.at[axis], offset = near.at[axis] - uv.at[axis];
        if (period > 0 && fabs(offset) > period / 2)
            uv.at[axis] += period * round(offset / period);
    }
    return uv;
}

static box2 search_limits(const surface *support)
{
    box2 limits = support->domain;
    for (int axis = 0; axis < 2; axis++) {
        if (support->period.at[axis] > 0) {
            limits.low.at[axis] = -INFINITY;
            limits.high.at[axis] = INFINITY;
        }
    }
    return limits;
}

/* The parameters that are exact for an undistorted frame, and a good seed for any other. */
static vec2 closed_form(const surface *support, vec3 point)
{
    transform to_local = transform_inverse(&support->frame);
    vec3 local = transform_point(&to_local, point);
    double out = sqrt(square(local.x) + square(local.y)), angle = atan2(local.y, local.x);
    angle += angle < 0 ? FULL_TURN : 0;
    if (support->kind == SURFACE_SPHERE)
        return v2(angle, atan2(local.z, out));
    if (support->kind == SURFACE_TORUS)
        return v2(angle, atan2(local.z, out - support->round.radius));
    double slope = support->round.slope;
    return v2(angle, (local.z + slope * (out - support->round.radius)) / (1 + slope * slope));
}

static bool has_closed_form(const surface *support)
{
    return support->kind >= SURFACE_CYLINDER && support->kind <= SURFACE_TORUS;
}

/* Where the tangent plane at `uv` comes nearest, within the limits. */
static vec2 step_towards(vec2 uv, const vec3 by[2], vec3 offset, box2 limits, vec2 scale)
{
    double e = v3_dot(by[0], by[0]), f = v3_dot(by[0], by[1]), g = v3_dot(by[1], by[1]);
    double damping = POLE_DAMPING * (e * square(scale.u) + g * square(scale.v));
    vec2 metric = v2(e + damping / square(scale.u), g + damping / square(scale.v));
    vec2 pull = v2(v3_dot(offset, by[0]), v3_dot(offset, by[1]));
    double determinant = metric.u * metric.v - f * f;
    if (!(determinant > 0))
        return uv;
    vec2 free = v2(uv.u + (pull.u * metric.v - pull.v * f) / determinant,
                   uv.v + (pull.v * metric.u - pull.u * f) / determinant);
    vec2 held = box2_clamp(limits, free);
    for (int axis = 0; axis < 2; axis++) {
        if (held.at[axis] != free.at[axis]) {
            double moved = held.at[axis] - uv.at[axis];
            held.at[!axis] = uv.at[!axis] + (pull.at[!axis] - f * moved) / metric.at[!axis];
            return box2_clamp(limits, held);
        }
    }
    return held;
}

foot surface_nearest_from(const surface *support, vec3 point, vec2 seed)
{
    if (has_closed_form(support))
        seed = surface_unwrap(support, closed_form(support, point), seed);
    box2 limits = search_limits(support);
    vec2 scale, reach, uv = box2_clamp(limits, seed);
    for (int axis = 0; axis < 2; axis++) {
        double extent = box2_extent(support->domain, axis);
        scale.at[axis] = isfinite(extent) ? extent : 1;
        reach.at[axis] = NEWTON_STEP_FRACTION * extent;
    }
    foot best = {uv, INFINITY};
    for (int i = 0; i < MOST_STEPS; i++) {
        vec3 by[2], offset = v3_sub(point, surface_evaluate(support, uv, by));
        double distance = v3_length(offset);
        if (distance <= best.distance) {
            best = (foot){uv, distance};
            box2 nearby = {box2_clamp(limits, v2_sub(uv, reach)), box2_clamp(limits, v2_add(uv, reach))};
            uv = step_towards(uv, by, offset, nearby, scale);
            vec2 step = v2_sub(uv, best.uv);
            if (support->kind == SURFACE_PLANE || (fabs(step.u) <= LAST_STEP_FRACTION * scale.u &&
                                                   fabs(step.v) <= LAST_STEP_FRACTION * scale.v))
                return (foot){
                    uv, v3_length(v3_add_scaled(v3_add_scaled(offset, by[0], -step.u), by[1], -step.v))};
        } else {
            uv = v2_lerp(best.uv, uv, STEP_SHORTENING);
            if (fabs(uv.u - best.uv.u) <= LAST_STEP_FRACTION * scale.u &&
                fabs(uv.v - best.uv.v) <= LAST_STEP_FRACTION * scale.v)
                break;
        }
    }
    return best;
}

/* Seeds stand at the centres of cells, away from poles and seams. */
static vec2 seed_at(const surface_finder *finder, size_t index)
{
    size_t columns = finder->lines[0].count - 1;
    const double *u = finder->lines[0].items + index % columns, *v = finder->lines[1].items + index / columns;
    return v2((u[0] + u[1]) / 2, (v[0] + v[1]) / 2);
}

static size_t seed_count(const surface_finder *finder)
{
    return (size_t)(finder->lines[0].count - 1) * (finder->lines[1].count - 1);
}

static void make_seeds(surface_finder *finder)
{
    const surface *support = finder->support;
    for (int axis = 0; axis < 2; axis++) {
        double from = support->domain.low.at[axis], to = support->domain.high.at[axis];
        surface_sample_parameters(finder->scratch, support, axis, from, to, &finder->lines[axis]);
        add_even_seeds(finder->scratch, &finder->lines[axis], from, to);
    }
    finder->points = NEW_ARRAY(finder->scratch, vec3, seed_count(finder));
    for (size_t i = 0; i < seed_count(finder); i++)
        finder->points[i] = surface_point(support, seed_at(finder, i));
}

foot surface_nearest(surface_finder *finder, vec3 point)
{
    const surface *support = finder->support;
    vec2 centre = v2_lerp(support->domain.low, support->domain.high, 0.5);
    if (has_closed_form(support) || !isfinite(centre.u + centre.v))
        return surface_nearest_from(support, point,
                                    v2(isfinite(centre.u) ? centre.u : 0, isfinite(centre.v) ? centre.v : 0));
    if (!finder->points)
        make_seeds(finder);
    foot best = {centre, INFINITY};
    double tried2 = -1;
    for (int attempt = 0; attempt < SEEDS_TRIED; attempt++) {
        size_t nearest = 0;
        double nearest2 = INFINITY;
        for (size_t i = 0, count = seed_count(finder); i < count; i++) {
            double distance2 = v3_distance2(finder->points[i], point);
            if (distance2 < nearest2 && distance2 > tried2) {
                nearest = i;
                nearest2 = distance2;
            }
        }
        tried2 = nearest2;
        foot found = surface_nearest_from(support, point, seed_at(finder, nearest));
        best = found.distance < best.distance ? found : best;
        if (best.distance <= COINCIDENT_FRACTION * sqrt(nearest2))
            break;
    }
    best.uv = surface_unwrap(support, best.uv, centre);
    return best;
}
