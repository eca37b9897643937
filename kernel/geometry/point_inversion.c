/* Gauss-Newton descent, which converges quadratically for the points that matter most: those on or very near
 * the geometry. For a point farther off, the curvature makes it Newton's method. A step that does not come
 * nearer is shortened. */
#include "kernel/geometry/point_inversion.h"

#include "kernel/geometry/surface_kind.h"
#include "kernel/math/tolerances.h"

#define ALWAYS_INLINE static inline __attribute__((always_inline))

/* Descent ends with a step below this fraction of the parameter's range; the error left is about its square.
 */
#define LAST_STEP_FRACTION 1e-6
/* Keeps the equations solvable at a pole, where one derivative vanishes. */
#define POLE_DAMPING 1e-14
/* A longer step could leap to another fold of the surface. */
#define NEWTON_STEP_FRACTION 0.25
#define STEP_SHORTENING 0.25
/* The curvature counts for a point that is this fraction of the shape's size away, and this many steps. */
#define FAR_FRACTION 1e-3
#define FAR_STEPS 3

/* Of a stretch's chord: how far from the chord's middle the stretch's own may lie. */
#define UNEVEN_FRACTION 0.2

enum { MOST_SEED_HALVINGS = 14, MOST_DESCENT_STEPS = 40, FEWEST_SEEDS = 8, SEEDS_TRIED = 6 };

/* Half the second derivatives of the squared distance. */
typedef struct metric {
    vec2 diagonal;
    double mixed;
} metric;

/* With one parameter held at its limit, the other makes up what it can. */
static inline vec2 lowest_point_on_side(metric form, vec2 pull, vec2 uv, vec2 held, int axis,
                                        const box2 *limits)
{
    double moved = held.at[axis] - uv.at[axis];
    held.at[!axis] = uv.at[!axis] + (pull.at[!axis] - form.mixed * moved) / form.diagonal.at[!axis];
    return box2_clamp(*limits, held);
}

static inline double rise_of_step(metric form, vec2 pull, vec2 step)
{
    return form.diagonal.u * square(step.u) + form.diagonal.v * square(step.v) +
           2 * (form.mixed * step.u * step.v - v2_dot(pull, step));
}

/* `free` lies beyond the limits. Beyond a corner, the lowest point may be on either side. */
static __attribute__((noinline)) vec2 lowest_point_on_limit(metric form, vec2 pull, vec2 uv, vec2 free,
                                                            const box2 *limits)
{
    vec2 held = box2_clamp(*limits, free);
    if (held.u == free.u)
        return lowest_point_on_side(form, pull, uv, held, 1, limits);
    vec2 first = lowest_point_on_side(form, pull, uv, held, 0, limits);
    if (held.v == free.v)
        return first;
    vec2 second = lowest_point_on_side(form, pull, uv, held, 1, limits);
    return rise_of_step(form, pull, v2_sub(second, uv)) < rise_of_step(form, pull, v2_sub(first, uv)) ? second
                                                                                                      : first;
}

/* The lowest point of that quadratic within the limits; `pull` is its slope downhill. */
ALWAYS_INLINE vec2 lowest_point(int dimension, metric form, vec2 pull, vec2 uv, box2 limits)
{
    if (dimension == 1)
        return v2(clamp(uv.u + pull.u / form.diagonal.u, limits.low.u, limits.high.u), 0);
    double determinant = form.diagonal.u * form.diagonal.v - square(form.mixed);
    if (!(determinant > 0))
        return uv;
    vec2 free = v2(uv.u + (pull.u * form.diagonal.v - pull.v * form.mixed) / determinant,
                   uv.v + (pull.v * form.diagonal.u - pull.u * form.mixed) / determinant);
    bool is_inside = (free.u >= limits.low.u) & (free.u <= limits.high.u) & (free.v >= limits.low.v) &
                     (free.v <= limits.high.v);
    return is_inside ? free : lowest_point_on_limit(form, pull, uv, free, &(box2){limits.low, limits.high});
}

/* Leaves the form as it is where the point lies beyond a centre of curvature, and there is no lowest point.
 */
