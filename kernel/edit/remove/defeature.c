#include "igeskit/defeature.h"

#include <string.h>

#include "kernel/edit/parts.h"
#include "kernel/edit/remove/features.h"
#include "kernel/query/convexity.h"

typedef struct defeaturing {
    ik_defeature_options options;
    ARRAY(ik_feature) told; /* in job_interim */
} defeaturing;

void ik_defeature_options_init(ik_defeature_options *options, size_t size)
{
    init_sized_struct(options, size);
}

/* Half a cylinder would only grow back from the other half. A flat face may well give way to its like. */
static bool is_rest_of_face(const feature_search *search, uint32_t use)
{
    const body *solid = search->solid;
    const carrier *chosen = &search->carriers[coedge_face(solid, use)];
    return chosen->form.kind != ANALYTIC_PLANE &&
           carriers_agree(chosen, &search->carriers[face_beyond(solid, use)]) &&
           fabs(dihedral_angle(solid, use, heading_along(solid, use, 0.5).point)) < SMOOTH_JOINT_SINE;
}

/* Chosen faces that hang together are one feature. */
static void gather_chosen(feature_search *search, index_array chosen)
{
    const body *solid = search->solid;
    arena *scratch = search->work->scratch;
    bool *is_chosen = NEW_ZEROED(scratch, bool, solid->faces.count);
    for (uint32_t i = 0; i < chosen.count; i++)
        is_chosen[chosen.items[i]] = true;
    for (const uint32_t *first = chosen.items; first < chosen.items + chosen.count; first++) {
        if (search->is_taken[*first])
            continue;
        box3 box = face_rough_box(solid, *first);
        feature patch = {.kind = IK_FEATURE_CHOSEN, .point = v3_lerp(box.low, box.high, 0.5)};
        search->is_taken[*first] = true;
        PUSH(scratch, patch.faces, *first);
        for (uint32_t i = 0; i < patch.faces.count; i++) {
            FOR_EACH_COEDGE_OF_FACE (use, solid, patch.faces.items[i]) {
                uint32_t beyond = face_beyond(solid, use);
                if (!search->is_taken[beyond] && (is_chosen[beyond] || is_rest_of_face(search, use))) {
                    search->is_taken[beyond] = true;
                    PUSH(scratch, patch.faces, beyond);
                }
            }
        }
        PUSH(scratch, search->found, patch);
    }
}

typedef struct carrier_survey {
    const body *solid;
    double size;
    carrier *carriers;
} carrier_survey;

static void survey_carrier(job *work, void *data, uint32_t index)
{
    const carrier_survey *all = data;
    all->carriers[index] = carrier_of_face(work, all->solid, index, all->size, 0);
}

static int compare_features(const void *first, const void *second)
{
    const feature *a = first, *b = second;
    if (a->kind != b->kind)
        return COMPARE(a->kind, b->kind);
    return a->size != b->size ? COMPARE(a->size, b->size) : COMPARE(a->faces.items[0], b->faces.items[0]);
}

static void warn_of_full_round(const part_edit *site, const feature *round)
{
    vec3 point = transform_point(&site->placement, round->point);
    job_report(site->work, IK_SEVERITY_WARNING, "full-round", face_source(site->body, round->faces.items[0]),
               "the round of radius %.6g mm at (%.6g, %.6g, %.6g) stays: like the end of a slot, it joins "
               "faces that never meet",
               round->size * site->scale, point.x, point.y, point.z);
}

static feature_array find_features(const part_edit *site, const ik_defeature_options *options)
{
    job *work = site->work;
    uint32_t count = site->body->faces.count;
    carrier_survey all = {site->body, box3_diagonal(faces_rough_box(site->body)),
                          NEW_ARRAY(work->scratch, carrier, count)};
    feature_search search = {work, site->body, all.carriers,
                             .is_taken = NEW_ZEROED(work->scratch, bool, count)};
    job_for_each(work, count, survey_carrier, &all);
    gather_chosen(&search, site->chosen);
    if (options->hole_diameter > 0)
        find_holes(&search, options->hole_diameter / site->scale);
    if (options->fillet_radius > 0)
        find_fillets(&search, options->fillet_radius / site->scale);
    for (uint32_t i = 0; i < search.full_rounds.count; i++)
        warn_of_full_round(site, &search.full_rounds.items[i]);
    SORT(search.found, compare_features);
    return search.found;
}

