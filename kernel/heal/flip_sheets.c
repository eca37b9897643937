/* Turns open sheets over. Their regions are found first and then kept, so that nothing turns them back. */
#include "kernel/query/extrema.h"
#include "kernel/query/measure/regions.h"
#include "kernel/topology/append.h"
#include "kernel/topology/lumps.h"
#include "kernel/topology/model.h"

typedef struct flipping {
    ik_model draft;
    ik_flip_options options;
    ik_flip_result result;
    bool **is_chosen; /* by part and face; null for all */
} flipping;

typedef struct nearest_face {
    uint32_t part, face;
    double distance;
} nearest_face;

void ik_flip_options_init(ik_flip_options *options, size_t size)
{
    init_sized_struct(options, size);
}

/* A face at a place on a figure of faces. */
static uint32_t face_at_place(const body *solid, figure_place at)
{
    for (uint32_t use = 0; at.dimension != OF_FACE && use < solid->coedges.count; use++)
        if (at.index ==
            (at.dimension == OF_EDGE ? solid->coedges.items[use].edge : coedge_vertex(solid, use, 0)))
            return coedge_face(solid, use);
    return at.dimension == OF_FACE ? at.index : NONE;
}

static void search_instance(job *work, const flipping *f, const instance *placed, nearest_face *nearest)
{
    arena_mark mark = arena_save(work->scratch);
    job passing = {work->scratch, work->scratch, work->state};
    body solid = {0};
    body_append(&passing, &solid, &f->draft.parts.items[placed->part].body, &placed->placement);
    index_array faces = {0};
    while (faces.count < solid.faces.count)
        PUSH(work->scratch, faces, faces.count);
    figure whole = figure_unprepared(work->scratch, &solid),
           target = figure_of_faces(&passing, &whole, faces);
    for (size_t i = 0; i < f->options.point_count; i++) {
        const double *xyz = &f->options.points[3 * i];
        extremum found =
            nearest_to_point(work->scratch, &target, v3(xyz[0], xyz[1], xyz[2]), nearest[i].distance);
        if (found.distance < nearest[i].distance)
            nearest[i] = (nearest_face){placed->part, face_at_place(&solid, found.places[0]), found.distance};
    }
    job_rewind_scratch(work, mark);
}

static void choose_faces(job *work, flipping *f)
{
    nearest_face *nearest = NEW_ARRAY(work->scratch, nearest_face, f->options.point_count);
    for (size_t i = 0; i < f->options.point_count; i++)
        nearest[i] = (nearest_face){NONE, NONE, INFINITY};
    for (uint32_t i = 0; i < f->draft.instances.count; i++)
        if (f->draft.parts.items[f->draft.instances.items[i].part].body.faces.count)
            search_instance(work, f, &f->draft.instances.items[i], nearest);
    f->is_chosen = NEW_ARRAY(work->scratch, bool *, f->draft.parts.count);
    for (uint32_t i = 0; i < f->draft.parts.count; i++)
        f->is_chosen[i] = NEW_ZEROED(work->scratch, bool, f->draft.parts.items[i].body.faces.count);
    for (size_t i = 0; i < f->options.point_count; i++)
        if (nearest[i].face != NONE)
            f->is_chosen[nearest[i].part][nearest[i].face] = true;
}

static void flip_part(job *work, flipping *f, uint32_t index)
{
    body *solid = &f->draft.parts.items[index].body;
    *solid = body_with_regions(work, solid, NULL);
    KEEP_ARRAY(work->keep, solid->faces);
    lump_array lumps = body_lumps(work->scratch, solid);
    for (const lump *piece = lumps.items; piece < lumps.items + lumps.count; piece++) {
        index_array uses = lump_uses(work->scratch, piece);
        bool is_chosen = !f->is_chosen;
        for (uint32_t i = 0; i < uses.count && !is_chosen; i++)
            is_chosen = f->is_chosen[index][uses.items[i] / 2];
        f->result.kept_solids += is_chosen && piece->is_solid;
        f->result.flipped_sheets += is_chosen && !piece->is_solid;
        for (uint32_t i = 0; i < uses.count && is_chosen && !piece->is_solid; i++)
            solid->faces.items[uses.items[i] / 2].reversed ^= true;
    }
}

static void flip_sheets(job *work, void *data)
{
    flipping *f = data;
    f->draft = model_draft(work->keep, &f->draft);
    if (f->options.point_count)
        choose_faces(work, f);
    for (uint32_t i = 0; i < f->draft.parts.count; i++)
        if (f->draft.parts.items[i].body.faces.count)
            flip_part(work, f, i);
    if (f->result.kept_solids)
        job_report(work, f->is_chosen || !f->result.flipped_sheets ? IK_SEVERITY_WARNING : IK_SEVERITY_NOTE,
                   "solid-not-flipped", NOWHERE, "a solid always faces outward; left %llu as %s",
                   (unsigned long long)f->result.kept_solids,
                   f->result.kept_solids == 1 ? "it was" : "they were");
    else if (!f->result.flipped_sheets)
        job_report(work, IK_SEVERITY_WARNING, "no-effect", NOWHERE, "there is no sheet to flip");
}

ik_status ik_model_flip_sheets(const ik_context *context, ik_model *model, const ik_flip_options *options,
                               ik_flip_result *result)
{
    flipping f = {.options = {.size = sizeof f.options}, .result = {.size = sizeof f.result}};
    if (options)
        copy_sized_struct(&f.options, options);
    bool has_points = !f.options.point_count || f.options.points;
    for (size_t i = 0; has_points && i < 3 * f.options.point_count; i++)
        has_points = isfinite(f.options.points[i]);
    if (!model || !has_points)
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument", "%s",
                            model ? "a point is missing or not finite" : "there is no model to flip");
    f.draft = *model;
    ik_status status = job_run(context, &model->memory, flip_sheets, &f);
    if (status != IK_OK)
        return status;
    model_take_draft(model, &f.draft);
    if (result)
        copy_sized_struct(result, &f.result);
    return IK_OK;
}
