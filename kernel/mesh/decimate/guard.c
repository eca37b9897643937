#include "kernel/mesh/decimate/guard.h"

#include <string.h>

#include "kernel/base/parallel.h"
#include "kernel/math/box_tree.h"
#include "kernel/math/tolerances.h"
#include "kernel/mesh/flaws.h"

/* A triangle is sampled at its centre and on a lattice with up to this many steps to a side. */
enum { MOST_LATTICE_STEPS = 6 };

/* The living triangles, whose origins are their numbers in the task. */
static soup placed_soup(job *work, const collapse_task *task, const soup *mesh)
{
    soup placed = soup_with_room(work->scratch, mesh->points.count, 0);
    for (uint32_t i = 0; i < mesh->points.count; i++)
        PUSH(work->scratch, placed.points,
             transform_point(task->shapes[task->shape_of[i]].placement, mesh->points.items[i]));
    for (uint32_t i = 0; i < mesh->triangles.count; i++)
        if (!is_collapsed(mesh->triangles.items[i]))
            soup_add(work->scratch, &placed, mesh->triangles.items[i], i);
    return placed;
}

static flaw_list find_rounded_flaws(job *work, const soup *placed, const bool *is_marked)
{
    soup rounded = *placed;
    KEEP_ARRAY(work->scratch, rounded.points);
    for (uint32_t i = 0; i < rounded.points.count; i++)
        rounded.points.items[i] = widened(narrowed(rounded.points.items[i]));
    grid_mesh grid = grid_mesh_make(work, &rounded);
    return find_flaws(work, &rounded, &grid, is_marked);
}

/* Old flaws may shift, but not grow in number. A flaw in a triangle that has not changed is the fault of one
 * beside it that has. */
static void mark_crossings(const shape_guard *guard, guarded_step step, const soup *placed,
                           const bool *has_grown, bool *marks)
{
    flaw_list found = find_rounded_flaws(guard->work, placed, guard->first_flaws ? NULL : has_grown);
    index_array flawed = found.triangles;
    bool *is_excused = NEW_ZEROED(guard->work->scratch, bool, placed->points.count);
    for (uint32_t i = 0; i < placed->points.count; i++)
        is_excused[step.heirs[i]] |= guard->was_flawed[i];
    for (uint32_t i = 0; i < flawed.count; i++) {
        uint32_t index = flawed.items[i];
        bool is_old = count_marks(is_excused, placed->triangles.items[index]);
        if (is_old && found.count <= guard->first_flaws)
            continue;
        mark_corners(marks, placed->triangles.items[index]);
        if (is_old || count_marks(has_grown, placed->triangles.items[index]))
            continue;
        box3 box = triangle_box(placed, index);
        box = box3_grown(box, COINCIDENT_FRACTION * box_reach(box));
        for (uint32_t k = 0; k < flawed.count; k++)
            if (box3_overlap(box, triangle_box(placed, flawed.items[k])))
                mark_corners(marks, placed->triangles.items[flawed.items[k]]);
    }
}

shape_guard *guard_make(job *work, const collapse_task *task)
{
    arena *scratch = work->scratch;
    shape_guard *guard = NEW(scratch, shape_guard);
    uint32_t points = task->mesh.points.count, triangles = task->mesh.triangles.count;
    *guard = (shape_guard){work,
                           task,
                           placed_soup(work, task, &task->mesh),
                           .heirs = NEW_ARRAY(scratch, uint32_t, points),
                           NEW_ZEROED(scratch, bool, points),
                           0,
                           task->mesh,
                           NEW_ZEROED(scratch, bool, triangles),
                           NEW_ZEROED(scratch, bool, triangles)};
    guard->indexed = index_soup(work, &guard->original);
    guard->judged.points = guard->original.points;
    KEEP_ARRAY(scratch, guard->judged.points);
    KEEP_ARRAY(scratch, guard->judged.triangles);
    for (uint32_t i = 0; i < points; i++)
        guard->heirs[i] = i;
    arena_mark mark = arena_save(scratch);
    flaw_list found = find_rounded_flaws(work, &guard->original, NULL);
    guard->first_flaws = found.count;
    for (uint32_t i = 0; i < found.triangles.count; i++)
        mark_corners(guard->was_flawed, guard->original.triangles.items[found.triangles.items[i]]);
    arena_rewind(scratch, mark);
    return guard;
}

typedef struct far_sample {
    vec3 point;
    double distance;
} far_sample;

/* Samples of some triangles of one soup against another soup. */
typedef struct comparison {
    const collapse_task *task;
    const soup *from;
    const indexed_soup *to;
    index_array triangles;
    bool finds_greatest;  /* and not just what is over the limit */
    far_sample *farthest; /* for each of `triangles`; it may be left at 0 if another is farther */
} comparison;

static double move_limit(const collapse_task *task, uint32_t point)
{
    return task->shapes[task->shape_of[point]].move_limit;
}

