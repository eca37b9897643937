/* The curve of a track: a cubic between each two samples, with their tangents and about their arc length, so
 * that the whole has a continuous derivative. A track that is a line or a circle becomes one. */
#include "kernel/query/march.h"

/* The error is seen at two probes only, and may be larger between them. */
#define TRACK_PROBE_FRACTION 0.5
#define PROBE_PLACE 0.3

enum { MOST_TRACK_HALVINGS = 9, HASTY_TRACK_HALVINGS = 4 };

typedef struct cubic {
    vec3 points[4];
    double length;
} cubic;

/* At a stop the tangent mirrors that of the other end, as on an arc. */
static vec3 tangent_of(const track_sample *this_station, const track_sample *other, vec3 chord)
{
    if (this_station->steepness > 0)
        return this_station->tangent;
    return v3_sub(v3_scale(chord, 2 * v3_dot(other->tangent, chord) / v3_dot(chord, chord)), other->tangent);
}

/* This length makes it the best cubic for an arc of a circle. */
static cubic cubic_between(const track_sample *a, const track_sample *b)
{
    vec3 chord = v3_sub(b->point, a->point), leaving = tangent_of(a, b, chord),
         arriving = tangent_of(b, a, chord);
    double length = v3_length(chord) / square(cos(v3_angle(leaving, arriving) / 4));
    return (cubic){{a->point, v3_add_scaled(a->point, leaving, length / 3),
                    v3_add_scaled(b->point, arriving, -length / 3), b->point},
                   length};
}

static bool settle_on_cubic(const marcher *m, const track_sample *a, const track_sample *b, double fraction,
                            track_sample *found, double *error)
{
    cubic arc = cubic_between(a, b);
    for (int level = 3; level > 1; level--)
        for (int i = 0; i < level; i++)
            arc.points[i] = v3_lerp(arc.points[i], arc.points[i + 1], fraction);
    vec3 aim = v3_lerp(arc.points[0], arc.points[1], fraction),
         along = v3_unit(v3_sub(arc.points[1], arc.points[0]));
    *found = a->steepness > 0 && (fraction <= 0.5 || b->steepness == 0) ? *a : *b;
    if (!m->settle(m, found, aim, along) || v3_dot(found->tangent, along) <= 0)
        return false;
    *error = greater(v3_distance(found->point, aim) * found->steepness, *error);
    return true;
}

/* Appends the samples after `a`, up to `b`. */
static void refine(const marcher *m, track *path, const track_sample *a, const track_sample *b, int depth)
{
    track_sample middle;
    double error = 0;
    bool is_sound = settle_on_cubic(m, a, b, PROBE_PLACE, &middle, &error) &&
                    settle_on_cubic(m, a, b, 1 - PROBE_PLACE, &middle, &error);
    /* The surfaces may miss a stop by the tolerance. */
    double allowed = a->steepness > 0 && b->steepness > 0 ? TRACK_PROBE_FRACTION * m->accuracy
                                                          : greater(m->accuracy, m->tolerance / 2);
    if ((!is_sound || error > allowed) &&
        depth < (m->is_hasty ? HASTY_TRACK_HALVINGS : MOST_TRACK_HALVINGS) &&
        settle_on_cubic(m, a, b, 0.5, &middle, &error)) {
        refine(m, path, a, &middle, depth + 1);
        refine(m, path, &middle, b, depth + 1);
        return;
    }
    path->error = greater(error, path->error);
    PUSH(m->memory, path->samples, *b);
}

static const curve *as_line(const marcher *m, const track_sample_array *samples)
{
    vec3 start = samples->items[0].point, end = LAST(*samples).point;
    for (uint32_t i = 0; i < samples->count; i++)
        if (segment_distance2(start, end, samples->items[i].point) > square(m->accuracy) ||
            v3_length(v3_cross(samples->items[i].tangent, v3_sub(end, start))) > samples->count * m->accuracy)
            return NULL;
    return curve_line(m->memory, start, end);
}

