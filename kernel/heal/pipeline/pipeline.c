#include "kernel/heal/pipeline/pipeline.h"

#include "kernel/base/parallel.h"
#include "kernel/math/tolerances.h"
#include "kernel/query/measure/regions.h"
#include "kernel/topology/lumps.h"
#include "kernel/topology/shells.h"

enum {
    USUAL_STEPS = IK_STEP_SEW | IK_STEP_DUPLICATES | IK_STEP_SLIVERS | IK_STEP_SOLIDS,
    ALL_STEPS = 2 * IK_STEP_SOLIDS - 1,

    /* Placed copies of open parts are sewn together only up to this many faces. */
    MOST_GATHERED_FACES = 200000
};

static bool give_each_body_its_faces(repairer *r, body *solid)
{
    bool has_changed = remove_duplicate_faces(r, solid);
    return copy_shared_walls(r, solid) || has_changed;
}

static const step_rule RULES[] = {{IK_STEP_SEW, sew_edges, false, false},
                                  {IK_STEP_DUPLICATES, give_each_body_its_faces, false, false},
                                  {IK_STEP_SLIVERS, remove_slivers, false, false},
                                  {IK_STEP_FILL_HOLES, replace_missing_faces, true, true},
                                  {IK_STEP_NON_MANIFOLD, join_cells, false, false},
                                  {IK_STEP_REGIONS, keep_regions, false, true},
                                  {IK_STEP_TIGHTEN, tighten_edges, true, false},
                                  {IK_STEP_SIMPLIFY, simplify_body, true, false},
                                  {IK_STEP_SOLIDS, make_solids, false, true}};

typedef struct step_run {
    pipeline *owner;
    const step_rule *rule;
    const double *scales;
    bool **chosen_regions; /* these two by part */
    bool *has_changed;
    ARRAY(outcome) outcomes; /* in the order of the parts */
} step_run;

const char *read_heal_options(const ik_heal_options *options, ik_heal_options *result)
{
    *result = (ik_heal_options){.size = sizeof *result};
    if (options)
        copy_sized_struct(result, options);
    if (!(result->tolerance >= 0 && result->max_tolerance >= 0 &&
          isfinite(result->tolerance + result->max_tolerance)))
        return "a tolerance is negative or not finite";
    if ((result->added_steps | result->skipped_steps) & ~(uint32_t)ALL_STEPS)
        return "a step of healing is unknown";
    return result->region_count && !result->regions ? "the list of regions is missing" : NULL;
}

static void run_on_body(job *work, void *data, uint32_t index)
{
    const step_run *run = data;
    outcome *result = &run->outcomes.items[index];
    double scale = run->scales[result->part];
    repairer fresh = repairer_for(work, result->body, &run->owner->options, scale > 0 ? scale : 1);
    fresh.is_declared_solid = run->owner->draft.parts.items[result->part].is_declared_solid;
    fresh.chosen_regions = run->chosen_regions ? run->chosen_regions[result->part] : NULL;
    try_step(run->rule, fresh, result);
}

static bool is_large_body(const void *data, uint32_t index)
{
    return ((const step_run *)data)->outcomes.items[index].body->faces.count >= LARGE_BODY_FACES;
}

static void split_part(job *work, void *data, uint32_t index)
{
    const step_run *run = data;
    const pipeline *p = run->owner;
    const body *whole = &p->draft.parts.items[index].body;
    if (p->pieces.items[index].count || !whole->faces.count)
        return;
    double reach = greater(p->options.tolerance, p->options.max_tolerance) /
                   (run->scales[index] > 0 ? run->scales[index] : 1);
    p->pieces.items[index] = split_into_pieces(work, whole, reach);
    if (!p->pieces.items[index].count)
        PUSH(work->keep, p->pieces.items[index], *whole);
}

/* A part of one piece has its wires and points in that. */
static void rejoin_part(job *work, void *data, uint32_t index)
{
    const step_run *run = data;
    body_array pieces = run->owner->pieces.items[index];
    body *whole = &run->owner->draft.parts.items[index].body;
    const slice_healing *slice = run->owner->slice;
    bool is_one_piece = pieces.count == 1 && !(slice && slice->is_fragment[index]);
    if (run->has_changed[index])
        *whole = is_one_piece ? pieces.items[0] : join_pieces(work, pieces, whole);
}

static bool is_large_part(const void *data, uint32_t index)
{
    return ((const step_run *)data)->owner->draft.parts.items[index].body.faces.count >= LARGE_BODY_FACES;
}

