#include "kernel/math/planar_runs.h"

/* Each cap takes a pass over the polygon. An opening that needs more is no set of missing faces. */
enum { MOST_CAPS = 64 };

/* The sine of the least turn at a kink, and of the least angle at which the polygon leaves a run's plane. */
#define KINK_SINE 0.15
/* A run is wider than this many tolerances, or else it could be a straight line. */
#define LEAST_WIDTH 20
/* The sine within which two normals count as opposite, or as at right angles. */
#define ALIGNMENT_SINE 0.01

typedef struct corner {
    uint32_t index;
    vec3 point, normal; /* the normal beside the side that leaves it; zero if it is not known */
    bool starts_chord;
} corner;

typedef ARRAY(corner) polygon;

typedef struct run {
    uint32_t first, sides;
    vec3 normal; /* zero while the run is straight */
    double area;
    bool has_chord;
} run;

static const corner *corner_at(const polygon *rim, uint32_t position)
{
    return &rim->items[position % rim->count];
}

static vec3 side_at(const polygon *rim, uint32_t position)
{
    return v3_unit(v3_sub(corner_at(rim, position + 1)->point, corner_at(rim, position)->point));
}

static vec3 offset_in(const polygon *rim, const run *stretch, uint32_t step)
{
    return v3_sub(corner_at(rim, stretch->first + step)->point, corner_at(rim, stretch->first)->point);
}

static bool is_kink(const polygon *rim, uint32_t position)
{
    vec3 before = side_at(rim, position + rim->count - 1), after = side_at(rim, position);
    return v3_dot(before, after) < 0 || v3_length(v3_cross(before, after)) > KINK_SINE;
}

static bool lies_in_plane(const polygon *rim, const run *stretch, uint32_t from, double tolerance)
{
    for (uint32_t step = from; step <= stretch->sides; step++)
        if (fabs(v3_dot(offset_in(rim, stretch, step), stretch->normal)) > tolerance)
            return false;
    return true;
}

/* The plane through the first point, the farthest from it, and the farthest from the line of those two. */
static bool fit_plane(const polygon *rim, run *stretch, double tolerance)
{
    vec3 along = v3(0, 0, 0), widest = along;
    for (uint32_t step = 1; step <= stretch->sides; step++) {
        vec3 offset = offset_in(rim, stretch, step);
        along = v3_dot(offset, offset) > v3_dot(along, along) ? offset : along;
    }
    for (uint32_t step = 1; step <= stretch->sides; step++) {
        vec3 across = v3_cross(v3_unit(along), offset_in(rim, stretch, step));
        widest = v3_dot(across, across) > v3_dot(widest, widest) ? across : widest;
    }
    stretch->normal = v3_length(widest) > LEAST_WIDTH * tolerance ? v3_unit(widest) : v3(0, 0, 0);
    return lies_in_plane(rim, stretch, 1, tolerance);
}

/* Turns the normal to the side from which the run goes counter-clockwise. */
static void measure_run(const polygon *rim, run *stretch)
{
    for (uint32_t step = 1; step < stretch->sides; step++)
        stretch->area += v3_dot(v3_cross(offset_in(rim, stretch, step), offset_in(rim, stretch, step + 1)),
                                stretch->normal);
    for (uint32_t step = 0; step < stretch->sides; step++)
        stretch->has_chord |= corner_at(rim, stretch->first + step)->starts_chord;
    stretch->normal = v3_scale(stretch->normal, stretch->area < 0 ? -1 : 1);
    stretch->area = fabs(stretch->area) / 2;
}

/* Grows from kink to kink, for as long as one plane holds it. */
static run longest_run(const polygon *rim, uint32_t first, double tolerance)
{
    run longest = {.first = first};
    for (run next = longest; next.sides + 2 < rim->count; longest = next) {
        do
            next.sides++;
        while (!is_kink(rim, first + next.sides));
        bool has_plane = v3_dot(next.normal, next.normal) > 0;
        if (next.sides + 2 > rim->count ||
            !((has_plane && lies_in_plane(rim, &next, longest.sides, tolerance)) ||
              fit_plane(rim, &next, tolerance)))
            break;
    }
    measure_run(rim, &longest);
    return longest;
}

/* Any two sides lie in a plane. They are a face's only if that stands square on the surface beside them. */
static bool is_face(const polygon *rim, const run *stretch, double tolerance)
{
    if (fabs(v3_dot(side_at(rim, stretch->first + rim->count - 1), stretch->normal)) < KINK_SINE ||
        fabs(v3_dot(side_at(rim, stretch->first + stretch->sides), stretch->normal)) < KINK_SINE)
        return false;
    uint32_t bends = 0;
    bool is_square = true;
    for (uint32_t step = 0, start = 0; step < stretch->sides; step++) {
        vec3 beside = corner_at(rim, stretch->first + step)->normal;
        double cosine = v3_dot(beside, stretch->normal);
        if (cosine < 0 && v3_length(v3_cross(beside, stretch->normal)) < ALIGNMENT_SINE)
            return false;
        is_square &= v3_dot(beside, beside) > 0 && fabs(cosine) < ALIGNMENT_SINE;
        if (segment_distance2(offset_in(rim, stretch, start), offset_in(rim, stretch, step + 1),
                              offset_in(rim, stretch, step)) > square(tolerance)) {
            bends++;
            start = step;
        }
    }
    return bends > 1 || is_square;
}

