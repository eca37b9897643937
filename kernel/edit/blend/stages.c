/* Blends that run into each other are not made at once. Where some are valleys and some ridges, one kind
 * comes first and the other rolls on it. Those of one kind are made in groups, each on the body as it was,
 * and the results are combined: what any ridge's blend takes away is gone, and what any valley's adds is
 * there. */
#include "kernel/boolean/boolean.h"
#include "kernel/edit/blend/blender.h"
#include "kernel/edit/check.h"
#include "kernel/query/convexity.h"
#include "kernel/topology/shells.h"

enum {
    MOST_GROUPS_APART = 4,
    NEARNESS_PLACES = 5,
    MOST_STAGED_EDGES = 4096,
    SPARE_SECTIONS = 100000,
    MOST_TRIES_OF_EFFORT = 6
};

/* The chosen edges, in runs that continue each other. */
typedef struct edge_runs {
    const body *solid;
    index_array rough_corners; /* vertices at which runs had better be blended apart */
    index_array edges;
    uint32_t *runs; /* by chosen edge */
    uint32_t run_count;
    double *breadths;
} edge_runs;

static bool has_failed(const blend_outcome *outcome)
{
    return outcome->failures.count;
}

static bool may_try_more(const blend_shape *shape)
{
    blend_effort *effort = shape->effort;
    effort->most = effort->most ? effort->most : SPARE_SECTIONS + MOST_TRIES_OF_EFFORT * effort->spent;
    return effort->spent < effort->most;
}

static edge_runs find_runs(job *work, const body *solid, index_array edges, const blend_shape *shape)
{
    edge_runs found = {solid, .edges = edges, .breadths = NEW_ARRAY(work->scratch, double, edges.count)};
    edge_choice choice = begin_edge_choice(work, solid, &edges);
    uint32_t *numbers = NEW_ZEROED(work->scratch, uint32_t, solid->edges.count);
    disjoint_sets runs = sets_make(work->scratch, edges.count);
    for (uint32_t i = 0; i < edges.count; i++) {
        numbers[edges.items[i]] = i + 1;
        found.breadths[i] = blend_breadth(shape, edge_convexity(solid, edges.items[i]).sharpest);
    }
    for (uint32_t i = 0; i < 2 * edges.count; i++) {
        uint32_t next = continuing_half(&choice, solid->edges.items[edges.items[i / 2]].coedge, (int)(i % 2));
        if (next != NONE && numbers[half_edge(solid, next)])
            sets_unite(&runs, i / 2, numbers[half_edge(solid, next)] - 1, false);
    }
    found.run_count = sets_number(work->scratch, &runs, &found.runs);
    return found;
}

static uint32_t shared_vertex(const edge *a, const edge *b)
{
    for (int i = 0; i < 4; i++)
        if (a->vertices[i / 2] == b->vertices[i % 2])
            return a->vertices[i / 2];
    return NONE;
}

static bool comes_within(const body *solid, const edge *from, const edge *to, double reach)
{
    const trim *path = &solid->coedges.items[to->coedge].trim;
    for (int i = 0; i < NEARNESS_PLACES; i++) {
        vec3 point = span_point(from->span, (i + 0.5) / NEARNESS_PLACES);
        if (trim_may_reach(path, point, reach) && trim_nearest(path, point).distance < reach)
            return true;
    }
    return false;
}

/* The later outweighs the earlier. */
typedef enum relation { APART, CROWDED, CORNERED, CLASHING } relation;

/* By pair of runs. */
static relation *relate_runs(job *work, const edge_runs *all)
{
    relation *relations = NEW_ZEROED(work->scratch, relation, (size_t)all->run_count * all->run_count);
    box3 *boxes = NEW_ARRAY(work->scratch, box3, all->edges.count);
    for (uint32_t i = 0; i < all->edges.count; i++) {
        const trim *path =
            &all->solid->coedges.items[all->solid->edges.items[all->edges.items[i]].coedge].trim;
        boxes[i] = box3_grown(trim_box(path), trim_slack(path) + all->breadths[i]);
    }
    box_tree tree = box_tree_make(work->scratch, boxes, all->edges.count);
    for (uint32_t i = 0; i < all->edges.count; i++) {
        job_poll(work);
        FOR_EACH_OVERLAP (k, &tree, &boxes[i]) {
            const edge *a = &all->solid->edges.items[all->edges.items[i]],
                       *c = &all->solid->edges.items[all->edges.items[k]];
            relation *known = &relations[(size_t)all->runs[i] * all->run_count + all->runs[k]];
            uint32_t corner = shared_vertex(a, c);
            if (corner != NONE && all->runs[i] != all->runs[k])
                *known = *known == CLASHING || has_index(&all->rough_corners, corner) ? CLASHING : CORNERED;
            else if (*known == APART && all->runs[i] != all->runs[k] &&
                     comes_within(all->solid, a, c, all->breadths[i] + all->breadths[k]))
                *known = CROWDED;
        }
    }
    return relations;
}