static void find_pieces(step_run *run)
{
    pipeline *p = run->owner;
    while (p->pieces.count < p->draft.parts.count)
        PUSH(p->work->scratch, p->pieces, (body_array){0});
    job_for_each_uneven(p->work, p->draft.parts.count, split_part, is_large_part, run);
}

body_array pipeline_pieces(pipeline *p, uint32_t part_index)
{
    if (part_index >= p->pieces.count ||
        (!p->pieces.items[part_index].count && p->draft.parts.items[part_index].body.faces.count))
        find_pieces(&(step_run){.owner = p, .scales = model_part_scales(p->work, &p->draft)});
    return p->pieces.items[part_index];
}

static void count_piece(ik_census *census, const body *solid)
{
    double size = box3_diagonal(faces_rough_box(solid));
    census->faces += solid->faces.count;
    for (uint32_t k = 0; k < solid->edges.count; k++) {
        const edge *this_edge = &solid->edges.items[k];
        if (!this_edge->span.curve || this_edge->coedge == NONE)
            continue;
        census->edges++;
        census->free_edges += edge_is_free(solid, k);
        census->non_manifold_edges += edge_is_non_manifold(solid, k);
        census->tiny_edges += edge_is_tiny(solid, k, size);
        census->loosest_edge = greater(census->loosest_edge, this_edge->tolerance);
    }
}

static ik_census take_census(pipeline *p)
{
    ik_census census = {.size = sizeof census};
    for (uint32_t i = 0; i < p->draft.parts.count; i++) {
        body_array pieces = pipeline_pieces(p, i);
        for (uint32_t k = 0; k < pieces.count; k++)
            count_piece(&census, &pieces.items[k]);
    }
    return census;
}

static void record(pipeline *p, const repairer *r, const transform *placement, double scale)
{
    ik_heal_result *total = &p->total;
    total->sewn_edges += r->counts.sewn_edges;
    total->split_edges += r->counts.split_edges;
    total->collapsed_edges += r->counts.collapsed_edges;
    total->removed_faces += r->counts.removed_faces;
    total->filled_holes += r->counts.filled_holes;
    total->added_area += r->counts.added_area * square(scale);
    total->removed_area += r->counts.removed_area * square(scale);
    total->widest_gap = greater(total->widest_gap, r->counts.widest_gap * scale);
    total->farthest_move = greater(total->farthest_move, r->counts.farthest_move * scale);
    uint32_t first = p->draft.repairs.count;
    place_findings(p->work->keep, &p->draft.repairs, r->repairs, placement);
    for (uint32_t i = first; i < p->draft.repairs.count && !p->is_trial; i++)
        report_repair(p->work, &p->draft.repairs.items[i]);
}

/* Regions are numbered through the lumps of all parts. */
static bool **choose_regions(pipeline *p)
{
    job *work = p->work;
    if (!p->options.region_count)
        return NULL;
    bool **chosen = NEW_ARRAY(work->scratch, bool *, p->draft.parts.count);
    size_t found = 0, first = 1;
    for (uint32_t i = 0; i < p->draft.parts.count; i++) {
        body cells = body_with_regions(work, &p->draft.parts.items[i].body, NULL);
        lump_array lumps = body_lumps(work->scratch, &cells);
        chosen[i] = NEW_ZEROED(work->scratch, bool, lumps.count);
        for (size_t k = 0; k < p->options.region_count; k++) {
            size_t number = p->options.regions[k];
            if (number >= first && number < first + lumps.count)
                found += chosen[i][number - first] = lumps.items[number - first].is_solid;
        }
        first += lumps.count;
    }
    if (found < p->options.region_count)
        job_fail(work, IK_ERROR_ARGUMENT, "unknown-region", NOWHERE,
                 "a chosen region is not one of the model's closed cells, which are among its %zu bodies",
                 first - 1);
    return chosen;
}

static void list_bodies(step_run *run)
{
    pipeline *p = run->owner;
    for (uint32_t i = 0; i < p->draft.parts.count; i++) {
        body *whole = &p->draft.parts.items[i].body;
        body_array bodies =
            run->rule->takes_whole_part ? (body_array){whole, !body_is_empty(whole), 1} : p->pieces.items[i];
        for (uint32_t k = 0; k < bodies.count; k++)
            PUSH(p->work->scratch, run->outcomes, (outcome){.part = i, .body = &bodies.items[k]});
    }
}

static void list_first_faces(const step_run *run)
{
    const pipeline *p = run->owner;
    for (uint32_t i = p->slice->first_faces.count; i < run->outcomes.count; i++)
        PUSH(p->work->scratch, p->slice->first_faces, run->outcomes.items[i].body->faces.items->attributes);
}