static __attribute__((noinline)) metric with_curvature(const descent *way, metric form, vec2 uv, vec3 offset)
{
    series at;
    way->series(way->shape, uv, 2, &at);
    metric full = {v2(form.diagonal.u - v3_dot(offset, series_derivative(&at, 2, 0)),
                      form.diagonal.v - v3_dot(offset, series_derivative(&at, 0, 2))),
                   form.mixed - v3_dot(offset, series_derivative(&at, 1, 1))};
    bool is_bowl = full.diagonal.u > 0 &&
                   (way->dimension == 1 || full.diagonal.u * full.diagonal.v > square(full.mixed));
    return is_bowl ? full : form;
}

ALWAYS_INLINE bool is_within(vec2 step, vec2 extent, double fraction)
{
    return fabs(step.u) <= fraction * extent.u && fabs(step.v) <= fraction * extent.v;
}

ALWAYS_INLINE vec2 next_parameters(const descent *way, vec2 uv, const vec3 by[2], vec3 offset)
{
    metric form = {v2(v3_dot(by[0], by[0]), 0), 0};
    vec2 pull = v2(v3_dot(offset, by[0]), 0), extent2 = v2(square(way->extent.u), square(way->extent.v));
    double size2 = form.diagonal.u * extent2.u;
    if (way->dimension == 2) {
        double across2 = v3_dot(by[1], by[1]);
        size2 += across2 * extent2.v;
        form = (metric){v2(form.diagonal.u + POLE_DAMPING / extent2.u * size2,
                           across2 + POLE_DAMPING / extent2.v * size2),
                        v3_dot(by[0], by[1])};
        pull.v = v3_dot(offset, by[1]);
    } else if (!(form.diagonal.u > 0)) {
        /* A curve that stands still shows its direction a little further in. */
        double inward = (way->limits.low.u + way->limits.high.u) / 2;
        return v2(isfinite(inward) ? lerp(uv.u, inward, NEARLY_COINCIDENT_FRACTION) : uv.u, 0);
    }
    box2 nearby = {box2_clamp(way->limits, v2_sub(uv, way->reach)),
                   box2_clamp(way->limits, v2_add(uv, way->reach))};
    vec2 next = lowest_point(way->dimension, form, pull, uv, nearby), step = v2_sub(next, uv);
    double distance2 = v3_dot(offset, offset);
    if (way->is_linear || !(distance2 > square(FAR_FRACTION) * size2) ||
        distance2 < square(FAR_STEPS) * v2_dot(step, pull) || is_within(step, way->extent, ROUNDING_FRACTION))
        return next;
    return lowest_point(way->dimension, with_curvature(way, form, uv, offset), pull, uv, nearby);
}

/* Inlined, so that each caller below gets a descent fitted to its own kind of shape. */
ALWAYS_INLINE foot descend_inline(const descent *way, vec3 point, vec2 seed)
{
    vec2 uv = box2_clamp(way->limits, seed), best = uv;
    double best_distance2 = INFINITY;
    for (int i = 0; i < MOST_DESCENT_STEPS; i++) {
        vec3 by[2] = {{{0}}}, offset = v3_sub(point, way->evaluate(way->shape, uv, by));
        if (v3_dot(offset, offset) <= best_distance2) {
            best = uv;
            best_distance2 = v3_dot(offset, offset);
            uv = next_parameters(way, uv, by, offset);
            vec2 step = v2_sub(uv, best);
            if (way->is_linear || is_within(step, way->extent, LAST_STEP_FRACTION))
                return (foot){
                    uv, v3_length(v3_add_scaled(v3_add_scaled(offset, by[0], -step.u), by[1], -step.v))};
        } else {
            uv = v2_lerp(best, uv, STEP_SHORTENING);
            if (is_within(v2_sub(uv, best), way->extent, LAST_STEP_FRACTION))
                break;
        }
    }
    return (foot){best, sqrt(best_distance2)};
}

foot descend(const descent *way, vec3 point, vec2 seed)
{
    return descend_inline(way, point, seed);
}

static vec3 evaluate_curve(const void *path, vec2 uv, vec3 derivatives[2])
{
    return curve_evaluate(path, uv.u, &derivatives[0]);
}

static void expand_curve(const void *path, vec2 uv, int order, series *out)
{
    curve_series(path, uv.u, order, out);
}

double curve_nearest_from(curve_span span, vec3 point, double seed)
{
    double low = lesser(span.from, span.to), high = greater(span.from, span.to);
    const descent way = {1,
                         span.curve,
                         evaluate_curve,
                         expand_curve,
                         span.curve->kind == CURVE_LINE,
                         {v2(low, 0), v2(high, 0)},
                         v2(high - low, 0),
                         v2(INFINITY, 0)};
    return descend_inline(&way, point, v2(seed, 0)).uv.u;
}