static double longest_side(const soup *mesh, uint32_t index)
{
    vec3 a = corner_point(mesh, index, 0), b = corner_point(mesh, index, 1), c = corner_point(mesh, index, 2);
    return sqrt(greater(v3_distance2(a, b), greater(v3_distance2(b, c), v3_distance2(c, a))));
}

/* 0 if it is within `enough`. The triangle that was nearest to the last sample mostly shows that. */
static double distance_over(const indexed_soup *to, vec3 point, double enough, uint32_t *last)
{
    double reach2 =
        *last == NONE ? INFINITY
                      : triangle_distance2(corner_point(to->mesh, *last, 0), corner_point(to->mesh, *last, 1),
                                           corner_point(to->mesh, *last, 2), point);
    if (reach2 <= square(enough))
        return 0;
    nearest_triangle nearest = find_near_triangle(to, point, sqrt(reach2), enough);
    *last = nearest.index == NONE ? *last : nearest.index;
    return nearest.distance > enough ? nearest.distance : 0;
}

/* Distance from a triangle is convex, so the corners decide. */
static bool is_covered(const comparison *c, uint32_t index, uint32_t cover, double enough)
{
    const soup *to = c->to->mesh;
    for (uint32_t k = 0; k < 3; k++)
        if (triangle_distance2(corner_point(to, cover, 0), corner_point(to, cover, 1),
                               corner_point(to, cover, 2), corner_point(c->from, index, k)) > square(enough))
            return false;
    return true;
}

static void compare_range(job *work, void *data, uint32_t first, uint32_t end)
{
    const comparison *c = data;
    uint32_t last = NONE;
    double greatest = 0;
    (void)work;
    for (uint32_t n = first; n < end; n++) {
        uint32_t index = c->triangles.items[n];
        vec3 corner = corner_point(c->from, index, 0), u = v3_sub(corner_point(c->from, index, 1), corner),
             v = v3_sub(corner_point(c->from, index, 2), corner);
        double limit = move_limit(c->task, c->from->triangles.items[index].corners[0]);
        if (last != NONE && is_covered(c, index, last, c->finds_greatest ? greatest : limit))
            continue;
        int steps = (int)clamp(ceil(2 * longest_side(c->from, index) / limit), 1, MOST_LATTICE_STEPS);
        for (int i = 0; i <= steps; i++) {
            for (int k = 0; k <= steps - i + (i == steps); k++) {
                vec2 at = i + k > steps ? v2(1.0 / 3, 1.0 / 3) : v2((double)i / steps, (double)k / steps);
                vec3 point = v3_add_scaled(v3_add_scaled(corner, u, at.u), v, at.v);
                double distance = distance_over(c->to, point, c->finds_greatest ? greatest : limit, &last);
                greatest = greater(greatest, distance);
                if (distance > c->farthest[n].distance)
                    c->farthest[n] = (far_sample){point, distance};
            }
        }
    }
}

static void run_comparison(job *work, comparison *c)
{
    c->farthest = NEW_ZEROED(work->scratch, far_sample, c->triangles.count);
    job_for_ranges(work, c->triangles.count, compare_range, c);
}

static bool lies_round(const soup *mesh, uint32_t index, vec3 point, double reach)
{
    for (uint32_t k = 0; k < 3; k++)
        if (v3_distance2(corner_point(mesh, index, k), point) > square(reach))
            return false;
    return true;
}

static bool is_as_judged(const shape_guard *guard, const soup *proposed, const soup *placed, uint32_t index)
{
    triangle now = proposed->triangles.items[index], then = guard->judged.triangles.items[index];
    if (is_collapsed(now) || is_collapsed(then))
        return is_collapsed(now) == is_collapsed(then);
    for (int k = 0; k < 3; k++)
        if (v3_distance2(placed->points.items[now.corners[k]], guard->judged.points.items[then.corners[k]]) >
            0)
            return false;
    return true;
}

/* Where a triangle has left the original. */
static void mark_strays(shape_guard *guard, guarded_step step, const soup *placed, bool *marks)
{
    comparison c = {guard->task, placed, .to = &guard->indexed};
    for (uint32_t i = 0; i < placed->triangles.count; i++) {
        uint32_t point = placed->triangles.items[i].corners[0], number = placed->origins.items[i];
        if ((guard->has_strayed[number] || !is_as_judged(guard, step.proposed, placed, number)) &&
            !lies_round(placed, i, guard->original.points.items[point], move_limit(guard->task, point)))
            PUSH(guard->work->scratch, c.triangles, i);
        guard->has_strayed[number] = false;
    }
    run_comparison(guard->work, &c);
    for (uint32_t n = 0; n < c.triangles.count; n++)
        if ((guard->has_strayed[placed->origins.items[c.triangles.items[n]]] = c.farthest[n].distance > 0))
            mark_corners(marks, placed->triangles.items[c.triangles.items[n]]);
}

