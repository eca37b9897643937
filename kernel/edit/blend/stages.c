/* Blends that run into each other are not made at once. Where some are valleys and some ridges, one kind
 * comes first and the other rolls on it. Those of one kind are made in groups, each on the body as it was,
 * and the results are combined: what any ridge's blend takes away is gone, and what any valley's adds is
 * there. */
#include "kernel/boolean/boolean.h"
#include "kernel/edit/blend/runs.h"
#include "kernel/query/measure/regions.h"

enum { MOST_STAGED_EDGES = 4096, SPARE_SECTIONS = 100000, MOST_TRIES_OF_EFFORT = 6, MOST_ROUNDS_ASIDE = 6 };

static bool has_failed(const blend_outcome *outcome)
{
    return outcome->failures.count;
}

static bool is_within_allowance(const blend_effort *effort)
{
    return !effort->allowance || effort->spent + effort->overhead < effort->allowance;
}

static bool may_try_more(const blend_shape *shape)
{
    blend_effort *effort = shape->effort;
    effort->most = effort->most ? effort->most : SPARE_SECTIONS + MOST_TRIES_OF_EFFORT * effort->spent;
    return effort->spent < effort->most && is_within_allowance(effort);
}

static void add_outcome(job *work, blend_outcome *sum, const blend_outcome *more)
{
    sum->facts.new_faces += more->facts.new_faces;
    sum->facts.patches += more->facts.patches;
    sum->facts.covered_edges += more->facts.covered_edges;
    sum->facts.deviation = greater(sum->facts.deviation, more->facts.deviation);
    sum->facts.worst_angle = greater(sum->facts.worst_angle, more->facts.worst_angle);
    for (uint32_t i = 0; i < more->blemishes.count; i++)
        PUSH(work->keep, sum->blemishes, more->blemishes.items[i]);
}

/* A rail that is nowhere on its face may lean on the edge or not, and one way may work where the other fails.
 */
static blend_outcome blend_either_way(job *work, const body *solid, index_array edges,
                                      const blend_shape *shape)
{
    blend_outcome outcome = blend_body(work, solid, edges, shape);
    blend_shape other = *shape;
    for (other.overflow = IK_OVERFLOW_TRIM;
         has_failed(&outcome) && outcome.has_overruns && shape->overflow == IK_OVERFLOW_AUTOMATIC &&
         may_try_more(shape) && other.overflow <= IK_OVERFLOW_CLIFF;
         other.overflow++) {
        blend_outcome tried = other.overflow == IK_OVERFLOW_CLIFF || outcome.has_cliffs
                                  ? blend_body(work, solid, edges, &other)
                                  : outcome;
        if (!has_failed(&tried))
            return tried;
    }
    return outcome;
}

uint64_t count_new_faces(const body *solid)
{
    uint64_t count = 0;
    for (uint32_t i = 0; i < solid->faces.count; i++)
        count += !solid->faces.items[i].identity.id;
    return count;
}

body without_marks(job *work, const body *solid)
{
    body copy = *solid;
    KEEP_ARRAY(work->keep, copy.faces);
    for (uint32_t i = 0; i < copy.faces.count; i++)
        copy.faces.items[i].group = 0;
    return copy;
}

/* All the edges are of one kind. `result` is that of blending them at once, and stays if there is nothing to
 * part or that fails. */
static void blend_apart(job *work, const edge_runs *unmarked, const blend_shape *shape, blend_outcome *result)
{
    const body *solid = unmarked->solid;
    bool is_sheet = body_free_edge_count(solid);
    if ((is_sheet && (body_has_solid(solid) || !has_failed(result))) || !may_try_more(shape))
        return;
    edge_runs all = with_clashes(work, unmarked, result->rough_corners);
    uint32_t count = 0;
    const uint32_t *groups = group_runs(work, &all, &count);
    if (count < 2 || count > MOST_GROUPS_APART)
        return;
    blend_outcome parts[MOST_GROUPS_APART], sum = {0};
    for (uint32_t i = 0; i < count; i++) {
        parts[i] = blend_either_way(work, solid, edges_of_group(work, &all, groups, i + 1), shape);
        /* Where each group alone is too large for the body, or together they leave none of its faces, the
         * shape is one that nobody asked for. */
        if (has_failed(&parts[i]) || parts[i].is_oversized)
            return;
        add_outcome(work, &sum, &parts[i]);
    }
    flaw found = {0};
    sum.body = without_marks(work, &parts[0].body);
    for (uint32_t i = 1; i < count && !found.what; i++) {
        body both[] = {sum.body, without_marks(work, &parts[i].body)};
        sum.body = is_sheet ? overlap_blended_sheets(work, solid, both, blend_tolerance(shape, solid), &found)
                            : combine_bodies(work, all.ridge_count ? IK_BOOLEAN_INTERSECT : IK_BOOLEAN_UNION,
                                             &both[0], &both[1], 0, &found);
    }
    sum.body = finish_body(work, &sum.body, true, &found);
    check_blended_body(work, solid, shape, &sum.body, &found);
    if (!found.what && count_new_faces(&sum.body) < sum.body.faces.count)
        *result = sum;
}

index_array edges_with_ids_of(job *work, const body *before, index_array edges, const body *after)
{
    index_array ids = {0}, heirs = {0};
    for (uint32_t i = 0; i < edges.count; i++)
        PUSH(work->scratch, ids, before->edges.items[edges.items[i]].identity.id);
    for (uint32_t i = 0; i < after->edges.count; i++)
        if (has_index(&ids, after->edges.items[i].identity.id))
            PUSH(work->scratch, heirs, i);
    return heirs;
}

