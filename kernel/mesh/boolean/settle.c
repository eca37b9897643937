/* Rounding mostly spoils slivers a few floats wide, and untangling takes those out. Where whole sheets have
 * passed through each other it cannot, so the soup is resolved again and the result untangled. A round is
 * kept only if it leaves fewer flaws. */
#include "kernel/mesh/boolean/settle.h"

#include <float.h>
#include <string.h>

#include "kernel/mesh/bodies.h"
#include "kernel/mesh/boolean/part_edges.h"
#include "kernel/mesh/boolean/resolve.h"
#include "kernel/mesh/boolean/untangle.h"
#include "kernel/mesh/flaws.h"

/* The last level of untangling in each round. */
static const int LEVELS[] = {6, 8, 10, 12};

/* To resolve more flaws than this would take too much memory. */
enum { MOST_RESOLVED_FLAWS = 100000 };

/* A crumb is thinner than so many steps of a float. */
#define CRUMB_STEPS 64

typedef struct attempt {
    soup mesh;
    mark_array marks;
    untangled result;
    uint32_t parted_edges;
} attempt;

static void scale_points(soup *mesh, double factor)
{
    for (uint32_t i = 0; factor != 1 && i < mesh->points.count; i++)
        mesh->points.items[i] = v3_scale(mesh->points.items[i], factor);
}

static double unit_size(settling how)
{
    return how.in_floats ? float_unit(how.unit) : 1;
}

/* Marks those that move. Marked points also go on the grid, so that the tests hold for their very values. */
static void round_points(soup *mesh, bool *is_marked)
{
    for (uint32_t i = 0; i < mesh->points.count; i++) {
        vec3 given = mesh->points.items[i], point = mesh->points.items[i] = widened(narrowed(given));
        is_marked[i] |= v3_distance2(point, given) > 0;
    }
    double scale = grid_scale(mesh);
    for (uint32_t i = 0; isnormal(scale) && i < mesh->points.count; i++)
        for (int axis = 0; is_marked[i] && axis < 3; axis++)
            mesh->points.items[i].at[axis] = rint(mesh->points.items[i].at[axis] * scale) / scale + 0.0;
}

static attempt make_attempt(job *work, soup mesh, const bool *is_doubtful, settling how, int last_level)
{
    uint32_t count = mesh.points.count;
    attempt made = {mesh, {NEW_ZEROED(work->scratch, bool, count), count, count}, {0}, 0};
    if (is_doubtful)
        memcpy(made.marks.items, is_doubtful, count);
    if (cancel_opposites(work->scratch, &made.mesh, made.marks.items) && !how.keeps_shared_edges)
        made.parted_edges = part_edges(work->scratch, &made.mesh, &made.marks);
    if (how.in_floats)
        round_points(&made.mesh, made.marks.items);
    if (memchr(made.marks.items, true, made.marks.count))
        made.result = untangle_soup(work, &made.mesh, made.marks.items,
                                    (untangling){how.in_floats, how.keeps_membranes, last_level});
    return made;
}

/* A shell as small as the steps of untangling can be turned inside out by them, with nothing left crossing.
 */
static void drop_inverted_crumbs(job *work, soup *mesh)
{
    arena_mark mark = arena_save(work->scratch);
    edge_table edges = soup_edges(work->scratch, mesh, NULL);
    uint32_t *labels = NULL, count = soup_find_patches(work->scratch, mesh, &edges, &labels);
    soup_shell *shells = measure_shells(work, mesh, labels, count);
    find_containers(work, mesh, labels, shells, count, false);
    for (uint32_t i = 0; i < mesh->triangles.count; i++) {
        const soup_shell *at = &shells[labels[i]];
        bool is_cavity = at->container != NONE && shells[at->container].volume > 0;
        if (!at->open_edges && (is_cavity ? at->volume >= 0 : at->volume <= 0) &&
            fabs(at->volume) <= CRUMB_STEPS * FLT_EPSILON * box_reach(at->box) * at->area)
            soup_remove(mesh, i);
    }
    arena_rewind(work->scratch, mark);
    soup_compact(work->scratch, mesh);
}

settled settle_soup(job *work, soup *mesh, const bool *is_doubtful, settling how)
{
    scale_points(mesh, 1 / unit_size(how));
    attempt best = make_attempt(work, *mesh, is_doubtful, how, LEVELS[0]);
    uint32_t parted_edges = best.parted_edges;
    bool is_changed = best.result.flaws_before;
    for (size_t round = 1; round < COUNT_OF(LEVELS) && best.result.flaws; round++) {
        /* Resolving drops a membrane that rounding has turned inside out, so where they matter it waits a
         * round. */
        if ((round > 1 || !how.keeps_membranes) && best.result.flaws < MOST_RESOLVED_FLAWS &&
            soup_is_closed(&best.mesh)) {
            resolved cut = resolve_soup(work, &best.mesh, &(resolution){.suspect_points = best.marks.items});
            for (uint32_t i = 0; i < best.marks.count; i++)
                cut.is_disturbed[i] |= best.marks.items[i];
            attempt next = make_attempt(work, cut.mesh, cut.is_disturbed, how, LEVELS[round]);
            if (next.result.flaws < best.result.flaws) {
                best = next;
                continue;
            }
        }
        best = make_attempt(work, best.mesh, best.marks.items, how, LEVELS[round]);
    }
    *mesh = best.mesh;
    soup_compact(work->scratch, mesh);
    if (is_changed)
        drop_inverted_crumbs(work, mesh);
    scale_points(mesh, unit_size(how));
    return (settled){best.result.flaws, parted_edges};
}

uint64_t count_rounding_flaws(job *work, const soup *mesh, settling how)
{
    arena_mark mark = arena_save(work->scratch);
    soup rounded = *mesh;
    KEEP_ARRAY(work->scratch, rounded.points);
    scale_points(&rounded, 1 / unit_size(how));
    if (how.in_floats)
        round_points(&rounded, NEW_ZEROED(work->scratch, bool, mesh->points.count));
    grid_mesh grid = grid_mesh_make(work, &rounded);
    uint64_t count = find_flaws(work, &rounded, &grid, NULL).count;
    arena_rewind(work->scratch, mark);
    return count;
}
