/* Finds where a curve in space runs in (u,v). It starts in the middle of the curve, since the ends are where
 * seams and poles lie, and marches outward with each point as the seed of the next. */
#include "kernel/faces/contour.h"
#include "kernel/math/tolerances.h"

/* The longest step, as a fraction of a closed or collapsing parameter's range. */
#define PROJECTION_STEP_FRACTION 0.13
/* The parameter at a pole is that of a point this fraction of the last step away from it. */
#define POLE_APPROACH_FRACTION 0.1
/* A point this much farther off than those before may have found the wrong part of the surface. */
#define SUSPECT_GROWTH 3
/* In lengths of the last step. */
#define FARTHEST_PREDICTION 2.5

enum { MOST_HALVINGS = 10 };

typedef struct projector {
    face_builder *builder;
    trim path; /* the samples so far */
    uint32_t capacity;
    vec2 longest_step;
} projector;

/* Falls back on the whole surface where descent from the seed ends farther off than `expected`. */
static trim_sample locate(projector *p, double t, vec2 seed, double expected)
{
    face_builder *builder = p->builder;
    vec3 point = curve_point(p->path.curve, t);
    foot found = surface_nearest_from(builder->support, point, seed);
    if (!(found.distance <= expected)) {
        foot anywhere = surface_nearest(&builder->finder, point);
        if (!(found.distance <= 2 * anywhere.distance)) {
            found = anywhere;
            found.uv = surface_unwrap(builder->support, found.uv, seed);
        }
    }
    p->path.deviation = greater(p->path.deviation, found.distance);
    return (trim_sample){t, found.uv, point};
}

/* The last step goes on, which is exact along a line of the surface's own. */
static vec2 predict(const projector *p, double t)
{
    const trim_sample *last = trim_end(&p->path, 1);
    if (p->path.count < 2)
        return last->uv;
    double steps = (t - last->t) / (last->t - last[-1].t);
    vec2 ahead = v2_lerp(last->uv, last[-1].uv, -steps), step = v2_sub(ahead, last->uv);
    return fabs(steps) <= FARTHEST_PREDICTION && fabs(step.u) <= p->longest_step.u &&
                   fabs(step.v) <= p->longest_step.v
               ? ahead
               : last->uv;
}

static trim_sample locate_next(projector *p, double t)
{
    double expected =
        greater(SUSPECT_GROWTH * p->path.deviation, NEARLY_COINCIDENT_FRACTION * p->builder->size);
    return locate(p, t, predict(p, t), expected);
}

static void append(projector *p, trim_sample sample)
{
    trim *path = &p->path;
    if (path->count == p->capacity)
        path->samples =
            array_grow(p->builder->work->scratch, path->samples, path->count, &p->capacity, 1, sizeof sample);
    path->samples[path->count++] = sample;
}

static void march(projector *p, double t, int depth)
{
    trim_sample last = *trim_end(&p->path, 1), next = locate_next(p, t);
    vec2 step = v2_sub(next.uv, last.uv);
    if (depth < MOST_HALVINGS && (fabs(step.u) > p->longest_step.u || fabs(step.v) > p->longest_step.v)) {
        march(p, (last.t + t) / 2, depth + 1);
        march(p, t, depth + 1);
    } else {
        append(p, next);
    }
}

/* Inversion at a pole gives any parameter at all, so take the one that the curve arrives with. */
static void march_to_end(projector *p, double t)
{
    trim_sample end = {t, trim_end(&p->path, 1)->uv, curve_point(p->path.curve, t)};
    append(p, end);
    const pole *at = pole_at(p->builder, &p->path, &end);
    p->path.count--;
    if (!at) {
        march(p, t, 0);
        return;
    }
    march(p, lerp(t, trim_end(&p->path, 1)->t, POLE_APPROACH_FRACTION), MOST_HALVINGS / 2);
    vec2 near = trim_end(&p->path, 1)->uv;
    end.uv = near;
    end.uv.at[at->axis] = at->value;
    end.uv = surface_unwrap(p->builder->support, end.uv, near);
    if (at->spread > NEARLY_COINCIDENT_FRACTION * p->builder->size)
        p->path.deviation =
            greater(p->path.deviation, v3_distance(surface_point(p->builder->support, end.uv), end.point));
    append(p, end);
}

trim project_curve(face_builder *builder, curve_span span, const vec2 *seed, bool seed_is_sure)
{
    const surface *support = builder->support;
    span = span_in_space(builder->work->keep, span);
    projector p = {builder, {.curve = span.curve}, 0, v2(INFINITY, INFINITY)};
    for (int axis = 0; axis < 2; axis++)
        if (support->period.at[axis] > 0 || builder->poles.count)
            p.longest_step.at[axis] = PROJECTION_STEP_FRACTION * box2_extent(support->domain, axis);

    double low = lesser(span.from, span.to), high = greater(span.from, span.to), middle = (low + high) / 2;
    double margin = NEARLY_COINCIDENT_FRACTION * (high - low);
    real_array samples = {0};
    curve_sample_parameters(builder->work->scratch, span.curve, low, high, &samples);
    if (samples.count < 2 && span.curve->kind == CURVE_NURBS && span.curve->nurbs.basis.count > 2) {
        PUSH(builder->work->scratch, samples, (low + middle) / 2);
        PUSH(builder->work->scratch, samples, (middle + high) / 2);
        sort_reals(&samples);
    }
    p.capacity = samples.count + 3;
    p.path.samples = NEW_ARRAY(builder->work->scratch, trim_sample, p.capacity);

    /* With no seed, descent from the middle mostly finds the point, and spares the search. */
    append(&p, locate(&p, middle, seed ? *seed : surface_middle(support),
                      (seed_is_sure ? NEARLY_COINCIDENT_FRACTION : COINCIDENT_FRACTION) * builder->size));
    for (uint32_t i = samples.count; i-- > 0;)
        if (samples.items[i] < trim_end(&p.path, 1)->t - margin && samples.items[i] > low + margin)
            march(&p, samples.items[i], 0);
    march_to_end(&p, low);
    trim_reverse(&p.path);
    for (uint32_t i = 0; i < samples.count; i++)
        if (samples.items[i] > trim_end(&p.path, 1)->t + margin && samples.items[i] < high - margin)
            march(&p, samples.items[i], 0);
    march_to_end(&p, high);
    if (span.from > span.to)
        trim_reverse(&p.path);
    return p.path;
}
