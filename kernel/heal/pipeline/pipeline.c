#include "kernel/heal/pipeline/pipeline.h"

#include "kernel/base/parallel.h"
#include "kernel/math/tolerances.h"
#include "kernel/query/measure/regions.h"
#include "kernel/topology/lumps.h"
#include "kernel/topology/shells.h"

enum {
    USUAL_STEPS = IK_STEP_SEW | IK_STEP_DUPLICATES | IK_STEP_SLIVERS | IK_STEP_SOLIDS,
    ALL_STEPS = 2 * IK_STEP_SOLIDS - 1,
    SEWING_ATTEMPTS = 3,
    /* Placed copies of open parts are sewn together only up to this many faces. */
    MOST_GATHERED_FACES = 200000
};

static const step_rule RULES[] = {
    {IK_STEP_SEW, sew_edges, false},           {IK_STEP_DUPLICATES, remove_duplicate_faces, false},
    {IK_STEP_SLIVERS, remove_slivers, false},  {IK_STEP_FILL_HOLES, replace_missing_faces, true},
    {IK_STEP_NON_MANIFOLD, join_cells, false}, {IK_STEP_REGIONS, keep_regions, false},
    {IK_STEP_TIGHTEN, tighten_edges, true},    {IK_STEP_SIMPLIFY, simplify_body, true},
    {IK_STEP_SOLIDS, make_solids, false}};

typedef struct outcome {
    repairer repair;
    const char *harm; /* why it was undone */
} outcome;