/* The original's triangles that were near one which has changed, and are not plainly near their heir. */
static index_array find_doubtful(shape_guard *guard, guarded_step step, const soup *placed)
{
    arena *scratch = guard->work->scratch;
    const soup *original = &guard->original;
    index_array doubtful = {0};
    ARRAY(box3) boxes = {0};
    for (uint32_t i = 0; i < guard->judged.triangles.count; i++)
        if (!is_collapsed(guard->judged.triangles.items[i]) && !is_as_judged(guard, step.proposed, placed, i))
            PUSH(scratch, boxes, triangle_box(&guard->judged, i));
    bool has_few = boxes.count < placed->triangles.count / 2;
    box_tree changes = box_tree_make(scratch, boxes.items, has_few ? boxes.count : 0);
    for (uint32_t n = 0; n < original->triangles.count; n++) {
        uint32_t i = guard->indexed.tree.order[n],
                 heir = step.heirs[guard->heirs[original->triangles.items[i].corners[0]]];
        double limit = move_limit(guard->task, heir);
        box3 box = box3_grown(triangle_box(original, i), limit);
        if (!lies_round(original, i, placed->points.items[heir], limit) &&
            (guard->is_lost[i] || !has_few || box_tree_next(&changes, &box, &(uint32_t){0}) != NONE))
            PUSH(scratch, doubtful, i);
        guard->is_lost[i] = false;
    }
    return doubtful;
}

/* Where the original has lost the triangle that was near it. */
static void mark_losses(shape_guard *guard, guarded_step step, const soup *placed, bool *marks)
{
    job *work = guard->work;
    comparison c = {guard->task, &guard->original, .triangles = find_doubtful(guard, step, placed)};
    if (!c.triangles.count)
        return;
    indexed_soup now = index_soup(work, placed), before = {0};
    soup accepted;
    c.to = &now;
    run_comparison(work, &c);
    for (uint32_t n = 0; n < c.triangles.count; n++) {
        if (!(guard->is_lost[c.triangles.items[n]] = c.farthest[n].distance > 0))
            continue;
        if (!before.mesh) {
            accepted = placed_soup(work, guard->task, step.accepted);
            before = index_soup(work, &accepted);
        }
        uint32_t lost = find_nearest_triangle(&before, c.farthest[n].point, INFINITY).index;
        for (int k = 0; k < 3; k++)
            marks[step.heirs[before.mesh->triangles.items[lost].corners[k]]] = true;
    }
}

bool guard_objects(shape_guard *guard, guarded_step step, bool *is_blamed)
{
    job *work = guard->work;
    arena_mark mark = arena_save(work->scratch);
    soup placed = placed_soup(work, guard->task, step.proposed);
    uint32_t count = placed.points.count;
    bool *has_grown = NEW_ZEROED(work->scratch, bool, count), objects = false;
    for (uint32_t i = 0; i < count; i++) {
        has_grown[step.heirs[i]] |= step.heirs[i] != i;
        is_blamed[i] = false;
    }
    mark_crossings(guard, step, &placed, has_grown, is_blamed);
    mark_strays(guard, step, &placed, is_blamed);
    mark_losses(guard, step, &placed, is_blamed);
    for (uint32_t i = 0; i < count; i++)
        objects |= is_blamed[i] &= has_grown[i];
    memcpy(guard->judged.points.items, placed.points.items, count * sizeof(vec3));
    memcpy(guard->judged.triangles.items, step.proposed->triangles.items,
           step.proposed->triangles.count * sizeof(triangle));
    arena_rewind(work->scratch, mark);
    return objects;
}

void guard_accept(shape_guard *guard, const uint32_t *heirs)
{
    for (uint32_t i = 0; i < guard->original.points.count; i++) {
        guard->heirs[i] = heirs[guard->heirs[i]];
        guard->was_flawed[heirs[i]] |= guard->was_flawed[i];
    }
}

double guard_distance(const shape_guard *guard, const soup *mesh)
{
    job *work = guard->work;
    arena_mark mark = arena_save(work->scratch);
    soup placed = placed_soup(work, guard->task, mesh);
    const indexed_soup both[] = {guard->indexed, index_soup(work, &placed)};
    double greatest = 0;
    for (int way = 0; way < 2; way++) {
        /* In the tree's order, each triangle lies near the last. */
        uint32_t count = both[way].mesh->triangles.count;
        comparison c = {guard->task,
                        both[way].mesh,
                        &both[!way],
                        {both[way].tree.order, count, count},
                        .finds_greatest = true};
        run_comparison(work, &c);
        for (uint32_t n = 0; n < count; n++)
            greatest = greater(greatest, c.farthest[n].distance);
    }
    arena_rewind(work->scratch, mark);
    return greatest;
}
