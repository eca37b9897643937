/* The public face of blends: the choice of edges, what to leave out, and what to say after a failure. */
#include <inttypes.h>
#include <stdio.h>

#include "kernel/edit/blend/warnings.h"
#include "kernel/edit/flat_faces.h"
#include "kernel/edit/size_search.h"
#include "kernel/query/convexity.h"
#include "kernel/topology/lumps.h"

/* Of the body: a smaller blend is lost in rounding. */
#define FINEST_BLEND_FRACTION 1e-7

enum { MOST_NAMED_EDGES = 8, EDGES_TEXT_BYTES = 160 };
/* Skipped runs are tried again until the tries have seen this many edges, or solved this many sections. */
enum { RETRIED_EDGES = 4096, RETRIED_SECTIONS = 200000 };

typedef struct blend_call {
    blend_shape shape;
    ik_blend_options options;
    const char *verb, *size_name;
    bool has_ids;
    ik_blend_result facts;
    const ik_model *model; /* null until a valley is blended in one of several bodies */
    index_array valleys;   /* the ids of those edges */
    workshop shop;
} blend_call;

void ik_blend_options_init(ik_blend_options *options, size_t size)
{
    init_sized_struct(options, size);
}

void ik_fillet_init(ik_fillet *fillet, size_t size)
{
    init_sized_struct(fillet, size);
}

void ik_chamfer_init(ik_chamfer *chamfer, size_t size)
{
    init_sized_struct(chamfer, size);
}

typedef struct blend_trial {
    const part_edit *site;
    index_array edges;
    const blend_shape *shape;
    double asked;   /* in model space */
    workshop *shop; /* holds what one trial makes */
} blend_trial;

static bool works_at(void *data, double size, bool is_thorough, uint64_t *cost)
{
    const blend_trial *trial = data;
    job *work = trial->site->work;
    arena_mark mark = arena_save(work->scratch);
    blend_shape shape = *trial->shape;
    shape.scale *= size / trial->asked;
    shape.effort = &(blend_effort){.allowance = SEARCHED_SECTIONS};
    workshop_open(trial->shop, work);
    bool works = !(is_thorough ? blend_in_stages : blend_body)(&trial->shop->work, trial->site->body,
                                                               trial->edges, &shape)
                      .failures.count;
    *cost += shape.effort->spent + shape.effort->overhead;
    workshop_release(trial->shop);
    job_rewind_scratch(work, mark);
    return works;
}

static void name_edges(index_array ids, char text[EDGES_TEXT_BYTES])
{
    size_t length = (size_t)snprintf(text, EDGES_TEXT_BYTES, ids.count == 1 ? "the edge" : "the edges");
    for (uint32_t i = 0; i < ids.count && i < MOST_NAMED_EDGES; i++)
        length +=
            (size_t)snprintf(text + length, EDGES_TEXT_BYTES - length, "%s %u", i ? "," : "", ids.items[i]);
    if (ids.count > MOST_NAMED_EDGES)
        (void)snprintf(text + length, EDGES_TEXT_BYTES - length, " and %u more",
                       ids.count - MOST_NAMED_EDGES);
}

static void note_failed_edges(blend_call *call, index_array ids)
{
    call->facts.failed_edges += ids.count;
    for (uint32_t i = 0; i < ids.count && call->options.on_failed_edge; i++)
        call->options.on_failed_edge(ids.items[i], call->options.user_data);
}

static _Noreturn void give_up(const part_edit *site, blend_call *call, index_array edges,
                              const blend_shape *shape, blend_failure_array failures)
{
    const blend_failure *failure = failures.items;
    index_array ids = {0};
    for (uint32_t i = 0; i < failures.count; i++)
        for (uint32_t k = 0; k < failure[i].edges.count; k++)
            if (!has_index(&ids, failure[i].edges.items[k]))
                PUSH(site->work->scratch, ids, failure[i].edges.items[k]);
    char names[EDGES_TEXT_BYTES], where[PLACE_TEXT_BYTES], advice[ADVICE_TEXT_BYTES];
    name_edges(ids, names);
    describe_edit_flaw(site, &failure->flaw, where);
    note_failed_edges(call, ids);
    bool is_chamfer = shape->rule == BY_DISTANCE;
    blend_trial trial = {site, edges, shape,
                         is_chamfer ? shape->sizes[0] : largest_blend_size(shape) / shape->scale,
                         &call->shop};
    call->facts.largest_size = largest_working_size(trial.asked, works_at, &trial);
    describe_working_size(call->size_name, call->facts.largest_size,
                          is_chamfer ? shape->sizes[0] != shape->sizes[1] : shape->size_count > 1, advice);
    job_fail(site->work, IK_ERROR_GEOMETRY, "blend-failed", NOWHERE, "cannot %s %s: %s; %s", call->verb,
             names, where, advice);
}

