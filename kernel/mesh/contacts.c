/* Intersects pairs of triangles exactly. Each learns of the other as cuts. */
#include <stdatomic.h>

#include "kernel/mesh/grid_mesh.h"
#include "kernel/mesh/pair_search.h"

/* More cuts than this, and so many for each triangle, would take gigabytes. */
enum { SPARE_CUTS = 1 << 22, CUTS_PER_TRIANGLE = 8 };

typedef struct contact_search {
    const grid_mesh *grid;
    contact_query query;
    atomic_size_t cut_count;
    pair_search pairs;
    contacts *found; /* by task */
} contact_search;

static void add_end(cut *segment, int *count, exact_point point)
{
    if (!*count)
        segment->ends[(*count)++] = segment->ends[1] = point;
    else if (*count == 1 && !points_are_equal(&segment->ends[0], &point))
        segment->ends[(*count)++] = point;
}

/* Where the border of `own` meets `other`, less the corners that they share. */
static void add_border_points(arena *keep, const facet *this_facet, const facet *other, cut *segment,
                              int *count)
{
    for (int k = 0; k < 3; k++) {
        const vec3 *from = this_facet->corners[k], *to = this_facet->corners[(k + 1) % 3];
        if (corner_touches(this_facet, k, other))
            add_end(segment, count, (exact_point){*from, NULL});
        else if (side_pierces(this_facet, k, other))
            add_end(segment, count, point_on_line(keep, from, to, &other->plane));
    }
}

static void cut_across(arena *keep, const facet *a, const facet *b, contacts *found)
{
    cut segment = {.triangle = a->index, .other = b->index, .side = -1};
    int count = 0;
    add_border_points(keep, a, b, &segment, &count);
    add_border_points(keep, b, a, &segment, &count);
    if (!count)
        return;
    for (int k = 0; k < 3; k++)
        if (a->is_shared[k])
            add_end(&segment, &count, (exact_point){*a->corners[k], NULL});
    PUSH(keep, found->cuts, segment);
    segment.triangle = b->index;
    segment.other = a->index;
    PUSH(keep, found->cuts, segment);
    found->pair_count++;
}

/* turns[i][k]: where corner k of `other` is of side i of `own`; positive is inward. True if a side's line
 * keeps them apart, but for what they share. */
static bool find_turns(const facet *this_facet, const facet *other, int axis, int turns[3][3])
{
    int facing = sign_of(this_facet->plane.normal[axis]);
    for (int i = 0; i < 3; i++) {
        bool separates = true;
        for (int k = 0; k < 3; k++) {
            turns[i][k] = facing * grid_turn(this_facet->corners[i], this_facet->corners[(i + 1) % 3],
                                             other->corners[k], axis);
            separates &= turns[i][k] < 0 || (turns[i][k] == 0 && other->is_shared[k]);
        }
        if (separates)
            return true;
    }
    return false;
}

static bool is_strictly_between(const vec3 *from, const vec3 *to, const vec3 *point)
{
    for (int axis = 0; axis < 3; axis++)
        if (from->at[axis] != to->at[axis])
            return COMPARE(from->at[axis], point->at[axis]) * COMPARE(point->at[axis], to->at[axis]) > 0;
    return false;
}

/* Cuts `own` by the sides of `other`. Gives whether they meet anywhere but at shared corners. */
static bool clip_sides(arena *keep, const facet *this_facet, const facet *other, int axis, int inward[3][3],
                       int outward[3][3], cut_array *cuts)
{
    bool meet = false;
    for (int k = 0; k < 3; k++) {
        int next = (k + 1) % 3, count = 0, shared = 0;
        cut segment = {.triangle = this_facet->index,
                       .other = other->index,
                       .side = (int8_t)k,
                       .is_hidden = other->index < this_facet->index};
        const vec3 *from = other->corners[k], *to = other->corners[next];
        for (int end = k, n = 0; n < 2; end = next, n++) {
            if (inward[0][end] >= 0 && inward[1][end] >= 0 && inward[2][end] >= 0)
                add_end(&segment, &count, (exact_point){*other->corners[end], NULL});
            shared += other->is_shared[end];
        }
        for (int i = 0; i < 3; i++) {
            if (!outward[k][i] && is_strictly_between(from, to, this_facet->corners[i])) {
                add_end(&segment, &count, (exact_point){*this_facet->corners[i], NULL});
            } else if (inward[i][k] * inward[i][next] < 0 && outward[k][i] * outward[k][(i + 1) % 3] < 0) {
                grid_plane wall =
                    upright_plane(this_facet->corners[i], this_facet->corners[(i + 1) % 3], axis);
                add_end(&segment, &count, point_on_line(keep, from, to, &wall));
            }
        }
        if (count)
            PUSH(keep, *cuts, segment);
        meet |= count > shared || shared == 2;
    }
    return meet;
}

