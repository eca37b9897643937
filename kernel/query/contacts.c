/* The offset from the other element to the curve is a function of the curve's parameter. Between two probes
 * it is bounded by its values and slopes there, so an interval is too far, or within the tolerance
 * throughout, or straight enough for Newton's method, or else is halved. What is found is then joined into
 * stretches. */
#include "kernel/query/contacts.h"

#include "kernel/geometry/curvature.h"
#include "kernel/math/tolerances.h"

/* An offset is straight when its slopes differ from its chord by less than this fraction. */
#define STRAIGHT_FRACTION 0.1
/* Sines of the angle of meeting: above the first it is plainly a crossing, below the second a tangency. */
#define STEEP_SINE 0.05
#define TANGENT_SINE 1e-3
/* A stretch is coincident if it stays within this fraction of the tolerance, or is this many times as long as
 * a tangency would be. */
#define EXACT_FRACTION 0.02
#define TANGENCY_LENGTHS 30

enum {
    MOST_CONTACT_HALVINGS = 26,
    NEWTON_STEPS = 8,
    CONTACT_BISECTIONS = 16,
    MOST_DOUBLINGS = 60,
    MOST_PROBES = 1 << 20
};

typedef struct probe {
    contact_place place;
    vec3 offset, slope;
    double distance, speed;
} probe;

typedef struct stretch {
    probe ends[2], best;
} stretch;

typedef struct contact_search {
    arena *memory;
    const element *path, *other;
    double tolerance;
    uint32_t probe_count;
    ARRAY(stretch) stretches;
} contact_search;

static probe take_probe(contact_search *s, double t, vec2 seed)
{
    vec3 tangent, point = curve_evaluate(s->path->curve, t, &tangent);
    spot foot = element_foot(s->other, point, seed);
    /* The foot follows the curve, but not beyond the bounds. */
    for (int axis = 0; axis < 2; axis++) {
        double at = foot.uv.at[axis];
        bool is_held = !s->other->wraps[axis] &&
                       (at == s->other->bounds.low.at[axis] || at == s->other->bounds.high.at[axis]);
        if (is_held &&
            fabs(v3_dot(v3_sub(point, foot.point), v3_unit(foot.by[axis]))) > EXACT_FRACTION * s->tolerance)
            foot.by[axis] = v3(0, 0, 0);
    }
    vec2 drift = parameter_change(foot.by, tangent);
    vec3 slope = v3_add_scaled(v3_add_scaled(tangent, foot.by[0], -drift.u), foot.by[1], -drift.v);
    s->probe_count++;
    return (probe){{t, foot.uv, point},
                   v3_sub(point, foot.point),
                   slope,
                   v3_distance(point, foot.point),
                   v3_length(tangent)};
}

static probe probe_between(contact_search *s, const probe *a, const probe *b, double fraction)
{
    return take_probe(s, lerp(a->place.t, b->place.t, fraction), fraction < 0.5 ? a->place.uv : b->place.uv);
}

static const probe *nearer(const probe *a, const probe *b)
{
    return b->distance < a->distance ? b : a;
}

static probe descend(contact_search *s, const probe *a, const probe *b)
{
    probe best = *nearer(a, b);
    for (int i = 0; i < NEWTON_STEPS && v3_dot(best.slope, best.slope) > 0; i++) {
        double t = best.place.t - v3_dot(best.offset, best.slope) / v3_dot(best.slope, best.slope);
        t = clamp(t, a->place.t, b->place.t);
        if (fabs(t - best.place.t) * best.speed <= COINCIDENT_FRACTION * s->tolerance)
            break;
        probe next = take_probe(s, t, best.place.uv);
        if (!(next.distance < best.distance))
            break;
        best = next;
    }
    return best;
}

static void search_interval(contact_search *s, const probe *a, const probe *b, int depth)
{
    vec3 chord = v3_sub(b->offset, a->offset);
    double width = b->place.t - a->place.t;
    double bend =
        greater(v3_distance(v3_scale(a->slope, width), chord), v3_distance(v3_scale(b->slope, width), chord));
    if (!(sqrt(segment_distance2(a->offset, b->offset, v3(0, 0, 0))) - bend / 2 <= s->tolerance))
        return;
    if (greater(a->distance, b->distance) + bend / 2 <= s->tolerance) {
        PUSH(s->memory, s->stretches, (stretch){{*a, *b}, *nearer(a, b)});
    } else if (bend <= STRAIGHT_FRACTION * greater(v3_length(chord), s->tolerance) ||
               depth == MOST_CONTACT_HALVINGS || s->probe_count > MOST_PROBES) {
        probe best = descend(s, a, b);
        if (best.distance <= s->tolerance)
            PUSH(s->memory, s->stretches,
                 (stretch){{a->distance <= s->tolerance ? *a : best, b->distance <= s->tolerance ? *b : best},
                           best});
    } else {
        probe middle = probe_between(s, a, b, 0.5);
        search_interval(s, a, &middle, depth + 1);
        search_interval(s, &middle, b, depth + 1);
    }
}

