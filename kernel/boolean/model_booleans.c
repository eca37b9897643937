/* The public face of booleans. */
#include <string.h>

#include "kernel/boolean/fit.h"
#include "kernel/boolean/operands.h"
#include "kernel/heal/repair.h"
#include "kernel/math/tolerances.h"
#include "kernel/query/measure/regions.h"
#include "kernel/query/sections.h"
#include "kernel/topology/append.h"

enum { BLOCK_FACES = 6 };

typedef struct boolean_call {
    ik_boolean_operation operation;
    const ik_model *operands[2];
    const transform *plane; /* stands for the second operand */
    ik_boolean_options options;
    ik_model *changed;
    workshop *shop;
} boolean_call;

void ik_boolean_options_init(ik_boolean_options *options, size_t size)
{
    init_sized_struct(options, size);
}

/* A gap is no flaw, but it limits how true the result's edges and volume are. */
static void warn_of_gaps(job *work, const body *solid)
{
    const edge *widest = NULL;
    for (const edge *line = solid->edges.items; line < solid->edges.items + solid->edges.count; line++)
        widest = line->coedge != NONE && (!widest || line->tolerance > widest->tolerance) ? line : widest;
    if (widest && widest->tolerance > NEARLY_COINCIDENT_FRACTION * box3_diagonal(body_rough_box(solid)))
        job_report(work, IK_SEVERITY_WARNING, "wide-gap",
                   face_source(solid, coedge_face(solid, widest->coedge)),
                   "the result has gaps of up to %.3g mm between its faces, from those of the operands; it "
                   "is no truer than that",
                   widest->tolerance);
}

static void add_part(job *work, ik_model *model, const placed_body *result)
{
    if (body_is_empty(&result->body))
        return;
    warn_of_gaps(work, &result->body);
    part *this_part = model_add_placed_part(work->keep, model, body_has_solid(&result->body));
    this_part->body = keep_result(work, &result->body);
    this_part->attributes = attributes_copy(work->keep, &result->attributes);
}

static void add_result(job *work, ik_model *model, const boolean_call *call, placed_body result, flaw *found)
{
    require_sound(work, found);
    result.body = finish_body(&call->shop->work, &result.body,
                              call->operation < IK_BOOLEAN_MERGE && !call->options.keeps_splits, found);
    require_sound(work, found);
    if (call->operation != IK_BOOLEAN_SLICE && call->operation != IK_BOOLEAN_SEPARATE) {
        add_part(work, model, &result);
        return;
    }
    placed_body_array pieces = {0};
    add_lumps(call->shop, &result, &pieces);
    for (placed_body *placed = pieces.items; placed < pieces.items + pieces.count; placed++) {
        /* What is left of a knife that stops inside a solid is no piece of it. */
        if (call->operation == IK_BOOLEAN_SLICE && placed->body.faces.count && body_has_solid(&result.body) &&
            !is_solid_side(&placed->body, placed->body.faces.items,
                           placed->body.faces.items->reversed ? 0 : 1))
            continue;
        placed->body = finish_body(&call->shop->work, &placed->body, !call->options.keeps_splits, found);
        require_sound(work, found);
        add_part(work, model, placed);
    }
}

/* As much of the half space as a rough box needs. */
static body block_behind(job *work, const transform *plane, box3 box)
{
    transform to_plane = transform_inverse(plane);
    vec3 centre = transform_point(&to_plane, v3_lerp(box.low, box.high, 0.5));
    double reach = box3_diagonal(box) > 0 ? PLANE_REACH * box3_diagonal(box) : 1,
           top = lesser(centre.z + reach, 0);
    box3 block = {v3(centre.x - reach, centre.y - reach, top - 2 * reach),
                  v3(centre.x + reach, centre.y + reach, top)};
    body walls = {0};
    transform unmoved = transform_identity();
    for (int i = 0; i < BLOCK_FACES; i++) {
        const vec3 axes[] = {plane->x, plane->y, plane->z};
        int u = (i + 1) % 3, v = (i + 2) % 3;
        transform frame = {
            axes[u], axes[v], axes[i % 3],
            v3_add_scaled(plane->origin, axes[i % 3], (i < 3 ? block.low : block.high).at[i % 3])};
        body wall = rectangle_sheet(
            work, surface_plane(work->keep, &frame),
            (box2){v2(block.low.at[u], block.low.at[v]), v2(block.high.at[u], block.high.at[v])},
            NEW(work->keep, attributes));
        body_append(work, &walls, &wall, &unmoved);
    }
    walls = sew_body(work, &walls, &(ik_heal_options){.size = sizeof(ik_heal_options)}, &(ik_heal_result){0});
    return body_with_regions(work, &walls, NULL);
}

