#include "kernel/mesh/boolean/untangle.h"

#include <float.h>

#include "kernel/mesh/boolean/untangler.h"
#include "kernel/mesh/flaws.h"

/* A point with more triangles than FIRST_VALENCE, doubled at each level, waits for its neighbours to try
 * first. */
enum { PASSES_PER_LEVEL = 6, FIRST_VALENCE = 16 };

/* The tests of pairs that a call may make, which is some seconds' worth: at least, and for each triangle. */
#define LEAST_EFFORT 6e7
#define EFFORT_PER_TRIANGLE 200
/* However coarse floats are, nothing moves farther than this fraction of the soup's size. */
#define FARTHEST_FRACTION 1e-3
/* The first steps are those of floats at no more than this many times the coordinates of the nearest
 * triangle. */
#define REACH_RATIO 16

static void enqueue(untangler *u, uint32_t point)
{
    if (!u->is_waiting[point])
        u->waiting.items[u->waiting.count++] = point;
    u->is_waiting[point] = u->is_marked[point] = true;
}

static void grow_boxes(untangler *u, uint32_t index)
{
    float_box box = rounded_box(triangle_box(&u->mesh, index));
    for (tree_node *nodes = u->tree.nodes.items, *node = nodes;;) {
        node->box = float_box_union(node->box, box);
        if (node >= nodes + u->tree.first_needle_node)
            grow_bundle(&u->bundles[node - nodes - u->tree.first_needle_node], &u->mesh, index);
        if (is_leaf(node))
            break;
        node = u->places[index] < node[1].first + node[1].count ? node + 1 : nodes + node[1].skip;
    }
}

static void apply_best(untangler *u)
{
    u->mesh.points.items[u->point] = u->best.position;
    for (int k = 0; k < 2 && u->best.cancelled[k] != NONE; k++)
        soup_remove(&u->mesh, u->best.cancelled[k]);
    for (uint32_t i = 0; i < u->star.count; i++) {
        uint32_t index = u->star.items[i];
        if (!u->best.is_changed[i])
            continue;
        triangle old = u->mesh.triangles.items[index],
                 made = u->mesh.triangles.items[index] = u->best.triangles[i];
        for (int k = 0; k < 3 && !is_collapsed(made); k++) {
            if (corner_of(old, made.corners[k]) < 0 && !has_index(&u->stars[made.corners[k]], index))
                PUSH(job_interim(u->work), u->stars[made.corners[k]], index);
            if (u->best_flaws)
                enqueue(u, made.corners[k]);
            u->is_marked[made.corners[k]] = true;
        }
        grow_boxes(u, index);
    }
}

/* Gives whether anything changed. A point that still has flaws waits for the next pass. */
static bool improve_point(untangler *u, uint32_t point, int level)
{
    u->point = point;
    u->star = star_of(u, point);
    if (u->star.count > (uint32_t)FIRST_VALENCE << level) {
        enqueue(u, point);
        return false;
    }
    if (!u->star.count)
        return false;
    KEEP_ARRAY(u->work->scratch, u->star);
    box3 box = box3_empty();
    double least_reach = INFINITY;
    for (uint32_t i = 0; i < u->star.count; i++) {
        box3 around = triangle_box(&u->mesh, u->star.items[i]);
        box = box3_union(box, around);
        least_reach = lesser(least_reach, box_reach(around));
    }
    /* Where a small body meets a long triangle, steps start at the small one's and catch up level by level.
     */
    double reach = lesser(box_reach(box), ldexp(REACH_RATIO * least_reach, level)),
           step = greater(FLT_EPSILON * reach, 2);
    u->tolerance = lesser(ldexp(step, level), greater(u->farthest, 2 * step));
    if (!survey_star(u, box))
        return false;
    choose_change(u);
    if (u->best_gain)
        apply_best(u);
    enqueue(u, point);
    return u->best_gain;
}

static int compare_falling(const void *a, const void *b)
{
    return COMPARE(*(const uint32_t *)b, *(const uint32_t *)a);
}

/* Later points come first: they are where triangles crossed, and the earlier ones are the input's. */
static bool make_pass(untangler *u, int level)
{
    index_array points = u->waiting;
    bool is_changed = false;
    KEEP_ARRAY(u->work->scratch, points);
    u->waiting.count = 0;
    SORT(points, compare_falling);
    for (uint32_t i = 0; i < points.count && u->effort > 0; i++) {
        arena_mark mark = arena_save(u->work->scratch);
        u->is_waiting[points.items[i]] = false;
        is_changed |= improve_point(u, points.items[i], level);
        arena_rewind(u->work->scratch, mark);
        job_poll(u->work);
    }
    return is_changed;
}

