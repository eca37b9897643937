#include "kernel/faces/contour.h"

#include <stdlib.h>

#include "kernel/base/parallel.h"
#include "kernel/math/tolerances.h"

/* An end counts as at a pole only if the pole is far nearer than the piece is long. */
#define POLE_NEARNESS_FRACTION 0.05
/* A contour may bulge out of the box of its samples by this fraction. */
#define BOX_ROOM_FRACTION 0.1

enum { MOST_AREA_REFINEMENTS = 4, CONTAINMENT_VOTES = 7, CONTAINMENT_HALVINGS = 10 };

void builder_note(face_builder *builder, defect kind, vec3 point, double extent)
{
    finding repair = {.defect = kind, .source = builder->source, .point = point, .extent = extent};
    for (uint32_t i = 0; i < builder->repairs.count; i++) {
        finding *earlier = &builder->repairs.items[i];
        if (earlier->defect == kind) {
            *earlier = extent > earlier->extent ? repair : *earlier;
            return;
        }
    }
    PUSH(builder->work->keep, builder->repairs, repair);
}

void piece_mark_if_degenerate(const face_builder *builder, piece *part)
{
    double reach = COINCIDENT_FRACTION * builder->size, length = box3_diagonal(trim_box(&part->trim));
    for (uint32_t i = 0; i < builder->poles.count; i++) {
        const pole *near = &builder->poles.items[i];
        if (v3_distance(near->point, part->trim.samples[0].point) <= 2 * near->spread + reach)
            reach += 2 * near->spread;
    }
    part->trim.is_degenerate = length <= reach;
}

piece piece_line(face_builder *builder, vec2 from, vec2 to)
{
    piece line = {trim_line(builder->work->keep, builder->work->scratch, builder->support, from, to), 0,
                  true};
    piece_mark_if_degenerate(builder, &line);
    return line;
}

const pole *pole_at(const face_builder *builder, const trim *path, const trim_sample *sample)
{
    const pole *best = NULL;
    for (uint32_t i = 0; i < builder->poles.count; i++) {
        const pole *near = &builder->poles.items[i];
        double distance = v3_distance(near->point, sample->point) - near->spread;
        if (distance > 2 * (path->deviation + builder->slack) + NEARLY_COINCIDENT_FRACTION * builder->size ||
            (distance > COINCIDENT_FRACTION * builder->size &&
             distance > POLE_NEARNESS_FRACTION * trim_length(path)))
            continue;
        double at = sample->uv.at[near->axis];
        if (!best || fabs(near->value - at) < fabs(best->value - sample->uv.at[best->axis]))
            best = near;
    }
    return best;
}

double pieces_size(piece_array pieces)
{
    box3 box = box3_empty();
    for (uint32_t i = 0; i < pieces.count; i++) {
        for (uint32_t k = 0; k < pieces.items[i].trim.count; k++) {
            const trim_sample *sample = &pieces.items[i].trim.samples[k];
            if (!v3_is_finite(sample->point) || !isfinite(v2_dot(sample->uv, sample->uv)))
                return NAN;
            box = box3_with(box, sample->point);
        }
    }
    return box3_diagonal(box);
}

box2 pieces_box(const piece_array *pieces)
{
    box2 box = box2_empty();
    for (uint32_t i = 0; i < pieces->count; i++)
        for (uint32_t k = 0; k < pieces->items[i].trim.count; k++)
            box = box2_with(box, pieces->items[i].trim.samples[k].uv);
    return box;
}

/* The polygon's area, and about how much of the true area its chords cut off. */
static double polygon_area(const contour *boundary, double *doubt)
{
    vec2 origin = boundary->pieces.items[0].trim.samples[0].uv, last = v2(0, 0);
    double area = 0;
    *doubt = 0;
    for (uint32_t i = 0; i < boundary->pieces.count; i++) {
        const trim *path = &boundary->pieces.items[i].trim;
        for (uint32_t k = 0; k < path->count; k++) {
            vec2 next = v2_sub(path->samples[k].uv, origin);
            area += v2_cross(last, next) / 2;
            if (k > 1)
                *doubt += fabs(v2_cross(v2_sub(path->samples[k - 1].uv, path->samples[k - 2].uv),
                                        v2_sub(next, last))) /
                          4;
            last = next;
        }
    }
    return area;
}

/* A thin crescent can have either sign until it is sampled finely. */
void contour_measure(face_builder *builder, contour *boundary)
{
    for (int refinements = 0;; refinements++) {
        double doubt = 0;
        boundary->area = polygon_area(boundary, &doubt);
        if (fabs(boundary->area) >= doubt || contour_is_ring(boundary) ||
            refinements == MOST_AREA_REFINEMENTS)
            break;
        for (uint32_t i = 0; i < boundary->pieces.count; i++)
            trim_refine(builder->work->scratch, &boundary->pieces.items[i].trim, builder->support);
    }
    boundary->box = pieces_box(&boundary->pieces);
}