/* Narrows a curve's cell to what can lie in another cell's box. False if nothing can. */
static bool clip_to_cell(const contact_search *s, const cell *other, double range[2])
{
    spot ends[2] = {element_at(s->path, v2(range[0], 0)), element_at(s->path, v2(range[1], 0))};
    vec3 chord = v3_sub(ends[1].point, ends[0].point);
    double width = range[1] - range[0], low = 0, high = 1;
    for (int k = 0; k < 3; k++) {
        vec3 axis = other->axes[k];
        double start = v3_dot(v3_sub(ends[0].point, other->centre), axis), run = v3_dot(chord, axis);
        double sag = greater(fabs(width * v3_dot(ends[0].by[0], axis) - run),
                             fabs(width * v3_dot(ends[1].by[0], axis) - run));
        double half = other->half.at[k] + sag / 2 + 2 * s->tolerance;
        if (run == 0 && fabs(start) > half)
            return false;
        if (run != 0) {
            low = greater(lesser((-half - start) / run, (half - start) / run), low);
            high = lesser(greater((-half - start) / run, (half - start) / run), high);
        }
    }
    range[1] = high < 1 ? range[0] + width * high : range[1];
    range[0] += width * low;
    return low <= high;
}

static void search_cells(void *data, const cell *this_cell, const cell *other)
{
    contact_search *s = data;
    double range[2] = {this_cell->bounds.low.u, this_cell->bounds.high.u};
    /* The first cut leaves less sag for the second. */
    for (int pass = s->path->curve->kind == CURVE_LINE; pass < 2; pass++)
        if (!clip_to_cell(s, other, range))
            return;
    probe a = take_probe(s, range[0], cell_middle(other)), b = take_probe(s, range[1], cell_middle(other));
    search_interval(s, &a, &b, 0);
}

static int compare_stretches(const void *first, const void *second)
{
    const stretch *a = first, *b = second;
    for (int end = 0; end < 2; end++)
        if (a->ends[end].place.t != b->ends[end].place.t)
            return COMPARE(a->ends[end].place.t, b->ends[end].place.t);
    return a->best.distance != b->best.distance ? COMPARE(a->best.distance, b->best.distance)
                                                : COMPARE(a->best.place.uv.u, b->best.place.uv.u);
}

static bool are_connected(contact_search *s, const probe *a, const probe *b)
{
    static const double FRACTIONS[] = {0.47, 0.13, 0.83};
    for (size_t i = 0; i < COUNT_OF(FRACTIONS) && b->place.t > a->place.t; i++)
        if (!(probe_between(s, a, b, FRACTIONS[i]).distance <= s->tolerance))
            return false;
    return true;
}

/* The last place within the tolerance, going from `inside` towards the parameter `limit`. */
static probe find_end(contact_search *s, probe inside, double limit)
{
    double step = copysign(s->tolerance / inside.speed, limit - inside.place.t);
    probe outside = inside;
    for (int i = 0; i < MOST_DOUBLINGS && outside.distance <= s->tolerance; i++, step *= 2) {
        inside = outside;
        if (inside.place.t == limit)
            return inside;
        outside = take_probe(s, fabs(step) < fabs(limit - inside.place.t) ? inside.place.t + step : limit,
                             inside.place.uv);
    }
    for (int i = 0; i < CONTACT_BISECTIONS; i++) {
        probe middle = take_probe(s, (inside.place.t + outside.place.t) / 2, inside.place.uv);
        *(middle.distance <= s->tolerance ? &inside : &outside) = middle;
    }
    return inside;
}

static double sine_at(const probe *at)
{
    return v3_length(at->slope) / at->speed;
}

static bool is_coincident(contact_search *s, const probe ends[2], const probe *middle)
{
    if (ends[0].place.t == s->path->bounds.low.u && ends[1].place.t == s->path->bounds.high.u)
        return true;
    double length = v3_distance(ends[0].place.point, middle->place.point) +
                    v3_distance(middle->place.point, ends[1].place.point);
    if (length > TANGENCY_LENGTHS * sqrt(s->tolerance * box3_diagonal(s->path->box)))
        return true;
    return greater(middle->distance, greater(probe_between(s, &ends[0], middle, 0.5).distance,
                                             probe_between(s, middle, &ends[1], 0.5).distance)) <=
           EXACT_FRACTION * s->tolerance;
}

/* Where the offset stops falling and starts to rise, by the secant method. */
static probe find_turning_point(contact_search *s, const probe ends[2], probe at)
{
    vec3 side = ends[0].offset;
    double rate = v3_dot(v3_sub(ends[1].slope, ends[0].slope), side) / (ends[1].place.t - ends[0].place.t);
    for (int i = 0; i < 2 && rate > 0; i++)
        at =
            take_probe(s, clamp(at.place.t - v3_dot(at.slope, side) / rate, ends[0].place.t, ends[1].place.t),
                       at.place.uv);
    return at;
}