static void record_in_slice(const step_run *run, const outcome *done)
{
    const pipeline *p = run->owner;
    topic about = {TOPIC_HEALING + (uint32_t)(run->rule - RULES),
                   p->slice->first_faces.items[done - run->outcomes.items]};
    job_set_topic(p->work, about.stage, about.face);
    p->slice->undone_steps |= done->harm ? run->rule->step : 0;
    if (done->repair.counts.removed_area != 0)
        PUSH(p->work->keep, p->slice->removals,
             (area_removal){about, done->repair.counts.removed_area * square(run->scales[done->part])});
}

static void run_step(pipeline *p, const step_rule *rule, ik_step_result *result)
{
    job *work = p->work;
    uint32_t count = p->draft.parts.count, last_undone = NONE;
    step_run run = {p, rule, model_part_scales(work, &p->draft),
                    rule->step == IK_STEP_REGIONS ? choose_regions(p) : NULL,
                    .has_changed = NEW_ZEROED(work->scratch, bool, count)};
    if (!rule->takes_whole_part)
        find_pieces(&run);
    list_bodies(&run);
    if (p->slice)
        list_first_faces(&run);
    job_for_each_uneven(work, run.outcomes.count, run_on_body, is_large_body, &run);
    const transform *placements = model_first_placements(work->scratch, &p->draft);
    for (const outcome *done = run.outcomes.items; done < run.outcomes.items + run.outcomes.count; done++) {
        double scale = run.scales[done->part];
        if (p->slice)
            record_in_slice(&run, done);
        record(p, &done->repair, &placements[done->part], scale);
        run.has_changed[done->part] |= done->has_changed;
        result->repairs += done->repair.repairs.count;
        result->farthest_move = greater(result->farthest_move, done->repair.counts.farthest_move * scale);
        result->undone_parts += done->harm && done->part != last_undone;
        last_undone = done->harm ? done->part : last_undone;
        if (done->harm && !p->is_trial)
            job_report(work, IK_SEVERITY_WARNING, "step-undone",
                       done->body->faces.count ? face_source(done->body, 0) : NOWHERE,
                       "the step '%s' would leave this face's part worse: %s; undid it",
                       ik_heal_step_name(rule->step), done->harm);
    }
    if (!rule->takes_whole_part)
        job_for_each_uneven(work, count, rejoin_part, is_large_part, &run);
    for (uint32_t i = 0; i < p->pieces.count && rule->takes_whole_part; i++)
        if (run.has_changed[i] && rule->step != IK_STEP_SOLIDS)
            p->pieces.items[i] = (body_array){0};
}

/* Marks the placed parts with faces, or only those with free edges. Gives their number of instances. */
static uint32_t mark_parts(arena *scratch, const ik_model *model, bool only_open, bool **is_marked,
                           uint64_t *faces)
{
    *is_marked = NEW_ZEROED(scratch, bool, model->parts.count);
    bool *is_seen = NEW_ZEROED(scratch, bool, model->parts.count);
    uint32_t instances = 0;
    for (uint32_t i = 0; i < model->instances.count; i++) {
        uint32_t index = model->instances.items[i].part;
        const body *solid = &model->parts.items[index].body;
        if (!is_seen[index])
            (*is_marked)[index] = only_open ? body_free_edge_count(solid) > 0 : solid->faces.count > 0;
        is_seen[index] = true;
        instances += (*is_marked)[index];
        *faces += (*is_marked)[index] ? solid->faces.count : 0;
    }
    return instances;
}

bool tries_sewing_across(uint64_t instances, uint64_t faces)
{
    return instances > 1 && faces <= MOST_GATHERED_FACES;
}

