/* A diagnosis is a trial of healing on a copy: what that would repair, and what it would leave. */
#include <stdlib.h>

#include "kernel/heal/pipeline/pipeline.h"

/* A gap is an error from this fraction of the piece's size on; most receivers sew a narrower one. */
#define HARMLESS_GAP_FRACTION 1e-5

struct ik_findings {
    arena memory;
    finding_array list;
};

typedef struct diagnosis {
    const ik_model *model;
    ik_heal_options options;
    bool lists_lost_faces;
    ik_findings *result;
} diagnosis;

static void add(job *work, ik_findings *findings, finding found)
{
    /* The trial's own memory goes when the job ends, so the list lives in an arena of its own. */
    findings->memory.escape = work->keep->escape;
    PUSH(&findings->memory, findings->list, found);
}

static void diagnose(job *work, void *data)
{
    const diagnosis *d = data;
    ik_heal_options options = {
        .size = sizeof options, .tolerance = d->options.tolerance, .max_tolerance = d->options.max_tolerance};
    pipeline trial = pipeline_begin(work, d->model, &options);
    trial.is_trial = true;
    pipeline_run(&trial);

    for (uint32_t i = 0; i < trial.draft.repairs.count; i++) {
        finding found = trial.draft.repairs.items[i];
        found.moved = 0;
        found.is_harmless = found.defect == DEFECT_GAP && found.extent <= HARMLESS_GAP_FRACTION * found.size;
        if (i >= d->model->repairs.count || !d->model->is_healed || found.defect == DEFECT_LOST_FACE)
            add(work, d->result, found);
    }
    const transform *placements = model_first_placements(work->scratch, &trial.draft);
    const double *scales = model_part_scales(work, &trial.draft);
    for (uint32_t i = 0; i < trial.draft.parts.count; i++) {
        body_array pieces = pipeline_pieces(&trial, i);
        finding_array placed = {0};
        for (const body *piece = pieces.items; piece < pieces.items + pieces.count; piece++) {
            repairer r = repairer_for(work, piece, &options, scales[i] > 0 ? scales[i] : 1);
            place_findings(work->scratch, &placed, examine_piece(&r, piece), &placements[i]);
        }
        if (pieces.count)
            place_findings(work->scratch, &placed,
                           examine_crossings(work, &trial.draft.parts.items[i].body, 0), &placements[i]);
        for (uint32_t k = 0; k < placed.count; k++)
            add(work, d->result, placed.items[k]);
    }
}

static void list_repairs(job *work, void *data)
{
    const diagnosis *d = data;
    for (uint32_t i = 0; i < d->model->repairs.count; i++)
        if ((d->model->repairs.items[i].defect == DEFECT_LOST_FACE) == d->lists_lost_faces)
            add(work, d->result, d->model->repairs.items[i]);
}

static ik_status make_findings(const ik_context *context, job_function *fill, diagnosis *d, const char *fault,
                               ik_findings **findings)
{
    if (!d->model || !findings || fault)
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument", "%s",
                            fault ? fault : "there is no model, or no place for the findings");
    d->result = calloc(1, sizeof *d->result);
    if (!d->result)
        return context_fail(context, IK_ERROR_MEMORY, "out-of-memory", "out of memory");
    ik_status status = job_run(context, NULL, fill, d);
    if (status == IK_OK)
        *findings = d->result;
    else
        ik_findings_destroy(d->result);
    return status;
}

ik_status ik_model_diagnose(const ik_context *context, const ik_model *model, const ik_heal_options *options,
                            ik_findings **findings)
{
    diagnosis d = {.model = model};
    return make_findings(context, diagnose, &d, read_heal_options(options, &d.options), findings);
}

ik_status ik_model_get_repairs(const ik_context *context, const ik_model *model, ik_findings **repairs)
{
    return make_findings(context, list_repairs, &(diagnosis){.model = model}, NULL, repairs);
}

ik_status ik_model_get_lost_faces(const ik_context *context, const ik_model *model, ik_findings **lost)
{
    return make_findings(context, list_repairs, &(diagnosis){.model = model, .lists_lost_faces = true}, NULL,
                         lost);
}

size_t ik_findings_count(const ik_findings *findings)
{
    return findings ? findings->list.count : 0;
}

ik_status ik_findings_get(const ik_findings *findings, size_t index, ik_finding *result)
{
    if (!result || index >= ik_findings_count(findings))
        return IK_ERROR_ARGUMENT;
    const finding *this_finding = &findings->list.items[index];
    const defect_traits *kind = &DEFECTS[this_finding->defect];
    ik_finding view = {sizeof view,
                       kind->name,
                       kind->description,
                       kind->remedy,
                       kind->step,
                       kind->is_error && !this_finding->is_harmless,
                       this_finding->source.entity,
                       this_finding->other_entity,
                       {this_finding->point.x, this_finding->point.y, this_finding->point.z},
                       this_finding->extent,
                       this_finding->moved,
                       this_finding->area};
    copy_sized_struct(result, &view);
    return IK_OK;
}

void ik_findings_destroy(ik_findings *findings)
{
    if (findings)
        arena_release(&findings->memory);
    free(findings);
}
