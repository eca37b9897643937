/* Joints, kinks, creases and samples of curves and surfaces: one walk through the kinds serves all of them.
 */
#include "kernel/geometry/arc_length.h"
#include "kernel/geometry/surface_kind.h"
#include "kernel/math/tolerances.h"

/* Radians between samples on a circle. */
#define SAMPLE_ARC (PI / 9)
/* How far a chord reaches to each side of a joint, as a fraction of the range, to find the tangents. */
#define KINK_CHORD_FRACTION 1e-5

enum { EVEN_SAMPLES = 8, CREASE_PROBES = 7, MOST_PERIODS = 64, MOST_ARC_SAMPLES = 4096 };

static void divide_evenly(const landmark_search *s, double from, double to, double steps)
{
    uint32_t count = s->kind == LANDMARK_SAMPLES ? (uint32_t)clamp(ceil(steps), 1, MOST_ARC_SAMPLES) : 1;
    for (uint32_t i = 1; i < count; i++)
        PUSH(s->memory, *s->found, lerp(from, to, (double)i / count));
}

void landmarks_map(const landmark_search *s, uint32_t first, double scale, double shift)
{
    for (uint32_t i = first; i < s->found->count; i++)
        s->found->items[i] = s->found->items[i] * scale + shift;
}

/* Sorts what was found since `first`, and keeps what is distinct and inside the range. */
static void tidy_found(const landmark_search *s, uint32_t first, double from, double to)
{
    if (s->found->count == first)
        return;
    real_array tail = {s->found->items + first, s->found->count - first, 0};
    for (uint32_t i = 1; i < tail.count; i++)
        if (tail.items[i] < tail.items[i - 1])
            sort_reals(&tail);
    double margin = ROUNDING_FRACTION * (to - from);
    s->found->count = first;
    for (uint32_t i = 0; i < tail.count; i++)
        if (tail.items[i] > from + margin && tail.items[i] < to - margin)
            from = s->found->items[s->found->count++] = tail.items[i];
}

void landmarks_of_spline(const landmark_search *s, control_rows rows, double from, double to)
{
    if (s->kind == LANDMARK_JOINTS)
        knots_between(s->memory, rows.basis, from, to, 1, s->found);
    else if (s->kind == LANDMARK_CORNERS)
        nurbs_corners(s->memory, rows, from, to, s->angle, s->found);
    else
        nurbs_sample_parameters(s->memory, rows, from, to, s->found);
}

static void search_composite(const landmark_search *s, const curve *path, double from, double to)
{
    const double *joints = path->composite.joints;
    for (uint32_t i = find_interval(joints, path->composite.count + 1, from);
         i < path->composite.count && joints[i] < to; i++) {
        const curve *piece = path->composite.pieces[i];
        double shift = joints[i] - piece->start;
        PUSH(s->memory, *s->found, joints[i]);
        uint32_t first = s->found->count;
        landmarks_of_curve(s, piece, greater(piece->start, from - shift), lesser(piece->end, to - shift));
        landmarks_map(s, first, 1, shift);
    }
}

static void search_by_length(const landmark_search *s, const curve *path)
{
    const length_table *table = path->derived.lengths;
    uint32_t first = s->found->count;
    landmarks_of_curve(s, table->path, table->path->start, table->path->end);
    for (uint32_t i = first; i < s->found->count; i++)
        s->found->items[i] = length_at(table, s->found->items[i]) / total_length(table);
}

/* The ratio of the surface's lesser speed to its greater, half way along. A corner in space may be that much
 * flatter in the parameters. */
static double speed_ratio(const curve *path, double from, double to)
{
    vec3 uv = curve_point(path->on_surface.parameters, (from + to) / 2), slopes[2];
    surface_evaluate(path->on_surface.support, v2(uv.x, uv.y), slopes);
    double u = v3_length(slopes[0]), v = v3_length(slopes[1]);
    return u > 0 && v > 0 ? lesser(u / v, v / u) : 1;
}

/* Adds the surface's samples, taking the curve as straight between its own. */
static void search_on_surface(const landmark_search *s, const curve *path, double from, double to)
{
    uint32_t first = s->found->count;
    landmark_search flat = *s;
    if (s->kind == LANDMARK_CORNERS && path->on_surface.parameters->kind != CURVE_LINE)
        flat.angle *= speed_ratio(path, from, to);
    landmarks_of_curve(&flat, path->on_surface.parameters, from, to);
    if (s->kind != LANDMARK_SAMPLES)
        return;
    uint32_t last = s->found->count;
    vec3 start = curve_point(path->on_surface.parameters, from);
    for (uint32_t i = first; i <= last; i++) {
        double next = i < last ? s->found->items[i] : to;
        vec3 end = curve_point(path->on_surface.parameters, next);
        for (int axis = 0; axis < 2; axis++) {
            uint32_t crossings = s->found->count;
            double a = start.at[axis], b = end.at[axis], scale = (next - from) / (b - a);
            landmarks_of_surface(s, path->on_surface.support, axis, lesser(a, b), greater(a, b));
            landmarks_map(s, crossings, scale, from - a * scale);
        }
        from = next;
        start = end;
    }
}