/* Both ends, the samples, and an even division. */
static void add_even_seeds(arena *scratch, real_array *seeds, double from, double to)
{
    for (int i = 0; i <= FEWEST_SEEDS; i++)
        PUSH(scratch, *seeds, lerp(from, to, (double)i / FEWEST_SEEDS));
    sort_reals(seeds);
}

/* Halves a stretch while its parameter runs so unevenly, as under very unequal weights, that its chord says
 * little. */
static void search_stretch(curve_span stretch, vec3 start, vec3 end, vec3 point, int depth, foot *best)
{
    double t = (stretch.from + stretch.to) / 2, chord = v3_distance(start, end);
    vec3 middle = curve_point(stretch.curve, t);
    if (depth < MOST_SEED_HALVINGS && v3_distance(middle, v3_lerp(start, end, 0.5)) >
                                          UNEVEN_FRACTION * chord + ROUNDING_FRACTION * v3_length(middle)) {
        search_stretch((curve_span){stretch.curve, stretch.from, t}, start, middle, point, depth + 1, best);
        search_stretch((curve_span){stretch.curve, t, stretch.to}, middle, end, point, depth + 1, best);
    } else if (sqrt(segment_distance2(start, end, point)) - chord / 2 < best->distance) {
        t = curve_nearest_from(stretch, point,
                               lerp(stretch.from, stretch.to, segment_nearest_fraction(start, end, point)));
        double distance = v3_distance(curve_point(stretch.curve, t), point);
        *best = distance < best->distance ? (foot){v2(t, 0), distance} : *best;
    }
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
    foot best = {v2(low, 0), INFINITY};
    vec3 start = curve_point(span.curve, low);
    for (uint32_t i = 1; i < seeds.count; i++) {
        vec3 end = curve_point(span.curve, seeds.items[i]);
        search_stretch((curve_span){span.curve, seeds.items[i - 1], seeds.items[i]}, start, end, point, 0,
                       &best);
        start = end;
    }
    arena_rewind(scratch, mark);
    return best.uv.u;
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

static vec3 evaluate_surface(const void *support, vec2 uv, vec3 derivatives[2])
{
    return ((const surface *)support)->kind->evaluate(support, uv, derivatives);
}

static void expand_surface(const void *support, vec2 uv, int order, series *out)
{
    surface_series(support, uv, order, out);
}

static foot descend_surface(const surface *support, box2 limits, vec3 point, vec2 seed)
{
    vec2 extent = v2_sub(support->domain.high, support->domain.low);
    const descent way = {2,
                         support,
                         evaluate_surface,
                         expand_surface,
                         support->kind->is_plane,
                         limits,
                         v2(isfinite(extent.u) ? extent.u : 1, isfinite(extent.v) ? extent.v : 1),
                         v2(NEWTON_STEP_FRACTION * extent.u, NEWTON_STEP_FRACTION * extent.v)};
    return descend_inline(&way, point, seed);
}

foot surface_nearest_from(const surface *support, vec3 point, vec2 seed)
{
    if (support->kind->nearest)
        seed = surface_unwrap(support, support->kind->nearest(support, point), seed);
    return descend_surface(support, search_limits(support), point, seed);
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

static box2 searched_box(const surface_finder *finder)
{
    return finder->bounds ? *finder->bounds : finder->support->domain;
}

static void make_seeds(surface_finder *finder)
{
    const surface *support = finder->support;
    for (int axis = 0; axis < 2; axis++) {
        double from = searched_box(finder).low.at[axis], to = searched_box(finder).high.at[axis];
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
    vec2 centre = v2_lerp(searched_box(finder).low, searched_box(finder).high, 0.5);
    if ((support->kind->nearest && !finder->bounds) || !isfinite(centre.u + centre.v))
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
        foot found = descend_surface(support, finder->bounds ? *finder->bounds : search_limits(support),
                                     point, seed_at(finder, nearest));
        best = found.distance < best.distance ? found : best;
        if (best.distance <= COINCIDENT_FRACTION * sqrt(nearest2))
            break;
    }
    best.uv = surface_unwrap(support, best.uv, centre);
    return best;
}
