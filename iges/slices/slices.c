/* The public face of meshing in slices. It runs them, and watches the three things that are decided for a
 * whole model at once: the limit on triangles, the direction of B-rep loops, and sewing open parts to each
 * other. */
#include <stdlib.h>

#include "iges/slices/totals.h"
#include "kernel/base/limits.h"
#include "kernel/tessellate/options.h"

/* A smaller document is taken whole. The model of this one would be some 50 MB. */
enum { LEAST_SLICED_BYTES = 16 << 20, FEWEST_SLICES = 32, SLICED_FACES_PER_THREAD = 256 };

typedef struct slicer {
    slicing whole;
    slice_totals totals;
    const ik_context *caller;
    ik_context holding;
    held_diagnostics held;
    bool has_bad_instance;
    uint32_t faces_done;
    double estimate; /* of the triangles so far */
    int64_t direction_votes;
    bool has_read_loops[2]; /* against the standard's direction, and with it */
    bool *is_open;          /* by part */
    uint64_t open_instances, open_faces;

    slice some; /* the rest is for the slice at hand */
    slice_healing record;
    ik_heal_result healed;
    slice_mesh meshed;
} slicer;

void ik_slice_options_init(ik_slice_options *options, size_t size)
{
    init_sized_struct(options, size);
}

static void hold(const ik_diagnostic *diagnostic, topic about, void *data)
{
    slicer *s = data;
    bool is_planning = !s->some.whole;
    s->has_bad_instance |= is_planning && about.stage != TOPIC_PLANNING;
    hold_diagnostic(&s->held, diagnostic,
                    about.face && !is_planning ? rank_in_slice(&s->some, about, s->held.count)
                                               : rank_of(TOPIC_PLANNING, 0, 0, s->held.count));
}

/* The many short passes of the slices are shown as one. */
static bool show_progress(const ik_progress *progress, void *data)
{
    const slicer *s = data;
    (void)progress;
    return context_may_go_on(
        s->caller, (ik_progress){.pass = 1, .done = s->faces_done, .total = s->whole.plan.faces.count});
}

static void plan_whole(job *work, void *data)
{
    slicer *s = data;
    plan_outline(work, &s->whole);
    if (s->has_bad_instance)
        decline(work);
}

static void divide_whole(job *work, void *data)
{
    slicer *s = data;
    slicing *whole = &s->whole;
    if (!whole->faces_per_slice)
        whole->faces_per_slice = (size_t)clamp((double)whole->plan.faces.count / FEWEST_SLICES, 1,
                                               SLICED_FACES_PER_THREAD * greater(2, job_thread_count(work)));
    pack_slices(work, whole);
    s->totals.built_faces = NEW_ZEROED(work->keep, uint32_t, whole->outline.parts.count);
    s->is_open = NEW_ZEROED(work->keep, bool, whole->outline.parts.count);
}

static void import_some(job *work, void *data)
{
    slicer *s = data;
    import_slice(work, &s->some);
    add_imported_slice(&s->totals, &s->some);
    widen_reaches(&s->whole, &s->some);
    s->direction_votes = s->some.plan.direction_votes;
    for (uint32_t i = 0; i < s->some.plan.faces.count; i++)
        s->has_read_loops[s->direction_votes >= 0] |= s->some.plan.faces.items[i].entity->type == 510;
}

static void heal_some(job *work, void *data)
{
    slicer *s = data;
    pipeline steps = pipeline_begin(work, &s->some.model, &s->whole.healing);
    steps.slice = &s->record;
    s->record.is_fragment = s->some.is_fragment;
    pipeline_run(&steps);
    model_assign_ids(work, &steps.draft, false);
    model_take_draft(&s->some.model, &steps.draft);
    s->healed = steps.total;
}

