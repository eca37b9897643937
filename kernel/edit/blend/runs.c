#include "kernel/edit/blend/runs.h"

#include "kernel/query/convexity.h"

enum { NEARNESS_PLACES = 5 };

static bool share_vertex(const edge *a, const edge *b)
{
    for (int i = 0; i < 4; i++)
        if (a->vertices[i / 2] == b->vertices[i % 2])
            return true;
    return false;
}

static bool comes_within(const body *solid, const edge *from, const edge *to, double reach)
{
    const trim *path = &solid->coedges.items[to->coedge].trim;
    for (int i = 0; i < NEARNESS_PLACES; i++) {
        vec3 point = span_point(from->span, (i + 0.5) / NEARNESS_PLACES);
        if (trim_is_within(path, point, reach))
            return true;
    }
    return false;
}

static void relate_runs(job *work, edge_runs *all, const blend_shape *shape)
{
    const body *solid = all->solid;
    uint32_t count = all->edges.count;
    all->relations = NEW_ZEROED(work->scratch, relation, (size_t)all->run_count * all->run_count);
    box3 *boxes = NEW_ARRAY(work->scratch, box3, count);
    double *breadths = NEW_ARRAY(work->scratch, double, count);
    for (uint32_t i = 0; i < count; i++) {
        const trim *path = &solid->coedges.items[solid->edges.items[all->edges.items[i]].coedge].trim;
        breadths[i] = blend_breadth(shape, all->angles[i]);
        boxes[i] = box3_grown(trim_box(path), trim_slack(path) + breadths[i]);
    }
    box_tree tree = box_tree_make(work->scratch, boxes, count);
    for (uint32_t i = 0; i < count; i++) {
        job_poll(work);
        FOR_EACH_OVERLAP (k, &tree, &boxes[i]) {
            const edge *a = &solid->edges.items[all->edges.items[i]],
                       *c = &solid->edges.items[all->edges.items[k]];
            relation *known = relation_of(all, all->runs[i], all->runs[k]);
            if (all->runs[i] == all->runs[k])
                continue;
            if (share_vertex(a, c))
                *known = CORNERED;
            else if (*known == APART && comes_within(solid, a, c, breadths[i] + breadths[k]))
                *known = CROWDED;
        }
    }
}

edge_runs find_runs(job *work, const body *solid, index_array edges, const blend_shape *shape)
{
    edge_runs found = {solid, edges, .angles = NEW_ARRAY(work->scratch, double, edges.count)};
    edge_choice choice = begin_edge_choice(work, solid, &edges);
    uint32_t *numbers = NEW_ZEROED(work->scratch, uint32_t, solid->edges.count);
    disjoint_sets runs = sets_make(work->scratch, edges.count);
    for (uint32_t i = 0; i < edges.count; i++) {
        numbers[edges.items[i]] = i + 1;
        found.angles[i] = edge_convexity(solid, edges.items[i]).sharpest;
        found.ridge_count += found.angles[i] > 0;
    }
    for (uint32_t i = 0; i < 2 * edges.count; i++) {
        uint32_t next = continuing_half(&choice, solid->edges.items[edges.items[i / 2]].coedge, (int)(i % 2));
        if (next != NONE && numbers[half_edge(solid, next)])
            sets_unite(&runs, i / 2, numbers[half_edge(solid, next)] - 1, false);
    }
    found.run_count = sets_number(work->scratch, &runs, &found.runs);
    relate_runs(work, &found, shape);
    return found;
}

edge_runs with_clashes(job *work, const edge_runs *all, index_array vertices)
{
    edge_runs copy = *all;
    copy.relations =
        COPY_ARRAY(work->scratch, relation, all->relations, (size_t)all->run_count * all->run_count);
    for (const uint32_t *corner = vertices.items; corner < vertices.items + vertices.count; corner++) {
        index_array met = {0};
        for (uint32_t i = 0; i < 2 * all->edges.count; i++)
            if (all->solid->edges.items[all->edges.items[i / 2]].vertices[i % 2] == *corner)
                PUSH(work->scratch, met, all->runs[i / 2]);
        for (uint32_t i = 0; i < met.count; i++)
            for (uint32_t k = 0; k < met.count; k++)
                if (met.items[i] != met.items[k])
                    *relation_of(&copy, met.items[i], met.items[k]) = CLASHING;
    }
    return copy;
}

uint32_t *group_runs(job *work, const edge_runs *all, uint32_t *group_count)
{
    uint32_t count = all->run_count, *groups = NEW_ZEROED(work->scratch, uint32_t, count);
    *group_count = 0;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t taken = 0, near = 0;
        for (uint32_t k = 0; k < count; k++) {
            relation one = *relation_of(all, i, k), other = *relation_of(all, k, i);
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

index_array edges_of_group(job *work, const edge_runs *all, const uint32_t *groups, uint32_t group)
{
    index_array edges = {0};
    for (uint32_t i = 0; i < all->edges.count; i++) {
        uint32_t run = all->runs[i];
        bool is_in = groups[run] == group || (!groups[run] && group == 1);
        for (uint32_t k = 0; k < all->run_count && !groups[run]; k++)
            is_in |= groups[k] == group && *relation_of(all, run, k) == CORNERED;
        if (is_in)
            PUSH(work->scratch, edges, all->edges.items[i]);
    }
    return edges;
}