void landmarks_of_curve(const landmark_search *s, const curve *path, double from, double to)
{
    if (!(from < to))
        return;
    uint32_t first = s->found->count;
    switch (path->kind) {
    case CURVE_LINE:
        return;
    case CURVE_ELLIPSE:
        divide_evenly(s, from, to, (to - from) / SAMPLE_ARC);
        return;
    case CURVE_PARABOLA:
    case CURVE_HYPERBOLA:
        divide_evenly(s, from, to, EVEN_SAMPLES);
        return;
    case CURVE_NURBS:
        landmarks_of_spline(s, nurbs_curve_rows(&path->nurbs), from, to);
        break;
    case CURVE_COMPOSITE:
        search_composite(s, path, from, to);
        break;
    case CURVE_OFFSET:
        landmarks_of_curve(s, path->derived.base, from, to);
        if (!path->derived.law.by_length)
            landmarks_of_curve(s, path->derived.law.function, from, to);
        divide_evenly(s, from, to, EVEN_SAMPLES);
        break;
    case CURVE_BY_LENGTH:
        search_by_length(s, path);
        break;
    case CURVE_ON_SURFACE:
        search_on_surface(s, path, from, to);
        break;
    }
    tidy_found(s, first, from, to);
}

static void search_one_period(const landmark_search *s, const surface *support, int axis, double from,
                              double to)
{
    if (support->kind->landmarks)
        support->kind->landmarks(s, support, axis, from, to);
    else if (!surface_is_straight(support, axis))
        divide_evenly(s, from, to, EVEN_SAMPLES);
}

void landmarks_of_surface(const landmark_search *s, const surface *support, int axis, double from, double to)
{
    if (!(from < to))
        return;
    uint32_t first = s->found->count;
    double period = support->period.at[axis], low = support->domain.low.at[axis];
    if (surface_is_angle(support, axis)) {
        divide_evenly(s, from, to, (to - from) / SAMPLE_ARC);
    } else if (period == 0) {
        search_one_period(s, support, axis, from, to);
    } else {
        double first_shift = period * floor((from - low) / period);
        for (int turn = 0; turn < MOST_PERIODS && low + first_shift + turn * period < to; turn++) {
            double shift = first_shift + turn * period;
            uint32_t seam = PUSH(s->memory, *s->found, low);
            search_one_period(s, support, axis, greater(from - shift, low), lesser(to - shift, low + period));
            landmarks_map(s, seam, 1, shift);
        }
    }
    tidy_found(s, first, from, to);
}

void curve_joints(arena *memory, const curve *path, double from, double to, real_array *found)
{
    landmarks_of_curve(&(landmark_search){memory, LANDMARK_JOINTS, 0, found}, path, from, to);
}

void curve_sample_parameters(arena *memory, const curve *path, double from, double to, real_array *found)
{
    landmarks_of_curve(&(landmark_search){memory, LANDMARK_SAMPLES, 0, found}, path, from, to);
}

void curve_kinks(arena *memory, const curve *path, double from, double to, double angle, real_array *found)
{
    uint32_t first = found->count, kept = first;
    landmarks_of_curve(&(landmark_search){memory, LANDMARK_CORNERS, angle, found}, path, from, to);
    double step = KINK_CHORD_FRACTION * (to - from);
    for (uint32_t i = first; i < found->count; i++) {
        double t = found->items[i];
        vec3 at = curve_point(path, t);
        vec3 in = v3_sub(at, curve_point(path, t - step)), out = v3_sub(curve_point(path, t + step), at);
        /* A stretch of no length, such as a run along a pole, begins or ends here. */
        bool stalls = lesser(v3_length(in), v3_length(out)) <
                      COINCIDENT_FRACTION * greater(v3_length(in), v3_length(out));
        if (stalls || v3_angle(in, out) > angle)
            found->items[kept++] = t;
    }
    found->count = kept;
}

void surface_joints(arena *memory, const surface *support, int axis, double from, double to,
                    real_array *found)
{
    landmarks_of_surface(&(landmark_search){memory, LANDMARK_JOINTS, 0, found}, support, axis, from, to);
}

void surface_sample_parameters(arena *memory, const surface *support, int axis, double from, double to,
                               real_array *found)
{
    landmarks_of_surface(&(landmark_search){memory, LANDMARK_SAMPLES, 0, found}, support, axis, from, to);
}

static bool is_crease(const surface *support, int axis, double t)
{
    double step = PARAMETER_STEP_FRACTION * box2_extent(support->domain, axis);
    for (int i = 0; i < CREASE_PROBES; i++) {
        vec2 before = v2_lerp(support->domain.low, support->domain.high, (i + 0.5) / CREASE_PROBES),
             after = before;
        before.at[axis] = t - step;
        after.at[axis] = t + step;
        vec3 normal_before, normal_after;
        surface_point_and_normal(support, before, &normal_before);
        surface_point_and_normal(support, after, &normal_after);
        if (v3_distance(normal_before, normal_after) > CREASE_ANGLE)
            return true;
    }
    return false;
}

void surface_creases(arena *memory, const surface *support, int axis, double from, double to,
                     real_array *found)
{
    uint32_t first = found->count, kept = first;
    landmarks_of_surface(&(landmark_search){memory, LANDMARK_CORNERS, CREASE_ANGLE, found}, support, axis,
                         from, to);
    for (uint32_t i = first; i < found->count; i++)
        if (is_crease(support, axis, found->items[i]))
            found->items[kept++] = found->items[i];
    found->count = kept;
}