/* A chord is only a guess at an edge, so runs of given sides come first. */
static bool is_better(const run *a, const run *b)
{
    return a->area > 0 && b->area > 0 && a->has_chord != b->has_chord ? b->has_chord : a->area > b->area;
}

/* A run that begins inside the last one and ends with it is a part of that, and the search skips ahead. */
static run largest_run(const polygon *rim, double tolerance)
{
    run largest = {0};
    for (uint32_t first = 0; first < rim->count; first++) {
        if (!is_kink(rim, first))
            continue;
        run found = longest_run(rim, first, tolerance);
        if (is_better(&found, &largest) && is_face(rim, &found, tolerance))
            largest = found;
        uint32_t next = first + found.sides;
        for (int kinks = 0; next > first + 1 && kinks < 2;)
            kinks += is_kink(rim, --next);
        first = next > first ? next - 1 : first;
    }
    return largest;
}

static index_array indices_of(arena *memory, const polygon *rim, uint32_t first, uint32_t count)
{
    index_array indices = {0};
    for (uint32_t step = 0; step < count; step++)
        PUSH(memory, indices, corner_at(rim, first + step)->index);
    return indices;
}

/* The chord is the last side of what remains, and the cap is the surface beside it. */
static polygon cut_off(arena *memory, const polygon *rim, const run *stretch)
{
    polygon rest = {0};
    for (uint32_t step = stretch->sides; step <= rim->count; step++)
        PUSH(memory, rest, *corner_at(rim, stretch->first + step));
    LAST(rest).normal = stretch->normal;
    LAST(rest).starts_chord = true;
    return rest;
}

/* Whether the planes beside a triangle's sides meet near it, and beyond the chord of each. */
static bool find_apex(const polygon *rim, vec3 *apex)
{
    const corner *at = rim->items;
    double volume = v3_dot(at[0].normal, v3_cross(at[1].normal, at[2].normal));
    if (fabs(volume) < KINK_SINE)
        return false;
    /* Cramer's rule, about the first point, which is in the first and last planes. */
    double height = v3_dot(v3_sub(at[1].point, at[0].point), at[1].normal);
    *apex = v3_add_scaled(at[0].point, v3_cross(at[2].normal, at[0].normal), height / volume);
    for (uint32_t k = 0; k < 3; k++) {
        vec3 chord = v3_sub(corner_at(rim, k + 1)->point, at[k].point), offset = v3_sub(*apex, at[k].point);
        if (v3_dot(v3_cross(chord, offset), at[k].normal) <= 0 || v3_length(offset) > 2 * v3_length(chord))
            return false;
    }
    return true;
}

/* A cap's chord runs from its last point to its first, so the apex goes at its end. */
static bool meet_at_apex(arena *memory, const polygon *rim, uint32_t count, planar_runs *found)
{
    if (rim->count != 3)
        return false;
    index_array *caps[3] = {0};
    for (uint32_t k = 0; k < 3; k++)
        for (index_array *cap = found->caps.items; cap < found->caps.items + found->caps.count; cap++)
            if (cap->items[0] == rim->items[k].index && LAST(*cap) == corner_at(rim, k + 1)->index)
                caps[k] = cap;
    found->has_apex = caps[0] && caps[1] && caps[2] && find_apex(rim, &found->apex);
    for (int k = 0; found->has_apex && k < 3; k++)
        PUSH(memory, *caps[k], count);
    return found->has_apex;
}

planar_runs find_planar_runs(arena *memory, const vec3 *points, const vec3 *normals, uint32_t count,
                             double tolerance)
{
    planar_runs found = {0};
    polygon rim = {0};
    for (uint32_t i = 0; i < count; i++)
        PUSH(memory, rim, (corner){i, points[i], normals ? normals[i] : v3(0, 0, 0), false});
    while (rim.count > 2 && !meet_at_apex(memory, &rim, count, &found)) {
        run whole = {.sides = rim.count - 1};
        if (fit_plane(&rim, &whole, tolerance) && v3_dot(whole.normal, whole.normal) > 0) {
            PUSH(memory, found.caps, indices_of(memory, &rim, 0, rim.count));
            break;
        }
        run largest = found.caps.count < MOST_CAPS ? largest_run(&rim, tolerance) : (run){0};
        if (!largest.sides) {
            found.rest = indices_of(memory, &rim, 0, rim.count);
            break;
        }
        PUSH(memory, found.caps, indices_of(memory, &rim, largest.first, largest.sides + 1));
        rim = cut_off(memory, &rim, &largest);
    }
    return found;
}
