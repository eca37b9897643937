/* The outside of a component is the shell that rays end in, and also its shell of least volume. The volumes
 * of a mesh settle it at no cost where they clear their own error. Otherwise rays against the exact faces do.
 * Faces that cross each other can mislead rays, so where those disagree the exact volumes decide. */
#include "kernel/math/tolerances.h"
#include "kernel/query/measure/components.h"
#include "kernel/query/measure/mass_properties.h"

/* An open sheet whose area vectors cancel to within this fraction is a solid with a hole, and has an outside.
 */
#define NEARLY_CLOSED_FRACTION 0.2

enum { MOST_OUTWARD_RAYS = 24, CONFIRMING_RAYS = 3, SHEET_RAYS = 8, RAY_FACE_STRIDE = 7 };

typedef struct volume_survey {
    const region_finder *finder;
    const component *piece;
    vec3 centre;
    cone_volume *faces;
} volume_survey;

static volume_survey begin_survey(arena *scratch, const region_finder *finder, const component *piece)
{
    return (volume_survey){finder, piece, v3_lerp(piece->rough.low, piece->rough.high, 0.5),
                           NEW_ARRAY(scratch, cone_volume, piece->faces.count)};
}

static void take_estimates(const volume_survey *survey)
{
    for (uint32_t i = 0; i < survey->piece->faces.count; i++) {
        const face_estimate *known = &survey->finder->estimates[survey->piece->faces.items[i]];
        survey->faces[i] =
            (cone_volume){known->volume + v3_dot(v3_sub(known->apex, survey->centre), known->area_vector) / 3,
                          known->volume_error, known->area};
    }
}

static void integrate_face(job *work, void *data, uint32_t index)
{
    const volume_survey *survey = data;
    transform centring = transform_translation(v3_scale(survey->centre, -1));
    face_moments exact =
        measure_face(work->scratch, survey->finder->solid, survey->piece->faces.items[index], &centring);
    survey->faces[index] = (cone_volume){exact.volume.size, 0, exact.area.size};
}

/* Sets `*least` in any case, and gives whether no error could change it. */
static bool find_least_shell(const volume_survey *survey, uint32_t *least)
{
    const component *piece = survey->piece;
    cone_volume *sums = survey->finder->shell_volumes;
    for (uint32_t i = 0; i < piece->shells.count; i++)
        sums[piece->shells.items[i]] = (cone_volume){0};
    for (uint32_t i = 0; i < piece->faces.count; i++) {
        const uint32_t *sides = survey->finder->solid->faces.items[piece->faces.items[i]].shells;
        for (int side = 0; side < 2 && sides[0] != sides[1]; side++) {
            sums[sides[side]].volume += side ? survey->faces[i].volume : -survey->faces[i].volume;
            sums[sides[side]].error += survey->faces[i].error;
        }
    }
    *least = piece->shells.items[0];
    for (uint32_t i = 1; i < piece->shells.count; i++)
        *least = sums[piece->shells.items[i]].volume < sums[*least].volume ? piece->shells.items[i] : *least;
    for (const uint32_t *other = piece->shells.items; other < piece->shells.items + piece->shells.count;
         other++)
        if (*other != *least &&
            !(sums[*least].volume + sums[*least].error < sums[*other].volume - sums[*other].error))
            return false;
    return true;
}

/* The face use that a ray leaves last. NONE if it grazes a face or meets an edge. It is inconsistent if it
 * leaves a shell that it is not in.
 */
static uint32_t follow_ray(arena *scratch, const component *piece, int attempt, bool *is_consistent)
{
    const figure *shape = &piece->shape;
    ray_hit start = {.face = piece->faces.items[(size_t)(attempt * RAY_FACE_STRIDE % MOST_OUTWARD_RAYS) *
                                                piece->faces.count / MOST_OUTWARD_RAYS]};
    if (!region_inner_spot(&shape->faces[start.face], attempt, &start.at))
        return NONE;
    double tolerance = classifying_tolerance(shape->box);
    vec3 direction = skew_direction(attempt);
    ray_hit_array hits = figure_cast_ray(scratch, shape, start.at.point, direction, tolerance);
    const ray_hit *last = &start;
    for (const ray_hit *hit = hits.items; hit < hits.items + hits.count; hit++) {
        if (hit->face == start.face && hit->distance <= REACH_FRACTION * box3_diagonal(shape->box))
            continue;
        if (hit->is_on_edge || hit->kind != CONTACT_CROSSING || hit->distance <= tolerance)
            return NONE;
        *is_consistent &= shell_at_hit(shape->body, hit, direction, false) ==
                          shell_at_hit(shape->body, last, direction, true);
        last = hit;
    }
    return 2 * last->face + (v3_dot(spot_normal(&last->at), direction) <= 0);
}