static void cut_within_plane(arena *keep, const facet *a, const facet *b, contacts *found)
{
    int axis = plane_axis(&a->plane), in_a[3][3], in_b[3][3];
    if (find_turns(a, b, axis, in_a) || find_turns(b, a, axis, in_b))
        return;
    uint32_t before = found->cuts.count;
    bool meet = clip_sides(keep, a, b, axis, in_a, in_b, &found->cuts);
    if (!(clip_sides(keep, b, a, axis, in_b, in_a, &found->cuts) || meet)) {
        found->cuts.count = before;
        return;
    }
    /* The later one may lie wholly inside the other, and then no side has told it so. */
    const facet *later = a->index > b->index ? a : b;
    exact_point corner = {*later->corners[0], NULL};
    PUSH(keep, found->cuts, (cut){later->index, (later == a ? b : a)->index, 0, true, {corner, corner}, {0}});
    found->pair_count++;
}

static void intersect_pair(arena *keep, facet *a, facet *b, bool skips_overlap, contacts *found)
{
    if (!reaches_plane(a, b) || !reaches_plane(b, a))
        return;
    if (a->sides[0] || a->sides[1] || a->sides[2])
        cut_across(keep, a, b, found);
    else if (skips_overlap)
        found->has_overlaps = true;
    else
        cut_within_plane(keep, a, b, found);
}

static inline void load_facet(const grid_mesh *grid, uint32_t index, facet *this_facet)
{
    if (this_facet->index != index)
        *this_facet = facet_of(grid->mesh.points.items, &grid->mesh.triangles.items[index], index);
}

/* A task has few triangles, and those that were noted last come again soonest. */
static void note_meeting(arena *keep, contacts *found, uint32_t index)
{
    for (uint32_t i = found->meeting.count; i--;)
        if (found->meeting.items[i] == index)
            return;
    PUSH(keep, found->meeting, index);
}

static void run_task(job *work, void *data, uint32_t task)
{
    contact_search *s = data;
    const uint32_t *groups = s->query.skips_overlaps ? s->query.groups : NULL;
    contacts *found = &s->found[task];
    near_pairs near = pair_search_run(work->scratch, &s->pairs, task);
    index_pair_array pairs = near.triangles;
    found->has_overlaps = near.flush_nodes.count;
    facet a = {.index = NONE}, b = {.index = NONE};
    for (uint32_t i = 0; i < pairs.count; i++) {
        load_facet(s->grid, pairs.items[i].first, &a);
        load_facet(s->grid, pairs.items[i].second, &b);
        if (!s->query.only_counts) {
            intersect_pair(work->keep, &a, &b, groups && groups[a.index] != groups[b.index], found);
        } else if (facets_meet(&a, &b)) {
            found->pair_count++;
            note_meeting(work->keep, found, a.index);
            note_meeting(work->keep, found, b.index);
        }
    }
    size_t most = SPARE_CUTS + CUTS_PER_TRIANGLE * (size_t)s->grid->mesh.triangles.count;
    if (found->cuts.count && atomic_fetch_add(&s->cut_count, found->cuts.count) + found->cuts.count > most)
        job_fail(work, IK_ERROR_LIMIT, "too-many-intersections", NOWHERE,
                 "the triangles cross in more than %zu places; decimate them first", most);
}