static void note_open_parts(slicer *s)
{
    for (uint32_t i = 0; s->record.is_open && i < s->some.parts.count; i++) {
        uint32_t number = s->some.parts.items[i];
        if (!s->record.is_open[i] || s->is_open[number])
            continue;
        s->is_open[number] = true;
        s->open_instances += index_list(s->whole.part_instances, number).count;
        s->open_faces += index_list(s->whole.part_faces, number).count;
    }
}

/* Open parts are imported a second time at the end. If they are most of the model, it is better taken whole.
 */
static bool is_mostly_open(const slicer *s)
{
    uint32_t faces = s->whole.plan.faces.count;
    return s->faces_done < faces / 4 && s->open_faces > s->faces_done / 2 &&
           tries_sewing_across(s->open_instances, s->open_faces > faces / 2 ? s->open_faces : faces / 2);
}

static void add_some(job *work, void *data)
{
    slicer *s = data;
    add_healed_slice(work, &s->totals, &s->some, &s->record, &s->healed);
    add_meshed_slice(work, &s->totals, &s->whole, &s->some, &s->meshed);
    note_open_parts(s);
    s->faces_done += s->some.faces.count;
    s->estimate += s->meshed.estimate;
    /* The whole model refuses an absurd accuracy at once, so this goes by what the rest is likely to add. */
    double expected = s->estimate * s->whole.plan.faces.count / s->faces_done;
    if (expected > lesser((double)job_limits(work).max_triangles, INT32_MAX) || is_mostly_open(s))
        decline(work);
}

static ik_status mesh_slice(slicer *s, uint32_t number)
{
    s->some = (slice){&s->whole, index_list(s->whole.slice_faces, number),
                      .plan.direction_votes = s->direction_votes};
    s->record = (slice_healing){0};
    s->meshed = (slice_mesh){0};
    arena *memory = &s->some.model.memory;
    ik_status status = job_run(&s->holding, memory, import_some, s);
    if (status == IK_OK && !s->whole.skips_healing)
        status = job_run(&s->holding, memory, heal_some, s);
    if (status == IK_OK)
        status = tessellate_slice(&s->holding, &s->some.model, &s->whole.meshing, &s->meshed);
    if (status == IK_OK)
        status = job_run(&s->whole.quiet, &s->whole.memory, add_some, s);
    ik_mesh_destroy(s->meshed.placed);
    arena_release(memory);
    return status;
}

/* Healing makes one part of all the open ones, if that closes any of them. */
static void check_open_parts(job *work, void *data)
{
    const slicer *s = data;
    const slicing *whole = &s->whole;
    uint64_t placed_faces = 0;
    for (uint32_t i = 0; i < whole->outline.parts.count; i++)
        placed_faces += s->is_open[i]
                            ? (uint64_t)s->totals.built_faces[i] * index_list(whole->part_instances, i).count
                            : 0;
    if (!tries_sewing_across(s->open_instances, placed_faces))
        return;
    slice open = {whole, .plan.direction_votes = s->direction_votes >= 0 ? INT32_MAX : -INT32_MAX};
    for (uint32_t i = 0; i < whole->plan.faces.count; i++)
        if (s->is_open[whole->plan.faces.items[i].part])
            PUSH(work->scratch, open.faces, i);
    import_slice(work, &open);
    pipeline steps = pipeline_begin(work, &open.model, &whole->healing);
    pipeline_apply(&steps, pipeline_rule(IK_STEP_SEW));
    if (steps.draft.parts.count > open.model.parts.count)
        decline(work);
}

static void finish_whole(job *work, void *data)
{
    slicer *s = data;
    if (!s->totals.mesh->bodies.count || s->has_read_loops[s->direction_votes < 0])
        decline(work);
    check_slices_apart(work, &s->whole);
    finish_totals(work, &s->totals);
}