static contact describe(contact_search *s, const stretch *found)
{
    const probe *best = &found->best;
    double limits[2] = {s->path->bounds.low.u, s->path->bounds.high.u};
    double half = s->tolerance / v3_length(best->slope);
    if (sine_at(best) > STEEP_SINE && found->ends[1].place.t - found->ends[0].place.t <= 4 * half) {
        contact crossing = {CONTACT_CROSSING, best->place, {best->place, best->place}};
        crossing.ends[0].t = greater(best->place.t - half, limits[0]);
        crossing.ends[1].t = lesser(best->place.t + half, limits[1]);
        return crossing;
    }
    probe ends[2] = {find_end(s, found->ends[0], limits[0]), find_end(s, found->ends[1], limits[1])};
    probe middle = probe_between(s, &ends[0], &ends[1], 0.5);
    spot located;
    if (!(middle.distance <= s->tolerance) &&
        element_locate(s->other, middle.place.point, s->tolerance, &located))
        middle = take_probe(s, middle.place.t, located.uv);
    contact result = {CONTACT_COINCIDENT, middle.place, {ends[0].place, ends[1].place}};
    if (is_coincident(s, ends, &middle))
        return result;
    for (int end = 0; end < 2; end++)
        if (ends[end].place.t == limits[end] && sine_at(&ends[end]) < TANGENT_SINE)
            return (contact){CONTACT_TANGENT, ends[end].place, {ends[0].place, ends[1].place}};
    bool turns_back = v3_dot(ends[0].offset, ends[1].offset) > 0 && v3_dot(ends[0].slope, ends[1].slope) < 0;
    result.at = turns_back ? find_turning_point(s, ends, middle).place : best->place;
    result.kind = turns_back || sine_at(best) < TANGENT_SINE ? CONTACT_TANGENT : CONTACT_CROSSING;
    return result;
}

static void gather_contacts(contact_search *s, contact_array *found)
{
    SORT(s->stretches, compare_stretches);
    for (uint32_t i = 0; i < s->stretches.count;) {
        stretch joined = s->stretches.items[i++];
        for (; i < s->stretches.count && are_connected(s, &joined.ends[1], &s->stretches.items[i].ends[0]);
             i++) {
            const stretch *next = &s->stretches.items[i];
            joined.best = *nearer(&joined.best, &next->best);
            if (next->ends[1].place.t > joined.ends[1].place.t)
                joined.ends[1] = next->ends[1];
        }
        contact described = describe(s, &joined);
        if (!found->count || described.at.t > LAST(*found).ends[1].t)
            PUSH(s->memory, *found, described);
    }
}

contact_array find_contacts(arena *memory, const element *path, const element *other, double tolerance)
{
    contact_search s = {.memory = memory, .path = path, .other = other, .tolerance = tolerance};
    contact_array found = {0};
    visit_near_cells(path, other, tolerance, search_cells, &s);
    gather_contacts(&s, &found);
    return found;
}

/* Whether the curve stays within the tolerance of the contact from one of its parameters to the other. */
static bool is_same_passage(const element *path, const contact *meeting, double tolerance)
{
    double low = path->bounds.low.u, high = path->bounds.high.u, t = meeting->at.t, later = meeting->at.uv.u;
    double reach = 2 * tolerance;
    return v3_distance(curve_point(path->curve, (t + later) / 2), meeting->at.point) <= reach ||
           (v3_distance(curve_point(path->curve, (low + t) / 2), meeting->at.point) <= reach &&
            v3_distance(curve_point(path->curve, (later + high) / 2), meeting->at.point) <= reach);
}

contact_array find_self_contacts(arena *memory, const element *path, double tolerance)
{
    contact_array found = {0};
    for (uint32_t i = 0; i < path->cells.count; i++) {
        FOR_EACH_NEAR_CELL (k, &path->tree, &path->cells.items[i], tolerance) {
            if (k <= i)
                continue;
            element parts[2] = {*path, *path};
            parts[0].bounds = path->cells.items[i].bounds;
            parts[1].bounds = path->cells.items[k].bounds;
            contact_search s = {
                .memory = memory, .path = &parts[0], .other = &parts[1], .tolerance = tolerance};
            contact_array local = {0};
            search_cells(&s, &path->cells.items[i], &path->cells.items[k]);
            gather_contacts(&s, &local);
            for (const contact *this_contact = local.items; this_contact < local.items + local.count;
                 this_contact++) {
                bool is_known = is_same_passage(path, this_contact, tolerance);
                for (uint32_t n = 0; n < found.count && !is_known; n++)
                    is_known = v3_distance(found.items[n].at.point, this_contact->at.point) <= 2 * tolerance;
                if (!is_known)
                    PUSH(memory, found, *this_contact);
            }
        }
    }
    return found;
}