/* Which of the chosen edges are left sharp, and why. */
typedef struct skipping {
    index_array edges;
    blend_failure_array failures; /* no edge is in two */
} skipping;

static ik_id id_of_edge(const part_edit *site, uint32_t index)
{
    return site->body->edges.items[index].identity.id;
}

static index_array edges_not_skipped(const part_edit *site, const skipping *skips)
{
    index_array rest = {0};
    for (const uint32_t *index = skips->edges.items; index < skips->edges.items + skips->edges.count;
         index++) {
        bool is_skipped = false;
        for (uint32_t i = 0; i < skips->failures.count && !is_skipped; i++)
            is_skipped = has_index(&skips->failures.items[i].edges, id_of_edge(site, *index));
        if (!is_skipped)
            PUSH(site->work->scratch, rest, *index);
    }
    return rest;
}

/* False if that leaves the edges as they were. */
static bool skip_failed(const part_edit *site, skipping *skips, index_array *edges, blend_failure failure)
{
    index_array ids = failure.edges, rest = {0};
    failure.edges = (index_array){0};
    for (const uint32_t *index = edges->items; index < edges->items + edges->count; index++) {
        if (has_index(&ids, id_of_edge(site, *index)))
            PUSH(site->work->scratch, failure.edges, id_of_edge(site, *index));
        else
            PUSH(site->work->scratch, rest, *index);
    }
    *edges = rest;
    if (failure.edges.count)
        PUSH(site->work->scratch, skips->failures, failure);
    return failure.edges.count;
}

/* A run may have failed only for a neighbour's sake, so each is tried again with those that worked. */
static void retry_skipped(const part_edit *site, skipping *skips, blend_shape shape, blend_outcome *outcome)
{
    uint32_t tries = skips->failures.count > 1 ? RETRIED_EDGES / site->body->edges.count : 0;
    shape.effort = &(blend_effort){0};
    for (uint32_t i = skips->failures.count;
         i-- > 0 && tries-- > 0 && shape.effort->spent < RETRIED_SECTIONS;) {
        index_array *ids = &skips->failures.items[i].edges, failed = *ids;
        ids->count = 0;
        blend_outcome tried = blend_in_stages(site->work, site->body, edges_not_skipped(site, skips), &shape);
        if (tried.failures.count)
            *ids = failed;
        else
            *outcome = tried;
    }
}

static void report_skipped(const part_edit *site, blend_call *call, blend_failure_array failures)
{
    for (const blend_failure *failure = failures.items; failure < failures.items + failures.count;
         failure++) {
        if (!failure->edges.count)
            continue;
        char names[EDGES_TEXT_BYTES], where[PLACE_TEXT_BYTES];
        name_edges(failure->edges, names);
        describe_edit_flaw(site, &failure->flaw, where);
        note_failed_edges(call, failure->edges);
        job_report(site->work, IK_SEVERITY_ERROR, "blend-skipped", NOWHERE, "cannot %s %s: %s; left sharp",
                   call->verb, names, where);
    }
}

/* Leaves in `edges` those that were blended, which may be none. */
static blend_outcome blend_or_skip(const part_edit *site, blend_call *call, index_array *edges,
                                   const blend_shape *shape)
{
    skipping skips = {.edges = *edges};
    blend_outcome outcome = {0};
    while (edges->count) {
        outcome = blend_in_stages(site->work, site->body, *edges, shape);
        if (!outcome.failures.count)
            break;
        bool has_skipped = false;
        for (uint32_t i = 0; i < outcome.failures.count && call->options.skips_failed; i++)
            has_skipped |= skip_failed(site, &skips, edges, outcome.failures.items[i]);
        if (!has_skipped) {
            report_skipped(site, call, skips.failures);
            give_up(site, call, *edges, shape, outcome.failures);
        }
    }
    retry_skipped(site, &skips, *shape, &outcome);
    report_skipped(site, call, skips.failures);
    *edges = edges_not_skipped(site, &skips);
    return outcome;
}