static void fill_result(job *work, ik_model *model, const void *data)
{
    const boolean_call *call = data;
    workshop *shop = call->shop;
    ik_boolean_operation operation = call->operation,
                         joining = operation < IK_BOOLEAN_MERGE ? IK_BOOLEAN_UNION : IK_BOOLEAN_MERGE;
    workshop_open(shop, work);
    flaw found = {0};
    model->unit = call->operands[0]->unit;
    memcpy(model->last_ids, call->operands[0]->last_ids, sizeof model->last_ids);
    shop->operand = 1;
    placed_body_array firsts = model_bodies(shop, call->operands[0], &found);
    shop->operand = model->operand_count = 2;
    body second = call->operands[1]
                      ? join_bodies(shop, joining, model_bodies(shop, call->operands[1], &found), &found)
                      : (body){0};
    /* Taking away from an assembly, or cutting it, leaves its parts apart. */
    bool is_each_alone = operation == IK_BOOLEAN_SUBTRACT || operation == IK_BOOLEAN_INTERSECT ||
                         operation == IK_BOOLEAN_IMPRINT || operation == IK_BOOLEAN_SLICE;
    if (firsts.count && !is_each_alone) {
        firsts.items[0].body = join_bodies(shop, joining, firsts, &found);
        firsts.count = 1;
    }
    for (placed_body *placed = firsts.items; placed < firsts.items + firsts.count; placed++) {
        if (call->plane)
            second = (operation == IK_BOOLEAN_SLICE ? plane_sheet : block_behind)(
                &shop->work, call->plane, body_rough_box(&placed->body));
        placed->body = workshop_combine(shop, operation, &placed->body, &second, &found);
        add_result(work, model, call, *placed, &found);
    }
    require_sound(work, &found);
    if (!model->parts.count)
        job_fail(work, IK_ERROR_EMPTY, "empty-result", NOWHERE, "nothing is left: the result is empty");
}

static ik_status take_options(const ik_context *context, boolean_call *call,
                              const ik_boolean_options *options)
{
    call->options.size = sizeof call->options;
    if (options)
        copy_sized_struct(&call->options, options);
    call->shop->tolerance = call->options.tolerance;
    if (!(call->options.tolerance >= 0 && isfinite(call->options.tolerance)))
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument",
                            "the tolerance is negative or not finite");
    bool takes_one = call->plane || call->changed || call->operation == IK_BOOLEAN_UNION ||
                     call->operation == IK_BOOLEAN_MERGE || call->operation == IK_BOOLEAN_SEPARATE;
    if (!call->operands[0] || (!call->operands[1] && !takes_one))
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument", "an operand is missing");
    return IK_OK;
}

static ik_status run_call(const ik_context *context, boolean_call call, const ik_boolean_options *options,
                          ik_model **result)
{
    workshop shop = {0};
    call.shop = &shop;
    ik_status status = take_options(context, &call, options);
    if (status == IK_OK)
        status = model_build(context, fill_result, &call, result);
    workshop_release(&shop);
    return status;
}

ik_status(ik_model_boolean)(const ik_context *context, ik_boolean_operation operation, const ik_model *first,
                            const ik_model *second, const ik_boolean_options *options, ik_model **result)
{
    if (operation < IK_BOOLEAN_UNION || operation > IK_BOOLEAN_SEPARATE)
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument", "there is no boolean operation %d",
                            (int)operation);
    return run_call(context, (boolean_call){.operation = operation, .operands = {first, second}}, options,
                    result);
}

ik_status ik_model_slice(const ik_context *context, const ik_model *model, const double point[3],
                         const double normal[3], bool keeps_both, const ik_boolean_options *options,
                         ik_model **result)
{
    transform plane;
    if (!make_plane(point, normal, &plane))
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument",
                            "a plane needs a finite point and a normal that is not zero");
    return run_call(context,
                    (boolean_call){.operation = keeps_both ? IK_BOOLEAN_SLICE : IK_BOOLEAN_INTERSECT,
                                   .operands = {model},
                                   .plane = &plane},
                    options, result);
}