typedef struct contour_copying {
    contour *contours;
    bool keeps_samples;
} contour_copying;

static void copy_range_of_contours(job *work, void *data, uint32_t first, uint32_t end)
{
    const contour_copying *task = data;
    arena *for_samples = task->keeps_samples ? work->keep : job_interim(work);
    for (contour *boundary = task->contours + first; boundary < task->contours + end; boundary++) {
        KEEP_ARRAY(job_interim(work), boundary->pieces);
        for (uint32_t k = 0; k < boundary->pieces.count; k++) {
            trim *path = &boundary->pieces.items[k].trim;
            path->samples = COPY_ARRAY(for_samples, trim_sample, path->samples, path->count);
        }
    }
}

void copy_contours(job *work, contour_array *contours, bool keeps_samples)
{
    KEEP_ARRAY(job_interim(work), *contours);
    job_for_ranges(work, contours->count, copy_range_of_contours,
                   &(contour_copying){contours->items, keeps_samples});
}

void contour_reverse(contour *boundary)
{
    piece *pieces = boundary->pieces.items;
    for (uint32_t i = 0, count = boundary->pieces.count; i < count; i++) {
        if (i < count / 2) {
            piece held = pieces[i];
            pieces[i] = pieces[count - 1 - i];
            pieces[count - 1 - i] = held;
        }
        trim_reverse(&pieces[i].trim);
    }
    boundary->area = -boundary->area;
    for (int axis = 0; axis < 2; axis++)
        boundary->winding[axis] = -boundary->winding[axis];
}

void contour_shift(contour *boundary, vec2 shift)
{
    for (uint32_t i = 0; i < boundary->pieces.count; i++)
        trim_shift(&boundary->pieces.items[i].trim, shift);
    boundary->box = (box2){v2_add(boundary->box.low, shift), v2_add(boundary->box.high, shift)};
}

static bool crosses_ray(vec2 a, vec2 b, vec2 point)
{
    return (a.v > point.v) != (b.v > point.v) &&
           (v2_cross(v2_sub(b, a), v2_sub(point, a)) > 0) == (b.v > a.v);
}

/* A point near a chord may lie between it and its curve, so there the curve is followed more closely. */
static bool stretch_crosses_ray(const surface *support, const trim *path, const trim_sample ends[2],
                                vec2 scale, vec2 point, int depth)
{
    vec2 to_start = v2_sub(ends[0].uv, point), to_end = v2_sub(ends[1].uv, point);
    if (depth == CONTAINMENT_HALVINGS ||
        to_start.u * to_end.u / square(scale.u) + to_start.v * to_end.v / square(scale.v) >= 0)
        return crosses_ray(ends[0].uv, ends[1].uv, point);
    trim_sample thirds[] = {ends[0], trim_at(path, support, (ends[0].t + ends[1].t) / 2), ends[1]};
    return stretch_crosses_ray(support, path, thirds, scale, point, depth + 1) !=
           stretch_crosses_ray(support, path, thirds + 1, scale, point, depth + 1);
}

static bool contains_point(const surface *support, const contour *boundary, vec2 point)
{
    bool inside = false;
    vec2 last = trim_end(&LAST(boundary->pieces).trim, 1)->uv,
         scale = v2_sub(boundary->box.high, boundary->box.low);
    for (uint32_t i = 0; i < boundary->pieces.count; i++) {
        const trim *path = &boundary->pieces.items[i].trim;
        inside ^= crosses_ray(last, path->samples->uv, point);
        for (uint32_t k = 0; k + 1 < path->count; k++)
            inside ^= stretch_crosses_ray(support, path, path->samples + k, scale, point, 0);
        last = trim_end(path, 1)->uv;
    }
    return inside;
}

bool contour_contains(const surface *support, const contour *outer, const contour *inner)
{
    vec2 centre = v2_lerp(inner->box.low, inner->box.high, 0.5),
         room = v2_lerp(v2(0, 0), v2_sub(outer->box.high, outer->box.low), BOX_ROOM_FRACTION);
    vec2 held = box2_clamp((box2){v2_sub(outer->box.low, room), v2_add(outer->box.high, room)}, centre);
    if (held.u != centre.u || held.v != centre.v)
        return false;
    /* Loops may touch, so no single point decides. */
    int votes = 0;
    for (int i = 0; i < CONTAINMENT_VOTES && abs(votes) <= CONTAINMENT_VOTES - i; i++) {
        double place = (i + 0.5) * inner->pieces.count / CONTAINMENT_VOTES;
        const trim *path = &inner->pieces.items[(uint32_t)place].trim;
        vec2 point = path->samples[(uint32_t)((place - floor(place)) * path->count)].uv;
        votes += contains_point(support, outer, point) ? 1 : -1;
    }
    return votes > 0;
}
