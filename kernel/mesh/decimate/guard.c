#include "kernel/mesh/decimate/guard.h"

#include <string.h>

#include "kernel/math/tolerances.h"
#include "kernel/mesh/decimate/walls.h"
#include "kernel/mesh/flaws.h"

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

/* Most meshes never show a flaw, so those of the original are looked for only when one does. */
static void find_first_flaws(shape_guard *guard)
{
    arena_mark mark = arena_save(guard->work->scratch);
    flaw_list found = find_rounded_flaws(guard->work, &guard->original, NULL);
    guard->first_flaws = found.count;
    guard->knows_first_flaws = true;
    for (uint32_t i = 0; i < 3 * found.triangles.count; i++)
        guard->was_flawed[guard->heirs[side_corner(&guard->original, 3 * found.triangles.items[i / 3],
                                                   i % 3)]] = true;
    arena_rewind(guard->work->scratch, mark);
}

/* All of them: two triangles that were clear when last judged, and have not changed, still are. */
static flaw_list find_present_flaws(shape_guard *guard, const soup *placed)
{
    bool *is_marked = NEW_ZEROED(guard->work->scratch, bool, placed->points.count);
    for (uint32_t i = 0; i < placed->triangles.count; i++) {
        uint32_t number = placed->origins.items[i];
        if (guard->has_changed[number] || !guard->is_clear[number])
            mark_corners(is_marked, placed->triangles.items[i]);
        guard->is_clear[number] = true;
    }
    flaw_list found = find_rounded_flaws(guard->work, placed, is_marked);
    for (uint32_t i = 0; i < found.triangles.count; i++)
        guard->is_clear[placed->origins.items[found.triangles.items[i]]] = false;
    if (found.count && !guard->knows_first_flaws)
        find_first_flaws(guard);
    return found;
}

/* Old flaws may shift, but not grow in number. A flaw in a triangle that has not changed is the fault of one
 * beside it that has. */
static void mark_crossings(shape_guard *guard, guarded_step step, const soup *placed, const bool *has_grown,
                           bool *marks)
{
    flaw_list found = find_present_flaws(guard, placed);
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
    *guard = (shape_guard){
        work,
        task,
        placed_soup(work, task, &task->mesh),
        .heirs = NEW_ARRAY(scratch, uint32_t, points),
        .was_flawed = NEW_ZEROED(scratch, bool, points),
        .judged = task->mesh,
        .has_changed = NEW_ARRAY(scratch, bool, triangles),
        .is_clear = NEW_ZEROED(scratch, bool, triangles),
        .has_strayed = NEW_ZEROED(scratch, bool, triangles),
        .covers = memset(NEW_ARRAY(scratch, cover, triangles), UINT8_MAX, triangles * sizeof(cover))};
    guard->indexed = index_soup(work, &guard->original);
    guard->judged.points = guard->original.points;
    KEEP_ARRAY(scratch, guard->judged.points);
    KEEP_ARRAY(scratch, guard->judged.triangles);
    for (uint32_t i = 0; i < points; i++)
        guard->heirs[i] = i;
    return guard;
}

static bool lies_round(const soup *mesh, uint32_t index, vec3 point, double reach)
{
    for (uint32_t k = 0; k < 3; k++)
        if (v3_distance2(corner_point(mesh, index, k), point) > square(reach))
            return false;
    return true;
}

/* Where a triangle has left the original, or a wall has lost its thickness. */
static void mark_strays(shape_guard *guard, const indexed_soup *now, bool *marks)
{
    const soup *placed = now->mesh;
    comparison c = {guard->task, placed, .to = &guard->indexed};
    index_array fresh = {0};
    for (uint32_t n = 0; n < placed->triangles.count; n++) {
        uint32_t i = now->tree.order[n], point = placed->triangles.items[i].corners[0],
                 number = placed->origins.items[i];
        if (!guard->has_strayed[number] && !guard->has_changed[number])
            continue;
        guard->has_strayed[number] = false;
        PUSH(guard->work->scratch, fresh, i);
        if (!lies_round(placed, i, guard->original.points.items[point], move_limit(guard->task, point)))
            PUSH(guard->work->scratch, c.triangles, i);
    }
    run_comparison(guard->work, &c);
    index_array strays = find_spoilt_walls(guard->work, guard->task, &guard->indexed, now, fresh);
    for (uint32_t n = 0; n < c.triangles.count; n++)
        if (c.farthest[n].distance > 0)
            PUSH(guard->work->scratch, strays, c.triangles.items[n]);
    for (uint32_t n = 0; n < strays.count; n++) {
        guard->has_strayed[placed->origins.items[strays.items[n]]] = true;
        mark_corners(marks, placed->triangles.items[strays.items[n]]);
    }
}

static bool is_cover_intact(const shape_guard *guard, const cover *known)
{
    for (int k = 0; k < COVER_TRIANGLES && known->triangles[k] != NONE; k++)
        if (guard->has_changed[known->triangles[k]])
            return false;
    return known->triangles[0] != NONE;
}

/* The original's triangles whose cover has changed or is not known, and that are not plainly near their heir.
 */
static index_array find_doubtful(shape_guard *guard, guarded_step step, const soup *placed)
{
    const soup *original = &guard->original;
    index_array doubtful = {0};
    for (uint32_t n = 0; n < original->triangles.count; n++) {
        uint32_t i = guard->indexed.tree.order[n];
        if (is_cover_intact(guard, &guard->covers[i]))
            continue;
        guard->covers[i].triangles[0] = NONE;
        uint32_t heir = step.heirs[guard->heirs[original->triangles.items[i].corners[0]]];
        if (!lies_round(original, i, placed->points.items[heir], move_limit(guard->task, heir)))
            PUSH(guard->work->scratch, doubtful, i);
    }
    return doubtful;
}

/* Where the original has lost the triangle that was near it. */
static void mark_losses(shape_guard *guard, guarded_step step, const indexed_soup *now, bool *marks)
{
    job *work = guard->work;
    comparison c = {guard->task, &guard->original, now, find_doubtful(guard, step, now->mesh),
                    .covers = guard->covers};
    indexed_soup before = {0};
    soup accepted;
    run_comparison(work, &c);
    for (uint32_t n = 0; n < c.triangles.count; n++) {
        if (c.farthest[n].distance == 0)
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
    for (uint32_t i = 0; i < step.proposed->triangles.count; i++)
        guard->has_changed[i] = !is_as_judged(guard, step.proposed, &placed, i);
    indexed_soup now = index_soup(work, &placed);
    mark_crossings(guard, step, &placed, has_grown, is_blamed);
    mark_strays(guard, &now, is_blamed);
    mark_losses(guard, step, &now, is_blamed);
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
    indexed_soup now = index_soup(work, &placed);
    double greatest = greatest_distance(work, guard->task, &guard->indexed, &now);
    arena_rewind(work->scratch, mark);
    return greatest;
}