static void require_blendable(const part_edit *site, const blend_call *call, index_array edges)
{
    for (const uint32_t *index = site->chosen.items; index < site->chosen.items + site->chosen.count;
         index++) {
        if (has_index(&edges, *index))
            continue;
        const edge *line = &site->body->edges.items[*index];
        job_fail(site->work, IK_ERROR_GEOMETRY, "not-blendable", NOWHERE, "cannot %s the edge %u: %s",
                 call->verb, line->identity.id,
                 line->coedge == NONE || !line->span.curve  ? "it is no edge between faces"
                 : edge_is_free(site->body, *index)         ? "it has only one face"
                 : edge_is_non_manifold(site->body, *index) ? "more than two faces meet there"
                                                            : "its faces are tangent already");
    }
}

static void add_facts(blend_call *call, const part_edit *site, const ik_blend_result *more, uint32_t edges)
{
    call->facts.blended_edges += edges;
    call->facts.new_faces += more->new_faces;
    call->facts.patches += more->patches;
    call->facts.covered_edges += more->covered_edges;
    call->facts.deviation = greater(call->facts.deviation, more->deviation * site->scale);
    call->facts.worst_angle = greater(call->facts.worst_angle, more->worst_angle);
}

static void note_valleys(blend_call *call, const part_edit *site, index_array edges)
{
    if (site->model->instances.count < 2 && body_lumps(site->work->scratch, site->body).count < 2)
        return;
    for (uint32_t i = 0; i < edges.count; i++) {
        if (edge_convexity(site->body, edges.items[i]).kind == IK_CONVEXITY_CONVEX)
            continue;
        PUSH(job_interim(site->work), call->valleys, site->body->edges.items[edges.items[i]].identity.id);
        call->model = site->model;
    }
}

static bool blend_prepared_part(const part_edit *site, void *data, body *result)
{
    blend_call *call = data;
    blend_shape shape = call->shape;
    shape.scale = 1 / site->scale;
    shape.tolerance = call->options.tolerance / site->scale;
    shape.overflow = call->options.overflow;
    shape.effort = &(blend_effort){0};
    index_array edges = blendable_edges(site->work, site->body, call->has_ids ? &site->chosen : NULL);
    require_blendable(site, call, edges);
    if (edges.count &&
        largest_blend_size(&shape) < FINEST_BLEND_FRACTION * box3_diagonal(faces_rough_box(site->body)))
        job_fail(site->work, IK_ERROR_GEOMETRY, "blend-failed", NOWHERE,
                 "cannot %s: the %s is lost in the rounding of so large a body", call->verb, call->size_name);
    blend_outcome outcome = blend_or_skip(site, call, &edges, &shape);
    if (!edges.count)
        return false;
    add_facts(call, site, &outcome.facts, edges.count);
    note_valleys(call, site, edges);
    report_blemishes(site, outcome.blemishes, largest_blend_size(&shape));
    report_consumed_faces(site, edges, &outcome.body);
    *result = outcome.body;
    return true;
}

static bool blend_part(const part_edit *site, void *data, body *result)
{
    part_edit prepared = *site;
    body flattened = with_poles_flattened(site->work, site->body);
    prepared.body = &flattened;
    KEEP_ARRAY(site->work->scratch, prepared.chosen);
    for (uint32_t i = 0; i < site->chosen.count && flattened.edges.items != site->body->edges.items; i++) {
        prepared.chosen.items[i] =
            index_of_id(&flattened, OF_EDGE, site->body->edges.items[site->chosen.items[i]].identity.id);
        if (prepared.chosen.items[i] == NONE)
            return blend_prepared_part(site, data, result);
    }
    return blend_prepared_part(&prepared, data, result);
}

static void close_blends(job *work, void *data, uint32_t changed_parts)
{
    blend_call *call = data;
    if (!changed_parts)
        job_fail(work, IK_ERROR_GEOMETRY, "blend-failed", NOWHERE, "cannot %s: %s", call->verb,
                 call->facts.failed_edges ? "every edge failed"
                                          : "the model has no sharp edge between two faces");
    if (call->facts.covered_edges)
        job_report(
            work, IK_SEVERITY_WARNING, "edges-covered", NOWHERE,
            "%" PRIu64
            " edges or parts of edges are too short or too tightly curved for this %s; patches cover them",
            call->facts.covered_edges, call->size_name);
    if (call->model) {
        workshop_open(&call->shop, work);
        report_intrusions(&call->shop, call->model, call->valleys);
    }
}