static const curve *as_circle(const marcher *m, const track_sample_array *samples)
{
    enum { FEWEST_TRACK_SAMPLES = 5 };
    if (samples->count < FEWEST_TRACK_SAMPLES)
        return NULL;
    vec3 start = samples->items[0].point, a = v3_sub(samples->items[samples->count / 3].point, start),
         b = v3_sub(samples->items[2 * samples->count / 3].point, start), normal = v3_cross(a, b);
    vec3 x = v3_scale(v3_cross(normal, v3_add_scaled(v3_scale(b, v3_dot(a, a)), a, -v3_dot(b, b))),
                      1 / (2 * v3_dot(normal, normal)));
    vec3 centre = v3_sub(start, x), y = v3_cross(v3_unit(normal), x);
    double sweep = 0;
    for (uint32_t i = 1; i < samples->count; i++) {
        vec3 out = v3_sub(samples->items[i].point, centre);
        if (!(hypot(v3_length(out) - v3_length(x), v3_dot(out, v3_unit(normal))) <=
              TRACK_PROBE_FRACTION * m->accuracy))
            return NULL;
        sweep += v3_angle(out, v3_sub(samples->items[i - 1].point, centre));
    }
    bool is_closed = v3_distance2(start, LAST(*samples).point) == 0;
    /* An arc this flat has a centre too far off to evaluate well. */
    return sweep < PROBE_PLACE
               ? NULL
               : curve_conic(m->memory, CURVE_ELLIPSE, centre, x, y, 0, is_closed ? FULL_TURN : sweep);
}

static const curve *as_spline(const marcher *m, track *path)
{
    uint32_t count = path->samples.count, point_count = 2 * count;
    weighted_point *points = NEW_ARRAY(m->memory, weighted_point, point_count);
    double *knots = NEW_ZEROED(m->memory, double, (size_t)point_count + 4), t = 0;
    path->parameters = NEW_ZEROED(m->memory, double, count);
    points[0] = weighted(path->samples.items[0].point, 1);
    for (uint32_t i = 1; i < count; i++) {
        cubic arc = cubic_between(&path->samples.items[i - 1], &path->samples.items[i]);
        points[2 * i - 1] = weighted(arc.points[1], 1);
        points[2 * i] = weighted(arc.points[2], 1);
        t += arc.length;
        path->parameters[i] = knots[2 * i + 2] = knots[2 * i + 3] = t;
    }
    points[point_count - 1] = weighted(LAST(path->samples).point, 1);
    knots[point_count + 2] = knots[point_count + 3] = t;
    return curve_nurbs(m->memory, (nurbs_curve){{knots, 3, point_count}, points}, 0, t);
}

void fit_track(const marcher *m, track *path)
{
    track_sample_array coarse = path->samples;
    path->samples = (track_sample_array){0};
    PUSH(m->memory, path->samples, coarse.items[0]);
    for (uint32_t i = 1; i < coarse.count; i++)
        refine(m, path, &coarse.items[i - 1], &coarse.items[i], 0);
    path->curve = as_line(m, &path->samples);
    if (!path->curve)
        path->curve = as_circle(m, &path->samples);
    if (path->curve)
        path->error = greater(path->error, m->accuracy);
    else
        path->curve = as_spline(m, path);
}

double distance_to_track(const track *path, vec3 point)
{
    const track_sample *samples = path->samples.items;
    double best = INFINITY;
    for (uint32_t i = 0; i + 1 < path->samples.count; i++) {
        vec3 a = samples[i].point, b = samples[i + 1].point;
        if (v3_distance2(v3_lerp(a, b, 0.5), point) > v3_distance2(a, b))
            continue;
        const curve *shape = path->curve;
        curve_span around = curve_whole(shape);
        double seed = 0;
        if (path->parameters) {
            around = (curve_span){shape, path->parameters[i], path->parameters[i + 1]};
            seed = lerp(around.from, around.to, segment_nearest_fraction(a, b, point));
        } else if (shape->kind == CURVE_ELLIPSE) {
            vec3 out = v3_sub(point, shape->conic.origin);
            seed = PI + atan2(-v3_dot(out, shape->conic.y), -v3_dot(out, shape->conic.x));
        }
        best = lesser(v3_distance(curve_point(shape, curve_nearest_from(around, point, seed)), point), best);
    }
    return best;
}