static void index_triangles(untangler *u)
{
    arena *scratch = u->work->scratch;
    const soup *mesh = &u->mesh;
    u->tree = triangle_tree_make(u->work, mesh);
    u->bundles = find_bundles(scratch, &u->tree, mesh);
    u->places = NEW_ARRAY(scratch, uint32_t, mesh->triangles.count);
    u->stars = NEW_ZEROED(scratch, index_array, mesh->points.count);
    uint32_t count = u->tree.nodes.items[0].count, *room = NEW_ARRAY(scratch, uint32_t, 3 * (size_t)count);
    for (uint32_t i = 0; i < 3 * count; i++)
        u->stars[mesh->triangles.items[u->tree.order[i / 3]].corners[i % 3]].capacity++;
    for (uint32_t i = 0; i < mesh->points.count; room += u->stars[i++].capacity)
        u->stars[i].items = room;
    for (uint32_t i = 0; i < count; i++) {
        u->places[u->tree.order[i]] = i;
        for (int k = 0; k < 3; k++)
            PUSH(scratch, u->stars[mesh->triangles.items[u->tree.order[i]].corners[k]], u->tree.order[i]);
    }
}

static void improve_all(job *work, soup *mesh, bool *is_marked, untangling how, const grid_mesh *grid,
                        index_array flawed)
{
    untangler u = {.work = work,
                   .how = how,
                   .mesh = *mesh,
                   .farthest = FARTHEST_FRACTION * box3_diagonal(soup_box(&grid->mesh)),
                   .effort = LEAST_EFFORT + EFFORT_PER_TRIANGLE * (double)mesh->triangles.count,
                   .homes = grid->mesh.points.items,
                   .is_marked = is_marked,
                   .is_waiting = NEW_ZEROED(work->scratch, bool, mesh->points.count)};
    RESERVE(work->scratch, u.waiting, mesh->points.count);
    u.mesh.points.items = COPY_ARRAY(work->scratch, vec3, u.homes, mesh->points.count);
    index_triangles(&u);
    for (uint32_t i = 0; i < 3 * flawed.count; i++)
        enqueue(&u, mesh->triangles.items[flawed.items[i / 3]].corners[i % 3]);
    for (int level = 0; level <= how.last_level; level++)
        for (int pass = 0; pass < PASSES_PER_LEVEL && make_pass(&u, level); pass++)
            continue;
    for (uint32_t i = 0; i < mesh->points.count; i++)
        if (v3_distance2(u.mesh.points.items[i], u.homes[i]) > 0)
            mesh->points.items[i] = v3_scale(u.mesh.points.items[i], 1 / grid->scale);
}

/* Marks the marked corners of the triangles that differ from what they were. */
static void mark_changes(const soup *was, const soup *now, const bool *is_marked, bool *is_doubtful)
{
    assert(was->points.count == now->points.count && was->triangles.count == now->triangles.count);
    for (uint32_t side = 0; side < 3 * now->triangles.count; side++)
        if (side_corner(was, side, 0) != side_corner(now, side, 0) ||
            v3_distance2(side_point(was, side, 0), side_point(now, side, 0)) > 0)
            mark_corners(is_doubtful, now->triangles.items[side / 3]);
    for (uint32_t i = 0; i < now->points.count; i++)
        is_doubtful[i] &= is_marked[i];
}

untangled untangle_soup(job *work, soup *mesh, bool *is_marked, untangling how)
{
    arena_mark start = arena_save(work->scratch);
    bool *is_doubtful = NEW_ZEROED(work->scratch, bool, mesh->points.count);
    arena_mark mark = arena_save(work->scratch);
    grid_mesh grid = grid_mesh_make(work, mesh);
    flaw_list found = find_flaws(work, mesh, &grid, is_marked);
    uint64_t before = found.count;
    if (before) {
        /* Flaws can be left only where there were some, or where something has changed. */
        soup was = *mesh;
        KEEP_ARRAY(work->scratch, was.points);
        KEEP_ARRAY(work->scratch, was.triangles);
        for (uint32_t i = 0; i < found.triangles.count; i++)
            mark_corners(is_doubtful, mesh->triangles.items[found.triangles.items[i]]);
        improve_all(work, mesh, is_marked, how, &grid, found.triangles);
        mark_changes(&was, mesh, is_marked, is_doubtful);
        arena_rewind(work->scratch, mark);
        grid = grid_mesh_make(work, mesh);
        found = find_flaws(work, mesh, &grid, is_doubtful);
    }
    arena_rewind(work->scratch, start);
    return (untangled){before, found.count};
}