static void evaluate_trees(job *work, void *data)
{
    const boolean_call *call = data;
    ik_model *model = call->changed;
    workshop_open(call->shop, work);
    part_body *known = NEW_ZEROED(work->scratch, part_body, model->parts.count);
    ik_model changed = model_draft(work->keep, model);
    part *parts = changed.parts.items;
    bool has_failed = false, has_any = false;
    for (const instance *placed = model->instances.items;
         placed < model->instances.items + model->instances.count; placed++) {
        part *this_part = &parts[placed->part];
        if (this_part->tree.count) {
            part_body result = *evaluate_part(call->shop, model, placed->part, known);
            result.body =
                finish_body(&call->shop->work, &result.body, !call->options.keeps_splits, &result.flaw);
            this_part->body = result.flaw.what ? (body){0} : keep_result(work, &result.body);
            this_part->tree.count = 0;
            this_part->is_declared_solid = true;
            char text[FLAW_TEXT_BYTES];
            if (result.flaw.what) {
                describe_flaw(&result.flaw, text);
                job_report(work, IK_SEVERITY_ERROR, "boolean-failed", this_part->attributes.source,
                           "%s; left the solid out; " MESH_ADVICE, text);
            } else if (body_is_empty(&this_part->body)) {
                job_report(work, IK_SEVERITY_WARNING, "empty-result", this_part->attributes.source,
                           "the tree leaves nothing");
            }
            has_failed |= result.flaw.what != NULL;
        }
        has_any |= !body_is_empty(&this_part->body);
    }
    if (!has_any)
        job_fail(work, has_failed ? IK_ERROR_GEOMETRY : IK_ERROR_EMPTY, "empty-result", NOWHERE,
                 "no tree gave a solid");
    for (uint32_t i = 0; i < model->parts.count; i++)
        parts[i].tree.count = 0;

    model_assign_ids(work, &changed, false);
    model_take_draft(model, &changed);
}

static void evaluate_fitting_trees(job *work, void *data)
{
    const boolean_call *call = data;
    ik_model *model = call->changed;
    workshop_open(call->shop, work);
    part_body *known = NEW_ZEROED(work->scratch, part_body, model->parts.count);
    bool *is_seen = NEW_ZEROED(work->scratch, bool, model->parts.count);
    ik_model changed = model_draft(work->keep, model);
    for (uint32_t i = 0; i < model->instances.count; i++) {
        uint32_t index = model->instances.items[i].part;
        part *this_part = &changed.parts.items[index];
        bool is_new = !is_seen[index];
        is_seen[index] = true;
        if (!is_new || !this_part->tree.count || !tree_has_fit(work, model, index))
            continue;
        part_body result = *evaluate_part(call->shop, model, index, known);
        result.body = finish_body(&call->shop->work, &result.body, !call->options.keeps_splits, &result.flaw);
        if (result.flaw.what) {
            job_report(
                work, IK_SEVERITY_WARNING, "operands-fit", this_part->attributes.source,
                "operands of the tree share a curved face, and the exact boolean fails; their meshes are "
                "combined, which may leave slits there");
            continue;
        }
        this_part->body = keep_result(work, &result.body);
        this_part->tree.count = 0;
        this_part->is_declared_solid = true;
        if (body_is_empty(&this_part->body))
            job_report(work, IK_SEVERITY_WARNING, "empty-tree", this_part->attributes.source,
                       "its operations leave nothing");
    }
    model_assign_ids(work, &changed, false);
    model_take_draft(model, &changed);
}

static ik_status change_trees(const ik_context *context, ik_model *model, const ik_boolean_options *options,
                              job_function *change)
{
    workshop shop = {0};
    boolean_call call = {.operands = {model}, .changed = model, .shop = &shop};
    ik_status status = take_options(context, &call, options);
    if (status == IK_OK && model_has_trees(model))
        status = job_run(context, &model->memory, change, &call);
    workshop_release(&shop);
    return status;
}

ik_status ik_model_evaluate_trees(const ik_context *context, ik_model *model,
                                  const ik_boolean_options *options)
{
    return change_trees(context, model, options, evaluate_trees);
}

ik_status ik_model_evaluate_fitting_trees(const ik_context *context, ik_model *model,
                                          const ik_boolean_options *options)
{
    return change_trees(context, model, options, evaluate_fitting_trees);
}