static const char *reason_of(const part_edit *site, const feature *kept)
{
    char text[PLACE_TEXT_BYTES];
    assert(kept->setback.what);
    describe_edit_flaw(site, &(flaw){.what = kept->setback.what, .point = kept->setback.point}, text);
    return arena_copy_text(job_interim(site->work), text, strlen(text));
}

static void record_feature(const part_edit *site, defeaturing *task, const feature *found)
{
    arena *memory = job_interim(site->work);
    ik_id *ids = NEW_ARRAY(memory, ik_id, found->faces.count);
    for (uint32_t i = 0; i < found->faces.count; i++)
        ids[i] = site->body->faces.items[found->faces.items[i]].identity.id;
    vec3 point = transform_point(&site->placement, found->point);
    place source = face_source(site->body, found->faces.items[0]);
    ik_feature told = {sizeof told,
                       found->kind,
                       found->is_removed,
                       found->size * site->scale,
                       {point.x, point.y, point.z},
                       ids,
                       found->faces.count,
                       NULL};
    told.reason = found->is_removed || task->options.only_finds ? NULL : reason_of(site, found);
    if (told.reason && found->kind == IK_FEATURE_CHOSEN)
        job_fail(site->work, IK_ERROR_GEOMETRY, "remove-failed", source, "cannot remove the face %u%s: %s",
                 ids[0], told.face_count > 1 ? " and those chosen with it" : "", told.reason);
    if (told.reason)
        job_report(site->work, IK_SEVERITY_WARNING, "feature-kept", source, "the %s %.6g mm stays: %s",
                   told.kind == IK_FEATURE_HOLE ? "hole of diameter" : "fillet of radius", told.measure,
                   told.reason);
    PUSH(memory, task->told, told);
}

static bool defeature_part(const part_edit *site, void *data, body *result)
{
    defeaturing *task = data;
    feature_array features = find_features(site, &task->options);
    bool has_changed = false;
    if (features.count && !task->options.only_finds)
        *result = remove_features(site->work, site->body, features);
    for (const feature *found = features.items; found < features.items + features.count; found++) {
        record_feature(site, task, found);
        has_changed |= found->is_removed;
    }
    return has_changed;
}

static void tell_features(job *work, void *data, uint32_t changed_parts)
{
    const defeaturing *task = data;
    (void)work;
    (void)changed_parts;
    for (uint32_t i = 0; i < task->told.count && task->options.handler; i++)
        task->options.handler(&task->told.items[i], task->options.handler_data);
}

ik_status ik_model_defeature(const ik_context *context, const ik_model *model,
                             const ik_defeature_options *options, ik_model **result)
{
    defeaturing task = {.options.size = sizeof task.options};
    if (options)
        copy_sized_struct(&task.options, options);
    double diameter = task.options.hole_diameter, radius = task.options.fillet_radius;
    if (!(diameter >= 0 && radius >= 0 && isfinite(diameter + radius)))
        return context_fail(
            context, IK_ERROR_ARGUMENT, "bad-option",
            "the diameter of holes and the radius of fillets must be finite and not negative");
    if (!task.options.face_count && diameter + radius == 0)
        return context_fail(context, IK_ERROR_ARGUMENT, "nothing-chosen",
                            "give faces to remove, a diameter of holes or a radius of fillets");
    id_choice chosen = {OF_FACE, task.options.faces, task.options.face_count, diameter + radius > 0};
    return edit_parts(context, model, chosen, defeature_part, tell_features, &task, result);
}