static ik_status run_blend(const ik_context *context, const ik_model *model, id_choice edges, blend_call call,
                           const ik_blend_options *options, ik_model **result, ik_blend_result *facts)
{
    call.options.size = sizeof call.options;
    call.facts.size = sizeof call.facts;
    call.has_ids = edges.count;
    if (options)
        copy_sized_struct(&call.options, options);
    ik_status status =
        call.options.tolerance >= 0 && isfinite(call.options.tolerance) &&
                (unsigned)call.options.overflow <= IK_OVERFLOW_CLIFF
            ? edit_parts(context, model, edges, blend_part, close_blends, &call, result)
            : context_fail(context, IK_ERROR_ARGUMENT, "bad-argument",
                           "the tolerance is negative or not finite, or the overflow is unknown");
    workshop_release(&call.shop);
    if (facts)
        copy_sized_struct(facts, &call.facts);
    return status;
}

static const char *fillet_fault(const ik_fillet *fillet)
{
    if (!fillet->radius_count == (fillet->width == 0) || (fillet->radius_count && !fillet->radii))
        return "a fillet needs either radii or a width";
    if (fillet->section > IK_SECTION_G3 || fillet->section < IK_SECTION_CIRCLE)
        return "the section is unknown";
    if (fillet->radius_count >= UINT32_MAX)
        return "there are too many radii";
    double sum = fillet->width;
    for (size_t i = 0; i < fillet->radius_count; i++) {
        if (fillet->radii[i] < 0 || (fillet->radii[i] == 0 && i > 0 && i + 1 < fillet->radius_count))
            return "a radius is negative, or 0 between the ends";
        sum += fillet->radii[i];
    }
    return sum > 0 && isfinite(sum) ? NULL : "the size of a fillet must be finite and above 0";
}

ik_status ik_model_fillet(const ik_context *context, const ik_model *model, const ik_id *edges,
                          size_t edge_count, const ik_fillet *fillet, const ik_blend_options *options,
                          ik_model **result, ik_blend_result *facts)
{
    ik_fillet asked = {.size = sizeof asked};
    if (fillet)
        copy_sized_struct(&asked, fillet);
    const char *fault = fillet_fault(&asked);
    if (fault)
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument", "%s", fault);
    blend_call call = {.shape = {.rule = BY_RADIUS, asked.section, asked.radii, (uint32_t)asked.radius_count},
                       .verb = "fillet",
                       .size_name = "radius"};
    if (!asked.radius_count)
        call = (blend_call){.shape = {.rule = BY_WIDTH, asked.section, &asked.width, 1},
                            .verb = "fillet",
                            .size_name = "width"};
    return run_blend(context, model, (id_choice){OF_EDGE, edges, edge_count, false}, call, options, result,
                     facts);
}

ik_status ik_model_chamfer(const ik_context *context, const ik_model *model, const ik_id *edges,
                           size_t edge_count, const ik_chamfer *chamfer, const ik_blend_options *options,
                           ik_model **result, ik_blend_result *facts)
{
    ik_chamfer asked = {.size = sizeof asked};
    if (chamfer)
        copy_sized_struct(&asked, chamfer);
    asked.distances[1] = asked.distances[1] == 0 ? asked.distances[0] : asked.distances[1];
    if (!(asked.distances[0] > 0 && asked.distances[1] > 0 &&
          isfinite(asked.distances[0] + asked.distances[1])) ||
        (asked.first_face_count && !asked.first_faces))
        return context_fail(
            context, IK_ERROR_ARGUMENT, "bad-argument",
            "the distances of a chamfer must be finite and above 0, and its faces must be there");
    blend_call call = {.shape = {BY_DISTANCE, IK_SECTION_CIRCLE, asked.distances, 2,
                                 .first_faces = asked.first_faces,
                                 .first_face_count = asked.first_face_count},
                       .verb = "chamfer",
                       .size_name = "distance"};
    return run_blend(context, model, (id_choice){OF_EDGE, edges, edge_count, false}, call, options, result,
                     facts);
}