static bool find_outside_by_rays(job *work, const region_finder *finder, component *piece)
{
    prepare_component(work, finder, piece);
    int agreeing = 0;
    bool is_consistent = true;
    for (int attempt = 0; attempt < MOST_OUTWARD_RAYS && agreeing < CONFIRMING_RAYS && is_consistent;
         attempt++) {
        uint32_t use = follow_ray(work->scratch, piece, attempt, &is_consistent);
        if (use == NONE)
            continue;
        uint32_t reached = finder->solid->faces.items[use / 2].shells[use % 2];
        is_consistent &= !agreeing++ || reached == piece->outside;
        piece->outside = reached;
    }
    return is_consistent && agreeing == CONFIRMING_RAYS;
}

static double outward_sign(const body *solid, uint32_t face_index)
{
    return solid->faces.items[face_index].reversed ? -1 : 1;
}

/* By Stokes's theorem, that of the sheet is that of its free edges. */
static vec3 opening_area_vector(const volume_survey *survey)
{
    const body *solid = survey->finder->solid;
    vec3 sum = v3(0, 0, 0);
    for (uint32_t i = 0; i < survey->piece->faces.count; i++) {
        uint32_t face_index = survey->piece->faces.items[i];
        FOR_EACH_COEDGE_OF_FACE (use, solid, face_index) {
            const trim *path = &solid->coedges.items[use].trim;
            for (const trim_sample *at = path->samples; at < trim_end(path, 1); at++)
                sum = v3_add_scaled(
                    sum, v3_cross(v3_sub(at[0].point, survey->centre), v3_sub(at[1].point, survey->centre)),
                    outward_sign(solid, face_index) / 2);
        }
    }
    return sum;
}

static cone_volume sheet_volume(const volume_survey *survey)
{
    cone_volume sum = {0};
    for (uint32_t i = 0; i < survey->piece->faces.count; i++) {
        sum.volume +=
            outward_sign(survey->finder->solid, survey->piece->faces.items[i]) * survey->faces[i].volume;
        sum.error += survey->faces[i].error;
        sum.area += survey->faces[i].area;
    }
    return sum;
}

/* Positive where clear rays leave by the outside of the faces, and zero where they disagree. */
static int sheet_sense_by_rays(job *work, const region_finder *finder, component *piece)
{
    prepare_component(work, finder, piece);
    int votes[2] = {0, 0};
    for (int attempt = 0; attempt < MOST_OUTWARD_RAYS && votes[0] + votes[1] < SHEET_RAYS; attempt++) {
        uint32_t use = follow_ray(work->scratch, piece, attempt, &(bool){true});
        if (use != NONE)
            votes[use % 2 != finder->solid->faces.items[use / 2].reversed]++;
    }
    /* One ray may leave through the opening. */
    return votes[0] >= SHEET_RAYS - 1 ? 1 : votes[1] >= SHEET_RAYS - 1 ? -1 : 0;
}

static void orient_open_sheet(job *work, volume_survey *survey, component *piece)
{
    const region_finder *finder = survey->finder;
    cone_volume sum = {.error = INFINITY};
    if (finder->estimates) {
        take_estimates(survey);
        sum = sheet_volume(survey);
    }
    for (uint32_t i = 0; !finder->estimates && i < piece->faces.count; i++)
        sum.area += face_rough_area(finder->solid, piece->faces.items[i]);
    if (!(v3_length(opening_area_vector(survey)) < NEARLY_CLOSED_FRACTION * sum.area))
        return;
    double sense = fabs(sum.volume) > sum.error ? sum.volume : sheet_sense_by_rays(work, finder, piece);
    if (sense == 0) {
        job_for_each(work, piece->faces.count, integrate_face, survey);
        sense = sheet_volume(survey).volume;
    }
    for (uint32_t i = 0; i < piece->faces.count && sense < 0; i++)
        finder->solid->faces.items[piece->faces.items[i]].reversed ^= true;
}

void find_outside(job *work, const region_finder *finder, component *piece)
{
    volume_survey survey = begin_survey(work->scratch, finder, piece);
    piece->outside = piece->shells.items[0];
    if (!component_is_closed(piece)) {
        if (!finder->is_imprinted)
            orient_open_sheet(work, &survey, piece);
        return;
    }
    if (finder->estimates) {
        take_estimates(&survey);
        if (find_least_shell(&survey, &piece->outside))
            return;
    }
    if (find_outside_by_rays(work, finder, piece))
        return;
    job_for_each(work, piece->faces.count, integrate_face, &survey);
    find_least_shell(&survey, &piece->outside);
}