typedef struct cut_reference {
    const cut *cut;
    uint32_t triangle, order;
} cut_reference;

static int compare_cuts(const void *first, const void *second)
{
    const cut_reference *a = first, *b = second;
    return a->triangle != b->triangle ? COMPARE(a->triangle, b->triangle) : COMPARE(a->order, b->order);
}

static cut_array sorted_cuts(arena *memory, const contacts *lists, uint32_t count)
{
    cut_array all = {0};
    ARRAY(cut_reference) sorted = {0};
    for (const contacts *found = lists; found < lists + count; found++)
        for (uint32_t i = 0; i < found->cuts.count; i++)
            PUSH(memory, sorted,
                 (cut_reference){&found->cuts.items[i], found->cuts.items[i].triangle, sorted.count});
    SORT(sorted, compare_cuts);
    RESERVE(memory, all, sorted.count);
    for (uint32_t i = 0; i < sorted.count; i++)
        PUSH(memory, all, *sorted.items[i].cut);
    return all;
}

contacts find_triangle_contacts(job *work, const grid_mesh *grid, contact_query query)
{
    contact_search s = {grid, query,
                        .pairs = {.grid = grid,
                                  .groups = query.groups,
                                  .suspects = query.suspects,
                                  .skips_overlaps = query.skips_overlaps}};
    pair_search_plan(work->scratch, &s.pairs);
    s.found = NEW_ZEROED(work->scratch, contacts, s.pairs.tasks.count);
    job_for_each(work, s.pairs.tasks.count, run_task, &s);
    contacts all = {.cuts = sorted_cuts(work->scratch, s.found, s.pairs.tasks.count)};
    for (uint32_t i = 0; i < s.pairs.tasks.count; i++) {
        all.pair_count += s.found[i].pair_count;
        all.has_overlaps |= s.found[i].has_overlaps;
        for (uint32_t k = 0; k < s.found[i].meeting.count; k++)
            PUSH(work->scratch, all.meeting, s.found[i].meeting.items[k]);
    }
    return all;
}

static void share_points_of_side(arena *memory, const grid_mesh *grid, const cut *cuts, const cut *end,
                                 uint32_t side, uint32_t other, cut_array *shared)
{
    grid_plane plane = triangle_plane(grid, side / 3);
    const exact_point from = {*grid_corner(grid, side / 3, (int)(side % 3)), NULL},
                      to = {*grid_corner(grid, side / 3, (int)((side + 1) % 3)), NULL};
    int axis = plane_axis(&plane);
    for (const cut *this_cut = cuts; this_cut < end && this_cut->triangle == side / 3; this_cut++)
        for (const exact_point *point = this_cut->ends; point < this_cut->ends + 2; point++)
            if (!exact_turn(&from, &to, point, axis) && !points_are_equal(point, &from) &&
                !points_are_equal(point, &to))
                PUSH(memory, *shared, (cut){other, side / 3, -1, false, {*point, *point}, {0}});
}

void share_edge_points(job *work, const grid_mesh *grid, const bool *among, contacts *found)
{
    contacts lists[2] = {*found};
    const cut *cuts = found->cuts.items;
    uint32_t *firsts = NEW_ZEROED(work->scratch, uint32_t, grid->mesh.triangles.count);
    for (uint32_t i = found->cuts.count; i--;)
        firsts[cuts[i].triangle] = i;
    edge_table edges = soup_edges(work->scratch, &grid->mesh, among);
    for (uint32_t i = 0; i < edges.count; i++) {
        const uint32_t *sides = edge_sides(&edges, i), count = edge_use_count(&edges, i);
        for (uint32_t k = 0; k < count * count; k++)
            if (k / count != k % count)
                share_points_of_side(work->scratch, grid, cuts + firsts[sides[k / count] / 3],
                                     cuts + found->cuts.count, sides[k / count], sides[k % count] / 3,
                                     &lists[1].cuts);
    }
    found->cuts = sorted_cuts(work->scratch, lists, COUNT_OF(lists));
}