/* Open parts give up their place in the assembly only where together they close. */
static void sew_across_parts(pipeline *p, ik_step_result *result)
{
    job *work = p->work;
    bool *is_marked = NULL;
    uint64_t faces = 0;
    uint32_t instances = mark_parts(work->scratch, &p->draft, true, &is_marked, &faces);
    if (p->slice)
        p->slice->is_open = COPY_ARRAY(work->keep, bool, is_marked, p->draft.parts.count);
    if (p->slice || !tries_sewing_across(instances, faces))
        return;
    pipeline trial = pipeline_begin(work, &p->draft, &p->options);
    trial.is_trial = true;
    uint32_t index = gather_parts(work, &trial.draft, is_marked);
    body loose = trial.draft.parts.items[index].body;
    step_run run = {&trial, RULES, model_part_scales(work, &trial.draft),
                    .has_changed = NEW_ZEROED(work->scratch, bool, index + 1)};
    ADD_ITEMS(work->scratch, trial.pieces, index + 1);
    trial.pieces.items[index] = (body_array){0};
    split_part(work, &run, index);
    for (uint32_t i = 0; i < trial.pieces.items[index].count; i++)
        PUSH(work->scratch, run.outcomes,
             (outcome){.part = index, .body = &trial.pieces.items[index].items[i]});
    job_for_each_uneven(work, run.outcomes.count, run_on_body, is_large_body, &run);
    run.has_changed[index] = true;
    rejoin_part(work, &run, index);
    const body *whole = &trial.draft.parts.items[index].body;
    if (count_closed_sheets(work, whole) <= count_closed_sheets(work, &loose))
        return;
    p->draft = trial.draft;
    p->pieces.count = 0;
    repairer gathering = {.work = work};
    note_repair(&gathering, whole, DEFECT_SCATTERED_PARTS, FACES(0, NONE), whole->vertices.items[0].point,
                box3_diagonal(faces_rough_box(whole)), 0);
    PUSH(work->scratch, run.outcomes, (outcome){.repair = gathering});
    transform unmoved = transform_identity();
    for (const outcome *done = run.outcomes.items; done < run.outcomes.items + run.outcomes.count; done++) {
        record(p, &done->repair, &unmoved, 1);
        result->repairs += done->repair.repairs.count;
        result->farthest_move = greater(result->farthest_move, done->repair.counts.farthest_move);
    }
}

const step_rule *pipeline_rule(ik_heal_step step)
{
    const step_rule *rule = RULES;
    while (rule->step != step)
        rule++;
    return rule;
}

void pipeline_apply(pipeline *p, const step_rule *rule)
{
    ik_heal_step step = rule->step;
    ik_census before = {0}, after = {0};
    ik_step_result result = {.size = sizeof result, .step = step, .before = &before, .after = &after};
    if (p->options.on_step)
        before = take_census(p);
    if (step == IK_STEP_NON_MANIFOLD) {
        bool *is_marked = NULL;
        uint64_t faces = 0;
        if (mark_parts(p->work->scratch, &p->draft, false, &is_marked, &faces) > 1) {
            gather_parts(p->work, &p->draft, is_marked);
            p->pieces.count = 0;
        }
    }
    run_step(p, rule, &result);
    if (step == IK_STEP_SEW)
        sew_across_parts(p, &result);
    p->total.undone_steps += result.undone_parts > 0;
    if (p->options.on_step) {
        after = take_census(p);
        p->options.on_step(&result, p->options.user_data);
    }
}

static uint64_t count_free_edges(const ik_model *model)
{
    uint64_t count = 0;
    for (uint32_t i = 0; i < model->parts.count; i++)
        count += body_free_edge_count(&model->parts.items[i].body);
    return count;
}

pipeline pipeline_begin(job *work, const ik_model *model, const ik_heal_options *options)
{
    return (pipeline){work,
                      model_draft(work->keep, model),
                      *options,
                      false,
                      {.size = sizeof(ik_heal_result), .free_edges_before = count_free_edges(model)},
                      {0},
                      NULL};
}

/* Wires and points touch no face, so they need none of the steps' checks. */
static void remove_repeated_wires(pipeline *p)
{
    const transform *placements = NULL;
    for (uint32_t i = 0; i < p->draft.parts.count; i++) {
        repairer r = {.work = p->work};
        if (!remove_duplicate_wires(&r, &p->draft.parts.items[i].body))
            continue;
        placements = placements ? placements : model_first_placements(p->work->scratch, &p->draft);
        record(p, &r, &placements[i], 1);
        p->total.removed_wires += r.repairs.count;
    }
}

void pipeline_run(pipeline *p)
{
    uint32_t steps = (USUAL_STEPS | p->options.added_steps) & ~p->options.skipped_steps;
    if (steps & IK_STEP_DUPLICATES)
        remove_repeated_wires(p);
    for (const step_rule *rule = RULES; rule < RULES + COUNT_OF(RULES); rule++)
        if (steps & rule->step && !(rule->step == IK_STEP_SOLIDS && p->options.defer_solids))
            pipeline_apply(p, rule);
    for (uint32_t i = 0; i < p->draft.parts.count && !(steps & IK_STEP_SOLIDS); i++)
        body_leave_as_sheets(p->work->keep, &p->draft.parts.items[i].body);
    p->total.free_edges = count_free_edges(&p->draft);
    const double *scales = model_part_scales(p->work, &p->draft);
    for (uint32_t i = 0; i < p->draft.parts.count; i++)
        p->total.added_area +=
            area_of_new_faces(p->work->scratch, &p->draft.parts.items[i].body) * square(scales[i]);
}
