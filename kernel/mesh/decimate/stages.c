/* Collapses are made in stages, which the guard judges. Where it objects, the stage is played again from its
 * checkpoint without the collapses there. So the mesh between two stages has always passed the guard. */
#include <string.h>

#include "kernel/mesh/decimate/collapser.h"
#include "kernel/mesh/decimate/guard.h"

/* A stage leaves this fraction of the triangles; or the second, once the guard has held back the third. */
#define STAGE_FRACTION 0.4
#define CAREFUL_STAGE_FRACTION 0.85
#define HELD_FRACTION 0.1
/* A stage that has more than this held back is idle. */
#define IDLE_FRACTION 0.85

/* Stages that are idle in a row end the work. One with few collapses shows little, so it counts for less. */
enum { MOST_IDLENESS = 12, STAGE_IDLENESS = 4, FEW_COLLAPSES = 16 };
enum { DEAR_PRICES = 48, MOST_STAGES = 100 };

/* What a stage can go back to. */
typedef struct checkpoint {
    soup mesh;
    node *nodes;
    uint32_t *next_corners;
    double *volume_changes;
    uint64_t count;
} checkpoint;

static checkpoint state_of(const collapser *c)
{
    return (checkpoint){*c->mesh, c->nodes, c->next_corners, c->volume_changes, c->task->count};
}

static void copy_state(const checkpoint *to, const checkpoint *from, uint32_t shapes)
{
    size_t points = from->mesh.points.count, triangles = from->mesh.triangles.count;
    memcpy(to->mesh.points.items, from->mesh.points.items, points * sizeof(vec3));
    memcpy(to->mesh.triangles.items, from->mesh.triangles.items, triangles * sizeof(triangle));
    memcpy(to->nodes, from->nodes, points * sizeof(node));
    memcpy(to->next_corners, from->next_corners, 3 * triangles * sizeof(uint32_t));
    memcpy(to->volume_changes, from->volume_changes, shapes * sizeof(double));
}

static void find_heirs(const collapser *c, uint32_t *heirs)
{
    for (uint32_t i = 0; i < c->mesh->points.count; i++)
        heirs[i] = i;
    for (uint32_t i = c->log.count; i--;)
        heirs[c->log.items[i].from] = heirs[c->log.items[i].to];
}

/* Holds back the last collapse into each blamed point: in the first round only the dear ones, and from the
 * third, the earlier ones too. */
static void replay_without(collapser *c, const checkpoint *saved, const uint32_t *heirs, bool *is_blamed,
                           int round)
{
    uint32_t dearest = 0;
    for (uint32_t i = 0; round == 0 && i < c->log.count; i++)
        if (is_blamed[heirs[c->log.items[i].to]] && c->log.items[i].price > dearest)
            dearest = c->log.items[i].price;
    for (uint32_t i = c->log.count; i--;) {
        candidate *done = &c->log.items[i];
        if (!is_blamed[heirs[done->to]] || done->price + DEAR_PRICES < dearest)
            continue;
        is_blamed[heirs[done->to]] = round > 1;
        node *held = &saved->nodes[done->from];
        held->refused[held->holds++ % 2] = done->to;
        done->price = NO_PRICE;
    }
    checkpoint now = state_of(c);
    copy_state(&now, saved, c->task->shape_count);
    c->task->count = saved->count;
    uint32_t count = 0;
    for (uint32_t i = 0; i < c->log.count; i++)
        if (c->log.items[i].price != NO_PRICE && try_collapse(c, c->log.items[i]) == COLLAPSED)
            c->log.items[count++] = c->log.items[i];
    c->log.count = count;
}

/* Gives the fraction of its collapses that were held back, or NaN if there was none to make. */
static double run_stage(job *work, collapser *c, shape_guard *guard, checkpoint *saved, uint32_t *heirs,
                        bool *is_blamed)
{
    checkpoint now = state_of(c);
    copy_state(saved, &now, c->task->shape_count);
    saved->count = c->task->count;
    run_passes(work, c);
    uint32_t planned = c->log.count;
    for (int round = 0;; round++) {
        find_heirs(c, heirs);
        if (!c->log.count || !guard_objects(guard, (guarded_step){&saved->mesh, c->mesh, heirs}, is_blamed))
            break;
        replay_without(c, saved, heirs, is_blamed, round);
    }
    guard_accept(guard, heirs);
    return planned ? 1 - (double)c->log.count / planned : NAN;
}

void run_stages(job *work, collapser *c)
{
    arena *scratch = work->scratch;
    collapse_task *task = c->task;
    uint32_t points = c->mesh->points.count, *heirs = NEW_ARRAY(scratch, uint32_t, points);
    bool *is_blamed = NEW_ARRAY(scratch, bool, points);
    shape_guard *guard = guard_make(work, task);
    checkpoint saved = {*c->mesh, NEW_ARRAY(scratch, node, points),
                        NEW_ARRAY(scratch, uint32_t, 3 * (size_t)c->mesh->triangles.count),
                        NEW_ARRAY(scratch, double, task->shape_count), 0};
    c->volume_changes = NEW_ZEROED(scratch, double, task->shape_count);
    KEEP_ARRAY(scratch, saved.mesh.points);
    KEEP_ARRAY(scratch, saved.mesh.triangles);
    double held = 0;
    for (int stage = 0, idle = 0;
         stage < MOST_STAGES && idle < MOST_IDLENESS && task->count > task->target && !isnan(held); stage++) {
        uint64_t target = (uint64_t)((held > HELD_FRACTION ? CAREFUL_STAGE_FRACTION : STAGE_FRACTION) *
                                     (double)task->count);
        c->stage_target = target > task->target ? target : task->target;
        int idleness = task->count - c->stage_target > 2 * (uint64_t)FEW_COLLAPSES ? STAGE_IDLENESS : 1;
        held = run_stage(work, c, guard, &saved, heirs, is_blamed);
        idle = held > IDLE_FRACTION ? idle + idleness : 0;
    }
    task->distance = guard_distance(guard, c->mesh);
}