typedef struct step_run {
    pipeline *owner;
    const step_rule *rule;
    const double *scales;
    bool **chosen_regions;
    outcome *outcomes; /* for each part */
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

static uint32_t closed_sheets(job *work, const body *solid)
{
    const uint32_t *roots = body_closed_sheets(work, solid);
    uint32_t closed = 0;
    for (uint32_t i = 0; i < solid->faces.count; i++)
        closed += roots[i] == i;
    return closed;
}

static const char *find_harm(const step_rule *rule, const repairer *r, const body *before, const body *after)
{
    if (!(r->counts.farthest_move <= r->reach * (1 + ROUNDING_FRACTION)))
        return "it would move something farther than the tolerance allows";
    const char *fault = body_link_fault(r->work, after);
    if (fault)
        return fault;
    /* Splitting raises the count alone, and moving a vertex the length alone. */
    if (rule->step != IK_STEP_SEW && body_free_edge_count(after) > body_free_edge_count(before) &&
        body_free_length(after) > body_free_length(before) + r->reach)
        return "it would open the body";
    if (rule->step == IK_STEP_SIMPLIFY && closed_sheets(r->work, after) != closed_sheets(r->work, before))
        return "it would change the number of shells";
    fault = rule->moves_geometry ? body_fault(r->work->scratch, after) : NULL;
    return fault && !body_fault(r->work->scratch, before) ? fault : NULL;
}

static void run_on_part(job *work, void *data, uint32_t index)
{
    const step_run *run = data;
    part *this_part = &run->owner->draft.parts.items[index];
    outcome *result = &run->outcomes[index];
    if (!this_part->body.faces.count)
        return;
    repairer fresh = repairer_for(work, &this_part->body, &run->owner->options,
                                  run->scales[index] > 0 ? run->scales[index] : 1);
    fresh.is_declared_solid = this_part->is_declared_solid;
    fresh.chosen_regions = run->chosen_regions ? run->chosen_regions[index] : NULL;
    /* Gaps that meet at a vertex add up, and then narrower sewing may still be allowed. */
    for (int attempt = 0; attempt < (run->rule->step == IK_STEP_SEW ? SEWING_ATTEMPTS : 1); attempt++) {
        repairer r = fresh;
        body repaired = this_part->body;
        if (!run->rule->run(&r, &repaired))
            return;
        result->harm = find_harm(run->rule, &r, &this_part->body, &repaired);
        if (!result->harm) {
            result->repair = r;
            this_part->body = repaired;
            return;
        }
        fresh.tolerance = (fresh.tolerance > 0 ? fresh.tolerance : fresh.reach) / 2;
    }
}

static bool is_large_part(const void *data, uint32_t index)
{
    return ((const step_run *)data)->owner->draft.parts.items[index].body.faces.count >= LARGE_BODY_FACES;
}

static ik_census take_census(const ik_model *model)
{
    ik_census census = {.size = sizeof census};
    for (uint32_t i = 0; i < model->parts.count; i++) {
        const body *solid = &model->parts.items[i].body;
        double size = box3_diagonal(faces_rough_box(solid));
        census.faces += solid->faces.count;
        for (uint32_t k = 0; k < solid->edges.count; k++) {
            const edge *this_edge = &solid->edges.items[k];
            if (!this_edge->span.curve || this_edge->coedge == NONE)
                continue;
            census.edges++;
            census.free_edges += edge_is_free(solid, k);
            census.non_manifold_edges += edge_is_non_manifold(solid, k);
            census.tiny_edges += edge_is_tiny(solid, k, size);
            census.loosest_edge = greater(census.loosest_edge, this_edge->tolerance);
        }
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

static void run_step(pipeline *p, const step_rule *rule, ik_step_result *result)
{
    job *work = p->work;
    uint32_t count = p->draft.parts.count;
    step_run run = {p, rule, model_part_scales(work, &p->draft),
                    rule->step == IK_STEP_REGIONS ? choose_regions(p) : NULL,
                    NEW_ZEROED(work->scratch, outcome, count)};
    job_for_each_uneven(work, count, run_on_part, is_large_part, &run);
    const transform *placements = model_first_placements(work->scratch, &p->draft);
    for (uint32_t i = 0; i < count; i++) {
        const outcome *this_outcome = &run.outcomes[i];
        record(p, &this_outcome->repair, &placements[i], run.scales[i]);
        result->repairs += this_outcome->repair.repairs.count;
        result->farthest_move =
            greater(result->farthest_move, this_outcome->repair.counts.farthest_move * run.scales[i]);
        result->undone_parts += this_outcome->harm != NULL;
        if (this_outcome->harm && !p->is_trial)
            job_report(work, IK_SEVERITY_WARNING, "step-undone",
                       face_source(&p->draft.parts.items[i].body, 0),
                       "the step '%s' would leave this face's part worse: %s; undid it",
                       ik_heal_step_name(rule->step), this_outcome->harm);
    }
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

/* Open parts give up their place in the assembly only where together they close. */
static void sew_across_parts(pipeline *p, ik_step_result *result)
{
    job *work = p->work;
    bool *is_marked = NULL;
    uint64_t faces = 0;
    if (mark_parts(work->scratch, &p->draft, true, &is_marked, &faces) < 2 || faces > MOST_GATHERED_FACES)
        return;
    ik_model trial = model_draft(work->keep, &p->draft);
    uint32_t index = gather_parts(work, &trial, is_marked);
    body *whole = &trial.parts.items[index].body, loose = *whole;
    repairer r = repairer_for(work, whole, &p->options, 1);
    if (!sew_edges(&r, whole) || find_harm(RULES, &r, &loose, whole) ||
        closed_sheets(work, whole) <= closed_sheets(work, &loose))
        return;
    note_repair(&r, whole, DEFECT_SCATTERED_PARTS, FACES(0, NONE), whole->vertices.items[0].point, r.size, 0);
    p->draft = trial;
    transform identity = transform_identity();
    record(p, &r, &identity, 1);
    result->repairs += r.repairs.count;
    result->farthest_move = greater(result->farthest_move, r.counts.farthest_move);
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
        before = take_census(&p->draft);
    if (step == IK_STEP_NON_MANIFOLD) {
        bool *is_marked = NULL;
        uint64_t faces = 0;
        if (mark_parts(p->work->scratch, &p->draft, false, &is_marked, &faces) > 1)
            gather_parts(p->work, &p->draft, is_marked);
    }
    run_step(p, rule, &result);
    if (step == IK_STEP_SEW)
        sew_across_parts(p, &result);
    p->total.undone_steps += result.undone_parts > 0;
    if (p->options.on_step) {
        after = take_census(&p->draft);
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
                      {.size = sizeof(ik_heal_result), .free_edges_before = count_free_edges(model)}};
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
}