/* The group of each run, from 1, so that crowded runs are in different ones; 0 for a run that has room. */
static uint32_t *group_runs(job *work, const edge_runs *all, const relation *relations, uint32_t *group_count)
{
    uint32_t count = all->run_count, *groups = NEW_ZEROED(work->scratch, uint32_t, count);
    *group_count = 0;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t taken = 0, near = 0;
        for (uint32_t k = 0; k < count; k++) {
            relation one = relations[(size_t)i * count + k], other = relations[(size_t)k * count + i];
            taken |= one == CROWDED || other == CROWDED || one == CLASHING ? 1U << groups[k] : 0;
            near = one == CORNERED && groups[k] && !near ? groups[k] : near;
        }
        uint32_t group = taken && near && !(taken & 1U << near) ? near : taken != 0;
        while (group && taken & 1U << group && group <= MOST_GROUPS_APART)
            group++;
        groups[i] = group;
        *group_count = group > *group_count ? group : *group_count;
    }
    return groups;
}

/* A run with room is in the first group, and in each that it shares a corner with. */
static index_array edges_of_group(job *work, const edge_runs *all, const relation *relations,
                                  const uint32_t *groups, uint32_t group)
{
    index_array edges = {0};
    for (uint32_t i = 0; i < all->edges.count; i++) {
        uint32_t run = all->runs[i];
        bool is_in = groups[run] == group || (!groups[run] && group == 1);
        for (uint32_t k = 0; k < all->run_count && !groups[run]; k++)
            is_in |= groups[k] == group && relations[(size_t)run * all->run_count + k] == CORNERED;
        if (is_in)
            PUSH(work->scratch, edges, all->edges.items[i]);
    }
    return edges;
}

