/* Faces for the polygons that math/planar_runs.h makes of an opening's samples. */
#include "kernel/geometry/patch.h"
#include "kernel/heal/fill/caps.h"
#include "kernel/math/planar_runs.h"

/* A cap goes on from the face beside it where they leave the rim within this cosine of opposite ways. */
#define EXTENSION_COSINE 0.9998
#define DECK_SLENDERNESS 4

/* A cap's boundary, and what it is made of. */
typedef struct cap_outline {
    loose_loop boundary;
    ARRAY(vec3) points; /* close together, on chords too */
    vec3 centre, normal;
    double area;
    double rise; /* positive where the faces beside it leave towards its normal */
    uint32_t chords, edges;
    bool is_curved, is_extension;
} cap_outline;

static vec3 corner_point(const opening *hole, const planar_runs *runs, uint32_t index)
{
    return index < hole->samples.count ? hole->samples.items[index].point : runs->apex;
}

static bool is_on_rim(const opening *hole, index_array corners, uint32_t place)
{
    uint32_t from = corners.items[place % corners.count];
    return from < hole->samples.count &&
           corners.items[(place + 1) % corners.count] == (from + 1) % hole->samples.count;
}

static void add_chord(job *work, const opening *hole, vec3 from, vec3 to, cap_outline *shape)
{
    add_line_to_loop(work, hole, from, to, &shape->boundary);
    uint32_t count = 1 + (uint32_t)(hole->samples.count * lesser(v3_distance(from, to) / hole->length, 1));
    for (uint32_t k = 0; k < count; k++)
        PUSH(work->scratch, shape->points, v3_lerp(from, to, (double)k / count));
    shape->chords++;
}

static void add_run(job *work, const opening *hole, uint32_t first, uint32_t count, cap_outline *shape)
{
    add_rim_to_loop(work->scratch, hole, opening_position(hole, first), opening_position(hole, first + count),
                    &shape->boundary);
    for (uint32_t i = first; i < first + count; i++) {
        const opening_sample *at = opening_sample_at(hole, i);
        PUSH(work->scratch, shape->points, at->point);
        shape->is_curved |= !hole->sides.items[at->side].is_straight;
    }
}

static void measure_outline(const opening *hole, index_array corners, cap_outline *shape)
{
    vec3 *points = shape->points.items, twice_area = v3(0, 0, 0);
    for (uint32_t i = 0; i < shape->points.count; i++) {
        shape->centre = v3_lerp(shape->centre, points[i], 1.0 / (i + 1));
        twice_area = v3_add(twice_area, v3_cross(v3_sub(points[i], points[0]),
                                                 v3_sub(points[(i + 1) % shape->points.count], points[0])));
    }
    shape->normal = v3_unit(twice_area);
    shape->area = v3_length(twice_area) / 2;
    shape->edges =
        shape->boundary.in_space.count - (uint32_t)lesser(shape->chords, shape->boundary.in_space.count);
    shape->is_extension = shape->edges > 0;
    for (uint32_t i = 0; i < corners.count; i++) {
        const opening_sample *at = opening_sample_at(hole, corners.items[i]);
        if (!is_on_rim(hole, corners, i))
            continue;
        shape->is_extension &= v3_dot(v3_cross(at->tangent, shape->normal), at->inward) > EXTENSION_COSINE;
        shape->rise += v3_dot(at->inward, shape->normal);
    }
}

/* The corners are samples or the apex, with at least one chord among them. */
static cap_outline outline_through(job *work, const opening *hole, const planar_runs *runs,
                                   index_array corners)
{
    cap_outline shape = {0};
    uint32_t first = 0;
    while (first < corners.count && is_on_rim(hole, corners, first))
        first++;
    for (uint32_t place = first; place < first + corners.count;) {
        uint32_t from = corners.items[place % corners.count], count = 0;
        while (count < corners.count && is_on_rim(hole, corners, place + count))
            count++;
        if (count)
            add_run(work, hole, from, count, &shape);
        else
            add_chord(work, hole, corner_point(hole, runs, from),
                      corner_point(hole, runs, corners.items[(place + 1) % corners.count]), &shape);
        place += count ? count : 1;
    }
    measure_outline(hole, corners, &shape);
    return shape;
}

static bool add_patch(job *work, const opening *hole, const cap_outline *shape, cap_array *caps)
{
    const surface *support = patch_through(
        work->keep, work->scratch, shape->points.items, shape->points.count, shape->normal,
        lesser(COINCIDENT_FRACTION * hole->sheet_size + hole->tolerance / 4, hole->reach), hole->reach);
    if (support)
        add_cap(work, caps, support, shape->boundary);
    return support != NULL;
}

cap_array cap_with_patch(job *work, const opening *hole)
{
    cap_outline shape = {.normal = hole->normal};
    cap_array caps = {0};
    add_run(work, hole, 0, hole->samples.count, &shape);
    add_patch(work, hole, &shape, &caps);
    return caps;
}

static void add_plane(job *work, const opening *hole, const cap_outline *shape, planar_caps *result)
{
    add_flat_cap(work, &result->caps, shape->centre, shape->normal, shape->boundary);
    result->has_guess |= shape->chords > shape->edges + shape->is_curved;
    result->extensions += shape->is_extension;
    result->curved_extensions += shape->is_extension && shape->is_curved;
    result->has_curve |= shape->is_curved;
    result->has_slot |= shape->is_curved && !shape->is_extension &&
                        shape->rise * v3_dot(v3_sub(hole->centre, shape->centre), shape->normal) < 0;
    double radius = 0;
    for (uint32_t i = 0; i < shape->points.count; i++)
        radius = greater(radius, v3_distance(shape->points.items[i], shape->centre));
    if (shape->is_curved && slenderness(2 * radius, shape->area) > DECK_SLENDERNESS)
        PUSH(work->scratch, result->deck_normals, shape->normal);
}

planar_caps cap_planar_runs(job *work, const opening *hole)
{
    uint32_t count = hole->samples.count;
    vec3 *points = NEW_ARRAY(work->scratch, vec3, count), *normals = NEW_ARRAY(work->scratch, vec3, count);
    for (uint32_t i = 0; i < count; i++) {
        const opening_sample *at = &hole->samples.items[i];
        points[i] = at->point;
        normals[i] = v3_unit(v3_cross(at->inward, at->tangent));
    }
    planar_runs runs = find_planar_runs(work->scratch, points, normals, count, hole->tolerance);
    planar_caps result = {.has_guess = runs.rest.count > 0};
    for (uint32_t i = 0; i < runs.caps.count; i++) {
        cap_outline shape = outline_through(work, hole, &runs, runs.caps.items[i]);
        if (!(shape.area > 0))
            return (planar_caps){.has_guess = true};
        add_plane(work, hole, &shape, &result);
    }
    if (runs.caps.count && runs.rest.count) {
        cap_outline shape = outline_through(work, hole, &runs, runs.rest);
        if (!(shape.area > 0) || !add_patch(work, hole, &shape, &result.caps))
            result.caps.count = 0;
    }
    return result;
}
