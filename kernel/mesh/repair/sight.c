#include "kernel/mesh/repair/sight.h"

#include <float.h>

#include "kernel/base/parallel.h"

enum { EXPOSURE_SAMPLES = 2048, RECESSION_SAMPLES = 16384, LABEL_SAMPLES = 16, RECESSION_RAYS = 24 };

/* A ray begins so many steps of a float from its sample, past the surface that the sample is on. */
#define CLEARANCE_STEPS 8

/* Multiples of these spread evenly, alone and together: the reciprocal roots of small primes. */
static const double STRIDES[] = {0.7071067811865475, 0.5773502691896258, 0.4472135954999579,
                                 0.3779644730092272};

typedef struct surface_sample {
    vec3 point, normal;
    double area, distance;
    uint32_t label;
    uint8_t escapes[2]; /* rays, from the front and the back */
} surface_sample;

typedef struct survey {
    ARRAY(surface_sample) samples;
    const indexed_soup *blockers;
    double clearance, margin;
} survey;

static double spread(uint32_t number, int dimension)
{
    double value = (number + 1.0) * STRIDES[dimension];
    return value - floor(value);
}

static vec3 point_in_triangle(const soup *mesh, uint32_t index, uint32_t number)
{
    vec3 on_side = v3_lerp(corner_point(mesh, index, 1), corner_point(mesh, index, 2), spread(number, 0));
    return v3_lerp(corner_point(mesh, index, 0), on_side, sqrt(spread(number, 1)));
}

/* Each label is sampled at even steps of area, and a small one more finely. */
static survey begin_survey(arena *memory, const soup *mesh, exposure_query query, uint32_t count)
{
    survey s = {.blockers = query.blockers,
                .clearance = CLEARANCE_STEPS * FLT_EPSILON * box_reach(soup_box(mesh)),
                .margin = query.margin};
    double *areas = NEW_ZEROED(memory, double, query.label_count), total = 0,
           *passed = NEW_ZEROED(memory, double, query.label_count);
    for (uint32_t i = 0; i < mesh->triangles.count; i++) {
        uint32_t label = query.labels ? query.labels[i] : 0;
        total += triangle_area(mesh, i);
        if (label != NONE)
            areas[label] += triangle_area(mesh, i);
    }
    for (uint32_t i = 0; i < mesh->triangles.count; i++) {
        uint32_t label = query.labels ? query.labels[i] : 0;
        if (label == NONE || !isnormal(areas[label]))
            continue;
        double step = areas[label] / greater(LABEL_SAMPLES, ceil(count * areas[label] / total));
        for (passed[label] += triangle_area(mesh, i); passed[label] > step / 2; passed[label] -= step) {
            surface_sample made = {point_in_triangle(mesh, i, s.samples.count), v3_unit(area_vector(mesh, i)),
                                   step, .label = label};
            PUSH(memory, s.samples, made);
        }
    }
    return s;
}

/* A point of the unit disc, lifted to the half sphere: directions are as frequent as the area that they see.
 */
static void cast_both_ways(const survey *s, surface_sample *from, uint32_t number)
{
    double radius = sqrt(spread(number, 2)), angle = FULL_TURN * spread(number, 3);
    vec3 x = v3_perpendicular(from->normal), y = v3_cross(from->normal, x),
         direction = v3_add_scaled(v3_add_scaled(v3_scale(x, radius * cos(angle)), y, radius * sin(angle)),
                                   from->normal, sqrt(1 - square(radius)));
    for (int side = 0; side < 2; side++)
        from->escapes[side] +=
            ray_escapes(s->blockers, from->point, v3_scale(direction, side ? -1 : 1), s->clearance);
}

static void expose_samples(job *work, void *data, uint32_t first, uint32_t end)
{
    (void)work;
    const survey *s = data;
    for (uint32_t i = first; i < end; i++)
        if (s->margin == 0 ||
            find_nearest_triangle(s->blockers, s->samples.items[i].point, s->margin).index == NONE)
            cast_both_ways(s, &s->samples.items[i], i);
}

exposure *measure_exposure(job *work, const soup *mesh, exposure_query query)
{
    exposure *sums = NEW_ZEROED(work->scratch, exposure, query.label_count);
    arena_mark mark = arena_save(work->scratch);
    survey s = begin_survey(work->scratch, mesh, query, EXPOSURE_SAMPLES);
    job_for_ranges(work, s.samples.count, expose_samples, &s);
    for (const surface_sample *at = s.samples.items; at < s.samples.items + s.samples.count; at++) {
        sums[at->label].area += at->area;
        sums[at->label].front += at->area * at->escapes[0];
        sums[at->label].back += at->area * at->escapes[1];
    }
    arena_rewind(work->scratch, mark);
    return sums;
}

static void follow_samples(job *work, void *data, uint32_t first, uint32_t end)
{
    (void)work;
    const survey *s = data;
    for (uint32_t i = first; i < end; i++) {
        surface_sample *at = &s->samples.items[i];
        at->distance = find_nearest_triangle(s->blockers, at->point, INFINITY).distance;
        for (uint32_t k = 0; at->distance > greater(s->margin, s->clearance) && k < RECESSION_RAYS / 2; k++)
            cast_both_ways(s, at, i * RECESSION_RAYS + k);
    }
}

/* Each connected piece has samples, so that none can vanish unnoticed. */
recession measure_recession(job *work, const soup *before, const soup *after, recession_query asked)
{
    arena_mark mark = arena_save(work->scratch);
    indexed_soup indexed = index_soup(work, after);
    soup_pieces pieces = soup_find_pieces(work->scratch, before, NULL);
    exposure_query query = {&indexed, .label_count = 1};
    if (pieces.count < RECESSION_SAMPLES / LABEL_SAMPLES)
        query = (exposure_query){&indexed, label_by_piece(work->scratch, before, &pieces), pieces.count, 0};
    survey s =
        begin_survey(work->scratch, before, query,
                     (uint32_t)clamp(2.0 * before->triangles.count, EXPOSURE_SAMPLES, RECESSION_SAMPLES));
    s.margin = asked.least;
    job_for_ranges(work, s.samples.count, follow_samples, &s);
    recession found = {asked.least, 0};
    for (const surface_sample *at = s.samples.items; at < s.samples.items + s.samples.count; at++) {
        if (at->escapes[0] + at->escapes[1] <= asked.openness * RECESSION_RAYS)
            continue;
        found.farthest = greater(found.farthest, at->distance);
        found.lost_area += at->distance > asked.tolerance ? at->area : 0;
    }
    arena_rewind(work->scratch, mark);
    return found;
}