static ik_status mesh_slices(slicer *s)
{
    slicing *whole = &s->whole;
    whole->quiet = s->caller ? *s->caller : (ik_context){0};
    whole->quiet.handler = NULL;
    whole->quiet.last_error = NULL;
    whole->quiet.progress_handler = show_progress;
    whole->quiet.user_data = whole->quiet.progress_data = s;
    s->holding = whole->quiet;
    s->holding.holder = hold;
    ik_status status = job_run(&s->holding, &whole->memory, plan_whole, s);
    if (status == IK_OK)
        status = job_run(&whole->quiet, &whole->memory, divide_whole, s);
    for (uint32_t i = 0; status == IK_OK && i < whole->slice_count; i++)
        status = mesh_slice(s, i);
    if (status == IK_OK)
        status = job_run(&whole->quiet, NULL, check_open_parts, s);
    if (status == IK_OK)
        status = job_run(&whole->quiet, &whole->memory, finish_whole, s);
    return status == IK_OK && s->held.lacks_memory ? IK_ERROR_MEMORY : status;
}

/* False if they work across bodies, or call back in the order of the whole model. */
static bool read_options(const ik_slice_options *given, slicing *whole)
{
    ik_slice_options options = {.size = sizeof options};
    if (given)
        copy_sized_struct(&options, given);
    ik_import_options *importing = &whole->plan.options;
    ik_tessellate_options *meshing = &whole->meshing;
    importing->size = sizeof *importing;
    meshing->size = sizeof *meshing;
    if (options.importing)
        copy_sized_struct(importing, options.importing);
    if (options.meshing)
        copy_sized_struct(meshing, options.meshing);
    whole->faces_per_slice = options.faces_per_slice;
    whole->skips_healing = options.skips_healing;
    if (read_heal_options(options.skips_healing ? NULL : options.healing, &whole->healing) ||
        tessellate_options_fault(meshing))
        return false;
    whole->healing.defer_solids = true;
    return !importing->accept && !whole->healing.added_steps && !whole->healing.on_step &&
           !is_remeshed(meshing) && !has_patches(meshing) && !meshing->choice_count && !meshing->extras &&
           !meshing->triangle_handler;
}

static bool is_large(const ik_document *document)
{
    size_t bytes = 0, surfaces = 0;
    for (uint32_t i = 0; i < document->entities.count; i++) {
        const iges_entity *entity = &document->entities.items[i];
        bytes += sizeof *entity + entity->count * sizeof *entity->values;
        surfaces += is_surface_type(entity->type);
        if (bytes >= LEAST_SLICED_BYTES && surfaces >= FEWEST_SLICES)
            return true;
    }
    return false;
}

ik_status ik_document_tessellate_in_slices(const ik_context *context, const ik_document *document,
                                           const ik_slice_options *options, ik_mesh **mesh,
                                           ik_model_facts *facts, ik_heal_result *healed)
{
    if (!document || !mesh)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument",
                            "a document and a result are needed");
    slicer s = {
        .whole.plan.document = document, .totals.healed.size = sizeof(ik_heal_result), .caller = context};
    *mesh = NULL;
    if (!read_options(options, &s.whole) || (!s.whole.faces_per_slice && !is_large(document)))
        return IK_OK;
    s.totals.mesh = calloc(1, sizeof *s.totals.mesh);
    ik_status status = s.totals.mesh ? mesh_slices(&s) : IK_ERROR_MEMORY;
    if (status == IK_OK) {
        ik_model_facts found = total_facts(&s.totals, &s.whole);
        deliver_diagnostics(&s.held, context);
        *mesh = s.totals.mesh;
        if (facts)
            copy_sized_struct(facts, &found);
        if (healed)
            copy_sized_struct(healed, &s.totals.healed);
    } else {
        ik_mesh_destroy(s.totals.mesh);
    }
    release_diagnostics(&s.held);
    arena_release(&s.whole.memory);
    if (status == IK_ERROR_CANCELLED)
        return context_fail(context, status, "cancelled", "the work was cancelled");
    return status == IK_ERROR_MEMORY ? context_fail(context, status, "out-of-memory", "out of memory")
                                     : IK_OK;
}
