/* The outside of a component is its shell of least volume. A volume is trusted only where it clears its own
 * error: first that of the mesh, if there is one, and then the exact one, which gaps between faces disturb.
 * For walls thinner still, a ray from a face is followed until it has left the component. */
#include "kernel/math/tolerances.h"
#include "kernel/query/measure/components.h"
#include "kernel/query/measure/mass_properties.h"

/* An open sheet whose area vectors cancel to within this fraction is a solid with a hole, and has an outside.
 */
#define NEARLY_CLOSED_FRACTION 0.2

enum { MOST_RAYS = 24 };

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

/* A gap is a strip of missing surface, whose cone is a third of its area times its distance. */
static void integrate_face(job *work, void *data, uint32_t index)
{
    const volume_survey *survey = data;
    const body *solid = survey->finder->solid;
    uint32_t face_index = survey->piece->faces.items[index];
    transform centring = transform_translation(v3_scale(survey->centre, -1));
    face_moments exact = measure_face(work->scratch, solid, face_index, &centring);
    double missing = COINCIDENT_FRACTION * fabs(exact.area.size);
    FOR_EACH_COEDGE_OF_FACE (use, solid, face_index) {
        const coedge *side = &solid->coedges.items[use];
        missing += solid->edges.items[side->edge].tolerance * trim_length(&side->trim);
    }
    survey->faces[index] =
        (cone_volume){exact.volume.size, missing * box3_diagonal(survey->piece->rough) / 3, exact.area.size};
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

/* The shell that a ray ends in. NONE if it grazes a face, meets an edge, or leaves a shell that it is not in.
 */
static uint32_t follow_ray(arena *scratch, const component *piece, int attempt)
{
    const figure *shape = &piece->shape;
    ray_hit start = {.face = piece->faces.items[(size_t)attempt * piece->faces.count / MOST_RAYS]};
    if (!region_inner_spot(&shape->faces[start.face], attempt, &start.at))
        return NONE;
    double tolerance = CLASSIFYING_FRACTION * box3_diagonal(shape->box);
    vec3 direction = skew_direction(attempt);
    ray_hit_array hits = figure_cast_ray(scratch, shape, start.at.point, direction, tolerance);
    uint32_t current = shell_at_hit(shape->body, &start, direction, true);
    for (const ray_hit *hit = hits.items; hit < hits.items + hits.count; hit++) {
        if (hit->face == start.face && hit->distance <= tolerance / COINCIDENT_FRACTION)
            continue;
        if (hit->is_on_edge || hit->kind != CONTACT_CROSSING || hit->distance <= tolerance ||
            shell_at_hit(shape->body, hit, direction, false) != current)
            return NONE;
        current = shell_at_hit(shape->body, hit, direction, true);
    }
    return current;
}

/* The first shell that two rays end in. False if no ray is clear. */
static bool find_outside_by_rays(job *work, const region_finder *finder, component *piece)
{
    prepare_component(work, finder, piece);
    index_array reached = {0};
    for (int attempt = 0; attempt < MOST_RAYS; attempt++) {
        uint32_t last = follow_ray(work->scratch, piece, attempt);
        if (last == NONE)
            continue;
        piece->outside = last;
        if (has_index(&reached, last))
            break;
        PUSH(work->scratch, reached, last);
    }
    return reached.count > 0;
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

static void orient_open_sheet(job *work, volume_survey *survey)
{
    const component *piece = survey->piece;
    double least_area = v3_length(opening_area_vector(survey)) / NEARLY_CLOSED_FRACTION;
    cone_volume sum = {0, INFINITY, INFINITY};
    if (survey->finder->estimates) {
        take_estimates(survey);
        sum = sheet_volume(survey);
    }
    if (sum.area > least_area && !(fabs(sum.volume) > sum.error)) {
        job_for_each(work, piece->faces.count, integrate_face, survey);
        sum = sheet_volume(survey);
    }
    for (uint32_t i = 0; i < piece->faces.count && sum.area > least_area && sum.volume < 0; i++)
        survey->finder->solid->faces.items[piece->faces.items[i]].reversed ^= true;
}

void find_outside(job *work, const region_finder *finder, component *piece)
{
    volume_survey survey = begin_survey(work->scratch, finder, piece);
    piece->outside = piece->shells.items[0];
    if (!component_is_closed(piece)) {
        if (!finder->is_imprinted)
            orient_open_sheet(work, &survey);
        return;
    }
    /* Faces that cannot cross never mislead a ray, and a ray is quicker than the integrals. */
    if (finder->is_imprinted && find_outside_by_rays(work, finder, piece))
        return;
    if (finder->estimates) {
        take_estimates(&survey);
        if (find_least_shell(&survey, &piece->outside))
            return;
    }
    job_for_each(work, piece->faces.count, integrate_face, &survey);
    if (!find_least_shell(&survey, &piece->outside) && !finder->is_imprinted)
        find_outside_by_rays(work, finder, piece);
}