static void add_blend_facts(ik_blend_result *sum, const ik_blend_result *more)
{
    sum->new_faces += more->new_faces;
    sum->patches += more->patches;
    sum->covered_edges += more->covered_edges;
    sum->deviation = greater(sum->deviation, more->deviation);
    sum->worst_angle = greater(sum->worst_angle, more->worst_angle);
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

static body without_marks(body solid)
{
    for (uint32_t i = 0; i < solid.faces.count; i++)
        solid.faces.items[i].group = 0;
    return solid;
}

/* All the edges are of one kind. `result` is that of blending them at once, and stays if there is nothing to
 * part or that fails. */
static bool blend_apart(job *work, const body *solid, index_array edges, const blend_shape *shape,
                        bool is_convex, blend_outcome *result)
{
    if (body_free_edge_count(solid) || edges.count < 2 || edges.count > MOST_STAGED_EDGES ||
        !may_try_more(shape))
        return false;
    edge_runs all = find_runs(work, solid, edges, shape);
    all.rough_corners = result->rough_corners;
    const relation *relations = relate_runs(work, &all);
    uint32_t count = 0;
    const uint32_t *groups = group_runs(work, &all, relations, &count);
    if (count < 2 || count > MOST_GROUPS_APART)
        return false;
    blend_outcome parts[MOST_GROUPS_APART], sum = {0};
    for (uint32_t i = 0; i < count; i++) {
        parts[i] = blend_either_way(work, solid, edges_of_group(work, &all, relations, groups, i + 1), shape);
        /* Where each group alone is too large for the body, together they would leave a shape that nobody
         * asked for. */
        if (has_failed(&parts[i]) || parts[i].is_oversized)
            return false;
        add_blend_facts(&sum.facts, &parts[i].facts);
    }
    flaw found = {0};
    sum.body = without_marks(parts[0].body);
    for (uint32_t i = 1; i < count && !found.what; i++)
        sum.body = combine_bodies(work, is_convex ? IK_BOOLEAN_INTERSECT : IK_BOOLEAN_UNION, &sum.body,
                                  (body[]){without_marks(parts[i].body)}, 0, &found);
    sum.body = finish_body(work, &sum.body, true, &found);
    sum.body = checked_body(work, &sum.body, (expectation){largest_blend_size(shape), true, true}, &found);
    if (found.what || !sum.body.faces.count)
        return false;
    *result = sum;
    return true;
}

/* The edges of a later body that are what is left of these, with those that continue them. */
static index_array heirs_of(job *work, const body *before, index_array edges, const body *after)
{
    index_array ids = {0}, heirs = {0};
    for (uint32_t i = 0; i < edges.count; i++)
        PUSH(work->scratch, ids, before->edges.items[edges.items[i]].identity.id);
    for (uint32_t i = 0; i < after->edges.count; i++)
        if (has_index(&ids, after->edges.items[i].identity.id))
            PUSH(work->scratch, heirs, i);
    return blendable_edges(work, after, &heirs);
}

static bool blend_any_kinds(job *work, const body *solid, index_array edges, const blend_shape *shape,
                            blend_outcome *result)
{
    uint32_t ridges = 0;
    for (uint32_t i = 0; i < edges.count; i++)
        ridges += edge_convexity(solid, edges.items[i]).sharpest > 0;
    *result = blend_either_way(work, solid, edges, shape);
    if ((has_failed(result) || result->rough_corners.count) && (ridges == 0 || ridges == edges.count))
        blend_apart(work, solid, edges, shape, ridges, result);
    return !has_failed(result);
}

/* Which runs of one kind wait for the rest. */
typedef enum waiting { ALL_WAIT, CROWDED_WAIT, NEIGHBOURS_WAIT, WAYS_TO_WAIT } waiting;

static const bool *choose_waiting(job *work, const edge_runs *all, const relation *relations,
                                  const uint32_t *groups, waiting way, bool ridges)
{
    bool *is_chosen = NEW_ZEROED(work->scratch, bool, all->run_count),
         *waits = NEW_ZEROED(work->scratch, bool, all->run_count);
    for (uint32_t i = 0; i < all->edges.count; i++)
        is_chosen[all->runs[i]] |= (edge_convexity(all->solid, all->edges.items[i]).sharpest > 0) == ridges &&
                                   (way == ALL_WAIT || groups[all->runs[i]]);
    for (uint32_t i = 0; i < all->run_count; i++)
        for (uint32_t k = 0; k < all->run_count && is_chosen[i]; k++)
            waits[k] |=
                k == i || (way == NEIGHBOURS_WAIT && relations[(size_t)i * all->run_count + k] == CORNERED);
    return waits;
}

static bool blend_in_turn(job *work, const edge_runs *all, const bool *waits, const blend_shape *shape,
                          blend_outcome *result)
{
    index_array stages[2] = {{0}};
    for (uint32_t i = 0; i < all->edges.count; i++)
        PUSH(work->scratch, stages[waits[all->runs[i]]], all->edges.items[i]);
    blend_outcome first, second;
    if (!stages[0].count || !stages[1].count || !may_try_more(shape) ||
        !blend_any_kinds(work, all->solid, stages[0], shape, &first))
        return false;
    index_array rest = heirs_of(work, all->solid, stages[1], &first.body);
    if (!rest.count || !blend_any_kinds(work, &first.body, rest, shape, &second))
        return false;
    add_blend_facts(&second.facts, &first.facts);
    *result = second;
    return true;
}

blend_outcome blend_in_stages(job *work, const body *solid, index_array edges, const blend_shape *shape)
{
    blend_outcome outcome;
    if (blend_any_kinds(work, solid, edges, shape, &outcome) || edges.count > MOST_STAGED_EDGES)
        return outcome;
    edge_runs all = find_runs(work, solid, edges, shape);
    uint32_t count = 0;
    const relation *relations = relate_runs(work, &all);
    const uint32_t *groups = group_runs(work, &all, relations, &count);
    for (int i = 0; i < 2 * (count ? WAYS_TO_WAIT : 1); i++)
        if (blend_in_turn(work, &all,
                          choose_waiting(work, &all, relations, groups, (waiting)(i / 2), i % 2 == 0), shape,
                          &outcome))
            break;
    return outcome;
}