/* `all` has no runs unless they were needed, which they are after any failure that stages might mend. */
static blend_outcome blend_any_kinds(job *work, const body *solid, index_array edges,
                                     const blend_shape *shape, edge_runs *all)
{
    blend_outcome outcome = blend_either_way(work, solid, edges, shape);
    *all = (edge_runs){0};
    if ((!has_failed(&outcome) && !outcome.rough_corners.count) || edges.count > MOST_STAGED_EDGES)
        return outcome;
    *all = find_runs(work, solid, edges, shape);
    if (all->ridge_count == 0 || all->ridge_count == edges.count)
        blend_apart(work, all, shape, &outcome);
    return outcome;
}

/* Moves the edges that failed from one list to the other; false if there is none. */
static bool set_failed_aside(job *work, const body *solid, blend_failure_array failures, index_array *edges,
                             index_array *aside)
{
    index_array rest = {0};
    for (uint32_t i = 0; i < edges->count; i++) {
        bool has_failure = false;
        for (uint32_t k = 0; k < failures.count; k++)
            has_failure |=
                has_index(&failures.items[k].edges, solid->edges.items[edges->items[i]].identity.id);
        PUSH(work->scratch, *(has_failure ? aside : &rest), edges->items[i]);
    }
    bool has_moved = rest.count < edges->count;
    *edges = rest;
    return has_moved;
}

/* Carves the runs that fail, after the rest are blended. `result` is a failure, and stays if this fails. */
static void carve_failed(job *work, const body *solid, index_array edges, const blend_shape *shape,
                         blend_outcome *result)
{
    if (body_free_edge_count(solid) || shape->overflow == IK_OVERFLOW_CLIFF ||
        shape->effort->cuts >= MOST_CUTS)
        return;
    blend_outcome rest = *result;
    index_array carved = {0};
    for (int round = 0; has_failed(&rest); round++) {
        if (round == MOST_ROUNDS_ASIDE || !is_within_allowance(shape->effort) ||
            !set_failed_aside(work, solid, rest.failures, &edges, &carved))
            return;
        rest = edges.count ? blend_either_way(work, solid, edges, shape) : (blend_outcome){.body = *solid};
    }
    if (is_within_allowance(shape->effort) && carve_blends(work, solid, carved, shape, &rest))
        *result = rest;
}

static blend_outcome blend_stage(job *work, const body *solid, index_array edges, const blend_shape *shape,
                                 bool may_carve)
{
    blend_outcome outcome = blend_any_kinds(work, solid, edges, shape, &(edge_runs){0});
    if (has_failed(&outcome) && may_carve)
        carve_failed(work, solid, edges, shape, &outcome);
    return outcome;
}

/* Which runs of one kind wait for the rest. */
typedef enum waiting { ALL_WAIT, CROWDED_WAIT, NEIGHBOURS_WAIT, WAYS_TO_WAIT } waiting;

static const bool *choose_waiting(job *work, const edge_runs *all, const uint32_t *groups, waiting way,
                                  bool ridges)
{
    bool *is_chosen = NEW_ZEROED(work->scratch, bool, all->run_count),
         *waits = NEW_ZEROED(work->scratch, bool, all->run_count);
    for (uint32_t i = 0; i < all->edges.count; i++)
        is_chosen[all->runs[i]] |=
            (all->angles[i] > 0) == ridges && (way == ALL_WAIT || groups[all->runs[i]]);
    for (uint32_t i = 0; i < all->run_count; i++)
        for (uint32_t k = 0; k < all->run_count && is_chosen[i]; k++)
            waits[k] |= k == i || (way == NEIGHBOURS_WAIT && *relation_of(all, i, k) == CORNERED);
    return waits;
}

static bool blend_in_turn(job *work, const edge_runs *all, const bool *waits, const blend_shape *shape,
                          bool may_carve, blend_outcome *result)
{
    index_array stages[2] = {{0}};
    for (uint32_t i = 0; i < all->edges.count; i++)
        PUSH(work->scratch, stages[waits[all->runs[i]]], all->edges.items[i]);
    if (!stages[0].count || !stages[1].count || !may_try_more(shape))
        return false;
    blend_outcome first = blend_stage(work, all->solid, stages[0], shape, may_carve);
    if (has_failed(&first))
        return false;
    index_array heirs = edges_with_ids_of(work, all->solid, stages[1], &first.body),
                rest = blendable_edges(work, &first.body, &heirs);
    if (!rest.count)
        return false;
    blend_outcome second = blend_stage(work, &first.body, rest, shape, may_carve);
    if (has_failed(&second))
        return false;
    add_outcome(work, &second, &first);
    *result = second;
    return true;
}

blend_outcome blend_in_stages(job *work, const body *solid, index_array edges, const blend_shape *shape)
{
    edge_runs all;
    blend_outcome outcome = blend_any_kinds(work, solid, edges, shape, &all);
    if (!has_failed(&outcome) || !all.run_count)
        return outcome;
    uint32_t count = 0;
    const uint32_t *groups = group_runs(work, &all, &count);
    for (int i = 0; i < 2 * (count ? WAYS_TO_WAIT : 1); i++)
        if (blend_in_turn(work, &all, choose_waiting(work, &all, groups, (waiting)(i / 2), i % 2 == 0), shape,
                          false, &outcome))
            return outcome;
    carve_failed(work, solid, edges, shape, &outcome);
    for (int i = 0; i < 2 && has_failed(&outcome); i++)
        blend_in_turn(work, &all, choose_waiting(work, &all, groups, ALL_WAIT, i == 0), shape, true,
                      &outcome);
    return outcome;
}
