/* Beyond a centre of curvature a sheet is turned over. No face may include such a fold, but the guide cannot
 * show one that is finer than its facets. So the normals of the finished faces are sampled. */
#include "kernel/edit/offset/offsetter.h"
#include "kernel/geometry/spline_fit.h"
#include "kernel/query/face_region.h"

/* Of a pipe's v, which is about an angle: the step that shows which way its section bends. */
#define SECTION_STEP 0.02

enum { FOLD_STEPS = 256 };

typedef struct fold_check {
    const offsetter *o;
    const body *result;
    const uint32_t *face_sheets;
    flaw *flaws; /* by face */
} fold_check;

typedef struct fold_search {
    const offsetter *o;
    const sheet *sheet;
    const face *face;
    face_region outline;
    box2 box;
} fold_search;

/* The way that the layer grows there. */
static vec3 growing_direction(const sheet *support, vec2 uv)
{
    if (support->kind == SHEET_FACE)
        return v3_scale(sheet_point(support, uv).normal, support->distance);
    vec3 chord_middle = v3_lerp(surface_point(support->base, v2(uv.u, uv.v - SECTION_STEP)),
                                surface_point(support->base, v2(uv.u, uv.v + SECTION_STEP)), 0.5);
    return v3_sub(surface_point(support->base, uv), chord_middle);
}

static bool is_turned_over(const fold_search *search, spot *at)
{
    at->point = surface_evaluate(search->face->surface, at->uv, at->by);
    double side = search->face->reversed == (search->o->request->growth == GROW_INWARD) ? 1 : -1;
    return side * v3_dot(v3_cross(at->by[0], at->by[1]), growing_direction(search->sheet, at->uv)) < 0;
}

/* The step in (u,v) that goes least far in space, which leads across a fold. It is the lesser eigenvector of
 * the first fundamental form, in fractions of the face's box. */
static vec2 step_across_fold(const fold_search *search, const spot *at, double sense)
{
    vec2 extent = v2_sub(search->box.high, search->box.low);
    vec3 a = v3_scale(at->by[0], extent.u), b = v3_scale(at->by[1], extent.v);
    double angle = atan2(2 * v3_dot(a, b), v3_dot(a, a) - v3_dot(b, b)) / 2;
    return v2(-sense * sin(angle) * extent.u / FOLD_STEPS, sense * cos(angle) * extent.v / FOLD_STEPS);
}

/* In space, from a place that is turned over to the end of the fold or of the face. */
static double way_out_of_fold(const fold_search *search, spot at, double sense)
{
    vec2 last = step_across_fold(search, &at, sense);
    double length = 0;
    for (int i = 0; i < FOLD_STEPS; i++) {
        vec2 step = step_across_fold(search, &at, 1);
        last = v2_dot(step, last) < 0 ? v2(-step.u, -step.v) : step;
        spot next = {.uv = v2_add(at.uv, last)};
        if (!is_turned_over(search, &next) || !region_contains(&search->outline, next.uv))
            break;
        length += v3_distance(at.point, next.point);
        at = next;
    }
    return length;
}

static bool is_in_wide_fold(const fold_search *search, spot *at)
{
    return is_turned_over(search, at) &&
           way_out_of_fold(search, *at, 1) + way_out_of_fold(search, *at, -1) > widest_fold(search->o);
}

static void check_face_for_folds(job *work, void *data, uint32_t index)
{
    const fold_check *check = data;
    const sheet *support = &check->o->sheets.items[check->face_sheets[index]];
    const face *shape = &check->result->faces.items[index];
    if (support->kind == SHEET_FACE ? support->distance == 0
                                    : support->kind != SHEET_PIPE || surface_is_straight(support->base, 1))
        return;
    fold_search search = {check->o, support, shape, face_region_make(work->scratch, check->result, index),
                          face_parameter_box(check->result, index)};
    ARRAY(vec2) samples = {0};
    FOR_EACH_COEDGE_OF_FACE (use, check->result, index) {
        const trim *path = &check->result->coedges.items[use].trim;
        for (uint32_t i = 1; i < path->count; i++)
            PUSH(work->scratch, samples, v2_lerp(path->samples[i - 1].uv, path->samples[i].uv, 0.5));
    }
    /* A fitted surface has its knots close together where the sheet bends sharply. */
    real_array sites[2];
    for (int axis = 0; axis < 2; axis++)
        sites[axis] = surface_sites(work->scratch, shape->surface, axis, search.box.low.at[axis],
                                    search.box.high.at[axis]);
    for (uint32_t j = 1; j + 1 < sites[1].count; j++)
        for (uint32_t i = 1; i + 1 < sites[0].count; i++)
            PUSH(work->scratch, samples, v2(sites[0].items[i], sites[1].items[j]));
    for (uint32_t i = 0; i < samples.count && !check->flaws[index].what; i++) {
        spot at = {.uv = samples.items[i]};
        if (is_in_wide_fold(&search, &at))
            check->flaws[index] = (flaw){"an offset face would fold over",
                                         {face_source(check->o->body, support->use / 2), NOWHERE},
                                         at.point};
    }
}

void check_folds(const offsetter *o, const body *result, const uint32_t *face_sheets)
{
    fold_check check = {o, result, face_sheets, NEW_ZEROED(o->work->scratch, flaw, result->faces.count)};
    job_for_each(o->work, result->faces.count, check_face_for_folds, &check);
    for (uint32_t i = 0; i < result->faces.count && !o->found->what; i++)
        *o->found = check.flaws[i];
}
